//! What one run of the compiler shares among its parts: the cache, the clock and the messages so far.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indexmap::IndexMap;
use serde::Serialize;
use ustr::Ustr;

use super::cache::Cache;
use super::cache_limit;
use crate::diagnostic::{Diagnostic, Source, Sources};
use crate::symbol::ModuleName;

/// The settings that decide what a module compiles to.
#[derive(Clone, Copy, PartialEq, Serialize)]
pub struct BuildOptions {
    pub effort: Effort,
    /// Whether to offer nothing for inlining.
    pub opaque: bool,
    /// Whether all objects must carry their code for `--whole-program`, unless they are opaque.
    pub carry: bool,
    /// Whether nothing comes after the last module that could use it, so that it need export nothing. For one module,
    /// whether it is that one.
    pub is_final: bool,
    pub emit: Option<Emit>,
    /// Whether to tighten the code that Cranelift emits.
    pub patch: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
pub enum Effort {
    /// Finds the errors and makes no code.
    Check,
    Quick,
    Optimise,
}

#[derive(Clone, Copy, PartialEq, Serialize, clap::ValueEnum)]
pub enum Emit {
    /// The compiler's own intermediate form, after optimisation
    Ir,
    /// The same after each pass that changes it
    Passes,
    /// Cranelift's input
    Clif,
    /// Machine code
    Asm,
}

/// How a build is going, for the terminal.
pub enum Event {
    PreparingBasis,
    /// This many modules are about to be compiled or found in the cache.
    Planned(usize),
    Compiling(ModuleName),
    /// A part of that module, by the long name of its structure.
    CompilingPart(ModuleName, Ustr),
    Finished,
    Linking,
}

/// Stands for errors that the session has recorded.
#[derive(Debug)]
pub struct Reported;

pub struct Session<'a> {
    pub(super) cache: Cache,
    /// In bytes.
    cache_limit: u64,
    /// Whether to check the IR after each pass, and Cranelift's input.
    pub(super) verify: bool,
    pub(super) notify: &'a (dyn Fn(Event) + Sync),
    record: Mutex<Record>,
}

/// What there is to show at the end.
#[derive(Default)]
pub struct Record {
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Sources,
    /// What `--emit` asked for.
    pub listing: String,
    /// Each stage's time, summed over threads.
    pub timings: IndexMap<&'static str, Duration>,
}

impl<'a> Session<'a> {
    pub fn new(notify: &'a (dyn Fn(Event) + Sync)) -> Self {
        let verify = std::env::var_os("EMLC_VERIFY").is_some_and(|value| value == "1");
        let mut record = Record::default();
        let cache_limit = cache_limit::from_environment().unwrap_or_else(|warning| {
            record.diagnostics.push(warning);
            cache_limit::DEFAULT_BYTES
        });
        Self { cache: Cache::open(), cache_limit, verify, notify, record: Mutex::new(record) }
    }

    pub fn finish(self) -> Record {
        self.cache.trim(self.cache_limit);
        std::mem::take(&mut self.record())
    }

    pub(super) fn record(&self) -> MutexGuard<'_, Record> {
        lock(&self.record)
    }

    /// Makes a file of the user's known to messages.
    pub(super) fn add_source(&self, path: &str, bytes: &[u8]) -> Arc<Source> {
        let id = self.record().sources.identify(path);
        let source = Source::decode(id, path, bytes);
        self.record().sources.add(source)
    }

    /// Fails if any is an error.
    pub(super) fn report(&self, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Result<(), Reported> {
        let all = &mut self.record().diagnostics;
        let before = all.len();
        all.extend(diagnostics);
        if all[before..].iter().any(Diagnostic::is_error) { Err(Reported) } else { Ok(()) }
    }

    pub(super) fn fail(&self, error: Diagnostic) -> Reported {
        self.fail_all(vec![error])
    }

    pub(super) fn fail_all(&self, errors: Vec<Diagnostic>) -> Reported {
        self.record().diagnostics.extend(errors);
        Reported
    }

    pub(super) fn time<T>(&self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        *self.record().timings.entry(stage).or_default() += start.elapsed();
        result
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
