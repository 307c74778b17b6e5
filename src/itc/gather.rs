//! Collects a module's fragment from its typed tree, refusing the cases that cannot take part in dispatch.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use ustr::Ustr;

use super::Resends;
use super::fragment::{CaseFact, Facts, Fragment, FunctionFact, Owner};
use super::view::View;
use crate::diagnostic::{Code, Diagnostic};
use crate::pattern::hierarchy::Hierarchy;
use crate::pattern::identity::FunctionId;
use crate::pattern::show::Speller;
use crate::pattern::term::{Head, Part, Pattern};
use crate::typing::declared::{Declarations, DeclaredFunction};
use crate::typing::matches::{self, Refusal};
use crate::typing::tree::{Dec, Shape, ShapeId, TypedModule};

/// The fragment, with no cases and no public part yet.
pub fn declarations(module: &TypedModule, declared: &Declarations, view: &View) -> Fragment {
    let origins = (declared.classes.iter().map(|class| (class.class.id.0, &class.origin)))
        .chain(declared.functions.iter().map(|function| (function.function.id.0, &function.origin)))
        .chain(declared.cases.iter().map(|case| (case.id.0, &case.origin)));
    Fragment {
        module: module.name,
        public: Facts::default(),
        complete: Facts {
            classes: declared.classes.iter().map(|declared| view.inside(&declared.class)).collect(),
            functions: declared.functions.iter().map(|declared| function(module, declared)).collect(),
            cases: Vec::new(),
        },
        eager: Default::default(),
        origins: origins.map(|(symbol, origin)| (symbol, origin.clone())).collect(),
    }
}

fn function(module: &TypedModule, declared: &DeclaredFunction) -> FunctionFact {
    let mut allowed = SPELT_OUT_LIMIT;
    FunctionFact {
        id: declared.function.id,
        path: declared.path,
        relaxed: declared.relaxed,
        passing: declared.function.passing.clone(),
        owner: declared.owner.as_ref().and_then(|labels| owner(module, declared.argument, labels)),
        argument: spelt_out(module, declared.argument, &mut allowed),
    }
}

/// How many parts of an argument's type are looked at. Abbreviations can make a type exponentially large.
const SPELT_OUT_LIMIT: usize = 256;

fn spelt_out(module: &TypedModule, shape: ShapeId, allowed: &mut usize) -> Pattern {
    *allowed = allowed.saturating_sub(1);
    match &module.shapes[shape.0 as usize] {
        &Shape::Class(class) => Pattern::verbatim(Head::Class { class, within: class }, Vec::new()),
        Shape::Record(fields) if *allowed > 0 => {
            let parts =
                (0..).zip(fields).map(|(index, field)| Part::new(index, spelt_out(module, field.1, allowed)));
            Pattern::new(Head::Record(fields.iter().map(|field| field.0).collect()), parts.collect())
        }
        _ => Pattern::Any,
    }
}

fn owner(module: &TypedModule, mut shape: ShapeId, path: &[Ustr]) -> Option<Owner> {
    let mut position = Vec::new();
    for step in path {
        let Shape::Record(fields) = &module.shapes[shape.0 as usize] else { return None };
        let labels: Arc<[Ustr]> = fields.iter().map(|&(label, _)| label).collect();
        let index = labels.iter().position(|label| label == step)?;
        shape = fields[index].1;
        position.push((labels, index as u32));
    }
    let Shape::Class(class) = module.shapes[shape.0 as usize] else { return None };
    Some(Owner { class, position })
}

#[derive(Default)]
pub struct Gathered {
    pub cases: Vec<CaseFact>,
    pub resends: Resends,
    /// The functions of the cases that were refused.
    pub refused: FxHashSet<FunctionId>,
}

pub fn cases(
    module: &TypedModule,
    functions: &IndexMap<FunctionId, &FunctionFact, FxBuildHasher>,
    hierarchy: &Hierarchy,
    diagnostics: &mut Vec<Diagnostic>,
) -> Gathered {
    let speller = Speller { hierarchy, scope: "" };
    let mut gathered = Gathered::default();
    for dec in &module.decs {
        let Dec::Case(dec) = dec else { continue };
        let (Some(function), [dispatched, curried @ ..]) =
            (functions.get(&dec.function.id), &dec.clause.pats[..])
        else {
            continue;
        };
        for pat in curried.iter().filter(|pat| !matches::is_irrefutable(module, hierarchy, pat)) {
            diagnostics.push(
                Diagnostic::error(
                    Code::RefusedPattern,
                    pat.span,
                    "only the first pattern of a case can dispatch",
                )
                .label("this pattern can fail to match")
                .help(
                    "name this parameter and use `case` in the body, or make it part of the first argument",
                ),
            );
        }
        let case =
            matches::case_pattern(module, dispatched).map_err(|refusal| refused(&refusal)).map(|pattern| {
                let header = format!("{} {}", function.path, speller.argument(&pattern));
                CaseFact { id: dec.id, function: function.id, relaxed: dec.relaxed, pattern, header }
            });
        let error = match case.map(|case| (case.interface(hierarchy).filter(|_| !dec.relaxed), case)) {
            Ok((None, case)) => {
                gathered.cases.push(case);
                gathered.resends.extend(dec.resends.first().map(|&span| (dec.id, span)));
                continue;
            }
            Ok((Some(interface), _)) => {
                let message =
                    format!("this case cannot dispatch on the interface `{}`", speller.class(interface));
                Diagnostic::error(Code::RefusedPattern, dispatched.span, message)
                    .note("a class may implement two interfaces, so their cases could overlap unseen")
                    .help(
                        "name a class instead, or write `relaxed extend fun` to have it checked at link time",
                    )
            }
            Err(error) => error,
        };
        diagnostics.push(error);
        gathered.refused.insert(function.id);
    }
    gathered
}

pub fn refused(refusal: &Refusal) -> Diagnostic {
    Diagnostic::error(
        Code::RefusedPattern,
        refusal.span,
        format!("a case cannot dispatch on {}", refusal.form),
    )
    .note(refusal.reason)
    .help("name this part, and match it with `case` in the body")
}
