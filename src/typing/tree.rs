//! The typed tree: a module after inference, with names resolved, structures flattened, functors applied and
//! derived forms expanded. Of types it keeps only their shapes, which is what later stages need.

use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use crate::diagnostic::Span;
use crate::layout::{Constructor, Passing, RecordForm, Rep};
use crate::pattern::identity::{CaseId, ClassId, FunctionId};
use crate::primitive::{Operator, Primitive};
use crate::symbol::{ModuleName, Symbol};

#[derive(Debug, Default)]
pub struct Module {
    pub name: ModuleName,
    /// The structure-level declarations, in the order they run.
    pub decs: Vec<Dec>,
    /// The ranges of them that functor applications produced.
    pub applied: Vec<Range<usize>>,
    /// The bodies of the module's functors as they were checked, for warnings only.
    pub functor_bodies: Vec<Dec>,
    pub vars: Vec<VarInfo>,
    pub shapes: Vec<Shape>,
}

impl Module {
    /// Any shape but a record's counts as uniform.
    pub fn record_form(&self, shape: ShapeId) -> RecordForm {
        let Shape::Record(fields) = &self.shapes[shape.0 as usize] else { return RecordForm::Uniform };
        let has_names = fields.last().is_some_and(|field| field.0 != "2");
        self.form_of_fields(fields.iter().map(|field| field.1), has_names)
    }

