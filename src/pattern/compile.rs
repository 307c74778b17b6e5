//! Builds the decision graph that finds the first row to match.

use rustc_hash::FxHashMap;

use super::graph::{Decision, Graph, NodeId, PlaceId, Test};
use super::hierarchy::{Hierarchy, World};
use super::matrix::{self, Matrix, RowId, STEP_LIMIT, Set, TooComplex};
use super::split::{ClassRegion, Exceptions, SplitKind};
use super::term::{Head, Pattern};

/// The work allowed for each node of the patterns, and besides that, before the rows are tried in two halves.
const WORK_PER_NODE: usize = 200;
const SPARE_WORK: usize = 20_000;
/// The arms allowed for each node of the patterns, and besides that. They bound the size of the code.
const ARMS_PER_NODE: usize = 8;
const SPARE_ARMS: usize = 500;

/// A graph that tests each place at most once on any path, if that is small enough; otherwise a chain of such
/// graphs, each for some of the rows. Only one row that is too complex on its own is refused.
///
/// In a closed world classes are tested by number. Such a switch begins and ends with an arm that fails, for the
/// numbers that cannot occur.
pub fn first_match(rows: &[Vec<Pattern>], hierarchy: &Hierarchy) -> Result<Graph, TooComplex> {
    let mut compiler = Compiler {
        matrix: Matrix::new(hierarchy, 0),
        nodes: Set::from_iter([Decision::Fail]),
        known: FxHashMap::default(),
        otherwise: FAIL,
        arms_left: 0,
    };
    let root = compiler.chain(rows, 0, FAIL)?;
    let nodes: Vec<_> = compiler.nodes.into_iter().collect();
    Ok(Graph::reachable(compiler.matrix.places.into_iter().collect(), root, |id| {
        nodes[id.0 as usize].clone()
    }))
}

const FAIL: NodeId = NodeId(0);

struct Compiler<'a> {
    matrix: Matrix<'a>,
    nodes: Set<Decision>,
    known: FxHashMap<Vec<RowId>, NodeId>,
    /// Where to go when none of the rows at hand matches.
    otherwise: NodeId,
    arms_left: usize,
}

impl<'a> Compiler<'a> {
    fn chain(
        &mut self,
        rows: &'a [Vec<Pattern>],
        first: u32,
        otherwise: NodeId,
    ) -> Result<NodeId, TooComplex> {
        let size = matrix::size(rows.iter().flatten());
        // One row cannot be halved, so it may take much more.
        let (work, arms) =
            if rows.len() > 1 { (SPARE_WORK, SPARE_ARMS) } else { (STEP_LIMIT, STEP_LIMIT / WORK_PER_NODE) };
        self.matrix.budget = work + WORK_PER_NODE * size;
        self.arms_left = arms + ARMS_PER_NODE * size;
        self.otherwise = otherwise;
        self.known.clear();
        match self.together(rows, first) {
            Err(TooComplex) if rows.len() > 1 => {
                let (earlier, later) = rows.split_at(rows.len() / 2);
                let later = self.chain(later, first + earlier.len() as u32, otherwise)?;
                self.chain(earlier, first, later)
            }
            result => result,
        }
    }

    fn together(&mut self, rows: &'a [Vec<Pattern>], first: u32) -> Result<NodeId, TooComplex> {
        let mut start = Vec::new();
        for (index, row) in (first..).zip(rows) {
            self.matrix.start(index, (0..).zip(row), &mut start)?;
        }
        self.decide(start)
    }

    fn add(&mut self, node: Decision) -> NodeId {
        NodeId(self.nodes.insert_full(node).0 as u32)
    }

    fn decide(&mut self, rows: Vec<RowId>) -> Result<NodeId, TooComplex> {
        let Some(&first) = rows.first() else { return Ok(self.otherwise) };
        if self.matrix.row(first).tests.is_empty() {
            let leaf =
                Decision::Leaf { row: self.matrix.row(first).index, bindings: self.matrix.bindings(first) };
            return Ok(self.add(leaf));
        }
        if let Some(&node) = self.known.get(&rows) {
            return Ok(node);
        }
        let split = self.matrix.split(&rows, Exceptions::MayAlias)?;
        let node = match split.kind {
            SplitKind::Heads { arms, others } => self.by_head(split.place, arms, others)?,
            SplitKind::Classes { regions, .. } => match self.matrix.hierarchy.world() {
                World::Open => self.by_class(split.place, regions)?,
                World::Closed => self.by_number(split.place, regions)?,
            },
        };
        self.known.insert(rows, node);
        Ok(node)
    }

    fn by_head(
        &mut self,
        place: PlaceId,
        heads: Vec<(&Head, Vec<RowId>)>,
        others: Option<Vec<RowId>>,
    ) -> Result<NodeId, TooComplex> {
        let mut arms = Vec::with_capacity(heads.len());
        for (head, rows) in heads {
            let test = match head {
                Head::Constructor(constructor) => Test::Constructor(constructor.clone()),
                Head::Constant(constant) => Test::Constant(constant.clone()),
                Head::Vector(length) => Test::Length(*length),
                Head::Exception(tag) => Test::Exception(*tag),
                _ => unreachable!("{head:?} tests nothing"),
            };
            arms.push((test, self.decide(rows)?));
        }
        let default = others.map(|rows| self.decide(rows)).transpose()?;
        arms.retain(|&(_, node)| Some(node) != default);
        self.switch(place, arms, default)
    }

    fn by_class(&mut self, place: PlaceId, regions: Vec<ClassRegion>) -> Result<NodeId, TooComplex> {
        let mut arms = Vec::with_capacity(regions.len());
        for region in regions {
            arms.push((Test::Instance(region.class), self.decide(region.rows)?));
        }
        let default = arms.last().map_or(self.otherwise, |&(_, node)| node);
        while arms.pop_if(|(_, node)| *node == default).is_some() {}
        self.switch(place, arms, Some(default))
    }

    fn by_number(&mut self, place: PlaceId, regions: Vec<ClassRegion>) -> Result<NodeId, TooComplex> {
        let mut ranges = Vec::new();
        for region in regions {
            let node = self.decide(region.rows)?;
            ranges.extend(region.numbers.into_iter().map(|numbers| (numbers, node)));
        }
        ranges.sort_by_key(|(numbers, _)| numbers.start);
        let Some((lowest, _)) = ranges.first() else { return Ok(FAIL) };
        let mut arms = vec![(Test::NumberBelow(lowest.start), FAIL)];
        arms.extend(ranges.into_iter().map(|(numbers, node)| (Test::NumberBelow(numbers.end), node)));
        self.switch(place, arms, Some(FAIL))
    }

    fn switch(
        &mut self,
        place: PlaceId,
        arms: Vec<(Test, NodeId)>,
        default: Option<NodeId>,
    ) -> Result<NodeId, TooComplex> {
        self.arms_left = self.arms_left.checked_sub(arms.len()).ok_or(TooComplex)?;
        let switch = Decision::Switch { place, arms, default };
        Ok(switch.only_successor().unwrap_or_else(|| self.add(switch)))
    }
}
