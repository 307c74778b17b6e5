//! The types that guide generation, and the choice of new ones.

use std::rc::Rc;

use super::super::print::joined;
use super::super::scalars::{SCALARS, Scalar};
use super::super::tree::{Label, is_tuple, numbered};
use super::Generator;
use super::scope::Kind;

/// The identity of a datatype, an abstract type or a class.
pub type TypeId = usize;

#[derive(Clone, PartialEq)]
pub enum Type {
    Scalar(Scalar),
    /// Sorted by label.
    Record(Rc<[(Label, Type)]>),
    Function(Rc<Type>, Rc<Type>),
    Of(Container, Rc<Type>),
    Exn,
    /// An index of `VARIABLES`.
    Variable(usize),
    Named(TypeId, Option<Rc<Type>>),
    Class(TypeId),
}

/// An array is never empty.
#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    List,
    Option,
    Vector,
    Ref,
    Array,
}

pub const VARIABLES: [&str; 4] = ["'a", "'b", "'c", "''e"];
pub const ALPHA: Type = Type::Variable(0);
pub const EQUALITY: Type = Type::Variable(3);
pub const INT: Type = Type::Scalar(Scalar::INT);
pub const REAL: Type = Type::Scalar(Scalar::REAL);
pub const BOOL: Type = Type::Scalar(Scalar::Bool);
pub const STRING: Type = Type::Scalar(Scalar::String);

/// What some identities stand for. `ALPHA` is the parameter of one that has any.
pub type Realisation = Vec<(TypeId, Type)>;

impl Type {
    /// One part stands for itself.
    pub fn tuple(parts: impl IntoIterator<Item = Type>) -> Type {
        let mut fields = numbered(parts);
        if fields.len() == 1 { fields.remove(0).1 } else { Type::Record(fields.into()) }
    }

    pub fn unit() -> Type {
        Type::tuple([])
    }

    pub fn to(self, result: Type) -> Type {
        Type::Function(Rc::new(self), Rc::new(result))
    }

    pub fn curried(parameters: &[Type], result: Type) -> Type {
        parameters.iter().rev().fold(result, |result, parameter| parameter.clone().to(result))
    }

    pub fn within(self, container: Container) -> Type {
        Type::Of(container, Rc::new(self))
    }

    pub fn parts(&self) -> Vec<&Type> {
        match self {
            Type::Record(fields) => fields.iter().map(|(_, part)| part).collect(),
            Type::Function(argument, result) => vec![argument, result],
            Type::Of(_, part) | Type::Named(_, Some(part)) => vec![part],
            Type::Scalar(_) | Type::Exn | Type::Variable(_) | Type::Named(_, None) | Type::Class(_) => {
                Vec::new()
            }
        }
    }

    fn with_parts(&self, change: impl Fn(&Type) -> Type) -> Type {
        match self {
            Type::Record(fields) => {
                Type::Record(fields.iter().map(|(label, part)| (*label, change(part))).collect())
            }
            Type::Function(argument, result) => change(argument).to(change(result)),
            Type::Of(container, part) => change(part).within(*container),
            Type::Named(id, Some(part)) => Type::Named(*id, Some(Rc::new(change(part)))),
            _ => self.clone(),
        }
    }

    /// Whether it is, or is made of, a type that passes the test. Declared types are not looked into.
    pub fn has(&self, test: &impl Fn(&Type) -> bool) -> bool {
        test(self) || self.parts().into_iter().any(|part| part.has(test))
    }

    pub fn has_variable(&self) -> bool {
        self.has(&|it| matches!(it, Type::Variable(_)))
    }

    pub fn id(&self) -> Option<TypeId> {
        if let Type::Named(id, _) | Type::Class(id) = self { Some(*id) } else { None }
    }

    /// Replaces each variable for which the list has a type.
    pub fn instance(&self, arguments: &[Option<Type>]) -> Type {
        match self {
            Type::Variable(index) => arguments.get(*index).cloned().flatten().unwrap_or_else(|| self.clone()),
            _ => self.with_parts(|part| part.instance(arguments)),
        }
    }

    pub fn realised(&self, realisation: &Realisation) -> Type {
        let ty = self.with_parts(|part| part.realised(realisation));
        match realisation.iter().find(|(id, _)| self.id() == Some(*id)) {
            Some((_, body)) => body.instance(&[ty.parts().pop().cloned()]),
            None => ty,
        }
    }

    /// Whether some instance of it is `wanted`. If so, the arguments give that instance.
    pub fn generalises(&self, wanted: &Type, arguments: &mut [Option<Type>]) -> bool {
        if let Type::Variable(index) = self {
            return arguments[*index].get_or_insert_with(|| wanted.clone()) == wanted;
        }
        std::mem::discriminant(self) == std::mem::discriminant(wanted)
            && self.with_parts(|_| Type::Exn) == wanted.with_parts(|_| Type::Exn)
            && self
                .parts()
                .into_iter()
                .zip(wanted.parts())
                .all(|(part, other)| part.generalises(other, arguments))
    }
}

