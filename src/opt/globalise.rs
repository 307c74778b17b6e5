//! Moves what a top-level closure captures into slots of its own. The function is then closed, so that later
//! items and other modules call it directly and can inline it.
//!
//! Only closures that are themselves stored in a slot are treated so. A closed function that is passed on as a value
//! keeps its slots full for ever, so one that may be stays a closure if it captures anything large.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::knowledge::Knowledge;
use super::unit::Unit;
use crate::ir::{Atom, Atoms, End, Function, Holder, Item, Loc, Module, Op, Rep, Stmt, Symbol, Var};

/// The slots whose value, or a field of it, some code does more with than to call it or read its fields.
pub fn travelling(module: &Module) -> FxHashSet<Symbol> {
    let mut travelling = FxHashSet::default();
    let permanent: FxHashSet<_> = module.members().filter(|it| it.1).map(|it| it.0).collect();
    let definitions = module.items.iter().flat_map(Item::definitions);
    for definition in definitions.filter(|it| !permanent.contains(&it.symbol.module)) {
        let mut origins: FxHashMap<Var, Symbol> = FxHashMap::default();
        definition.function.body.walk(&mut |block| {
            let origin = |origins: &FxHashMap<Var, Symbol>, atom: Atom| {
                atom.var().filter(|var| !var.ty.is_bounded()).and_then(|var| origins.get(&var).copied())
            };
            for stmt in &block.stmts {
                match stmt {
                    Stmt::Let { var, op: Op::GetGlobal(slot), .. } => drop(origins.insert(*var, *slot)),
                    Stmt::Let { var, op: Op::Field(_, Holder::Record(_)), args, .. } => {
                        origins.extend(origin(&origins, args[0]).map(|slot| (*var, slot)))
                    }
                    Stmt::Let { args, .. } => {
                        travelling.extend(args.iter().filter_map(|&it| origin(&origins, it)))
                    }
                    Stmt::Call { .. } | Stmt::Functions(_) => {}
                }
            }
            travelling
                .extend(block.calls().flat_map(|call| &call.args).filter_map(|&it| origin(&origins, it)));
            if !matches!(block.end, End::TailCall(_)) {
                block.end.for_each_operand(&mut |atom| travelling.extend(origin(&origins, atom)));
            }
        });
    }
    travelling.retain(|slot| !permanent.contains(&slot.module));
    travelling
}

pub fn run(unit: &mut Unit, knowledge: &Knowledge) -> bool {
    let Unit { function, supply, slots, symbol, stored, .. } = unit;
    let declared: FxHashSet<Var> = function.body.functions().map(|(var, _)| *var).collect();
    if declared.is_empty() {
        return false;
    }
    let stmts = &mut function.body.stmts;
    let values: FxHashMap<Var, Var> = stmts.iter().flat_map(Stmt::results).map(|&var| (var, var)).collect();
    // Backwards, from the stores through records and functions to what these hold.
    let mut travellers: FxHashSet<Var> = FxHashSet::default();
    let mut moved: FxHashMap<Var, Symbol> = FxHashMap::default();
    for stmt in stmts.iter_mut().rev() {
        match stmt {
            Stmt::Let { op: Op::SetGlobal(slot), args, .. } => {
                stored.extend(args[0].var());
                travellers.extend(args[0].var().filter(|_| knowledge.travelling.contains(slot)));
            }
            Stmt::Let { var, op: Op::Record(_), args, .. } if stored.contains(var) => {
                stored.extend(args.iter().filter_map(|arg| arg.var()));
                let travels = travellers.contains(var);
                travellers.extend(args.iter().filter_map(|arg| arg.var()).filter(|_| travels));
            }
            Stmt::Functions(group)
                if group.iter().any(|(var, _)| travellers.contains(var))
                    && holds_much(group, &values, &declared) =>
            {
                group.iter().for_each(|(var, _)| _ = stored.remove(var));
            }
            Stmt::Functions(group) if group.iter().any(|(var, _)| stored.contains(var)) => {
                for (_, function) in group {
                    let mut loaded: IndexMap<Var, Var, FxBuildHasher> = IndexMap::default();
                    function.body.map_operands(&mut |atom| match atom {
                        Atom::Var(var) if values.contains_key(&var) && var.rep.is_uniform() => loaded
                            .entry(var)
                            .or_insert_with(|| supply.copy(values[&var]))
                            .seen_as(var.ty)
                            .into(),
                        _ => {
                            stored.extend(atom.var().filter(|var| declared.contains(var)));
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

/// Whether the functions may capture something large, of these values or by way of these other functions.
fn holds_much(group: &[(Var, Function)], values: &FxHashMap<Var, Var>, declared: &FxHashSet<Var>) -> bool {
    let own: FxHashSet<Var> = group.iter().map(|(var, _)| *var).collect();
    let is_large = |var: Var| {
        (values.contains_key(&var) && !var.ty.is_bounded())
            || (declared.contains(&var) && !own.contains(&var))
    };
    let mut found = false;
    for (_, function) in group {
        function.body.for_each_operand(&mut |atom| found |= atom.var().is_some_and(is_large));
    }
    found
}
