//! The stages that one module goes through, from its syntax tree to its object.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::imports::{Health, Imports};
use super::session::{Effort, Emit, Options, Session};
use crate::artifact::{CallGraph, Description, Linkage, Metadata, Object, encode};
use crate::diagnostic::Diagnostic;
use crate::symbol::ModuleName;
use crate::{codegen, ir, itc, lower, opt, syntax, typing};

pub struct Pipeline<'a> {
    pub session: &'a Session<'a>,
    pub options: Options,
    pub diagnostics: Vec<Diagnostic>,
    pub listing: String,
}

pub struct Finished {
    pub object: Object,
    /// The encoded `codegen::Assembly` that it was made from, if that was asked for.
    pub assembly: Option<Vec<u8>>,
    /// The modules whose functors it applies, with the lines that those are on.
    pub applied: BTreeMap<ModuleName, typing::FunctorLines>,
}

impl<'a> Pipeline<'a> {
    pub fn new(session: &'a Session<'a>, options: Options) -> Self {
        Self { session, options, diagnostics: Vec::new(), listing: String::new() }
    }

    /// Calls `publish` as soon as clients can start, which is before code is generated. There is no object if
    /// this module or one that it uses has errors.
    pub fn module(
        &mut self,
        name: ModuleName,
        tree: &syntax::Module,
        imports: &Imports,
        keep_assembly: bool,
        publish: impl FnOnce(Arc<Metadata>, Health),
    ) -> Option<Finished> {
        let Self { session, options, .. } = *self;
        let typing_options = typing::Options { opaque: options.opaque, basis: tree.span.file.is_basis() };
        let typed = session.time("types", || typing::elaborate(name, &tree.groups, imports, typing_options));
        let (mut consulted, mut applied) = (typed.consulted, typed.applied);
        applied.retain(|_, lines| !lines.file.is_basis());
        self.diagnostics.extend(typed.diagnostics);
        let mut health = imports.health().max(if typed.failed { Health::IllTyped } else { Health::Sound });

        let checked = (health < Health::IllTyped).then(|| {
            let load = |other| imports.fragment(other);
            let mut checked =
                session.time("rules", || itc::check(&typed.module, &typed.declarations, &consulted, &load));
            health = health.max(self.report(std::mem::take(&mut checked.diagnostics), Health::BreaksRules));
            checked
        });

        let lowered = checked.as_ref().filter(|_| health == Health::Sound).and_then(|checked| {
            let lowered = session.time("lower", || lower::lower(&typed.module, checked));
            lowered.map_err(|error| health = self.report(vec![error], Health::BreaksRules)).ok()
        });

        let wanted = lowered.filter(|_| options.effort != Effort::Check);
        let optimised = wanted.map(|module| self.optimise(module, &|other| imports.offers(other)));

        let fragment = checked.map(|checked| checked.fragment).unwrap_or_default();
        let (code, offers) = optimised.map_or_else(Default::default, |optimised| {
            consulted.extend(optimised.consulted);
            (Some(optimised.module), optimised.offers)
        });
        let (span, fixities, exported) = (tree.span, &tree.fixities_declared, &typed.exported);
        let description =
            Description { name, span, fixities, exported, fragment: &fragment, offers: &offers, consulted };
        let metadata = Arc::new(
            session.time("describe", || Metadata::new(description, |other| imports.fingerprint(other))),
        );
        publish(metadata.clone(), health);

        let Some(code) = code else {
            return (health == Health::Sound).then(|| Finished {
                object: Object::without_code(metadata),
                assembly: None,
                applied,
            });
        };
        let assembly = self.generate(&code)?;
        let linkage = linkage(&code, &fragment, &assembly);
        Some(session.time("write objects", || Finished {
            assembly: (keep_assembly || !applied.is_empty()).then(|| encode(&assembly)),
            object: Object::new(metadata, linkage, assembly.into_object()),
            applied,
        }))
    }

    pub fn optimise(
        &self,
        module: ir::Module,
        offers: &dyn Fn(ModuleName) -> Option<Arc<opt::Offers>>,
    ) -> opt::Optimised {
        let Options { effort, opaque, .. } = self.options;
        let options =
            opt::Options { optimise: effort == Effort::Optimise, opaque, verify: self.session.verify };
        self.session.time("optimise", || opt::optimise(module, offers, &options))
    }

    pub fn generate(&mut self, module: &ir::Module) -> Option<codegen::Assembly> {
        let listing = match self.options.emit {
            Some(Emit::Ir) => {
                self.listing += &module.to_string();
                None
            }
            Some(Emit::Clif) => Some(codegen::Listing::Clif),
            Some(Emit::Asm) => Some(codegen::Listing::Assembly),
            None => None,
        };
        let optimise = self.options.effort == Effort::Optimise;
        let options =
            codegen::Options { optimise, verify: self.session.verify, patch: self.options.patch, listing };
        let compiled = self.session.time("generate code", || codegen::compile(module, &options));
        let compiled = compiled.map_err(|error| self.diagnostics.push(error)).ok()?;
        self.listing += &compiled.listing;
        Some(compiled.assembly)
    }

    /// `on_error` is what an error among them makes of the module.
    fn report(&mut self, diagnostics: Vec<Diagnostic>, on_error: Health) -> Health {
        let has_error = diagnostics.iter().any(Diagnostic::is_error);
        self.diagnostics.extend(diagnostics);
        if has_error { on_error } else { Health::Sound }
    }
}

fn linkage(code: &ir::Module, fragment: &itc::Fragment, assembly: &codegen::Assembly) -> Linkage {
    let initialiser = ir::Module::initialiser(code.name);
    let runs_code = code.items.iter().flat_map(ir::Item::definitions).any(|definition| {
        let body = &definition.function.body;
        definition.symbol == initialiser && !(body.stmts.is_empty() && matches!(body.end, ir::End::Return(_)))
    });
    let extends_others = fragment.complete.cases.iter().any(|case| case.function.0.module != code.name);
    Linkage {
        references: assembly.needed_modules(),
        acts_alone: runs_code || extends_others,
        runs_code,
        calls: encode(&CallGraph::of(code)).into(),
        prototypes: code.exports.iter().map(|export| export.prototype.clone()).collect(),
    }
}
