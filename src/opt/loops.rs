//! Turns a function's tail calls to itself into a loop.

use super::names::{Supply, atoms};
use super::unit::Unit;
use crate::ir::{Block, End, Function, Join, Var};

pub fn run(unit: &mut Unit) -> bool {
    let Unit { function, supply, census, .. } = unit;
    let mut changed = false;
    function.body.walk_mut(&mut |block| {
        for (var, function) in block.functions_mut() {
            changed |= census.vars[*var].is_recursive && make_loop(*var, function, supply);
        }
    });
    changed
}

fn make_loop(own: Var, function: &mut Function, supply: &mut Supply) -> bool {
    let (arity, mut label) = (function.params.len(), None);
    function.body.walk_local_mut(&mut |block| {
        if let End::TailCall(call) = &mut block.end
            && call.function() == Some(own.into())
            && call.args.len() == arity
        {
            block.end =
                End::Jump(*label.get_or_insert_with(|| supply.label()), std::mem::take(&mut call.args));
        }
    });
    let Some(label) = label else { return false };
    let outer = supply.like(&function.params);
    let entry = Box::new(Block::of(End::Jump(label, atoms(&outer))));
    let params = std::mem::replace(&mut function.params, outer);
    let join = Box::new(Join { label, is_loop: true, params, body: std::mem::take(&mut function.body) });
    function.body = Block::of(End::Join { join, body: entry });
    true
}
