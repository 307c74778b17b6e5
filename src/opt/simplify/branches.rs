//! Resolves switches, and passes on to each arm what taking it proves.

use super::scope::{Key, Range};
use super::{Simplified, Simplifier};
use crate::ir::{Atom, Atoms, Block, Cond, End, Op, Rep, Width};

/// The test that a switch's default arm fails for each key.
fn equals(on: Atom, key: i64) -> Key {
    let (width, key) = if on.rep() == Rep::Bits {
        (Width::Bits, Atom::Bits(key as u64))
    } else {
        (Width::Tagged, Atom::Int(key))
    };
    (Op::Compare(width, Cond::Eq), Atoms::from_slice(&[on, key]), Rep::Value)
}

/// Failed tests are remembered only for a switch of no more arms than this.
const REMEMBERED_KEYS: usize = 4;

impl Simplifier<'_> {
    pub(super) fn switch(&mut self, on: Atom, mut arms: Vec<(i64, Block)>, mut default: Block) -> Simplified {
        let (range, is_object, count) =
            (self.scope.known_range(on), self.is_tagged(on) == Some(false), arms.len());
        arms.retain(|&(key, _)| {
            let has_failed =
                count <= REMEMBERED_KEYS && self.scope.lookup(&equals(on, key)) == Some(Atom::bool(false));
            !is_object && !has_failed && range.is_none_or(|range| range.contains(key))
        });
        let is_covered =
            range.is_some_and(|range| i128::from(range.high) - i128::from(range.low) < arms.len() as i128);
        if (is_covered || (default.stmts.is_empty() && matches!(default.end, End::Unreachable)))
            && let Some((_, last)) = arms.pop()
        {
            default = last;
        }
        if arms.is_empty() {
            self.progressed = true;
            return Simplified::Continue(default.into());
        }
        // A branch on `x = constant` is a switch on `x`.
        if let Some((&Op::Compare(_, cond @ (Cond::Eq | Cond::Ne)), &[value, constant])) = self.definition(on)
            && let Some(constant) = constant.integer()
            && let [(key, arm)] = &mut arms[..]
        {
            if (*key == 1) != (cond == Cond::Eq) {
                std::mem::swap(arm, &mut default);
            }
            *key = constant;
            return self.switch(self.atom(value), arms, default);
        }
        let simplified = |(key, arm): (i64, Block)| (key, self.arm(arm, |this| this.assume_equal(on, key)));
        let arms: Vec<(i64, Block)> = arms.into_iter().map(simplified).collect();
        let default = self.arm(default, |this| {
            arms.iter().take(REMEMBERED_KEYS).for_each(|&(key, _)| this.assume_different(on, key));
        });
        Simplified::Done(End::Switch { on, arms, default: Box::new(default) })
    }

    /// Whether the way here has tested which constructor it has.
    pub(super) fn was_tested(&self, value: Atom) -> bool {
        let tag = (Op::Tag, Atoms::from_slice(&[value]), Rep::Value);
        self.scope.lookup(&equals(value, 0)).or_else(|| self.scope.lookup(&tag)).is_some()
    }

    fn arm(&mut self, arm: Block, assume: impl FnOnce(&mut Self)) -> Block {
        let mark = self.scope.mark();
        assume(self);
        let arm = self.block(arm.into());
        self.scope.restore(mark);
        arm
    }

    fn assume_equal(&mut self, atom: Atom, value: i64) {
        if self.scope.known_range(atom) == Some(Range::BOOLEAN) && Range::BOOLEAN.contains(value) {
            return self.assume(atom, value == 1);
        }
        self.scope.narrow(atom, Range::exactly(value));
    }

    fn assume_different(&mut self, atom: Atom, value: i64) {
        match self.scope.known_range(atom) {
            Some(Range::BOOLEAN) if Range::BOOLEAN.contains(value) => self.assume(atom, value == 0),
            Some(Range { low, high }) if low == value && low < high => {
                self.scope.narrow(atom, Range { low: low + 1, high })
            }
            _ => self.scope.remember(equals(atom, value), Atom::bool(false)),
        }
    }

    /// Records that the boolean `atom` is `holds`, and what follows for the operands of its comparison.
    pub(super) fn assume(&mut self, atom: Atom, holds: bool) {
        self.scope.narrow(atom, Range::exactly(holds.into()));
        let Some((&Op::Compare(_, cond), &[a, b])) = self.definition(atom) else { return };
        let (cond, a, b) = match (cond, holds) {
            (_, true) => (cond, a, b),
            (Cond::Eq, false) => (Cond::Ne, a, b),
            (Cond::Ne, false) => (Cond::Eq, a, b),
            (Cond::Lt, false) => (Cond::Le, b, a),
            (Cond::Le, false) => (Cond::Lt, b, a),
            (Cond::Below, false) => (Cond::BelowEq, b, a),
            (Cond::BelowEq, false) => (Cond::Below, b, a),
        };
        let (left, right) = (self.scope.range(a), self.scope.range(b));
        let gap = i64::from(matches!(cond, Cond::Lt | Cond::Below));
        match (cond, b.integer()) {
            (Cond::Eq, Some(constant)) => self.assume_equal(a, constant),
            (Cond::Ne, Some(constant)) => self.assume_different(a, constant),
            (Cond::Lt | Cond::Le, _) => {
                self.scope.narrow(a, Range { high: right.high.saturating_sub(gap), ..left });
                self.scope.narrow(b, Range { low: left.low.saturating_add(gap), ..right });
            }
            (Cond::Below | Cond::BelowEq, _) if right.low >= 0 => {
                self.scope.narrow(a, Range { low: 0, high: right.high - gap })
            }
            _ => {}
        }
    }
}
