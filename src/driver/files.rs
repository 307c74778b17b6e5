//! Reading and writing files, with failures as messages.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};

use bytes::Bytes;
use ustr::Ustr;

use crate::diagnostic::{Code, Diagnostic, Span};

pub fn failure(action: &str, path: &Path, error: &io::Error) -> Diagnostic {
    let error = match error.kind() {
        io::ErrorKind::NotFound => "no such file or directory".to_owned(),
        _ => error.to_string(),
    };
    let reason = error.split(" (os error").next().unwrap_or_default().to_lowercase();
    Diagnostic::error(
        Code::FileError,
        Span::default(),
        format!("cannot {action} `{}`: {reason}", path.display()),
    )
}

pub fn read(path: &Path) -> Result<Bytes, Diagnostic> {
    fs::read(path).map(Bytes::from).map_err(|error| failure("read", path, &error))
}

pub fn extension(path: &Path) -> &str {
    path.extension().and_then(|extension| extension.to_str()).unwrap_or_default()
}

pub fn is_source(path: &Path) -> bool {
    ["sml", "sig", "fun", "eml"].iter().any(|known| extension(path).eq_ignore_ascii_case(known))
}

/// A folder's `.ml` files may be OCaml, so they count only when they are named.
pub fn is_named_source(path: &Path) -> bool {
    is_source(path) || extension(path).eq_ignore_ascii_case("ml")
}

pub fn is_description(path: &Path) -> bool {
    extension(path).eq_ignore_ascii_case("mlb")
}

/// A source or a .mlb file.
pub fn is_ml_input(path: &Path) -> bool {
    is_named_source(path) || is_description(path)
}

/// The same file, without each `.` and each `folder/..` that does not go through a link.
pub fn shorten(path: &Path) -> PathBuf {
    let mut short = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if short.file_name().is_some() && !short.is_symlink() => _ = short.pop(),
            _ => short.push(component),
        }
    }
    short
}

/// The file's folder as seen from the current one, unless only an absolute path would lead there.
pub fn local_folder(file: Ustr) -> Option<&'static str> {
    let mut folder = Path::new(file.as_str()).parent()?;
    if folder.is_absolute() {
        folder = folder.strip_prefix(std::env::current_dir().ok()?).ok()?;
    }
    folder.to_str().filter(|folder| !folder.is_empty())
}

/// Sorted, and without hidden entries.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let entries = entries.map_err(|error| failure("read", folder, &error))?;
    let visible = entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<_> = visible.map(fs::DirEntry::path).collect();
    paths.sort();
    Ok(paths)
}

/// Links to folders are not followed, since they may form a loop.
pub fn sources_below(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let mut sources = Vec::new();
    for path in list(folder)? {
        match path.symlink_metadata() {
            Ok(metadata) if metadata.is_dir() => sources.extend(sources_below(&path)?),
            _ if is_source(&path) => sources.push(path),
            _ => {}
        }
    }
    Ok(sources)
}

/// A new file's permissions, before the user's mask.
#[derive(Clone, Copy)]
pub enum Mode {
    Data = 0o666,
    Program = 0o777,
}

/// The file appears whole or not at all.
pub fn replace(path: &Path, parts: &[&[u8]], mode: Mode) -> io::Result<()> {
    // Renaming onto a device such as /dev/null would remove it.
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, parts.concat());
    }
    let folder = path.parent().unwrap_or(path);
    let mut builder = tempfile::Builder::new();
    builder.prefix(".emlc-").permissions(Permissions::from_mode(mode as u32));
    let mut file = builder.tempfile_in(folder).map_err(|error| io::Error::from(error.kind()))?;
    parts.iter().try_for_each(|part| file.as_file_mut().write_all(part))?;
    // Closed first: a program that is open for writing cannot be run.
    file.into_temp_path().persist(path).map_err(|error| error.error)
}

pub fn write_output(path: &Path, contents: &[u8], mode: Mode) -> Result<(), Diagnostic> {
    make_folder(path.parent().unwrap_or(path))?;
    replace(path, &[contents], mode).map_err(|error| failure("write", path, &error))
}

pub fn make_folder(path: &Path) -> Result<(), Diagnostic> {
    fs::create_dir_all(path).map_err(|error| failure("make the folder", path, &error))
}
