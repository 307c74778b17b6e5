//! Makes a test of each `sml` block in the README and under docs/.

use libtest_mimic::Trial;

use crate::support::{Sandbox, repository};
use crate::{files_with, read_lossy, reject, run, trial};

struct Example {
    line: usize,
    file: &'static str,
    text: String,
    output: Option<String>,
}

pub fn trials() -> Vec<Trial> {
    let mut pages = files_with(&["md"], "docs");
    pages.extend(Some(repository("README.md")).filter(|path| path.exists()));
    let mut trials = Vec::new();
    for page in pages {
        for example in examples(&read_lossy(&page)) {
            trials.push(trial(&page, &format!(":{}", example.line), move || test(&example)));
        }
    }
    trials
}

fn test(example: &Example) {
    let sandbox = Sandbox::with_files(&[(example.file, &example.text)]);
    let source = sandbox.path(example.file);
    match &example.output {
        Some(output) => run::LEVELS.iter().for_each(|level| run::expect_output(&source, level, output)),
        None => reject::expect_messages(&source),
    }
}

fn examples(page: &str) -> Vec<Example> {
    let mut examples: Vec<Example> = Vec::new();
    let mut lines = page.lines().zip(1..);
    while let Some((fence, line)) = lines.next() {
        let Some(info) = fence.strip_prefix("```") else { continue };
        let body = lines.by_ref().take_while(|(text, _)| *text != "```");
        let text: String = body.map(|(text, _)| format!("{text}\n")).collect();
        match info {
            "sml" => examples.push(Example { line, file: "example.eml", text, output: None }),
            "sml plain" => examples.push(Example { line, file: "example.sml", text, output: None }),
            "mlb" => examples.push(Example { line, file: "example.mlb", text, output: None }),
            "sml continued" => {
                let is_accepted = |example: &&Example| !example.text.contains("(*! error");
                let before = examples.iter().rfind(is_accepted).expect("a block to continue");
                examples.push(Example {
                    line,
                    file: before.file,
                    text: before.text.clone() + &text,
                    output: None,
                });
            }
            // A continued program prints all that its earlier parts did.
            "output" | "output continued" => {
                let before = examples.iter().rev().find_map(|example| example.output.clone());
                let before = before.filter(|_| info != "output").unwrap_or_default();
                examples.last_mut().expect("a program before its output").output = Some(before + &text);
            }
            _ => {}
        }
    }
    examples
}
