//! `=` and `<>`. The optimiser spells out what takes more than one comparison.

use super::*;

impl Lowerer<'_> {
    /// Whether the operands are equal, if `cond` is `Eq`, or differ, if it is `Ne`.
    pub(super) fn equality(&mut self, cond: Cond, shape: ShapeId, x: Atom, y: Atom) -> Atom {
        if let Shape::Number(Number::Int(64) | Number::Word(64)) | Shape::Pointer = self.shape(shape) {
            let [x, y] = [x, y].map(|operand| self.coerce(operand, Rep::Bits));
            return self.b.compare(Width::Bits, cond, x, y);
        }
        let [x, y] = [x, y].map(|operand| self.uniform(operand));
        let by_identity = matches!(self.shape(shape), Shape::Ref(_) | Shape::Array(_) | Shape::Bytes);
        if by_identity || [self.rep(shape), x.rep(), y.rep()].contains(&Rep::Tagged) {
            return self.b.compare(Width::Tagged, cond, x, y);
        }
        let ty = self.ty(shape);
        let [x, y] = [x, y].map(|operand| operand.seen_as(ty));
        let is_equal = self.b.op(Op::Equal, &[x, y], Rep::Tagged);
        if cond == Cond::Eq {
            is_equal
        } else {
            self.b.compare(Width::Tagged, Cond::Eq, is_equal, Atom::bool(false))
        }
    }
}
