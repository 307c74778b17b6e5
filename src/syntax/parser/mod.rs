//! A recursive-descent parser. This file holds its state and what every rule uses; the rules are in the
//! files beside it, by the kind of phrase.

mod class;
mod clause;
mod dec;
mod exp;
mod foreign;
mod hint;
mod infix;
mod pat;
mod recover;
mod restrict;
mod signature;
mod structure;
mod ty;

use std::ops::Range;

use ustr::Ustr;

use super::ast::{DecSyntax, LiteralSyntax, Name, Path};
use super::dialect::{Dialect, Feature};
use super::fixity::{Fixities, FixityScope};
use super::lexer::Tokens;
use super::limits;
use super::token::{Tok, Token};
use crate::diagnostic::{Code, Diagnostic, Pos, Source, Span, characters};

/// A top-level declaration.
pub(super) struct TopItem {
    /// `None` for a fixity declaration.
    pub dec: Option<DecSyntax>,
    pub tokens: Range<usize>,
    pub after_semicolon: bool,
    pub fixities: Fixities,
}

/// Errors go to `lexed.diagnostics`. Also returns whether the nesting of the declarations can be trusted.
pub(super) fn program(
    source: &Source,
    dialect: Dialect,
    outer: &Fixities,
    lexed: &mut Tokens,
) -> (Vec<TopItem>, bool) {
    let mut parser = Parser {
        source,
        dialect,
        tokens: &mut lexed.tokens,
        literals: &lexed.literals,
        paths: &lexed.paths,
        diagnostics: &mut lexed.diagnostics,
        at: 0,
        last_end: Pos::default(),
        fixities: FixityScope::new(outer),
        depth: 0,
        height: 0,
        tyvars: Vec::new(),
        context: ParseContext::default(),
        recovery: recover::Recovery::default(),
        equal: Ustr::from("="),
    };
    (parser.program(), !parser.recovery.lost)
}

/// The declaration cannot be read on. Its error has been reported.
struct Stop;

type Parse<T> = Result<T, Stop>;

/// What surrounds the phrase being read.
#[derive(Clone, Copy, Default)]
struct ParseContext {
    /// The function of the innermost clause.
    function: Option<Ustr>,
    in_case: bool,
    in_extensible_type: bool,
    /// The innermost token that an `end` must close.
    block: Option<Token>,
}

struct Parser<'a> {
    source: &'a Source,
    dialect: Dialect,
    tokens: &'a mut [Token],
    literals: &'a [LiteralSyntax],
    paths: &'a [(Vec<Ustr>, Ustr)],
    diagnostics: &'a mut Vec<Diagnostic>,
    at: usize,
    last_end: Pos,
    fixities: FixityScope,
    /// How many phrases are open.
    depth: u32,
    /// A bound on the chains in what has been read of the innermost open phrase.
    height: u32,
    /// The type variables seen in the open value declarations, outside smaller ones.
    tyvars: Vec<Name>,
    context: ParseContext,
    recovery: recover::Recovery,
    /// `=` is reserved, but also names a function.
    equal: Ustr,
}

impl<'a> Parser<'a> {
    fn token(&self) -> Token {
        self.tokens[self.at]
    }

    fn peek(&self) -> Tok {
        self.tokens[self.at].kind
    }

    fn ahead(&self, distance: usize) -> Tok {
        self.tokens.get(self.at + distance).map_or(Tok::Eof, |token| token.kind)
    }

    /// Whether the token after this one follows it with no space.
    fn next_touches(&self) -> bool {
        self.tokens.get(self.at + 1).is_some_and(|next| next.from == self.token().to)
    }

    fn span_of(&self, token: Token) -> Span {
        Span { file: self.source.id, start: token.start, end: token.end }
    }

    fn span(&self) -> Span {
        self.span_of(self.token())
    }

    /// From `start` to the end of the last token read.
    fn since(&self, start: Span) -> Span {
        Span { end: self.last_end.max(start.start), ..start }
    }

