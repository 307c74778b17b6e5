//! The one intermediate form, its types, its checker and its printer.

mod build;
mod check;
mod element;
mod op;
mod portable;
mod print;
mod term;
mod type_table;
mod types;
mod walk;

pub use build::Builder;
pub use check::{check, check_definitions, check_function};
pub use element::Element;
pub use op::*;
pub use portable::Portable;
pub use print::IrPrinter;
pub use term::*;
pub use type_table::{TypeEntry, TypeMap, TypeTable};
pub use types::{IrType, Sort};
pub use walk::{MAX_CURRIED, MAX_SPREAD};

pub use crate::layout::{RecordForm, Rep};
pub use crate::symbol::{ModuleName, RuntimeException, RuntimeSymbol, Symbol};
