//! Recognises a counted loop, and the checks in it that hold on every trip if they hold on the first and the last.
//!
//! A *counter* is a parameter that gains the same amount on each trip. Sums of counters and fixed values, and their
//! products with fixed values, lie on a straight line too, so none overflows or leaves a range between its ends.

use rustc_hash::{FxHashMap, FxHashSet};

use super::is_number;
use super::shape::{Nest, Trip};
use crate::ir::{Atom, Block, Cond, End, Fault, IntOp, Label, Op, Stmt, Var, Width};

#[derive(Clone, Copy, PartialEq)]
pub struct Counter {
    pub initial: Atom,
    /// It is fixed, and is bound outside the loop.
    pub step: Atom,
    pub falls: bool,
}

/// A comparison of tagged integers, with the outcome that keeps the loop going.
#[derive(Clone, Copy)]
pub struct Premise {
    pub cond: Cond,
    pub operands: [Atom; 2],
    pub holds: bool,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Motion {
    Fixed,
    Linear,
    Other,
}

pub struct CountedLoop<'a> {
    nest: &'a Nest,
    label: Label,
    pub definitions: FxHashMap<Var, (&'a Op, &'a [Atom])>,
    pub counters: FxHashMap<Var, Counter>,
    /// For the variables that the loop binds.
    motions: FxHashMap<Var, Motion>,
    /// The join points in it that only raise.
    raisers: FxHashSet<Label>,
    /// What it binds before its limit. That part runs once more than the rest.
    early: FxHashSet<Var>,
    /// The loop's first test, which ends it.
    pub limit: Option<Premise>,
    /// The results of arithmetic on fixed values, which may be done once.
    pub fixed: Vec<Var>,
    /// The results of other checked arithmetic.
    pub sums: Vec<Var>,
    /// The checks and the tests that lead to a `raise`, each by its boolean.
    pub premises: Vec<(Var, Premise)>,
    /// The booleans of those whose second operand is a length.
    pub subscripts: FxHashSet<Var>,
}

impl<'a> CountedLoop<'a> {
    pub fn of(nest: &'a Nest, trip: &Trip<'a>) -> Self {
        let (label, params) = (trip.join.label, &trip.join.params);
        let (definitions, counters, motions, raisers, early, fixed, sums, premises, subscripts) =
            Default::default();
        let mut this = Self {
            nest,
            label,
            definitions,
            counters,
            motions,
            raisers,
            early,
            limit: None,
            fixed,
            sums,
            premises,
            subscripts,
        };
        this.motions.extend(params.iter().map(|&param| (param, Motion::Other)));
        for block in &trip.blocks {
            block.for_each_binder(&mut |var| _ = this.motions.insert(var, Motion::Other));
        }
        for stmt in trip.stmts() {
            if let Stmt::Let { var, op, args, .. } = stmt {
                this.definitions.insert(*var, (op, args));
            }
        }
        for (position, (&param, &initial)) in params.iter().zip(trip.initial).enumerate() {
            let mut steps = trip.blocks.iter().filter_map(|block| match &block.end {
                End::Jump(target, args) if *target == label => {
                    Some(this.counter(param, initial, args[position]))
                }
                _ => None,
            });
            if let Some(Some(counter)) = steps.next()
                && steps.all(|other| other == Some(counter))
            {
                this.counters.insert(param, counter);
            }
        }
        this.motions.extend(this.counters.keys().map(|&param| (param, Motion::Linear)));
        this.block(&trip.join.body, false);
        this
    }

    fn counter(&self, param: Var, initial: Atom, next: Atom) -> Option<Counter> {
        let (&Op::Integer(Width::Tagged, op), &[a, b]) = *self.definitions.get(&next.var()?)? else {
            return None;
        };
        let (step, falls) = match op {
            IntOp::Add | IntOp::AddChecked if b == param.into() => (a, false),
            IntOp::Add | IntOp::AddChecked if a == param.into() => (b, false),
            IntOp::Sub | IntOp::SubChecked if a == param.into() => (b, true),
            _ => return None,
        };
        let is_outer = step.var().is_none_or(|var| !self.motions.contains_key(&var));
        let are_numbers = [param.into(), initial, step].into_iter().all(is_number);
        (is_outer && are_numbers).then_some(Counter { initial, step, falls })
    }

    fn motion(&self, atom: Atom) -> Motion {
        match atom.var().and_then(|var| self.motions.get(&var)) {
            _ if !is_number(atom) => Motion::Other,
            known => known.copied().unwrap_or(Motion::Fixed),
        }
    }

    pub fn is_fixed(&self, atom: Atom) -> bool {
        self.motion(atom) == Motion::Fixed
    }

