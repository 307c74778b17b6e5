//! The shape of the records in a spread sequence, which holds their numbers in line. rt/spread.c reads it.

use serde::{Deserialize, Serialize};

use super::{ConInfo, ConLayout, ObjectHeader, Rep};

/// The words that an element may take.
const STRIDES: [u32; 8] = [2, 3, 4, 5, 6, 8, 12, 16];
const MARK_BITS: u32 = 3;

/// A step in a walk through a record and the records inside it.
#[derive(Clone, Copy, PartialEq)]
pub enum ShapeMark {
    Leave,
    Enter,
    Tagged,
    RawReal,
    BoxedReal,
}

/// The marks for an element's fields, the first one lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Spread {
    marks: u64,
    count: u8,
    numbers: u8,
}

impl Spread {
    /// `None` if there is no room for it.
    pub fn then(self, mark: ShapeMark) -> Option<Spread> {
        let numbers = self.numbers + u8::from(!matches!(mark, ShapeMark::Enter | ShapeMark::Leave));
        let shift = MARK_BITS * u32::from(self.count);
        let fits = shift + MARK_BITS <= u64::BITS && u32::from(numbers) <= STRIDES[STRIDES.len() - 1];
        fits.then(|| Spread { marks: self.marks | (mark as u64) << shift, count: self.count + 1, numbers })
    }

    pub fn bits(self) -> u64 {
        self.marks
    }

    fn size_class(self) -> usize {
        STRIDES.partition_point(|&stride| stride < self.numbers.into())
    }

    pub fn stride(self) -> u32 {
        STRIDES[self.size_class()]
    }

    pub fn empty_array(self) -> ObjectHeader {
        ObjectHeader::spread_array(self.size_class())
    }
}

/// The fields of a datatype's only constructor, if they are raw reals and tagged integers: a bit for each, set for a
/// real, and one more above them. Such a value is like a record to a sequence. For any other datatype it is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct NumberFields(pub u16);

impl NumberFields {
    pub fn of(constructors: &[ConInfo]) -> Self {
        let [ConInfo { layout: ConLayout::Flat { fields, .. }, .. }] = constructors else { return Self(0) };
        let add = |bits: u16, rep: &Rep| match rep {
            Rep::Tagged | Rep::F64 => Some(bits.checked_mul(2)? | u16::from(*rep == Rep::F64)),
            _ => None,
        };
        Self(fields.iter().rev().try_fold(1, add).unwrap_or(0))
    }

    pub fn reps(self) -> impl Iterator<Item = Rep> {
        let rep = move |index| if self.0 >> index & 1 == 1 { Rep::F64 } else { Rep::Tagged };
        (0..self.0.checked_ilog2().unwrap_or(0)).map(rep)
    }
}
