//! Optimises first-order definitions once more, callees first, after the flow analysis has changed them.
//!
//! Nothing that was learnt before is used. An earlier copy of a function could make closures or objects that the
//! analysis has not seen.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

use super::{Program, take_closure_as_parameter};
use crate::ir::{
    Atom, Atoms, Block, Builder, Call, Callee, Convention, Definition, End, Function, IrType, Item, Loc, Op,
    Rep, Sort, Stmt, Symbol, TypeTable,
};
use crate::opt::knowledge::{Knowledge, Known};
use crate::opt::mentions::{self, Mention};
use crate::opt::names::{Renamer, Supply};
use crate::opt::{Optimiser, Options, Trace};

/// How a program uses one of its definitions.
#[derive(Clone, Default)]
struct Callers {
    /// Their positions, once for each call.
    positions: Vec<usize>,
    /// Whether anything but a call mentions it.
    is_held: bool,
}

pub fn run(program: &mut Program, changed: &[bool], options: Options, trace: &mut Trace) {
    let (callers, edges) = survey(program);
    let first_step = program.definitions.len() - program.steps;
    let mut guests = vec![Vec::new(); changed.len()];
    let mut graph = DiGraph::<(), ()>::with_capacity(changed.len(), edges.len());
    changed.iter().for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(
        edges.into_iter().filter(|&(from, to)| changed[from as usize] && changed[to as usize]),
    );
    let mut is_guest = vec![false; changed.len()];
    for (position, Callers { positions, is_held }) in callers.iter().enumerate().take(first_step) {
        if let [host] = positions[..]
            && !is_held
            && host != position
            && changed[position]
            && changed[host]
            && !program.definitions[host].function.wrapper
            && Known::of(&program.definitions[position].function, true).always_raises.is_none()
        {
            guests[host].push(position);
            is_guest[position] = true;
        }
    }

    let mut closures = FxHashSet::default();
    let mut exported = FxHashSet::default();
    for (position, definition) in program.definitions.iter_mut().enumerate().filter(|it| changed[it.0]) {
        exported.extend(definition.exported.then_some(definition.symbol));
        // Wrappers are always inlined, and these may now call each other in a ring.
        definition.function.wrapper = false;
        let has_captures = definition.function.has_captures();
        if has_captures {
            closures.insert(definition.symbol);
            take_closure_as_parameter(&mut definition.function);
        }
        // An exported function keeps its body under its own name, which suits one that is only a value.
        definition.exported |= has_captures || callers[position].positions.is_empty();
        apply_in_steps(&mut definition.function, &program.module.types);
    }

    let knowledge = Knowledge::new(program.module, &|_| None);
    let mut optimiser = Optimiser::new(program.module, knowledge, options);
    let mut waiting = Waiting { definitions: program.definitions.drain(..).map(Some).collect(), guests };
    for group in kosaraju_scc(&graph) {
        let mut members: Vec<usize> = group.iter().map(|node| node.index()).collect();
        members.retain(|&position| changed[position] && position < first_step && !is_guest[position]);
        members.sort_unstable();
        if !members.is_empty() {
            let members = members.iter().map(|&it| waiting.take(it));
            optimiser.item(Item::Functions(members.collect()), &mut program.module.types);
        }
    }
    for (position, &is_changed) in changed.iter().enumerate().skip(first_step) {
        let step = waiting.take(position);
        if is_changed {
            optimiser.item(Item::Init(Box::new(step)), &mut program.module.types);
        } else {
            optimiser.output.initialisers.push(step);
        }
    }

    let Optimiser { knowledge, mut output, trace: mut passes, .. } = optimiser;
    trace.append(&mut passes);
    output.settle(program.module, &knowledge);
    for definition in output.definitions.iter_mut().chain(&mut output.initialisers) {
        definition.exported = exported.contains(&definition.symbol);
        if closures.contains(&definition.symbol) {
            name_own_closure(&mut definition.function);
        }
    }
    program.steps = output.initialisers.len();
    program.definitions.extend(
        waiting.definitions.into_iter().flatten().chain(output.definitions).chain(output.initialisers),
    );
}

