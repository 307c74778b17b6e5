//! The one intermediate form, its checker and its printer.

mod build;
mod check;
mod op;
mod print;
mod term;
mod walk;

pub use build::Builder;
pub use check::{check, check_function};
pub use op::*;
pub use term::*;
pub use walk::{MAX_CURRIED, MAX_SPREAD};

pub use crate::layout::{RecordForm, Rep};
pub use crate::symbol::{ModuleName, RuntimeException, RuntimeSymbol, Symbol};
