//! Structure expressions. A structure leaves nothing in the tree but its declarations.

use super::ascription::{MatchedText, Purpose};
use crate::syntax::ast::{self, SigExpKind, StrExpKind};
use crate::typing::elab::Elaborator;
use crate::typing::env::{Binding, EnvId, Signature};

impl Elaborator<'_> {
    pub fn structure_bind(&mut self, bind: &ast::StrBind) -> Binding {
        let inner = self.qualified(&bind.name.text);
        let outer = std::mem::replace(&mut self.modules.path, inner);
        let env = self.structure(&bind.body);
        self.settle();
        self.modules.path = outer;
        Binding::Structure(env)
    }

    pub fn structure(&mut self, exp: &ast::StrExp) -> EnvId {
        match &exp.kind {
            StrExpKind::Struct(decs) => {
                let mark = self.scope.mark();
                self.decs(decs);
                let env = self.scope.take(mark);
                if self.messages.is_halted() || self.needs_subtyping() {
                    self.store.unknown_env()
                } else {
                    self.store.add_env(env)
                }
            }
            StrExpKind::Name(path) => self.lookup_structure(path),
            StrExpKind::Ascribe { body, signature, opaque } => {
                let before = self.beginning();
                let actual = self.structure(body);
                let purpose = if *opaque { Purpose::Opaque } else { Purpose::Transparent };
                let made = before..self.beginning();
                let target = self.target_signature(signature);
                let source = MatchedText { structure: body, signature: Some(signature) };
                self.ascribe(actual, &target, purpose, made, source).env
            }
            StrExpKind::Apply(name, argument) => self.apply_functor(*name, argument, exp.span),
            StrExpKind::Let(decs, body) => {
                let mark = self.scope.mark();
                self.decs(decs);
                let env = self.structure(body);
                self.scope.restore(mark);
                env
            }
        }
    }

    /// Matching replaces all of a signature's bound names, so a named one needs no copy.
    fn target_signature(&mut self, exp: &ast::SigExp) -> Signature {
        match &exp.kind {
            SigExpKind::Name(name) => self.lookup_signature(*name),
            _ => self.signature(exp),
        }
    }
}
