//! An ELF object whose sections are made of borrowed pieces.
//!
//! It is written a piece at a time and is never whole in memory: on a large program, mapping fresh pages for copies
//! costs more than all the rest of the link step.

use std::borrow::Cow;
use std::io::{self, Write};

use object::write::StreamingBuffer;
use object::write::elf::{FileHeader, Rel, SectionHeader, Sym, Writer};
use object::{Endianness, elf};

use crate::codegen::MACHINE;

#[derive(Default)]
pub struct Relocatable<'a> {
    sections: Vec<PiecedSection<'a>>,
    locals: Vec<OutputSymbol<'a>>,
    globals: Vec<OutputSymbol<'a>>,
}

struct PiecedSection<'a> {
    name: &'a [u8],
    kind: (elf::SectionType, elf::SectionFlags),
    symbol: SymbolNumber,
    size: u64,
    alignment: u64,
    pieces: Vec<SectionPiece<'a>>,
}

pub struct SectionPiece<'a> {
    pub start: u64,
    pub bytes: Cow<'a, [u8]>,
    /// The relocations that have been resolved: an offset in the piece, and what goes there.
    pub displacements: Vec<(u32, i32)>,
    pub relocations: Vec<OpenRelocation>,
}

/// One that is left to the system linker.
pub struct OpenRelocation {
    /// In its piece.
    pub offset: u32,
    pub kind: elf::RelocationType,
    pub symbol: SymbolNumber,
    pub addend: i64,
}

#[derive(Clone, Copy)]
pub enum SymbolNumber {
    Local(u32),
    Global(u32),
}

pub struct OutputSymbol<'a> {
    pub name: Cow<'a, [u8]>,
    pub kind: elf::SymbolType,
    /// `None` for a local symbol.
    pub visibility: Option<elf::SymbolVisibility>,
    /// Its section and its offset, unless the system linker is to find it.
    pub place: Option<(usize, u64)>,
    pub size: u64,
}

impl<'a> Relocatable<'a> {
    pub fn add_section(&mut self, name: &'a [u8], kind: (elf::SectionType, elf::SectionFlags)) -> usize {
        let (section, place) = (self.sections.len(), Some((self.sections.len(), 0)));
        let own =
            OutputSymbol { name: Cow::default(), kind: elf::STT_SECTION, visibility: None, place, size: 0 };
        let symbol = self.add_symbol(own);
        self.sections.push(PiecedSection { name, kind, symbol, size: 0, alignment: 1, pieces: Vec::new() });
        section
    }

    /// Returns the piece's number in its section.
    pub fn append(&mut self, section: usize, bytes: Cow<'a, [u8]>, alignment: u64) -> usize {
        let section = &mut self.sections[section];
        let start = section.size.next_multiple_of(alignment);
        (section.size, section.alignment) = (start + bytes.len() as u64, section.alignment.max(alignment));
        section.pieces.push(SectionPiece {
            start,
            bytes,
            displacements: Vec::new(),
            relocations: Vec::new(),
        });
        section.pieces.len() - 1
    }

