//! The compiler's own sections in an ELF file: adding them, sealing them with a checksum and finding them again.

use bytes::Bytes;
use object::read::elf::{ElfFile64, Sym};
use object::{LittleEndian, Object as _, ObjectSection, SectionFlags, SectionKind, elf, write};

use super::{Digest, STAMP};
use crate::diagnostic::{Code, Diagnostic, Span};

pub(super) type ElfFile<'a> = ElfFile64<'a, LittleEndian>;

/// Changes when the header or the set of sections does. The stamp covers what the sections hold.
const FORMAT_VERSION: u32 = 3;
const HEADER: &str = ".eml.header";
/// The header ends with the file's length and two checksums: one for a file of that length, and one for a file
/// that a tool has rewritten.
const SEAL_SIZE: usize = size_of::<u64>() + 2 * Digest::SIZE;
const PROGRAM: &str = ".eml.program";
const PREFIX: &str = ".eml.";

/// What a file that was given as an object turns out to be.
pub enum ObjectKind {
    Module,
    /// An object for this machine from some other compiler, which the system linker can take.
    Native,
}

impl ObjectKind {
    pub fn of(bytes: &[u8], origin: &str) -> Result<Self, Diagnostic> {
        let file = parse(bytes, origin)?;
        if file.kind() != object::ObjectKind::Relocatable {
            return Err(foreign(origin, "is a linked program or library, not an object"));
        }
        if file.section_by_name(PROGRAM).is_some() {
            return Err(foreign(origin, "is a whole program, made by `--lib` for a C host")
                .help("link it with `cc`; a library for ML clients comes from `emlc compile`"));
        }
        let is_ours =
            file.sections().any(|section| section.name().is_ok_and(|name| name.starts_with(PREFIX)));
        Ok(if is_ours { Self::Module } else { Self::Native })
    }
}

/// Writes `code` with the given sections, which the system linker leaves out of a program.
pub(super) fn write(mut code: write::Object, sections: &[(&str, &[u8])]) -> Vec<u8> {
    let header = [version().as_slice(), &[0; SEAL_SIZE]].concat();
    for (name, contents) in [(HEADER, header.as_slice())].iter().chain(sections) {
        add_section(&mut code, name, contents, elf::SHF_EXCLUDE);
    }
    sealed(code.write().expect("the code generator makes valid objects"))
}

/// A copy of an object from `write`, in which a section that was empty has these contents.
pub(super) fn with_section(object: &[u8], name: &str, contents: &[u8]) -> Vec<u8> {
    type SectionHeader = elf::SectionHeader64<LittleEndian>;
    let file = ElfFile::parse(object).expect("this compiler wrote it");
    let index = file.section_by_name(name).expect("this compiler wrote it").index().0;
    let at = file.elf_header().e_shoff.get(LittleEndian) as usize + index * size_of::<SectionHeader>();
    let mut bytes = [object, contents].concat();
    let (header, _) = object::from_bytes_mut::<SectionHeader>(&mut bytes[at..]).expect("it was just found");
    header.sh_offset.set(LittleEndian, object.len() as u64);
    header.sh_size.set(LittleEndian, contents.len() as u64);
    sealed(bytes)
}

fn sealed(mut bytes: Vec<u8>) -> Vec<u8> {
    let file = ElfFile::parse(bytes.as_slice()).expect("it was just written");
    let (start, essentials) = seal_offset(&file).zip(essentials(&file)).expect("it was just written");
    let seal = [&(bytes.len() as u64).to_le_bytes()[..], &whole(&bytes, start).0, &essentials.0].concat();
    bytes[start..][..SEAL_SIZE].copy_from_slice(&seal);
    bytes
}

/// Checks that an object is whole and comes from this build of the compiler.
pub(super) fn verify(bytes: &[u8], origin: &str) -> Result<(), Diagnostic> {
    let file = parse(bytes, origin)?;
    let header = file.section_by_name(HEADER).and_then(|header| header.data().ok());
    let (version, seal) =
        header.and_then(<[u8]>::split_last_chunk::<SEAL_SIZE>).ok_or_else(|| damaged(origin))?;
    check_version(version, origin)?;
    let (length, sums) = seal.split_at(size_of::<u64>());
    let (expected, found) = if length == (bytes.len() as u64).to_le_bytes() {
        (&sums[..Digest::SIZE], seal_offset(&file).map(|start| whole(bytes, start)))
    } else {
        (&sums[Digest::SIZE..], essentials(&file))
    };
    if found.is_some_and(|found| found.0 == expected) { Ok(()) } else { Err(damaged(origin)) }
}

pub(super) fn sections<const N: usize>(bytes: &Bytes, names: [&str; N]) -> Option<[Bytes; N]> {
    let file = ElfFile::parse(&**bytes).ok()?;
    let section = |name: &&str| Some(bytes.slice_ref(file.section_by_name(name)?.data().ok()?));
    names.iter().map(section).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// Writes the link step's own object, with a section that stays in the executable but is not loaded.
pub fn write_program(mut code: write::Object, contents: &[u8]) -> Vec<u8> {
    let section = [Digest::of([contents]).0.as_slice(), &super::encode(&version()), contents].concat();
    add_section(&mut code, PROGRAM, &section, elf::SectionFlags::default());
    code.write().expect("the code generator makes valid objects")
}

/// What `write_program` stored, if the file has it.
pub fn program_section<'a>(bytes: &'a [u8], origin: &str) -> Result<Option<&'a [u8]>, Diagnostic> {
    let Some(section) = parse(bytes, origin)?.section_by_name(PROGRAM).map(|section| section.data()) else {
        return Ok(None);
    };
    let (sum, rest) = section.ok().and_then(<[u8]>::split_first_chunk).ok_or_else(|| damaged(origin))?;
    let (version, contents) = postcard::take_from_bytes(rest).map_err(|_| damaged(origin))?;
    check_version(version, origin)?;
    if Digest::of([contents]) != Digest(*sum) {
        return Err(damaged(origin));
    }
    Ok(Some(contents))
}

