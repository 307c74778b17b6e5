//! Modules whose functor applications are large enough to be compiled and cached apart.

use crate::support::Sandbox;

/// A functor too large to share a part with another. Its `run` adds `step` to what its argument gives, in a
/// function that is too large to be offered, and fails on its fifth line.
fn stage(name: &str, step: u32) -> String {
    let rungs: String =
        (1..150).map(|n| format!("if x = ~{n} then Int.toString {n} ^ \"{name}\" else ")).collect();
    format!(
        "functor {name} (X : sig type t val run : int -> int val zero : t val show : t -> string end) = struct
           datatype t = Wrap of X.t * int | Empty
           val () = print \"{name} \" val zero = Wrap (X.zero, {step})
           fun show (Wrap (x, n)) = X.show x ^ \"+\" ^ Int.toString n | show Empty = \"\"
           fun run 0 = raise Fail \"{name}\"
             | run x = if size ({rungs} \"\") > 0 then 0 else X.run x + {step}
           fun small () = 10
           fun unused x = run (run x)
         end\n"
    )
}

const WHOLE: &str =
    "functor Whole (X : sig type t val run : int -> int val zero : t val show : t -> string end) = struct
  structure A = First (X)
  structure B = Second (A)
  structure C = Third (B)
  val ten = A.small ()
end";
const MAIN: &str = "structure W = Whole (type t = real val zero = 0.5 val show = Real.toString fun run x = x)
val () = print (W.C.show W.C.zero ^ \" \" ^ Int.toString (W.C.run 100 + W.ten))";
const CLIENT: &str = "val () = print (\" \" ^ Int.toString (W.B.run (W.A.small ())))
val _ = if null (CommandLine.arguments ()) then 0 else W.B.run 0";
const OUTPUT: &str = "First Second Third 0.5+1+2+3 116 13";
const FILES: &str = "first.sml second.sml third.sml whole.sml main.sml client.sml";

fn project() -> Sandbox {
    let sandbox = Sandbox::with_files(&[("whole.sml", WHOLE), ("client.sml", CLIENT)]);
    for (name, step) in [("First", 1), ("Second", 2), ("Third", 3)] {
        // The cache outlives the tests, so each functor gets a string that no run has seen.
        let text =
            stage(name, step).replacen(&format!("^ \"{name}\""), &format!("^ {:?}", sandbox.path("")), 1);
        sandbox.write(format!("{}.sml", name.to_lowercase()), text);
    }
    sandbox.write("main.sml", MAIN);
    sandbox
}

/// The parts that a build compiles.
fn parts(sandbox: &Sandbox, flags: &str) -> Vec<String> {
    let compiled = sandbox.emlc(&format!("build {FILES} -v -o app {flags}")).compiled();
    compiled.iter().filter_map(|name| name.strip_prefix("main, part ")).map(str::to_owned).collect()
}

#[test]
fn parts_run_in_order_at_every_level() {
    let sandbox = project();
    for flags in ["", "-O0", "--opaque"] {
        let parts = parts(&sandbox, flags);
        // An opaque module's parts are those of an ordinary one.
        assert!(
            flags == "--opaque" || ["W.A", "W.B", "W.C"].iter().all(|it| parts.contains(&it.to_string()))
        );
        sandbox.execute("app").prints(OUTPUT);
    }
}

#[test]
fn an_edit_to_one_functor_recompiles_its_application_alone() {
    let sandbox = project();
    parts(&sandbox, "");
    sandbox.edit("second.sml", "X.run x + 2", "X.run x + 5");
    assert_eq!(parts(&sandbox, ""), ["W.B"]);
    sandbox.execute("app").prints("First Second Third 0.5+1+2+3 119 16");
}

#[test]
fn an_edit_to_an_inlined_function_reaches_the_parts_that_use_it() {
    let sandbox = project();
    parts(&sandbox, "");
    sandbox.edit("first.sml", "small () = 10", "small () = 20");
    let compiled = parts(&sandbox, "");
    assert!(compiled.contains(&"W.A".to_owned()) && !compiled.contains(&"W.B".to_owned()), "{compiled:?}");
    sandbox.execute("app").prints("First Second Third 0.5+1+2+3 126 23");
}

#[test]
fn a_comment_in_a_functor_only_renumbers_its_applications() {
    let sandbox = project();
    parts(&sandbox, "");
    sandbox.shell("./app fail").stderr_has("second.sml:5");
    sandbox.edit("second.sml", "functor", "(* one *)\nfunctor");
    sandbox.edit("second.sml", "           fun run 0", "(* two\n *)\n           fun run 0");
    assert_eq!(sandbox.emlc(&format!("build {FILES} -v -o app")).compiled(), ["second"]);
    sandbox.shell("./app fail").stderr_has("second.sml:8");
    sandbox.emlc(&format!("compile {FILES} -o moved")).succeeds();
    // `--emit` compiles everything afresh.
    sandbox.emlc(&format!("compile {FILES} --emit ir -o direct")).succeeds();
    assert!(sandbox.read("moved/main.o") == sandbox.read("direct/main.o"));
}

#[test]
fn an_object_holds_its_parts() {
    let sandbox = project();
    sandbox.emlc(&format!("compile {} -o out", FILES.trim_end_matches("client.sml"))).succeeds();
    sandbox
        .shell("rm first.sml second.sml third.sml whole.sml main.sml && strip --strip-debug out/main.o")
        .succeeds();
    sandbox.shell("ar rcs libstages.a out/*.o").succeeds();
    sandbox.emlc("run libstages.a client.sml").prints(OUTPUT);
}

#[test]
fn a_lost_part_is_compiled_again() {
    let sandbox = project().with_own_cache();
    parts(&sandbox, "");
    sandbox.shell("grep -l \"W.B.run\" $EMLC_CACHE/emlc-entries/* | xargs rm && rm app").succeeds();
    assert!(parts(&sandbox, "").contains(&"W.B".to_owned()));
    sandbox.execute("app").prints(OUTPUT);
}

#[test]
fn classes_and_cases_follow_the_parts() {
    let sandbox = project();
    sandbox.write(
        "shapes.eml",
        "structure Shapes = struct
           structure W = Whole (type t = int val zero = 0 val show = Int.toString fun run x = x)
           class Shape()
           fun size : Shape -> int
           val early = size (Shape ()) handle Eml.Uninitialized name => (print name; 0)
           val late = W.C.run 1
           extend fun size _ = late + W.ten
           val () = print (\" \" ^ Int.toString (size (Shape ())))
         end",
    );
    sandbox
        .emlc("run first.sml second.sml third.sml whole.sml shapes.eml")
        .prints("First Second Third late 17");
}
