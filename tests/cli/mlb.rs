//! Building from ML Basis files.

use crate::support::Sandbox;

/// Each .mlb file starts by listing the Basis.
fn project(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::default();
    for (name, text) in files {
        let start = if name.ends_with(".mlb") { "local $(SML_LIB)/basis/basis.mlb in\n" } else { "" };
        sandbox.write(name, format!("{start}{text}{}", if start.is_empty() { "" } else { "\nend" }));
    }
    sandbox
}

const ONE: (&str, &str) = ("one.sml", "structure S = struct val x = \"one\" end");
const TWO: (&str, &str) = ("two.sml", "structure S = struct val x = \"two\" end");
const SHOW: (&str, &str) = ("show.sml", "val () = print S.x");

#[test]
fn a_file_starts_with_nothing_in_scope() {
    let sandbox = project(&[ONE, SHOW, ("p.mlb", "one.sml inner.mlb"), ("inner.mlb", "show.sml")]);
    sandbox.emlc("check p.mlb").fails_with("unbound-name").stderr_has("`S`");
    sandbox.write("bare.mlb", "one.sml show.sml");
    sandbox.emlc("check bare.mlb").fails_with("unbound-name").stderr_has("`print`");
}

#[test]
fn local_hides_names_and_fixities() {
    let sandbox = project(&[
        ONE,
        TWO,
        SHOW,
        ("infix.sml", "infix print"),
        ("p.mlb", "one.sml local two.sml in show.sml end local infix.sml in end show.sml"),
    ]);
    sandbox.emlc("run p.mlb").prints("twoone");
}

#[test]
fn a_nested_file_is_evaluated_once_and_a_source_each_time() {
    let sandbox = project(&[
        ("lib/t.sml", "datatype t = T val () = print \"t\""),
        ("lib/t.mlb", "t.sml"),
        ("a/a.sml", "val a = T"),
        ("a/a.mlb", "local ../lib/t.mlb in a.sml end"),
        ("same.sml", "val () = print (Bool.toString (a = T))"),
        ("p.mlb", "a/a.mlb ./lib/t.mlb same.sml"),
        ("q.mlb", "a/a.mlb lib/t.sml same.sml"),
    ]);
    sandbox.emlc("run p.mlb").prints("ttrue");
    sandbox.emlc("run q.mlb").fails_with("type-mismatch");
}

#[test]
fn bases_are_named_and_opened() {
    let text = "basis A = bas one.sml end and B = let two.sml in bas structure S end end
                basis C = A
                open B show.sml open B C show.sml";
    project(&[ONE, TWO, SHOW, ("p.mlb", text)]).emlc("run p.mlb").prints("twoone");
}

#[test]
fn export_filters_rename_all_at_once() {
    let sandbox = project(&[
        ONE,
        (
            "more.sml",
            "structure T = struct val x = \"t\" end signature G = sig val x : string end functor F (X : G) = X",
        ),
        ("lib.mlb", "local one.sml more.sml in structure S = T and T = S signature H = G functor F end"),
        ("main.sml", "structure U : H = F (T) val () = print (S.x ^ U.x)"),
        ("hidden.sml", "signature I = G"),
        ("p.mlb", "lib.mlb main.sml"),
    ]);
    sandbox.emlc("run p.mlb").prints("tone");
    sandbox.emlc("check lib.mlb hidden.sml").fails_with("unbound-name");
}

#[test]
fn unknown_names_get_the_nearest_known() {
    let sandbox = project(&[("p.mlb", "structure Lsit"), ("q.mlb", "basis Mine = bas end open Mien")]);
    sandbox.emlc("check p.mlb").fails_with("unbound-name").stderr_has("p.mlb:2").stderr_has("`List`");
    sandbox.emlc("check q.mlb").fails_with("unbound-name").stderr_has("`Mine`");
}

#[test]
fn path_variables_come_from_the_command_line_a_map_or_the_environment() {
    let sandbox = project(&[ONE, TWO, SHOW, ("p.mlb", "$(WHICH).sml show.sml")]);
    sandbox.emlc("run p.mlb --path-var WHICH=one").prints("one");
    sandbox.emlc("run p.mlb --path-var WHICH=$(OTHER) --path-var OTHER=two").prints("two");
    sandbox.shell("WHICH=one \"$EMLC\" run p.mlb").prints("one");
    sandbox.emlc("run p.mlb").fails_with("unbound-name").stderr_has("--path-var WHICH=");
    sandbox.write("map", "OTHER  two \r\n\nWHICH\t$(OTHER)\n");
    sandbox.emlc("run p.mlb --path-map map").prints("two");
    sandbox.emlc("run p.mlb --path-var OTHER=one --mlb-path-map map").prints("one");
    sandbox.write("map", "OTHER two\nWHICH");
    sandbox.emlc("run p.mlb --path-map map").fails_with("syntax-error").stderr_has("map:2");
}

#[test]
fn eml_files_and_quoted_paths_may_be_listed() {
    let sandbox = project(&[
        (
            "a folder/é.eml",
            "structure S = struct class C() fun f : C -> string extend fun f _ = \"c\" val x = f (C ()) end",
        ),
        SHOW,
        ("p.mlb", "\"a folder/é.eml\" show.sml"),
    ]);
    sandbox.emlc("run p.mlb").prints("c");
}

