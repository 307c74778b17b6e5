//! What the messages of a module's check and of the link step have in common: places, names and case headers.

use rustc_hash::FxHashMap;

use super::fragment::{CaseFact, Fragment, FunctionFact};
use crate::diagnostic::{Code, Diagnostic};
use crate::pattern::TooComplex;
use crate::pattern::coverage::Gap;
use crate::pattern::hierarchy::Hierarchy;
use crate::pattern::show::{Speller, is_tuple};
use crate::pattern::term::{Head, Pattern};
use crate::symbol::{ModuleName, Symbol};
use crate::typing::declared::Origin;

pub struct Reporter<'a> {
    hierarchy: &'a Hierarchy,
    fragments: FxHashMap<ModuleName, &'a Fragment>,
}

impl<'a> Reporter<'a> {
    pub fn new(hierarchy: &'a Hierarchy, fragments: impl Iterator<Item = &'a Fragment>) -> Self {
        Self { hierarchy, fragments: fragments.map(|fragment| (fragment.module, fragment)).collect() }
    }

    pub fn origin(&self, symbol: Symbol) -> Origin {
        self.fragments.get(&symbol.module).map(|fragment| fragment.origin(symbol)).unwrap_or_default()
    }

    /// Spells names as they would be typed there.
    pub fn speller(&self, origin: &Origin) -> Speller<'a> {
        Speller { hierarchy: self.hierarchy, scope: origin.scope.as_str() }
    }

    /// An `ambiguous-cases` error at the later of two cases, which both match `argument`.
    pub fn ambiguous(
        &self,
        function: &FunctionFact,
        earlier: &CaseFact,
        later: &CaseFact,
        argument: &Pattern,
    ) -> Diagnostic {
        let origin = self.origin(later.id.0);
        let speller = self.speller(&origin);
        let (name, argument) = (speller.name(function.path), speller.argument(argument));
        let message = format!("two cases of `{name}` match {argument}, and neither is more specific");
        let (this, other) = match (self.advantage(later, earlier), self.advantage(earlier, later)) {
            (Some(this), Some(other)) => {
                (format!("more specific in {this}"), format!("more specific in {other}"))
            }
            _ => ("so does this one".into(), "this case matches it".into()),
        };
        error(Code::AmbiguousCases, &origin, message, this).also(self.origin(earlier.id.0).span, other)
    }

    /// The first field of the argument in which a case is more specific than another.
    fn advantage(&self, case: &CaseFact, other: &CaseFact) -> Option<String> {
        const ORDINALS: [&str; 6] = ["first", "second", "third", "fourth", "fifth", "sixth"];
        let node = case.pattern.node()?;
        let Head::Record(labels) = &node.head else { return None };
        let part = node.parts.iter().find(|part| {
            let rival = other.pattern.part(part.index);
            part.pattern != *rival && part.pattern.is_at_least_as_specific(rival, self.hierarchy)
        })?;
        Some(match ORDINALS.get(part.index as usize).filter(|_| is_tuple(labels)) {
            Some(ordinal) => format!("the {ordinal} argument"),
            None => format!("the field `{}`", labels[part.index as usize]),
        })
    }

    /// An error at `origin` for an argument that no case matches.
    pub fn uncovered(
        &self,
        code: Code,
        origin: &Origin,
        function: &FunctionFact,
        gap: &Gap,
        label: String,
    ) -> Diagnostic {
        let speller = self.speller(origin);
        let (name, argument) = (speller.name(function.path), speller.argument(&gap.example));
        let message = match gap.example {
            Pattern::Any => format!("`{name}` has no case"),
            _ => format!("no case of `{name}` matches {argument}"),
        };
        Diagnostic { notes: gap.notes(speller).collect(), ..error(code, origin, message, label) }
    }

    pub fn too_complex(&self, function: &FunctionFact, at: Symbol) -> Diagnostic {
        let message = format!("the cases of `{}` are {TooComplex}", function.path);
        error(Code::LimitExceeded, &self.origin(at), message, "")
            .help("add a default case, or move some of the tests into the bodies of the cases")
    }
}

/// An error in a declaration. One that comes from a functor's body is reported at the application, which chose
/// the classes, and shows the line in the body too.
pub fn error(code: Code, origin: &Origin, message: String, label: impl Into<String>) -> Diagnostic {
    let Some((&outermost, inner)) = origin.applications.split_first() else {
        return Diagnostic::error(code, origin.span, message).label(label);
    };
    let error = Diagnostic::error(code, outermost, message).label("in this functor application");
    inner
        .iter()
        .fold(error, |error, &span| error.also(span, "which applies this functor"))
        .also(origin.span, label)
}

/// How a case's declaration begins.
pub fn header(speller: Speller, function: &FunctionFact, pattern: &Pattern) -> String {
    format!("extend fun {} {}", speller.name(function.path), speller.argument(pattern))
}
