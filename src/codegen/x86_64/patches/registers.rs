//! Which general registers an instruction uses, and which are live between stretches.

use std::cell::RefCell;

use iced_x86::{
    ConditionCode, FlowControl, Instruction, InstructionInfoFactory, InstructionInfoOptions, Mnemonic,
    OpAccess, Register,
};

use super::graph::{Anchor, MachineStep, Outlet, Routine};
use crate::codegen::translate::Target;
use crate::ir::ModuleName;

/// A bit for each general register, by its number, and one for the flags.
pub type Registers = u32;

pub const GENERAL: usize = 16;
pub const FLAGS: Registers = 1 << GENERAL;
pub const STACK: Registers = set_of(&[Register::RSP, Register::RBP]);
/// These are live everywhere.
pub const RESERVED: Registers = STACK | set_of(&[Register::R15]);
pub const CALLEE_SAVED: Registers = set_of(&[Register::RBX, Register::R12, Register::R13, Register::R14]);
pub const CALLER_SAVED: Registers = (FLAGS - 1) & !(RESERVED | CALLEE_SAVED);

pub const ARGUMENTS: [Register; 6] =
    [Register::RDI, Register::RSI, Register::RDX, Register::RCX, Register::R8, Register::R9];

/// The registers must be named at their full width.
pub const fn set_of(registers: &[Register]) -> Registers {
    match registers {
        [] => 0,
        [first, rest @ ..] => 1 << (*first as u32 - Register::RAX as u32) | set_of(rest),
    }
}

/// The number of the general register that this is all or the low part of.
pub fn number(register: Register) -> Option<usize> {
    let is_high = (Register::AH..=Register::BH).contains(&register);
    (register.is_gpr() && !is_high).then(|| register.full_register().number())
}

pub fn bit(register: Register) -> Registers {
    if register.is_gpr() { 1 << register.full_register().number() } else { 0 }
}

/// The register with this number, at the width of `like`.
pub fn named(number: usize, like: Register) -> Register {
    let number = number as u32;
    match like.size() {
        1 if number < 4 => Register::AL + number,
        1 => Register::SPL + (number - 4),
        2 => Register::AX + number,
        4 => Register::EAX + number,
        _ => Register::RAX + number,
    }
}

pub fn is_set_from_flags(instruction: &Instruction) -> bool {
    instruction.condition_code() != ConditionCode::None
        && instruction.op_count() == 1
        && instruction.flow_control() == FlowControl::Next
}

thread_local! {
    static FACTORY: RefCell<InstructionInfoFactory> = RefCell::new(InstructionInfoFactory::new());
}

/// What it reads and what it writes. To write a part of a register is to read the rest.
pub fn used_by(instruction: &Instruction) -> (Registers, Registers) {
    let flags = |bits: u32| if bits == 0 { 0 } else { FLAGS };
    let (mut reads, mut writes) = (flags(instruction.rflags_read()), flags(instruction.rflags_modified()));
    FACTORY.with_borrow_mut(|factory| {
        for used in
            factory.info_options(instruction, InstructionInfoOptions::NO_MEMORY_USAGE).used_registers()
        {
            let register = bit(used.register());
            match used.access() {
                OpAccess::Read | OpAccess::CondRead => reads |= register,
                // Cranelift leaves nothing in the rest of a register that it sets from the flags.
                OpAccess::Write if used.register().size() >= 4 || is_set_from_flags(instruction) => {
                    writes |= register
                }
                // Nor does it use what a scan of zero leaves in its result.
                OpAccess::CondWrite if matches!(instruction.mnemonic(), Mnemonic::Bsf | Mnemonic::Bsr) => {
                    writes |= register
                }
                _ => (reads, writes) = (reads | register, writes | register),
            }
        }
    });
    (reads, writes)
}

/// An exception's edge needs no account: only the exception is in a register where it lands.
pub fn find_live(routine: &mut Routine) {
    let sources = routine.sources();
    let mut written = Vec::with_capacity(sources.len());
    for stretch in &mut routine.stretches {
        let last = if matches!(stretch.outlet, Outlet::Branch(..)) { FLAGS } else { 0 };
        let reads = stretch.steps.iter().rev().fold(last, |live, step| live & !step.writes | step.reads);
        (stretch.live_in, stretch.live_out) = (reads | RESERVED, RESERVED);
        written.push(stretch.steps.iter().fold(0, |all, step| all | step.writes));
    }
    let mut pending: Vec<usize> = (0..sources.len()).collect();
    while let Some(index) = pending.pop() {
        let needed = routine.stretches[index].live_in;
        for &source in &sources[index] {
            let stretch = &mut routine.stretches[source];
            stretch.live_out |= needed;
            if needed & !written[source] & !stretch.live_in != 0 {
                stretch.live_in |= needed & !written[source];
                pending.push(source);
            }
        }
    }
}

/// Whether the code trusts no ML function that it calls to keep a register.
pub fn keeps_none_across_calls(routine: &Routine) -> bool {
    let is_stub = |step: &MachineStep| {
        matches!(step.anchor, Some(Anchor::Outside(Target::CStub(..), _)))
            || matches!(step.anchor, Some(Anchor::Outside(Target::Code(it), _)) if it.module == ModuleName::builtin())
    };
    routine.stretches.iter().all(|stretch| {
        let before = |live: Registers, step: &MachineStep| {
            (!step.is_call() || is_stub(step) || live & CALLEE_SAVED == 0)
                .then_some(live & !step.writes | step.reads)
        };
        stretch.steps.iter().rev().try_fold(stretch.live_out, before).is_some()
    })
}
