//! The files of `$(SML_LIB)/basis` that stand for the Basis Library or for a part of it, and what each binds.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::scope::{Provider, TopName, TopScope};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::symbol::ModuleName;
use crate::syntax::{Fixities, Namespace};

#[derive(Clone, Copy, PartialEq, Serialize)]
pub enum BasisPart {
    Whole,
    /// The next six together.
    Pervasive,
    /// With their constructors.
    Types,
    Exceptions,
    Values,
    Overloads,
    Equality,
    Infixes,
    Unsafe,
}

/// What the compiler binds itself. It is in scope everywhere, so listing it only ends any shadowing.
const BUILT_IN: &[(BasisPart, Namespace, &str)] = &[
    (BasisPart::Types, Namespace::Type, "array bool char exn int list real ref string unit vector word"),
    (BasisPart::Exceptions, Namespace::Value, "Bind Div Match Overflow Size Subscript"),
    (BasisPart::Overloads, Namespace::Value, "+ - * / div mod ~ abs < <= > >="),
    (BasisPart::Equality, Namespace::Value, "= <>"),
];

impl BasisPart {
    pub fn named(file: &str) -> Option<Self> {
        Some(match file {
            "basis.mlb" | "basis-2002.mlb" | "default.mlb" => Self::Whole,
            "pervasive.mlb" => Self::Pervasive,
            "pervasive-types.mlb" => Self::Types,
            "pervasive-exns.mlb" => Self::Exceptions,
            "pervasive-vals.mlb" => Self::Values,
            "overloads.mlb" => Self::Overloads,
            "equal.mlb" => Self::Equality,
            "infixes.mlb" => Self::Infixes,
            "unsafe.mlb" => Self::Unsafe,
            _ => return None,
        })
    }

    /// Adds its names from `basis` to `scope`. `listed` is where a .mlb file asks for them.
    pub fn declare(self, basis: &TopScope, listed: Span, scope: &mut TopScope) {
        let own = basis.names.iter().filter(|&(&name, binding)| self.includes(Self::of(name, binding)));
        scope.names.extend(own);
        for &(_, namespace, names) in BUILT_IN.iter().filter(|(part, ..)| self.includes(*part)) {
            scope.names.extend(names.split(' ').map(Into::into).map(|name| {
                ((namespace, name), Provider { module: ModuleName::builtin(), name, ..Provider::default() })
            }));
        }
        if self.includes(Self::Infixes) {
            scope.fixities.extend(&Fixities::standard());
        }
        if self != Self::Whole {
            scope.lender = Some(listed);
        }
    }

    /// The smallest part that binds the name.
    fn of((namespace, name): TopName, binding: &Provider) -> Self {
        match (namespace, name.as_str()) {
            (Namespace::Type, _) => Self::Types,
            (Namespace::Value, "NONE" | "SOME" | "LESS" | "EQUAL" | "GREATER") => Self::Types,
            (Namespace::Value, _) if binding.is_constructor => Self::Exceptions,
            (Namespace::Value, _) => Self::Values,
            (Namespace::Structure, "Unsafe") => Self::Unsafe,
            _ => Self::Whole,
        }
    }

    fn includes(self, part: Self) -> bool {
        match self {
            Self::Whole => true,
            Self::Pervasive => !matches!(part, Self::Whole | Self::Unsafe),
            _ => self == part,
        }
    }
}

/// The warning for the use of a name that is only lent. `name_lender` completes it.
pub fn borrowed(name: &str, used: Span) -> Diagnostic {
    let message = format!("`{name}` is taken from the Basis Library, of which only a part is listed");
    Diagnostic::warning(Code::UnlistedBasis, used, message)
        .help("list $(SML_LIB)/basis/basis.mlb before the files that use it")
}

pub fn name_lender(diagnostics: &mut [Diagnostic], lender: Option<Span>) {
    let Some(lender) = lender else { return };
    for warning in diagnostics.iter_mut().filter(|warning| warning.code == Code::UnlistedBasis) {
        *warning = warning.clone().also(lender, "this does not bind it");
    }
}

/// One line mends all the uses that one listing lends to, so only the first is told.
pub fn warn_once_for_each_lender(diagnostics: &mut Vec<Diagnostic>) {
    let mut told = FxHashSet::default();
    diagnostics.retain(|diagnostic| {
        diagnostic.code != Code::UnlistedBasis || told.insert(diagnostic.secondary.first().map(|it| it.span))
    });
}
