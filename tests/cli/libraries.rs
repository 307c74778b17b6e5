//! Separate compilation: objects, archives and replacing a library by a relink.

use crate::support::{Sandbox, is_installed};

const LIBRARY: &str = "structure Shapes = struct
  abstract class Shape()
  class Square() extends Shape()
  fun corners : #Shape -> int
  extend fun corners (Square _) = 4
end";
const NEW_CLASS: &str = "structure Triangles = struct
  class Triangle() extends Shapes.Shape()
  extend fun Shapes.corners (Triangle _) = 3
end";
const NEW_FUNCTION: &str = "structure Names = struct
  fun name : Shapes.Shape -> string
  extend fun name shape = Int.toString (Shapes.corners shape) ^ \"-gon \"
  extend fun name (Shapes.Square _) = \"square \"
end";
const MAIN: &str = "val () = app (print o Names.name) [Shapes.Square (), Triangles.Triangle ()]";

/// Leaves lib/Shapes.o, a/Triangles.o, b/Names.o and main.1.o, and no source of the library.
pub fn compiled_apart(library_flags: &str) -> Sandbox {
    let files = [
        ("shapes.eml", LIBRARY),
        ("triangles.eml", NEW_CLASS),
        ("names.eml", NEW_FUNCTION),
        ("main.eml", MAIN),
    ];
    let sandbox = Sandbox::with_files(&files);
    sandbox.emlc(&format!("compile shapes.eml -o lib {library_flags}")).succeeds();
    sandbox.shell("rm shapes.eml").succeeds();
    sandbox.emlc("compile triangles.eml -I lib -o a").succeeds();
    sandbox.emlc("compile names.eml -I lib -o b").succeeds();
    sandbox.emlc("compile main.eml -I lib -I a -I b -o .").succeeds();
    sandbox
}

pub const OBJECTS: &str = "lib/Shapes.o a/Triangles.o b/Names.o main.1.o";
pub const OUTPUT: &str = "square 3-gon ";

#[test]
fn independent_extensions_link_in_any_order() {
    let sandbox = compiled_apart("");
    let mut objects: Vec<_> = OBJECTS.split(' ').collect();
    for turn in 0..8 {
        sandbox.emlc(&format!("link {} -o app", objects.join(" "))).succeeds();
        sandbox.execute("app").prints(OUTPUT);
        if turn == 3 { objects.reverse() } else { objects.rotate_left(1) }
    }
}

#[test]
fn objects_are_named_for_their_structure_or_file() {
    let sandbox = Sandbox::with_files(&[
        ("f.eml", "val a = 1 structure S = struct end signature T = sig end val b = 2"),
        ("g.sml", "structure U = struct end structure V = struct end"),
    ]);
    sandbox.emlc("compile f.eml g.sml -o out/deep").succeeds();
    sandbox.shell("LC_ALL=C ls -A out/deep").prints("S.o\nf.1.o\nf.2.o\ng.o\n");
}

#[test]
fn sources_may_be_mixed_with_objects_archives_and_search_folders() {
    let sandbox = compiled_apart("");
    sandbox.shell("mkdir ar && ar rcs ar/libshapes.a lib/Shapes.o b/Names.o").succeeds();
    for inputs in [
        "main.eml lib/Shapes.o a/Triangles.o b/Names.o",
        "triangles.eml main.eml ar/libshapes.a ar/libshapes.a",
    ] {
        sandbox.emlc(&format!("run {inputs}")).prints(OUTPUT);
    }
    sandbox.emlc("run main.eml -I ar -I a").prints(OUTPUT);
    sandbox.emlc("run triangles.eml main.eml -Lar -lshapes").prints(OUTPUT);
    sandbox.emlc("check triangles.eml main.eml ar/libshapes.a").succeeds();
}

#[test]
fn an_opaque_library_is_replaced_by_a_relink() {
    let sandbox = compiled_apart("--opaque");
    let second = LIBRARY.replace(
        "  extend fun corners (Square _) = 4",
        "\nlocal val n = ref 2 in extend fun corners (Square _) = !n * 2 val () = print \"v2 \" end",
    );
    sandbox.write("v2/library.eml", second);
    sandbox.emlc("compile v2/library.eml --opaque -o lib").succeeds();
    sandbox.emlc(&format!("link {OBJECTS} -o app")).succeeds();
    sandbox.execute("app").prints(&format!("v2 {OUTPUT}"));
}

#[test]
fn an_opaque_interface_is_free_of_order_bindings_and_representations() {
    let first = "structure L = struct
      structure T :> sig type t val make : int -> t val get : t -> int end =
        struct type t = int fun make n = n fun get n = n end
      class C(n : int) of {n} fun f : C -> int extend fun f (C _) = 1 fun g n = n + 1
    end";
    let second = "structure L = struct
      structure T :> sig type t val make : int -> t val get : t -> int end =
        struct type t = real val get = floor fun make n = real n * 2.0 end
      fun g n = n + 2 class C(n : int) of {n} fun f : C -> int extend fun f (C {n}) = n
    end";
    let main = "val () = print (Int.toString (L.T.get (L.T.make (L.g (L.f (L.C 10))))))";
    let sandbox = Sandbox::with_files(&[("first.eml", first), ("second.eml", second), ("main.sml", main)]);
    sandbox.emlc("compile first.eml --opaque -o out").succeeds();
    sandbox.emlc("compile main.sml -I out -o out").succeeds();
    sandbox.emlc("run out/L.o out/main.o").prints("2");
    sandbox.emlc("compile second.eml --opaque -o out").succeeds();
    sandbox.emlc("run out/L.o out/main.o").prints("24");
}

