//! Decides which of the slots that a module has finished with it may empty: those that no other code can still read.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::artifact::Object;
use crate::ir::{Contents, Data, SlotUsage, Symbol};

/// The table of each module that asks, as `SlotUsage::table` describes it. The modules start in the order given.
///
/// `whole` is for the code that was merged. It runs both before and after each of them, so it stands at both ends.
pub fn verdicts(program: &[Arc<Object>], whole: Option<&SlotUsage>) -> Vec<Data> {
    let mut usages: Vec<(usize, SlotUsage)> = (program.iter().zip(1..))
        .flat_map(|(object, position)| object.linkage.slot_usages().map(move |usage| (position, usage)))
        .collect();
    let named_later: FxHashSet<Symbol> = whole.iter().flat_map(|usage| usage.named.iter().copied()).collect();
    usages.splice(0..0, whole.map(|usage| (0, usage.clone())));
    let last_named: FxHashMap<Symbol, usize> =
        usages.iter().flat_map(|(position, usage)| usage.named.iter().map(|&it| (it, *position))).collect();
    let mut idle: FxHashSet<Symbol> =
        usages.iter().flat_map(|(_, usage)| usage.idle.iter().copied()).collect();
    for (_, usage) in &usages {
        let is_entered = usage.doors.iter().any(|door| last_named.contains_key(door));
        for slot in usage.lasting.iter().chain(usage.behind_doors.iter().filter(|_| is_entered)) {
            idle.remove(slot);
        }
    }
    let table = |(position, usage): &(usize, SlotUsage)| {
        let is_needed = |slot| {
            !idle.contains(slot)
                || last_named.get(slot).is_some_and(|last| last > position)
                || (*position > 0 && named_later.contains(slot))
        };
        let bytes = usage.finished.iter().map(|slot| is_needed(slot).into()).collect();
        Some(Data { symbol: usage.table?, exported: true, contents: Contents::Bytes(bytes) })
    };
    usages.iter().filter_map(table).collect()
}
