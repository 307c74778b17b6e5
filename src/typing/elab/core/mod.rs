//! The core language: expressions, patterns, types and their declarations.

mod datatype;
mod dec;
pub mod exp;
mod foreign;
pub mod pat;
mod settle;
pub mod ty;
mod value;

use rustc_hash::FxHashMap;
use ustr::Ustr;

use crate::diagnostic::Span;

#[derive(Default)]
pub struct Inference {
    tyvars: ty::Tyvars,
    /// How many expressions enclose the declaration.
    depth: u32,
    function: Option<Ustr>,
    pending: settle::Unsettled,
    c_exports: FxHashMap<Ustr, Span>,
}

impl Inference {
    pub fn is_in_expression(&self) -> bool {
        self.depth > 0
    }

    /// The innermost function that is declared by clauses.
    pub fn function(&self) -> Option<Ustr> {
        self.function
    }
}
