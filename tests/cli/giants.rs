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

/// Runs the declarations and prints an integer.
fn evaluate(decs: &str, result: &str) -> Outcome {
    let text = format!("{ZERO}\n{decs}\nval () = print (Int.toString ({result}))");
    Sandbox::with_files(&[("main.eml", &text)]).emlc("run main.eml")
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

#[test]
fn a_representation_that_doubles_is_not_unfolded() {
    let types = steps(60, |n, m| format!("datatype 'a t{n} = C{n} of 'a t{m} t{m}"));
    evaluate(&format!("datatype 'a t0 = C0 of 'a * 'a\n{types}\nfun same (x : int t60) = x = x"), "1")
        .prints("1");
}

#[test]
fn functors_and_signatures_that_double_are_refused() {
    let functors = steps(40, |n, m| format!("functor F{n} () = F{m} (F{m} ())"));
    refused(&format!("functor F0 () = struct end\n{functors}"));
    let signatures = steps(40, |n, m| format!("signature S{n} = sig structure A : S{m} and B : S{m} end"));
    refused(&format!("signature S0 = sig type t end\n{signatures}"));
}

#[test]
fn a_match_that_explodes_is_compiled_or_refused() {
    let arm =
        |n| format!("({}) => {n}", joined(120, ", ", |at| if at % 60 == n { "true" } else { "_" }.into()));
    let argument = joined(120, ", ", |at| format!("zero + {at} mod 60 = 17"));
    evaluate(&format!("val f = fn {} | _ => ~1", joined(60, " | ", arm)), &format!("f ({argument})"))
        .prints("17");
    refused(&format!("fun f ({}) = a0", joined(30, ", ", |n| format!("((a{n}, 1) | (1, a{n}))"))));
}

#[test]
fn a_giant_misspelt_name_gets_its_error() {
    let name = "a".repeat(1_000_000);
    evaluate(&format!("val {name}x = 1"), &format!("{name}y")).fails_with("unbound-name");
}
