//! Gets one module's object, from the cache or by compiling it.

use std::sync::{Arc, Mutex};

use rayon::prelude::*;

use super::basis_part;
use super::cache::CacheKey;
use super::imports::{Health, ModuleImports, Registry, Resolution};
use super::movement::{Movement, Provenance};
use super::pipeline::{Finished, Pipeline};
use super::project::SourceFile;
use super::session::{BuildOptions, Effort, Event, Session, lock};
use crate::artifact::{Metadata, Object};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::symbol::ModuleName;
use crate::syntax;

pub struct Job<'a> {
    pub name: ModuleName,
    pub file: &'a SourceFile,
    /// Its place among the modules of that file.
    pub index: usize,
    /// Perhaps only its outline.
    pub tree: syntax::ParsedModule,
    pub resolution: Resolution,
    /// How many of the registry's names came before it.
    pub earlier_names: usize,
    /// Whether an earlier failure may have kept names out of its scope.
    pub scope_is_incomplete: bool,
    /// The listing that lends it the Basis, if any.
    pub lender: Option<Span>,
    /// Whether it is the last module, and declares anything.
    pub is_last: bool,
}

#[derive(Default)]
pub struct JobOutcome {
    pub object: Option<Object>,
    pub diagnostics: Vec<Diagnostic>,
    pub listing: String,
}

impl Job<'_> {
    /// Calls `publish` exactly once.
    pub fn run(
        self,
        session: &Session,
        options: BuildOptions,
        registry: &Mutex<Registry>,
        publish: impl FnOnce(Arc<Metadata>, Health),
    ) -> JobOutcome {
        let options = BuildOptions { is_final: options.is_final && self.is_last, ..options };
        let imports = ModuleImports::new(registry, &self.resolution, self.earlier_names);
        let key = (imports.health() == Health::Sound && options.emit.is_none())
            .then(|| self.key(options, &imports));
        let suffices = |(object, _): &(Object, _)| !options.carry || options.opaque || object.carries_code();
        if let Some((object, warnings)) =
            session.time("read cache", || self.cached(session, key?, &imports).filter(suffices))
        {
            publish(object.metadata.clone(), Health::Sound);
            return self.outcome(Some(object), warnings, String::new());
        }

        if options.effort != Effort::Check && !self.file.source.id.is_basis() {
            (session.notify)(Event::Compiling(self.name));
        }
        let mut pipeline = Pipeline::new(session, options);
        let tree = self.file.tree(session, self.index, &self.tree);
        let finished = pipeline.module(self.name, tree, &imports, self.can_move(), publish);
        let Pipeline { mut diagnostics, listing, .. } = pipeline;
        let borrowed =
            self.tree.names.mentions.iter().find(|it| imports.has_borrowed((it.namespace, it.name)));
        diagnostics.extend(borrowed.map(|mention| basis_part::borrowed(&mention.name, mention.span)));
        diagnostics.sort_by_key(|diagnostic| {
            let span = diagnostic.primary.span;
            (span.file != self.tree.span.file, span.start)
        });
        if self.scope_is_incomplete
            && diagnostics.iter().any(|diagnostic| diagnostic.code == Code::UnboundName)
        {
            diagnostics.clear();
        }
        diagnostics.iter_mut().for_each(|diagnostic| self.explain_order(diagnostic, registry));
        if let (Some(key), Some(Finished { object, assembly, provenance })) = (key, &finished) {
            let contents: Vec<_> = [&*object.bytes].into_iter().chain(assembly.as_deref()).collect();
            session.time("write cache", || session.cache.put(key, &(&diagnostics, provenance), &contents));
        }
        self.outcome(finished.map(|finished| finished.object), diagnostics, listing)
    }

    fn outcome(
        &self,
        object: Option<Object>,
        mut diagnostics: Vec<Diagnostic>,
        listing: String,
    ) -> JobOutcome {
        self.file.warnings.apply(&mut diagnostics);
        basis_part::name_lender(&mut diagnostics, self.lender);
        let object = object.map(|object| Object { source: Some(self.file.source.path), ..object });
        JobOutcome { object, diagnostics, listing }
    }

    /// An unknown name may be one that another file defines, too late or out of sight.
    fn explain_order(&self, error: &mut Diagnostic, registry: &Mutex<Registry>) {
        if error.code != Code::UnboundName {
            return;
        }
        let mentions = &self.tree.names.mentions;
        let mention = mentions.iter().find(|mention| mention.span.start == error.primary.span.start);
        let name = mention.map(|mention| (mention.namespace, mention.name));
        let Some(name) = name.filter(|name| self.resolution[name].is_none()) else { return };
        if let Some(file) = lock(registry).definers.get(&name).filter(|&&file| file != self.file.source.path)
        {
            error.help =
                vec![format!("{file} defines `{}`, but it comes later or a .mlb file hides it", name.1)];
        }
    }

    /// Whether an edit to another module can change its lines.
    fn can_move(&self) -> bool {
        self.index > 0
    }

    fn key(&self, options: BuildOptions, imports: &ModuleImports) -> CacheKey {
        let Self { name, file, tree, .. } = self;
        let place = (tree.span.file, tree.span.start.column, (!self.can_move()).then_some(tree.span));
        let options = BuildOptions { carry: false, ..options };
        let description =
            ("module", name, options, file.dialect, place, &tree.fixities_used, imports.digest());
        CacheKey::new(&description, &[&file.source.text()[tree.text.clone()]])
    }

    fn cached(
        &self,
        session: &Session,
        key: CacheKey,
        imports: &ModuleImports,
    ) -> Option<(Object, Vec<Diagnostic>)> {
        let ((mut warnings, Provenance { applied, parts }), contents) =
            session.cache.get::<(Vec<Diagnostic>, _)>(key)?;
        let mut object = Object::read_verified(contents.first()?.clone(), None)?;
        let movement = Movement::new(object.manifest().span, self.tree.span, &applied, imports)?;
        if !movement.is_nil() {
            object = movement.object(object, contents.get(1)?)?;
            warnings.iter_mut().for_each(|warning| movement.diagnostic(warning));
        }
        object.parts = parts.par_iter().map(|shelf| movement.part(shelf, session)).collect::<Option<_>>()?;
        Some((object, warnings))
    }
}
