//! What a build recompiles, and in what order it takes files.

use crate::support::Sandbox;

const SHAPES: &str = "structure Shapes = struct
  abstract class Shape()
  fun corners : #Shape -> int
  fun small () = 1
end";
const SQUARES: &str = "structure Squares = struct
  class Square() extends Shapes.Shape()
  extend fun Shapes.corners (Square _) = 4
end";
const MAIN: &str = "structure Main = struct
  val () = print (Int.toString (Shapes.corners (Squares.Square ()) + Shapes.small ()))
end";

/// The cache outlives the tests, so each file gets a comment that no run has seen.
fn fresh(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::default();
    for (name, text) in files {
        sandbox.write(
            name,
            text.replacen("= struct", &format!("= struct (* {} *)", sandbox.path("").display()), 1),
        );
    }
    sandbox
}

fn built(flags: &str) -> (Sandbox, String) {
    let sandbox = fresh(&[("src/shapes.eml", SHAPES), ("src/squares.eml", SQUARES), ("src/main.eml", MAIN)]);
    let build = format!("build src -v -o app {flags}");
    assert_eq!(sandbox.emlc(&build).compiled(), ["Main", "Shapes", "Squares"]);
    sandbox.execute("app").prints("5");
    (sandbox, build)
}

#[test]
fn no_change_compiles_and_links_nothing() {
    let (sandbox, build) = built("--timings");
    sandbox.shell("rm app && touch src/*").succeeds();
    let is_idle = |stderr: &str| !["compiling", "parse", "linker"].iter().any(|work| stderr.contains(work));
    sandbox.emlc(&build).succeeds().require(|outcome| is_idle(&outcome.stderr), "no work");
    sandbox.execute("app").prints("5");
}

#[test]
fn editing_a_case_body_recompiles_its_module_alone() {
    let (sandbox, build) = built("");
    sandbox.edit("src/squares.eml", "  class Square", "\n\n  class Square");
    sandbox.edit("src/squares.eml", "= 4", "= size (Int.toString 123456)");
    assert_eq!(sandbox.emlc(&build).compiled(), ["Squares"]);
    sandbox.execute("app").prints("7");
}

#[test]
fn editing_a_function_that_is_not_offered_recompiles_its_module_alone() {
    let (sandbox, build) = built("");
    let long: String = (0..100).map(|n| format!("if !cell = {n} then print \"{n}\" else ();\n")).collect();
    sandbox.edit(
        "src/shapes.eml",
        "fun small () = 1",
        &format!("val cell = ref ~1 fun small () = ({long} !cell + 3)"),
    );
    sandbox.emlc(&build).succeeds();
    sandbox.edit("src/shapes.eml", "!cell + 3", "\n!cell + 4");
    assert_eq!(sandbox.emlc(&build).compiled(), ["Shapes"]);
    sandbox.execute("app").prints("7");
}

#[test]
fn editing_an_inlined_function_reaches_its_clients() {
    let (sandbox, build) = built("");
    sandbox.edit("src/shapes.eml", "small () = 1", "small () = 2");
    assert!(sandbox.emlc(&build).compiled().contains(&"Main".to_owned()));
    sandbox.execute("app").prints("6");
}

#[test]
fn an_opaque_edit_that_keeps_the_interface_recompiles_one_module() {
    for flags in ["--opaque", "-O0"] {
        let (sandbox, build) = built(flags);
        sandbox.edit("src/shapes.eml", "structure", "\n\nstructure");
        sandbox.edit(
            "src/shapes.eml",
            "fun small () = 1",
            "local val n = size \"ab\" in val small = fn () => n end",
        );
        assert_eq!(sandbox.emlc(&build).compiled(), ["Shapes"]);
        sandbox.execute("app").prints("6");
    }
}

#[test]
fn an_interface_change_stops_at_a_client_that_only_uses_it() {
    let sandbox = fresh(&[
        ("a.eml", "structure A = struct val x = 1 end"),
        ("b.eml", "structure B = struct val y = A.x + 1 end"),
        ("c.eml", "structure C = struct val () = print (Int.toString B.y) end"),
    ]);
    sandbox.emlc("run . --opaque").prints("2");
    sandbox.edit("a.eml", "val x = 1", "val x = 2 val more = ()");
    assert_eq!(sandbox.emlc("run . --opaque -v").prints("3").compiled(), ["A", "B"]);
}

