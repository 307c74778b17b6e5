//! The overloaded operators, at every type they apply to.

use smallvec::smallvec;

use super::*;

/// Applies an operator to operands of this shape, which may be raw or boxed.
pub(super) fn overloaded(b: &mut Builder, operator: Operator, shape: &Shape, operands: &[Atom]) -> Atom {
    let rep = match shape {
        Shape::Number(number) => raw_rep(*number),
        _ => Rep::Value,
    };
    let operands: Atoms = operands.iter().map(|&operand| b.coerce(operand, rep)).collect();
    let (x, y) = (operands[0], operands[operands.len() - 1]);
    match (operator, shape) {
        (Operator::Less, _) => compare(b, shape, Cond::Lt, x, y),
        (Operator::LessEq, _) => compare(b, shape, Cond::Le, x, y),
        (Operator::Greater, _) => compare(b, shape, Cond::Lt, y, x),
        (Operator::GreaterEq, _) => compare(b, shape, Cond::Le, y, x),
        (_, Shape::Number(Number::Int(bits))) => Fixed(*bits).signed(b, operator, x, y),
        (_, Shape::Number(Number::Word(bits))) => Fixed(*bits).unsigned(b, operator, x, y),
        (_, Shape::Number(Number::IntInf)) => unbounded(b, operator, x, y),
        (_, Shape::Number(Number::Real64 | Number::Real32)) => {
            b.op(Op::Real(real_op(operator)), &operands, rep)
        }
        _ => unreachable!("{operator:?} at {shape:?}"),
    }
}

/// The representation in which a number is computed with.
pub(super) fn raw_rep(number: Number) -> Rep {
    match number {
        Number::Int(bits) | Number::Word(bits) => Fixed(bits).width().rep(),
        Number::IntInf => Rep::Value,
        Number::Real64 => Rep::F64,
        Number::Real32 => Rep::F32,
    }
}

fn real_op(operator: Operator) -> RealOp {
    match operator {
        Operator::Add => RealOp::Add,
        Operator::Sub => RealOp::Sub,
        Operator::Mul => RealOp::Mul,
        Operator::Divide => RealOp::Div,
        Operator::Negate => RealOp::Neg,
        Operator::Abs => RealOp::Abs,
        _ => unreachable!("{operator:?} on reals"),
    }
}

/// `cond` is `Lt` or `Le`.
fn compare(b: &mut Builder, shape: &Shape, cond: Cond, x: Atom, y: Atom) -> Atom {
    match shape {
        Shape::String => {
            let order = b.op(Op::Collate, &[x, y], Rep::Tagged);
            b.compare(Width::Tagged, cond, order, Atom::Int(0))
        }
        Shape::Number(Number::Real64 | Number::Real32) => b.op(Op::CompareReal(cond), &[x, y], Rep::Tagged),
        Shape::Number(Number::Int(bits)) => b.compare(Fixed(*bits).width(), cond, x, y),
        Shape::Number(Number::Word(bits)) => {
            b.compare(Fixed(*bits).width(), if cond == Cond::Lt { Cond::Below } else { Cond::BelowEq }, x, y)
        }
        Shape::Number(Number::IntInf) => when_small(
            b,
            Rep::Tagged,
            [x, y],
            |b, _| b.compare(Width::Tagged, cond, x, y),
            |b| {
                let order = b.c_call(
                    RuntimeSymbol::IntInfCompare,
                    &[(CType::Value, x), (CType::Value, y)],
                    Some(CType::I64),
                );
                b.compare(Width::Bits, cond, order, Atom::Bits(0))
            },
        ),
        _ => b.compare(Width::Tagged, cond, x, y),
    }
}

/// An integer or word type of this many bits.
#[derive(Clone, Copy)]
pub(super) struct Fixed(pub u8);

impl Fixed {
    fn width(self) -> Width {
        if self.0 == 64 { Width::Bits } else { Width::Tagged }
    }

    /// Whether it is narrower than the operations that compute with it.
    fn is_narrow(self) -> bool {
        self.0 < 63
    }

    fn constant(self, value: i64) -> Atom {
        if self.0 == 64 { Atom::Bits(value as u64) } else { Atom::Int(value) }
    }

