//! Lays out a module's code, and turns its sections, symbols and references into an ELF object.

use std::collections::BTreeSet;

use object::write::{Object, Relocation, SectionId, SymbolId, SymbolSection};
use object::{
    BinaryFormat, Endianness, RelocationFlags, SectionKind, SymbolFlags, SymbolKind, SymbolScope, elf,
};
use rustc_hash::FxHashMap;

use super::machine::MachineCode;
use super::translate::Target;
use super::{data, debug, entries, frame_table, x86_64};
use crate::ir::{Convention, Definition, Loc, MAX_SPREAD, Module, ModuleName, Symbol};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Text,
    /// Data with no pointers.
    Constants,
    /// Data that only the loader writes.
    Relocated,
    Globals,
    Frames,
}

const SECTIONS: [(&str, SectionKind, u64); 5] = [
    (".text", SectionKind::Text, x86_64::FUNCTION_ALIGNMENT as u64),
    (".rodata", SectionKind::ReadOnlyData, 8),
    (".data.rel.ro", SectionKind::ReadOnlyDataWithRel, 8),
    ("eml_globals", SectionKind::Data, 8),
    ("eml_frames", SectionKind::ReadOnlyData, 4),
];

/// A function's place in the text section.
pub struct Placed<'a> {
    pub name: &'a str,
    pub loc: Loc,
    pub offset: usize,
    pub code: &'a MachineCode,
}

struct Reference {
    from: (Section, usize),
    to: Target,
    addend: i64,
    absolute: bool,
}

#[derive(Default)]
pub struct Assembly {
    contents: [Vec<u8>; SECTIONS.len()],
    addresses: FxHashMap<Target, (Section, usize)>,
    /// What gets an entry in the symbol table, with its size.
    names: Vec<(Target, SymbolScope, usize)>,
    references: Vec<Reference>,
}

impl Assembly {
    pub fn bytes(&mut self, section: Section) -> &mut Vec<u8> {
        &mut self.contents[section as usize]
    }

    pub fn align(&mut self, section: Section, alignment: usize) {
        let bytes = self.bytes(section);
        let padding = if section == Section::Text { x86_64::PADDING } else { 0 };
        bytes.resize(bytes.len().next_multiple_of(alignment), padding);
    }

    /// Defines `target` as the section's next byte.
    pub fn define(&mut self, section: Section, target: Target, exported: bool) {
        self.addresses.insert(target, (section, self.contents[section as usize].len()));
        if exported {
            self.names.push((target, SymbolScope::Linkage, 0));
        }
    }

    /// Appends the address of `to`.
    pub fn address(&mut self, section: Section, to: Target) {
        let from = (section, self.bytes(section).len());
        self.references.push(Reference { from, to, addend: 0, absolute: true });
        self.bytes(section).extend([0; 8]);
    }

    fn jump(&mut self, to: Symbol) {
        let from = (Section::Text, self.bytes(Section::Text).len() + x86_64::JUMP_OPERAND);
        self.references.push(Reference {
            from,
            to: Target::Code(to),
            addend: x86_64::JUMP_ADDEND,
            absolute: false,
        });
        self.bytes(Section::Text).extend(x86_64::JUMP);
    }

    /// The entries that come before the body of a closure's function: see "Calls" in docs/runtime.md.
    fn closure_entries(&mut self, symbol: Symbol, params: usize) {
        for fields in (2..=MAX_SPREAD).rev() {
            self.jump(if params == 1 { entries::pack_symbol(fields) } else { symbol });
        }
        self.define(Section::Text, Target::Entry(symbol), false);
        if params > 1 {
            self.bytes(Section::Text).extend(x86_64::unpack(params));
        }
    }

    fn code(&mut self, symbol: Symbol, scope: SymbolScope, code: &MachineCode) -> usize {
        let start = self.bytes(Section::Text).len();
        self.define(Section::Text, Target::Code(symbol), false);
        self.names.push((Target::Code(symbol), scope, code.bytes.len()));
        self.bytes(Section::Text).extend(&code.bytes);
        self.align(Section::Text, x86_64::FUNCTION_ALIGNMENT);
        for &(offset, to, addend) in &code.references {
            self.references.push(Reference {
                from: (Section::Text, start + offset as usize),
                to,
                addend,
                absolute: false,
            });
        }
        start
    }

    /// The raise sites that the code refers to and that are not laid out yet.
    fn sites(&mut self, module: &Module) {
        for index in 0..self.references.len() {
            if let target @ Target::Site(loc) = self.references[index].to
                && !self.addresses.contains_key(&target)
            {
                data::site(self, module, target, false, loc);
            }
        }
    }

    /// Fills in the references from code to code, which need no relocation.
    fn resolve_calls(&mut self) {
        let text = &mut self.contents[Section::Text as usize];
        self.references.retain(|reference| match (reference.from, self.addresses.get(&reference.to)) {
            ((Section::Text, from), Some(&(Section::Text, to))) => {
                let displacement = (to as i64 + reference.addend - from as i64) as i32;
                text[from..from + 4].copy_from_slice(&displacement.to_le_bytes());
                false
            }
            _ => true,
        });
    }

