//! Classes, extensible functions and cases.

mod case;
mod case_spec;
mod class;
mod extensible;
mod initialisers;
mod supertypes;

use crate::diagnostic::Diagnostic;
use crate::typing::env::FunctionIdentity;

#[derive(Default)]
pub struct Classes {
    case: Option<case::EnclosingCase>,
    shadowings: Vec<(FunctionIdentity, Diagnostic)>,
}

impl Classes {
    /// The warnings about `fun`s that hide extensible functions.
    pub fn into_shadowings(self) -> Vec<(FunctionIdentity, Diagnostic)> {
        self.shadowings
    }
}
