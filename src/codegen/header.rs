//! Tagged integers and object headers, as docs/runtime.md lays them out.

use crate::ir::Rep;

pub const WORD: i32 = 8;
/// The header's offset from an object's address.
pub const OFFSET: i32 = -WORD;
/// The offset of the 16 bits that hold a constructor's tag or a class's number.
pub const TAG_OFFSET: i32 = OFFSET + 1;
pub const TAG_SHIFT: i64 = 8;
/// The offset of the byte that says which of the first fields are raw.
pub const RAW_OFFSET: i32 = OFFSET + 5;
pub const MUTABLE_BIT: i64 = 0x02;
pub const FLAT_REAL_BIT: i64 = 0x04;
/// A sequence's kind has its top bit set, so shifting its header this far leaves a tagged length.
pub const TAGGED_LENGTH_SHIFT: i64 = 7;

const RECORD: u64 = 0x01;
const STRING: u64 = 0x89;

pub fn tagged(value: i64) -> i64 {
    (value << 1) | 1
}

pub fn record(tag: u32, fields: impl IntoIterator<Item = Rep>) -> u64 {
    fields.into_iter().enumerate().fold(RECORD | u64::from(tag) << TAG_SHIFT, |header, (index, rep)| {
        let raw = if rep.is_uniform() { 0 } else { 1 << (40 + index) };
        (header + (1 << 24)) | raw
    })
}

pub fn reference(contents: Rep) -> u64 {
    record(0, [contents]) | MUTABLE_BIT as u64
}

pub fn boxed(rep: Rep) -> u64 {
    record(0, [rep]) | if rep == Rep::F64 { FLAT_REAL_BIT as u64 } else { 0 }
}

pub fn string(length: usize) -> u64 {
    STRING | (length as u64) << 8
}