#[test]
fn structures_of_one_file_are_compiled_apart() {
    let sandbox = fresh(&[("all.eml", &[SHAPES, SQUARES, MAIN].join("\n"))]);
    sandbox.emlc("run all.eml").prints("5");
    sandbox.edit("all.eml", "= 4", &format!("= 40 (* {} *)", sandbox.path("").display()));
    assert_eq!(sandbox.emlc("run all.eml -v").prints("41").compiled(), ["Squares"]);
}

#[test]
fn a_name_that_comes_to_mean_something_else_is_noticed() {
    let sandbox = Sandbox::with_files(&[
        ("a.sml", "datatype t = X | Y"),
        ("b.sml", "val nothing = ()"),
        ("c.sml", "val () = print ((case Y of Z => \"any\") handle Match => \"other\")"),
    ]);
    sandbox.emlc("run a.sml b.sml c.sml").prints("any");
    sandbox.write("b.sml", "datatype u = Y | Z");
    sandbox.emlc("run a.sml b.sml c.sml").prints("other");
}

#[test]
fn a_changed_fixity_is_noticed() {
    let sandbox = Sandbox::with_files(&[
        ("a.sml", "infix 6 -- fun x -- y = x - y : int"),
        ("b.sml", "val () = print (Int.toString (9 -- 4 -- 3))"),
    ]);
    sandbox.emlc("run a.sml b.sml -O0").prints("2");
    sandbox.edit("a.sml", "infix", "infixr");
    sandbox.emlc("run a.sml b.sml -O0").prints("8");
}

#[test]
fn warnings_are_repeated_from_the_cache() {
    let sandbox = fresh(&[("src/w.sml", "structure W = struct fun f 0 = 1 end"), ("other.sml", "")]);
    for command in ["build src/w.sml", "build src/w.sml", "build src/w.sml other.sml"] {
        sandbox.emlc(command).succeeds().stderr_has("inexhaustive-match").stderr_has("src/w.sml:1");
    }
}

#[test]
fn modules_may_share_a_name() {
    let sandbox = Sandbox::with_files(&[
        ("a/util.sml", "structure A = struct val x = ref 1 end"),
        ("b/util.sig", "signature B = sig val x : int ref end"),
        ("b/util.sml", "structure B : B = struct val x = ref 2 end"),
        (
            "main.eml",
            "structure S = struct val x = ref (!A.x + !B.x) end
             structure S = struct val x = ref (!S.x * 10) end
             val () = print (Int.toString (!S.x))",
        ),
    ]);
    sandbox.emlc("run .").prints("30");
    sandbox.emlc("compile . -o out").succeeds();
    sandbox.shell("\"$EMLC\" link out/*.o -o app && ./app").prints("30");
}

#[test]
fn files_are_taken_in_the_order_given() {
    let sandbox = Sandbox::with_files(&[
        ("a.sml", "val () = print \"a\" val x = 1"),
        ("b.sml", "val () = print \"b\""),
    ]);
    sandbox.emlc("run b.sml a.sml b.sml").prints("bab");
    sandbox.write("b.sml", "val y = x");
    sandbox.emlc("run b.sml a.sml").fails_with("unbound-name").stderr_has("a.sml defines `x`");
}

#[test]
fn a_top_level_open_and_a_constant_pattern_export_the_right_names() {
    let sandbox = Sandbox::with_files(&[
        ("a.sml", "structure A = struct datatype t = T | U val x = \"x\" end"),
        ("b.sml", "open A"),
        ("c.sml", "val T = T val true = true"),
        ("d.sml", "val () = print (case U of T => \"t\" | U => if true then x else \"\")"),
    ]);
    sandbox.emlc("run a.sml b.sml c.sml d.sml").prints("x");
}

#[test]
fn a_folder_is_ordered_by_structures_values_constructors_and_fixities() {
    let sandbox = Sandbox::with_files(&[
        ("a.sml", "val () = print (name (Z.first ++ 2))"),
        ("b.sml", "fun name 3 = \"three\" | name _ = raise Unnamed"),
        ("sub/c.sml", "fun x ++ y = x + y : int"),
        ("x.sml", "exception Unnamed"),
        ("y.sml", "infix 6 ++"),
        ("z.sml", "structure Z = struct val first = 1 end"),
    ]);
    sandbox.emlc("run .").prints("three");
}

