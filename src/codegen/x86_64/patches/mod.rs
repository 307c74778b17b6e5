//! Tightens Cranelift's code after it has been emitted. The code is right without these changes, and a function in
//! which anything is not as expected stays as it is. tests/cli/patches.rs checks the result with a decoder.

mod copies;
mod forms;
mod frames;
mod graph;
mod order;
mod read;
mod registers;
mod waste;
mod write;

use crate::codegen::machine::{Landmarks, MachineCode};

/// It is for ML functions alone, since the result does not keep the registers that C expects to be kept.
pub fn tighten(code: &MachineCode, landmarks: &Landmarks) -> Option<MachineCode> {
    let mut routine = read::routine(code, landmarks)?;
    let prologue = if landmarks.has_stack_arguments {
        frames::remove_saves(&mut routine);
        None
    } else {
        Some(frames::remove(&mut routine)?)
    };
    copies::forward(&mut routine);
    registers::find_live(&mut routine);
    assert!(
        !landmarks.verify || registers::keeps_none_across_calls(&routine),
        "a register is live across an ML call"
    );
    routine.stretches.iter_mut().for_each(waste::remove);
    order::skip_empty_stretches(&mut routine);
    if let Some(prologue) = prologue {
        frames::insert(&mut routine, prologue);
    }
    order::copy_short_targets(&mut routine);
    write::code(&routine, code)
}
