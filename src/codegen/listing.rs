//! Prints a module's text section, byte for byte as its object has it.

use std::collections::BTreeMap;
use std::ops::Range;

use super::assemble::{Assembly, Reference, Section};
use super::x86_64;

/// The most bytes of data on a line, which is also the width of the column of bytes.
const BYTES_PER_LINE: usize = 10;

/// `references` includes those that have been filled in. `data` has the ranges of each function that hold no code.
pub fn of(assembly: &Assembly, references: &[Reference], data: &[Vec<Range<u32>>]) -> String {
    let text = &assembly.contents[Section::Text as usize];
    let mut pieces: Vec<(usize, String)> = Vec::new();
    let mut done = 0;
    let data = assembly.functions.iter().zip(data).flat_map(|(function, ranges)| {
        ranges
            .iter()
            .map(|range| function.offset + range.start as usize..function.offset + range.end as usize)
    });
    for range in data.chain(std::iter::once(text.len()..text.len())) {
        pieces.extend(x86_64::instructions(&text[done..range.start], done));
        pieces
            .extend(text[range.clone()].chunks(BYTES_PER_LINE).map(|bytes| (bytes.len(), "data".to_owned())));
        done = range.end;
    }

    let mut labels: BTreeMap<usize, Vec<String>> = BTreeMap::new();
    for (target, &(section, offset)) in &assembly.addresses {
        if section == Section::Text {
            labels.entry(offset).or_default().push(format!("; {target}\n"));
        }
    }
    labels.values_mut().for_each(|names| names.sort());
    let mut notes = BTreeMap::new();
    for reference in references.iter().filter(|reference| reference.from.0 == Section::Text) {
        notes.insert(reference.from.1, format!("  ; {}", reference.to));
    }
    for function in &assembly.functions {
        for call in &function.calls {
            let roots =
                call.roots.iter().flatten().map(|distance| format!(" -{distance}")).collect::<String>();
            if !roots.is_empty() {
                let last_byte = function.offset + call.return_offset as usize - 1;
                notes.insert(last_byte, format!("  ; roots at{roots}"));
            }
        }
    }

    let (mut listing, mut offset) = (String::new(), 0);
    for (length, instruction) in pieces {
        let range = offset..offset + length;
        listing.extend(labels.get(&offset).into_iter().flatten().map(String::as_str));
        let bytes: String = text[range.clone()].iter().map(|byte| format!("{byte:02x}")).collect();
        let notes: String = notes.range(range).map(|(_, note)| note.as_str()).collect();
        listing +=
            &format!("{offset:6x}:  {bytes:width$}  {instruction}{notes}\n", width = 2 * BYTES_PER_LINE);
        offset += length;
    }
    listing
}
