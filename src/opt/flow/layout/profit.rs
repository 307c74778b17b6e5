//! Judges whether unboxing a pool would save more allocations than it adds, by counting the places for each.

use rustc_hash::FxHashMap;

use super::plan::is_candidate;
use crate::ir::{Atom, Block, Callee, End, Holder, Op, Stmt, Var};
use crate::opt::flow::pools::PoolId;
use crate::opt::flow::{Program, ValueFlow};

/// How many allocations must go for each that is added.
const MARGIN: i32 = 2;

/// How a variable would get its value.
#[derive(Clone, Copy)]
enum Arrival {
    Made,
    InParts,
}

struct SiteCount<'a> {
    flow: &'a ValueFlow,
    keeps_results: &'a [bool],
    position: usize,
    /// Any other arrives as an object.
    arrivals: FxHashMap<Var, Arrival>,
    gains: FxHashMap<PoolId, i32>,
}

/// How many allocations each pool would be spared, where that is not none.
pub fn gains(program: &Program, flow: &ValueFlow, keeps_results: &[bool]) -> FxHashMap<PoolId, i32> {
    let mut tally = SiteCount {
        flow,
        keeps_results,
        position: 0,
        arrivals: FxHashMap::default(),
        gains: FxHashMap::default(),
    };
    let first_step = program.definitions.len() - program.steps;
    for (position, definition) in program.definitions.iter().enumerate() {
        let function = &definition.function;
        if position < first_step || function.body.has_loop() {
            tally.position = position;
            tally.arrivals.clear();
            tally.in_parts(&function.params, !flow.functions[position].is_pinned);
            function.body.walk_local(&mut |block| tally.block(block));
        }
    }
    tally.gains
}

impl SiteCount<'_> {
    fn candidate(&self, atom: Atom) -> Option<PoolId> {
        self.flow.pool_of(self.position, atom).filter(|&pool| is_candidate(self.flow.pools.get(pool)))
    }

    fn is_fixed(&self, atom: Atom) -> bool {
        self.flow.pool_of(self.position, atom).is_none_or(|pool| self.flow.pools.get(pool).is_fixed)
    }

    fn in_parts(&mut self, vars: &[Var], holds: bool) {
        self.arrivals.extend(vars.iter().filter(|_| holds).map(|&var| (var, Arrival::InParts)));
    }

    /// Values that go where only an object will do.
    fn boxed(&mut self, atoms: &[Atom], holds: bool) {
        for &atom in atoms.iter().filter(|_| holds) {
            if let Some(pool) = self.candidate(atom)
                && let Some(arrival) = atom.var().and_then(|var| self.arrivals.remove(&var))
            {
                *self.gains.entry(pool).or_default() -=
                    if matches!(arrival, Arrival::Made) { 1 } else { MARGIN };
            }
        }
    }

    fn callee(&self, callee: &Callee) -> Option<usize> {
        if let Callee::Direct(symbol) = callee { self.flow.positions.get(symbol).copied() } else { None }
    }

    fn block(&mut self, block: &Block) {
        for stmt in &block.stmts {
            match stmt {
                Stmt::Let { var, op, args, .. } => self.operation(*var, op, args),
                Stmt::Call { results, call } => self
                    .in_parts(results, self.callee(&call.callee).is_some_and(|it| !self.keeps_results[it])),
                Stmt::Functions(_) => {}
            }
        }
        for call in block.calls() {
            self.boxed(
                &call.args,
                self.callee(&call.callee).is_none_or(|it| self.flow.functions[it].is_pinned),
            );
        }
        match &block.end {
            End::Return(values) => self.boxed(values, self.keeps_results[self.position]),
            End::Join { join, .. } => self.in_parts(&join.params, true),
            _ => {}
        }
    }

    fn operation(&mut self, var: Var, op: &Op, args: &[Atom]) {
        match op {
            Op::Record(_) | Op::Unfinished(_) => {
                self.boxed(args, self.is_fixed(var.into()));
                if let Some(pool) = self.candidate(var.into()) {
                    *self.gains.entry(pool).or_default() += 1;
                    self.arrivals.insert(var, Arrival::Made);
                }
            }
            Op::Field(_, Holder::Closure(_)) => self.in_parts(&[var], true),
            Op::Field(..) | Op::Get(_) => self.in_parts(&[var], !self.is_fixed(args[0])),
            Op::Set(_) => self.boxed(args, self.is_fixed(args[0])),
            // These run once for each of many objects, or hold parts.
            Op::NewArray(_) | Op::SetGlobal(_) | Op::Closure(_) | Op::Cast => {}
            _ => self.boxed(args, true),
        }
    }
}
