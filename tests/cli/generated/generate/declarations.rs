//! Generates the declarations of values, functions, datatypes and exceptions, and runs of declarations.

use super::super::tree::{Clause, Dec, Exp, Function, Pat, Variant};
use super::Generator;
use super::observers::reported;
use super::scope::{Data, Kind};
use super::types::{ALPHA, Container, EQUALITY, INT, Type};

const DEPTH: usize = 3;

impl Generator {
    /// Starts with some constructors for what follows to use.
    pub fn types_and_declarations(&mut self, count: usize) -> Vec<Dec> {
        let mut decs = if self.one_in(3) { self.new_datatype() } else { Vec::new() };
        if self.has_classes {
            decs.extend(self.hierarchy());
        }
        if !self.has_classes || self.one_in(2) {
            decs.extend(self.exceptions());
        }
        decs.push(reported(self.round_trip(&Type::unit(), 0)));
        decs.push(reported(if self.one_in(3) { self.several_instances() } else { self.sweep() }));
        if self.seed % 16 == 9 {
            decs.extend(self.several(12, 12, |g| reported(g.sweep())));
        }
        [decs, self.declarations(count)].concat()
    }

    /// Those of a structure, with reports on what they declare.
    pub fn declarations(&mut self, count: usize) -> Vec<Dec> {
        (0..count).flat_map(|_| self.declaration()).collect()
    }

    fn declaration(&mut self) -> Vec<Dec> {
        let mark = self.scope.len();
        let (decs, reports) = match self.random.below(if self.has_classes { 16 } else { 13 }) {
            0 => (self.exceptions(), 1),
            1 => (self.new_datatype(), 1),
            2 | 3 => (vec![self.value()], 1),
            4 => (vec![self.local()], 1),
            5 => (vec![self.new_matcher()], 1),
            13 | 14 => (self.subclass(None), 1),
            15 => (self.extensible(), 1),
            // A function with one call is inlined whole; with more, its own code runs.
            _ => (vec![self.new_function(DEPTH)], 1 + self.random.below(2)),
        };
        let reports = (0..reports).flat_map(|_| self.reports(mark, 1));
        decs.into_iter().chain(reports).collect()
    }

    /// Those of a `let`.
    pub fn local_declaration(&mut self, depth: usize) -> Vec<Dec> {
        match self.random.below(16) {
            0 => self.exceptions(),
            1 if self.variable.is_none() && self.one_in(2) => self.new_datatype(),
            2..=6 => vec![self.new_function(depth)],
            choice => {
                let ty = if choice < 10 { self.new_type(1).within(Container::Ref) } else { self.some_type() };
                let (exp, tests) = (self.exp(&ty, depth), usize::from(self.one_in(25)));
                vec![Dec::Val(self.pattern(&ty, tests), exp)]
            }
        }
    }

    fn value(&mut self) -> Dec {
        let ty = if self.one_in(2) { self.payload_type() } else { self.new_type(2) };
        let exp = self.safe_exp(&ty, DEPTH - 1);
        Dec::Val(Pat::Variable(self.bind("v", &ty)), exp)
    }

    /// One that seldom raises an exception, which at the top level would end the program.
    pub fn safe_exp(&mut self, ty: &Type, depth: usize) -> Exp {
        if self.one_in(2) {
            return self.make(ty, 0);
        }
        Exp::Handle(Box::new(self.exp(ty, depth)), vec![Clause::rule(Pat::Wildcard, self.exp(ty, 0))])
    }

    fn local(&mut self) -> Dec {
        let mark = self.scope.len();
        let hidden = if self.one_in(3) { self.exceptions() } else { vec![self.value()] };
        let (shown, items) = self.collected(|g| g.new_function(DEPTH - 1));
        self.scope.truncate(mark);
        self.admit(items);
        Dec::Local(hidden, vec![shown])
    }

    fn new_matcher(&mut self) -> Dec {
        let (subject, result) = (self.type_with_constructors(), self.new_type(0));
        let (name, constructors) = (self.fresh("f"), self.some_constructors(&subject));
        let function = self.matcher(name.clone(), &subject, &constructors, &result);
        self.add(&name, Kind::Value(subject.to(result)));
        function
    }

    fn new_function(&mut self, depth: usize) -> Dec {
        let (name, kind) = (self.fresh("f"), self.function_kind());
        let function = self.function(&name, &kind, depth);
        self.add(&name, kind);
        function
    }

