//! Extensible functions and their cases, declared or specified.

use std::fmt::Write;
use std::sync::Arc;

use ustr::Ustr;

use super::Elaborator;
use super::mismatch::{Expected, Why};
use super::pat::Binder;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::pattern::identity::{CaseId, FunctionId};
use crate::pattern::layout::Passing;
use crate::syntax::Namespace;
use crate::syntax::ast::{self, Path, TyKind};
use crate::typing::declared::{DeclaredCase, DeclaredFunction, Shadowing};
use crate::typing::env::{
    Access, Binding, CaseSpec, FunctionIdentity, FunctionView, SpecPat, SpecPatKind, Value,
};
use crate::typing::tree::{CaseDec, Dec, Extensible, Literal, Pat, PatKind};
use crate::typing::types::{Equality, Node, Ty, TyconInfo, Tys};

/// The most fields of an argument that are passed one by one.
const SPREAD_LIMIT: usize = 6;
/// How much of a case's pattern its symbol spells out.
const SYMBOL_WIDTH: usize = 120;

/// The case whose body is being elaborated.
pub struct Enclosing {
    result: Ty,
    resends: Vec<Span>,
}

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

/// Appends the tests that a pattern makes, which tell a case from the others of its function. What it binds plays
/// no part, since the symbol is in the module's fingerprint.
fn spell(pat: &Pat, text: &mut String) {
    let _ = match &pat.kind {
        _ if text.len() > SYMBOL_WIDTH => return,
        PatKind::Bind(_, inner) => return spell(inner, text),
        PatKind::Record(fields) => return spell_fields(fields, text),
        PatKind::Class(class, fields) => {
            let _ = write!(text, "${}", class.id.0.name.trim_end_matches("$class"));
            return spell_fields(fields, text);
        }
        PatKind::Constructor(constructor, argument) => {
            let _ = write!(text, "${}", constructor.info().name);
            return argument.iter().for_each(|argument| spell(argument, text));
        }
        PatKind::Literal(Literal::Integer(value)) if value.bits() <= 64 => write!(text, "${value}"),
        PatKind::Literal(Literal::Char(byte)) => write!(text, "${byte}"),
        PatKind::Literal(Literal::String(bytes)) => {
            let letters = bytes.iter().take(SYMBOL_WIDTH).filter(|byte| byte.is_ascii_alphanumeric());
            write!(text, "${}", letters.map(|&byte| char::from(byte)).collect::<String>())
        }
        _ => return,
    };
}

