//! A value that may be a record with no object of its own, and how to read the values inside it.

use super::*;
use crate::layout::ConLayout;

#[derive(Clone, Debug)]
pub enum Parts {
    /// The value itself, which may be raw.
    Whole(Atom),
    /// A record that has not been built. Its fields may be raw.
    Fields(Atoms),
    /// A record whose fields are those of a constructed value, and its form as far as its labels tell.
    Inline(Atom, Holder, Reps, RecordForm),
}

impl Parts {
    /// What a function's parameters stand for.
    pub fn of_params(params: &[Var]) -> Parts {
        Parts::of_atoms(&params.iter().map(|&param| param.into()).collect::<Atoms>())
    }

    pub fn of_atoms(atoms: &[Atom]) -> Parts {
        if let [only] = atoms { Parts::Whole(*only) } else { Parts::Fields(atoms.into()) }
    }
}

/// What holds the argument of the constructor with this layout, one of so many with an argument and without.
pub fn constructed(layout: &ConLayout, [objects, constants]: [u16; 2]) -> Holder {
    let tag = match *layout {
        ConLayout::Boxed { tag, .. } | ConLayout::Flat { tag, .. } => tag as u16,
        ConLayout::Constant(_) | ConLayout::Transparent => 0,
    };
    Holder::Constructor(Alternative { tag, objects, constants })
}

/// The counts of a datatype that needs no test.
pub const ONLY: [u16; 2] = [1, 0];

impl Builder {
    /// A field of a record of `width` fields. If it is uniform, `known` says what kind of word it is.
    pub fn part(&mut self, record: &Parts, form: RecordForm, index: usize, width: usize, known: Rep) -> Atom {
        match record {
            Parts::Whole(record) => {
                let (index, width) = (index as u32, width as u32);
                let (op, rep) = match form {
                    RecordForm::Uniform => (Op::Field(index, Holder::Record(width)), known),
                    RecordForm::Flat => (Op::Field(index, Holder::Record(width)), Rep::F64),
                    RecordForm::Unknown => (Op::UnknownField { index, width }, known),
                };
                self.op(op, &[*record], rep)
            }
            Parts::Fields(fields) => fields[index],
            Parts::Inline(object, holder, fields, _) => {
                self.field(*object, *holder, index, fields[index], known)
            }
        }
    }

    /// A field of a constructed value or an instance, which is stored as `stored`.
    pub fn field(&mut self, object: Atom, holder: Holder, index: usize, stored: Rep, known: Rep) -> Atom {
        let rep = if stored == Rep::Value { known } else { stored };
        self.op(Op::Field(index as u32, holder), &[object], rep)
    }

    /// The argument of a value that is known to be made by the constructor with this layout.
    pub fn argument_of(&mut self, value: &Parts, layout: &ConLayout, holder: Holder, known: Rep) -> Parts {
        match (layout, value) {
            (ConLayout::Boxed { field, .. }, Parts::Whole(object)) => {
                Parts::Whole(self.field(*object, holder, 0, *field, known))
            }
            (ConLayout::Flat { fields, form, .. }, Parts::Whole(object)) => {
                Parts::Inline(*object, holder, Reps::from_slice(fields), *form)
            }
            _ => value.clone(),
        }
    }
}
