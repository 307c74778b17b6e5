//! The modular rules and the merged tables across separately compiled objects, and the examples that show them.

use crate::support::Sandbox;

fn example_prints_its_output(folder: &str) {
    let sandbox = Sandbox::copy_of(folder);
    let expected = String::from_utf8(sandbox.read("expected.out")).unwrap();
    sandbox.emlc("run .").prints(&expected);
    sandbox.emlc("run -O0 .").prints(&expected);
}

#[test]
fn the_interpreter_example() {
    example_prints_its_output("examples/interpreter");
}

#[test]
fn the_numbers_example() {
    example_prints_its_output("examples/numbers");
}

#[test]
fn the_vending_example() {
    example_prints_its_output("examples/vending");
}

/// Compiles each source by itself into `obj`, and removes it.
fn compile_apart(sandbox: &Sandbox, flags: &str, sources: &[(&str, &str)]) {
    std::fs::create_dir_all(sandbox.path("obj")).unwrap();
    for (name, text) in sources {
        sandbox.write(name, text);
        sandbox.emlc(&format!("compile {flags} {name} -I obj -o obj")).succeeds();
        std::fs::remove_file(sandbox.path(name)).unwrap();
    }
}

const DOCS: &str = "structure Docs = struct\n abstract class Doc()\n class Text() extends Doc()\nend";

#[test]
fn only_the_link_step_proves_a_relaxed_function() {
    let sandbox = Sandbox::default();
    let html = "structure Html = struct\n relaxed fun html : Docs.Doc -> string\n\
                extend fun html (Docs.Text _) = \"<p>\"\nend";
    let glue = "structure Glue = struct relaxed extend fun Html.html (Images.Image _) = \"<img>\" end";
    let main = "structure Main = struct val () = print (Html.html (Images.Image ())) end";
    let images = "structure Images = struct\n\n class Image() extends Docs.Doc()\nend";
    let sources = [
        ("docs.eml", DOCS),
        ("html.eml", html),
        ("images.eml", images),
        ("glue.eml", glue),
        ("main.eml", main),
    ];
    compile_apart(&sandbox, "", &sources);
    let objects = "obj/Html.o obj/Images.o obj/Docs.o";
    (sandbox.emlc(&format!("link {objects} obj/Main.o -o main")).fails_with("missing-case"))
        .stderr_has("images.eml:3")
        .stderr_has("html.eml:2")
        .stderr_has("relaxed extend fun Html.html (Images.Image _) = ...");
    sandbox.emlc(&format!("link {objects} obj/Glue.o obj/Main.o -o main")).succeeds();
    sandbox.execute("main").prints("<img>");
    (sandbox.emlc("inspect main").succeeds())
        .stdout_has("class Images.Image  (from Images, images.eml:3)")
        .stdout_has("relaxed extend fun Html.html (Images.Image _)  (from Glue, glue.eml:1)")
        .stdout_has("Images.Image -> case 1");
    sandbox
        .emlc("inspect --format dot main")
        .succeeds()
        .stdout_has("digraph")
        .stdout_has("[label=\"Images.Image\"]");
}

#[test]
fn a_mixin_is_checked_against_objects_alone() {
    let sandbox = Sandbox::default();
    let widgets = "structure W = struct class Widget() fun render : #Widget * int -> string \
                   extend fun render _ = \"w\" end";
    let mixin = "functor Framed (B : sig class Base() extends W.Widget of {} end) = struct\n\
                 class Framed() extends B.Base()\n extend fun W.render (Framed _, _) = \"|\" ^ resend\nend";
    let base = |name: &str, second: &str| {
        format!(
            "structure {name} = struct class Base() extends W.Widget() extend fun W.render (Base _, {second}) = \"b\" end"
        )
    };
    let main =
        "structure Main = struct structure F = Framed (Plain) val () = print (W.render (F.Framed (), 1)) end";
    let (plain, fussy) = (base("Plain", "_"), base("Fussy", "0"));
    let sources =
        [("w.eml", widgets), ("mixin.eml", mixin), ("p.eml", &plain), ("f.eml", &fussy), ("main.eml", main)];
    compile_apart(&sandbox, "", &sources);
    sandbox.shell("$EMLC link obj/*.o -o main && ./main").prints("|b");
    sandbox.write("bad.eml", "\nstructure Bad = Framed (Fussy)");
    (sandbox.emlc("compile bad.eml -I obj -o obj").fails_with("ambiguous-cases"))
        .stderr_has("bad.eml:2")
        .stderr_has("mixin.eml:3");
}

