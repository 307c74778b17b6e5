//! Reads a `.mlb` file. It stops at the first error, since a basis with a gap would only give more.

use ustr::Ustr;

use super::{Annotation, BasisDec, BasisExp, FilePath};
use crate::diagnostic::{Code, Diagnostic, Source, Span, characters};
use crate::syntax::ast::Name;
use crate::syntax::lexer::{Cursor, is_alphanumeric};
use crate::syntax::{Namespace, limits};

const KEYWORDS: &[&str] = &[
    "_prim",
    "and",
    "ann",
    "bas",
    "basis",
    "end",
    "functor",
    "in",
    "let",
    "local",
    "open",
    "signature",
    "structure",
];

pub fn parse(source: &Source) -> (Vec<BasisDec>, Vec<Diagnostic>) {
    let mut cursor = Cursor::new(source);
    let tokens = lex(&mut cursor);
    if !cursor.diagnostics.is_empty() {
        return (Vec::new(), cursor.diagnostics);
    }
    match (MlbParser { tokens, at: 0, depth: 0 }).file() {
        Ok(decs) => (decs, Vec::new()),
        Err(error) => (Vec::new(), vec![error]),
    }
}

#[derive(Clone, PartialEq)]
enum MlbToken {
    /// A keyword, `=` or `;`.
    Reserved(&'static str),
    Name(String),
    Path(String),
    Quoted(String),
    Eof,
}

fn lex(cursor: &mut Cursor) -> Vec<(MlbToken, Span)> {
    let mut tokens = Vec::new();
    while cursor.diagnostics.is_empty() && cursor.skip_trivia(true) {
        let start = cursor.pos();
        let token = match cursor.rest() {
            [] => break,
            [byte @ (b'=' | b';'), ..] => {
                cursor.advance(1);
                MlbToken::Reserved(if *byte == b'=' { "=" } else { ";" })
            }
            [b'"', ..] => MlbToken::Quoted(characters(&cursor.string().unwrap_or_default()).collect()),
            _ => word(cursor),
        };
        tokens.push((token, cursor.span_from(start)));
    }
    let end = cursor.pos();
    tokens.push((MlbToken::Eof, cursor.span_from(end)));
    tokens
}

fn word(cursor: &mut Cursor) -> MlbToken {
    let (rest, from) = (cursor.rest(), cursor.offset());
    loop {
        match *cursor.rest() {
            [b'$', b'(', ..] => {
                let start = cursor.pos();
                cursor.advance(2);
                cursor.take_while(|byte| is_alphanumeric(byte) || byte == b'-');
                if !cursor.rest().starts_with(b")") {
                    cursor.invalid(start, "this path variable is not closed", "write it as `$(NAME)`");
                    break;
                }
                cursor.advance(1);
            }
            [byte, ..] if is_alphanumeric(byte) || b"-./+~@".contains(&byte) => cursor.advance(1),
            [0x80..=0xFF, ..] if !cursor.at_lookalike() => {
                cursor.advance(cursor.character_here().map_or(1, |c| c.1))
            }
            _ => break,
        }
    }
    let bytes = &rest[..cursor.offset() - from];
    match *rest {
        _ if !bytes.is_empty() => {}
        [byte, ..] if byte.is_ascii_graphic() => {
            let start = cursor.pos();
            cursor.advance(1);
            let help = "separate folders with `/`, and put a path with other symbols in double quotes";
            cursor.invalid(start, format!("unexpected character `{}`", char::from(byte)), help);
        }
        _ => cursor.stray_character(),
    }
    let text: String = characters(bytes).collect();
    match KEYWORDS.iter().find(|keyword| **keyword == text) {
        Some(keyword) => MlbToken::Reserved(keyword),
        None if text.bytes().all(is_alphanumeric) => MlbToken::Name(text),
        None => MlbToken::Path(text),
    }
}

type MlbParse<T> = Result<T, Diagnostic>;

struct MlbParser {
    /// The last is `Eof`.
    tokens: Vec<(MlbToken, Span)>,
    at: usize,
    depth: u32,
}

impl MlbParser {
    fn file(&mut self) -> MlbParse<Vec<BasisDec>> {
        let decs = self.decs()?;
        if self.tokens[self.at].0 == MlbToken::Eof {
            Ok(decs)
        } else {
            Err(self.unexpected("a file or a declaration"))
        }
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        let (token, span) = &self.tokens[self.at];
        let found = match token {
            MlbToken::Reserved(text) => format!("`{text}`"),
            MlbToken::Name(text) | MlbToken::Path(text) | MlbToken::Quoted(text) => format!("`{text}`"),
            MlbToken::Eof => "the end of the file".to_owned(),
        };
        let error =
            Diagnostic::error(Code::SyntaxError, *span, format!("expected {expected}, found {found}"));
        match token {
            MlbToken::Name(_) => {
                error.help("a file needs its extension, and a path with spaces goes in double quotes")
            }
            _ => error,
        }
    }

