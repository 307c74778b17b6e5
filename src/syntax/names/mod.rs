//! The top-level names that a module defines and those it takes from outside, as far as its text shows. The
//! driver orders modules by them before any is type-checked.

mod walk;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::ast::{DecGroup, Name, Path};
use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Namespace {
    Value,
    Type,
    Structure,
    Signature,
    Functor,
}

/// How sure it is that a name comes from another module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Need {
    /// A bare name in a pattern, which is a new variable unless a constructor has that name.
    IfConstructor,
    /// It may come from something else, such as an `open`.
    Possible,
    Certain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DefinedName {
    pub namespace: Namespace,
    pub name: Ustr,
    pub is_constructor: bool,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct UsedName {
    pub namespace: Namespace,
    pub name: Ustr,
    /// The first of its surest uses.
    pub span: Span,
    pub need: Need,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Names {
    pub defines: Vec<DefinedName>,
    /// A top-level `open` or datatype replication defines names that the text does not show.
    pub defines_more: bool,
    /// Every name that the module may look up outside itself, once each, in source order.
    pub mentions: Vec<UsedName>,
}

impl Names {
    pub(super) fn of(groups: &[DecGroup]) -> Self {
        let mut scope = NameScope::default();
        groups.iter().for_each(|group| scope.decs(&group.decs));
        let mut seen = FxHashSet::default();
        let last_first = scope.bindings.iter().rev().filter_map(|binding| match binding {
            BoundName::Named(definition) => {
                seen.insert((definition.namespace, definition.name)).then_some(*definition)
            }
            BoundName::Unknown => None,
        });
        let mut defines: Vec<_> = last_first.collect();
        defines.reverse();
        Self { defines, defines_more: scope.unknown > 0, mentions: scope.mentions }
    }
}

#[derive(Clone, Copy)]
enum BoundName {
    Named(DefinedName),
    /// Whatever an `open`, an `include` or a replication brings in.
    Unknown,
}

#[derive(Default)]
struct NameScope {
    /// Innermost last.
    bindings: Vec<BoundName>,
    /// How many of the bindings have each name, and how many are `Unknown`.
    bound: FxHashMap<(Namespace, Ustr), u32>,
    unknown: u32,
    mentions: Vec<UsedName>,
    mention_index: FxHashMap<(Namespace, Ustr), usize>,
}

impl NameScope {
    fn push(&mut self, binding: BoundName) {
        match binding {
            BoundName::Named(DefinedName { namespace, name, .. }) => {
                *self.bound.entry((namespace, name)).or_default() += 1
            }
            BoundName::Unknown => self.unknown += 1,
        }
        self.bindings.push(binding);
    }

    fn bind(&mut self, namespace: Namespace, name: Name) {
        self.push(BoundName::Named(DefinedName { namespace, name: name.text, is_constructor: false }));
    }

    fn bind_constructor(&mut self, name: Name) {
        self.push(BoundName::Named(DefinedName {
            namespace: Namespace::Value,
            name: name.text,
            is_constructor: true,
        }));
    }

    fn unbind(&mut self, range: std::ops::Range<usize>) {
        for binding in self.bindings.drain(range) {
            match binding {
                BoundName::Named(DefinedName { namespace, name, .. }) => {
                    self.bound.entry((namespace, name)).and_modify(|count| *count -= 1);
                }
                BoundName::Unknown => self.unknown -= 1,
            }
        }
    }

    /// Ends the scope of whatever `walk` binds.
    fn within(&mut self, walk: impl FnOnce(&mut Self)) {
        let mark = self.bindings.len();
        walk(self);
        self.unbind(mark..self.bindings.len());
    }

    fn mention(&mut self, namespace: Namespace, Name { text: name, span }: Name, need: Need) {
        if self.bound.get(&(namespace, name)).is_some_and(|count| *count > 0) {
            return;
        }
        let can_be_opened =
            self.unknown > 0 && !matches!(namespace, Namespace::Signature | Namespace::Functor);
        let need = if can_be_opened { need.min(Need::Possible) } else { need };
        let mention = UsedName { namespace, name, span, need };
        let index = *self.mention_index.entry((namespace, name)).or_insert(self.mentions.len());
        match self.mentions.get_mut(index) {
            Some(earlier) if earlier.need < need => *earlier = mention,
            Some(_) => {}
            None => self.mentions.push(mention),
        }
    }

    fn mention_path(&mut self, namespace: Namespace, path: &Path) {
        let (namespace, text) =
            path.qualifiers.first().map_or((namespace, path.name), |&first| (Namespace::Structure, first));
        self.mention(namespace, Name { text, span: path.span }, Need::Certain);
    }
}
