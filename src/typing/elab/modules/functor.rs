//! Functors. A body is inferred once, against its parameter. An application matches the argument, and substitutes it
//! in the result.

use std::mem;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use ustr::Ustr;

use super::ascription::{Ascribed, MatchedText, Purpose};
use crate::diagnostic::Span;
use crate::syntax::Namespace;
use crate::syntax::ast::{self, Name};
use crate::typing::draft::{Actuals, Application, Formal, Statement, Variable};
use crate::typing::elab::Elaborator;
use crate::typing::env::{Access, Binding, EnvId, Functor};
use crate::typing::rename::Rename;
use crate::typing::store::BodySource;
use crate::typing::substitute::Substitution;
use crate::typing::tree::VarId;
use crate::typing::types::{Generic, Ty, Tycon};

/// The most declarations that the functor applications of one module may produce.
const EXPANSION_LIMIT: usize = 1_000_000;

/// The functor whose body is being inferred.
#[derive(Default)]
pub struct OpenFunctor {
    /// The values of its parameter that the body uses.
    pub uses: IndexSet<Formal, FxBuildHasher>,
}

impl Elaborator<'_> {
    pub fn functor_bind(&mut self, bind: &ast::FunctorBind) -> Binding {
        let (signature, param) = (self.signature(&bind.signature), bind.param.map(|param| param.text));
        let (mark, first) = (self.scope.mark(), self.store.types.next_tycon());
        let outer = (mem::take(&mut self.body), mem::take(&mut self.modules.expansion));
        self.modules.functor = Some(OpenFunctor::default());
        let parameter = self.parameter(&signature, param.unwrap_or_default());
        match param {
            Some(name) => self.scope.bind(name, Binding::Structure(parameter)),
            None => self.scope.open(&self.store.located(parameter)),
        }
        let result = self.structure(&bind.body);
        self.settle();
        self.scope.restore(mark);
        self.store.types.forget_assumptions();

        let own: Vec<_> = self.store.types.declared_since(first).collect();
        for (tycon, number) in own.into_iter().zip(0..) {
            let is_parameter = (number as usize) < signature.bound.len();
            self.store.types.tycon_mut(tycon).generic = Some(Generic { number, is_parameter });
        }
        let uses = self.modules.functor.take().unwrap_or_default().uses.into_iter().collect();
        let (body, size) =
            (mem::replace(&mut self.body, outer.0), mem::replace(&mut self.modules.expansion, outer.1));
        let body = Some(self.store.add_body(BodySource::Here(Arc::new(body))));
        Binding::Functor(self.store.add_functor(Functor { param, signature, result, body, uses, size }))
    }

    pub fn apply_functor(&mut self, name: Name, argument: &ast::StrExp, span: Span) -> EnvId {
        let found = self.lookup(Namespace::Functor, &name.into());
        let actual = self.structure(argument);
        let Some(Binding::Functor(functor)) = found else { return self.store.unknown_env() };
        let (functor, now) = (self.store.functor(functor).clone(), self.beginning());
        let source = MatchedText { structure: argument, signature: None };
        let matched = self.ascribe(actual, &functor.signature, Purpose::Argument, now..now, source);
        self.modules.expansion += functor.size + 1;
        if self.modules.expansion > EXPANSION_LIMIT {
            self.halt(
                span,
                format!("applying functors here exceeds the limit of {EXPANSION_LIMIT} declarations"),
            );
            return self.store.unknown_env();
        }

        let (first_tycon, first_env) = (self.store.types.next_tycon(), self.store.next_env());
        let mut substitution = self.substitution(&functor, matched);
        let (vars, modules) = (&mut self.body.vars, &self.modules);
        // Expanding the application binds it, and gives it a type.
        let new_variable = |name| {
            vars.push(Variable { name, ty: Ty::ERROR, scope: None });
            modules.home(VarId(vars.len() as u32 - 1))
        };
        let result = substitution.on(&mut self.store, new_variable).env(functor.result, Ustr::default());
        let actuals = substitution.into_actuals(&mut self.store, &functor.uses);
        actuals.values.iter().for_each(|(_, access)| self.modules.note_use(access));
        match functor.body {
            Some(body) => {
                let at = self.written(span);
                self.body.statements.push(Statement::Apply(Box::new(Application { body, actuals, at })));
            }
            None => self.messages.fail_quietly(),
        }
        if self.hides_access() {
            self.give_slots(first_env, first_tycon..self.store.types.next_tycon(), span);
        }
        result
    }

    fn substitution(&self, functor: &Functor, matched: Ascribed) -> Substitution {
        let bound = || (0..).zip(functor.signature.bound.iter());
        let actuals = Actuals {
            types: bound().filter_map(|(number, &tycon)| Some((number, matched.types.get(tycon)?))).collect(),
            functions: bound()
                .filter_map(|(number, it)| Some((number, matched.functions.get(it)?.clone())))
                .collect(),
            ..Actuals::default()
        };
        Substitution::new(self.modules.path, actuals, Some(matched.env))
    }

    /// In an opaque build a result's types may be hidden from clients, who then could not compile a constructor or
    /// a primitive that has such a type. So each of those becomes a variable, in the environments from `first` on.
    fn give_slots(&mut self, first: EnvId, generated: Range<Tycon>, span: Span) {
        for env in (first.0..self.store.next_env().0).map(EnvId) {
            for (&key, binding) in &self.store.env(env).clone().bindings {
                if let Binding::Value(value) = binding
                    && (value.demoted || matches!(value.access, Access::Primitive(_)))
                    && self.store.types.find_tycon(value.scheme, |tycon| generated.contains(&tycon)).is_some()
                {
                    let value = self.slot_for(key.1, &value.access, value.scheme, span);
                    self.store.env_mut(env).bindings[&key] = Binding::Value(value);
                }
            }
        }
    }
}
