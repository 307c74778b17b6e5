//! Type constructors: what is known of each, and the built-in ones.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::{ClassInfo, Family, Field, GENERIC, TOP, Ty, TypeHead, TypeNode, Types};
use crate::typing::tree::Number;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Tycon(pub u32);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TyconInfo {
    /// Its long name where it was declared.
    pub name: Ustr,
    /// One for each parameter.
    pub variances: Vec<Variance>,
    pub equality: Equality,
    pub representation: Representation,
    pub class: Option<Box<ClassInfo>>,
    pub generic: Option<Generic>,
    /// For an abstract type: the fields that a signature shows at types that mention it, though their classes exist
    /// apart from that signature.
    pub retypes: Vec<Field>,
    /// The clock when it was declared; 0 for one from outside the module.
    #[serde(skip)]
    pub born: u32,
}

/// Marks a type constructor that a functor's parameter specifies or its body declares. An application replaces it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Generic {
    /// Unique within the functor. The parameter's come first, in the order of its bound names.
    pub number: u32,
    pub is_parameter: bool,
}

impl TyconInfo {
    /// An abstract type.
    pub fn new(name: Ustr, arity: usize, equality: Equality) -> Self {
        let variances = vec![Variance::Invariant; arity];
        let (class, generic, retypes, born) = Default::default();
        Self {
            name,
            variances,
            equality,
            representation: Representation::Hidden,
            class,
            generic,
            retypes,
            born,
        }
    }

    pub fn arity(&self) -> usize {
        self.variances.len()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Equality {
    Never,
    IfArguments,
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Variance {
    Unused,
    Covariant,
    Contravariant,
    Invariant,
}

impl Variance {
    /// The variance of a position of variance `inner` within one of this variance.
    fn then(self, inner: Variance) -> Variance {
        match (self, inner) {
            (Self::Unused, _) | (_, Self::Unused) => Self::Unused,
            (Self::Invariant, _) | (_, Self::Invariant) => Self::Invariant,
            _ if self == inner => Self::Covariant,
            _ => Self::Contravariant,
        }
    }

    fn and(self, other: Variance) -> Variance {
        match (self, other) {
            (Self::Unused, either) | (either, Self::Unused) => either,
            _ if self == other => self,
            _ => Self::Invariant,
        }
    }
}

/// The types here mention the constructor's parameters.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Representation {
    Hidden,
    /// An abstract type, and what it stands for.
    Abstract(Ty),
    /// `content` is the argument of a sole constructor, which may be represented by it.
    Data {
        family: Family,
        content: Option<Ty>,
    },
    /// The type of an exported variable that nothing in its module determined.
    Undetermined,
}

/// Defines each built-in type constructor, and the type of the same number that applies it to its parameters.
macro_rules! builtins {
    ($($constant:ident $name:literal $equality:ident [$($variance:ident)?];)*) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms, reason = "it only numbers the constants")]
        enum BuiltinNumber { $($constant,)* COUNT }

        impl Tycon {
            $(pub const $constant: Tycon = Tycon(BuiltinNumber::$constant as u32);)*
            const BUILTINS: u32 = BuiltinNumber::COUNT as u32;
        }

        const BUILTINS: &[(&str, Equality, &[Variance])] =
            &[$(($name, Equality::$equality, &[$(Variance::$variance)?]),)*];
    };
}

