//! The identity of a source file, as positions record it.

use std::sync::LazyLock;

use serde::{Deserialize, Deserializer, Serialize};
use ustr::Ustr;

/// Tells a file from the others of a build and from those that the build's objects came from. It holds no folder,
/// since an object's bytes must not depend on where it is built; `Sources` hands ids out and knows their paths.
///
/// It is one interned word: the base name, then for all but the first of that name a slash and what sets it
/// apart. No base name holds a slash, so no path can pass for another's id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
pub struct FileId(Ustr);

/// No file. Every span of a stored functor has it, so it is interned only once.
impl Default for FileId {
    fn default() -> Self {
        static NONE: LazyLock<Ustr> = LazyLock::new(Ustr::default);
        Self(*NONE)
    }
}

impl<'de> Deserialize<'de> for FileId {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let id = <&str>::deserialize(deserializer)?;
        Ok(if id.is_empty() { Self::default() } else { Self(id.into()) })
    }
}

impl FileId {
    /// The file at `path`, which comes after `namesakes` others of its base name.
    pub fn new(path: &str, namesakes: u32) -> Self {
        let base = path.rsplit_once('/').map_or(path, |(_, base)| base);
        Self(if namesakes == 0 { base.into() } else { format!("{base}/{namesakes}").into() })
    }

    /// The file at `path` within the Basis Library.
    pub fn basis(path: &str) -> Self {
        Self(format!("<basis>{}/basis", path.replace('/', ":")).into())
    }

    /// The path that `basis` was given, for a file of the Basis Library.
    pub fn basis_path(self) -> Option<String> {
        Some(self.0.strip_suffix("/basis")?.strip_prefix("<basis>")?.replace(':', "/"))
    }

    pub fn is_basis(self) -> bool {
        self.0.ends_with("/basis")
    }

    /// What to call the file where its path is not known.
    pub fn base(self) -> &'static str {
        let id = self.0.as_str();
        id.split_once('/').map_or(id, |(base, _)| base)
    }
}
