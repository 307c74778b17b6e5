//! The files of `$(SML_LIB)/basis` other than `basis.mlb`.

use crate::support::Sandbox;

/// A project of these `files`, where each name that ends in .mlb is one of `$(SML_LIB)/basis`.
fn project(listing: &str, files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::with_files(files);
    let line =
        |word: &str| format!("{}{word}\n", if word.ends_with(".mlb") { "$(SML_LIB)/basis/" } else { "" });
    sandbox.write("p.mlb", listing.split(' ').map(line).collect::<String>());
    sandbox
}

const SHADOWS: &str = r#"
    structure List = struct val mine = "List " end
    structure Unsafe = struct val mine = "Unsafe " end
    datatype order = LESS exception Empty
    fun map _ = "map " fun abs _ = "abs " fun op <> _ = "<> "
    infix 9 +
"#;
const BASIS_NAMES: &str = r#"
    structure Basis = struct val less = LESS val empty = Empty end
"#;

#[test]
fn each_part_rebinds_only_its_own_names() {
    // For each name, a phrase that needs the user's meaning and one that needs that of the Basis.
    let phrases = [
        ("List", "val _ = List.mine", "val _ = List.rev"),
        ("Unsafe", "val _ = Unsafe.mine", "val _ = Unsafe.Array.sub"),
        ("order", "fun f (x : order) = case x of LESS => ()", "val _ : order list = [LESS, Basis.less]"),
        ("map", "val _ : string = map 1", "val _ = map not [true]"),
        ("abs", "val _ : string = abs 1", "val _ : int = abs 1"),
        ("<>", "val _ : string = 1 <> 1", "val _ : bool = 1 <> 1"),
        (
            "+",
            "val () = if 2 * 3 + 4 = 14 then () else raise Match",
            "val () = if 2 * 3 + 4 = 10 then () else raise Match",
        ),
        (
            "Empty",
            "val () = (raise Basis.empty) handle Empty => raise Match | _ => ()",
            "val () = (raise Basis.empty) handle Empty => ()",
        ),
    ];
    let parts: [(&str, &[&str]); 9] = [
        ("unsafe", &["Unsafe"]),
        ("infixes", &["+"]),
        ("equal", &["<>"]),
        ("overloads", &["abs"]),
        ("pervasive-types", &["order"]),
        ("pervasive-exns", &["Empty"]),
        ("pervasive-vals", &["map"]),
        ("pervasive", &["order", "Empty", "map", "abs", "<>", "+"]),
        ("basis", &["List", "Unsafe", "order", "Empty", "map", "abs", "<>", "+"]),
    ];
    for (part, own) in parts {
        let uses =
            phrases.map(|(name, users, basis)| if own.contains(&name) { basis } else { users }).join("\n");
        let files = [("names.sml", BASIS_NAMES), ("shadows.sml", SHADOWS), ("uses.sml", &uses)];
        let sandbox = project(&format!("basis.mlb names.sml shadows.sml {part}.mlb uses.sml"), &files);
        sandbox.emlc("run p.mlb").succeeds().require(|outcome| outcome.stderr.is_empty(), part);
    }
}

#[test]
fn the_rest_of_the_basis_is_lent_with_one_warning() {
    let files = [
        ("a.sml", "val n = case SOME 4 of NONE => 0 | SOME n => n"),
        ("b.sml", "val () = print (Int.toString n)"),
    ];
    for part in ["unsafe", "pervasive", "infixes"] {
        let sandbox = project(&format!("{part}.mlb a.sml b.sml"), &files);
        for _cached in [false, true] {
            let stderr = sandbox.emlc("run p.mlb").prints("4").stderr_has("p.mlb:1:1").stderr;
            assert_eq!(stderr.matches("warning[unlisted-basis]").count(), 1, "{stderr}");
        }
        sandbox.edit("p.mlb", part, "basis");
        assert_eq!(sandbox.emlc("run p.mlb").prints("4").stderr, "");
    }
}

#[test]
fn a_name_that_an_open_supplies_is_not_borrowed() {
    let files = [
        ("a.sml", "structure A = struct val length = 1 end"),
        ("b.sml", "open A val x = length val print = x"),
    ];
    assert_eq!(project("unsafe.mlb a.sml b.sml", &files).emlc("check p.mlb").succeeds().stderr, "");
}

#[test]
fn unsafe_leaves_the_users_list_in_scope() {
    let files = [
        ("lib.sml", "structure List = struct fun length _ = 42 end"),
        ("main.sml", "val () = print (Int.toString (List.length [()]))"),
    ];
    assert_eq!(
        project("basis.mlb lib.sml unsafe.mlb main.sml", &files).emlc("run p.mlb").prints("42").stderr,
        ""
    );
}

#[test]
fn a_loan_ends_with_its_scope() {
    let sandbox = project("local unsafe.mlb in end a.sml", &[("a.sml", "val _ = List.rev")]);
    sandbox.emlc("check p.mlb").fails_with("unbound-name");
}

#[test]
fn the_users_own_additions_to_the_basis_are_used() {
    let sandbox = project(
        "basis.mlb mlton.mlb main.sml",
        &[
            ("main.sml", "val () = print MLton.name"),
            ("lib/basis/mlton.mlb", "local $(SML_LIB)/basis/basis.mlb in mine.sml end"),
            ("lib/basis/mine.sml", "structure MLton = struct val name = Int.toString 1 end"),
        ],
    );
    for folder in ["lib".into(), sandbox.path("lib")] {
        let run = sandbox.emlc(&format!("run p.mlb --path-var SML_LIB={}", folder.display()));
        assert_eq!(run.prints("1").stderr, "");
    }
    sandbox.write("lib/basis/libs/basis-extra/basis-extra.mlb", "_prim");
    sandbox
        .emlc("run p.mlb --path-var SML_LIB=lib")
        .fails_with("unbound-name")
        .stderr_has("this is left out");
}
