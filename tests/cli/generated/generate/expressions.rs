//! Generates the expressions that can have any type: uses of names, branches, handlers and loops.

use super::super::scalars::{Operation, Scalar};
use super::super::tree::{Clause, Dec, Exp, Field, Function, Label, Pat, numbered};
use super::Generator;
use super::scope::{Item, Kind};
use super::types::{BOOL, Container, EQUALITY, INT, Type, VARIABLES};

const LONGEST_PATH: usize = 4;

/// One way of taking a value apart.
#[derive(Clone)]
enum Step {
    Apply(Type),
    Select(Label),
    Field(Field, Type),
    Deref,
    Subscript,
    Upcast,
}

/// The forms of expression, each with its weight.
type Form = fn(&mut Generator, &Type, usize) -> Exp;
const FORMS: &[(usize, Form)] = &[
    (6, |g, ty, below| g.using_scope(ty, below + 1).unwrap_or_else(|| g.make(ty, below + 1))),
    (6, |g, ty, below| g.make(ty, below + 1)),
    (2, Generator::conditional),
    (3, |g, ty, below| g.scoped(|g| Exp::Let(g.local_declaration(below), Box::new(g.exp(ty, below))))),
    (2, Generator::case_of),
    (3, Generator::round_trip),
    (2, |g, ty, below| Exp::Sequence(vec![g.statement(below), g.exp(ty, below)])),
    (1, Generator::handle),
    (2, Generator::recursion),
    (1, |g, ty, below| {
        let form = *g.random.pick(&[
            Generator::replaced_records,
            Generator::kept_functions,
            Generator::returned_option,
        ]);
        form(g, ty, below)
    }),
    (3, |g, ty, below| g.polymorphic(ty, below, |_| true).expect("`identity` has every type")),
];

pub fn int_operation(text: &str, operands: impl IntoIterator<Item = Exp>) -> Exp {
    Exp::Operation(Operation::named(text), Scalar::INT, operands.into_iter().collect())
}

impl Generator {
    pub fn exp(&mut self, ty: &Type, depth: usize) -> Exp {
        if depth == 0 {
            let named = if self.one_in(6) { None } else { self.using_scope(ty, 0) };
            return named.unwrap_or_else(|| self.make(ty, 0));
        }
        let mut left = self.random.below(FORMS.iter().map(|(weight, _)| weight).sum());
        for (weight, form) in FORMS {
            match left.checked_sub(*weight) {
                Some(rest) => left = rest,
                None => return form(self, ty, depth - 1),
            }
        }
        unreachable!("the choice is below the sum")
    }

    pub fn typed(&self, exp: Exp, ty: &Type) -> Exp {
        Exp::Typed(Box::new(exp), self.text(ty))
    }

    /// Adds each sequence of steps that leads from a value of `from` to one of `to`.
    fn paths(&self, from: &Type, to: &Type, path: &mut Vec<Step>, found: &mut Vec<Vec<Step>>) {
        if from == to {
            found.push(path.clone());
        } else if let (Type::Class(_), Type::Class(_)) = (from, to)
            && self.is_below(from, to)
        {
            found.push([path.as_slice(), &[Step::Upcast]].concat());
        }
        let is_first = path.is_empty();
        let mut follow = |step, next: &Type| {
            path.push(step);
            if path.len() <= LONGEST_PATH {
                self.paths(next, to, path, found);
            }
            path.pop();
        };
        match from {
            Type::Function(argument, result) => follow(Step::Apply((**argument).clone()), result),
            Type::Record(fields) => fields.iter().for_each(|(label, part)| follow(Step::Select(label), part)),
            Type::Of(Container::Ref, contents) => follow(Step::Deref, contents),
            Type::Of(Container::Array, element) => follow(Step::Subscript, element),
            Type::Class(_) if is_first => self
                .fields(from)
                .into_iter()
                .for_each(|(field, ty)| follow(Step::Field(field, from.clone()), &ty)),
            _ => {}
        }
    }

