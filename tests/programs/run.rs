//! Builds a program and compares what it does with what is expected: at each level, and under collector stress.

use std::fs::File;
use std::path::Path;

use libtest_mimic::Trial;

use crate::marks::{arguments, marks};
use crate::support::{EMLC, Sandbox, run};
use crate::{files_with, read_lossy, trial};

pub const LEVELS: [&str; 3] = ["-O1", "-O0", "--whole-program"];

pub fn trials() -> Vec<Trial> {
    let mut trials = Vec::new();
    for path in files_with(&["sml", "eml"], "tests/run") {
        for level in LEVELS {
            let source = path.clone();
            let test = move || expect_output(&source, level, &read_lossy(&source.with_extension("out")));
            trials.push(trial(&path, &format!(" {level}"), test));
        }
    }
    trials
}

pub fn expect_output(source: &Path, level: &str, expected: &str) {
    let text = read_lossy(source);
    let marks = marks(&text);
    let beside = |extension| Some(source.with_extension(extension)).filter(|path| path.exists());
    let built = Sandbox::default();
    run(built.command(EMLC).args(["build", level, "-o", "program"]).arg(source).args(beside("c"))).succeeds();

    let stress = arguments(&marks, "stress").pop().unwrap_or("1");
    let status = arguments(&marks, "exit").pop().map_or(0, |status| status.parse().unwrap());
    for stress in [None].into_iter().chain((stress != "off").then_some(Some(stress))) {
        let sandbox = Sandbox::default();
        let mut command = sandbox.command(built.path("program"));
        command.envs(stress.map(|interval| ("EML_GC_STRESS", interval)));
        command.envs(arguments(&marks, "env").iter().map(|setting| setting.split_once('=').unwrap()));
        if let Some(input) = beside("in") {
            command.stdin(File::open(input).unwrap());
        }
        let condition = if stress.is_some() { " under collector stress" } else { "" };
        let mut outcome = run(&mut command)
            .require(|outcome| outcome.status == Some(status), &format!("exit status {status}{condition}"));
        let difference = outcome.difference_from(expected);
        outcome = outcome.require(|outcome| outcome.stdout == expected, &format!("{difference}{condition}"));
        for text in arguments(&marks, "stderr") {
            outcome = outcome.stderr_has(text);
        }
    }
}
