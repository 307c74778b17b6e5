//! Arguments, exit statuses and the forms that messages take.

use std::fs::File;
use std::io::Read;
use std::os::fd::FromRawFd;
use std::process::{Command, Stdio};
use std::ptr::{null, null_mut};

use serde_json::Value;

use crate::support::{EMLC, Sandbox, run};

const HELLO: (&str, &str) = ("hello.sml", "val () = print \"hello\\n\"");
const BAD: (&str, &str) = ("bad.sml", "val fine = 1\nval n : int = \"one\"");

#[test]
fn version_and_help() {
    let sandbox = Sandbox::default();
    sandbox.emlc("--version").prints(concat!("emlc ", env!("CARGO_PKG_VERSION"), "\n"));
    for command in ["run", "build", "check", "compile", "link", "inspect", "explain"] {
        sandbox.emlc("--help").succeeds().stdout_has(&format!("\n  {command} "));
        sandbox.emlc(&format!("{command} --help")).succeeds().stdout_has(&format!("Usage: emlc {command}"));
    }
}

#[test]
fn wrong_usage_exits_with_2() {
    let sandbox = Sandbox::with_files(&[HELLO]);
    for arguments in
        ["", "make", "run", "compile hello.sml", "link a.o", "run hello.sml -O9", "run hello.sml -x"]
    {
        sandbox.emlc(arguments).exits(2);
    }
}

#[test]
fn an_output_never_replaces_a_source() {
    let sandbox = Sandbox::with_files(&[HELLO, BAD]);
    sandbox.emlc("build hello.sml -o ./hello.sml").exits(2);
    sandbox.emlc("build hello.sml -o bad.sml").exits(2);
    assert_eq!(sandbox.read("hello.sml"), HELLO.1.as_bytes());
}

#[test]
fn unreadable_inputs_are_all_named() {
    let sandbox = Sandbox::with_files(&[("notes.txt", ""), ("empty/notes.txt", "")]);
    sandbox
        .emlc("run gone.sml notes.txt")
        .fails_with("file-error")
        .stderr_has("gone.sml")
        .stderr_has("notes.txt");
    sandbox.emlc("run empty").fails_with("file-error").stderr_has("holds no");
}

#[test]
fn run_passes_arguments_and_the_exit_status() {
    let text = "val () = app print (CommandLine.arguments ()) val _ = OS.Process.exit OS.Process.failure";
    Sandbox::with_files(&[("args.sml", text)])
        .emlc("run args.sml -- a -v --help")
        .exits(1)
        .stdout_has("a-v--help");
}

#[test]
fn build_names_its_output_after_the_source_and_writes_nothing_else() {
    let sandbox = Sandbox::with_files(&[("src/hello.sml", HELLO.1)]);
    sandbox.emlc("build src/hello.sml").prints("");
    sandbox.execute("hello").prints("hello\n");
    sandbox.shell("find . -type f | sort").prints("./hello\n./src/hello.sml\n");
}

#[test]
fn a_failed_build_leaves_the_old_output() {
    let sandbox = Sandbox::with_files(&[BAD, ("out", "old")]);
    sandbox.emlc("build bad.sml -o out").fails_with("type-mismatch");
    assert_eq!(sandbox.read("out"), b"old");
}

#[test]
fn json_messages_go_to_stdout() {
    let outcome = Sandbox::with_files(&[("src/bad.sml", BAD.1)])
        .emlc("check src/bad.sml --message-format json")
        .exits(1);
    let message: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(
        [&message["severity"], &message["code"], &message["file"]],
        ["error", "type-mismatch", "src/bad.sml"]
    );
    assert_eq!((message["line"].as_u64(), outcome.stderr.as_str()), (Some(2), ""));
}

#[test]
fn independent_errors_in_several_files_are_all_reported() {
    let sandbox = Sandbox::with_files(&[
        BAD,
        ("broken.sml", "structure Broken = struct val x = ("),
        ("client.sml", "val y = Broken.x"),
        ("other.sml", "val z = fine ^ \"\""),
    ]);
    let json =
        sandbox.emlc("check bad.sml broken.sml client.sml other.sml --message-format json").exits(1).stdout;
    let mut files: Vec<_> =
        json.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["file"].clone()).collect();
    files.dedup();
    assert_eq!(files, ["bad.sml", "broken.sml", "other.sml"]);
}

