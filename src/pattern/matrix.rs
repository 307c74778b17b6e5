//! Partly matched patterns. A row is what one pattern has still to test; equal rows get equal numbers, so a
//! list of them identifies a state of the match.

use std::fmt;
use std::hash::{Hash, Hasher};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::graph::{Occurrence, PlaceId, Step};
use super::hierarchy::Hierarchy;
use super::term::{Head, Part, Pattern, PatternNode};

/// The patterns need more work than their size allows. Matching is NP-hard, so some limit is needed.
#[derive(Clone, Copy, Debug)]
pub struct TooComplex;

/// The steps allowed for checking any patterns, or for compiling one row, besides those that their size earns.
pub(super) const STEP_LIMIT: usize = 10_000_000;

impl fmt::Display for TooComplex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "beyond the limit of {} million steps on pattern complexity", STEP_LIMIT / 1_000_000)
    }
}

pub(super) type Set<T> = IndexSet<T, FxBuildHasher>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct RowId(u32);

/// A test that a row has still to pass. Nodes are compared by address.
#[derive(Clone, Copy)]
pub(super) struct Pending<'a> {
    pub place: PlaceId,
    pub node: &'a PatternNode,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Row<'a> {
    pub index: u32,
    pub tests: SmallVec<[Pending<'a>; 2]>,
    /// The last of its bindings so far.
    bound: Option<u32>,
}

#[derive(PartialEq, Eq, Hash)]
struct BoundPart {
    variable: u32,
    place: PlaceId,
    previous: Option<u32>,
}

pub(super) struct Matrix<'a> {
    pub hierarchy: &'a Hierarchy,
    pub places: Set<Occurrence>,
    rows: Set<Row<'a>>,
    bindings: Set<BoundPart>,
    pub budget: usize,
}

impl<'a> Matrix<'a> {
    pub fn new(hierarchy: &'a Hierarchy, budget: usize) -> Self {
        Self { hierarchy, places: Set::default(), rows: Set::default(), bindings: Set::default(), budget }
    }

    pub fn spend(&mut self, work: usize) -> Result<(), TooComplex> {
        self.budget = self.budget.checked_sub(work).ok_or(TooComplex)?;
        Ok(())
    }

