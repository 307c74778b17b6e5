//! Generates expressions of a given type. Each is atomic, so that it can stand anywhere.

use super::program::{Constructor, Generator, Variable};
use super::types::{BOOL, INT, REAL, SCALARS, Type, joined};

/// The most turns of a loop, and the most elements of a list.
const TURNS: usize = 4;

/// One way of taking a value apart.
#[derive(Clone)]
enum Step {
    Apply(Type),
    Select(usize),
    Deref,
    Subscript,
}

/// Adds each sequence of steps that leads from a value of `from` to one of `to`.
fn paths(from: &Type, to: &Type, path: &mut Vec<Step>, found: &mut Vec<Vec<Step>>) {
    if from == to {
        found.push(path.clone());
    }
    let steps = match from {
        Type::Function(argument, result) => vec![(Step::Apply((**argument).clone()), &**result)],
        Type::Tuple(parts) => {
            parts.iter().enumerate().map(|(index, part)| (Step::Select(index + 1), part)).collect()
        }
        Type::Ref(contents) => vec![(Step::Deref, &**contents)],
        Type::Array(element) => vec![(Step::Subscript, &**element)],
        _ => Vec::new(),
    };
    for (step, next) in steps {
        path.push(step);
        paths(next, to, path, found);
        path.pop();
    }
}

