//! Reads and writes `ar` archives.

use std::io::{self, Write};

use bytes::Bytes;
use object::read::archive::ArchiveFile;
use object::{Object, ObjectSymbol};

use super::elf::{ElfFile, ObjectKind, damaged};
use crate::diagnostic::{Code, Diagnostic, Span};

const HEADER_SIZE: usize = 60;

#[derive(Clone)]
pub struct ArchiveMember {
    pub name: String,
    pub bytes: Bytes,
}

impl ArchiveMember {
    /// The global symbols that it defines, if it is an object.
    pub fn definitions(&self) -> Vec<&[u8]> {
        let Ok(file) = ElfFile::parse(&*self.bytes) else { return Vec::new() };
        let defined = file.symbols().filter(|symbol| symbol.is_global() && !symbol.is_undefined());
        defined.filter_map(|symbol| symbol.name_bytes().ok()).collect()
    }
}

pub fn read(bytes: &Bytes, origin: &str) -> Result<Vec<ArchiveMember>, Diagnostic> {
    let refuse =
        |why: &str| Diagnostic::error(Code::ForeignObject, Span::default(), format!("`{origin}` {why}"));
    if bytes.starts_with(&object::archive::THIN_MAGIC) {
        return Err(refuse("is a thin archive").help("make one that holds its members, with `ar rcs`"));
    }
    if !bytes.starts_with(&object::archive::MAGIC) {
        return Err(refuse("is not an `ar` archive"));
    }
    let members = || -> object::Result<Vec<ArchiveMember>> {
        let member = |member: object::Result<object::read::archive::ArchiveMember>| {
            let member = member?;
            let name = String::from_utf8_lossy(member.name()).into_owned();
            Ok(ArchiveMember { name, bytes: bytes.slice_ref(member.data(&**bytes)?) })
        };
        ArchiveFile::parse(&**bytes)?.members().map(member).collect()
    };
    members().map_err(|_| damaged(origin))
}

pub fn holds_modules(bytes: &Bytes) -> bool {
    let is_module =
        |member: &ArchiveMember| matches!(ObjectKind::of(&member.bytes, ""), Ok(ObjectKind::Module));
    read(bytes, "").is_ok_and(|members| members.iter().any(is_module))
}

/// Whether an archive lists its members' symbols. A linker needs the list to search it, but not to take it whole.
#[derive(Clone, Copy, PartialEq)]
pub enum Index {
    Symbols,
    None,
}

/// Writes the GNU format, with no dates or owners.
pub fn write(out: &mut impl Write, members: &[ArchiveMember], index: Index) -> io::Result<()> {
    let mut names = String::new();
    let mut name_offsets = Vec::new();
    for member in members {
        name_offsets.push(names.len());
        names += &member.name.replace(['/', '\n'], "-");
        names += "/\n";
    }
    out.write_all(&object::archive::MAGIC)?;
    if index == Index::Symbols {
        write_member(out, "/", &symbol_table(members, stored_size(names.len()))?)?;
    }
    write_member(out, "//", names.as_bytes())?;
    for (member, offset) in members.iter().zip(name_offsets) {
        write_member(out, &format!("/{offset}"), &member.bytes)?;
    }
    Ok(())
}

/// A count, the offset of each symbol's member, then the symbols' names.
fn symbol_table(members: &[ArchiveMember], name_table_size: usize) -> io::Result<Vec<u8>> {
    let word = |n: usize| u32::try_from(n).map(u32::to_be_bytes).map_err(|_| io::ErrorKind::FileTooLarge);
    let symbols: Vec<_> = members.iter().map(ArchiveMember::definitions).collect();
    let count: usize = symbols.iter().map(Vec::len).sum();
    let names: Vec<u8> = symbols.iter().flatten().flat_map(|name| name.iter().copied().chain([0])).collect();
    let mut offset =
        object::archive::MAGIC.len() + stored_size(4 + 4 * count + names.len()) + name_table_size;
    let mut table = word(count)?.to_vec();
    for (member, symbols) in members.iter().zip(&symbols) {
        table.extend(word(offset)?.repeat(symbols.len()));
        offset += stored_size(member.bytes.len());
    }
    table.extend(names);
    Ok(table)
}

fn stored_size(size: usize) -> usize {
    HEADER_SIZE + size.next_multiple_of(2)
}

fn write_member(out: &mut impl Write, name: &str, contents: &[u8]) -> io::Result<()> {
    writeln!(out, "{name:<16}{:<12}{:<6}{:<6}{:<8}{:<10}`", 0, 0, 0, 644, contents.len())?;
    out.write_all(contents)?;
    out.write_all(&b"\n"[..contents.len() % 2])
}
