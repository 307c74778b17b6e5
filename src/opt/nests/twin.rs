//! Copies a counted loop without the checks that its guard has made.
//!
//! The original stays, for when the guard fails, so every exception is raised where it always was. It is also the
//! twin's usual way out: a trip that has had no effect yet starts again there, and leaves by the code that follows it.

use rustc_hash::FxHashSet;

use super::counted::CountedLoop;
use super::guard;
use super::shape::{Nest, Trip};
use crate::ir::{Atom, Block, End, Join, Label, Loc, Op, Rep, Stmt, Vars};
use crate::opt::names::{Renamer, Supply, atoms};
use crate::opt::simplify::integers;

/// The largest trip to copy, and the most blocks and statements to copy on a way out of it.
const MAX_SIZE: usize = 160;
const MAX_EXIT: usize = 12;

struct TwinMaker<'a> {
    nest: &'a Nest,
    original: &'a Join,
    counted: &'a CountedLoop<'a>,
    label: Label,
    has_acted: bool,
}

/// What is to take the place of the jump into the loop.
pub fn entry(nest: &Nest, trip: &Trip, supply: &mut Supply) -> Option<Block> {
    let counted = (trip.size <= MAX_SIZE).then(|| CountedLoop::of(nest, trip))?;
    let writes = trip.stmts().any(|stmt| matches!(stmt, Stmt::Let { op: Op::Set(_), .. }));
    let savings = counted.premises.len() + counted.sums.len() + counted.fixed.len() + usize::from(writes);
    if counted.premises.is_empty() || savings < 2 {
        return None;
    }
    let [label, passed, failed, overflowed] = [(); 4].map(|()| supply.label());
    let guard = guard::write(&counted, supply, passed, failed)?;
    let mut maker = TwinMaker { nest, original: trip.join, counted: &counted, label, has_acted: false };
    let mut body = maker.block(&trip.join.body)?;
    drop_unused(&mut body, &mut FxHashSet::default());
    let (mut fixed, mut params) = (Vars::from_slice(&counted.fixed), trip.join.params.clone());
    let mut renamer = Renamer::new(supply, Loc::default());
    renamer.bind(&mut fixed);
    renamer.bind(&mut params);
    renamer.block(&mut body);

    let declare = |label, is_loop, params, body, scope| {
        Block::of(End::Join { join: Box::new(Join { label, is_loop, params, body }), body: Box::new(scope) })
    };
    let enter = |label| Block::of(End::Jump(label, trip.initial.into()));
    let exception = Vars::from_slice(&[supply.var(Rep::Value)]);
    let tried = Block::of(End::Try { body: Box::new(guard), handler: overflowed });
    let guarded = declare(overflowed, false, exception, End::jump(failed).into(), tried);
    let twin = declare(label, true, params, body, enter(label));
    Some(declare(
        failed,
        false,
        Vars::new(),
        enter(trip.join.label),
        declare(passed, false, fixed, twin, guarded),
    ))
}

/// Whether a block has no more than `room` blocks and statements.
fn fits(block: &Block, room: &mut usize) -> bool {
    let Some(rest) = room.checked_sub(1 + block.stmts.len()) else { return false };
    *room = rest;
    let mut all = !matches!(&block.end, End::Join { join, .. } if join.is_loop);
    block.end.for_each_block(&mut |inner| all = all && fits(inner, room));
    all
}

fn drop_unused(block: &mut Block, used: &mut FxHashSet<Atom>) {
    block.end.for_each_block_mut(&mut |inner| drop_unused(inner, used));
    block.end.for_each_operand(&mut |atom| _ = used.insert(atom));
    block.stmts.reverse();
    block.stmts.retain(|stmt| {
        let is_unused =
            matches!(stmt, Stmt::Let { var, op, .. } if !op.has_effect() && !used.contains(&(*var).into()));
        if !is_unused {
            stmt.for_each_operand(&mut |atom| _ = used.insert(atom));
        }
        !is_unused
    });
    block.stmts.reverse();
}

impl TwinMaker<'_> {
    /// The outcome of a test that the guard has made.
    fn outcome(&self, test: Atom) -> Option<bool> {
        self.counted.premises.iter().find(|(var, _)| test == (*var).into()).map(|(_, premise)| premise.holds)
    }

    fn exit(&self, block: &Block) -> Option<Block> {
        if fits(block, &mut if self.has_acted { MAX_EXIT } else { 1 }) {
            return Some(block.clone());
        }
        (!self.has_acted).then(|| End::Jump(self.original.label, atoms(&self.original.params)).into())
    }

    fn block(&mut self, block: &Block) -> Option<Block> {
        if !self.nest.stays(block, self.original.label) {
            return self.exit(block);
        }
        let mut stmts = Vec::with_capacity(block.stmts.len());
        for stmt in &block.stmts {
            let mut stmt = stmt.clone();
            if let Stmt::Let { var, op, args, .. } = &mut stmt {
                match op {
                    _ if self.counted.fixed.contains(var) => continue,
                    Op::Integer(_, op) if self.counted.sums.contains(var) => *op = integers::unchecked(*op),
                    // Its result, the unit, may have a use.
                    Op::Check(_) if self.outcome(args[0]) == Some(true) => {
                        (*op, args[0]) = (Op::Cast, Atom::UNIT)
                    }
                    _ => self.has_acted |= op.has_effect() && !op.may_raise(),
                }
            }
            stmts.push(stmt);
        }
        let end = match &block.end {
            End::Jump(label, args) if *label == self.original.label => End::Jump(self.label, args.clone()),
            End::Switch { on, arms, default } if let Some(holds) = self.outcome(*on) => {
                let taken =
                    arms.iter().find(|(key, _)| *key == i64::from(holds)).map_or(&**default, |(_, arm)| arm);
                let rest = self.block(taken)?;
                stmts.extend(rest.stmts);
                rest.end
            }
            End::Switch { on, arms, default } => {
                let (before, mut after) = (self.has_acted, self.has_acted);
                let mut arm = |body| {
                    self.has_acted = before;
                    let copy = self.block(body);
                    after |= self.has_acted;
                    copy
                };
                let arms = arms.iter().map(|(key, body)| Some((*key, arm(body)?))).collect::<Option<_>>()?;
                let default = Box::new(arm(default)?);
                self.has_acted = after;
                End::Switch { on: *on, arms, default }
            }
            End::Join { join, body } => {
                let body = self.block(body)?;
                let mut is_reached = false;
                body.walk_local(&mut |it| {
                    is_reached |= matches!(it.end, End::Jump(label, _) | End::Try { handler: label, .. } if label == join.label);
                });
                if is_reached {
                    let Join { label, params, .. } = &**join;
                    let join = Join {
                        label: *label,
                        is_loop: false,
                        params: params.clone(),
                        body: self.block(&join.body)?,
                    };
                    End::Join { join: Box::new(join), body: Box::new(body) }
                } else {
                    stmts.extend(body.stmts);
                    body.end
                }
            }
            End::Try { body, handler } => End::Try { body: Box::new(self.block(body)?), handler: *handler },
            end => end.clone(),
        };
        Some(Block { stmts, end })
    }
}