#[test]
fn an_archive_member_is_left_out_only_if_nothing_could_tell() {
    let sandbox = Sandbox::with_files(&[
        (
            "lib.eml",
            "structure Core = struct class C() class D() extends C() fun f : C -> string extend fun f _ = \"plain\" end
             structure Glue = struct relaxed extend fun Core.f (Core.D _) = \"glued\" end
             structure Banner = struct val () = print \"banner \" end
             structure Unused = struct fun unneeded n = n + 1 end",
        ),
        ("main.eml", "val () = print (Core.f (Core.D ()))"),
    ]);
    sandbox
        .shell("\"$EMLC\" compile lib.eml -o o && ar rcs lib.a o/*.o && \"$EMLC\" build main.eml lib.a")
        .succeeds();
    sandbox.execute("main").prints("banner glued");
    assert!(!String::from_utf8_lossy(&sandbox.read("main")).contains("unneeded"));
}

#[test]
fn signatures_functors_and_fixities_cross_objects() {
    let sandbox = Sandbox::with_files(&[
        ("twice.sig", "signature STEP = sig val step : int -> int end"),
        (
            "twice.sml",
            "infix 9 @@ fun f @@ x = f x functor Twice (S : STEP) = struct fun run n = S.step (S.step n) end",
        ),
        ("main.sml", "structure T = Twice (fun step n = n * 3) val () = print (Int.toString (T.run @@ 2))"),
    ]);
    // The second round finds its own old objects in the search folder.
    for file in ["twice.sig", "twice.sml", "main.sml", "twice.sml", "main.sml"] {
        sandbox.shell(&format!("mkdir -p o && \"$EMLC\" compile {file} -I o -o o")).succeeds();
    }
    sandbox.shell("ls o | wc -l && \"$EMLC\" link o/*.o -o app && ./app").prints("3\n18");
    sandbox
        .shell("\"$EMLC\" inspect o/twice.sml.o")
        .succeeds()
        .stdout_has("infix 9 @@")
        .stdout_has("functor Twice");
}

#[test]
fn a_module_never_sees_its_own_old_object() {
    let sandbox = Sandbox::with_files(&[("list.eml", "structure List = struct open List val old = 1 end")]);
    sandbox.emlc("compile list.eml -o o").succeeds();
    sandbox.edit("list.eml", "val old = 1", "val new = old");
    sandbox.emlc("compile list.eml -I o -o o").fails_with("unbound-name");
}

#[test]
fn compiling_needs_what_an_interface_mentions() {
    let sandbox = compiled_apart("");
    sandbox.write("t.eml", "val t = Triangles.Triangle ()");
    sandbox.emlc("compile t.eml -I a -o o").fails_with("missing-object").stderr_has("`Shapes`");
    sandbox.write("shapes.eml", LIBRARY.replace("abstract", "val more = 1 abstract"));
    sandbox.emlc("compile shapes.eml -o lib").succeeds();
    sandbox.emlc("compile t.eml -I a -I lib -o o").fails_with("stale-object").stderr_has("a/Triangles.o");
    sandbox.write("lib/Shapes.o", "");
    sandbox.emlc("compile triangles.eml -I lib -o o").fails_with("damaged-object").stderr_has("lib/Shapes.o");
}

#[test]
fn only_the_whole_program_must_complete_a_relaxed_function() {
    let text = "structure A = struct abstract class C() class D() extends C() relaxed fun f : #C -> int end";
    let sandbox = Sandbox::with_files(&[("a.eml", text)]);
    sandbox.emlc("compile a.eml -o o").succeeds();
    sandbox.emlc("check a.eml").fails_with("missing-case");
    sandbox.emlc("link o/A.o -o app").fails_with("missing-case").stderr_has("a.eml");
}

#[test]
fn inspect_shows_an_interface_and_a_fragment() {
    let sandbox = compiled_apart("");
    let outcome = sandbox.emlc("inspect lib/Shapes.o").succeeds();
    outcome.stdout_has("structure Shapes").stdout_has("abstract class Shape").stdout_has("fun corners : #");
    sandbox.emlc("inspect a/Triangles.o").succeeds().stdout_has("Triangle _").stdout_has("compiled against");
    sandbox.emlc("inspect main.eml").fails_with("foreign-object");
}

#[test]
fn inspect_shows_a_programs_classes_and_tables() {
    let sandbox = compiled_apart("");
    sandbox.emlc(&format!("link {OBJECTS} -o app")).succeeds();
    sandbox
        .emlc("inspect app")
        .succeeds()
        .stdout_has("Shapes.corners")
        .stdout_has("Triangles.Triangle")
        .stdout_has("Names");
    sandbox.emlc("inspect app --format dot").succeeds().stdout_has("digraph").stdout_has("Triangle");
    sandbox.emlc("inspect /bin/sh").fails_with("foreign-object");
}

#[test]
fn the_shapes_example_runs() {
    let output = "a square of area 9.00\na shape of area 3.14\n";
    Sandbox::copy_of("examples/shapes").emlc("run .").prints(output);
}

#[test]
fn the_binary_library_example_runs() {
    let output = "perimeter of a rectangle: 14\nperimeter of a triangle: 12\n";
    if is_installed("make") {
        Sandbox::copy_of("examples/binary-library").shell("make -s clean run").prints(output);
    }
}
