//! Where an exception is a way to leave a function, as in a search or a match that fails, calls a copy of the function
//! that returns the exception. A `raise` skips returns that the processor has predicted, and spoils those that follow.
//!
//! Only calls under a handler, and those in the copies, go to a copy, so an uncaught exception finds the stack as it was.

mod summary;

use rustc_hash::{FxHashMap, FxHashSet};

use super::knowledge::Knowledge;
use crate::ir::{Block, Callee, Convention, Definition, End, Raising, Symbol};
use summary::{Conduct, Tags};

/// The most code to copy for one call that is known to repeat, and for any other.
const MAX_REPEATED: u32 = 2000;
const MAX_SINGLE: u32 = 400;
/// A module may grow by this much, and by one part in `GROWTH`.
const BASE_BUDGET: u32 = 1000;
const GROWTH: u32 = 8;

pub fn run(definitions: &mut Vec<Definition>, knowledge: &Knowledge) -> bool {
    let Some(summaries) = summary::of(definitions, knowledge) else { return false };
    let is_copied = choose(&summaries);
    let is_quiet = quiet(&summaries, &is_copied);
    let positions: FxHashMap<Symbol, usize> =
        (0..definitions.len()).filter(|&it| is_copied[it]).map(|it| (definitions[it].symbol, it)).collect();
    let relayed = |symbol: Symbol| {
        let raising = if is_quiet[*positions.get(&symbol)?] { Raising::Never } else { Raising::Sometimes };
        Some(Callee::Relayed(symbol.derived("relay"), raising))
    };
    for (position, summary) in summaries.iter().enumerate() {
        if is_copied[position] {
            let Definition { symbol, function, .. } = &definitions[position];
            let mut copy =
                Definition { symbol: symbol.derived("relay"), exported: false, function: function.clone() };
            copy.function.convention = Convention::Relaying;
            redirect(&mut copy.function.body, true, &relayed);
            definitions.push(copy);
        }
        if summary.calls.iter().any(|call| call.is_handled && is_copied[call.callee]) {
            redirect(&mut definitions[position].function.body, false, &relayed);
        }
    }
    !positions.is_empty()
}

/// `is_caught` says that an exception which a call returns has somewhere to go.
fn redirect(block: &mut Block, is_caught: bool, relayed: &impl Fn(Symbol) -> Option<Callee>) {
    for call in block.calls_mut().filter(|_| is_caught) {
        if let Callee::Direct(symbol) = call.callee
            && let Some(callee) = relayed(symbol)
        {
            call.callee = callee;
        }
    }
    let is_caught = is_caught || matches!(block.end, End::Try { .. });
    block.end.for_each_block_mut(&mut |inner| redirect(inner, is_caught, relayed));
}

/// The functions between each handler that recovers and the places that raise what it takes.
fn choose(summaries: &[Conduct]) -> Vec<bool> {
    let mut is_copied = vec![false; summaries.len()];
    let mut budget = BASE_BUDGET + summaries.iter().map(|it| it.size).sum::<u32>() / GROWTH;
    let calls = || summaries.iter().flat_map(|summary| &summary.calls);
    for call in calls().filter(|it| it.repeats).chain(calls().filter(|it| !it.repeats)) {
        let limit = budget.min(if call.repeats { MAX_REPEATED } else { MAX_SINGLE });
        if let Some((path, size)) = raisers(summaries, call.callee, call.recovered, &is_copied, limit) {
            path.into_iter().for_each(|position| is_copied[position] = true);
            budget -= size;
        }
    }
    is_copied
}

/// Those not yet copied that let one of `tags` out of `first`, with their size.
fn raisers(
    summaries: &[Conduct],
    first: usize,
    tags: Tags,
    is_copied: &[bool],
    limit: u32,
) -> Option<(FxHashSet<usize>, u32)> {
    let (mut found, mut size, mut pending) = (FxHashSet::default(), 0, vec![first]);
    while let Some(position) = pending.pop() {
        let summary = &summaries[position];
        if summary.raises & tags != 0 && summary.can_relay && !is_copied[position] && found.insert(position) {
            size = Some(size + summary.size).filter(|&size| size <= limit)?;
            pending
                .extend(summary.calls.iter().filter(|call| tags & !call.caught != 0).map(|call| call.callee));
        }
    }
    Some((found, size))
}

/// The copies that return every exception, so that a call needs no record for its handler.
fn quiet(summaries: &[Conduct], is_copied: &[bool]) -> Vec<bool> {
    let mut is_quiet: Vec<bool> = summaries
        .iter()
        .zip(is_copied)
        .map(|(it, &copied)| !it.calls_unknown && (copied || !it.has_raise))
        .collect();
    let mut callers = vec![Vec::new(); summaries.len()];
    for (caller, summary) in summaries.iter().enumerate() {
        for call in &summary.calls {
            callers[call.callee].push(caller);
            // A function that is not copied calls the original.
            is_quiet[caller] &= is_copied[caller] || !is_copied[call.callee];
        }
    }
    let mut pending: Vec<usize> = (0..summaries.len()).filter(|&position| !is_quiet[position]).collect();
    while let Some(position) = pending.pop() {
        pending.extend(callers[position].iter().filter(|&&caller| std::mem::take(&mut is_quiet[caller])));
    }
    is_quiet
}