    /// A variable, or a part or result of one. At depth 0 nothing is called.
    pub fn using_scope(&mut self, ty: &Type, depth: usize) -> Option<Exp> {
        let (window, mut uses) = (self.window(), Vec::new());
        for item in self.scope.iter().rev() {
            let mut found = Vec::new();
            match &item.kind {
                Kind::Value(from) => self.paths(from, ty, &mut Vec::new(), &mut found),
                Kind::Extensible(function) if depth > 0 => self.paths(
                    &function.result,
                    ty,
                    &mut vec![Step::Apply(Type::tuple(function.parts()))],
                    &mut found,
                ),
                _ => {}
            }
            found.retain(|path| path.iter().any(|step| matches!(step, Step::Apply(_))) == (depth > 0));
            uses.extend(found.into_iter().map(|path| (item.clone(), path)));
            if uses.len() >= window {
                break;
            }
        }
        let (item, path) = self.any_of(&uses)?;
        Some(path.into_iter().fold(Exp::Name(item.path()), |exp, step| match step {
            Step::Apply(argument) => exp.call([self.exp(&argument, depth - 1).bare()]),
            Step::Select(label) => Exp::Select(label, Box::new(exp)),
            Step::Field(field, class) => Exp::Field(field, Box::new(self.typed(exp, &class))),
            Step::Deref => Exp::name("!").call([exp]),
            Step::Subscript => Exp::name("Array.sub").call([Exp::tuple([exp, self.index(depth)])]),
            Step::Upcast => self.typed(exp, ty),
        }))
    }

    /// Now and then out of bounds.
    fn index(&mut self, depth: usize) -> Exp {
        if depth > 0 && self.one_in(3) { int_operation("$ mod 3", [self.exp(&INT, 0)]) } else { Exp::int(0) }
    }

    /// A call of a polymorphic function whose result passes the test.
    pub fn polymorphic(&mut self, ty: &Type, depth: usize, test: fn(&Type) -> bool) -> Option<Exp> {
        let mut candidates = Vec::new();
        for item in &self.scope {
            let mut arguments = [const { None }; VARIABLES.len()];
            if let Kind::Polymorphic(_, result) = &item.kind
                && test(result)
                && result.generalises(ty, &mut arguments)
                && self.admits_equality(&EQUALITY.instance(&arguments))
            {
                candidates.push((item.clone(), arguments));
            }
        }
        let (item, arguments) = self.any_of(&candidates)?;
        Some(self.polymorphic_call(&item, arguments, depth).0)
    }

    /// The call, and its type. The type arguments that are missing are chosen here.
    pub fn polymorphic_call(
        &mut self,
        item: &Item,
        mut arguments: [Option<Type>; VARIABLES.len()],
        depth: usize,
    ) -> (Exp, Type) {
        let Kind::Polymorphic(parameters, result) = &item.kind else {
            panic!("{} is not polymorphic", item.name)
        };
        let mentions = |types: &[Type], variable: &Type| types.iter().any(|ty| ty.has(&|it| it == variable));
        let mut is_determined = true;
        for (index, argument) in arguments.iter_mut().enumerate() {
            let variable = Type::Variable(index);
            let is_given = mentions(parameters, &variable);
            if is_given || result.has(&|it| *it == variable) {
                argument.get_or_insert_with(|| {
                    if variable == EQUALITY { self.equality_type() } else { self.some_type() }
                });
                is_determined &= is_given;
            }
        }
        let values = parameters.iter().enumerate().map(|(index, parameter)| {
            let ty = parameter.instance(&arguments);
            let value = self.exp(&ty, depth);
            // Then only the earlier argument's type says which constant this is.
            if matches!(ty, Type::Scalar(_)) && mentions(&parameters[..index], parameter) {
                value.bare()
            } else {
                value
            }
        });
        let (call, ty) = (Exp::Name(item.path()).call(values), result.instance(&arguments));
        let call = self.typed(call, &ty);
        (if is_determined { call.bare() } else { call }, ty)
    }

    fn conditional(&mut self, ty: &Type, depth: usize) -> Exp {
        Exp::If(Box::new([&BOOL, ty, ty].map(|it| self.exp(it, depth))))
    }

    fn raise_if(&mut self, otherwise: Exp, depth: usize) -> Exp {
        Exp::If(Box::new([self.exp(&BOOL, depth), Exp::Raise(Box::new(self.exp(&Type::Exn, 0))), otherwise]))
    }

    pub fn statement(&mut self, depth: usize) -> Exp {
        let mutable = self
            .recent_item(|it| matches!(it.kind, Kind::Value(Type::Of(Container::Ref | Container::Array, _))));
        match (self.random.below(if depth == 0 { 8 } else { 10 }), mutable) {
            (0..=3, Some(item)) => self.assignment(&item, depth),
            (8, _) => self.sweep(),
            (9, _) => self.several_instances(),
            (4, _) => self.raise_if(Exp::UNIT, depth),
            (5, _) => self.scoped(|g| g.counted_loop(depth)),
            _ => {
                let ty = self.some_type();
                let value = self.exp(&ty, depth);
                self.observe(value, &ty, 1)
            }
        }
    }

