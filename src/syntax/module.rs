//! Parses a file and splits it into the modules that are compiled apart.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::ast::{DecGroup, DecKind};
use super::lexer::lex;
use super::parser::{self, TopItem};
use super::token::{Tok, Token};
use super::{Dialect, Fixities, Names, limits};
use crate::diagnostic::{Diagnostic, Source, Span};

/// Its encoding is an outline: everything but the trees.
#[derive(Debug, Serialize, Deserialize)]
pub struct Parsed {
    pub modules: Vec<ParsedModule>,
    /// Errors, in the order of their positions.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether each error is confined to an unreadable declaration, so that the others can be type-checked.
    pub is_checkable: bool,
    names: Vec<Ustr>,
}

/// A Standard ML file; or, in a `.eml` file, a top-level structure or a run of other declarations. Its tree
/// depends only on its text, where that starts, the dialect and `fixities_used`.
#[derive(Debug, Serialize, Deserialize)]
pub struct ParsedModule {
    /// The structure's name, else the file's stem, numbered from 1 in a `.eml` file. It may not be unique.
    pub name: Ustr,
    #[serde(skip)]
    pub groups: Vec<DecGroup>,
    pub span: Span,
    /// Where it lies in `Source::text`.
    pub text: Range<usize>,
    pub fixities_declared: Fixities,
    /// The declarations from outside the module of the names in it.
    pub fixities_used: Fixities,
    pub names: Names,
}

impl Parsed {
    /// Whether a file that was parsed under the standard fixities reads the same under these.
    pub fn holds_under(&self, fixities: &Fixities) -> bool {
        fixities.is_empty() || !self.names.iter().any(|name| fixities.0.contains_key(name))
    }
}

/// `fixities` gains the file's top-level fixity declarations.
pub fn parse(source: &Source, dialect: Dialect, fixities: &mut Fixities) -> Parsed {
    let mut lexed = lex(source, dialect);
    let (items, is_checkable) = parser::program(source, dialect, fixities, &mut lexed);
    let base = source.id.base();
    let stem = base.rsplit_once('.').map_or(base, |(stem, _)| stem);

    let mut modules = Vec::new();
    let mut runs = 0;
    let mut items = items.into_iter().peekable();
    while items.peek().is_some() || (!dialect.is_eml() && modules.is_empty()) {
        let (name, items) = match items.peek().and_then(structure_name) {
            _ if !dialect.is_eml() => (Ustr::from(stem), items.by_ref().collect()),
            Some(name) => (name, items.next().into_iter().collect()),
            None => {
                runs += 1;
                let run = std::iter::from_fn(|| items.next_if(|item| structure_name(item).is_none()));
                (Ustr::from(&format!("{stem}.{runs}")), run.collect())
            }
        };
        let module = assemble(name, items, source, &lexed.tokens, fixities);
        fixities.extend(&module.fixities_declared);
        modules.push(module);
    }

    let mut diagnostics = lexed.diagnostics;
    diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start);
    diagnostics.truncate(limits::ERRORS);
    Parsed { modules, diagnostics, is_checkable, names: lexed.names }
}

/// Structures joined by `and` are one declaration, and so one module, named for the first.
fn structure_name(item: &TopItem) -> Option<Ustr> {
    match &item.dec.as_ref()?.kind {
        DecKind::Structure(binds) => Some(binds[0].name.text),
        _ => None,
    }
}

fn assemble(
    name: Ustr,
    items: Vec<TopItem>,
    source: &Source,
    tokens: &[Token],
    outer: &Fixities,
) -> ParsedModule {
    let tokens = match (items.first(), items.last()) {
        (Some(first), Some(last)) => &tokens[first.tokens.start..last.tokens.end],
        _ => tokens,
    };
    let (first, last) = (tokens[0], tokens[tokens.len() - 1]);

    let mut fixities_used = Fixities::default();
    if !outer.is_empty() {
        let names = tokens.iter().filter_map(|token| match token.kind {
            Tok::Name(name) => Some(name),
            Tok::Equal => Some(Ustr::from("=")),
            _ => None,
        });
        fixities_used.0.extend(names.filter_map(|name| outer.0.get_key_value(&name)));
    }

    let mut fixities_declared = Fixities::default();
    let mut groups = Vec::new();
    let mut decs = Vec::new();
    for item in items {
        if item.after_semicolon && !decs.is_empty() {
            groups.push(DecGroup { decs: std::mem::take(&mut decs) });
        }
        decs.extend(item.dec);
        fixities_declared.extend(&item.fixities);
    }
    groups.extend((!decs.is_empty()).then_some(DecGroup { decs }));

    ParsedModule {
        name,
        names: Names::of(&groups),
        groups,
        span: Span { file: source.id, start: first.start, end: last.end },
        text: first.from as usize..last.to as usize,
        fixities_declared,
        fixities_used,
    }
}
