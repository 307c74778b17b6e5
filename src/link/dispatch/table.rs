//! Decides which choices by class become tables, and lays those out. A table's size is always in proportion to
//! the number of runs that it stands for.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::plan::{DispatchChoice, DispatchPlan, Runs};
use crate::pattern::graph::{NodeId, Occurrence, PlaceId, Step};

/// Up to this many runs, comparisons beat an indirect jump.
pub const COMPARED_RUNS: usize = 4;
/// The same for two arguments, counting the runs of the first and the most of the second.
const COMPARED_PAIR_RUNS: usize = 6;

/// A bound on a size: so much in any event, and so much for each run.
pub struct Allowance(pub usize, pub usize);

/// The cells of a table that is indexed by class number.
const DIRECT_CELLS: Allowance = Allowance(256, 4);
/// The entries of a map from class numbers to rows or columns.
const MAP_ENTRIES: Allowance = Allowance(1024, 64);
/// The cells of a table for two arguments, before and after equal columns are merged.
const RAW_GRID_CELLS: Allowance = Allowance(16384, 32);
const GRID_CELLS: Allowance = Allowance(1024, 4);

impl Allowance {
    pub fn admits(&self, size: usize, runs: usize) -> bool {
        size <= self.0 + self.1 * runs
    }
}

/// The cell to use is at the sum of what each axis gives.
pub struct DispatchTable {
    pub axes: Vec<Axis>,
    pub cells: Vec<NodeId>,
}

pub struct Axis {
    pub place: PlaceId,
    /// The lowest class number.
    pub start: u32,
    /// What each class gives. With no map, that is its distance from `start`.
    pub map: Option<Vec<u32>>,
}

type Distinct<T> = IndexSet<T, FxBuildHasher>;

impl DispatchTable {
    pub fn of(plan: &DispatchPlan, id: NodeId) -> Option<DispatchTable> {
        let DispatchChoice::Class(first) = plan.choice(id) else { return None };
        let (runs, width) = (first.runs.len(), (first.end() - first.start) as usize);
        if !MAP_ENTRIES.admits(width, runs) {
            return None;
        }
        let rows: Distinct<NodeId> = first.runs.iter().map(|&(_, next)| next).collect();
        if let Some(grid) = grid(plan, first, &rows) {
            Some(grid)
        } else if runs <= COMPARED_RUNS {
            None
        } else if DIRECT_CELLS.admits(width, runs) {
            let cells = (first.start..first.end()).map(|number| first.lookup(number)).collect();
            Some(DispatchTable {
                axes: vec![Axis { place: first.place, start: first.start, map: None }],
                cells,
            })
        } else {
            Some(DispatchTable { axes: vec![row_axis(first, &rows, 1)], cells: rows.into_iter().collect() })
        }
    }
}

fn row_axis(first: &Runs, rows: &Distinct<NodeId>, row_length: usize) -> Axis {
    let row = |number| rows.get_index_of(&first.lookup(number)).unwrap_or_default();
    let map = (first.start..first.end()).map(|number| (row(number) * row_length) as u32).collect();
    Axis { place: first.place, start: first.start, map: Some(map) }
}

/// Whether `place` can be read wherever `other` can, whatever class is at `other`.
fn exists_beside(plan: &DispatchPlan, place: PlaceId, other: PlaceId) -> bool {
    plan.outwards(place).all(|place| match plan.places[place.0 as usize] {
        Occurrence::Column(_) | Occurrence::Inside(_, Step::Field { .. }) => true,
        Occurrence::Inside(outer, _) => plan.outwards(other).skip(1).any(|tested| tested == outer),
    })
}

/// One table for this choice and for those after it that look at a second place.
fn grid(plan: &DispatchPlan, first: &Runs, rows: &Distinct<NodeId>) -> Option<DispatchTable> {
    let by_class = |&row: &NodeId| match plan.choice(row) {
        DispatchChoice::Class(runs) if exists_beside(plan, runs.place, first.place) => Some(runs),
        _ => None,
    };
    let second = rows.iter().filter_map(by_class).max_by_key(|second| second.runs.len())?;
    let across: Vec<_> =
        rows.iter().map(|row| by_class(row).filter(|runs| runs.place == second.place)).collect();
    let mut ends: Vec<u32> = across.iter().flatten().flat_map(|row| &row.runs).map(|&(end, _)| end).collect();
    let runs = first.runs.len() + ends.len();
    ends.sort_unstable();
    ends.dedup();
    let worthwhile =
        first.runs.len() + second.runs.len() > COMPARED_PAIR_RUNS && across.iter().flatten().count() > 1;
    let width = (second.end() - second.start) as usize;
    if !worthwhile
        || !MAP_ENTRIES.admits(width, runs)
        || !RAW_GRID_CELLS.admits(rows.len() * ends.len(), runs)
    {
        return None;
    }

    let mut columns = Distinct::<Vec<NodeId>>::default();
    let cell =
        |end: u32| move |(&row, runs): (_, &Option<&Runs>)| runs.map_or(row, |runs| runs.lookup(end - 1));
    let column_before: Vec<_> = ends
        .iter()
        .map(|&end| columns.insert_full(rows.iter().zip(&across).map(cell(end)).collect()).0 as u32)
        .collect();
    if !GRID_CELLS.admits(rows.len() * columns.len(), runs) {
        return None;
    }
    let map =
        (second.start..second.end()).map(|number| column_before[ends.partition_point(|&end| end <= number)]);
    let column_axis = Axis { place: second.place, start: second.start, map: Some(map.collect()) };
    let cells = (0..rows.len()).flat_map(|row| columns.iter().map(move |column| column[row])).collect();
    Some(DispatchTable { axes: vec![row_axis(first, rows, columns.len()), column_axis], cells })
}
