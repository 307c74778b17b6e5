//! Where the parts of a value are. A layout is fixed at a declaration and travels in its interface, since a
//! signature may hide the types that decided it.

mod anatomy;
pub mod header;
pub mod spread;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use ustr::Ustr;

pub use anatomy::{Anatomy, Makeup};
pub use header::ObjectHeader;

use crate::symbol::Symbol;

/// How a variable or a field holds its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Rep {
    /// The uniform word: a tagged integer or a pointer to an object.
    Value,
    /// A uniform word known to be a tagged integer, so never a root. It mixes freely with `Value`.
    Tagged,
    /// 64 raw bits: an `Int64.int`, a `Word64.word` or a C pointer.
    Bits,
    /// The low 32 bits of an integer, raw. Only the last pass makes these, and no object holds one.
    Half,
    F64,
    F32,
}

impl Rep {
    /// Whether the collector and polymorphic code can read it as it is.
    pub fn is_uniform(self) -> bool {
        matches!(self, Rep::Value | Rep::Tagged)
    }
}

/// Only this many leading fields of an object can be raw: the header has one bit for each.
pub const RAW_FIELD_LIMIT: usize = ObjectHeader::RAW_BITS;
/// The most fields in an object, constructors in a datatype and classes in a program.
pub const HEADER_COUNT_LIMIT: usize = ObjectHeader::MOST;

/// How a record holds its fields. One of nothing but reals is flat, unless it is a pair or too wide. Polymorphic
/// code is full of pairs, and would have to ask about each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum RecordForm {
    #[default]
    Uniform,
    Flat,
    /// Its type does not tell: code asks the header, or the fields when it makes one.
    Unknown,
}

impl RecordForm {
    /// The form of a record of fields of unknown types. A pair has no names.
    pub fn of_labels(width: usize, has_names: bool) -> Self {
        let narrowest = if has_names { 2 } else { 3 };
        if (narrowest..=RAW_FIELD_LIMIT).contains(&width) { Self::Unknown } else { Self::Uniform }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ConLayout {
    /// No argument: this tagged integer, counted among the constructors without one.
    Constant(u32),
    /// A datatype's only constructor, represented by its argument.
    Transparent,
    /// An object whose one field is the argument. Tags count the constructors that have an argument.
    Boxed { tag: u32, field: Rep },
    /// An object whose fields are those of the argument, a record of two or more, in label order. `form` is
    /// what the labels say of the argument as an object of its own, for code that cannot see its type.
    Flat { tag: u32, fields: Vec<Rep>, form: RecordForm },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ConInfo {
    pub name: Ustr,
    pub layout: ConLayout,
}

/// A datatype constructor, with its siblings. `false` is constant 0, `true` is constant 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Constructor {
    pub family: Arc<[ConInfo]>,
    pub index: u32,
}

impl Constructor {
    pub fn info(&self) -> &ConInfo {
        &self.family[self.index as usize]
    }
}

/// How an extensible function's dispatchers and cases take its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Passing {
    /// The first argument itself or, if there are several, the fields of a record in label order.
    pub params: Vec<Rep>,
    /// The positions of at most two parameters that are instances, ascending. If there are any, a call finds its
    /// way by their classes in the function's table; otherwise it calls the dispatcher.
    pub instances: Vec<u8>,
    /// Each further curried argument that the full entrance takes: itself, or the fields of a pair.
    pub later: Vec<Vec<Rep>>,
    /// What the full entrance returns.
    pub result: Rep,
}

impl Passing {
    /// It has none where that would be the same as the general one.
    pub fn has_full_entrance(&self) -> bool {
        !self.later.is_empty() || !self.result.is_uniform()
    }

    pub fn entrances(&self) -> impl Iterator<Item = Entrance> + use<> {
        std::iter::once(Entrance::General).chain(self.has_full_entrance().then_some(Entrance::Full))
    }

    /// The parameters and the result of an entrance.
    pub fn signature(&self, entrance: Entrance) -> (Vec<Rep>, Rep) {
        match entrance {
            Entrance::General => (self.params.clone(), Rep::Value),
            Entrance::Full => {
                (self.params.iter().chain(self.later.iter().flatten()).copied().collect(), self.result)
            }
        }
    }
}

/// A way into an extensible function. Each has its own dispatcher, and its own code for every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entrance {
    /// Takes the first argument and returns a uniform word, as a function value does.
    General,
    /// Takes the curried arguments too, and returns a number raw.
    Full,
}

impl Entrance {
    /// Its symbol in the function or the case that has this one.
    pub fn of(self, symbol: Symbol) -> Symbol {
        match self {
            Entrance::General => symbol,
            Entrance::Full => symbol.derived("full"),
        }
    }
}
