//! From the typed tree to the IR.

use super::Module;
use crate::pattern::identity::CaseId;
use crate::typing::tree;

pub fn lower(_module: &tree::Module, _resend_target: &dyn Fn(CaseId) -> Option<CaseId>) -> Module {
    todo!()
}
