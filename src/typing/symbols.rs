//! Giving what a module defines symbols that are unique within it.

use rustc_hash::FxHashMap;

use crate::symbol::{ModuleName, Symbol};

pub struct SymbolSupply {
    module: ModuleName,
    /// How often each name has been asked for.
    taken: FxHashMap<String, u32>,
}

impl SymbolSupply {
    pub fn new(module: ModuleName) -> Self {
        Self { module, taken: FxHashMap::default() }
    }

    pub fn module(&self) -> ModuleName {
        self.module
    }

    /// The symbol for a long name. Only a second use of the same name gets a number.
    pub fn allocate(&mut self, path: &str) -> Symbol {
        // A symbol already starts with the module's name, which is often that of its one structure.
        let own = self.module.0.rsplit('/').next().unwrap_or_default();
        let name = path.strip_prefix(own).and_then(|rest| rest.strip_prefix('.')).unwrap_or(path);
        let count = self.taken.entry(name.to_owned()).or_default();
        *count += 1;
        match count {
            1 => Symbol::new(self.module, name),
            _ => Symbol::new(self.module, &format!("{name}${count}")),
        }
    }
}

/// The long name of `name` within the structure `scope`.
pub fn qualify(scope: &str, name: &str) -> String {
    if scope.is_empty() { name.to_owned() } else { format!("{scope}.{name}") }
}
