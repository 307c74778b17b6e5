//! A position in source text. It skips blanks and comments, for programs and `.mlb` files alike.

use super::limits;
use crate::diagnostic::{Code, Diagnostic, FileId, Pos, Source, Span, characters};
use crate::syntax::dialect::Feature;

pub struct Cursor<'a> {
    file: FileId,
    pub(super) text: &'a [u8],
    pub(super) offset: usize,
    line: u32,
    /// The column of the offset `counted`, on this line. Columns are counted on from there, so that a long
    /// line is read once.
    column: u32,
    counted: usize,
    all_ascii: bool,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Source) -> Self {
        let (file, text) = (source.id, source.text());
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
}
