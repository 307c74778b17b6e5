//! Each Successor ML form is switched by its own annotation.

use crate::support::Sandbox;

const FORMS: &[(&str, &str)] = &[
    ("allowDoDecls", "do ()"),
    ("allowExtendedNumConsts", "val n = 1_000"),
    ("allowLineComments", "(*) comment"),
    ("allowOptBar", "datatype t = | A"),
    ("allowOptSemicolon", "val () = (1;)"),
    ("allowOrPats", "fun f (1 | _) = 0"),
    ("allowRecordPunExps", "fun f x = {x}"),
    ("allowSigWithtype", "signature S = sig datatype t = T of u withtype u = t end"),
    ("allowVectorExps", "val v = #[1]"),
    ("allowVectorPats", "fun f #[] = 0 | f _ = 1"),
];

#[test]
fn each_form_has_its_switch() {
    let sandbox = Sandbox::default();
    let check = |annotations: &str, file: &str| {
        sandbox.write("main.mlb", format!("ann {annotations} in {file} end"));
        sandbox.emlc("check main.mlb")
    };
    for (name, text) in FORMS {
        sandbox.write("a.sml", text);
        sandbox.write("a.eml", text);
        sandbox.emlc("check a.eml").succeeds();
        sandbox.emlc("check a.sml").fails_with("syntax-error").stderr_has(name);
        check(&format!("\"{name} true\""), "a.sml").succeeds();
        check("\"allowSuccessorML true\"", "a.sml").succeeds();
        check(&format!("\"allowSuccessorML true\" \"{name} false\""), "a.sml").fails_with("syntax-error");
        check(&format!("\"{name} false\""), "a.eml").fails_with("syntax-error");
    }
}
