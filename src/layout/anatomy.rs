//! What the values of a datatype hold, as far as comparing them needs to know.

use serde::{Deserialize, Serialize};

use super::Rep;
use crate::symbol::Symbol;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Anatomy {
    /// How many constructors have no argument.
    pub constants: u16,
    /// The fields of each of the others, by its tag.
    pub objects: Vec<Vec<(Rep, Makeup)>>,
}

/// The type of a field, or of a part of one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Makeup {
    /// Only the runtime can compare it.
    Unknown,
    /// These two have their width in bits. One of 64 is boxed unless the field is raw.
    Int(u8),
    Word(u8),
    Char,
    Bool,
    /// Any other tagged integer.
    Tagged,
    Ref,
    String,
    /// The datatype's argument at this position.
    Parameter(u32),
    Record {
        fields: Vec<Makeup>,
        has_names: bool,
    },
    Vector(Box<Makeup>),
    Data(Symbol, Vec<Makeup>),
}

impl Anatomy {
    pub fn of_list(list: Symbol) -> Self {
        let fields = [Makeup::Parameter(0), Makeup::Data(list, vec![Makeup::Parameter(0)])];
        Self { constants: 1, objects: vec![fields.map(|field| (Rep::Value, field)).into()] }
    }

    /// The datatypes that its fields mention.
    pub fn datatypes(&self) -> Vec<Symbol> {
        let mut pending: Vec<&Makeup> = self.objects.iter().flatten().map(|field| &field.1).collect();
        let mut found = Vec::new();
        while let Some(makeup) = pending.pop() {
            match makeup {
                Makeup::Record { fields, .. } => pending.extend(fields),
                Makeup::Vector(element) => pending.push(element),
                Makeup::Data(name, arguments) => {
                    found.push(*name);
                    pending.extend(arguments);
                }
                _ => {}
            }
        }
        found
    }
}
