//! Chooses how much of Cranelift to spend on each function.

use crate::ir::{Function, IntOp, Op, Stmt};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Treatment {
    /// No optimiser, and the fast register allocator, whose code is about half as fast.
    Hasty,
    /// The good register allocator, after `placement`. Nothing but integer arithmetic moves, and nothing is folded.
    Direct,
    /// Cranelift's optimiser too, which adds half to its time.
    Simplified,
}

/// A function with less arithmetic than one statement in this many is mostly calls, tests and allocation.
const SPARSE: usize = 8;

impl Treatment {
    /// The cheapest that gives the best code. Cranelift's optimiser finds nothing new except in arithmetic.
    pub fn for_speed(function: &Function) -> Self {
        let (mut statements, mut sums, mut has_harder) = (0, 0, false);
        function.body.walk(&mut |block| {
            statements += block.stmts.len();
            for stmt in &block.stmts {
                let Stmt::Let { op, .. } = stmt else { continue };
                match op {
                    Op::Integer(_, IntOp::Add | IntOp::AddChecked | IntOp::Sub | IntOp::SubChecked) => {
                        sums += 1
                    }
                    Op::Get(_) | Op::Set(_) | Op::Length | Op::IsInstance(_) => sums += 1,
                    Op::Integer(..) | Op::Real(_) | Op::Convert(_) | Op::Load(_) | Op::Store(_) => {
                        has_harder = true
                    }
                    _ => {}
                }
            }
        });
        let gains = has_harder || sums > 0 && (sums * SPARSE >= statements || function.body.has_loop());
        if gains { Self::Simplified } else { Self::Direct }
    }
}
