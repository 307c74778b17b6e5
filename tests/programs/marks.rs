//! Reads the comments of the form `(*! KIND ARGUMENT *)` with which a test states what it expects.

const KINDS: &[&str] = &["error", "warning", "exit", "stderr", "stress", "env"];

#[derive(Debug)]
pub struct Mark<'a> {
    pub kind: &'a str,
    pub argument: &'a str,
    /// `None` for a mark that is alone on its line.
    pub line: Option<u64>,
}

pub fn marks(text: &str) -> Vec<Mark<'_>> {
    let mut marks = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        let is_alone = line.trim_start().starts_with("(*! ") && line.trim_end().ends_with("*)");
        for rest in line.split("(*! ").skip(1) {
            let inside = rest.split_once("*)").expect("a mark ends on its line").0;
            let (kind, argument) = inside.split_once(' ').unwrap_or((inside, ""));
            assert!(KINDS.contains(&kind), "line {number}: unknown mark `{kind}`");
            marks.push(Mark { kind, argument: argument.trim(), line: (!is_alone).then_some(number) });
        }
    }
    marks
}

pub fn arguments<'a>(marks: &[Mark<'a>], kind: &str) -> Vec<&'a str> {
    marks.iter().filter(|mark| mark.kind == kind).map(|mark| mark.argument).collect()
}
