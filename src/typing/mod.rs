//! Inference, signatures, functors and interfaces.

mod builtin;
pub mod declared;
mod division;
mod draft;
mod elab;
mod env;
mod expand;
mod finish;
mod interface;
mod layouts;
pub mod matches;
mod realise;
mod rename;
mod store;
mod substitute;
mod symbols;
mod translate;
pub mod tree;
mod types;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use ustr::Ustr;

pub use division::Division;
pub use interface::{Exported, FunctorLines, Interface};

use crate::diagnostic::Diagnostic;
use crate::symbol::ModuleName;
use crate::syntax::{Namespace, ast};

/// The top-level names that a module can see. The built-in ones lie behind them.
pub trait Imports {
    /// The module that a name comes from, and what that module calls it.
    fn lookup(&self, namespace: Namespace, name: Ustr) -> Option<(ModuleName, Ustr)>;
    /// Asked of every bare name in a pattern, so it should not need an interface.
    fn is_constructor(&self, name: Ustr) -> bool;
    /// Also asked for the modules whose structures, signatures and functors an interface passes on.
    fn interface(&self, module: ModuleName) -> Option<(Arc<Interface>, FunctorLines)>;
    /// Whether all those modules are free of type errors.
    fn are_well_typed(&self) -> bool;
    /// For suggestions.
    fn names(&self, namespace: Namespace) -> Vec<Ustr>;
}

#[derive(Clone, Copy, Debug)]
pub struct TypingOptions {
    /// The interface says nothing that another implementation of the same signatures could change.
    pub opaque: bool,
    /// The structure `Builtin` is in scope.
    pub basis: bool,
}

/// After errors the tree is of no use, but clients can still be checked against the interface.
pub struct Elaborated {
    /// It may have no errors of its own, if they all follow from ones that were reported earlier.
    pub failed: bool,
    pub module: tree::TypedModule,
    pub declarations: declared::Declarations,
    pub exported: Exported,
    /// The modules whose interfaces were read.
    pub consulted: BTreeSet<ModuleName>,
    /// The modules whose functors it has applied, with the lines that those were on.
    pub applied: BTreeMap<ModuleName, FunctorLines>,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn elaborate(
    name: ModuleName,
    groups: &[ast::DecGroup],
    imports: &dyn Imports,
    options: TypingOptions,
) -> Elaborated {
    let load = |module| imports.interface(module);
    let attempt = |subtyping, preloaded: &[env::EnvKey]| {
        let mut elaborator = elab::Elaborator::new(imports, &load, options, subtyping);
        preloaded.iter().for_each(|&(namespace, name)| drop(elaborator.find(namespace, name)));
        elaborator.groups(groups);
        elaborator
    };
    // A module that meets no class is plain Standard ML, and is inferred by unification alone.
    let mut elaborator = attempt(false, &[]);
    if elaborator.needs_subtyping() {
        elaborator = attempt(true, &[]);
    }
    if let Some(names) = elaborator.names_to_preload() {
        elaborator = attempt(true, &names);
    }
    let inferred = elaborator.into_inferred();
    finish::finish(name, inferred, options, imports.are_well_typed())
}
