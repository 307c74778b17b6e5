//! Sets up a function's frame only on the paths that need it, and saves no register in it. Cranelift sets it up on
//! entry, always, and keeps four registers for a caller that in ML code has nothing in them.
//!
//! If some path reaches a stretch without touching the frame, then nothing in the frame is live there. So any other
//! path may take its frame down on the way to that stretch.

use iced_x86::{Code, Instruction, Register};

use super::copies::as_copy;
use super::graph::{Anchor, MachineStep, Outlet, Routine, Stretch, StretchIndex};
use super::registers::{self, CALLEE_SAVED, FLAGS, STACK};
use crate::codegen::machine::FrameState;
use crate::codegen::translate::Target;
use crate::ir::Loc;
use crate::layout::header;
use crate::symbol::RuntimeSymbol;

/// The routines that may be called without a frame, and the entry of each that makes up for its absence.
const FRAMELESS_ENTRIES: [(RuntimeSymbol, RuntimeSymbol); 3] = [
    (RuntimeSymbol::Raise, RuntimeSymbol::RaiseFrameless),
    (RuntimeSymbol::Reraise, RuntimeSymbol::ReraiseFrameless),
    (RuntimeSymbol::Remember, RuntimeSymbol::Remember),
];

/// The most edges on which to set up or take down the frame.
const MAX_CHANGES: usize = 32;
const STACK_ALIGNMENT: usize = 16;

pub struct Prologue {
    /// The bytes below the frame pointer.
    size: i32,
}

/// The state of the frame after an instruction, if that changes it.
pub fn state_after(instruction: &Instruction) -> Option<FrameState> {
    match (instruction.code(), instruction.op0_register()) {
        (Code::Push_r64, Register::RBP) => Some(FrameState::Pushed),
        (Code::Pop_r64, Register::RBP) => Some(FrameState::Absent),
        (_, Register::RBP) if as_copy(instruction).is_some() => Some(FrameState::Set),
        _ => None,
    }
}

/// The constant that `instruction` adds to the stack pointer.
fn stack_adjustment(instruction: &Instruction) -> Option<i32> {
    let sign = match instruction.code() {
        Code::Add_rm64_imm8 | Code::Add_rm64_imm32 => 1,
        Code::Sub_rm64_imm8 | Code::Sub_rm64_imm32 => -1,
        _ => return None,
    };
    (instruction.op0_register() == Register::RSP).then(|| sign * instruction.immediate(1) as i32)
}

/// Whether it is an instruction of this code that moves a callee-saved register to or from the stack.
fn is_stack_move(instruction: &Instruction, code: Code) -> bool {
    let register = instruction.op_register(u32::from(code == Code::Mov_rm64_r64));
    instruction.code() == code
        && instruction.memory_base() == Register::RSP
        && registers::bit(register) & CALLEE_SAVED != 0
}

/// Takes out the prologue and every epilogue.
pub fn remove(routine: &mut Routine) -> Option<Prologue> {
    let steps = &mut routine.stretches[routine.entry].steps;
    let mut start = steps.iter().map(|step| &step.instruction).peekable();
    if [state_after(start.next()?)?, state_after(start.next()?)?] != [FrameState::Pushed, FrameState::Set] {
        return None;
    }
    let size = -start.next_if(|it| stack_adjustment(it).is_some()).and_then(stack_adjustment).unwrap_or(0);
    let saves = start.take_while(|it| is_stack_move(it, Code::Mov_rm64_r64)).count();
    // Cranelift's epilogue has as many instructions.
    let length = 2 + usize::from(size != 0) + saves;
    steps.drain(..length);
    for stretch in routine.stretches.iter_mut().filter(|stretch| matches!(stretch.outlet, Outlet::Leave)) {
        let last = stretch.steps.len() - 1;
        if !is_epilogue(stretch.steps.drain(last.checked_sub(length)?..last).as_slice(), saves, size) {
            return None;
        }
    }
    routine.shrinkage = (saves * header::WORD as usize).next_multiple_of(STACK_ALIGNMENT) as u32;
    Some(Prologue { size: size - routine.shrinkage as i32 })
}

/// For a function whose frame stays as it is. The loads that undo these are dead, and go with the others.
pub fn remove_saves(routine: &mut Routine) {
    let mut written = 0;
    routine.stretches[routine.entry].steps.retain(|step| {
        written |= step.writes;
        !is_stack_move(&step.instruction, Code::Mov_rm64_r64) || written & CALLEE_SAVED != 0
    });
}

fn is_epilogue(steps: &[MachineStep], saves: usize, size: i32) -> bool {
    let (restores, [adjustment @ .., reset, pop]) = steps.split_at(saves) else { return false };
    restores.iter().all(|it| is_stack_move(&it.instruction, Code::Mov_r64_rm64))
        && adjustment.iter().all(|it| stack_adjustment(&it.instruction) == Some(size))
        && as_copy(&reset.instruction) == Some((Register::RSP.number(), Register::RBP.number()))
        && state_after(&pop.instruction) == Some(FrameState::Absent)
}

impl Prologue {
    fn adjustment(&self, short: Code, long: Code) -> Option<Result<Instruction, iced_x86::IcedError>> {
        let code = if i8::try_from(self.size).is_ok() { short } else { long };
        (self.size != 0).then(|| Instruction::with2(code, Register::RSP, self.size))
    }

    fn setting_up(&self) -> Vec<MachineStep> {
        let start = [
            Instruction::with1(Code::Push_r64, Register::RBP),
            Instruction::with2(Code::Mov_rm64_r64, Register::RBP, Register::RSP),
        ];
        steps(start.into_iter().chain(self.adjustment(Code::Sub_rm64_imm8, Code::Sub_rm64_imm32)))
    }

