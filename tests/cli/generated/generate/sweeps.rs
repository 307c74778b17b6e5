//! Generates counted loops over arrays, which start and end at or just beyond the bounds.

use super::super::scalars::{Constant, OPERATIONS, Operation, SCALARS, Scalar};
use super::super::tree::{Clause, Dec, Exp, Function, Pat, numbered};
use super::Generator;
use super::expressions::int_operation;
use super::types::{Container, INT, REAL, Type};

/// Some are longer than any group of elements that a loop might handle at once.
const LENGTHS: [i128; 10] = [0, 1, 3, 4, 5, 8, 9, 12, 13, 17];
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

/// What a loop works on. Of each pair it reads the first and writes the second.
struct Workpiece {
    arrays: [String; 2],
    cells: [String; 2],
    element: Type,
    size: i128,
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
            let element = match g.random.below(8) {
                0 | 1 => INT,
                2 | 3 => REAL,
                4 => Type::Scalar(*g.random.pick(&SCALARS)),
                5 => g.payload_type(),
                _ => g.nested_numbers(),
            };
            let size = *g.random.pick(&LENGTHS);
            let mut decs = Vec::new();
            let cells = g.perhaps_one(&element.clone().within(Container::Ref), &mut decs, |g| {
                Exp::name("ref").call([g.make(&element, 0)])
            });
            let mark = g.scope.len() - cells.len();
            let arrays = g.perhaps_one(&element.clone().within(Container::Array), &mut decs, |g| {
                let size = size + i128::from(g.one_in(6));
                g.table(&element, size)
            });
            let shown = g.observe_variables(mark, 0);
            let piece = Workpiece { arrays, cells, element, size };
            let run = g.scoped(|g| g.rows(&piece));
            let (run, name) = (g.observe(run, &piece.element, 0), g.fresh("x"));
            let failed = Clause::rule(Pat::Variable(name.clone()), g.observe(Exp::Name(name), &Type::Exn, 0));
            let steps = [vec![Exp::Handle(Box::new(run), vec![failed])], shown].concat();
            Exp::Let(decs, Box::new(Exp::Sequence(steps)))
        })
    }

    /// Declares two names, which now and then are of one mutable object.
    fn perhaps_one(
        &mut self,
        ty: &Type,
        decs: &mut Vec<Dec>,
        make: impl Fn(&mut Self) -> Exp,
    ) -> [String; 2] {
        let made = make(self);
        let (made, first) = (self.hidden(made), self.bind("a", ty));
        let other = if self.one_in(3) { Exp::name(&first) } else { make(self) };
        let (other, second) = (self.hidden(other), self.bind("a", ty));
        decs.extend(
            [(&first, made), (&second, other)].map(|(name, exp)| Dec::Val(Pat::Variable(name.clone()), exp)),
        );
        [first, second]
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
                Type::Scalar(Scalar::REAL) if !g.one_in(4) => {
                    Exp::Operation(Operation::named("real ?"), Scalar::REAL, vec![plus(Exp::name(&index), 2)])
                }
                _ => Exp::If(Box::new([
                    int_operation("$ < $", [int_operation("$ mod 3", [Exp::name(&index)]), int(1)]),
                    g.make(element, 0),
                    g.make(element, 0),
                ])),
            };
            Exp::lambda(Pat::Variable(index), value)
        });
        Exp::name("Array.tabulate").call([Exp::tuple([self.hidden(int(size)), make])])
    }

    /// Mostly nothing.
    fn slip(&mut self) -> i128 {
        *self.random.pick(&[0, 0, 0, 0, 0, 1, -1])
    }

    /// The counter is `base` more than the position.
    fn count(&mut self, array: &str, size: i128, base: i128) -> Count {
        let end = if self.one_in(3) { self.hidden(int(size)) } else { length(array) };
        let stride = if self.one_in(5) { 2 } else { 1 };
        // With a margin, the neighbours of every position are in range too.
        let margin = *self.random.pick(&[0, 0, 1, 2]);
        let (low, high) = (self.slip() + margin, self.slip() - margin);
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

    /// One loop, or one inside another that shifts its positions.
    fn rows(&mut self, piece: &Workpiece) -> Exp {
        let start = self.exp(&piece.element, 0);
        if !self.one_in(4) {
            return self.loop_over(piece, start, None);
        }
        let (name, row, sum) = (self.fresh("loop"), self.bind("i", &INT), self.bind("x", &piece.element));
        let inner = self.scoped(|g| g.loop_over(piece, Exp::name(&sum), Some(&row)));
        let again = Exp::name(&name).call([Exp::tuple([plus(Exp::name(&row), 1), inner])]);
        let goes_on = int_operation("$ < $", [Exp::name(&row), int(2)]);
        self.accumulation(name, [row, sum], &piece.element, [goes_on, again], [int(0), start])
    }

    /// `let fun name (counter, sum) = if goes_on then turn else sum in name arguments end`
    fn accumulation(
        &self,
        name: String,
        [counter, sum]: [String; 2],
        ty: &Type,
        [goes_on, turn]: [Exp; 2],
        arguments: [Exp; 2],
    ) -> Exp {
        let body = Exp::If(Box::new([goes_on, turn, Exp::name(&sum)]));
        let parameters = [Pat::Variable(counter), self.typed_pattern(Pat::Variable(sum), ty)];
        let clauses = vec![Clause::rule(Pat::Record(numbered(parameters), false), body)];
        let result = self.typed(Exp::name(&name).call([Exp::tuple(arguments)]), ty);
        Exp::Let(vec![Dec::Fun(vec![Function { name, clauses }])], Box::new(result))
    }

    /// An operation on the value and something else nearby, or a new value.
    fn combined(&mut self, value: Exp, ty: &Type) -> Exp {
        match *ty {
            Type::Scalar(scalar @ (Scalar::Int(_) | Scalar::Word(_) | Scalar::Real(_)))
                if !self.one_in(4) =>
            {
                let text = *self.random.pick(&["$ + $", "$ + $", "$ - $", "$ * $"]);
                let operation = OPERATIONS.iter().find(|it| it.text == text && (it.is_defined_on)(scalar));
                Exp::Operation(operation.expect("numbers have it"), scalar, vec![value, self.exp(ty, 0)])
            }
            _ => self.make(ty, 1),
        }
    }

    /// Reads one array, writes the other, and accumulates in a parameter or a `ref`.
    fn loop_over(&mut self, piece: &Workpiece, start: Exp, row: Option<&str>) -> Exp {
        let Workpiece { arrays: [source, target], cells, element, size } = piece;
        let base = if self.one_in(12) { NEAR_THE_TOP } else { 0 };
        let bounded = if self.one_in(3) { source } else { target };
        let Count { first, step, test: (comparison, limit) } = self.count(bounded, *size, base);
        let [limit_name, scale, name] = ["n", "n", "loop"].map(|stem| self.fresh(stem));
        let factor = int(*self.random.pick(&[1, 1, 1, 0, 2, 1 << 60]));
        let fixed = [(&limit_name, limit.clone()), (&scale, self.hidden(factor))];
        let decs = fixed.map(|(name, exp)| Dec::Val(Pat::Variable(name.clone()), exp)).into();
        let (counter, sum) = (self.bind("i", &INT), self.bind("x", element));
        let index = |g: &mut Self, array: &str| {
            let position = plus(Exp::name(&counter), g.slip() - base);
            match (g.random.below(12), row) {
                (0, _) => int_operation("$ - $", [plus(length(array), -1), position]),
                (1, _) => int_operation("$ * $", [position, Exp::name(&scale)]),
                (2..=6, Some(row)) => int_operation("$ + $", [Exp::name(row), position]),
                _ => position,
            }
        };
        let read = Exp::name("Array.sub").call([Exp::tuple([Exp::name(source), index(self, source)])]);
        let value = self.bind("x", element);

        let mut steps = Vec::new();
        if !self.one_in(4) {
            let written = [Exp::name(target), index(self, target), self.combined(Exp::name(&value), element)];
            steps.push(Exp::name("Array.update").call([Exp::tuple(written)]));
        }
        if self.one_in(4) {
            let total = self.combined(Exp::name("!").call([Exp::name(&cells[0])]), element);
            let cell = Exp::Name(self.random.pick(cells).clone());
            steps.push(Exp::name("op :=").call([Exp::tuple([cell, total])]));
        }
        steps.extend(self.one_in(8).then(|| self.statement(0)));
        let mut steps = self.shuffled(steps);
        let next = if self.one_in(3) { self.combined(Exp::name(&sum), element) } else { Exp::name(&sum) };
        let mut again = Exp::name(&name).call([Exp::tuple([plus(Exp::name(&counter), step), next])]);
        if self.one_in(6) {
            let is_found = int_operation("$ = $", [Exp::name(&counter), int(base + 3)]);
            again = Exp::If(Box::new([is_found, Exp::name(&value), again]));
        }
        steps.push(again);
        let turn = Exp::Let(vec![Dec::Val(Pat::Variable(value), read)], Box::new(Exp::Sequence(steps)));

        // The limit is computed once, or on every turn.
        let each_time = if self.one_in(2) { Exp::Name(limit_name) } else { limit };
        let goes_on = int_operation(comparison, [Exp::name(&counter), each_time]);
        Exp::Let(
            decs,
            Box::new(self.accumulation(name, [counter, sum], element, [goes_on, turn], [first, start])),
        )
    }
}
