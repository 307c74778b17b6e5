//! Makes literals, records and constructed values. What is constant becomes static data.

use super::integer::{large_integer, low_bits, small_integer};
use super::*;
use crate::layout::ConLayout;
use crate::typing::tree::Literal;

impl Lowerer<'_> {
    pub(super) fn literal(&mut self, literal: &Literal, shape: ShapeId) -> Atom {
        const SYNTAX: &str = "a real literal is in Rust's syntax";
        match (literal, self.shape(shape)) {
            (Literal::Char(code), _) => Atom::Int(i64::from(*code)),
            (Literal::String(bytes), _) => self.data(Contents::String(bytes.clone())),
            (Literal::Real(text), Shape::Number(Number::Real32)) => {
                Atom::F32(text.parse::<f32>().expect(SYNTAX).to_bits())
            }
            (Literal::Real(text), _) => Atom::F64(text.parse::<f64>().expect(SYNTAX).to_bits()),
            (Literal::Integer(value), Shape::Number(Number::IntInf)) => small_integer(value)
                .map_or_else(|| self.data(Contents::String(large_integer(value))), Atom::Int),
            (Literal::Integer(value), Shape::Number(Number::Int(64) | Number::Word(64))) => {
                Atom::Bits(low_bits(value))
            }
            (Literal::Integer(value), _) => Atom::Int((low_bits(value) as i64) << 1 >> 1),
        }
    }

    pub(super) fn coerce(&mut self, atom: Atom, rep: Rep) -> Atom {
        if is_constant(atom) && rep.is_uniform() && !atom.rep().is_uniform() {
            return self.data(Contents::Boxed(atom));
        }
        self.b.coerce(atom, rep)
    }

    pub(super) fn uniform(&mut self, atom: Atom) -> Atom {
        self.coerce(atom, Rep::Value)
    }

    pub(super) fn object(&mut self, tag: u32, fields: &[Atom]) -> Atom {
        if fields.iter().copied().all(is_constant) {
            return self.data(Contents::Record(Layout::Tag(tag), fields.to_vec()));
        }
        self.b.op(Op::Record(Layout::Tag(tag)), fields, Rep::Value)
    }

    pub(super) fn record(&mut self, fields: &[Atom]) -> Atom {
        if fields.is_empty() {
            return Atom::UNIT;
        }
        let fields: Atoms = fields.iter().map(|&field| self.uniform(field)).collect();
        self.object(0, &fields)
    }

    pub(super) fn form(&self, shape: ShapeId) -> RecordForm {
        self.tree.record_form(shape)
    }

    /// The form in which to read a value that is known to be a record, though a signature may hide its type.
    pub(super) fn form_to_read(&self, shape: ShapeId) -> RecordForm {
        if self.shape(shape).is_open() { RecordForm::Unknown } else { self.form(shape) }
    }

    /// The value as one atom, which is raw if it is a number that has not been boxed. `form` is its own, if it is a
    /// record.
    pub(super) fn whole(&mut self, parts: &Parts, form: RecordForm) -> Atom {
        let width = match parts {
            Parts::Whole(atom) => return *atom,
            Parts::Fields(fields) => fields.len(),
            Parts::Inline(_, _, reps, _) => reps.len(),
        };
        let rep = if form == RecordForm::Flat { Rep::F64 } else { Rep::Value };
        let field = |index| {
            let field = self.b.part(parts, form, index, width, Rep::Value);
            self.coerce(field, rep)
        };
        let fields: Atoms = (0..width).map(field).collect();
        match form {
            RecordForm::Uniform => self.record(&fields),
            RecordForm::Flat => self.object(0, &fields),
            RecordForm::Unknown => self.b.op(Op::UnknownRecord, &fields, Rep::Value),
        }
    }

    /// The value as one uniform word.
    pub(super) fn word(&mut self, parts: &Parts, shape: ShapeId) -> Atom {
        let form = match (parts, self.shape(shape)) {
            (&Parts::Inline(.., form), shape) if shape.is_open() => form,
            _ => self.form(shape),
        };
        let whole = self.whole(parts, form);
        let whole = self.ascribe(whole, shape);
        self.uniform(whole)
    }

    /// The value in these representations: whole if there is one, and otherwise field by field.
    pub(super) fn spread(&mut self, parts: &Parts, form: RecordForm, reps: &[Rep]) -> Atoms {
        if let [rep] = reps {
            let whole = self.whole(parts, form);
            return Atoms::from_slice(&[self.coerce(whole, *rep)]);
        }
        let field = |(index, &rep): (usize, &Rep)| {
            let known = if rep == Rep::Tagged { rep } else { Rep::Value };
            let field = self.b.part(parts, form, index, reps.len(), known);
            self.coerce(field, rep)
        };
        reps.iter().enumerate().map(field).collect()
    }

    /// The operands of an operation on a value of this shape, raw or not: a tuple's fields, or the value.
    pub(super) fn operands(&mut self, parts: &Parts, shape: ShapeId) -> Atoms {
        let form = self.form(shape);
        match self.fields(shape) {
            fields @ [_, _, ..] => (0..fields.len())
                .map(|index| self.b.part(parts, form, index, fields.len(), self.rep(fields[index].1)))
                .collect(),
            _ => Atoms::from_slice(&[self.whole(parts, form)]),
        }
    }

    pub(super) fn construct(&mut self, layout: &ConLayout, argument: &Parts, shape: ShapeId) -> Atom {
        let (tag, reps) = match layout {
            ConLayout::Constant(number) => return Atom::Int(i64::from(*number)),
            ConLayout::Transparent => return self.word(argument, shape),
            ConLayout::Boxed { tag, field } => (tag, std::slice::from_ref(field)),
            ConLayout::Flat { tag, fields, .. } => (tag, fields.as_slice()),
        };
        let fields = self.spread(argument, self.form_to_read(shape), reps);
        self.object(*tag, &fields)
    }
}