    /// The form of a record of such fields, which is a tuple if it has no names.
    pub fn form_of_fields(
        &self,
        fields: impl ExactSizeIterator<Item = ShapeId>,
        has_names: bool,
    ) -> RecordForm {
        if RecordForm::of_labels(fields.len(), has_names) == RecordForm::Uniform {
            return RecordForm::Uniform;
        }
        let mut form = RecordForm::Flat;
        for field in fields {
            match self.shapes[field.0 as usize] {
                Shape::Number(Number::Real64) => {}
                Shape::Unknown | Shape::Variable(_) => form = RecordForm::Unknown,
                _ => return RecordForm::Uniform,
            }
        }
        form
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct VarId(pub u32);

#[derive(Debug)]
pub struct VarInfo {
    pub name: Ustr,
    pub shape: ShapeId,
    /// The slot of a structure-level variable.
    pub global: Option<Symbol>,
    /// Whether the interface mentions the slot.
    pub exported: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShapeId(pub u32);

/// What is known of a type's representation. An abstract type or a transparent datatype has the shape of what
/// it stands for, where that is known.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// A hidden type: any value, a boxed real included.
    Unknown,
    /// A generalised type variable: any value too. Its number tells it from the others of its declaration.
    Variable(u32),
    Number(Number),
    Char,
    Bool,
    /// A datatype whose constructors have no arguments.
    Enumeration,
    String,
    /// A mutable array of bytes.
    Bytes,
    /// A C pointer, boxed like a `Word64.word`.
    Pointer,
    /// Fields in label order: numbers ascending, then names. With none it is `unit`, the tagged integer 0;
    /// with one it is still an object.
    Record(Vec<(Ustr, ShapeId)>),
    Function(ShapeId, ShapeId),
    Ref(ShapeId),
    Array(ShapeId),
    Vector(ShapeId),
    /// A class or an interface.
    Class(ClassId),
    /// Any other datatype, with its arguments, or `exn`: never a boxed real.
    Data(Symbol, Vec<ShapeId>),
}

impl Shape {
    /// Whether its values may be of any kind.
    pub fn is_open(&self) -> bool {
        matches!(self, Shape::Unknown | Shape::Variable(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Number {
    /// A signed integer of 8, 16, 31, 32 or 63 bits, tagged, or of 64, boxed.
    Int(u8),
    /// A word of the same sizes. The small ones are zero-extended.
    Word(u8),
    IntInf,
    Real64,
    Real32,
}

#[derive(Debug)]
pub enum Dec {
    /// Raises `Bind` if the pattern does not match.
    Val {
        pat: Pat,
        exp: Exp,
        span: Span,
    },
    /// Functions that may call each other.
    Funs(Vec<(VarId, Lambda)>),
    /// Binds `var` to a new exception tag.
    Exception {
        var: VarId,
        name: Ustr,
    },
    /// Classes that may construct each other.
    Classes(Vec<ClassDec>),
    Case(CaseDec),
}

/// A function of one or more curried arguments: every clause has that many patterns. Raises `Match`.
#[derive(Debug)]
pub struct Lambda {
    pub clauses: Vec<Clause>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Clause {
    pub pats: Vec<Pat>,
    pub body: Exp,
}

/// What code needs to know of a class.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct ClassLayout {
    pub id: ClassId,
    /// Every field, hidden ones too, inherited ones first.
    pub fields: Vec<Rep>,
}

#[derive(Debug)]
pub struct ClassDec {
    pub class: Arc<ClassLayout>,
    pub is_abstract: bool,
    /// The constructor takes `()`, the one parameter, or a tuple of them.
    pub params: Vec<VarId>,
    /// The superclass, and its constructor's argument.
    pub parent: Option<(Arc<ClassLayout>, Exp)>,
    /// The initialisers of the class's own fields.
    pub fields: Vec<Exp>,
    pub span: Span,
}

/// What code needs to know of an extensible function.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Extensible {
    pub id: FunctionId,
    pub passing: Passing,
}

#[derive(Debug)]
pub struct CaseDec {
    pub id: CaseId,
    pub function: Arc<Extensible>,
    pub relaxed: bool,
    /// The first pattern dispatches; the others are irrefutable curried parameters.
    pub clause: Clause,
    /// Where the body says `resend`.
    pub resends: Vec<Span>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Place {
    Var(VarId),
    /// The slot of another module's variable.
    Imported(Symbol),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ExnTag {
    At(Place),
    /// An exception that the runtime defines, such as `Overflow`.
    Builtin(Ustr),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Literal {
    /// An integer or a word, in the range of the type that the node's shape gives.
    Integer(BigInt),
    /// The text of a real, in Rust's syntax, so that it is rounded once, to the node's precision.
    Real(Ustr),
    Char(u8),
    String(Arc<[u8]>),
}

#[derive(Debug)]
pub struct Exp {
    pub kind: ExpKind,
    /// For a name, the shape of this use's instance.
    pub shape: ShapeId,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpKind {
    Literal(Literal),
    Var(Place),
    Constructor(Constructor),
    Exception {
        tag: ExnTag,
        has_argument: bool,
    },
    /// A class's constructor function.
    New(Arc<ClassLayout>),
    Extensible(Arc<Extensible>),
    Primitive(Primitive),
    /// At the type that the shape gives.
    Overloaded(Operator),
    /// `#label`, as a function on the record that its shape gives.
    Selector(Ustr),
    /// `#label` as a function on a class, resolved to an index into its fields.
    FieldSelector(Arc<ClassLayout>, u32),
    /// Fields in the order they are evaluated; the shape gives the order they are stored in.
    Record(Vec<(Ustr, Exp)>),
    List(Vec<Exp>),
    Vector(Vec<Exp>),
    Apply(Box<Exp>, Box<Exp>),
    Fn(Lambda),
    Let(Vec<Dec>, Box<Exp>),
    /// Two or more expressions; the value is that of the last.
    Sequence(Vec<Exp>),
    If(Box<Exp>, Box<Exp>, Box<Exp>),
    While(Box<Exp>, Box<Exp>),
    Case(Box<Exp>, Vec<(Pat, Exp)>),
    Raise(Box<Exp>),
    Handle(Box<Exp>, Vec<(Pat, Exp)>),
    /// The overridden case, run on the enclosing case's dispatched argument.
    Resend,
    /// A C function, of the type that the shape gives.
    Import {
        name: Ustr,
        kind: ImportKind,
    },
    /// The function that installs the ML side of a C symbol: its shape is `(argument -> result) -> unit`.
    Export {
        name: Ustr,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ImportKind {
    Plain,
    /// It may call back into ML.
    Reentrant,
    /// For the Basis alone: it may allocate, and a type that C lacks is passed as an `eml_value`.
    Runtime,
}

#[derive(Debug)]
pub struct Pat {
    pub kind: PatKind,
    /// The shape of the value that is matched, which for a class pattern may be above the class it names.
    pub shape: ShapeId,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatKind {
    Wild,
    /// `x as p`. A plain variable has `Wild` inside.
    Bind(VarId, Box<Pat>),
    Literal(Literal),
    /// Some or all of the fields that the shape lists.
    Record(Vec<(Ustr, Pat)>),
    Constructor(Constructor, Option<Box<Pat>>),
    Exception(ExnTag, Option<Box<Pat>>),
    Ref(Box<Pat>),
    /// The class, and patterns for some of its fields, by index.
    Class(Arc<ClassLayout>, Vec<(u32, Pat)>),
    Vector(Vec<Pat>),
    /// Alternatives that bind the same variables.
    Or(Vec<Pat>),
}
