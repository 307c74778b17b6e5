//! Environments: what the names of a structure or a signature mean.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHasher};
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::draft::{BodyId, Draft, Formal, Home};
use super::tree::{ExnTag, ExpKind, Extensible, Literal};
use super::types::{Field, FieldName, Fields, Member, Overloads, Printer, Ty, TyFun, Tycon, Types};
use crate::pattern::hierarchy::ClassKind;
use crate::primitive::{Operator, Primitive};
use crate::syntax::Namespace;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct EnvId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FunctorId(pub u32);

pub type EnvKey = (Namespace, Ustr);

/// Bound where an error has left it unknown what else is, so that missing names are not reported.
pub fn incomplete_key() -> EnvKey {
    (Namespace::Structure, Ustr::default())
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Env {
    /// In the order of declaration.
    pub bindings: IndexMap<EnvKey, Binding, FxBuildHasher>,
    /// Only in a signature.
    pub cases: Vec<CaseSpec>,
}

impl Env {
    pub fn get(&self, namespace: Namespace, name: Ustr) -> Option<&Binding> {
        self.bindings.get(&(namespace, name))
    }

    pub fn insert(&mut self, name: Ustr, binding: Binding) {
        self.bindings.insert((binding.namespace(), name), binding);
    }

    pub fn value(&self, name: Ustr) -> Option<&Value> {
        self.get(Namespace::Value, name)?.as_value()
    }

    pub fn ty(&self, name: Ustr) -> Option<&TypeBinding> {
        self.get(Namespace::Type, name)?.as_type()
    }

    pub fn structure(&self, name: Ustr) -> Option<EnvId> {
        self.get(Namespace::Structure, name)?.as_structure()
    }

    /// Equal for environments with the same bindings in the same order.
    pub fn rough_hash(&self) -> u64 {
        let mut hasher = FxHasher::default();
        for (key, binding) in &self.bindings {
            let number = match binding {
                Binding::Value(value) => value.scheme.0,
                Binding::Type(binding) => binding.fun.body.0,
                Binding::Structure(env) | Binding::Signature(Signature { env, .. }) => env.0,
                Binding::Functor(functor) => functor.0,
            };
            (key, number).hash(&mut hasher);
        }
        hasher.finish()
    }

    pub fn is_incomplete(&self) -> bool {
        self.bindings.contains_key(&incomplete_key())
    }

    pub fn names(&self, namespace: Namespace) -> impl Iterator<Item = Ustr> {
        self.bindings.keys().filter(move |key| key.0 == namespace).map(|key| key.1)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Binding {
    Value(Value),
    Type(TypeBinding),
    Structure(EnvId),
    Signature(Signature),
    Functor(FunctorId),
}

impl Binding {
    pub fn namespace(&self) -> Namespace {
        match self {
            Self::Value(_) => Namespace::Value,
            Self::Type(_) => Namespace::Type,
            Self::Structure(_) => Namespace::Structure,
            Self::Signature(_) => Namespace::Signature,
            Self::Functor(_) => Namespace::Functor,
        }
    }

    pub fn as_value(&self) -> Option<&Value> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }

    pub fn as_type(&self) -> Option<&TypeBinding> {
        if let Self::Type(binding) = self { Some(binding) } else { None }
    }

    pub fn as_structure(&self) -> Option<EnvId> {
        if let Self::Structure(env) = self { Some(*env) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Value {
    pub scheme: Ty,
    pub access: Access,
    /// A `val` specification has made it an ordinary value, whatever its access.
    pub demoted: bool,
}

impl Value {
    pub fn new(scheme: Ty, access: Access) -> Self {
        Self { scheme, access, demoted: false }
    }

    /// Whether it may head a pattern.
    pub fn is_constructor(&self) -> bool {
        !self.demoted
            && matches!(
                self.access,
                Access::Constructor(_) | Access::Ref | Access::Exception { .. } | Access::Class(_)
            )
    }

    pub fn as_extensible(&self) -> Option<&FunctionView> {
        match &self.access {
            Access::Function(function) if !self.demoted => Some(function),
            _ => None,
        }
    }
}

/// How code gets at a value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Access {
    Place(Home),
    Constructor(Member),
    Ref,
    Exception {
        tag: ExnTag<Home>,
        has_argument: bool,
    },
    Class(Arc<ClassView>),
    Function(Arc<FunctionView>),
    Primitive(Primitive),
    /// Its scheme has one parameter, which ranges over these types.
    Overloaded(Operator, Overloads),
    /// It is only specified, or its declaration was in error.
    Absent,
}

impl Access {
    /// For one that is absent, something to stand in a tree that will be thrown away.
    pub fn expression(&self) -> ExpKind<Draft> {
        match *self {
            Access::Place(home) => ExpKind::Var(home),
            Access::Constructor(member) => ExpKind::Constructor(member),
            Access::Ref => ExpKind::Primitive(Primitive::Ref),
            Access::Exception { tag, has_argument } => ExpKind::Exception { tag, has_argument },
            Access::Class(ref view) => ExpKind::New(view.tycon),
            Access::Function(ref view) => ExpKind::Extensible(view.identity.clone()),
            Access::Primitive(name) => ExpKind::Primitive(name),
            Access::Overloaded(name, _) => ExpKind::Overloaded(name),
            Access::Absent => ExpKind::Record(Vec::new()),
        }
    }

    /// Where a variable, or an exception's tag, is.
    pub fn home(&self) -> Option<Home> {
        match *self {
            Access::Place(home) | Access::Exception { tag: ExnTag::At(home), .. } => Some(home),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TypeBinding {
    pub fun: TyFun,
    pub kind: TypeKind,
}

impl TypeBinding {
    /// What stands for a type that an error has left unknown.
    pub const UNKNOWN: Self = Self { fun: TyFun { arity: 0, body: Ty::ERROR }, kind: TypeKind::Plain };
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum TypeKind {
    Plain,
    Datatype(Arc<[(Ustr, Value)]>),
    Class(Arc<ClassView>),
}

/// What one name for a class or an interface shows of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClassView {
    pub tycon: Tycon,
    pub kind: ClassKind,
    pub sealed: bool,
    /// The constructor's parameters.
    pub params: Vec<(Ustr, Ty)>,
    /// The constructor's scheme.
    pub constructor: Ty,
    /// The visible fields.
    pub fields: Fields,
    /// The supertypes that its declaration or specification names. A constraint on a signature can make `tycon`
    /// a class that names others.
    pub supertypes: Vec<Tycon>,
}

impl ClassView {
    /// An interface has none.
    pub fn constructor_value(self: &Arc<Self>) -> Option<Value> {
        (self.kind != ClassKind::Interface).then(|| Value::new(self.constructor, Access::Class(self.clone())))
    }

    pub fn own_fields<'t>(&self, types: &'t Types) -> &'t [Field] {
        types.own_fields(self.tycon, self.fields)
    }

    /// The line of a signature that says all this.
    pub fn specification(&self, name: &str, types: &Types, scope: &str) -> String {
        let mut printer = Printer::new(types, scope).in_full();
        let tyvars = Printer::params(types.tycon(self.tycon).arity());
        let (parent, implements) =
            types.class(self.tycon).map_or((None, &[][..]), |class| (class.parent, &class.implements));
        let supertypes = |keyword: &str, supertypes: &[Tycon]| {
            let names: Vec<_> =
                supertypes.iter().map(|&tycon| format!("{tyvars}{}", printer.name(tycon))).collect();
            if names.is_empty() { String::new() } else { format!(" {keyword} {}", names.join(", ")) }
        };
        if self.kind == ClassKind::Interface {
            return format!("interface {tyvars}{name}{}", supertypes("extends", implements));
        }
        let above = supertypes("extends", parent.as_slice()) + &supertypes("implements", implements);
        let mut typed = |(name, ty): (Ustr, Ty)| format!("{name} : {}", printer.show(ty));
        let params = self.params.iter().copied().map(&mut typed).collect::<Vec<_>>().join(", ");
        let fields = self
            .own_fields(types)
            .iter()
            .map(|field| typed((field.name.label, field.ty)))
            .collect::<Vec<_>>()
            .join(", ");
        let is_abstract = if self.kind == ClassKind::Abstract { "abstract " } else { "" };
        let sealed = if self.sealed { "sealed " } else { "" };
        format!("{is_abstract}{sealed}class {tyvars}{name}({params}){above} of {{{fields}}}")
    }
}

/// What one name for an extensible function shows of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FunctionView {
    pub identity: FunctionIdentity,
    pub relaxed: bool,
    /// The labels that lead from the argument to the owner.
    pub owner: Option<Vec<Ustr>>,
}

impl FunctionView {
    /// The line of a signature that says all this.
    pub fn specification(&self, name: &str, scheme: Ty, types: &Types, scope: &str) -> String {
        let ty = Printer::new(types, scope).in_full().show_owned(scheme, self.owner.as_deref());
        format!("{}fun {name} : {ty}", if self.relaxed { "relaxed " } else { "" })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum FunctionIdentity {
    /// Another module's.
    Laid(Arc<Extensible>),
    /// One that this module or a functor declares, or that a signature specifies. It goes by a type constructor, so
    /// that each application and each copy of the signature has its own.
    Token(Tycon),
}

/// `extend fun function pat` in a signature.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CaseSpec {
    pub function: FunctionIdentity,
    /// The function's name as it was written.
    pub name: Ustr,
    pub pat: SpecPat,
}

/// A pattern that names its constructors, since a signature does not know their order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SpecPat {
    pub ty: Ty,
    pub kind: SpecPatKind,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum SpecPatKind {
    Wild,
    Literal(Literal),
    Record(Vec<(Ustr, SpecPat)>),
    Constructor(Ustr, Option<Box<SpecPat>>),
    Class(Tycon, Vec<(FieldName, SpecPat)>),
}

/// An environment, and the type constructors in it that a matching structure chooses (Definition, 5.1).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Signature {
    pub bound: Arc<[Tycon]>,
    pub env: EnvId,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Functor {
    /// `None` if the parameter's components are open in the body.
    pub param: Option<Ustr>,
    pub signature: Signature,
    /// In terms of the parameter and of the body's own types and variables.
    pub result: EnvId,
    /// `None` if the module had errors.
    pub body: Option<BodyId>,
    /// The parameter's values that the body uses.
    pub uses: Arc<[Formal]>,
    /// How many declarations an application produces.
    pub size: usize,
}
