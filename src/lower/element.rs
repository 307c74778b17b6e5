//! Making, reading and writing arrays and refs whose contents have a given shape.

use super::*;

impl Lowerer<'_> {
    /// Applies an operation that reads an element.
    fn load(&mut self, op: fn(Element) -> Op, element: Element, args: &[Atom], shape: ShapeId) -> Atom {
        let rep = if element.rep().is_uniform() { self.rep(shape) } else { element.rep() };
        let value = self.b.op(op(element), args, rep);
        if element.is_narrow() { self.b.convert(Conversion::Tag, value, Rep::Tagged) } else { value }
    }

    /// A value as the operations that store such an element take it.
    fn stored(&mut self, value: Atom, element: Element) -> Atom {
        if element.is_narrow() {
            return self.b.convert(Conversion::Untag, value, Rep::Bits);
        }
        self.coerce(value, element.rep())
    }

    pub(super) fn new_array(&mut self, length: Atom, value: Option<Atom>, shape: ShapeId) -> Atom {
        let element = Element::in_new_array(self.ty(shape), &self.out.types);
        let args: Atoms = [length].into_iter().chain(value.map(|it| self.stored(it, element))).collect();
        let array = self.b.op(Op::NewArray(element), &args, Rep::Value);
        let ty = self.compound(IrType::some(Sort::Array, 0), None, [shape]);
        self.b.ascribe(array, ty)
    }

    pub(super) fn get_element(&mut self, sequence: Atom, index: Atom, shape: ShapeId) -> Atom {
        let element = Element::in_sequence(self.ty(shape), &self.out.types);
        self.load(Op::Get, element, &[sequence, index], shape)
    }

    pub(super) fn set_element(&mut self, sequence: Atom, index: Atom, value: Atom, shape: ShapeId) {
        let element = Element::in_sequence(self.ty(shape), &self.out.types);
        let value = self.stored(value, element);
        self.b.effect(Op::Set(element), &[sequence, index, value]);
    }

    /// The same, for an array that was made with no value and is filled in from its start.
    pub(super) fn fill_element(&mut self, array: Atom, index: Atom, value: Atom, shape: ShapeId) {
        if self.ty(shape).is_opaque() {
            self.b.effect(Op::Adapt, &[array, index, value]);
        }
        self.set_element(array, index, value, shape);
    }

    pub(super) fn new_ref(&mut self, value: Atom, shape: ShapeId) -> Atom {
        let element = Element::in_ref(self.ty(shape));
        let value = self.stored(value, element);
        self.b.op(Op::NewRef(element), &[value], Rep::Value)
    }

    pub(super) fn get_ref(&mut self, cell: Atom, shape: ShapeId) -> Atom {
        let element = Element::in_ref(self.ty(shape));
        self.load(Op::GetRef, element, &[cell], shape)
    }

    pub(super) fn set_ref(&mut self, cell: Atom, value: Atom, shape: ShapeId) {
        let element = Element::in_ref(self.ty(shape));
        let value = self.stored(value, element);
        self.b.effect(Op::SetRef(element), &[cell, value]);
    }
}
