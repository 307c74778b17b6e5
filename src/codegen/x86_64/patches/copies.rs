//! Makes an instruction read the source of a copy, or name an address itself, so that the copy or the `lea` may go.
//! Cranelift copies the allocation pointer for each use, and puts every symbol's address in a register.

use iced_x86::{Code, FlowControl, Instruction, Mnemonic, OpKind, Register};

use super::graph::{Anchor, MachineStep, Routine};
use super::registers::{self, GENERAL, STACK};
use crate::codegen::translate::Target;

#[derive(Clone, Copy, Default)]
struct Holdings {
    /// For each register, another that has the same value.
    sources: [Option<u8>; GENERAL],
    /// The register that was last given an address, and that address.
    address: Option<(usize, AddressBase, i64)>,
}

#[derive(Clone, Copy, PartialEq)]
enum AddressBase {
    Symbol(Target),
    Stack,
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
        if self.substitute(step) | self.name_address(step) {
            step.refresh();
        }
        let copy = as_copy(&step.instruction).filter(|_| !step.mentions(STACK));
        if copy.is_some_and(|(to, from)| to == from || self.sources[to] == Some(from as u8)) {
            return false;
        }
        for (register, source) in self.sources.iter_mut().enumerate() {
            source.take_if(|source| step.writes & (1 << register | 1 << *source) != 0);
        }
        self.address.take_if(|(register, ..)| step.writes & (1 << *register | STACK) != 0);
        if let Some((to, from)) = copy {
            self.sources[to] = Some(from as u8);
        } else if step.instruction.code() == Code::Lea_r64_m
            && step.instruction.memory_index() == Register::None
        {
            let register = step.instruction.op0_register().number();
            if let Some(Anchor::Outside(target, offset)) = step.anchor {
                self.address = Some((register, AddressBase::Symbol(target), offset));
            } else if step.instruction.memory_base() == Register::RSP {
                self.address =
                    Some((register, AddressBase::Stack, step.instruction.memory_displacement64() as i64));
            }
        }
        true
    }

    fn source(&self, register: Register) -> Option<Register> {
        Some(registers::named(self.sources[registers::number(register)?]?.into(), register))
    }

    fn substitute(&self, MachineStep { instruction, .. }: &mut MachineStep) -> bool {
        use Mnemonic::*;
        let mut changed = false;
        if let Some(base) = self.source(instruction.memory_base()) {
            instruction.set_memory_base(base);
            instruction.set_memory_displ_size(displacement_size(instruction));
            changed = true;
        }
        if let Some(index) = self.source(instruction.memory_index()) {
            instruction.set_memory_index(index);
            changed = true;
        }
        let only_read = match instruction.mnemonic() {
            Cmp | Test => 0..2,
            // With one register twice, these read nothing.
            Xor | Sub if instruction.op0_register() == instruction.op1_register() => 0..0,
            Mov | Movzx | Movsx | Movsxd | Add | Sub | And | Or | Xor | Imul | Cvtsi2sd | Movq => {
                1..instruction.op_count().min(2)
            }
            _ => 0..0,
        };
        for operand in only_read {
            if instruction.op_kind(operand) == OpKind::Register
                && let Some(source) = self.source(instruction.op_register(operand))
            {
                instruction.set_code(for_any_register(instruction.code()));
                instruction.set_op_register(operand, source);
                changed = true;
            }
        }
        changed
    }

    fn name_address(&self, step: &mut MachineStep) -> bool {
        let Some((register, base, offset)) = self.address else { return false };
        let instruction = &mut step.instruction;
        let is_named = instruction.memory_base() == Register::RAX + register as u32
            && instruction.memory_index() == Register::None;
        let sum = offset + instruction.memory_displacement64() as i64;
        match base {
            AddressBase::Stack if is_named && i32::try_from(sum).is_ok() => {
                instruction.set_memory_base(Register::RSP);
                instruction.set_memory_displacement64(sum as u64);
                instruction.set_memory_displ_size(displacement_size(instruction));
            }
            // Only code that never runs reads far from an object, but its displacement must fit too.
            AddressBase::Symbol(target) if is_named && i16::try_from(sum).is_ok() => {
                step.anchor = Some(Anchor::Outside(target, sum));
                instruction.set_memory_base(Register::RIP);
                instruction.set_memory_displ_size(8);
            }
            _ => return false,
        }
        true
    }
}

/// The least that the encoder can choose from. One base register has no form without a displacement.
fn displacement_size(instruction: &Instruction) -> u32 {
    u32::from(instruction.memory_displacement64() != 0 || instruction.memory_base() == Register::R13)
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
