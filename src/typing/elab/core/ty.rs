//! Type expressions, and the scopes of type variables.

use ustr::Ustr;

use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{self, Name, TyKind};
use crate::typing::elab::Elaborator;
use crate::typing::env::{Binding, TypeBinding, TypeKind};
use crate::typing::types::{Ty, TyFun, Tys};

/// The type variables in scope, innermost last.
#[derive(Default)]
pub struct Tyvars {
    bound: Vec<(Ustr, Ty)>,
    /// In a specification, each new variable is the next parameter of its scheme.
    implicit: bool,
}

impl Tyvars {
    pub fn get(&self, name: Ustr) -> Option<Ty> {
        self.bound.iter().rev().find(|tyvar| tyvar.0 == name).map(|tyvar| tyvar.1)
    }
}

impl Elaborator<'_> {
    pub fn with_tyvars<T>(
        &mut self,
        tyvars: impl IntoIterator<Item = (Ustr, Ty)>,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.inference.tyvars.bound.len();
        self.inference.tyvars.bound.extend(tyvars);
        let result = inside(self);
        self.inference.tyvars.bound.truncate(outer);
        result
    }

    /// Binds the parameters of a type. Whether they are equality variables makes no difference there.
    pub fn with_params<T>(&mut self, names: &[Name], inside: impl FnOnce(&mut Self) -> T) -> T {
        let params: Vec<_> = names
            .iter()
            .zip(0..)
            .map(|(name, index)| (name.text, self.store.types.param(index, false)))
            .collect();
        self.with_tyvars(params, inside)
    }

    /// The closure of a type over all the variables in it.
    pub fn scheme(&mut self, ty: &ast::TyExp) -> Ty {
        let outer =
            std::mem::replace(&mut self.inference.tyvars, Tyvars { bound: Vec::new(), implicit: true });
        let scheme = self.ty(ty);
        self.inference.tyvars = outer;
        scheme
    }

    pub fn tyfun(&mut self, tyvars: &[Name], ty: &ast::TyExp) -> TyFun {
        TyFun { arity: tyvars.len(), body: self.with_params(tyvars, |this| this.ty(ty)) }
    }

    /// Elaborates simultaneous abbreviations.
    pub fn type_binds(&mut self, binds: &[ast::TypeBind]) -> Vec<(Name, Binding)> {
        let abbreviation = |fun| Binding::Type(TypeBinding { fun, kind: TypeKind::Plain });
        binds.iter().map(|bind| (bind.name, abbreviation(self.tyfun(&bind.tyvars, &bind.ty)))).collect()
    }

    pub fn ty(&mut self, ty: &ast::TyExp) -> Ty {
        match &ty.kind {
            TyKind::Var(name) => self.tyvar(Name { text: *name, span: ty.span }),
            TyKind::Apply(args, path) => {
                let args: Tys = args.iter().map(|arg| self.ty(arg)).collect();
                let Some(TypeBinding { fun, .. }) = self.lookup_type(path) else { return Ty::ERROR };
                if fun.arity == args.len() || self.store.types.is_error(fun.body) {
                    return self.store.types.substitute(fun.body, &args);
                }
                let message =
                    format!("the type `{path}` takes {}, but is given {}", arguments(fun.arity), args.len());
                let mut diagnostic = Diagnostic::error(Code::InvalidType, ty.span, message);
                if fun.arity > 0 {
                    let example = if fun.arity == 1 {
                        "int".into()
                    } else {
                        format!("({})", vec!["int"; fun.arity].join(", "))
                    };
                    diagnostic = diagnostic
                        .help(format!("a type's arguments come before it, as in `{example} {path}`"));
                }
                self.report(diagnostic);
                Ty::ERROR
            }
            TyKind::Record(fields) => {
                let fields = fields.iter().map(|(label, ty)| (label.text, self.ty(ty))).collect();
                self.store.types.record(fields)
            }
            TyKind::Tuple(parts) => {
                let parts: Tys = parts.iter().map(|part| self.ty(part)).collect();
                self.store.types.tuple(&parts)
            }
            TyKind::Function(argument, result) => {
                let (argument, result) = (self.ty(argument), self.ty(result));
                self.store.types.arrow(argument, result)
            }
            TyKind::Owner(owner) => self.ty(owner),
        }
    }

    pub fn tyvar(&mut self, name: Name) -> Ty {
        if let Some(ty) = self.inference.tyvars.get(name.text) {
            return ty;
        }
        let ty = if self.inference.tyvars.implicit {
            self.store.types.param(self.inference.tyvars.bound.len() as u32, name.text.starts_with("''"))
        } else {
            let diagnostic = Diagnostic::error(
                Code::UnboundName,
                name.span,
                format!("the type variable `{name}` is not bound here"),
            );
            self.report(diagnostic.help(format!(
                "only a value, or a type or class that lists `{name}` before its name, can mention it"
            )));
            Ty::ERROR
        };
        self.inference.tyvars.bound.extend(
            (self.inference.tyvars.implicit || !self.inference.tyvars.bound.is_empty())
                .then_some((name.text, ty)),
        );
        ty
    }
}

pub fn arguments(count: usize) -> String {
    match count {
        0 => "no type arguments".into(),
        1 => "1 type argument".into(),
        _ => format!("{count} type arguments"),
    }
}
