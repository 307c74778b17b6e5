//! The elaborator: one pass over a module's syntax that infers its types and builds its draft. Each folder has its
//! own state, which the others reach only through its methods.

mod classes;
mod core;
mod lookup;
mod messages;
mod modules;
mod scope;

use ustr::Ustr;

use super::draft::{Body, Draft, Statement, Variable};
use super::env::{Access, EnvKey, Value};
use super::finish::Inferred;
use super::interface::{Importer, Loader};
use super::store::Store;
use super::tree::{Dec, Exp, ExpKind, Pat, PatKind, VarId};
use super::types::Ty;
use super::{Imports, TypingOptions, builtin};
use crate::diagnostic::Span;

pub struct Elaborator<'a> {
    options: TypingOptions,
    store: Store,
    scope: scope::LexicalScope,
    outside: lookup::Outside<'a>,
    /// That of the module or, within a functor, the functor's.
    body: Body,
    inference: core::Inference,
    modules: modules::Modules,
    classes: classes::Classes,
    messages: messages::Messages,
}

impl<'a> Elaborator<'a> {
    pub fn new(imports: &'a dyn Imports, load: Loader<'a>, options: TypingOptions, subtyping: bool) -> Self {
        let mut store = Store::new();
        store.types.subtyping = subtyping;
        let builtins = builtin::environment(&mut store, options.basis);
        let outside = lookup::Outside::new(imports, Importer::new(load), builtins);
        let (scope, body, inference, modules, classes, messages) = Default::default();
        Self { options, store, scope, outside, body, inference, modules, classes, messages }
    }

    /// Whether the module must be elaborated again with subtyping from the start.
    pub fn needs_subtyping(&self) -> bool {
        self.store.types.met_class_late
    }

    /// Names are imported as they are met, so a field may have been selected before the signature that gives it
    /// another type was known. If that can be why the module failed, these are the names to start again with.
    pub fn names_to_preload(&self) -> Option<Vec<EnvKey>> {
        let is_due = self.messages.errors() > 0 && self.store.types.has_retyped_fields();
        is_due.then(|| self.outside.used().map(|(name, binding)| (binding.namespace(), name)).collect())
    }

    pub fn into_inferred(mut self) -> Inferred<'a> {
        Inferred {
            store: self.store,
            importer: self.outside.into_importer(),
            top: self.scope.take(scope::ScopeMark::default()),
            body: self.body,
            shadowings: self.classes.into_shadowings(),
            failed: self.messages.errors() > 0,
            diagnostics: self.messages.into_diagnostics(),
        }
    }

    /// Whether clients must not learn that a value is a primitive, a constructor or another module's. They see all of
    /// a functor's body.
    fn hides_access(&self) -> bool {
        self.options.opaque && !self.options.basis && !self.modules.is_in_functor()
    }

    fn declare(&mut self, dec: Dec<Draft>) {
        self.body.statements.push(Statement::Dec(dec));
    }

    fn new_var(&mut self, name: Ustr, ty: Ty) -> VarId {
        self.body.vars.push(Variable { name, ty, scope: None });
        VarId(self.body.vars.len() as u32 - 1)
    }

    /// Gives a variable a slot if it is declared at structure level.
    fn place_var(&mut self, var: VarId) {
        if !self.inference.is_in_expression() {
            self.body.vars[var.0 as usize].scope = Some(self.modules.path());
        }
    }

    /// The expression for a value.
    fn mention(&mut self, access: &Access) -> ExpKind<Draft> {
        self.modules.note_use(access);
        access.expression()
    }

    /// Declares a variable that holds a value, so that nobody need know what else the value is.
    fn slot_for(&mut self, name: Ustr, access: &Access, shape: Ty, span: Span) -> Value {
        let var = self.new_var(name, shape);
        self.place_var(var);
        let kind = PatKind::Bind(var, Box::new(Pat { kind: PatKind::Wild, shape, span }));
        let exp = Exp { kind: self.mention(access), shape, span };
        self.declare(Dec::Val { pat: Pat { kind, shape, span }, exp, span });
        Value::new(shape, Access::Place(self.modules.home(var)))
    }
}
