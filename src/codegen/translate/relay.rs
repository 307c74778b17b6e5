//! Exceptions that are returned. The first result is then the exception's address plus two, which no value is. It is
//! tested straight after the call, so the collector never sees it.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::variables::Values;
use super::{Role, Translator};
use crate::ir::Atom;

const DISGUISE: i64 = 2;
/// The bits that tell it from an integer and from a pointer.
const LOW_BITS: i64 = 3;

impl Translator<'_> {
    pub(super) fn return_exception(&mut self, exception: Value) {
        let disguised = self.at.ins().iadd_imm_s(exception, DISGUISE);
        self.return_disguised(disguised);
    }

    fn return_disguised(&mut self, disguised: Value) {
        let others: Vec<Atom> = self.results.iter().skip(1).map(|&rep| Atom::zero(rep)).collect();
        let mut results = self.values(&others);
        results.insert(0, disguised);
        self.in_role(Role::Exit, |this| this.at.ins().return_(&results));
    }

    /// Goes on only if the first result of a relayed call is a value.
    pub(super) fn pass_on_exception(&mut self, result: Value) {
        let low = self.at.ins().band_imm_u(result, LOW_BITS);
        let is_exception = self.at.ins().icmp_imm_s(IntCC::Equal, low, DISGUISE);
        let (raised, returned) = self.branch(is_exception, self.handler.is_none());
        let state = self.state.clone();
        self.at.goto_bottom(raised);
        match self.handler {
            Some(handler) => {
                let exception = self.at.ins().iadd_imm_s(result, -DISGUISE);
                self.jump(handler, Values::from_slice(&[exception]));
            }
            None => self.return_disguised(result),
        }
        self.resume(returned, state);
    }
}
