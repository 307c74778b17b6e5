//! Builds generated programs, many to an executable, and finds those that do not print what they should.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::print::print;
use super::tree::{Dec, Program};
use crate::support::{EMLC, Outcome, Sandbox, files_below, run};

const PRELUDE: &str = include_str!("prelude.sml");

/// Only a hang reaches it.
const PROCESSOR_SECONDS: usize = 100;

/// One way of building a program.
#[derive(Clone, Copy)]
pub struct Mode {
    pub name: &'static str,
    options: &'static [&'static str],
    /// Whether functors' applications are expanded. Then programs without any are left out.
    is_twin: bool,
    /// One batch in this many is built so.
    pub period: u64,
}

pub const MODES: &[Mode] = &[
    Mode { name: "optimised", options: &["-O1"], is_twin: false, period: 1 },
    Mode { name: "plain", options: &["-O0"], is_twin: false, period: 1 },
    Mode { name: "twin", options: &["-O0"], is_twin: true, period: 1 },
    Mode { name: "whole", options: &["--whole-program"], is_twin: false, period: 1 },
    Mode { name: "opaque", options: &["-O1", "--opaque"], is_twin: false, period: 8 },
];

#[derive(Clone)]
pub struct Subject {
    pub seed: u64,
    pub program: Program,
    pub expected: String,
}

pub fn expected_output(subjects: &[&Subject]) -> String {
    subjects.iter().map(|subject| subject.expected.as_str()).collect()
}

pub struct Fault {
    /// What went wrong, in words that stay the same as the program shrinks.
    pub kind: String,
    pub details: String,
}

static COMPILER: LazyLock<PathBuf> = LazyLock::new(|| {
    std::path::absolute(std::env::var_os("EMLC_GENERATED_COMPILER").unwrap_or(OsString::from(EMLC))).unwrap()
});

/// A cache with the Basis and little else. Each trial starts from a copy, so that its programs crowd nothing out.
static BASIS_CACHE: LazyLock<PathBuf> = LazyLock::new(|| {
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("generated-cache");
    let sandbox = Sandbox::with_files(&[("prelude.sml", PRELUDE)]);
    let mut command = sandbox.command(&*COMPILER);
    run(command.args(["build", "prelude.sml"]).env("EMLC_CACHE", &cache).env("EMLC_CACHE_LIMIT", "24"))
        .succeeds();
    cache
});

impl Mode {
    pub fn suits(self, Subject { program, .. }: &Subject) -> bool {
        !self.is_twin || program.files.iter().flatten().any(|dec| matches!(dec, Dec::Functor(_)))
    }

    /// The files of the programs, in order, with their names.
    pub fn sources(self, subjects: &[&Subject]) -> Vec<(String, String)> {
        let mut sources = vec![("prelude.sml".to_owned(), PRELUDE.to_owned())];
        for Subject { seed, program, .. } in subjects {
            let extension = if program.has_classes { "eml" } else { "sml" };
            let texts = print(program, self.is_twin).into_iter().enumerate();
            sources.extend(texts.map(|(index, text)| (format!("seed{seed}-{index:02}.{extension}"), text)));
        }
        sources
    }
}

pub struct Trial {
    sandbox: Sandbox,
    /// The value of `EML_GC_STRESS` in the second run.
    stress: u64,
    /// Whether the compiler checks its own work, which takes time.
    verifies: bool,
}

impl Trial {
    pub fn new(stress: u64, verifies: bool) -> Self {
        let sandbox = Sandbox::default().with_own_cache();
        for path in files_below(&BASIS_CACHE) {
            sandbox.write(
                Path::new(".cache").join(path.strip_prefix(&*BASIS_CACHE).unwrap()),
                fs::read(&path).unwrap(),
            );
        }
        Self { sandbox, stress, verifies }
    }

    /// What runs a program that was kept in the same way.
    pub fn command_line(&self, mode: Mode) -> String {
        let verify = if self.verifies { "EMLC_VERIFY=1 " } else { "" };
        format!("{verify}EML_GC_STRESS={} emlc run {} *.?ml", self.stress, mode.options.join(" "))
    }

    /// Each of the smallest groups that fail, as far as halving finds them. Nearly always a group is one program.
    pub fn faults<'a>(&self, mode: Mode, subjects: &[&'a Subject]) -> Vec<(Vec<&'a Subject>, Fault)> {
        let Some(Err(fault)) = (!subjects.is_empty()).then(|| self.check(mode, subjects)) else {
            return Vec::new();
        };
        let halves = subjects.chunks(subjects.len().div_ceil(2)).filter(|half| half.len() < subjects.len());
        let smaller: Vec<_> = halves.flat_map(|half| self.faults(mode, half)).collect();
        if smaller.is_empty() { vec![(subjects.to_vec(), fault)] } else { smaller }
    }

    pub fn check(&self, mode: Mode, subjects: &[&Subject]) -> Result<(), Fault> {
        let sources = mode.sources(subjects);
        sources.iter().for_each(|(name, text)| self.sandbox.write(name, text));
        let mut build = self.sandbox.command(&*COMPILER);
        build.args(["build", "-o", "program"]).args(mode.options).args(sources.iter().map(|(name, _)| name));
        if !self.verifies {
            build.env_remove("EMLC_VERIFY");
        }
        let built = run(&mut build);
        if built.status != Some(0) {
            return Err(build_fault(&built));
        }
        let expected = expected_output(subjects);
        for (stress, condition) in [(0, ""), (self.stress, " under collector stress")] {
            let ran = self
                .sandbox
                .shell(&format!("ulimit -t {PROCESSOR_SECONDS}; EML_GC_STRESS={stress} exec ./program"));
            if ran.status != Some(0) {
                return Err(Fault {
                    kind: format!("the program fails{condition}"),
                    details: format!("{}\n{}", ran.summary, ran.stderr),
                });
            }
            if ran.stdout != expected {
                return Err(Fault {
                    kind: format!("wrong output{condition}"),
                    details: ran.difference_from(&expected),
                });
            }
        }
        Ok(())
    }
}

fn build_fault(built: &Outcome) -> Fault {
    let lines =
        built.stderr.lines().skip_while(|line| !line.starts_with("error") && !line.contains("panicked"));
    let details = lines.take(20).fold(String::new(), |text, line| text + line + "\n");
    let kind = match (details.split_once("panicked at "), details.lines().next()) {
        (Some((_, place)), _) => {
            format!("the compiler panics at {}", place.lines().next().unwrap_or_default())
        }
        (_, Some(error)) => format!("the compiler reports {error}"),
        _ => "the compiler fails".to_owned(),
    };
    Fault { kind, details: if details.is_empty() { built.summary.clone() } else { details } }
}
