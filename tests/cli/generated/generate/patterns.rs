//! Generates patterns, whose variables it adds to the scope, and the clauses of matches.

use super::super::scalars::Scalar;
use super::super::tree::{Clause, Exp, Pat};
use super::Generator;
use super::types::{Container, Type};
use super::values::Constructor;

fn has_test(pattern: &Pat) -> bool {
    match pattern {
        Pat::Wildcard | Pat::Variable(_) => false,
        Pat::Layered(_, inner) | Pat::Typed(inner, _) | Pat::Ref(inner) => has_test(inner),
        Pat::Record(fields, _) => fields.iter().any(|(_, part)| has_test(part)),
        Pat::Constant(..) | Pat::Nil | Pat::Cons(_) | Pat::Constructor(..) | Pat::Class(..) => true,
    }
}

impl Generator {
    /// Up to `most` clauses that may fail to match, and nearly always a last one that cannot.
    pub fn clauses(
        &mut self,
        subjects: &[Type],
        most: usize,
        is_annotated: bool,
        mut body: impl FnMut(&mut Self) -> Exp,
    ) -> Vec<Clause> {
        let mut clause = |g: &mut Self, tests| {
            let patterns = subjects.iter().map(|ty| {
                let pattern = g.pattern(ty, tests);
                let is_partial = matches!(pattern, Pat::Record(_, true));
                if is_annotated || is_partial { g.typed_pattern(pattern, ty) } else { pattern }
            });
            let patterns: Vec<_> = patterns.collect();
            // One that tests nothing would hide those after it.
            (tests == 0 || patterns.iter().any(has_test)).then(|| Clause { patterns, body: body(g) })
        };
        let mut clauses: Vec<_> =
            self.several(most.min(1), most, |g| g.scoped(|g| clause(g, 2))).into_iter().flatten().collect();
        if clauses.is_empty() || !self.one_in(20) {
            clauses.extend(self.scoped(|g| clause(g, 0)));
        }
        clauses
    }

    pub fn typed_pattern(&self, pattern: Pat, ty: &Type) -> Pat {
        Pat::Typed(Box::new(pattern), self.text(ty))
    }

    /// A pattern with tests nested at most `depth` deep. Each value of a type variable gets a name.
    pub fn pattern(&mut self, ty: &Type, depth: usize) -> Pat {
        match self.shaped(ty, depth) {
            None if self.one_in(8) && !ty.has_variable() => Pat::Wildcard,
            None => Pat::Variable(self.bind("x", ty)),
            Some(inner @ Pat::Class(..)) => inner,
            Some(inner) if self.one_in(6) => Pat::Layered(self.bind("x", ty), Box::new(inner)),
            Some(inner) => inner,
        }
    }

    fn shaped(&mut self, ty: &Type, depth: usize) -> Option<Pat> {
        if self.one_in(7) {
            return None;
        }
        let below = depth.saturating_sub(1);
        Some(match ty {
            Type::Record(fields) => {
                let is_partial = fields.len() > 2 && !ty.has_variable() && self.one_in(4);
                let fields = fields[usize::from(is_partial)..].iter();
                Pat::Record(
                    fields.map(|(label, part)| (*label, self.pattern(part, depth))).collect(),
                    is_partial,
                )
            }
            Type::Of(Container::Ref, contents) if self.one_in(3) => {
                Pat::Ref(Box::new(self.pattern(contents, depth)))
            }
            _ if depth == 0 => return None,
            Type::Scalar(Scalar::Real(_)) => return None,
            Type::Scalar(scalar) => Pat::Constant(*scalar, self.random.pick(&scalar.constants()).clone()),
            Type::Of(Container::List, _) if self.one_in(3) => Pat::Nil,
            Type::Of(Container::List, element) => {
                Pat::Cons(Box::new([element, ty].map(|it| self.pattern(it, below))))
            }
            Type::Named(id, _) if self.data(*id).is_abstract => return None,
            _ => {
                let constructor = self.some_constructors(ty).pop()?;
                self.constructor_pattern(&constructor, below)
            }
        })
    }

    pub fn constructor_pattern(
        &mut self,
        Constructor { path, payload, result }: &Constructor,
        depth: usize,
    ) -> Pat {
        match result {
            Type::Class(_) => self.class_pattern(result, |g, ty| g.pattern(ty, depth)),
            _ => Pat::Constructor(path.clone(), payload.as_ref().map(|ty| Box::new(self.pattern(ty, depth)))),
        }
    }

    /// It names up to two fields, favouring the class's own.
    pub fn class_pattern(&mut self, class: &Type, mut part: impl FnMut(&mut Self, &Type) -> Pat) -> Pat {
        let all = self.fields(class);
        let fields = if self.one_in(3) { self.shuffled(all) } else { all };
        let fields = fields.into_iter().take(2).map(|(field, ty)| (field, part(self, &ty))).collect();
        let pattern = Pat::Class(self.text(class), fields);
        if self.one_in(6) { Pat::Layered(self.bind("x", class), Box::new(pattern)) } else { pattern }
    }
}
