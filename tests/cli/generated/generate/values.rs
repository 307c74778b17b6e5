//! Generates the expressions that build a value from its type's own constructors and operations.

use super::super::scalars::{OPERATIONS, SCALARS, Scalar};
use super::super::tree::{Exp, Path};
use super::Generator;
use super::scope::{Item, Kind};
use super::types::{BOOL, Container, Type};

/// Within this many constructors, only the first of a type is chosen, which ends a recursion.
const DEEPEST_NESTING: usize = 3;

/// Of an option, a datatype, an abstract type, an exception or a class.
#[derive(Clone)]
pub struct Constructor {
    pub path: Path,
    pub payload: Option<Type>,
    /// What it makes.
    pub result: Type,
}

impl Generator {
    pub fn make(&mut self, ty: &Type, depth: usize) -> Exp {
        let below = depth.saturating_sub(1);
        let is_specific = |result: &Type| !matches!(result, Type::Variable(_));
        if depth > 0
            && self.one_in(if matches!(ty, Type::Scalar(_)) { 6 } else { 2 })
            && let Some(call) = self.polymorphic(ty, below, is_specific)
        {
            return call;
        }
        match ty {
            Type::Scalar(scalar) if depth == 0 => self.constant(*scalar),
            _ if *ty == BOOL && self.one_in(4) => {
                let operands = Box::new([self.exp(ty, below), self.exp(ty, below)]);
                if self.one_in(2) { Exp::AndAlso(operands) } else { Exp::OrElse(operands) }
            }
            Type::Scalar(scalar) => self.operation(*scalar, below),
            Type::Record(fields) => {
                let fields = if self.one_in(6) { self.shuffled(fields.to_vec()) } else { fields.to_vec() };
                Exp::Record(fields.iter().map(|(label, part)| (*label, self.exp(part, below))).collect())
            }
            Type::Function(argument, result) => {
                let mut clauses =
                    self.clauses(std::slice::from_ref(argument), 0, true, |g| g.exp(result, below));
                Exp::Fn(Box::new(clauses.remove(0)))
            }
            Type::Of(Container::List, _) if self.one_in(4) => self.typed(Exp::List(Vec::new()), ty),
            Type::Of(Container::List, element) => Exp::List(self.several(1, 2, |g| g.exp(element, below))),
            Type::Of(Container::Vector, element) => Exp::name("Vector.fromList")
                .call([self.exp(&(**element).clone().within(Container::List), below)]),
            Type::Of(Container::Ref, contents) => Exp::name("ref").call([self.exp(contents, below)]),
            Type::Of(Container::Array, element) => Exp::name("arrayOfTwo").call([self.exp(element, below)]),
            Type::Variable(_) => self.using_scope(ty, 0).expect("a value of the variable is in scope"),
            Type::Of(Container::Option, _) | Type::Exn | Type::Named(..) | Type::Class(_) => {
                let constructor = self.chosen_constructor(ty);
                let value = self.construct(&constructor, below);
                let is_evident = constructor.result == *ty && ty.parts().is_empty();
                if is_evident { value } else { self.typed(value, ty) }
            }
        }
    }

    fn constant(&mut self, scalar: Scalar) -> Exp {
        let mut exp = Exp::Constant(scalar, self.random.pick(&scalar.constants()).clone());
        if self.one_in(6) {
            exp = Exp::name("stored").call([exp]);
        }
        if scalar.is_default() { exp } else { self.typed(exp, &Type::Scalar(scalar)) }
    }

    fn operation(&mut self, result: Scalar, depth: usize) -> Exp {
        let scalar = match (self.some_type(), result) {
            (Type::Scalar(other), Scalar::Bool) if other != Scalar::Bool || self.one_in(2) => other,
            (Type::Scalar(other), Scalar::INT) if other != Scalar::Bool && self.one_in(2) => other,
            (_, Scalar::Bool) => *self.random.pick(&SCALARS),
            _ => result,
        };
        let operations = OPERATIONS
            .iter()
            .filter(|it| (it.is_defined_on)(scalar) && it.result.unwrap_or(scalar) == result);
        let operation = *self.random.pick(&operations.collect::<Vec<_>>());
        let operands = operation.operand_types(scalar).enumerate().map(|(index, ty)| {
            let operand = self.exp(&Type::Scalar(ty), depth);
            if index > 0 { operand.bare() } else { operand }
        });
        Exp::Operation(operation, scalar, operands.collect())
    }

