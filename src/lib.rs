//! The Extensible ML compiler. Each module uses only those declared above it.

mod diagnostic;

mod syntax;

mod symbol;

mod layout;

mod primitive;

mod pattern;

mod typing;

mod itc;

mod ir;

mod lower;

mod opt;

mod codegen;

mod artifact;

mod link;

mod driver;

mod cli;

pub use cli::main;
