//! The evaluator's values and environments, and the ways in which evaluation stops.

use std::cell::RefCell;
use std::rc::Rc;

use super::super::scalars::{Constant, Scalar};
use super::super::tree::{Clause, Function, Functor, Label, numbered};
use super::library::Native;

#[derive(Clone)]
pub enum Value<'a> {
    Scalar(Scalar, Constant),
    /// Sorted by label.
    Record(Rc<[(Label, Value<'a>)]>),
    /// A list or a vector.
    Sequence(Rc<[Value<'a>]>),
    /// An array, or a `ref` as an array of one.
    Cells(Rc<RefCell<Vec<Value<'a>>>>),
    /// A value of a datatype, or an exception.
    Tagged(Tag<'a>, Option<Rc<Value<'a>>>),
    /// The index of its class, and its fields by their keys.
    Instance(usize, Rc<[(usize, Value<'a>)]>),
    /// A function with the curried arguments that it has been given so far.
    Callable(Callee<'a>, Vec<Value<'a>>),
    /// What `resend` names in a case: the function, the specificity of the case, and the argument.
    Resend(usize, Rc<[usize]>, Rc<Value<'a>>),
    Structure(Env<'a>),
    Functor(&'a Functor, Env<'a>),
}

/// Each evaluation of a declaration makes new ones.
#[derive(Clone, Copy, PartialEq)]
pub struct Tag<'a> {
    pub name: &'a str,
    pub stamp: usize,
}

#[derive(Clone)]
pub enum Callee<'a> {
    /// The patterns of a `fn`, or those after the first of a case.
    Lambda(&'a Clause, usize, Env<'a>),
    /// One of a group of recursive functions, and the environment around the group.
    Member(&'a [Function], usize, Env<'a>),
    Native(&'static Native),
    Constructor(Tag<'a>),
    Class(usize),
    Extensible(usize),
}

pub enum Stop<'a> {
    Raised(Value<'a>),
    /// The program runs for too long.
    Exhausted,
    /// The program has no meaning, for this reason. Only a shrunk one may be so.
    Stuck(String),
}

pub type Evaluated<'a, T = Value<'a>> = Result<T, Stop<'a>>;

pub fn stuck<'a, T>(reason: &str) -> Evaluated<'a, T> {
    Err(Stop::Stuck(reason.to_owned()))
}

/// Raises an exception of the Basis.
pub fn raise<'a, T>(name: &'static str) -> Evaluated<'a, T> {
    Err(Stop::Raised(Value::Tagged(Tag { name, stamp: 0 }, None)))
}

impl<'a> Value<'a> {
    pub fn record(mut fields: Vec<(Label, Self)>) -> Self {
        fields.sort_by_key(|(label, _)| *label);
        Value::Record(fields.into())
    }

    pub fn unit() -> Self {
        Self::record(Vec::new())
    }

    pub fn pair(first: Self, second: Self) -> Self {
        Self::record(numbered([first, second]))
    }

    pub fn whole(scalar: Scalar, value: usize) -> Self {
        Value::Scalar(scalar, Constant::Whole(value as i128))
    }

    pub fn callable(callee: Callee<'a>) -> Self {
        Value::Callable(callee, Vec::new())
    }

    pub fn constant(&self, wanted: Scalar) -> Evaluated<'a, Constant> {
        match self {
            Value::Scalar(scalar, constant) if *scalar == wanted => Ok(constant.clone()),
            _ => stuck("an operand of another type"),
        }
    }

    pub fn is_true(&self) -> Evaluated<'a, bool> {
        Ok(self.constant(Scalar::Bool)? == Constant::Whole(1))
    }

    pub fn select(&self, wanted: &str) -> Evaluated<'a> {
        let Value::Record(fields) = self else { return stuck("not a record") };
        fields
            .iter()
            .find(|(label, _)| *label == wanted)
            .map_or_else(|| stuck(wanted), |(_, it)| Ok(it.clone()))
    }

    pub fn field(&self, wanted: usize) -> Evaluated<'a> {
        let Value::Instance(_, fields) = self else { return stuck("not an instance") };
        fields
            .iter()
            .find(|(key, _)| *key == wanted)
            .map_or_else(|| stuck("no field"), |(_, it)| Ok(it.clone()))
    }

    pub fn elements(&self) -> Evaluated<'a, Vec<Self>> {
        match self {
            Value::Sequence(elements) => Ok(elements.to_vec()),
            Value::Cells(cells) => Ok(cells.borrow().clone()),
            _ => stuck("not a sequence"),
        }
    }

    pub fn equals(&self, other: &Self) -> bool {
        match (self, other) {
            (Value::Scalar(_, a), Value::Scalar(_, b)) => a == b,
            (Value::Record(a), Value::Record(b)) => a.iter().zip(&**b).all(|((_, a), (_, b))| a.equals(b)),
            (Value::Sequence(a), Value::Sequence(b)) => {
                a.len() == b.len() && a.iter().zip(&**b).all(|(a, b)| a.equals(b))
            }
            (Value::Cells(a), Value::Cells(b)) => Rc::ptr_eq(a, b),
            (Value::Tagged(a, first), Value::Tagged(b, second)) => {
                a == b && first.iter().zip(second).all(|(first, second)| first.equals(second))
            }
            _ => false,
        }
    }
}

/// A list of bindings, the newest first.
#[derive(Clone, Default)]
pub struct Env<'a>(Option<Rc<(&'a str, Value<'a>, Env<'a>)>>);

impl<'a> Env<'a> {
    pub fn bind(&mut self, name: &'a str, value: Value<'a>) {
        self.0 = Some(Rc::new((name, value, self.clone())));
    }

    /// The same, with what `later` has added to `earlier`.
    pub fn extended(&self, earlier: &Self, later: &Self) -> Self {
        match &later.0 {
            Some(binding) if !earlier.0.as_ref().is_some_and(|end| Rc::ptr_eq(end, binding)) => {
                let mut env = self.extended(earlier, &binding.2);
                env.bind(binding.0, binding.1.clone());
                env
            }
            _ => self.clone(),
        }
    }

    pub fn find(&self, path: &str) -> Option<&Value<'a>> {
        let (first, rest) = path.split_once('.').map_or((path, None), |(first, rest)| (first, Some(rest)));
        let mut binding = self.0.as_ref()?;
        while binding.0 != first {
            binding = binding.2.0.as_ref()?;
        }
        match (&binding.1, rest) {
            (value, None) => Some(value),
            (Value::Structure(members), Some(rest)) => members.find(rest),
            _ => None,
        }
    }
}
