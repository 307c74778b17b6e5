//! Finds values that no pattern matches, and patterns that no value reaches.

use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Occurrence, PlaceId};
use super::hierarchy::{ClassKind, Hierarchy, Seal};
use super::identity::ClassId;
use super::matrix::{self, Matrix, RowId, STEP_LIMIT, TooComplex};
use super::show::Speller;
use super::split::{Exceptions, SplitKind};
use super::term::{Constant, Head, Part, Pattern, PatternNode};
use crate::layout::Constructor;

/// The work allowed for each node of the patterns.
const WORK_PER_NODE: usize = 500;

/// A value that nothing matches.
pub struct Gap {
    pub example: Pattern,
    /// The pattern to add: the example, without the choices that made no difference.
    pub general: Pattern,
    /// The classes in the example that stand for a subclass that nobody knows.
    unknown: Vec<ClassId>,
}

impl Gap {
    /// Explains why the example names a class that has no instances of its own.
    pub fn notes(&self, speller: Speller) -> impl Iterator<Item = String> {
        self.unknown.iter().map(move |&class| {
            let name = speller.class(class);
            match speller.hierarchy.get(class) {
                Some(class) if class.seal == Seal::Incomplete => {
                    format!("`{name}` is sealed, but its signature hides some of its instances")
                }
                Some(class) if class.kind == ClassKind::Interface => {
                    format!("any module may add a class that implements `{name}`")
                }
                None => format!("a signature hides `{name}`, so nothing is known of its subclasses"),
                Some(_) => format!("`{name}` is not sealed, so any module may add a subclass of it"),
            }
        })
    }
}

/// What is wrong with a first-match choice.
pub struct Review {
    /// The rows that can never be chosen.
    pub redundant: Vec<usize>,
    /// An example for each column of what no row matches.
    pub missing: Option<Vec<Gap>>,
}

/// A value that matches all of `required` and none of `patterns`.
pub fn gap(
    required: &[&Pattern],
    patterns: &[&Pattern],
    hierarchy: &Hierarchy,
) -> Result<Option<Gap>, TooComplex> {
    let all = || required.iter().chain(patterns).copied();
    let mut search = Search::new(hierarchy, matrix::size(all()), patterns.len(), Goal::Gap);
    let mut rows = Vec::new();
    for (index, &pattern) in (0..).zip(patterns) {
        search.matrix.start(index, [(0, pattern)].into_iter(), &mut rows)?;
    }
    search.matrix.start(search.last, required.iter().map(|&pattern| (0, pattern)), &mut rows)?;
    search.explore(rows)?;
    Ok(search.gap.take().map(|choices| search.describe(0, all().collect(), &choices)))
}

/// Reviews rows of equally many patterns.
pub fn review(patterns: &[Vec<Pattern>], hierarchy: &Hierarchy) -> Result<Review, TooComplex> {
    let mut search =
        Search::new(hierarchy, matrix::size(patterns.iter().flatten()), patterns.len(), Goal::EveryRow);
    let mut rows = Vec::new();
    for (index, row) in (0..).zip(patterns) {
        search.matrix.start(index, (0..).zip(row), &mut rows)?;
    }
    search.matrix.start(search.last, std::iter::empty(), &mut rows)?;
    search.explore(rows)?;
    let missing = search.gap.take().map(|choices| {
        let columns = 0..patterns.first().map_or(0, Vec::len);
        let column = |at: usize| patterns.iter().map(|row| &row[at]).collect();
        columns.map(|at| search.describe(at as u32, column(at), &choices)).collect()
    });
    Ok(Review { redundant: (0..patterns.len()).filter(|&row| !search.reached[row]).collect(), missing })
}

#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Gap,
    EveryRow,
}

/// What the search supposed to be at a place.
#[derive(Clone)]
enum Choice {
    Head(Head),
    /// This is one of many values that would do as well.
    Arbitrary(Head),
}

type Choices = FxHashMap<PlaceId, Choice>;

struct Search<'a> {
    matrix: Matrix<'a>,
    goal: Goal,
    /// The index of the row after the patterns' own. A value that reaches it is a gap.
    last: u32,
    reached: Vec<bool>,
    explored: FxHashSet<Vec<RowId>>,
    trail: Vec<(PlaceId, Option<Choice>)>,
    gap: Option<Choices>,
}

impl<'a> Search<'a> {
    fn new(hierarchy: &'a Hierarchy, size: usize, rows: usize, goal: Goal) -> Self {
        Self {
            matrix: Matrix::new(hierarchy, STEP_LIMIT + WORK_PER_NODE * size),
            goal,
            last: rows as u32,
            reached: vec![false; rows + 1],
            explored: FxHashSet::default(),
            trail: Vec::new(),
            gap: None,
        }
    }

