//! What a module declares and ascribes, as the modular rules need it. Functors have been applied, so every
//! class and function here is a real one.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::tree::{Extensible, Pat, ShapeId};
use crate::diagnostic::{Diagnostic, Span};
use crate::pattern::hierarchy::{Class, ClassKind};
use crate::pattern::identity::{CaseId, ClassId, FunctionId};

/// Each list is in the order of elaboration.
#[derive(Debug, Default)]
pub struct Declarations {
    pub classes: Vec<DeclaredClass>,
    pub functions: Vec<DeclaredFunction>,
    pub cases: Vec<DeclaredCase>,
    pub ascriptions: Vec<Ascription>,
    pub shadowings: Vec<Shadowing>,
    /// Every class and interface that the module's types mention, with all their supertypes.
    pub known_classes: Vec<ClassId>,
}

/// A `fun` that hides an extensible function, and was probably meant as a case of it. If that leaves a case
/// missing, the error says so; otherwise the warning is due.
#[derive(Debug)]
pub struct Shadowing {
    pub function: FunctionId,
    pub warning: Diagnostic,
}

/// Where something was written.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    /// The name of a class or a function, the dispatched pattern of a case, the signature of an ascription.
    pub span: Span,
    /// The functor applications that it comes from, outermost first.
    pub applications: Vec<Span>,
    /// The long name of the structure that it is in; empty at the top level.
    pub scope: Ustr,
}

#[derive(Debug)]
pub struct DeclaredClass {
    /// As declared, before any signature.
    pub class: Class,
    /// The specification that would export it, such as `class Dot(x : int) extends Shape of {x : int}`.
    pub specification: String,
    pub origin: Origin,
}

#[derive(Debug)]
pub struct DeclaredFunction {
    pub function: Arc<Extensible>,
    /// Its long name from the top level.
    pub path: Ustr,
    pub relaxed: bool,
    pub argument: ShapeId,
    /// The labels that lead from the argument to the owner, marked or not.
    pub owner: Option<Vec<Ustr>>,
    /// The specification that would export it, such as `fun area : #Shape -> real`.
    pub specification: String,
    pub origin: Origin,
}

/// The rest of a case is in the tree's `CaseDec`.
#[derive(Debug)]
pub struct DeclaredCase {
    pub id: CaseId,
    pub origin: Origin,
}

/// A structure matched against a signature, with the specifications of all its substructures.
#[derive(Debug)]
pub struct Ascription {
    /// What was declared while elaborating the structure, as positions in [`Declarations`]. The signature may
    /// hide or seal only these. They are empty for a functor's argument, from which nothing is taken away.
    pub classes: Range<usize>,
    pub functions: Range<usize>,
    pub cases: Range<usize>,
    pub class_specs: Vec<ClassSpec>,
    pub function_specs: Vec<FunctionSpec>,
    pub case_specs: Vec<ListedCase>,
    pub origin: Origin,
}

/// What a `class` or `interface` specification says of the class that it matched.
#[derive(Debug, Serialize, Deserialize)]
pub struct ClassSpec<Id = ClassId> {
    pub id: Id,
    pub kind: ClassKind,
    pub sealed: bool,
    pub parent: Option<Id>,
    pub interfaces: Vec<Id>,
    pub fields: Vec<Ustr>,
}

impl<Id: Copy> ClassSpec<Id> {
    pub fn map<New>(&self, mut new: impl FnMut(Id) -> New) -> ClassSpec<New> {
        ClassSpec {
            id: new(self.id),
            kind: self.kind,
            sealed: self.sealed,
            parent: self.parent.map(&mut new),
            interfaces: self.interfaces.iter().copied().map(new).collect(),
            fields: self.fields.clone(),
        }
    }
}

/// What a `fun` specification says of the function that it matched.
#[derive(Debug, Serialize, Deserialize)]
pub struct FunctionSpec<Id = FunctionId> {
    pub id: Id,
    /// The owner as the signature's own text shows it: `None` if an abstract type stands there.
    pub owner: Option<Vec<Ustr>>,
}

#[derive(Debug)]
pub struct ListedCase {
    pub function: FunctionId,
    /// With the real classes, field indices and constructors, and shapes of this module.
    pub pat: Pat,
}