// An overloaded type defaults to the first of these that it may be.
builtins! {
    INT "int" IfArguments [];
    WORD "word" IfArguments [];
    REAL "real" Never [];
    CHAR "char" IfArguments [];
    STRING "string" IfArguments [];
    INT8 "Int8.int" IfArguments [];
    INT16 "Int16.int" IfArguments [];
    INT31 "Int31.int" IfArguments [];
    INT32 "Int32.int" IfArguments [];
    INT64 "Int64.int" IfArguments [];
    INT_INF "IntInf.int" IfArguments [];
    WORD8 "Word8.word" IfArguments [];
    WORD16 "Word16.word" IfArguments [];
    WORD31 "Word31.word" IfArguments [];
    WORD32 "Word32.word" IfArguments [];
    WORD64 "Word64.word" IfArguments [];
    REAL32 "Real32.real" Never [];
    BOOL "bool" IfArguments [];
    EXN "exn" Never [];
    BYTES "bytes" Always [];
    POINTER "pointer" IfArguments [];
    LIST "list" IfArguments [Covariant];
    VECTOR "vector" IfArguments [Covariant];
    REF "ref" Always [Invariant];
    ARRAY "array" Always [Invariant];
}

impl Tycon {
    pub fn is_builtin(self) -> bool {
        self.0 < Self::BUILTINS
    }

    /// The type that a built-in constructor without parameters is.
    pub const fn ty(self) -> Ty {
        Ty(self.0)
    }

    pub fn number(self) -> Option<Number> {
        Some(match self {
            Self::INT => Number::Int(63),
            Self::INT8 => Number::Int(8),
            Self::INT16 => Number::Int(16),
            Self::INT31 => Number::Int(31),
            Self::INT32 => Number::Int(32),
            Self::INT64 => Number::Int(64),
            Self::INT_INF => Number::IntInf,
            Self::WORD => Number::Word(63),
            Self::WORD8 => Number::Word(8),
            Self::WORD16 => Number::Word(16),
            Self::WORD31 => Number::Word(31),
            Self::WORD32 => Number::Word(32),
            Self::WORD64 => Number::Word(64),
            Self::REAL => Number::Real64,
            Self::REAL32 => Number::Real32,
            _ => return None,
        })
    }
}

impl Ty {
    pub const BOOL: Ty = Tycon::BOOL.ty();
    pub const EXN: Ty = Tycon::EXN.ty();
    pub const UNIT: Ty = Ty(Tycon::LIST.0);
    pub const ERROR: Ty = Ty(Tycon::LIST.0 + 1);
}

/// A set of built-in types (Definition, appendix E).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Overloads(u32);

impl Overloads {
    pub const INT: Self = Self::of(&[
        Tycon::INT,
        Tycon::INT8,
        Tycon::INT16,
        Tycon::INT31,
        Tycon::INT32,
        Tycon::INT64,
        Tycon::INT_INF,
    ]);
    pub const WORD: Self =
        Self::of(&[Tycon::WORD, Tycon::WORD8, Tycon::WORD16, Tycon::WORD31, Tycon::WORD32, Tycon::WORD64]);
    pub const REAL: Self = Self::of(&[Tycon::REAL, Tycon::REAL32]);
    pub const WHOLE: Self = Self(Self::INT.0 | Self::WORD.0);
    pub const SIGNED: Self = Self(Self::INT.0 | Self::REAL.0);
    pub const NUMBER: Self = Self(Self::WHOLE.0 | Self::REAL.0);
    pub const ORDERED: Self = Self(Self::NUMBER.0 | Self::of(&[Tycon::CHAR, Tycon::STRING]).0);

    const fn of(tycons: &[Tycon]) -> Self {
        match tycons {
            [] => Self(0),
            [first, rest @ ..] => Self(1 << first.0 | Self::of(rest).0),
        }
    }

    pub fn contains(self, tycon: Tycon) -> bool {
        tycon.is_builtin() && self.0 >> tycon.0 & 1 == 1
    }

    pub(super) fn intersect(self, other: Self) -> Option<Self> {
        Some(Self(self.0 & other.0)).filter(|both| both.0 != 0)
    }

    pub(super) fn with_equality(self) -> Option<Self> {
        self.intersect(Self(!Self::REAL.0))
    }

    pub fn default_type(self) -> Tycon {
        Tycon(self.0.trailing_zeros())
    }
}

