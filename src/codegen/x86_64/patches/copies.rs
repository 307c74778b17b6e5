//! Makes an instruction read the source of a copy, or work out an address itself, so that the copy or the `lea` may go.
//! Cranelift copies the allocation pointer for each use, and puts every symbol's address in a register.

use iced_x86::{Code, FlowControl, Instruction, Mnemonic, OpKind, Register};

use super::forms;
use super::graph::{Anchor, MachineStep, Routine};
use super::registers::{self, GENERAL, STACK};
use crate::codegen::translate::Target;

#[derive(Clone, Copy, Default)]
struct Holdings {
    /// For each register, another and what to add to it for the same value.
    sources: [Option<(u8, i32)>; GENERAL],
    /// The register that was last given a symbol's address, and that address.
    address: Option<(Register, Target, i64)>,
}

/// What is known at the end of a stretch holds in those that nothing else leads to.
pub fn forward(routine: &mut Routine) {
    let sources = routine.sources();
    let mut at_ends: Vec<Holdings> = Vec::with_capacity(sources.len());
    for (index, stretch) in routine.stretches.iter_mut().enumerate() {
        let mut holdings = match sources[index][..] {
            [source] if source < index && !stretch.is_landing => at_ends[source],
            _ => Holdings::default(),
        };
        stretch.steps.retain_mut(|step| holdings.pass(step));
        at_ends.push(holdings);
    }
}

/// The numbers of the destination and the source, if it copies a whole register.
pub fn as_copy(instruction: &Instruction) -> Option<(usize, usize)> {
    let is_copy = matches!(instruction.code(), Code::Mov_r64_rm64 | Code::Mov_rm64_r64);
    let numbers =
        registers::number(instruction.op0_register()).zip(registers::number(instruction.op1_register()));
    numbers.filter(|_| is_copy)
}

impl Holdings {
    /// Rewrites a step and takes account of it. Says whether it is still needed.
    fn pass(&mut self, step: &mut MachineStep) -> bool {
        if step.instruction.flow_control() != FlowControl::Next {
            *self = Self::default();
            return true;
        }
        if self.replace_operands(&mut step.instruction) | self.replace_address(step) {
            step.refresh();
        }
        let moved = as_offset(&step.instruction).filter(|_| step.writes & STACK == 0);
        if moved.is_some_and(|(to, source)| source == (to as u8, 0) || self.sources[to] == Some(source)) {
            return false;
        }
        for (register, source) in self.sources.iter_mut().enumerate() {
            source.take_if(|(source, _)| step.writes & (1 << register | 1 << *source) != 0);
        }
        self.address.take_if(|(register, ..)| step.writes & registers::bit(*register) != 0);
        if let Some((to, source)) = moved.filter(|&(to, (from, _))| to != usize::from(from)) {
            self.sources[to] = Some(source);
        } else if let (Code::Lea_r64_m, Some(Anchor::Outside(target, offset))) =
            (step.instruction.code(), step.anchor)
        {
            self.address = Some((step.instruction.op0_register(), target, offset));
        }
        true
    }

    fn source(&self, register: Register) -> Option<(Register, i64)> {
        let (source, offset) = self.sources[registers::number(register)?]?;
        Some((registers::named(source.into(), register), offset.into()))
    }

    fn replace_operands(&self, instruction: &mut Instruction) -> bool {
        use Mnemonic::*;
        let only_read = match instruction.mnemonic() {
            Cmp | Test => 0..2,
            // With one register twice, these read nothing.
            Xor | Sub if instruction.op0_register() == instruction.op1_register() => 0..0,
            Mov | Movzx | Movsx | Movsxd | Add | Sub | And | Or | Xor | Imul | Cvtsi2sd | Movq => {
                1..instruction.op_count().min(2)
            }
            _ => 0..0,
        };
        let mut changed = false;
        for operand in only_read {
            if instruction.op_kind(operand) == OpKind::Register
                && let Some((source, 0)) = self.source(instruction.op_register(operand))
                && registers::bit(source) & STACK == 0
            {
                instruction.set_code(for_any_register(instruction.code()));
                instruction.set_op_register(operand, source);
                changed = true;
            }
        }
        changed
    }

    fn replace_address(&self, step: &mut MachineStep) -> bool {
        let instruction = &mut step.instruction;
        let (base, index) = (instruction.memory_base(), instruction.memory_index());
        if !base.is_gpr64() {
            return false;
        }
        let (new_base, shift) = self.source(base).unwrap_or((base, 0));
        let (new_index, count) = self.source(index).filter(|it| it.0 != Register::RSP).unwrap_or((index, 0));
        let old = instruction.memory_displacement64() as i64;
        let sum = old + shift + count * i64::from(instruction.memory_index_scale());
        match self.address {
            // Only code that never runs reads far from an object, but its displacement must fit too.
            Some((register, target, offset))
                if (register, Register::None) == (base, index) && i16::try_from(offset + old).is_ok() =>
            {
                step.anchor = Some(Anchor::Outside(target, offset + old));
                instruction.set_memory_base(Register::RIP);
                instruction.set_memory_displ_size(8);
            }
            _ if (new_base, new_index) != (base, index) && i32::try_from(sum).is_ok() => {
                instruction.set_memory_base(new_base);
                instruction.set_memory_index(new_index);
                instruction.set_memory_displacement64(sum as u64);
                instruction.set_memory_displ_size(forms::displacement_size(new_base, sum));
            }
            _ => return false,
        }
        true
    }
}

/// The number of the register that it sets, if it sets that to another and a constant.
fn as_offset(instruction: &Instruction) -> Option<(usize, (u8, i32))> {
    let (base, offset) = (instruction.memory_base(), instruction.memory_displacement64() as i32);
    if instruction.code() == Code::Lea_r64_m
        && base.is_gpr64()
        && instruction.memory_index() == Register::None
    {
        return Some((instruction.op0_register().number(), (base.number() as u8, offset)));
    }
    as_copy(instruction).map(|(to, from)| (to, (from as u8, 0)))
}

/// The general form of an instruction that has a short one for `rax`.
fn for_any_register(code: Code) -> Code {
    match code {
        Code::Cmp_AL_imm8 => Code::Cmp_rm8_imm8,
        Code::Cmp_AX_imm16 => Code::Cmp_rm16_imm16,
        Code::Cmp_EAX_imm32 => Code::Cmp_rm32_imm32,
        Code::Cmp_RAX_imm32 => Code::Cmp_rm64_imm32,
        Code::Test_AL_imm8 => Code::Test_rm8_imm8,
        Code::Test_AX_imm16 => Code::Test_rm16_imm16,
        Code::Test_EAX_imm32 => Code::Test_rm32_imm32,
        Code::Test_RAX_imm32 => Code::Test_rm64_imm32,
        _ => code,
    }
}
