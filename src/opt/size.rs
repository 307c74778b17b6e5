//! How big a function is, and whether that makes it worth copying into a caller.

use serde::{Deserialize, Serialize};

use crate::ir::{Block, Callee, End, Function, Op, Stmt};

/// No larger than the call that it replaces.
pub const TINY: u32 = 8;
/// Inlined wherever the code may be hot.
pub const SMALL: u32 = 18;
/// What each argument of known shape adds to that.
pub const KNOWN_ARGUMENT: u32 = 6;
/// Never inlined, unless to specialise it.
const LARGE: u32 = 40;
/// The most to copy so as to make an unknown call known.
pub const SPECIALISABLE: u32 = 160;
/// Moving functions into their callers stops at this size, as register allocation is worse than linear. Small ones
/// go on to twice that.
pub const MAX_WEIGHT: u32 = 1500;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Measure {
    pub size: u32,
    /// A bit for each parameter that it calls.
    pub applies: u32,
}

/// The measure of a function that some call might inline.
pub fn measure(function: &Function) -> Option<Measure> {
    let mut measure = Measure { size: 0, applies: 0 };
    add(&function.body, function, &mut measure);
    let limit = if measure.applies == 0 { LARGE } else { SPECIALISABLE };
    (function.wrapper || measure.size <= limit).then_some(measure)
}

/// Whether a body, without its local functions, is small enough to copy into every caller.
pub fn is_slight(body: &Block) -> bool {
    let mut size = 0;
    body.walk_local(&mut |block| size += own_size(block));
    size <= LARGE
}

/// Gives up once the size is past every limit.
fn add(block: &Block, function: &Function, measure: &mut Measure) {
    if measure.size > SPECIALISABLE {
        return;
    }
    measure.size += own_size(block);
    for call in block.calls() {
        if let Callee::Value(callee) = call.callee
            && let Some(index) = function.params.iter().take(32).position(|&param| callee == param.into())
        {
            measure.applies |= 1 << index;
        }
    }
    block.functions().for_each(|(_, inner)| add(&inner.body, function, measure));
    block.end.for_each_block(&mut |inner| add(inner, function, measure));
}

/// The size of a block without the blocks inside it, in units of a few instructions.
pub fn own_size(block: &Block) -> u32 {
    let stmts = block.stmts.iter().map(|stmt| match stmt {
        Stmt::Let {
            op: Op::Box | Op::Unbox | Op::Convert(_) | Op::Compare(..) | Op::Tag | Op::IsTagged,
            ..
        } => 0,
        Stmt::Let { op: Op::Record(_) | Op::UnknownRecord | Op::Unfinished(_), args, .. } => {
            2 + args.len() as u32 / 2
        }
        Stmt::Let { op: Op::Equal | Op::NewRef(_) | Op::NewArray(_), .. } => 3,
        Stmt::Let { op: Op::CCall(callee), .. } => {
            if callee.allocates {
                10
            } else {
                4
            }
        }
        Stmt::Let { .. } => 1,
        Stmt::Call { .. } => 4,
        Stmt::Functions(group) => 4 * group.len() as u32,
    });
    let end = match &block.end {
        End::Switch { arms, .. } => 1 + arms.len() as u32,
        End::TailCall(_) => 3,
        End::Try { .. } => 6,
        End::Raise { .. } | End::Join { .. } => 1,
        End::Return(_) | End::Jump(..) | End::Unreachable => 0,
    };
    stmts.sum::<u32>() + end
}
