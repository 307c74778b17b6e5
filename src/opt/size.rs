//! How big a function is, and whether that makes it worth copying into a caller.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::ir::{Atom, Block, Callee, End, Function, Holder, Op, Sort, Stmt, Var};

/// No larger than the call that it replaces.
pub const TINY: u32 = 8;
/// Inlined wherever the code may be hot.
pub const SMALL: u32 = 18;
/// What each argument of known shape adds to that.
pub const KNOWN_ARGUMENT: u32 = 6;
/// Never inlined, unless to specialise it.
pub const LARGE: u32 = 40;
/// The most to copy so as to make an unknown call known.
pub const SPECIALISABLE: u32 = 160;
/// Moving functions into their callers stops at this size, as register allocation is worse than linear. Small ones
/// go on to twice that.
pub const MAX_WEIGHT: u32 = 1500;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Measure {
    pub size: u32,
    /// A bit for each parameter that it calls, or calls a field of, or is a function that it passes to an earlier item
    /// or puts in a record.
    pub applies: u32,
    /// Whether it returns closures of its own, alone or in a record.
    pub makes_functions: bool,
    pub raises: bool,
}

/// The measure of a function that some call might inline.
pub fn measure(function: &Function) -> Option<Measure> {
    let mut measurer = Measurer {
        measure: Measure::default(),
        sources: function.params.iter().copied().zip(0..u32::BITS).collect(),
        holders: SmallVec::new(),
    };
    measurer.block(&function.body, true);
    let measure = measurer.measure;
    let limit = if measure.applies == 0 && !measure.makes_functions { LARGE } else { SPECIALISABLE };
    (function.wrapper || measure.size <= limit).then_some(measure)
}

/// The size with that of its local functions.
pub fn total(function: &Function) -> u32 {
    let mut size = 0;
    function.body.walk(&mut |block| size += own_size(block));
    size
}

/// Takes no longer than the limit allows.
pub fn is_at_most(function: &Function, limit: u32) -> bool {
    fn add(block: &Block, size: &mut u32, limit: u32) {
        if *size <= limit {
            *size += own_size(block);
            block.functions().for_each(|(_, inner)| add(&inner.body, size, limit));
            block.end.for_each_block(&mut |inner| add(inner, size, limit));
        }
    }
    let mut size = 0;
    add(&function.body, &mut size, limit);
    size <= limit
}

/// Whether a body, without its local functions, is small enough to copy into every caller.
pub fn is_slight(body: &Block) -> bool {
    let mut size = 0;
    body.walk_local(&mut |block| size += own_size(block));
    size <= LARGE
}

struct Measurer {
    measure: Measure,
    /// The parameters and the fields of records among them, each with the parameter's position.
    sources: SmallVec<[(Var, u32); 8]>,
    /// The local functions, and the records that hold them.
    holders: SmallVec<[Var; 4]>,
}

impl Measurer {
    fn source(&self, atom: Atom) -> Option<u32> {
        self.sources.iter().find(|source| atom == source.0.into()).map(|source| source.1)
    }

    fn apply(&mut self, atoms: &[Atom]) {
        for &function in atoms.iter().filter(|atom| atom.ty().sort == Sort::Function) {
            self.measure.applies |= self.source(function).map_or(0, |position| 1 << position);
        }
    }

    fn holds_function(&self, atoms: &[Atom]) -> bool {
        atoms.iter().any(|atom| atom.var().is_some_and(|var| self.holders.contains(&var)))
    }

    /// Gives up once the size is past every limit. `is_own` says that the block is not in a local function.
    fn block(&mut self, block: &Block, is_own: bool) {
        self.measure.size += own_size(block);
        if self.measure.size > SPECIALISABLE {
            return;
        }
        for stmt in &block.stmts {
            match stmt {
                Stmt::Let { var, op: Op::Field(_, Holder::Record(_)), args, .. }
                    if var.ty.sort == Sort::Function || var.ty.is_record() =>
                {
                    self.sources.extend(self.source(args[0]).map(|position| (*var, position)))
                }
                Stmt::Let { var, op: Op::Record(_), args, .. }
                    if var.ty.sort != Sort::Data && self.holds_function(args) =>
                {
                    self.holders.push(*var)
                }
                Stmt::Let { var, op: Op::Record(_), args, .. } if is_own && var.ty.is_record() => {
                    self.apply(args)
                }
                Stmt::Functions(group) => self.holders.extend(group.iter().map(|member| member.0)),
                _ => {}
            }
        }
        for call in block.calls() {
            match &call.callee {
                Callee::Value(callee) => self.apply(&[*callee]),
                Callee::Direct(_) => self.apply(&call.args),
                _ => {}
            }
        }
        match &block.end {
            End::Return(values) if is_own => self.measure.makes_functions |= self.holds_function(values),
            End::Raise { .. } if is_own => self.measure.raises = true,
            _ => {}
        }
        block.functions().for_each(|(_, inner)| self.block(&inner.body, false));
        block.end.for_each_block(&mut |inner| self.block(inner, is_own));
    }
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
        Stmt::Let { op: Op::Equal | Op::Collate | Op::NewRef(_) | Op::NewArray(_), .. } => 3,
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
