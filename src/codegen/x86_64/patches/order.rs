//! Spares a function some of its jumps.

use super::graph::{Outlet, Routine, StretchIndex};

/// The most empty stretches in a row to skip. They may form a loop.
const MAX_SKIPPED: usize = 8;
/// The most steps to copy in order to save a jump: on the way round a loop, and elsewhere.
const MAX_LOOP_HEAD: usize = 6;
const MAX_TAIL: usize = 4;

pub fn skip_empty_stretches(routine: &mut Routine) {
    let onward: Vec<StretchIndex> = (routine.stretches.iter().enumerate())
        .map(|(index, stretch)| match stretch.outlet {
            Outlet::Goto(target) if stretch.steps.is_empty() => target,
            _ => index,
        })
        .collect();
    for target in routine.stretches.iter_mut().flat_map(|stretch| stretch.outlet.targets_mut()) {
        *target = (0..MAX_SKIPPED).fold(*target, |target, _| onward[target]);
    }
}

/// Replaces a jump by a copy of the test or the return that it leads to. That puts a loop's test at its bottom.
pub fn copy_short_targets(routine: &mut Routine) {
    let order = routine.layout();
    for (position, &index) in order.iter().enumerate() {
        let stretch = &routine.stretches[index];
        let Outlet::Goto(target) = stretch.outlet else { continue };
        let next = &routine.stretches[target];
        let most = match next.outlet {
            Outlet::Branch(..) if next.rank < stretch.rank => MAX_LOOP_HEAD,
            Outlet::Leave => MAX_TAIL,
            _ => continue,
        };
        let is_jump = order.get(position + 1) != Some(&target);
        if is_jump
            && !stretch.is_cold
            && next.steps.len() <= most
            && !next.steps.iter().any(|step| step.is_call())
        {
            let (steps, outlet) = (next.steps.clone(), next.outlet.clone());
            routine.stretches[index].steps.extend(steps);
            routine.stretches[index].outlet = outlet;
        }
    }
}
