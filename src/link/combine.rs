//! Joins a program's ML objects into one, as `ld -r` would.
//!
//! GNU ld's time grows with the number of sections, global symbols and relocations that it is given, and would
//! dominate a rebuild. Here calls between modules are resolved, and only what C can name stays global.

use std::sync::Arc;

use bytes::Bytes;
use object::read::elf::{FileHeader, SectionHeader, SectionTable, Sym};
use object::write::{self, Relocation, SectionId, SymbolId, SymbolSection};
use object::{
    Architecture, BinaryFormat, Endianness, LittleEndian as LE, RelocationFlags, SectionFlags, SectionKind,
    SymbolFlags, SymbolKind, SymbolScope, elf,
};
use rustc_hash::FxHashMap;

use crate::artifact::Object;
use crate::codegen::{FOLDER_SECTION, ROOT_SECTIONS, is_displacement, readable_name};
use crate::diagnostic::{Code, Diagnostic, Span};

type Header = elf::FileHeader64<LE>;

/// An offset in a section of the whole.
type Place = (SectionId, u64);

#[derive(Clone, Copy)]
enum Target<'a> {
    Here(Place),
    Elsewhere(&'a [u8]),
    /// In a section that is left out.
    Nowhere,
}

struct Placed<'a> {
    bytes: &'a [u8],
    headers: SectionTable<'a, Header>,
    /// Both by the part's own indices.
    sections: Vec<Option<Place>>,
    symbols: Vec<Target<'a>>,
}

pub struct Combination<'a> {
    modules: &'a [Arc<Object>],
    parts: Vec<Placed<'a>>,
    object: write::Object<'static>,
    sections: FxHashMap<&'a [u8], SectionId>,
    /// Each global symbol, and the part that defines it.
    defined: FxHashMap<&'a [u8], (Place, usize)>,
    undefined: FxHashMap<&'a [u8], SymbolId>,
    clash: Option<Diagnostic>,
}

impl<'a> Combination<'a> {
    /// `folder` says where a debugger should look for a module's source.
    pub fn of(
        modules: &'a [Arc<Object>],
        folder: impl Fn(&Object) -> Option<&'static str>,
    ) -> Result<Self, Diagnostic> {
        let object = write::Object::new(BinaryFormat::Elf, Architecture::X86_64, Endianness::Little);
        let (parts, sections, defined, undefined, clash) = Default::default();
        let mut whole = Self { modules, parts, object, sections, defined, undefined, clash };
        modules.iter().try_for_each(|module| whole.add(&module.bytes, folder(module)))?;
        Ok(whole)
    }

    /// `own` is the link step's object.
    pub fn finish(mut self, own: &'a [u8]) -> Result<Bytes, Diagnostic> {
        self.add(own, None)?;
        if let Some(clash) = self.clash {
            return Err(clash);
        }
        self.bound_roots()?;
        for (index, part) in std::mem::take(&mut self.parts).iter().enumerate() {
            self.relocate(part).ok_or_else(|| self.damaged(index))?;
        }
        let failure = |why| {
            Diagnostic::error(Code::LinkFailed, Span::default(), format!("cannot write an object: {why}"))
        };
        self.object.write().map(Bytes::from).map_err(failure)
    }

    fn add(&mut self, bytes: &'a [u8], folder: Option<&str>) -> Result<(), Diagnostic> {
        let part = self.place(bytes, folder).ok_or_else(|| self.damaged(self.parts.len()))?;
        self.parts.push(part);
        Ok(())
    }

    /// The runtime names these symbols, so no linker can take the sections for garbage.
    fn bound_roots(&mut self) -> Result<(), Diagnostic> {
        for (name, bounds) in ROOT_SECTIONS {
            let section =
                *self.sections.get(name.as_bytes()).ok_or_else(|| self.damaged(self.modules.len()))?;
            let size = self.object.section(section).data().len() as u64;
            for (bound, value) in bounds.into_iter().zip([0, size]) {
                self.object.add_symbol(write::Symbol {
                    name: bound.symbol().to_string().into_bytes(),
                    value,
                    size: 0,
                    kind: SymbolKind::Data,
                    scope: SymbolScope::Linkage,
                    weak: false,
                    section: SymbolSection::Section(section),
                    flags: SymbolFlags::None,
                });
            }
        }
        Ok(())
    }

    fn describe(&self, part: usize) -> String {
        self.modules.get(part).map_or("the link step".to_owned(), |module| module.metadata.describe())
    }

    fn damaged(&self, part: usize) -> Diagnostic {
        let message = format!("{} is damaged", self.describe(part));
        Diagnostic::error(Code::DamagedObject, Span::default(), message).help("recompile it")
    }

