//! An index of a function's cases, which finds those that overlap a pattern without trying each.

use std::collections::BTreeMap;
use std::iter::successors;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::hierarchy::Hierarchy;
use super::term::{Head, HeadKey, Pattern};

/// With this few cases, trying each is faster than splitting them further.
const BUCKET: usize = 8;

pub struct Overlaps<'a> {
    hierarchy: &'a Hierarchy,
    patterns: Vec<&'a Pattern>,
    /// A number for each position: from that of its parent, and the index of the part. The argument is 0.
    positions: FxHashMap<(u32, u32), u32>,
    tests: Vec<Tests<'a>>,
    names_interfaces: bool,
    root: Tree<'a>,
}

/// Each case is in exactly one bucket.
enum Tree<'a> {
    Bucket(Vec<usize>),
    Fork {
        position: u32,
        heads: BTreeMap<HeadKey<'a>, Tree<'a>>,
        /// In preorder.
        classes: Vec<ClassBranch<'a>>,
        untested: Box<Tree<'a>>,
    },
}

struct ClassBranch<'a> {
    numbers: Range<u32>,
    /// The branch of the nearest superclass that has one.
    enclosing: Option<usize>,
    tree: Tree<'a>,
}

/// What a pattern asks of each position that it tests.
type Tests<'a> = Vec<(u32, &'a Head)>;
type Query<'a> = FxHashMap<u32, &'a Head>;

impl<'a> Overlaps<'a> {
    pub fn new(patterns: Vec<&'a Pattern>, hierarchy: &'a Hierarchy) -> Self {
        let mut index = Self {
            hierarchy,
            patterns,
            positions: FxHashMap::default(),
            tests: Vec::new(),
            names_interfaces: false,
            root: Tree::Bucket(Vec::new()),
        };
        for at in 0..index.patterns.len() {
            let mut tests = Vec::new();
            index.flatten(index.patterns[at], 0, &mut tests);
            index.tests.push(tests);
        }
        index.root = index.build(index.tests.iter().cloned().enumerate().collect());
        index
    }

    /// Whether one position plainly orders any two patterns that overlap: each has a head of its own there, and
    /// overrides the one with the nearest head above. That spares a deep hierarchy a look at every pair.
    pub fn are_nested(&self) -> bool {
        let Tree::Fork { heads, classes, untested, .. } = &self.root else { return false };
        let overrides = |tree: &Tree, above: &Tree| match (tree, above) {
            (Tree::Bucket(cases), Tree::Bucket(others)) => match (&cases[..], &others[..]) {
                ([_], []) => true,
                (&[case], &[other]) => self.overrides(case, other),
                _ => false,
            },
            _ => false,
        };
        let enclosing = |branch: &ClassBranch| branch.enclosing.map_or(&**untested, |at| &classes[at].tree);
        heads.values().all(|tree| overrides(tree, untested))
            && classes.iter().all(|branch| overrides(&branch.tree, enclosing(branch)))
    }

    /// The other patterns that overlap this one, in order.
    pub fn of(&self, at: usize) -> Vec<usize> {
        let pattern = self.patterns[at];
        let mut found = Vec::new();
        self.search(&self.root, &self.tests_of(at), &mut found);
        found.retain(|&other| other != at && pattern.overlaps(self.patterns[other], self.hierarchy));
        found.sort_unstable();
        found
    }

    /// The most specific of the other patterns that this one is at least as specific as, in order.
    pub fn nearest_above(&self, at: usize) -> Vec<usize> {
        let mut found = Vec::new();
        self.search_above(&self.root, at, &self.tests_of(at), &mut found);
        let mut nearest: Vec<usize> = Vec::new();
        for other in found {
            if !nearest.iter().any(|&known| self.overrides(known, other)) {
                nearest.retain(|&known| !self.overrides(other, known));
                nearest.push(other);
            }
        }
        nearest.sort_unstable();
        nearest
    }

    fn overrides(&self, a: usize, b: usize) -> bool {
        a != b && self.patterns[a].is_at_least_as_specific(self.patterns[b], self.hierarchy)
    }

    /// An interface rules out no class, so it is no use in the index.
    fn is_interface(&self, head: &Head) -> bool {
        matches!(head, Head::Class { class, .. } if self.hierarchy.is_interface(*class))
    }

    fn flatten(&mut self, pattern: &'a Pattern, position: u32, tests: &mut Tests<'a>) {
        let Some(node) = pattern.node() else { return };
        if self.is_interface(&node.head) {
            self.names_interfaces = true;
        } else if !node.head.is_certain() {
            tests.push((position, &node.head));
        }
        for part in &node.parts {
            let fresh = self.positions.len() as u32 + 1;
            let inside = *self.positions.entry((position, part.index)).or_insert(fresh);
            self.flatten(&part.pattern, inside, tests);
        }
    }

