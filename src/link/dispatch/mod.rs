//! Merges the fragments of a whole program: numbers its classes, proves what `relaxed` left open, and builds
//! each function's dispatcher.

use serde::{Deserialize, Serialize};

use crate::diagnostic::Diagnostic;
use crate::ir;
use crate::itc::Fragment;

pub struct Merged {
    /// The class numbers, the dispatchers and `eml_program`.
    pub module: ir::Module,
    pub summary: Summary,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Summary {}

impl Summary {
    pub fn text(&self) -> String {
        todo!()
    }

    pub fn dot(&self) -> String {
        todo!()
    }
}

/// The errors that `merge` would report.
pub fn check(_program: &[&Fragment]) -> Vec<Diagnostic> {
    todo!()
}

/// `program` has the fragment of every module, in the order they are initialised.
pub fn merge(_program: &[&Fragment]) -> Result<Merged, Vec<Diagnostic>> {
    todo!()
}
