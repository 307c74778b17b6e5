//! Moves pure operations down into the branches that need them, so that other paths neither allocate nor load.
//!
//! Nothing moves into a loop or a function. Only a box moves past a call: anything else would keep its operands,
//! and all that they lead to, alive for longer, or might round differently.

use smallvec::SmallVec;

use super::names::{Supply, Table};
use super::unit::Unit;
use crate::ir::{Atom, Block, End, Op, Stmt, Var};

/// The most branches to copy an allocation into.
const MAX_COPIES: usize = 4;
/// An operation with more uses, or uses further down, stays where it is.
const MAX_USES: usize = 12;
const MAX_DESCENT: usize = 64;

/// What lies between a block and its parent, from the easiest to cross.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Boundary {
    Branch,
    Join,
    Call,
    Repetition,
}

type Blocks = SmallVec<[u32; 2]>;

struct Sinker<'a> {
    supply: &'a mut Supply,
    /// For each block, numbered in the order they are entered: its parent and what lies between.
    parents: Vec<(u32, Boundary)>,
    /// For each block that is done, whether it makes a call.
    calls: Vec<bool>,
    /// The blocks that use each variable.
    uses: Table<Blocks>,
    /// The operations that move to each block, last first.
    arrivals: Vec<Vec<Stmt>>,
    /// The latest copy of each moved variable.
    copies: Table<Option<Var>>,
}

pub fn run(unit: &mut Unit) -> bool {
    let (uses, copies) = Default::default();
    let mut sinker = Sinker {
        supply: &mut unit.supply,
        parents: Vec::new(),
        calls: Vec::new(),
        uses,
        arrivals: Vec::new(),
        copies,
    };
    sinker.lift(&mut unit.function.body, 0, Boundary::Repetition);
    let moved = sinker.arrivals.iter().any(|arrivals| !arrivals.is_empty());
    if moved {
        sinker.place(&mut unit.function.body, &mut 0);
    }
    moved
}

impl Sinker<'_> {
    fn note(&mut self, atom: Atom, block: u32) {
        if let Atom::Var(var) = atom
            && self.uses[var].last() != Some(&block)
            && self.uses[var].len() <= MAX_USES
        {
            self.uses[var].push(block);
        }
    }

    /// Takes out of `block` what can move down. It numbers inner blocks before local functions, as `place` does.
    fn lift(&mut self, block: &mut Block, parent: u32, boundary: Boundary) {
        let here = self.parents.len() as u32;
        self.parents.push((parent, boundary));
        self.calls.push(false);
        self.arrivals.push(Vec::new());
        block.end.for_each_operand(&mut |atom| self.note(atom, here));
        match &mut block.end {
            End::Join { join, body } => {
                self.lift(body, here, Boundary::Branch);
                self.lift(
                    &mut join.body,
                    here,
                    if join.is_loop { Boundary::Repetition } else { Boundary::Join },
                );
            }
            end => end.for_each_block_mut(&mut |inner| self.lift(inner, here, Boundary::Branch)),
        }
        block
            .functions_mut()
            .for_each(|(_, function)| self.lift(&mut function.body, here, Boundary::Repetition));
        let mut is_before_call = false;
        let mut kept = Vec::with_capacity(block.stmts.len());
        while let Some(stmt) = block.stmts.pop() {
            is_before_call |= match &stmt {
                Stmt::Let { op, .. } => op.may_change_rounding(),
                stmt => matches!(stmt, Stmt::Call { .. }),
            };
            let targets = self.targets(&stmt, here, is_before_call);
            for &target in &targets {
                stmt.for_each_operand(&mut |atom| self.note(atom, target));
                self.arrivals[target as usize].push(stmt.clone());
            }
            if targets.is_empty() {
                stmt.for_each_operand(&mut |atom| self.note(atom, here));
                kept.push(stmt);
            }
        }
        block.stmts.extend(kept.into_iter().rev());
        self.calls[here as usize] = is_before_call;
    }

    /// The blocks that `stmt` should move to, if any.
    fn targets(&self, stmt: &Stmt, here: u32, is_before_call: bool) -> Blocks {
        let Stmt::Let { var, op, .. } = stmt else { return Blocks::new() };
        let (crosses, copies) = match op {
            Op::Box => (Boundary::Call, MAX_COPIES),
            Op::Record(_) | Op::UnknownRecord => (Boundary::Join, MAX_COPIES),
            _ => (Boundary::Branch, 1),
        };
        let uses = &self.uses[*var];
        if !(op.is_pure() || op.rounds())
            || uses.len() > MAX_USES
            || uses.contains(&here)
            || (is_before_call && crosses < Boundary::Call)
        {
            return Blocks::new();
        }
        // For each use, the way down to it as far as the operation can go.
        let mut paths: Vec<Vec<u32>> = Vec::new();
        for &used_in in uses {
            let (mut path, mut block) = (Vec::new(), used_in);
            for _ in 0..MAX_DESCENT {
                if block != here {
                    let (parent, boundary) = self.parents[block as usize];
                    // It may stop at the start of a block that makes a call, but would pass the call to go further.
                    if boundary > crosses || (self.calls[parent as usize] && crosses < Boundary::Call) {
                        path.clear()
                    } else {
                        path.push(block)
                    }
                    block = parent;
                }
            }
            if block != here || path.is_empty() {
                return Blocks::new();
            }
            path.reverse();
            paths.push(path);
        }
        paths.sort_unstable();
        paths.dedup_by(|later, earlier| later.starts_with(earlier));
        let (Some(first), Some(last)) = (paths.first(), paths.last()) else { return Blocks::new() };
        let shared = first.iter().zip(last).take_while(|(a, b)| a == b).count();
        // Copies of a record on one path would cost more than they save; a join point may follow any branch.
        let may_repeat = paths
            .iter()
            .flat_map(|path| &path[shared..])
            .any(|&block| self.parents[block as usize].1 != Boundary::Branch);
        if paths.len() <= copies && (!may_repeat || *op == Op::Box) {
            return paths.iter().filter_map(|path| path.last().copied()).collect();
        }
        first[..shared].last().copied().into_iter().collect()
    }

    fn place(&mut self, block: &mut Block, next: &mut usize) {
        let mut arrivals = std::mem::take(&mut self.arrivals[*next]);
        *next += 1;
        arrivals.reverse();
        for stmt in &mut arrivals {
            stmt.map_operands(&mut |atom| self.current(atom));
            if let Stmt::Let { var, .. } = stmt {
                let copy = self.supply.copy(*var);
                self.copies[std::mem::replace(var, copy)] = Some(copy);
            }
        }
        block.stmts.iter_mut().for_each(|stmt| stmt.map_operands(&mut |atom| self.current(atom)));
        block.end.map_operands(&mut |atom| self.current(atom));
        block.stmts.splice(0..0, arrivals);
        block.end.for_each_block_mut(&mut |inner| self.place(inner, next));
        block.functions_mut().for_each(|(_, function)| self.place(&mut function.body, next));
    }

    fn current(&self, atom: Atom) -> Atom {
        atom.var().and_then(|var| self.copies[var]).map_or(atom, |copy| copy.seen_as(atom.ty()).into())
    }
}
