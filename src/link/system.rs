//! The last step: runs the system's C compiler to make an executable, or gathers an archive for a C host.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, iter};

use bytes::Bytes;
use memmap2::Mmap;
use rustc_hash::FxHashSet;
use serde::Serialize;
use tempfile::TempDir;
use xxhash_rust::xxh3::Xxh3Default;

use super::header::RUNTIME_HEADER;
use super::relocatable::Relocatable;
use crate::artifact::archive::{self, ArchiveMember, Index};
use crate::artifact::{Digest, STAMP, encode};
use crate::diagnostic::{Code, Diagnostic, Span};

pub(super) const RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/libemlrt.a"));
const PROGRAM: &str = "ml-program.o";
const BUFFER_SIZE: usize = 1 << 18;
const C_FLAGS: &[&str] = &["-O2", "-fPIE"];
const LINK_FLAGS: &[&str] = &["-pie", "-Wl,--gc-sections", "-Wl,-z,noexecstack"];

/// The faster linkers, best first: the program that must be on the path, and the flags that choose it.
const FAST_LINKERS: &[(&str, &[&str])] = &[("ld.mold", &["-fuse-ld=mold"]), ("ld.lld", &["-fuse-ld=lld"])];

/// The inputs that are not ML.
#[derive(Default)]
pub struct NativeInputs {
    /// C and assembly.
    pub sources: Vec<PathBuf>,
    pub objects: Vec<ArchiveMember>,
    /// Members of archives, which are linked only if something needs them.
    pub members: Vec<ArchiveMember>,
    pub shared_libraries: Vec<PathBuf>,
    pub library_folders: Vec<PathBuf>,
    pub libraries: Vec<String>,
}

impl NativeInputs {
    /// Whether the link reads files that the compiler has not: headers and system libraries.
    pub fn reads_other_files(&self) -> bool {
        !(self.sources.is_empty() && self.shared_libraries.is_empty() && self.libraries.is_empty())
    }
}

/// The words of `CC`, and the flags for the best linker unless they choose one.
pub struct Toolchain {
    words: Vec<String>,
    linker_flags: &'static [&'static str],
}

impl Toolchain {
    pub fn find() -> Self {
        let setting =
            env::var("CC").ok().filter(|cc| !cc.trim().is_empty()).unwrap_or_else(|| "cc".to_owned());
        let words: Vec<_> = match Path::new(&setting).is_file() {
            true => vec![setting],
            false => setting.split_whitespace().map(str::to_owned).collect(),
        };
        let chosen = words.iter().find(|word| word.starts_with("-fuse-ld="));
        let linker = FAST_LINKERS.iter().find(|(program, flags)| {
            chosen.map_or_else(|| find_program(program).is_some(), |chosen| chosen == flags[0])
        });
        Self { words, linker_flags: linker.map_or(&[], |(_, flags)| flags) }
    }

    /// What, apart from its inputs, decides a link's result. That includes which file the C compiler is.
    pub fn identity(&self) -> impl Serialize {
        let file = find_program(&self.words[0]).and_then(|path| path.metadata().ok());
        (&self.words, self.linker_flags, file.map(|file| (file.ino(), file.len(), file.mtime())))
    }

    /// `program` is the object that holds all the ML code.
    pub fn executable(&self, program: Relocatable, native: &NativeInputs) -> Result<Bytes, Diagnostic> {
        runtime_for(&program)?;
        let scratch = Scratch::new()?;
        let objects = [&native.objects[..], &self.compile(&native.sources, &scratch)?].concat();
        let mut arguments: Vec<OsString> = LINK_FLAGS.iter().map(OsString::from).collect();
        let digest = scratch.program(&program)?;
        // The linker's own hash of a large program takes a fifth of its time.
        if objects.is_empty() && native.members.is_empty() && !native.reads_other_files() {
            let identity = Digest::of([digest.as_slice(), STAMP.as_bytes(), &encode(&self.identity())]);
            arguments.push(format!("-Wl,--build-id=0x{identity}").into());
        }
        arguments.push(scratch.path(PROGRAM).into());
        if !objects.is_empty() {
            // One archive, taken whole, keeps the command short and the user's names out of it.
            let objects = scratch.archive("objects.a", &objects, Index::None)?;
            arguments.extend(["-Wl,--whole-archive".into(), objects.into(), "-Wl,--no-whole-archive".into()]);
        }
        if !native.members.is_empty() {
            arguments.push(scratch.archive("libraries.a", &native.members, Index::Symbols)?.into());
        }
        arguments.extend(native.shared_libraries.iter().map(|path| as_operand(path).into()));
        arguments.extend(native.library_folders.iter().map(|folder| joined("-L", as_operand(folder))));
        arguments.extend(native.libraries.iter().map(|library| joined("-l", library)));
        let (runtime, output) = (scratch.file("libemlrt.a", RUNTIME)?, scratch.path("program"));
        arguments.extend([runtime.into(), "-lm".into(), "-o".into(), output.clone().into()]);

        let link = |flags: &[&str]| {
            self.run(self.command().args(flags).args(&arguments), "link the program", &scratch)
        };
        // A C compiler may be too old to know a linker that is installed.
        link(self.linker_flags)
            .or_else(|error| if self.linker_flags.is_empty() { Err(error) } else { link(&[]) })?;
        mapped(&output).map_err(|_| self.failure("succeeded but wrote no program"))
    }

