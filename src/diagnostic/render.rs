//! Turns a message into text for a person, or into one line of JSON for a tool.

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use serde::Serialize;

use super::{Caption, Diagnostic, Pos, Severity, Source, Sources, Span, characters};

/// A longer line is cut to a window around its label.
const LONG_LINE: usize = 400;
const WINDOW_BEFORE: usize = 40;
const WINDOW_WIDTH: usize = 110;
/// A label over more lines than this marks only its first.
const TALL_LABEL: u32 = 8;
/// Labels further apart than this get an excerpt each, so that the lines between them are not copied.
const NEAR_LINES: u32 = 100;

pub fn render_text(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let primary = [(AnnotationKind::Primary, &*diagnostic.primary)];
    let secondary = diagnostic.secondary.iter().map(|label| (AnnotationKind::Context, label));
    let mut excerpts: Vec<Excerpt> = Vec::new();
    let mut unquoted = Vec::new();
    for (kind, label) in primary.into_iter().chain(secondary) {
        match sources.find(label.span.file).and_then(|source| Excerpt::new(source, kind, label)) {
            Some(new) => match excerpts.iter_mut().find(|old| old.can_hold(&new)) {
                Some(old) => old.marks.extend(new.marks),
                None => excerpts.push(new),
            },
            None => unquoted.push((kind, label)),
        }
    }

    let mut group = Group::with_title(level.primary_title(&diagnostic.message).id(diagnostic.code.name()));
    let mut notes = Vec::new();
    for (kind, Caption { span, text }) in unquoted {
        let Pos { line, column } = span.start;
        let text = printable(text);
        if line > 0 && kind == AnnotationKind::Primary {
            let origin = Origin::path(printable(sources.path(span.file))).line(line as usize);
            group = group.element(origin.char_column(column as usize));
        } else if line > 0 {
            let place = format!("{}:{line}:{column}", printable(sources.path(span.file)));
            notes.push(if text.is_empty() { format!("see {place}") } else { format!("{place}: {text}") });
            continue;
        }
        notes.extend((!text.is_empty()).then_some(text));
    }
    notes.extend(diagnostic.notes.iter().map(|note| printable(note)));
    group = group
        .elements(excerpts.iter().flat_map(Excerpt::elements))
        .elements(notes.into_iter().map(|note| Level::NOTE.message(note)))
        .elements(diagnostic.help.iter().map(|help| Level::HELP.message(printable(help))));
    if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
}

/// Names and paths come from the input, so they must not carry commands to the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{FFFD}")
}

struct Mark<'a> {
    kind: AnnotationKind,
    start: Pos,
    end: Pos,
    text: &'a str,
}

/// Labels in one file that are drawn together.
struct Excerpt<'a> {
    source: &'a Source,
    marks: Vec<Mark<'a>>,
    /// The only mark is on a long line.
    windowed: bool,
}

impl<'a> Excerpt<'a> {
    fn new(source: &'a Source, kind: AnnotationKind, label: &'a Caption) -> Option<Self> {
        let Span { start, mut end, .. } = label.span;
        let windowed = source.line(start.line)?.len() > LONG_LINE;
        end = end.max(start);
        let is_short = |line| source.line(line).is_some_and(|text| text.len() <= LONG_LINE);
        if end.line > start.line
            && (end.line - start.line >= TALL_LABEL || !(start.line..=end.line).all(is_short))
        {
            end = Pos { line: start.line, column: u32::MAX };
        }
        Some(Self { source, marks: vec![Mark { kind, start, end, text: &label.text }], windowed })
    }

    fn can_hold(&self, other: &Self) -> bool {
        let near = self.marks[0].start.line.abs_diff(other.marks[0].start.line) <= NEAR_LINES;
        self.source.id == other.source.id && near && !self.windowed && !other.windowed
    }