    fn needed_modules(&self) -> BTreeSet<ModuleName> {
        let undefined =
            self.references.iter().filter(|reference| !self.addresses.contains_key(&reference.to));
        let modules = undefined.filter_map(|reference| match reference.to {
            Target::Code(symbol) | Target::Static(symbol) | Target::Slot(symbol) => Some(symbol.module),
            Target::Entry(_) | Target::Site(_) => None,
        });
        modules.filter(|&module| module != ModuleName::builtin()).collect()
    }

    /// Returns the text and frame-table sections.
    fn write(self, object: &mut Object<'static>) -> object::write::Result<(SectionId, SectionId)> {
        let sections: Vec<SectionId> = (SECTIONS.iter().zip(self.contents))
            .map(|(&(name, kind, alignment), contents)| {
                let section = object.add_section(Vec::new(), name.into(), kind);
                object.set_section_data(section, contents, alignment);
                section
            })
            .collect();
        for (target, scope, size) in self.names {
            let (section, offset) = self.addresses[&target];
            let section = SymbolSection::Section(sections[section as usize]);
            add_symbol(object, target, scope, section, offset, size);
        }
        let mut undefined: FxHashMap<Target, SymbolId> = FxHashMap::default();
        for Reference { from, to, addend, absolute } in self.references {
            let (symbol, offset) = match self.addresses.get(&to) {
                Some(&(section, offset)) => {
                    (object.section_symbol(sections[section as usize]), offset as i64)
                }
                None => {
                    let declare =
                        || add_symbol(object, to, SymbolScope::Dynamic, SymbolSection::Undefined, 0, 0);
                    (*undefined.entry(to).or_insert_with(declare), 0)
                }
            };
            let kind = match to {
                _ if absolute => x86_64::ABSOLUTE_64,
                Target::Code(_) => x86_64::RELATIVE_CALL,
                _ => x86_64::RELATIVE_DATA,
            };
            object.add_relocation(
                sections[from.0 as usize],
                relocation(from.1, symbol, offset + addend, kind),
            )?;
        }
        Ok((sections[Section::Text as usize], sections[Section::Frames as usize]))
    }
}

fn add_symbol(
    object: &mut Object<'static>,
    target: Target,
    scope: SymbolScope,
    section: SymbolSection,
    offset: usize,
    size: usize,
) -> SymbolId {
    object.add_symbol(object::write::Symbol {
        name: target.to_string().into_bytes(),
        value: offset as u64,
        size: size as u64,
        kind: if matches!(target, Target::Code(_)) { SymbolKind::Text } else { SymbolKind::Data },
        scope,
        weak: false,
        section,
        flags: SymbolFlags::None,
    })
}

pub fn relocation(offset: usize, symbol: SymbolId, addend: i64, r_type: elf::RelocationType) -> Relocation {
    Relocation { offset: offset as u64, symbol, addend, flags: RelocationFlags::Elf { r_type } }
}

/// `functions` are the code of `definitions`, and `exports` that of the module's C exports.
pub fn object(
    module: &Module,
    definitions: &[&Definition],
    functions: &[MachineCode],
    exports: &[MachineCode],
) -> Result<(Object<'static>, BTreeSet<ModuleName>), String> {
    let mut assembly = Assembly::default();
    let mut placed = Vec::with_capacity(functions.len() + exports.len());
    for (&definition, code) in definitions.iter().zip(functions) {
        let Definition { symbol, exported, function } = definition;
        if function.convention == Convention::Closure {
            assembly.closure_entries(*symbol, function.params.len());
            if !function.has_captures() {
                data::static_closure(&mut assembly, *symbol, *exported);
            }
        }
        let scope = if *exported { SymbolScope::Linkage } else { SymbolScope::Compilation };
        let offset = assembly.code(*symbol, scope, code);
        placed.push(Placed { name: function.name.as_str(), loc: function.loc, offset, code });
    }
    for (export, code) in module.exports.iter().zip(exports) {
        let name = export.signature.name.as_str();
        let offset = assembly.code(Symbol::foreign(name), SymbolScope::Dynamic, code);
        placed.push(Placed { name, loc: Loc::default(), offset, code });
    }
    for &(name, function) in &module.aliases {
        assembly.define(Section::Text, Target::Code(name), true);
        assembly.jump(function);
    }
    data::lay_out(&mut assembly, module);
    assembly.sites(module);
    assembly.resolve_calls();
    let text_size = assembly.bytes(Section::Text).len();
    let frames = frame_table::build(module, &placed, text_size);
    let has_frames = !frames.is_empty();
    *assembly.bytes(Section::Frames) = frames;

    let references = assembly.needed_modules();
    let mut object = Object::new(BinaryFormat::Elf, x86_64::ARCHITECTURE, Endianness::Little);
    let (text, frames) = assembly.write(&mut object).map_err(|error| error.to_string())?;
    let text = object.section_symbol(text);
    if has_frames {
        let start_of_code = relocation(0, text, 0, x86_64::RELATIVE_DATA);
        object.add_relocation(frames, start_of_code).map_err(|error| error.to_string())?;
    }
    debug::write(&mut object, module, &placed, text, text_size).map_err(|error| error.to_string())?;
    // Its presence tells the linker that the stack need not be executable.
    object.add_section(Vec::new(), b".note.GNU-stack".to_vec(), SectionKind::Other);
    Ok((object, references))
}
