//! The cases of extensible functions.

use std::fmt::Write;

use ustr::Ustr;

use super::Elaborator;
use super::mismatch::{Expected, Why};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::pattern::identity::CaseId;
use crate::syntax::ast::{self, Path};
use crate::typing::declared::DeclaredCase;
use crate::typing::env::FunctionIdentity;
use crate::typing::tree::{CaseDec, Dec, Literal, Pat, PatKind};
use crate::typing::types::{Node, Ty, Tys};

/// How much of a case's pattern its symbol spells out.
const SYMBOL_WIDTH: usize = 120;

/// The case whose body is being elaborated.
pub struct Enclosing {
    result: Ty,
    resends: Vec<Span>,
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
    /// The function that `extend fun` names, and its scheme.
    pub(super) fn extended(&mut self, path: &Path) -> (Option<FunctionIdentity>, Ty) {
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
    pub(super) fn with_instance<T>(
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
}
