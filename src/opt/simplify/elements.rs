//! Makes operations on sequences and refs precise, once inlining has shown what those hold.

use super::Simplifier;
use crate::ir::{Atom, Atoms, Element, IrType, Loc, Op, Rep, Sort, Stmt, Var};

/// The type of the raw form of an element of type `ty`.
pub fn raw_type(element: Element, ty: IrType) -> IrType {
    if ty.unboxed() == element.rep() { ty } else { IrType::of_rep(element.rep()) }
}

impl Simplifier<'_> {
    /// How a sequence holds its elements, by its type.
    fn element_in(&self, sequence: Atom) -> Element {
        Element::in_sequence(self.supply.types.part(sequence.ty(), 0), &self.supply.types)
    }

    /// Records the length and the layout of a sequence that was just made or frozen.
    pub(super) fn learn_sequence(&mut self, var: Var, op: &Op, args: &[Atom]) {
        let asking = |question: &Op, sequence| (question.clone(), Atoms::from_slice(&[sequence]), Rep::Value);
        for question in [Op::Length, Op::IsSpread] {
            let answer = match (op, &question) {
                (Op::Freeze, _) => self.scope.lookup(&asking(&question, args[0])),
                (_, Op::Length) => Some(args[0]),
                _ => matches!(op, Op::NewArray(Element::Spread(_))).then_some(Atom::bool(true)),
            };
            if let Some(answer) = answer {
                self.scope.remember(asking(&question, var.into()), answer);
            }
        }
    }

    /// How a `ref` would hold a uniform value, by its making or its type.
    pub(super) fn element_in_ref(&self, value: Atom) -> Element {
        match (self.unboxed(value), value) {
            (Some(raw), _) => Element::unboxed(raw.rep()),
            // Any other static may be a box that its module does not offer.
            (_, Atom::Static(_)) => {
                let is_known = self.is_function(value) || self.record(value, |_, _| Some(())).is_some();
                if is_known { Element::Uniform } else { Element::Unknown }
            }
            _ if self.is_tagged(value).is_some() => Element::Uniform,
            _ => Element::in_ref(value.ty()),
        }
    }

    /// The same for a sequence. An integer tells nothing, since a conversion leaves it with the type that it had.
    fn element_in_sequence(&self, value: Atom) -> Element {
        let is_integer = self.is_tagged(value) == Some(true)
            || value.ty().unboxed() == Rep::Tagged
            || value.ty().sort == Sort::IntInf;
        match self.unboxed(value) {
            Some(raw) => Element::unboxed(raw.rep()),
            None if is_integer => Element::Unknown,
            None => Element::in_sequence(value.ty(), &self.supply.types),
        }
    }

    /// The operation that gives `var`, with as much as is known of its elements. What it stores is converted to suit.
    pub(super) fn specialise_element(
        &mut self,
        var: Var,
        op: Op,
        args: &mut Atoms,
        loc: Loc,
        out: &mut Vec<Stmt>,
    ) -> Op {
        if op.element() != Some(Element::Unknown) {
            return op;
        }
        let or = |first, second| if first == Element::Unknown { second } else { first };
        let types = &self.supply.types;
        let contents = |holder: Atom| types.part(holder.ty(), 0);
        let (make, element, ty): (fn(Element) -> Op, _, _) = match (&op, &args[..]) {
            (Op::Get(_), &[sequence, _]) => {
                return Op::Get(or(self.element_in(sequence), Element::in_sequence(var.ty, types)));
            }
            (Op::GetRef(_), _) => return Op::GetRef(Element::in_ref(var.ty)),
            (Op::NewArray(_), [_]) => {
                return Op::NewArray(Element::in_new_array(contents(var.into()), types));
            }
            (Op::NewArray(_), &[_, value]) => {
                let ty = contents(var.into());
                (Op::NewArray, or(Element::in_new_array(ty, types), self.element_in_sequence(value)), ty)
            }
            (Op::Set(_), &[array, _, value]) => {
                (Op::Set, or(self.element_in(array), self.element_in_sequence(value)), contents(array))
            }
            (Op::NewRef(_), &[value]) => {
                let ty = contents(var.into());
                (Op::NewRef, or(Element::in_ref(ty), self.element_in_ref(value)), ty)
            }
            (Op::SetRef(_), &[cell, value]) => {
                let ty = contents(cell);
                (Op::SetRef, or(Element::in_ref(ty), self.element_in_ref(value)), ty)
            }
            _ => return op,
        };
        if let Some(value) = args.last_mut() {
            *value = value.seen_as(ty);
            if let Some((to_raw, _)) = element.conversions() {
                *value =
                    self.emit(to_raw, &[*value], (element.rep(), raw_type(element, value.ty())), loc, out);
            }
        }
        make(element)
    }
}