    fn comparison(&self, test: Atom, holds: bool) -> Option<Premise> {
        let (&Op::Compare(Width::Tagged, cond), &[a, b]) = *self.definitions.get(&test.var()?)? else {
            return None;
        };
        [a, b].iter().all(|&it| self.motion(it) != Motion::Other).then_some(Premise {
            cond,
            operands: [a, b],
            holds,
        })
    }

    /// Notes that `test` must be `holds`, if the trips on which it is so are sure to be consecutive.
    fn require(&mut self, test: Atom, holds: bool) -> bool {
        let is_convex = |&Premise { cond, operands: [a, b], .. }: &Premise| match cond {
            Cond::Lt | Cond::Le => true,
            Cond::Below | Cond::BelowEq if holds && self.is_fixed(b) => true,
            _ => self.is_fixed(a) && self.is_fixed(b),
        };
        let found = test
            .var()
            .filter(|var| !self.early.contains(var))
            .zip(self.comparison(test, holds).filter(is_convex));
        self.premises.extend(found);
        found.is_some()
    }

    fn raises(&self, block: &Block) -> bool {
        matches!(block.end, End::Raise { .. })
            || matches!(block.end, End::Jump(label, _) if self.raisers.contains(&label))
    }

    /// `is_partial` says that the block may be skipped for some values of a counter, such as the first or the last.
    fn block(&mut self, block: &Block, mut is_partial: bool) {
        let is_counted = self.limit.is_some();
        for stmt in &block.stmts {
            let Stmt::Let { var, op, args, .. } = stmt else { continue };
            self.early.extend((!is_counted).then_some(*var));
            match *op {
                Op::Integer(Width::Tagged, arithmetic) if is_number((*var).into()) => {
                    use IntOp::{Add, AddChecked, Mul, MulChecked, Sub, SubChecked};
                    let (a, b) = (self.motion(args[0]), self.motion(args[1]));
                    let motion = match arithmetic {
                        Mul | MulChecked if a != Motion::Fixed && b != Motion::Fixed => continue,
                        Add | AddChecked | Sub | SubChecked | Mul | MulChecked => {
                            if a < b {
                                b
                            } else {
                                a
                            }
                        }
                        _ => continue,
                    };
                    self.motions.insert(*var, motion);
                    match motion {
                        Motion::Fixed => self.fixed.push(*var),
                        Motion::Linear if is_counted && op.may_raise() => self.sums.push(*var),
                        _ => {}
                    }
                }
                Op::Check(fault) if is_counted && !is_partial && self.require(args[0], true) => {
                    self.subscripts.extend(args[0].var().filter(|_| fault == Fault::Subscript));
                }
                _ => {}
            }
        }
        let (nest, label) = (self.nest, self.label);
        match &block.end {
            End::Join { join, .. } if self.raises(&join.body) => _ = self.raisers.insert(join.label),
            End::Switch { on, arms, default } => {
                let exit = match &arms[..] {
                    [(key, arm)] if !nest.stays(arm, label) => Some((*key, arm, false)),
                    [(key, _)] if !nest.stays(default, label) => Some((*key, &**default, true)),
                    _ => None,
                };
                if !is_counted {
                    self.limit = exit.and_then(|(key, _, is_key)| self.staying_premise(*on, key, is_key));
                    if self.limit.is_none() {
                        return;
                    }
                } else if !matches!(exit, Some((key @ (0 | 1), exit, is_key))
                    if !is_partial && self.raises(exit) && self.require(*on, (key == 1) == is_key))
                {
                    let operands =
                        on.var().and_then(|var| self.definitions.get(&var)).map_or(&[][..], |it| it.1);
                    is_partial |= operands.iter().chain([on]).any(|&it| self.motion(it) == Motion::Linear);
                }
            }
            End::Try { .. } if !is_counted => return,
            _ => {}
        }
        let mut is_first = true;
        block.end.for_each_block(&mut |inner| {
            // Until the limit is found, only the one way on from the head is followed.
            if nest.stays(inner, label) && (std::mem::take(&mut is_first) || self.limit.is_some()) {
                self.block(inner, is_partial);
            }
        });
    }

    /// What holds when `on` is `key`, or unless `is_key` when it is not.
    fn staying_premise(&self, on: Atom, key: i64, is_key: bool) -> Option<Premise> {
        match self.motion(on) {
            Motion::Linear => Some(Premise { cond: Cond::Eq, operands: [on, Atom::Int(key)], holds: is_key }),
            _ => self.comparison(on, (key == 1) == is_key).filter(|_| matches!(key, 0 | 1)),
        }
    }
}
