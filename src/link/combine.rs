//! Joins a program's ML objects into one, as `ld -r` would.
//!
//! GNU ld's time grows with the number of sections, global symbols and relocations that it is given, and would
//! dominate a rebuild. Here calls between modules are resolved, and only what C can name stays global.

use std::borrow::Cow;
use std::sync::Arc;

use object::read::elf::{FileHeader, SectionHeader, SectionTable, Sym};
use object::{LittleEndian as LE, elf};
use rustc_hash::FxHashMap;

use super::relocatable::{OpenRelocation, OutputSymbol, Relocatable, SymbolNumber};
use crate::artifact::Object;
use crate::codegen::{FOLDER_SECTION, ROOT_SECTIONS, is_displacement, is_through_table, readable_name};
use crate::diagnostic::{Code, Diagnostic, Span};

type Header = elf::FileHeader64<LE>;

/// An offset in a section of the whole.
type SectionOffset = (usize, u64);

#[derive(Clone, Copy)]
enum SymbolTarget<'a> {
    Here(SectionOffset),
    Elsewhere(&'a [u8]),
    /// In a section that is left out.
    Nowhere,
}

struct PlacedObject<'a> {
    bytes: &'a [u8],
    headers: SectionTable<'a, Header>,
    /// Both by the part's own indices. A section becomes the piece of a section that has this number.
    sections: Vec<Option<(usize, usize)>>,
    symbols: Vec<SymbolTarget<'a>>,
}

pub struct Combination<'a> {
    modules: &'a [Arc<Object>],
    parts: Vec<PlacedObject<'a>>,
    object: Relocatable<'a>,
    sections: FxHashMap<&'a [u8], usize>,
    /// Each global symbol, and the part that defines it.
    defined: FxHashMap<&'a [u8], (SectionOffset, usize)>,
    undefined: FxHashMap<&'a [u8], SymbolNumber>,
    clash: Option<Diagnostic>,
}

impl<'a> Combination<'a> {
    /// `folder` says where a debugger should look for a module's source.
    pub fn of(
        modules: &'a [Arc<Object>],
        folder: impl Fn(&Object) -> Option<&'static str>,
    ) -> Result<Self, Diagnostic> {
        let (object, parts, sections, defined, undefined, clash) = Default::default();
        let mut whole = Self { modules, parts, object, sections, defined, undefined, clash };
        for module in modules {
            let folder = folder(module);
            module.parts.iter().chain([&module.bytes]).try_for_each(|bytes| whole.add(bytes, folder))?;
        }
        Ok(whole)
    }

    /// `own` is the link step's object, and `folder` that of the sources of any modules in it.
    pub fn finish(mut self, own: &'a [u8], folder: Option<&str>) -> Result<Relocatable<'a>, Diagnostic> {
        self.add(own, folder)?;
        if let Some(clash) = self.clash {
            return Err(clash);
        }
        self.bound_roots()?;
        for (index, part) in std::mem::take(&mut self.parts).iter().enumerate() {
            self.relocate(part).ok_or_else(|| self.damaged(index))?;
        }
        Ok(self.object)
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
                *self.sections.get(name.as_bytes()).ok_or_else(|| self.damaged(self.parts.len()))?;
            let size = self.object.size(section);
            for (bound, value) in bounds.into_iter().zip([0, size]) {
                self.object.add_symbol(OutputSymbol {
                    name: bound.symbol().name.as_str().as_bytes().into(),
                    kind: elf::STT_OBJECT,
                    visibility: Some(elf::STV_HIDDEN),
                    place: Some((section, value)),
                    size: 0,
                });
            }
        }
        Ok(())
    }

    fn describe(&self, part: usize) -> String {
        let mut owners = self.modules.iter().flat_map(|it| std::iter::repeat_n(it, it.parts.len() + 1));
        owners.nth(part).map_or("the link step".to_owned(), |module| module.metadata.describe())
    }

    fn damaged(&self, part: usize) -> Diagnostic {
        let message = format!("{} is damaged", self.describe(part));
        Diagnostic::error(Code::DamagedObject, Span::default(), message).help("recompile it")
    }