    /// In order of declaration. For a class, they are those at or below it, abstract ones too.
    pub fn constructors(&self, ty: &Type) -> Vec<Constructor> {
        let constructor = |path, payload| Constructor { path, payload, result: ty.clone() };
        match ty {
            Type::Of(Container::Option, contents) => {
                vec![
                    constructor("NONE".to_owned(), None),
                    constructor("SOME".to_owned(), Some((**contents).clone())),
                ]
            }
            Type::Exn => {
                let exception = |item: &Item| match &item.kind {
                    Kind::Exception(payload) => Some(constructor(item.path(), payload.clone())),
                    _ => None,
                };
                self.scope.iter().filter_map(|item| exception(item)).collect()
            }
            Type::Named(id, argument) => {
                let (item, argument) = (self.declaration_of(*id), [argument.as_deref().cloned()]);
                let variants = self.data(*id).constructors.iter();
                variants
                    .map(|(name, it)| {
                        constructor(item.beside(name), it.as_ref().map(|it| it.instance(&argument)))
                    })
                    .collect()
            }
            Type::Class(_) => self.classes_below(ty).iter().map(|item| Constructor::of_class(item)).collect(),
            _ => Vec::new(),
        }
    }

    /// Two or three, favouring the newest.
    pub fn some_constructors(&mut self, ty: &Type) -> Vec<Constructor> {
        let (window, mut newest) = (self.window(), self.constructors(ty));
        if *ty == Type::Exn && newest.iter().any(|it| it.payload.is_some()) && !self.one_in(4) {
            newest.retain(|it| it.payload.is_some());
        }
        let newest = newest.into_iter().rev().take(window).collect();
        let count = 2 + self.random.below(2);
        self.shuffled(newest).into_iter().take(count).collect()
    }

    /// Favours one that can take a nearby variable as it is.
    fn chosen_constructor(&mut self, ty: &Type) -> Constructor {
        let mut all = match ty {
            Type::Class(_) => {
                self.concrete_below(ty).iter().map(|item| Constructor::of_class(item)).collect()
            }
            _ => self.constructors(ty),
        };
        if self.nesting >= DEEPEST_NESTING {
            return all.remove(0);
        }
        let is_nearby = |ty: &Type| {
            self.scope.iter().rev().take(4).any(|it| matches!(&it.kind, Kind::Value(own) if own == ty))
        };
        let fitting: Vec<_> =
            all.iter().filter(|it| it.payload.as_ref().is_some_and(is_nearby)).cloned().collect();
        let newest = all.split_off(all.len().saturating_sub(self.window()));
        let choices = if fitting.is_empty() || self.one_in(3) { newest } else { fitting };
        self.random.pick(&choices).clone()
    }

    /// Now and then the constructor is passed as a value first.
    pub fn construct(&mut self, Constructor { path, payload, .. }: &Constructor, depth: usize) -> Exp {
        let Some(payload) = payload else { return Exp::name(path) };
        let function = match self.random.below(12) {
            0 => Exp::name("stored").call([Exp::name(path)]),
            1 => Exp::name("identity").call([Exp::name(path)]),
            _ => Exp::name(path),
        };
        self.nesting += 1;
        let argument = self.exp(payload, depth);
        self.nesting -= 1;
        function.call([argument])
    }

    /// `exn`, a root class or a datatype.
    pub fn type_with_constructors(&mut self) -> Type {
        let is_choice = |item: &Item| match &item.kind {
            Kind::Class(class) => class.parent.is_none(),
            Kind::Data(data) => !data.is_abstract && !data.has_parameter,
            _ => false,
        };
        let declared = if self.one_in(2) { self.recent_item(is_choice) } else { None };
        declared.and_then(|item| item.own_type()).unwrap_or(Type::Exn)
    }

    /// The type of some constructor's payload.
    pub fn constructor_payload(&mut self) -> Type {
        let ty = self.type_with_constructors();
        self.some_constructors(&ty).into_iter().find_map(|it| it.payload).unwrap_or(ty)
    }
}

impl Constructor {
    pub fn of_class(item: &Item) -> Self {
        let class = item.class();
        Self {
            path: item.path(),
            payload: Some(Type::tuple(class.parameters.clone())),
            result: Type::Class(class.id),
        }
    }
}
