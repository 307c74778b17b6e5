//! Moves what a top-level closure captures into slots of its own. The function is then closed, so that later
//! items and other modules call it directly and can inline it.
//!
//! Only closures that are themselves stored in a slot are treated so: their captures live for ever anyway.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::unit::Unit;
use crate::ir::{Atom, Atoms, Loc, Op, Rep, Stmt, Symbol, Var};

pub fn run(unit: &mut Unit) -> bool {
    let Unit { function, supply, slots, symbol, .. } = unit;
    let declared: FxHashSet<Var> = function.body.functions().map(|(var, _)| *var).collect();
    if declared.is_empty() {
        return false;
    }
    let stmts = &mut function.body.stmts;
    let values: FxHashMap<Var, Var> = stmts.iter().flat_map(Stmt::results).map(|&var| (var, var)).collect();
    // Backwards, from the stores through records and functions to what these hold.
    let mut immortal: FxHashSet<Var> = FxHashSet::default();
    let mut moved: FxHashMap<Var, Symbol> = FxHashMap::default();
    for stmt in stmts.iter_mut().rev() {
        match stmt {
            Stmt::Let { op: Op::SetGlobal(_), args, .. } => immortal.extend(args[0].var()),
            Stmt::Let { var, op: Op::Record(_), args, .. } if immortal.contains(var) => {
                immortal.extend(args.iter().filter_map(|arg| arg.var()));
            }
            Stmt::Functions(group) if group.iter().any(|(var, _)| immortal.contains(var)) => {
                for (_, function) in group {
                    let mut loaded: IndexMap<Var, Var, FxBuildHasher> = IndexMap::default();
                    function.body.map_operands(&mut |atom| match atom {
                        Atom::Var(var) if values.contains_key(&var) && var.rep.is_uniform() => loaded
                            .entry(var)
                            .or_insert_with(|| supply.copy(values[&var]))
                            .seen_as(var.ty)
                            .into(),
                        _ => {
                            immortal.extend(atom.var().filter(|var| declared.contains(var)));
                            atom
                        }
                    });
                    for (captured, var) in loaded {
                        let slot = *moved.entry(captured).or_insert_with(|| {
                            slots.push(symbol.derived(&format!("captured{}", slots.len())));
                            slots[slots.len() - 1]
                        });
                        let load = Stmt::Let {
                            var,
                            op: Op::GetGlobal(slot),
                            args: Atoms::new(),
                            loc: Loc::default(),
                        };
                        function.body.stmts.insert(0, load);
                    }
                }
            }
            _ => {}
        }
    }
    for stmt in std::mem::take(stmts) {
        let bound = stmt.results().to_vec();
        stmts.push(stmt);
        for (value, &slot) in bound.into_iter().filter_map(|var| Some((var, moved.get(&var)?))) {
            let (var, args) = (supply.var(Rep::Tagged), Atoms::from_slice(&[value.into()]));
            stmts.push(Stmt::Let { var, op: Op::SetGlobal(slot), args, loc: Loc::default() });
        }
    }
    !moved.is_empty()
}
