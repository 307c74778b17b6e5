//! Takes work out of the loops that make no call. It runs on closed functions, after their offers have been made.

mod cells;
mod counted;
mod guard;
mod hoist;
mod shape;
mod twin;

use rustc_hash::FxHashMap;

use super::names::{Supply, atoms, resolve};
use crate::ir::{Atom, Block, End, Function, Join, Label, Rep};
use shape::Nest;

/// Moves what every trip of a loop would compute alike to before the loop, and keeps what a `ref` holds at hand.
pub fn hoist(function: &mut Function) {
    if !function.body.has_loop() {
        return;
    }
    let mut supply = Supply::after(function);
    give_preheaders(&mut function.body, &mut supply, &mut FxHashMap::default());
    let (nest, mut hoister) = (Nest::of(&function.body), hoist::Hoister::new(function));
    let mut replaced = FxHashMap::default();
    for_each_loop(&mut function.body, &mut |block| {
        let Some(trip) = nest.trip(block) else { return };
        let (invariants, cells) = hoister.choose(&nest, &trip, &replaced);
        hoist::lift(&nest, block, invariants);
        cells.into_iter().for_each(|cell| cells::carry(&nest, block, cell, &mut supply, &mut replaced));
    });
    if !replaced.is_empty() {
        function.body.map_operands(&mut |mut atom| {
            while atom.var().is_some_and(|var| replaced.contains_key(&var)) {
                atom = resolve(&replaced, atom);
            }
            atom
        });
    }
}

/// Puts before a counted loop a twin of it that has no checks on its counters, for when none of them can fail.
pub fn twin(function: &mut Function) {
    if !function.body.has_loop() {
        return;
    }
    let (nest, mut supply) = (Nest::of(&function.body), Supply::after(function));
    let mut entries = FxHashMap::default();
    function.body.walk_local(&mut |block| {
        if let Some(trip) = nest.trip(block).filter(|trip| !trip.has_loop) {
            entries.extend(twin::entry(&nest, &trip, &mut supply).map(|entry| (trip.join.label, entry)));
        }
    });
    for_each_loop(&mut function.body, &mut |block| {
        if let End::Join { join, body } = &mut block.end
            && let Some(entry) = entries.remove(&join.label)
        {
            **body = entry;
        }
    });
}

/// Visits each block that declares a loop, inner ones first.
fn for_each_loop(block: &mut Block, visit: &mut impl FnMut(&mut Block)) {
    block.end.for_each_block_mut(&mut |inner| for_each_loop(inner, visit));
    if matches!(&block.end, End::Join { join, .. } if join.is_loop) {
        visit(block);
    }
}

/// Makes every loop's declaration be followed at once by the only jump into it from outside.
fn give_preheaders(block: &mut Block, supply: &mut Supply, renamed: &mut FxHashMap<Label, Label>) {
    match &mut block.end {
        End::Jump(label, _) | End::Try { handler: label, .. } => {
            *label = *renamed.get(label).unwrap_or(label)
        }
        End::Join { join, body } if join.is_loop && !is_entry(body, join.label) => {
            give_preheaders(body, supply, renamed);
            let (label, params) = (supply.label(), supply.like(&join.params));
            renamed.insert(join.label, label);
            give_preheaders(&mut join.body, supply, renamed);
            let entry = Box::new(Block::of(End::Jump(label, atoms(&params))));
            let params = std::mem::replace(&mut join.params, params);
            let inner = Box::new(Join { label, is_loop: true, params, body: std::mem::take(&mut join.body) });
            (join.is_loop, join.body) = (false, Block::of(End::Join { join: inner, body: entry }));
            return;
        }
        _ => {}
    }
    block.end.for_each_block_mut(&mut |inner| give_preheaders(inner, supply, renamed));
}

fn is_entry(block: &Block, label: Label) -> bool {
    block.stmts.is_empty() && matches!(block.end, End::Jump(target, _) if target == label)
}

/// Whether it is certainly no pointer. An `IntInf.int` may be one, though its small values are added like any other.
fn is_number(atom: Atom) -> bool {
    atom.rep() != Rep::Value || atom.ty().unboxed() == Rep::Tagged
}
