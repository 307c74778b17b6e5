//! Generates the code that prints a value, and the declarations that put a name to use.

use super::super::scalars::{Constant, Operation, Scalar};
use super::super::tree::{Clause, Dec, Exp, Function, Pat};
use super::Generator;
use super::scope::{Data, Item, Kind};
use super::types::{ALPHA, Container, STRING, Type};
use super::values::Constructor;

/// Inside a polymorphic type's observer, the one of its parameter.
const PARAMETER_OBSERVER: &str = "showParameter";

impl Generator {
    /// Prints the value, looking inside functions, exceptions and instances `depth` deep.
    pub fn observe(&mut self, value: Exp, ty: &Type, depth: usize) -> Exp {
        let matched = |value, pattern, steps| {
            Exp::Case(Box::new(value), vec![Clause::rule(pattern, Exp::Sequence(steps))])
        };
        match ty {
            // Arithmetic asks for the real out of its box.
            Type::Scalar(scalar @ Scalar::Real(_)) if !self.one_in(4) => {
                Exp::Put(*scalar, Box::new(Exp::Operation(Operation::named("$ * 2.0"), *scalar, vec![value])))
            }
            // Only the value's own type says where this sum wraps.
            Type::Scalar(scalar @ Scalar::Word(bits)) if self.one_in(3) => {
                let largest =
                    || self.typed(Exp::Constant(*scalar, Constant::Whole((1 << bits) - 1)), ty).bare();
                let sum = Exp::Operation(Operation::named("$ + $"), *scalar, vec![value, largest()]);
                Exp::Put(
                    Scalar::Bool,
                    Box::new(Exp::Operation(Operation::named("$ < $"), *scalar, vec![sum, largest()])),
                )
            }
            Type::Scalar(scalar) => Exp::Put(*scalar, Box::new(value)),
            Type::Record(fields) => self.scoped(|g| {
                let mark = g.scope.len();
                let fields =
                    fields.iter().map(|(label, part)| (*label, Pat::Variable(g.bind("x", part)))).collect();
                matched(value, Pat::Record(fields, false), g.observe_variables(mark, depth))
            }),
            Type::Function(argument, result) if depth > 0 && !argument.has_variable() => {
                let call = value.call([self.make(argument, 0)]);
                self.observe(call, result, depth)
            }
            Type::Of(Container::Ref, contents) => self.observe(Exp::name("!").call([value]), contents, depth),
            Type::Of(Container::List, element) => {
                Exp::name("app").call([self.observer(element, depth), value])
            }
            Type::Of(Container::Vector, element) => {
                Exp::name("Vector.app").call([self.observer(element, depth), value])
            }
            Type::Of(Container::Array, element) => {
                let vector = Exp::name("Array.vector").call([value]);
                self.observe(vector, &(**element).clone().within(Container::Vector), depth)
            }
            Type::Of(Container::Option, _) => {
                Exp::Case(Box::new(value), self.observing_rules(self.constructors(ty), depth))
            }
            Type::Named(id, argument) => {
                let observer = Exp::Name(self.declaration_of(*id).beside(&self.data(*id).observer));
                observer.call(argument.iter().map(|it| self.observer(it, depth)).chain([value]))
            }
            Type::Exn if depth == 0 => self.observe(Exp::name("exnName").call([value]), &STRING, 0),
            Type::Exn | Type::Class(_) if depth > 0 => {
                let constructors = self.some_constructors(ty);
                let mut rules = self.observing_rules(constructors, depth - 1);
                let other = self.fresh("x");
                rules.push(Clause::rule(Pat::Variable(other.clone()), self.observe(Exp::Name(other), ty, 0)));
                Exp::Case(Box::new(value), rules)
            }
            Type::Variable(_) if self.observes_variable => Exp::name(PARAMETER_OBSERVER).call([value]),
            _ => matched(value, Pat::Wildcard, Vec::new()),
        }
    }

    fn observer(&mut self, ty: &Type, depth: usize) -> Exp {
        let name = self.fresh("x");
        Exp::lambda(
            self.typed_pattern(Pat::Variable(name.clone()), ty),
            self.observe(Exp::Name(name), ty, depth),
        )
    }

