//! Brings a cached module up to date after edits that have changed only the numbers of lines: its own, or those of
//! the functors that it applies.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::imports::Imports;
use crate::artifact::Object;
use crate::codegen::Assembly;
use crate::diagnostic::{Diagnostic, FileId, Span};
use crate::symbol::ModuleName;
use crate::typing::FunctorLines;

pub struct Movement {
    /// Both hold the module's text.
    from: Span,
    to: Span,
    /// The lines of functors that have moved.
    applied: FxHashMap<(FileId, u32), u32>,
}

impl Movement {
    /// `applied` says where the functors were. There is none if one has gone to another file.
    pub fn new(
        from: Span,
        to: Span,
        applied: &BTreeMap<ModuleName, FunctorLines>,
        imports: &Imports,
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
        Some(Self { from, to, applied: moved })
    }

    pub fn is_nil(&self) -> bool {
        self.from.start.line == self.to.start.line && self.applied.is_empty()
    }

    /// The very bytes that compiling would give.
    pub fn object(&self, old: Object, assembly: &[u8]) -> Option<Object> {
        let mut assembly: Assembly = postcard::from_bytes(assembly).ok()?;
        assembly.renumber(|file, line| self.line(file, line));
        let metadata = Arc::into_inner(old.metadata)?.moved(|file, line| self.line(file, line));
        Some(Object::new(metadata.into(), old.linkage, assembly.into_object()))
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
