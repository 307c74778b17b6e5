//! What inference makes of a module or of a functor's body. It has types but no layouts and no symbols, and its
//! functor applications are only recorded, so applying a functor to it is a substitution.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::declared::{ClassSpec, FunctionSpec};
use super::env::{Access, CaseSpec, ClassView, FunctionIdentity, FunctionView};
use super::tree::{Dec, Stage, VarId};
use super::types::{FieldName, Member, Ty, TyFun, Tycon};
use crate::diagnostic::Span;
use crate::symbol::Symbol;

#[derive(Debug)]
pub struct Draft;

impl Stage for Draft {
    type Type = Ty;
    type Place = Home;
    type Constructor = Member;
    type Class = Tycon;
    type Field = FieldName;
    type Function = FunctionIdentity;
    type Case = Written;
}

/// Where a variable is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Home {
    Module(VarId),
    Imported(Symbol),
    /// In the body of the enclosing functor.
    Functor(VarId),
    Parameter(Formal),
}

/// A value or an exception of the enclosing functor's parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Formal {
    /// The long name of its substructure.
    pub structure: Ustr,
    pub name: Ustr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct BodyId(pub u32);

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Body {
    pub statements: Vec<Statement>,
    pub vars: Vec<Variable>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Variable {
    pub name: Ustr,
    pub ty: Ty,
    /// For one at structure level, the long name of its structure within the body.
    pub scope: Option<Ustr>,
}

/// A place in a body, and the long name of the structure that it is in.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Written {
    pub span: Span,
    pub scope: Ustr,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Statement {
    Dec(Dec<Draft>),
    /// A class or an interface comes into being. A class's code follows in a `Dec`.
    Class {
        name: Ustr,
        view: Arc<ClassView>,
        at: Written,
    },
    /// An extensible function does.
    Function {
        name: Ustr,
        scheme: Ty,
        view: Arc<FunctionView>,
        at: Written,
    },
    Ascribe(Box<Specified>),
    Apply(Box<Application>),
}

impl Statement {
    /// Whether it may bring a class, an extensible function or a case into being.
    pub fn may_concern_dispatch(&self) -> bool {
        !matches!(self, Self::Dec(Dec::Val { .. } | Dec::Funs(_) | Dec::Exception { .. }) | Self::Ascribe(_))
    }
}

/// What a signature said of the classes, functions and cases of a structure that matched it.
#[derive(Debug, Serialize, Deserialize)]
pub struct Specified {
    /// The first statement of the structure.
    pub first: usize,
    pub classes: Vec<ClassSpec<Tycon>>,
    pub functions: Vec<FunctionSpec<FunctionIdentity>>,
    pub cases: Vec<CaseSpec>,
    pub at: Written,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Application {
    pub body: BodyId,
    pub actuals: Actuals,
    pub at: Written,
}

/// What stands for the things of a functor's own in one application: all that its parameter specifies, and those
/// of its body that show in its result. Type constructors and functions go by their `TyconInfo::generic` numbers.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Actuals {
    pub types: Vec<(u32, TyFun)>,
    pub functions: Vec<(u32, FunctionIdentity)>,
    pub values: Vec<(Formal, Access)>,
    pub variables: Vec<(VarId, Home)>,
}
