//! Decodes Cranelift's code into a graph.

use std::ops::Range;

use cranelift_codegen::ir::{AbiParam, Signature};
use cranelift_codegen::isa::CallConv;
use iced_x86::{Code, Decoder, DecoderOptions, FlowControl, Instruction, Register};

use super::graph::{Anchor, MachineStep, Outlet, Routine, Stretch, StretchIndex};
use super::registers::{self, ARGUMENTS, CALLER_SAVED, FLAGS, Registers};
use crate::codegen::machine::{Landmarks, MachineCode};
use crate::ir::Loc;

const TRAP: [u8; 2] = [0x0f, 0x0b];
/// Ranks are this far apart, which leaves room for stretches that are added.
pub const RANK_STRIDE: usize = 4;
/// With more results than this, a function may be passed a place for them.
const PLAIN_RESULTS: usize = 2;

struct CodeReader<'a> {
    code: &'a MachineCode,
    landmarks: &'a Landmarks<'a>,
    /// Where each stretch starts. One more, after them all, is a trap.
    starts: Vec<u32>,
    uses_constants: bool,
}

pub fn routine(code: &MachineCode, landmarks: &Landmarks) -> Option<Routine> {
    let mut reader = CodeReader { code, landmarks, starts: vec![0], uses_constants: false };
    let steps = reader.decode()?;
    let mut stretches: Vec<Stretch> = Vec::with_capacity(reader.starts.len() + 1);
    let mut rest = &steps[..];
    for index in 0..reader.starts.len() {
        let end = reader.starts.get(index + 1).map_or(landmarks.code_end, |&next| next);
        let own = rest.split_off(..rest.partition_point(|step| step.instruction.ip32() < end))?;
        if own.first()?.instruction.ip32() != reader.starts[index] {
            return None;
        }
        let (steps, outlet) = reader.stretch(index, own)?;
        stretches.push(Stretch::new(
            steps,
            outlet,
            index > 0 && end > landmarks.cold_start,
            (index + 1) * RANK_STRIDE,
        ));
    }
    let trap = MachineStep::new(Instruction::with(Code::Ud2), Loc::default());
    stretches.push(Stretch::new(vec![trap], Outlet::Stop, true, (stretches.len() + 1) * RANK_STRIDE));
    for index in (1..stretches.len()).rev() {
        let targets = stretches[index].outlet.targets();
        stretches[index].is_cold |= !targets.is_empty() && targets.iter().all(|&it| stretches[it].is_cold);
    }
    let landings: Vec<StretchIndex> = stretches.iter().flat_map(Stretch::landings).collect();
    landings.into_iter().for_each(|landing| stretches[landing].is_landing = true);
    stretches[0].is_framed = false;
    Some(Routine {
        stretches,
        entry: 0,
        constants: reader.uses_constants.then_some(landmarks.code_end),
        shrinkage: 0,
    })
}

