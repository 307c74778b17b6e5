//! Makes a test of each program in tests/run, in tests/reject and in the manual. docs/testing.md lists the marks.

mod manual;
mod marks;
mod reject;
mod run;
#[path = "../support/mod.rs"]
pub mod support;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};

fn main() -> ExitCode {
    let trials = [run::trials(), reject::trials(), manual::trials()].into_iter().flatten().collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

/// A test that fails by panicking, named after a file of the repository.
fn trial(path: &Path, variant: &str, test: impl FnOnce() + Send + 'static) -> Trial {
    let name = path.strip_prefix(support::repository("")).unwrap().display();
    Trial::test(format!("{name}{variant}"), move || {
        test();
        Ok(())
    })
}

fn files_with(extensions: &[&str], folder: &str) -> Vec<PathBuf> {
    let mut paths = support::files_below(&support::repository(folder));
    paths.retain(|path| extensions.iter().any(|extension| path.extension() == Some(extension.as_ref())));
    paths
}

/// Tests of the lexer are not all UTF-8.
fn read_lossy(path: &Path) -> String {
    let bytes = std::fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    String::from_utf8_lossy(&bytes).into_owned()
}
