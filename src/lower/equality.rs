//! `=` and `<>`, specialised by shape.

use smallvec::smallvec;

use super::*;

/// The most fields that one comparison of records spells out. Types can be exponentially larger than programs.
const FIELD_BUDGET: usize = 16;

impl Lowerer<'_> {
    /// Whether the operands are equal, if `cond` is `Eq`, or differ, if it is `Ne`.
    pub(super) fn equality(&mut self, cond: Cond, shape: ShapeId, x: Atom, y: Atom) -> Atom {
        let fields = self.fields(shape);
        if fields.is_empty() || fields.len() > FIELD_BUDGET {
            return self.compare_whole(cond, shape, x, y);
        }
        let (done, result) = (self.b.label(), self.b.var(Rep::Tagged));
        let entry = self.block(|l| {
            let differ = End::Jump(done, smallvec![Atom::bool(cond == Cond::Ne)]);
            l.require_equal(shape, x, y, &differ, &mut { FIELD_BUDGET });
            End::Jump(done, smallvec![Atom::bool(cond == Cond::Eq)])
        });
        self.b.continue_at(done, smallvec![result], entry);
        result.into()
    }

    fn require_equal(&mut self, shape: ShapeId, x: Atom, y: Atom, differ: &End, budget: &mut usize) {
        let fields = self.fields(shape);
        if fields.is_empty() || fields.len() > *budget {
            let is_equal = self.compare_whole(Cond::Eq, shape, x, y);
            return self.b.guard(is_equal, differ.clone().into());
        }
        *budget -= fields.len();
        for (index, &(_, field)) in fields.iter().enumerate() {
            let rep = self.rep(field);
            let [x, y] = [x, y].map(|record| {
                self.b.part(&Parts::Whole(record), RecordForm::Uniform, index, fields.len(), rep)
            });
            self.require_equal(field, x, y, differ, budget);
        }
    }

    fn compare_whole(&mut self, cond: Cond, shape: ShapeId, x: Atom, y: Atom) -> Atom {
        if let Shape::Number(Number::Int(64) | Number::Word(64)) | Shape::Pointer = self.shape(shape) {
            let [x, y] = [x, y].map(|operand| self.coerce(operand, Rep::Bits));
            return self.b.compare(Width::Bits, cond, x, y);
        }
        let [x, y] = [x, y].map(|operand| self.uniform(operand));
        let by_identity = matches!(self.shape(shape), Shape::Ref(_) | Shape::Array(_) | Shape::Bytes);
        if by_identity || [self.rep(shape), x.rep(), y.rep()].contains(&Rep::Tagged) {
            return self.b.compare(Width::Tagged, cond, x, y);
        }
        let is_equal = self.b.op(Op::Equal, &[x, y], Rep::Tagged);
        if cond == Cond::Eq {
            is_equal
        } else {
            self.b.compare(Width::Tagged, Cond::Eq, is_equal, Atom::bool(false))
        }
    }
}
