//! List and vector literals. A long one is built by several small functions.

use smallvec::smallvec;

use super::*;
use crate::typing::tree::Exp;

/// The most elements that one function evaluates.
const RUN: usize = 64;

const NIL: Atom = Atom::Int(0);
const CONS: u32 = 0;

impl<'t> Lowerer<'t> {
    /// How an array, a vector or a `ref` stores elements of this shape.
    pub(super) fn element(&self, shape: ShapeId) -> Element {
        match self.shape(shape) {
            Shape::Unknown | Shape::Variable(_) => Element::Unknown,
            Shape::Number(Number::Real64) => Element::Real,
            _ => Element::Uniform,
        }
    }

    /// Applies an operation that reads an element of this shape.
    pub(super) fn load(&mut self, op: fn(Element) -> Op, args: &[Atom], shape: ShapeId) -> Atom {
        let element = self.element(shape);
        let rep = if element == Element::Real { Rep::F64 } else { self.rep(shape) };
        self.b.op(op(element), args, rep)
    }

    /// A value as the operations that store elements of its shape take it.
    pub(super) fn stored(&mut self, value: Atom, shape: ShapeId) -> Atom {
        self.coerce(value, if self.element(shape) == Element::Real { Rep::F64 } else { Rep::Value })
    }

    pub(super) fn get_element(&mut self, sequence: Atom, index: Atom, shape: ShapeId) -> Atom {
        self.load(Op::Get, &[sequence, index], shape)
    }

    pub(super) fn set_element(&mut self, sequence: Atom, index: Atom, value: Atom, shape: ShapeId) {
        let value = self.stored(value, shape);
        self.b.effect(Op::Set(self.element(shape)), &[sequence, index, value]);
    }

    pub(super) fn set_ref(&mut self, cell: Atom, value: Atom, shape: ShapeId) {
        let value = self.stored(value, shape);
        self.b.effect(Op::SetRef(self.element(shape)), &[cell, value]);
    }

    fn values(&mut self, elements: &'t [Exp]) -> Vec<Atom> {
        elements.iter().map(|element| self.uniform_value(element)).collect()
    }

    /// Puts each value in turn in front of `list`.
    fn push_all(&mut self, values: impl Iterator<Item = Atom>, list: Atom) -> Atom {
        values.fold(list, |tail, head| self.object(CONS, &[head, tail]))
    }

    pub(super) fn list(&mut self, elements: &'t [Exp]) -> Atom {
        if elements.len() <= RUN {
            let values = self.values(elements);
            return self.push_all(values.into_iter().rev(), NIL);
        }
        let (mut runs, mut constants) = (Vec::new(), Vec::new());
        for run in elements.chunks(RUN) {
            let before = self.b.var(Rep::Value);
            let body = self.block(|l| {
                let values = l.values(run);
                if l.b.is_blank() {
                    constants.extend(values.iter().copied().filter(|&value| is_constant(value)));
                }
                End::Return(smallvec![l.push_all(values.into_iter(), before.into())])
            });
            runs.push(Function::new(
                self.name,
                Convention::Direct,
                smallvec![before],
                &[Rep::Value],
                body,
                self.b.loc,
            ));
        }
        if constants.len() == elements.len() {
            return self.push_all(constants.into_iter().rev(), NIL);
        }
        let backwards = runs.into_iter().fold(NIL, |before, run| self.call_once(run, smallvec![before]));
        self.reverse(backwards)
    }

    fn reverse(&mut self, list: Atom) -> Atom {
        self.b.meet(Rep::Value, |b, done| {
            let (head, rest, reversed) = (b.label(), b.var(Rep::Value), b.var(Rep::Value));
            let turn = b.block(|b| {
                b.guard(rest.into(), End::Jump(done, smallvec![reversed.into()]).into());
                let cell = Holder::Constructor(Alternative { tag: CONS as u16, objects: 1, constants: 1 });
                let [first, others] =
                    [0, 1].map(|index| b.field(rest.into(), cell, index, Rep::Value, Rep::Value));
                let longer = b.op(Op::Record(Layout::Tag(CONS)), &[first, reversed.into()], Rep::Value);
                End::Jump(head, smallvec![others, longer])
            });
            b.declare_loop(head, smallvec![rest, reversed], turn);
            End::Jump(head, smallvec![list, NIL])
        })
    }

    pub(super) fn vector(&mut self, elements: &'t [Exp]) -> Atom {
        let first = elements.first().map_or(Atom::UNIT, |first| self.uniform_value(first));
        let length = Atom::Bits(elements.len() as u64);
        let array =
            self.b.c_allocate(RuntimeSymbol::ArrayNew, &[(CType::I64, length), (CType::Value, first)]);
        let fill = |l: &mut Self, start: usize| {
            for (index, element) in elements.iter().enumerate().skip(start).take(RUN) {
                let value = l.value(element);
                l.set_element(array, Atom::Int(index as i64), value, element.shape);
            }
        };
        fill(self, 1);
        for start in (1 + RUN..elements.len()).step_by(RUN) {
            let body = self.block(|l| {
                fill(l, start);
                End::Return(smallvec![Atom::UNIT])
            });
            let run =
                Function::new(self.name, Convention::Direct, Vars::new(), &[Rep::Tagged], body, self.b.loc);
            self.call_once(run, Atoms::new());
        }
        self.b.op(Op::Freeze, &[array], Rep::Value)
    }
}
