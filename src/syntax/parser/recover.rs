//! Getting past an error, so that one run reports each independent mistake once.
//!
//! An error stops the innermost declaration, and reading resumes at the next. Layout never changes what a
//! valid program means, but it is the best evidence of what an invalid one was meant to be.

use super::{Parse, ParseContext, Parser, Stop};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{Name, Unreadable};
use crate::syntax::limits;
use crate::syntax::token::{Tok, Token};

#[derive(Default)]
pub(super) struct Recovery {
    /// Tokens have been skipped, so blocks that seem unbalanced may not be.
    skipped: bool,
    /// It is not known where some block ends, so the tree's scopes may not be the ones that were meant.
    pub lost: bool,
    /// How many errors belong to declarations that are already marked as unreadable.
    accounted: usize,
    /// A block and its `end`, which is indented as if it belonged to an outer one.
    suspect: Option<(Token, Token)>,
    /// Reserved words that were used as names. Their other uses are the same mistake.
    pub misused: Vec<Tok>,
}

impl Parser<'_> {
    pub(super) fn stop(&mut self, diagnostic: Diagnostic) -> Stop {
        let previous = self.tokens[self.at.saturating_sub(1)].kind;
        let known = |kind| kind == Tok::Invalid || self.recovery.misused.contains(&kind);
        let follows_from_earlier = known(self.peek())
            || known(previous)
            || self.ahead(1) == Tok::Invalid
            || (self.recovery.skipped && self.peek() == Tok::Eof);
        if !follows_from_earlier {
            let diagnostic = self.foreign_syntax().unwrap_or(diagnostic);
            self.report(diagnostic);
        }
        self.recovery.skipped = true;
        Stop
    }

    /// Reports an error and reads no further.
    pub(super) fn abandon(&mut self, diagnostic: Diagnostic) -> Stop {
        self.report(diagnostic);
        self.skip_to_end();
        Stop
    }

    fn skip_to_end(&mut self) {
        (self.recovery.skipped, self.recovery.lost) = (true, true);
        self.at = self.tokens.len() - 1;
    }

    /// Reads a declaration or a specification. After an error, moves to where the next seems to start.
    pub(super) fn recovering<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Result<T, Unreadable> {
        let unaccounted = |parser: &Self| parser.diagnostics.len() - parser.recovery.accounted;
        let (start, before) = (self.at, unaccounted(self));
        let result = parse(self);
        let errors = unaccounted(self) - before;
        self.recovery.accounted += errors;
        if self.diagnostics.len() >= 2 * limits::ERRORS {
            self.skip_to_end();
        }
        let stopped = self.at;
        match result {
            // If nothing can start here, the error that comes next is in the item's own tail.
            Ok(item) if errors == 0 && self.at_item_boundary() => return Ok(item),
            Err(Stop) if self.peek() != Tok::Eof => self.at = self.resumption(start),
            _ => {}
        }
        Err(self.unreadable(start, stopped))
    }

    fn at_item_boundary(&self) -> bool {
        let semicolons =
            self.tokens[self.at..].iter().take_while(|token| token.kind == Tok::Semicolon).count();
        let next = self.tokens[self.at + semicolons];
        let is_name = self.recovery.misused.contains(&next.kind) && !next.starts_line();
        // At top level an expression may follow a `;`.
        (semicolons > 0 && self.context.block.is_none())
            || (next.kind.starts_item() && !is_name)
            || next.kind == Tok::Do
            || self.ends_items(next.kind)
    }

    fn is_parenthesis_open(&self) -> bool {
        let count = |kind| self.tokens[..self.at].iter().filter(|token| token.kind == kind).count();
        count(Tok::LParen) > count(Tok::RParen)
    }

    /// Guesses what the tokens from `start` up to here were meant to bind. Reading ended at `stopped`.
    fn unreadable(&self, start: usize, stopped: usize) -> Unreadable {
        // Then nothing is type-checked, and every enclosing block would read the same tokens again.
        if self.recovery.lost {
            return Unreadable { names: Vec::new(), binds_more: true };
        }
        let binds_values = |kind| matches!(kind, Tok::Val | Tok::Fun | Tok::Do);
        let head_is_whole = self.tokens[start..stopped].iter().any(|token| token.kind == Tok::Equal);
        let binds_more = !(head_is_whole && binds_values(self.tokens[start].kind));
        let mut unreadable = Unreadable { names: Vec::new(), binds_more };
        let (mut in_head, mut braces) = (true, 0);
        for &token in &self.tokens[start..self.at] {
            match token.kind {
                Tok::Name(text) if in_head => unreadable.names.push(Name { text, span: self.span_of(token) }),
                Tok::LBrace => braces += 1,
                Tok::RBrace => braces -= 1,
                Tok::Equal => in_head &= braces > 0,
                kind => in_head |= kind == Tok::And || kind.starts_item(),
            }
            unreadable.binds_more |= token.kind.starts_item() && !binds_values(token.kind);
        }
        unreadable
    }

    fn resumption(&self, start: usize) -> usize {
        let first = self.tokens[start];
        let earliest = self.at.max(start + 1);
        let (mut blocks, mut brackets, mut braces) = (0u32, 0u32, 0u32);
        for (index, token) in self.tokens.iter().enumerate().skip(start) {
            let outdented = token.starts_line() && token.indent <= first.indent;
            let resumes = match token.kind {
                Tok::In | Tok::End => {
                    let is_outer = blocks == 0 || (token.starts_line() && token.indent < first.indent);
                    let is_name = index == self.at && self.recovery.misused.contains(&token.kind);
                    self.context.block.is_some() && is_outer && !is_name
                }
                Tok::RParen => {
                    brackets == 0 && self.context.block.is_some_and(|block| block.kind == Tok::LParen)
                }
                kind if kind.starts_item() && index > start => {
                    let after_semicolon = self.tokens[index - 1].kind == Tok::Semicolon;
                    outdented || (blocks + braces == 0 && (token.starts_line() || after_semicolon))
                }
                _ => false,
            };
            if resumes && index >= earliest {
                return index;
            }
            match token.kind {
                Tok::End => blocks = blocks.saturating_sub(1),
                Tok::LBrace => braces += 1,
                Tok::RBrace => braces = braces.saturating_sub(1),
                Tok::LParen => brackets += 1,
                Tok::RParen => brackets = brackets.saturating_sub(1),
                kind => blocks += u32::from(kind.opens_block()),
            }
        }
        self.tokens.len() - 1
    }

    /// Whether the token here is laid out as if the innermost block had ended.
    pub(super) fn outdented(&self) -> bool {
        let token = self.token();
        token.starts_line() && self.context.block.is_some_and(|block| token.indent <= block.indent)
    }

    /// Reads from the keyword here to its `end`.
    pub(super) fn block<T>(&mut self, body: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let (opener, start) = (self.token(), self.at);
        self.bump();
        let inside = self.within(ParseContext { block: Some(opener), ..self.context }, body)?;
        let closer = self.token();
        if self.eat(Tok::End) {
            if closer.starts_line() && closer.indent < opener.indent && self.recovery.suspect.is_none() {
                self.recovery.suspect = Some((opener, closer));
            }
        } else if closer.kind == Tok::RParen && !self.is_parenthesis_open() {
            return Err(self.unexpected("`end`", "no `(` is open here: remove this, or add its partner"));
        } else if closer.kind.starts_item() || matches!(closer.kind, Tok::Eof | Tok::In | Tok::RParen) {
            self.unclosed_block(start);
        } else {
            return Err(self.missing(Tok::End));
        }
        Ok(inside)
    }

    fn unclosed_block(&mut self, start: usize) {
        let opener = self.tokens[start];
        let inner = self.recovery.suspect.take().filter(|(inner, _)| inner.from > opener.from);
        self.recovery.lost = true;
        if std::mem::replace(&mut self.recovery.skipped, true) {
            return;
        }
        let outdented =
            |token: &&Token| token.kind.starts_item() && token.starts_line() && token.indent <= opener.indent;
        let (opener, next) = inner.unwrap_or_else(|| {
            let body_is_indented = self.tokens[start + 1].start.column > opener.indent;
            let guess = self.tokens[start + 1..self.at].iter().find(outdented).filter(|_| body_is_indented);
            (opener, *guess.unwrap_or(&self.token()))
        });
        let last = self.tokens[self.tokens.partition_point(|token| token.from < next.from) - 1];
        let message = format!("this `{}` has no `end`", opener.kind.spelling());
        let error = Diagnostic::error(Code::SyntaxError, self.span_of(opener), message)
            .also(self.span_of(last), "it seems to stop here")
            .help(format!("add `end` after line {}", last.end.line));
        self.report(error);
    }

    /// An `end` or an `in` where a declaration should start.
    pub(super) fn stray_closer(&mut self) {
        if !self.recovery.skipped {
            let word = self.peek().spelling();
            let help = "remove it: `end` closes only `let`, `local`, `struct`, `sig` and `abstype`";
            let help = if word == "in" {
                "put `let` or `local` before the declarations that it follows"
            } else {
                help
            };
            self.complain(self.span(), format!("this `{word}` belongs to nothing"), help);
        }
        (self.recovery.skipped, self.recovery.lost) = (true, true);
    }

    pub(super) fn close_bracket(&mut self, opener: Token, closer: Tok) -> Parse<Span> {
        if self.peek() == closer {
            return Ok(self.bump());
        }
        let mut error = self.expected_token(closer);
        if error.help.is_empty() {
            error = error.help(format!("add the missing `{}`", closer.spelling()));
        }
        Err(self.stop(
            error.also(self.span_of(opener), format!("this `{}` is still open", opener.kind.spelling())),
        ))
    }
}
