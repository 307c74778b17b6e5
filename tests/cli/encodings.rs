//! Source as editors save it builds like a clean file, and paths and names are only ever data.

use serde_json::Value;

use crate::support::{EMLC, Sandbox, run};

const PROGRAM: &str = "(* café *)\nfun id : int → int\nextend fun id n = n\nval text = \"é\\\n  \\!\"\n\
                       val () = print (text ^ Int.toString (id (size text))) (*) end\n";

/// The same text, saved in every way.
fn saved(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let latin1_comments = text.split("café").map(str::as_bytes).collect::<Vec<_>>().join(&b"caf\xE9"[..]);
    vec![
        ("clean", text.into()),
        ("crlf", text.replace('\n', "\r\n").into()),
        ("cr", text.replace('\n', "\r").into()),
        ("utf16le", utf16(&marked, u16::to_le_bytes)),
        ("utf16be", utf16(&marked, u16::to_be_bytes)),
        ("unmarked16", utf16(text, u16::to_le_bytes)),
        ("mark", marked.into()),
        ("latin1", latin1_comments),
        ("tabs", text.replace(" = ", "\t=\t").into()),
        ("unended", text.trim_end().into()),
        ("dos", format!("{text}\x1A").into()),
    ]
}

fn first_message(sandbox: &Sandbox, file: &str) -> Value {
    let outcome = run(sandbox.command(EMLC).args(["check", "--message-format", "json", file])).exits(1);
    serde_json::from_str(outcome.stdout.lines().next().unwrap()).unwrap()
}

#[test]
fn every_encoding_gives_the_same_object() {
    let sandbox = Sandbox::with_files(&[("main.eml", PROGRAM)]);
    sandbox.emlc("run main.eml").prints("é!3");
    for (name, bytes) in saved(PROGRAM) {
        sandbox.write(format!("{name}/main.eml"), bytes);
        sandbox.emlc(&format!("compile {name}/main.eml -o {name}")).succeeds();
        assert!(
            sandbox.read(&format!("{name}/main.1.o")) == sandbox.read("clean/main.1.o"),
            "{name} differs"
        );
    }
}

#[test]
fn a_string_keeps_the_bytes_that_were_saved() {
    let sandbox = Sandbox::default();
    sandbox.write("latin1.sml", b"val () = app (print o Int.toString o ord) (#\"\xE9\" :: explode \"\xFF\")");
    sandbox.emlc("run latin1.sml").prints("233255");
}

#[test]
fn columns_count_characters() {
    let sandbox = Sandbox::default();
    for (name, bytes) in saved("val a = 1\n(* café *) val b = (\"→\", nowhere)\n") {
        sandbox.write("main.sml", bytes);
        let message = first_message(&sandbox, "main.sml");
        assert!(message["line"] == 2 && message["column"] == 26, "{name}: {message}");
        sandbox.emlc("check main.sml").stderr_has("main.sml:2:26").stderr_has("café");
    }
}

#[test]
fn a_basis_file_takes_every_encoding_and_any_path() {
    let sandbox = Sandbox::with_files(&[
        ("mes données/à lire.sml", "val first = \"a\""),
        ("été.sml", "val () = print (first ^ \"b\")"),
    ]);
    for (_, bytes) in saved("(* café *)\n$(SML_LIB)/basis/basis.mlb\n\"mes données/à lire.sml\"\nété.sml\n")
    {
        sandbox.write("main.mlb", bytes);
        sandbox.emlc("run main.mlb").prints("ab");
    }
    sandbox.write("main.mlb", "“été.sml”");
    sandbox.emlc("check main.mlb").fails_with("invalid-token").stderr_has("curly double quote");
}

#[test]
fn an_extension_may_be_in_capitals() {
    let sandbox = Sandbox::with_files(&[
        ("A.EML", "class C(text : string) of {text}"),
        ("A.MLB", "$(SML_LIB)/basis/basis.mlb A.EML"),
        ("B.SML", "val text = #text (C \"ran\")"),
        ("C.ML", "val () = print text"),
    ]);
    sandbox.emlc("run A.MLB B.SML C.ML").prints("ran");
}

#[test]
fn a_path_is_only_data() {
    for stem in ["a b é", "$(touch x);`y`", "-Wl,--z", "@file", "q\"u'o\\te", "*/ %s\n", "a.b.c"] {
        let (sandbox, file, output) = (Sandbox::default(), format!("./{stem}.sml"), format!("./{stem}.out"));
        sandbox.write(&file, "val () = print \"ran\"");
        run(sandbox.command(EMLC).args(["build", &file, "-o", &output])).succeeds();
        sandbox.execute(&output).prints("ran");

        sandbox.write(&file, "val () = _export \"poke\" : (int -> int) -> unit; (fn n => n)");
        run(sandbox.command(EMLC).args(["build", "--lib", &file, "-o", &format!("./{stem}")])).succeeds();
        sandbox.write("library.h", sandbox.read(&format!("{stem}.h")));
        sandbox.shell("cc -fsyntax-only -Werror -x c library.h").succeeds();

        sandbox.write(&file, "val x = nowhere");
        let message = first_message(&sandbox, &file);
        assert!(message["file"].as_str().unwrap().ends_with(&file[2..]), "{message}");
    }
}
