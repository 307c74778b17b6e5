//! Turns a branch that only chooses between words, as `Int.max` does, into conditional moves.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};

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

/// Whether two blocks jump to one label with arguments that a few conditional moves can choose between.
pub fn jump_alike(a: &Block, b: &Block) -> bool {
    let (End::Jump(label, if_so), End::Jump(other, if_not)) = (&a.end, &b.end) else { return false };
    let differing = || if_so.iter().zip(if_not).filter(|(a, b)| a != b);
    label == other
        && differing().count() <= MAX_MOVES
        && differing().all(|(atom, _)| type_of(atom.rep()) == WORD)
}

impl Translator<'_> {
    /// Translates a switch of one arm if it can do so without a branch, and says whether it has.
    pub(super) fn choose(&mut self, on: Atom, (key, arm): &(i64, Block), default: &Block) -> bool {
        let stmts = || arm.stmts.iter().chain(&default.stmts);
        if !jump_alike(arm, default) || stmts().count() > MAX_OPERATIONS || !stmts().all(is_cheap) {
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
        if means_equal {
            self.jump_either_way(flag, arm, default)
        } else {
            self.jump_either_way(flag, default, arm)
        }
        true
    }

    /// Runs the statements of two blocks that jump to one label, and jumps there as `yes` does if `flag` is set.
    pub(super) fn jump_either_way(&mut self, flag: Value, yes: &Block, no: &Block) {
        let (End::Jump(label, if_so), End::Jump(_, if_not)) = (&yes.end, &no.end) else {
            unreachable!("both blocks jump")
        };
        self.statements(&yes.stmts);
        self.statements(&no.stmts);
        let mut arguments = Values::new();
        for (&a, &b) in if_so.iter().zip(if_not) {
            let mut value = self.value(a);
            if a != b {
                let other = self.value(b);
                value = self.at.ins().select(flag, value, other);
            }
            arguments.push(value);
        }
        self.jump(*label, arguments);
    }
}
