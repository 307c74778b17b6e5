//! The compiler's own sections in an ELF file: adding them, sealing them with a checksum and finding them again.

use bytes::Bytes;
use object::read::elf::ElfFile64;
use object::{LittleEndian, Object as _, ObjectSection, SectionFlags, SectionKind, elf, write};

use super::{Digest, STAMP};
use crate::diagnostic::{Code, Diagnostic, Span};

pub(super) type ElfFile<'a> = ElfFile64<'a, LittleEndian>;

/// Changes when the header or the set of sections does. The stamp covers what the sections hold.
const FORMAT_VERSION: u32 = 1;
const HEADER: &str = ".eml.header";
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
        let is_ours =
            file.sections().any(|section| section.name().is_ok_and(|name| name.starts_with(PREFIX)));
        Ok(if is_ours { Self::Module } else { Self::Native })
    }
}

/// Writes `code` with the given sections, which the system linker leaves out of a program.
pub(super) fn write(mut code: write::Object, sections: &[(&str, &[u8])]) -> Vec<u8> {
    let header = [Digest::default().0.as_slice(), &version()].concat();
    for (name, contents) in [(HEADER, header.as_slice())].iter().chain(sections) {
        add_section(&mut code, name, contents, elf::SHF_EXCLUDE);
    }
    let mut bytes = code.write().expect("the code generator makes valid objects");
    let file = ElfFile::parse(bytes.as_slice()).expect("it was just written");
    let sum = checksum(&file).expect("it was just written");
    let (start, _) = file.section_by_name(HEADER).and_then(|header| header.file_range()).expect("just added");
    bytes[start as usize..][..Digest::SIZE].copy_from_slice(&sum.0);
    bytes
}

/// Checks that an object is whole and comes from this build of the compiler.
pub(super) fn verify(bytes: &[u8], origin: &str) -> Result<(), Diagnostic> {
    let file = parse(bytes, origin)?;
    let header = file.section_by_name(HEADER).and_then(|header| header.data().ok());
    let (sum, version) =
        header.and_then(|header| header.split_first_chunk()).ok_or_else(|| damaged(origin))?;
    check_version(version, origin)?;
    if checksum(&file) != Some(Digest(*sum)) {
        return Err(damaged(origin));
    }
    Ok(())
}

pub(super) fn sections<const N: usize>(bytes: &Bytes, names: [&str; N]) -> Option<[Bytes; N]> {
    let file = ElfFile::parse(&**bytes).ok()?;
    let section = |name: &&str| Some(bytes.slice_ref(file.section_by_name(name)?.data().ok()?));
    names.iter().map(section).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// Adds a section that stays in the executable but is not loaded.
pub fn add_program_section(code: &mut write::Object, contents: &[u8]) {
    let section = [Digest::of([contents]).0.as_slice(), &super::encode(&version()), contents].concat();
    add_section(code, PROGRAM, &section, elf::SectionFlags::default());
}

/// What `add_program_section` stored, if the file has it.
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

/// Covers what is loaded and our own sections, and so survives `strip --strip-debug`.
fn checksum(file: &ElfFile) -> Option<Digest> {
    let mut parts = Vec::new();
    for section in file.sections() {
        let name = section.name().ok()?;
        let is_loaded = section.elf_section_header().sh_flags.get(LittleEndian).contains(elf::SHF_ALLOC);
        let contents = section.data().ok()?;
        if !contents.is_empty() && (is_loaded || name.starts_with(PREFIX) && name != HEADER) {
            parts.push(contents);
        }
    }
    Some(Digest::of(parts))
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
