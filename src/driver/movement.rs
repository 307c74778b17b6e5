//! Brings a cached module up to date after edits that have changed only the numbers of lines: its own, or those of
//! the functors that it applies.

use std::collections::BTreeMap;
use std::sync::Arc;

use bytes::Bytes;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::imports::ModuleImports;
use super::parts::{Shelf, object_of};
use super::session::Session;
use crate::artifact::{Object, encode};
use crate::codegen::Assembly;
use crate::diagnostic::{Diagnostic, FileId, Span};
use crate::ir::Portable;
use crate::symbol::ModuleName;
use crate::typing::FunctorLines;

/// What the cache keeps beside a module's own object.
#[derive(Serialize, Deserialize)]
pub struct Provenance {
    /// The modules whose functors it applies, with the lines that those were on.
    pub applied: BTreeMap<ModuleName, FunctorLines>,
    pub parts: Vec<Shelf>,
}

pub struct Movement {
    /// Both hold the module's text.
    from: Span,
    to: Span,
    /// The lines of functors that have moved.
    applied: FxHashMap<(FileId, u32), u32>,
    /// The files in which anything has.
    files: FxHashSet<FileId>,
}

impl Movement {
    /// `applied` says where the functors were. There is none if one has gone to another file.
    pub fn new(
        from: Span,
        to: Span,
        applied: &BTreeMap<ModuleName, FunctorLines>,
        imports: &ModuleImports,
    ) -> Option<Self> {
        let mut moved = FxHashMap::default();
        for (&module, old) in applied {
            let new = &imports.metadata(module)?.manifest.functor_lines;
            if new.file != old.file {
                return None;
            }
            let pairs = old.lines.iter().zip(new.lines.iter()).filter(|(old, new)| old != new);
            moved.extend(pairs.map(|(&line, &to)| ((old.file, line), to)));
        }
        let own = (from.start.line != to.start.line).then_some(from.file);
        let files = moved.keys().map(|&(file, _)| file).chain(own).collect();
        Some(Self { from, to, applied: moved, files })
    }

    pub fn is_nil(&self) -> bool {
        self.files.is_empty()
    }

    /// The very bytes that compiling would give.
    pub fn object(&self, old: Object, assembly: &[u8]) -> Option<Object> {
        let mut assembly: Assembly = postcard::from_bytes(assembly).ok()?;
        assembly.renumber(|file, line| self.line(file, line));
        let renumbered = |mut code: Portable| {
            code.renumber(|file, line| self.line(file, line));
            encode(&code).into()
        };
        let carried = old.code().map(renumbered).unwrap_or_default();
        let metadata = Arc::into_inner(old.metadata)?.moved(|file, line| self.line(file, line));
        Some(Object::new(metadata.into(), old.linkage, assembly.into_object(), carried))
    }

    /// A part's object, which is made again only if it has code from a file where lines have moved.
    pub fn part(&self, shelf: &Shelf, session: &Session) -> Option<Bytes> {
        if !shelf.files.iter().any(|file| self.files.contains(file)) {
            return shelf.object(session);
        }
        let mut assembly = shelf.assembly(session)?;
        assembly.renumber(|file, line| self.line(file, line));
        Some(object_of(assembly))
    }

    pub fn diagnostic(&self, diagnostic: &mut Diagnostic) {
        let labels = std::iter::once(&mut *diagnostic.primary).chain(&mut diagnostic.secondary);
        labels.for_each(|label| label.span.renumber(|file, line| self.line(file, line)));
    }

    fn line(&self, file: FileId, line: u32) -> u32 {
        let Span { file: own, start, end } = self.from;
        if file == own && (start.line..=end.line).contains(&line) {
            return line - start.line + self.to.start.line;
        }
        self.applied.get(&(file, line)).copied().unwrap_or(line)
    }
}
