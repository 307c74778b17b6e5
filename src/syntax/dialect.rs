//! Which forms beyond Standard ML '97 a file may use.

use serde::{Deserialize, Serialize};

use super::mlb::Annotation;
use crate::diagnostic::{Code, Diagnostic, FileId, Span};

/// A Successor ML form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Feature {
    DoDeclarations,
    ExtendedNumbers,
    LineComments,
    OptionalBar,
    OptionalSemicolon,
    OrPatterns,
    RecordPuns,
    SignatureWithtype,
    VectorExpressions,
    VectorPatterns,
}

use Feature::*;

impl Feature {
    const ALL: [Feature; 10] = [
        DoDeclarations,
        ExtendedNumbers,
        LineComments,
        OptionalBar,
        OptionalSemicolon,
        OrPatterns,
        RecordPuns,
        SignatureWithtype,
        VectorExpressions,
        VectorPatterns,
    ];

    /// Its annotation, and what a message calls it.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            DoDeclarations => ("allowDoDecls", "a `do` declaration"),
            ExtendedNumbers => ("allowExtendedNumConsts", "a digit separator"),
            LineComments => ("allowLineComments", "a line comment"),
            OptionalBar => ("allowOptBar", "a leading `|`"),
            OptionalSemicolon => ("allowOptSemicolon", "a `;` after the last expression"),
            OrPatterns => ("allowOrPats", "an or-pattern"),
            RecordPuns => ("allowRecordPunExps", "a field without a value"),
            SignatureWithtype => ("allowSigWithtype", "`withtype` in a signature"),
            VectorExpressions => ("allowVectorExps", "a vector expression"),
            VectorPatterns => ("allowVectorPats", "a vector pattern"),
        }
    }

    /// The error for a use in a file that does not allow it.
    pub(super) fn refusal(self, span: Span) -> Diagnostic {
        let (annotation, what) = self.names();
        Diagnostic::error(Code::SyntaxError, span, format!("{what} is not part of Standard ML '97")).help(format!(
            "name the file `.eml`, or list it in a `.mlb` file inside `ann \"{annotation} true\" in .. end`"
        ))
    }
}

/// MLton's annotations that do not change how a file is read.
const OTHER_ANNOTATIONS: &[&str] = &[
    "allowFFI",
    "deadCode",
    "forceUsed",
    "nonexhaustiveBind",
    "nonexhaustiveExnBind",
    "nonexhaustiveExnMatch",
    "nonexhaustiveExnRaise",
    "nonexhaustiveMatch",
    "nonexhaustiveRaise",
    "redundantBind",
    "redundantMatch",
    "redundantRaise",
    "resolveScope",
    "sequenceNonUnit",
    "valrecConstr",
    "warnUnused",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Dialect {
    eml: bool,
    primitives: bool,
    /// A bit for each `Feature`.
    features: u16,
}

impl Dialect {
    pub fn of(file: FileId) -> Self {
        let eml =
            file.base().rsplit_once('.').is_some_and(|(_, extension)| extension.eq_ignore_ascii_case("eml"));
        let mut dialect = Self { eml, primitives: false, features: 0 };
        dialect.set(&Feature::ALL, eml);
        dialect
    }

    /// The dialect of the Basis, which may use `_prim` and specify the constructors of `bool` and `list`.
    pub fn with_primitives(self) -> Self {
        Self { primitives: true, ..self }
    }

    pub fn is_eml(self) -> bool {
        self.eml
    }

    pub(super) fn has_primitives(self) -> bool {
        self.primitives
    }

    pub(super) fn allows(self, feature: Feature) -> bool {
        self.features & (1 << feature as u16) != 0
    }

    /// Applies an annotation of a `.mlb` file. One that means nothing here gives a warning.
    pub fn annotate(&mut self, annotation: &Annotation) -> Option<Diagnostic> {
        let Annotation { name, arguments, span } = annotation;
        let named = Feature::ALL.iter().find(|feature| feature.names().0 == name);
        let features: &[Feature] = match (name.as_str(), named) {
            (_, Some(feature)) => std::slice::from_ref(feature),
            ("allowSuccessorML", _) => &Feature::ALL,
            ("allowVectorExpsAndPats", _) => &[VectorExpressions, VectorPatterns],
            ("allowExtendedConsts", _) => &[ExtendedNumbers],
            // UTF-8 in strings is always allowed.
            ("allowExtendedTextConsts", _) => &[],
            // A prefix addresses one particular compiler.
            (name, _) if OTHER_ANNOTATIONS.contains(&name) || name.contains(':') => return None,
            _ => {
                let message = format!("the annotation `{name}` is unknown, and is ignored");
                return Some(Diagnostic::warning(Code::UnknownAnnotation, *span, message));
            }
        };
        match arguments.join(" ").as_str() {
            "" | "true" => self.set(features, true),
            "false" => self.set(features, false),
            other => {
                let message = format!("`{name}` does not take `{other}`, and is ignored");
                let warning = Diagnostic::warning(Code::UnknownAnnotation, *span, message);
                return Some(warning.help(format!("write \"{name} true\" or \"{name} false\"")));
            }
        }
        None
    }

    fn set(&mut self, features: &[Feature], allowed: bool) {
        let mask = features.iter().fold(0, |mask, &feature| mask | 1 << feature as u16);
        self.features = if allowed { self.features | mask } else { self.features & !mask };
    }
}
