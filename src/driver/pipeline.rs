//! The stages that one module goes through, from its syntax tree to its object.

use std::collections::BTreeSet;
use std::sync::Arc;

use bytes::Bytes;
use ustr::Ustr;

use super::imports::{Health, ModuleImports};
use super::movement::Provenance;
use super::parts::{self, CompiledPart, OfferSupply};
use super::session::{BuildOptions, Effort, Emit, Session};
use crate::artifact::{CallGraph, Description, Linkage, Metadata, Object, encode};
use crate::diagnostic::Diagnostic;
use crate::symbol::{ModuleName, Symbol};
use crate::typing::Division;
use crate::{codegen, ir, itc, lower, opt, syntax, typing};

pub struct Pipeline<'a> {
    pub session: &'a Session<'a>,
    pub options: BuildOptions,
    pub diagnostics: Vec<Diagnostic>,
    pub listing: String,
}

pub struct Finished {
    pub object: Object,
    /// The encoded `codegen::Assembly` that it was made from, if that was asked for.
    pub assembly: Option<Vec<u8>>,
    pub provenance: Provenance,
}

struct Translated {
    optimised: opt::Optimised,
    parts: Vec<CompiledPart>,
    /// An encoded `ir::Portable`, or nothing.
    carried: Bytes,
}

impl<'a> Pipeline<'a> {
    pub fn new(session: &'a Session<'a>, options: BuildOptions) -> Self {
        Self { session, options, diagnostics: Vec::new(), listing: String::new() }
    }

    /// Calls `publish` as soon as clients can start, which is before code is generated. There is no object if
    /// this module or one that it uses has errors.
    pub fn module(
        &mut self,
        name: ModuleName,
        tree: &syntax::ParsedModule,
        imports: &ModuleImports,
        keep_assembly: bool,
        publish: impl FnOnce(Arc<Metadata>, Health),
    ) -> Option<Finished> {
        let Self { session, options, .. } = *self;
        let typing_options =
            typing::TypingOptions { opaque: options.opaque, basis: tree.span.file.is_basis() };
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

        let translated = checked.as_ref().filter(|_| health == Health::Sound).and_then(|checked| {
            let translated = self.translate(typed.module, checked, imports, typing_options.basis);
            translated.map_err(|errors| health = self.report(errors, Health::BreaksRules)).ok().flatten()
        });

        let mut fragment = checked.map(|checked| checked.fragment).unwrap_or_default();
        fragment.eager.extend(translated.iter().flat_map(|it| &it.optimised.module.eager));
        let (code, offers) =
            translated.map_or_else(Default::default, |Translated { optimised, parts, carried }| {
                consulted.extend(parts.iter().flat_map(|part| &part.consulted).chain(&optimised.consulted));
                (Some((optimised.module, parts, carried)), optimised.offers)
            });
        let (span, fixities, exported) = (tree.span, &tree.fixities_declared, &typed.exported);
        let description =
            Description { name, span, fixities, exported, fragment: &fragment, offers: &offers, consulted };
        let metadata = Arc::new(
            session.time("describe", || Metadata::new(description, |other| imports.fingerprint(other))),
        );
        publish(metadata.clone(), health);

        let mut provenance = Provenance { applied, parts: Vec::new() };
        let Some((code, parts, carried)) = code else {
            let object = (health == Health::Sound).then(|| Object::without_code(metadata));
            return object.map(|object| Finished { object, assembly: None, provenance });
        };
        self.listing.extend(parts.iter().map(|part| part.listing.as_str()));
        let assembly = self.generate(&code)?;
        let (mut linkage, mut objects) = (linkage(&code, &assembly), Vec::new());
        linkage.acts_alone |= fragment.complete.cases.iter().any(|case| case.function.0.module != name);
        for CompiledPart { synopsis, object, .. } in parts {
            linkage.absorb(synopsis.linkage);
            provenance.parts.push(synopsis.shelf);
            objects.push(object);
        }
        Some(session.time("write objects", || Finished {
            assembly: (keep_assembly || !provenance.applied.is_empty()).then(|| encode(&assembly)),
            object: Object {
                parts: objects,
                ..Object::new(metadata, linkage, assembly.into_object(), carried)
            },
            provenance,
        }))
    }

