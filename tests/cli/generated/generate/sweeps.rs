//! Generates counted loops over arrays, which start and end at or just beyond the bounds.

use super::super::scalars::{Constant, SCALARS, Scalar};
use super::super::tree::{Clause, Dec, Exp, Function, Pat, numbered};
use super::Generator;
use super::expressions::int_operation;
use super::types::{Container, INT, Type};

/// Some are longer than any group of elements that a loop might handle at once.
const LENGTHS: [i128; 8] = [0, 1, 2, 3, 4, 5, 9, 17];
/// A counter that starts here overflows on the way through the longer arrays.
const NEAR_THE_TOP: i128 = (1 << 62) - 5;

fn int(value: i128) -> Exp {
    Exp::Constant(Scalar::INT, Constant::Whole(value))
}

fn plus(exp: Exp, offset: i128) -> Exp {
    if offset == 0 { exp } else { int_operation("$ + $", [exp, int(offset)]) }
}

fn length(array: &str) -> Exp {
    Exp::name("Array.length").call([Exp::name(array)])
}

/// The values that a counter takes.
struct Count {
    first: Exp,
    step: i128,
    /// The comparison that holds for each, and its other operand.
    test: (&'static str, Exp),
}

impl Generator {
    /// Runs a loop, and prints what it has done even if it raised an exception.
    pub fn sweep(&mut self) -> Exp {
        self.scoped(|g| {
            let element = match g.random.below(6) {
                0 | 1 => INT,
                2 => Type::Scalar(Scalar::REAL),
                3 | 4 => Type::Scalar(*g.random.pick(&SCALARS)),
                _ => g.payload_type(),
            };
            let (ty, size) = (element.clone().within(Container::Array), *g.random.pick(&LENGTHS));
            let (made, target) = (g.table(&element, size), g.bind("a", &ty));
            let other = match g.random.below(4) {
                0 => g.hidden(Exp::name(&target)),
                choice => g.table(&element, size + i128::from(choice == 1)),
            };
            let source = g.bind("a", &ty);
            let run = g.scoped(|g| g.loop_over([&source, &target], &element, size));
            let (run, name) = (g.observe(run, &element, 0), g.fresh("x"));
            let failed = Clause::rule(Pat::Variable(name.clone()), g.observe(Exp::Name(name), &Type::Exn, 0));
            let steps = vec![Exp::Handle(Box::new(run), vec![failed]), g.observe(Exp::name(&target), &ty, 0)];
            let arrays = vec![Dec::Val(Pat::Variable(target), made), Dec::Val(Pat::Variable(source), other)];
            Exp::Let(arrays, Box::new(Exp::Sequence(steps)))
        })
    }

    /// Half the time, the optimiser cannot see what it is.
    fn hidden(&mut self, exp: Exp) -> Exp {
        if self.one_in(2) { Exp::name("stored").call([exp]) } else { exp }
    }

    fn table(&mut self, element: &Type, size: i128) -> Exp {
        let make = self.scoped(|g| {
            let index = g.bind("x", &INT);
            let value = match element {
                Type::Scalar(Scalar::INT) => int_operation("$ * 3", [Exp::name(&index)]),
                _ => Exp::If(Box::new([
                    int_operation("$ < $", [int_operation("$ mod 3", [Exp::name(&index)]), int(1)]),
                    g.make(element, 0),
                    g.make(element, 0),
                ])),
            };
            Exp::lambda(Pat::Variable(index), value)
        });
        let array = Exp::name("Array.tabulate").call([Exp::tuple([self.hidden(int(size)), make])]);
        self.hidden(array)
    }

    /// Mostly nothing.
    fn slip(&mut self) -> i128 {
        *self.random.pick(&[0, 0, 0, 0, 0, 1, -1])
    }

    /// The counter is `base` more than the position.
    fn count(&mut self, array: &str, size: i128, base: i128) -> Count {
        let end = if self.one_in(3) { self.hidden(int(size)) } else { length(array) };
        let stride = if self.one_in(5) { 2 } else { 1 };
        let (low, high) = (self.slip(), self.slip());
        if base != 0 {
            return Count {
                first: int(base + low),
                step: stride,
                test: ("$ <= $", int((base + size - 1).min((1 << 62) - 1))),
            };
        }
        match self.random.below(6) {
            0 => Count { first: plus(end, high - 1), step: -stride, test: ("$ >= $", int(low)) },
            1 => Count { first: plus(end, high - 1), step: -stride, test: ("$ > $", int(low - 1)) },
            2 => Count { first: self.hidden(int(low)), step: stride, test: ("$ <= $", plus(end, high - 1)) },
            3 => Count { first: int(low), step: stride, test: ("$ <> $", plus(end, high)) },
            _ => Count { first: self.hidden(int(low)), step: stride, test: ("$ < $", plus(end, high)) },
        }
    }

    /// Reads one array, writes the other, and accumulates.
    fn loop_over(&mut self, [source, target]: [&str; 2], element: &Type, size: i128) -> Exp {
        let base = if self.one_in(10) { NEAR_THE_TOP } else { 0 };
        let bounded = if self.one_in(3) { source } else { target };
        let Count { first, step, test: (comparison, limit) } = self.count(bounded, size, base);
        let (start, limit_name, name) = (self.exp(element, 0), self.fresh("n"), self.fresh("loop"));
        let (counter, sum) = (self.bind("i", &INT), self.bind("x", element));
        let index = |g: &mut Self, array: &str| {
            let position = plus(Exp::name(&counter), g.slip() - base);
            if g.one_in(8) { int_operation("$ - $", [plus(length(array), -1), position]) } else { position }
        };
        let read = Exp::name("Array.sub").call([Exp::tuple([Exp::name(source), index(self, source)])]);
        let value = self.bind("x", element);
        let written = Exp::tuple([Exp::name(target), index(self, target), self.make(element, 1)]);
        let mut steps = Vec::from_iter((!self.one_in(4)).then(|| Exp::name("Array.update").call([written])));
        steps.extend(self.one_in(5).then(|| self.statement(0)));
        let next_sum = if self.one_in(2) { self.make(element, 1) } else { Exp::name(&sum) };
        steps.push(Exp::name(&name).call([Exp::tuple([plus(Exp::name(&counter), step), next_sum])]));
        let turn = Exp::Let(vec![Dec::Val(Pat::Variable(value), read)], Box::new(Exp::Sequence(steps)));

        // The limit is computed once, or on every turn.
        let each_time = if self.one_in(2) { Exp::name(&limit_name) } else { limit.clone() };
        let goes_on = int_operation(comparison, [Exp::name(&counter), each_time]);
        let body = Exp::If(Box::new([goes_on, turn, Exp::name(&sum)]));
        let parameters = [Pat::Variable(counter), self.typed_pattern(Pat::Variable(sum), element)];
        let clauses = vec![Clause::rule(Pat::Record(numbered(parameters), false), body)];
        let result = self.typed(Exp::name(&name).call([Exp::tuple([first, start])]), element);
        let decs =
            vec![Dec::Val(Pat::Variable(limit_name), limit), Dec::Fun(vec![Function { name, clauses }])];
        Exp::Let(decs, Box::new(result))
    }
}
