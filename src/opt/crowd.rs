//! Moves the long-lived variables of a function that has very many at once into an array.
//!
//! Each call lists the roots that survive it, so code and frame tables would grow with the product of the two.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::ir::{Atom, Block, Builder, CType, End, Function, Op, Rep, RuntimeSymbol, Stmt, Var};
use crate::layout::header::WORD;

/// A variable is long-lived if it spans more statements than this.
const LONG: u32 = 64;
/// With no more of those at once, a function stays as it is.
const CROWD: usize = 200;
/// Otherwise this many stay in variables.
const KEPT: usize = 16;

/// Where a variable is bound and last used, counting statements in an order in which only loops go back.
#[derive(Clone, Copy)]
struct Lifetime {
    var: Var,
    start: u32,
    end: u32,
    /// The loop that it is bound in, until it is used in another.
    within: Option<u32>,
}

#[derive(Default)]
struct Timeline {
    now: u32,
    lifetimes: FxHashMap<Var, Lifetime>,
}

impl Timeline {
    fn block(&mut self, params: &[Var], block: &Block, within: u32) {
        self.bind(params, within);
        for stmt in &block.stmts {
            self.now += 1;
            stmt.for_each_operand(&mut |atom| self.read(atom, within));
            self.bind(stmt.results(), within);
        }
        self.now += 1;
        block.end.for_each_operand(&mut |atom| self.read(atom, within));
        match &block.end {
            End::Join { join, body } => {
                self.block(&[], body, within);
                self.block(&join.params, &join.body, if join.is_loop { self.now } else { within });
            }
            end => end.for_each_block(&mut |inner| self.block(&[], inner, within)),
        }
    }

    fn bind(&mut self, vars: &[Var], within: u32) {
        let (start, within) = (self.now, Some(within));
        self.lifetimes.extend(vars.iter().map(|&var| (var, Lifetime { var, start, end: start, within })));
    }

    fn read(&mut self, atom: Atom, within: u32) {
        if let Some(lifetime) = atom.var().and_then(|var| self.lifetimes.get_mut(&var)) {
            lifetime.end = self.now;
            lifetime.within = lifetime.within.filter(|&bound_in| bound_in == within);
        }
    }
}

/// The lifetimes that begin while `room` others are open.
fn beyond(room: usize, lifetimes: &[Lifetime]) -> Vec<Lifetime> {
    let mut open = BinaryHeap::new();
    let is_beyond = |lifetime: &&Lifetime| {
        while open.peek().is_some_and(|&Reverse(end)| end <= lifetime.start) {
            open.pop();
        }
        open.len() == room || {
            open.push(Reverse(lifetime.end));
            false
        }
    };
    lifetimes.iter().filter(is_beyond).copied().collect()
}

pub fn run(function: &mut Function) {
    let mut statements = function.params.len();
    function.body.walk_local(&mut |block| statements += 1 + block.stmts.len());
    if statements <= CROWD {
        return;
    }
    let mut timeline = Timeline::default();
    timeline.block(&function.params, &function.body, 0);
    let mut long: Vec<Lifetime> =
        timeline.lifetimes.into_values().filter(|it| it.end - it.start > LONG).collect();
    long.sort_unstable_by_key(|lifetime| (lifetime.start, lifetime.var));
    if beyond(CROWD, &long).is_empty() {
        return;
    }
    let parked: FxHashMap<Var, (Lifetime, usize)> =
        (beyond(KEPT, &long).into_iter().zip(0..)).map(|(it, place)| (it.var, (it, place))).collect();
    let mut b = Builder::after(function.next_index());
    let mut array = Atom::UNIT;
    let start = b.block(|b| {
        let args = [(CType::I64, Atom::Bits(parked.len() as u64)), (CType::Value, Atom::UNIT)];
        array = b.c_allocate(RuntimeSymbol::ArrayNew, &args);
        End::Unreachable
    });
    let own_closure = function.has_captures().then(|| function.body.stmts.remove(0));
    let params: Vec<Var> =
        function.params.iter().chain(own_closure.iter().flat_map(Stmt::results)).copied().collect();
    Parker { b, array, parked, now: own_closure.is_some().into() }.block(&params, &mut function.body);
    function.body.stmts.splice(0..0, own_closure.into_iter().chain(start.stmts));
}

struct Parker {
    b: Builder,
    array: Atom,
    /// With its place in the array.
    parked: FxHashMap<Var, (Lifetime, usize)>,
    now: u32,
}

impl Parker {
    /// It counts statements as the timeline does.
    fn block(&mut self, params: &[Var], block: &mut Block) {
        let outer = self.b.open();
        self.store(params);
        for mut stmt in std::mem::take(&mut block.stmts) {
            self.fetch(|mut load| stmt.map_operands(&mut load));
            let results = stmt.results().to_vec();
            self.b.push(stmt);
            self.store(&results);
        }
        self.fetch(|mut load| block.end.map_operands(&mut load));
        block.stmts = self.b.close(outer, End::Unreachable).stmts;
        match &mut block.end {
            End::Join { join, body } => {
                self.block(&[], body);
                self.block(&join.params, &mut join.body);
            }
            end => end.for_each_block_mut(&mut |inner| self.block(&[], inner)),
        }
    }

    fn store(&mut self, vars: &[Var]) {
        for var in vars {
            if let Some(&(_, place)) = self.parked.get(var) {
                let value = self.b.coerce((*var).into(), Rep::Value);
                self.b.fill(self.array, place, value);
            }
        }
    }

    /// Loads the operands of the next statement, and drops from the array those that it is the last to use.
    fn fetch(&mut self, map_operands: impl FnOnce(&mut dyn FnMut(Atom) -> Atom)) {
        self.now += 1;
        let mut finished = Vec::new();
        map_operands(&mut |atom| {
            let Some(&(Lifetime { var, end, within, .. }, place)) =
                atom.var().and_then(|it| self.parked.get(&it))
            else {
                return atom;
            };
            if end == self.now && within.is_some() && !var.ty.is_bounded() {
                finished.push(place);
            }
            let rep = if var.rep == Rep::Tagged { var.rep } else { Rep::Value };
            let word =
                self.b.op(Op::Load(CType::Value), &[self.array, Atom::Bits(place as u64 * WORD as u64)], rep);
            self.b.coerce(word, var.rep).in_place_of(atom)
        });
        for place in finished {
            self.b.fill(self.array, place, Atom::UNIT);
        }
    }
}
