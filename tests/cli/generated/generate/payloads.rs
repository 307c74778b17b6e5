//! Generates matches whose constructor the optimiser may well know. Each arm uses its payload, so after inlining the
//! arms that cannot be taken read a value as what it is not.

use super::super::scalars::{Operation, Scalar};
use super::super::tree::{Clause, Dec, Exp, Function, Pat, numbered};
use super::Generator;
use super::expressions::int_operation;
use super::types::{BOOL, INT, Type};
use super::values::Constructor;

impl Generator {
    /// A rule for each constructor, with no default.
    pub fn constructor_rules(
        &mut self,
        constructors: &[Constructor],
        ty: &Type,
        depth: usize,
    ) -> Vec<Clause> {
        let rule = |g: &mut Self, constructor| {
            let mark = g.scope.len();
            let pattern = g.constructor_pattern(constructor, 0);
            let mut steps = if g.one_in(6) { Vec::new() } else { g.observe_variables(mark, 1) };
            let depth = if g.one_in(3) { depth.min(1) } else { 0 };
            steps.push(g.exp(ty, depth));
            Clause::rule(pattern, Exp::Sequence(steps))
        };
        constructors.iter().map(|it| self.scoped(|g| rule(g, it))).collect()
    }

    /// A small function that takes payloads apart.
    pub fn matcher(&mut self, name: String, subject: &Type, constructors: &[Constructor], ty: &Type) -> Dec {
        let mut clauses = self.constructor_rules(constructors, ty, 0);
        clauses.push(Clause::rule(self.typed_pattern(Pat::Wildcard, subject), self.exp(ty, 0)));
        Dec::Fun(vec![Function { name, clauses }])
    }

    /// Wraps one of some payloads in its constructor and takes it out again. The payloads are local variables, or
    /// the parameters of a recursive function.
    pub fn round_trip(&mut self, ty: &Type, depth: usize) -> Exp {
        let subject = self.type_with_constructors();
        let tested = self.some_constructors(&subject);
        let is_wrapper = |it: &&Constructor| it.payload.is_some() && self.is_concrete(&it.result);
        let wrappers: Vec<_> = tested.iter().filter(is_wrapper).cloned().collect();
        let count = 1 + self.random.below(2);
        let wrappers: Vec<_> = self.shuffled(wrappers).into_iter().take(count).collect();
        let types: Vec<_> = wrappers.iter().filter_map(|it| it.payload.clone()).collect();
        let values: Vec<_> = types.iter().map(|it| self.payload(it)).collect();
        self.scoped(|g| {
            // Another use of a payload may keep it from being taken apart early.
            let names: Vec<_> =
                types.iter().map(|it| if g.one_in(4) { g.bind("x", it) } else { g.fresh("x") }).collect();
            let wrapped =
                wrappers.iter().zip(&names).map(|(it, name)| Exp::name(&it.path).call([Exp::name(name)]));
            let wrapped: Vec<_> = wrapped.map(|it| g.typed(it, &subject)).collect();
            let value = wrapped.into_iter().reduce(|yes, no| Exp::If(Box::new([g.payload(&BOOL), yes, no])));
            let value = value.unwrap_or_else(|| g.exp(&subject, depth));
            let body = g.unwrap(value, &subject, &tested, ty, depth);
            if g.one_in(2) {
                return g.repeated(&names, &types, values, body);
            }
            let decs =
                names.into_iter().zip(values).map(|(name, value)| Dec::Val(Pat::Variable(name), value));
            Exp::Let(decs.collect(), Box::new(body))
        })
    }

    /// Mostly one that is built on the spot from parts that are unknown, or a function that uses all its arguments.
    fn payload(&mut self, ty: &Type) -> Exp {
        let unknown = |g: &mut Self, ty: &Type| Exp::name("stored").call([g.exp(ty, 0)]);
        match ty {
            _ if self.one_in(4) => self.exp(ty, 0),
            Type::Scalar(scalar @ Scalar::Real(_)) => {
                Exp::Operation(Operation::named("$ * 2.0"), *scalar, vec![unknown(self, ty)])
            }
            Type::Record(fields) => {
                Exp::Record(fields.iter().map(|(label, part)| (*label, unknown(self, part))).collect())
            }
            Type::Function(argument, result) => self.scoped(|g| {
                let mark = g.scope.len();
                let pattern = g.pattern(argument, 0);
                let steps = [g.observe_variables(mark, 0), vec![g.payload(result)]].concat();
                Exp::lambda(g.typed_pattern(pattern, argument), Exp::Sequence(steps))
            }),
            _ => unknown(self, ty),
        }
    }

    fn unwrap(&mut self, value: Exp, subject: &Type, tested: &[Constructor], ty: &Type, depth: usize) -> Exp {
        let (name, function) = (self.fresh("x"), self.fresh("f"));
        let mut decs = vec![Dec::Val(Pat::Variable(name.clone()), value)];
        let mut steps = self.several(0, 2, |g| g.statement(0));
        if self.one_in(3) {
            decs.insert(0, self.matcher(function.clone(), subject, tested, ty));
            steps.push(Exp::Name(function).call([Exp::Name(name)]));
        } else {
            let mut rules = self.constructor_rules(tested, ty, depth);
            rules.push(Clause::rule(Pat::Wildcard, self.exp(ty, 0)));
            steps.push(Exp::Case(Box::new(Exp::Name(name)), rules));
        }
        Exp::Let(decs, Box::new(Exp::Sequence(steps)))
    }

    /// Runs the body in a function that first calls itself a few times, as a loop or not.
    fn repeated(&mut self, names: &[String], types: &[Type], values: Vec<Exp>, body: Exp) -> Exp {
        let (name, turns) = (self.fresh("loop"), self.fresh("x"));
        let call = |first, rest: Vec<Exp>| Exp::name(&name).call([Exp::tuple([vec![first], rest].concat())]);
        let again =
            call(int_operation("$ - 1", [Exp::name(&turns)]), names.iter().map(|it| Exp::name(it)).collect());
        let is_done = int_operation("$ <= $", [Exp::name(&turns), Exp::int(0)]);
        let body = match self.one_in(3) {
            true => Exp::If(Box::new([is_done, body, again])),
            false => Exp::Sequence(vec![
                Exp::If(Box::new([is_done, Exp::UNIT, Exp::Sequence(vec![again, Exp::UNIT])])),
                body,
            ]),
        };
        let parameters = std::iter::once((&turns, &INT)).chain(names.iter().zip(types));
        let mut patterns =
            numbered(parameters.map(|(name, ty)| self.typed_pattern(Pat::Variable(name.clone()), ty)));
        let pattern = if patterns.len() == 1 { patterns.remove(0).1 } else { Pat::Record(patterns, false) };
        let start = call(Exp::int(1), values);
        Exp::Let(
            vec![Dec::Fun(vec![Function { name, clauses: vec![Clause::rule(pattern, body)] }])],
            Box::new(start),
        )
    }
}
