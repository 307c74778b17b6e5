//! Drops the items of a whole program that nothing leads to, before any time is spent on them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::mentions::{self, Mention};
use crate::ir::{Block, End, Item, Module, ModuleName, Op, Stmt};

/// What makes an item needed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cause {
    Mentioned(Mention),
    /// Something of this module is needed, so it has to start.
    Starts(ModuleName),
}

pub fn run(module: &mut Module) {
    let mut items: FxHashMap<Cause, Vec<usize>> = FxHashMap::default();
    for (position, item) in module.items.iter().enumerate() {
        causes(item, &mut |cause| items.entry(cause).or_default().push(position));
    }
    let values = mentions::of_values(module);

    // The Basis starts only as far as it is used.
    let mut pending: Vec<Cause> = module.members().filter(|it| !it.1).map(|it| Cause::Starts(it.0)).collect();
    pending.extend(
        mentions::entries(module, module.items.iter().flat_map(Item::definitions)).map(Cause::Mentioned),
    );
    let (mut seen, mut is_needed) = (FxHashSet::default(), vec![false; module.items.len()]);
    while let Some(cause) = pending.pop() {
        if !seen.insert(cause) {
            continue;
        }
        if let Cause::Mentioned(mention) = cause {
            pending.push(Cause::Starts(mention.symbol().module));
            pending.extend(values.get(&mention).into_iter().flatten().map(|&it| Cause::Mentioned(it)));
        }
        for &position in items.get(&cause).into_iter().flatten() {
            if !std::mem::replace(&mut is_needed[position], true) {
                for definition in module.items[position].definitions() {
                    mentions::in_code(&definition.function.body, &mut |it, _| {
                        pending.push(Cause::Mentioned(it))
                    });
                }
            }
        }
    }
    let mut is_needed = is_needed.into_iter();
    module.items.retain(|_| is_needed.next() == Some(true));
    module.globals.retain(|global| seen.contains(&Cause::Mentioned(Mention::Slot(global.symbol))));
    module.data.retain(|data| seen.contains(&Cause::Mentioned(Mention::Static(data.symbol))));
}

fn causes(item: &Item, visit: &mut impl FnMut(Cause)) {
    let Item::Init(step) = item else {
        return item.definitions().iter().for_each(|it| visit(Cause::Mentioned(Mention::Static(it.symbol))));
    };
    let mut acts = false;
    step.function.body.walk_local(&mut |block: &Block| {
        acts |= block.calls().next().is_some() || matches!(block.end, End::Raise { .. });
        for stmt in &block.stmts {
            match stmt {
                Stmt::Let { op: Op::SetGlobal(slot), .. } => visit(Cause::Mentioned(Mention::Slot(*slot))),
                Stmt::Let { op, .. } => acts |= op.has_effect(),
                Stmt::Call { .. } | Stmt::Functions(_) => {}
            }
        }
    });
    if acts {
        visit(Cause::Starts(step.symbol.module));
    }
}
