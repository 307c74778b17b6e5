//! Which blocks belong to which loop. A loop's body also holds all that follows the loop, so its *trip* is only the
//! blocks from which it can go round again.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ir::{Atom, Block, End, Join, Label, Stmt};

/// A loop whose trip has more blocks and statements than this is left alone.
const MAX_TRIP: usize = 500;

/// A loop, after the number of loops whose bodies hold it.
type LoopLevel = (u32, Label);
/// Loops that can be gone round again, outermost first.
type LoopLevels = SmallVec<[LoopLevel; 3]>;

#[derive(Default)]
pub struct Nest {
    /// By a block's address: the innermost loop whose trip it is in.
    homes: FxHashMap<*const Block, LoopLevel>,
    /// For each loop: its depth, and the innermost loop whose trip it is in.
    loops: FxHashMap<Label, (u32, Option<LoopLevel>)>,
    reached: FxHashMap<Label, LoopLevels>,
}

/// A loop that makes no call.
pub struct Trip<'a> {
    pub join: &'a Join,
    /// What it is entered with.
    pub initial: &'a [Atom],
    /// Each comes after those that bind its variables.
    pub blocks: Vec<&'a Block>,
    pub size: usize,
    pub has_loop: bool,
}

impl<'a> Trip<'a> {
    pub fn stmts(&self) -> impl Iterator<Item = &'a Stmt> {
        self.blocks.iter().flat_map(|block| &block.stmts)
    }
}

impl Nest {
    pub fn of(body: &Block) -> Self {
        let mut nest = Self::default();
        nest.visit(body, 0, &LoopLevels::new());
        nest
    }

    /// `on_raise` are the loops that the handler in force leads round.
    fn visit(&mut self, block: &Block, depth: u32, on_raise: &LoopLevels) -> LoopLevels {
        let mut levels = on_raise.clone();
        match &block.end {
            End::Jump(label, _) => levels.extend_from_slice(&self.reached[label]),
            End::Join { join, body } => {
                self.reached.insert(join.label, LoopLevels::from_slice(&[(depth, join.label)]));
                let mut inner = self.visit(&join.body, depth + u32::from(join.is_loop), on_raise);
                if join.is_loop {
                    inner.retain(|level| level.1 != join.label);
                    self.loops.insert(join.label, (depth, inner.last().copied()));
                }
                self.reached.insert(join.label, inner);
                levels = self.visit(body, depth, on_raise);
            }
            End::Try { body, handler } => {
                levels.extend(self.visit(body, depth, &self.reached[handler].clone()))
            }
            end => end.for_each_block(&mut |inner| levels.extend(self.visit(inner, depth, on_raise))),
        }
        levels.sort_unstable();
        levels.dedup();
        self.homes.extend(levels.last().map(|&level| (std::ptr::from_ref(block), level)));
        levels
    }

    /// Whether the block is in the trip of this loop and of none inside it.
    pub fn is_own(&self, block: &Block, label: Label) -> bool {
        self.homes.get(&std::ptr::from_ref(block)).is_some_and(|level| level.1 == label)
    }

    /// Whether the block is in the loop's trip.
    pub fn stays(&self, block: &Block, label: Label) -> bool {
        let (home, depth) = (self.homes.get(&std::ptr::from_ref(block)).copied(), self.loops[&label].0);
        let outwards = std::iter::successors(home, |level| self.loops[&level.1].1);
        outwards.take_while(|level| level.0 >= depth).any(|level| level.1 == label)
    }

    /// The loop that `block` declares, if it is one to work on.
    pub fn trip<'a>(&self, block: &'a Block) -> Option<Trip<'a>> {
        let End::Join { join, body } = &block.end else { return None };
        let End::Jump(_, initial) = &body.end else { return None };
        if !join.is_loop || !super::is_entry(body, join.label) || !self.is_own(&join.body, join.label) {
            return None;
        }
        let mut trip = Trip { join, initial, blocks: vec![&join.body], size: 0, has_loop: false };
        let mut next = 0;
        while let Some(&block) = trip.blocks.get(next) {
            next += 1;
            trip.size += 1 + block.stmts.len();
            let is_call = |stmt: &Stmt| !matches!(stmt, Stmt::Let { op, .. } if !op.may_change_rounding());
            if trip.size > MAX_TRIP
                || block.stmts.iter().any(is_call)
                || matches!(block.end, End::TailCall(_))
            {
                return None;
            }
            trip.has_loop |= !self.is_own(block, join.label);
            block.end.for_each_block(&mut |inner| {
                trip.blocks.extend(self.stays(inner, join.label).then_some(inner))
            });
        }
        Some(trip)
    }

    /// Visits the blocks of a loop's trip, from this one on.
    pub fn walk_mut(&self, block: &mut Block, label: Label, visit: &mut impl FnMut(&mut Block)) {
        if self.stays(block, label) {
            visit(block);
            block.end.for_each_block_mut(&mut |inner| self.walk_mut(inner, label, visit));
        }
    }
}