    fn may_be(self, atom: Atom, value: i64) -> bool {
        !is_constant(atom) || atom == self.constant(value)
    }

    fn check_divisor(self, b: &mut Builder, divisor: Atom) {
        if self.may_be(divisor, 0) {
            let holds = b.compare(self.width(), Cond::Ne, divisor, self.constant(0));
            b.effect(Op::Check(Fault::Div), &[holds]);
        }
    }

    /// Raises `Overflow` unless a narrow integer is in range.
    fn in_range(self, b: &mut Builder, value: Atom) -> Atom {
        let limit = 1 << (self.0 - 1);
        for (low, high) in [(value, Atom::Int(limit - 1)), (Atom::Int(-limit), value)] {
            let holds = b.compare(Width::Tagged, Cond::Le, low, high);
            b.effect(Op::Check(Fault::Overflow), &[holds]);
        }
        value
    }

    fn checked(self, b: &mut Builder, [exact, wrapping]: [IntOp; 2], x: Atom, y: Atom) -> Atom {
        if !self.is_narrow() {
            return b.integer(self.width(), exact, x, y);
        }
        // The one product that wraps, of two least 32-bit integers, is still out of range.
        let value = b.integer(Width::Tagged, wrapping, x, y);
        self.in_range(b, value)
    }

    fn negate(self, b: &mut Builder, x: Atom) -> Atom {
        self.checked(b, [IntOp::SubChecked, IntOp::Sub], self.constant(0), x)
    }

    fn signed(self, b: &mut Builder, operator: Operator, x: Atom, y: Atom) -> Atom {
        match operator {
            Operator::Add => self.checked(b, [IntOp::AddChecked, IntOp::Add], x, y),
            Operator::Sub => self.checked(b, [IntOp::SubChecked, IntOp::Sub], x, y),
            Operator::Mul => self.checked(b, [IntOp::MulChecked, IntOp::Mul], x, y),
            Operator::Div => self.divide(b, IntOp::Div, x, y),
            Operator::Mod => self.divide(b, IntOp::Mod, x, y),
            Operator::Negate => self.negate(b, x),
            Operator::Abs => {
                let is_negative = b.compare(self.width(), Cond::Lt, x, self.constant(0));
                b.select(is_negative, self.width().rep(), |b| self.negate(b, x), |_| x)
            }
            _ => unreachable!("{operator:?} on integers"),
        }
    }

    /// One of the four signed divisions. A divisor of -1 is the only one that can overflow.
    pub fn divide(self, b: &mut Builder, op: IntOp, x: Atom, y: Atom) -> Atom {
        self.check_divisor(b, y);
        let divide = |b: &mut Builder| b.integer(self.width(), op, x, y);
        if !self.may_be(y, -1) {
            return divide(b);
        }
        let is_usual = b.compare(self.width(), Cond::Ne, y, self.constant(-1));
        b.select(is_usual, self.width().rep(), divide, |b| match op {
            IntOp::Div | IntOp::Quot => self.negate(b, x),
            _ => self.constant(0),
        })
    }

    fn unsigned(self, b: &mut Builder, operator: Operator, x: Atom, y: Atom) -> Atom {
        let (op, x) = match operator {
            Operator::Add => (IntOp::Add, x),
            Operator::Sub => (IntOp::Sub, x),
            Operator::Mul => (IntOp::Mul, x),
            Operator::Negate => (IntOp::Sub, self.constant(0)),
            Operator::Div | Operator::Mod => {
                self.check_divisor(b, y);
                let op = if operator == Operator::Div { IntOp::DivUnsigned } else { IntOp::ModUnsigned };
                return b.integer(self.width(), op, x, y);
            }
            _ => unreachable!("{operator:?} on words"),
        };
        let value = b.integer(self.width(), op, x, y);
        if self.is_narrow() {
            b.integer(Width::Tagged, IntOp::And, value, Atom::Int((1 << self.0) - 1))
        } else {
            value
        }
    }
}

/// Whether a tagged integer is one of the `count` that start at `-offset`.
fn within(b: &mut Builder, value: Atom, offset: i64, count: i64) -> Atom {
    let shifted = b.integer(Width::Tagged, IntOp::Add, value, Atom::Int(offset));
    b.compare(Width::Tagged, Cond::Below, shifted, Atom::Int(count))
}

