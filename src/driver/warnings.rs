//! The annotations of a .mlb file that silence the warnings about matches, or make errors of them.

use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::syntax::mlb::Annotation;
use crate::typing::matches::is_about_binding;

/// Each annotation's name and argument, outermost first.
pub struct WarningLevels(Vec<(String, String)>);

impl WarningLevels {
    pub fn of(annotations: &[&Annotation]) -> Self {
        Self(
            annotations
                .iter()
                .map(|annotation| (annotation.name.clone(), annotation.arguments.join(" ")))
                .collect(),
        )
    }

    pub fn apply(&self, diagnostics: &mut Vec<Diagnostic>) {
        diagnostics.retain_mut(|diagnostic| {
            let level = match diagnostic.code {
                Code::InexhaustiveMatch if is_about_binding(diagnostic) => self.level("nonexhaustiveBind"),
                Code::InexhaustiveMatch => self.level("nonexhaustiveMatch"),
                Code::RedundantMatch => self.level("redundantMatch"),
                _ => None,
            };
            // Matches on exceptions are not told from the others, so none may be refused if those are exempt.
            let may_be_exempt = diagnostic.code == Code::InexhaustiveMatch
                && ["nonexhaustiveExnMatch", "nonexhaustiveExnBind"]
                    .iter()
                    .any(|name| self.level(name) == Some("ignore"));
            if level == Some("error") && !may_be_exempt {
                diagnostic.severity = Severity::Error;
            }
            level != Some("ignore")
        });
    }

    fn level(&self, annotation: &str) -> Option<&str> {
        self.0.iter().rfind(|(name, _)| name == annotation).map(|(_, level)| level.as_str())
    }
}
