//! The one step of matching: look at a place, and sort the rows by what may be found there.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::graph::PlaceId;

use super::identity::ClassId;
use super::matrix::{Matrix, RowId, TooComplex};
use super::term::{Constant, Head, HeadKey};

/// How to treat exception constructors with different names.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Exceptions {
    /// They may be the same at run time, so they are tried one at a time.
    MayAlias,
    Distinct,
}

/// Each list of rows stops at the first that is sure to match.
pub(super) struct Split<'a> {
    pub place: PlaceId,
    pub kind: SplitKind<'a>,
}

pub(super) enum SplitKind<'a> {
    /// The heads in order, and the rows for any other value, if there is any other.
    Heads { arms: Vec<(&'a Head, Vec<RowId>)>, others: Option<Vec<RowId>> },
    /// Subclasses first. Regions with no instances are left out.
    Classes { within: ClassId, regions: Vec<ClassRegion> },
}

/// The instances of a class that are not instances of any subclass that some row names.
pub(super) struct ClassRegion {
    pub class: ClassId,
    /// The nearest known class of one of them.
    pub example: ClassId,
    /// Ranges that hold their numbers, and no number of another region's instance.
    pub numbers: Vec<Range<u32>>,
    pub rows: Vec<RowId>,
}

/// The rows that match a value, as the value changes.
struct Sweep {
    /// For each row, how many of its tests at the place fail.
    failing: Vec<u32>,
    live: BTreeSet<usize>,
    /// What each row becomes when they pass: a range of `passed`.
    outcomes: Vec<Range<usize>>,
    passed: Vec<RowId>,
}

/// A named class that the sweep is inside.
struct Enclosing {
    class: ClassId,
    /// What is still to be visited of its numbers.
    rest: Range<u32>,
    gaps: Vec<Range<u32>>,
    rows: Vec<usize>,
}

impl<'a> Matrix<'a> {
    /// Splits on something that the first row tests.
    pub fn split(&mut self, rows: &[RowId], exceptions: Exceptions) -> Result<Split<'a>, TooComplex> {
        let place = self.best_place(rows)?;
        let mut unfolded = Vec::with_capacity(rows.len());
        rows.iter().try_for_each(|&row| self.unfold(row, place, &mut unfolded))?;

        let mut heads: Vec<(usize, &'a Head)> = Vec::new();
        for (at, &row) in unfolded.iter().enumerate() {
            let tests = self.row(row).tests.iter().filter(|test| test.place == place);
            heads.extend(tests.map(|test| (at, &test.node.head)));
        }
        let first = heads[0].1;
        if matches!(first, Head::Exception(_)) && exceptions == Exceptions::MayAlias {
            heads.retain(|&(_, head)| head == first);
        }
        let mut sweep = self.sweep(&unfolded, place, &heads)?;
        let kind = match *first {
            Head::Class { within, .. } => self.by_class(within, &heads, &mut sweep)?,
            _ => self.by_head(&heads, &mut sweep)?,
        };
        Ok(Split { place, kind })
    }

    /// Prefers the place that the most rows test, since the others are copied into every branch.
    fn best_place(&mut self, rows: &[RowId]) -> Result<PlaceId, TooComplex> {
        let work: usize = rows.iter().map(|&row| 1 + self.row(row).tests.len()).sum();
        self.spend(work)?;
        let candidates = &self.row(rows[0]).tests;
        let mut best = candidates[0].place;
        if candidates.len() > 1 {
            let mut counts: FxHashMap<PlaceId, usize> = FxHashMap::default();
            for test in rows.iter().flat_map(|&row| &self.row(row).tests) {
                *counts.entry(test.place).or_default() += 1;
            }
            for test in candidates {
                if counts[&test.place] > counts[&best] {
                    best = test.place;
                }
            }
        }
        Ok(best)
    }

    fn sweep(
        &mut self,
        rows: &[RowId],
        place: PlaceId,
        heads: &[(usize, &Head)],
    ) -> Result<Sweep, TooComplex> {
        let mut failing = vec![0; rows.len()];
        heads.iter().for_each(|&(at, _)| failing[at] += 1);
        let (mut outcomes, mut passed) = (Vec::with_capacity(rows.len()), Vec::with_capacity(rows.len()));
        for (&row, &tests) in rows.iter().zip(&failing) {
            let start = passed.len();
            if tests == 0 {
                passed.push(row);
            } else {
                self.pass(row, place, &mut passed)?;
            }
            outcomes.push(start..passed.len());
        }
        let live = (0..rows.len()).filter(|&at| failing[at] == 0).collect();
        Ok(Sweep { failing, live, outcomes, passed })
    }

    fn live_rows(&mut self, sweep: &Sweep) -> Result<Vec<RowId>, TooComplex> {
        let mut rows = Vec::new();
        for &row in sweep.live.iter().flat_map(|&at| &sweep.passed[sweep.outcomes[at].clone()]) {
            if rows.last() != Some(&row) {
                rows.push(row);
            }
            if self.row(row).tests.is_empty() {
                break;
            }
        }
        self.spend(1 + rows.len())?;
        Ok(rows)
    }

    fn by_head(
        &mut self,
        heads: &[(usize, &'a Head)],
        sweep: &mut Sweep,
    ) -> Result<SplitKind<'a>, TooComplex> {
        let mut groups: BTreeMap<HeadKey, (&'a Head, Vec<usize>)> = BTreeMap::new();
        for &(at, head) in heads {
            groups.entry(head.key()).or_insert((head, Vec::new())).1.push(at);
        }
        let mut arms = Vec::with_capacity(groups.len());
        for (head, rows) in groups.into_values() {
            sweep.enter(&rows);
            arms.push((head, self.live_rows(sweep)?));
            sweep.leave(&rows);
        }
        let complete = alternatives(heads[0].1) == Some(arms.len());
        Ok(SplitKind::Heads { arms, others: if complete { None } else { Some(self.live_rows(sweep)?) } })
    }

    fn by_class(
        &mut self,
        within: ClassId,
        heads: &[(usize, &'a Head)],
        sweep: &mut Sweep,
    ) -> Result<SplitKind<'a>, TooComplex> {
        let hierarchy = self.hierarchy;
        let mut named: BTreeMap<u32, (u32, Vec<usize>)> = BTreeMap::new();
        for &(at, head) in heads {
            let Head::Class { class, .. } = *head else { unreachable!("one place holds one kind of value") };
            if hierarchy.is_below(within, class) {
                sweep.enter(&[at]);
                continue;
            }
            assert!(hierarchy.get(class).is_some(), "a pattern names {}, which is not visible", class.0);
            if !hierarchy.is_interface(within) && !hierarchy.is_below(class, within) {
                continue;
            }
            for numbers in hierarchy.extent(class) {
                self.spend(1)?;
                named.entry(numbers.start).or_insert((numbers.end, Vec::new())).1.push(at);
            }
        }

        let start = hierarchy.extent(within).next().map_or(0, |numbers| numbers.start);
        let end = hierarchy.extent(within).next_back().map_or(0, |numbers| numbers.end);
        let mut stack =
            vec![Enclosing { class: within, rest: start..end, gaps: Vec::new(), rows: Vec::new() }];
        let mut regions = Vec::new();
        for (start, (end, rows)) in named {
            while stack.len() > 1
                && let Some(done) = stack.pop_if(|enclosing| enclosing.rest.end <= start)
            {
                regions.extend(self.region(done, sweep)?);
            }
            if let Some(Enclosing { rest, gaps, .. }) = stack.last_mut() {
                gaps.push(rest.start..start.clamp(rest.start, rest.end));
                rest.start = end.clamp(rest.start, rest.end);
            }
            sweep.enter(&rows);
            stack.push(Enclosing {
                class: hierarchy.numbered(start).id,
                rest: start..end,
                gaps: Vec::new(),
                rows,
            });
        }
        while let Some(done) = stack.pop() {
            regions.extend(self.region(done, sweep)?);
        }
        Ok(SplitKind::Classes { within, regions })
    }

    /// Leaves a class whose named subclasses have all been left.
    fn region(&mut self, done: Enclosing, sweep: &mut Sweep) -> Result<Option<ClassRegion>, TooComplex> {
        let hierarchy = self.hierarchy;
        let Enclosing { class, rest, gaps: mut numbers, rows: named_by } = done;
        numbers.push(rest);
        numbers.retain(|gap| hierarchy.first_inhabited(gap.clone()).is_some());
        let example = if !hierarchy.is_interface(class) {
            numbers
                .first()
                .and_then(|gap| hierarchy.first_inhabited(gap.clone()))
                .map(|at| hierarchy.numbered(at).id)
        } else if hierarchy.has_unknown_subclass(class) {
            Some(class)
        } else {
            // Between the classes that implement an interface lie some that do not.
            let in_gaps = |extent: Range<u32>| {
                let gaps = &numbers[numbers.partition_point(|gap| gap.end <= extent.start)..];
                (gaps.iter().take_while(|gap| gap.start < extent.end)).find_map(|gap| {
                    hierarchy.first_inhabited(gap.start.max(extent.start)..gap.end.min(extent.end))
                })
            };
            hierarchy.extent(class).find_map(in_gaps).map(|at| hierarchy.numbered(at).id)
        };
        let region = match example {
            Some(example) => Some(ClassRegion { class, example, numbers, rows: self.live_rows(sweep)? }),
            None => None,
        };
        sweep.leave(&named_by);
        Ok(region)
    }
}

impl Sweep {
    fn enter(&mut self, rows: &[usize]) {
        for &at in rows {
            self.failing[at] -= 1;
            if self.failing[at] == 0 {
                self.live.insert(at);
            }
        }
    }

    fn leave(&mut self, rows: &[usize]) {
        for &at in rows {
            self.failing[at] += 1;
            self.live.remove(&at);
        }
    }
}

/// How many heads its type has, if a match could list them all.
fn alternatives(head: &Head) -> Option<usize> {
    match head {
        Head::Constructor(constructor) => Some(constructor.family.len()),
        Head::Constant(Constant::Char(_)) => Some(256),
        Head::Constant(Constant::Int { bits, .. } | Constant::Word { bits, .. }) if *bits <= 16 => {
            Some(1 << bits)
        }
        _ => None,
    }
}
