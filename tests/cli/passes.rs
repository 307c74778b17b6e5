//! Each file in tests/passes is named after a pass, and its snapshot shows the IR before and after that pass. Review a
//! change with `cargo insta review`, or accept it with `INSTA_UPDATE=always`.

use std::fs;

use crate::support::{Sandbox, files_below, repository};

#[test]
fn each_pass_makes_its_change() {
    let (sandbox, folder) = (Sandbox::default(), repository("tests/passes"));
    for path in files_below(&folder).iter().filter(|path| path.extension().is_some_and(|it| it != "snap")) {
        let (pass, text) = (path.file_stem().unwrap().to_str().unwrap(), fs::read_to_string(path).unwrap());
        // Only a whole program lets a pass see the cases of an extensible function.
        let has_cases = path.extension().is_some_and(|it| it == "eml");
        let (command, name) =
            if has_cases { ("build --whole-program", "m.eml") } else { ("compile", "m.sml") };
        sandbox.write(name, &text);
        let output = if has_cases { "app" } else { "out" };
        let trace = sandbox.emlc(&format!("{command} {name} --emit passes -o {output}")).succeeds().stdout;
        let stages: Vec<_> = trace.split("; after ").collect();
        let last = stages.iter().rposition(|stage| stage.lines().next() == Some(pass));
        let last = last.unwrap_or_else(|| panic!("`{pass}` changes nothing:\n{trace}"));
        let before = if pass == "lower" { String::new() } else { format!("; after {}\n", stages[last - 1]) };
        insta::with_settings!({snapshot_path => &folder, prepend_module_to_snapshot => false, omit_expression => true}, {
            insta::assert_snapshot!(pass, format!("{text}\n{before}; after {}", stages[last]));
        });
    }
}
