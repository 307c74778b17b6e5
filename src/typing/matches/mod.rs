//! The typed tree's patterns as decision graphs and as normalised patterns, and the warnings about matches.

mod convert;
mod warnings;

use self::convert::{PatternConverter, PatternUse};
pub use self::convert::{Refusal, case_pattern};
pub use self::warnings::{is_about_binding, is_irrefutable, warnings};
use super::tree::{ExnTag, Pat, TypedModule};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::pattern::compile;
use crate::pattern::graph::Graph;
use crate::pattern::hierarchy::Hierarchy;

/// How to run a first-match choice. A leaf's variables are `VarId`s.
pub struct Decided {
    pub graph: Graph,
    /// The tags that the graph's exception numbers stand for.
    pub tags: Vec<ExnTag>,
}

/// Chooses among rows of equally many patterns.
pub fn decide(
    module: &TypedModule,
    hierarchy: &Hierarchy,
    rows: &[&[Pat]],
    span: Span,
) -> Result<Decided, Diagnostic> {
    let mut converter = PatternConverter::new(module, PatternUse::Run);
    let graph = compile::first_match(&converter.rows(rows), hierarchy).map_err(|limit| {
        Diagnostic::error(Code::LimitExceeded, span, format!("one pattern of this match is {limit}"))
            .help("match some of its or-patterns in a `case` of their own")
    })?;
    Ok(Decided { graph, tags: converter.tags.into_iter().collect() })
}
