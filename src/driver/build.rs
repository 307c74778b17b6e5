//! The things that a user asks for: a check, objects, an executable or a library.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytes::Bytes;
use serde::Serialize;

use super::basis::Basis;
use super::cache::CacheKey;
use super::evaluate::evaluate;
use super::files::{self, Mode};
use super::inputs::{Inputs, Request};
use super::library::Library;
use super::outline::outlines;
use super::own_object::{self, fragments};
use super::path_variables::PathVariables;
use super::project::{Project, ProjectRoot};
use super::session::{BuildOptions, Effort, Event, Reported, Session};
use crate::artifact::{Digest, Object};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::link::{self, Candidate, Combination, Inclusion, Toolchain};

#[derive(Clone, Copy, Serialize)]
enum Product {
    /// One file.
    Executable,
    /// Two files: the archive and its header.
    Library,
}

/// A request whose files have been read.
pub struct Build<'a> {
    session: &'a Session<'a>,
    options: BuildOptions,
    inputs: Inputs,
    project: Project,
    basis: Basis,
}

impl<'a> Build<'a> {
    pub fn new(session: &'a Session<'a>, request: &Request, options: BuildOptions) -> Result<Self, Reported> {
        session.time("read inputs", || {
            let inputs = Inputs::gather(session, request)?;
            let variables = PathVariables::new(session, &request.path_maps, &request.path_variables);
            let variables = variables.map_err(|error| session.fail(error))?;
            let project = Project::load(session, ProjectRoot::User, &inputs.sources, &variables)?;
            Ok(Self { session, options, inputs, project, basis: Basis::locate(session)? })
        })
    }

    /// Takes the inputs as the whole program.
    pub fn check(&mut self) -> Result<(), Reported> {
        let program = self.program()?;
        self.session.report(self.session.time("merge", || link::dispatch::check(&fragments(&program))))
    }

    pub fn write_objects(&mut self, folder: &Path) -> Result<(), Reported> {
        if let Some(source) = self.inputs.native.sources.first() {
            let message = format!("`emlc compile` takes ML sources, and `{}` is not one", source.display());
            let error = Diagnostic::error(Code::FileError, Span::default(), message);
            return Err(self.session.fail(error.help("give it to `emlc link`, or compile it with `cc -c`")));
        }
        let (_, compiled) = self.compile(BuildOptions { carry: true, ..self.options })?;
        files::make_folder(folder).map_err(|error| self.session.fail(error))?;
        let write =
            |it: &Arc<Object>| files::write_output(&folder.join(file_name(it)), &it.file(), Mode::Data);
        compiled.objects.iter().try_for_each(write).map_err(|error| self.session.fail(error))
    }

    pub fn write_executable(&mut self, path: &Path) -> Result<(), Reported> {
        self.product(Product::Executable, |files| files::write_output(path, &files[0], Mode::Program))
    }

    pub fn write_library(&mut self, archive: &Path, header: &Path) -> Result<(), Reported> {
        let write = |(path, bytes): (&Path, &Bytes)| files::write_output(path, bytes, Mode::Data);
        self.product(Product::Library, |files| [archive, header].into_iter().zip(files).try_for_each(write))
    }

    /// The executable, in the cache.
    pub fn runnable(&mut self) -> Result<PathBuf, Reported> {
        let cache = &self.session.cache;
        self.product(Product::Executable, |files| cache.executable(&files[0]))
    }

    /// If no input has changed, the product comes from the cache and nothing is even parsed.
    fn product<T: Send>(
        &mut self,
        product: Product,
        deliver: impl FnOnce(&[Bytes]) -> Result<T, Diagnostic> + Send,
    ) -> Result<T, Reported> {
        let (session, toolchain) = (self.session, Toolchain::find());
        let key = self.key(product, &toolchain);
        let cached = session.time("read cache", || session.cache.get::<(Vec<Diagnostic>, Vec<_>)>(key?));
        if let Some(((warnings, origins), files)) = cached {
            self.project.avoid(session, &origins.into_iter().collect());
            session.report(warnings)?;
            return deliver(&files).map_err(|error| session.fail(error));
        }
        let reported = session.record().diagnostics.len();
        // The process ends soon, so nothing is gained by freeing it.
        let program = ManuallyDrop::new(self.program()?);
        let files = self.link(&program, product, &toolchain)?;
        let warnings = session.record().diagnostics[reported..].to_vec();
        let origins = Vec::from_iter(self.inputs.origins());
        let contents: Vec<&[u8]> = files.iter().map(|file| &**file).collect();
        let keep =
            |key| session.time("write cache", || session.cache.put(key, &(warnings, origins), &contents));
        let (delivered, _) = rayon::join(|| deliver(&files), || key.map(keep));
        delivered.map_err(|error| session.fail(error))
    }

