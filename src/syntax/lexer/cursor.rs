//! A position in source text. It skips blanks and comments and names the characters that do not belong, for
//! programs and `.mlb` files alike.

use super::{is_alphanumeric, limits};
use crate::diagnostic::{Code, Diagnostic, FileName, Pos, Source, Span, characters};
use crate::syntax::dialect::Feature;

pub struct Cursor<'a> {
    file: FileName,
    text: &'a [u8],
    offset: usize,
    line: u32,
    /// The column of the offset `counted`, on this line. Columns are counted on from there, so that a long
    /// line is read once.
    column: u32,
    counted: usize,
    all_ascii: bool,
    pub diagnostics: Vec<Diagnostic>,
}

/// Characters that look like something else, or like nothing: a name, and what to type instead.
fn lookalike(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '\u{A0}' | '\u{202F}' | '\u{2007}' => ("non-breaking space", " "),
        '\u{2000}'..='\u{200A}' | '\u{205F}' | '\u{3000}' => ("typographic space", " "),
        '\u{200B}'..='\u{200F}' | '\u{2060}' => ("zero-width character", ""),
        '\u{FEFF}' => ("byte-order mark", ""),
        '\u{AD}' => ("soft hyphen", ""),
        // The last two of each kind are Windows-1252's.
        '“' | '”' | '„' | '\u{93}' | '\u{94}' => ("curly double quote", "\""),
        '‘' | '’' | '\u{91}' | '\u{92}' => ("curly single quote", "'"),
        '–' | '—' | '\u{96}' | '\u{97}' => ("dash", "-"),
        '−' => ("minus sign", "-"),
        '→' => ("arrow", "->"),
        '⇒' => ("double arrow", "=>"),
        '×' | '∗' => ("multiplication sign", "*"),
        '≤' => ("less-or-equal sign", "<="),
        '≥' => ("greater-or-equal sign", ">="),
        '≠' => ("not-equal sign", "<>"),
        '…' => ("ellipsis", "..."),
        _ => return None,
    })
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Source) -> Self {
        let (file, text) = (source.name, source.text());
        let all_ascii = text.is_ascii();
        let mut cursor = Self {
            file,
            text,
            offset: 0,
            line: 1,
            column: 1,
            counted: 0,
            all_ascii,
            diagnostics: Vec::new(),
        };
        if text.len() > limits::FILE_BYTES {
            let message = format!("this file is larger than the limit of {} bytes", limits::FILE_BYTES);
            let span = cursor.span_from(Pos { line: 1, column: 1 });
            cursor.diagnostics.push(Diagnostic::error(Code::LimitExceeded, span, message));
            cursor.give_up();
        }
        cursor
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.offset..]
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Moves on within the line.
    pub fn advance(&mut self, bytes: usize) {
        self.offset += bytes;
    }

    /// Moves past a `\n`.
    pub fn next_line(&mut self) {
        self.offset += 1;
        (self.line, self.column, self.counted) = (self.line + 1, 1, self.offset);
    }

    /// `wanted` must refuse `\n`.
    pub fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
        self.offset += length;
        &rest[..length]
    }

    /// Drops the rest of the file.
    pub fn give_up(&mut self) {
        self.text = &self.text[..self.offset];
    }

    pub fn pos(&mut self) -> Pos {
        let passed = &self.text[self.counted..self.offset];
        self.column += if self.all_ascii { passed.len() } else { characters(passed).count() } as u32;
        self.counted = self.offset;
        Pos { line: self.line, column: self.column }
    }

    pub fn span_from(&mut self, start: Pos) -> Span {
        Span { file: self.file, start, end: self.pos() }
    }

    /// Reports the text from `start` to here.
    pub fn invalid(&mut self, start: Pos, message: impl Into<String>, help: impl Into<String>) {
        let span = self.span_from(start);
        self.diagnostics.push(Diagnostic::error(Code::InvalidToken, span, message).help(help));
    }

    /// Returns false if a comment was left open.
    pub fn skip_trivia(&mut self, line_comments: bool) -> bool {
        loop {
            match self.rest() {
                [b' ' | b'\t' | 0x0B | 0x0C, ..] => self.offset += 1,
                [b'\n', ..] => self.next_line(),
                [b'(', b'*', ..] => {
                    let closed = self.comment(line_comments);
                    if !closed {
                        return false;
                    }
                }
                _ => return true,
            }
        }
    }

    fn comment(&mut self, line_comments: bool) -> bool {
        let start = self.pos();
        let meant_as_line = self.rest().starts_with(b"(*)");
        let mut depth = 0;
        loop {
            match self.rest() {
                [b'(', b'*', b')', ..] if line_comments => _ = self.take_while(|byte| byte != b'\n'),
                [b'(', b'*', ..] => (depth, self.offset) = (depth + 1, self.offset + 2),
                [b'*', b')', ..] => (depth, self.offset) = (depth - 1, self.offset + 2),
                [b'\n', ..] => self.next_line(),
                [_, ..] => self.offset += 1,
                [] => break,
            }
            if depth == 0 {
                return true;
            }
        }
        let span = Span { file: self.file, start, end: Pos { column: start.column + 2, ..start } };
        self.diagnostics.push(if meant_as_line {
            Feature::LineComments.refusal(span)
        } else {
            Diagnostic::error(Code::InvalidToken, span, "this comment is never closed")
                .help("close it with `*)`; comments nest, so each `(*` inside it needs its own `*)`")
        });
        false
    }

    /// The next character and its length in bytes.
    pub fn character_here(&self) -> Option<(char, usize)> {
        let rest = self.rest();
        let chunk = rest[..rest.len().min(4)].utf8_chunks().next()?;
        Some(chunk.valid().chars().next().map_or((char::from(rest[0]), 1), |first| (first, first.len_utf8())))
    }

    /// Whether the next character is one that `stray_character` knows by name.
    pub fn at_lookalike(&self) -> bool {
        self.character_here().is_some_and(|(character, _)| lookalike(character).is_some())
    }

    /// Reports the next character, and skips it with whatever belongs to the same mistake.
    pub fn stray_character(&mut self) {
        let start = self.pos();
        let Some((character, length)) = self.character_here() else { return };
        self.advance(length);
        let point = format!("U+{:04X}", character as u32);
        match lookalike(character) {
            Some((name, "")) => self.invalid(start, format!("unexpected {name} ({point})"), "delete it"),
            Some((name, " ")) => {
                self.skip_characters(|next| next == character);
                self.invalid(
                    start,
                    format!("unexpected {name} ({point})"),
                    "replace it with an ordinary space",
                );
            }
            Some((name, plain)) => {
                let shown = if character.is_control() { String::new() } else { format!("`{character}` ") };
                self.invalid(
                    start,
                    format!("unexpected {name} {shown}({point})"),
                    format!("type `{plain}` instead"),
                );
                self.skip_quotation(plain);
            }
            None if character == '\0' => {
                self.invalid(
                    start,
                    "unexpected zero byte: this is not a text file",
                    "save the source as UTF-8",
                );
                self.give_up();
            }
            None if character == '.' => {
                let help = match (self.text[..self.offset - 1].last(), self.rest().first()) {
                    (_, Some(b'.')) => "there are no ranges: `List.tabulate (n, fn i => i)` lists 0 to n - 1",
                    (Some(b'0'..=b'9'), _) | (Some(b' ' | b'(' | b'~'), Some(b'0'..=b'9')) => {
                        "a real has digits on both sides of its point, as in `0.5` and `1.0`"
                    }
                    (_, Some(b'0'..=b'9')) => "a part of a tuple is selected as in `#1 pair`",
                    _ => "select a field with `#label value`, or call a function with `f value`",
                };
                self.skip_characters(|next| next == '.');
                self.invalid(start, "unexpected `.`", help);
            }
            None if character.is_control() => {
                self.invalid(start, format!("unexpected control character {point}"), "delete it");
            }
            None => {
                let help = "outside comments and strings, use only ASCII";
                self.invalid(start, format!("unexpected character `{character}` ({point})"), help);
                self.skip_characters(|next| {
                    next.is_alphabetic() || u8::try_from(next).is_ok_and(is_alphanumeric)
                });
            }
        }
    }

    fn skip_characters(&mut self, wanted: impl Fn(char) -> bool) {
        while let Some((_, length)) = self.character_here().filter(|(next, _)| wanted(*next)) {
            self.advance(length);
        }
    }

    /// After a curly quote that stands for `plain`, skips to its partner on the same line, if it has one.
    fn skip_quotation(&mut self, plain: &str) {
        let closes =
            |next: char| plain.starts_with(next) || lookalike(next).is_some_and(|(_, text)| text == plain);
        let before = self.offset;
        if matches!(plain, "\"" | "'") {
            self.skip_characters(|next| next != '\n' && !closes(next));
            match self.character_here() {
                Some((next, length)) if next != '\n' => self.advance(length),
                _ => self.offset = before,
            }
        }
    }
}