#[test]
fn colour_is_for_terminals_and_yields_to_no_color() {
    let sandbox = Sandbox::with_files(&[BAD]);
    let is_coloured = |settings: &[&str]| {
        let mut command = sandbox.command(EMLC);
        command.env_remove("NO_COLOR").envs(settings.iter().map(|name| (name, "1")));
        run(command.args(["check", "bad.sml"])).exits(1).stderr.contains('\x1b')
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn every_code_has_a_page() {
    let sandbox = Sandbox::default();
    let codes = sandbox.emlc("explain").stdout_has("stale-object\n").stdout;
    for code in codes.lines() {
        sandbox.emlc(&format!("explain {code}")).succeeds().stdout_has(code);
    }
    sandbox.emlc("explain stale-objet").exits(2).stderr_has("`stale-object`");
}

#[test]
fn completions() {
    for shell in ["bash", "zsh", "fish"] {
        Sandbox::default().emlc(&format!("completions {shell}")).succeeds().stdout_has("opaque");
    }
}

#[test]
fn emit_and_timings_show_the_work_even_when_it_is_cached() {
    let sandbox =
        Sandbox::with_files(&[("f.sml", "fun triple n = n * 3 val () = print (Int.toString (triple 2))")]);
    sandbox.emlc("build f.sml").succeeds();
    for form in ["ir", "clif", "asm"] {
        sandbox.emlc(&format!("build f.sml --emit {form}")).succeeds().stdout_has("triple");
    }
    sandbox.emlc("build f.sml --timings").succeeds().stderr_has("elapsed");
}

#[test]
fn paths_reach_the_linker_as_data() {
    let sandbox = Sandbox::with_files(&[
        (
            "-é $(x) @\"a\".sml",
            "val () = print (Int.toString ((_import \"seven\" : unit -> Int32.int;) () |> Int32.toInt))",
        ),
        ("pipe.sml", "infix |> fun x |> f = f x"),
        ("@seven `x`.c", "int seven(void) { return 7; }"),
    ]);
    let arguments = ["build", "pipe.sml", "./-é $(x) @\"a\".sml", "@seven `x`.c", "-o", "a b/;c"];
    run(sandbox.command(EMLC).args(arguments)).succeeds();
    sandbox.execute("a b/;c").prints("7");
}

#[test]
fn the_compiler_works_in_a_limited_address_space() {
    Sandbox::with_files(&[HELLO]).shell("ulimit -v 2000000 && \"$EMLC\" check hello.sml").succeeds();
}

/// What the compiler writes to a terminal that is its standard error.
fn on_a_terminal(command: &mut Command) -> String {
    let (mut reader, mut writer) = (0, 0);
    // SAFETY: the pointers are to live integers, which then hold descriptors that nothing else owns.
    let (mut reader, writer) = unsafe {
        assert_eq!(libc::openpty(&raw mut reader, &raw mut writer, null_mut(), null(), null()), 0);
        for descriptor in [reader, writer] {
            libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC);
        }
        (File::from_raw_fd(reader), File::from_raw_fd(writer))
    };
    let mut child = command.stderr(writer).spawn().unwrap();
    command.stderr(Stdio::null());
    let mut shown = Vec::new();
    // A terminal ends with an error.
    _ = reader.read_to_end(&mut shown);
    assert!(child.wait().unwrap().success());
    String::from_utf8_lossy(&shown).into_owned()
}

#[test]
fn a_long_build_shows_progress_on_a_terminal_only() {
    let sandbox =
        Sandbox::with_files(&[HELLO, ("slow-cc", "#!/bin/sh\nsleep 1\nexec cc \"$@\""), ("c.c", "")]);
    sandbox.shell("chmod +x slow-cc").succeeds();
    let mut command = sandbox.command(EMLC);
    command.args(["build", "hello.sml", "c.c"]).env("CC", "./slow-cc").env_remove("TERM");
    assert!(on_a_terminal(&mut command).contains("1/1 linking"));
    assert_eq!(run(&mut command).succeeds().stderr, "");
}
