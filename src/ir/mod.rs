//! The one intermediate form, lowering into it, its checker and its printer.

mod build;
mod check;
mod decide;
mod integer;
mod lower;
mod op;
mod parts;
mod print;
mod term;
mod walk;

pub use build::Builder;
pub use check::{check, check_function};
pub use decide::{Outcomes, decide};
pub use lower::lower;
pub use op::*;
pub use parts::Parts;
pub use term::*;
pub use walk::{MAX_CURRIED, MAX_SPREAD};

pub use crate::pattern::identity::{ModuleName, Symbol};
pub use crate::pattern::layout::{RecordForm, Rep};