impl Generator {
    pub fn text(&self, ty: &Type) -> String {
        match ty {
            Type::Scalar(scalar) => scalar.type_name(),
            Type::Record(fields) if fields.is_empty() => "unit".to_owned(),
            Type::Record(fields) if is_tuple(fields) => {
                format!("({})", joined(fields.iter().map(|(_, part)| self.text(part)), " * "))
            }
            Type::Record(fields) => {
                let fields = fields.iter().map(|(label, part)| format!("{label} : {}", self.text(part)));
                format!("{{{}}}", joined(fields, ", "))
            }
            Type::Function(argument, result) => format!("({} -> {})", self.text(argument), self.text(result)),
            Type::Of(container, part) => {
                format!(
                    "{} {}",
                    self.text(part),
                    ["list", "option", "vector", "ref", "array"][*container as usize]
                )
            }
            Type::Exn => "exn".to_owned(),
            Type::Variable(index) => VARIABLES[*index].to_owned(),
            Type::Named(id, Some(part)) => format!("{} {}", self.text(part), self.declaration_of(*id).path()),
            Type::Named(id, None) | Type::Class(id) => self.declaration_of(*id).path(),
        }
    }

    pub fn admits_equality(&self, ty: &Type) -> bool {
        match ty {
            Type::Of(Container::Ref | Container::Array, _) => true,
            Type::Scalar(Scalar::Real(_)) | Type::Function(..) | Type::Exn | Type::Class(_) => false,
            Type::Variable(_) => *ty == EQUALITY,
            Type::Named(id, _) if !self.data(*id).has_equality => false,
            _ => ty.parts().into_iter().all(|part| self.admits_equality(part)),
        }
    }

    pub fn new_type(&mut self, depth: usize) -> Type {
        let below = depth.saturating_sub(1);
        match self.random.below(if depth == 0 { 12 } else { 23 }) {
            0 | 1 => INT,
            2 | 3 => REAL,
            4 if self.one_in(2) => Type::Exn,
            4 => STRING,
            5 | 6 if self.variable.is_some() => self.variable.clone().unwrap(),
            5..=8 => self.declared_type(below).unwrap_or(INT),
            12..=14 => Type::tuple(self.several(2, 3, |g| g.new_type(below))),
            15 if self.one_in(3) => Type::tuple(self.several(4, 10, |g| g.new_type(0))),
            15 => Type::unit(),
            16 => self.record_type(|g| g.new_type(below)),
            17..=20 => {
                use Container::{Array, List, Option, Ref, Vector};
                self.new_type(below).within(*self.random.pick(&[List, List, Option, Vector, Ref, Array]))
            }
            21 | 22 => self.new_type(below).to(self.new_type(below)),
            _ => Type::Scalar(*self.random.pick(&SCALARS)),
        }
    }

    fn record_type(&mut self, mut part: impl FnMut(&mut Self) -> Type) -> Type {
        let count = 1 + self.random.below(3);
        Type::Record(["a", "b", "c"][..count].iter().map(|label| (*label, part(self))).collect())
    }

    fn declared_type(&mut self, depth: usize) -> Option<Type> {
        let item = self.recent_item(|item| item.own_type().is_some())?;
        let has_parameter = matches!(&item.kind, Kind::Data(data) if data.has_parameter);
        Some(item.own_type()?.instance(&[has_parameter.then(|| self.new_type(depth))]))
    }

    /// Often that of a nearby variable, so that variables get used.
    pub fn some_type(&mut self) -> Type {
        let nearby =
            if self.one_in(2) { self.recent_item(|item| matches!(item.kind, Kind::Value(_))) } else { None };
        match nearby.as_deref().map(|item| &item.kind) {
            Some(Kind::Value(ty)) if self.variable.is_some() || !ty.has_variable() => ty.clone(),
            _ => self.new_type(1),
        }
    }

    pub fn equality_type(&mut self) -> Type {
        let ty = self.some_type();
        if self.admits_equality(&ty) { ty } else { self.equality_type() }
    }

    /// A type of the kinds whose layouts differ most.
    pub fn payload_type(&mut self) -> Type {
        match self.random.below(13) {
            0 | 1 => REAL,
            2 => STRING,
            3 => Type::tuple(self.several(2, 3, |_| REAL)),
            4 => self.record_type(|_| REAL),
            5 => Type::tuple(self.several(2, 4, |g| g.new_type(0))),
            6 => self.new_type(0).within(Container::List),
            7 => self.function_type(&INT),
            8 => Type::Scalar(*self.random.pick(&SCALARS)),
            9 => self.declared_type(0).unwrap_or(INT),
            10 => self.nested_numbers(),
            _ => self.new_type(1),
        }
    }

    /// Records of numbers inside a record, now and then beside something else. Mostly the numbers are reals.
    pub fn nested_numbers(&mut self) -> Type {
        let mix = self.random.below(4);
        let number = move |g: &mut Self| match mix {
            0 => Type::Scalar(*g.random.pick(&SCALARS)),
            1 if g.one_in(2) => INT,
            _ => REAL,
        };
        let part = |g: &mut Self| match g.random.below(10) {
            0..=2 => number(g),
            3 => g.new_type(0),
            4..=6 => Type::tuple(g.several(2, 3, number)),
            _ => g.record_type(number),
        };
        if self.one_in(2) { Type::tuple(self.several(2, 3, part)) } else { self.record_type(part) }
    }

    /// One of any arity, tupled or curried.
    pub fn function_type(&mut self, result: &Type) -> Type {
        let parameters = self.several(1, 3, |g| if g.one_in(2) { INT } else { g.new_type(0) });
        if self.one_in(3) {
            Type::curried(&parameters, result.clone())
        } else {
            Type::tuple(parameters).to(result.clone())
        }
    }

    /// For constructors that are declared together. Now and then all are functions that differ only in arity.
    pub fn payload_types(&mut self, least: usize, most: usize) -> Vec<Type> {
        if self.one_in(5) {
            let result = self.new_type(0);
            return self.several(least, most, |g| g.function_type(&result));
        }
        self.several(least, most, Self::payload_type)
    }
}
