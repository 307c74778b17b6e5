//! Turns an assembly into an ELF object, with its frame table and debugging information.

use std::error::Error;

use object::write::{Object, Relocation, SectionId, SymbolId, SymbolSection};
use object::{
    BinaryFormat, Endianness, RelocationFlags, SectionKind, SymbolFlags, SymbolKind, SymbolScope, elf,
};
use rustc_hash::FxHashMap;

use super::assemble::{Assembly, Reach, Reference, Section};
use super::translate::Target;
use super::{debug, frame_table, x86_64};
use crate::symbol::ProgramSymbol;

const GLOBALS: &str = "eml_globals";
const FRAMES: &str = "eml_frames";

/// The sections that the collector reads from end to end, and the symbols through which it finds each.
pub const ROOT_SECTIONS: [(&str, [ProgramSymbol; 2]); 2] = [
    (GLOBALS, [ProgramSymbol::GlobalsStart, ProgramSymbol::GlobalsEnd]),
    (FRAMES, [ProgramSymbol::FramesStart, ProgramSymbol::FramesEnd]),
];

/// In the order of `Section`.
const SECTIONS: [(&str, SectionKind, u64); 6] = [
    (".text", SectionKind::Text, x86_64::CACHE_LINE as u64),
    (".rodata", SectionKind::ReadOnlyData, 8),
    (".data.rel.ro", SectionKind::ReadOnlyDataWithRel, 8),
    (GLOBALS, SectionKind::Data, 8),
    (".data", SectionKind::Data, 8),
    (FRAMES, SectionKind::ReadOnlyData, 4),
];

impl Assembly {
    pub fn into_object(self) -> Object<'static> {
        self.write().expect("every section, symbol and relocation is one that ELF has")
    }

    fn write(mut self) -> Result<Object<'static>, Box<dyn Error>> {
        for &(offset, loc) in &self.sites {
            self.contents[Section::Constants as usize][offset..][..4]
                .copy_from_slice(&loc.line.to_le_bytes());
        }
        let text_size = self.bytes(Section::Text).len();
        *self.bytes(Section::Frames) = frame_table::build(&self.files, &self.functions, text_size);
        let has_frames = !self.bytes(Section::Frames).is_empty();

        let mut object = Object::new(BinaryFormat::Elf, x86_64::ARCHITECTURE, Endianness::Little);
        let sections: Vec<SectionId> = (SECTIONS.iter().zip(std::mem::take(&mut self.contents)))
            .map(|(&(name, kind, alignment), contents)| {
                let section = object.add_section(Vec::new(), name.into(), kind);
                object.set_section_data(section, contents, alignment);
                section
            })
            .collect();
        for &(target, reach, size) in &self.names {
            let (section, offset) = self.addresses[&target];
            let section = SymbolSection::Section(sections[section as usize]);
            add_symbol(&mut object, target, reach, section, offset, size);
        }
        self.add_references(&mut object, &sections)?;
        let text = object.section_symbol(sections[Section::Text as usize]);
        if has_frames {
            let start_of_code = relocation(0, text, 0, x86_64::RELATIVE_DATA);
            object.add_relocation(sections[Section::Frames as usize], start_of_code)?;
        }
        debug::write(&mut object, &self.files, &self.functions, text, text_size)?;
        // Its presence tells the linker that the stack need not be executable.
        object.add_section(Vec::new(), b".note.GNU-stack".to_vec(), SectionKind::Other);
        Ok(object)
    }

    fn add_references(&self, object: &mut Object, sections: &[SectionId]) -> object::write::Result<()> {
        let mut undefined: FxHashMap<Target, SymbolId> = FxHashMap::default();
        for &Reference { from, to, addend, absolute } in &self.references {
            let (symbol, offset) = match self.addresses.get(&to) {
                Some(&(section, offset)) => {
                    (object.section_symbol(sections[section as usize]), offset as i64)
                }
                None => {
                    let declare = || add_symbol(object, to, Reach::World, SymbolSection::Undefined, 0, 0);
                    (*undefined.entry(to).or_insert_with(declare), 0)
                }
            };
            let kind = match to {
                _ if absolute => x86_64::ABSOLUTE_64,
                Target::Code(_) => x86_64::RELATIVE_CALL,
                Target::TableEntry(_) => x86_64::RELATIVE_TABLE_ENTRY,
                _ => x86_64::RELATIVE_DATA,
            };
            object.add_relocation(
                sections[from.0 as usize],
                relocation(from.1, symbol, offset + addend, kind),
            )?;
        }
        Ok(())
    }
}

fn add_symbol(
    object: &mut Object,
    target: Target,
    reach: Reach,
    section: SymbolSection,
    offset: usize,
    size: usize,
) -> SymbolId {
    object.add_symbol(object::write::Symbol {
        name: target.to_string().into_bytes(),
        value: offset as u64,
        size: size as u64,
        kind: if matches!(target, Target::Code(_) | Target::TableEntry(_)) {
            SymbolKind::Text
        } else {
            SymbolKind::Data
        },
        scope: match reach {
            Reach::Module => SymbolScope::Compilation,
            Reach::Program => SymbolScope::Linkage,
            Reach::World => SymbolScope::Dynamic,
        },
        weak: false,
        section,
        flags: SymbolFlags::None,
    })
}

pub fn relocation(offset: usize, symbol: SymbolId, addend: i64, r_type: elf::RelocationType) -> Relocation {
    Relocation { offset: offset as u64, symbol, addend, flags: RelocationFlags::Elf { r_type } }
}
