//! A generated program. Types are only text here, since nothing but the compiler reads them.

use super::scalars::{Constant, Operation, Scalar};

/// A name, with the structures that lead to it.
pub type Path = String;
pub type Label = &'static str;

#[derive(Clone)]
pub struct Program {
    pub has_classes: bool,
    pub files: Vec<Vec<Dec>>,
}

#[derive(Clone)]
pub enum Dec {
    Val(Pat, Exp),
    Fun(Vec<Function>),
    /// The type's name with its parameter, and what it stands for.
    Type(String, String),
    Datatype(String, Vec<Variant>),
    Exception(Variant),
    ExceptionAlias(String, Path),
    Local(Vec<Dec>, Vec<Dec>),
    Class(Class),
    /// The function's name and type.
    Extensible(String, String),
    Case(Path, Clause),
    Structure(String, Module),
    /// The signature's name and specifications.
    Signature(String, Vec<String>),
    Functor(Functor),
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub clauses: Vec<Clause>,
}

/// A clause of a `fun` or a case, or with one pattern a rule of a match.
#[derive(Clone)]
pub struct Clause {
    pub patterns: Vec<Pat>,
    pub body: Exp,
}

#[derive(Clone)]
pub struct Variant {
    pub name: String,
    pub payload: Option<String>,
}

/// A subclass may reuse a hidden label, so the key says which field is meant.
#[derive(Clone)]
pub struct Field {
    pub label: String,
    pub key: usize,
}

#[derive(Clone)]
pub struct Class {
    pub name: String,
    pub is_abstract: bool,
    /// Each with its type.
    pub parameters: Vec<(String, String)>,
    pub parent: Option<(Path, Vec<Exp>)>,
    pub fields: Vec<(Field, String, Exp)>,
}

#[derive(Clone)]
pub struct Functor {
    pub name: String,
    pub parameter: String,
    pub signature: String,
    pub body: Module,
}

#[derive(Clone)]
pub enum Module {
    Name(Path),
    Struct(Vec<Dec>),
    Apply(String, Box<Module>),
    /// The text starts with `:` or `:>`.
    Ascribe(Box<Module>, String),
}

#[derive(Clone)]
pub enum Exp {
    Constant(Scalar, Constant),
    Name(Path),
    Typed(Box<Exp>, String),
    /// An annotation that inference has no need of, until a functor is expanded and its parameter's types show.
    Hinted(Box<Exp>, String),
    Operation(&'static Operation, Scalar, Vec<Exp>),
    /// Prints a scalar.
    Put(Scalar, Box<Exp>),
    /// In the order of evaluation.
    Record(Vec<(Label, Exp)>),
    List(Vec<Exp>),
    Select(Label, Box<Exp>),
    Field(Field, Box<Exp>),
    Fn(Box<Clause>),
    Apply(Box<[Exp; 2]>),
    If(Box<[Exp; 3]>),
    AndAlso(Box<[Exp; 2]>),
    OrElse(Box<[Exp; 2]>),
    While(Box<[Exp; 2]>),
    Sequence(Vec<Exp>),
    Let(Vec<Dec>, Box<Exp>),
    Case(Box<Exp>, Vec<Clause>),
    Raise(Box<Exp>),
    Handle(Box<Exp>, Vec<Clause>),
}

#[derive(Clone)]
pub enum Pat {
    Wildcard,
    Variable(String),
    Layered(String, Box<Pat>),
    Typed(Box<Pat>, String),
    Constant(Scalar, Constant),
    /// The flag says that other fields are left out.
    Record(Vec<(Label, Pat)>, bool),
    Nil,
    Cons(Box<[Pat; 2]>),
    Ref(Box<Pat>),
    Constructor(Path, Option<Box<Pat>>),
    Class(Path, Vec<(Field, Pat)>),
}

const POSITIONS: [Label; 10] = ["1", "2", "3", "4", "5", "6", "7", "8", "9", "10"];

/// The fields of a tuple.
pub fn numbered<T>(parts: impl IntoIterator<Item = T>) -> Vec<(Label, T)> {
    parts.into_iter().enumerate().map(|(index, part)| (POSITIONS[index], part)).collect()
}

pub fn is_tuple<T>(fields: &[(Label, T)]) -> bool {
    fields.len() != 1 && fields.iter().zip(POSITIONS).all(|((label, _), position)| *label == position)
}

impl Clause {
    pub fn rule(pattern: Pat, body: Exp) -> Self {
        Self { patterns: vec![pattern], body }
    }
}

impl Exp {
    pub const UNIT: Exp = Exp::Record(Vec::new());

    pub fn name(path: &str) -> Exp {
        Exp::Name(path.to_owned())
    }

    pub fn int(value: usize) -> Exp {
        Exp::Constant(Scalar::INT, Constant::Whole(value as i128))
    }

    /// One part stands for itself.
    pub fn tuple(parts: impl IntoIterator<Item = Exp>) -> Exp {
        let mut fields = numbered(parts);
        if fields.len() == 1 { fields.remove(0).1 } else { Exp::Record(fields) }
    }

    pub fn lambda(pattern: Pat, body: Exp) -> Exp {
        Exp::Fn(Box::new(Clause::rule(pattern, body)))
    }

    pub fn call(self, arguments: impl IntoIterator<Item = Exp>) -> Exp {
        arguments.into_iter().fold(self, |function, argument| Exp::Apply(Box::new([function, argument])))
    }

    /// The same expression where its context gives its type.
    pub fn bare(self) -> Exp {
        match self {
            Exp::Typed(exp, ty) => Exp::Hinted(exp, ty),
            exp => exp,
        }
    }
}
