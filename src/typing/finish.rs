//! What follows inference: expanding the draft, writing the interface and naming the variables.

use std::collections::BTreeSet;

use super::declared::Shadowing;
use super::draft::Body;
use super::env::{Env, FunctionIdentity};
use super::expand::{Expander, Expansion};
use super::interface::{Exporter, Importer, Laying};
use super::layouts::Layouts;
use super::store::Store;
use super::symbols::qualify;
use super::tree::TypedModule;
use super::{Elaborated, TypingOptions};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::symbol::ModuleName;

/// All that inference has made of a module.
pub struct Inferred<'a> {
    pub store: Store,
    pub importer: Importer<'a>,
    pub top: Env,
    pub body: Body,
    /// The warnings about `fun`s that hide extensible functions.
    pub shadowings: Vec<(FunctionIdentity, Diagnostic)>,
    pub diagnostics: Vec<Diagnostic>,
    pub failed: bool,
}

pub fn finish(
    name: ModuleName,
    inferred: Inferred,
    options: TypingOptions,
    imports_hold: bool,
) -> Elaborated {
    let Inferred { mut store, mut importer, top, body, shadowings, mut diagnostics, mut failed } = inferred;
    let mut layouts = Layouts::new(name);
    let mut expansion = Expansion::default();
    if !failed && imports_hold && importer.missing().is_empty() {
        expansion = Expander::new(&mut store, &mut importer, &mut layouts).module(body);
    }
    let Expansion { mut module, mut declarations, globals, mut errors } = expansion;
    errors.extend(missing(name, importer.missing()));
    failed |= !errors.is_empty() || !imports_hold;
    diagnostics.extend(errors);

    let laying = Laying { layouts: &mut layouts, vars: &mut module.vars };
    let exported = Exporter::new(&mut store, &importer, laying, options.opaque, failed).write(&top);
    // The exported variables have taken their names first.
    for var in module.precis.iter().flat_map(|precis| &precis.binds) {
        let info = &mut module.vars[var.0 as usize];
        info.global.get_or_insert_with(|| layouts.symbols.allocate(&qualify(&globals[var], &info.name)));
    }
    for (identity, warning) in shadowings {
        match layouts.function(&identity).filter(|_| !failed) {
            Some(function) => declarations.shadowings.push(Shadowing { function: function.id, warning }),
            None => diagnostics.push(warning),
        }
    }
    diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start);
    if !failed {
        module.anatomies = layouts.anatomies(&mut store.types);
    }
    Elaborated {
        failed,
        module: TypedModule { name, shapes: layouts.into_shapes(), ..module },
        declarations,
        exported,
        consulted: importer.consulted(),
        applied: importer.expanded(),
        diagnostics,
    }
}

fn missing(client: ModuleName, modules: BTreeSet<ModuleName>) -> impl Iterator<Item = Diagnostic> {
    modules.into_iter().map(move |module| {
        let message = format!("the module `{client}` needs the interface of `{module}`, which was not found");
        Diagnostic::error(Code::MissingObject, Span::default(), message)
    })
}