impl CodeReader<'_> {
    /// All the instructions, jumps too. It notes where stretches start.
    fn decode(&mut self) -> Option<Vec<MachineStep>> {
        let (code, end) = (self.code, self.landmarks.code_end);
        let mut decoder = Decoder::new(64, &code.bytes[..end as usize], DecoderOptions::NONE);
        let mut references = code.references.iter().peekable();
        let mut calls = (0..).zip(&code.calls).peekable();
        let (mut lines, mut loc) = (code.lines.iter().peekable(), Loc::default());
        let mut steps = Vec::with_capacity(end as usize / 4);
        while decoder.can_decode() {
            let instruction = Some(decoder.decode()).filter(|it| !it.is_invalid())?;
            let mut next = instruction.next_ip32();
            while let Some(&(_, line)) = lines.next_if(|(offset, _)| *offset < next) {
                loc = line;
            }
            let mut step = MachineStep::new(instruction, loc);
            step.call = calls.next_if(|(_, call)| call.return_offset == next).map(|(index, _)| index);
            step.anchor = (references.next_if(|(offset, ..)| *offset < next))
                .map(|&(offset, target, addend)| Anchor::Outside(target, addend + i64::from(next - offset)));
            if let Some(table) = self.table_at(next) {
                self.starts.extend(entries(code, table.clone()));
                next = table.end;
                decoder.set_position(next as usize).ok()?;
                decoder.set_ip(next.into());
            }
            if instruction.flow_control() != FlowControl::Next && !step.is_call() {
                self.starts.push(next);
            }
            self.starts.extend(inner_target(&step).filter(|&target| self.table_at(target).is_none()));
            steps.push(step);
        }
        self.starts.retain(|&start| start < end);
        self.starts.sort_unstable();
        self.starts.dedup();
        (references.next().is_none() && calls.next().is_none()).then_some(steps)
    }

    fn table_at(&self, offset: u32) -> Option<Range<u32>> {
        let found = self.code.data.binary_search_by_key(&offset, |range| range.start).ok()?;
        (offset < self.landmarks.code_end).then(|| self.code.data[found].clone())
    }

    /// Cranelift puts some traps after the last block, among the constants.
    fn stretch_at(&self, offset: u32) -> Option<StretchIndex> {
        let is_trap = || self.code.bytes.get(offset as usize..).is_some_and(|rest| rest.starts_with(&TRAP));
        self.starts.binary_search(&offset).ok().or_else(|| is_trap().then_some(self.starts.len()))
    }

    fn stretch(&mut self, index: StretchIndex, own: &[MachineStep]) -> Option<(Vec<MachineStep>, Outlet)> {
        let (last, mut steps) = (own.last()?, own.to_vec());
        let target = || self.stretch_at(last.instruction.near_branch64() as u32);
        let outlet = match last.instruction.flow_control() {
            FlowControl::ConditionalBranch => {
                Outlet::Branch(last.instruction.condition_code(), [target()?, index + 1])
            }
            FlowControl::UnconditionalBranch if last.anchor.is_none() => Outlet::Goto(target()?),
            FlowControl::IndirectBranch if let Some(table) = self.table_at(last.instruction.next_ip32()) => {
                Outlet::Table(entries(self.code, table).map(|it| self.stretch_at(it)).collect::<Option<_>>()?)
            }
            FlowControl::UnconditionalBranch | FlowControl::IndirectBranch | FlowControl::Return => {
                Outlet::Leave
            }
            FlowControl::Exception => Outlet::Stop,
            _ => Outlet::Goto(index + 1),
        };
        if last.anchor.is_none() && last.instruction.near_branch_target() != 0 {
            steps.pop();
        }
        for step in &mut steps {
            if let Some(target) = inner_target(step) {
                step.anchor = Some(self.anchor(target)?);
            }
            if step.is_call() {
                let signature = self.signature_at(step)?;
                step.reads |= arguments(signature);
                step.writes |=
                    if signature.call_conv == CallConv::PreserveAll { FLAGS } else { FLAGS | CALLER_SAVED };
            }
        }
        if let (Outlet::Leave, Some(last)) = (&outlet, steps.last_mut()) {
            let is_return = last.instruction.flow_control() == FlowControl::Return;
            last.reads |= if is_return {
                results(self.landmarks.signature)
            } else {
                arguments(self.signature_at(last)?)
            };
        }
        Some((steps, outlet))
    }

    fn anchor(&mut self, target: u32) -> Option<Anchor> {
        if let Some(offset) = target.checked_sub(self.landmarks.code_end) {
            self.uses_constants = true;
            return Some(Anchor::Constant(offset));
        }
        match self.starts.binary_search(&target) {
            Ok(landing) => Some(Anchor::Landing(landing)),
            Err(after) => self.table_at(target).map(|_| Anchor::Table(after - 1)),
        }
    }

    fn signature_at(&self, step: &MachineStep) -> Option<&Signature> {
        let (callees, offset) = (&self.landmarks.callees, step.instruction.ip32());
        let (range, signature) = callees.get(callees.partition_point(|(range, _)| range.end <= offset))?;
        range.contains(&offset).then_some(signature)
    }
}

/// The offset in the function's own code that a step refers to.
fn inner_target(step: &MachineStep) -> Option<u32> {
    let instruction = &step.instruction;
    let target = match instruction.is_ip_rel_memory_operand() {
        true => instruction.ip_rel_memory_address(),
        false => instruction.near_branch_target(),
    };
    (step.anchor.is_none() && target != 0).then_some(target as u32)
}

fn entries(code: &MachineCode, table: Range<u32>) -> impl Iterator<Item = u32> {
    let (words, _) = code.bytes[table.start as usize..table.end as usize].as_chunks();
    words.iter().map(move |&word| table.start.wrapping_add(u32::from_le_bytes(word)))
}

fn words(values: &[AbiParam]) -> usize {
    values.iter().filter(|value| value.value_type.is_int()).count()
}

fn arguments(signature: &Signature) -> Registers {
    let count = words(&signature.params) + usize::from(signature.returns.len() > PLAIN_RESULTS);
    registers::set_of(&ARGUMENTS[..count.min(ARGUMENTS.len())])
}

fn results(signature: &Signature) -> Registers {
    match words(&signature.returns) {
        _ if signature.returns.len() > PLAIN_RESULTS => CALLER_SAVED,
        0 => 0,
        1 => registers::bit(Register::RAX),
        _ => registers::set_of(&[Register::RAX, Register::RCX, Register::RDX]),
    }
}
