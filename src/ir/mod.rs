//! The one intermediate form, lowering into it, its checker and its printer.

mod op;
mod term;

pub use op::*;
pub use term::*;

pub use crate::pattern::identity::{ModuleName, Symbol};
pub use crate::pattern::layout::Rep;
