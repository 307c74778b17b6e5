//! Extensible functions, declared or specified.

use super::Elaborator;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::layout::Passing;
use crate::pattern::identity::FunctionId;
use crate::syntax::Namespace;
use crate::syntax::ast::{self, TyKind};
use crate::typing::declared::{DeclaredFunction, Shadowing};
use crate::typing::env::{Access, Binding, FunctionIdentity, FunctionView, Value};
use crate::typing::tree::Extensible;
use crate::typing::types::{Equality, Ty, TyconInfo};
use std::sync::Arc;
use ustr::Ustr;

/// The most fields of an argument that are passed one by one.
const SPREAD_LIMIT: usize = 6;

/// The labels that lead to the `#` in a type, and the type that it marks.
fn marked_owner(ty: &ast::Ty) -> Option<(Vec<Ustr>, Span)> {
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

    /// A function that no code will call.
    fn specified_function(&mut self, name: Ustr) -> FunctionIdentity {
        FunctionIdentity::Specified(self.store.types.declare(TyconInfo::new(name, 0, Equality::Never)))
    }

    pub(super) fn extensible_spec(&mut self, bind: &ast::ExtensibleBind) -> Binding {
        let (scheme, owner) = self.function_heading(bind);
        let view =
            FunctionView { identity: self.specified_function(bind.name.text), relaxed: bind.relaxed, owner };
        Binding::Value(Value::new(scheme, Access::Function(Arc::new(view))))
    }

    pub(super) fn extensible_dec(&mut self, bind: &ast::ExtensibleBind) {
        if self.checking_functor {
            let binding = self.extensible_spec(bind);
            return self.scope.bind(bind.name.text, binding);
        }
        let ((scheme, owner), path) = (self.function_heading(bind), self.qualified(&bind.name.text));
        let argument = self.store.types.as_arrow(scheme).map_or(Ty::ERROR, |(argument, _)| argument);
        let passing = self.passing(argument, owner.as_deref().unwrap_or_default());
        let function =
            Arc::new(Extensible { id: FunctionId(self.symbols.allocate(&format!("{path}$fun"))), passing });
        let view = FunctionView {
            identity: FunctionIdentity::Declared(function.clone()),
            relaxed: bind.relaxed,
            owner: owner.clone(),
        };
        self.declarations.functions.push(DeclaredFunction {
            function,
            path,
            relaxed: bind.relaxed,
            argument: argument.as_shape(),
            owner,
            specification: view.specification(&bind.name.text, scheme, &self.store.types, &self.path),
            origin: self.origin(bind.name.span),
        });
        self.scope.bind(bind.name.text, Binding::Value(Value::new(scheme, Access::Function(Arc::new(view)))));
    }

    fn passing(&mut self, argument: Ty, owner: &[Ustr]) -> Passing {
        let types = &mut self.store.types;
        let fields = types.as_record(argument).filter(|fields| (2..=SPREAD_LIMIT).contains(&fields.len()));
        let params = fields.unwrap_or_else(|| vec![(Ustr::default(), argument)]);
        let mut instances: Vec<_> =
            (0..params.len() as u8).filter(|&at| types.class_of(params[at as usize].1).is_some()).collect();
        // The owner is the likeliest to be tested.
        instances.sort_by_key(|&at| owner != [params[at as usize].0]);
        instances.truncate(2);
        instances.sort_unstable();
        Passing { params: params.iter().map(|param| types.rep(param.1)).collect(), instances }
    }

    /// A `fun` on a class that hides an extensible function is nearly always a case without its `extend`.
    pub(super) fn warn_if_meant_as_case(&mut self, bind: &ast::FunBind) {
        if self.depth > 0 || !self.mentions_class(&bind.clauses[0].pats[0]) {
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
        match &view.identity {
            FunctionIdentity::Declared(function) if self.applications.is_empty() => {
                self.declarations.shadowings.push(Shadowing { function: function.id, warning });
            }
            _ => self.report(warning),
        }
    }

    fn mentions_class(&mut self, pat: &ast::Pat) -> bool {
        match &pat.kind {
            _ if !self.store.types.subtyping => false,
            ast::PatKind::Apply(path, _) => matches!(
                self.find_path(Namespace::Value, path),
                Some(Binding::Value(Value { access: Access::Class(_), .. }))
            ),
            ast::PatKind::Tuple(parts) => parts.iter().any(|part| self.mentions_class(part)),
            ast::PatKind::Layered(_, _, inner) => self.mentions_class(inner),
            _ => false,
        }
    }
}