impl Types {
    pub(super) fn declare_builtins(&mut self) {
        for &(name, equality, variances) in BUILTINS {
            let info = TyconInfo::new(name.into(), 0, equality);
            self.tycons.push(TyconInfo { variances: variances.to_vec(), ..info });
        }
        for tycon in 0..Tycon::LIST.0 {
            self.named(Tycon(tycon), &[]);
        }
        self.tuple(&[]);
        self.push(TypeNode::Error);
        self.declare_builtin_families();
    }

    /// A new type constructor, which no older type variable may come to mention.
    pub fn declare(&mut self, info: TyconInfo) -> Tycon {
        self.clock += 1;
        self.adopt(TyconInfo { born: self.clock, ..info })
    }

    /// Adds a type constructor without changing its age.
    pub fn adopt(&mut self, info: TyconInfo) -> Tycon {
        if info.class.is_some() && !self.subtyping {
            self.subtyping = true;
            self.met_class_late = self.level > TOP;
        }
        if !info.retypes.is_empty() {
            self.retypers.push(self.next_tycon());
        }
        self.tycons.push(info);
        Tycon(self.tycons.len() as u32 - 1)
    }

    /// The number that the next type constructor will have.
    pub fn next_tycon(&self) -> Tycon {
        Tycon(self.tycons.len() as u32)
    }

    /// The type constructors from `first` on, without those that were imported meanwhile.
    pub fn declared_since(&self, first: Tycon) -> impl Iterator<Item = Tycon> {
        (first.0..self.next_tycon().0).map(Tycon).filter(|&tycon| self.tycon(tycon).born > 0)
    }

    pub fn tycon(&self, tycon: Tycon) -> &TyconInfo {
        &self.tycons[tycon.0 as usize]
    }

    pub fn tycon_mut(&mut self, tycon: Tycon) -> &mut TyconInfo {
        &mut self.tycons[tycon.0 as usize]
    }

    pub(super) fn variance(&self, head: TypeHead, position: usize) -> Variance {
        match head {
            TypeHead::Named(tycon) => self.tycon(tycon).variances[position],
            TypeHead::Arrow if position == 0 => Variance::Contravariant,
            TypeHead::Arrow | TypeHead::Record(_) => Variance::Covariant,
        }
    }

    /// The variance of each of `arity` parameters in a datatype whose constructors take `arguments`.
    pub fn variances_in(&self, arity: usize, arguments: &[Ty]) -> Vec<Variance> {
        let mut variances = vec![Variance::Unused; arity];
        let mut pending: Vec<_> = arguments.iter().map(|&ty| (ty, Variance::Covariant)).collect();
        let mut seen = FxHashSet::default();
        while let Some((ty, variance)) = pending.pop() {
            match self.view(ty) {
                (_, TypeNode::Param { index, .. }) => {
                    variances[index as usize] = variances[index as usize].and(variance);
                }
                (ty, TypeNode::App(app)) if app.summary.level == GENERIC && seen.insert((ty, variance)) => {
                    let args = self.arg_slice(app).iter().enumerate();
                    pending.extend(args.map(|(at, &arg)| (arg, variance.then(self.variance(app.head, at)))));
                }
                _ => {}
            }
        }
        variances
    }

    /// Whether a type admits equality, given that the parameters in it do.
    pub fn admits_equality(&mut self, ty: Ty) -> bool {
        let traversal = self.begin_traversal();
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            match self.view(ty) {
                (_, TypeNode::Var(var)) if !var.equality => return false,
                (ty, TypeNode::App(app)) if self.first_visit(ty, traversal) => {
                    match self.equality(app.head) {
                        Equality::Never => return false,
                        Equality::IfArguments => pending.extend(self.arg_slice(app)),
                        Equality::Always => {}
                    }
                }
                _ => {}
            }
        }
        true
    }

    pub(super) fn equality(&self, head: TypeHead) -> Equality {
        match head {
            TypeHead::Named(tycon) => self.tycon(tycon).equality,
            TypeHead::Record(_) => Equality::IfArguments,
            TypeHead::Arrow => Equality::Never,
        }
    }
}
