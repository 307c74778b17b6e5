//! Turns a branch that only chooses between words, as `Int.max` does, into conditional moves.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, types};

use super::variables::Values;
use super::{Translator, WORD, type_of};
use crate::ir::{Atom, Block, End, IntOp, Op, Rep, Stmt};
use crate::layout::header;

/// The most operations that the two arms may have between them, and the most words in which they may differ.
const MAX_OPERATIONS: usize = 2;
const MAX_MOVES: usize = 2;

fn is_cheap(stmt: &Stmt) -> bool {
    use IntOp::{Add, And, Or, ShiftLeft, ShiftRight, ShiftRightSigned, Sub, Xor};
    matches!(
        stmt,
        Stmt::Let {
            op: Op::Integer(_, Add | Sub | And | Or | Xor | ShiftLeft | ShiftRight | ShiftRightSigned),
            ..
        }
    )
}

impl Translator<'_> {
    /// Translates a switch of one arm if it can do so without a branch, and says whether it has.
    pub(super) fn choose(&mut self, on: Atom, (key, arm): &(i64, Block), default: &Block) -> bool {
        let (label, if_so, if_not) = match (&arm.end, &default.end) {
            (End::Jump(label, if_so), End::Jump(other, if_not)) if label == other => (*label, if_so, if_not),
            _ => return false,
        };
        let stmts = || arm.stmts.iter().chain(&default.stmts);
        let differing = || if_so.iter().zip(if_not).filter(|(a, b)| a != b);
        if stmts().count() > MAX_OPERATIONS
            || !stmts().all(is_cheap)
            || differing().count() > MAX_MOVES
            || differing().any(|(atom, _)| type_of(atom.rep()) != WORD)
        {
            return false;
        }
        // Any other test may be of a constructor, and what follows it is usually foreseen better by a branch.
        let flag = self.narrow_form(on);
        let (flag, means_equal) = match flag.filter(|&flag| self.at.func.dfg.value_type(flag) == types::I8) {
            Some(flag) if matches!(key, 0 | 1) => (flag, *key == 1),
            _ if on.rep() == Rep::Value || flag.is_some() => return false,
            _ => {
                let (value, key) =
                    (self.value(on), if on.rep() == Rep::Bits { *key } else { header::tagged(*key) });
                (self.at.ins().icmp_imm_s(IntCC::Equal, value, key), true)
            }
        };
        self.statements(&arm.stmts);
        self.statements(&default.stmts);
        let (yes, no) = if means_equal { (if_so, if_not) } else { (if_not, if_so) };
        let mut arguments = Values::new();
        for (&a, &b) in yes.iter().zip(no) {
            let mut value = self.value(a);
            if a != b {
                let other = self.value(b);
                value = self.at.ins().select(flag, value, other);
            }
            arguments.push(value);
        }
        self.jump(label, arguments);
        true
    }
}
