//! Blocks, branches, join points and loops.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{
    self as clif, InstBuilder, InstructionData, JumpTableData, TrapCode, Value, types,
};

use super::liveness::Disturbance;
use super::variables::Values;
use super::{Role, Translator, WORD, type_of};
use crate::codegen::treatment::Treatment;
use crate::ir::{Atom, Block, End, Holder, Join, Label, Op, Rep, Stmt};
use crate::layout::header;

/// With fewer keys than this, comparisons beat a jump table.
const TABLE_KEYS: usize = 6;
/// The most table entries to spend on each key.
const TABLE_SPARSENESS: i128 = 6;

impl Translator<'_> {
    pub(super) fn block(&mut self, block: &Block) {
        self.statements(&block.stmts);
        self.end(block);
    }

    pub(super) fn statements(&mut self, stmts: &[Stmt]) {
        for (position, stmt) in stmts.iter().enumerate() {
            match stmt {
                Stmt::Let { var, op, args, loc } => {
                    self.locate(*loc);
                    let value = match op {
                        Op::Integer(width, op) => self.integer(*width, *op, args[0], args[1]),
                        Op::Compare(..)
                        | Op::CompareReal(_)
                        | Op::Equal
                        | Op::IsTagged
                        | Op::HasTag
                        | Op::IsInstance(_) => {
                            let flag = self.test(op, args);
                            self.tag_for_branching(flag)
                        }
                        Op::IsSpread => self.is_spread(*var, args[0]),
                        Op::Cast => self.value(args[0]),
                        Op::Collate => self.collate(args),
                        Op::Real(op) => self.real(*op, args),
                        Op::Convert(conversion) => self.convert(*conversion, args[0], var.rep),
                        Op::Check(fault) => {
                            let holds = self.condition(args[0]);
                            self.fault(holds, false, *fault);
                            self.value(Atom::UNIT)
                        }
                        Op::CCall(signature) => self.call_c(stmt, signature, args),
                        _ => self.memory(&stmts[position..], *var, op, args),
                    };
                    self.define(*var, value);
                }
                Stmt::Call { results, call } => self.call(stmt, results, call),
                Stmt::Functions(_) => unreachable!("closure conversion leaves no local functions"),
            }
        }
    }

    fn end(&mut self, block: &Block) {
        match &block.end {
            End::Return(values) => {
                let values = self.values(values);
                self.in_role(Role::Exit, |this| this.at.ins().return_(&values));
            }
            End::TailCall(call) => self.tail_call(call),
            End::Jump(label, args) => {
                let arguments = self.values(args);
                self.jump(*label, arguments);
            }
            End::Switch { .. } if self.descend(block) => {}
            End::Switch { on, arms, default } => self.switch(*on, arms, default, tag_count(block)),
            End::Join { join, body } => {
                self.block(body);
                self.join(join);
            }
            End::Try { body, handler } => {
                let outer = self.handler.replace(*handler);
                self.block(body);
                self.handler = outer;
            }
            End::Raise { exception, site } => self.raise(*exception, *site),
            End::Unreachable => self.unreachable(),
        }
    }

    pub(super) fn unreachable(&mut self) {
        self.at.ins().trap(TrapCode::unwrap_user(1));
    }

    pub(super) fn jump(&mut self, label: Label, arguments: Values) {
        if let Some(&start) = self.loops.get(&label) {
            return self.jump_to(start, &arguments);
        }
        let edge = self.edge(arguments);
        self.edges.entry(label).or_default().push(edge);
    }

    fn join(&mut self, join: &Join) {
        let Some(edges) = self.edges.remove(&join.label) else { return };
        let live = self.liveness.at_join(join.label);
        let mut values = self.meet(edges, live);
        if join.is_loop {
            // What a trip may disturb stays in its slot, so that every trip starts from the same state.
            let around = self.liveness.around_loop(join.label);
            if around != Disturbance::None {
                self.spill(live, around >= Disturbance::Calls);
            }
            if around == Disturbance::CallsWithHandler {
                self.handler_record();
            }
            if self.treatment == Treatment::Direct {
                self.pair_trips(join, &mut values);
            }
            let start = self.loop_head();
            self.jump_to(start, &values);
            self.at.goto_bottom(start);
            let dfg = &mut self.at.func.dfg;
            values =
                join.params.iter().map(|param| dfg.append_block_param(start, type_of(param.rep))).collect();
            self.loops.insert(join.label, start);
        }
        for (&param, value) in join.params.iter().zip(values) {
            self.define(param, value);
        }
        self.block(&join.body);
    }

    /// A value that is not zero when the boolean `atom` is true.
    fn condition(&mut self, atom: Atom) -> Value {
        if let Some(flag) = self.narrow_form(atom) {
            return flag;
        }
        let value = self.value(atom);
        self.at.ins().icmp_imm_s(IntCC::NotEqual, value, header::tagged(0))
    }

    fn switch(&mut self, on: Atom, arms: &[(i64, Block)], default: &Block, tags: Option<i64>) {
        if matches!(arms, [arm] if self.choose(on, arm, default)) {
            return;
        }
        let untagged = self.narrow_form(on);
        let value = untagged.unwrap_or_else(|| self.value(on));
        let untagged = untagged.or(self.short_number(value, true).filter(|_| on.rep() != Rep::Bits));
        let value = untagged.unwrap_or(value);
        let is_tagged = untagged.is_none() && on.rep() != Rep::Bits;
        let bodies = || arms.iter().map(|(_, arm)| arm).chain([default]);
        let cold = self.is_cold();
        let blocks: Vec<clif::Block> =
            bodies().map(|body| self.new_block(cold || is_unlikely(body))).collect();
        let otherwise = blocks[arms.len()];
        if on.var().is_some_and(|var| self.likely.contains(&var)) && matches!(arms, [(0, _)]) {
            self.at.func.layout.set_cold(blocks[0]);
        }
        let mut keys: Vec<(i64, clif::Block)> = (arms.iter().zip(&blocks))
            .map(|((key, _), &block)| (if is_tagged { header::tagged(*key) } else { *key }, block))
            .collect();
        keys.sort_unstable();
        let default_stays = self.looping.default_stays(default);
        if self.at.func.dfg.value_type(value) == types::I8 {
            let target =
                |key| keys.iter().find(|(known, _)| *known == key).map_or(otherwise, |(_, block)| *block);
            let next = default_stays.map(|stays| if stays { otherwise } else { blocks[0] });
            self.branch_on(value, target(1), target(0), next);
        } else if default_stays == Some(false) {
            let differs = self.at.ins().icmp_imm_s(IntCC::NotEqual, value, keys[0].0);
            self.at.ins().brif(differs, otherwise, &[], blocks[0], &[]);
        } else if let Some(count) =
            tags.filter(|&count| !is_tagged && i128::from(count) <= TABLE_SPARSENESS * keys.len() as i128)
        {
            self.table(value, count as usize, keys.into_iter(), otherwise);
        } else {
            self.search(value, is_tagged, &keys, otherwise);
        }
        let state = std::mem::take(&mut self.state);
        for (body, block) in bodies().zip(blocks) {
            self.resume(block, state.clone());
            self.block(body);
        }
    }

    /// Branches on a flag, with the code of `next` to follow. Cranelift puts a branch's second block there.
    fn branch_on(&mut self, flag: Value, yes: clif::Block, no: clif::Block, next: Option<clif::Block>) {
        if next != Some(yes) {
            self.at.ins().brif(flag, yes, &[], no, &[]);
            return;
        }
        let dfg = &self.at.func.dfg;
        let opposite = match dfg.value_def(flag).inst().map(|test| dfg.insts[test]) {
            Some(InstructionData::IntCompare { cond, args: [a, b], .. }) => {
                self.at.ins().icmp(cond.complement(), a, b)
            }
            Some(InstructionData::FloatCompare { cond, args: [a, b], .. }) => {
                self.at.ins().fcmp(cond.complement(), a, b)
            }
            _ => self.at.ins().icmp_imm_s(IntCC::Equal, flag, 0),
        };
        self.at.ins().brif(opposite, no, &[], yes, &[]);
    }

    /// Branches to the block of the key that `value` equals. The keys are sorted.
    fn search(&mut self, value: Value, is_tagged: bool, keys: &[(i64, clif::Block)], otherwise: clif::Block) {
        if keys.len() < TABLE_KEYS {
            for &(key, block) in keys {
                let equal = self.at.ins().icmp_imm_s(IntCC::Equal, value, key);
                let next = self.new_block(self.is_cold());
                self.at.ins().brif(equal, block, &[], next, &[]);
                self.at.goto_bottom(next);
            }
            return self.jump_to(otherwise, &[]);
        }
        let (low, shift) = (keys[0].0, u32::from(is_tagged));
        let entries = ((i128::from(keys[keys.len() - 1].0) - i128::from(low)) >> shift) + 1;
        if entries > TABLE_SPARSENESS * keys.len() as i128 {
            let (lower, upper) = keys.split_at(keys.len() / 2);
            let is_lower = self.at.ins().icmp_imm_s(IntCC::SignedLessThan, value, upper[0].0);
            let (below, above) = self.branch(is_lower, false);
            for (block, keys) in [(below, lower), (above, upper)] {
                self.at.goto_bottom(block);
                self.search(value, is_tagged, keys, otherwise);
            }
            return;
        }
        let mut index = if low == 0 { value } else { self.at.ins().iadd_imm_s(value, low.wrapping_neg()) };
        if is_tagged {
            // Rotating puts a pointer, whose difference from a key is odd, far out of range.
            index = self.at.ins().rotr_imm_u(index, 1);
        }
        let in_range = self.at.ins().icmp_imm_s(IntCC::UnsignedLessThan, index, entries as i64);
        let next = self.new_block(self.is_cold());
        self.at.ins().brif(in_range, next, &[], otherwise, &[]);
        self.at.goto_bottom(next);
        self.table(
            index,
            entries as usize,
            keys.iter().map(|&(key, block)| ((key - low) >> shift, block)),
            otherwise,
        );
    }

    /// The index must be below `entries`, since the patches take out the test that Cranelift adds.
    fn table(
        &mut self,
        mut index: Value,
        entries: usize,
        keys: impl Iterator<Item = (i64, clif::Block)>,
        otherwise: clif::Block,
    ) {
        if self.at.func.dfg.value_type(index) == WORD {
            index = self.at.ins().ireduce(types::I32, index);
        }
        let mut targets = vec![otherwise; entries];
        keys.for_each(|(key, block)| targets[key as usize] = block);
        let dfg = &mut self.at.func.dfg;
        let targets: Vec<_> = targets.into_iter().map(|block| dfg.block_call(block, &[])).collect();
        let table = JumpTableData::new(dfg.block_call(otherwise, &[]), &targets);
        let table = self.at.func.create_jump_table(table);
        let role = Role::JumpTable { entries: targets.len() as u32 + 1 };
        self.in_role(role, |this| this.at.ins().br_table(index, table));
    }
}

/// If a block ends in a switch of many arms on a constructor's tag, how many tags the datatype has. A read in one of
/// the arms says so.
fn tag_count(block: &Block) -> Option<i64> {
    let End::Switch { on, arms, .. } = &block.end else { return None };
    let object =
        block.stmts.iter().rev().filter(|_| arms.len() >= TABLE_KEYS).find_map(|stmt| match stmt {
            Stmt::Let { var, op: Op::Tag, args, .. } if *on == (*var).into() => Some(args[0]),
            _ => None,
        })?;
    let count = arms.iter().flat_map(|(_, arm)| &arm.stmts).find_map(|stmt| match stmt {
        Stmt::Let { op: Op::Field(_, Holder::Constructor(it)), args, .. } if args[0] == object => {
            Some(it.objects.into())
        }
        _ => None,
    })?;
    arms.iter().all(|(key, _)| (0..count).contains(key)).then_some(count)
}

fn is_unlikely(block: &Block) -> bool {
    matches!(block.end, End::Raise { .. } | End::Unreachable)
}
