//! Splits a function into a worker, which takes reals and tuples as their parts, and a wrapper
//! that known calls inline.

use rustc_hash::FxHashMap;

use super::knowledge::Knowledge;
use super::names::Supply;
use super::packing::{Packing, Survey};
use super::prune::{Census, Usage};
use super::size;
use super::unit::{Root, Unit};
use crate::ir::{
    Atoms, Block, Call, Callee, Convention, End, Function, MAX_SPREAD, Stmt, TypeTable, Var, Vars,
};

/// Flattening a tuple stops short of more parameters than this.
const MAX_PARAMS: usize = 8;

pub fn run(unit: &mut Unit, knowledge: &Knowledge) -> bool {
    let Unit { function, supply, census, roots, .. } = unit;
    if census.functions == 0 {
        return false;
    }
    let survey = Survey::of(&function.body, knowledge);
    let roots = by_var(roots);
    let mut changed = false;
    function.body.walk_mut(&mut |block| {
        for stmt in &mut block.stmts {
            let Stmt::Functions(group) = stmt else { continue };
            let mut workers = Vec::new();
            for (var, function) in group.iter_mut() {
                if may_split(function, census.vars[*var], roots.get(var).copied()) {
                    workers.extend(split(*var, function, census, &survey, supply));
                }
            }
            changed |= !workers.is_empty();
            group.extend(workers);
        }
    });
    changed
}

pub fn by_var(roots: &[Root]) -> FxHashMap<Var, Root> {
    roots.iter().map(|&root| (root.var, root)).collect()
}

/// Whether calls would inline a wrapper, and will not inline the whole.
pub fn may_split(function: &Function, usage: Usage, root: Option<Root>) -> bool {
    // A case is entered from its dispatcher, which cannot inline a wrapper.
    let is_case = root.is_some_and(|root| root.exported);
    let has_calls = usage.calls > 1
        || root.is_some()
        || usage.is_stored
        || (usage.calls == 1 && (usage.uses > 1 || usage.is_pinned));
    has_calls
        && !function.wrapper
        && !is_case
        && (usage.is_recursive || !size::is_at_most(function, size::SMALL))
}

/// Makes `function` the wrapper and returns the worker, if that gains anything.
fn split(
    own: Var,
    function: &mut Function,
    census: &Census,
    survey: &Survey,
    supply: &mut Supply,
) -> Option<(Var, Function)> {
    let packings = param_packings(own, function, census, survey, &supply.types);
    let is_wide = function.convention == Convention::Closure && function.params.len() > MAX_SPREAD;
    if packings.iter().all(Option::is_none) && !is_wide {
        return None;
    }
    let (worker_var, body) = (supply.copy(own), std::mem::take(&mut function.body));
    let mut worker =
        Function { convention: Convention::Direct, params: Vars::new(), body, ..function.clone() };
    let (mut stmts, mut args) = (Vec::new(), Atoms::new());
    for (param, packing) in function.params.iter_mut().zip(&packings) {
        let inner = std::mem::replace(param, supply.copy(*param));
        let Some(packing) = packing else {
            worker.params.push(inner);
            args.push((*param).into());
            continue;
        };
        let parts = packing.fresh_parts(param.ty, supply);
        worker.body.stmts.insert(0, packing.pack(inner, &parts));
        worker.params.extend(parts);
        args.extend(survey.unpack(packing, ((*param).into(), param.ty), &mut stmts, supply));
    }
    let call =
        Call { callee: Callee::Local(worker_var), args, instance: function.ty, loc: Default::default() };
    (function.body, function.wrapper) = (Block { stmts, end: End::TailCall(call) }, true);
    Some((worker_var, worker))
}

fn param_packings(
    own: Var,
    function: &Function,
    census: &Census,
    survey: &Survey,
    types: &TypeTable,
) -> Vec<Option<Packing>> {
    let mut count = function.params.len();
    let packing = |(index, &param): (usize, &Var)| {
        let packing = survey.opened(param, types)?;
        if !packing.is_box() {
            let mut passed_on = 0;
            function.body.walk(&mut |block| {
                let recursive =
                    block.calls().filter(|call| matches!(call.callee, Callee::Local(var) if var == own));
                passed_on += recursive.filter(|call| call.args[index] == param.into()).count() as u32;
            });
            let usage = census.vars[param];
            if usage.uses > usage.openings + passed_on || count + packing.parts.len() > MAX_PARAMS + 1 {
                return None;
            }
            count += packing.parts.len() - 1;
        }
        Some(packing)
    };
    function.params.iter().enumerate().map(packing).collect()
}