    /// Writes to a `ref` or an array.
    pub fn assignment(&mut self, item: &Item, depth: usize) -> Exp {
        let Kind::Value(Type::Of(container, contents)) = &item.kind else {
            panic!("{} is immutable", item.name)
        };
        let index = (*container == Container::Array).then(|| self.index(depth));
        let function = Exp::name(if index.is_some() { "Array.update" } else { "op :=" });
        let parts = [Some(Exp::Name(item.path())), index, Some(self.exp(contents, depth))];
        function.call([Exp::tuple(parts.into_iter().flatten())])
    }

    fn counted_loop(&mut self, depth: usize) -> Exp {
        let (counter, turn) = (self.fresh("i"), self.bind("x", &INT));
        let count = || Exp::name("!").call([Exp::name(&counter)]);
        let next =
            Exp::name("op :=").call([Exp::tuple([Exp::name(&counter), int_operation("$ + 1", [count()])])]);
        let steps = Exp::Sequence(vec![next, self.statement(depth.saturating_sub(1))]);
        let body = Exp::Let(vec![Dec::Val(Pat::Variable(turn), count())], Box::new(steps));
        let test = int_operation("$ < $", [count(), Exp::int(3)]);
        let start = Dec::Val(Pat::Variable(counter), Exp::name("ref").call([Exp::int(0)]));
        Exp::Let(vec![start], Box::new(Exp::While(Box::new([test, body]))))
    }

    fn case_of(&mut self, ty: &Type, depth: usize) -> Exp {
        let subject = Type::tuple(self.several(1, 2, Self::some_type));
        let value = self.exp(&subject, depth);
        let rules = self.clauses(&[subject], 3, false, |g| g.exp(ty, depth));
        Exp::Case(Box::new(value), rules)
    }

    fn handle(&mut self, ty: &Type, depth: usize) -> Exp {
        let mut body = self.exp(ty, depth);
        if !self.one_in(3) {
            body = self.raise_if(body, depth);
        }
        let exceptions = self.some_constructors(&Type::Exn);
        let mut rules = self.constructor_rules(&exceptions, ty, depth);
        rules.extend(self.several(0, 1, |g| Clause::rule(Pat::Wildcard, g.exp(ty, 0))));
        Exp::Handle(Box::new(body), rules)
    }

    /// A counted recursion over two accumulators: in tail position or not, mutual, or through a handler.
    fn recursion(&mut self, ty: &Type, depth: usize) -> Exp {
        let other = if self.one_in(2) { self.constructor_payload() } else { self.some_type() };
        let types = [&INT, ty, &other];
        let (name, is_curried) = (self.fresh("loop"), self.one_in(2));
        let call = |function: &str, arguments: [Exp; 3]| match is_curried {
            true => Exp::name(function).call(arguments),
            false => Exp::name(function).call([Exp::tuple(arguments)]),
        };
        let count = int_operation("$ + 1", [int_operation("$ mod 4", [self.exp(&INT, 0)])]);
        let start = call(&name, [count, self.exp(ty, 0), self.exp(&other, 0)]);
        let functions = self.scoped(|g| {
            let names = types.map(|it| g.bind("x", it));
            let patterns =
                names.iter().zip(types).map(|(name, ty)| g.typed_pattern(Pat::Variable(name.clone()), ty));
            let patterns =
                if is_curried { patterns.collect() } else { vec![Pat::Record(numbered(patterns), false)] };
            let function =
                |name, body| Function { name, clauses: vec![Clause { patterns: patterns.clone(), body }] };
            let variables = || names.clone().map(Exp::Name);
            let [turns, accumulator, _] = variables();
            let arguments = [
                int_operation("$ - 1", [turns.clone()]),
                g.exp(ty, depth),
                g.exp(&other, depth.saturating_sub(1)),
            ];
            let mut functions = Vec::new();
            let step = match g.random.below(6) {
                0 => {
                    let again = g.fresh("again");
                    functions.push(function(
                        again.clone(),
                        Exp::Sequence(vec![g.statement(0), call(&name, variables())]),
                    ));
                    call(&again, arguments)
                }
                1 => Exp::Handle(
                    Box::new(call(&name, arguments)),
                    vec![Clause::rule(Pat::Wildcard, g.exp(ty, 0))],
                ),
                2 | 3 => {
                    let result =
                        Dec::Val(Pat::Variable(g.bind("x", ty)), g.typed(call(&name, arguments), ty));
                    Exp::Let(vec![result], Box::new(g.exp(ty, depth)))
                }
                _ => call(&name, arguments),
            };
            let is_done = int_operation("$ <= $", [turns, Exp::int(0)]);
            functions.push(function(name.clone(), Exp::If(Box::new([is_done, accumulator, step]))));
            functions
        });
        Exp::Let(vec![Dec::Fun(functions)], Box::new(start))
    }
}
