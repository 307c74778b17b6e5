//! The typed tree: declarations with names resolved, structures flattened and derived forms expanded. Inference
//! builds it as a draft. Later stages get it laid out: with functors applied, and with the shapes of its types.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::sync::Arc;

use num_bigint::BigInt;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use crate::diagnostic::Span;
use crate::layout::spread::NumberFields;
use crate::layout::{Anatomy, Constructor, Passing, RecordForm, Rep};
use crate::pattern::identity::{CaseId, ClassId, FunctionId};
use crate::primitive::{Operator, Primitive};
use crate::symbol::{ModuleName, Symbol};

pub trait Leaf: Clone + Debug + Serialize + DeserializeOwned {}

impl<T: Clone + Debug + Serialize + DeserializeOwned> Leaf for T {}

/// How a tree refers to what is outside it.
pub trait Stage {
    type Type: Leaf + Copy;
    type Place: Leaf + Copy;
    type Constructor: Leaf;
    type Class: Leaf;
    type Field: Leaf + Copy;
    type Function: Leaf;
    type Case: Leaf;
}

/// The stage at which everything has its layout and its symbol.
#[derive(Debug)]
pub struct Laid;

impl Stage for Laid {
    type Type = ShapeId;
    type Place = Place;
    type Constructor = Constructor;
    type Class = Arc<ClassLayout>;
    /// A position in the class's layout.
    type Field = u32;
    type Function = Arc<Extensible>;
    type Case = CaseId;
}

#[derive(Debug, Default, Serialize)]
pub struct TypedModule {
    pub name: ModuleName,
    /// For a part of a divided module, but the last: its name.
    pub part: Option<Ustr>,
    /// For every part.
    pub handover: Option<Handover>,
    /// The structure-level declarations, in the order they run.
    pub decs: Vec<Dec>,
    /// One for each of them.
    #[serde(skip)]
    pub precis: Vec<Precis>,
    /// The bodies of the module's functors, with nothing known of their arguments, for warnings only.
    #[serde(skip)]
    pub functor_bodies: Vec<Dec>,
    pub vars: Vec<VarInfo>,
    pub shapes: Vec<Shape>,
    /// For the datatypes that admit equality.
    pub anatomies: BTreeMap<Symbol, Arc<Anatomy>>,
}

/// What can be said of a structure-level declaration without walking it.
#[derive(Debug, Default)]
pub struct Precis {
    /// The functor application that it comes from: a number that is unique in the module, and its long name.
    pub application: Option<(u32, Ustr)>,
    /// The structure-level variables that it binds, and those that it mentions.
    pub binds: Vec<VarId>,
    pub mentions: Vec<VarId>,
    /// How many nodes it has.
    pub size: usize,
    /// Whether it declares a class or a case, or calls an extensible function of its own module.
    pub dispatches: bool,
    /// Whether it exports a function to C.
    pub exports: bool,
}

/// Which slots a part of a divided module shares with the others.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Handover {
    /// Its own that a later part mentions.
    pub needed_later: BTreeSet<Symbol>,
    /// Those of earlier parts that no third part mentions, and whether the interface does.
    pub inherited: BTreeMap<Symbol, bool>,
}

