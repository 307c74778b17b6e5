//! Reads every source and .mlb file of a build, before anything is parsed as ML.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use ustr::Ustr;

use super::basis_part::BasisPart;
use super::files;
use super::path_variables::{PathVariables, Resolved};
use super::session::{Reported, Session};
use super::warnings::WarningLevels;
use crate::artifact::Digest;
use crate::diagnostic::{Code, Diagnostic, FileId, Source, Span};
use crate::syntax::{self, Dialect, Fixities, Parsed, ParsedModule, mlb};

const EMBEDDED_BASIS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/basis.rs"));

#[derive(Default)]
pub struct Project {
    pub roots: Vec<Listed>,
    /// One for each time that a file is listed, since each gives new modules.
    pub files: Vec<SourceFile>,
    /// One for each .mlb file, however often it is listed.
    pub descriptions: Vec<MlbFile>,
    /// Changes if anything that was read does.
    pub digest: Digest,
    /// Of the paths that were given, so it stays as files are edited, added and removed.
    pub identity: Digest,
}

pub struct SourceFile {
    pub source: Arc<Source>,
    pub dialect: Dialect,
    pub warnings: WarningLevels,
    /// Its parse under the standard fixities, if an outline has turned out not to be enough.
    trees: OnceLock<Parsed>,
}

impl SourceFile {
    pub fn parse(&self, session: &Session, mut fixities: Fixities) -> Parsed {
        session.time("parse", || syntax::parse(&self.source, self.dialect, &mut fixities))
    }

    /// The module at `index`, of which `known` may be the mere outline.
    pub fn tree<'a>(&'a self, session: &Session, index: usize, known: &'a ParsedModule) -> &'a ParsedModule {
        if !known.groups.is_empty() {
            return known;
        }
        let parsed = self.trees.get_or_init(|| self.parse(session, Fixities::default()));
        parsed.modules.get(index).filter(|module| module.text == known.text).unwrap_or(known)
    }
}

pub struct MlbFile {
    pub decs: Vec<mlb::BasisDec>,
    /// What each path in it stands for.
    pub targets: FxHashMap<Span, Listed>,
}

#[derive(Clone, Serialize)]
pub enum Listed {
    File(usize),
    /// Files that are ordered by the names they use.
    Folder(Range<usize>),
    Description(usize),
    /// With where it is listed.
    Basis(BasisPart, Span),
}

/// Where paths lead.
#[derive(Clone, Copy)]
pub enum ProjectRoot<'a> {
    User,
    EmbeddedBasis,
    BasisIn(&'a Path),
}

impl Project {
    pub fn load(
        session: &Session,
        root: ProjectRoot,
        paths: &[PathBuf],
        variables: &PathVariables,
    ) -> Result<Self, Reported> {
        let mut loader = ProjectLoader {
            session,
            root,
            variables,
            project: Self::default(),
            finished: FxHashMap::default(),
            unfinished: Vec::new(),
            diagnostics: Vec::new(),
        };
        let roots: Vec<_> = paths.iter().filter_map(|path| loader.load(path, Span::default(), &[])).collect();
        session.report(loader.diagnostics)?;
        let identity = Digest::of(paths.iter().map(|path| path.as_os_str().as_encoded_bytes()));
        Ok(Self { roots, identity, ..loader.project })
    }

    /// Gives another id to each file that has one of these, and says whether there was any.
    pub fn avoid(&mut self, session: &Session, taken: &FxHashSet<FileId>) -> bool {
        let clashes = self.files.iter_mut().filter(|file| taken.contains(&file.source.id));
        let renumber = |file: &mut SourceFile| {
            file.source = session.record().sources.renumber(&file.source, taken);
            file.trees.take();
        };
        clashes.map(renumber).count() > 0
    }
}

struct ProjectLoader<'a> {
    session: &'a Session<'a>,
    root: ProjectRoot<'a>,
    variables: &'a PathVariables,
    project: Project,
    /// The .mlb files, by their canonical paths.
    finished: FxHashMap<PathBuf, usize>,
    unfinished: Vec<(PathBuf, Ustr)>,
    diagnostics: Vec<Diagnostic>,
}

