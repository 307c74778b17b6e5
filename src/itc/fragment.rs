//! A module's dispatch fragment: its classes, functions and cases, for clients' checks and for the link step.

use std::fmt;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use crate::pattern::hierarchy::{Class, ClassKind, Seal};
use crate::pattern::identity::{CaseId, ClassId, FunctionId, ModuleName, Symbol};
use crate::pattern::layout::Passing;
use crate::pattern::term::Pattern;
use crate::typing::declared::Origin;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Fragment {
    pub module: ModuleName,
    /// All that a client's check may depend on, so it belongs in the interface's fingerprint. It is sorted,
    /// and has no positions and nothing that a signature hid.
    pub public: Facts,
    /// Everything as it really is, in source order, for the link step.
    pub complete: Facts,
    /// Where each class, function and case was written. Only messages use it.
    pub origins: IndexMap<Symbol, Origin>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Facts {
    pub classes: Vec<Class>,
    pub functions: Vec<Function>,
    pub cases: Vec<Case>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Function {
    pub id: FunctionId,
    /// Its long name from the top level.
    pub path: Ustr,
    pub relaxed: bool,
    pub passing: Passing,
    /// The labels of the argument, if it is a record.
    pub labels: Option<Arc<[Ustr]>>,
    pub owner: Option<Owner>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Owner {
    pub class: ClassId,
    /// The records that lead to it from the argument: the labels of each, and which field to take.
    pub position: Vec<(Arc<[Ustr]>, u32)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Case {
    pub id: CaseId,
    pub function: FunctionId,
    pub relaxed: bool,
    pub pattern: Pattern,
    /// The function and the pattern as source text, with long names.
    pub header: String,
}

impl fmt::Display for Fragment {
    fn fmt(&self, _f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let _ = (ClassKind::Abstract, Seal::Open);
        todo!()
    }
}
