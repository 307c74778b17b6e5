//! Arithmetic, conversions and tests. The tagged form of `n` is `2n + 1`.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, InstructionData, MemFlagsData, Opcode, Value, ValueDef, types};

use super::{MEMORY, Target, Translator, WORD, type_of};
use crate::ir::{Atom, Cond, Conversion, Fault, IntOp, Op, RealOp, Rep, Width};
use crate::layout::header;

impl Translator<'_> {
    pub(super) fn tag(&mut self, value: Value) -> Value {
        let doubled = self.at.ins().ishl_imm_u(value, 1);
        let tagged = self.at.ins().iadd_imm_s(doubled, 1);
        self.tagged_from.insert(tagged, value);
        tagged
    }

    /// Tags a narrow flag or tag, which a branch can then use as it is.
    pub(super) fn tag_for_branching(&mut self, narrow: Value) -> Value {
        let wide = self.at.ins().uextend(WORD, narrow);
        let tagged = self.tag(wide);
        self.untagged.insert(tagged, narrow);
        tagged
    }

    /// The flag or tag that `atom` was made from, unless it has been to its slot since.
    pub(super) fn narrow_form(&self, atom: Atom) -> Option<Value> {
        self.untagged.get(&self.register(atom)?).copied()
    }

    /// The number that `atom` stands for.
    pub(super) fn number(&mut self, atom: Atom, signed: bool) -> Value {
        if let Atom::Int(value) = atom {
            return self.word(if signed { value } else { value & i64::MAX });
        }
        if let Some(narrow) = self.narrow_form(atom) {
            return self.at.ins().uextend(WORD, narrow);
        }
        let value = self.value(atom);
        match (atom.rep(), signed) {
            (Rep::Bits, _) => value,
            _ if let Some(short) = self.short_number(value, signed) => short,
            (_, true) => self.at.ins().sshr_imm_u(value, 1),
            (_, false) => self.at.ins().ushr_imm_u(value, 1),
        }
    }

    /// `atom` with its tag bit cleared, if it has one.
    fn even(&mut self, atom: Atom) -> Value {
        if let Atom::Int(value) = atom {
            return self.word(value << 1);
        }
        let value = self.value(atom);
        match self.before_tag_bit(value) {
            _ if atom.rep() == Rep::Bits => value,
            Some(even) => even,
            None => self.at.ins().iadd_imm_s(value, -1),
        }
    }

    /// The value to which 1 was added to make this one, if that was in the same block.
    fn before_tag_bit(&self, value: Value) -> Option<Value> {
        let inst = self.at.func.dfg.value_def(value).inst()?;
        let InstructionData::Binary { opcode: Opcode::Iadd, args: [even, one] } =
            self.at.func.dfg.insts[inst]
        else {
            return None;
        };
        let is_near = self.at.func.layout.inst_block(inst) == self.at.current_block();
        (is_near && self.constant(one) == Some(1)).then_some(even)
    }

    /// How much it costs to take the tag off one operand of a sum. For a parameter of a loop, such as a running total,
    /// that may delay every later trip.
    fn cost_of_even(&self, atom: Atom) -> u32 {
        match self.register(atom).map(|value| (value, self.at.func.dfg.value_def(value))) {
            _ if atom.var().is_none() => 0,
            Some((value, _)) if self.before_tag_bit(value).is_some() => 1,
            Some((_, ValueDef::Param(..))) => 3,
            _ => 2,
        }
    }

    pub(super) fn integer(&mut self, width: Width, op: IntOp, a: Atom, b: Atom) -> Value {
        let commutes =
            matches!(op, IntOp::Add | IntOp::AddChecked | IntOp::Mul | IntOp::MulChecked | IntOp::Xor);
        let swaps = commutes && self.cost_of_even(a) < self.cost_of_even(b);
        let (a, b) = if swaps && (a.var().is_none() || matches!(op, IntOp::Add | IntOp::AddChecked)) {
            (b, a)
        } else {
            (a, b)
        };
        if width != Width::Tagged
            && matches!(op, IntOp::Or | IntOp::Xor | IntOp::Add)
            && let Some(rotated) = self.rotation(a, b)
        {
            return rotated;
        }
        if width == Width::Half {
            return self.half(op, a, b);
        }
        let is_tagged = width == Width::Tagged;
        let even = match op {
            IntOp::AddChecked | IntOp::SubChecked => return self.checked_sum(op, a, b),
            // A sum can be a part of an address.
            IntOp::Sub if let Atom::Int(constant) = b => {
                let a = self.value(a);
                return self.at.ins().iadd_imm_s(a, (constant << 1).wrapping_neg());
            }
            IntOp::Add | IntOp::Sub | IntOp::Xor => {
                let (a, b) = (self.value(a), self.even(b));
                return match op {
                    IntOp::Add => self.at.ins().iadd(a, b),
                    IntOp::Sub => self.at.ins().isub(a, b),
                    _ => self.at.ins().bxor(a, b),
                };
            }
            IntOp::And | IntOp::Or => {
                let (a, b) = (self.value(a), self.value(b));
                return if op == IntOp::And { self.at.ins().band(a, b) } else { self.at.ins().bor(a, b) };
            }
            IntOp::ShiftRight | IntOp::ShiftRightSigned => {
                let (a, count) = (self.value(a), self.number(b, true));
                let shifted = if op == IntOp::ShiftRight {
                    self.at.ins().ushr(a, count)
                } else {
                    self.at.ins().sshr(a, count)
                };
                return if is_tagged { self.at.ins().bor_imm_s(shifted, 1) } else { shifted };
            }
            IntOp::Mul if let Some(factor) = b.integer() => {
                let a = self.even(a);
                self.times_constant(a, factor)
            }
            IntOp::ShiftLeft | IntOp::Mul | IntOp::MulChecked => {
                let (a, b) = (self.even(a), self.number(b, true));
                match op {
                    IntOp::ShiftLeft => self.at.ins().ishl(a, b),
                    IntOp::Mul => self.at.ins().imul(a, b),
                    _ => self.checked(|at| at.ins().smul_overflow(a, b)),
                }
            }
            IntOp::Quot | IntOp::Rem | IntOp::Div | IntOp::Mod | IntOp::DivUnsigned | IntOp::ModUnsigned => {
                if let Some(result) = self.divide_tagged_by_power(op, a, b) {
                    return result;
                }
                let result = self.divide(op, a, b);
                return if is_tagged { self.tag(result) } else { result };
            }
        };
        if is_tagged { self.at.ins().iadd_imm_s(even, 1) } else { even }
    }

    fn checked_sum(&mut self, op: IntOp, a: Atom, b: Atom) -> Value {
        let adding = op == IntOp::AddChecked;
        let (left, right) = (self.value(a), self.even(b));
        self.checked(|at| match (adding, b.var()) {
            (true, Some(_)) => at.ins().sadd_overflow(right, left),
            (true, None) => at.ins().sadd_overflow(left, right),
            (false, _) => at.ins().ssub_overflow(left, right),
        })
    }

    /// `compute` gives a result and whether it overflowed.
    pub(super) fn checked(&mut self, compute: impl FnOnce(&mut FuncCursor) -> (Value, Value)) -> Value {
        let (result, overflowed) = compute(&mut self.at);
        self.fault(overflowed, true, Fault::Overflow);
        result
    }

    fn divide(&mut self, op: IntOp, a: Atom, b: Atom) -> Value {
        let signed = !matches!(op, IntOp::DivUnsigned | IntOp::ModUnsigned);
        let dividend = self.number(a, signed);
        if let Some(divisor) = b.integer().filter(|&constant| constant > 0) {
            return self.divide_by_constant(op, dividend, divisor, a.rep() == Rep::Bits);
        }
        let divisor = self.number(b, signed);
        match op {
            IntOp::Quot => return self.at.ins().sdiv(dividend, divisor),
            IntOp::Rem => return self.at.ins().srem(dividend, divisor),
            IntOp::DivUnsigned => return self.at.ins().udiv(dividend, divisor),
            IntOp::ModUnsigned => return self.at.ins().urem(dividend, divisor),
            _ => {}
        }
        let quotient = (op == IntOp::Div).then(|| self.at.ins().sdiv(dividend, divisor));
        let remainder = match quotient {
            Some(quotient) => {
                let product = self.at.ins().imul(quotient, divisor);
                self.at.ins().isub(dividend, product)
            }
            None => self.at.ins().srem(dividend, divisor),
        };
        // Truncation rounded up if there is a remainder and its sign is not the divisor's.
        let differing = self.at.ins().bxor(remainder, divisor);
        let signs = self.at.ins().select(remainder, differing, remainder);
        let rounded_up = self.at.ins().sshr_imm_u(signs, 63);
        match quotient {
            Some(quotient) => self.at.ins().iadd(quotient, rounded_up),
            None => {
                let correction = self.at.ins().band(divisor, rounded_up);
                self.at.ins().iadd(remainder, correction)
            }
        }
    }

    pub(super) fn real(&mut self, op: RealOp, args: &[Atom]) -> Value {
        let values = self.values(args);
        self.real_operation(op, &values)
    }

    pub(super) fn real_operation(&mut self, op: RealOp, values: &[Value]) -> Value {
        let build = self.at.ins();
        match op {
            RealOp::Add => build.fadd(values[0], values[1]),
            RealOp::Sub => build.fsub(values[0], values[1]),
            RealOp::Mul => build.fmul(values[0], values[1]),
            RealOp::Div => build.fdiv(values[0], values[1]),
            RealOp::Neg => build.fneg(values[0]),
            RealOp::Abs => build.fabs(values[0]),
            RealOp::Sqrt => build.sqrt(values[0]),
        }
    }

    pub(super) fn convert(&mut self, conversion: Conversion, atom: Atom, to: Rep) -> Value {
        if matches!(conversion, Conversion::Untag | Conversion::UntagUnsigned) {
            return self.number(atom, conversion == Conversion::Untag);
        }
        if conversion == Conversion::Halve {
            return self.halve(atom);
        }
        let value = self.value(atom);
        let as_is = MemFlagsData::new();
        match (conversion, atom.rep(), to) {
            (Conversion::Extend, ..) => self.at.ins().sextend(WORD, value),
            (Conversion::ExtendUnsigned, ..) => self.at.ins().uextend(WORD, value),
            (Conversion::SwapBytes, ..) => self.at.ins().bswap(value),
            (Conversion::IntToReal, ..) => self.at.ins().fcvt_from_sint(type_of(to), value),
            (Conversion::RealToInt, ..) => self.at.ins().fcvt_to_sint_sat(WORD, value),
            (Conversion::Resize, _, Rep::F64) => self.at.ins().fpromote(types::F64, value),
            (Conversion::Resize, ..) => self.at.ins().fdemote(types::F32, value),
            (Conversion::Reinterpret, Rep::F32, _) => {
                let bits = self.at.ins().bitcast(types::I32, as_is, value);
                self.at.ins().uextend(WORD, bits)
            }
            (Conversion::Reinterpret, _, Rep::F32) => {
                let bits = self.at.ins().ireduce(types::I32, value);
                self.at.ins().bitcast(types::F32, as_is, bits)
            }
            (Conversion::Reinterpret, ..) => self.at.ins().bitcast(type_of(to), as_is, value),
            _ => self.tag(value),
        }
    }

    /// An operation that gives a boolean, as a flag of 0 or 1.
    pub(super) fn test(&mut self, op: &Op, args: &[Atom]) -> Value {
        let values = self.values(args);
        match *op {
            Op::Compare(_, cond) => {
                let cond = match cond {
                    Cond::Eq => IntCC::Equal,
                    Cond::Ne => IntCC::NotEqual,
                    Cond::Lt => IntCC::SignedLessThan,
                    Cond::Le => IntCC::SignedLessThanOrEqual,
                    Cond::Below => IntCC::UnsignedLessThan,
                    Cond::BelowEq => IntCC::UnsignedLessThanOrEqual,
                };
                let [a, b] = self.short_numbers(args, &values).unwrap_or([values[0], values[1]]);
                self.at.ins().icmp(cond, a, b)
            }
            Op::CompareReal(cond) => {
                let cond = match cond {
                    Cond::Eq => FloatCC::Equal,
                    Cond::Ne => FloatCC::NotEqual,
                    Cond::Lt | Cond::Below => FloatCC::LessThan,
                    Cond::Le | Cond::BelowEq => FloatCC::LessThanOrEqual,
                };
                self.at.ins().fcmp(cond, values[0], values[1])
            }
            Op::IsTagged => {
                let low = self.at.ins().ireduce(types::I8, values[0]);
                self.at.ins().band_imm_u(low, 1)
            }
            Op::HasTag => {
                let tag = self.at.ins().load(WORD, MEMORY, values[0], 0);
                self.at.ins().icmp(IntCC::Equal, tag, values[1])
            }
            Op::IsInstance(class) => {
                let numbers = self.address(Target::Static(class));
                let number = self.class_number(values[0]);
                let first = self.at.ins().load(WORD, MEMORY, numbers, 0);
                let distance = self.at.ins().isub(number, first);
                let count = self.at.ins().load(WORD, MEMORY, numbers, header::WORD);
                self.at.ins().icmp(IntCC::UnsignedLessThan, distance, count)
            }
            _ => self.equal(args, [values[0], values[1]]),
        }
    }
}
