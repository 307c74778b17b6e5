//! Declarations of every level: this passes each kind on, and does the ones that only arrange names.

use crate::diagnostic::{Code, Span};
use crate::syntax::ast::{self, DecKind, Name};
use crate::typing::draft::{Draft, Statement};
use crate::typing::elab::Elaborator;
use crate::typing::env::{Access, Binding, TypeBinding, Value};
use crate::typing::tree::{Dec, ExnTag};
use crate::typing::types::{TYPE_SIZE_LIMIT, Ty};

impl Elaborator<'_> {
    pub fn groups(&mut self, groups: &[ast::DecGroup]) {
        for group in groups {
            self.decs(&group.decs);
            self.settle();
        }
    }

    /// The declarations of a `let` expression.
    pub fn local_decs(&mut self, decs: &[ast::DecSyntax]) -> Vec<Dec<Draft>> {
        let first = self.body.statements.len();
        self.inference.depth += 1;
        self.decs(decs);
        self.inference.depth -= 1;
        let local = |statement| if let Statement::Dec(dec) = statement { Some(dec) } else { None };
        self.body.statements.drain(first..).filter_map(local).collect()
    }

    pub fn decs(&mut self, decs: &[ast::DecSyntax]) {
        let unbound = self.messages.unbound_so_far();
        for dec in decs {
            if self.messages.is_halted() || self.needs_subtyping() {
                return;
            }
            self.modules.count_declaration();
            let mark = self.scope.mark();
            self.dec(dec);
            self.explain_early_uses(unbound, mark, dec);
            self.check_size(dec.span);
        }
    }

    pub fn check_size(&mut self, span: Span) {
        if self.store.types.exhausted {
            self.halt(
                span,
                format!("the types of this declaration exceed the limit of {TYPE_SIZE_LIMIT} parts"),
            );
        }
    }

    pub fn bind_all(&mut self, bindings: impl IntoIterator<Item = (Name, Binding)>) {
        bindings.into_iter().for_each(|(name, binding)| self.scope.bind(name.text, binding));
    }

    fn dec(&mut self, dec: &ast::DecSyntax) {
        match &dec.kind {
            DecKind::Val { tyvars, plain, recursive } => self.val_dec(tyvars, plain, recursive),
            DecKind::Fun { tyvars, binds } => self.fun_dec(tyvars, binds),
            DecKind::Type(binds) => {
                let bindings = self.type_binds(binds);
                self.bind_all(bindings);
            }
            DecKind::Datatype(datatypes) => {
                let bindings = self.datatypes(datatypes, None);
                self.bind_all(bindings);
            }
            DecKind::Replicate(name, path) => {
                let bindings = self.replicate(*name, path);
                self.bind_all(bindings);
            }
            DecKind::Abstype(datatypes, decs) => self.abstype(datatypes, decs),
            DecKind::Exception(binds) => {
                let bindings: Vec<_> = binds.iter().map(|bind| self.exception(bind)).collect();
                self.bind_all(bindings);
            }
            DecKind::Local(hidden, shown) => {
                let first = self.scope.mark();
                self.decs(hidden);
                let rest = self.scope.mark();
                self.decs(shown);
                self.scope.hide(first, rest);
            }
            DecKind::Open(paths) => {
                for env in paths.iter().map(|path| self.lookup_structure(path)).collect::<Vec<_>>() {
                    self.scope.open(&self.store.located(env));
                }
            }
            DecKind::Class(binds) => self.class_dec(binds),
            DecKind::Interface(bind) => self.interface_dec(bind),
            DecKind::Extensible(bind) => self.extensible_dec(bind),
            DecKind::Extend(extend) => self.extend_dec(extend),
            DecKind::Structure(binds) => {
                self.module_binds(binds, |this, bind| (bind.name, this.structure_bind(bind)))
            }
            DecKind::Signature(binds) => self.module_binds(binds, |this, bind| {
                (bind.name, Binding::Signature(this.signature(&bind.signature)))
            }),
            DecKind::Functor(binds) => {
                self.module_binds(binds, |this, bind| (bind.name, this.functor_bind(bind)))
            }
            DecKind::Unreadable(unreadable) => self.unreadable(unreadable),
        }
    }

    /// Binds its names to things that agree with every use.
    fn unreadable(&mut self, unreadable: &ast::Unreadable) {
        self.messages.fail_quietly();
        for name in &unreadable.names {
            if self.find_constructor(name.text).is_none() {
                self.scope.bind(name.text, Binding::Value(Value::new(Ty::ERROR, Access::Absent)));
            }
            if unreadable.binds_more {
                self.scope.bind(name.text, Binding::Type(TypeBinding::UNKNOWN));
                self.scope.bind(name.text, Binding::Structure(self.store.unknown_env()));
            }
        }
        if unreadable.binds_more {
            self.lose_track_of_names();
        }
    }

    /// A module declaration ends the context in which overloading and flexible records are resolved.
    fn module_binds<B>(&mut self, binds: &[B], one: impl Fn(&mut Self, &B) -> (Name, Binding)) {
        self.settle();
        let bindings: Vec<_> = binds.iter().map(|bind| one(self, bind)).collect();
        self.bind_all(bindings);
    }

    pub fn exception_type(&mut self, bind: &ast::ConBind) -> Ty {
        bind.argument.as_ref().map_or(Ty::EXN, |argument| {
            let argument = self.ty(argument);
            self.store.types.arrow(argument, Ty::EXN)
        })
    }

    fn exception(&mut self, bind: &ast::ExnBind) -> (Name, Binding) {
        let (name, value) = match bind {
            ast::ExnBind::New(bind) => {
                let (ty, var) = (self.exception_type(bind), self.new_var(bind.name.text, Ty::EXN));
                self.place_var(var);
                self.declare(Dec::Exception { var, name: bind.name.text });
                let access = Access::Exception {
                    tag: ExnTag::At(self.modules.home(var)),
                    has_argument: bind.argument.is_some(),
                };
                (bind.name, Some(Value::new(ty, access)))
            }
            ast::ExnBind::Alias(name, path) => {
                let value = self.lookup_value(path).filter(|value| {
                    let is_exception =
                        value.is_constructor() && matches!(value.access, Access::Exception { .. });
                    if !is_exception {
                        self.error(
                            Code::TypeMismatch,
                            path.span,
                            format!("`{path}` is not an exception constructor"),
                        );
                    }
                    is_exception
                });
                (*name, value)
            }
        };
        (name, Binding::Value(value.unwrap_or(Value::new(Ty::ERROR, Access::Absent))))
    }
}
