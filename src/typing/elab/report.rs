//! Recording errors and warnings, and leaving out those that follow from others.

use super::Elaborator;
use crate::diagnostic::{Code, Diagnostic, Label, Span};
use crate::syntax::Namespace;

/// The most errors shown for one module.
pub const ERROR_LIMIT: usize = 100;

impl Elaborator<'_> {
    /// A fault in a functor's body that only an application shows is reported at the application.
    pub(super) fn report(&mut self, mut diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.is_error());
        // Types that outgrew their limit clash for no reason of their own.
        if self.store.types.exhausted && diagnostic.code != Code::LimitExceeded {
            return;
        }
        let Span { file, start, .. } = diagnostic.primary.span;
        if self.misread_line.is_some_and(|word| word.file == file && word.start.line == start.line) {
            return;
        }
        if diagnostic.is_error()
            && self.diagnostics.len() >= ERROR_LIMIT
            && self.diagnostics.iter().any(Diagnostic::is_error)
        {
            return;
        }
        if let Some((&outermost, inner)) = self.applications.split_first() {
            if !diagnostic.is_error() {
                return;
            }
            let application = Label { span: outermost, text: "in this functor application".into() };
            let mut body = std::mem::replace(&mut *diagnostic.primary, application);
            if body.text.is_empty() {
                body.text = "in the functor's body".into();
            }
            diagnostic.secondary.insert(0, body);
            if let Some(&innermost) = inner.last() {
                diagnostic = diagnostic.also(innermost, "by way of this application");
            }
        }
        self.diagnostics.push(diagnostic);
    }

    pub(super) fn error(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(code, span, message));
    }

    pub(super) fn halt(&mut self, span: Span, message: String) {
        if !std::mem::replace(&mut self.halted, true) {
            self.error(Code::LimitExceeded, span, message);
        }
    }

    pub(super) fn duplicate(&mut self, message: String, again: Span, first: Span) {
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
