//! Makes a passing closure in top-level code capture the slots that it reads. A slot that a function value reads
//! could never be emptied, whereas a capture goes when its closure does.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::knowledge::Knowledge;
use super::names::resolve;
use super::unit::Unit;
use crate::ir::{Atoms, Function, Loc, Op, Stmt, Symbol, Var};

pub fn run(unit: &mut Unit, knowledge: &Knowledge) -> bool {
    let Unit { function, supply, census, roots, stored, comparisons, symbol, .. } = unit;
    if roots.len() > *comparisons || census.functions == 0 || knowledge.is_permanent(*symbol) {
        return false;
    }
    let escapes = |var: Var| census.vars[var].uses > census.vars[var].direct_calls;
    let makes_value = |(var, function): &(Var, Function)| {
        let mut found = escapes(*var);
        function.body.walk(&mut |block| found |= block.functions().any(|inner| escapes(inner.0)));
        found && !stored.contains(var)
    };
    let mut replaced = FxHashMap::default();
    function.body.walk_local_mut(&mut |block| {
        for mut stmt in std::mem::take(&mut block.stmts) {
            let mut loaded: IndexMap<Symbol, Var, FxBuildHasher> = IndexMap::default();
            let mut stays = |stmt: &Stmt| match *stmt {
                Stmt::Let { var, op: Op::GetGlobal(slot), .. }
                    if knowledge.is_transient(slot) && !var.ty.is_bounded() =>
                {
                    let outer = *loaded.entry(slot).or_insert_with(|| supply.var(var.rep));
                    replaced.insert(var, outer.into());
                    false
                }
                _ => true,
            };
            if let Stmt::Functions(group) = &mut stmt
                && group.iter().any(makes_value)
            {
                for (_, function) in group {
                    function.body.walk_mut(&mut |inner| inner.stmts.retain(&mut stays));
                }
            }
            let load = |(slot, var)| Stmt::Let {
                var,
                op: Op::GetGlobal(slot),
                args: Atoms::new(),
                loc: Loc::default(),
            };
            block.stmts.extend(loaded.into_iter().map(load).chain([stmt]));
        }
    });
    function.body.map_operands(&mut |atom| resolve(&replaced, atom));
    !replaced.is_empty()
}
