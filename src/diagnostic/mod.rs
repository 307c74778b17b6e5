//! Sources, positions and messages. Errors are data here; only the renderers turn them into text.

mod code;
mod message;
mod render;
mod source;
mod span;
mod spelling;

pub use code::Code;
pub use message::{Diagnostic, Label, Severity};
pub use render::{render_json, render_text};
pub use source::{Source, Sources, characters};
pub use span::{FileName, Pos, Span};
pub use spelling::nearest;

#[cfg(test)]
mod tests;