    fn bytes_of(&self, token: Token) -> &'a [u8] {
        &self.source.text()[token.from as usize..token.to as usize]
    }

    /// A token's text, cut short for a message.
    fn text_of(&self, token: Token) -> String {
        characters(self.bytes_of(token)).take_while(|&c| c != '\n').take(40).collect()
    }

    fn bump(&mut self) -> Span {
        let span = self.span();
        self.last_end = span.end;
        self.at += usize::from(self.peek() != Tok::Eof);
        span
    }

    fn eat(&mut self, kind: Tok) -> bool {
        let found = self.peek() == kind;
        if found {
            self.bump();
        }
        found
    }

    fn expect(&mut self, kind: Tok) -> Parse<Span> {
        if self.peek() == kind { Ok(self.bump()) } else { Err(self.missing(kind)) }
    }

    fn after<T>(&mut self, kind: Tok, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<Option<T>> {
        if self.eat(kind) { parse(self).map(Some) } else { Ok(None) }
    }

    /// One or more items.
    fn separated<T>(&mut self, separator: Tok, mut item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items with commas between them, from the opening bracket here to `closer`.
    fn bracketed<T>(&mut self, closer: Tok, item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let opener = self.token();
        self.bump();
        let items = if self.peek() == closer { Vec::new() } else { self.separated(Tok::Comma, item)? };
        self.close_bracket(opener, closer)?;
        Ok(items)
    }

    /// Reports an error after which the phrase can still be read.
    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    fn complain(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.report(Diagnostic::error(Code::SyntaxError, span, message).help(help));
    }

    fn fail(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Stop {
        self.stop(Diagnostic::error(Code::SyntaxError, span, message).help(help))
    }

    fn require(&mut self, feature: Feature, span: Span) {
        let is_on_line = |error: &Diagnostic| error.primary.span.start.line == span.start.line;
        if !self.dialect.allows(feature) && !self.diagnostics.last().is_some_and(is_on_line) {
            self.report(feature.refusal(span));
        }
    }

    /// The same, for a token that means nothing.
    fn require_or_remove(&mut self, feature: Feature, span: Span, reason: &str) {
        if !self.dialect.allows(feature) {
            let mut error = feature.refusal(span);
            error.help.insert(0, format!("remove it: {reason}"));
            self.report(error);
        }
    }

    fn optional_bar(&mut self) {
        if self.peek() == Tok::Bar {
            let span = self.bump();
            self.require_or_remove(Feature::OptionalBar, span, "`|` goes between alternatives");
        }
    }

    /// Reads a phrase inside another. Every cycle of the grammar passes through here.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.depth > limits::NESTING {
            return Err(self.abandon(limits::too_deep(self.span())));
        }
        self.depth += 1;
        let result = self.branch(parse);
        self.depth -= 1;
        result
    }

    /// Reads a phrase whose chains do not add to those of its siblings.
    fn branch<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let siblings = std::mem::take(&mut self.height);
        let result = parse(self);
        self.height = self.height.max(siblings);
        result
    }

    /// Counts a node that a loop puts on top of what it has read.
    fn lengthen_chain(&mut self) -> Parse<()> {
        self.height += 1;
        if self.height > limits::CHAIN { Err(self.abandon(limits::too_long(self.span()))) } else { Ok(()) }
    }

    fn within<T>(&mut self, context: ParseContext, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let outer = std::mem::replace(&mut self.context, context);
        let result = parse(self);
        self.context = outer;
        result
    }

    /// Ends the scope of the fixities that `parse` declares.
    fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let mark = self.fixities.mark();
        let result = parse(self);
        self.fixities.undo_to(mark);
        result
    }

    /// `what` says, for an error, what the name would have named.
    fn name(&mut self, what: &str) -> Parse<Name> {
        match self.peek() {
            Tok::Name(text) => Ok(Name { text, span: self.bump() }),
            _ => Err(self.missing_name(what)),
        }
    }

    /// A name that is being bound as a value, with its optional `op`.
    fn value_name(&mut self, what: &str) -> Parse<Name> {
        self.eat(Tok::Op);
        self.name(what)
    }

    fn path(&mut self, what: &str) -> Parse<Path> {
        let Tok::Path(index) = self.peek() else { return self.name(what).map(Path::from) };
        let (qualifiers, name) = self.paths[index as usize].clone();
        Ok(Path { qualifiers, name, span: self.bump() })
    }

    fn at_path(&self) -> bool {
        matches!(self.peek(), Tok::Name(_) | Tok::Path(_))
    }

    fn label(&mut self) -> Parse<Name> {
        match self.bytes_of(self.token()) {
            digits @ [b'1'..=b'9', ..] if digits.iter().all(u8::is_ascii_digit) => {
                Ok(Name { text: Ustr::from(&String::from_utf8_lossy(digits)), span: self.bump() })
            }
            [b'0', ..] => Err(self.fail(self.span(), "a numeric label cannot start with 0", "count from 1")),
            _ => self.name("a label"),
        }
    }
}
