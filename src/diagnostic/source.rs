//! Source text, decoded from whatever an editor saved, and the set of sources that messages quote.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::FileId;

/// A file's text with `\n` for every line end and no byte-order mark. It is bytes, since a string constant
/// keeps the bytes that were saved; those that are not UTF-8 are shown as Latin-1.
#[derive(Debug)]
pub struct Source {
    pub id: FileId,
    /// As the user gave it.
    pub path: Ustr,
    text: Vec<u8>,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn decode(id: FileId, path: &str, bytes: &[u8]) -> Self {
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
        Self { id, path: path.into(), text, line_starts: OnceLock::new() }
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
    by_id: FxHashMap<FileId, Arc<Source>>,
    by_path: FxHashMap<Ustr, FileId>,
    /// How many ids have been handed out for each base name.
    namesakes: FxHashMap<&'static str, u32>,
}

impl Sources {
    /// A path keeps the id that it got first.
    pub fn identify(&mut self, path: &str) -> FileId {
        self.by_path.get(&path.into()).copied().unwrap_or_else(|| self.fresh_id(path.into()))
    }

    pub fn add(&mut self, source: Source) -> Arc<Source> {
        let source = Arc::new(source);
        self.by_id.insert(source.id, source.clone());
        source
    }

    /// The same text under an id that is not `taken`.
    pub fn renumber(&mut self, source: &Source, taken: &FxHashSet<FileId>) -> Arc<Source> {
        self.by_id.remove(&source.id);
        let mut id = self.identify(&source.path);
        while taken.contains(&id) {
            id = self.fresh_id(source.path);
        }
        self.add(Source { id, path: source.path, text: source.text.clone(), line_starts: OnceLock::new() })
    }

    /// There is none for a file that only an object speaks of.
    pub fn find(&self, file: FileId) -> Option<&Source> {
        self.by_id.get(&file).map(Arc::as_ref)
    }

    /// The most that is known of where the file is.
    pub fn path(&self, file: FileId) -> &'static str {
        self.find(file).map_or(file.base(), |source| source.path.as_str())
    }

    fn fresh_id(&mut self, path: Ustr) -> FileId {
        let namesakes = self.namesakes.entry(FileId::new(&path, 0).base()).or_default();
        let id = FileId::new(&path, *namesakes);
        *namesakes += 1;
        self.by_path.insert(path, id);
        id
    }
}
