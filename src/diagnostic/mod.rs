//! Sources, positions and messages. Errors are data here; only the renderers turn them into text.

mod code;
mod message;
mod span;

pub use code::Code;
pub use message::{Diagnostic, Label, Severity};
pub use span::{FileName, Pos, Span};
