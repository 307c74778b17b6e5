//! Runs each module's job on the thread pool as soon as the modules that it uses are published.

use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::imports::{Published, Registry, providers};
use super::job::{Job, JobOutcome};
use super::session::{BuildOptions, Event, Session, lock};
use crate::artifact::Metadata;
use crate::diagnostic::Diagnostic;
use crate::symbol::ModuleName;

/// A job and its place in the order of submission.
type Numbered<'a> = (usize, Job<'a>);

pub struct Schedule<'a> {
    session: &'a Session<'a>,
    options: BuildOptions,
    pub registry: Mutex<Registry>,
    published: Condvar,
    /// The jobs that wait for each module. Whoever gives up the last reference to a job starts it.
    /// Locked only while `registry` is.
    waiting: Mutex<FxHashMap<ModuleName, Vec<Arc<Numbered<'a>>>>>,
    outcomes: Mutex<BTreeMap<usize, JobOutcome>>,
}

impl<'a> Schedule<'a> {
    pub fn new(session: &'a Session<'a>, options: BuildOptions, registry: Registry) -> Self {
        let (waiting, outcomes) = Default::default();
        Self {
            session,
            options,
            registry: Mutex::new(registry),
            published: Condvar::new(),
            waiting,
            outcomes,
        }
    }

    pub fn submit<'s>(&'s self, pool: &rayon::Scope<'s>, job: Job<'a>) {
        let needed = providers(&job.resolution);
        let job = Arc::new((self.add(JobOutcome::default()), job));
        {
            let (registry, mut waiting) = (lock(&self.registry), lock(&self.waiting));
            for module in needed.into_iter().filter(|module| !registry.modules.contains_key(module)) {
                waiting.entry(module).or_default().push(job.clone());
            }
        }
        self.release(pool, job);
    }

    /// Messages that belong between those of the jobs before and after.
    pub fn report(&self, diagnostics: Vec<Diagnostic>) {
        self.add(JobOutcome { diagnostics, ..JobOutcome::default() });
    }

    /// The module must be published or submitted, and the caller must not be one of the pool's threads.
    pub fn wait_for(&self, module: ModuleName) -> Arc<Metadata> {
        let registry =
            self.published.wait_while(lock(&self.registry), |all| !all.modules.contains_key(&module));
        registry.unwrap_or_else(PoisonError::into_inner).modules[&module].metadata.clone()
    }

    /// In the order of submission, whatever order the jobs ran in.
    pub fn into_outcomes(self) -> impl Iterator<Item = JobOutcome> {
        self.outcomes.into_inner().unwrap_or_else(PoisonError::into_inner).into_values()
    }

    fn add(&self, outcome: JobOutcome) -> usize {
        let mut outcomes = lock(&self.outcomes);
        let number = outcomes.len();
        outcomes.insert(number, outcome);
        number
    }

    fn release<'s>(&'s self, pool: &rayon::Scope<'s>, job: Arc<Numbered<'a>>) {
        let Some((number, job)) = Arc::into_inner(job) else { return };
        pool.spawn(move |pool| {
            let publish = |metadata, health| self.publish(pool, Published { metadata, health });
            let outcome = job.run(self.session, self.options, &self.registry, publish);
            lock(&self.outcomes).insert(number, outcome);
            (self.session.notify)(Event::Finished);
        });
    }

    fn publish<'s>(&'s self, pool: &rayon::Scope<'s>, module: Published) {
        let name = module.metadata.manifest.name;
        let clients = {
            let mut registry = lock(&self.registry);
            registry.modules.insert(name, module);
            lock(&self.waiting).remove(&name).unwrap_or_default()
        };
        self.published.notify_all();
        clients.into_iter().for_each(|job| self.release(pool, job));
    }
}
