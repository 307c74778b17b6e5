//! The table from return addresses to roots and source lines: see "Roots" in docs/runtime.md.

use rustc_hash::FxHashMap;

use super::assemble::Placed;
use super::debug::readable_name;
use crate::diagnostic::FileId;

const HEADER_WORDS: usize = 4;
const CALL_WORDS: usize = 5;

/// The names and root lists after the calls, each stored once.
struct Pool {
    start: usize,
    bytes: Vec<u8>,
    offsets: FxHashMap<Vec<u8>, u32>,
}

impl Pool {
    /// Most entries are repeats, so each is written at the end and taken back if it is one.
    fn add(&mut self, entry: impl Iterator<Item = u8>) -> u32 {
        let end = self.bytes.len();
        self.bytes.extend(entry);
        if let Some(&offset) = self.offsets.get(&self.bytes[end..]) {
            self.bytes.truncate(end);
            return offset;
        }
        let offset = (self.start + end) as u32;
        self.offsets.insert(self.bytes[end..].to_vec(), offset);
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        offset
    }

    fn name(&mut self, name: &str) -> u32 {
        self.add(name.bytes().chain([0]))
    }
}

/// Empty if there are no calls. The first word is left for a relocation.
pub fn build(files: &[FileId], functions: &[Placed], text_size: usize) -> Vec<u8> {
    let count: usize = functions.iter().map(|function| function.calls.len()).sum();
    if count == 0 {
        return Vec::new();
    }
    let start = 4 * (HEADER_WORDS + CALL_WORDS * count);
    let mut pool = Pool { start, bytes: Vec::new(), offsets: FxHashMap::default() };
    let files: Vec<u32> = files.iter().map(|file| pool.name(file.base())).collect();
    let no_file = pool.name("");
    let mut calls: Vec<u32> = Vec::with_capacity(CALL_WORDS * count);
    for function in functions.iter().filter(|function| !function.calls.is_empty()) {
        let name = pool.name(&readable_name(&function.name));
        for call in &function.calls {
            let roots = call.roots.as_ref().map_or(0, |roots| {
                let count = roots.len() as u32;
                pool.add([count].iter().chain(roots).flat_map(|word| word.to_le_bytes()))
            });
            let file = if call.loc.line == 0 { no_file } else { files[call.loc.file as usize] };
            calls.extend([function.offset as u32 + call.return_offset, roots, call.loc.line, file, name]);
        }
    }
    let header: [u32; HEADER_WORDS] = [0, text_size as u32, (start + pool.bytes.len()) as u32, count as u32];
    header.into_iter().chain(calls).flat_map(u32::to_le_bytes).chain(pool.bytes).collect()
}
