//! Rendering when the source is missing, has changed or is too wide to show.

use super::*;

fn span(file: &str, line: u32, columns: std::ops::Range<u32>) -> Span {
    Span {
        file: FileId::new(file, 0),
        start: Pos { line, column: columns.start },
        end: Pos { line, column: columns.end },
    }
}

fn sources(files: &[(&str, &str)]) -> Sources {
    let mut sources = Sources::default();
    for (name, text) in files {
        let id = sources.identify(name);
        sources.add(Source::decode(id, name, text.as_bytes()));
    }
    sources
}

fn error(span: Span) -> Diagnostic {
    Diagnostic::error(Code::TypeMismatch, span, "wrong").label("here")
}

#[test]
fn a_missing_source_still_gives_every_place() {
    let diagnostic = error(span("a.eml", 3, 5..6)).also(span("b.eml", 7, 1..2), "the other");
    let text = render_text(&diagnostic, &Sources::default(), false);
    for part in ["error[type-mismatch]: wrong", "a.eml:3:5", "here", "b.eml:7:1: the other"] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn namesakes_are_told_apart() {
    let mut sources = sources(&[("x/a.eml", "val"), ("y/a.eml", "fun")]);
    for (path, text) in [("x/a.eml", "val"), ("y/a.eml", "fun")] {
        let span = Span { file: sources.identify(path), ..span("", 1, 1..4) };
        let rendered = render_text(&error(span), &sources, false);
        assert!(rendered.contains(&format!("{path}:1:1")) && rendered.contains(text), "{rendered}");
    }
}

#[test]
fn a_span_beyond_a_changed_source_is_rendered() {
    let sources = sources(&[("a.eml", "é\n")]);
    for span in [span("a.eml", 1, 50..60), span("a.eml", 2, 0..9), span("a.eml", 9, 1..2)] {
        assert!(render_text(&error(span), &sources, false).contains("a.eml:"));
    }
}

#[test]
fn a_huge_line_is_cut_around_its_label() {
    let line = format!("{}bad{}", "é ".repeat(50_000), " y".repeat(50_000));
    let text = render_text(&error(span("a.eml", 1, 100_001..100_004)), &sources(&[("a.eml", &line)]), false);
    assert!(text.len() < 600 && text.contains("a.eml:1:100001"), "{text}");
    let column = |part| text.lines().find_map(|line| Some(line.split_once(part)?.0.chars().count()));
    assert_eq!(column("bad").unwrap(), column("^^^ here").unwrap(), "{text}");
}

#[test]
fn input_cannot_send_escapes_to_the_terminal() {
    let file = "\x1B[2J.eml";
    let diagnostic = Diagnostic::error(Code::SyntaxError, span(file, 1, 1..2), "\x1B[0m").help("\x1B[1m");
    assert!(!render_text(&diagnostic, &sources(&[(file, "\x1B[3m")]), false).contains('\x1B'));
    assert!(render_text(&error(Span::default()), &Sources::default(), true).contains('\x1B'));
}