    fn explore(&mut self, mut rows: Vec<RowId>) -> Result<(), TooComplex> {
        // Rows after the last one of interest cannot change whether it is reached.
        let is_open =
            |index: u32| !self.reached[index as usize] && (self.goal == Goal::EveryRow || index == self.last);
        while rows.pop_if(|row| !is_open(self.matrix.row(*row).index)).is_some() {}
        let Some(first) = rows.first().map(|&row| self.matrix.row(row)) else { return Ok(()) };
        if first.tests.is_empty() {
            self.reached[first.index as usize] = true;
            if first.index == self.last {
                self.gap = Some(
                    self.trail.iter().filter_map(|(place, choice)| Some((*place, choice.clone()?))).collect(),
                );
            }
            return Ok(());
        }
        if self.explored.contains(&rows) {
            return Ok(());
        }
        let split = self.matrix.split(&rows, Exceptions::Distinct)?;
        self.explored.insert(rows);
        // The values that no row names come first, since they make the simplest examples.
        let branches: Vec<_> = match split.kind {
            SplitKind::Heads { arms, others } => {
                let others = others.map(|rows| (unnamed(&arms), rows));
                let named = arms.into_iter().map(|(head, rows)| (Some(Choice::Head(head.clone())), rows));
                others.into_iter().chain(named).collect()
            }
            SplitKind::Classes { within, mut regions } => {
                let outermost = regions.len().min(1);
                regions.rotate_right(outermost);
                let choice = |class| Some(Choice::Head(Head::Class { class, within }));
                regions.into_iter().map(|region| (choice(region.example), region.rows)).collect()
            }
        };
        for (choice, rows) in branches {
            self.trail.push((split.place, choice));
            self.explore(rows)?;
            self.trail.pop();
        }
        Ok(())
    }

    fn describe(&mut self, column: u32, patterns: Vec<&Pattern>, choices: &Choices) -> Gap {
        let place = self.matrix.place(Occurrence::Column(column));
        let mut unknown = Vec::new();
        let (example, general) = self.describe_at(place, patterns, choices, &mut unknown);
        Gap { example, general, unknown }
    }

    /// The example and the general pattern at a place. The patterns there supply the heads that needed no test.
    fn describe_at(
        &mut self,
        place: PlaceId,
        mut patterns: Vec<&Pattern>,
        choices: &Choices,
        unknown: &mut Vec<ClassId>,
    ) -> (Pattern, Pattern) {
        let hierarchy = self.matrix.hierarchy;
        let mut nodes: Vec<&PatternNode> = Vec::new();
        while let Some(pattern) = patterns.pop() {
            match pattern.node() {
                Some(PatternNode { head: Head::Or | Head::Bind(_), parts }) => {
                    patterns.extend(parts.iter().map(|p| &p.pattern))
                }
                node => nodes.extend(node),
            }
        }
        let head = match (choices.get(&place), nodes.first()) {
            (Some(Choice::Arbitrary(head)), _) => {
                return (Pattern::verbatim(head.clone(), Vec::new()), Pattern::Any);
            }
            (Some(Choice::Head(head)), _) => head,
            (None, Some(node)) if node.head.is_certain() => &node.head,
            (None, _) => return (Pattern::Any, Pattern::Any),
        };
        if let Head::Class { class, .. } = *head
            && choices.contains_key(&place)
            && hierarchy.get(class).is_none_or(|class| class.kind != ClassKind::Concrete)
            && !unknown.contains(&class)
        {
            unknown.push(class);
        }
        let mut parts: Vec<&Part> = nodes
            .iter()
            .filter(|node| head.implies(&node.head, hierarchy))
            .flat_map(|node| &node.parts)
            .collect();
        parts.sort_by_key(|part| part.index);
        let (mut examples, mut generals) = (Vec::new(), Vec::new());
        for same in parts.chunk_by(|a, b| a.index == b.index) {
            let inside = self.matrix.place_of(place, head, same[0]);
            let patterns = same.iter().map(|part| &part.pattern).collect();
            let (example, general) = self.describe_at(inside, patterns, choices, unknown);
            examples.extend((!example.is_any()).then_some(Part { pattern: example, ..*same[0] }));
            generals.push(Part { pattern: general, ..*same[0] });
        }
        let says_nothing = examples.is_empty() && !choices.contains_key(&place);
        let example = if says_nothing { Pattern::Any } else { Pattern::verbatim(head.clone(), examples) };
        let untested = nodes.first().filter(|_| nodes.iter().all(|node| node.head.is_certain()));
        (example, Pattern::new(untested.map_or(head, |node| &node.head).clone(), generals))
    }
}

/// A value that has none of these heads, which are in order and leave some out.
fn unnamed(arms: &[(&Head, Vec<RowId>)]) -> Option<Choice> {
    let is_free = |head: &Head| arms.binary_search_by(|(taken, _)| taken.key().cmp(&head.key())).is_err();
    let candidate = |n: u32| match arms[0].0 {
        Head::Constructor(Constructor { family, .. }) => {
            Some(Head::Constructor(Constructor { family: family.clone(), index: n }))
        }
        Head::Vector(_) => Some(Head::Vector(n)),
        Head::Constant(like) => Some(Head::Constant(nth_constant(like, n))),
        _ => None,
    };
    let head = (0..=arms.len() as u32).map_while(candidate).find(is_free)?;
    Some(if matches!(head, Head::Constructor(_)) { Choice::Head(head) } else { Choice::Arbitrary(head) })
}

/// Lists the constants of a type without repeats, plain ones first.
fn nth_constant(like: &Constant, n: u32) -> Constant {
    match *like {
        Constant::Int { bits, .. } => {
            Constant::Int { value: i64::from(n) << (64 - bits) >> (64 - bits), bits }
        }
        Constant::Word { bits, .. } => Constant::Word { value: n.into(), bits },
        Constant::IntInf(_) => Constant::IntInf(BigInt::from(n)),
        Constant::Char(_) => Constant::Char(b'a'.wrapping_add(n as u8)),
        Constant::String(_) if n == 0 => Constant::String([].into()),
        Constant::String(_) => Constant::String(n.to_string().as_bytes().into()),
    }
}
