//! The typed tree's patterns as decision graphs and as normalised patterns, and the warnings about matches.

use super::tree::{ExnTag, Module, Pat};
use crate::diagnostic::{Diagnostic, Span};
use crate::pattern::graph::Graph;
use crate::pattern::hierarchy::Hierarchy;

/// How to run a first-match choice. A leaf's variables are `VarId`s.
pub struct Decided {
    pub graph: Graph,
    /// The tags that the graph's exception numbers stand for.
    pub tags: Vec<ExnTag>,
}

/// Chooses among rows of equally many patterns.
pub fn decide(_module: &Module, _hierarchy: &Hierarchy, _rows: &[&[Pat]], _span: Span) -> Result<Decided, Box<Diagnostic>> {
    todo!()
}
