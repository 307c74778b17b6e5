//! Writes the code that tries a counted loop's checks on its first trip and its last.

use rustc_hash::{FxHashMap, FxHashSet};

use super::counted::{CountedLoop, Counter, Premise};
use crate::ir::{Atom, Atoms, Block, Cond, End, IntOp, Label, Loc, Op, Rep, Stmt, Var, Width};
use crate::opt::names::Supply;
use crate::opt::simplify::integers;

/// For fewer trips than this, the guard would cost more than it saves.
const MIN_TRIPS: i64 = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum WhichTrip {
    First,
    Last,
}

pub struct GuardWriter<'a> {
    counted: &'a CountedLoop<'a>,
    supply: &'a mut Supply,
    stmts: Vec<Stmt>,
    /// Each test, after how many statements it comes, and the outcome that it needs.
    tests: Vec<(usize, Atom, bool)>,
    tested: FxHashSet<(Atom, bool)>,
    computed: FxHashMap<(Op, [Atom; 2]), Atom>,
    values: FxHashMap<(Var, WhichTrip), Atom>,
    /// How many trips come after the first.
    further: Atom,
    always_fails: bool,
}

/// The guard: it goes on to `passed` with the values of the loop's fixed results, or else to `failed`. Its arithmetic
/// is checked, and a handler must treat an overflow as a failure.
pub fn write(counted: &CountedLoop, supply: &mut Supply, passed: Label, failed: Label) -> Option<Block> {
    let (stmts, tests, tested, computed, values) = Default::default();
    let mut writer = GuardWriter {
        counted,
        supply,
        stmts,
        tests,
        tested,
        computed,
        values,
        further: Atom::UNIT,
        always_fails: false,
    };
    writer.count_trips(counted.limit?)?;
    for which in [WhichTrip::First, WhichTrip::Last] {
        counted.sums.iter().for_each(|&sum| _ = writer.value(sum.into(), which));
        for &(test, Premise { cond, operands, holds }) in &counted.premises {
            let [a, b] = operands.map(|operand| writer.value(operand, which));
            writer.test(cond, a, b, holds);
            // Below a bound that reads as negative lie two stretches of integers.
            if matches!(cond, Cond::Below | Cond::BelowEq) && !counted.subscripts.contains(&test) {
                writer.test(Cond::Le, Atom::Int(0), b, true);
            }
        }
    }
    let fixed: Atoms = counted.fixed.iter().map(|&var| writer.fixed_value(var)).collect();
    let GuardWriter { mut stmts, tests, always_fails, .. } = writer;
    let mut end = End::Jump(passed, fixed);
    for (position, on, holds) in tests.into_iter().rev() {
        let (onward, away) = (Block { stmts: stmts.split_off(position), end }, Block::of(End::jump(failed)));
        end = if holds { End::branch(on, onward, away) } else { End::branch(on, away, onward) };
    }
    (!always_fails).then_some(Block { stmts, end })
}