#[test]
fn an_annotation_stops_at_a_nested_file() {
    let sandbox = project(&[
        ("do.sml", "do print \"done\""),
        ("inner.mlb", "do.sml"),
        ("p.mlb", "ann \"mlton:allowDoDecls true\" \"other:fast\" in do.sml end"),
        ("q.mlb", "ann \"allowDoDecls true\" in inner.mlb end"),
    ]);
    sandbox.emlc("run p.mlb").prints("done");
    sandbox.emlc("run q.mlb").fails_with("syntax-error");
}

#[test]
fn a_missing_file_and_a_cycle_are_reported_where_they_are_listed() {
    let sandbox = project(&[("p.mlb", "gone.sml"), ("a.mlb", "b.mlb"), ("b.mlb", "a.mlb")]);
    sandbox.emlc("check p.mlb").fails_with("file-error").stderr_has("p.mlb:2").stderr_has("gone.sml");
    sandbox.emlc("check a.mlb").fails_with("dependency-cycle").stderr_has("a.mlb -> b.mlb -> a.mlb");
}

#[test]
fn functors_and_abstract_types_work_across_files() {
    let sandbox = Sandbox::copy_of("tests/projects/functors");
    let expected = "11 12 13 1000\nfound 2.0\n1.0 2.0 1.0 2.0 4000000000000000 8000000000000000\n4.5 1.0\n\
                    3.0 4.0 FFFFFFFFFFFFFFFE\ntrue false true\n1.0,2.0 1.0,2.0 3.0,4.0 3.0,4.0\n";
    for flags in ["", "--opaque", "-O0"] {
        sandbox.emlc(&format!("run {flags} main.mlb")).prints(expected);
    }
}

#[test]
fn libraries_of_other_compilers_are_not_provided() {
    let sandbox = project(&[
        ("p.mlb", "$(SML_LIB)/basis/mlton.mlb"),
        ("q.mlb", "$(SML_LIB)/lib/lib.mlb"),
        ("mine/lib/lib.mlb", ""),
    ]);
    sandbox.emlc("check p.mlb").succeeds().stderr_has("warning[file-error]");
    sandbox.emlc("check q.mlb").fails_with("file-error").stderr_has("--path-var SML_LIB=");
    sandbox.emlc("check q.mlb --path-var SML_LIB=mine").succeeds();
}

#[test]
fn annotations_set_the_level_of_match_warnings() {
    let sandbox = project(&[
        ("f.sml", "fun f 0 = 1"),
        ("p.mlb", "ann \"nonexhaustiveMatch error\" in ann \"nonexhaustiveMatch ignore\" in f.sml end end"),
        ("q.mlb", "ann \"nonexhaustiveMatch error\" in f.sml end"),
    ]);
    assert_eq!(sandbox.emlc("check p.mlb").succeeds().stderr, "");
    sandbox.emlc("check q.mlb").fails_with("inexhaustive-match");
}

#[test]
fn a_binding_has_its_own_warning_level() {
    let sandbox = project(&[
        ("f.sml", "fun f x = let val [y] = x in y end"),
        ("p.mlb", "ann \"nonexhaustiveMatch error\" in f.sml end"),
        ("q.mlb", "ann \"nonexhaustiveBind ignore\" in f.sml end"),
    ]);
    sandbox.emlc("check p.mlb").succeeds().stderr_has("warning[inexhaustive-match]");
    assert_eq!(sandbox.emlc("check q.mlb").succeeds().stderr, "");
}

#[test]
fn paths_are_shortened_unless_they_go_through_a_link() {
    let sandbox = project(&[
        ("app/p.mlb", "../lib/./x.sml"),
        ("lib/x.sml", "val x : int = ()"),
        ("far/lib/x.sml", "val () = print \"far\""),
        ("far/app/p.mlb", "../lib/x.sml"),
        ("c.mlb", "glue.c"),
    ]);
    sandbox.emlc("check app/p.mlb").fails_with("type-mismatch").stderr_has("--> lib/x.sml");
    sandbox.shell("ln -s far/app link && \"$EMLC\" run link/p.mlb").prints("far");
    sandbox.emlc("check c.mlb").fails_with("file-error").stderr_has("command line");
}

#[test]
fn hundreds_of_libraries_each_hide_a_file_of_the_same_name() {
    let sandbox =
        project(&[("l0/sources.mlb", "../start.sml"), ("start.sml", "structure L = struct val n = 0 end")]);
    for n in 1..=200 {
        let before = format!("../l{}/sources.mlb", n - 1);
        sandbox.write(
            format!("l{n}/sources.mlb"),
            format!("local {before} {before} next.sml in structure L = Next end"),
        );
        sandbox.write(format!("l{n}/next.sml"), "structure Next = struct val n = L.n + 1 end");
    }
    sandbox.write("main.sml", "val () = print (Int.toString L.n)");
    sandbox.emlc("run -O0 l200/sources.mlb main.sml").prints("200");
}
