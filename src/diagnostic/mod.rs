//! Sources, positions and messages. Errors are data here; only the renderers turn them into text.

mod code;
mod file;
mod message;
mod render;
mod source;
mod span;
mod spelling;

pub use code::Code;
pub use file::FileId;
pub use message::{Caption, Diagnostic, Severity};
pub use render::{render_json, render_text};
pub use source::{Source, Sources, characters};
pub use span::{Pos, Span};
pub use spelling::nearest;

#[cfg(test)]
mod tests;
