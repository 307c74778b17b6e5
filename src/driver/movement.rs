//! Brings a cached module up to date after an edit above it has changed only the numbers of its lines.

use std::sync::Arc;

use crate::artifact::Object;
use crate::codegen::Assembly;
use crate::diagnostic::{Diagnostic, FileId, Span};
use crate::syntax::Namespace;

pub struct Movement {
    from: Span,
    to: Span,
}

impl Movement {
    /// Both spans hold the same text.
    pub fn between(from: Span, to: Span) -> Option<Self> {
        (from.start.line != to.start.line).then_some(Self { from, to })
    }

    /// The very bytes that compiling would give. There are none for a module that exports a functor, since the
    /// positions in its body are part of the interface.
    pub fn object(&self, old: Object, assembly: &[u8]) -> Option<Object> {
        if old.manifest().exports.iter().any(|export| export.namespace == Namespace::Functor) {
            return None;
        }
        let mut assembly: Assembly = postcard::from_bytes(assembly).ok()?;
        assembly.renumber(|file, line| self.line(file, line));
        let metadata = Arc::into_inner(old.metadata)?.moved(|span| self.span(span));
        Some(Object::new(metadata.into(), old.linkage, assembly.into_object()))
    }

    pub fn diagnostic(&self, diagnostic: &mut Diagnostic) {
        let labels = std::iter::once(&mut *diagnostic.primary).chain(&mut diagnostic.secondary);
        labels.for_each(|label| self.span(&mut label.span));
    }

    fn span(&self, span: &mut Span) {
        for position in [&mut span.start, &mut span.end] {
            position.line = self.line(span.file, position.line);
        }
    }

    /// Lines outside the module, such as those of a functor that it applies, stay.
    fn line(&self, file: FileId, line: u32) -> u32 {
        let Span { file: own, start, end } = self.from;
        let is_inside = file == own && (start.line..=end.line).contains(&line);
        if is_inside { line - start.line + self.to.start.line } else { line }
    }
}
