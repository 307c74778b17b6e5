//! Takes the frame out of a function that has no use for one.
//!
//! Cranelift's tail calls require a frame pointer in every function, and setting it up is most of what a
//! dispatcher or a small case would do.

use std::ops::Range;

use super::machine::MachineCode;
use super::translate::Target;
use super::x86_64::{self, EPILOGUE, PROLOGUE};
use crate::ir::RuntimeSymbol;

/// The routines that may be called without a frame, and the entry of each that makes up for its absence.
const ENTRIES: [(RuntimeSymbol, RuntimeSymbol); 2] = [
    (RuntimeSymbol::Raise, RuntimeSymbol::RaiseFrameless),
    (RuntimeSymbol::Reraise, RuntimeSymbol::ReraiseFrameless),
];

/// `exits` are the stretches of code that end in a return or a tail call. Nothing changes unless each is exactly
/// as expected.
pub fn strip<'a>(code: &mut MachineCode, exits: impl Iterator<Item = &'a Range<usize>>) {
    let leaving =
        |exit: &Range<usize>| Some((exit.end, x86_64::leaving_instruction(&code.bytes[exit.clone()])?));
    let Some(exits) = exits.map(leaving).collect::<Option<Vec<_>>>() else { return };
    if !code.bytes.starts_with(&PROLOGUE) {
        return;
    }
    for (end, length) in exits {
        let start = end - length;
        code.bytes.copy_within(start..end, start - EPILOGUE.len());
        code.bytes[end - EPILOGUE.len()..end].fill(x86_64::PADDING);
        let moved =
            code.references.iter_mut().filter(|(offset, ..)| (start..end).contains(&(*offset as usize)));
        moved.for_each(|(offset, ..)| *offset -= EPILOGUE.len() as u32);
    }
    let removed = PROLOGUE.len() as u32;
    code.bytes.drain(..PROLOGUE.len());
    code.calls.iter_mut().for_each(|call| call.return_offset -= removed);
    code.lines.iter_mut().for_each(|(offset, _)| *offset = offset.saturating_sub(removed));
    for (offset, target, _) in &mut code.references {
        *offset -= removed;
        if let Some((_, entry)) = ENTRIES.iter().find(|(name, _)| *target == Target::Code(name.symbol())) {
            *target = Target::Code(entry.symbol());
        }
    }
    code.has_frame = false;
}
