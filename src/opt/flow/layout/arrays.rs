//! Arrays and vectors that hold the parts of their elements side by side.

use smallvec::smallvec;

use super::plan::Holding;
use super::rewrite::Rewriter;
use crate::ir::{
    Atom, Atoms, Builder, Cond, Conversion, Element, End, IntOp, Op, Rep, Reps, RuntimeSymbol, Stmt, Var,
    Vars, Width,
};

struct FlatArray {
    array: Atom,
    /// How the parts are stored.
    element: Element,
    parts: Reps,
}

impl Rewriter<'_> {
    /// The operation that is left to do, if any.
    pub(super) fn array_operation(&mut self, var: Var, op: Op, args: &mut Atoms) -> Option<Op> {
        let array = if matches!(op, Op::NewArray(_)) { Some(var.into()) } else { args.first().copied() };
        let flat = array.and_then(|array| self.plan.flat_array(self.flow, self.pool(array)?));
        let Some((array, (pool, element))) = array.zip(flat) else { return Some(op) };
        let holding = Holding::Parts(pool);
        let flat = FlatArray { array, element, parts: self.plan.reps(holding) };
        let scaled: &[usize] = match &op {
            Op::NewArray(_) => {
                let parts = args.get(1).map(|&value| self.take_apart(value, holding));
                let (total, loc) = (flat.scale(&mut self.builder, args[0]), self.builder.loc);
                self.builder.push(Stmt::Let { var, op: Op::NewArray(element), args: smallvec![total], loc });
                parts.into_iter().for_each(|parts| flat.fill(&mut self.builder, args[0], &parts));
                self.changed = true;
                return None;
            }
            Op::Get(_) => {
                let parts = flat.get(&mut self.builder, args[1]);
                self.put_together(var, holding, parts);
                return None;
            }
            Op::Set(_) => {
                let parts = self.take_apart(args[2], holding);
                flat.set(&mut self.builder, args[1], &parts);
                *args = smallvec![Atom::UNIT];
                return Some(Op::Cast);
            }
            Op::Length => {
                *args = smallvec![
                    self.builder.op(Op::Length, args, Rep::Tagged),
                    Atom::Int(flat.parts.len() as i64)
                ];
                self.changed = true;
                return Some(Op::Integer(Width::Tagged, IntOp::DivUnsigned));
            }
            Op::CCall(callee) if callee.name == RuntimeSymbol::ArrayExtract.name() => &[1, 2],
            Op::CCall(callee) if callee.name == RuntimeSymbol::ArrayCopy.name() => &[1, 3, 4],
            _ => &[],
        };
        for &position in scaled {
            (args[position], self.changed) = (flat.scale(&mut self.builder, args[position]), true);
        }
        Some(op)
    }
}

impl FlatArray {
    /// How many parts so many elements have.
    fn scale(&self, b: &mut Builder, count: Atom) -> Atom {
        match count.rep() {
            Rep::Bits => b.integer(Width::Bits, IntOp::Mul, count, Atom::Bits(self.parts.len() as u64)),
            _ => b.integer(Width::Tagged, IntOp::Mul, count, Atom::Int(self.parts.len() as i64)),
        }
    }

    fn places(&self, b: &mut Builder, index: Atom) -> Vec<Atom> {
        let first = self.scale(b, index);
        (0..self.parts.len() as i64)
            .map(|part| b.integer(Width::Tagged, IntOp::Add, first, Atom::Int(part)))
            .collect()
    }

    /// An integer among reals is stored as the real that has its bits.
    fn get(&self, b: &mut Builder, index: Atom) -> Atoms {
        let places = self.places(b, index);
        let read = |(place, &rep): (Atom, &Rep)| {
            if self.element != Element::Real {
                return b.op(Op::Get(Element::Uniform), &[self.array, place], rep);
            }
            let real = b.op(Op::Get(Element::Real), &[self.array, place], Rep::F64);
            let bits =
                if rep == Rep::F64 { real } else { b.convert(Conversion::Reinterpret, real, Rep::Bits) };
            if rep == Rep::Tagged { b.convert(Conversion::Tag, bits, rep) } else { bits }
        };
        places.into_iter().zip(&self.parts).map(read).collect()
    }

    fn set(&self, b: &mut Builder, index: Atom, parts: &[Atom]) {
        for (place, &part) in self.places(b, index).into_iter().zip(parts) {
            if self.element != Element::Real {
                b.effect(Op::Set(Element::Uniform), &[self.array, place, part]);
                continue;
            }
            let bits =
                if part.rep().is_uniform() { b.convert(Conversion::Untag, part, Rep::Bits) } else { part };
            let real = if bits.rep() == Rep::F64 {
                bits
            } else {
                b.convert(Conversion::Reinterpret, bits, Rep::F64)
            };
            b.effect(Op::Set(Element::Real), &[self.array, place, real]);
        }
    }

    fn fill(&self, b: &mut Builder, length: Atom, parts: &[Atom]) {
        let (head, done, index) = (b.label(), b.label(), b.var(Rep::Tagged));
        let entry = b.block(|b| {
            let turn = b.block(|b| {
                let has_more = b.compare(Width::Tagged, Cond::Lt, index.into(), length);
                b.guard(has_more, End::jump(done).into());
                self.set(b, index.into(), parts);
                End::Jump(head, smallvec![b.integer(Width::Tagged, IntOp::Add, index.into(), Atom::Int(1))])
            });
            b.declare_loop(head, smallvec![index], turn);
            End::Jump(head, smallvec![Atom::Int(0)])
        });
        b.continue_at(done, Vars::new(), entry);
    }
}
