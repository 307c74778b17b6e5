//! Turns a local function into a join point when every use is a tail call from the function that declares it.

use rustc_hash::FxHashMap;

use super::names::{Supply, Table};
use super::prune::Census;
use super::size::{MAX_WEIGHT, SPECIALISABLE};
use super::unit::Unit;
use crate::ir::{Block, Callee, End, Join, Label, Stmt, Var};

pub fn run(unit: &mut Unit) -> bool {
    let mut contifier = Contifier {
        census: &unit.census,
        supply: &mut unit.supply,
        tail_calls: Table::default(),
        labels: FxHashMap::default(),
    };
    contifier.count(&unit.function.body, 0, &mut Table::default());
    contifier.block(&mut unit.function.body, &mut { unit.census.size });
    !contifier.labels.is_empty()
}

struct Contifier<'a> {
    census: &'a Census,
    supply: &'a mut Supply,
    tail_calls: Table<u32>,
    labels: FxHashMap<Var, Label>,
}

impl Contifier<'_> {
    /// `depths` holds how many functions enclose each function's declaration.
    fn count(&mut self, body: &Block, depth: u32, depths: &mut Table<u32>) {
        body.walk_local(&mut |block| {
            block.functions().for_each(|(var, _)| depths[*var] = depth);
            block.functions().for_each(|(_, function)| self.count(&function.body, depth + 1, depths));
            if let End::TailCall(call) = &block.end
                && let Callee::Local(var) = call.callee
                && depths[var] == depth
            {
                self.tail_calls[var] += 1;
            }
        });
    }

    /// `weight` is the size of the enclosing function, with what has become part of it.
    fn block(&mut self, block: &mut Block, weight: &mut u32) {
        // Last first, so that each join point's scope is exactly the rest of the block.
        for position in (0..block.stmts.len()).rev() {
            if let Stmt::Functions(group) = &mut block.stmts[position]
                && let [(var, _)] = group[..]
                && self.tail_calls[var] == self.census.vars[var].uses
                && let size = self.census.vars[var].size
                && (size <= SPECIALISABLE || *weight + size <= 2 * MAX_WEIGHT)
                && let Some((_, function)) = group.pop()
            {
                *weight += size;
                let label = self.supply.label();
                self.labels.insert(var, label);
                let rest =
                    Block { stmts: block.stmts.split_off(position + 1), end: std::mem::take(&mut block.end) };
                block.stmts.pop();
                let join = Join { label, is_loop: false, params: function.params, body: function.body };
                block.end = End::Join { join: Box::new(join), body: Box::new(rest) };
            }
        }
        if let End::TailCall(call) = &mut block.end
            && let Callee::Local(var) = call.callee
            && let Some(&label) = self.labels.get(&var)
        {
            block.end = End::Jump(label, std::mem::take(&mut call.args));
        }
        block
            .functions_mut()
            .for_each(|(var, function)| self.block(&mut function.body, &mut { self.census.vars[*var].size }));
        block.end.for_each_block_mut(&mut |inner| self.block(inner, weight));
    }
}
