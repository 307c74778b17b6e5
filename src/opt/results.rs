//! Splits a function into a worker, which returns a real, a tuple or a small constructed value as its parts, and a
//! wrapper that puts these together. Inlined where the result is taken apart, the wrapper vanishes.
//!
//! Functions that tail-call each other are split together or not at all, so their tail calls stay jumps. A call from
//! any other function may stop being a tail call: no chain of them leads back to it, so the frame is soon gone.

use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::knowledge::Knowledge;
use super::names::{Supply, atoms};
use super::outcomes::{self, Protocol};
use super::packing::Survey;
use super::unit::Unit;
use super::workers;
use crate::ir::{
    Atom, Block, Call, Callee, Convention, End, Function, IrType, Op, Rep, Sort, Stmt, Var, Vars,
};

/// The ways in which a function ends.
struct Exits {
    ty: IrType,
    values: Vec<Atom>,
    /// The functions whose results it passes on, by a tail call or not.
    callees: Vec<Var>,
    /// Whether later items may call it.
    is_root: bool,
}

type Candidates = IndexMap<Var, Exits, FxBuildHasher>;

/// The worker of each function that is split, and which protocol it keeps.
type Workers = FxHashMap<Var, (Var, usize)>;

pub fn run(unit: &mut Unit, knowledge: &Knowledge) -> bool {
    let Unit { function, supply, census, roots, .. } = unit;
    let roots = workers::by_var(roots);
    let mut candidates = Candidates::default();
    function.body.walk(&mut |block| {
        for (var, function) in block.functions() {
            let root = roots.get(var).copied();
            if function.results[..] == [Rep::Value]
                && outcomes::may_have_parts(function.returns, &supply.types)
                && workers::may_split(function, census.vars[*var], root)
            {
                candidates.extend(
                    exits(function, root.is_some() || census.vars[*var].is_stored).map(|exits| (*var, exits)),
                );
            }
        }
    });
    if candidates.is_empty() {
        return false;
    }
    let survey = Survey::of(&function.body, knowledge);
    keep_closed(&mut candidates, |exits| outcomes::are_at_hand(&exits.values, exits.ty, &survey, census));
    let examined = if candidates.is_empty() { FxHashSet::default() } else { examined(&function.body) };

    let (mut protocols, mut workers) = (Vec::new(), Workers::default());
    for members in classes(&candidates) {
        let ty = candidates[&members[0]].ty;
        let values: Vec<Atom> = members.iter().flat_map(|it| &candidates[it].values).copied().collect();
        let Some(protocol) = Protocol::of(&values, ty, &survey, census, &supply.types) else { continue };
        // A datatype's value is more often kept whole than a tuple is, unless it tells success from failure.
        let pays =
            |member: &Var| examined.contains(member) || (candidates[member].is_root && protocol.has_choice());
        if ty.sort != Sort::Data || members.iter().any(pays) {
            workers.extend(members.iter().map(|&member| (member, (supply.copy(member), protocols.len()))));
            protocols.push(protocol);
        }
    }
    if workers.is_empty() {
        return false;
    }
    function.body.walk_mut(&mut |block| {
        for stmt in &mut block.stmts {
            let Stmt::Functions(group) = stmt else { continue };
            for position in 0..group.len() {
                if let (var, function) = &mut group[position]
                    && let Some(&(worker, class)) = workers.get(var)
                {
                    let function = split(function, worker, (&protocols[class], &workers), &survey, supply);
                    group.push((worker, function));
                }
            }
        }
    });
    true
}

/// The local function that gives each result of a call.
fn sources(body: &Block) -> FxHashMap<Var, Var> {
    let mut sources = FxHashMap::default();
    body.walk_local(&mut |block| {
        for stmt in &block.stmts {
            if let Stmt::Call { results, call: Call { callee: Callee::Local(callee), .. } } = stmt
                && let [result] = results[..]
            {
                sources.insert(result, *callee);
            }
        }
    });
    sources
}

/// There are none to plan for if it makes a tail call out of the item.
fn exits(function: &Function, is_root: bool) -> Option<Exits> {
    let mut exits = Exits { ty: function.returns, values: Vec::new(), callees: Vec::new(), is_root };
    let mut stays = true;
    function.body.walk_local(&mut |block| match &block.end {
        End::Return(values) => exits.values.push(values[0]),
        End::TailCall(Call { callee: Callee::Local(callee), .. }) => exits.callees.push(*callee),
        End::TailCall(_) => stays = false,
        _ => {}
    });
    // A box is opened whatever made it.
    if stays && exits.ty.unboxed().is_uniform() {
        let sources = sources(&function.body);
        let source = |value: &Atom| sources.get(&value.var()?).copied();
        exits.callees.extend(exits.values.iter().filter_map(source));
        exits.values.retain(|value| source(value).is_none());
    }
    stays.then_some(exits)
}