    pub fn piece(&mut self, section: usize, number: usize) -> &mut SectionPiece<'a> {
        &mut self.sections[section].pieces[number]
    }

    pub fn size(&self, section: usize) -> u64 {
        self.sections[section].size
    }

    pub fn section_symbol(&self, section: usize) -> SymbolNumber {
        self.sections[section].symbol
    }

    pub fn add_symbol(&mut self, symbol: OutputSymbol<'a>) -> SymbolNumber {
        let (list, number): (_, fn(u32) -> SymbolNumber) = match symbol.visibility {
            None => (&mut self.locals, SymbolNumber::Local),
            Some(_) => (&mut self.globals, SymbolNumber::Global),
        };
        list.push(symbol);
        number(list.len() as u32 - 1)
    }

    /// The names that it defines for other objects.
    pub fn definitions(&self) -> impl Iterator<Item = &[u8]> {
        self.globals.iter().filter(|symbol| symbol.place.is_some()).map(|symbol| &*symbol.name)
    }

    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let mut buffer = StreamingBuffer::new(out);
        let relocation_names: Vec<_> =
            self.sections.iter().map(|section| [b".rela", section.name].concat()).collect();
        self.encode(&mut Writer::new(Endianness::Little, true, &mut buffer), &relocation_names)
            .map_err(io::Error::other)?;
        buffer.flush()
    }

    fn encode<'w>(
        &'w self,
        writer: &mut Writer<'w>,
        relocation_names: &'w [Vec<u8>],
    ) -> object::write::Result<()> {
        writer.reserve_file_header();
        let mut planned = Vec::new();
        for (section, relocation_name) in self.sections.iter().zip(relocation_names) {
            let own = (writer.reserve_section_index(), writer.reserve(section.size, section.alignment));
            let count: usize = section.pieces.iter().map(|piece| piece.relocations.len()).sum();
            let relocations = (count > 0).then(|| {
                writer.reserve_section_index();
                (writer.add_section_name(relocation_name), writer.reserve_relocations(count, true), count)
            });
            planned.push((own, writer.add_section_name(section.name), relocations));
        }
        let home = |symbol: &OutputSymbol| symbol.place.map(|(section, _)| planned[section].0.0);
        let symbols = || self.locals.iter().chain(&self.globals);
        writer.reserve_null_symbol_index();
        let mut names = Vec::with_capacity(self.locals.len() + self.globals.len());
        for symbol in symbols() {
            writer.reserve_symbol_index(home(symbol));
            names.push((!symbol.name.is_empty()).then(|| writer.add_string(&symbol.name)));
        }
        let symbol_table = writer.reserve_symtab_section_index();
        writer.reserve_symtab();
        writer.reserve_strtab_section_index();
        writer.reserve_strtab()?;
        writer.reserve_shstrtab_section_index();
        writer.reserve_shstrtab()?;
        writer.reserve_section_headers();

        writer.write_file_header(&FileHeader {
            os_abi: elf::ELFOSABI_NONE,
            abi_version: 0,
            e_type: elf::ET_REL,
            e_machine: MACHINE,
            e_entry: 0,
            e_flags: Default::default(),
        })?;
        let (first_global, mut scratch) = (1 + self.locals.len() as u32, Vec::new());
        for (section, &((_, offset), ..)) in self.sections.iter().zip(&planned) {
            section.write_contents(writer, offset, &mut scratch);
            section.write_relocations(writer, first_global);
        }
        writer.write_null_symbol();
        for (symbol, name) in symbols().zip(names) {
            let binding = if symbol.visibility.is_some() { elf::STB_GLOBAL } else { elf::STB_LOCAL };
            writer.write_symbol(&Sym {
                section: home(symbol).map(|index| index.0),
                st_name: writer.string_offset(name),
                st_info: elf::SymbolInfo::new(binding, symbol.kind),
                st_other: symbol.visibility.unwrap_or(elf::STV_DEFAULT).into(),
                st_shndx: elf::SHN_UNDEF,
                st_value: symbol.place.map_or(0, |(_, offset)| offset),
                st_size: symbol.size,
            });
        }
        writer.write_strtab();
        writer.write_shstrtab();

        writer.write_null_section_header();
        for (section, &((index, sh_offset), name, relocations)) in self.sections.iter().zip(&planned) {
            writer.write_section_header(&SectionHeader {
                sh_name: writer.section_name_offset(Some(name)),
                sh_type: section.kind.0,
                sh_flags: section.kind.1,
                sh_offset,
                sh_size: section.size,
                sh_addralign: section.alignment,
                ..Default::default()
            });
            if let Some((name, offset, count)) = relocations {
                writer.write_relocation_section_header(name, index, symbol_table, offset, count, true);
            }
        }
        writer.write_symtab_section_header(first_global);
        writer.write_strtab_section_header();
        writer.write_shstrtab_section_header();
        Ok(())
    }
}

impl PiecedSection<'_> {
    fn write_contents(&self, writer: &mut Writer, offset: u64, scratch: &mut Vec<u8>) {
        for piece in &self.pieces {
            writer.pad_until(offset + piece.start);
            if piece.displacements.is_empty() {
                writer.write(&piece.bytes);
                continue;
            }
            (*piece.bytes).clone_into(scratch);
            for &(at, displacement) in &piece.displacements {
                scratch[at as usize..][..4].copy_from_slice(&displacement.to_le_bytes());
            }
            writer.write(scratch);
        }
    }

    fn write_relocations(&self, writer: &mut Writer, first_global: u32) {
        for piece in self.pieces.iter().filter(|piece| !piece.relocations.is_empty()) {
            writer.write_align_relocation();
            for &OpenRelocation { offset, kind, symbol, addend } in &piece.relocations {
                let r_sym = match symbol {
                    SymbolNumber::Local(number) => 1 + number,
                    SymbolNumber::Global(number) => first_global + number,
                };
                let r_offset = piece.start + u64::from(offset);
                writer.write_relocation(true, &Rel { r_offset, r_sym, r_type: kind, r_addend: addend });
            }
        }
    }
}
