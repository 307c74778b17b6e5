//! Places in source files. A span holds lines and columns, so it stays meaningful in an object whose
//! source is gone.

use serde::{Deserialize, Serialize, Serializer};
use ustr::Ustr;

/// A source file's path as the user gave it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Deserialize)]
pub struct FileName(pub Ustr);

impl FileName {
    pub fn new(path: &str) -> Self {
        Self(Ustr::from(path))
    }

    /// A file of the Basis Library. The mark is in the last component, so a functor body in an object keeps it.
    pub fn basis(path: &str) -> Self {
        Self::new(&format!("<basis>{}", path.replace('/', ":")))
    }

    /// The path that `basis` was given, for a file of the Basis Library.
    pub fn basis_path(self) -> Option<String> {
        self.0.strip_prefix("<basis>").map(|path| path.replace(':', "/"))
    }

    pub fn is_basis(self) -> bool {
        self.0.starts_with("<basis>")
    }

    /// The last component, which is all that an object records: its bytes must not depend on where it is built.
    pub fn base(self) -> &'static str {
        let path = self.0.as_str();
        path.rsplit_once('/').map_or(path, |(_, base)| base)
    }
}

impl Serialize for FileName {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.base())
    }
}

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Pos {
    pub line: u32,
    pub column: u32,
}

/// The text from `start` up to but not including `end`. The default span, on line 0, is no place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span {
    pub file: FileName,
    pub start: Pos,
    pub end: Pos,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}