/// Also gives the edges from each definition to those that it mentions.
fn survey(program: &Program) -> (Vec<Callers>, Vec<(u32, u32)>) {
    let positions: FxHashMap<Symbol, usize> =
        program.definitions.iter().map(|it| it.symbol).zip(0..).collect();
    let position = |mention: Mention| positions.get(&mention.function()?).copied();
    let (mut callers, mut edges) = (vec![Callers::default(); positions.len()], Vec::new());
    for held in
        program.entries().into_iter().chain(mentions::of_values(program.module).into_values().flatten())
    {
        position(held).into_iter().for_each(|held| callers[held].is_held = true);
    }
    for (from, definition) in program.definitions.iter().enumerate() {
        mentions::in_code(&definition.function.body, &mut |mention, is_call| {
            let Some(to) = position(mention) else { return };
            callers[to].positions.extend(is_call.then_some(from));
            callers[to].is_held |= !is_call;
            // A closure with captures is never known where it is applied.
            if is_call || !program.definitions[to].function.has_captures() {
                edges.push((from as u32, to as u32));
            }
        });
    }
    (callers, edges)
}

/// The definitions that are still to be optimised.
struct Waiting {
    definitions: Vec<Option<Definition>>,
    /// For each, the positions of those that nothing else calls.
    guests: Vec<Vec<usize>>,
}

impl Waiting {
    /// Takes a definition, with its guests as local functions, so that they are inlined.
    fn take(&mut self, position: usize) -> Definition {
        let mut host = self.definitions[position].take().expect("it is taken once");
        if !self.guests[position].is_empty() {
            self.lodge(position, &mut host.function, Loc::default(), &mut Supply::default());
        }
        host
    }

    /// Code that has no lines, as in the Basis, takes that of its call.
    fn lodge(&mut self, position: usize, host: &mut Function, call: Loc, supply: &mut Supply) {
        Renamer::new(supply, call).function(host);
        let guest = |&at: &usize| self.definitions[at].take().map(|it| (it.symbol, (at, it.function)));
        let mut guests: FxHashMap<_, _> = self.guests[position].iter().filter_map(guest).collect();
        let mut declarations = Vec::new();
        host.body.walk_local_mut(&mut |block| {
            for call in block.calls_mut() {
                if let Callee::Direct(symbol) = call.callee
                    && let Some((position, mut guest)) = guests.remove(&symbol)
                {
                    let var = supply.typed(Rep::Value, guest.ty);
                    self.lodge(position, &mut guest, call.loc, supply);
                    declarations.push(Stmt::Functions(vec![(var, guest)]));
                    call.callee = Callee::Local(var);
                }
            }
        });
        host.body.stmts.splice(0..0, declarations);
    }
}

/// Gives each curried argument a call of its own, as the passes expect.
fn apply_in_steps(function: &mut Function, types: &TypeTable) {
    let mut builder = Builder::within(function);
    let mut split = |call: &mut Call, out: &mut Vec<Stmt>| {
        let Callee::Curried(mut applied) = call.callee else { return };
        let last = call.args.pop().expect("a call has an argument");
        for argument in std::mem::replace(&mut call.args, smallvec![last]) {
            let ty = types.part(call.instance, 1).or(IrType::some(Sort::Function, 0));
            let result = builder.typed_var(Rep::Value, ty);
            let step = Call { callee: Callee::Value(applied), args: smallvec![argument], ..call.clone() };
            out.push(Stmt::Call { results: smallvec![result], call: step });
            (applied, call.instance) = (Atom::Var(result), ty);
        }
        call.callee = Callee::Value(applied);
    };
    function.body.walk_local_mut(&mut |block: &mut Block| {
        if !block.calls().any(|call| matches!(call.callee, Callee::Curried(_))) {
            return;
        }
        for mut stmt in std::mem::take(&mut block.stmts) {
            if let Stmt::Call { call, .. } = &mut stmt {
                split(call, &mut block.stmts);
            }
            block.stmts.push(stmt);
        }
        if let End::TailCall(call) = &mut block.end {
            split(call, &mut block.stmts);
        }
    });
}

/// The reverse of `take_closure_as_parameter`.
fn name_own_closure(function: &mut Function) {
    let var = function.params.pop().expect("its last parameter is its closure");
    function.convention = Convention::Closure;
    function
        .body
        .stmts
        .insert(0, Stmt::Let { var, op: Op::OwnClosure, args: Atoms::new(), loc: function.loc });
}
