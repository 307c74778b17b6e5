//! The top-level names in scope between files: a basis, in the Definition's word.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use crate::diagnostic::Span;
use crate::symbol::ModuleName;
use crate::syntax::{DefinedName, Fixities, Namespace};

pub type TopName = (Namespace, Ustr);

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Provider {
    pub module: ModuleName,
    /// What the module calls it, which differs after a renaming in a .mlb file.
    pub name: Ustr,
    pub is_constructor: bool,
    /// No scope holds it: the Basis lends it.
    pub is_lent: bool,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct TopScope {
    pub names: IndexMap<TopName, Provider, FxBuildHasher>,
    pub fixities: Fixities,
    /// What `basis` declarations have named.
    pub bases: IndexMap<Ustr, Arc<TopScope>, FxBuildHasher>,
    /// A file could not be read to its end, so an unknown name may be no further mistake.
    pub is_incomplete: bool,
    /// Where a part of the Basis was listed. The rest is then lent, with a warning, for names that nothing binds.
    pub lender: Option<Span>,
}

impl TopScope {
    pub fn define(&mut self, module: ModuleName, definitions: &[DefinedName]) {
        self.names.extend(definitions.iter().map(|&DefinedName { namespace, name, is_constructor }| {
            ((namespace, name), Provider { module, name, is_constructor, is_lent: false })
        }));
    }

    pub fn extend(&mut self, later: &TopScope) {
        self.names.extend(&later.names);
        self.fixities.extend(&later.fixities);
        self.bases.extend(later.bases.iter().map(|(&name, basis)| (name, basis.clone())));
        self.is_incomplete |= later.is_incomplete;
        self.lender = later.lender.or(self.lender);
    }
}

/// Nested scopes, of which declarations extend the innermost.
#[derive(Default)]
pub struct Scopes<'a> {
    /// What is in scope before any declaration, outermost first.
    given: Vec<&'a TopScope>,
    enclosing: Vec<TopScope>,
    pub innermost: TopScope,
}

impl<'a> Scopes<'a> {
    pub fn within(given: Vec<&'a TopScope>) -> Self {
        Self { given, ..Self::default() }
    }

    pub fn enter(&mut self) {
        self.enclosing.push(std::mem::take(&mut self.innermost));
    }

    /// Returns what was declared since the matching `enter`.
    pub fn leave(&mut self) -> TopScope {
        std::mem::replace(&mut self.innermost, self.enclosing.pop().expect("a scope was entered"))
    }

    /// Outermost first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &TopScope> {
        self.given.iter().copied().chain(&self.enclosing).chain([&self.innermost])
    }

    /// There is none for what the compiler binds itself.
    pub fn lookup(&self, name: TopName) -> Option<Provider> {
        let binding = self.iter().rev().find_map(|scope| scope.names.get(&name).copied());
        binding.filter(|binding| binding.module != ModuleName::builtin())
    }

    pub fn lender(&self) -> Option<Span> {
        self.iter().rev().find_map(|scope| scope.lender)
    }

    pub fn fixities(&self) -> Fixities {
        let mut fixities = Fixities::default();
        self.iter().for_each(|scope| fixities.extend(&scope.fixities));
        fixities.without_standard()
    }

    pub fn is_incomplete(&self) -> bool {
        self.iter().any(|scope| scope.is_incomplete)
    }
}
