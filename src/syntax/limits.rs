//! The bounds on source text, which docs/source.md states. They keep every later stage's recursion within
//! its stack.

use crate::diagnostic::{Code, Diagnostic, Span};

/// Offsets and columns fit in 32 bits.
pub const FILE_BYTES: usize = 1 << 30;
/// Expressions, patterns, types or declarations inside one another.
pub const NESTING: u32 = 10_000;
/// Operators and applications on one path through a tree.
pub const CHAIN: u32 = 250_000;
/// Converting an integer constant takes quadratic time.
pub const DIGITS: usize = 100_000;
/// After this many errors the rest of a file is not read.
pub const ERRORS: usize = 100;

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(
        Code::LimitExceeded,
        span,
        format!("this is nested deeper than the limit of {NESTING} levels"),
    )
    .help("move an inner part into a declaration of its own")
}

pub fn too_long(span: Span) -> Diagnostic {
    let message = format!("this chain is longer than the limit of {CHAIN} operators and applications");
    Diagnostic::error(Code::LimitExceeded, span, message).help("split it over several declarations")
}
