//! The syntax tree. Infix is resolved and fixity declarations are gone; so are parentheses and the derived
//! forms that messages do not need. The Definition's restrictions that need no environment already hold.

use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use crate::diagnostic::Span;

/// Functor bodies are stored in interfaces, so every node can be serialised.
macro_rules! nodes {
    ($($item:item)*) => { $(#[derive(Clone, Debug, Serialize, Deserialize)] $item)* };
}

/// An identifier, a label (a numeric one in decimal) or a type variable with its primes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Name {
    pub text: Ustr,
    pub span: Span,
}

nodes! {
    /// A name that may be qualified by structures, outermost first.
    pub struct Path {
        pub qualifiers: Vec<Ustr>,
        pub name: Ustr,
        pub span: Span,
    }

    pub enum LiteralSyntax {
        Int(BigInt),
        Word(BigInt),
        /// In Rust's syntax, so that it is rounded once, when its precision is known.
        Real(Ustr),
        Char(u8),
        String(Arc<[u8]>),
    }

    pub struct TyExp {
        pub kind: TyKind,
        pub span: Span,
    }

    pub enum TyKind {
        Var(Ustr),
        Apply(Vec<TyExp>, Path),
        Record(Vec<(Name, TyExp)>),
        /// Two or more components.
        Tuple(Vec<TyExp>),
        Function(Box<TyExp>, Box<TyExp>),
        /// `#ty`: at most one, under the tuples and records of an extensible function's argument.
        Owner(Box<TyExp>),
    }

    pub struct PatSyntax {
        pub kind: PatForm,
        pub span: Span,
    }

    pub enum PatForm {
        Wildcard,
        /// Never a real.
        Literal(LiteralSyntax),
        /// A variable or a constructor without an argument.
        Name(Path),
        /// A constructor or a class. An infix constructor is applied to a pair.
        Apply(Path, Box<PatSyntax>),
        /// Puns are expanded. `flexible` is a closing `...`.
        Record { fields: Vec<(Name, PatSyntax)>, flexible: bool },
        /// None, or two or more components.
        Tuple(Vec<PatSyntax>),
        List(Vec<PatSyntax>),
        Vector(Vec<PatSyntax>),
        Typed(Box<PatSyntax>, Box<TyExp>),
        /// `name [: ty] as pat`.
        Layered(Name, Option<Box<TyExp>>, Box<PatSyntax>),
        /// Two or more alternatives.
        Or(Vec<PatSyntax>),
    }

    pub struct ExpSyntax {
        pub kind: ExpForm,
        pub span: Span,
    }

    pub enum ExpForm {
        Literal(LiteralSyntax),
        Name(Path),
        /// `'a Box` or `('a, 'b) pair`, in the papers' spelling: a name with its type variables written out.
        Instance(Vec<Name>, Box<Path>),
        /// `#label`.
        Selector(Name),
        /// Puns are expanded.
        Record(Vec<(Name, ExpSyntax)>),
        /// None, or two or more components.
        Tuple(Vec<ExpSyntax>),
        List(Vec<ExpSyntax>),
        Vector(Vec<ExpSyntax>),
        /// Two or more expressions.
        Sequence(Vec<ExpSyntax>),
        Let(Vec<DecSyntax>, Box<ExpSyntax>),
        /// With `infix`, the function is a name that stood between the two halves of the argument, a pair.
        Apply { function: Box<ExpSyntax>, argument: Box<ExpSyntax>, infix: bool },
        Typed(Box<ExpSyntax>, Box<TyExp>),
        Andalso(Box<ExpSyntax>, Box<ExpSyntax>),
        Orelse(Box<ExpSyntax>, Box<ExpSyntax>),
        Handle(Box<ExpSyntax>, Vec<Rule>),
        Raise(Box<ExpSyntax>),
        If(Box<ExpSyntax>, Box<ExpSyntax>, Box<ExpSyntax>),
        While(Box<ExpSyntax>, Box<ExpSyntax>),
        Case(Box<ExpSyntax>, Vec<Rule>),
        Fn(Vec<Rule>),
        /// Only in the body of a case.
        Resend,
        /// `_prim "name" : ty;`
        Prim(Ustr, Box<TyExp>),
        /// `_import "name" attributes : ty;`
        Import(Box<Foreign>),
        /// `_export "name" attributes : ty;`
        Export(Box<Foreign>),
    }

    pub struct Rule {
        pub pat: PatSyntax,
        pub body: ExpSyntax,
    }

    pub struct Foreign {
        /// A C identifier.
        pub symbol: Name,
        pub reentrant: bool,
        pub runtime: bool,
        pub ty: TyExp,
    }

    /// A declaration of any level. The parser allows each kind only where it belongs.
    pub struct DecSyntax {
        pub kind: DecKind,
        pub span: Span,
    }

    pub enum DecKind {
        /// `plain` are the bindings before `rec`; each of `recursive` binds a `fn`, perhaps annotated.
        /// `do exp` is `val () = exp`, and an expression at top level is `val it = exp`.
        Val { tyvars: ValueTyvars, plain: Vec<ValBind>, recursive: Vec<ValBind> },
        Fun { tyvars: ValueTyvars, binds: Vec<FunBind> },
        Type(Vec<TypeBind>),
        Datatype(Datatypes),
        /// `datatype name = datatype path`.
        Replicate(Name, Path),
        Abstype(Datatypes, Vec<DecSyntax>),
        Exception(Vec<ExnBind>),
        Local(Vec<DecSyntax>, Vec<DecSyntax>),
        Open(Vec<Path>),

        // Never inside an expression.
        Structure(Vec<StrBind>),
        Class(Vec<ClassBind>),
        Interface(Box<InterfaceBind>),
        Extensible(Box<ExtensibleBind>),
        Extend(Box<Extend>),

        // Only at top level.
        Signature(Vec<SigBind>),
        Functor(Vec<FunctorBind>),

        Unreadable(Unreadable),
    }

    /// A declaration with a syntax error, which has been reported. What follows it can still be checked.
    pub struct Unreadable {
        /// The names that it seems to bind.
        pub names: Vec<Name>,
        /// Whether it may bind other names too, or anything but values.
        pub binds_more: bool,
    }

    /// The type variables that a value declaration may bind (Definition, 4.6).
    #[derive(Default)]
    pub struct ValueTyvars {
        pub explicit: Vec<Name>,
        /// The others that occur outside any smaller value declaration. They are bound here unless an
        /// enclosing declaration binds them.
        pub unguarded: Vec<Name>,
    }

    pub struct ValBind {
        pub pat: PatSyntax,
        pub exp: ExpSyntax,
    }

    /// The clauses all have the same number of patterns, at least one.
    pub struct FunBind {
        pub name: Name,
        pub clauses: Vec<ClauseSyntax>,
        pub span: Span,
    }

    pub struct ClauseSyntax {
        pub pats: Vec<PatSyntax>,
        pub result: Option<TyExp>,
        pub body: ExpSyntax,
        /// From the function's name to the end of the body.
        pub span: Span,
    }

    pub struct TypeBind {
        pub tyvars: Vec<Name>,
        pub name: Name,
        pub ty: TyExp,
    }

    pub struct Datatypes {
        pub binds: Vec<DataBind>,
        pub withtype: Vec<TypeBind>,
    }

    pub struct DataBind {
        pub tyvars: Vec<Name>,
        pub name: Name,
        pub constructors: Vec<ConBind>,
    }

    pub struct ConBind {
        pub name: Name,
        pub argument: Option<TyExp>,
    }

    pub enum ExnBind {
        New(ConBind),
        Alias(Name, Path),
    }

    /// A class declaration or specification. A specification has no expressions.
    pub struct ClassBind {
        pub is_abstract: bool,
        pub is_sealed: bool,
        pub tyvars: Vec<Name>,
        pub name: Name,
        /// `None` when no parentheses are written.
        pub params: Option<Vec<(Name, TyExp)>>,
        pub extends: Option<Superclass>,
        pub implements: Vec<TyExp>,
        pub fields: Vec<FieldBind>,
        pub span: Span,
    }

    pub struct Superclass {
        /// Always a `TyKind::Apply`.
        pub ty: TyExp,
        /// `()`, one value or a tuple; `None` when no parentheses are written.
        pub argument: Option<ExpSyntax>,
    }

    /// `label [: ty] [= exp]`. In a declaration, a field with no `init` keeps the constructor parameter of
    /// that name, and one with an `init` has a type.
    pub struct FieldBind {
        pub label: Name,
        pub ty: Option<TyExp>,
        pub init: Option<ExpSyntax>,
    }

    pub struct InterfaceBind {
        pub tyvars: Vec<Name>,
        pub name: Name,
        pub extends: Vec<TyExp>,
    }

    /// `[relaxed] fun tyvars name : ty`, declared or specified.
    pub struct ExtensibleBind {
        pub relaxed: bool,
        pub tyvars: ValueTyvars,
        pub name: Name,
        /// Always a `TyKind::Function`.
        pub ty: TyExp,
    }

    /// `[relaxed] extend fun`: each clause is a case of its own, and all name the same function.
    pub struct Extend {
        pub relaxed: bool,
        pub tyvars: ValueTyvars,
        pub function: Path,
        pub clauses: Vec<ClauseSyntax>,
    }

    /// An ascription on the name has become one on the body.
    pub struct StrBind {
        pub name: Name,
        pub body: StrExp,
    }

    pub struct StrExp {
        pub kind: StrExpKind,
        pub span: Span,
    }

    pub enum StrExpKind {
        Struct(Vec<DecSyntax>),
        Name(Path),
        Ascribe { body: Box<StrExp>, signature: Box<SigExp>, opaque: bool },
        /// An argument written as declarations has become a `struct`.
        Apply(Name, Box<StrExp>),
        Let(Vec<DecSyntax>, Box<StrExp>),
    }

    pub struct SigBind {
        pub name: Name,
        pub signature: SigExp,
    }

    /// A result signature has become an ascription on the body.
    pub struct FunctorBind {
        pub name: Name,
        /// `None` when the parameter is written as specifications, which are then open in the body.
        pub param: Option<Name>,
        pub signature: SigExp,
        pub body: StrExp,
    }

    pub struct SigExp {
        pub kind: SigExpKind,
        pub span: Span,
    }

    pub enum SigExpKind {
        Sig(Vec<Spec>),
        Name(Name),
        /// `where type tyvars path = ty`; `and type` has become a further `Where`.
        Where { base: Box<SigExp>, tyvars: Vec<Name>, path: Path, ty: Box<TyExp> },
    }

    pub struct Spec {
        pub kind: SpecKind,
        pub span: Span,
    }

    pub enum SpecKind {
        Val(Vec<(Name, TyExp)>),
        Type(Vec<TypeDesc>),
        /// None has a definition.
        Eqtype(Vec<TypeDesc>),
        Datatype(Datatypes),
        Replicate(Name, Path),
        Exception(Vec<ConBind>),
        Structure(Vec<(Name, SigExp)>),
        Include(Vec<SigExp>),
        /// Sharing constrains all the specifications before it in the same signature.
        SharingTypes(Vec<Path>),
        SharingStructures(Vec<Path>),
        Class(Vec<ClassBind>),
        Interface(Box<InterfaceBind>),
        Extensible(Box<ExtensibleBind>),
        /// `[relaxed] extend fun tyvars function pat | function pat ..`: one case for each pattern.
        Extend { relaxed: bool, tyvars: ValueTyvars, function: Path, pats: Vec<PatSyntax> },
        /// It has a syntax error, which has been reported.
        Unreadable,
    }

    pub struct TypeDesc {
        pub tyvars: Vec<Name>,
        pub name: Name,
        pub definition: Option<TyExp>,
    }

    /// The top-level declarations between two semicolons. Overloading and flexible records are resolved by
    /// its end.
    pub struct DecGroup {
        pub decs: Vec<DecSyntax>,
    }
}

impl Path {
    /// The name, if it has no qualifiers.
    pub fn simple(&self) -> Option<Name> {
        self.qualifiers.is_empty().then_some(Name { text: self.name, span: self.span })
    }
}

impl From<Name> for Path {
    fn from(name: Name) -> Self {
        Self { qualifiers: Vec::new(), name: name.text, span: name.span }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.qualifiers.iter().try_for_each(|qualifier| write!(f, "{qualifier}."))?;
        f.write_str(&self.name)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