    /// Each prints its position and its payload.
    fn observing_rules(&mut self, constructors: Vec<Constructor>, depth: usize) -> Vec<Clause> {
        let rule = |g: &mut Self, index, constructor| {
            let mark = g.scope.len();
            let pattern = g.constructor_pattern(&constructor, 0);
            let position = Exp::Put(Scalar::INT, Box::new(Exp::int(index)));
            Clause::rule(pattern, Exp::Sequence([vec![position], g.observe_variables(mark, depth)].concat()))
        };
        constructors.into_iter().enumerate().map(|(index, it)| self.scoped(|g| rule(g, index, it))).collect()
    }

    /// Prints each value that the scope has gained since it had `mark` items.
    pub fn observe_variables(&mut self, mark: usize, depth: usize) -> Vec<Exp> {
        let mut steps = Vec::new();
        for index in mark..self.scope.len() {
            let item = self.scope[index].clone();
            if let Kind::Value(ty) = &item.kind {
                steps.push(self.observe(Exp::Name(item.path()), ty, depth));
            }
        }
        steps
    }

    /// Declares a type's observer. The type is a datatype in scope, or else stands for `representation`.
    pub fn observer_declaration(&mut self, data: &Data, representation: Option<&Type>) -> Dec {
        let name = self.fresh("x");
        let ty = representation.cloned().unwrap_or_else(|| data.own_type());
        let outer = std::mem::replace(&mut self.observes_variable, data.has_parameter);
        let body = match representation {
            Some(_) => self.observe(Exp::name(&name), &ty, 1),
            None => Exp::Case(Box::new(Exp::name(&name)), self.observing_rules(self.constructors(&ty), 1)),
        };
        self.observes_variable = outer;
        let parameter =
            self.typed_pattern(Pat::Variable(PARAMETER_OBSERVER.to_owned()), &ALPHA.to(Type::unit()));
        let patterns = data.has_parameter.then_some(parameter).into_iter();
        let patterns = patterns.chain([self.typed_pattern(Pat::Variable(name), &ty)]).collect();
        Dec::Fun(vec![Function { name: data.observer.clone(), clauses: vec![Clause { patterns, body }] }])
    }

    /// A declaration that prints one line about the item, if it can be used.
    pub fn report(&mut self, item: &Item) -> Option<Dec> {
        let (value, ty) = match &item.kind {
            Kind::Value(ty) => (Exp::Name(item.path()), ty.clone()),
            Kind::Extensible(function) => {
                (Exp::Name(item.path()), Type::tuple(function.parts()).to(function.result.clone()))
            }
            Kind::Polymorphic(..) => {
                let sized = self.one_in(3).then_some(Type::Scalar(Scalar::Word(8)));
                self.polymorphic_call(item, [sized, None, None, None], 0)
            }
            Kind::Data(data) => {
                let ty = data.own_type().instance(&[Some(self.payload_type())]);
                (self.make(&ty, 1), ty)
            }
            Kind::Exception(payload) => {
                let constructor =
                    Constructor { path: item.path(), payload: payload.clone(), result: Type::Exn };
                (self.construct(&constructor, 0), Type::Exn)
            }
            Kind::Class(class) => return Some(self.class_report(&Type::Class(class.id))),
            Kind::Structure(_) => return None,
        };
        let (value, ty) = self.saturated(value, &ty);
        Some(reported(self.observe(value, &ty, 1)))
    }

    /// Applies a value until it is no function, and gives the type that it has then.
    pub fn saturated(&mut self, mut value: Exp, mut ty: &Type) -> (Exp, Type) {
        while let Type::Function(argument, result) = ty {
            let depth = usize::from(self.one_in(4));
            let mut argument = self.exp(argument, depth).bare();
            if self.one_in(6) {
                argument =
                    Exp::Sequence(vec![Exp::Put(Scalar::INT, Box::new(Exp::int(self.number()))), argument]);
            }
            (value, ty) = (value.call([argument]), result);
        }
        (value, ty.clone())
    }

    /// Reports on up to `most` of the items that the scope has gained since it had `mark`.
    pub fn reports(&mut self, mark: usize, most: usize) -> Vec<Dec> {
        let items = self.shuffled(self.scope[mark..].to_vec());
        items.iter().filter_map(|item| self.report(item)).take(most).collect()
    }
}

pub fn reported(exp: Exp) -> Dec {
    let unit = || Pat::Record(Vec::new(), false);
    Dec::Val(unit(), Exp::name("report").call([Exp::lambda(unit(), exp)]))
}
