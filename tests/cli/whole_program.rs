//! `--whole-program` on objects, archives and libraries. tests/run holds its programs to the same meaning.

use crate::libraries::{OBJECTS, OUTPUT, compiled_apart};
use crate::support::Sandbox;

const STREAMS: &str = "datatype stream = Cons of int * cell ref and cell = Done of stream | Later of unit -> stream
fun from n = Cons (n, ref (Later (fn () => from (n + 1))))
fun nth (Cons (x, _), 0) = x
  | nth (Cons (_, r), n) = case !r of Done s => nth (s, n - 1) | Later f => let val s = f () in r := Done s; nth (s, n - 1) end
val numbers = from 0";

#[test]
fn objects_and_archives_are_optimised_together_without_their_sources() {
    let sandbox = compiled_apart("");
    sandbox.shell("rm *.eml && ar rcs libshapes.a lib/Shapes.o a/Triangles.o b/Names.o").succeeds();
    for inputs in [OBJECTS, "main.1.o libshapes.a"] {
        let listing =
            sandbox.emlc(&format!("link --whole-program --emit ir {inputs} -o app")).succeeds().stdout;
        assert!(listing.contains("-gon ") && !listing.contains("call through"), "{listing}");
        sandbox.execute("app").prints(OUTPUT);
    }
}

#[test]
fn an_opaque_object_is_linked_as_it_is() {
    for flags in ["--opaque", "-O0"] {
        let sandbox = compiled_apart(flags);
        let listing =
            sandbox.emlc(&format!("link --whole-program --emit ir {OBJECTS} -o app")).succeeds().stdout;
        assert!(listing.contains("call Shapes.'init$()") && listing.contains("-gon "), "{listing}");
        sandbox.execute("app").prints(OUTPUT);
    }
}

#[test]
fn what_an_opaque_object_uses_keeps_its_layout_and_its_turn() {
    let sandbox = Sandbox::with_files(&[
        (
            "a.sml",
            "val () = print \"a \" val count = ref 0 fun points n = List.tabulate (n, fn i => (real i, (i, 0.5)))",
        ),
        (
            "b.sml",
            "val () = print \"b \" fun total f = (count := 7; foldl (fn ((x, (_, y)), s) => s + f (x, y)) 0.0)",
        ),
        (
            "c.sml",
            "val () = print (Real.toString (total op* ((2.0, (0, 4.0)) :: points 5)) ^ \" \" ^ Int.toString (!count))",
        ),
    ]);
    sandbox.emlc("compile a.sml -o lib").succeeds();
    sandbox.emlc("compile b.sml --opaque -I lib -o lib").succeeds();
    sandbox.emlc("run --whole-program lib/a.o lib/b.o c.sml").prints("a b 13 7");
}

#[test]
fn a_slot_of_an_opaque_module_goes_after_its_last_use_and_not_before() {
    let sandbox = Sandbox::with_files(&[
        ("streams.sml", STREAMS),
        ("far.sml", "val () = print (Int.toString (nth (numbers, 1500000)))"),
        ("near.sml", "val () = print (Int.toString (nth (numbers, 3)))"),
    ]);
    sandbox.emlc("compile streams.sml --opaque -o lib").succeeds();
    sandbox.emlc("build --whole-program lib/streams.o near.sml far.sml -o app").succeeds();
    sandbox.shell("EML_MAX_HEAP=24M ./app").prints("31500000");
    sandbox.emlc("compile far.sml --opaque -I lib -o out").succeeds();
    sandbox.emlc("run --whole-program lib/streams.o near.sml out/far.o").prints("31500000");
}

#[test]
fn a_library_serves_a_c_host() {
    let sandbox = Sandbox::copy_of("tests/projects/hosts");
    sandbox.emlc("build --lib --whole-program library.sml -o library").succeeds();
    sandbox.shell("cc -pthread host.c library.a -lm && ./a.out init digits").prints("1691788\nexit action\n");
}

#[test]
fn code_that_no_module_uses_is_dropped() {
    let sandbox = Sandbox::with_files(&[
        ("a.sml", "fun unused () = print \"never said\" fun used () = print \"said\""),
        ("b.sml", "val () = used ()"),
    ]);
    for (flags, count) in [("", "1\n"), ("--whole-program", "0\n")] {
        sandbox.emlc(&format!("build a.sml b.sml {flags} -o app")).succeeds();
        sandbox.shell("grep -c 'never said' app || true").prints(count);
    }
}

#[test]
fn an_uncaught_exception_names_its_own_file_after_its_module_has_moved() {
    let sandbox = Sandbox::with_files(&[
        (
            "a.eml",
            "structure A = struct val one = 1 end\nstructure B = struct fun f n = if n > 0 then raise Size else n end",
        ),
        ("b.eml", "val _ = B.f (A.one + length (CommandLine.arguments ()))"),
    ]);
    sandbox.emlc("run --whole-program a.eml b.eml").exits(1).stderr_has("raised at a.eml:2");
    sandbox.edit("a.eml", "val one", "\n\nval one");
    sandbox.emlc("run --whole-program a.eml b.eml").exits(1).stderr_has("raised at a.eml:4");
}

#[test]
fn a_last_module_exports_again_once_it_has_a_client() {
    let sandbox = Sandbox::with_files(&[
        (
            "a.sml",
            "val points = List.tabulate (3, fn i => (real i, 0.5)) val () = app (print o Real.toString o #1) points",
        ),
        ("b.sml", "val () = app (print o Real.toString o #2) points"),
    ]);
    sandbox.emlc("run a.sml").prints("012");
    sandbox.emlc("run a.sml b.sml").prints("0120.50.50.5");
}
