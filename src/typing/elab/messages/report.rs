//! Recording errors and warnings, and leaving out those that follow from others.

use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::Namespace;
use crate::typing::elab::Elaborator;

/// The most errors shown for one module.
pub const ERROR_LIMIT: usize = 100;

impl Elaborator<'_> {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.messages.errors += usize::from(diagnostic.is_error());
        // Types that outgrew their limit clash for no reason of their own.
        if self.store.types.exhausted && diagnostic.code != Code::LimitExceeded {
            return;
        }
        let Span { file, start, .. } = diagnostic.primary.span;
        if self.messages.misread_line.is_some_and(|word| word.file == file && word.start.line == start.line) {
            return;
        }
        if diagnostic.is_error()
            && self.messages.diagnostics.len() >= ERROR_LIMIT
            && self.messages.diagnostics.iter().any(Diagnostic::is_error)
        {
            return;
        }
        self.messages.diagnostics.push(diagnostic);
    }

    pub fn error(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(code, span, message));
    }

    pub fn halt(&mut self, span: Span, message: String) {
        if !std::mem::replace(&mut self.messages.halted, true) {
            self.error(Code::LimitExceeded, span, message);
        }
    }

    pub fn duplicate(&mut self, message: String, again: Span, first: Span) {
        self.report(Diagnostic::error(Code::DuplicateName, again, message).also(first, "first here"));
    }
}

pub fn noun(namespace: Namespace) -> &'static str {
    match namespace {
        Namespace::Value => "value",
        Namespace::Type => "type",
        Namespace::Structure => "structure",
        Namespace::Signature => "signature",
        Namespace::Functor => "functor",
    }
}

/// Names in backquotes, with commas between them.
pub fn quoted(names: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    names.into_iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}