    fn tests_of(&self, at: usize) -> Query<'a> {
        self.tests[at].iter().copied().collect()
    }

    fn numbers(&self, head: &Head) -> Option<Range<u32>> {
        if let Head::Class { class, .. } = head { self.hierarchy.numbers(*class) } else { None }
    }

    fn build(&self, cases: Vec<(usize, Tests<'a>)>) -> Tree<'a> {
        let mut counts: BTreeMap<u32, usize> = BTreeMap::new();
        if cases.len() > BUCKET {
            cases
                .iter()
                .flat_map(|(_, tests)| tests)
                .for_each(|&(position, _)| *counts.entry(position).or_default() += 1);
        }
        let Some((position, _)) = counts.into_iter().rev().max_by_key(|&(_, count)| count) else {
            return Tree::Bucket(cases.into_iter().map(|(at, _)| at).collect());
        };
        let mut by_head: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let mut by_class: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let mut untested = Vec::new();
        for (at, mut tests) in cases {
            let head =
                tests.iter().position(|test| test.0 == position).map(|found| tests.swap_remove(found).1);
            let group = match head.map(|head| (head, self.numbers(head))) {
                Some((_, Some(numbers))) => by_class.entry((numbers.start, numbers.end)).or_default(),
                Some((head, None)) => by_head.entry(head.key()).or_default(),
                None => &mut untested,
            };
            group.push((at, tests));
        }
        let mut classes: Vec<ClassBranch> = Vec::new();
        for ((start, end), cases) in by_class {
            let enclosing = nearest_around(&classes, start);
            classes.push(ClassBranch { numbers: start..end, enclosing, tree: self.build(cases) });
        }
        let heads = by_head.into_iter().map(|(key, cases)| (key, self.build(cases))).collect();
        Tree::Fork { position, heads, classes, untested: Box::new(self.build(untested)) }
    }

    /// Finds the patterns that `at` overrides, but may skip those that another of them overrides too.
    fn search_above(&self, tree: &Tree<'a>, at: usize, tests: &Query<'a>, found: &mut Vec<usize>) {
        let (position, heads, classes, untested) = match tree {
            Tree::Bucket(cases) => {
                return found.extend(cases.iter().filter(|&&other| self.overrides(at, other)));
            }
            Tree::Fork { position, heads, classes, untested } => (*position, heads, classes, untested),
        };
        self.search_above(untested, at, tests, found);
        let Some(head) = tests.get(&position) else { return };
        let Some(numbers) = self.numbers(head) else {
            return heads
                .get(&head.key())
                .into_iter()
                .for_each(|tree| self.search_above(tree, at, tests, found));
        };
        // A pattern that differs from this one only in its class here overrides all those of further superclasses.
        let differs_only_here = |&other: &usize| {
            let theirs = &self.tests[other];
            theirs.len() == tests.len()
                && theirs.iter().all(|(at, head)| *at == position || tests.get(at) == Some(head))
        };
        let before = &classes[..classes.partition_point(|branch| branch.numbers.start <= numbers.start)];
        for branch in successors(nearest_around(before, numbers.start), |&branch| before[branch].enclosing) {
            let known = found.len();
            self.search_above(&before[branch].tree, at, tests, found);
            if !self.names_interfaces && found[known..].iter().any(differs_only_here) {
                break;
            }
        }
    }

    fn search(&self, tree: &Tree<'a>, tests: &Query<'a>, found: &mut Vec<usize>) {
        let (position, heads, classes, untested) = match tree {
            Tree::Bucket(cases) => return found.extend(cases),
            Tree::Fork { position, heads, classes, untested } => (position, heads, classes, untested),
        };
        let mut visit = |tree| self.search(tree, tests, found);
        visit(untested);
        match tests.get(position).map(|head| (head, self.numbers(head))) {
            None => heads.values().chain(classes.iter().map(|branch| &branch.tree)).for_each(visit),
            Some((head, None)) => heads.get(&head.key()).into_iter().for_each(visit),
            Some((_, Some(numbers))) => {
                let (before, after) =
                    classes.split_at(classes.partition_point(|it| it.numbers.start < numbers.start));
                let above = successors(nearest_around(before, numbers.start), |&at| before[at].enclosing);
                let below = after.iter().take_while(|branch| branch.numbers.start < numbers.end);
                above.map(|at| &before[at]).chain(below).for_each(|branch| visit(&branch.tree));
            }
        }
    }
}

/// The innermost of the branches, which all start before `number`, that holds it.
fn nearest_around(branches: &[ClassBranch], number: u32) -> Option<usize> {
    successors(branches.len().checked_sub(1), |&at| branches[at].enclosing)
        .find(|&at| number < branches[at].numbers.end)
}