    /// The program and the runtime, without its `main`.
    pub fn library(&self, program: Relocatable, native: &NativeInputs) -> Result<Bytes, Diagnostic> {
        let (mut runtime, mut bytes) = (runtime_for(&program)?, Vec::new());
        program.write(&mut bytes).map_err(scratch_failure)?;
        let program = [ArchiveMember { name: PROGRAM.to_owned(), bytes: bytes.into() }];
        runtime.retain(|member| !member.definitions().contains(&b"main".as_slice()));
        let compiled = self.compile(&native.sources, &Scratch::new()?)?;
        let members = [&program[..], &native.objects, &compiled, &native.members, &runtime].concat();
        let mut bytes = Vec::new();
        archive::write(&mut bytes, &members, Index::Symbols).map_err(scratch_failure)?;
        Ok(bytes.into())
    }

    fn compile(&self, sources: &[PathBuf], scratch: &Scratch) -> Result<Vec<ArchiveMember>, Diagnostic> {
        let compile = |source: &PathBuf| {
            scratch.file("eml.h", RUNTIME_HEADER.as_bytes())?;
            let output = scratch.path("native.o");
            let mut command = self.command();
            command.args(C_FLAGS).arg(joined("-I", scratch.0.path())).arg("-c").arg(as_operand(source));
            self.run(command.arg("-o").arg(&output), &format!("compile `{}`", source.display()), scratch)?;
            let name = format!("{}.o", source.file_name().unwrap_or_default().display());
            Ok(ArchiveMember {
                name,
                bytes: fs::read(output).map_err(|_| self.failure("wrote no object"))?.into(),
            })
        };
        sources.iter().map(compile).collect()
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).stdin(Stdio::null());
        command
    }

    fn run(&self, command: &mut Command, task: &str, scratch: &Scratch) -> Result<(), Diagnostic> {
        let output = command.output().map_err(|error| {
            let why = match error.kind() {
                io::ErrorKind::NotFound => "was not found".to_owned(),
                _ => format!("could not be started: {error}"),
            };
            self.failure(&why).help("install a C compiler such as gcc or clang, or name one in `CC`")
        })?;
        if output.status.success() {
            return Ok(());
        }
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat())
            .trim_end()
            .replace(&*scratch.path("").to_string_lossy(), "");
        let note = if said.is_empty() { format!("it ended with {}", output.status) } else { said };
        Err(self.failure(&format!("could not {task}")).note(note))
    }

    fn failure(&self, what: &str) -> Diagnostic {
        Diagnostic::error(
            Code::LinkFailed,
            Span::default(),
            format!("the C compiler `{}` {what}", self.words[0]),
        )
    }
}

/// The runtime's objects. The linker would silently prefer an export to one of them, so none may share a name.
fn runtime_for(program: &Relocatable) -> Result<Vec<ArchiveMember>, Diagnostic> {
    let runtime = archive::read(&Bytes::from_static(RUNTIME), "the runtime")?;
    let exports: FxHashSet<_> = program.definitions().collect();
    if let Some(name) =
        runtime.iter().flat_map(ArchiveMember::definitions).find(|name| exports.contains(name))
    {
        let message = format!("the program and the runtime both define `{}`", name.escape_ascii());
        return Err(Diagnostic::error(Code::DuplicateObject, Span::default(), message)
            .help("export it under another name"));
    }
    Ok(runtime)
}

/// The contents of a file in the scratch folder, without a copy if that can be.
fn mapped(path: &Path) -> io::Result<Bytes> {
    // SAFETY: the folder is private and the linker has ended, so nothing will change the file.
    let map = unsafe { Mmap::map(&File::open(path)?) };
    map.map(Bytes::from_owner).or_else(|_| fs::read(path).map(Bytes::from))
}

fn find_program(name: &str) -> Option<PathBuf> {
    if name.contains('/') {
        return Some(name.into());
    }
    env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(name)).find(|path| path.is_file())
}

/// A spelling of the path that no tool takes for an option or a response file.
fn as_operand(path: &Path) -> PathBuf {
    Path::new(".").join(path)
}

fn joined(flag: &str, value: impl AsRef<OsStr>) -> OsString {
    iter::once(OsStr::new(flag)).chain([value.as_ref()]).collect()
}

struct Scratch(TempDir);

impl Scratch {
    fn new() -> Result<Self, Diagnostic> {
        TempDir::with_prefix("emlc-").map(Self).map_err(scratch_failure)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn file(&self, name: &str, contents: &[u8]) -> Result<PathBuf, Diagnostic> {
        fs::write(self.path(name), contents).map(|()| self.path(name)).map_err(scratch_failure)
    }

    /// Writes `PROGRAM` and returns its hash.
    fn program(&self, program: &Relocatable) -> Result<[u8; Digest::SIZE], Diagnostic> {
        let write = || {
            let mut out = HashedFile(File::create(self.path(PROGRAM))?, Xxh3Default::new());
            program.write(BufWriter::with_capacity(BUFFER_SIZE, &mut out))?;
            Ok(out.1.digest128().to_be_bytes())
        };
        write().map_err(scratch_failure)
    }

    fn archive(&self, name: &str, members: &[ArchiveMember], index: Index) -> Result<PathBuf, Diagnostic> {
        let write = || {
            let mut out = BufWriter::with_capacity(BUFFER_SIZE, File::create(self.path(name))?);
            archive::write(&mut out, members, index)?;
            out.flush()
        };
        write().map(|()| self.path(name)).map_err(scratch_failure)
    }
}

struct HashedFile(File, Xxh3Default);

impl Write for HashedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&count| self.1.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn scratch_failure(error: io::Error) -> Diagnostic {
    Diagnostic::error(Code::FileError, Span::default(), format!("cannot write the linker's input: {error}"))
        .help("set `TMPDIR` to a folder with free space")
}
