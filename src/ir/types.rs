//! The types of values. A type says what may be read from a value and how it may be called, and it is true
//! wherever the value exists: what only a test shows is no part of it.

use serde::{Deserialize, Serialize};

use super::{RecordForm, Rep};

/// The outermost constructor of a type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Sort {
    /// Nothing may be done with it but to pass it on.
    #[default]
    Any,
    /// The same, until inlining puts a type in its place.
    Variable,
    /// A tagged integer that stands for something unnamed, such as a constructor.
    Tagged,
    Unit,
    Bool,
    Char,
    /// These three have the type's width in bits.
    Int,
    Word,
    Real,
    Pointer,
    IntInf,
    String,
    Bytes,
    Array,
    Vector,
    /// Any of the last four.
    Sequence,
    Ref,
    /// A record, of the type's width, whose fields are always uniform.
    Tuple,
    /// A record that is flat if its fields are all reals.
    Record,
    /// Its parts are its argument and its result.
    Function,
    /// These three have fields that exist only after a test. A datatype's width is its `NumberFields`.
    Data,
    Exception,
    Instance,
}

/// How much a type leaves unsaid, at any depth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Vagueness {
    Exact,
    #[default]
    Partial,
    /// It mentions a variable.
    Generic,
}

/// A type. Its outermost constructor is at hand, and the rest is in its module's `TypeTable`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct IrType {
    pub sort: Sort,
    pub(super) vagueness: Vagueness,
    pub width: u16,
    /// A variable's number, or the entry with the type's name and parts, from 1. Otherwise 0.
    pub(super) detail: u32,
}

impl IrType {
    pub const ANY: IrType = IrType::some(Sort::Any, 0);
    pub const REAL: IrType = IrType::plain(Sort::Real, 64);

    /// A type that has no parts.
    pub const fn plain(sort: Sort, width: u16) -> Self {
        Self { sort, vagueness: Vagueness::Exact, width, detail: 0 }
    }

    /// Some type of this sort.
    pub const fn some(sort: Sort, width: u16) -> Self {
        Self { sort, vagueness: Vagueness::Partial, width, detail: 0 }
    }

    /// What a representation alone says, of a value or of the box that holds it.
    pub fn of_rep(rep: Rep) -> Self {
        match rep {
            Rep::Value | Rep::Half => Self::ANY,
            Rep::Tagged => Self::some(Sort::Tagged, 0),
            Rep::Bits => Self::some(Sort::Word, 64),
            Rep::F64 => Self::REAL,
            Rep::F32 => Self::plain(Sort::Real, 32),
        }
    }

    /// Whether it may stand for any value.
    pub fn is_opaque(self) -> bool {
        matches!(self.sort, Sort::Any | Sort::Variable)
    }

    pub fn is_exact(self) -> bool {
        self.vagueness == Vagueness::Exact
    }

    pub fn is_generic(self) -> bool {
        self.vagueness == Vagueness::Generic
    }

    /// The representation of its values outside any box.
    pub fn unboxed(self) -> Rep {
        match (self.sort, self.width) {
            (Sort::Int | Sort::Word, 64) | (Sort::Pointer, _) => Rep::Bits,
            (Sort::Real, 64) => Rep::F64,
            (Sort::Real, _) => Rep::F32,
            (Sort::Tagged | Sort::Unit | Sort::Bool | Sort::Char | Sort::Int | Sort::Word, _) => Rep::Tagged,
            _ => Rep::Value,
        }
    }

    /// Whether its values are small and lead to nothing, so that keeping one alive costs nothing.
    pub fn is_bounded(self) -> bool {
        self.unboxed() != Rep::Value
    }

    /// The type of a record of this width and form, whose fields are not known.
    pub fn record(width: usize, form: RecordForm) -> Self {
        Self::some(if form == RecordForm::Uniform { Sort::Tuple } else { Sort::Record }, width as u16)
    }

    pub fn is_record(self) -> bool {
        matches!(self.sort, Sort::Tuple | Sort::Record)
    }

    /// Whether one value can have both types, as far as their outermost constructors tell.
    pub fn agrees_with(self, other: Self) -> bool {
        use Sort::*;
        let one_way = |a: Self, b: Self| match (a.sort, b.sort) {
            (Any | Variable, _) => true,
            (IntInf, _) => b.unboxed() == Rep::Tagged || matches!(b.sort, IntInf | String | Bytes | Sequence),
            (Tagged, Data) | (String | Bytes, String | Bytes) | (Array | Vector, Array | Vector) => true,
            (Sequence, String | Bytes | Array | Vector) => true,
            (Tuple | Record, Tuple | Record) => a.width == b.width,
            _ if a.is_bounded() => a.unboxed() == b.unboxed(),
            _ => a.sort == b.sort,
        };
        one_way(self, other) || one_way(other, self)
    }

    /// Of two types of one value, the one that says more. This one wins a tie.
    pub fn or(self, other: Self) -> Self {
        let rank = |ty: Self| (ty.is_exact(), !ty.is_opaque(), ty.detail != 0);
        if rank(other) > rank(self) { other } else { self }
    }
}
