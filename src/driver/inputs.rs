//! Sorts the command line's inputs by kind, and reads the objects and archives among them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::files;
use super::library::Library;
use super::session::{Effort, Reported, Session};
use crate::artifact::archive::{self, ArchiveMember};
use crate::artifact::{Object, ObjectKind};
use crate::diagnostic::{Code, Diagnostic, FileId, Span};
use crate::link::{Candidate, Inclusion, NativeInputs};
use crate::syntax::Parsed;

/// The inputs as the user named them.
#[derive(Default)]
pub struct Request {
    pub inputs: Vec<PathBuf>,
    /// `-I`
    pub search_folders: Vec<PathBuf>,
    /// `-l`
    pub libraries: Vec<String>,
    /// `-L`
    pub library_folders: Vec<PathBuf>,
    /// `--path-map`
    pub path_maps: Vec<PathBuf>,
    /// `--path-var`
    pub path_variables: Vec<(String, String)>,
}

#[derive(Default)]
pub struct Inputs {
    /// Source files, .mlb files and folders.
    pub sources: Vec<PathBuf>,
    /// The modules of the objects and archives that were named.
    pub named: Vec<Candidate>,
    /// How many of those came before the first source.
    pub named_first: usize,
    /// The modules in the search folders, those that take precedence first.
    pub found: Vec<Arc<Object>>,
    /// Why files in the search folders were passed over, which matters only if something then goes missing.
    pub passed_over: Vec<Diagnostic>,
    pub native: NativeInputs,
}

/// What an object or an archive holds.
#[derive(Default)]
pub struct ArchiveContents {
    pub modules: Vec<Arc<Object>>,
    native: Vec<ArchiveMember>,
}

impl Inputs {
    pub fn gather(session: &Session, request: &Request) -> Result<Self, Reported> {
        let mut inputs = Self::default();
        inputs.native.library_folders.clone_from(&request.library_folders);
        let read = |path: &PathBuf| is_binary(path).then(|| read_binary(path));
        let binaries: Vec<_> = request.inputs.par_iter().map(read).collect();
        let mut errors = Vec::new();
        for (path, binary) in request.inputs.iter().zip(binaries) {
            let added = match binary {
                Some(contents) => contents.map(|contents| inputs.add_binary(path, contents)),
                None => inputs.add_other(path),
            };
            errors.extend(added.err());
        }
        errors.extend(request.libraries.iter().filter_map(|name| inputs.add_library(name).err()));
        errors.extend(request.search_folders.iter().filter_map(|folder| inputs.search(folder).err()));
        session.report(errors).map(|()| inputs)
    }

    fn add_binary(&mut self, path: &Path, contents: ArchiveContents) {
        let (inclusion, native) = match files::extension(path) {
            "a" => (Inclusion::IfObservable, &mut self.native.members),
            _ => (Inclusion::Always, &mut self.native.objects),
        };
        native.extend(contents.native);
        self.named.extend(contents.modules.into_iter().map(|object| Candidate { object, inclusion }));
        if self.sources.is_empty() {
            self.named_first = self.named.len();
        }
    }

    fn add_other(&mut self, path: &Path) -> Result<(), Diagnostic> {
        let metadata = path.metadata().map_err(|error| files::failure("read", path, &error))?;
        let list = match files::extension(path) {
            _ if metadata.is_dir() || files::is_ml_input(path) => &mut self.sources,
            "c" | "S" | "s" => &mut self.native.sources,
            "so" => &mut self.native.shared_libraries,
            _ => {
                let message = format!("`{}` is not a kind of file that emlc reads", path.display());
                let kinds = "an input is a folder, or ends in .eml, .sml, .sig, .fun, .ML, .mlb, .o, .a, .so, .c or .S";
                return Err(Diagnostic::error(Code::FileError, Span::default(), message).note(kinds));
            }
        };
        list.push(path.to_owned());
        Ok(())
    }

