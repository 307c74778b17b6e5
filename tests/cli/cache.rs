//! The cache under damage, interruption, rivalry and its size bound. These tests pay for a cache of their own.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use crate::support::{EMLC, Sandbox, files_below, run};

const PROGRAM: &str = "structure A = struct fun f n = n + 1 end val () = print (Int.toString (A.f 1))";

#[test]
fn killed_and_simultaneous_builds_leave_a_usable_cache() {
    let sandbox = Sandbox::with_files(&[("p.eml", PROGRAM)]).with_own_cache();
    let start =
        || sandbox.command(EMLC).args(["build", "p.eml", "-o", "app"]).stderr(Stdio::null()).spawn().unwrap();
    for milliseconds in [5, 50, 200] {
        let mut build = start();
        std::thread::sleep(Duration::from_millis(milliseconds));
        build.kill().and_then(|()| build.wait()).unwrap();
        if sandbox.path("app").exists() {
            sandbox.execute("app").prints("2");
        }
    }
    for mut build in [start(), start(), start()] {
        assert!(build.wait().unwrap().success());
    }
    sandbox.execute("app").prints("2");
    assert!(sandbox.emlc("run p.eml -v").prints("2").compiled().is_empty());
}

#[test]
fn damaged_entries_are_rebuilt() {
    let sandbox = Sandbox::with_files(&[("p.eml", PROGRAM)]).with_own_cache();
    sandbox.emlc("run p.eml").prints("2");
    for (index, path) in files_below(&sandbox.path(".cache")).iter().enumerate() {
        let mut bytes = fs::read(path).unwrap();
        let middle = bytes.len() / 2;
        match bytes.get_mut(middle) {
            Some(byte) if index % 2 == 0 => *byte ^= 1,
            _ => bytes.truncate(middle),
        }
        fs::write(path, bytes).unwrap();
    }
    assert_eq!(sandbox.emlc("run p.eml -v").prints("2").compiled(), ["A", "p.1"]);
    // A program runs from the cache, however small the limit.
    sandbox.shell("EMLC_CACHE_LIMIT=0 \"$EMLC\" run p.eml && ls .cache/emlc-entries | wc -l").prints("21\n");
}

#[test]
fn the_cache_keeps_to_its_limit() {
    let sandbox = Sandbox::default().with_own_cache();
    let size = || -> u64 {
        files_below(&sandbox.path(".cache")).iter().map(|path| path.metadata().unwrap().len()).sum()
    };
    for round in 0..3 {
        // A functor's body is part of its interface, so each round stores over half the limit.
        sandbox.write(
            "big.sml",
            format!("functor F () = struct val s = \"{}\" end", round.to_string().repeat(3 << 20)),
        );
        run(sandbox.command(EMLC).args(["check", "big.sml"]).env("EMLC_CACHE_LIMIT", "5")).succeeds();
        assert!((1..=5 << 20).contains(&size()), "{} bytes after round {round}", size());
    }
}

#[test]
fn a_cache_folder_that_cannot_be_made_is_no_error() {
    let sandbox = Sandbox::with_files(&[("p.eml", PROGRAM), ("file", "")]);
    let mut command = sandbox.command(EMLC);
    run(command.args(["check", "p.eml"]).env("EMLC_CACHE", "file/cache").env("TMPDIR", sandbox.path("")))
        .succeeds();
}

#[test]
fn objects_are_the_same_bytes_wherever_they_are_built() {
    let objects = |sandbox: Sandbox, folder: &str| {
        sandbox.shell(&format!("mkdir -p {folder} && mv *.eml {folder}")).succeeds();
        sandbox.emlc(&format!("compile {} -o out", sandbox.path(folder).display())).succeeds();
        files_below(&sandbox.path("out")).iter().map(|path| fs::read(path).unwrap()).collect::<Vec<_>>()
    };
    let here = objects(Sandbox::copy_of("examples/shapes"), "a");
    assert_eq!(here.len(), 5);
    assert!(here == objects(Sandbox::copy_of("examples/shapes").with_own_cache(), "some/where/else"));
}

#[test]
fn removing_a_file_parses_no_other() {
    let sandbox = Sandbox::with_files(&[("src/a.sml", "val a = 1"), ("src/b.sml", "val b = 2")]);
    sandbox.emlc("check src").succeeds();
    fs::remove_file(sandbox.path("src/a.sml")).unwrap();
    let stages = sandbox.emlc("check src --timings").succeeds();
    stages.stderr_has("read inputs").require(|outcome| !outcome.stderr.contains("parse"), "no parsing");
}
