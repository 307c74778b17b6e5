//! Tightens Cranelift's code after it has been emitted. The code is right without these changes, and each is made
//! only where the bytes are exactly as expected. tests/cli/patches.rs checks them with a decoder.

use std::ops::Range;

use super::PADDING;
use crate::codegen::machine::MachineCode;
use crate::codegen::translate::Target;
use crate::symbol::RuntimeSymbol;

/// `push rbp; mov rbp, rsp`
const PROLOGUE: [u8; 4] = [0x55, 0x48, 0x89, 0xe5];
/// `mov rsp, rbp; pop rbp`
const EPILOGUE: [u8; 4] = [0x48, 0x89, 0xec, 0x5d];

/// The routines that may be called without a frame, and the entry of each that makes up for its absence.
const FRAMELESS_ENTRIES: [(RuntimeSymbol, RuntimeSymbol); 2] = [
    (RuntimeSymbol::Raise, RuntimeSymbol::RaiseFrameless),
    (RuntimeSymbol::Reraise, RuntimeSymbol::ReraiseFrameless),
];

/// Takes the frame out of a function that has no use for one. Cranelift's tail calls require a frame pointer in every
/// function, and setting it up is most of what a dispatcher or a small case would do.
///
/// `exits` are the stretches of code that end in a return or a tail call.
pub fn strip_frame<'a>(code: &mut MachineCode, exits: impl Iterator<Item = &'a Range<usize>>) {
    let leaving = |exit: &Range<usize>| Some((exit.end, leaving_instruction(&code.bytes[exit.clone()])?));
    let Some(exits) = exits.map(leaving).collect::<Option<Vec<_>>>() else { return };
    if !code.bytes.starts_with(&PROLOGUE) {
        return;
    }
    for (end, length) in exits {
        let start = end - length;
        code.bytes.copy_within(start..end, start - EPILOGUE.len());
        code.bytes[end - EPILOGUE.len()..end].fill(PADDING);
        let first = code.references.partition_point(|&(offset, ..)| (offset as usize) < start);
        let moved = code.references[first..].iter_mut().take_while(|(offset, ..)| (*offset as usize) < end);
        moved.for_each(|(offset, ..)| *offset -= EPILOGUE.len() as u32);
    }
    code.remove_start(PROLOGUE.len() as u32);
    code.has_frame = false;
    let entries =
        FRAMELESS_ENTRIES.map(|(usual, entry)| [usual, entry].map(|name| Target::Code(name.symbol())));
    for (_, target, _) in &mut code.references {
        if let Some(&[_, entry]) = entries.iter().find(|[usual, _]| usual == target) {
            *target = entry;
        }
    }
}

/// The length of the `ret` or `jmp` that ends `code`, if the plain epilogue comes just before it.
fn leaving_instruction(code: &[u8]) -> Option<usize> {
    let start = code.windows(EPILOGUE.len()).rposition(|bytes| bytes == EPILOGUE)? + EPILOGUE.len();
    let is_exit = matches!(
        code[start..],
        [0xc3] | [0xe9, _, _, _, _] | [0xff, 0xe0..=0xe7] | [0x41, 0xff, 0xe0..=0xe7]
    );
    is_exit.then_some(code.len() - start)
}

/// Rewrites `seto r; test r, r; jnz` as `nop; jo`, and the same with `jz`, which Cranelift does not fuse. `code` must
/// end with that branch, or with a `jmp` after it, and nothing else may read the register.
pub fn branch_on_overflow_flag(code: &mut [u8]) {
    const NOP_5: [u8; 5] = [0x0f, 0x1f, 0x44, 0, 0];
    const NOP_7: [u8; 7] = [0x0f, 0x1f, 0x80, 0, 0, 0, 0];
    let rest = match code {
        [.., 0x0f, 0x84 | 0x85, _, _, _, _] => 4,
        [.., 0x0f, 0x84 | 0x85, _, _, _, _, 0xe9, _, _, _, _] => 9,
        _ => return,
    };
    let end = code.len() - rest;
    let [before @ .., 0x0f, jump] = &mut code[..end] else { return };
    let (nop, set, test) = match *before {
        [.., 0x0f, 0x90, set, 0x84, test] => (&NOP_5[..], set, test),
        [.., 0x40, 0x0f, 0x90, set, 0x40, 0x84, test] | [.., 0x41, 0x0f, 0x90, set, 0x45, 0x84, test] => {
            (&NOP_7[..], set, test)
        }
        _ => return,
    };
    let register = set & 7;
    if set == 0xc0 | register && test == set | register << 3 {
        let start = before.len() - nop.len();
        before[start..].copy_from_slice(nop);
        *jump = if *jump == 0x85 { 0x80 } else { 0x81 };
    }
}
