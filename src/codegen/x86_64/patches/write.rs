//! Encodes a graph, with each jump as short as it can be and small loops in few cache lines.

use std::ops::Range;

use iced_x86::{Encoder, OpKind};

use super::frames;
use super::graph::{Anchor, MachineStep, Outlet, Routine, StretchIndex};
use crate::codegen::machine::{CallSite, FrameState, MachineCode};
use crate::codegen::x86_64::{CACHE_LINE, FUNCTION_ALIGNMENT, PADDING};

const DISPLACEMENT: usize = 4;
/// After this many rounds of lengthening jumps, they are all made long.
const MAX_ROUNDS: usize = 12;
/// A larger loop gains too little from being aligned.
const MAX_ALIGNED: usize = 2 * CACHE_LINE;
/// The padding is run on each entry, and many loops make few trips.
const MAX_PADDING: usize = 2 * NOPS.len();
/// The recommended `nop` of each length.
const NOPS: [&[u8]; 11] = [
    &[0x90],
    &[0x66, 0x90],
    &[0x0f, 0x1f, 0],
    &[0x0f, 0x1f, 0x40, 0],
    &[0x0f, 0x1f, 0x44, 0, 0],
    &[0x66, 0x0f, 0x1f, 0x44, 0, 0],
    &[0x0f, 0x1f, 0x80, 0, 0, 0, 0],
    &[0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
    &[0x66, 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
    &[0x66, 0x2e, 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
    &[0x66, 0x66, 0x2e, 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
];

#[derive(Clone, Copy)]
struct Hop {
    /// The low bits of a conditional jump's opcode.
    condition: Option<u8>,
    target: StretchIndex,
    is_long: bool,
    end: usize,
}

impl Hop {
    fn size(&self) -> usize {
        if self.is_long { 1 + usize::from(self.condition.is_some()) + DISPLACEMENT } else { 2 }
    }

    fn write(&self, distance: i64, bytes: &mut Vec<u8>) {
        match (self.condition, self.is_long) {
            (Some(condition), false) => bytes.extend([0x70 | condition, distance as u8]),
            (None, false) => bytes.extend([0xeb, distance as u8]),
            (Some(condition), true) => bytes.extend([0x0f, 0x80 | condition]),
            (None, true) => bytes.push(0xe9),
        }
        if self.is_long {
            bytes.extend((distance as i32).to_le_bytes());
        }
    }
}

/// A stretch on its way into the code.
struct EncodedStretch {
    index: StretchIndex,
    /// Its steps' bytes, in a buffer for all.
    bytes: Range<usize>,
    hops: [Option<Hop>; 2],
    /// If an innermost loop that makes no call starts here, the position of its last stretch.
    loop_end: Option<usize>,
}

impl EncodedStretch {
    fn size(&self) -> usize {
        self.bytes.len() + self.hops.iter().flatten().map(Hop::size).sum::<usize>()
    }
}

/// The length of a step's encoding, and the offset in it of the displacement that reaches its anchor.
fn encode(encoder: &mut Encoder, step: &MachineStep) -> Option<(usize, usize)> {
    let mut instruction = step.instruction;
    let is_branch = instruction.op0_kind() == OpKind::NearBranch64;
    if step.anchor.is_some() {
        if is_branch { instruction.set_near_branch64(0) } else { instruction.set_memory_displacement64(0) }
    }
    let length = encoder.encode(&instruction, 0).ok()?;
    Some(match step.anchor {
        Some(_) if !is_branch => (length, encoder.get_constant_offsets().displacement_offset()),
        _ => (length, length.saturating_sub(DISPLACEMENT)),
    })
}

fn hops(routine: &Routine, index: StretchIndex, next: Option<StretchIndex>) -> [Option<Hop>; 2] {
    let hop = |condition, target| Some(Hop { condition, target, is_long: false, end: 0 });
    let onward = |target| hop(None, target).filter(|_| Some(target) != next);
    match routine.stretches[index].outlet {
        Outlet::Goto(target) => [onward(target), None],
        Outlet::Branch(condition, [yes, no]) => {
            // Of two that need a jump, the likelier gets the first. One that is further up is round a loop.
            let cost = |it: StretchIndex| {
                (Some(it) == next, routine.stretches[it].is_cold, routine.stretches[it].rank)
            };
            let condition = condition as u8 - 1;
            if cost(yes) <= cost(no) {
                [hop(Some(condition), yes), onward(no)]
            } else {
                [hop(Some(condition ^ 1), no), onward(yes)]
            }
        }
        Outlet::Table(_) | Outlet::Leave | Outlet::Stop => [None, None],
    }
}

fn find_innermost_loops(routine: &Routine, parts: &mut [EncodedStretch]) {
    let mut positions = vec![usize::MAX; routine.stretches.len()];
    // The start of the last loop found. One that encloses it is not innermost.
    let mut latest = 0;
    for position in 0..parts.len() {
        positions[parts[position].index] = position;
        let Some(hop) = parts[position].hops[0] else { continue };
        let start = positions[hop.target];
        if (latest..=position).contains(&start) && !routine.stretches[parts[position].index].is_cold {
            let steps = parts[start..=position]
                .iter()
                .take(MAX_ALIGNED)
                .flat_map(|it| &routine.stretches[it.index].steps);
            let is_tight =
                position - start < MAX_ALIGNED && !steps.take(MAX_ALIGNED).any(MachineStep::is_call);
            parts[start].loop_end = Some(position).filter(|_| is_tight);
            latest = start;
        }
    }
}

/// Gives each stretch its offset, lengthening jumps until they all reach.
fn place(parts: &mut [EncodedStretch], offsets: &mut [usize]) {
    for round in 0.. {
        let mut offset = 0;
        for position in 0..parts.len() {
            if let Some(end) = parts[position].loop_end {
                let size: usize = parts[position..=end].iter().map(EncodedStretch::size).sum();
                let is_split = (offset % CACHE_LINE + size).div_ceil(CACHE_LINE) > size.div_ceil(CACHE_LINE);
                if is_split && size <= MAX_ALIGNED && CACHE_LINE - offset % CACHE_LINE <= MAX_PADDING {
                    offset = offset.next_multiple_of(CACHE_LINE);
                }
            }
            let part = &mut parts[position];
            offsets[part.index] = offset;
            offset += part.bytes.len();
            for hop in part.hops.iter_mut().flatten() {
                offset += hop.size();
                hop.end = offset;
            }
        }
        let mut is_settled = true;
        for hop in parts.iter_mut().flat_map(|part| part.hops.iter_mut().flatten()).filter(|hop| !hop.is_long)
        {
            hop.is_long =
                round == MAX_ROUNDS || i8::try_from(offsets[hop.target] as i64 - hop.end as i64).is_err();
            is_settled &= !hop.is_long;
        }
        if is_settled {
            return;
        }
    }
}

pub fn code(routine: &Routine, old: &MachineCode) -> Option<MachineCode> {
    let order = routine.layout();
    let mut encoder = Encoder::try_with_capacity(64, old.bytes.len()).ok()?;
    let (mut parts, mut shapes, mut size) = (Vec::with_capacity(order.len()), Vec::new(), 0);
    for (position, &index) in order.iter().enumerate() {
        let start = size;
        for step in &routine.stretches[index].steps {
            shapes.push(encode(&mut encoder, step)?);
            size += shapes.last()?.0;
        }
        let hops = hops(routine, index, order.get(position + 1).copied());
        parts.push(EncodedStretch { index, bytes: start..size, hops, loop_end: None });
    }
    find_innermost_loops(routine, &mut parts);
    let mut offsets = vec![0; routine.stretches.len()];
    place(&mut parts, &mut offsets);

    let has_loop = parts.iter().any(|part| part.loop_end.is_some());
    let mut code = MachineCode {
        bytes: Vec::with_capacity(old.bytes.len()),
        alignment: if has_loop { CACHE_LINE } else { FUNCTION_ALIGNMENT },
        listing: old.listing.clone(),
        ..MachineCode::default()
    };
    let (encoded, mut shapes, mut inner) = (encoder.take_buffer(), shapes.into_iter(), Vec::new());
    for part in &parts {
        let (stretch, mut offset) = (&routine.stretches[part.index], offsets[part.index]);
        while let Some(gap) = offset.checked_sub(code.bytes.len() + 1) {
            code.bytes.extend(NOPS[gap.min(NOPS.len() - 1)]);
        }
        code.note_frame(offset, if stretch.is_framed { FrameState::Set } else { FrameState::Absent });
        code.bytes.extend(&encoded[part.bytes.clone()]);
        for (step, (length, operand)) in stretch.steps.iter().zip(&mut shapes) {
            let (at, end) = (offset + operand, offset + length);
            if step.loc.line != 0 && code.lines.last().is_none_or(|&(_, loc)| loc != step.loc) {
                code.lines.push((offset as u32, step.loc));
            }
            if let Some(call) = step.call {
                let mut site = CallSite { return_offset: end as u32, ..old.calls[call as usize].clone() };
                site.roots.iter_mut().flatten().for_each(|distance| *distance -= routine.shrinkage);
                code.calls.push(site);
            }
            if let Some(state) = frames::state_after(&step.instruction) {
                code.note_frame(end, state);
            }
            match step.anchor {
                Some(Anchor::Outside(target, distance)) => {
                    code.bytes[at..at + DISPLACEMENT].fill(0);
                    code.references.push((at as u32, target, distance - (end - at) as i64));
                }
                Some(anchor) => inner.push((at, end, anchor)),
                None => {}
            }
            offset = end;
        }
        for hop in part.hops.iter().flatten() {
            hop.write(offsets[hop.target] as i64 - hop.end as i64, &mut code.bytes);
        }
    }
    append_data(routine, old, &offsets, inner, &mut code);
    Some(code)
}

/// Adds the constants and the tables, and fills in each displacement, given its offset and its instruction's end.
fn append_data(
    routine: &Routine,
    old: &MachineCode,
    offsets: &[usize],
    inner: Vec<(usize, usize, Anchor)>,
    MachineCode { bytes, data, .. }: &mut MachineCode,
) {
    let code_end = bytes.len();
    let mut constants = code_end;
    if let Some(start) = routine.constants.map(|start| start as usize) {
        constants += start.wrapping_sub(code_end) % FUNCTION_ALIGNMENT;
        bytes.resize(constants, PADDING);
        bytes.extend(&old.bytes[start..]);
    }
    for (at, end, anchor) in inner {
        let target = match anchor {
            Anchor::Constant(offset) => constants + offset as usize,
            Anchor::Landing(landing) => offsets[landing],
            Anchor::Table(owner) => {
                let table = bytes.len().next_multiple_of(DISPLACEMENT);
                bytes.resize(table, PADDING);
                let targets = routine.stretches[owner].outlet.targets().iter();
                bytes.extend(
                    targets.flat_map(|&target| (offsets[target] as i32 - table as i32).to_le_bytes()),
                );
                table
            }
            Anchor::Outside(..) => unreachable!("the link step fills it in"),
        };
        bytes[at..at + DISPLACEMENT].copy_from_slice(&(target as i32 - end as i32).to_le_bytes());
    }
    data.extend(Some(code_end as u32..bytes.len() as u32).filter(|range| !range.is_empty()));
}
