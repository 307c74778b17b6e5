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

/// A function is left to Cranelift's optimiser if one statement in this many works on bits, and at least this many do.
const DENSE: usize = 5;

impl Treatment {
    /// The cheapest that gives the best code. Cranelift's optimiser finds nothing new except among shifts, masks and
    /// tags. Elsewhere it does harm: it computes a sum again at each use, which keeps its operands in registers too.
    pub fn for_speed(function: &Function) -> Self {
        use IntOp::{And, Or, ShiftLeft, ShiftRight, ShiftRightSigned, Xor};
        let (mut statements, mut on_bits) = (0, 0);
        function.body.walk(&mut |block| {
            statements += block.stmts.len();
            let is_on_bits = |stmt: &&Stmt| {
                matches!(
                    stmt,
                    Stmt::Let {
                        op: Op::Integer(_, And | Or | Xor | ShiftLeft | ShiftRight | ShiftRightSigned),
                        ..
                    }
                )
            };
            on_bits += block.stmts.iter().filter(is_on_bits).count();
        });
        if on_bits >= DENSE && on_bits * DENSE >= statements { Self::Simplified } else { Self::Direct }
    }
}
