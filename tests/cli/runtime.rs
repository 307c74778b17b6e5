//! The runtime as seen from outside a program: its memory, its limits and its settings.

use object::{Object, ObjectSection};

use crate::support::Sandbox;

/// Defines `memory field`: a size in KiB from the kernel's account of the process.
const MEMORY: &str = r#"
fun memory field =
  let
    val status = TextIO.openIn "/proc/self/status"
    val (_, rest) = Substring.position field (Substring.full (TextIO.inputAll status))
  in
    TextIO.closeIn status;
    valOf (Int.fromString (Substring.string (Substring.triml (size field + 1) rest)))
  end
fun below (field, megabytes) =
  print (if memory field < 1024 * megabytes then "small\n" else Int.toString (memory field) ^ " KiB\n")
"#;

const ENDLESS: &str = r#"
fun recurse n = 1 + recurse (n + 1) div 2
fun hoard (n, kept) = if n < 0 then length kept else hoard (n + 1, n :: kept)
fun hoardArrays kept = if null kept then 0 else hoardArrays (Array.array (1000000, 0) :: kept)
val () = TextIO.output (TextIO.stdOut, "buffered\n")
val _ =
  case CommandLine.arguments () of
    ["stack"] => recurse 0
  | ["lists"] => hoard (0, [])
  | ["arrays"] => hoardArrays [Array.array (1, 0)]
  | _ => 0
"#;

fn built(program: &str) -> Sandbox {
    let sandbox = Sandbox::with_files(&[("main.sml", program)]);
    sandbox.emlc("build main.sml -o main").succeeds();
    sandbox
}

