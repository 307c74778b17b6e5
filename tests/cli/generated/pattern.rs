//! Generates patterns, whose variables it adds to the scope.

use super::program::{Class, Constructor, Generator};
use super::types::{REAL, Type, joined};

impl Generator {
    pub fn irrefutable(&mut self, ty: &Type) -> String {
        self.pattern(ty, 0)
    }

    /// Up to `most` arms that may fail to match. One that tests nothing is dropped: it would hide those after it.
    pub fn refutable_arms(
        &mut self,
        most: usize,
        mut arm: impl FnMut(&mut Self) -> (String, bool),
    ) -> Vec<String> {
        let arms = self.several(1, most, |g| {
            g.has_test = false;
            g.scoped(&mut arm)
        });
        arms.into_iter().filter(|(_, has_test)| *has_test).map(|(text, _)| text).collect()
    }

    /// An atomic pattern with tests nested at most `depth` deep.
    pub fn pattern(&mut self, ty: &Type, depth: usize) -> String {
        let Some(inner) = self.shaped(ty, depth) else {
            return if self.one_in(6) { "_".to_owned() } else { self.bind("x", ty) };
        };
        if self.one_in(6) { format!("({} as {inner})", self.bind("x", ty)) } else { format!("({inner})") }
    }

    fn shaped(&mut self, ty: &Type, depth: usize) -> Option<String> {
        if self.one_in(7) {
            return None;
        }
        let below = depth.saturating_sub(1);
        self.has_test |= depth > 0
            && *ty != REAL
            && !matches!(ty, Type::Tuple(_) | Type::Ref(_) | Type::Array(_) | Type::Function(..));
        Some(match ty {
            Type::Tuple(parts) => {
                format!("({})", joined(parts.iter().map(|part| self.pattern(part, depth)), ", "))
            }
            Type::Ref(contents) if self.one_in(2) => format!("ref {}", self.pattern(contents, depth)),
            _ if depth == 0 || *ty == REAL => return None,
            Type::Scalar(scalar) => format!("({} : {ty})", self.random.pick(scalar.literals)),
            Type::List(_) if self.one_in(3) => "[]".to_owned(),
            Type::List(element) => format!("{} :: {}", self.pattern(element, below), self.pattern(ty, below)),
            Type::Option(_) if self.one_in(3) => "NONE".to_owned(),
            Type::Option(contents) => format!("SOME {}", self.pattern(contents, below)),
            Type::Data(index) => {
                let constructor = self.random.pick(&self.datatypes[*index]).clone();
                self.constructor_pattern(&constructor, below)
            }
            Type::Thing => {
                let class = self.random.pick(&self.classes).clone();
                self.class_pattern(&class, below)
            }
            Type::Ref(_) | Type::Array(_) | Type::Function(..) => return None,
        })
    }

    pub fn constructor_pattern(
        &mut self,
        Constructor { name, argument }: &Constructor,
        depth: usize,
    ) -> String {
        argument.as_ref().map_or(name.clone(), |argument| format!("{name} {}", self.pattern(argument, depth)))
    }

    /// At depth 0 it only names fields, as a case's pattern may.
    pub fn class_pattern(&mut self, class: &Class, depth: usize) -> String {
        let field = |(label, ty): &(String, Type)| {
            format!("{label} = {}", if depth == 0 { self.bind("x", ty) } else { self.pattern(ty, depth) })
        };
        format!("{} {{{}}}", class.name, joined(class.fields.iter().map(field), ", "))
    }
}
