//! Keeps Cranelift from folding, sharing or moving an operation whose result depends on the rounding mode.
//!
//! Cranelift takes such operations for pure. Every variable is stored before a call that may change the mode and
//! loaded after it, which ties an operation on variables to its side of the call. That leaves the operations whose
//! operands Cranelift can trace to constants. Each of those gets one operand through memory.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{
    Function, Inst, InstBuilder, Opcode, StackSlotData, StackSlotKind, Value, ValueDef,
};

use super::{MEMORY, WORD};
use crate::layout::header;

/// After this many steps of a search, an operand counts as a constant.
const PATIENCE: u32 = 256;

fn rounds(opcode: Opcode) -> bool {
    use Opcode::{Fadd, FcvtFromSint, Fdemote, Fdiv, Fmul, Fsub, Sqrt};
    matches!(opcode, Fadd | Fsub | Fmul | Fdiv | Sqrt | FcvtFromSint | Fdemote)
}

pub fn hide_constants(function: &mut Function) {
    let all = function.layout.blocks().flat_map(|block| function.layout.block_insts(block));
    let mut operations: Vec<Inst> = all.filter(|&inst| rounds(function.dfg.insts[inst].opcode())).collect();
    if operations.is_empty() {
        return;
    }
    let graph = ControlFlowGraph::with_function(function);
    operations
        .retain(|&inst| Tracer { function, graph: &graph, patience: PATIENCE }.has_constant_operands(inst));
    let mut area = None;
    for inst in operations {
        let cell = StackSlotData::new(StackSlotKind::ExplicitSlot, header::WORD as u32, 3);
        let area = *area.get_or_insert_with(|| function.create_sized_stack_slot(cell));
        let operand = function.dfg.inst_args(inst)[0];
        let (ty, detour) = (function.dfg.value_type(operand), function.dfg.num_insts() as i32);
        let mut at = FuncCursor::new(function).at_inst(inst);
        at.use_srcloc(inst);
        at.ins().stack_store(WORD, operand, area, 0);
        // By this way to the cell, Cranelift does not see that the load reads what was just stored.
        let base = at.ins().stack_addr(WORD, area, detour);
        function.dfg.inst_args_mut(inst)[0] = at.ins().load(ty, MEMORY, base, -detour);
    }
}

struct Tracer<'a> {
    function: &'a Function,
    graph: &'a ControlFlowGraph,
    patience: u32,
}

impl Tracer<'_> {
    fn gives_up(&mut self) -> bool {
        self.patience = self.patience.saturating_sub(1);
        self.patience == 0
    }

    fn has_constant_operands(&mut self, inst: Inst) -> bool {
        self.function.dfg.inst_args(inst).iter().all(|&operand| self.may_be_constant(operand))
    }

    fn may_be_constant(&mut self, value: Value) -> bool {
        let dfg = &self.function.dfg;
        match dfg.value_def(value) {
            _ if self.gives_up() => true,
            ValueDef::Result(inst, _) => match dfg.insts[inst].opcode() {
                opcode if rounds(opcode) || opcode.is_call() => false,
                opcode if opcode.can_load() => self.may_be_forwarded(inst),
                _ => self.has_constant_operands(inst),
            },
            // A parameter that always gets the same value is replaced by it.
            ValueDef::Param(block, position) => {
                let jumps = self.graph.pred_iter(block).flat_map(|from| {
                    dfg.insts[from.inst].branch_destination(&dfg.jump_tables, &dfg.exception_tables)
                });
                let mut passed = (jumps.filter(|jump| jump.block(&dfg.value_lists) == block))
                    .map(|jump| jump.args(&dfg.value_lists).nth(position).and_then(|arg| arg.as_value()))
                    .filter(|&arg| arg != Some(value));
                let Some(Some(first)) = passed.next() else { return false };
                passed.all(|arg| arg == Some(first)) && self.may_be_constant(first)
            }
            ValueDef::Union(..) => true,
        }
    }

    /// Whether the last store before a load may have put a constant there. It must be the last on every path, so
    /// one path shows it.
    fn may_be_forwarded(&mut self, load: Inst) -> bool {
        let Function { stencil, .. } = self.function;
        let (dfg, layout) = (&stencil.dfg, &stencil.layout);
        let mut inst = load;
        while !self.gives_up() {
            let entering = || self.graph.pred_iter(layout.inst_block(inst)?).map(|from| from.inst).min();
            let Some(before) = layout.prev_inst(inst).or_else(entering) else { return false };
            inst = before;
            let data = dfg.insts[inst];
            if data.opcode().is_call() {
                return false;
            }
            if data.opcode().can_store() {
                let stored = dfg.inst_args(inst)[0];
                return data.load_store_offset() == dfg.insts[load].load_store_offset()
                    && dfg.value_type(stored) == dfg.value_type(dfg.first_result(load))
                    && self.may_be_constant(stored);
            }
        }
        true
    }
}