    fn key(&self, product: Product, toolchain: &Toolchain) -> Option<CacheKey> {
        let Inputs { named, named_first, found, native, .. } = &self.inputs;
        if native.reads_other_files() || self.options.emit.is_some() {
            return None;
        }
        let inclusions: Vec<_> = named.iter().map(|candidate| candidate.inclusion).collect();
        let objects =
            named.iter().map(|candidate| &candidate.object).chain(found).map(|object| &*object.bytes);
        let [native_objects, native_members] = [&native.objects, &native.members]
            .map(|members| Digest::of(members.iter().map(|member| &*member.bytes)));
        let sources = (self.project.digest, self.basis.digest(), named_first, inclusions);
        let description =
            (product, self.options, sources, native_objects, native_members, toolchain.identity());
        Some(CacheKey::new(&("product", description), &objects.collect::<Vec<_>>()))
    }

    /// The Basis and the modules of the sources.
    fn compile(&mut self, options: BuildOptions) -> Result<(Library, Library), Reported> {
        let (session, project, effort) =
            (self.session, &mut self.project, self.inputs.basis_effort(options.effort));
        let basis = self.basis.load(session, BuildOptions { effort, ..self.options })?;
        let mut parsed = outlines(session, project);
        self.inputs.drop_replaced(project.files.iter().map(|file| file.source.id).zip(&parsed));
        if project.avoid(session, &self.inputs.origins()) {
            parsed = outlines(session, project);
        }
        let given = if project.files.is_empty() { Library::default() } else { self.inputs.library() };
        let compiled = evaluate(session, options, (project, parsed), &basis, &given);
        Ok((basis, compiled.map_err(|Reported| self.explain_absence())?))
    }

    /// The modules of the whole program, in the order they start.
    fn program(&mut self) -> Result<Vec<Arc<Object>>, Reported> {
        // What is listed of a whole program is the code that is made of it.
        let (is_whole, opaque) = (self.options.carry, self.options.opaque);
        let emit = self.options.emit.filter(|_| opaque || !is_whole);
        let has_objects = !self.inputs.named.is_empty() || !self.inputs.found.is_empty();
        let is_final = self.options.effort == Effort::Optimise && !has_objects;
        let (basis, compiled) = self.compile(BuildOptions { emit, is_final, ..self.options })?;
        let candidates = |objects: Vec<Arc<Object>>, inclusion| {
            objects.into_iter().map(|object| Candidate { object, inclusion }).collect::<Vec<_>>()
        };
        let (first, last) = self.inputs.named.split_at(self.inputs.named_first);
        let candidates = [
            &candidates(
                basis.objects,
                if is_whole { Inclusion::IfConsulted } else { Inclusion::IfReferenced },
            ),
            first,
            &candidates(compiled.objects, Inclusion::Always),
            last,
            &candidates(self.inputs.found.clone(), Inclusion::IfUsed),
        ];
        link::select(&candidates.concat()).map_err(|errors| {
            self.session.fail_all(errors);
            self.explain_absence()
        })
    }

    /// A name or a module may be missing because the file that holds it could not be used.
    fn explain_absence(&self) -> Reported {
        let diagnostics = &mut self.session.record().diagnostics;
        let is_absence = |error: &Diagnostic| matches!(error.code, Code::UnboundName | Code::MissingObject);
        if let Some(first) = diagnostics.iter().position(is_absence) {
            diagnostics.splice(first..first, self.inputs.passed_over.iter().cloned());
        }
        Reported
    }

    fn link(
        &self,
        program: &[Arc<Object>],
        product: Product,
        toolchain: &Toolchain,
    ) -> Result<Vec<Bytes>, Reported> {
        let session = self.session;
        (session.notify)(Event::Linking);
        let folder = |object: &Object| object.source.and_then(files::local_folder);
        let join = |objects| session.time("join objects", || Combination::of(objects, folder));
        let (whole, own);
        let combined = if self.options.carry {
            whole = own_object::whole(session, self.options, program)?;
            let (modules, folder) = (join(&whole.kept), program.last().and_then(|last| folder(last)));
            session.time("join objects", || modules?.finish(&whole.bytes, folder))
        } else {
            let (modules, made) =
                rayon::join(|| join(program), || own_object::modular(session, self.options, program));
            own = made?;
            session.time("join objects", || modules?.finish(&own, None))
        };
        let (combined, native) = (combined.map_err(|error| session.fail(error))?, &self.inputs.native);
        let files = session.time("system linker", || match product {
            Product::Executable => Ok(vec![toolchain.executable(combined, native)?]),
            Product::Library => Ok(vec![toolchain.library(combined, native)?, link::header(program).into()]),
        });
        files.map_err(|error| session.fail(error))
    }
}

/// A symbolic name may hold a slash.
fn file_name(object: &Object) -> String {
    format!("{}.o", object.name().0.replace('/', "-"))
}