#[test]
fn hidden_classes_and_the_order_of_cases_are_no_part_of_an_interface() {
    let library = |body: &str| {
        format!(
            "structure Lib :> sig class Item() of {{}} fun price : #Item * int -> int \
             extend fun price _ extend fun price (_, 0) val special : Item end = struct \
             class Item() fun price : #Item * int -> int {body} end"
        )
    };
    let first = library("extend fun price _ = 1 | price (_, 0) = 2 val special = Item ()");
    let second = library(
        "class Rare() extends Item() fun helper : Item -> int extend fun helper _ = 30 \
         extend fun price (it as Rare _, 1) = helper it | price (_, 0) = 20 | price _ = 10 val special = Rare ()",
    );
    let client = "structure Client = struct class Gift() extends Lib.Item() \
                  extend fun Lib.price (Gift _, 0) = 100 + resend \
                  val () = print (Int.toString (Lib.price (Gift (), 0) + Lib.price (Lib.special, 1))) end";
    let sandbox = Sandbox::default();
    compile_apart(&sandbox, "--opaque", &[("lib.eml", &first), ("client.eml", client)]);
    sandbox.shell("$EMLC link obj/*.o -o main && ./main").prints("103");
    compile_apart(&sandbox, "--opaque", &[("lib.eml", &second)]);
    sandbox.shell("$EMLC link obj/*.o -o main && ./main").prints("150");
}

/// Each family of cases would need a cell for every pair of classes, or for every class, if tables were not compressed.
#[test]
fn tables_grow_with_distinct_behaviours() {
    const CLASSES: usize = 600;
    let mut text = "class K() fun same : #K * K -> int fun few : K -> int fun blocks : #K * K -> int\n\
                    extend fun same _ = ~1 extend fun few _ = ~1 extend fun blocks _ = ~1\n"
        .to_owned();
    for group in 0..6 {
        text += &format!("class G{group}() extends K() extend fun few (G{group} _) = {group}\n");
        for class in (group..CLASSES).step_by(6) {
            text += &format!(
                "class C{class}() extends G{group}() extend fun same (C{class} _, C{class} _) = {class}\n"
            );
        }
        for other in 0..=group {
            text += &format!("extend fun blocks (G{group} _, G{other} _) = {}\n", 10 * group + other);
        }
    }
    let instances: Vec<_> = (0..CLASSES).map(|class| format!("C{class} ()")).collect();
    text += &format!("val all : K vector = Vector.fromList [{}]\n", instances.join(", "));
    text += "fun right (i, a) (j, b) = same (a, b) = (if i = j then i else ~1) andalso few a = i mod 6 \
             andalso blocks (a, b) = (if j mod 6 <= i mod 6 then 10 * (i mod 6) + j mod 6 else ~1)\n\
             val () = Vector.appi (fn a => Vector.appi (fn b => if right a b then () else print \"wrong \") all) all";
    let sandbox = Sandbox::with_files(&[("many.eml", &text)]);
    sandbox.emlc("build -O0 many.eml -o many").succeeds();
    sandbox.execute("many").prints("");
    let summary = sandbox.emlc("inspect many").succeeds().stdout;
    let methods: Vec<_> = summary.lines().filter_map(|line| line.strip_prefix("  dispatch by ")).collect();
    assert_eq!(methods, ["a table of 607 cells", "a table of 7 cells", "a table of 49 cells"]);
}

#[test]
fn an_object_grows_in_step_with_its_cases_on_a_datatype() {
    let size = |count: usize| {
        let constructors: Vec<_> = (0..count).map(|n| format!("D{n}")).collect();
        let cases: Vec<_> = (0..count).map(|n| format!("f D{n} = {n}")).collect();
        let text = format!(
            "structure S = struct datatype t = {} fun f : t -> int extend fun {} end",
            constructors.join(" | "),
            cases.join(" | ")
        );
        let sandbox = Sandbox::default();
        compile_apart(&sandbox, "-O0", &[("s.eml", &text)]);
        sandbox.read("obj/S.o").len()
    };
    assert!(size(400) < 11 * size(40));
}