fn spell_fields(fields: &[(impl std::fmt::Display, Pat)], text: &mut String) {
    for (label, pat) in fields {
        let before = text.len();
        spell(pat, text);
        if text.len() > before {
            let _ = write!(text, ".{label}");
        }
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

    /// The function that `extend fun` names, and its scheme.
    fn extended(&mut self, path: &Path) -> (Option<FunctionIdentity>, Ty) {
        let declare = || {
            format!("declare it with its type and no body first, as in `fun {} : #Shape -> int`", path.name)
        };
        let reported = self.diagnostics.len();
        let Some(value) = self.lookup_value(path) else {
            self.diagnostics[reported..]
                .iter_mut()
                .filter(|it| it.help.is_empty())
                .for_each(|it| it.help.push(declare()));
            return (None, Ty::ERROR);
        };
        let Some(view) = value.as_extensible() else {
            let diagnostic = Diagnostic::error(
                Code::NotExtensible,
                path.span,
                format!("`{path}` is an ordinary value, so it cannot be extended"),
            );
            self.report(diagnostic.help(declare()));
            return (None, Ty::ERROR);
        };
        (Some(view.identity.clone()), value.scheme)
    }

    /// Runs `inside` on an instance of a function's scheme at rigid types. A type variable that the user wrote
    /// stands for whichever of those it meets.
    fn with_instance<T>(
        &mut self,
        scheme: Ty,
        tyvars: &ast::ValueTyvars,
        span: Span,
        inside: impl FnOnce(&mut Self, Ty, Ty) -> T,
    ) -> T {
        let (nesting, errors) = (self.store.types.enter(), self.errors);
        let (instance, rigid) = self.store.types.skolemise(scheme);
        let (argument, result) = self.store.types.as_arrow(instance).unwrap_or((Ty::ERROR, Ty::ERROR));
        let written: Vec<_> = tyvars
            .explicit
            .iter()
            .chain(&tyvars.unguarded)
            .map(|name| (*name, self.store.types.fresh()))
            .collect();
        let outcome = self.with_tyvars(written.iter().map(|(name, ty)| (name.text, *ty)), |this| {
            inside(this, argument, result)
        });
        let faults = self.store.types.leave(nesting, &[]);
        self.report_faults(faults, errors);
        self.require_polymorphic(&rigid, span, errors);
        for (name, ty) in written {
            if matches!(self.store.types.node(ty), Node::App(_)) && self.errors == errors {
                let message = format!(
                    "`{name}` must be a type variable of the function, but here it is `{}`",
                    self.printer().show(ty)
                );
                self.error(Code::TypeMismatch, name.span, message);
            }
        }
        outcome
    }

    pub(super) fn extend_dec(&mut self, extend: &ast::Extend) {
        let (identity, scheme) = self.extended(&extend.function);
        for source in &extend.clauses {
            let (clause, resends) =
                self.with_instance(scheme, &extend.tyvars, source.span, |this, argument, result| {
                    let (params, last) = this.curried(source, extend.function.name, argument, result);
                    let head = this.clause_head(
                        source,
                        &params,
                        Expected { ty: last, why: Why::Case(extend.function.name) },
                        true,
                    );
                    this.case = Some(Enclosing { result, resends: Vec::new() });
                    (
                        this.clause_body(source, head),
                        this.case.take().map(|case| case.resends).unwrap_or_default(),
                    )
                });
            let (Some(FunctionIdentity::Declared(function)), false) = (&identity, self.checking_functor)
            else {
                continue;
            };
            let mut name = function.id.0.name.trim_end_matches("$fun").to_owned();
            spell(&clause.pats[0], &mut name);
            let id = CaseId(self.symbols.allocate(&(name + "$case")));
            self.declarations.cases.push(DeclaredCase { id, origin: self.origin(source.pats[0].span) });
            self.decs.push(Dec::Case(CaseDec {
                id,
                function: function.clone(),
                relaxed: extend.relaxed,
                clause,
                resends,
                span: source.span,
            }));
        }
    }

    /// The types of a case's parameters, and of its body.
    fn curried(&mut self, clause: &ast::Clause, name: Ustr, argument: Ty, mut result: Ty) -> (Tys, Ty) {
        let mut params = Tys::from_slice(&[argument]);
        for pat in &clause.pats[1..] {
            let arrow = self.store.types.as_arrow(result);
            if arrow.is_none() && !self.store.types.is_error(result) {
                let diagnostic = Diagnostic::error(
                    Code::TypeMismatch,
                    pat.span,
                    format!("this case has more parameters than `{name}` is declared with"),
                );
                self.report(diagnostic.help("the pattern that a case dispatches on goes in parentheses, as in `(Circle _)` or `(x, y)`"));
                return (clause.pats.iter().map(|_| Ty::ERROR).collect(), Ty::ERROR);
            }
            let (param, rest) = arrow.unwrap_or((Ty::ERROR, Ty::ERROR));
            params.push(param);
            result = rest;
        }
        (params, result)
    }

    pub(super) fn resend(&mut self, span: Span) -> Ty {
        let Some(case) = &mut self.case else { unreachable!("the parser allows `resend` only in a case") };
        case.resends.push(span);
        case.result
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

    /// `realise` applies the sharing constraints so far.
    pub(super) fn case_specs(
        &mut self,
        tyvars: &ast::ValueTyvars,
        path: &Path,
        pats: &[ast::Pat],
        realise: impl FnOnce(&mut Self, Ty) -> Ty,
    ) -> Vec<CaseSpec> {
        let (Some(function), scheme) = self.extended(path) else { return Vec::new() };
        let (scheme, name) = (realise(self, scheme), Ustr::from(&path.to_string()));
        let spec = |pat: &ast::Pat| {
            let mut binder = Binder::default();
            binder.dispatches = true;
            let pat = self.with_instance(scheme, tyvars, pat.span, |this, argument, _| {
                this.pat(pat, argument, &mut binder)
            });
            CaseSpec { function: function.clone(), name, pat: self.spec_pat(&pat) }
        };
        pats.iter().map(spec).collect()
    }

    fn spec_pat(&mut self, pat: &Pat) -> SpecPat {
        let kind = match &pat.kind {
            PatKind::Wild => SpecPatKind::Wild,
            PatKind::Bind(_, inner) => return self.spec_pat(inner),
            PatKind::Literal(literal) => SpecPatKind::Literal(literal.clone()),
            PatKind::Record(fields) => SpecPatKind::Record(
                fields.iter().map(|(label, part)| (*label, self.spec_pat(part))).collect(),
            ),
            PatKind::Constructor(constructor, argument) => SpecPatKind::Constructor(
                constructor.info().name,
                argument.as_ref().map(|argument| Box::new(self.spec_pat(argument))),
            ),
            PatKind::Class(layout, fields) => {
                let class = self.named_classes[&layout.id];
                let labelled = |(index, part): &(u32, Pat)| {
                    let label =
                        self.store.types.fields(class).iter().find(|field| field.index == *index)?.label;
                    Some((label, self.spec_pat(part)))
                };
                SpecPatKind::Class(class, fields.iter().filter_map(labelled).collect())
            }
            PatKind::Exception(..) | PatKind::Ref(_) | PatKind::Vector(_) | PatKind::Or(_) => {
                self.error(
                    Code::RefusedPattern,
                    pat.span,
                    "a case cannot dispatch on an exception, a `ref`, a vector or an or-pattern",
                );
                SpecPatKind::Wild
            }
        };
        self.store.types.generalise(pat.shape.as_ty());
        SpecPat { ty: pat.shape.as_ty(), kind }
    }
}
