//! What the driver relies on and no program can show: how a file is split, and the names of each module.

use super::{Dialect, Fixities, Namespace, Need, Parsed, ParsedModule, parse};
use crate::diagnostic::{FileId, Source};

fn parsed(file: &str, text: &str, fixities: &mut Fixities) -> Parsed {
    let source = Source::decode(FileId::new(file, 0), file, text.as_bytes());
    let parsed = parse(&source, Dialect::of(source.id), fixities);
    assert_eq!(parsed.diagnostics, []);
    parsed
}

fn modules(file: &str, text: &str) -> Vec<ParsedModule> {
    parsed(file, text, &mut Fixities::default()).modules
}

fn mentions(text: &str, need: Need) -> Vec<&'static str> {
    let module = modules("a.sml", text).remove(0);
    module
        .names
        .mentions
        .iter()
        .filter(|mention| mention.need == need)
        .map(|mention| mention.name.as_str())
        .collect()
}

#[test]
fn only_an_eml_file_is_split() {
    let text = "val a = 1; val b = 2 val c = 3\nstructure S = struct end (* gap *) structure T = S\nopen T";
    let split: Vec<_> = modules("lib/a.eml", text)
        .iter()
        .map(|module| (module.name.as_str(), &text[module.text.clone()], module.groups.len()))
        .collect();
    let expected = [
        ("a.1", "val a = 1; val b = 2 val c = 3", 2),
        ("S", "structure S = struct end", 1),
        ("T", "structure T = S", 1),
        ("a.2", "open T", 1),
    ];
    assert_eq!(split, expected);
    assert_eq!(modules("lib/a.sml", text).iter().map(|module| module.name).collect::<Vec<_>>(), ["a"]);
    assert_eq!(modules("empty.sml", "(* nothing *)").len(), 1);
}

#[test]
fn a_module_records_the_fixities_that_it_declares_and_reads() {
    let mut fixities = Fixities::default();
    let text = "infix ++ -- structure S = struct infix ** val x = a ++ b end local infix // in end";
    let split = parsed("a.eml", text, &mut fixities).modules;
    let names = |fixities: &Fixities| fixities.0.keys().map(|name| name.as_str()).collect::<Vec<_>>();
    assert_eq!(names(&fixities), ["++", "--"]);
    assert_eq!(split[0].fixities_declared, fixities);
    assert_eq!(names(&split[1].fixities_used), ["++"]);
    assert!(split[1].fixities_declared.is_empty());

    assert!(parsed("b.sml", "val x = a ** b", &mut Fixities::default()).holds_under(&fixities));
    assert!(!parsed("b.sml", "val x = a -- b", &mut Fixities::default()).holds_under(&fixities));
}

#[test]
fn mentions_follow_scope() {
    assert_eq!(mentions("fun f x = f (g x) val y = y", Need::Certain), ["g", "y"]);
    assert_eq!(mentions("local val a = 1 in val b = a end val c = (a, b)", Need::Certain), ["a"]);
    assert_eq!(mentions("structure A = struct val x = A.y end val z = A.x", Need::Certain), ["A"]);
    assert_eq!(mentions("functor F (X : S) = G (X) structure Y = F (X)", Need::Certain), ["S", "G", "X"]);
    assert_eq!(mentions("datatype t = T of t * u val v : t = T", Need::Certain), ["u"]);
}

#[test]
fn a_name_that_may_be_local_is_not_certain() {
    let text = "val a = let open A in B.x end val f = fn NONE => C.y";
    assert_eq!(mentions(text, Need::Certain), ["A", "C"]);
    assert_eq!(mentions(text, Need::Possible), ["B"]);
    assert_eq!(mentions(text, Need::IfConstructor), ["a", "NONE", "f"]);
}

#[test]
fn definitions_are_those_left_at_the_end() {
    let names =
        modules("a.eml", "local val a = 1 in exception E end class C() fun f : #C -> int").remove(0).names;
    let defined: Vec<_> =
        names.defines.iter().map(|d| (d.namespace, d.name.as_str(), d.is_constructor)).collect();
    let (value, ty) = (Namespace::Value, Namespace::Type);
    assert_eq!(defined, [(value, "E", true), (ty, "C", false), (value, "C", true), (value, "f", false)]);
    assert!(!names.defines_more);
    assert!(modules("a.sml", "open List")[0].names.defines_more);
}
