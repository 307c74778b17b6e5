//! What `extends` and `implements` may name, and what that puts above a class.

use crate::diagnostic::{Code, Diagnostic};
use crate::pattern::hierarchy::ClassKind;
use crate::syntax::ast::{self, ClassBind, Name, TyKind};
use crate::typing::elab::Elaborator;
use crate::typing::env::{ClassView, TypeKind};
use crate::typing::types::{ClassInfo, Printer, Tycon};
use std::sync::Arc;

impl Elaborator<'_> {
    /// The class or interface that `extends` or `implements` names.
    fn supertype(&mut self, ty: &ast::TyExp, tyvars: &[Name]) -> Option<Arc<ClassView>> {
        let TyKind::Apply(args, path) = &ty.kind else {
            self.error(Code::InvalidClass, ty.span, "only a class or an interface can be a supertype");
            return None;
        };
        let binding = self.lookup_type(path)?;
        let TypeKind::Class(view) = binding.kind else {
            let mut diagnostic = Diagnostic::error(
                Code::InvalidClass,
                ty.span,
                format!("`{path}` is not a class or an interface"),
            );
            if let Some(class) = self.store.types.class_of(binding.fun.body) {
                diagnostic = diagnostic.help(format!(
                    "it only abbreviates `{}`: name that itself, if a signature shows it as a class",
                    self.printer().name(class)
                ));
            }
            self.report(diagnostic);
            return None;
        };
        let is_own =
            |(arg, tyvar): (&ast::TyExp, &Name)| matches!(arg.kind, TyKind::Var(name) if name == tyvar.text);
        if binding.fun.arity != tyvars.len()
            || args.len() != tyvars.len()
            || !args.iter().zip(tyvars).all(is_own)
        {
            let message =
                "a subtype must have exactly the type parameters of its supertypes, in the same order";
            let params = Printer::params(binding.fun.arity);
            let help =
                format!("write the same before both names, as in `class {params}C extends {params}{path}`");
            self.report(Diagnostic::error(Code::InvalidClass, ty.span, message).help(help));
        }
        (binding.fun.arity == tyvars.len()).then_some(view)
    }

    pub fn superclass(&mut self, bind: &ClassBind) -> Option<Arc<ClassView>> {
        let ty = &bind.extends.as_ref()?.ty;
        let view = self.supertype(ty, &bind.tyvars)?;
        if view.kind == ClassKind::Interface {
            let name = self.printer().name(view.tycon);
            let diagnostic = Diagnostic::error(
                Code::InvalidClass,
                ty.span,
                format!("`{name}` is an interface, so a class cannot extend it"),
            );
            self.report(diagnostic.help(format!("write `implements {name}`")));
        }
        Some(view)
    }

    pub fn interfaces(&mut self, tys: &[ast::TyExp], tyvars: &[Name]) -> Vec<Tycon> {
        let mut interfaces = Vec::new();
        for ty in tys {
            match self.supertype(ty, tyvars) {
                Some(view) if view.kind != ClassKind::Interface => {
                    let name = self.printer().name(view.tycon);
                    let diagnostic = Diagnostic::error(
                        Code::InvalidClass,
                        ty.span,
                        format!("`{name}` is a class, and an interface is needed here"),
                    );
                    self.report(
                        diagnostic.help(format!("only a class can be below it, with `extends {name}(..)`")),
                    );
                }
                Some(view) if !interfaces.contains(&view.tycon) => interfaces.push(view.tycon),
                _ => {}
            }
        }
        interfaces
    }

    pub fn below_supertypes(&self, parent: Option<Tycon>, mut implements: Vec<Tycon>) -> ClassInfo {
        let types = &self.store.types;
        // Extending an interface has been reported; taking it as meant spares further errors.
        implements.extend(parent.filter(|&parent| types.is_interface(parent)));
        let parent = parent.filter(|&parent| !types.is_interface(parent));
        ClassInfo { parent, implements, ..ClassInfo::default() }
    }
}
