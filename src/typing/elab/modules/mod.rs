//! Structures, signatures and functors.

mod ascription;
mod class_sharing;
mod functor;
mod matching;
mod parameter;
mod sharing;
mod signature;
mod structure;

use ustr::Ustr;

use super::Elaborator;
use crate::diagnostic::Span;
use crate::typing::draft::{Home, Written};
use crate::typing::env::Access;
use crate::typing::symbols::qualify;
use crate::typing::tree::VarId;

#[derive(Default)]
pub struct Modules {
    path: Ustr,
    functor: Option<functor::OpenFunctor>,
    /// How many declarations the module's applications produce or, within a functor, one application of that.
    expansion: usize,
}

impl Modules {
    /// The long name of the enclosing structure, within the module or the functor's body.
    pub fn path(&self) -> Ustr {
        self.path
    }

    pub fn is_in_functor(&self) -> bool {
        self.functor.is_some()
    }

    /// That of a variable of the current body.
    pub fn home(&self, var: VarId) -> Home {
        if self.is_in_functor() { Home::Functor(var) } else { Home::Module(var) }
    }

    pub fn count_declaration(&mut self) {
        self.expansion += usize::from(self.is_in_functor());
    }

    /// Must hear of each value that the current body refers to.
    pub fn note_use(&mut self, access: &Access) {
        if let (Some(functor), Some(Home::Parameter(formal))) = (&mut self.functor, access.home()) {
            functor.uses.insert(formal);
        }
    }
}

impl Elaborator<'_> {
    pub fn qualified(&self, name: &str) -> Ustr {
        Ustr::from(&qualify(&self.modules.path, name))
    }

    pub fn written(&self, span: Span) -> Written {
        Written { span, scope: self.modules.path }
    }
}