/// The number after `label` in the collector's statistics.
fn statistic(report: &str, label: &str) -> f64 {
    let (_, rest) = report.split_once(label).unwrap_or_else(|| panic!("no {label:?} in {report}"));
    rest.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn ten_gigabytes_of_garbage_stay_under_fifty_megabytes() {
    let program = r#"
        val recent = Array.array (64, [])
        fun loop 0 = ()
          | loop n = (Array.update (recent, n mod 64, List.tabulate (1000, fn i => i + n)); loop (n - 1))
        val () = (loop 450000; below ("VmHWM", 50))"#;
    let outcome = built(&[MEMORY, program].concat()).shell("EML_GC_STATS=1 ./main").prints("small\n");
    assert!(statistic(&outcome.stderr, "allocated") > 10_000.0, "{}", outcome.stderr);
}

#[test]
fn the_dead_head_of_a_queue_does_not_promote_its_tail() {
    let program = r#"
        datatype cell = Cell of int * cell option ref
        fun grow (0, Cell (n, _)) = n
          | grow (n, Cell (_, next)) = let val last = Cell (n, ref NONE) in next := SOME last; grow (n - 1, last) end
        val () = print (Int.toString (grow (10000000, Cell (0, ref NONE))))"#;
    let report = built(program).shell("EML_GC_STATS=1 ./main").prints("1").stderr;
    assert!(statistic(&report, "promoted") < statistic(&report, "allocated") / 10.0, "{report}");
}

#[test]
fn a_program_that_keeps_little_has_a_small_heap() {
    let program = r#"
        fun loop (0, sum) = sum | loop (n, sum) = loop (n - 1, sum + length (rev (List.tabulate (50, ref))))
        val () = print (Int.toString (loop (200000, 0)))"#;
    let report = built(program).shell("EML_GC_STATS=1 ./main").prints("10000000").stderr;
    assert!(statistic(&report, "largest nursery") + statistic(&report, "largest old heap") < 1.0, "{report}");
}

#[test]
fn large_temporaries_beside_a_large_heap_die_young() {
    let program = r#"
        val kept = List.tabulate (300000, ref)
        fun round k = let val a = Array.array (100000, [k]) in Array.update (a, k + 1, []); hd (Array.sub (a, k)) end
        val () = print (Int.toString (foldl op+ 0 (List.tabulate (1000, round)) + length kept))"#;
    let report = built(program).shell("EML_GC_STATS=1 ./main").prints("799500").stderr;
    assert!(statistic(&report, "major collections") < 10.0, "{report}");
}

#[test]
fn large_garbage_is_reclaimed_too() {
    let program = r#"
        val last = ref (Array.array (1, 0.0))
        fun loop 0 = () | loop n = (last := Array.array (200000, real n); loop (n - 1))
        val () = (loop 2000; below ("VmHWM", 50))"#;
    built(&[MEMORY, program].concat()).execute("main").prints("small\n");
}

#[test]
fn the_heap_shrinks_when_its_data_dies() {
    let program = r#"
        val kept = ref (List.tabulate (2000, fn i => Array.array (10000, i)))
        val () = print (if memory "VmRSS" > 150000 then "large\n" else "not large\n")
        fun loop 0 = () | loop n = (kept := [Array.array (100000, n)]; loop (n - 1))
        val () = (loop 500; below ("VmRSS", 50))"#;
    built(&[MEMORY, program].concat()).execute("main").prints("large\nsmall\n");
}

#[test]
fn exhaustion_under_an_address_space_limit_ends_with_a_message() {
    let sandbox = built(ENDLESS);
    for kibibytes in [30_000, 200_000] {
        sandbox.shell(&format!("ulimit -v {kibibytes}; ./main")).prints("buffered\n");
        for (what, message) in
            [("stack", "stack overflow"), ("lists", "out of memory"), ("arrays", "out of memory")]
        {
            let outcome = sandbox.shell(&format!("ulimit -v {kibibytes}; ./main {what}"));
            outcome.exits(1).stdout_has("buffered\n").stderr_has(message);
        }
    }
}

#[test]
fn a_malformed_setting_is_refused_by_name() {
    let sandbox = built("val () = print \"ran\\n\"");
    for (name, value) in
        [("EML_MAX_HEAP", "lots"), ("EML_MAX_STACK", "12"), ("EML_NURSERY", "1MB"), ("EML_GC_STRESS", "-1")]
    {
        sandbox.shell(&format!("{name}={value} ./main")).exits(1).stderr_has(name).stderr_has(value);
    }
    sandbox.shell("EML_MAX_HEAP=2g EML_MAX_STACK=1048576 EML_NURSERY= ./main").prints("ran\n");
}

#[test]
fn stress_runs_both_kinds_of_collection() {
    let sandbox = built("val () = print (Int.toString (length (List.tabulate (2000, ref))))");
    let calm = sandbox.shell("EML_GC_STATS=1 ./main").prints("2000").stderr;
    assert_eq!(statistic(&calm, "minor collections"), 0.0);
    let stressed = sandbox.shell("EML_GC_STATS=1 EML_GC_STRESS=1 ./main").prints("2000").stderr;
    assert!(statistic(&stressed, "minor collections") >= 200.0, "{stressed}");
    assert!(statistic(&stressed, "major collections") >= 2.0, "{stressed}");
}

#[test]
fn handles_follow_their_values_and_are_reused() {
    let library = r#"
        val () = (_export "make" : (int -> int list) -> unit;) (fn n => List.tabulate (n mod 50, fn i => n + i))
        val () = (_export "total" : (int list -> int) -> unit;) (foldl op+ 0)
        val () = TextIO.output (TextIO.stdOut, "flushed at the host's exit\n")"#;
    let host = r#"
        #include "lists.h"
        enum { COUNT = 20000 };
        static eml_handle held[COUNT];
        int main(int argc, char **argv) {
          eml_init(argc, argv);
          for (int step = 1; step <= 3; step++)
            for (long n = 0; n < COUNT; n += step) {
              eml_handle_free(held[n]);
              held[n] = make(n);
            }
          for (long n = 0; n < COUNT; n++)
            if (total(held[n]) != n % 50 * n + n % 50 * (n % 50 - 1) / 2) return 3;
        }"#;
    let sandbox = Sandbox::with_files(&[("lists.sml", library), ("host.c", host)]);
    sandbox.emlc("build --lib lists.sml -o lists").succeeds();
    sandbox.shell("cc host.c lists.a -lm -o host").succeeds();
    for setting in ["EML_GC_STRESS=0", "EML_GC_STRESS=97"] {
        sandbox.shell(&format!("{setting} ./host")).prints("flushed at the host's exit\n");
    }
}

#[test]
fn a_fault_in_c_is_not_taken_for_an_overflow() {
    let files = [
        ("main.sml", "val () = (_import \"crash\" : unit -> unit;) ()"),
        ("crash.c", "void crash(void) { *(volatile int *)8 = 0; }"),
    ];
    let sandbox = Sandbox::with_files(&files);
    sandbox.emlc("build main.sml crash.c -o main").succeeds();
    sandbox
        .execute("main")
        .require(|outcome| outcome.status.is_none() && outcome.stderr.is_empty(), "a signal");
}

const DEEP: &str = r#"
val kept : int list ref = ref []
fun deep 0 = 0 | deep n = 1 + deep (n - 1) + length (!kept)
fun until (tries, action) =
  if tries = 0 orelse memory "VmRSS" < 50 * 1024 then below ("VmRSS", 50) else (action (); until (tries - 1, action))
"#;

#[test]
fn the_stack_shrinks_after_a_deep_recursion() {
    let program = r#"
        fun garbage length () = app (fn _ => kept := List.tabulate (length, fn i => i)) (List.tabulate (2000000 div length, ignore))
        val _ = deep 30000000
        val () = print (if memory "VmRSS" > 100000 then "large\n" else "not large\n")
        val () =
          case CommandLine.arguments () of
            ["major"] => until (2000, garbage 200000)
          | ["minor"] => until (2000, garbage 1000)
          | ["sleep"] => until (1, fn () => OS.Process.sleep (Time.fromSeconds 1))
          | _ => until (1, fn () => ignore (TextIO.inputLine TextIO.stdIn))"#;
    let sandbox = built(&[MEMORY, DEEP, program].concat());
    for activity in ["major", "minor", "sleep"] {
        sandbox.shell(&format!("./main {activity}")).prints("large\nsmall\n");
    }
    let once_it_waits = "until [ -s out ]; do sleep 0.1; done; sleep 1; echo";
    sandbox.shell(&format!("({once_it_waits}) | ./main read > out; cat out")).prints("large\nsmall\n");
}

#[test]
fn a_stack_that_is_used_again_and_again_is_kept() {
    let program = r#"
        fun round (n, releases) =
          if n = 0 then releases
          else
            (ignore (deep 30000000);
             OS.Process.sleep (Time.fromMilliseconds 40);
             round (n - 1, if memory "VmRSS" < 50 * 1024 then releases + 1 else releases))
        val () = print (if round (12, 0) <= 6 then "kept\n" else "released too often\n")"#;
    built(&[MEMORY, DEEP, program].concat()).execute("main").prints("kept\n");
}

#[test]
fn a_frame_that_the_tables_do_not_describe_stops_the_program() {
    let sandbox = built("val () = print (Int.toString (length (List.tabulate (1000000, ref))))");
    let mut bytes = sandbox.read("main");
    let file = object::File::parse(bytes.as_slice()).unwrap();
    let (start, size) = file.section_by_name("eml_frames").unwrap().file_range().unwrap();
    // The words of a table's header are its code, the code's size, its own size and its count of calls.
    let mut table = start as usize;
    while table < (start + size) as usize {
        bytes[table + 12..][..4].fill(0);
        table += u32::from_le_bytes(*bytes[table + 8..].first_chunk().unwrap()) as usize;
    }
    sandbox.execute("main").prints("1000000");
    sandbox.write("damaged", bytes);
    sandbox.shell("chmod +x damaged && ./damaged").exits(1).stderr_has("no record of its roots");
}

#[test]
fn lost_output_does_not_hide_the_first_failure() {
    let sandbox = built(r#"val () = (TextIO.output (TextIO.stdOut, "lost"); raise Fail "first")"#);
    sandbox.shell("./main > /dev/full").exits(1).stderr_has("output was lost").stderr_has("Fail: first");
}