/// Keeps those that are fit, and pass on only the results of others that are kept and have their type.
fn keep_closed(candidates: &mut Candidates, is_fit: impl Fn(&Exits) -> bool) {
    let mut callers: FxHashMap<Var, Vec<Var>> = FxHashMap::default();
    let mut pending = Vec::new();
    for (&var, exits) in &*candidates {
        exits.callees.iter().for_each(|&callee| callers.entry(callee).or_default().push(var));
        let is_alike =
            |callee| candidates.get(callee).is_some_and(|it| it.ty == exits.ty && !it.ty.is_opaque());
        pending.extend((!exits.callees.iter().all(is_alike) || !is_fit(exits)).then_some(var));
    }
    let mut dropped = FxHashSet::default();
    while let Some(var) = pending.pop() {
        dropped.insert(var);
        pending.extend(callers.remove(&var).into_iter().flatten());
    }
    candidates.retain(|var, _| !dropped.contains(var));
}

/// The sets of functions that pass on each other's results.
fn classes(candidates: &Candidates) -> Vec<Vec<Var>> {
    let mut sets = UnionFind::new(candidates.len());
    for (index, exits) in candidates.values().enumerate() {
        exits
            .callees
            .iter()
            .filter_map(|it| candidates.get_index_of(it))
            .for_each(|it| _ = sets.union(index, it));
    }
    let mut classes = vec![Vec::new(); candidates.len()];
    candidates.keys().enumerate().for_each(|(index, &var)| classes[sets.find_mut(index)].push(var));
    classes.retain(|members| !members.is_empty());
    classes
}

/// The local functions that have a result of theirs tested or taken apart.
fn examined(body: &Block) -> FxHashSet<Var> {
    let (mut results, mut examined) = (FxHashMap::default(), FxHashSet::default());
    body.walk(&mut |block| {
        for stmt in &block.stmts {
            match stmt {
                Stmt::Call { results: vars, call: Call { callee: Callee::Local(callee), .. } } => {
                    results.extend(vars.first().map(|&var| (Atom::Var(var), *callee)))
                }
                Stmt::Let { op: Op::Field(..) | Op::Tag | Op::IsTagged, args, .. } => {
                    examined.extend(results.get(&args[0]))
                }
                _ => {}
            }
        }
        if let End::Switch { on, .. } = &block.end {
            examined.extend(results.get(on));
        }
    });
    examined
}

/// Makes `function` the wrapper, and returns the worker.
fn split(
    function: &mut Function,
    worker: Var,
    (protocol, workers): (&Protocol, &Workers),
    survey: &Survey,
    supply: &mut Supply,
) -> Function {
    let (mut body, ty) = (std::mem::take(&mut function.body), function.returns);
    // The results that it passes on keep their parts at hand.
    let mut passed_on: FxHashMap<Var, Vars> = FxHashMap::default();
    if ty.unboxed().is_uniform() {
        let sources = sources(&body);
        body.walk_local(&mut |block| {
            if let End::Return(values) = &block.end
                && let Some(var) = values[0].var().filter(|var| sources.contains_key(var))
            {
                passed_on.entry(var).or_insert_with(|| protocol.fresh_parts(supply));
            }
        });
    }
    let redirect = |call: &mut Call| {
        if let Callee::Local(callee) = &mut call.callee {
            *callee = workers[callee].0;
        }
    };
    body.walk_local_mut(&mut |block| {
        for mut stmt in std::mem::take(&mut block.stmts) {
            if let Stmt::Call { results, call } = &mut stmt
                && let Some(parts) = results.first().and_then(|result| passed_on.get(result))
            {
                let (results, loc) = (std::mem::replace(results, parts.clone()), call.loc);
                redirect(call);
                let params = supply.like(parts);
                let body = protocol.pack(&params, ty, supply);
                let packer =
                    Function::new(function.name, Convention::Direct, params, &[Rep::Value], body, loc);
                let var = supply.typed(Rep::Value, packer.ty);
                let call = Call { callee: Callee::Local(var), args: atoms(parts), instance: packer.ty, loc };
                block.stmts.extend([
                    stmt,
                    Stmt::Functions(vec![(var, packer)]),
                    Stmt::Call { results, call },
                ]);
            } else {
                block.stmts.push(stmt);
            }
        }
        match &mut block.end {
            End::TailCall(call) => redirect(call),
            End::Return(values) => {
                *values = match values[0].var().and_then(|var| passed_on.get(&var)) {
                    Some(parts) => atoms(parts),
                    None => protocol.unpack(values[0].seen_as(ty), survey, &mut block.stmts, supply),
                }
            }
            _ => {}
        }
    });
    let parts = protocol.fresh_parts(supply);
    let results = parts.iter().map(|part| part.rep).collect();
    let inner =
        Function { convention: Convention::Direct, results, returns: IrType::ANY, body, ..function.clone() };
    function.params = supply.like(&function.params);
    let args = atoms(&function.params);
    let call = Call { callee: Callee::Local(worker), args, instance: function.ty, loc: Default::default() };
    (function.body, function.wrapper) = (protocol.pack(&parts, ty, supply), true);
    function.body.stmts.insert(0, Stmt::Call { results: parts, call });
    inner
}
