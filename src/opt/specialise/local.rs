//! Copies a local polymorphic function for the types at which it is called. The copies join its group.

use rustc_hash::FxHashMap;

use super::variables::{self, Appetite};
use crate::ir::{Block, Callee, End, Function, IrType, Loc, Stmt, Var};
use crate::opt::knowledge::Knowledge;
use crate::opt::names::{Renamer, Supply};
use crate::opt::unit::Unit;

type Members = Vec<(Var, Function)>;

pub fn run(unit: &mut Unit, knowledge: &Knowledge) -> bool {
    let Unit { function, supply, budget, census, .. } = unit;
    let mut instances = instances(&function.body);
    instances.retain(|&var, _| !census.vars[var].is_pinned);
    if instances.is_empty() {
        return false;
    }
    let mut copies: FxHashMap<(Var, IrType), Var> = FxHashMap::default();
    function.body.walk_mut(&mut |block| {
        for stmt in &mut block.stmts {
            let Stmt::Functions(group) = stmt else { continue };
            if !group.iter().any(|(var, _)| instances.contains_key(var)) {
                continue;
            }
            let appetite = Appetite { knowledge, types: &supply.types };
            let Some((variables, size)) = appetite.variables(group.iter().map(|it| &it.1)) else { continue };
            let mut made: Vec<(Vec<IrType>, Members)> = Vec::new();
            for (position, (var, function)) in group.iter().enumerate() {
                for &instance in instances.get(var).into_iter().flatten() {
                    let Some(wanted) = variables::arguments(&variables, function.ty, instance, &supply.types)
                    else {
                        continue;
                    };
                    if !made.iter().any(|it| it.0 == wanted)
                        && let Some(left) = budget.checked_sub(1 + size as usize)
                    {
                        *budget = left;
                        made.push((wanted.clone(), copy(group, &variables, &wanted, supply)));
                    }
                    let found = made.iter().find(|it| it.0 == wanted);
                    copies.extend(found.map(|(_, members)| ((*var, instance), members[position].0)));
                }
            }
            group.extend(made.into_iter().flat_map(|(_, members)| members));
        }
    });
    function.body.walk_mut(&mut |block| {
        for call in block.calls_mut() {
            if let Callee::Local(var) = &mut call.callee {
                *var = copies.get(&(*var, call.instance)).copied().unwrap_or(*var);
            }
        }
    });
    !copies.is_empty()
}

/// For each polymorphic function, the other types at which it is called.
fn instances(body: &Block) -> FxHashMap<Var, Vec<IrType>> {
    let (mut schemes, mut instances) = (FxHashMap::default(), FxHashMap::<Var, Vec<IrType>>::default());
    body.walk(&mut |block| {
        schemes.extend(block.functions().filter(|it| it.1.ty.is_generic()).map(|(var, it)| (*var, it.ty)));
        for call in block.calls() {
            if let Callee::Local(var) = call.callee
                && schemes.get(&var).is_some_and(|&scheme| scheme != call.instance)
            {
                instances.entry(var).or_default().push(call.instance);
            }
        }
    });
    instances
}

fn copy(group: &Members, variables: &[IrType], arguments: &[IrType], supply: &mut Supply) -> Members {
    let mut block = Block { stmts: vec![Stmt::Functions(group.clone())], end: End::Unreachable };
    Renamer::new(supply, Loc::default()).block(&mut block);
    let Some(Stmt::Functions(mut members)) = block.stmts.pop() else { unreachable!("it was put there") };
    let mut substitution = variables::substitution(variables, arguments);
    for (var, function) in &mut members {
        function.map_types(&mut |ty| supply.types.substitute(ty, &mut substitution, false));
        var.ty = function.ty;
    }
    members
}
