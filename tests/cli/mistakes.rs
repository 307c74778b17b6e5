//! Each file in tests/mistakes is a learner's mistake, and gets one message that says what to type. Review a
//! changed message with `cargo insta review`, or accept it with `INSTA_UPDATE=always`.

use std::fs;

use crate::support::{EMLC, Sandbox, files_below, repository, run};

#[test]
fn each_mistake_gets_one_message_with_help() {
    let folder = repository("tests/mistakes");
    let mut unhelpful = Vec::new();
    for path in files_below(&folder) {
        if !path.extension().is_some_and(|extension| extension == "sml" || extension == "eml") {
            continue;
        }
        let (sandbox, file) = (Sandbox::default(), path.file_name().unwrap());
        let text = fs::read_to_string(&path).unwrap();
        sandbox.write(file, &text);
        let stderr = run(sandbox.command(EMLC).arg("check").arg(file).env("NO_COLOR", "1")).stderr;
        let messages =
            stderr.lines().filter(|line| line.starts_with("error[") || line.starts_with("warning["));
        if messages.count() != 1 || !stderr.contains("help: ") {
            unhelpful.push(format!("{text}\n{stderr}"));
        }
        insta::with_settings!({snapshot_path => &folder, prepend_module_to_snapshot => false, omit_expression => true}, {
            insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), format!("{text}\n{stderr}"));
        });
    }
    assert!(unhelpful.is_empty(), "{}", unhelpful.join("\n"));
}
