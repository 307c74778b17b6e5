//! A module as lowering leaves it, in the form that an object carries for `--whole-program`.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{CExport, Data, Global, Item, Loc, Module, ModuleName, Symbol, TypeEntry, TypeMap};
use crate::diagnostic::FileId;
use crate::layout::Anatomy;

/// It borrows from the module while it is being written.
#[derive(Serialize, Deserialize)]
pub struct Portable<'m> {
    name: ModuleName,
    files: Vec<FileId>,
    is_permanent: bool,
    types: Vec<Cow<'m, TypeEntry>>,
    class_widths: BTreeMap<Symbol, u32>,
    anatomies: BTreeMap<Symbol, Arc<Anatomy>>,
    globals: Cow<'m, [Global]>,
    data: Cow<'m, [Data]>,
    items: Cow<'m, [Item]>,
    exports: Cow<'m, [CExport]>,
}

impl<'m> Portable<'m> {
    pub fn of(module: &'m Module) -> Self {
        let types = &module.types;
        Self {
            name: module.name,
            files: module.files.clone(),
            is_permanent: module.is_permanent,
            types: (0..).map_while(|position| types.at(position)).map(Cow::Borrowed).collect(),
            class_widths: types.class_widths.iter().map(|(&class, &width)| (class, width)).collect(),
            anatomies: types.anatomies.clone(),
            globals: Cow::Borrowed(&module.globals),
            data: Cow::Borrowed(&module.data),
            items: Cow::Borrowed(&module.items),
            exports: Cow::Borrowed(&module.exports),
        }
    }

    /// Gives each line of each file a new number.
    pub fn renumber(&mut self, new_line: impl Fn(FileId, u32) -> u32) {
        let files = self.files.clone();
        self.move_locations(|loc| loc.line = new_line(files[loc.file as usize], loc.line));
    }

    fn move_locations(&mut self, change: impl Fn(&mut Loc)) {
        for definition in self.items.to_mut().iter_mut().flat_map(Item::definitions_mut) {
            definition.function.for_each_location(&mut |loc| {
                if loc.line != 0 {
                    change(loc)
                }
            });
        }
    }
}

impl Module {
    /// Adds a module's code after all that is here. Only what the dispatchers and C may call stays exported.
    pub fn absorb(&mut self, mut other: Portable) {
        let first_file = self.files.len() as u32;
        other.move_locations(|loc| loc.file += first_file);
        let (entries, mut map) = (&other.types, TypeMap::default());
        for definition in other.items.to_mut().iter_mut().flat_map(Item::definitions_mut) {
            definition
                .function
                .map_types(&mut |ty| self.types.adopt(ty, &|at| entries.get(at).map(|it| &**it), &mut map));
        }
        self.merged.push((other.name, other.is_permanent));
        self.files.append(&mut other.files);
        self.types.class_widths.extend(other.class_widths);
        self.types.anatomies.append(&mut other.anatomies);
        self.globals.extend(other.globals.iter().map(|&global| Global { exported: false, ..global }));
        self.data.append(other.data.to_mut());
        self.items.append(other.items.to_mut());
        self.exports.append(other.exports.to_mut());
    }
}