impl TypedModule {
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

#[derive(Debug, Serialize)]
pub struct VarInfo {
    pub name: Ustr,
    pub shape: ShapeId,
    /// The slot of a structure-level variable.
    pub global: Option<Symbol>,
    /// Whether the interface mentions the slot.
    pub exported: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ShapeId(pub u32);

/// What is known of a type's representation. An abstract type or a transparent datatype has the shape of what
/// it stands for, where that is known.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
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
    Data(Symbol, Vec<ShapeId>, NumberFields),
}

impl Shape {
    pub fn map_parts(&self, mut new: impl FnMut(ShapeId) -> ShapeId) -> Shape {
        match self {
            Shape::Record(fields) => {
                Shape::Record(fields.iter().map(|&(label, it)| (label, new(it))).collect())
            }
            Shape::Function(argument, result) => Shape::Function(new(*argument), new(*result)),
            Shape::Ref(content) => Shape::Ref(new(*content)),
            Shape::Array(element) => Shape::Array(new(*element)),
            Shape::Vector(element) => Shape::Vector(new(*element)),
            Shape::Data(datatype, args, numbers) => {
                Shape::Data(*datatype, args.iter().copied().map(new).collect(), *numbers)
            }
            Shape::Unknown
            | Shape::Variable(_)
            | Shape::Number(_)
            | Shape::Char
            | Shape::Bool
            | Shape::Enumeration
            | Shape::String
            | Shape::Bytes
            | Shape::Pointer
            | Shape::Class(_) => self.clone(),
        }
    }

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

#[derive(Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub enum Dec<S: Stage = Laid> {
    /// Raises `Bind` if the pattern does not match.
    Val {
        pat: Pat<S>,
        exp: Exp<S>,
        span: Span,
    },
    /// Functions that may call each other.
    Funs(Vec<(VarId, Lambda<S>)>),
    /// Binds `var` to a new exception tag.
    Exception {
        var: VarId,
        name: Ustr,
    },
    /// Classes that may construct each other.
    Classes(Vec<ClassDec<S>>),
    Case(CaseDec<S>),
}

/// A function of one or more curried arguments: every clause has that many patterns. Raises `Match`.
#[derive(Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Lambda<S: Stage = Laid> {
    pub clauses: Vec<Clause<S>>,
    pub span: Span,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Clause<S: Stage = Laid> {
    pub pats: Vec<Pat<S>>,
    pub body: Exp<S>,
}

/// What code needs to know of a class.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct ClassLayout {
    pub id: ClassId,
    /// Every field, hidden ones too, inherited ones first.
    pub fields: Vec<Rep>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct ClassDec<S: Stage = Laid> {
    pub class: S::Class,
    pub is_abstract: bool,
    /// The constructor takes `()`, the one parameter, or a tuple of them.
    pub params: Vec<VarId>,
    /// The superclass, and its constructor's argument.
    pub parent: Option<(S::Class, Exp<S>)>,
    /// The initialisers of the class's own fields.
    pub fields: Vec<Exp<S>>,
    pub span: Span,
}

/// What code needs to know of an extensible function.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Extensible {
    pub id: FunctionId,
    pub passing: Passing,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct CaseDec<S: Stage = Laid> {
    pub id: S::Case,
    pub function: S::Function,
    pub relaxed: bool,
    /// The first pattern dispatches; the others are irrefutable curried parameters.
    pub clause: Clause<S>,
    /// Where the body says `resend`.
    pub resends: Vec<Span>,
    pub span: Span,
}

impl CaseDec {
    /// Whether it is a relaxed case of another module's function.
    pub fn is_glue(&self) -> bool {
        self.relaxed && self.function.id.0.module != self.id.0.module
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Place {
    Var(VarId),
    /// The slot of another module's variable.
    Imported(Symbol),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ExnTag<P = Place> {
    At(P),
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

#[derive(Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Exp<S: Stage = Laid> {
    pub kind: ExpKind<S>,
    /// For a name, the shape of this use's instance.
    pub shape: S::Type,
    pub span: Span,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub enum ExpKind<S: Stage = Laid> {
    Literal(Literal),
    Var(S::Place),
    Constructor(S::Constructor),
    Exception {
        tag: ExnTag<S::Place>,
        has_argument: bool,
    },
    /// A class's constructor function.
    New(S::Class),
    Extensible(S::Function),
    Primitive(Primitive),
    /// At the type that the shape gives.
    Overloaded(Operator),
    /// `#label`, as a function on the record that its shape gives.
    Selector(Ustr),
    /// `#label` as a function on a class.
    FieldSelector(S::Class, S::Field),
    /// Fields in the order they are evaluated; the shape gives the order they are stored in.
    Record(Vec<(Ustr, Exp<S>)>),
    List(Vec<Exp<S>>),
    Vector(Vec<Exp<S>>),
    Apply(Box<Exp<S>>, Box<Exp<S>>),
    Fn(Lambda<S>),
    Let(Vec<Dec<S>>, Box<Exp<S>>),
    /// Two or more expressions; the value is that of the last.
    Sequence(Vec<Exp<S>>),
    If(Box<Exp<S>>, Box<Exp<S>>, Box<Exp<S>>),
    While(Box<Exp<S>>, Box<Exp<S>>),
    Case(Box<Exp<S>>, Vec<(Pat<S>, Exp<S>)>),
    Raise(Box<Exp<S>>),
    Handle(Box<Exp<S>>, Vec<(Pat<S>, Exp<S>)>),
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

#[derive(Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Pat<S: Stage = Laid> {
    pub kind: PatKind<S>,
    /// The shape of the value that is matched, which for a class pattern may be above the class it names.
    pub shape: S::Type,
    pub span: Span,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub enum PatKind<S: Stage = Laid> {
    Wild,
    /// `x as p`. A plain variable has `Wild` inside.
    Bind(VarId, Box<Pat<S>>),
    Literal(Literal),
    /// Some or all of the fields that the shape lists.
    Record(Vec<(Ustr, Pat<S>)>),
    Constructor(S::Constructor, Option<Box<Pat<S>>>),
    Exception(ExnTag<S::Place>, Option<Box<Pat<S>>>),
    Ref(Box<Pat<S>>),
    /// The class, and patterns for some of its fields, by index.
    Class(S::Class, Vec<(S::Field, Pat<S>)>),
    Vector(Vec<Pat<S>>),
    /// Alternatives that bind the same variables.
    Or(Vec<Pat<S>>),
}
