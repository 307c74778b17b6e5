//! The parts of a module's types, each stored once, and substitution on them.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::types::Vagueness;
use super::{IrType, RecordForm, Sort, Symbol};
use crate::layout::Anatomy;

pub type IrTypes = SmallVec<[IrType; 4]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct TypeEntry {
    /// Of a datatype or a class.
    pub name: Option<Symbol>,
    parts: IrTypes,
}

#[derive(Clone, Debug, Default)]
pub struct TypeTable {
    entries: IndexSet<TypeEntry, FxBuildHasher>,
    variables: u32,
    /// How many fields the instances of a class have. It lists only classes that no sealed one is above, since
    /// a match may find its way among the others by elimination.
    pub class_widths: FxHashMap<Symbol, u32>,
    pub anatomies: BTreeMap<Symbol, Arc<Anatomy>>,
}

/// What some types have become, in a substitution or in another table.
#[derive(Default)]
pub struct TypeMap(FxHashMap<IrType, IrType>);

impl FromIterator<(IrType, IrType)> for TypeMap {
    fn from_iter<I: IntoIterator<Item = (IrType, IrType)>>(pairs: I) -> Self {
        Self(pairs.into_iter().collect())
    }
}

impl TypeMap {
    pub fn get(&self, ty: IrType) -> Option<IrType> {
        self.0.get(&ty).copied()
    }

    /// Whether it changes nothing.
    pub fn is_identity(&self) -> bool {
        self.0.iter().all(|(from, to)| from == to)
    }
}

impl TypeTable {
    pub fn variable(&mut self) -> IrType {
        self.variables += 1;
        IrType { sort: Sort::Variable, vagueness: Vagueness::Generic, width: 0, detail: self.variables }
    }

    /// The type with the outermost constructor of `head`, and with this name and these parts.
    pub fn compound(&mut self, head: IrType, name: Option<Symbol>, parts: IrTypes) -> IrType {
        let vagueness = parts.iter().map(|part| part.vagueness).max().unwrap_or(Vagueness::Exact);
        let detail = self.entries.insert_full(TypeEntry { name, parts }).0 as u32 + 1;
        IrType { vagueness, detail, ..head }
    }

    pub fn function(&mut self, argument: IrType, result: IrType) -> IrType {
        self.compound(IrType::some(Sort::Function, 0), None, IrTypes::from_slice(&[argument, result]))
    }

    fn entry(&self, ty: IrType) -> Option<&TypeEntry> {
        self.entries.get_index(position(ty)?)
    }

    pub fn name(&self, ty: IrType) -> Option<Symbol> {
        self.entry(ty)?.name
    }

    pub fn anatomy(&self, datatype: IrType) -> Option<Arc<Anatomy>> {
        self.anatomies.get(&self.name(datatype)?).cloned()
    }

    /// A record's fields, a function's argument and result, or the arguments of any other type.
    pub fn parts(&self, ty: IrType) -> &[IrType] {
        self.entry(ty).map_or(&[], |entry| &entry.parts)
    }

    pub fn part(&self, ty: IrType, index: usize) -> IrType {
        self.parts(ty).get(index).copied().unwrap_or(IrType::ANY)
    }

    /// How the values of a record type hold their fields.
    pub fn form(&self, record: IrType) -> RecordForm {
        let fields = self.parts(record);
        if record.sort == Sort::Tuple || fields.iter().any(|&it| it != IrType::REAL && !it.is_opaque()) {
            RecordForm::Uniform
        } else if fields.is_empty() || fields.iter().any(|field| field.is_opaque()) {
            RecordForm::Unknown
        } else {
            RecordForm::Flat
        }
    }

    /// Whether one value can have both types. Of large ones it looks at only a part.
    pub fn may_be_same(&self, a: IrType, b: IrType) -> bool {
        const MOST_PARTS: usize = 64;
        let mut pairs = vec![(a, b)];
        for next in 0..MOST_PARTS {
            let Some(&(a, b)) = pairs.get(next) else { break };
            let names = self.name(a).zip(self.name(b)).filter(|_| a.sort == Sort::Data);
            if !a.agrees_with(b) || names.is_some_and(|(a, b)| a != b) {
                return false;
            }
            if a != b {
                pairs.extend(self.parts(a).iter().copied().zip(self.parts(b).iter().copied()));
            }
        }
        true
    }

    /// The type arguments of a use: what `instance` has where `scheme` has a variable.
    pub fn arguments(&self, scheme: IrType, instance: IrType) -> TypeMap {
        let mut map = TypeMap::default();
        self.bind(scheme, instance, &mut map);
        map
    }

    /// Whether some arguments make `scheme` into `ty`.
    pub fn is_instance(&mut self, scheme: IrType, ty: IrType) -> bool {
        let mut arguments = self.arguments(scheme, ty);
        // The other entries take it on trust that they do.
        arguments.0.retain(|from, _| from.sort == Sort::Variable);
        self.substitute(scheme, &mut arguments, false) == ty
    }

    fn bind(&self, scheme: IrType, instance: IrType, map: &mut TypeMap) {
        if !scheme.is_generic() || instance.sort == Sort::Any || map.0.contains_key(&scheme) {
            return;
        }
        let (general, special) = (self.parts(scheme), self.parts(instance));
        let is_alike = scheme.sort == instance.sort && general.len() == special.len();
        if scheme.sort == Sort::Variable || (is_alike && self.name(scheme) == self.name(instance)) {
            map.0.insert(scheme, instance);
            general.iter().zip(special).for_each(|(&general, &special)| self.bind(general, special, map));
        }
    }

    /// Applies a substitution. In a copy of some code the other variables must be new ones, since each copy may
    /// give them another meaning.
    pub fn substitute(&mut self, ty: IrType, map: &mut TypeMap, is_copy: bool) -> IrType {
        if !ty.is_generic() {
            return ty;
        }
        if let Some(&known) = map.0.get(&ty) {
            return known;
        }
        let new = match self.entry(ty).cloned() {
            Some(TypeEntry { name, mut parts }) => {
                parts.iter_mut().for_each(|part| *part = self.substitute(*part, map, is_copy));
                self.compound(ty, name, parts)
            }
            None if is_copy => self.variable(),
            None => return ty,
        };
        map.0.insert(ty, new);
        new
    }

    /// Brings in a type from another table, whose entries `source` gives by position. Its variables become new ones.
    pub fn adopt<'s>(
        &mut self,
        ty: IrType,
        source: &impl Fn(usize) -> Option<&'s TypeEntry>,
        map: &mut TypeMap,
    ) -> IrType {
        if ty.detail == 0 {
            return ty;
        }
        if let Some(&known) = map.0.get(&ty) {
            return known;
        }
        let new = match position(ty).and_then(source) {
            Some(entry) => {
                let parts = entry.parts.iter().map(|&part| self.adopt(part, source, map)).collect();
                self.compound(ty, entry.name, parts)
            }
            None => self.variable(),
        };
        map.0.insert(ty, new);
        new
    }

    pub fn at(&self, position: usize) -> Option<&TypeEntry> {
        self.entries.get_index(position)
    }

    pub fn into_entries(self) -> Vec<TypeEntry> {
        self.entries.into_iter().collect()
    }
}

fn position(ty: IrType) -> Option<usize> {
    (ty.detail as usize).checked_sub(1).filter(|_| ty.sort != Sort::Variable)
}