    fn taking_down(&self) -> Vec<MachineStep> {
        let pop = Instruction::with1(Code::Pop_r64, Register::RBP);
        steps(self.adjustment(Code::Add_rm64_imm8, Code::Add_rm64_imm32).into_iter().chain([pop]))
    }
}

fn steps(instructions: impl Iterator<Item = Result<Instruction, iced_x86::IcedError>>) -> Vec<MachineStep> {
    instructions.map(|it| MachineStep::new(it.expect("the operands suit the code"), Loc::default())).collect()
}

fn frameless_entry(step: &MachineStep) -> Option<Anchor> {
    let Some(Anchor::Outside(Target::Code(callee), offset)) = step.anchor else { return None };
    let (_, entry) = FRAMELESS_ENTRIES.iter().find(|(usual, _)| usual.symbol() == callee)?;
    Some(Anchor::Outside(Target::Code(entry.symbol()), offset))
}

fn uses_frame(stretch: &Stretch) -> bool {
    let leaves = matches!(stretch.outlet, Outlet::Leave);
    let uses = |step: &MachineStep| match step.is_call() {
        true => frameless_entry(step).is_none(),
        false => step.mentions(STACK),
    };
    stretch.is_landing || stretch.steps[..stretch.steps.len() - usize::from(leaves)].iter().any(uses)
}

/// Which stretches are to run without a frame. A path keeps its frame if it is likely to need it again.
fn choose_frameless(routine: &Routine) -> Vec<bool> {
    let (stretches, sources, order) = (&routine.stretches, routine.sources(), routine.layout());
    let mut is_frameless = routine.reachable(|stretch| !uses_frame(stretch));
    let framed: Vec<StretchIndex> = order.iter().copied().filter(|&index| !is_frameless[index]).collect();
    let (mut leads_to_frame, mut pending) = (vec![false; stretches.len()], framed.clone());
    while let Some(index) = pending.pop() {
        if !stretches[index].is_cold && !std::mem::replace(&mut leads_to_frame[index], true) {
            pending.extend(&sources[index]);
        }
    }
    pending = framed;
    while let Some(index) = pending.pop() {
        let Stretch { outlet, is_cold: false, .. } = &stretches[index] else { continue };
        // To take it down on one way out of a branch would cost a jump, unless that way is the only likely one.
        let is_alone = outlet.targets().iter().filter(|&&target| !stretches[target].is_cold).count() == 1;
        let keeps =
            |&&target: &&StretchIndex| !is_alone || leads_to_frame[target] || stretches[target].is_cold;
        pending.extend(
            outlet
                .targets()
                .iter()
                .filter(keeps)
                .filter(|&&target| std::mem::take(&mut is_frameless[target])),
        );
    }
    let (mut gains, mut changes, mut spoils_flags) = (false, 0, false);
    for &index in &order {
        let Stretch { outlet, is_cold, .. } = &stretches[index];
        gains |= is_frameless[index] && !is_cold && matches!(outlet, Outlet::Leave | Outlet::Stop);
        for &target in outlet.targets().iter().filter(|&&target| is_frameless[target] != is_frameless[index])
        {
            changes += 1;
            spoils_flags |= stretches[target].live_in & FLAGS != 0;
        }
    }
    if (changes > 0 && !gains) || spoils_flags || changes > MAX_CHANGES {
        is_frameless.fill(false);
    }
    is_frameless
}

pub fn insert(routine: &mut Routine, prologue: Prologue) {
    let (setting_up, taking_down) = (prologue.setting_up(), prologue.taking_down());
    let (is_frameless, order) = (choose_frameless(routine), routine.layout());
    let mut is_fallen_into = vec![false; is_frameless.len()];
    for pair in order.windows(2).filter(|pair| !is_frameless[pair[0]]) {
        is_fallen_into[pair[1]] = routine.stretches[pair[0]].outlet.targets().contains(&pair[1]);
    }
    // For each stretch, the one that sets up the frame on the way to it.
    let mut doors: Vec<Option<StretchIndex>> = vec![None; is_frameless.len()];
    let mut door_to = |routine: &mut Routine, target: StretchIndex, from_cold: bool| {
        let Stretch { is_cold, rank, .. } = routine.stretches[target];
        let rank = if is_fallen_into[target] { usize::MAX } else { rank - 1 };
        let door = *doors[target].get_or_insert_with(|| {
            routine.add(Stretch {
                is_framed: false,
                ..Stretch::new(setting_up.clone(), Outlet::Goto(target), true, rank)
            })
        });
        routine.stretches[door].is_cold &= is_cold || from_cold;
        door
    };
    if !is_frameless[routine.entry] {
        routine.entry = door_to(routine, routine.entry, false);
    }
    for index in order {
        let stretch = &mut routine.stretches[index];
        stretch.is_framed = !is_frameless[index];
        if !stretch.is_framed {
            let calls = stretch.steps.iter_mut().filter(|step| step.is_call());
            calls.for_each(|step| step.anchor = frameless_entry(step));
        } else if matches!(stretch.outlet, Outlet::Leave) {
            let last = stretch.steps.len() - 1;
            stretch.steps.splice(last..last, taking_down.iter().copied());
        }
        let (mut outlet, is_cold, rank) = (stretch.outlet.clone(), stretch.is_cold, stretch.rank);
        for target in outlet.targets_mut() {
            *target = match (is_frameless[index], is_frameless[*target]) {
                (true, false) => door_to(routine, *target, is_cold),
                (false, true) => {
                    routine.add(Stretch::new(taking_down.clone(), Outlet::Goto(*target), is_cold, rank + 1))
                }
                _ => *target,
            };
        }
        routine.stretches[index].outlet = outlet;
    }
}
