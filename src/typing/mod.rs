//! Inference, signatures, functors and interfaces.

pub mod declared;
pub mod matches;
pub mod tree;
use crate::pattern::identity::ModuleName;
use crate::syntax::{self, Namespace};
use std::sync::Arc;
use ustr::Ustr;
pub trait Imports {
    fn lookup(&self, n: Namespace, name: Ustr) -> Option<(ModuleName, Ustr)>;
    fn is_constructor(&self, name: Ustr) -> bool;
    fn interface(&self, m: ModuleName) -> Option<Arc<Interface>>;
    fn names(&self, n: Namespace) -> Vec<Ustr>;
}
#[derive(Default, serde::Serialize, serde::Deserialize)]
pub struct Interface;
impl Interface {
    pub fn exports(&self) -> Vec<syntax::Definition> {
        todo!()
    }
    pub fn describe(&self, _: &dyn Fn(ModuleName) -> Option<Arc<Interface>>) -> String {
        todo!()
    }
}
pub struct Options {
    pub opaque: bool,
    pub basis: bool,
}
pub struct Elaborated {
    pub module: tree::Module,
    pub declarations: declared::Declarations,
    pub interface: Interface,
    pub consulted: std::collections::BTreeSet<ModuleName>,
    pub diagnostics: Vec<crate::diagnostic::Diagnostic>,
}
pub fn elaborate(_: ModuleName, _: &[syntax::ast::Group], _: &dyn Imports, _: Options) -> Elaborated {
    todo!()
}
