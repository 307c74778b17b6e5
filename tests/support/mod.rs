//! What the test binaries share: a scratch folder in which to run the compiler and the programs it builds.

pub mod random;

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// Long enough that only a hang reaches it, on a busy machine too.
const TIME_LIMIT: Duration = Duration::from_secs(600);

pub const EMLC: &str = env!("CARGO_BIN_EXE_emlc");

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Whether a program that the compiler itself does not need is installed. A missing one fails the test in CI, where
/// `.ci/install` provides it; elsewhere the test says what it skips.
#[track_caller]
pub fn is_installed(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    is_available(program, std::env::split_paths(&path).any(|folder| folder.join(program).is_file()))
}

/// As `is_installed`, for a tool that the test has looked for by itself, such as a library of the C compiler.
#[track_caller]
pub fn is_available(tool: &str, is_found: bool) -> bool {
    if !is_found {
        let is_ci = std::env::var("CI").is_ok_and(|value| !["", "0", "false"].contains(&value.as_str()));
        assert!(!is_ci, "`{tool}` is not installed, and CI skips no check: add it to .ci/install");
        // `eprintln!` would be captured.
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        _ = writeln!(std::io::stderr(), "{test}: skipping what needs `{tool}`, which is not installed");
    }
    is_found
}

/// Every file below `folder`, in a fixed order.
pub fn files_below(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

/// A fresh folder that commands run in. All sandboxes share one cache, so that the Basis is compiled once.
pub struct Sandbox {
    folder: TempDir,
    cache: PathBuf,
}

impl Default for Sandbox {
    fn default() -> Self {
        Self { folder: TempDir::new().unwrap(), cache: Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache") }
    }
}

impl Sandbox {
    pub fn with_files(files: &[(&str, &str)]) -> Self {
        let sandbox = Self::default();
        for (name, text) in files {
            sandbox.write(name, text);
        }
        sandbox
    }

    /// A copy of a folder of the repository.
    pub fn copy_of(folder: &str) -> Self {
        let (sandbox, folder) = (Self::default(), repository(folder));
        for path in files_below(&folder) {
            sandbox.write(path.strip_prefix(&folder).unwrap(), fs::read(&path).unwrap());
        }
        sandbox
    }

    /// Uses the empty folder `.cache` inside the sandbox, at the price of compiling the Basis again.
    pub fn with_own_cache(mut self) -> Self {
        self.cache = self.path(".cache");
        self
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Replaces text that must be in the file.
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = String::from_utf8(self.read(name)).unwrap();
        assert!(text.contains(old), "{name} does not contain {old:?}");
        self.write(name, text.replace(old, new));
    }

    /// A command that runs in the sandbox. Pass it to `run`.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.path("")).stdin(Stdio::null());
        command.env("EMLC_CACHE", &self.cache).env("EMLC_VERIFY", "1");
        command
    }

    /// Runs the compiler with these space-separated arguments.
    pub fn emlc(&self, arguments: &str) -> Outcome {
        run(self.command(EMLC).args(arguments.split_whitespace()))
    }

    /// Runs a program that was built in the sandbox.
    pub fn execute(&self, name: &str) -> Outcome {
        run(&mut self.command(self.path(name)))
    }

    /// Runs a line of `sh`, in which `$EMLC` is the compiler.
    pub fn shell(&self, line: &str) -> Outcome {
        run(self.command("sh").args(["-c", line]).env("EMLC", EMLC))
    }
}

/// Runs a command to its end. Output goes to files, so that no pipe can fill.
pub fn run(command: &mut Command) -> Outcome {
    let (stdout, stderr) = (tempfile::tempfile().unwrap(), tempfile::tempfile().unwrap());
    command.stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
    let mut child = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let start = Instant::now();
    let status = loop {
        if let Some(status) = child.try_wait().unwrap() {
            break status;
        }
        if start.elapsed() > TIME_LIMIT {
            child.kill().unwrap();
        }
        std::thread::sleep((start.elapsed() / 8).clamp(Duration::from_millis(1), Duration::from_millis(50)));
    };
    let words = std::iter::once(command.get_program()).chain(command.get_args());
    let words: Vec<_> = words.map(OsStr::to_string_lossy).collect();
    Outcome {
        summary: format!("`{}` ended with {status}", words.join(" ")),
        status: status.code(),
        stdout: text_of(stdout),
        stderr: text_of(stderr),
    }
}

fn text_of(mut file: File) -> String {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}

/// How a command ended. The assertions show all of it when they fail.
pub struct Outcome {
    /// The command and its end.
    pub summary: String,
    /// `None` after a signal.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Where the standard output first departs from what is expected.
    pub fn difference_from(&self, expected: &str) -> String {
        let same = expected
            .lines()
            .zip(self.stdout.lines())
            .take_while(|(expected, found)| expected == found)
            .count();
        let [expected, found] = [expected, &self.stdout].map(|text| text.lines().nth(same));
        format!("{expected:?}, not {found:?}, as line {} of the output", same + 1)
    }

    #[track_caller]
    pub fn require(self, holds: impl FnOnce(&Self) -> bool, expected: &str) -> Self {
        let Self { summary, stdout, stderr, .. } = &self;
        assert!(holds(&self), "expected {expected}\n{summary}\n--- stdout\n{stdout}--- stderr\n{stderr}");
        self
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        self.require(|outcome| outcome.status == Some(status), &format!("exit status {status}"))
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits(0)
    }

    /// It succeeded, and this is all of its standard output.
    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        self.succeeds().require(|outcome| outcome.stdout == text, &format!("the output\n{text}"))
    }

    #[track_caller]
    pub fn stdout_has(self, text: &str) -> Self {
        self.require(|outcome| outcome.stdout.contains(text), &format!("{text:?} on stdout"))
    }

    #[track_caller]
    pub fn stderr_has(self, text: &str) -> Self {
        self.require(|outcome| outcome.stderr.contains(text), &format!("{text:?} on stderr"))
    }

    /// The compiler refused its input with this error code.
    #[track_caller]
    pub fn fails_with(self, code: &str) -> Self {
        self.exits(1).stderr_has(&format!("error[{code}]"))
    }

    /// The modules that a successful run with `-v` compiled, sorted.
    #[track_caller]
    pub fn compiled(self) -> Vec<String> {
        let stderr = self.succeeds().stderr;
        let mut names: Vec<_> = stderr.lines().filter_map(|line| line.strip_prefix("compiling ")).collect();
        names.sort();
        names.into_iter().map(str::to_owned).collect()
    }
}
