//! What waits for types to be known: the checks at the end of each context.

use num_bigint::BigInt;
use ustr::Ustr;

use crate::diagnostic::{Code, Diagnostic, Span};
use crate::typing::elab::Elaborator;
use crate::typing::tree::{Literal, Number};
use crate::typing::types::{Ty, Tycon, TypeHead};

#[derive(Default)]
pub struct Unsettled {
    pub literals: Vec<(Literal, Ty, Span)>,
    /// The type of each `#label`.
    pub selectors: Vec<(Ty, Ustr)>,
    /// The type of the value that each class pattern of an ordinary match tests.
    pub class_tests: Vec<(Ty, Tycon, Span)>,
    /// How many errors there had been when the context began.
    errors: usize,
}

/// The least and the greatest value of a type of bounded integers or words.
fn range(number: Number) -> Option<(BigInt, BigInt)> {
    let power = |bits: u8| BigInt::from(1) << bits;
    match number {
        Number::Int(bits) => Some((-power(bits - 1), power(bits - 1) - 1)),
        Number::Word(bits) => Some((0.into(), power(bits) - 1)),
        Number::IntInf | Number::Real64 | Number::Real32 => None,
    }
}

impl Elaborator<'_> {
    /// Ends a context for overloading and flexible records (Definition, 4.11 and appendix E).
    pub fn settle(&mut self) {
        let pending = std::mem::take(&mut self.inference.pending);
        let faults = self.store.types.settle();
        self.report_faults(faults, pending.errors);
        pending.literals.iter().for_each(|(literal, ty, span)| self.check_range(literal, *ty, *span));
        for (ty, label) in pending.selectors {
            let types = &self.store.types;
            if let Some(class) = types.as_arrow(ty).and_then(|(argument, _)| types.class_of(argument))
                && let Some(field) = types.field(class, label)
            {
                self.store.selected.insert(ty, field.name);
            }
        }
        for (ty, tested, span) in pending.class_tests {
            let types = &self.store.types;
            if let Some(class) =
                types.class_of(ty).filter(|&class| !types.have_common_supertype(class, tested))
            {
                let (class, tested) = (self.printer().name(class), self.printer().name(tested));
                self.error(
                    Code::TypeMismatch,
                    span,
                    format!("this pattern is matched against a `{class}`, which is unrelated to `{tested}`"),
                );
            }
        }
        self.inference.pending.errors = self.messages.errors();
    }

    fn check_range(&mut self, literal: &Literal, ty: Ty, span: Span) {
        let Some(TypeHead::Named(tycon)) = self.store.types.head(ty) else { return };
        let note = match (literal, tycon.number()) {
            (Literal::Integer(value), Some(number)) => {
                let Some((least, greatest)) =
                    range(number).filter(|(least, greatest)| value < least || value > greatest)
                else {
                    return;
                };
                format!("its values are from {} to {greatest}", least.to_string().replace('-', "~"))
            }
            (Literal::Real(text), Some(Number::Real32)) if text.parse().is_ok_and(f32::is_infinite) => {
                format!("its greatest finite value is about {:.1e}", f32::MAX)
            }
            (Literal::Real(text), _) if text.parse().is_ok_and(f64::is_infinite) => {
                format!("its greatest finite value is about {:.1e}", f64::MAX)
            }
            _ => return,
        };
        let message = format!("this constant does not fit in `{}`", self.printer().name(tycon));
        let mut diagnostic = Diagnostic::error(Code::LiteralOutOfRange, span, message).note(note);
        diagnostic.help.extend(
            (tycon == Tycon::INT).then(|| "annotate it with `: IntInf.int`, which has no bounds".into()),
        );
        self.report(diagnostic);
    }
}
