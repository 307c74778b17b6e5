//! Source text, decoded from whatever an editor saved, and the set of sources that messages quote.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::FileName;

/// A file's text with `\n` for every line end and no byte-order mark. It is bytes, since a string constant
/// keeps the bytes that were saved; those that are not UTF-8 are shown as Latin-1.
#[derive(Debug)]
pub struct Source {
    pub name: FileName,
    text: Vec<u8>,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn decode(name: FileName, bytes: &[u8]) -> Self {
        let mut text = match bytes {
            [0xEF, 0xBB, 0xBF, rest @ ..] => rest.to_vec(),
            [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
            [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
            // With no mark, UTF-16 still shows: a program starts in ASCII and has no zero bytes.
            [1..=0x7F, 0, 1..=0x7F, 0, ..] => from_utf16(bytes, u16::from_le_bytes),
            [0, 1..=0x7F, 0, 1..=0x7F, ..] => from_utf16(bytes, u16::from_be_bytes),
            _ => bytes.to_vec(),
        };
        if text.contains(&b'\r') {
            unify_line_ends(&mut text);
        }
        // The end-of-file mark of DOS editors.
        text.pop_if(|last| *last == 0x1A);
        Self { name, text, line_starts: OnceLock::new() }
    }

    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// The text of a line, counted from 1, without its end.
    pub fn line(&self, number: u32) -> Option<&[u8]> {
        let starts = self.line_starts.get_or_init(|| {
            let breaks = self.text.iter().enumerate().filter(|(_, byte)| **byte == b'\n');
            [0].into_iter().chain(breaks.map(|(at, _)| at + 1)).collect()
        });
        let start = *starts.get((number as usize).checked_sub(1)?)?;
        let end = starts.get(number as usize).map_or(self.text.len(), |next| next - 1);
        Some(&self.text[start..end])
    }
}

/// The characters of source text, one for each column.
pub fn characters(text: &[u8]) -> impl Iterator<Item = char> + '_ {
    text.utf8_chunks()
        .flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| char::from(byte))))
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u8> {
    let (pairs, odd) = bytes.as_chunks();
    let mut text: String = char::decode_utf16(pairs.iter().copied().map(unit))
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect();
    text.extend(odd.iter().map(|_| char::REPLACEMENT_CHARACTER));
    text.into_bytes()
}

fn unify_line_ends(text: &mut Vec<u8>) {
    let mut after_return = false;
    text.retain_mut(|byte| {
        let keep = !(after_return && *byte == b'\n');
        after_return = *byte == b'\r';
        if after_return {
            *byte = b'\n';
        }
        keep
    });
}

#[derive(Debug, Default)]
pub struct Sources {
    by_path: FxHashMap<FileName, Arc<Source>>,
    /// `None` for a base name that several paths share.
    by_base: FxHashMap<&'static str, Option<FileName>>,
}

impl Sources {
    pub fn add(&mut self, source: Arc<Source>) {
        let name = source.name;
        if self.by_path.insert(name, source).is_none() {
            self.by_base.entry(name.base()).and_modify(|path| *path = None).or_insert(Some(name));
        }
    }

    /// A span read from an object has only a base name, which finds a source if no other shares it.
    pub fn find(&self, file: FileName) -> Option<&Source> {
        let by_base = || self.by_path.get(self.by_base.get(file.0.as_str())?.as_ref()?);
        self.by_path.get(&file).or_else(by_base).map(Arc::as_ref)
    }
}
