//! How integer constants of any size are represented.

use std::sync::Arc;

use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;

/// The low 64 bits of an integer, in two's complement.
pub fn low_bits(value: &BigInt) -> u64 {
    let magnitude = value.iter_u64_digits().next().unwrap_or(0);
    if value.sign() == Sign::Minus { magnitude.wrapping_neg() } else { magnitude }
}

/// The integer, if it fits in a tagged word.
pub fn small_integer(value: &BigInt) -> Option<i64> {
    value.to_i64().filter(|&small| small << 1 >> 1 == small)
}

/// The string that stands for an `IntInf.int` that does not: its sign, then its magnitude.
pub fn large_integer(value: &BigInt) -> Arc<[u8]> {
    let sign = u64::from(value.sign() == Sign::Minus);
    std::iter::once(sign).chain(value.iter_u64_digits()).flat_map(u64::to_le_bytes).collect()
}
