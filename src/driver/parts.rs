//! Compiles the parts of a divided module, each as soon as those that it needs are optimised, and each through the
//! cache.
//!
//! A part's code depends on its own tree and on the offers that the optimiser asked about. One entry, under the
//! tree, lists those symbols. Another, under the tree and what is offered for them now, holds the code.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::cache::CacheKey;
use super::imports::ModuleImports;
use super::pipeline::{self, Pipeline};
use super::session::{BuildOptions, Effort, Event, Session, lock};
use crate::artifact::{Digest, Linkage, encode};
use crate::codegen::Assembly;
use crate::diagnostic::{Diagnostic, FileId};
use crate::itc::Checked;
use crate::lower;
use crate::opt::Offers;
use crate::symbol::{ModuleName, Symbol};
use crate::typing::Division;

/// Where the cache keeps a part.
#[derive(Clone, Serialize, Deserialize)]
pub struct Shelf {
    digest: Digest,
    /// The files that its code comes from.
    pub files: Vec<FileId>,
}

impl Shelf {
    fn key(digest: Digest, what: &str) -> CacheKey {
        CacheKey::new(&("part", what, digest), &[])
    }

    pub fn object(&self, session: &Session) -> Option<Bytes> {
        session.cache.get::<()>(Self::key(self.digest, "object"))?.1.pop()
    }

    pub fn assembly(&self, session: &Session) -> Option<Assembly> {
        Some(session.cache.get(Self::key(self.digest, "assembly"))?.0)
    }
}

/// What the rest of the module needs to know of a part.
#[derive(Serialize, Deserialize)]
pub struct Synopsis {
    pub shelf: Shelf,
    pub initialiser: Symbol,
    pub linkage: Linkage,
    pub offers: Arc<Offers>,
}

pub struct CompiledPart {
    pub synopsis: Synopsis,
    pub object: Bytes,
    /// The other modules whose offers it asked for.
    pub consulted: BTreeSet<ModuleName>,
    pub listing: String,
}

/// What a module's code can inline: the offers of other modules, and of its own parts so far.
pub struct OfferSupply<'a> {
    imports: &'a ModuleImports<'a>,
    module: ModuleName,
    own: Mutex<FxHashMap<Ustr, Arc<Offers>>>,
}

impl<'a> OfferSupply<'a> {
    pub fn new(imports: &'a ModuleImports, module: ModuleName) -> Self {
        Self { imports, module, own: Mutex::default() }
    }

    /// The offers that would hold a symbol.
    pub fn offers(&self, symbol: Symbol) -> Option<Arc<Offers>> {
        if symbol.module == self.module {
            return lock(&self.own).get(&symbol.name).cloned();
        }
        self.imports.offers(symbol.module)
    }

    fn add(&self, offers: &Arc<Offers>) {
        lock(&self.own).extend(offers.names().map(|name| (name, offers.clone())));
    }

    /// Covers a tree and what is offered for the symbols that optimising it asked about.
    fn digest(&self, tree: Digest, asked: &[Symbol]) -> Digest {
        let offers: Vec<_> = asked.iter().map(|&symbol| self.offers(symbol)).collect();
        let facts = asked.iter().zip(&offers).map(|(symbol, it)| it.as_ref().map(|it| it.about(symbol.name)));
        Digest::of_value(&(tree, asked, facts.collect::<Vec<_>>()))
    }
}

type PartOutcome = Result<CompiledPart, Vec<Diagnostic>>;

struct PartBuild<'a> {
    session: &'a Session<'a>,
    options: BuildOptions,
    division: &'a Division<'a>,
    checked: &'a Checked,
    /// Covers the classes that the module knows, which decide how a match tests for them.
    classes: Digest,
    supply: &'a OfferSupply<'a>,
    clients: Vec<Vec<usize>>,
    /// How many parts each still waits for.
    waiting: Vec<AtomicUsize>,
    /// A part that waits for one that was refused stays without an outcome.
    outcomes: Mutex<Vec<Option<PartOutcome>>>,
}

