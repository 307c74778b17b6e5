//! The cases of extensible functions.

use ustr::Ustr;

use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{self, Path};
use crate::typing::elab::Elaborator;
use crate::typing::elab::messages::mismatch::{Expected, Why};
use crate::typing::env::FunctionIdentity;
use crate::typing::tree::{CaseDec, Dec};
use crate::typing::types::{Ty, TypeNode, Tys};

/// The case whose body is being elaborated.
pub struct EnclosingCase {
    result: Ty,
    resends: Vec<Span>,
}

impl Elaborator<'_> {
    /// The function that `extend fun` names, and its scheme.
    pub fn extended(&mut self, path: &Path) -> (Option<FunctionIdentity>, Ty) {
        let declare = || {
            format!("declare it with its type and no body first, as in `fun {} : #Shape -> int`", path.name)
        };
        let reported = self.messages.reported();
        let Some(value) = self.lookup_value(path) else {
            self.messages.help_since(reported, declare);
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
    pub fn with_instance<T>(
        &mut self,
        scheme: Ty,
        tyvars: &ast::ValueTyvars,
        span: Span,
        inside: impl FnOnce(&mut Self, Ty, Ty) -> T,
    ) -> T {
        let (nesting, errors) = (self.store.types.enter(), self.messages.errors());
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
            if matches!(self.store.types.node(ty), TypeNode::App(_)) && self.messages.errors() == errors {
                let message = format!(
                    "`{name}` must be a type variable of the function, but here it is `{}`",
                    self.printer().show(ty)
                );
                self.error(Code::TypeMismatch, name.span, message);
            }
        }
        outcome
    }

    pub fn extend_dec(&mut self, extend: &ast::Extend) {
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
                    this.classes.case = Some(EnclosingCase { result, resends: Vec::new() });
                    (
                        this.clause_body(source, head),
                        this.classes.case.take().map(|case| case.resends).unwrap_or_default(),
                    )
                });
            let Some(function) = &identity else { continue };
            self.declare(Dec::Case(CaseDec {
                id: self.written(source.pats[0].span),
                function: function.clone(),
                relaxed: extend.relaxed,
                clause,
                resends,
                span: source.span,
            }));
        }
    }

    /// The types of a case's parameters, and of its body.
    fn curried(&mut self, clause: &ast::ClauseSyntax, name: Ustr, argument: Ty, mut result: Ty) -> (Tys, Ty) {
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

    pub fn resend(&mut self, span: Span) -> Ty {
        let Some(case) = &mut self.classes.case else {
            unreachable!("the parser allows `resend` only in a case")
        };
        case.resends.push(span);
        case.result
    }
}
