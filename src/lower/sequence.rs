//! List and vector literals. A long one is built by several small functions.

use smallvec::smallvec;

use super::*;
use crate::typing::tree::Exp;

/// The most elements that one function evaluates.
const RUN: usize = 64;

const NIL: Atom = Atom::Int(0);
const CONS: u32 = 0;

impl<'t> Lowerer<'t> {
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
        let length = Atom::Int(elements.len() as i64);
        let array = match elements.first() {
            Some(first) => {
                let value = self.value(first);
                self.new_array(length, Some(value), first.shape)
            }
            None => self.b.op(Op::NewArray(Element::Uniform), &[length], Rep::Value),
        };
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
