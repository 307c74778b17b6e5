//! Merges the fragments of a whole program: numbers its classes, proves what `relaxed` left open, and builds
//! each function's dispatcher.

mod calls;
mod emit;
mod plan;
mod proof;
mod summary;
mod table;

use std::cmp::Reverse;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use self::emit::DispatchEmitter;
use self::plan::DispatchPlan;
pub use self::summary::Summary;
use crate::diagnostic::{Code, Diagnostic};
use crate::ir;
use crate::itc::messages::{self, Reporter};
use crate::itc::{CaseFamily, Fragment};
use crate::layout::HEADER_COUNT_LIMIT;
use crate::pattern::compile;
use crate::pattern::hierarchy::{ClassKind, Hierarchy, World};

/// What the link step writes for calls.
#[derive(Clone, Copy, PartialEq)]
pub enum DispatchMode {
    Tables,
    /// Tables, and `Module::switches` for the optimiser.
    Switches,
}

pub struct Merged {
    /// The class numbers, the dispatchers and `eml_program`.
    pub module: ir::Module,
    pub summary: Summary,
}

/// The errors that `merge` would report.
pub fn check(program: &[&Fragment]) -> Vec<Diagnostic> {
    let hierarchy = hierarchy(program);
    errors(&families(program), &hierarchy, &Reporter::new(&hierarchy, program.iter().copied()))
}

/// `program` has the fragment of every module, in the order they are initialised.
pub fn merge(program: &[&Fragment], mode: DispatchMode) -> Result<Merged, Vec<Diagnostic>> {
    let (hierarchy, families) = (hierarchy(program), families(program));
    let reporter = Reporter::new(&hierarchy, program.iter().copied());
    let errors = errors(&families, &hierarchy, &reporter);
    if !errors.is_empty() {
        return Err(errors);
    }
    let mut emitter = DispatchEmitter::default();
    let eager: FxHashSet<_> = program.iter().flat_map(|fragment| &fragment.eager).collect();
    let mut summary = Summary::of_classes(&hierarchy, &reporter);
    for mut family in families {
        // Each argument has one most specific case, so in this order that is the first to match.
        family.cases.sort_by_cached_key(|case| Reverse(case.pattern.rank(&hierarchy)));
        let rows: Vec<_> = family.cases.iter().map(|case| vec![case.pattern.clone()]).collect();
        let graph = compile::first_match(&rows, &hierarchy)
            .map_err(|_| vec![reporter.too_complex(family.function, family.function.id.0)])?;
        let plan = DispatchPlan::new(graph);
        if mode == DispatchMode::Switches {
            emitter.add_switches(&family, &plan);
        }
        let tables = emitter.function(&family, &plan, eager.contains(&family.function.id.0));
        summary.add_function(&family, &plan, tables, &hierarchy, &reporter);
    }
    Ok(Merged { module: emitter.finish(&hierarchy, program.iter().map(|fragment| fragment.module)), summary })
}

fn hierarchy(program: &[&Fragment]) -> Hierarchy {
    let classes = program.iter().flat_map(|fragment| &fragment.complete.classes);
    Hierarchy::new(classes.cloned().collect(), World::Closed)
}

fn families<'a>(program: &[&'a Fragment]) -> Vec<CaseFamily<'a>> {
    let functions = program.iter().flat_map(|fragment| &fragment.complete.functions);
    let mut families: IndexMap<_, _, FxBuildHasher> =
        functions.map(|function| (function.id, CaseFamily { function, cases: Vec::new() })).collect();
    for case in program.iter().flat_map(|fragment| &fragment.complete.cases) {
        families.entry(case.function).and_modify(|family| family.cases.push(case));
    }
    families.into_values().collect()
}

fn errors(families: &[CaseFamily], hierarchy: &Hierarchy, reporter: &Reporter) -> Vec<Diagnostic> {
    let mut classes = hierarchy.all().filter(|class| class.kind != ClassKind::Interface);
    if let Some(class) = classes.nth(HEADER_COUNT_LIMIT) {
        let message = format!("this program is beyond the limit of {HEADER_COUNT_LIMIT} classes");
        return vec![messages::error(
            Code::LimitExceeded,
            &reporter.origin(class.id.0),
            message,
            "one too many",
        )];
    }
    families.iter().flat_map(|family| proof::prove(family, hierarchy, reporter)).collect()
}
