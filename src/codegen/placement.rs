//! Moves each cheap, pure instruction down to its first use, so that its result holds a register for less time and
//! a path that has no use for it does not run it. Cranelift does this only as a part of its optimiser.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{Block, Function, Inst, Layout, Opcode};

/// The uses that have been seen of one instruction's result.
#[derive(Clone, Copy, Default)]
struct Demand {
    /// The first in its own block or, until there is one, in any.
    first: Option<Inst>,
    in_several_blocks: bool,
}

/// Each instruction must have been made after those whose results it uses, and each block of a loop after its head.
pub fn sink_pure_instructions(function: &mut Function, loop_heads: &[Block]) {
    let loops_before = |block: Option<Block>| loop_heads.partition_point(|&head| Some(head) <= block);
    let Function { stencil, .. } = function;
    let (dfg, layout) = (&stencil.dfg, &mut stencil.layout);
    let is_cheap = |inst: Inst| {
        use Opcode::*;
        matches!(dfg.insts[inst].opcode(), Iconst | SymbolValue | Iadd | Isub | Ishl | Uextend | Icmp)
    };
    let mut demands: SecondaryMap<Inst, Demand> = SecondaryMap::with_capacity(dfg.num_insts());
    for inst in (0..dfg.num_insts() as u32).rev().map(Inst::from_u32) {
        if is_cheap(inst) {
            let Demand { first, in_several_blocks } = demands[inst];
            let Some(user) = first else {
                layout.remove_inst(inst);
                continue;
            };
            let (from, to) = (layout.inst_block(inst), layout.inst_block(user));
            let can_reach = from == to || !in_several_blocks && loops_before(from) >= loops_before(to);
            if can_reach && layout.next_inst(inst) != Some(user) {
                layout.remove_inst(inst);
                layout.insert_inst(inst, user);
            }
        }
        for operand in dfg.inst_values(inst) {
            if let Some(source) = dfg.value_def(operand).inst().filter(|&source| is_cheap(source)) {
                demands[source].add(inst, source, layout);
            }
        }
    }
}

impl Demand {
    fn add(&mut self, user: Inst, source: Inst, layout: &Layout) {
        let first = self.first.get_or_insert(user);
        let block = layout.inst_block(user);
        let is_apart = block != layout.inst_block(*first);
        self.in_several_blocks |= is_apart;
        let comes_first =
            if is_apart { block == layout.inst_block(source) } else { layout.pp_cmp(user, *first).is_lt() };
        if comes_first {
            *first = user;
        }
    }
}
