//! Naming the characters that start no token, such as a curly quote or a non-breaking space.

use super::{Cursor, is_alphanumeric};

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

impl Cursor<'_> {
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
