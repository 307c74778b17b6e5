//! A module's interface: its top-level environment, with all that this refers to in tables of its own. Nothing in it
//! depends on how inference went, or on which line anything is.

mod describe;
mod export;
mod import;

use std::collections::BTreeSet;
use std::sync::Arc;

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use ustr::Ustr;

pub(super) use export::{Exporter, Laying};
pub(super) use import::{Importer, Loader};

use super::env::{Env, Functor, incomplete_key};
use super::store::Projection;
use super::types::{FamilyInfo, FieldRun, Ty, Tycon, TyconInfo};
use crate::diagnostic::FileId;
use crate::symbol::ModuleName;
use crate::syntax::DefinedName;

/// The numbers in its environments are positions in its tables.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Interface {
    top: Env,
    types: Vec<StoredType>,
    tycons: Vec<StoredTycon>,
    families: Vec<FamilyInfo>,
    field_runs: Vec<FieldRun>,
    envs: Vec<Stored<StoredEnv>>,
    functors: Vec<Stored<Functor>>,
    /// Each is an encoded `Body`, since most clients never expand it.
    bodies: Vec<Stored<Bytes>>,
}

/// Where a module's functors are. A span in a stored body has, for each line, a position in `lines` counted from 1.
/// So moving a functor, or editing its comments, changes only this.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FunctorLines {
    pub file: FileId,
    pub lines: Arc<[u32]>,
}

/// An interface, with what is stored beside it.
#[derive(Default)]
pub struct Exported {
    pub interface: Interface,
    pub lines: FunctorLines,
    /// The modules that it names.
    pub mentioned: BTreeSet<ModuleName>,
}

/// A position in a table of another module's interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Address {
    module: ModuleName,
    index: u32,
}

#[derive(Debug, Serialize, Deserialize)]
enum Stored<T> {
    Here(T),
    Elsewhere(Address),
}

#[derive(Debug, Serialize, Deserialize)]
enum StoredEnv {
    Plain(Env),
    Projected(Projection),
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
    Repeated(Address, TyconInfo),
}

impl Interface {
    /// The top-level names, in the order of declaration.
    pub fn exports(&self) -> Vec<DefinedName> {
        let bindings = self.top.bindings.iter().filter(|(key, _)| **key != incomplete_key());
        bindings
            .map(|(&(namespace, name), binding)| {
                let is_constructor = binding.as_value().is_some_and(|value| value.is_constructor());
                DefinedName { namespace, name, is_constructor }
            })
            .collect()
    }
}