    fn place(&mut self, bytes: &'a [u8], folder: Option<&str>) -> Option<Placed<'a>> {
        let headers = Header::parse(bytes).ok()?.sections(LE, bytes).ok()?;
        let mut sections = Vec::with_capacity(headers.len());
        for header in headers.iter() {
            let has_contents = matches!(header.sh_type(LE), elf::SHT_PROGBITS | elf::SHT_X86_64_UNWIND);
            if !has_contents || header.sh_flags(LE).contains(elf::SHF_EXCLUDE) {
                sections.push(None);
                continue;
            }
            let name = headers.section_name(LE, header).ok()?;
            sections.push(Some(match folder.filter(|_| name == FOLDER_SECTION.as_bytes()) {
                Some(folder) => self.append(name, header, format!("{folder}\0").as_bytes())?,
                None => self.append(name, header, header.data(LE, bytes).ok()?)?,
            }));
        }
        let table = headers.symbols(LE, bytes, elf::SHT_SYMTAB).ok()?;
        let mut symbols = Vec::with_capacity(table.len());
        for (number, symbol) in table.enumerate() {
            let name = table.symbol_name(LE, symbol).ok()?;
            symbols.push(match table.symbol_section(LE, symbol, number).ok()? {
                None => Target::Elsewhere(name),
                Some(section) => match *sections.get(section.0)? {
                    None => Target::Nowhere,
                    Some((section, start)) => {
                        let place = (section, start.checked_add(symbol.st_value(LE))?);
                        self.define(name, symbol, place);
                        Target::Here(place)
                    }
                },
            });
        }
        Some(Placed { bytes, headers, sections, symbols })
    }

    fn append(
        &mut self,
        name: &'a [u8],
        header: &elf::SectionHeader64<LE>,
        contents: &[u8],
    ) -> Option<Place> {
        const PAGE: u64 = 4096;
        let section = *self.sections.entry(name).or_insert_with(|| {
            let section = self.object.add_section(Vec::new(), name.to_vec(), SectionKind::Other);
            *self.object.section_flags_mut(section) =
                SectionFlags::Elf { sh_type: header.sh_type(LE), sh_flags: header.sh_flags(LE) };
            section
        });
        let alignment = Some(header.sh_addralign(LE).max(1)).filter(|n| n.is_power_of_two() && *n <= PAGE)?;
        Some((section, self.object.append_section_data(section, contents, alignment)))
    }

    /// A function keeps a name for debuggers and profilers. Data needs none.
    fn define(&mut self, name: &'a [u8], symbol: &elf::Sym64<LE>, place: Place) {
        let part = self.parts.len();
        if !symbol.is_local()
            && let Some((_, earlier)) = self.defined.insert(name, (place, part))
        {
            let [first, second] = [earlier, part].map(|part| self.describe(part));
            let message = format!("{first} and {second} both define `{}`", String::from_utf8_lossy(name));
            let error = Diagnostic::error(Code::DuplicateObject, Span::default(), message);
            self.clash
                .get_or_insert(error.help("leave one out, or use another name in one and recompile it"));
        }
        if symbol.st_type() != elf::STT_FUNC {
            return;
        }
        let is_for_c = name.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let scope = match symbol.st_visibility() {
            _ if !is_for_c => SymbolScope::Compilation,
            elf::STV_HIDDEN => SymbolScope::Linkage,
            _ => SymbolScope::Dynamic,
        };
        let name = readable_name(&String::from_utf8_lossy(name)).into_bytes();
        self.add_symbol(name, scope, Some((place, symbol.st_size(LE))));
    }

    /// A function, with its place and size, or else a name that the system linker is to find.
    fn add_symbol(&mut self, name: Vec<u8>, scope: SymbolScope, function: Option<(Place, u64)>) -> SymbolId {
        let (kind, section, value, size) = match function {
            Some(((section, offset), size)) => {
                (SymbolKind::Text, SymbolSection::Section(section), offset, size)
            }
            None => (SymbolKind::Unknown, SymbolSection::Undefined, 0, 0),
        };
        let flags = SymbolFlags::None;
        self.object.add_symbol(write::Symbol { name, value, size, kind, scope, weak: false, section, flags })
    }

    fn relocate(&mut self, part: &Placed<'a>) -> Option<()> {
        let find = |&target: &Target<'a>| match target {
            Target::Elsewhere(name) => self.defined.get(name).map_or(target, |found| Target::Here(found.0)),
            _ => target,
        };
        let targets: Vec<_> = part.symbols.iter().map(find).collect();
        // What each of the part's symbols is called in the whole, once it has been needed.
        let mut symbols = vec![None; targets.len()];
        for header in part.headers.iter() {
            let Some((relocations, _)) = header.rela(LE, part.bytes).ok()? else { continue };
            let (section, start) = (*part.sections.get(header.sh_info(LE) as usize)?)?;
            for relocation in relocations {
                let (number, r_type) = (relocation.r_sym(LE, false) as usize, relocation.r_type(LE, false));
                let offset = start.checked_add(relocation.r_offset.get(LE))?;
                let mut addend = relocation.r_addend.get(LE);
                let symbol = match *targets.get(number)? {
                    Target::Nowhere => return None,
                    Target::Elsewhere(name) => *symbols[number].get_or_insert_with(|| self.external(name)),
                    // The global offset table has entries only for whole symbols.
                    Target::Here(place) if r_type == elf::R_X86_64_GOTPCRELX => {
                        self.add_symbol(Vec::new(), SymbolScope::Compilation, Some((place, 0)))
                    }
                    Target::Here((home, address)) => {
                        addend = addend.checked_add_unsigned(address)?;
                        if home == section && is_displacement(r_type) {
                            let displacement = i32::try_from(addend.checked_sub_unsigned(offset)?).ok()?;
                            let field =
                                self.object.section_mut(section).data_mut().get_mut(offset as usize..)?;
                            *field.first_chunk_mut()? = displacement.to_le_bytes();
                            continue;
                        }
                        self.object.section_symbol(home)
                    }
                };
                let flags = RelocationFlags::Elf { r_type };
                self.object.add_relocation(section, Relocation { offset, symbol, addend, flags }).ok()?;
            }
        }
        Some(())
    }

    fn external(&mut self, name: &'a [u8]) -> SymbolId {
        if let Some(&symbol) = self.undefined.get(name) {
            return symbol;
        }
        let symbol = self.add_symbol(name.to_vec(), SymbolScope::Dynamic, None);
        self.undefined.insert(name, symbol);
        symbol
    }
}
