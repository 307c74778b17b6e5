//! How sequences and refs hold values of each type.

use serde::{Deserialize, Serialize};

use super::{CType, Conversion, IrType, Op, RecordForm, Rep, Sort, TypeTable};
use crate::layout::spread::{NumberFields, ShapeMark, Spread};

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
            _ if spread_of(Spread::default(), ty, types).is_some() => return Element::Unknown,
            _ => return Element::in_ref(ty),
        })
    }

    /// The same, for `Op::NewArray`.
    pub fn in_new_array(ty: IrType, types: &TypeTable) -> Element {
        match Element::in_sequence(ty, types) {
            Element::Unknown if ty.is_exact() => {
                spread_of(Spread::default(), ty, types).map_or(Element::Unknown, Element::Spread)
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

/// Adds the marks for the fields of a type, if its values are objects that lead to nothing but reals and integers. If
/// the type is not exact, this succeeds whenever it would for some type that it stands for.
fn spread_of(shape: Spread, ty: IrType, types: &TypeTable) -> Option<Spread> {
    types.fixed_fields(ty)?.try_fold(shape, |shape, (rep, field)| match field.unboxed() {
        _ if rep == Rep::F64 => shape.then(ShapeMark::RawReal),
        _ if field == IrType::REAL || field.is_opaque() => shape.then(ShapeMark::BoxedReal),
        Rep::Tagged => shape.then(ShapeMark::Tagged),
        _ => spread_of(shape.then(ShapeMark::Enter)?, field, types)?.then(ShapeMark::Leave),
    })
}

impl TypeTable {
    /// What is known of the fields of a record, or of a datatype that may have `NumberFields`.
    pub fn fixed_fields(&self, ty: IrType) -> Option<impl Iterator<Item = (Rep, IrType)>> {
        let (parts, numbers) = match ty.sort {
            Sort::Tuple | Sort::Record => (self.parts(ty), NumberFields::default()),
            Sort::Data if ty.width != 0 || self.name(ty).is_none() => (&[][..], NumberFields(ty.width)),
            _ => return None,
        };
        let rep = if ty.is_record() && self.form(ty) == RecordForm::Flat { Rep::F64 } else { Rep::Value };
        let number = |rep| (rep, if rep == Rep::F64 { IrType::REAL } else { IrType::plain(Sort::Tagged, 0) });
        Some(parts.iter().map(move |&part| (rep, part)).chain(numbers.reps().map(number)))
    }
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
