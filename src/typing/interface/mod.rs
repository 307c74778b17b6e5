//! A module's interface: its top-level environment, with all that this refers to in tables of its own. It
//! holds no positions outside functor bodies, and nothing in it depends on how inference went.

mod describe;
mod export;
mod import;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use ustr::Ustr;

pub(super) use export::Exporter;
pub(super) use import::Importer;

use super::env::{Env, Functor, incomplete_key};
use super::types::{Ty, Tycon, TyconInfo};
use crate::layout::ConInfo;
use crate::symbol::ModuleName;
use crate::syntax::Definition;

/// The numbers in its environments are positions in its tables.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Interface {
    top: Env,
    types: Vec<StoredType>,
    tycons: Vec<StoredTycon>,
    families: Vec<Arc<[ConInfo]>>,
    envs: Vec<Stored<Env>>,
    functors: Vec<Stored<Functor>>,
}

/// A position in a table of another module's interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Origin {
    module: ModuleName,
    index: u32,
}

#[derive(Debug, Serialize, Deserialize)]
enum Stored<T> {
    Here(T),
    Elsewhere(Origin),
}

#[derive(Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum StoredType {
    Param { index: u32, equality: bool },
    Named(Tycon, Vec<Ty>),
    Record(Vec<(Ustr, Ty)>),
    Arrow(Ty, Ty),
    Error,
}

#[derive(Debug, Serialize, Deserialize)]
enum StoredTycon {
    Builtin(Tycon),
    Own(TyconInfo),
    /// Repeating what its own module says of it saves a client from reading that interface too.
    Foreign(Origin, TyconInfo),
}

impl Interface {
    /// The top-level names, in the order of declaration.
    pub fn exports(&self) -> Vec<Definition> {
        let bindings = self.top.bindings.iter().filter(|(key, _)| **key != incomplete_key());
        bindings
            .map(|(&(namespace, name), binding)| {
                let is_constructor = binding.as_value().is_some_and(|value| value.is_constructor());
                Definition { namespace, name, is_constructor }
            })
            .collect()
    }
}