/// All the parts but the last, which is the module's own object.
pub fn compile(
    session: &Session,
    options: BuildOptions,
    division: &Division,
    checked: &Checked,
    supply: &OfferSupply,
) -> Result<Vec<CompiledPart>, Vec<Diagnostic>> {
    let sections = &division.sections[..division.sections.len() - 1];
    let mut clients = vec![Vec::new(); sections.len()];
    for (at, section) in sections.iter().enumerate() {
        section.needs.iter().for_each(|&needed| clients[needed].push(at));
    }
    let build = PartBuild {
        session,
        // Even an opaque module's parts offer code to each other.
        options: BuildOptions {
            opaque: options.effort != Effort::Optimise,
            carry: false,
            is_final: false,
            ..options
        },
        division,
        checked,
        classes: Digest::of_value(&checked.hierarchy.all().collect::<Vec<_>>()),
        supply,
        clients,
        waiting: sections.iter().map(|section| section.needs.len().into()).collect(),
        outcomes: Mutex::new(sections.iter().map(|_| None).collect()),
    };
    rayon::scope_fifo(|pool| {
        (0..sections.len()).filter(|&at| sections[at].needs.is_empty()).for_each(|at| build.start(pool, at))
    });
    std::mem::take(&mut *lock(&build.outcomes)).into_iter().flatten().collect()
}

impl PartBuild<'_> {
    fn start<'s>(&'s self, pool: &rayon::ScopeFifo<'s>, at: usize) {
        pool.spawn_fifo(move |pool| {
            let publish = |offers: &Arc<Offers>| {
                self.supply.add(offers);
                let is_ready = |client: &&usize| self.waiting[**client].fetch_sub(1, Ordering::AcqRel) == 1;
                self.clients[at].iter().filter(is_ready).for_each(|&client| self.start(pool, client));
            };
            let outcome = self.part(at, publish);
            lock(&self.outcomes)[at] = Some(outcome);
        });
    }

    fn part(&self, at: usize, publish: impl FnOnce(&Arc<Offers>)) -> PartOutcome {
        let Self { session, options, .. } = *self;
        let tree = session.time("divide", || {
            Digest::of([&encode(&(options, self.classes))[..], &self.division.essence(at)])
        });
        let cached = options.emit.is_none().then(|| session.time("read cache", || self.cached(tree)));
        if let Some(part) = cached.flatten() {
            publish(&part.synopsis.offers);
            return Ok(part);
        }

        (session.notify)(Event::CompilingPart(self.supply.module, self.division.sections[at].path));
        let part = session.time("divide", || self.division.extract(at));
        let lowered =
            session.time("lower", || lower::lower(&part, self.checked)).map_err(|error| vec![error])?;
        drop(part);
        let (mut pipeline, asked) = (Pipeline::new(session, options), Mutex::new(Vec::new()));
        let optimised = pipeline.optimise(lowered, &|symbol| {
            lock(&asked).push(symbol);
            self.supply.offers(symbol)
        });
        let (asked, offers) = (std::mem::take(&mut *lock(&asked)), Arc::new(optimised.offers));
        // Its own offers must not count, so this comes before they are published.
        let digest = self.supply.digest(tree, &asked);
        publish(&offers);

        let code = optimised.module;
        let Some(assembly) = pipeline.generate(&code) else { return Err(pipeline.diagnostics) };
        let (linkage, initialiser) = (pipeline::linkage(&code, &assembly), code.initialiser());
        let synopsis = Synopsis { shelf: Shelf { digest, files: code.files }, initialiser, linkage, offers };
        let cache = &session.cache;
        session.time("write cache", || cache.put(Shelf::key(digest, "assembly"), &assembly, &[]));
        let object = session.time("write objects", || object_of(assembly));
        session.time("write cache", || {
            cache.put(Shelf::key(digest, "object"), &(), &[&object]);
            cache.put(Shelf::key(digest, "synopsis"), &synopsis, &[]);
            cache.put(Shelf::key(tree, "asked"), &asked, &[]);
        });
        Ok(CompiledPart { synopsis, object, consulted: self.modules_of(&asked), listing: pipeline.listing })
    }

    fn cached(&self, tree: Digest) -> Option<CompiledPart> {
        let cache = &self.session.cache;
        let (asked, _) = cache.get::<Vec<Symbol>>(Shelf::key(tree, "asked"))?;
        let (synopsis, _) =
            cache.get::<Synopsis>(Shelf::key(self.supply.digest(tree, &asked), "synopsis"))?;
        let object = synopsis.shelf.object(self.session)?;
        Some(CompiledPart { synopsis, object, consulted: self.modules_of(&asked), listing: String::new() })
    }

    fn modules_of(&self, asked: &[Symbol]) -> BTreeSet<ModuleName> {
        asked.iter().map(|symbol| symbol.module).filter(|&module| module != self.supply.module).collect()
    }
}

pub fn object_of(assembly: Assembly) -> Bytes {
    assembly.into_object().write().expect("the code generator makes valid objects").into()
}
