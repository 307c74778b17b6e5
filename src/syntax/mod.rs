//! From source text to modules of syntax trees, and from `.mlb` text to basis declarations.

pub mod ast;
mod dialect;
mod fixity;
mod lexer;
mod limits;
pub mod mlb;
mod module;
mod names;
mod parser;
mod token;

pub use dialect::Dialect;
pub use fixity::Fixities;
pub use module::{Parsed, ParsedModule, parse};
pub use names::{DefinedName, Names, Namespace, Need, UsedName};

#[cfg(test)]
mod tests;