    /// The type of a new function, which is now and then polymorphic.
    pub fn function_kind(&mut self) -> Kind {
        let parameter = |g: &mut Self| match g.random.below(4) {
            0 => g.constructor_payload(),
            1 => g.new_type(2),
            _ => g.new_type(1),
        };
        if self.variable.is_some() || !self.one_in(4) {
            let most = if self.one_in(2) { 1 } else { 3 };
            return Kind::Value(Type::curried(&self.several(1, most, parameter), self.some_type()));
        }
        let variable = if self.one_in(3) { EQUALITY } else { ALPHA };
        self.with_variable(Some(variable.clone()), |g| {
            let parameters = [g.several(0, 2, parameter), vec![variable.clone()]].concat();
            Kind::Polymorphic(parameters, if g.one_in(2) { variable } else { g.new_type(1) })
        })
    }

    /// A polymorphic one has its variable's value among its parameters.
    pub fn function(&mut self, name: &str, kind: &Kind, depth: usize) -> Dec {
        let (mut parameters, mut result, variable) = match kind {
            Kind::Polymorphic(parameters, result) => {
                let is_mentioned = |variable: &Type| parameters.iter().any(|ty| ty.has(&|it| it == variable));
                (parameters.clone(), result.clone(), [ALPHA, EQUALITY].into_iter().find(is_mentioned))
            }
            Kind::Value(ty) => (Vec::new(), ty.clone(), self.variable.clone()),
            _ => panic!("{name} is not a function"),
        };
        while let Type::Function(argument, rest) = result.clone()
            && (parameters.is_empty() || !self.one_in(4))
        {
            parameters.push((*argument).clone());
            result = (*rest).clone();
        }
        let (most, depth) = if self.one_in(3) { (2, depth.saturating_sub(1)) } else { (0, depth) };
        let clauses =
            self.with_variable(variable, |g| g.clauses(&parameters, most, true, |g| g.exp(&result, depth)));
        Dec::Fun(vec![Function { name: name.to_owned(), clauses }])
    }

    pub fn variant(&self, name: &str, payload: &Option<Type>) -> Variant {
        Variant { name: name.to_owned(), payload: payload.as_ref().map(|ty| self.text(ty)) }
    }

    pub fn exceptions(&mut self) -> Vec<Dec> {
        let payloads = self.payload_types(2, 3);
        let declare = |payload| {
            let (name, payload) = (self.fresh("E"), (!self.one_in(10)).then_some(payload));
            self.exception(&name, payload)
        };
        payloads.into_iter().map(declare).collect()
    }

    /// It may be another name for one that has the same payload.
    pub fn exception(&mut self, name: &str, payload: Option<Type>) -> Dec {
        let dec = match self
            .recent_item(|item| matches!(&item.kind, Kind::Exception(other) if *other == payload))
        {
            Some(original) if self.one_in(3) => Dec::ExceptionAlias(name.to_owned(), original.path()),
            _ => Dec::Exception(self.variant(name, &payload)),
        };
        self.add(name, Kind::Exception(payload));
        dec
    }

    pub fn new_datatype(&mut self) -> Vec<Dec> {
        let (name, data) = (self.fresh("data"), self.datatype_shape());
        self.datatype(&name, data)
    }

    pub fn datatype_shape(&mut self) -> Data {
        let has_parameter = self.one_in(4);
        let mut payloads = self.with_variable(has_parameter.then_some(ALPHA), |g| g.payload_types(1, 3));
        let has_equality = payloads.iter().all(|ty| self.admits_equality(&ty.instance(&[Some(INT)])));
        let (id, observer) = (self.number(), self.fresh("show"));
        let mut data =
            Data { id, is_abstract: false, has_parameter, has_equality, constructors: Vec::new(), observer };
        if self.one_in(3) {
            payloads.push(Type::tuple([payloads[0].clone(), data.own_type()]));
        }
        let payloads = self.several(0, 2, |_| None).into_iter().chain(payloads.into_iter().map(Some));
        data.constructors = payloads.map(|payload| (self.fresh("C"), payload)).collect();
        data
    }

    /// The datatype and its observer.
    pub fn datatype(&mut self, name: &str, data: Data) -> Vec<Dec> {
        self.add(name, Kind::Data(data.clone()));
        let variants = data.constructors.iter().map(|(name, payload)| self.variant(name, payload)).collect();
        vec![Dec::Datatype(self.text(&data.own_type()), variants), self.observer_declaration(&data, None)]
    }
}
