//! The IR's primitive operations. Booleans are the tagged integers 0 and 1.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::{Element, IrType, Rep, RuntimeException, RuntimeSymbol, Sort, Symbol};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Op {
    /// `(a, b)`. Division needs a divisor that is not zero; a shift count is tagged and below the width.
    Integer(Width, IntOp),
    /// `(a, b)`, giving a boolean. `Eq` and `Ne` at `Width::Tagged` compare any uniform words.
    Compare(Width, Cond),
    /// One or two reals of one precision.
    Real(RealOp),
    /// `(a, b)`, giving a boolean. Only `Eq`, `Ne`, `Lt` and `Le`; with a NaN only `Ne` holds.
    CompareReal(Cond),
    Convert(Conversion),
    /// `(holds)`: raises the exception unless the boolean holds.
    Check(Fault),
    /// `(a, b)`: structural equality of uniform words.
    Equal,
    /// `(a, b)`: a tagged integer whose sign is the order of two strings.
    Collate,
    /// `(value)`: the same word, at the type of the result. Nothing checks it, so it never moves earlier.
    Cast,

    /// `(raw)`: the uniform form of `Bits`, an `F64` or an `F32`.
    Box,
    /// `(boxed)`: the reverse, to the representation of the result.
    Unbox,
    /// `(field, ..)`: a new immutable object. A field is raw if its atom is.
    Record(Layout),
    /// `(object)`: an immutable field, in the representation of the result.
    Field(u32, Holder),
    /// `(field, ..)`: a new record of uniform words, which is flat if they are all boxed reals.
    UnknownRecord,
    /// `(record)`: a field, as a uniform word, of a record of this width that may be flat.
    UnknownField {
        index: u32,
        width: u32,
    },
    /// `(field, ..)`: a new object with this tag, one field of which a `Fill` will write before anything reads it.
    Unfinished(u32),
    /// `(object, offset, value)`: the offset is in bytes, as `Bits`.
    Fill,
    /// `(array, header)`: the same object, from now on an instance of this class whose fields are still to be filled.
    Instantiate(Symbol),
    /// `(value)`: whether it is a tagged integer.
    IsTagged,
    /// `(object)`: its constructor tag or class number, tagged.
    Tag,
    /// `(object)`: whether its class is this one or below.
    IsInstance(Symbol),
    /// `(exception, tag)`: whether it was made with this exception tag.
    HasTag,

    /// `(value)`
    NewRef(Element),
    /// `(ref)`
    GetRef(Element),
    /// `(ref, value)`. A `Tagged` value needs no write barrier.
    SetRef(Element),
    GetGlobal(Symbol),
    /// `(value)`: only in an `Init` item, outside any loop or local function, and once for each global.
    SetGlobal(Symbol),
    /// `(is_needed)`: empties a global, which may be another module's, if these `Bits` are zero.
    Release(Symbol),

    /// `(length, value)`: a new array. With no value, each element must be written before it is read.
    NewArray(Element),
    /// `(array, index, value)`: comes before each write that fills in an array of `Unknown` elements that was made
    /// with no value. At index 0 it gives the array the layout that the value needs.
    Adapt,
    /// `(sequence)`: whether it holds its records in line, as it does if it was made with `Element::Spread`. It may
    /// then be read and written as an array of their numbers.
    IsSpread,
    /// `(sequence)`: the tagged length of a string, byte array, vector or array.
    Length,
    /// `(sequence, index)`, unchecked.
    Get(Element),
    /// `(sequence, index, value)`, unchecked.
    Set(Element),
    /// `(array)`: the same object, from now on a vector or a string.
    Freeze,

    /// `(base, offset)`: reads memory at a byte offset (`Bits`) from `Bits`, a static or an object.
    Load(CType),
    /// `(base, offset, value)`
    Store(CType),
    /// `(argument, ..)`: a C function that does not call back.
    CCall(Arc<CSignature>),

    /// `(capture, ..)`: a closure of a `Closure` definition. Only closure conversion makes these three.
    Closure(Symbol),
    /// The closure through which the enclosing definition was called.
    OwnClosure,
    /// `(closure, value)`: fills in a capture of a closure of this function, made just before, to tie a recursive knot.
    Patch(Symbol, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Width {
    /// 63 bits, tagged.
    Tagged,
    /// 64 raw bits.
    Bits,
    /// 32 raw bits. It has no division, and a shift count may be up to 62.
    Half,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum IntOp {
    /// These three raise `Overflow`.
    AddChecked,
    SubChecked,
    MulChecked,
    Add,
    Sub,
    Mul,
    /// Signed, rounding towards zero or down. The least integer must not be divided by -1.
    Quot,
    Rem,
    Div,
    Mod,
    DivUnsigned,
    ModUnsigned,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Cond {
    Eq,
    Ne,
    Lt,
    Le,
    /// Unsigned `<` and `<=`.
    Below,
    BelowEq,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum RealOp {
    Add,
    Sub,
    Mul,
    Div,
    Neg,
    Abs,
    Sqrt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Conversion {
    /// `Tagged` to `Bits`, extending the sign or with zero.
    Untag,
    UntagUnsigned,
    /// `Bits` to `Tagged`, dropping the top bit.
    Tag,
    /// Any integer to `Half`, dropping the other bits.
    Halve,
    /// `Half` to `Bits`, extending the sign or with zero.
    Extend,
    ExtendUnsigned,
    /// `Bits` to the same eight bytes in the opposite order.
    SwapBytes,
    /// Signed `Bits` to the nearest real of the result's precision.
    IntToReal,
    /// A real to signed `Bits`, towards zero. Out of range the result is unspecified.
    RealToInt,
    /// `F32` to `F64`, or back.
    Resize,
    /// A real to its `Bits`, or back.
    Reinterpret,
}

/// The exceptions that compiled code raises by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Fault {
    Overflow,
    Div,
    Subscript,
    Size,
    Match,
    Bind,
}

impl Fault {
    /// The runtime's exception value.
    pub fn packet(self) -> Symbol {
        let exception = match self {
            Fault::Overflow => RuntimeException::Overflow,
            Fault::Div => RuntimeException::Div,
            Fault::Subscript => RuntimeException::Subscript,
            Fault::Size => RuntimeException::Size,
            Fault::Match => RuntimeException::Match,
            Fault::Bind => RuntimeException::Bind,
        };
        RuntimeSymbol::Packet(exception).symbol()
    }
}

/// What an object's header says besides its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Layout {
    /// A constructor's tag; 0 for a record or an exception value.
    Tag(u32),
    /// An instance of the class with this symbol.
    Class(Symbol),
}

/// What a field is read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Holder {
    /// A record of this many fields, all uniform or all `F64`. Its type promises them, so the read may be moved earlier.
    Record(u32),
    /// A constructed value, after the tests that leave this constructor.
    Constructor(Alternative),
    /// An exception value. Its type promises the tag, in field 0; its argument exists after `HasTag`.
    Exception,
    /// An instance, whose class has the field by its type or after `IsInstance`.
    Instance,
    /// An argument of a case or a part of one, which a dispatcher has tested.
    Dispatched,
    /// The record in which closure conversion passes free variables.
    Environment,
    /// A closure of this function.
    Closure(Symbol),
    /// An object with this tag, whose layout the flow analysis chose. No type describes it.
    Chosen(u32),
}

/// A constructor that has an argument, and how many of its datatype's have one and have none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Alternative {
    pub tag: u16,
    pub objects: u16,
    pub constants: u16,
}

impl Op {
    /// The type that it needs its first operand to have, if it looks inside that.
    pub fn reads(&self, result: Rep) -> Option<IrType> {
        let sort = match *self {
            Op::Unbox => return Some(IrType::of_rep(result)),
            Op::Field(_, Holder::Record(width)) | Op::UnknownField { width, .. } => {
                return Some(IrType::some(Sort::Record, width as u16));
            }
            Op::Field(_, Holder::Constructor(_)) | Op::Tag => Sort::Data,
            Op::Field(_, Holder::Exception) | Op::HasTag => Sort::Exception,
            Op::Field(_, Holder::Instance) | Op::IsInstance(_) => Sort::Instance,
            Op::GetRef(_) | Op::SetRef(_) => Sort::Ref,
            Op::Get(Element::Byte) | Op::Set(Element::Byte) => Sort::Bytes,
            Op::Get(_) | Op::Set(_) | Op::Adapt | Op::IsSpread => Sort::Array,
            Op::Length | Op::Freeze => Sort::Sequence,
            _ => return None,
        };
        Some(IrType::some(sort, 0))
    }
}

/// A C scalar. Integers of every size are `Rep::Bits` in the IR, extended as their sign asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum CType {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    F32,
    F64,
    /// A uniform word as it is. For a string or a flat array that is the address of its first element.
    Value,
}

impl CType {
    pub fn rep(self) -> Rep {
        match self {
            CType::F32 => Rep::F32,
            CType::F64 => Rep::F64,
            CType::Value => Rep::Value,
            _ => Rep::Bits,
        }
    }

    pub fn bytes(self) -> i32 {
        match self {
            CType::I8 | CType::U8 => 1,
            CType::I16 | CType::U16 => 2,
            CType::I32 | CType::U32 | CType::F32 => 4,
            CType::I64 | CType::F64 | CType::Value => 8,
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(self, CType::I8 | CType::I16 | CType::I32 | CType::I64)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct CSignature {
    pub name: Ustr,
    pub params: Vec<CType>,
    pub result: Option<CType>,
    /// Whether it may call `eml_alloc`, which never collects.
    pub allocates: bool,
    /// Whether it is known to leave the rounding mode as it was.
    pub keeps_rounding: bool,
}
