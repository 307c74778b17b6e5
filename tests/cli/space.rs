//! A top-level value goes after its last use in any module, and not before.

use crate::support::Sandbox;

const STREAM: &str = "structure Stream = struct
  datatype stream = Cons of int * cell ref and cell = Done of stream | Delayed of unit -> stream
  fun from n = Cons (n, ref (Delayed (fn () => from (n + 1))))
  fun head (Cons (x, _)) = x
  fun tail (Cons (_, r)) = case !r of Done s => s | Delayed f => let val s = f () in r := Done s; s end
  fun nth (s, 0) = head s | nth (s, n) = nth (tail s, n - 1)
  fun show n = print (Int.toString n ^ \" \")
  fun far s = show (nth (s, 1500000))
end";

/// Builds the files as modules of their own, in every way, and runs them in a heap too small for a long stream.
#[track_caller]
fn runs(files: &[&str], output: &str) {
    let sandbox = Sandbox::with_files(&[("stream.sml", STREAM)]);
    let names: Vec<_> = (0..files.len()).map(|number| format!("m{number}.sml")).collect();
    names
        .iter()
        .zip(files)
        .for_each(|(name, text)| sandbox.write(name, format!("local open Stream in {text} end")));
    for flags in ["", "-O0", "--opaque", "--whole-program"] {
        sandbox.emlc(&format!("build stream.sml {} -o app {flags}", names.join(" "))).succeeds();
        sandbox.shell("EML_MAX_HEAP=24M ./app").prints(output);
    }
}

#[test]
fn a_value_that_no_client_names_goes() {
    runs(&["val s = from 0 val () = far s val n = head (from 7)", "val () = show n"], "1500000 7 ");
}

#[test]
fn the_last_of_several_clients_lets_a_value_go() {
    let files =
        ["val s = from 0 val n = head s", "val () = show (head s)", "val () = far s", "val () = show n"];
    runs(&files, "0 1500000 0 ");
}

#[test]
fn a_function_that_no_client_names_holds_nothing() {
    runs(
        &["val s = from 3 fun first () = head s val n = first ()", "val () = (show n; far s)"],
        "3 1500003 ",
    );
}

#[test]
fn a_value_stays_for_whatever_may_still_read_it() {
    let files = [
        "val (a, b, c, d) = (from 1, from 2, from 3, from 4)
         local val e = from 5 in fun fifth 0 = head e | fifth n = fifth (n - 1) val () = show (fifth 0) end
         val () = show (head a + head b + head c + head d)",
        "fun second () = head b  val later = ref (fn () => 0)
         fun third () = head c  val () = later := third
         val () = OS.Process.atExit (fn () => show (head d))
         val () = show (head a + head b)",
        "val () = show (head a + head c + head d)",
        "val () = (show (head a); show (second ()); show (!later ()); show (fifth 2))",
    ];
    runs(&files, "5 10 3 8 1 2 3 5 4 ");
}

#[test]
fn a_value_goes_in_a_module_that_is_compiled_in_parts() {
    let rungs: String = (1..400).map(|n| format!("if x = ~{n} then \"{n}\" else ")).collect();
    let sandbox = Sandbox::with_files(&[("stream.sml", STREAM)]);
    // The cache outlives the test, so the functor gets a string that no run has seen.
    let fresh = sandbox.path("");
    let text = format!(
        "functor Large (val n : int) = struct fun name x = if x = ~999 then {fresh:?} else {rungs} \"\" val n = n + size (name n) end
         local open Stream in
           local val (s, t, kept) = (from 0, from 1, from 2)
           in structure A = Large (val n = nth (s, 1500000)) structure B = Large (val n = head kept)
              val () = (show A.n; far t; show (B.n + head kept))
           end
         end"
    );
    sandbox.write("main.sml", text);
    for flags in ["", "-O0"] {
        sandbox
            .emlc(&format!("build stream.sml main.sml -v -o app {flags}"))
            .succeeds()
            .stderr_has("main, part");
        sandbox.shell("EML_MAX_HEAP=24M ./app").prints("1500000 1500001 4 ");
    }
}
