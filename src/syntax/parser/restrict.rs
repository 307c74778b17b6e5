//! The syntactic restrictions (Definition, 2.9 and 3.5) that several rules share.

use ustr::UstrMap;

use super::Parser;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::Name;

impl Parser<'_> {
    /// `what` is the kind of name, such as "label".
    pub(super) fn distinct(&mut self, what: &str, names: impl IntoIterator<Item = Name>) {
        let mut names = names.into_iter().peekable();
        let Some(first) = names.next().filter(|_| names.peek().is_some()) else { return };
        let mut seen = UstrMap::default();
        seen.insert(first.text, first.span);
        for name in names {
            if let Some(earlier) = seen.insert(name.text, name.span) {
                let error = Diagnostic::error(
                    Code::DuplicateName,
                    name.span,
                    format!("the {what} `{name}` appears twice"),
                );
                self.report(error.also(earlier, "first here").help("rename or remove one of them"));
            }
        }
    }

    pub(super) fn rebindable_value(&mut self, name: Name) {
        if matches!(name.text.as_str(), "true" | "false" | "nil" | "::" | "ref")
            && !self.dialect.has_primitives()
        {
            self.complain(
                name.span,
                format!("`{name}` is built in, and cannot be declared again"),
                "choose another name",
            );
        }
    }

    pub(super) fn rebindable_constructor(&mut self, name: Name) {
        self.rebindable_value(name);
        if name.text == "it" {
            self.complain(name.span, "`it` cannot be a constructor", "choose another name");
        }
    }
}
