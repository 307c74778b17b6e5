//! Makes a well-typed program from a seed.
//!
//! Every expression that is generated for a type is inferred at exactly that type, whatever its context. No name is
//! declared twice, but in the structures that implement one signature. Nothing here ensures that a program ends: one
//! that the evaluator cannot finish is thrown away.

mod classes;
mod declarations;
mod expressions;
mod holders;
mod library;
mod modules;
mod observers;
mod patterns;
mod payloads;
mod scope;
mod signatures;
mod sweeps;
mod types;
mod values;

use std::rc::Rc;

use super::evaluate::{Unfinished, evaluate};
use super::print::print;
use super::tree::{Dec, Program};
use crate::support::random::Random;
use modules::FunctorInfo;
use scope::Item;
use signatures::Signature;
use types::Type;

/// The seed's program, and what it prints. Its lowest bit turns classes off, and the next one functors on.
pub fn generate(seed: u64) -> (Program, String) {
    let mut random = Random::new(seed);
    loop {
        let mut generator = Generator {
            random,
            seed,
            has_classes: seed & 1 == 0,
            scope: library::initial_scope().into_iter().map(Rc::new).collect(),
            signatures: Vec::new(),
            functors: Vec::new(),
            variable: None,
            observes_variable: false,
            nesting: 0,
            numbers: 0,
        };
        let program = generator.program(seed & 2 != 0);
        match evaluate(&program) {
            Ok(output) => return (program, output),
            Err(Unfinished::Unsuitable) => random = generator.random,
            Err(Unfinished::Meaningless(reason)) => {
                panic!("seed {seed} has no meaning ({reason}):\n{}", print(&program, false).concat())
            }
        }
    }
}

struct Generator {
    random: Random,
    seed: u64,
    has_classes: bool,
    scope: Vec<Rc<Item>>,
    signatures: Vec<Rc<Signature>>,
    functors: Vec<Rc<FunctorInfo>>,
    /// The type variable that new types may mention. Inside an expression, a value of it is in scope.
    variable: Option<Type>,
    /// Whether this is a polymorphic type's observer, which is given one for the variable.
    observes_variable: bool,
    /// How many constructors enclose the expression at hand.
    nesting: usize,
    numbers: usize,
}

impl Generator {
    fn program(&mut self, has_functors: bool) -> Program {
        // A few programs go round twice, with more for their later modules to use.
        let rounds = if !self.is_large() && self.one_in(16) { 2 } else { 1 };
        let mut parts: Vec<Vec<Dec>> = Vec::new();
        for _ in 0..rounds {
            if has_functors {
                parts.push(self.structure(|g| g.types_and_declarations(0)));
                parts.extend(self.signatures_and_functors());
                if self.is_large() {
                    parts.push(self.many_applications());
                }
            } else {
                parts.push(self.structure(|g| g.types_and_declarations(2)));
                parts.push(self.structure(|g| g.declarations(2)));
            }
            let count = if has_functors { 1 } else { 2 };
            parts.push(if self.one_in(3) {
                self.declarations(count)
            } else {
                self.structure(|g| g.declarations(count))
            });
        }
        let mut files: Vec<Vec<Dec>> = Vec::new();
        for part in parts {
            match files.last_mut() {
                Some(file) if self.one_in(2) => file.extend(part),
                _ => files.push(part),
            }
        }
        Program { has_classes: self.has_classes, files }
    }

    /// Whether functors have long bodies, so that the compiler divides the module that applies them into parts.
    fn is_large(&self) -> bool {
        // A module with a glue case is not divided, so few of them have classes.
        self.seed % 64 == 63 || self.seed % 256 == 62
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.random.below(odds) == 0
    }

    fn any_of<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| self.random.pick(items).clone())
    }

    fn several<T>(&mut self, least: usize, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..least + self.random.below(most - least + 1)).map(|_| make(self)).collect()
    }

    fn shuffled<T>(&mut self, mut items: Vec<T>) -> Vec<T> {
        for index in 1..items.len() {
            items.swap(index, self.random.below(index + 1));
        }
        items
    }

    fn number(&mut self) -> usize {
        self.numbers += 1;
        self.numbers
    }

    fn fresh(&mut self, stem: &str) -> String {
        format!("{stem}{}", self.number())
    }

    fn with_variable<T>(&mut self, variable: Option<Type>, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.variable, variable);
        let result = make(self);
        self.variable = outer;
        result
    }
}
