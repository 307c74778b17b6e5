//! Extensible functions, declared or specified.

use std::sync::Arc;

use ustr::Ustr;

use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::Namespace;
use crate::syntax::ast::{self, TyKind};
use crate::typing::draft::Statement;
use crate::typing::elab::Elaborator;
use crate::typing::env::{Access, Binding, FunctionIdentity, FunctionView, Value};
use crate::typing::types::{Equality, Ty, TyconInfo};

/// The labels that lead to the `#` in a type, and the type that it marks.
fn marked_owner(ty: &ast::TyExp) -> Option<(Vec<Ustr>, Span)> {
    let within = |label: Ustr, part| {
        let (mut path, span) = marked_owner(part)?;
        path.insert(0, label);
        Some((path, span))
    };
    match &ty.kind {
        TyKind::Owner(_) => Some((Vec::new(), ty.span)),
        TyKind::Tuple(parts) => {
            parts.iter().zip(1..).find_map(|(part, at)| within(Ustr::from(&at.to_string()), part))
        }
        TyKind::Record(fields) => fields.iter().find_map(|(label, part)| within(label.text, part)),
        _ => None,
    }
}

impl Elaborator<'_> {
    /// The function's scheme, and the labels that lead to its owner.
    fn function_heading(&mut self, bind: &ast::ExtensibleBind) -> (Ty, Option<Vec<Ustr>>) {
        let scheme = self.scheme(&bind.ty);
        let types = &self.store.types;
        let (TyKind::Function(written, _), Some((argument, _))) = (&bind.ty.kind, types.as_arrow(scheme))
        else {
            return (scheme, None);
        };
        let Some((path, span)) = marked_owner(written) else {
            return (scheme, types.class_of(argument).map(|_| Vec::new()));
        };
        let field =
            |ty, label: &Ustr| Some(types.as_record(ty)?.into_iter().find(|field| field.0 == *label)?.1);
        let owner = path.iter().try_fold(argument, field).unwrap_or(Ty::ERROR);
        if types.class_of(owner).is_none() && !types.is_error(owner) {
            let message = format!(
                "only a class or an interface can own a function, and `{}` is neither",
                self.printer().show(owner)
            );
            self.report(Diagnostic::error(Code::InvalidType, span, message).help("leave out the `#`"));
        }
        (scheme, Some(path))
    }

    fn function_view(&mut self, bind: &ast::ExtensibleBind) -> (Ty, Arc<FunctionView>) {
        let (scheme, owner) = self.function_heading(bind);
        let token =
            self.store.types.declare(TyconInfo::new(self.qualified(&bind.name.text), 0, Equality::Never));
        (
            scheme,
            Arc::new(FunctionView { identity: FunctionIdentity::Token(token), relaxed: bind.relaxed, owner }),
        )
    }

    pub fn extensible_spec(&mut self, bind: &ast::ExtensibleBind) -> Binding {
        let (scheme, view) = self.function_view(bind);
        Binding::Value(Value::new(scheme, Access::Function(view)))
    }

    pub fn extensible_dec(&mut self, bind: &ast::ExtensibleBind) {
        let ((scheme, view), name, at) =
            (self.function_view(bind), bind.name.text, self.written(bind.name.span));
        self.scope.bind(name, Binding::Value(Value::new(scheme, Access::Function(view.clone()))));
        self.body.statements.push(Statement::Function { name, scheme, view, at });
    }

    /// A `fun` on a class that hides an extensible function is nearly always a case without its `extend`.
    pub fn warn_if_meant_as_case(&mut self, bind: &ast::FunBind) {
        if self.inference.is_in_expression() || !self.mentions_class(&bind.clauses[0].pats[0]) {
            return;
        }
        let hidden = self.find(Namespace::Value, bind.name.text);
        let Some(view) = hidden.as_ref().and_then(|binding| binding.as_value()?.as_extensible()) else {
            return;
        };
        let message =
            format!("this declares a new function, which hides the extensible function `{}`", bind.name);
        let warning = Diagnostic::warning(Code::ShadowedFunction, bind.name.span, message)
            .help(format!("to add a case to it, write `extend fun {}`", bind.name));
        if self.modules.is_in_functor() {
            self.report(warning);
        } else {
            self.classes.shadowings.push((view.identity.clone(), warning));
        }
    }

    fn mentions_class(&mut self, pat: &ast::PatSyntax) -> bool {
        match &pat.kind {
            _ if !self.store.types.subtyping => false,
            ast::PatForm::Apply(path, _) => matches!(
                self.find_path(Namespace::Value, path),
                Some(Binding::Value(Value { access: Access::Class(_), .. }))
            ),
            ast::PatForm::Tuple(parts) => parts.iter().any(|part| self.mentions_class(part)),
            ast::PatForm::Layered(_, _, inner) => self.mentions_class(inner),
            _ => false,
        }
    }
}