impl ProjectLoader<'_> {
    /// `span` is where a .mlb file lists the path.
    fn load(&mut self, path: &Path, span: Span, annotations: &[&mlb::Annotation]) -> Option<Listed> {
        let target = if matches!(self.root, ProjectRoot::User) && span == Span::default() && path.is_dir() {
            self.folder(path)
        } else if files::is_description(path) {
            self.description(path).map(Listed::Description)
        } else if files::is_named_source(path) {
            self.read(path).map(|source| Listed::File(self.file(source, annotations)))
        } else {
            let message = format!("`{}` is not a kind of file that a .mlb file can list", path.display());
            let kinds =
                "its name must end in .sml, .sig, .fun, .ML, .eml or .mlb; C files go on the command line";
            Err(Diagnostic::error(Code::FileError, span, message).note(kinds))
        };
        let located = |mut error: Diagnostic| {
            error.primary.span = span;
            self.diagnostics.push(error);
        };
        let target = target.map_err(located).ok()?;
        self.project.digest = Digest::of_value(&(self.project.digest, &target));
        Some(target)
    }

    fn folder(&mut self, folder: &Path) -> Result<Listed, Diagnostic> {
        let (paths, first) = (files::sources_below(folder)?, self.project.files.len());
        if paths.is_empty() {
            let message = format!("`{}` holds no .sml, .sig, .fun or .eml file", folder.display());
            return Err(Diagnostic::error(Code::FileError, Span::default(), message));
        }
        let paths: Vec<_> = paths.iter().map(|path| files::shorten(path)).collect();
        let contents: Vec<_> = paths.par_iter().map(|path| files::read(path)).collect();
        for (path, bytes) in paths.iter().zip(contents) {
            let source = self.source(path, &bytes?);
            self.file(source, &[]);
        }
        Ok(Listed::Folder(first..self.project.files.len()))
    }

    fn file(&mut self, source: Arc<Source>, annotations: &[&mlb::Annotation]) -> usize {
        let mut dialect = Dialect::of(source.id);
        if source.id.is_basis() {
            dialect = dialect.with_primitives();
        }
        for annotation in annotations {
            // Its warning was given where it stands.
            dialect.annotate(annotation);
        }
        self.project.files.push(SourceFile {
            source,
            dialect,
            warnings: WarningLevels::of(annotations),
            trees: OnceLock::new(),
        });
        self.project.files.len() - 1
    }

    fn description(&mut self, path: &Path) -> Result<usize, Diagnostic> {
        let identity = match self.root {
            ProjectRoot::User => path.canonicalize().map_err(|error| files::failure("read", path, &error))?,
            ProjectRoot::EmbeddedBasis | ProjectRoot::BasisIn(_) => path.to_owned(),
        };
        if let Some(&index) = self.finished.get(&identity) {
            return Ok(index);
        }
        if let Some(start) = self.unfinished.iter().position(|(other, _)| *other == identity) {
            let cycle = self.unfinished[start..].iter().chain(&self.unfinished[start..=start]);
            let names: Vec<_> = cycle.map(|(_, name)| name.as_str()).collect();
            let message = format!("a .mlb file includes itself: {}", names.join(" -> "));
            return Err(Diagnostic::error(Code::DependencyCycle, Span::default(), message));
        }
        let source = self.read(path)?;
        let (decs, diagnostics) = mlb::parse(&source);
        self.diagnostics.extend(diagnostics);
        self.unfinished.push((identity.clone(), source.path));
        let folder = path.parent().unwrap_or(path);
        let mut listing =
            FileListing { file: source.id, folder, annotations: Vec::new(), targets: FxHashMap::default() };
        self.decs(&decs, &mut listing);
        let targets = listing.targets;
        self.unfinished.pop();
        self.finished.insert(identity, self.project.descriptions.len());
        self.project.descriptions.push(MlbFile { decs, targets });
        Ok(self.project.descriptions.len() - 1)
    }

    fn decs<'d>(&mut self, decs: &'d [mlb::BasisDec], listing: &mut FileListing<'d>) {
        for dec in decs {
            match dec {
                mlb::BasisDec::File(path) => {
                    let target = self.listed(path, listing);
                    listing.targets.extend(target.map(|target| (path.span, target)));
                }
                mlb::BasisDec::Local(hidden, shown) => {
                    self.decs(hidden, listing);
                    self.decs(shown, listing);
                }
                mlb::BasisDec::Basis(bindings) => bindings.iter().for_each(|(_, exp)| self.exp(exp, listing)),
                mlb::BasisDec::Annotated(annotations, body) => {
                    let mut trial = Dialect::of(listing.file);
                    self.diagnostics
                        .extend(annotations.iter().filter_map(|annotation| trial.annotate(annotation)));
                    listing.annotations.extend(annotations);
                    self.decs(body, listing);
                    listing.annotations.truncate(listing.annotations.len() - annotations.len());
                }
                mlb::BasisDec::Open(_) | mlb::BasisDec::Export(..) | mlb::BasisDec::Prim => {}
            }
        }
    }

    fn exp<'d>(&mut self, exp: &'d mlb::BasisExp, listing: &mut FileListing<'d>) {
        match exp {
            mlb::BasisExp::Bas(decs) => self.decs(decs, listing),
            mlb::BasisExp::Name(_) => {}
            mlb::BasisExp::Let(decs, body) => {
                self.decs(decs, listing);
                self.exp(body, listing);
            }
        }
    }

    fn listed(&mut self, path: &mlb::FilePath, listing: &FileListing) -> Option<Listed> {
        match self.variables.resolve(path, listing.folder) {
            Ok(Resolved::Basis(part)) => {
                self.project.digest = Digest::of_value(&(self.project.digest, part));
                Some(Listed::Basis(part, path.span))
            }
            Ok(Resolved::Path(relative)) => {
                self.load(&files::shorten(&listing.folder.join(relative)), path.span, &listing.annotations)
            }
            Err(diagnostic) => {
                self.diagnostics.push(diagnostic);
                None
            }
        }
    }

    fn read(&mut self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        let text = path.to_string_lossy();
        let embedded = || EMBEDDED_BASIS.iter().find(|(name, _)| *name == text);
        let missing = || files::failure("read", path, &std::io::ErrorKind::NotFound.into());
        let bytes = match self.root {
            ProjectRoot::User => files::read(path)?,
            ProjectRoot::BasisIn(folder) => files::read(&folder.join(path))?,
            ProjectRoot::EmbeddedBasis => Bytes::from(embedded().ok_or_else(missing)?.1),
        };
        Ok(self.source(path, &bytes))
    }

    fn source(&mut self, path: &Path, bytes: &[u8]) -> Arc<Source> {
        let text = path.to_string_lossy();
        self.project.digest = Digest::of([bytes, text.as_bytes(), &self.project.digest.0]);
        if matches!(self.root, ProjectRoot::User) {
            return self.session.add_source(&text, bytes);
        }
        let id = FileId::basis(&text);
        self.session.record().sources.add(Source::decode(id, id.base(), bytes))
    }
}

/// The state of one .mlb file as it is read.
struct FileListing<'d> {
    file: FileId,
    folder: &'d Path,
    /// Those in force, outermost first.
    annotations: Vec<&'d mlb::Annotation>,
    targets: FxHashMap<Span, Listed>,
}
