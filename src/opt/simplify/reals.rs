//! Real arithmetic at compile time, where the rounding mode is not known.

use crate::ir::{Atom, RealOp};

/// Within these bounds the error of a sum, a product or a quotient is itself a real.
const MODERATE: std::ops::Range<f64> = 1e-100..1e100;

/// The result of an operation on constants, if it is the same in every rounding mode.
pub fn evaluate(op: RealOp, args: &[Atom]) -> Option<Atom> {
    let result = match (op, args) {
        (RealOp::Neg, &[Atom::F64(a)]) => -f64::from_bits(a),
        (RealOp::Abs, &[Atom::F64(a)]) => f64::from_bits(a).abs(),
        (_, &[Atom::F64(a), Atom::F64(b)]) => exactly(op, f64::from_bits(a), f64::from_bits(b))?,
        _ => return None,
    };
    Some(Atom::F64(result.to_bits()))
}

fn exactly(op: RealOp, a: f64, b: f64) -> Option<f64> {
    let (result, is_exact) = match op {
        RealOp::Sub => return exactly(RealOp::Add, a, -b),
        RealOp::Add => (a + b, (a + b) - a == b && (a + b) - b == a),
        RealOp::Mul => (a * b, a.mul_add(b, -(a * b)) == 0.0),
        RealOp::Div => (a / b, (a / b).mul_add(b, -a) == 0.0),
        RealOp::Neg | RealOp::Abs | RealOp::Sqrt => return None,
    };
    // The sign of a sum that is zero depends on the mode too.
    (is_exact && [a, b, result].iter().all(|it| MODERATE.contains(&it.abs()))).then_some(result)
}
