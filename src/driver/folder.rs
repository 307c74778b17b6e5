//! Orders the files of a folder by the names they use.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::scope::{Scopes, TopName};
use crate::diagnostic::{Code, Diagnostic, Source, Span};
use crate::syntax::{Fixities, Need, Parsed};

/// A reason for one file to come after another.
#[derive(Clone, Copy)]
struct FileEdge {
    to: usize,
    reason: Reason,
}

/// Weakest first. The weakest edge of a cycle gives way, unless it is required.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    /// The other file shadows a name that is in scope without it.
    Shadows,
    /// The name may instead come from an `open` or from a third file.
    Likely,
    Required(Ustr, Span),
}

/// Each file comes after those that define what it uses, and otherwise as given, with a file called `main` last:
/// it may count on glue cases or effects of files that it never names.
pub fn order(files: &[(&Source, &Parsed)], outside: &Scopes) -> Result<Vec<usize>, Diagnostic> {
    let mut edges = edges(files, outside);
    let mut roots: Vec<_> = (0..files.len()).collect();
    roots.sort_by_key(|&file| files[file].0.id.base().to_lowercase().starts_with("main."));
    loop {
        let mut search = OrderSearch {
            edges: &edges,
            state: vec![VisitState::Unseen; files.len()],
            ..OrderSearch::default()
        };
        let Err(cycle) = roots.iter().try_for_each(|&file| search.visit(file)) else {
            return Ok(search.order);
        };
        let steps = cycle.iter().map(|&(file, edge)| (edges[file][edge].reason, file, edge));
        match steps.min() {
            Some((Reason::Shadows | Reason::Likely, file, edge)) => _ = edges[file].remove(edge),
            _ => return Err(report(cycle.iter().map(|&(file, edge)| (file, edges[file][edge])), files)),
        }
    }
}

fn edges(files: &[(&Source, &Parsed)], outside: &Scopes) -> Vec<Vec<FileEdge>> {
    let mut definers: FxHashMap<TopName, Vec<(usize, bool)>> = FxHashMap::default();
    let mut declared_fixities = Vec::new();
    for (file, (_, parsed)) in files.iter().enumerate() {
        let mut fixities = Fixities::default();
        for module in &parsed.modules {
            fixities.extend(&module.fixities_declared);
            for definition in &module.names.defines {
                let definers = definers.entry((definition.namespace, definition.name)).or_default();
                definers.pop_if(|(other, _)| *other == file);
                definers.push((file, definition.is_constructor));
            }
        }
        declared_fixities.extend((!fixities.is_empty()).then_some((file, fixities)));
    }
    let edges_of = |(file, (_, parsed)): (usize, &(&Source, &Parsed))| {
        let mut edges = Vec::new();
        let mut own = FxHashSet::default();
        for module in &parsed.modules {
            for mention in &module.names.mentions {
                let name = (mention.namespace, mention.name);
                let Some(definers) = definers.get(&name).filter(|_| !own.contains(&name)) else { continue };
                let reason = match (mention.need, definers.len()) {
                    _ if outside.lookup(name).is_some() => Reason::Shadows,
                    (Need::Certain, 1) => Reason::Required(mention.name, mention.span),
                    _ => Reason::Likely,
                };
                let fit = definers
                    .iter()
                    .filter(|(_, is_constructor)| *is_constructor || mention.need != Need::IfConstructor);
                edges.extend(fit.map(|&(to, _)| FileEdge { to, reason }));
            }
            own.extend(module.names.defines.iter().map(|definition| (definition.namespace, definition.name)));
        }
        let changes_parse = declared_fixities.iter().filter(|(_, fixities)| !parsed.holds_under(fixities));
        edges.extend(changes_parse.map(|&(to, _)| FileEdge { to, reason: Reason::Likely }));
        edges.retain(|edge| edge.to != file);
        edges.sort_by_key(|edge| (edge.to, Reverse(edge.reason)));
        edges.dedup_by_key(|edge| edge.to);
        edges
    };
    files.iter().enumerate().map(edges_of).collect()
}

#[derive(Clone, Copy)]
enum VisitState {
    Unseen,
    /// Its place in the path.
    Open(usize),
    Placed,
}

/// A file and one of its edges.
type VisitStep = (usize, usize);

#[derive(Default)]
struct OrderSearch<'a> {
    edges: &'a [Vec<FileEdge>],
    state: Vec<VisitState>,
    path: Vec<VisitStep>,
    order: Vec<usize>,
}

impl OrderSearch<'_> {
    /// Fails with the first cycle.
    fn visit(&mut self, file: usize) -> Result<(), Vec<VisitStep>> {
        match self.state[file] {
            VisitState::Placed => return Ok(()),
            VisitState::Open(start) => return Err(self.path.split_off(start)),
            VisitState::Unseen => self.state[file] = VisitState::Open(self.path.len()),
        }
        for (index, edge) in self.edges[file].iter().enumerate() {
            self.path.push((file, index));
            self.visit(edge.to)?;
            self.path.pop();
        }
        self.state[file] = VisitState::Placed;
        self.order.push(file);
        Ok(())
    }
}

fn report(cycle: impl Iterator<Item = (usize, FileEdge)>, files: &[(&Source, &Parsed)]) -> Diagnostic {
    let required = |(file, edge): (usize, FileEdge)| match edge.reason {
        Reason::Required(name, span) => Some((files[file].0, (name, span), files[edge.to].0)),
        Reason::Shadows | Reason::Likely => None,
    };
    let uses: Vec<_> = cycle.filter_map(required).collect();
    let path: Vec<_> = uses.iter().chain(&uses[..1]).map(|(file, ..)| file.path.as_str()).collect();
    let mut labels = uses
        .iter()
        .map(|(_, (name, span), definer)| (*span, format!("`{name}` is defined in {}", definer.path)));
    let (span, text) = labels.next().expect("a cycle has an edge");
    let message = format!("these files depend on each other: {}", path.join(" -> "));
    let error = Diagnostic::error(Code::DependencyCycle, span, message).label(text);
    labels
        .fold(error, |error, (span, text)| error.also(span, text))
        .help("move what they share into a file of its own, or put the declarations in one file")
}
