//! Files that share a name are different files, and no name makes a file part of the Basis Library.

use crate::support::Sandbox;

const FUNCTOR: &str = "functor F() = struct\n  fun fail () : int =\n\n    raise Fail \"x\"\nend\n";
const CLIENT: &str = "structure First = struct end\nstructure Second = struct\n  structure S = F()\n\n\n  val _ = S.fail ()\nend\n";

#[test]
fn an_edit_moves_no_position_in_a_namesake() {
    for inputs in ["a/util.eml b/util.eml", "b/util.eml -I out", "out/util.1.o b/util.eml"] {
        let sandbox = Sandbox::with_files(&[("a/util.eml", FUNCTOR), ("b/util.eml", CLIENT)]);
        sandbox.emlc("compile a/util.eml -o out").succeeds();
        sandbox.emlc(&format!("run {inputs}")).exits(1).stderr_has("util.eml:4\n");
        sandbox.edit("b/util.eml", "struct end\n", "struct end\n\n\n\n\n\n");
        sandbox.emlc(&format!("run {inputs}")).exits(1).stderr_has("util.eml:4\n");
    }
}

#[test]
fn a_cached_warning_quotes_its_own_file() {
    let sandbox = Sandbox::with_files(&[
        ("a/util.eml", "structure A = struct fun first 1 = 1 end\n"),
        ("b/util.eml", "structure B = struct fun second 2 = A.first 1 end\n"),
    ]);
    sandbox.emlc("compile a/util.eml -o out").succeeds();
    for inputs in ["a/util.eml b/util.eml", "b/util.eml -I out"] {
        let fresh = sandbox.emlc(&format!("build {inputs} -o program")).succeeds();
        let fresh = fresh.stderr_has("b/util.eml:1:").stderr_has("fun second").stderr;
        assert_eq!(sandbox.emlc(&format!("build {inputs} -o program")).succeeds().stderr, fresh);
    }
}

#[test]
fn a_message_about_an_object_quotes_no_namesake_of_its_source() {
    let sandbox = Sandbox::with_files(&[
        (
            "a/util.eml",
            "structure A = struct\n  fun f : int -> int\n  extend fun f _ = 0\n  extend fun f 1 = 1\nend\n",
        ),
        (
            "b/util.eml",
            "structure B = struct relaxed extend fun A.f 1 = 2 end\n\n\n(* an unrelated line of text *)\n",
        ),
    ]);
    sandbox.emlc("compile a/util.eml -o out").succeeds();
    let refused = sandbox.emlc("check b/util.eml -I out").fails_with("duplicate-case");
    refused
        .stderr_has("util.eml:4:")
        .require(|outcome| !outcome.stderr.contains("unrelated"), "no wrong quote");
}

#[test]
fn namesakes_compile_to_the_same_bytes_together_and_apart() {
    let sandbox = Sandbox::with_files(&[("a/util.eml", FUNCTOR), ("b/util.eml", CLIENT)]);
    sandbox.emlc("compile a/util.eml b/util.eml -o together").succeeds();
    for folder in ["a", "b", "b", "a"] {
        sandbox
            .shell(&format!("mkdir -p apart; cd {folder}; $EMLC compile util.eml -I ../apart -o ../apart"))
            .succeeds();
    }
    for object in ["util.1.o", "First.o", "Second.o"] {
        assert!(
            sandbox.read(&format!("together/{object}")) == sandbox.read(&format!("apart/{object}")),
            "{object}"
        );
    }
}

#[test]
fn no_path_gets_the_primitives() {
    for path in ["<basis>x.sml", "<basis>/x.sml", "<basis>x/basis/x.sml"] {
        let sandbox = Sandbox::with_files(&[(path, "val cast = _prim \"cast\" : int -> char;\n")]);
        sandbox.emlc(&format!("check {path}")).fails_with("syntax-error");
        sandbox.write(path, "val () = raise Fail \"x\"\n");
        sandbox.emlc(&format!("run {path}")).exits(1).stderr_has("x.sml:1\n");
    }
}
