//! Everything in code generation that is specific to x86-64.

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::Type;
use gimli::X86_64;
use gimli::write::{CallFrameInstruction, CommonInformationEntry};
use object::elf;

pub const TRIPLE: &str = "x86_64-unknown-linux-gnu";
pub const ARCHITECTURE: object::Architecture = object::Architecture::X86_64;
pub const FUNCTION_ALIGNMENT: usize = 16;
/// `int3`, for bytes that never run.
pub const PADDING: u8 = 0xcc;

pub const ABSOLUTE_64: elf::RelocationType = elf::R_X86_64_64;
pub const ABSOLUTE_32: elf::RelocationType = elf::R_X86_64_32;
pub const RELATIVE_DATA: elf::RelocationType = elf::R_X86_64_PC32;
pub const RELATIVE_CALL: elf::RelocationType = elf::R_X86_64_PLT32;
pub const UNWIND_SECTION: elf::SectionType = elf::SHT_X86_64_UNWIND;

/// Whether a relocation stands for the 32-bit distance from itself to its target.
pub fn is_displacement(kind: elf::RelocationType) -> bool {
    matches!(kind, RELATIVE_DATA | RELATIVE_CALL)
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

/// How that changes over the prologue.
pub fn prologue_unwind_rules() -> [(u32, CallFrameInstruction); 3] {
    [
        (1, CallFrameInstruction::CfaOffset(16)),
        (1, CallFrameInstruction::Offset(X86_64::RBP, -16)),
        (4, CallFrameInstruction::CfaRegister(X86_64::RBP)),
    ]
}

/// Whether arguments of these types are too many for the registers.
pub fn needs_stack(arguments: impl ExactSizeIterator<Item = Type>) -> bool {
    let count = arguments.len();
    let reals = arguments.filter(|argument| argument.is_float()).count();
    reals > 8 || count - reals > 6
}

/// `push rbp; mov rbp, rsp`
pub const PROLOGUE: [u8; 4] = [0x55, 0x48, 0x89, 0xe5];
/// `mov rsp, rbp; pop rbp`
pub const EPILOGUE: [u8; 4] = [0x48, 0x89, 0xec, 0x5d];

/// The length of the `ret` or `jmp` that ends `code`, if the plain epilogue comes just before it.
pub fn leaving_instruction(code: &[u8]) -> Option<usize> {
    let start = code.windows(EPILOGUE.len()).rposition(|bytes| bytes == EPILOGUE)? + EPILOGUE.len();
    let is_exit = matches!(
        code[start..],
        [0xc3] | [0xe9, _, _, _, _] | [0xff, 0xe0..=0xe7] | [0x41, 0xff, 0xe0..=0xe7]
    );
    is_exit.then_some(code.len() - start)
}

/// Rewrites `seto r; test r, r; jnz` as `nop; jo`, and the same with `jz`, which Cranelift does not fuse. Nothing
/// else may read the register.
pub fn branch_on_overflow_flag(code: &mut [u8]) {
    const NOP_5: [u8; 5] = [0x0f, 0x1f, 0x44, 0, 0];
    const NOP_7: [u8; 7] = [0x0f, 0x1f, 0x80, 0, 0, 0, 0];
    for start in 0..code.len() {
        let (nop, set, test, jump) = match code[start..] {
            [0x0f, 0x90, set, 0x84, test, 0x0f, jump, _, _, _, _, ..] => (&NOP_5[..], set, test, jump),
            [0x40, 0x0f, 0x90, set, 0x40, 0x84, test, 0x0f, jump, _, _, _, _, ..]
            | [0x41, 0x0f, 0x90, set, 0x45, 0x84, test, 0x0f, jump, _, _, _, _, ..] => {
                (&NOP_7[..], set, test, jump)
            }
            _ => continue,
        };
        let register = set & 7;
        if set == 0xc0 | register && test == set | register << 3 && matches!(jump, 0x84 | 0x85) {
            code[start..start + nop.len()].copy_from_slice(nop);
            code[start + nop.len() + 1] = if jump == 0x85 { 0x80 } else { 0x81 };
            return;
        }
    }
}