    /// Takes a module as far as its own optimised IR, and the objects of its parts if it is divided. A check only
    /// lowers it, for the errors that this can find.
    fn translate(
        &mut self,
        mut tree: typing::tree::TypedModule,
        checked: &itc::Checked,
        imports: &ModuleImports,
        is_basis: bool,
    ) -> Result<Option<Translated>, Vec<Diagnostic>> {
        let Self { session, options, .. } = *self;
        let lower = |tree: &_| session.time("lower", || lower::lower(tree, checked)).map_err(|it| vec![it]);
        session.time("divide", || tree.drop_unused());
        if options.effort == Effort::Check {
            return lower(&tree).map(|_| None);
        }
        let supply = OfferSupply::new(imports, tree.name);
        // The Basis is one entry of the cache.
        let (mut code, parts) = match Division::of(&tree).filter(|_| !is_basis) {
            Some(division) => {
                let parts = parts::compile(session, options, &division, checked, &supply)?;
                let mut code = lower(&division.extract(parts.len()))?;
                let starting = parts.iter().map(|part| &part.synopsis).filter(|it| it.linkage.runs_code);
                code.start_with(starting.map(|synopsis| synopsis.initialiser));
                code.passed_on = division.exported().collect();
                (code, parts)
            }
            None => (lower(&tree)?, Vec::new()),
        };
        // The code is carried unasked where that is cheap, so that all commands share the module's entry in the cache.
        let carry = |code: &ir::Module| session.time("describe", || encode(&ir::Portable::of(code)).into());
        let carried = match (options.carry, code.handover.is_some()) {
            _ if options.opaque => Bytes::new(),
            (true, true) => carry(&lower(&tree)?),
            (false, is_divided) if is_divided || is_basis => Bytes::new(),
            _ => carry(&code),
        };
        if options.is_final {
            code.globals.iter_mut().for_each(|global| global.exported = false);
            code.passed_on.clear();
        }
        rayon::spawn(|| drop(tree));
        let declared = (options.is_final && options.emit.is_some()).then(|| function_names(&code));
        let optimised = self.optimise(code, &|symbol| supply.offers(symbol));
        if let Some(declared) = declared {
            let gone = &declared - &function_names(&optimised.module);
            self.listing.extend(gone.iter().map(|name| format!("; {name} is inlined or unused\n")));
        }
        Ok(Some(Translated { optimised, parts, carried }))
    }

    pub fn optimise(
        &mut self,
        module: ir::Module,
        offers: &dyn Fn(Symbol) -> Option<Arc<opt::Offers>>,
    ) -> opt::Optimised {
        let BuildOptions { effort, opaque, emit, .. } = self.options;
        let options = opt::Options {
            optimise: effort == Effort::Optimise,
            opaque,
            verify: self.session.verify,
            trace: emit == Some(Emit::Passes),
            revisit: 0,
        };
        let optimised = self.session.time("optimise", || opt::optimise(module, offers, &options));
        self.listing += &optimised.trace;
        optimised
    }

    pub fn generate(&mut self, module: &ir::Module) -> Option<codegen::Assembly> {
        let listing = match self.options.emit {
            Some(Emit::Ir) => {
                self.listing += &module.to_string();
                None
            }
            Some(Emit::Clif) => Some(codegen::Listing::Clif),
            Some(Emit::Asm) => Some(codegen::Listing::Assembly),
            Some(Emit::Passes) | None => None,
        };
        let optimise = self.options.effort == Effort::Optimise;
        let options = codegen::CodegenOptions {
            optimise,
            verify: self.session.verify,
            patch: self.options.patch,
            listing,
        };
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

fn function_names(code: &ir::Module) -> BTreeSet<Ustr> {
    let groups = code.items.iter().filter(|item| matches!(item, ir::Item::Functions(_)));
    groups.flat_map(ir::Item::definitions).map(|definition| definition.function.name).collect()
}

pub fn linkage(code: &ir::Module, assembly: &codegen::Assembly) -> Linkage {
    let initialiser = code.initialiser();
    let runs_code = code.items.iter().flat_map(ir::Item::definitions).any(|definition| {
        let body = &definition.function.body;
        definition.symbol == initialiser && !(body.stmts.is_empty() && matches!(body.end, ir::End::Return(_)))
    });
    Linkage {
        references: assembly.needed_modules(),
        acts_alone: runs_code,
        runs_code,
        calls: vec![encode(&CallGraph::of(code)).into()],
        slots: vec![encode(&code.slot_usage).into()],
        prototypes: code.exports.iter().map(|export| export.prototype.clone()).collect(),
    }
}