impl GuardWriter<'_> {
    /// Finds the last trip that the limit allows.
    fn count_trips(&mut self, Premise { cond, operands: [a, b], holds }: Premise) -> Option<()> {
        let counter_of =
            |atom: Atom| atom.var().and_then(|var| Some((var, *self.counted.counters.get(&var)?)));
        let ((var, Counter { initial, step, falls }), bound, is_left) = match counter_of(a) {
            Some(counter) if self.counted.is_fixed(b) => (counter, b, true),
            _ => (counter_of(b).filter(|_| self.counted.is_fixed(a))?, a, false),
        };
        let stride = step.integer().filter(|&step| step != 0 && i32::try_from(step).is_ok())?;
        let rises = (stride > 0) != falls;
        let is_strict = match cond {
            Cond::Eq | Cond::Ne if holds == (cond == Cond::Ne) && stride.abs() == 1 => true,
            Cond::Lt | Cond::Le if rises == (is_left == holds) => (cond == Cond::Lt) == holds,
            Cond::Below | Cond::BelowEq if rises && is_left == holds => {
                self.test(Cond::Le, Atom::Int(0), initial, true);
                (cond == Cond::Below) == holds
            }
            _ => return None,
        };
        let (bound, direction) = (self.value(bound, WhichTrip::First), if rises { 1 } else { -1 });
        let furthest = self.arithmetic(IntOp::SubChecked, bound, Atom::Int(direction * i64::from(is_strict)));
        let (low, high) = if rises { (initial, furthest) } else { (furthest, initial) };
        self.further = self.arithmetic(IntOp::SubChecked, high, low);
        self.test(Cond::Le, Atom::Int((MIN_TRIPS - 1) * stride.abs()), self.further, true);
        if stride.abs() == 1 {
            self.values.insert((var, WhichTrip::Last), furthest);
        } else {
            self.further = self.emit(
                Op::Integer(Width::Tagged, IntOp::DivUnsigned),
                self.further,
                Atom::Int(stride.abs()),
            );
        }
        // A counter of words must not wrap round to pass the limit again.
        let last = self.value(var.into(), WhichTrip::Last);
        if !is_strict || stride.abs() > 1 {
            self.arithmetic(IntOp::AddChecked, last, Atom::Int(direction * stride.abs()));
        }
        Some(())
    }

    fn fixed_value(&mut self, var: Var) -> Atom {
        let value = self.value(var.into(), WhichTrip::First);
        if value.rep() == Rep::Tagged {
            value
        } else {
            self.emit(Op::Integer(Width::Tagged, IntOp::Add), value, Atom::Int(0))
        }
    }

    fn value(&mut self, atom: Atom, which: WhichTrip) -> Atom {
        let Atom::Var(var) = atom else { return atom };
        if let Some(&known) = self.values.get(&(var, which)) {
            return known;
        }
        let value = match (self.counted.counters.get(&var), self.counted.definitions.get(&var)) {
            (Some(counter), _) if which == WhichTrip::First => counter.initial,
            (Some(&Counter { initial, step, falls }), _) => {
                let distance = self.arithmetic(IntOp::MulChecked, self.further, step);
                self.arithmetic(if falls { IntOp::SubChecked } else { IntOp::AddChecked }, initial, distance)
            }
            (_, Some(&(&Op::Integer(_, op), &[a, b]))) => {
                let (a, b) = (self.value(a, which), self.value(b, which));
                let op = match op {
                    // A fixed word may wrap, but one that moves would leave its line.
                    _ if self.counted.is_fixed(atom) => op,
                    IntOp::Add => IntOp::AddChecked,
                    IntOp::Sub => IntOp::SubChecked,
                    IntOp::Mul => IntOp::MulChecked,
                    _ => op,
                };
                self.arithmetic(op, a, b)
            }
            _ => atom,
        };
        self.values.insert((var, which), value);
        value
    }

    fn arithmetic(&mut self, op: IntOp, a: Atom, b: Atom) -> Atom {
        use IntOp::{AddChecked, MulChecked, SubChecked};
        let exact = match (op, a.integer(), b.integer()) {
            (AddChecked | SubChecked, _, Some(0)) | (MulChecked, _, Some(1)) | (MulChecked, Some(0), _) => {
                return a;
            }
            (AddChecked, Some(0), _) | (MulChecked, Some(1), _) | (MulChecked, _, Some(0)) => return b,
            (AddChecked, Some(a), Some(b)) => a.checked_add(b),
            (SubChecked, Some(a), Some(b)) => a.checked_sub(b),
            (MulChecked, Some(a), Some(b)) => a.checked_mul(b),
            _ => None,
        };
        let folded = exact.filter(|&value| value << 1 >> 1 == value).map(Atom::Int);
        folded.unwrap_or_else(|| self.emit(Op::Integer(Width::Tagged, op), a, b))
    }

    fn emit(&mut self, op: Op, a: Atom, b: Atom) -> Atom {
        *self.computed.entry((op.clone(), [a, b])).or_insert_with(|| {
            let var = self.supply.var(Rep::Tagged);
            self.stmts.push(Stmt::Let { var, op, args: Atoms::from_slice(&[a, b]), loc: Loc::default() });
            var.into()
        })
    }

    fn test(&mut self, cond: Cond, a: Atom, b: Atom, holds: bool) {
        if let (Some(a), Some(b)) = (a.integer(), b.integer()) {
            self.always_fails |= integers::holds(cond, a, b) != Some(holds);
            return;
        }
        let outcome = self.emit(Op::Compare(Width::Tagged, cond), a, b);
        if self.tested.insert((outcome, holds)) {
            self.tests.push((self.stmts.len(), outcome, holds));
        }
    }
}
