//! Division by a positive constant, as a multiplication by its reciprocal.

use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use crate::ir::{Atom, IntOp};
use crate::layout::header;

impl Translator<'_> {
    /// The quotient or the remainder that `op` asks for. `is_wide` says that the dividend may use all 64 bits.
    pub(super) fn divide_by_constant(
        &mut self,
        op: IntOp,
        dividend: Value,
        divisor: i64,
        is_wide: bool,
    ) -> Value {
        let is_power = divisor.count_ones() == 1;
        let quotient = match op {
            IntOp::Mod | IntOp::ModUnsigned if is_power => {
                return self.at.ins().band_imm_s(dividend, divisor - 1);
            }
            IntOp::Div if is_power => self.at.ins().sshr_imm_u(dividend, i64::from(divisor.ilog2())),
            IntOp::DivUnsigned | IntOp::ModUnsigned => self.unsigned_quotient(dividend, divisor, is_wide),
            // Complementing a negative dividend, and then its quotient, rounds down. Negating them truncates.
            _ => {
                let sign = self.at.ins().sshr_imm_u(dividend, 63);
                let reflect = |this: &mut Self, value| {
                    let complement = this.at.ins().bxor(value, sign);
                    if matches!(op, IntOp::Div | IntOp::Mod) {
                        complement
                    } else {
                        this.at.ins().isub(complement, sign)
                    }
                };
                let natural = reflect(self, dividend);
                let quotient = self.unsigned_quotient(natural, divisor, false);
                reflect(self, quotient)
            }
        };
        if matches!(op, IntOp::Div | IntOp::Quot | IntOp::DivUnsigned) {
            return quotient;
        }
        let product = self.times_constant(quotient, divisor);
        self.at.ins().isub(dividend, product)
    }

    /// A shift or a mask does this without taking the tag off.
    pub(super) fn divide_tagged_by_power(
        &mut self,
        op: IntOp,
        dividend: Atom,
        divisor: Atom,
    ) -> Option<Value> {
        let Atom::Int(divisor @ 1..) = divisor else { return None };
        if divisor.count_ones() != 1 || matches!(op, IntOp::Quot | IntOp::Rem) {
            return None;
        }
        let (dividend, shift) = (self.value(dividend), i64::from(divisor.ilog2()));
        let shifted = match op {
            IntOp::Div => self.at.ins().sshr_imm_u(dividend, shift),
            IntOp::DivUnsigned => self.at.ins().ushr_imm_u(dividend, shift),
            _ => return Some(self.at.ins().band_imm_s(dividend, header::tagged(divisor - 1))),
        };
        Some(self.at.ins().bor_imm_s(shifted, 1))
    }

    pub(super) fn times_constant(&mut self, value: Value, factor: i64) -> Value {
        match factor.count_ones() {
            1 => self.at.ins().ishl_imm_u(value, i64::from(factor.trailing_zeros())),
            _ => self.at.ins().imul_imm_s(value, factor),
        }
    }

    /// Unless `is_wide`, the dividend is at most 2^63, and 64 bits of the reciprocal are enough.
    fn unsigned_quotient(&mut self, dividend: Value, divisor: i64, is_wide: bool) -> Value {
        let shift = divisor.ilog2();
        let mut scaled = dividend;
        if divisor.count_ones() > 1 {
            let reciprocal = (1u128 << (u64::BITS + shift + u32::from(is_wide))) / divisor as u128 + 1;
            let low_bits = self.word(reciprocal as i64);
            scaled = self.at.ins().umulhi(dividend, low_bits);
            if is_wide {
                // The 65th bit adds the dividend. This halves the sum without a carry.
                let excess = self.at.ins().isub(dividend, scaled);
                let half = self.at.ins().ushr_imm_u(excess, 1);
                scaled = self.at.ins().iadd(scaled, half);
            }
        }
        self.at.ins().ushr_imm_u(scaled, i64::from(shift))
    }
}
