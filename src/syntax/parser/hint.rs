//! The wording of syntax errors, with what to type for the mistakes that people bring from other languages.

use super::{Parser, Stop};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::dialect::Feature;
use crate::syntax::token::{RESERVED_IN_EML, Tok};

/// What to type when `found` stands in the place of `wanted`.
fn substitution(wanted: Tok, found: Tok) -> Option<&'static str> {
    use Tok::*;
    Some(match (wanted, found) {
        (FatArrow, Arrow | Equal | Colon) => "write `=>` between a pattern and its result",
        (Equal, FatArrow | Arrow) => "write `=` here; `=>` belongs to `fn`, `case` and `handle`",
        (Then | Do | RParen, And) => "write `andalso`; `and` joins declarations",
        (Else, Semicolon) => {
            "an `if` needs an `else`: add `else ()`, and put a sequence in parentheses, `(a; b)`"
        }
        (Else, Then) => "write `else if` before each further condition",
        (Else, _) => "an `if` needs an `else`; if there is nothing to do, write `else ()`",
        (Then, _) => "write `if condition then a else b`",
        (Do, _) => "write `while condition do body`",
        (Of, _) => "write `case value of pattern => result | pattern => result`",
        (RBracket | RBrace, Semicolon) => "separate the elements with `,`",
        (In, _) => "put `in` between the declarations and what uses them",
        _ => return None,
    })
}

impl Parser<'_> {
    /// Something missing at the end of a line is reported there, not at whatever comes next.
    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let token = self.token();
        let found = match token.kind {
            Tok::Eof => "the end of the file".to_owned(),
            _ => format!("`{}`", self.text_of(token)),
        };
        let ends_phrase = token.kind == Tok::Eof || (token.kind.starts_item() && token.starts_line());
        let span = match self.at {
            1.. if ends_phrase => Span { start: self.last_end, end: self.last_end, ..self.span() },
            _ => self.span(),
        };
        Diagnostic::error(Code::SyntaxError, span, format!("expected {what}, found {found}"))
    }

    pub(super) fn expected_token(&self, wanted: Tok) -> Diagnostic {
        let mut error = self.expected(&format!("`{}`", wanted.spelling()));
        error.help.extend(substitution(wanted, self.peek()).map(str::to_owned));
        error
    }

    pub(super) fn missing(&mut self, wanted: Tok) -> Stop {
        self.stop(self.expected_token(wanted))
    }

    pub(super) fn unexpected(&mut self, what: &str, help: impl Into<String>) -> Stop {
        self.stop(self.expected(what).help(help))
    }

    /// For a place where a name would do, such as a pattern or a label.
    pub(super) fn missing_name(&mut self, what: &str) -> Stop {
        let previous = self.tokens[self.at.saturating_sub(1)].kind;
        match (previous, self.peek(), self.ahead(1)) {
            (Tok::And, keyword, Tok::Name(_)) if keyword.starts_item() => self.unexpected(
                what,
                format!("`and` takes the place of `{}`: remove one of them", keyword.spelling()),
            ),
            _ if self.at_misused_word() => self.misused_word(),
            _ => self.missing_phrase(what),
        }
    }

    pub(super) fn missing_phrase(&mut self, what: &str) -> Stop {
        let previous = self.tokens[self.at.saturating_sub(1)].kind;
        let error = self.expected(what);
        self.stop(match (previous, self.peek()) {
            (Tok::Comma, Tok::RParen | Tok::RBracket | Tok::RBrace) => error.help("remove the last `,`"),
            (Tok::Name(name), _) if self.fixities.get(name).is_some() => {
                error.help(format!("give `{name}` its right operand, or remove it"))
            }
            _ => error,
        })
    }

    /// Whether the token here is a reserved word that is used as a name would be.
    pub(super) fn at_misused_word(&self) -> bool {
        let ends_name =
            matches!(self.ahead(1), Tok::Equal | Tok::Colon | Tok::Comma | Tok::RParen | Tok::RBrace);
        self.peek().is_reserved_word() && (ends_name || !self.token().starts_line())
    }

    pub(super) fn misused_word(&mut self) -> Stop {
        let kind = self.peek();
        let word = kind.spelling();
        let place = if RESERVED_IN_EML.contains(&(word, kind)) { " in a `.eml` file" } else { "" };
        let message = format!("`{word}` is a reserved word{place}, so it cannot be a name");
        let stop = self.fail(self.span(), message, format!("choose another name, such as `{word}'`"));
        self.recovery.misused.push(kind);
        stop
    }

    /// A better error than the parser's own, if the line so far is in another language's syntax.
    pub(super) fn foreign_syntax(&self) -> Option<Diagnostic> {
        let here = self.token();
        if here.kind == Tok::Underscore
            && self.next_touches()
            && matches!(
                (self.tokens[self.at.saturating_sub(1)].kind, self.ahead(1)),
                (Tok::Literal(_), Tok::Literal(_))
            )
            && !self.dialect.allows(Feature::ExtendedNumbers)
        {
            return Some(Feature::ExtendedNumbers.refusal(self.span()));
        }
        let line =
            self.tokens[..=self.at].iter().rev().take_while(|token| token.start.line == here.start.line);
        line.filter_map(|&token| {
            let Tok::Name(name) = token.kind else { return None };
            let error = |message: String| Diagnostic::error(Code::SyntaxError, self.span_of(token), message);
            if (name.starts_with("//") || name.starts_with("/*")) && self.fixities.get(name).is_none() {
                Some(error(format!("`{name}` does not start a comment")).help("write `(* comment *)`"))
            } else if name == "catch" && here.kind == Tok::FatArrow {
                Some(
                    error(format!("`{name}` is not part of Standard ML"))
                        .help("write `body handle Exn => result`"),
                )
            } else if token.starts_line() && RESERVED_IN_EML.iter().any(|(word, _)| name == *word) {
                Some(
                    error(format!("`{name}` is not part of Standard ML"))
                        .help("name the file `.eml` to use classes"),
                )
            } else {
                None
            }
        })
        .last()
    }
}
