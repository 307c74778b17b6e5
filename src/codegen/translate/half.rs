//! Arithmetic on 32 raw bits, and the short cuts for numbers that were raw just before.

use cranelift_codegen::ir::{InstBuilder, InstructionData, Opcode, Value, types};

use super::{Translator, WORD};
use crate::ir::{Atom, IntOp, Rep};

impl Translator<'_> {
    /// The number that a tagged value stands for, if it was just made from a short one.
    pub(super) fn short_number(&self, tagged: Value, may_be_negative: bool) -> Option<Value> {
        let (number, dfg) = (*self.tagged_from.get(&tagged)?, &self.at.func.dfg);
        let opcode = dfg.insts[dfg.value_def(number).inst()?].opcode();
        (opcode == Opcode::Uextend || (may_be_negative && opcode == Opcode::Sextend)).then_some(number)
    }

    /// The same for two operands, of which one may be a constant instead. They are in the same order as before.
    pub(super) fn short_numbers(&mut self, atoms: &[Atom], tagged: &[Value]) -> Option<[Value; 2]> {
        match (self.short_number(tagged[0], true), self.short_number(tagged[1], true), atoms) {
            (Some(a), Some(b), _) => Some([a, b]),
            (Some(a), _, &[_, Atom::Int(b)]) => Some([a, self.word(b)]),
            (_, Some(b), &[Atom::Int(a), _]) => Some([self.word(a), b]),
            _ => None,
        }
    }

    pub(super) fn halve(&mut self, atom: Atom) -> Value {
        if let Some(constant) = atom.integer() {
            return self.at.ins().iconst(types::I32, i64::from(constant as u32));
        }
        let value = self.value(atom);
        let whole = match (atom.rep(), self.tagged_from.get(&value)) {
            (Rep::Half, _) => return value,
            (Rep::Bits, _) => value,
            (_, Some(&number)) => number,
            (_, None) => self.at.ins().ushr_imm_u(value, 1),
        };
        let dfg = &self.at.func.dfg;
        match dfg.value_def(whole).inst().map(|inst| dfg.insts[inst]) {
            Some(InstructionData::Unary { opcode: Opcode::Uextend | Opcode::Sextend, arg })
                if dfg.value_type(arg) == types::I32 =>
            {
                arg
            }
            _ => self.at.ins().ireduce(types::I32, whole),
        }
    }

    /// What combining two raw words gives, if they are one word shifted each way so that no bits are lost.
    pub(super) fn rotation(&mut self, a: Atom, b: Atom) -> Option<Value> {
        let (a, b, dfg) = (self.register(a)?, self.register(b)?, &self.at.func.dfg);
        let shift = |value, wanted| match dfg.insts[dfg.value_def(value).inst()?] {
            InstructionData::Binary { opcode, args: [word, count] } if opcode == wanted => {
                Some((word, self.constant(count)?))
            }
            _ => None,
        };
        let both = |left, right| shift(left, Opcode::Ishl).zip(shift(right, Opcode::Ushr));
        let ((word, left), (other, right)) = both(a, b).or(both(b, a))?;
        let is_whole = left > 0 && right > 0 && left + right == i64::from(dfg.value_type(word).bits());
        (word == other && is_whole).then(|| self.at.ins().rotl_imm_u(word, left))
    }

    pub(super) fn half(&mut self, op: IntOp, a: Atom, b: Atom) -> Value {
        let a = self.value(a);
        if matches!(op, IntOp::ShiftLeft | IntOp::ShiftRight | IntOp::ShiftRightSigned) {
            return self.shift_half(op, a, b);
        }
        let b = self.value(b);
        match op {
            IntOp::AddChecked => self.checked(|at| at.ins().sadd_overflow(a, b)),
            IntOp::SubChecked => self.checked(|at| at.ins().ssub_overflow(a, b)),
            IntOp::MulChecked => self.checked(|at| at.ins().smul_overflow(a, b)),
            IntOp::Add => self.at.ins().iadd(a, b),
            IntOp::Sub => self.at.ins().isub(a, b),
            IntOp::Mul => self.at.ins().imul(a, b),
            IntOp::And if self.constant(b) == Some(u32::MAX.into()) => a,
            IntOp::Xor if self.constant(b) == Some(u32::MAX.into()) => self.at.ins().bnot(a),
            IntOp::And => self.at.ins().band(a, b),
            IntOp::Or => self.at.ins().bor(a, b),
            IntOp::Xor => self.at.ins().bxor(a, b),
            _ => unreachable!("{op:?} on half a word"),
        }
    }

    /// A count that may be 32 or more needs a shift of the whole word.
    fn shift_half(&mut self, op: IntOp, half: Value, count: Atom) -> Value {
        let is_short = count.integer().is_some_and(|count| count < 32);
        let value = match op {
            _ if is_short => half,
            IntOp::ShiftRightSigned => self.at.ins().sextend(WORD, half),
            _ => self.at.ins().uextend(WORD, half),
        };
        let count = self.number(count, true);
        let shifted = match op {
            IntOp::ShiftLeft => self.at.ins().ishl(value, count),
            IntOp::ShiftRight => self.at.ins().ushr(value, count),
            _ => self.at.ins().sshr(value, count),
        };
        if is_short { shifted } else { self.at.ins().ireduce(types::I32, shifted) }
    }
}
