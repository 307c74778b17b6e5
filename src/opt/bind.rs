//! In a whole program, writes out a dispatcher's switches at a call, so that cases are called directly or inlined.
//!
//! Any other call keeps its table, which beats a jump through a switch and then a call.

use rustc_hash::{FxHashMap, FxHashSet};

use super::knowledge::Knowledge;
use super::mentions::{self, Mention};
use super::names::Renamer;
use super::size;
use super::unit::Unit;
use crate::ir::{Call, Callee, End, Function, Item, Module, Op, Rep, Stmt, Symbol};

/// A choice among this many calls is a few comparisons, which pay even if no case is inlined.
const FEW_CALLS: usize = 4;
/// A case that starts out larger than this is unlikely to end up small.
const HOISTED_SIZE: u32 = 60;

pub fn run(unit: &mut Unit, knowledge: &Knowledge) -> bool {
    let Unit { function, supply, budget, .. } = unit;
    let mut changed = false;
    function.body.walk_mut(&mut |block| {
        let mut copies = Vec::new();
        for call in block.calls_mut() {
            let switches = entry(call).and_then(|symbol| knowledge.switches.get(&symbol));
            let Some(switches) = switches.filter(|it| pays(it, knowledge)) else { continue };
            let Some(left) = budget.checked_sub(size::total(switches) as usize) else { continue };
            let (var, mut copy) = (supply.typed(Rep::Value, switches.ty), switches.clone());
            Renamer::new(supply, call.loc).function(&mut copy);
            // Only the call knows at which type it uses the cases.
            copy.body.walk_mut(&mut |inner| inner.calls_mut().for_each(|it| it.instance = call.instance));
            (call.callee, *budget) = (Callee::Local(var), left);
            copies.push(Stmt::Functions(vec![(var, copy)]));
        }
        changed |= !copies.is_empty();
        block.stmts.splice(..0, copies);
    });
    changed
}

fn entry(call: &Call) -> Option<Symbol> {
    if let Callee::Table(symbol, ..) | Callee::Direct(symbol) = call.callee { Some(symbol) } else { None }
}

/// The case at each of its ends.
fn cases(switches: &Function) -> Vec<Symbol> {
    let mut cases = Vec::new();
    switches.body.walk(&mut |block| {
        if let End::TailCall(call) = &block.end {
            cases.extend(entry(call));
        }
    });
    cases
}

fn pays(switches: &Function, knowledge: &Knowledge) -> bool {
    let cases = cases(switches);
    let is_small = |&&case: &&Symbol| {
        knowledge.function(case).and_then(|it| it.template).is_some_and(|it| it.measure.size <= size::SMALL)
    };
    cases.len() <= FEW_CALLS || 2 * cases.iter().filter(is_small).count() >= cases.len()
}

/// Cases come last in their modules. This moves each small one up to just after what it mentions, so that the calls
/// in between can inline it.
pub fn hoist_cases(module: &mut Module) {
    let wanted: FxHashSet<Symbol> = module.switches.values().flat_map(cases).collect();
    if wanted.is_empty() {
        return;
    }
    let values = mentions::of_values(module);
    // For each function and slot so far, and for each item, the position after which it comes.
    let (mut defined, mut places) = (FxHashMap::<Mention, usize>::default(), Vec::new());
    for (position, item) in module.items.iter().enumerate() {
        let place = match item.definitions() {
            [case] if wanted.contains(&case.symbol) && size::is_at_most(&case.function, HOISTED_SIZE) => {
                let (mut pending, mut seen, mut place) = (Vec::new(), FxHashSet::default(), 0);
                mentions::in_code(&case.function.body, &mut |mention, _| pending.push(mention));
                while let Some(mention) = pending.pop() {
                    if module.switches.contains_key(&mention.symbol()) {
                        place = position;
                    } else if seen.insert(mention) {
                        place = place.max(defined.get(&mention).copied().unwrap_or_default());
                        pending.extend(values.get(&mention).into_iter().flatten());
                    }
                }
                place
            }
            _ => position,
        };
        places.push(place);
        for definition in item.definitions() {
            defined.insert(Mention::Static(definition.symbol), place);
            definition.function.body.walk_local(&mut |block| {
                for stmt in &block.stmts {
                    if let Stmt::Let { op: Op::SetGlobal(slot), .. } = stmt {
                        defined.insert(Mention::Slot(*slot), place);
                    }
                }
            });
        }
    }
    let mut items: Vec<(usize, Item)> = places.into_iter().zip(module.items.drain(..)).collect();
    items.sort_by_key(|(place, _)| *place);
    module.items = items.into_iter().map(|(_, item)| item).collect();
}
