//! Splits a file into tokens (Definition, 2).

mod cursor;
mod number;
mod stray;
mod text;

use rustc_hash::FxHashMap;
use ustr::Ustr;

pub(super) use cursor::Cursor;

use super::ast::LiteralSyntax;
use super::dialect::{Dialect, Feature};
use super::limits;
use super::token::{RESERVED, RESERVED_IN_EML, Tok, Token};
use crate::diagnostic::{Diagnostic, Source};

pub(super) struct Tokens {
    /// The last is `Eof`.
    pub tokens: Vec<Token>,
    pub literals: Vec<LiteralSyntax>,
    /// Qualifiers and a name.
    pub paths: Vec<(Vec<Ustr>, Ustr)>,
    /// Every unqualified name in the file, in no order.
    pub names: Vec<Ustr>,
    pub diagnostics: Vec<Diagnostic>,
}

pub(super) fn lex(source: &Source, dialect: Dialect) -> Tokens {
    let eml_words = if dialect.is_eml() { RESERVED_IN_EML } else { &[] };
    let words = RESERVED.iter().chain(eml_words).map(|&(text, kind)| (text.as_bytes(), kind)).collect();
    let mut lexer =
        Lexer { cursor: Cursor::new(source), dialect, words, literals: Vec::new(), paths: Vec::new() };
    let tokens = lexer.tokens();
    let names = lexer.words.values().filter_map(|kind| match kind {
        Tok::Name(name) => Some(*name),
        Tok::Equal => Some(Ustr::from("=")),
        _ => None,
    });
    Tokens {
        tokens,
        names: names.collect(),
        literals: lexer.literals,
        paths: lexer.paths,
        diagnostics: lexer.cursor.diagnostics,
    }
}

struct Lexer<'a> {
    cursor: Cursor<'a>,
    dialect: Dialect,
    /// Reserved words and every word seen so far, which spares the global interner's lock.
    words: FxHashMap<&'a [u8], Tok>,
    literals: Vec<LiteralSyntax>,
    paths: Vec<(Vec<Ustr>, Ustr)>,
}

pub(super) fn is_alphanumeric(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\''
}

fn is_symbolic(byte: u8) -> bool {
    matches!(byte, b'!' | b'#'..=b'&' | b'*' | b'+' | b'-' | b'/' | b':' | b'<'..=b'@' | b'\\' | b'^' | b'`' | b'|' | b'~')
}

fn intern(ascii: &[u8]) -> Ustr {
    Ustr::from(&String::from_utf8_lossy(ascii))
}

impl<'a> Lexer<'a> {
    fn tokens(&mut self) -> Vec<Token> {
        let mut tokens: Vec<Token> = Vec::with_capacity(self.cursor.rest().len() / 6);
        let line_comments = self.dialect.allows(Feature::LineComments);
        loop {
            let closed = self.cursor.skip_trivia(line_comments);
            let (start, from) = (self.cursor.pos(), self.cursor.offset());
            let kind = if !closed {
                Tok::Invalid
            } else if self.cursor.rest().is_empty() {
                Tok::Eof
            } else if self.cursor.diagnostics.len() >= limits::ERRORS {
                self.cursor.give_up();
                Tok::Invalid
            } else {
                self.token()
            };
            let same_line = tokens.last().filter(|last| last.end.line == start.line);
            let indent = same_line.map_or(start.column, |last| last.indent);
            let (end, to) = (self.cursor.pos(), self.cursor.offset());
            tokens.push(Token { kind, start, end, from: from as u32, to: to as u32, indent });
            if kind == Tok::Eof {
                return tokens;
            }
        }
    }

    fn token(&mut self) -> Tok {
        let (length, kind) = match self.cursor.rest() {
            [b'a'..=b'z' | b'A'..=b'Z', ..] => return self.name_or_path(),
            [b'(', ..] => (1, Tok::LParen),
            [b')', ..] => (1, Tok::RParen),
            [b'[', ..] => (1, Tok::LBracket),
            [b']', ..] => (1, Tok::RBracket),
            [b'{', ..] => (1, Tok::LBrace),
            [b'}', ..] => (1, Tok::RBrace),
            [b',', ..] => (1, Tok::Comma),
            [b';', ..] => (1, Tok::Semicolon),
            [b'_', ..] => (1, Tok::Underscore),
            [b'.', b'.', b'.', ..] => (3, Tok::Dots),
            [b'0'..=b'9', ..] | [b'~', b'0'..=b'9', ..] => {
                let number = self.cursor.number(self.dialect.allows(Feature::ExtendedNumbers));
                return self.literal(number);
            }
            [b'"', ..] => {
                let string = self.cursor.string();
                return self.literal(string.map(|bytes| LiteralSyntax::String(bytes.into())));
            }
            [b'#', b'"', ..] => {
                let character = self.cursor.character();
                return self.literal(character.map(LiteralSyntax::Char));
            }
            [b'\'', ..] => {
                let text = self.cursor.take_while(is_alphanumeric);
                return *self.words.entry(text).or_insert_with(|| Tok::TyVar(intern(text)));
            }
            [byte, ..] if is_symbolic(*byte) => {
                let text = self.cursor.take_while(is_symbolic);
                return self.word(text);
            }
            rest if self.dialect.is_eml() && rest.starts_with("→".as_bytes()) => ("→".len(), Tok::Arrow),
            _ => {
                self.cursor.stray_character();
                return Tok::Invalid;
            }
        };
        self.cursor.advance(length);
        kind
    }

    fn word(&mut self, text: &'a [u8]) -> Tok {
        *self.words.entry(text).or_insert_with(|| Tok::Name(intern(text)))
    }

    fn literal(&mut self, literal: Option<LiteralSyntax>) -> Tok {
        let Some(literal) = literal else { return Tok::Invalid };
        self.literals.push(literal);
        Tok::Literal(self.literals.len() as u32 - 1)
    }

    /// A path may hold reserved words, so that a `.eml` file can name a Standard ML structure's `extend`.
    fn name_or_path(&mut self) -> Tok {
        let mut text = self.cursor.take_while(is_alphanumeric);
        let mut qualifiers = Vec::new();
        while let [b'.', next, ..] = *self.cursor.rest()
            && (next.is_ascii_alphabetic() || is_symbolic(next))
            && text[0].is_ascii_alphabetic()
        {
            qualifiers.push(intern(text));
            self.cursor.advance(1);
            text = self.cursor.take_while(if is_symbolic(next) { is_symbolic } else { is_alphanumeric });
        }
        if qualifiers.is_empty() {
            return self.word(text);
        }
        self.paths.push((qualifiers, intern(text)));
        Tok::Path(self.paths.len() as u32 - 1)
    }
}
