//! The warning for a module that adds cases and starts after one that can call them.

use crate::support::{Outcome, Sandbox};

const LIBRARY: &str = "structure Library = struct
  abstract class Shape()
  class Square() extends Shape()
  fun name : #Shape -> string
  extend fun name _ = \"shape\"
  fun greet : int -> string
  extend fun greet _ = \"hello\"
  fun describe 0 = name (Square ()) | describe n = describe (n - 1) ^ \"!\"
  val hooks : (unit -> unit) list ref = ref []
  fun runHooks () = app (fn hook => hook ()) (!hooks)
end";
const PLUGIN: &str = "structure Plugin = struct
  val names = Array.array (1, \"square\")
  relaxed extend fun Library.name (Library.Square _) = Array.sub (names, 0)
end";

/// Links the objects of these structures and of the library, in the order of their names.
fn link(options: &str, structures: &[&str]) -> (Sandbox, Outcome) {
    let sandbox = Sandbox::with_files(&[("library.eml", LIBRARY)]);
    let mut files = String::from("library.eml");
    for (number, text) in structures.iter().enumerate() {
        sandbox.write(format!("m{number}.eml"), text);
        files += &format!(" m{number}.eml");
    }
    sandbox.emlc(&format!("compile {options} {files} -o out")).succeeds();
    let linked = sandbox.shell("$EMLC link out/*.o -o app").succeeds();
    (sandbox, linked)
}

#[test]
fn the_order_of_a_glob_gets_a_warning_and_the_recipe_none() {
    let (sandbox, linked) =
        link("", &[PLUGIN, "structure Main = struct val () = print (Library.describe 1) end"]);
    let warning =
        linked.stderr_has("warning[start-order]").stderr_has("give `out/Plugin.o` before `out/Main.o`");
    sandbox.execute("app").exits(1).stderr_has("Uninitialized");
    assert_eq!(sandbox.shell("$EMLC link out/*.o -o app").succeeds().stderr, warning.stderr);
    assert_eq!(sandbox.emlc("link out/Library.o out/Plugin.o out/Main.o -o app").succeeds().stderr, "");
    sandbox.execute("app").prints("square!");
    sandbox.emlc("build library.eml m1.eml m0.eml -o app").succeeds().stderr_has("warning[start-order]");
}

#[test]
fn calls_are_followed_through_functions_cases_and_closures() {
    let programs: [&[&str]; 5] = [
        &["structure Main = struct val () = print (Library.name (Library.Square ())) end"],
        &[
            "structure Main = struct val () = app (print o Library.describe) (List.tabulate (2, fn n => n)) end",
        ],
        &[
            "structure Main = struct val names = map Library.name (List.tabulate (2, fn _ => Library.Square ())) end",
        ],
        &[
            "structure Cases = struct relaxed extend fun Library.greet 1 = Library.describe 0 end",
            "structure Main = struct val () = print (Library.greet 1) end",
        ],
        &[
            "structure Hook = struct val () = Library.hooks := [fn () => print (Library.describe 0)] end",
            "structure Main = struct val () = Library.runHooks () end",
        ],
    ];
    for (program, options) in programs.iter().flat_map(|program| [(program, ""), (program, "-O0")]) {
        let (sandbox, linked) = link(options, &[&[PLUGIN], *program].concat());
        linked.stderr_has("`Plugin` starts after `Main`");
        sandbox.execute("app").exits(1).stderr_has("Uninitialized");
    }
}

#[test]
fn a_start_that_cannot_reach_the_case_gets_no_warning() {
    let circles = "structure Round = struct
        class Circle() extends Library.Shape()
        val names = Array.array (1, \"circle\")
        extend fun Library.name (Circle _) = Array.sub (names, 0)
      end";
    let programs: [&[&str]; 4] = [
        &[PLUGIN, "structure Main = struct val () = print (Library.greet 0) end"],
        &[PLUGIN, "structure Main = struct fun later () = Library.describe 0  val () = print \"up\" end"],
        &[
            PLUGIN,
            "structure Hook = struct val () = Library.hooks := [fn () => print (Library.describe 0)] end",
            "structure Main = struct val () = print \"up\" end",
        ],
        &[circles, "structure Main = struct val () = print (Library.describe 0) end"],
    ];
    for (program, options) in programs.iter().flat_map(|program| [(program, ""), (program, "-O0")]) {
        let (sandbox, linked) = link(options, program);
        linked.require(|outcome| outcome.stderr.is_empty(), &format!("no warning for {program:?} {options}"));
        sandbox.execute("app").succeeds();
    }
}

#[test]
fn a_plug_in_that_needs_the_caller_is_told_to_move_the_call() {
    let caller = "structure Main = struct val text = Library.describe 0 end";
    let plugin =
        "structure Plugin = struct relaxed extend fun Library.name (Library.Square _) = Main.text end";
    link("", &[caller, plugin]).1.stderr_has("`Plugin` needs `Main`, so move the call");
}

#[test]
fn one_file_may_order_its_modules_as_it_likes() {
    let main = "structure Main = struct val () = print (Library.describe 0) end";
    assert_eq!(link("", &[&format!("{main}\n{PLUGIN}")]).1.stderr, "");
    link("", &[&format!("{PLUGIN}\n{main}")]).1.stderr_has("warning[start-order]");
}
