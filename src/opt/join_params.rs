//! Improves the parameters of join points, whose every jump is in sight: drops those that never vary, passes
//! boxes and records as their parts, and finds those that are always tagged integers.

use rustc_hash::FxHashMap;

use super::knowledge::Knowledge;
use super::names::{Table, resolve};
use super::packing::{Packing, Survey};
use super::prune::Census;
use super::unit::Unit;
use crate::ir::{Atom, Atoms, Block, End, IrType, Join, Label, Rep, TypeTable, Var, Vars};

enum Plan {
    Keep,
    /// Every use becomes this atom.
    Drop(Atom),
    Tagged,
    /// With the parameter's type.
    Unpack(Packing, IrType),
}

pub fn run(unit: &mut Unit, knowledge: &Knowledge) -> bool {
    if unit.census.labels.is_empty() {
        return false;
    }
    let survey = Survey::of(&unit.function.body, knowledge);
    let plans = plan(&unit.function.body, &unit.census, &survey, &unit.supply.types);
    if plans.is_empty() {
        return false;
    }
    let Unit { function, supply, .. } = unit;
    let mut replaced: FxHashMap<Var, Atom> = FxHashMap::default();
    function.body.walk_mut(&mut |block| match &mut block.end {
        End::Jump(label, args) if let Some(plans) = plans.get(label) => {
            for (arg, plan) in std::mem::take(args).into_iter().zip(plans) {
                match plan {
                    Plan::Keep | Plan::Tagged => args.push(arg),
                    Plan::Drop(_) => {}
                    Plan::Unpack(packing, ty) => {
                        args.extend(survey.unpack(packing, (arg, *ty), &mut block.stmts, supply))
                    }
                }
            }
        }
        End::Join { join, .. } if let Some(plans) = plans.get(&join.label) => {
            let mut params = Vars::new();
            for (&param, plan) in join.params.iter().zip(plans) {
                match plan {
                    Plan::Keep => params.push(param),
                    Plan::Drop(value) => drop(replaced.insert(param, resolve(&replaced, *value))),
                    Plan::Tagged => {
                        let tagged = supply.copy(Var { rep: Rep::Tagged, ..param });
                        params.push(tagged);
                        replaced.insert(param, tagged.into());
                    }
                    Plan::Unpack(packing, ty) => {
                        let parts = packing.fresh_parts(*ty, supply);
                        join.body.stmts.insert(0, packing.pack(param, &parts));
                        params.extend(parts);
                    }
                }
            }
            join.params = params;
        }
        _ => {}
    });
    function.body.map_operands(&mut |atom| resolve(&replaced, atom));
    true
}

/// Plans for the join points that change.
fn plan(body: &Block, census: &Census, survey: &Survey, types: &TypeTable) -> FxHashMap<Label, Vec<Plan>> {
    let mut jumps: FxHashMap<Label, Vec<&Atoms>> = FxHashMap::default();
    let mut joins: Vec<(&Join, u32)> = Vec::new();
    // When each variable is bound. One bound before a join point, and in scope at a jump, is in scope there.
    let (mut bound, mut time): (Table<u32>, u32) = (Table::default(), 0);
    body.walk(&mut |block| {
        time += 1;
        block.for_each_binder(&mut |var| bound[var] = time);
        match &block.end {
            End::Jump(label, args) => jumps.entry(*label).or_default().push(args),
            End::Join { join, .. } if !census.label(join.label).is_handler => joins.push((join, time)),
            _ => {}
        }
    });
    let mut plans = FxHashMap::default();
    for (join, time) in joins {
        let Some(jumps) = jumps.get(&join.label) else { continue };
        let in_scope =
            |atom: Atom| atom.var().is_none_or(|var| bound[var] <= time && !join.params.contains(&var));
        let plan = |(index, &param): (usize, &Var)| {
            let args: Vec<Atom> =
                jumps.iter().map(|args| args[index]).filter(|&arg| arg != param.into()).collect();
            // The uses that neither take it apart nor pass it round the loop again.
            let usage = census.vars[param];
            let whole_uses = usage.uses - usage.openings - (jumps.len() - args.len()) as u32;
            match args[..] {
                _ if whole_uses + usage.openings == 0 => Plan::Drop(Atom::UNIT),
                [first, ..] if args.iter().all(|&arg| arg == first) && in_scope(first) => {
                    Plan::Drop(first.var().map_or(first, |var| Var { ty: param.ty, ..var }.into()))
                }
                _ if param.rep != Rep::Value => Plan::Keep,
                _ if args.iter().all(|arg| arg.rep() == Rep::Tagged) => Plan::Tagged,
                _ => unpacking(param, whole_uses, &args, survey, types)
                    .map_or(Plan::Keep, |packing| Plan::Unpack(packing, param.ty)),
            }
        };
        let planned: Vec<Plan> = join.params.iter().enumerate().map(plan).collect();
        if planned.iter().any(|plan| !matches!(plan, Plan::Keep)) {
            plans.insert(join.label, planned);
        }
    }
    plans
}

fn unpacking(
    param: Var,
    whole_uses: u32,
    args: &[Atom],
    survey: &Survey,
    types: &TypeTable,
) -> Option<Packing> {
    if !args.iter().any(|&arg| survey.is_allocated(arg)) {
        return None;
    }
    let built = survey.all_built(args).filter(|packing| packing.is_box() || whole_uses == 0);
    built.or_else(|| survey.opened(param, types).filter(|packing| packing.is_box() || whole_uses <= 1))
}
