//! Compiles the C runtime and gathers what the binary embeds: the runtime, the Basis source, the error pages
//! and the stamp that tells one build of the compiler from another.

use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs};

const RUNTIME_FLAGS: &[&str] = &[
    "-std=gnu11",
    "-D_GNU_SOURCE",
    "-fno-strict-aliasing",
    "-fno-omit-frame-pointer",
    "-ffunction-sections",
    "-fdata-sections",
];

fn main() {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    for folder in ["src", "rt", "docs/errors"] {
        println!("cargo::rerun-if-changed={folder}");
    }
    let runtime = files_below("rt");
    compile_runtime(&runtime, &out);
    embed("rt/basis", &out.join("basis.rs"));
    embed("docs/errors", &out.join("error_pages.rs"));
    let recipe = [PathBuf::from("build.rs")];
    let stamp = digest(files_below("src").iter().chain(&runtime).chain(&recipe).chain(&lock_file()));
    println!("cargo::rustc-env=EMLC_STAMP={}+{stamp}", env!("CARGO_PKG_VERSION"));
}

/// The versions of the dependencies decide what code is generated. A packaged crate carries its own lock file, and a
/// member of a workspace has that of a folder above.
fn lock_file() -> Option<PathBuf> {
    let depth = env::current_dir().map_or(1, |folder| folder.ancestors().count());
    let mut candidates = (0..depth).map(|up| PathBuf::from("../".repeat(up) + "Cargo.lock"));
    candidates
        .find(|path| path.is_file())
        .inspect(|path| println!("cargo::rerun-if-changed={}", path.display()))
}

/// Makes `libemlrt.a`. This script runs after every edit to the compiler, so an archive that is current stays.
fn compile_runtime(runtime: &[PathBuf], out: &Path) {
    let has_extension =
        |path: &Path, wanted: &[&str]| wanted.iter().any(|e| path.extension() == Some(e.as_ref()));
    let inputs: Vec<_> = runtime.iter().filter(|path| has_extension(path, &["c", "S", "h"])).collect();
    let mut build = cc::Build::new();
    build.opt_level(2).debug(false).pic(true).cargo_metadata(false);
    for flag in RUNTIME_FLAGS {
        build.flag(flag);
    }
    // Compaction counts bits for every pointer that it updates.
    if env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "x86_64") {
        build.flag("-mpopcnt");
    }
    let record = out.join("runtime.digest");
    let current = format!("{} {:?}", digest(inputs.iter().copied()), build.get_compiler().to_command());
    if fs::read_to_string(&record).is_ok_and(|recorded| recorded == current) {
        return;
    }
    build.files(inputs.iter().filter(|path| !has_extension(path, &["h"]))).compile("emlrt");
    fs::write(record, current).expect("OUT_DIR is writable");
}

/// Writes a Rust expression that lists each file below `folder`, by its relative path, with its text.
fn embed(folder: &str, table: &Path) {
    let mut entries = String::new();
    for path in files_below(folder) {
        let name = path.strip_prefix(folder).expect("it was found there");
        // Cargo does not run this script again when the checkout moves, so the table must not say where it is.
        let absolute = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/", {path:?})"#);
        writeln!(entries, "({name:?}, include_str!({absolute})),").expect("a string grows");
    }
    fs::write(table, format!("&[\n{entries}]")).expect("OUT_DIR is writable");
}

fn digest<'a>(files: impl Iterator<Item = &'a PathBuf>) -> String {
    let mut hasher = DefaultHasher::new();
    for path in files {
        (path, fs::read(path).expect("it was just listed")).hash(&mut hasher);
    }
    format!("{:016x}", hasher.finish())
}

/// In a fixed order, and without hidden files such as an editor's.
fn files_below(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let visible = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<_> = visible.map(|entry| entry.path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { files_below(path) } else { vec![path] }).collect()
}
