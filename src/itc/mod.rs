//! Implementation-side typechecking: the rules that let each module be checked alone and still guarantee that
//! every call finds exactly one most specific case.

pub mod fragment;

use rustc_hash::FxHashMap;

pub use self::fragment::Fragment;
use crate::diagnostic::Diagnostic;
use crate::pattern::hierarchy::Hierarchy;
use crate::pattern::identity::CaseId;
use crate::typing::declared::Declarations;
use crate::typing::tree;

pub struct Checked {
    /// Usable by clients even if there are errors.
    pub fragment: Fragment,
    /// For each case that says `resend`, the case that it runs.
    pub resends: FxHashMap<CaseId, CaseId>,
    /// The classes that the module knows.
    pub hierarchy: Hierarchy,
    /// The errors, and the warnings about matches.
    pub diagnostics: Vec<Diagnostic>,
}

/// Checks a well-typed module. `visible` are the fragments of the modules that it refers to, transitively.
pub fn check(_module: &tree::Module, _declared: &Declarations, _visible: &[&Fragment]) -> Checked {
    todo!()
}
