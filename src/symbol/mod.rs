//! Names that mean the same thing in every object of a program.

mod runtime;

use std::fmt;

use serde::{Deserialize, Serialize};
use ustr::Ustr;

pub use runtime::{ProgramSymbol, RuntimeException, RuntimeSymbol};

/// A module's name, unique within a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ModuleName(pub Ustr);

impl ModuleName {
    /// The owner of what the compiler and the runtime define themselves.
    pub fn builtin() -> Self {
        Self::default()
    }
}

impl fmt::Display for ModuleName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Something that a module defines, under a name unique within it. Names come from source paths, not from
/// counters, so editing one declaration does not rename the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Symbol {
    pub module: ModuleName,
    pub name: Ustr,
}

impl Symbol {
    pub fn new(module: ModuleName, name: &str) -> Self {
        Self { module, name: Ustr::from(name) }
    }

    /// A symbol of the runtime or of C, which keeps its name in the object file.
    pub fn foreign(name: &str) -> Self {
        Self::new(ModuleName::builtin(), name)
    }

    /// A symbol that belongs to this one. No source name mixes letters and `$`, so it cannot clash.
    pub fn derived(self, role: &str) -> Self {
        Self::new(self.module, &format!("{}'{role}$", self.name))
    }
}

/// The name in the object file.
impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.module == ModuleName::builtin() {
            return f.write_str(&self.name);
        }
        // Linkers read `@` as the start of a symbol version.
        write!(f, "{}.{}", self.module.0.replace('@', "(at)"), self.name.replace('@', "(at)"))
    }
}
