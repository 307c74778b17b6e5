//! Integer, word and real constants (Definition, 2.2), with Successor ML's binary digits and separators.

use num_bigint::BigInt;
use ustr::Ustr;

use super::{Cursor, limits};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::LiteralSyntax;

/// The prefixes, each with its radix and whether it makes a word.
const PREFIXES: &[(&str, u32, bool)] =
    &[("0wx", 16, true), ("0wb", 2, true), ("0w", 10, true), ("0x", 16, false), ("0b", 2, false)];

fn starts_with_digit(text: &[u8], radix: u32) -> bool {
    text.first().is_some_and(|&byte| char::from(byte).is_digit(radix))
}

impl Cursor<'_> {
    /// Reads the longest constant here. Returns `None` after reporting an error.
    pub fn number(&mut self, extended: bool) -> Option<LiteralSyntax> {
        let start = self.pos();
        let mut text = String::new();
        let negative = self.sign(&mut text);
        let &(prefix, radix, is_word) = PREFIXES
            .iter()
            .find(|&&(prefix, radix, is_word)| {
                self.rest().strip_prefix(prefix.as_bytes()).is_some_and(|rest| starts_with_digit(rest, radix))
                    && (extended || radix != 2)
                    && !(negative && is_word)
            })
            .unwrap_or(&("", 10, false));
        self.advance(prefix.len());
        self.digits(radix, extended, &mut text);
        if prefix.is_empty() && self.fraction_and_exponent(extended, &mut text) {
            return Some(LiteralSyntax::Real(Ustr::from(&text)));
        }
        if text.len() > limits::DIGITS {
            let message = format!("this constant is longer than the limit of {} digits", limits::DIGITS);
            let span = self.span_from(start);
            self.diagnostics.push(Diagnostic::error(Code::LimitExceeded, span, message));
            return None;
        }
        let value = BigInt::parse_bytes(text.as_bytes(), radix).expect("the text holds only digits");
        Some(if is_word { LiteralSyntax::Word(value) } else { LiteralSyntax::Int(value) })
    }

    fn sign(&mut self, text: &mut String) -> bool {
        let negative = self.rest().starts_with(b"~");
        if negative {
            self.advance(1);
            text.push('-');
        }
        negative
    }

    fn digits(&mut self, radix: u32, separators: bool, text: &mut String) {
        loop {
            let digits = self.take_while(|byte| char::from(byte).is_digit(radix));
            text.extend(digits.iter().map(|&byte| char::from(byte)));
            let gap = self.rest().iter().take_while(|&&byte| separators && byte == b'_').count();
            if !starts_with_digit(&self.rest()[gap..], radix) {
                return;
            }
            self.advance(gap);
        }
    }

    /// Returns whether there was either.
    fn fraction_and_exponent(&mut self, separators: bool, text: &mut String) -> bool {
        let whole = text.len();
        if let [b'.', b'0'..=b'9', ..] = self.rest() {
            self.advance(1);
            text.push('.');
            self.digits(10, separators, text);
        }
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'~', b'0'..=b'9', ..] = self.rest() {
            self.advance(1);
            text.push('e');
            self.sign(text);
            self.digits(10, separators, text);
        }
        text.len() > whole
    }
}
