//! The identities of classes, extensible functions and cases.

use serde::{Deserialize, Serialize};
use ustr::Ustr;

use crate::layout::Entrance;
use crate::symbol::Symbol;

/// A class or an interface. The link step defines its symbol: two words, the class's number and the count
/// of classes at or below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ClassId(pub Symbol);

impl ClassId {
    /// What to call a class whose declaration is not at hand: its module, and its symbol without the suffix.
    pub fn approximate_path(self) -> Ustr {
        let Symbol { module, name } = self.0;
        Ustr::from(&format!("{module}.{}", name.split_once('$').map_or(&*name, |(path, _)| path)))
    }
}

/// An extensible function. The link step defines its table or, if it has none, its symbol: the dispatcher.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FunctionId(pub Symbol);

impl FunctionId {
    /// Words: a mask, a factor for each instance if there are two, and the addresses of functions.
    pub fn table(self, entrance: Entrance) -> Symbol {
        entrance.of(self.0).derived("table")
    }

    /// For a curried function: a record of one boolean, which says whether the program has an eager case of it.
    pub fn eagerness(self) -> Symbol {
        self.0.derived("eager")
    }
}

/// A case. Its module defines its symbol: the body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct CaseId(pub Symbol);