    fn eat(&mut self, text: &'static str) -> bool {
        let found = self.tokens[self.at].0 == MlbToken::Reserved(text);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, text: &'static str) -> MlbParse<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    fn name(&mut self) -> MlbParse<Name> {
        let (MlbToken::Name(text), span) = &self.tokens[self.at] else {
            return Err(self.unexpected("a name"));
        };
        self.at += 1;
        Ok(Name { text: Ustr::from(text), span: *span })
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> MlbParse<T>) -> MlbParse<T> {
        if self.depth >= limits::NESTING {
            return Err(limits::too_deep(self.tokens[self.at].1));
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    fn decs_until(&mut self, closer: &'static str) -> MlbParse<Vec<BasisDec>> {
        let decs = self.nested(Self::decs)?;
        self.expect(closer)?;
        Ok(decs)
    }

    fn joined<T>(&mut self, mut item: impl FnMut(&mut Self) -> MlbParse<T>) -> MlbParse<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat("and") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn decs(&mut self) -> MlbParse<Vec<BasisDec>> {
        let mut decs = Vec::new();
        loop {
            let (token, span) = self.tokens[self.at].clone();
            self.at += 1;
            decs.push(match token {
                MlbToken::Reserved(";") => continue,
                MlbToken::Path(text) | MlbToken::Quoted(text) => BasisDec::File(FilePath { text, span }),
                MlbToken::Reserved("_prim") => BasisDec::Prim,
                MlbToken::Reserved("local") => {
                    BasisDec::Local(self.decs_until("in")?, self.decs_until("end")?)
                }
                MlbToken::Reserved("ann") => {
                    BasisDec::Annotated(self.annotations()?, self.decs_until("end")?)
                }
                MlbToken::Reserved("basis") => BasisDec::Basis(self.joined(Self::basis_bind)?),
                MlbToken::Reserved("open") => self.open()?,
                MlbToken::Reserved("structure") => {
                    BasisDec::Export(Namespace::Structure, self.joined(Self::export)?)
                }
                MlbToken::Reserved("signature") => {
                    BasisDec::Export(Namespace::Signature, self.joined(Self::export)?)
                }
                MlbToken::Reserved("functor") => {
                    BasisDec::Export(Namespace::Functor, self.joined(Self::export)?)
                }
                _ => {
                    self.at -= 1;
                    return Ok(decs);
                }
            });
        }
    }

    fn open(&mut self) -> MlbParse<BasisDec> {
        let mut names = vec![self.name()?];
        while let MlbToken::Name(_) = self.tokens[self.at].0 {
            names.push(self.name()?);
        }
        Ok(BasisDec::Open(names))
    }

    fn export(&mut self) -> MlbParse<(Name, Name)> {
        let new = self.name()?;
        Ok((new, if self.eat("=") { self.name()? } else { new }))
    }

    fn annotations(&mut self) -> MlbParse<Vec<Annotation>> {
        let mut annotations = Vec::new();
        while let (MlbToken::Quoted(text), span) = &self.tokens[self.at] {
            // A prefix addresses one compiler, and these files are read as MLton reads them.
            let text = text.trim_start().strip_prefix("mlton:").unwrap_or(text);
            let mut words = text.split_whitespace().map(str::to_owned);
            let name = words.next().unwrap_or_default();
            annotations.push(Annotation { name, arguments: words.collect(), span: *span });
            self.at += 1;
        }
        if annotations.is_empty() {
            return Err(self.unexpected("an annotation in double quotes"));
        }
        self.expect("in")?;
        Ok(annotations)
    }

    fn basis_bind(&mut self) -> MlbParse<(Name, BasisExp)> {
        let name = self.name()?;
        self.expect("=")?;
        Ok((name, self.exp()?))
    }

    fn exp(&mut self) -> MlbParse<BasisExp> {
        if self.eat("bas") {
            Ok(BasisExp::Bas(self.decs_until("end")?))
        } else if self.eat("let") {
            let exp = BasisExp::Let(self.decs_until("in")?, Box::new(self.nested(Self::exp)?));
            self.expect("end")?;
            Ok(exp)
        } else {
            self.name()
                .map(BasisExp::Name)
                .map_err(|_| self.unexpected("`bas`, `let` or the name of a basis"))
        }
    }
}
