//! Integer arithmetic at compile time, on constants and on bounds.

use super::scope::Range;
use crate::ir::{Atom, Cond, IntOp, Width};

pub fn atom(width: Width, value: i64) -> Atom {
    match width {
        Width::Tagged => Atom::Int(value << 1 >> 1),
        Width::Bits => Atom::Bits(value as u64),
        Width::Half => unreachable!("nothing is simplified after `halves`"),
    }
}

fn whole(width: Width) -> Range {
    if width == Width::Tagged { Range::TAGGED } else { Range::BITS }
}

fn unsigned(width: Width, value: i64) -> u64 {
    (if width == Width::Tagged { value & i64::MAX } else { value }) as u64
}

/// The operation without its overflow check.
pub fn unchecked(op: IntOp) -> IntOp {
    match op {
        IntOp::AddChecked => IntOp::Add,
        IntOp::SubChecked => IntOp::Sub,
        IntOp::MulChecked => IntOp::Mul,
        _ => op,
    }
}

/// `None` for a checked operation, and for operands that only dead code can have.
pub fn evaluate(width: Width, op: IntOp, a: i64, b: i64) -> Option<Atom> {
    let count = || u32::try_from(b).ok();
    let rounds_up = || Some(a.checked_rem(b)? != 0 && (a < 0) != (b < 0));
    let value = match op {
        IntOp::AddChecked | IntOp::SubChecked | IntOp::MulChecked => return None,
        IntOp::Add => a.wrapping_add(b),
        IntOp::Sub => a.wrapping_sub(b),
        IntOp::Mul => a.wrapping_mul(b),
        IntOp::Quot => a.checked_div(b)?,
        IntOp::Rem => a.checked_rem(b)?,
        IntOp::Div => a.checked_div(b)? - i64::from(rounds_up()?),
        IntOp::Mod => a.checked_rem(b)? + if rounds_up()? { b } else { 0 },
        IntOp::DivUnsigned => unsigned(width, a).checked_div(unsigned(width, b))? as i64,
        IntOp::ModUnsigned => unsigned(width, a).checked_rem(unsigned(width, b))? as i64,
        IntOp::And => a & b,
        IntOp::Or => a | b,
        IntOp::Xor => a ^ b,
        IntOp::ShiftLeft => a.checked_shl(count()?)?,
        IntOp::ShiftRight => unsigned(width, a).checked_shr(count()?)? as i64,
        IntOp::ShiftRightSigned => a.checked_shr(count()?)?,
    };
    Some(atom(width, value))
}

/// Whether the operation gives its first operand, which lies in `a`, when the second is `b`.
pub fn is_identity(op: IntOp, a: Range, b: i64) -> bool {
    use IntOp::{
        Add, And, Div, DivUnsigned, Mul, Or, Quot, ShiftLeft, ShiftRight, ShiftRightSigned, Sub, Xor,
    };
    match unchecked(op) {
        Add | Sub | Or | Xor | ShiftLeft | ShiftRight | ShiftRightSigned => b == 0,
        Mul | Quot | Div | DivUnsigned => b == 1,
        And => b == -1 || (b & b.wrapping_add(1) == 0 && a.low >= 0 && a.high <= b),
        _ => false,
    }
}

/// Bounds on the exact result, which may lie outside the width.
fn exact_bounds(op: IntOp, a: Range, b: Range) -> Option<(i128, i128)> {
    let (a_low, a_high, b_low, b_high) =
        (i128::from(a.low), i128::from(a.high), i128::from(b.low), i128::from(b.high));
    let natural = a.low >= 0 && b.low >= 0;
    Some(match unchecked(op) {
        IntOp::Add => (a_low + b_low, a_high + b_high),
        IntOp::Sub => (a_low - b_high, a_high - b_low),
        IntOp::Mul => {
            let corners = [a_low * b_low, a_low * b_high, a_high * b_low, a_high * b_high];
            (corners.into_iter().min()?, corners.into_iter().max()?)
        }
        IntOp::And if natural => (0, a_high.min(b_high)),
        IntOp::And if b.low >= 0 => (0, b_high),
        IntOp::And if a.low >= 0 => (0, a_high),
        IntOp::Or | IntOp::Xor if natural => {
            (0, (a_high.max(b_high) as u128 + 1).next_power_of_two() as i128 - 1)
        }
        IntOp::Mod | IntOp::ModUnsigned if b.low >= 0 => (0, (b_high - 1).max(0)),
        IntOp::Rem if natural => (0, (b_high - 1).max(0)),
        IntOp::DivUnsigned if natural => (0, a_high / b_low.max(1)),
        IntOp::Div | IntOp::Quot if b.low > 0 => (a_low.div_euclid(b_low).min(0), (a_high / b_low).max(0)),
        IntOp::ShiftRight | IntOp::ShiftRightSigned if natural => (0, a_high >> b.low.min(64)),
        IntOp::ShiftLeft if natural && b.high < 63 => (0, a_high << b.high),
        _ => return None,
    })
}

/// Bounds on the result, and whether the exact result is certain to fit.
pub fn bounds(width: Width, op: IntOp, a: Range, b: Range) -> (Range, bool) {
    let whole = whole(width);
    let Some((low, high)) = exact_bounds(op, a, b) else { return (whole, false) };
    let clamp = |bound: i128| bound.clamp(whole.low.into(), whole.high.into()) as i64;
    let fits = low >= whole.low.into() && high <= whole.high.into();
    let clamped = Range { low: clamp(low), high: clamp(high) };
    (if fits || op != unchecked(op) { clamped } else { whole }, fits)
}

pub fn holds(cond: Cond, a: i64, b: i64) -> Option<bool> {
    compare(cond, Range::exactly(a), Range::exactly(b))
}

/// The outcome of a comparison, if the bounds decide it.
pub fn compare(cond: Cond, a: Range, b: Range) -> Option<bool> {
    let decide = |always: bool, never: bool| (always || never).then_some(always);
    let sign = |range: Range| decide(range.high < 0, range.low >= 0);
    match cond {
        Cond::Eq => decide(a == b && a.low == a.high, a.high < b.low || b.high < a.low),
        Cond::Ne => compare(Cond::Eq, a, b).map(|equal| !equal),
        Cond::Lt => decide(a.high < b.low, a.low >= b.high),
        Cond::Le => decide(a.high <= b.low, a.low > b.high),
        // Read as unsigned, the negative numbers lie above the others, in the same order.
        Cond::Below | Cond::BelowEq if sign(a)? != sign(b)? => sign(b),
        Cond::Below => compare(Cond::Lt, a, b),
        Cond::BelowEq => compare(Cond::Le, a, b),
    }
}