impl Generator {
    /// Favours the newest entries, which are the local variables.
    fn recent<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        let window = if self.one_in(3) { items.len() } else { items.len().min(4) };
        (window > 0).then(|| items[items.len() - 1 - self.random.below(window)].clone())
    }

    fn some_type(&mut self) -> Type {
        let newest: Vec<_> =
            self.scope.iter().rev().take(8).rev().map(|variable| variable.ty.clone()).collect();
        self.recent(&newest).filter(|_| self.one_in(2)).unwrap_or_else(|| self.new_type(1))
    }

    fn repeated<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        self.repeats *= TURNS;
        let result = self.scoped(make);
        self.repeats /= TURNS;
        result
    }

    pub fn exp(&mut self, ty: &Type, depth: usize) -> String {
        self.cost += self.repeats;
        if depth == 0 {
            let named = if self.one_in(6) { None } else { self.using_scope(ty, 0) };
            return named.unwrap_or_else(|| self.make(ty, 0));
        }
        let below = depth - 1;
        let text = match self.random.below(24) {
            0..=4 => return self.using_scope(ty, depth).unwrap_or_else(|| self.make(ty, depth)),
            5 | 6 => format!(
                "if {} then {} else {}",
                self.exp(&BOOL, below),
                self.exp(ty, below),
                self.exp(ty, below)
            ),
            7..=9 => self.scoped(|g| format!("let {} in {} end", g.declaration(below), g.exp(ty, below))),
            10 | 11 => self.case_of(ty, below),
            12 | 13 => format!("{}; {}", self.statement(below), self.exp(ty, below)),
            14 => self.handle(ty, below),
            15 | 16 => self.recursion(ty, below),
            17 | 18 => self.polymorphic(ty, below),
            _ => return self.make(ty, depth),
        };
        format!("({text})")
    }

    /// Something that needs no variable and raises nothing.
    pub fn constant(&mut self, ty: &Type) -> String {
        let scope = std::mem::take(&mut self.scope);
        let text = self.make(ty, 0);
        self.scope = scope;
        text
    }

    /// A variable, or a part or result of one. At depth 0 nothing is called.
    fn using_scope(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let mut uses = Vec::new();
        for (index, variable) in self.scope.iter().enumerate() {
            let mut found = Vec::new();
            paths(&variable.ty, ty, &mut Vec::new(), &mut found);
            let calls = |path: &Vec<Step>| path.iter().any(|step| matches!(step, Step::Apply(_)));
            uses.extend(
                found.into_iter().filter(|path| calls(path) == (depth > 0)).map(|path| (index, path)),
            );
        }
        let (index, path) = self.recent(&uses)?;
        let Variable { name, cost, .. } = self.scope[index].clone();
        self.cost += self.repeats * if depth > 0 || matches!(ty, Type::Function(..)) { cost } else { 0 };
        Some(path.iter().fold(name, |text, step| match step {
            Step::Apply(argument) => format!("({text} {})", self.exp(argument, depth - 1)),
            Step::Select(position) => format!("(#{position} {text})"),
            Step::Deref => format!("(! {text})"),
            Step::Subscript => format!("(Array.sub ({text}, {}))", self.index()),
        }))
    }

    /// Now and then out of bounds.
    fn index(&mut self) -> String {
        if self.one_in(4) { format!("{} mod 3", self.exp(&INT, 0)) } else { "0".to_owned() }
    }

    fn fill(&mut self, template: &str, ty: &Type, depth: usize) -> String {
        let piece = |c| match c {
            '$' => self.exp(ty, depth),
            '?' => self.exp(&INT, depth),
            _ => c.to_string(),
        };
        template.chars().map(piece).collect()
    }

    /// A value built by the type's own constructors and operations.
    fn make(&mut self, ty: &Type, depth: usize) -> String {
        let below = depth.saturating_sub(1);
        let text = match ty {
            Type::Scalar(scalar) if depth == 0 => {
                // The optimiser cannot see through an array.
                format!(
                    "{}{}",
                    if self.one_in(4) { "stored " } else { "" },
                    self.random.pick(scalar.literals)
                )
            }
            _ if *ty == BOOL && self.one_in(2) => self.comparison(below),
            _ if *ty == INT && self.one_in(4) => {
                let source = self.random.pick(&SCALARS);
                self.fill(source.to_int, &Type::Scalar(source), below)
            }
            Type::Scalar(scalar) => {
                let template = self.random.pick(scalar.operations);
                self.fill(template, ty, below)
            }
            Type::Tuple(parts) => {
                return format!("({})", joined(parts.iter().map(|it| self.exp(it, below)), ", "));
            }
            Type::List(element) => self.list(ty, element, depth),
            Type::Option(_) if self.one_in(3) => "NONE".to_owned(),
            Type::Option(contents) => format!("SOME {}", self.exp(contents, below)),
            Type::Ref(contents) => format!("ref {}", self.exp(contents, below)),
            Type::Array(element) if self.one_in(2) => {
                format!("Array.array (2, {})", self.exp(element, below))
            }
            Type::Array(element) => format!("Array.tabulate (3, {})", self.lambda(&INT, element, below)),
            Type::Function(argument, result) => return self.lambda(argument, result, below),
            Type::Data(index) => {
                let choices = &self.datatypes[*index];
                let count = if depth == 0 { choices.len().max(2) - 1 } else { choices.len() };
                let constructor = self.random.pick(&choices[..count]).clone();
                self.construct(&constructor, below)
            }
            Type::Thing => {
                let class = self.random.pick(&self.classes).clone();
                format!(
                    "{} ({})",
                    class.name,
                    joined(class.fields.iter().map(|(_, it)| self.exp(it, below)), ", ")
                )
            }
        };
        format!("(({text}) : {ty})")
    }

    fn construct(&mut self, Constructor { name, argument }: &Constructor, depth: usize) -> String {
        argument.as_ref().map_or(name.clone(), |argument| format!("{name} {}", self.exp(argument, depth)))
    }

    fn list(&mut self, ty: &Type, element: &Type, depth: usize) -> String {
        let below = depth.saturating_sub(1);
        match self.random.below(if depth == 0 { 1 } else { 5 }) {
            0 => format!("[{}]", joined(self.several(0, 3, |g| g.exp(element, below)), ", ")),
            1 => format!("few ({} :: {})", self.exp(element, below), self.exp(ty, below)),
            2 => self.fill("few (rev $ @ $)", ty, below),
            3 => format!("List.filter {} {}", self.lambda(element, &BOOL, below), self.exp(ty, below)),
            _ => {
                let source = self.some_type();
                let function = self.lambda(&source, element, below);
                format!("map {function} {}", self.exp(&Type::List(Box::new(source)), below))
            }
        }
    }

    fn lambda(&mut self, argument: &Type, result: &Type, depth: usize) -> String {
        self.repeated(|g| {
            format!(
                "(fn ({} : {argument}) => ({} : {result}))",
                g.irrefutable(argument),
                g.exp(result, depth)
            )
        })
    }

    fn comparison(&mut self, depth: usize) -> String {
        let ty = self.some_type();
        let lacks_equality =
            ty.has(|it| *it == REAL || matches!(it, Type::Function(..) | Type::Data(_) | Type::Thing));
        let templates: &[&str] = match ty {
            _ if ty == REAL => &["$ < $", "$ >= $", "not ($ <= $)", "Real.== ($, $)"],
            Type::Scalar(_) if ty != BOOL => &["$ < $", "$ <= $", "$ > $", "$ >= $", "$ = $", "$ <> $"],
            _ if lacks_equality => &["? > ?"],
            _ => &["$ = $", "$ <> $"],
        };
        let template = self.random.pick(templates);
        self.fill(template, &ty, depth)
    }

    fn raise(&mut self, depth: usize) -> String {
        let exception = self.random.pick(&self.exceptions).clone();
        format!("raise {}", self.construct(&exception, depth))
    }

    fn statement(&mut self, depth: usize) -> String {
        let is_mutable = |variable: &&Variable| matches!(variable.ty, Type::Ref(_) | Type::Array(_));
        let mutable: Vec<_> = self.scope.iter().filter(is_mutable).cloned().collect();
        match (self.random.below(8), self.recent(&mutable)) {
            (0..=3, Some(Variable { name, ty: Type::Ref(it), .. })) => {
                format!("{name} := {}", self.exp(&it, depth))
            }
            (0..=3, Some(Variable { name, ty: Type::Array(it), .. })) => {
                format!("Array.update ({name}, {}, {})", self.index(), self.exp(&it, depth))
            }
            (4, _) if self.one_in(2) => {
                format!("if {} then {} else ()", self.exp(&BOOL, depth), self.raise(0))
            }
            (5, _) => self.repeated(|g| {
                let (counter, turn) = (g.fresh("i"), g.bind("x", &INT));
                let body = g.statement(depth.saturating_sub(1));
                format!(
                    "let val {counter} = ref 0 in while !{counter} < {TURNS} do \
                     let val {turn} = !{counter} in {counter} := {turn} + 1; {body} end end"
                )
            }),
            _ => format!("note {}", self.exp(&INT, depth)),
        }
    }

    fn declaration(&mut self, depth: usize) -> String {
        if self.one_in(3) {
            return self.named_function(depth).0;
        }
        let ty = if self.one_in(3) { Type::Ref(Box::new(self.plain_type(1))) } else { self.some_type() };
        let (exp, tests) = (self.exp(&ty, depth), usize::from(self.one_in(25)));
        format!("val {} : {ty} = {exp}", self.pattern(&ty, tests))
    }

    /// A `fun` of one or more clauses, which is added to the scope; its parameters; and its result.
    pub fn named_function(&mut self, depth: usize) -> (String, Vec<Type>, Type) {
        let most = if self.one_in(2) { 1 } else { 3 };
        let (name, params, result) =
            (self.fresh("f"), self.several(1, most, |g| g.new_type(2)), self.some_type());
        let outer = (std::mem::take(&mut self.cost), std::mem::replace(&mut self.repeats, 1));
        let clause = |g: &mut Self, tests, depth| {
            let pats =
                joined(params.iter().map(|param| format!("({} : {param})", g.pattern(param, tests))), " ");
            let has_test = g.has_test;
            (format!("{name} {pats} : {result} = {}", g.exp(&result, depth)), has_test)
        };
        let mut clauses =
            if self.one_in(2) { self.refutable_arms(3, |g| clause(g, 2, depth / 2)) } else { Vec::new() };
        clauses.push(self.scoped(|g| clause(g, 0, depth).0));
        let ty =
            params.iter().rev().fold(result.clone(), |result, param| Type::function(param.clone(), result));
        self.scope.push(Variable { name, ty, cost: self.cost });
        (self.cost, self.repeats) = outer;
        (format!("fun {}", clauses.join(" | ")), params, result)
    }

    fn case_of(&mut self, ty: &Type, depth: usize) -> String {
        let subject = if self.one_in(3) {
            Type::Tuple(vec![self.some_type(), self.some_type()])
        } else {
            self.some_type()
        };
        let value = self.exp(&subject, depth);
        let rule = |g: &mut Self, tests| {
            let (pattern, has_test) = (g.pattern(&subject, tests), g.has_test);
            (format!("{pattern} => {}", g.exp(ty, depth)), has_test)
        };
        let mut rules = self.refutable_arms(4, |g| rule(g, 2));
        if rules.is_empty() || !self.one_in(20) {
            rules.push(self.scoped(|g| rule(g, 0).0));
        }
        format!("case {value} : {subject} of {}", rules.join(" | "))
    }

    fn handle(&mut self, ty: &Type, depth: usize) -> String {
        let mut body = self.exp(ty, depth);
        if self.one_in(2) {
            body = format!("(if {} then {} else {body})", self.exp(&BOOL, depth), self.raise(depth));
        }
        let mut rules = self.several(1, 2, |g| {
            let exception = g.random.pick(&g.exceptions).clone();
            g.scoped(|g| format!("{} => {}", g.constructor_pattern(&exception, 1), g.exp(ty, depth)))
        });
        if self.one_in(2) {
            rules.push(format!("_ => {}", self.exp(ty, 0)));
        }
        format!("{body} handle {}", rules.join(" | "))
    }

    /// A counted recursion over two accumulators: in tail position or not, mutual, or through a handler.
    fn recursion(&mut self, ty: &Type, depth: usize) -> String {
        let (other, f, h) = (self.some_type(), self.fresh("loop"), self.fresh("again"));
        let (count, first, second) = (self.exp(&INT, 0), self.exp(ty, depth), self.exp(&other, 0));
        let is_curried = self.one_in(2);
        let args = |a: &str, b: &str, c: &str| {
            if is_curried { format!("{a} {b} {c}") } else { format!("({a}, {b}, {c})") }
        };
        let functions = self.repeated(|g| {
            let [n, y, x] = [&INT, &other, ty].map(|it| g.bind("x", it));
            let params = args(&format!("({n} : int)"), &format!("({x} : {ty})"), &format!("({y} : {other})"));
            let next =
                args(&format!("({n} - 1)"), &g.exp(ty, depth), &g.exp(&other, depth.saturating_sub(1)));
            let step = match g.random.below(6) {
                0 => format!("{h} {next} and {h} {params} = (note {n}; {f} {})", args(&n, &x, &y)),
                1 => format!("({f} {next} handle _ => {})", g.exp(ty, 0)),
                2 | 3 => {
                    format!("let val {} : {ty} = {f} {next} in {} end", g.bind("x", ty), g.exp(ty, depth))
                }
                _ => format!("{f} {next}"),
            };
            format!("fun {f} {params} : {ty} = if {n} <= 0 then {x} else {step}")
        });
        format!("let {functions} in {f} {} end", args(&format!("({count} mod {TURNS} + 1)"), &first, &second))
    }

    /// Passes a value through code that does not know its type.
    fn polymorphic(&mut self, ty: &Type, depth: usize) -> String {
        let (other, value) = (self.some_type(), self.exp(ty, depth));
        let pair = Type::Tuple(vec![other.clone(), ty.clone()]);
        match self.random.below(8) {
            0 => format!("identity {value}"),
            1 => format!("stored {value}"),
            2 => format!("#2 (swap ({value}, {}))", self.exp(&other, 0)),
            3 => format!("twice {} {value}", self.lambda(ty, ty, depth)),
            4 => format!("times 3 {} {value}", self.lambda(ty, ty, depth)),
            5 => format!("curry {} {} {value}", self.lambda(&pair, ty, depth), self.exp(&other, 0)),
            fold => {
                let (name, function) =
                    (if fold == 6 { "foldl" } else { "foldr" }, self.lambda(&pair, ty, depth));
                format!("{name} {function} {value} {}", self.exp(&Type::List(Box::new(other)), 1))
            }
        }
    }
}