/// The low 63 bits of a signed integer, and whether they are all of it.
pub(super) fn narrow(b: &mut Builder, bits: Atom) -> (Atom, Atom) {
    let tagged = b.convert(Conversion::Tag, bits, Rep::Tagged);
    let restored = b.convert(Conversion::Untag, tagged, Rep::Bits);
    (tagged, b.compare(Width::Bits, Cond::Eq, restored, bits))
}

/// Runs `fast` if both unbounded integers are tagged, and `slow` if not or if `fast` jumps to its label.
fn when_small(
    b: &mut Builder,
    rep: Rep,
    operands: [Atom; 2],
    fast: impl FnOnce(&mut Builder, Label) -> Atom,
    slow: impl FnOnce(&mut Builder) -> Atom,
) -> Atom {
    b.meet(rep, |b, done| {
        let large = b.label();
        let general = b.block(|b| End::Jump(done, smallvec![slow(b)]));
        b.declare(large, Vars::new(), general);
        for operand in operands.into_iter().filter(|operand| operand.rep() != Rep::Tagged) {
            let is_small = b.op(Op::IsTagged, &[operand], Rep::Tagged);
            b.guard(is_small, End::jump(large).into());
        }
        End::Jump(done, smallvec![fast(b, large)])
    })
}

fn unbounded(b: &mut Builder, operator: Operator, x: Atom, y: Atom) -> Atom {
    let (op, function) = match operator {
        Operator::Add => (IntOp::Add, RuntimeSymbol::IntInfAdd),
        Operator::Sub => (IntOp::Sub, RuntimeSymbol::IntInfSub),
        Operator::Mul => (IntOp::Mul, RuntimeSymbol::IntInfMul),
        Operator::Div => (IntOp::Div, RuntimeSymbol::IntInfDiv),
        Operator::Mod => (IntOp::Mod, RuntimeSymbol::IntInfMod),
        Operator::Negate => return negate_unbounded(b, x),
        Operator::Abs => {
            let is_negative = compare(b, &Shape::Number(Number::IntInf), Cond::Lt, x, Atom::Int(0));
            return b.select(is_negative, Rep::Value, |b| negate_unbounded(b, x), |_| x);
        }
        _ => unreachable!("{operator:?} on unbounded integers"),
    };
    if matches!(op, IntOp::Div | IntOp::Mod) && !matches!(y, Atom::Static(_)) {
        Fixed(63).check_divisor(b, y);
    }
    let slow = |b: &mut Builder| b.c_allocate(function, &[(CType::Value, x), (CType::Value, y)]);
    when_small(b, Rep::Value, [x, y], |b, large| small_operation(b, op, x, y, large), slow)
}

fn negate_unbounded(b: &mut Builder, x: Atom) -> Atom {
    let zero = Atom::Int(0);
    let slow = |b: &mut Builder| b.c_allocate(RuntimeSymbol::IntInfNeg, &[(CType::Value, x)]);
    when_small(b, Rep::Value, [zero, x], |b, large| small_operation(b, IntOp::Sub, zero, x, large), slow)
}

/// An operation on tagged integers, which jumps to `large` if the result might not be one.
fn small_operation(b: &mut Builder, op: IntOp, x: Atom, y: Atom, large: Label) -> Atom {
    const FACTOR_LIMIT: i64 = (1 << 31) - 1;
    match op {
        IntOp::Add | IntOp::Sub => {
            let [x, y] = [x, y].map(|operand| b.convert(Conversion::Untag, operand, Rep::Bits));
            let exact = b.integer(Width::Bits, op, x, y);
            let (result, fits) = narrow(b, exact);
            b.guard(fits, End::jump(large).into());
            return result;
        }
        IntOp::Mul => {
            for factor in [x, y] {
                let is_short = within(b, factor, FACTOR_LIMIT, 2 * FACTOR_LIMIT + 1);
                b.guard(is_short, End::jump(large).into());
            }
        }
        _ => {
            let is_positive = b.compare(Width::Tagged, Cond::Lt, Atom::Int(0), y);
            b.guard(is_positive, End::jump(large).into());
        }
    }
    b.integer(Width::Tagged, op, x, y)
}
