//! Lays out the table that a call itself looks in, by the classes of one or two of its arguments.
//!
//! The call multiplies each class number by a factor, adds them, and keeps the bits of a mask. The link step chooses
//! those numbers, so the same code serves a table of one cell, one row or a whole grid.

use super::plan::{DispatchChoice, DispatchPlan, Runs};
use super::table::Allowance;
use crate::layout::Passing;
use crate::pattern::graph::{NodeId, Occurrence, PlaceId, Step};

/// A larger table is left to the dispatcher, which compresses it.
const CELLS: Allowance = Allowance(128, 16);

pub struct CallTable {
    /// One for each of the instances that a call looks at.
    pub factors: Vec<u32>,
    /// Where the choice goes on from. Their number is a power of two.
    pub cells: Vec<NodeId>,
}

impl CallTable {
    pub fn of(plan: &DispatchPlan, root: NodeId, passing: &Passing) -> Self {
        let parameter = |place: PlaceId| match plan.places[place.0 as usize] {
            Occurrence::Column(_) => Some(0),
            Occurrence::Inside(outer, Step::Field { index, .. })
                if passing.params.len() > 1 && plan.places[outer.0 as usize] == Occurrence::Column(0) =>
            {
                Some(index as u8)
            }
            Occurrence::Inside(..) => None,
        };
        // The choice, if a call can make it, and which of the instances it is about.
        let by_instance = |id: NodeId| -> Option<(usize, &Runs)> {
            let DispatchChoice::Class(runs) = plan.choice(id) else { return None };
            let parameter = parameter(runs.place)?;
            Some((passing.instances.iter().position(|&it| it == parameter)?, runs))
        };

        let (mut numbers, mut runs) = ([None, None], 0);
        let mut is_reached = vec![false; plan.ids().len()];
        is_reached[root.0 as usize] = true;
        for id in plan.ids().rev() {
            let Some((axis, choice)) = by_instance(id).filter(|_| is_reached[id.0 as usize]) else {
                continue;
            };
            let (start, end) = numbers[axis].unwrap_or((choice.start, choice.end()));
            numbers[axis] = Some((start.min(choice.start), end.max(choice.end())));
            runs += choice.runs.len();
            choice.runs.iter().for_each(|&(_, next)| is_reached[next.0 as usize] = true);
        }
        let [rows, columns] = numbers.map(|range| range.map_or(0..1, |(start, end)| start..end));
        let size = rows.len() * columns.len();
        if !CELLS.admits(size, runs) {
            return Self { factors: vec![0; passing.instances.len()], cells: vec![root] };
        }

        // Consecutive sums differ in their low bits, so none needs its first number subtracted.
        let factors = [columns.len() as u32 * u32::from(rows.len() > 1), u32::from(columns.len() > 1)];
        let mut cells = vec![None; size.next_power_of_two()];
        for pair in rows.flat_map(|row| columns.clone().map(move |column| [row, column])) {
            let mut id = root;
            while let Some((axis, choice)) = by_instance(id) {
                id = choice.lookup(pair[axis]);
            }
            let sum = pair[0] as usize * factors[0] as usize + pair[1] as usize * factors[1] as usize;
            let mask = cells.len() - 1;
            cells[sum & mask] = Some(id);
        }
        let filler = cells.iter().flatten().next().copied().unwrap_or(root);
        Self {
            factors: factors[..passing.instances.len()].to_vec(),
            cells: cells.into_iter().map(|cell| cell.unwrap_or(filler)).collect(),
        }
    }
}
