//! The expressions of a class: its superclass's arguments and the initialisers of its fields.

use super::class::Heading;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{self, ClassBind};
use crate::typing::draft::Draft;
use crate::typing::elab::Elaborator;
use crate::typing::elab::core::exp::node;
use crate::typing::elab::core::pat::Binder;
use crate::typing::elab::messages::mismatch::{Expected, Why};
use crate::typing::env::ClassView;
use crate::typing::tree::{ClassDec, Exp, ExpKind};
use crate::typing::types::{Field, Ty, Tycon, Tys};

impl Elaborator<'_> {
    pub fn class_body(&mut self, bind: &ClassBind, Heading { view, parent }: &Heading) -> ClassDec<Draft> {
        let (nesting, errors, mark) = (self.store.types.enter(), self.messages.errors(), self.scope.mark());
        let args: Tys = bind.tyvars.iter().map(|tyvar| self.store.types.rigid(tyvar.text)).collect();
        let mut binder = Binder::default();
        let mut params = Vec::new();
        for ((name, _), &(_, ty)) in bind.params.iter().flatten().zip(&view.params) {
            let ty = self.store.types.substitute(ty, &args);
            params.push(self.variable(*name, ty, &mut binder));
        }
        self.bind_vars(&binder);
        let own = view.own_fields(&self.store.types).to_vec();
        let tyvars = bind.tyvars.iter().map(|tyvar| tyvar.text).zip(args.clone());
        let (parent, fields) = self.with_tyvars(tyvars, |this| {
            let parent = parent
                .as_ref()
                .zip(bind.extends.as_ref())
                .map(|(parent, extends)| this.superclass_call(parent, extends, &args));
            let initialiser = |(field, declared): (&ast::FieldBind, &Field)| {
                let (ty, why) =
                    (this.store.types.substitute(declared.ty, &args), Why::Field(declared.name.label));
                let kept =
                    ast::ExpSyntax { kind: ast::ExpForm::Name(field.label.into()), span: field.label.span };
                this.check(field.init.as_ref().unwrap_or(&kept), ty, why)
            };
            (parent, bind.fields.iter().zip(&own).map(initialiser).collect())
        });
        self.scope.restore(mark);
        let faults = self.store.types.leave(nesting, &[]);
        self.report_faults(faults, errors);
        self.require_polymorphic(&args, bind.name.span, errors);
        ClassDec { class: view.tycon, is_abstract: bind.is_abstract, params, parent, fields, span: bind.span }
    }

    /// Checks that the type variables of a class or a case have not become the type of something outside it.
    pub fn require_polymorphic(&mut self, tyvars: &[Ty], span: Span, errors_before: usize) {
        if let Some(&tyvar) = tyvars.iter().find(|&&tyvar| !self.store.types.is_generalisable(tyvar))
            && self.messages.errors() == errors_before
        {
            let message = format!(
                "this must be polymorphic in `{}`, but gives that type to something outside it",
                self.printer().show(tyvar)
            );
            self.error(Code::TypeMismatch, span, message);
        }
    }

    fn superclass_call(
        &mut self,
        parent: &ClassView,
        extends: &ast::Superclass,
        args: &[Ty],
    ) -> (Tycon, Exp<Draft>) {
        let (types, span) = (&mut self.store.types, extends.ty.span);
        let (constructor, own) = (types.instantiate(parent.constructor), types.named(parent.tycon, args));
        let (takes, instance) = types.as_arrow(constructor).unwrap_or((Ty::ERROR, Ty::ERROR));
        self.expect(span, own, Expected { ty: instance, why: Why::Superclass });
        let argument =
            match &extends.argument {
                Some(argument) => self.check(argument, takes, Why::Superclass),
                None => {
                    if !parent.params.is_empty() {
                        let (name, params) = (
                            self.printer().name(parent.tycon),
                            parent.params.iter().map(|param| param.0.as_str()),
                        );
                        let diagnostic = Diagnostic::error(
                            Code::TypeMismatch,
                            span,
                            format!("the constructor of `{name}` needs its arguments"),
                        );
                        self.report(diagnostic.help(format!(
                            "write `extends {name}({})`",
                            params.collect::<Vec<_>>().join(", ")
                        )));
                    }
                    node(ExpKind::Record(Vec::new()), Ty::UNIT, span)
                }
            };
        (parent.tycon, argument)
    }
}
