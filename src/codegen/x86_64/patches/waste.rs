//! Removes the instructions of a stretch that do nothing that is needed.

use iced_x86::{Code, ConditionCode, Instruction, Mnemonic, OpKind};

use super::copies::as_copy;
use super::forms;
use super::graph::{MachineStep, Outlet, Stretch};
use super::registers::{self, FLAGS, RESERVED, Registers, STACK};

/// How many steps back to look for the one that made a value.
const REACH: usize = 8;

pub fn remove(stretch: &mut Stretch) {
    let mut live = stretch.live_out;
    // Cranelift holds a table's index to its bounds with a conditional move, but the translator has seen to that.
    if matches!(stretch.outlet, Outlet::Table(_))
        && let Some(clamp) = stretch.steps.iter_mut().rfind(|step| step.reads & FLAGS != 0)
        && clamp.instruction.code() == Code::Cmovb_r32_rm32
    {
        clamp.instruction.set_code(Code::Mov_r32_rm32);
        clamp.refresh();
    }
    if let Outlet::Branch(condition, targets) = &mut stretch.outlet {
        if live & FLAGS == 0 && matches!(condition, ConditionCode::e | ConditionCode::ne) {
            drop_test(&mut stretch.steps, condition, targets, live);
        }
        live |= FLAGS;
    }
    let steps = &mut stretch.steps;
    // What is kept gathers at the end, from `first` on.
    let mut first = steps.len();
    for position in (0..steps.len()).rev() {
        let mut step = steps[position];
        let is_plain = only_sets_register(&step.instruction) || step.instruction.mnemonic() == Mnemonic::Cmp;
        let is_dead = is_plain && step.writes & live == 0;
        if is_dead || forms::is_idle(&step.instruction) && live & FLAGS == 0 {
            continue;
        }
        if let Some(earlier) = steps[..position].last_mut()
            && let Some(both) = forms::combine(earlier, &step, live)
        {
            *earlier = both;
        } else if !compute_in_place(&mut steps[..position], &step, live) {
            forms::improve(&mut step, live);
            live = live & !step.writes | step.reads | RESERVED;
            first -= 1;
            steps[first] = step;
        }
    }
    steps.drain(..first);
}

/// Whether all that it does is to give its first operand, a register, a value that owes nothing to the old one.
fn only_sets_register(instruction: &Instruction) -> bool {
    use Mnemonic::{Lea, Mov, Movsx, Movsxd, Movzx};
    matches!(instruction.mnemonic(), Mov | Lea | Movzx | Movsx | Movsxd)
        && instruction.op0_kind() == OpKind::Register
        && (instruction.op0_register().is_gpr32() || instruction.op0_register().is_gpr64())
}

/// The position of the last of the nearby steps that mentions any of `registers`, with no call after it.
fn last_mention(steps: &[MachineStep], registers: Registers) -> Option<usize> {
    let mut nearby = steps.iter().enumerate().rev().take(REACH).take_while(|(_, step)| !step.is_call());
    nearby.find(|(_, step)| step.mentions(registers)).map(|(position, _)| position)
}

/// If `copy` is the only use of a value, has the value made where the copy would put it.
fn compute_in_place(before: &mut [MachineStep], copy: &MachineStep, live: Registers) -> bool {
    let Some((to, from)) = as_copy(&copy.instruction) else { return false };
    if live & copy.reads != 0 || copy.mentions(STACK) {
        return false;
    }
    let Some(maker) = last_mention(before, 1 << to | 1 << from).map(|position| &mut before[position]) else {
        return false;
    };
    let is_maker = only_sets_register(&maker.instruction) && maker.writes == 1 << from;
    if is_maker {
        maker.instruction.set_op0_register(registers::named(to, maker.instruction.op0_register()));
        maker.refresh();
    }
    is_maker
}

/// Drops a final `test r, r` if the flags say as much already. Cranelift does not fuse an overflow check with its
/// branch, but emits `seto r; test r, r; jnz`.
fn drop_test(
    steps: &mut Vec<MachineStep>,
    condition: &mut ConditionCode,
    targets: &mut [usize; 2],
    live: Registers,
) {
    use Mnemonic::{Add, And, Or, Sar, Shr, Sub, Test, Xor};
    let Some(position) = last_mention(steps, FLAGS) else { return };
    let (test, tested) = (steps[position].instruction, steps[position].instruction.op0_register());
    if test.mnemonic() != Test || !tested.is_gpr() || test.op1_register() != tested {
        return;
    }
    let Some(earlier) = last_mention(&steps[..position], FLAGS | registers::bit(tested)) else { return };
    let maker = steps[earlier].instruction;
    if maker.op0_register() != tested {
        return;
    }
    if registers::is_set_from_flags(&maker) {
        if std::mem::replace(condition, maker.condition_code()) == ConditionCode::e {
            targets.reverse();
        }
        steps.remove(position);
        let needed = steps[position..].iter().fold(live, |needed, step| needed | step.reads);
        if needed & registers::bit(tested) == 0 {
            steps.remove(earlier);
        }
        return;
    }
    let shifts = || {
        maker.op1_kind() == OpKind::Immediate8 && (1..8 * tested.size()).contains(&maker.immediate8().into())
    };
    if matches!(maker.mnemonic(), Add | Sub | And | Or | Xor)
        || matches!(maker.mnemonic(), Shr | Sar) && shifts()
    {
        steps.remove(position);
    }
}