    /// An archive in a `-L` folder may be an ML library. Any other name is for the system linker to find.
    fn add_library(&mut self, name: &str) -> Result<(), Diagnostic> {
        let file = format!("lib{name}.a");
        let path =
            self.native.library_folders.iter().map(|folder| folder.join(&file)).find(|path| path.is_file());
        let is_ml = |path: &PathBuf| files::read(path).is_ok_and(|bytes| archive::holds_modules(&bytes));
        match path.filter(is_ml) {
            Some(path) => self.add_binary(&path, read_binary(&path)?),
            None => self.native.libraries.push(name.to_owned()),
        }
        Ok(())
    }

    fn search(&mut self, folder: &Path) -> Result<(), Diagnostic> {
        let mut paths = files::list(folder)?;
        paths.retain(|path| is_binary(path));
        paths.sort_by_key(|path| files::extension(path) == "a");
        let start = self.found.len();
        for contents in paths.par_iter().map(|path| read_binary(path)).collect::<Vec<_>>() {
            match contents {
                Ok(contents) => self.found.extend(contents.modules),
                Err(error) => self.passed_over.push(error),
            }
        }
        // Of two modules from one source, the later shadows the earlier.
        self.found[start..].sort_by_key(|object| {
            let span = object.manifest().span;
            (span.file, std::cmp::Reverse(span.start))
        });
        Ok(())
    }

    /// Keeps one found module of each name, and none that a named object or one of these files replaces.
    pub fn drop_replaced<'a>(&mut self, sources: impl Iterator<Item = (FileId, &'a Parsed)>) {
        let modules =
            sources.flat_map(|(file, parsed)| parsed.modules.iter().map(move |module| (module.name, file)));
        let compiled: FxHashMap<_, _> = modules.collect();
        let mut seen: FxHashSet<_> = self.named.iter().map(|candidate| candidate.object.name()).collect();
        self.found.retain(|object| {
            let (name, old) = (object.name().0, object.manifest().span.file.base());
            // `util.sml` is no new version of `util.sig`, though their modules want one name.
            let is_new_version = |new: &FileId| new.base() == old || stem(new.base()) != stem(old);
            let is_replaced = compiled.get(&name).is_some_and(is_new_version)
                || name == old && compiled.get(&stem(old).into()).is_some_and(|new| new.base() == old);
            !is_replaced && seen.insert(object.name())
        });
    }

    /// The files that the objects came from.
    pub fn origins(&self) -> FxHashSet<FileId> {
        let objects = self.named.iter().map(|candidate| &candidate.object).chain(&self.found);
        objects.map(|object| object.manifest().span.file).collect()
    }

    /// Objects hold the fingerprints of a Basis with code, so a check that involves any needs that one.
    pub fn basis_effort(&self, effort: Effort) -> Effort {
        if self.named.is_empty() && self.found.is_empty() { effort } else { Effort::Optimise }
    }

    /// The modules that sources may use.
    pub fn library(&self) -> Library {
        let named = self.named.iter().map(|candidate| &candidate.object);
        Library::of_objects(self.found.iter().rev().chain(named).cloned().collect())
    }
}

fn stem(file: &str) -> &str {
    file.rsplit_once('.').map_or(file, |(stem, _)| stem)
}

fn is_binary(path: &Path) -> bool {
    matches!(files::extension(path), "o" | "a") && !path.is_dir()
}

pub fn read_binary(path: &Path) -> Result<ArchiveContents, Diagnostic> {
    let (bytes, origin) = (files::read(path)?, path.display().to_string());
    let members: Vec<_> = if files::extension(path) == "a" {
        let members = archive::read(&bytes, &origin)?.into_iter();
        members.map(|member| (format!("{origin}({})", member.name), member)).collect()
    } else {
        vec![(
            origin,
            ArchiveMember { name: path.file_name().unwrap_or_default().display().to_string(), bytes },
        )]
    };
    let mut contents = ArchiveContents::default();
    for (origin, member) in members {
        match ObjectKind::of(&member.bytes, &origin)? {
            ObjectKind::Module => contents.modules.push(Arc::new(Object::read(member.bytes, &origin)?)),
            ObjectKind::Native => contents.native.push(member),
        }
    }
    Ok(contents)
}
