//! Tagged integers and object headers, as docs/runtime.md lays them out. rt/eml.h says the same to C.

use super::Rep;

pub const WORD: i32 = 8;

pub fn tagged(value: i64) -> i64 {
    (value << 1) | 1
}

/// The word before an object's first field. Its low byte is the kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ObjectHeader(u64);

impl ObjectHeader {
    const ALWAYS: i64 = 0x01;
    pub const MUTABLE: i64 = 0x02;
    /// It is a box, or a sequence of what boxes would hold.
    pub const FLAT: i64 = 0x04;
    /// It is a string or a byte array or, if it is flat too, a spread sequence.
    pub const BYTES: i64 = 0x08;
    /// A word holds two to this power of its numbers.
    pub const NARROW: i64 = 0x30;
    pub const NARROW_SHIFT: i64 = 4;
    /// It holds nothing but signed integers: tagged ones, unless it is flat or narrow.
    pub const SIGNED: i64 = 0x40;
    /// What tells the box of one kind of number from that of another, and a `ref` or a sequence likewise.
    pub const PACKING: i64 = Self::NARROW | Self::SIGNED;
    pub const SEQUENCE: i64 = 0x80;

    pub const TAG_SHIFT: i64 = 8;
    const COUNT_SHIFT: i64 = 24;
    const RAW_SHIFT: i64 = 40;
    pub const LENGTH_SHIFT: i64 = 8;
    /// A sequence's kind has its top bit set, so shifting its header this far leaves a tagged length.
    pub const TAGGED_LENGTH_SHIFT: i64 = Self::LENGTH_SHIFT - 1;

    /// Where it is, from the object's address.
    pub const OFFSET: i32 = -WORD;
    /// Where the 16 bits are that hold a constructor's tag or a class's number.
    pub const TAG_OFFSET: i32 = Self::OFFSET + Self::TAG_SHIFT as i32 / 8;
    /// Where the byte is that says which of the first fields are raw.
    pub const RAW_OFFSET: i32 = Self::OFFSET + Self::RAW_SHIFT as i32 / 8;

    pub(super) const MOST: usize = (1 << (Self::RAW_SHIFT - Self::COUNT_SHIFT)) - 1;
    pub(super) const RAW_BITS: usize = (u64::BITS as i64 - Self::RAW_SHIFT) as usize;

    /// Panics if the header cannot describe the object, since the collector would then misread it.
    pub fn record(tag: u32, fields: impl IntoIterator<Item = Rep>) -> Self {
        let (mut count, mut raw) = (0, 0);
        for rep in fields {
            if !rep.is_uniform() {
                assert!(count < Self::RAW_BITS, "field {count} cannot be raw");
                raw |= 1 << count;
            }
            count += 1;
        }
        assert!(count.max(tag as usize) <= Self::MOST, "no header has tag {tag} and {count} fields");
        Self(u64::from(tag) << Self::TAG_SHIFT | (count as u64) << Self::COUNT_SHIFT | raw << Self::RAW_SHIFT)
            .with(Self::ALWAYS)
    }

    pub fn reference(contents: Rep) -> Self {
        Self::record(0, [contents]).with(Self::MUTABLE | Self::packing(contents))
    }

    pub fn boxed(number: Rep) -> Self {
        Self::record(0, [number]).with(Self::FLAT | Self::packing(number))
    }

    fn packing(number: Rep) -> i64 {
        match number {
            Rep::Bits => Self::SIGNED,
            Rep::F32 => 1 << Self::NARROW_SHIFT,
            _ => 0,
        }
    }

    /// An empty array of these values, out of their boxes if they are raw.
    pub fn array(elements: Rep) -> Self {
        let flags = match elements {
            Rep::Value => 0,
            Rep::Tagged => Self::SIGNED,
            raw => Self::FLAT | Self::packing(raw),
        };
        Self(0).with(Self::ALWAYS | Self::SEQUENCE | Self::MUTABLE | flags)
    }

    /// An empty array of integers of 1, 2 or 4 bytes.
    pub fn narrow_array(bytes: i32, is_signed: bool) -> Self {
        let narrowing = i64::from((WORD / bytes).ilog2()) << Self::NARROW_SHIFT;
        Self::array(Rep::Value).with(narrowing | if is_signed { Self::SIGNED } else { 0 })
    }

    /// An empty array of records in line, whose size has this place in the table of strides.
    pub(super) fn spread_array(stride: usize) -> Self {
        Self::array(Rep::F64).with(Self::BYTES | (stride as i64) << Self::NARROW_SHIFT)
    }

    pub fn byte_array() -> Self {
        Self::string(0).with(Self::MUTABLE)
    }

    pub fn string(length: usize) -> Self {
        Self((length as u64) << Self::LENGTH_SHIFT).with(Self::ALWAYS | Self::SEQUENCE | Self::BYTES)
    }

    pub fn bits(self) -> i64 {
        self.0 as i64
    }

    pub fn kind(self) -> u8 {
        self.0 as u8
    }

    fn with(self, flags: i64) -> Self {
        Self(self.0 | flags as u64)
    }
}