    pub fn row(&self, id: RowId) -> &Row<'a> {
        &self.rows[id.0 as usize]
    }

    pub fn place(&mut self, place: Occurrence) -> PlaceId {
        PlaceId(self.places.insert_full(place).0 as u32)
    }

    /// Where `part` of the value at `place` is, given that the value has this head.
    pub fn place_of(&mut self, place: PlaceId, head: &Head, part: &Part) -> PlaceId {
        let step = match head {
            Head::Record(labels) => {
                Step::Field { index: part.index, count: labels.len() as u32, form: part.form }
            }
            Head::Constructor(constructor) => Step::Argument(constructor.info().layout.clone()),
            Head::Class { .. } => Step::ClassField { index: part.index, rep: part.rep },
            Head::Ref => Step::Contents,
            Head::Exception(tag) => Step::Payload(*tag),
            Head::Vector(_) => Step::Element(part.index),
            Head::Constant(_) | Head::Or | Head::Bind(_) => return place,
        };
        self.place(Occurrence::Inside(place, step))
    }

    pub fn bindings(&self, row: RowId) -> Vec<(u32, PlaceId)> {
        let at = |index: Option<u32>| index.map(|index| &self.bindings[index as usize]);
        let chain = std::iter::successors(at(self.row(row).bound), |binding| at(binding.previous));
        let mut bindings: Vec<_> = chain.map(|binding| (binding.variable, binding.place)).collect();
        bindings.sort_unstable();
        bindings
    }

    /// Appends the rows that match when each pattern matches its column.
    pub fn start(
        &mut self,
        index: u32,
        patterns: impl Iterator<Item = (u32, &'a Pattern)>,
        out: &mut Vec<RowId>,
    ) -> Result<(), TooComplex> {
        let mut work: Vec<_> =
            patterns.map(|(column, pattern)| (self.place(Occurrence::Column(column)), pattern)).collect();
        work.reverse();
        self.extend(Row { index, tests: SmallVec::new(), bound: None }, work, out)
    }

    /// Appends what is left of a row once its tests at `place` have passed.
    pub fn pass(&mut self, row: RowId, place: PlaceId, out: &mut Vec<RowId>) -> Result<(), TooComplex> {
        let mut row = self.row(row).clone();
        let mut work = Vec::new();
        for test in row.tests.iter().filter(|test| test.place == place) {
            self.push_parts(place, test.node, &mut work);
        }
        row.tests.retain(|test| test.place != place);
        self.extend(row, work, out)
    }

    /// Appends the row, or one for each alternative if it has an or-pattern at `place`.
    pub fn unfold(&mut self, id: RowId, place: PlaceId, out: &mut Vec<RowId>) -> Result<(), TooComplex> {
        let is_choice = |test: &Pending| test.place == place && matches!(test.node.head, Head::Or);
        let Some(at) = self.row(id).tests.iter().position(is_choice) else {
            out.push(id);
            return Ok(());
        };
        let mut row = self.row(id).clone();
        let choice = row.tests.remove(at);
        let mut alternatives = Vec::new();
        for part in &choice.node.parts {
            self.extend(row.clone(), vec![(place, &part.pattern)], &mut alternatives)?;
        }
        alternatives.into_iter().try_for_each(|row| self.unfold(row, place, out))
    }

    fn push_parts(&mut self, place: PlaceId, node: &'a PatternNode, work: &mut Vec<(PlaceId, &'a Pattern)>) {
        for part in node.parts.iter().rev() {
            work.push((self.place_of(place, &node.head, part), &part.pattern));
        }
    }

    /// Looks through everything that needs no test. All rows do so at the same moment, which is why no place is
    /// ever tested twice on one path.
    fn extend(
        &mut self,
        mut row: Row<'a>,
        mut work: Vec<(PlaceId, &'a Pattern)>,
        out: &mut Vec<RowId>,
    ) -> Result<(), TooComplex> {
        self.spend(1 + row.tests.len() + work.len())?;
        while let Some((place, pattern)) = work.pop() {
            let Some(node) = pattern.node() else { continue };
            self.spend(1)?;
            match node.head {
                _ if starts_with_test(pattern) => row.tests.push(Pending { place, node }),
                Head::Or => {
                    return node.parts.iter().try_for_each(|part| {
                        let work = work.iter().copied().chain([(place, &part.pattern)]).collect();
                        self.extend(row.clone(), work, out)
                    });
                }
                Head::Bind(variable) => {
                    let binding = BoundPart { variable, place, previous: row.bound };
                    row.bound = Some(self.bindings.insert_full(binding).0 as u32);
                    self.push_parts(place, node, &mut work);
                }
                _ => self.push_parts(place, node, &mut work),
            }
        }
        out.push(RowId(self.rows.insert_full(row).0 as u32));
        Ok(())
    }
}

/// Whether nothing more can be done with the pattern until its own place is tested. The declared class counts
/// as a test, since its fields must wait for those of its subclasses.
fn starts_with_test(pattern: &Pattern) -> bool {
    pattern.node().is_some_and(|node| match node.head {
        Head::Or => node.parts.iter().all(|part| starts_with_test(without_bindings(&part.pattern))),
        Head::Bind(_) => false,
        Head::Class { .. } => true,
        _ => !node.head.is_certain(),
    })
}

fn without_bindings(mut pattern: &Pattern) -> &Pattern {
    while let Some(PatternNode { head: Head::Bind(_), .. }) = pattern.node() {
        pattern = pattern.part(0);
    }
    pattern
}

/// The number of nodes in some patterns, to which the budget for matching them is proportional.
pub(super) fn size<'a>(patterns: impl IntoIterator<Item = &'a Pattern>) -> usize {
    let mut size = 0;
    for pattern in patterns {
        size += 1;
        pattern.walk(&mut |_| size += 1);
    }
    size
}

impl PartialEq for Pending<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.place == other.place && std::ptr::eq(self.node, other.node)
    }
}

impl Eq for Pending<'_> {}

impl Hash for Pending<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.place, std::ptr::from_ref(self.node)).hash(state);
    }
}
