//! Places in source files. A span holds lines and columns, so it stays meaningful in an object whose
//! source is gone.

use serde::{Deserialize, Serialize};

use super::FileId;

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Pos {
    pub line: u32,
    pub column: u32,
}

/// The text from `start` up to but not including `end`. The default span, on line 0, is no place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span {
    pub file: FileId,
    pub start: Pos,
    pub end: Pos,
}

impl Span {
    pub fn renumber(&mut self, new_line: impl Fn(FileId, u32) -> u32) {
        (self.start.line, self.end.line) =
            (new_line(self.file, self.start.line), new_line(self.file, self.end.line));
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}
