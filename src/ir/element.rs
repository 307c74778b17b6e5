//! How sequences and refs hold values of each type.

use serde::{Deserialize, Serialize};

use super::{CType, Conversion, IrType, Op, RecordForm, Rep, Sort, TypeTable};
use crate::layout::spread::{ShapeMark, Spread};

/// What is known of a sequence's elements, or of what a `ref` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Element {
    /// Uniform words, however they are stored: the header says.
    Unknown,
    /// Uniform words, stored as they are.
    Uniform,
    /// Tagged integers, in a new array that the collector need not scan. They are read and written as `Uniform`.
    Tagged,
    /// `F64`.
    Real,
    /// Other raw numbers, at their own width. Integers of under 64 bits are tagged words after all in a sequence
    /// that was made as `Unknown`, so each access asks the header.
    Packed(CType),
    /// Records of reals and integers, in a new array that holds those in line. They are `Unknown` to other
    /// operations, until the pass `spread` puts operations on the numbers in their place.
    Spread(Spread),
    /// The bytes of a string or a byte array, as tagged integers.
    Byte,
}

impl Element {
    /// How a `ref` holds values of this type.
    pub fn in_ref(ty: IrType) -> Element {
        if ty.is_opaque() { Element::Unknown } else { Element::unboxed(ty.unboxed()) }
    }

    /// How an array or a vector does.
    pub fn in_sequence(ty: IrType, types: &TypeTable) -> Element {
        Element::Packed(match (ty.sort, ty.width) {
            (Sort::Bool | Sort::Char, _) | (Sort::Word, 8) => CType::U8,
            (Sort::Word, 16) => CType::U16,
            (Sort::Word, 31 | 32) => CType::U32,
            (Sort::Int, 8) => CType::I8,
            (Sort::Int, 16) => CType::I16,
            (Sort::Int, 31 | 32) => CType::I32,
            // All that it says is how some value is represented.
            (Sort::Tagged, _) if !ty.is_exact() => return Element::Unknown,
            (Sort::Tuple | Sort::Record, _) if spread_of(ty, types).is_some() => return Element::Unknown,
            _ => return Element::in_ref(ty),
        })
    }

    /// The same, for `Op::NewArray`.
    pub fn in_new_array(ty: IrType, types: &TypeTable) -> Element {
        match Element::in_sequence(ty, types) {
            Element::Unknown if ty.is_record() && ty.is_exact() => {
                spread_of(ty, types).map_or(Element::Unknown, Element::Spread)
            }
            Element::Uniform if ty.unboxed() == Rep::Tagged => Element::Tagged,
            element => element,
        }
    }

    /// The element that is this representation as it is.
    pub fn unboxed(rep: Rep) -> Element {
        match rep {
            Rep::Value | Rep::Tagged => Element::Uniform,
            Rep::Bits => Element::Packed(CType::I64),
            Rep::Half => unreachable!("no object holds half a word"),
            Rep::F64 => Element::Real,
            Rep::F32 => Element::Packed(CType::F32),
        }
    }

    /// The representation in which operations take and give it.
    pub fn rep(self) -> Rep {
        match self {
            Element::Real => Rep::F64,
            Element::Packed(number) => number.rep(),
            _ => Rep::Value,
        }
    }

    /// Whether it is an integer of under 64 bits, which is raw here and tagged elsewhere.
    pub fn is_narrow(self) -> bool {
        matches!(self, Element::Packed(number) if number.rep() == Rep::Bits && number != CType::I64)
    }

    /// If it is raw, the operations that give it from a uniform word, and a uniform word from it.
    pub fn conversions(self) -> Option<(Op, Op)> {
        if self.is_narrow() {
            return Some((Op::Convert(Conversion::Untag), Op::Convert(Conversion::Tag)));
        }
        (!self.rep().is_uniform()).then_some((Op::Unbox, Op::Box))
    }
}

/// The shape of a record type whose sequences are spread: it holds a real, and leads to nothing but numbers. If the
/// type is not exact, there is some shape whenever a type that it stands for has one.
fn spread_of(record: IrType, types: &TypeTable) -> Option<Spread> {
    fn add(mut shape: Spread, record: IrType, types: &TypeTable, has_real: &mut bool) -> Option<Spread> {
        *has_real |= types.parts(record).is_empty();
        for &field in types.parts(record) {
            let may_be_real = field == IrType::REAL || field.is_opaque();
            *has_real |= may_be_real;
            shape = match field.unboxed() {
                _ if may_be_real && types.form(record) == RecordForm::Flat => {
                    shape.then(ShapeMark::RawReal)?
                }
                _ if may_be_real => shape.then(ShapeMark::BoxedReal)?,
                Rep::Tagged => shape.then(ShapeMark::Tagged)?,
                _ if field.is_record() => {
                    add(shape.then(ShapeMark::Enter)?, field, types, has_real)?.then(ShapeMark::Leave)?
                }
                _ => return None,
            };
        }
        Some(shape)
    }
    let mut has_real = false;
    add(Spread::default(), record, types, &mut has_real).filter(|_| has_real)
}

impl Op {
    /// What it knows of the sequence or the `ref` that it makes, reads or writes.
    pub fn element(&self) -> Option<Element> {
        match *self {
            Op::NewRef(element)
            | Op::GetRef(element)
            | Op::SetRef(element)
            | Op::NewArray(element)
            | Op::Get(element)
            | Op::Set(element) => Some(element),
            Op::Adapt => Some(Element::Unknown),
            _ => None,
        }
    }
}
