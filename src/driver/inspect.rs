//! Describes an object, an archive or an executable.

use std::fmt::Write;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::basis::Basis;
use super::files;
use super::inputs::read_binary;
use super::session::{BuildOptions, Effort, Reported, Session};
use crate::artifact::{self, Metadata, archive};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::link::dispatch::Summary;
use crate::symbol::ModuleName;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    Text,
    /// Graphviz, for an executable
    Dot,
}

pub fn inspect(session: &Session, path: &Path, format: Format) -> Result<String, Reported> {
    let refuse = |why: &str| {
        Diagnostic::error(Code::ForeignObject, Span::default(), format!("`{}` {why}", path.display()))
    };
    if let Some(summary) = summary(path).map_err(|error| session.fail(error))? {
        return Ok(if format == Format::Dot { summary.dot() } else { summary.text() });
    }
    if !matches!(files::extension(path), "o" | "a") {
        return Err(session.fail(refuse("was not linked by emlc")));
    }
    let modules = read_binary(path).map_err(|error| session.fail(error))?.modules;
    if modules.is_empty() {
        return Err(session.fail(refuse("holds no ML module")));
    }
    if format == Format::Dot {
        return Err(
            session.fail(refuse("is not an executable").help("only a linked program has tables to draw"))
        );
    }
    // An interface refers to the signatures and structures of other modules, which are often beside it.
    let options = BuildOptions {
        effort: Effort::Optimise,
        opaque: false,
        carry: false,
        is_final: false,
        emit: None,
        patch: true,
    };
    let basis = Basis::locate(session)?.load(session, options)?;
    let beside = files::list(&path.with_file_name(".")).unwrap_or_default();
    let beside =
        beside.iter().filter(|path| files::extension(path) == "o").filter_map(|path| read_binary(path).ok());
    let known =
        beside.flat_map(|contents| contents.modules).chain(basis.objects).chain(modules.iter().cloned());
    let known: FxHashMap<_, _> = known.map(|object| (object.name(), object)).collect();
    let find = |name| known.get(&name).map(|object| &*object.metadata);
    Ok(modules.iter().map(|module| describe(&module.metadata, &find)).collect::<Vec<_>>().join("\n"))
}

/// Of an executable, or of the archive for a C host, whose first member is the program.
fn summary(path: &Path) -> Result<Option<Summary>, Diagnostic> {
    let (mut bytes, origin) = (files::read(path)?, path.display().to_string());
    if files::extension(path) == "a" {
        let Some(first) = archive::read(&bytes, &origin)?.into_iter().next() else { return Ok(None) };
        bytes = first.bytes;
    }
    Ok(artifact::program_section(&bytes, &origin)?.and_then(|section| postcard::from_bytes(section).ok()))
}

fn describe<'a>(module: &'a Metadata, find: &dyn Fn(ModuleName) -> Option<&'a Metadata>) -> String {
    let manifest = &module.manifest;
    let mut text = format!("(* module {}, from {}\n", manifest.name, manifest.span.file.base());
    _ = writeln!(text, "   fingerprint {}", manifest.fingerprint);
    for dependency in &manifest.dependencies {
        _ = writeln!(text, "   compiled against {} {}", dependency.fingerprint, dependency.module);
    }
    let mut usable = FxHashMap::default();
    gather_current(module, find, &mut usable);
    let interface = module.interface.get().describe(&|name| Some(usable.get(&name)?.interface.get().clone()));
    format!("{text}*)\n{}{}\n\n{}", manifest.fixities, interface.trim_end(), module.fragment.get())
}

/// The module and those that it mentions, transitively, as far as they are the versions it was compiled against.
fn gather_current<'a>(
    module: &'a Metadata,
    find: &dyn Fn(ModuleName) -> Option<&'a Metadata>,
    usable: &mut FxHashMap<ModuleName, &'a Metadata>,
) {
    if usable.insert(module.manifest.name, module).is_none() {
        for dependency in &module.manifest.dependencies {
            let found =
                find(dependency.module).filter(|found| found.manifest.fingerprint == dependency.fingerprint);
            found.into_iter().for_each(|found| gather_current(found, find, usable));
        }
    }
}
