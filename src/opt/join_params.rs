//! Improves the parameters of join points, whose every jump is in sight: drops those that never vary, passes
//! boxes and records as their parts, and finds those that are always tagged integers.

use rustc_hash::FxHashMap;

use super::knowledge::Knowledge;
use super::names::Table;
use super::packing::{Packing, Survey};
use super::prune::Census;
use super::unit::Unit;
use crate::ir::{Atom, Atoms, Block, End, Join, Label, Rep, Var, Vars};

enum Plan {
    Keep,
    /// Every use becomes this atom.
    Drop(Atom),
    Tagged,
    Unpack {
        packing: Packing,
        is_tuple: bool,
    },
}

pub fn run(unit: &mut Unit, knowledge: &Knowledge) -> bool {
    if unit.census.labels.is_empty() {
        return false;
    }
    let plans = plan(&unit.function.body, &unit.census, &Survey::of(&unit.function.body, knowledge));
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
                    Plan::Unpack { packing, is_tuple } => {
                        args.extend(packing.unpack(arg, *is_tuple, &mut block.stmts, supply))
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
                        let tagged = supply.var(Rep::Tagged);
                        params.push(tagged);
                        replaced.insert(param, tagged.into());
                    }
                    Plan::Unpack { packing, .. } => {
                        let parts = packing.fresh_parts(supply);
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

fn resolve(replaced: &FxHashMap<Var, Atom>, atom: Atom) -> Atom {
    atom.var().and_then(|var| replaced.get(&var)).copied().unwrap_or(atom)
}

/// Plans for the join points that change.
fn plan(body: &Block, census: &Census, survey: &Survey) -> FxHashMap<Label, Vec<Plan>> {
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
                [first, ..] if args.iter().all(|&arg| arg == first) && in_scope(first) => Plan::Drop(first),
                _ if param.rep != Rep::Value => Plan::Keep,
                _ if args.iter().all(|arg| arg.rep() == Rep::Tagged) => Plan::Tagged,
                _ => unpacking(param, whole_uses, &args, survey),
            }
        };
        let planned: Vec<Plan> = join.params.iter().enumerate().map(plan).collect();
        if planned.iter().any(|plan| !matches!(plan, Plan::Keep)) {
            plans.insert(join.label, planned);
        }
    }
    plans
}

fn unpacking(param: Var, whole_uses: u32, args: &[Atom], survey: &Survey) -> Plan {
    let is_allocated = |arg: &Atom| arg.var().is_some() && survey.built(*arg).is_some();
    if !args.iter().any(is_allocated) {
        return Plan::Keep;
    }
    match (survey.opened(param), survey.all_built(args.iter().copied())) {
        (Some(packing @ Packing::Boxed(_)), _) => Plan::Unpack { packing: packing.clone(), is_tuple: false },
        (_, Some(packing @ Packing::Boxed(_))) => Plan::Unpack { packing, is_tuple: false },
        (_, Some(packing)) if whole_uses == 0 => Plan::Unpack { packing, is_tuple: false },
        (Some(packing), _) if whole_uses <= 1 => Plan::Unpack { packing: packing.clone(), is_tuple: true },
        _ => Plan::Keep,
    }
}
