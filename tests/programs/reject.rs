//! Checks a program and compares the messages with its marks and, if it has one, with its snapshot.

use std::path::Path;

use libtest_mimic::Trial;
use serde_json::Value;

use crate::marks::{Mark, marks};
use crate::support::{EMLC, Outcome, Sandbox, run};
use crate::{files_with, read_lossy, trial};

pub fn trials() -> Vec<Trial> {
    let test = |path: &Path| {
        let source = path.to_owned();
        trial(path, "", move || {
            assert!(!marks(&read_lossy(&source)).is_empty(), "the file marks no error or warning");
            expect_messages(&source);
            compare_snapshot(&source);
        })
    };
    files_with(&["sml", "eml", "mlb"], "tests/reject").iter().map(|path| test(path)).collect()
}

/// Every mark has its message and every error has its mark.
pub fn expect_messages(source: &Path) {
    let text = read_lossy(source);
    let mut marks = marks(&text);
    marks.retain(|mark| matches!(mark.kind, "error" | "warning"));
    let json = check(source, "json").stdout;
    let messages: Vec<Value> = json.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let unmet = marks.iter().filter(|mark| !messages.iter().any(|message| meets(message, mark)));
    let errors = messages.iter().filter(|message| message["severity"] == "error");
    let unmarked = errors.filter(|message| !marks.iter().any(|mark| meets(message, mark)));
    let faults: Vec<_> = unmet
        .map(|mark| format!("a message for {mark:?}"))
        .chain(unmarked.map(|message| format!("no {} on line {}", message["code"], message["line"])))
        .collect();
    let status = i32::from(marks.iter().any(|mark| mark.kind == "error"));
    check(source, "human").require(|_| faults.is_empty(), &faults.join(", and ")).exits(status);
}

fn meets(message: &Value, mark: &Mark) -> bool {
    message["severity"] == mark.kind
        && (mark.argument.is_empty() || message["code"] == mark.argument)
        && mark.line.is_none_or(|line| message["line"] == line)
}

fn compare_snapshot(source: &Path) {
    let snapshot = source.with_extension("err");
    if !snapshot.exists() {
        return;
    }
    let outcome = check(source, "human");
    if std::env::var_os("EMLC_BLESS").is_some() {
        std::fs::write(&snapshot, &outcome.stderr).unwrap();
    }
    let expected = read_lossy(&snapshot);
    outcome.require(|outcome| outcome.stderr == expected, &format!("the messages\n{expected}"));
}

/// Runs in the source's folder, so that messages hold no path of this machine.
fn check(source: &Path, format: &str) -> Outcome {
    let sandbox = Sandbox::default();
    let mut command = sandbox.command(EMLC);
    command.current_dir(source.parent().unwrap()).env("NO_COLOR", "1");
    run(command.args(["check", "--message-format", format]).arg(source.file_name().unwrap()))
}