#[test]
fn a_folder_has_no_cycle_through_local_or_basis_names() {
    let sandbox = Sandbox::with_files(&[
        ("list.sml", "structure List = struct open List fun sum xs = Util.sum xs end"),
        ("main.sml", "structure Main = struct val () = print (Int.toString (List.sum [1, 2])) end"),
        ("util.sml", "structure Util = struct structure Main = List fun sum xs = Main.foldl op+ 0 xs end"),
    ]);
    sandbox.emlc("run .").prints("3");
}

#[test]
fn a_cycle_is_reported_with_its_path() {
    let sandbox = Sandbox::with_files(&[
        ("src/a.eml", "structure A = struct val x = B.x end"),
        ("src/b.eml", "structure B = struct val x = C.x end"),
        ("src/c.eml", "structure C = struct val x = A.x end"),
    ]);
    let path = "src/a.eml -> src/b.eml -> src/c.eml -> src/a.eml";
    sandbox.emlc("build src").fails_with("dependency-cycle").stderr_has(path);
}

#[test]
fn an_unknown_structure_gets_the_nearest_name() {
    let sandbox = Sandbox::with_files(&[("shapes.eml", SHAPES), ("main.eml", "val x = Shaeps.small ()")]);
    sandbox.emlc("build .").fails_with("unbound-name").stderr_has("`Shapes`");
}

#[test]
fn main_is_the_last_file_of_a_folder() {
    let files = [("main.sml", "val () = print \"main\""), ("plugin.sml", "val () = print \"plugin \"")];
    Sandbox::with_files(&files).emlc("run .").prints("plugin main");
}

#[test]
fn a_module_that_only_moves_is_not_recompiled_but_has_its_new_lines() {
    let text =
        "functor Check (val limit : int) = struct fun check n = if n > limit then raise Size else n end
        structure First = struct class C() fun f : C -> int extend fun f _ = 1 end
        signature S = sig class D() extends First.C extend fun First.f (D _) val g : int -> int end
        structure Second : S = struct
          structure Small = Check (val limit = 5)
          class D() extends First.C()
          extend fun First.f (D _) = 2
          fun g 0 = raise Fail (Int.toString (Small.check (First.f (D ()))))
        end
        val _ = Second.g 0";
    let [moved, direct] = [(); 2].map(|()| Sandbox::with_files(&[("all.eml", text)]));
    // The mark makes the modules new to the cache.
    for sandbox in [&moved, &direct] {
        sandbox.edit("all.eml", "= 2", &format!("= 2 (* {} *)", sandbox.path("").display()));
    }
    moved.emlc("run all.eml").stderr_has("all.eml:8:").stderr_has("raised at all.eml:8");
    for sandbox in [&moved, &direct] {
        sandbox.edit(
            "all.eml",
            "f _ = 1",
            &format!("f _ ={}1 (* {} *)", "\n".repeat(200), moved.path("").display()),
        );
    }
    assert_eq!(moved.emlc("compile all.eml -v -o out").stderr_has("all.eml:208:").compiled(), ["First"]);
    moved.emlc("run all.eml").stderr_has("raised at all.eml:208");
    // `--emit` compiles everything afresh.
    direct.emlc("compile all.eml --emit ir -o out").succeeds();
    for object in ["out/all.2.o", "out/Second.o", "out/all.3.o"] {
        assert!(moved.read(object) == direct.read(object), "{object} differs");
    }
}

#[test]
fn an_unchanged_file_is_parsed_only_if_it_must_be_compiled() {
    let (sandbox, build) = built("");
    sandbox.emlc("check src").succeeds();
    sandbox
        .emlc("check src --timings")
        .succeeds()
        .require(|outcome| !outcome.stderr.contains("parse"), "no parse");
    sandbox.edit("src/shapes.eml", "fun small", "fun little");
    sandbox.emlc(&build).fails_with("unbound-name").stderr_has("src/main.eml:2");
}
