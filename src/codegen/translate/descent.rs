//! Goes down a search tree with a conditional move, since which way a key leads can seldom be foreseen.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;

use super::Translator;
use super::choice::jump_alike;
use crate::ir::{Atom, Block, Cond, End, Holder, Op, Stmt, Width};

/// A two-way branch on a comparison of tagged integers.
struct Fork<'a> {
    cond: Cond,
    operands: [Atom; 2],
    yes: &'a Block,
    no: &'a Block,
}

fn fork(block: &Block) -> Option<Fork<'_>> {
    let End::Switch { on, arms, default } = &block.end else { return None };
    let [(key, arm)] = &arms[..] else { return None };
    match (block.stmts.last(), key) {
        (Some(Stmt::Let { var, op: Op::Compare(Width::Tagged, cond), args, .. }), 0 | 1)
            if *on == (*var).into() =>
        {
            let (yes, no) = if *key == 1 { (arm, &**default) } else { (&**default, arm) };
            Some(Fork { cond: *cond, operands: [args[0], args[1]], yes, no })
        }
        _ => None,
    }
}

/// Whether each block reads a field of one node and jumps on with it. If either may read, then so may the other.
fn are_children(left: &Block, right: &Block) -> bool {
    let read = |block: &Block| match &block.stmts[..] {
        [Stmt::Let { op: Op::Field(_, holder @ Holder::Constructor(_)), args, .. }] => {
            Some((*holder, args[0]))
        }
        _ => None,
    };
    read(left).is_some_and(|node| read(right) == Some(node)) && jump_alike(left, right)
}

/// Given that `a` is not below `b`: the blocks to which `block` leads if they are equal, and if `a` is above.
fn equal_or_above(block: &Block, [a, b]: [Atom; 2]) -> Option<(&Block, &Block)> {
    let Fork { cond, operands, yes, no } = fork(block).filter(|_| block.stmts.len() == 1)?;
    match (cond, operands == [a, b], operands == [b, a]) {
        (Cond::Eq, true, _) | (Cond::Eq, _, true) | (Cond::Le, true, _) => Some((yes, no)),
        (Cond::Ne, true, _) | (Cond::Ne | Cond::Lt, _, true) => Some((no, yes)),
        _ => None,
    }
}

impl Translator<'_> {
    /// Translates the switch that ends `block` if it is a step down a tree, and says whether it has.
    pub(super) fn descend(&mut self, block: &Block) -> bool {
        let Some(Fork { cond: Cond::Lt, operands, yes: below, no }) = fork(block) else { return false };
        let (found, above) =
            equal_or_above(no, operands).map_or((None, no), |(found, above)| (Some(found), above));
        if !are_children(below, above)
            || !matches!(below.end, End::Jump(label, _) if self.loops.contains_key(&label))
        {
            return false;
        }
        let [a, b] = operands.map(|operand| self.value(operand));
        let mut on_finding = None;
        if let Some(found) = found {
            self.statements(&no.stmts);
            let equal = self.at.ins().icmp(IntCC::Equal, a, b);
            let (stop, onward) = self.branch(equal, false);
            on_finding = Some((found, stop, self.state.clone()));
            self.at.goto_bottom(onward);
        }
        let is_below = self.at.ins().icmp(IntCC::SignedLessThan, a, b);
        self.jump_either_way(is_below, below, above);
        if let Some((found, stop, state)) = on_finding {
            self.resume(stop, state);
            self.block(found);
        }
        true
    }
}
