//! Inlines the small members of a recursive group into the others. That saves their calls, and what is left often calls
//! only itself, which the passes for loops and static arguments need.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Renamer, Supply};
use super::size;
use super::unit::Unit;
use crate::ir::{Callee, Function, Stmt, Var};

/// The most that one member's copies may add to a group.
const MAX_GROWTH: u32 = 60;

pub fn run(unit: &mut Unit) -> bool {
    let Unit { function, supply, budget, .. } = unit;
    let mut changed = false;
    function.body.walk_mut(&mut |block| {
        for stmt in &mut block.stmts {
            if let Stmt::Functions(group) = stmt
                && group.len() > 1
                && *budget > 0
            {
                changed |= untie(group, supply);
            }
        }
    });
    changed
}

fn untie(group: &mut Vec<(Var, Function)>, supply: &mut Supply) -> bool {
    let mut calls: FxHashMap<Var, u32> = group.iter().map(|(var, _)| (*var, 0)).collect();
    let mut callees: Vec<Vec<Var>> = vec![Vec::new(); group.len()];
    // A copy is a wrapper, and those must not call each other in a ring.
    let mut barred: FxHashSet<Var> = FxHashSet::default();
    for ((own, function), callees) in group.iter().zip(&mut callees) {
        function.body.walk(&mut |block| {
            for call in block.calls() {
                if let Callee::Local(var) = call.callee
                    && let Some(count) = calls.get_mut(&var)
                {
                    *count += 1;
                    callees.push(var);
                }
            }
        });
        if function.wrapper {
            barred.extend(callees.iter().chain([own]));
        }
    }
    let mut copies: FxHashMap<Var, Var> = FxHashMap::default();
    for (position, callees) in callees.iter().enumerate() {
        let (own, function) = &group[position];
        if calls[own] > 0
            && !barred.contains(own)
            && callees.iter().all(|callee| callee != own && !copies.contains_key(callee))
            && size::is_at_most(function, MAX_GROWTH / calls[own])
        {
            barred.extend(callees);
            let (var, mut copy) = (supply.copy(*own), Function { wrapper: true, ..function.clone() });
            Renamer::new(supply, function.loc).function(&mut copy);
            copies.insert(*own, var);
            group.push((var, copy));
        }
    }
    for (_, function) in group.iter_mut().filter(|_| !copies.is_empty()) {
        function.body.walk_mut(&mut |block| {
            for call in block.calls_mut() {
                if let Callee::Local(var) = &mut call.callee {
                    *var = *copies.get(var).unwrap_or(var);
                }
            }
        });
    }
    !copies.is_empty()
}
