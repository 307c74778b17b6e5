//! Generated code builds and runs, and input that would explode is refused by a named limit.

use crate::support::{Outcome, Sandbox};

/// A zero that the optimiser cannot know.
const ZERO: &str = "val zero = length (CommandLine.arguments ())";

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// Declarations, each of which is given its own number and that of the one before.
fn steps(count: usize, step: impl Fn(usize, usize) -> String) -> String {
    joined(count, "\n", |before| step(before + 1, before))
}

/// Runs the declarations and prints an integer, under a cap on processor time.
fn evaluate(decs: &str, result: &str) -> Outcome {
    let text = format!("{ZERO}\n{decs}\nval () = print (Int.toString ({result}))");
    Sandbox::with_files(&[("main.eml", &text)]).shell("ulimit -t 200; \"$EMLC\" run main.eml")
}

#[track_caller]
fn refused(decs: &str) {
    let outcome = evaluate(decs, "0").fails_with("limit-exceeded").stderr_has("limit of");
    outcome.require(|outcome| outcome.stderr.len() < 10_000, "a short message");
}

#[test]
fn a_list_of_100_000_elements() {
    evaluate(&format!("val all = [{}]", joined(100_000, ", ", |n| n.to_string())), "foldl op+ 0 all")
        .prints("4999950000");
}

#[test]
fn a_sum_of_100_000_terms() {
    evaluate(&format!("fun sum x = {}", ["x"; 100_000].join(" + ")), "sum (zero + 2)").prints("200000");
}

#[test]
fn declarations_10_000() {
    let decs = steps(10_000, |n, m| format!("val x{n} = x{m} + 1"));
    evaluate(&format!("val x0 = zero\n{decs}"), "x10000").prints("10000");
}

#[test]
fn classes_5_000() {
    let classes = joined(5000, "\n", |n| format!("class C{n}() extends Base() extend fun f (C{n} _) = {n}"));
    evaluate(&format!("abstract class Base() fun f : #Base -> int\n{classes}"), "f (C4321 ())")
        .prints("4321");
}

#[test]
fn a_match_of_5_000_arms() {
    let arms = joined(5000, " | ", |n| format!("{} => {n}", 7 * n));
    evaluate(&format!("val f = fn {arms} | _ => ~1"), "f (zero + 7 * 4321)").prints("4321");
}

#[test]
fn nesting_works_up_to_its_limit() {
    evaluate("", &format!("{}zero{}", "(1 + ".repeat(9990), ")".repeat(9990))).prints("9990");
    for (start, step) in [
        ("val x = ", "("),
        ("val ", "["),
        ("type t = ", "{a : "),
        ("", "local "),
        ("", "structure S = struct "),
    ] {
        refused(&format!("{start}{}", step.repeat(1_000_000)));
    }
    let sandbox = Sandbox::with_files(&[("main.mlb", &"local ".repeat(1_000_000))]);
    sandbox.emlc("check main.mlb").fails_with("limit-exceeded");
}

#[test]
fn an_endless_chain_or_constant_is_refused() {
    for (start, step) in
        [("val x = 1", " + 1"), ("val x = f", " 1"), ("type t = int", " list"), ("val x = ", "9")]
    {
        refused(&format!("{start}{}", step.repeat(300_000)));
    }
}

#[test]
fn a_type_that_doubles_is_refused() {
    refused(&format!("fun f0 x = (x, x)\n{}", steps(40, |n, m| format!("fun f{n} x = f{m} (f{m} x)"))));
}
