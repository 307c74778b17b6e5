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
pub use module::{Module, Parsed, parse};
pub use names::{Definition, Mention, Names, Namespace, Need};

#[cfg(test)]
mod tests;
