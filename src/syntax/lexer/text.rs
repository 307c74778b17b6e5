//! String and character constants (Definition, 2.2). Bytes beyond ASCII stand for themselves.

use super::{Cursor, limits};
use crate::diagnostic::Pos;

impl Cursor<'_> {
    /// Reads `#"c"`. Returns `None` after reporting an error.
    pub fn character(&mut self) -> Option<u8> {
        let start = self.pos();
        self.advance(1);
        match self.string()?[..] {
            [byte] => Some(byte),
            ref bytes => {
                let message = format!("a character constant holds one byte, but this holds {}", bytes.len());
                self.invalid(start, message, "for a string, leave out the `#`");
                None
            }
        }
    }

    /// Reads from one `"` to the next. Returns `None` after reporting an error.
    pub fn string(&mut self) -> Option<Vec<u8>> {
        let start = self.pos();
        let errors = self.diagnostics.len();
        let mut bytes = Vec::new();
        self.advance(1);
        while self.diagnostics.len() < limits::ERRORS {
            bytes.extend(
                self.take_while(|byte| byte == b'\t' || byte >= b' ' && !b"\"\\\x7F".contains(&byte)),
            );
            let here = self.pos();
            match *self.rest() {
                [b'"', ..] => {
                    self.advance(1);
                    return (self.diagnostics.len() == errors).then_some(bytes);
                }
                [b'\\', ..] => bytes.extend(self.escape(here)),
                [b'\n', ..] | [] => {
                    self.unclosed_string(start, &bytes);
                    break;
                }
                [control, ..] => {
                    self.advance(1);
                    self.invalid(
                        here,
                        "a string holds a control character",
                        format!("write it as `\\{control:03}`"),
                    );
                }
            }
        }
        None
    }

    fn unclosed_string(&mut self, start: Pos, bytes: &[u8]) {
        let help = if String::from_utf8_lossy(bytes).contains('”') {
            "it ends with a curly double quote `”` (U+201D): type `\"` instead"
        } else {
            "close it with `\"`; to continue it, end this line with `\\` and start the next with `\\`"
        };
        self.invalid(start, "this string is not closed on its line", help);
        // An unpaired quote on the next line is the end of this string, not the start of another.
        if let Some(line) = self.rest().split(|&byte| byte == b'\n').nth(1)
            && line.iter().filter(|&&byte| byte == b'"').count() % 2 == 1
        {
            self.next_line();
            self.take_while(|byte| byte != b'"');
            self.advance(1);
        }
    }

    /// Returns `None` for a gap, or after reporting an error.
    fn escape(&mut self, start: Pos) -> Option<u8> {
        self.advance(1);
        let (length, byte) = match *self.rest() {
            [b'a', ..] => (1, 7),
            [b'b', ..] => (1, 8),
            [b't', ..] => (1, b'\t'),
            [b'n', ..] => (1, b'\n'),
            [b'v', ..] => (1, 11),
            [b'f', ..] => (1, 12),
            [b'r', ..] => (1, b'\r'),
            [byte @ (b'"' | b'\\'), ..] => (1, byte),
            [b'^', byte @ b'@'..=b'_', ..] => (2, byte - b'@'),
            [b'0'..=b'9', ..] => return self.numeric_escape(start, 0, 3, 10),
            [b'u', ..] => return self.numeric_escape(start, 1, 4, 16),
            [b'U', ..] => return self.numeric_escape(start, 1, 8, 16),
            [b' ' | b'\t' | b'\n' | 0x0B | 0x0C, ..] => {
                self.gap(start);
                return None;
            }
            [] => return None,
            _ => {
                self.advance(self.character_here().map_or(0, |(_, length)| length));
                let help = r#"write `\\` for a backslash; the others are \n \t \r \" \a \b \f \v \^C \065 and \u0041"#;
                self.invalid(start, "unknown escape in a string", help);
                return None;
            }
        };
        self.advance(length);
        Some(byte)
    }

    fn numeric_escape(&mut self, start: Pos, prefix: usize, length: usize, radix: u32) -> Option<u8> {
        self.advance(prefix);
        let digits = self.rest().iter().take(length).map_while(|&byte| char::from(byte).to_digit(radix));
        let (count, code) = digits.fold((0, 0), |(count, code), digit| (count + 1, code * radix + digit));
        self.advance(count);
        if count < length {
            self.invalid(start, format!("this escape needs exactly {length} digits"), "add leading zeros");
        } else if code > 255 {
            let help = "a string holds bytes: type the character itself, and its UTF-8 bytes are kept";
            self.invalid(start, format!("character code {code} is above 255"), help);
        }
        u8::try_from(code).ok()
    }

    fn gap(&mut self, start: Pos) {
        loop {
            match self.rest() {
                [b'\n', ..] => self.next_line(),
                [b' ' | b'\t' | 0x0B | 0x0C, ..] => self.advance(1),
                [b'\\', ..] => return self.advance(1),
                [] => return,
                _ => {
                    let help = "put another `\\` where the string goes on, or write `\\\\` for a backslash";
                    return self.invalid(start, "this gap in a string is not closed", help);
                }
            }
        }
    }
}
