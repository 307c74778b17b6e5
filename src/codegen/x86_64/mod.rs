//! Everything in code generation that is specific to x86-64.

mod decode;
mod patches;

use std::ops::Range;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::Signature;
use gimli::X86_64;
use gimli::write::{CallFrameInstruction, CommonInformationEntry};
use object::elf;

pub use decode::instructions;
pub use patches::tighten;

use super::machine::FrameState;

pub const TRIPLE: &str = "x86_64-unknown-linux-gnu";
pub const ARCHITECTURE: object::Architecture = object::Architecture::X86_64;
pub const MACHINE: elf::Machine = elf::EM_X86_64;
pub const FUNCTION_ALIGNMENT: usize = 16;
pub const CACHE_LINE: usize = 64;
/// `int3`, for bytes that never run.
pub const PADDING: u8 = 0xcc;

pub const ABSOLUTE_64: elf::RelocationType = elf::R_X86_64_64;
pub const ABSOLUTE_32: elf::RelocationType = elf::R_X86_64_32;
pub const RELATIVE_DATA: elf::RelocationType = elf::R_X86_64_PC32;
pub const RELATIVE_CALL: elf::RelocationType = elf::R_X86_64_PLT32;
pub const RELATIVE_TABLE_ENTRY: elf::RelocationType = elf::R_X86_64_GOTPCRELX;
pub const UNWIND_SECTION: elf::SectionType = elf::SHT_X86_64_UNWIND;

/// Whether a relocation stands for the 32-bit distance from itself to its target.
pub fn is_displacement(kind: elf::RelocationType) -> bool {
    matches!(kind, RELATIVE_DATA | RELATIVE_CALL)
}

/// Whether a relocation refers to its target's entry in the global offset table.
pub fn is_through_table(kind: elf::RelocationType) -> bool {
    kind == RELATIVE_TABLE_ENTRY
}

/// The distance between a closure's entries.
pub const ENTRY_STRIDE: usize = 8;
/// A `jmp`, whose displacement is at `JUMP_OPERAND` and takes `JUMP_ADDEND`, padded to an entry.
pub const JUMP: [u8; ENTRY_STRIDE] = [0xe9, 0, 0, 0, 0, PADDING, PADDING, PADDING];
pub const JUMP_OPERAND: usize = 1;
pub const JUMP_ADDEND: i64 = -4;

/// Whether a relocation is the 32-bit displacement that every reference is compiled to.
pub fn is_relative(kind: Reloc) -> bool {
    matches!(kind, Reloc::X86CallPCRel4 | Reloc::X86CallPLTRel4 | Reloc::X86PCRel4)
}

/// Code that turns the arguments `(tuple, closure)` into `(field, .., closure)` and falls through.
pub fn unpack(fields: usize) -> [u8; FUNCTION_ALIGNMENT] {
    if fields == 2 {
        // mov rdx, rsi; mov rsi, [rdi+8]; mov rdi, [rdi]; nop
        [0x48, 0x89, 0xf2, 0x48, 0x8b, 0x77, 0x08, 0x48, 0x8b, 0x3f, 0x66, 0x0f, 0x1f, 0x44, 0, 0]
    } else {
        // mov rcx, rsi; mov rdx, [rdi+16]; mov rsi, [rdi+8]; mov rdi, [rdi]; nop
        [0x48, 0x89, 0xf1, 0x48, 0x8b, 0x57, 0x10, 0x48, 0x8b, 0x77, 0x08, 0x48, 0x8b, 0x3f, 0x66, 0x90]
    }
}

/// How to find the caller on entry to a function.
pub fn entry_unwind_rules(encoding: gimli::Encoding) -> CommonInformationEntry {
    let mut entry = CommonInformationEntry::new(encoding, 1, -8, X86_64::RA);
    entry.add_instruction(CallFrameInstruction::Cfa(X86_64::RSP, 8));
    entry.add_instruction(CallFrameInstruction::Offset(X86_64::RA, -8));
    entry
}

/// How the frame changes over Cranelift's prologue.
pub const PROLOGUE_STATES: [(u32, FrameState); 2] = [(1, FrameState::Pushed), (4, FrameState::Set)];

/// How to find the caller once the frame has gone from one state to another.
pub fn unwind_rules(from: FrameState, to: FrameState) -> impl Iterator<Item = CallFrameInstruction> {
    let (base, saved) = match to {
        FrameState::Absent => {
            (CallFrameInstruction::Cfa(X86_64::RSP, 8), CallFrameInstruction::Restore(X86_64::RBP))
        }
        FrameState::Pushed => {
            (CallFrameInstruction::Cfa(X86_64::RSP, 16), CallFrameInstruction::Offset(X86_64::RBP, -16))
        }
        FrameState::Set => {
            (CallFrameInstruction::Cfa(X86_64::RBP, 16), CallFrameInstruction::Offset(X86_64::RBP, -16))
        }
    };
    [base, saved].into_iter().take(if from == FrameState::Absent || to == FrameState::Absent { 2 } else { 1 })
}

const WORD_REGISTERS: usize = 6;
const REAL_REGISTERS: usize = 8;

/// Whether the arguments may be too many for the registers. Many results take one more, for their place.
pub fn needs_stack(signature: &Signature) -> bool {
    let reals = signature.params.iter().filter(|param| param.value_type.is_float()).count();
    let words = signature.params.len() - reals + usize::from(signature.returns.len() > WORD_REGISTERS);
    reals > REAL_REGISTERS || words > WORD_REGISTERS
}

/// Where the table is in the code of a jump through one.
pub fn jump_table(code: Range<u32>, entries: u32) -> Option<Range<u32>> {
    Some(code.end.checked_sub(4 * entries).filter(|&start| start > code.start)?..code.end)
}

/// A C function with a variable number of arguments wants the count of those in vector registers in `al`, and an
/// import does not say whether it is one. Cranelift cannot set that register, so a call goes through this code:
/// `mov eax, COUNT; jmp [rip + ..]`. It reads the global offset table, and so takes the place of the linker's own jump.
pub fn c_stub(reals: u8) -> [u8; C_STUB_OPERAND + 4] {
    [0xb8, reals.min(REAL_REGISTERS as u8), 0, 0, 0, 0xff, 0x25, 0, 0, 0, 0]
}

/// Its displacement takes `JUMP_ADDEND` too.
pub const C_STUB_OPERAND: usize = 7;