    fn place(&mut self, bytes: &'a [u8], folder: Option<&str>) -> Option<PlacedObject<'a>> {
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
                Some(folder) => self.append(name, header, format!("{folder}\0").into_bytes().into())?,
                None => self.append(name, header, header.data(LE, bytes).ok()?.into())?,
            }));
        }
        let table = headers.symbols(LE, bytes, elf::SHT_SYMTAB).ok()?;
        let mut symbols = Vec::with_capacity(table.len());
        for (number, symbol) in table.enumerate() {
            let name = table.symbol_name(LE, symbol).ok()?;
            symbols.push(match table.symbol_section(LE, symbol, number).ok()? {
                None => SymbolTarget::Elsewhere(name),
                Some(section) => match *sections.get(section.0)? {
                    None => SymbolTarget::Nowhere,
                    Some((section, piece)) => {
                        let start = self.object.piece(section, piece).start;
                        let place = (section, start.checked_add(symbol.st_value(LE))?);
                        self.define(name, symbol, place);
                        SymbolTarget::Here(place)
                    }
                },
            });
        }
        Some(PlacedObject { bytes, headers, sections, symbols })
    }

    fn append(
        &mut self,
        name: &'a [u8],
        header: &elf::SectionHeader64<LE>,
        contents: Cow<'a, [u8]>,
    ) -> Option<(usize, usize)> {
        const PAGE: u64 = 4096;
        let kind = (header.sh_type(LE), header.sh_flags(LE));
        let section = *self.sections.entry(name).or_insert_with(|| self.object.add_section(name, kind));
        let alignment = Some(header.sh_addralign(LE).max(1)).filter(|n| n.is_power_of_two() && *n <= PAGE)?;
        Some((section, self.object.append(section, contents, alignment)))
    }

    /// A function keeps a name for debuggers and profilers. Data needs none.
    fn define(&mut self, name: &'a [u8], symbol: &elf::Sym64<LE>, place: SectionOffset) {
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
        self.object.add_symbol(OutputSymbol {
            name: readable_name(&String::from_utf8_lossy(name)).into_bytes().into(),
            kind: elf::STT_FUNC,
            visibility: is_for_c.then(|| symbol.st_visibility()),
            place: Some(place),
            size: symbol.st_size(LE),
        });
    }

    fn relocate(&mut self, part: &PlacedObject<'a>) -> Option<()> {
        let find = |&target: &SymbolTarget<'a>| match target {
            SymbolTarget::Elsewhere(name) => {
                self.defined.get(name).map_or(target, |found| SymbolTarget::Here(found.0))
            }
            _ => target,
        };
        let targets: Vec<_> = part.symbols.iter().map(find).collect();
        // What each of the part's symbols is called in the whole, once it has been needed.
        let mut symbols = vec![None; targets.len()];
        for header in part.headers.iter() {
            let Some((relocations, _)) = header.rela(LE, part.bytes).ok()? else { continue };
            let (section, piece) = (*part.sections.get(header.sh_info(LE) as usize)?)?;
            let (start, size) =
                (self.object.piece(section, piece).start, self.object.piece(section, piece).bytes.len());
            let (mut displacements, mut open) = (Vec::new(), Vec::with_capacity(relocations.len()));
            for relocation in relocations {
                let (number, kind) = (relocation.r_sym(LE, false) as usize, relocation.r_type(LE, false));
                let offset =
                    u32::try_from(relocation.r_offset.get(LE)).ok().filter(|&at| at as usize + 4 <= size)?;
                let mut addend = relocation.r_addend.get(LE);
                let symbol = match *targets.get(number)? {
                    SymbolTarget::Nowhere => return None,
                    SymbolTarget::Elsewhere(name) => {
                        *symbols[number].get_or_insert_with(|| self.external(name))
                    }
                    // The global offset table has entries only for whole symbols.
                    SymbolTarget::Here(place) if is_through_table(kind) => {
                        self.object.add_symbol(OutputSymbol {
                            name: Cow::default(),
                            kind: elf::STT_NOTYPE,
                            visibility: None,
                            place: Some(place),
                            size: 0,
                        })
                    }
                    SymbolTarget::Here((home, address)) => {
                        addend = addend.checked_add_unsigned(address)?;
                        if home == section && is_displacement(kind) {
                            let displacement = addend.checked_sub_unsigned(start + u64::from(offset))?;
                            displacements.push((offset, displacement.try_into().ok()?));
                            continue;
                        }
                        self.object.section_symbol(home)
                    }
                };
                open.push(OpenRelocation { offset, kind, symbol, addend });
            }
            let piece = self.object.piece(section, piece);
            (piece.displacements, piece.relocations) = (displacements, open);
        }
        Some(())
    }

    /// A name that the system linker is to find.
    fn external(&mut self, name: &'a [u8]) -> SymbolNumber {
        *self.undefined.entry(name).or_insert_with(|| {
            let (name, visibility) = (name.into(), Some(elf::STV_DEFAULT));
            self.object.add_symbol(OutputSymbol {
                name,
                kind: elf::STT_NOTYPE,
                visibility,
                place: None,
                size: 0,
            })
        })
    }
}