fn add_section(code: &mut write::Object, name: &str, contents: &[u8], sh_flags: elf::SectionFlags) {
    let id = code.add_section(Vec::new(), name.into(), SectionKind::Other);
    code.section_mut(id).flags = SectionFlags::Elf { sh_type: elf::SHT_PROGBITS, sh_flags };
    code.append_section_data(id, contents, 1);
}

fn version() -> Vec<u8> {
    [FORMAT_VERSION.to_le_bytes().as_slice(), STAMP.as_bytes()].concat()
}

fn check_version(found: &[u8], origin: &str) -> Result<(), Diagnostic> {
    if found == version() {
        return Ok(());
    }
    let (format, stamp) = found.split_first_chunk().ok_or_else(|| damaged(origin))?;
    let (format, stamp) = (u32::from_le_bytes(*format), stamp.escape_ascii());
    Err(foreign(origin, "was made by another version of emlc")
        .note(format!(
            "it has format {format} from emlc {stamp}; this is format {FORMAT_VERSION}, emlc {STAMP}"
        ))
        .help(format!("recompile `{origin}`")))
}

fn seal_offset(file: &ElfFile) -> Option<usize> {
    let (start, size) = file.section_by_name(HEADER)?.file_range()?;
    ((start + size) as usize).checked_sub(SEAL_SIZE)
}

/// Covers every byte but the seal's.
fn whole(bytes: &[u8], seal: usize) -> Digest {
    Digest::of([&bytes[..seal], &bytes[seal + SEAL_SIZE..]])
}

/// Covers all that decides what the module does, in a form that survives `strip --strip-debug`.
fn essentials(file: &ElfFile) -> Option<Digest> {
    let (headers, table) = (file.elf_section_table(), file.elf_symbol_table());
    let mut symbols = Vec::new();
    for (index, symbol) in table.enumerate() {
        let home = match table.symbol_section(LittleEndian, symbol, index).ok()? {
            Some(section) => headers.section_name(LittleEndian, headers.section(section).ok()?).ok()?,
            None => &[],
        };
        let name = if symbol.is_local() { &[] } else { table.symbol_name(LittleEndian, symbol).ok()? };
        symbols.push((name, home, symbol.st_value(LittleEndian)));
    }
    let mut globals: Vec<_> = symbols.iter().filter(|(name, ..)| !name.is_empty()).collect();
    globals.sort_unstable();
    let (mut contents, mut relocations) = (Vec::new(), Vec::new());
    for section in file.sections() {
        let (name, data) = (section.name().ok()?, section.data().ok()?);
        let is_loaded = section.elf_section_header().sh_flags.get(LittleEndian).contains(elf::SHF_ALLOC);
        if !data.is_empty() && (is_loaded || name.starts_with(PREFIX) && name != HEADER) {
            contents.extend([name.as_bytes(), data]);
            for entry in section.elf_linked_rela().ok()? {
                let (offset, addend) = (entry.r_offset.get(LittleEndian), entry.r_addend.get(LittleEndian));
                let target = symbols.get(entry.r_sym(LittleEndian, false) as usize)?;
                relocations.push((offset, entry.r_type(LittleEndian, false).0, target, addend));
            }
        }
    }
    Some(Digest::of(contents.into_iter().chain([super::encode(&(globals, relocations)).as_slice()])))
}

fn parse<'a>(bytes: &'a [u8], origin: &str) -> Result<ElfFile<'a>, Diagnostic> {
    const MAGIC_64_BIT_LITTLE_ENDIAN: &[u8] = b"\x7fELF\x02\x01";
    let known = bytes.len().min(MAGIC_64_BIT_LITTLE_ENDIAN.len());
    if bytes[..known] != MAGIC_64_BIT_LITTLE_ENDIAN[..known] {
        return Err(
            foreign(origin, "is not a 64-bit ELF object").help("objects come from `emlc compile` or `cc -c`")
        );
    }
    let file = ElfFile::parse(bytes).map_err(|_| damaged(origin))?;
    if file.architecture() != object::Architecture::X86_64 {
        return Err(
            foreign(origin, "is for another kind of machine").help(format!("recompile `{origin}` here"))
        );
    }
    Ok(file)
}

fn foreign(origin: &str, why: &str) -> Diagnostic {
    Diagnostic::error(Code::ForeignObject, Span::default(), format!("`{origin}` {why}"))
}

pub(super) fn damaged(origin: &str) -> Diagnostic {
    Diagnostic::error(Code::DamagedObject, Span::default(), format!("`{origin}` is truncated or damaged"))
        .help(format!("recompile `{origin}`, or copy it again"))
}
