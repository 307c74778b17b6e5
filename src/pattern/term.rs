//! Patterns, reduced to what they test.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::identity::ClassId;
use crate::layout::{Constructor, RecordForm, Rep};

/// Patterns built by [`Pattern::new`] are in normal form: two that differ only in how they spell "anything"
/// are equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Pattern {
    #[default]
    Any,
    Is(Arc<PatternNode>),
}

#[derive(Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct PatternNode {
    pub head: Head,
    /// By ascending index. A part that is left out matches anything.
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Part {
    pub index: u32,
    /// How a class holds this field. Every other part is a `Value`.
    pub rep: Rep,
    /// How a record holds this field. Only a pattern that binds variables needs to know.
    pub form: RecordForm,
    pub pattern: Pattern,
}

/// The outermost form of a pattern. Those from `Ref` on occur only in first-match patterns, never in cases.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Head {
    /// All of the record's labels.
    Record(Arc<[Ustr]>),
    /// Part 0 is the argument.
    Constructor(Constructor),
    Constant(Constant),
    /// `within` is the declared class or interface of the position, at or above `class`.
    Class {
        class: ClassId,
        within: ClassId,
    },
    Ref,
    /// The caller's number for the tag. Different numbers may be the same tag at run time.
    Exception(u32),
    /// The length.
    Vector(u32),
    /// Each part is an alternative for the same value.
    Or,
    /// Binds the caller's variable to the value, which part 0 must match.
    Bind(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Constant {
    /// Of 8, 16, 31, 32, 63 or 64 bits.
    Int {
        value: i64,
        bits: u8,
    },
    Word {
        value: u64,
        bits: u8,
    },
    IntInf(BigInt),
    Char(u8),
    String(Arc<[u8]>),
}

/// What tells a head from the others that can stand at the same position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum HeadKey<'a> {
    Only,
    Index(u32),
    Constant(&'a Constant),
    Class(ClassId),
    Or,
    Bind(u32),
}

impl Head {
    pub fn key(&self) -> HeadKey<'_> {
        match self {
            Head::Record(_) | Head::Ref => HeadKey::Only,
            Head::Constructor(constructor) => HeadKey::Index(constructor.index),
            Head::Exception(index) | Head::Vector(index) => HeadKey::Index(*index),
            Head::Constant(constant) => HeadKey::Constant(constant),
            Head::Class { class, .. } => HeadKey::Class(*class),
            Head::Or => HeadKey::Or,
            Head::Bind(variable) => HeadKey::Bind(*variable),
        }
    }

    pub fn class(&self) -> Option<ClassId> {
        if let Head::Class { class, .. } = self { Some(*class) } else { None }
    }

    /// Whether every value at its position has this head.
    pub fn is_certain(&self) -> bool {
        match self {
            Head::Record(_) | Head::Ref => true,
            Head::Constructor(constructor) => constructor.family.len() == 1,
            Head::Class { class, within } => class == within,
            _ => false,
        }
    }
}

impl PartialEq for Head {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Head {}

impl Hash for Head {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl Part {
    pub fn new(index: u32, pattern: Pattern) -> Self {
        Self { index, rep: Rep::Value, form: RecordForm::Uniform, pattern }
    }
}

impl PatternNode {
    pub fn part(&self, index: u32) -> &Pattern {
        match self.parts.binary_search_by_key(&index, |part| part.index) {
            Ok(at) => &self.parts[at].pattern,
            Err(_) => &Pattern::Any,
        }
    }
}

impl Pattern {
    /// The normal form of `head` over `parts`, which are in normal form and in any order.
    pub fn new(head: Head, mut parts: Vec<Part>) -> Self {
        if !matches!(head, Head::Or) {
            parts.retain(|part| !part.pattern.is_any());
        }
        parts.sort_by_key(|part| part.index);
        if parts.is_empty() && head.is_certain() { Pattern::Any } else { Self::verbatim(head, parts) }
    }

    /// A pattern to show as it is, which may spell out more than its normal form does.
    pub fn verbatim(head: Head, parts: Vec<Part>) -> Self {
        Pattern::Is(Arc::new(PatternNode { head, parts }))
    }

    pub fn is_any(&self) -> bool {
        matches!(self, Pattern::Any)
    }

    pub fn node(&self) -> Option<&PatternNode> {
        match self {
            Pattern::Any => None,
            Pattern::Is(node) => Some(node),
        }
    }

    /// The pattern for a part of what this one matches.
    pub fn part(&self, index: u32) -> &Pattern {
        self.node().map_or(&Pattern::Any, |node| node.part(index))
    }

    /// Calls `visit` on each node, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a PatternNode)) {
        if let Some(node) = self.node() {
            visit(node);
            node.parts.iter().for_each(|part| part.pattern.walk(visit));
        }
    }
}
