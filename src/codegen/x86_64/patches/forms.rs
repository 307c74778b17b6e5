//! Shorter or faster forms of an instruction, or of two.

use iced_x86::{Code, Instruction, MemoryOperand, Mnemonic, OpKind, Register};

use super::copies::as_copy;
use super::graph::MachineStep;
use super::registers::{self, FLAGS, Registers, STACK};

/// Forms with an immediate of four bytes, each with the one that extends a single byte.
const SHORT_FORMS: [(Code, Code); 8] = [
    (Code::Add_rm64_imm32, Code::Add_rm64_imm8),
    (Code::Add_RAX_imm32, Code::Add_rm64_imm8),
    (Code::Sub_rm64_imm32, Code::Sub_rm64_imm8),
    (Code::Sub_RAX_imm32, Code::Sub_rm64_imm8),
    (Code::Cmp_rm64_imm32, Code::Cmp_rm64_imm8),
    (Code::Cmp_RAX_imm32, Code::Cmp_rm64_imm8),
    (Code::And_rm64_imm32, Code::And_rm64_imm8),
    (Code::Or_rm64_imm32, Code::Or_rm64_imm8),
];

/// The least size that the encoder can choose from. Two bases have no form without a displacement.
pub fn displacement_size(base: Register, displacement: i64) -> u32 {
    u32::from(displacement != 0 || matches!(base, Register::RBP | Register::R13))
}

/// Whether it adds zero to a whole register or shifts it by nothing, which changes the flags at most.
pub fn is_idle(instruction: &Instruction) -> bool {
    use Mnemonic::{Add, Sar, Shl, Shr, Sub};
    matches!(instruction.mnemonic(), Add | Sub | Shl | Shr | Sar)
        && instruction.op0_register().is_gpr64()
        && !matches!(instruction.op1_kind(), OpKind::Register | OpKind::Memory)
        && instruction.immediate(1) == 0
}

/// Improves a step, after which `live` are needed.
pub fn improve(step: &mut MachineStep, live: Registers) {
    let instruction = &mut step.instruction;
    if instruction.op1_kind() == OpKind::Immediate32to64
        && let Ok(small) = i8::try_from(instruction.immediate32to64())
        && let Some(&(_, short)) = SHORT_FORMS.iter().find(|(long, _)| *long == instruction.code())
    {
        instruction.set_code(short);
        instruction.set_op1_kind(OpKind::Immediate8to64);
        instruction.set_immediate8to64(small.into());
    }
    // Cranelift checks a product with the form that also gives its upper half.
    if instruction.code() == Code::Imul_rm64 && live & registers::bit(Register::RDX) == 0 {
        instruction.set_code(Code::Imul_r64_rm64);
        instruction.set_op1_kind(instruction.op0_kind());
        instruction.set_op1_register(instruction.op0_register());
        instruction.set_op0_kind(OpKind::Register);
        instruction.set_op0_register(Register::RAX);
        step.refresh();
    }
}

/// A constant and up to two whole registers, which may be the same.
#[derive(Clone, Copy)]
struct RegisterSum {
    first: Register,
    second: Register,
    constant: i64,
}

/// The sum that an instruction puts in its first operand.
fn as_sum(instruction: &Instruction) -> Option<RegisterSum> {
    let own = Some(instruction.op0_register()).filter(|register| register.is_gpr64())?;
    let is_constant = matches!(instruction.op1_kind(), OpKind::Immediate8to64 | OpKind::Immediate32to64);
    let (first, second, constant) = match instruction.mnemonic() {
        Mnemonic::Mov if as_copy(instruction).is_some() => (instruction.op1_register(), Register::None, 0),
        Mnemonic::Add if is_constant => (own, Register::None, instruction.immediate(1) as i64),
        Mnemonic::Sub if is_constant => (own, Register::None, -(instruction.immediate(1) as i64)),
        Mnemonic::Add if instruction.op1_kind() == OpKind::Register => (own, instruction.op1_register(), 0),
        Mnemonic::Shl if instruction.op1_kind() == OpKind::Immediate8 && instruction.immediate8() == 1 => {
            (own, own, 0)
        }
        Mnemonic::Lea if instruction.memory_base().is_gpr64() && instruction.memory_index_scale() == 1 => (
            instruction.memory_base(),
            instruction.memory_index(),
            instruction.memory_displacement64() as i64,
        ),
        _ => return None,
    };
    Some(RegisterSum { first, second, constant })
}

/// One `lea` that does the work of two steps in a row, if only the later needs the earlier's result.
pub fn combine(earlier: &MachineStep, later: &MachineStep, live: Registers) -> Option<MachineStep> {
    let own = later.instruction.op0_register();
    let made = earlier.instruction.op0_register();
    if made != own && live & registers::bit(made) != 0
        || live & FLAGS != 0
        || earlier.mentions(STACK)
        || later.mentions(STACK)
    {
        return None;
    }
    let (inner, outer) = (as_sum(&earlier.instruction)?, as_sum(&later.instruction)?);
    let uses = [outer.first, outer.second].iter().filter(|&&term| term == made).count() as i64;
    let expand = |term| if term == made { [inner.first, inner.second] } else { [term, Register::None] };
    let mut terms =
        [outer.first, outer.second].into_iter().flat_map(expand).filter(|&it| it != Register::None);
    let (base, index, None) = (terms.next()?, terms.next().unwrap_or_default(), terms.next()) else {
        return None;
    };
    let constant = i32::try_from(outer.constant + uses * inner.constant).ok()?;
    let size = displacement_size(base, constant.into());
    let address = MemoryOperand::with_base_index_scale_displ_size(base, index, 1, constant.into(), size);
    let instruction = match (index, constant) {
        (Register::None, 0) => Instruction::with2(Code::Mov_r64_rm64, own, base),
        _ => Instruction::with2(Code::Lea_r64_m, own, address),
    };
    Some(MachineStep::new(instruction.ok()?, later.loc))
}
