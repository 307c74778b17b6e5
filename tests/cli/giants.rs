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

/// Builds and runs a program of each of three sizes. The second doubling must add about twice what the first does.
#[track_caller]
fn grows_linearly(smallest: usize, program: impl Fn(usize) -> (String, String, usize)) {
    let sandbox = Sandbox::default();
    let [small, middle, large] = [1, 2, 4].map(|factor| {
        let (decs, result, expected) = program(smallest * factor);
        sandbox.write("main.eml", format!("{ZERO}\n{decs}\nval () = print (Int.toString ({result}))"));
        let code = sandbox.emlc("build main.eml --emit ir -o app").succeeds().stdout.lines().count();
        sandbox.execute("app").prints(&expected.to_string());
        [code, sandbox.read("app").len()]
    });
    for ((small, middle), large) in small.into_iter().zip(middle).zip(large) {
        assert!(2 * (large - middle) < 5 * (middle - small), "sizes grow as {small}, {middle}, {large}");
    }
}

/// A function that the optimiser cannot know.
fn unknown(function: &str) -> String {
    format!("hd (List.tabulate (zero + 1, fn _ => {function}))")
}

#[test]
fn functions_joined_by_a_combinator_grow_linearly() {
    for fixity in ["infix", "infixr"] {
        grows_linearly(250, |count| {
            let arms = joined(count, " || ", |n| format!("(fn x => if x = k + {n} then SOME {n} else NONE)"));
            let either = "fun (f || g) x = case f x of NONE => g x | found => found";
            (format!("{fixity} || {either} fun all k = {arms}"), "valOf (all zero 77)".into(), 77)
        });
    }
}

#[test]
fn a_long_composition_is_not_one_function() {
    let parts = joined(8000, " ++ ", |n| format!("(fn x => x + {n})"));
    for fixity in ["infix", "infixr"] {
        let text = format!(
            "{fixity} ++ fun (f ++ g) x : int = g (f x) val all = {parts} val () = print (Int.toString (all 0))"
        );
        let sandbox = Sandbox::with_files(&[("main.sml", &text)]);
        let code = sandbox.emlc("build main.sml --emit ir -o app").succeeds().stdout;
        sandbox.execute("app").prints("31996000");
        let lines: Vec<_> = code.lines().collect();
        let longest = lines.split(|line| !line.starts_with(' ')).map(<[_]>::len).max();
        assert!(
            lines.len() < 3 * 8000 && longest < Some(4000),
            "{} lines, and {longest:?} in one function",
            lines.len()
        );
    }
}

#[test]
fn variables_that_live_across_calls_grow_linearly() {
    grows_linearly(300, |count| {
        let bindings = joined(count, "\n", |n| format!("val (s{n}, r{n}) = f (k + {n})"));
        let sum = joined(count, " + ", |n| format!("size s{n} + floor r{n}"));
        let f = unknown("fn n => (Int.toString (n mod 10), real n)");
        (
            format!("val f = {f} fun g k = let {bindings} in {sum} end"),
            "g zero".into(),
            count * (count + 1) / 2,
        )
    });
}

#[test]
fn nested_functions_grow_linearly() {
    let sum = |count| joined(count, " + ", |n| format!("size x{n}"));
    grows_linearly(250, |count| {
        let (params, args) = (joined(count, "", |n| format!("fn x{n} => ")), " \"ab\"".repeat(count));
        (format!("val f = {}", unknown(&format!("{params}{}", sum(count)))), format!("f{args}"), 2 * count)
    });
    grows_linearly(250, |count| {
        let (bind, nest) =
            (unknown("fn k : string -> int => k \"a\""), joined(count, "", |n| format!("bind (fn x{n} => ")));
        (format!("fun f bind = {nest}{}{}", sum(count), ")".repeat(count)), format!("f ({bind})"), count)
    });
}

#[test]
fn curried_parameters_grow_linearly() {
    grows_linearly(250, |count| {
        let (params, sum) =
            (joined(count, " ", |n| format!("x{n}")), joined(count, " + ", |n| format!("x{n}")));
        let decs = format!("fun f 0 {params} = {sum} | f n {params} = f (n - 1) {params}");
        (decs, format!("f (zero + 1){}", " 2".repeat(count)), 2 * count)
    });
}

#[test]
fn a_chain_of_appends_grows_linearly() {
    grows_linearly(300, |count| {
        (
            format!("val all = {}", joined(count, " @ ", |n| format!("[zero + {n}]"))),
            "length all".into(),
            count,
        )
    });
}

#[test]
fn a_deep_hierarchy_grows_linearly() {
    grows_linearly(100, |count| {
        let classes =
            steps(count, |n, m| format!("class C{n} (x : int) extends C{m} (x + 1) of {{f{n} : int = x}}"));
        let decs = format!("class C0 (x : int) of {{f0 : int = x}}\n{classes}\nval c = C{count} zero");
        (decs, format!("#f0 c + #f50 c + #f{count} c"), 2 * count - 50)
    });
}

#[test]
fn types_that_share_their_parts_stay_shared_beside_a_class() {
    let prelude = "class C() of {n : int = 1} class D() extends C() fun id x = x fun pair x = (x, x)";
    evaluate(prelude, &format!("#n ({}(D ()) : C)", "id ".repeat(200))).prints("1");
    let doubled = format!("val a = {}D (){}", "pair (".repeat(40), ")".repeat(40));
    evaluate(&format!("{prelude} {doubled} val b = if zero = 0 then a else a"), "2").prints("2");
}

#[test]
fn a_functor_may_double_its_type_at_each_application() {
    let functor =
        "functor F (X : sig type t val v : t end) = struct type t = X.t * X.t val v = (X.v, X.v) end";
    let tower = steps(60, |n, m| format!("structure S{n} = F (S{m})"));
    evaluate(&format!("{functor}\nstructure S0 = struct type t = int val v = 1 end\n{tower}"), "#2 S1.v")
        .prints("1");
}
