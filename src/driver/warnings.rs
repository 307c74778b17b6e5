//! The annotations of a .mlb file that silence the warnings about matches, or make errors of them.

use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::syntax::mlb::Annotation;

/// What each code is reported as, if at all. Later entries win.
pub struct WarningLevels(Vec<(Code, Option<Severity>)>);

impl WarningLevels {
    pub fn of(annotations: &[&Annotation]) -> Self {
        let level = |annotation: &&Annotation| {
            let code = match annotation.name.as_str() {
                "nonexhaustiveMatch" => Code::InexhaustiveMatch,
                "redundantMatch" => Code::RedundantMatch,
                _ => return None,
            };
            match annotation.arguments.first()?.as_str() {
                "ignore" => Some((code, None)),
                "warn" => Some((code, Some(Severity::Warning))),
                "error" => Some((code, Some(Severity::Error))),
                _ => None,
            }
        };
        Self(annotations.iter().filter_map(level).collect())
    }

    pub fn apply(&self, diagnostics: &mut Vec<Diagnostic>) {
        diagnostics.retain_mut(|diagnostic| {
            match self.0.iter().rfind(|(code, _)| *code == diagnostic.code) {
                Some((_, level)) => level.map(|severity| diagnostic.severity = severity).is_some(),
                None => true,
            }
        });
    }
}
