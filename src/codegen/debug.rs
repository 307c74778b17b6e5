//! DWARF for debuggers and profilers: unwind rules, function names and a line table.

use std::error::Error;

use gimli::write::{
    Address, AttributeValue, DwarfUnit, EhFrame, EndianVec, FrameDescriptionEntry, FrameTable, LineProgram,
    LineString, RelocateWriter, Relocation, RelocationTarget, Sections,
};
use gimli::{Encoding, Format, LineEncoding, LittleEndian};
use object::write::{Object, SectionId, SymbolId};
use object::{SectionFlags, SectionKind, elf};

use super::assemble::Placed;
use super::elf::relocation;
use super::machine::FrameState;
use super::x86_64;
use crate::diagnostic::FileId;

/// It holds one string, the folder of the module's source. That is `.` in an object, whose bytes must not depend on
/// where it is built, and the link step may put the real one in its place.
pub const FOLDER_SECTION: &str = ".debug_str";

/// A symbol or a function's name, without the marks that keep it apart from the others of one declaration.
pub fn readable_name(name: &str) -> String {
    ["'fn$", "'worker$", "$fun", "$class"]
        .iter()
        .fold(name.to_owned(), |name, mark| if name.contains(mark) { name.replace(mark, "") } else { name })
}

type DebugResult = Result<(), Box<dyn Error>>;

#[derive(Clone)]
struct DebugBuffer {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl DebugBuffer {
    fn new() -> Self {
        Self { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() }
    }
}

impl RelocateWriter for DebugBuffer {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

/// The only symbol that the tables mention is the text section.
fn in_text(offset: usize) -> Address {
    Address::Symbol { symbol: 0, addend: offset as i64 }
}

pub fn write(
    object: &mut Object,
    files: &[FileId],
    functions: &[Placed],
    text: SymbolId,
    text_size: usize,
) -> DebugResult {
    unwind_rules(object, functions, text)?;
    match functions.iter().find(|function| function.loc.line != 0) {
        Some(first) => {
            let mut sections = Sections::new(DebugBuffer::new());
            compile_unit(files, functions, first.loc.file, text_size).write(&mut sections)?;
            add_sections(object, &sections, text)
        }
        None => Ok(()),
    }
}

fn unwind_rules(object: &mut Object, functions: &[Placed], text: SymbolId) -> DebugResult {
    let mut table = FrameTable::default();
    let mut common =
        x86_64::entry_unwind_rules(Encoding { format: Format::Dwarf32, version: 1, address_size: 8 });
    // Absolute addresses would need text relocations in a position-independent executable.
    common.fde_address_encoding = gimli::DW_EH_PE_pcrel | gimli::DW_EH_PE_sdata4;
    let common = table.add_cie(common);
    for function in functions {
        let mut entry = FrameDescriptionEntry::new(in_text(function.offset), function.size as u32);
        let mut last = FrameState::Absent;
        for &(offset, state) in &function.frames {
            let rules = x86_64::unwind_rules(std::mem::replace(&mut last, state), state);
            rules.for_each(|rule| entry.add_instruction(offset, rule));
        }
        table.add_fde(common, entry);
    }
    let mut buffer = EhFrame(DebugBuffer::new());
    table.write_eh_frame(&mut buffer)?;
    let section = object.add_section(Vec::new(), b".eh_frame".to_vec(), SectionKind::ReadOnlyData);
    *object.section_flags_mut(section) =
        SectionFlags::Elf { sh_type: x86_64::UNWIND_SECTION, sh_flags: elf::SHF_ALLOC };
    object.set_section_data(section, buffer.0.bytes.take(), 8);
    for entry in &buffer.0.relocations {
        object
            .add_relocation(section, relocation(entry.offset, text, entry.addend, x86_64::RELATIVE_DATA))?;
    }
    Ok(())
}

fn compile_unit(files: &[FileId], functions: &[Placed], main_file: u32, text_size: usize) -> DwarfUnit {
    let encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };
    let text = |text: &str| -> Vec<u8> { text.bytes().filter(|&byte| byte != 0).collect() };
    let file_name =
        |file: usize| Some(text(files[file].base())).filter(|name| !name.is_empty()).unwrap_or(text("?"));
    let main_name = file_name(main_file as usize);
    let (here, main) = (LineString::String(text(".")), LineString::String(main_name.clone()));
    let mut lines = LineProgram::new(encoding, LineEncoding::default(), here, None, main, None);
    let directory = lines.default_directory();
    let files: Vec<_> = (0..files.len())
        .map(|file| lines.add_file(LineString::String(file_name(file)), directory, None))
        .collect();

    let mut dwarf = DwarfUnit::new(encoding);
    let root = dwarf.unit.root();
    let unit = dwarf.unit.get_mut(root);
    unit.set(gimli::DW_AT_comp_dir, AttributeValue::StringRef(dwarf.strings.add(".")));
    unit.set(gimli::DW_AT_producer, AttributeValue::String(text("emlc")));
    unit.set(gimli::DW_AT_name, AttributeValue::String(main_name));
    unit.set(gimli::DW_AT_low_pc, AttributeValue::Address(in_text(0)));
    unit.set(gimli::DW_AT_high_pc, AttributeValue::Udata(text_size as u64));
    for function in functions.iter().filter(|function| function.loc.line != 0) {
        let size = function.size as u64;
        let entry = dwarf.unit.add(root, gimli::DW_TAG_subprogram);
        let entry = dwarf.unit.get_mut(entry);
        entry.set(gimli::DW_AT_name, AttributeValue::String(text(&readable_name(&function.name))));
        entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(in_text(function.offset)));
        entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(size));
        lines.begin_sequence(Some(in_text(function.offset)));
        for &(offset, loc) in [(0, function.loc)].iter().chain(&function.lines) {
            let row = lines.row();
            (row.address_offset, row.file, row.line) =
                (offset.into(), files[loc.file as usize], loc.line.into());
            lines.generate_row();
        }
        lines.end_sequence(size);
    }
    dwarf.unit.line_program = lines;
    dwarf
}

fn add_sections(object: &mut Object, sections: &Sections<DebugBuffer>, text: SymbolId) -> DebugResult {
    let mut added: Vec<(gimli::SectionId, SectionId)> = Vec::new();
    sections.for_each(|id, buffer| -> DebugResult {
        if !buffer.bytes.slice().is_empty() {
            let section = object.add_section(Vec::new(), id.name().into(), SectionKind::Debug);
            object.set_section_data(section, buffer.bytes.slice().to_vec(), 1);
            added.push((id, section));
        }
        Ok(())
    })?;
    for &(id, section) in &added {
        for entry in sections.get(id).iter().flat_map(|buffer| &buffer.relocations) {
            let symbol = match entry.target {
                RelocationTarget::Symbol(_) => text,
                RelocationTarget::Section(target) => {
                    let found =
                        added.iter().find(|(id, _)| *id == target).ok_or("a debug section is missing")?;
                    object.section_symbol(found.1)
                }
            };
            let kind = if entry.size == 8 { x86_64::ABSOLUTE_64 } else { x86_64::ABSOLUTE_32 };
            object.add_relocation(section, relocation(entry.offset, symbol, entry.addend, kind))?;
        }
    }
    Ok(())
}
