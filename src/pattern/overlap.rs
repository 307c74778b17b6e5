//! An index of a function's cases, which finds those that overlap a pattern without trying each.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::hierarchy::Hierarchy;
use super::term::{Head, Key, Pattern};

/// With this few cases, trying each is faster than splitting them further.
const BUCKET: usize = 8;

pub struct Overlaps<'a> {
    hierarchy: &'a Hierarchy,
    patterns: Vec<&'a Pattern>,
    /// A number for each position: from that of its parent, and the index of the part. The argument is 0.
    positions: FxHashMap<(u32, u32), u32>,
    nested: bool,
    root: Tree<'a>,
}

/// Each case is in exactly one bucket.
enum Tree<'a> {
    Bucket(Vec<usize>),
    Fork {
        position: u32,
        heads: BTreeMap<Key<'a>, Tree<'a>>,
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

impl<'a> Overlaps<'a> {
    pub fn new(patterns: Vec<&'a Pattern>, hierarchy: &'a Hierarchy) -> Self {
        let mut index = Self {
            hierarchy,
            patterns,
            positions: FxHashMap::default(),
            nested: true,
            root: Tree::Bucket(Vec::new()),
        };
        let mut cases = Vec::with_capacity(index.patterns.len());
        let mut only_position = None;
        for at in 0..index.patterns.len() {
            let mut tests = Vec::new();
            index.flatten(index.patterns[at], 0, &mut tests);
            index.nested &=
                tests.iter().all(|&(position, _)| position == *only_position.get_or_insert(position));
            cases.push((at, tests));
        }
        index.root = index.build(cases);
        index
    }

    /// Whether any two of the patterns that overlap are plainly ordered, as when all test the same one position.
    pub fn are_nested(&self) -> bool {
        self.nested
    }

    /// The other patterns that overlap this one, in order.
    pub fn of(&self, at: usize) -> Vec<usize> {
        let pattern = self.patterns[at];
        let mut tests = FxHashMap::default();
        self.tests_of(pattern, 0, &mut tests);
        let mut found = Vec::new();
        self.search(&self.root, &tests, &mut found);
        found.retain(|&other| other != at && pattern.overlaps(self.patterns[other], self.hierarchy));
        found.sort_unstable();
        found
    }

    /// An interface rules out no class, so it is no use in the index.
    fn is_interface(&self, head: &Head) -> bool {
        matches!(head, Head::Class { class, .. } if self.hierarchy.is_interface(*class))
    }

    fn flatten(&mut self, pattern: &'a Pattern, position: u32, tests: &mut Tests<'a>) {
        let Some(node) = pattern.node() else { return };
        if self.is_interface(&node.head) {
            self.nested = false;
        } else if !node.head.is_certain() {
            tests.push((position, &node.head));
        }
        for part in &node.parts {
            let fresh = self.positions.len() as u32 + 1;
            let inside = *self.positions.entry((position, part.index)).or_insert(fresh);
            self.flatten(&part.pattern, inside, tests);
        }
    }

    fn tests_of(&self, pattern: &'a Pattern, position: u32, tests: &mut FxHashMap<u32, &'a Head>) {
        let Some(node) = pattern.node() else { return };
        if !self.is_interface(&node.head) && !node.head.is_certain() {
            tests.insert(position, &node.head);
        }
        for part in &node.parts {
            self.tests_of(&part.pattern, self.positions[&(position, part.index)], tests);
        }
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

    fn search(&self, tree: &Tree<'a>, tests: &FxHashMap<u32, &'a Head>, found: &mut Vec<usize>) {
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
                let above =
                    std::iter::successors(nearest_around(before, numbers.start), |&at| before[at].enclosing);
                let below = after.iter().take_while(|branch| branch.numbers.start < numbers.end);
                above.map(|at| &before[at]).chain(below).for_each(|branch| visit(&branch.tree));
            }
        }
    }
}

/// The innermost of the branches, which all start before `number`, that holds it.
fn nearest_around(branches: &[ClassBranch], number: u32) -> Option<usize> {
    std::iter::successors(branches.len().checked_sub(1), |&at| branches[at].enclosing)
        .find(|&at| number < branches[at].numbers.end)
}
