//! Warns of a module that adds cases and starts after one that can call them as it starts.

mod reach;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::reach::Starts;
use crate::artifact::Object;
use crate::diagnostic::{Code, Diagnostic};
use crate::itc::CaseFact;
use crate::pattern::identity::FunctionId;
use crate::pattern::term::Head;
use crate::symbol::ModuleName;

/// A case of another module's function.
struct ExposedCase<'a> {
    case: &'a CaseFact,
    /// The modules that start before its own, once the function and every class in its pattern are there.
    callers: Range<usize>,
}

/// `program` is in the order of starting. There is at most one warning for each late module.
pub fn check(program: &[Arc<Object>]) -> Vec<Diagnostic> {
    let places: FxHashMap<_, _> =
        program.iter().enumerate().map(|(place, object)| (object.name(), place)).collect();
    let mut exposed: FxHashMap<FunctionId, Vec<ExposedCase>> = FxHashMap::default();
    for (place, object) in program.iter().enumerate() {
        for case in &object.metadata.fragment.get().complete.cases {
            let callers = first_caller(case, &places)..place;
            if !callers.is_empty() {
                exposed.entry(case.function).or_default().push(ExposedCase { case, callers });
            }
        }
    }
    let Some(last) = exposed.values().flatten().map(|it| it.callers.end).max() else { return Vec::new() };
    let (mut starts, mut told, mut warnings) =
        (Starts::new(program, &places), FxHashSet::default(), Vec::new());
    for (place, caller) in program[..last].iter().enumerate() {
        let called = starts.advance();
        let cases = called.iter().filter_map(|function| exposed.get(function)).flatten();
        for ExposedCase { case, callers } in cases.filter(|it| it.callers.contains(&place)) {
            let late = &program[callers.end];
            if told.contains(&late.name()) || is_as_written(caller, late) {
                continue;
            }
            let can_swap = !needs(program, &places, callers.end, place);
            // Where no order would help, only a case that may not be ready is worth a word.
            if can_swap || case.relaxed || late.linkage.runs_code {
                told.insert(late.name());
                warnings.push(warning(caller, late, case, can_swap));
            }
        }
    }
    warnings
}

/// An instance exists only once the module of its class has begun to start.
fn first_caller(case: &CaseFact, places: &FxHashMap<ModuleName, usize>) -> usize {
    let place = |module| places.get(&module).copied().unwrap_or_default();
    let mut first = place(case.function.0.module);
    case.pattern.walk(&mut |node| {
        if let Head::Class { class, .. } = node.head {
            first = first.max(place(class.0.module));
        }
    });
    first
}

/// Whether one file declares them, in this order.
fn is_as_written(earlier: &Object, later: &Object) -> bool {
    let [earlier, later] = [earlier, later].map(|object| object.manifest().span);
    earlier.file == later.file && earlier.end <= later.start
}

/// Whether the module at `client` must start after that at `provider`.
fn needs(
    program: &[Arc<Object>],
    places: &FxHashMap<ModuleName, usize>,
    client: usize,
    provider: usize,
) -> bool {
    let (mut work, mut seen) = (vec![client], FxHashSet::default());
    while let Some(module) = work.pop() {
        let dependencies = program[module].manifest().dependencies.iter();
        let needed = dependencies.filter_map(|dependency| places.get(&dependency.module).copied());
        work.extend(needed.filter(|&needed| needed >= provider && seen.insert(needed)));
    }
    seen.contains(&provider)
}

fn warning(caller: &Object, late: &Object, case: &CaseFact, can_swap: bool) -> Diagnostic {
    let (caller_name, late_name) = (caller.name(), late.name());
    let message =
        format!("`{late_name}` starts after `{caller_name}`, which can call one of its cases as it starts");
    let help = if can_swap {
        format!("give {} before {}", late.metadata.describe(), caller.metadata.describe())
    } else {
        format!("`{late_name}` needs `{caller_name}`, so move the call to a module that starts after both")
    };
    Diagnostic::warning(Code::StartOrder, late.metadata.fragment.get().origin(case.id.0).span, message)
        .label(format!("`{}` can be entered before `{late_name}` has started", case.header))
        .note("a case that is entered before its module is ready raises `Eml.Uninitialized`")
        .help(help)
}