    fn elements(&self) -> Vec<Element<'a>> {
        let path = printable(&self.source.path);
        if self.windowed { self.window(path) } else { vec![self.lines(path)] }
    }

    fn lines(&self, path: String) -> Element<'a> {
        let first = self.marks.iter().map(|mark| mark.start.line).min().unwrap_or(1);
        let last = self.marks.iter().map(|mark| mark.end.line).max().unwrap_or(first);
        let mut text = String::new();
        let mut line_starts = Vec::new();
        for number in first..=last {
            line_starts.push(text.len());
            text.extend(characters(self.source.line(number).unwrap_or_default()).take(LONG_LINE));
            text.push('\n');
        }
        let offset = |pos: Pos| {
            let start = line_starts[(pos.line - first) as usize];
            let line = text[start..].split('\n').next().unwrap_or_default();
            start + column_offset(line, (pos.column as usize).saturating_sub(1))
        };
        let annotations: Vec<_> =
            self.marks.iter().map(|mark| mark.annotation(offset(mark.start)..offset(mark.end))).collect();
        Snippet::source(text).line_start(first as usize).path(path).annotations(annotations).into()
    }

    /// The snippet would count columns from the window's edge, so the position is given apart from it.
    fn window(&self, path: String) -> Vec<Element<'a>> {
        let mark = &self.marks[0];
        let column = (mark.start.column as usize).saturating_sub(1);
        let skipped = column.saturating_sub(WINDOW_BEFORE);
        let mut line = characters(self.source.line(mark.start.line).unwrap_or_default()).skip(skipped);
        let lead = if skipped > 0 { "..." } else { "" };
        let shown: String = line.by_ref().take(WINDOW_WIDTH).collect();
        let trail = if line.next().is_some() { "..." } else { "" };
        let offset = |column: usize| lead.len() + column_offset(&shown, column.saturating_sub(skipped));
        let range = offset(column)..offset((mark.end.column as usize).saturating_sub(1));
        let snippet = Snippet::source(format!("{lead}{shown}{trail}"))
            .line_start(mark.start.line as usize)
            .annotation(mark.annotation(range));
        vec![Origin::path(path).line(mark.start.line as usize).char_column(column + 1).into(), snippet.into()]
    }
}

impl<'a> Mark<'a> {
    fn annotation(&self, range: std::ops::Range<usize>) -> annotate_snippets::Annotation<'a> {
        self.kind.span(range).label((!self.text.is_empty()).then(|| printable(self.text)))
    }
}

fn column_offset(line: &str, column: usize) -> usize {
    line.char_indices().nth(column).map_or(line.len(), |(at, _)| at)
}

/// All null for a fault outside any source.
#[derive(Default, Serialize)]
struct JsonPlace {
    file: Option<&'static str>,
    line: Option<u32>,
    column: Option<u32>,
    end_line: Option<u32>,
    end_column: Option<u32>,
}

#[derive(Serialize)]
struct JsonLabel<'a> {
    #[serde(flatten)]
    place: JsonPlace,
    label: &'a str,
}

#[derive(Serialize)]
struct JsonMessage<'a> {
    severity: &'static str,
    code: &'static str,
    message: &'a str,
    #[serde(flatten)]
    primary: JsonLabel<'a>,
    related: Vec<JsonLabel<'a>>,
    notes: &'a [String],
    help: &'a [String],
}

impl<'a> JsonLabel<'a> {
    fn new(label: &'a Caption, sources: &Sources) -> Self {
        let Span { file, start, end } = label.span;
        let place = match start.line {
            0 => JsonPlace::default(),
            _ => JsonPlace {
                file: Some(sources.path(file)),
                line: Some(start.line),
                column: Some(start.column),
                end_line: Some(end.line),
                end_column: Some(end.column),
            },
        };
        Self { place, label: &label.text }
    }
}

pub fn render_json(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let message = JsonMessage {
        severity: if diagnostic.is_error() { "error" } else { "warning" },
        code: diagnostic.code.name(),
        message: &diagnostic.message,
        primary: JsonLabel::new(&diagnostic.primary, sources),
        related: diagnostic.secondary.iter().map(|label| JsonLabel::new(label, sources)).collect(),
        notes: &diagnostic.notes,
        help: &diagnostic.help,
    };
    serde_json::to_string(&message).expect("strings and numbers always serialise")
}
