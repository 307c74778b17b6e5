//! The names of errors and warnings. Each has a page in docs/errors, which `emlc explain` prints.

use serde::{Deserialize, Serialize};

macro_rules! codes {
    ($($variant:ident $name:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Code {
            $($variant,)*
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    // Reading source
    InvalidToken "invalid-token"
    SyntaxError "syntax-error"
    LimitExceeded "limit-exceeded"
    DuplicateName "duplicate-name"
    UnknownAnnotation "unknown-annotation"

    // Types
    UnboundName "unbound-name"
    TypeMismatch "type-mismatch"
    SignatureMismatch "signature-mismatch"
    AbstractClass "abstract-class"
    AnnotationNeeded "annotation-needed"
    InvalidClass "invalid-class"
    InvalidPattern "invalid-pattern"
    InvalidSignature "invalid-signature"
    InvalidType "invalid-type"
    LiteralOutOfRange "literal-out-of-range"
    NotExtensible "not-extensible"
    ShadowedFunction "shadowed-function"
    UnsupportedForeignType "unsupported-foreign-type"

    // Matches
    InexhaustiveMatch "inexhaustive-match"
    RedundantMatch "redundant-match"

    // The modular rules
    SealedClass "sealed-class"
    RefusedPattern "refused-pattern"
    ForeignCase "foreign-case"
    DuplicateCase "duplicate-case"
    AmbiguousCases "ambiguous-cases"
    MissingCase "missing-case"
    MissingDefault "missing-default"
    NoResendTarget "no-resend-target"
    UnsafeHiding "unsafe-hiding"

    // Building and linking
    FileError "file-error"
    DependencyCycle "dependency-cycle"
    StaleObject "stale-object"
    MissingObject "missing-object"
    DuplicateObject "duplicate-object"
    DamagedObject "damaged-object"
    ForeignObject "foreign-object"
    LinkFailed "link-failed"
    StartOrder "start-order"
    UnlistedBasis "unlisted-basis"
    InvalidSetting "invalid-setting"
}
