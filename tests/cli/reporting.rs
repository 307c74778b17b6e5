//! What the command says when its own output or settings are at fault, and that it says each thing once.

use std::process::Stdio;

use crate::support::{EMLC, Sandbox, files_below, run};

const PRINTING: &[&str] = &[
    "build --emit ir a.sml -o a",
    "run --emit asm a.sml",
    "compile --emit clif a.sml -o out",
    "check warned.sml --message-format json",
    "inspect a",
    "inspect a --format dot",
    "explain",
    "explain stale-object",
    "completions bash",
    "--help",
    "build -h",
    "help link",
    "--version",
];

fn built() -> Sandbox {
    let sandbox = Sandbox::with_files(&[("a.sml", "val x = ref 1"), ("warned.sml", "fun f 0 = 1")]);
    sandbox.emlc("build a.sml -o a").succeeds();
    sandbox
}

#[test]
fn every_command_reports_a_failed_write_to_stdout() {
    let sandbox = built();
    for command in PRINTING {
        for redirection in ["> /dev/full", "1< a.sml", ">&-", "<&- >&-"] {
            sandbox
                .shell(&format!("$EMLC {command} {redirection}"))
                .fails_with("file-error")
                .stderr_has("stdout");
        }
    }
    sandbox.shell("$EMLC check a.sml > /dev/full").succeeds();
}

#[test]
fn a_reader_that_has_gone_away_is_no_failure() {
    let sandbox = built();
    for command in PRINTING {
        let (_, writer) = std::io::pipe().unwrap();
        let mut emlc = sandbox.command(EMLC);
        let ended = emlc.args(command.split(' ')).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(ended.status.success() && ended.stderr.is_empty(), "{command}: {ended:?}");
    }
}

#[test]
fn the_cache_limit_takes_a_unit() {
    let sandbox = Sandbox::with_files(&[("a.sml", "val x = 1")]).with_own_cache();
    let size_under = |limit: &str| -> u64 {
        let checked = run(sandbox.command(EMLC).args(["check", "a.sml"]).env("EMLC_CACHE_LIMIT", limit));
        assert_eq!(checked.succeeds().stderr, "", "{limit}");
        files_below(&sandbox.path(".cache")).iter().map(|path| path.metadata().unwrap().len()).sum()
    };
    let whole = size_under("");
    assert!(whole > 100 << 10, "{whole}");
    for ample in ["1G", "1g", "100", "100M", "102400K", "99999999999999G"] {
        assert_eq!(size_under(ample), whole, "{ample}");
    }
    assert!(size_under("100K") <= 100 << 10);
}

#[test]
fn a_malformed_cache_limit_gets_a_warning() {
    let sandbox = Sandbox::with_files(&[("a.sml", "val () = print \"ran\"")]);
    for limit in ["plenty", "-1", "1.5G", "G", "1T", "1 2"] {
        let ran = run(sandbox.command(EMLC).args(["run", "a.sml"]).env("EMLC_CACHE_LIMIT", limit));
        ran.prints("ran").stderr_has("warning[invalid-setting]").stderr_has(&format!("`{limit}`"));
    }
}

#[test]
fn a_stale_object_is_told_once() {
    let sandbox = Sandbox::with_files(&[
        ("lib.eml", "structure A = struct datatype t = T end structure B = struct datatype t = T end"),
        (
            "both.eml",
            "structure C = struct val x = (A.T, B.T) end structure D = struct val x = (A.T, B.T) end",
        ),
        (
            "main.eml",
            "structure E = struct val x = (C.x, D.x) end structure F = struct val x = (C.x, D.x) end",
        ),
    ]);
    sandbox.emlc("compile lib.eml both.eml -o out").succeeds();
    sandbox.edit("lib.eml", "= T", "= T | U");
    sandbox.emlc("compile lib.eml -o out").succeeds();
    for command in ["link out/*.o -o app", "compile main.eml -I out -o out", "check main.eml out/*.o"] {
        let stderr = sandbox.shell(&format!("$EMLC {command}")).fails_with("stale-object").stderr;
        let told =
            ["`out/C.o` was compiled", "`out/D.o` was compiled"].map(|text| stderr.matches(text).count());
        assert_eq!(told, [1, 1], "{stderr}");
    }
}
