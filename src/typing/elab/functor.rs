//! Functors. A body is checked once against its parameter, and elaborated again at each application.

use std::sync::Arc;

use ustr::Ustr;

use super::Elaborator;
use super::ascription::{Purpose, Source};
use super::scope::Scope;
use crate::diagnostic::Span;
use crate::syntax::Namespace;
use crate::syntax::ast::{self, Name, StrExpKind};
use crate::typing::env::{Binding, ClassView, Env, EnvId, Functor};
use crate::typing::types::Field;

/// The most declarations that the functor applications of one module may produce.
const EXPANSION_LIMIT: usize = 1_000_000;

impl Elaborator<'_> {
    pub(super) fn functor_bind(&mut self, bind: &ast::FunctorBind) -> Binding {
        let errors = self.errors;
        let signature = self.signature(&bind.signature);
        let (mark, param) = (self.scope.mark(), bind.param.map(|param| param.text));
        self.scope.captured = Some((mark, Env::default()));
        let outer = std::mem::replace(&mut self.path, param.unwrap_or_default());
        let instance = self.copy_signature(&signature).env;
        self.path = outer;
        self.bind_parameter(param, instance);
        self.check_only(|this| {
            this.structure(&bind.body);
            this.settle();
        });
        self.scope.restore(mark);
        let closure = self.scope.captured.take().map(|(_, closure)| closure).unwrap_or_default();
        let (closure, body) =
            (self.store.add_env(closure), (self.errors == errors).then(|| Arc::new(bind.body.clone())));
        Binding::Functor(self.store.add_functor(Functor { param, signature, body, closure }))
    }

    fn bind_parameter(&mut self, param: Option<Ustr>, env: EnvId) {
        match param {
            Some(name) => self.scope.bind(name, Binding::Structure(env)),
            None => self.scope.open(self.store.env(env)),
        }
    }

    /// Runs `check` for its errors and warnings: nothing that it declares will exist.
    fn check_only(&mut self, check: impl FnOnce(&mut Self)) {
        let kept = (
            std::mem::take(&mut self.decs),
            std::mem::take(&mut self.declarations),
            std::mem::take(&mut self.classes),
        );
        let globals = self.globals.len();
        self.checking_functor = true;
        check(self);
        self.checking_functor = false;
        self.functor_bodies.append(&mut self.decs);
        (self.decs, self.declarations, self.classes) = kept;

        self.globals.truncate(globals);
    }

    pub(super) fn apply_functor(&mut self, name: Name, argument: &ast::StrExp, span: Span) -> EnvId {
        let found = self.lookup(Namespace::Functor, &name.into());
        let actual = self.structure(argument);
        let Some(Binding::Functor(functor)) = found else { return self.store.unknown_env() };
        let (functor, errors, first_type) =
            (self.store.functor(functor).clone(), self.errors, self.store.types.size());
        let source = Source { structure: argument, signature: None };
        let param =
            self.ascribe(actual, &functor.signature, Purpose::Argument, self.declared_so_far(), source);
        self.expansion += 1;
        if self.expansion > EXPANSION_LIMIT {
            self.halt(
                span,
                format!("applying functors here exceeds the limit of {EXPANSION_LIMIT} declarations"),
            );
        }
        let Some(body) = functor.body.as_ref().filter(|_| !self.halted) else {
            self.errors += 1;
            return self.store.unknown_env();
        };
        let reported = (self.errors > errors).then_some(self.diagnostics.len());
        let outer =
            std::mem::replace(&mut self.scope, Scope::within(self.store.env(functor.closure).clone()));
        self.applications.push(span);
        self.bind_parameter(functor.param, param.env);
        let real_fields: Vec<_> =
            param.classes.iter().map(|view| self.show_fields(view, view.fields.clone())).collect();
        let first_dec = self.decs.len();
        let result = self.functor_body(body);
        param
            .classes
            .iter()
            .zip(real_fields)
            .rev()
            .for_each(|(view, fields)| drop(self.show_fields(view, fields)));
        self.applications.pop();
        if self.checking_functor {
            self.decs.truncate(first_dec);
        } else if self.applications.is_empty() {
            self.applied.push(first_dec..self.decs.len());
        }
        self.scope = outer;
        self.store.types.dissolve_stand_ins(first_type, &param.abstractions);
        // After a bad argument the body is elaborated only to give the result its names.
        if let (Some(reported), false) = (reported, self.halted) {
            self.diagnostics.truncate(reported);
        }
        result
    }

    fn functor_body(&mut self, body: &ast::StrExp) -> EnvId {
        match &body.kind {
            // To a check, the result is no more than its signature.
            StrExpKind::Ascribe { signature, opaque: true, .. } if self.checking_functor => {
                let signature = self.signature(signature);
                self.copy_signature(&signature).env
            }
            _ => {
                let result = self.structure(body);
                self.settle();
                result
            }
        }
    }

    /// Sets the fields that `#label` sees in a class, and returns those that it saw.
    fn show_fields(&mut self, view: &ClassView, fields: Arc<[Field]>) -> Arc<[Field]> {
        let class = self.store.types.tycon_mut(view.tycon).class.as_mut();
        class.map(|class| std::mem::replace(&mut class.fields, fields)).unwrap_or_default()
    }
}
