//! Warns of matches that leave a value out, and of arms that can never be chosen.

use std::slice;

use super::convert::{PatternConverter, PatternUse};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::pattern::TooComplex;
use crate::pattern::coverage::{self, Gap};
use crate::pattern::hierarchy::Hierarchy;
use crate::pattern::show::Speller;
use crate::pattern::term::Pattern;
use crate::typing::tree::{Dec, Exp, ExpKind, Lambda, Pat, PatKind, TypedModule};

/// In source order. A match in a functor is judged where the functor is declared, unless it tests classes:
/// what covers those is known only at an application.
pub fn warnings(module: &TypedModule, hierarchy: &Hierarchy) -> Vec<Diagnostic> {
    let mut walk = Walk { module, hierarchy, on_classes: Some(false), warnings: Vec::new() };
    module.functor_bodies.iter().for_each(|dec| walk.top_level(dec));
    for (dec, precis) in module.decs.iter().zip(&module.precis) {
        walk.on_classes = precis.application.map(|_| true);
        walk.top_level(dec);
    }
    walk.warnings.sort_by_key(|warning| warning.primary.span);
    walk.warnings.dedup_by_key(|warning| (warning.primary.span, warning.code));
    walk.warnings
}

const RAISES_BIND: &str = "would raise `Bind`";

/// Whether a warning is of a `val` rather than of a match.
pub fn is_about_binding(warning: &Diagnostic) -> bool {
    warning.primary.text == RAISES_BIND
}

pub fn is_irrefutable(module: &TypedModule, hierarchy: &Hierarchy, pat: &Pat) -> bool {
    let rows = PatternConverter::new(module, PatternUse::Check).rows(&[slice::from_ref(pat)]);
    coverage::review(&rows, hierarchy).is_ok_and(|review| review.missing.is_none())
}

#[derive(Clone, Copy, PartialEq)]
enum Construct {
    Match,
    Binding,
    /// What it leaves out is raised again.
    Handler,
}

struct Walk<'a> {
    module: &'a TypedModule,
    hierarchy: &'a Hierarchy,
    /// Whether to judge only the matches that test classes, or only the others.
    on_classes: Option<bool>,
    warnings: Vec<Diagnostic>,
}

fn tests_class(pat: &Pat) -> bool {
    match &pat.kind {
        PatKind::Class(..) => true,
        PatKind::Wild | PatKind::Literal(_) => false,
        PatKind::Bind(_, inner) | PatKind::Ref(inner) => tests_class(inner),
        PatKind::Constructor(_, inner) | PatKind::Exception(_, inner) => {
            inner.as_deref().is_some_and(tests_class)
        }
        PatKind::Record(fields) => fields.iter().any(|field| tests_class(&field.1)),
        PatKind::Vector(parts) | PatKind::Or(parts) => parts.iter().any(tests_class),
    }
}

impl Walk<'_> {
    fn top_level(&mut self, dec: &Dec) {
        match dec {
            // The Definition (4.11) asks for no report on a top-level binding.
            Dec::Val { exp, .. } => self.exp(exp),
            _ => self.dec(dec),
        }
    }

    fn dec(&mut self, dec: &Dec) {
        match dec {
            Dec::Val { pat, exp, .. } => {
                self.review(&[slice::from_ref(pat)], pat.span, Construct::Binding);
                self.exp(exp);
            }
            Dec::Funs(functions) => functions.iter().for_each(|(_, lambda)| self.lambda(lambda)),
            Dec::Exception { .. } => {}
            Dec::Classes(classes) => {
                for class in classes {
                    class
                        .parent
                        .iter()
                        .map(|(_, argument)| argument)
                        .chain(&class.fields)
                        .for_each(|exp| self.exp(exp));
                }
            }
            Dec::Case(case) => self.exp(&case.clause.body),
        }
    }

    fn lambda(&mut self, lambda: &Lambda) {
        let rows: Vec<_> = lambda.clauses.iter().map(|clause| &clause.pats[..]).collect();
        self.review(&rows, lambda.span, Construct::Match);
        lambda.clauses.iter().for_each(|clause| self.exp(&clause.body));
    }

    fn arms(&mut self, subject: &Exp, arms: &[(Pat, Exp)], span: Span, construct: Construct) {
        let rows: Vec<_> = arms.iter().map(|(pat, _)| slice::from_ref(pat)).collect();
        self.review(&rows, span, construct);
        self.exp(subject);
        arms.iter().for_each(|(_, body)| self.exp(body));
    }

    fn exp(&mut self, exp: &Exp) {
        match &exp.kind {
            ExpKind::Record(fields) => fields.iter().for_each(|(_, field)| self.exp(field)),
            ExpKind::List(items) | ExpKind::Vector(items) | ExpKind::Sequence(items) => {
                items.iter().for_each(|item| self.exp(item));
            }
            ExpKind::Apply(first, second) | ExpKind::While(first, second) => {
                self.exp(first);
                self.exp(second);
            }
            ExpKind::Fn(lambda) => self.lambda(lambda),
            ExpKind::Let(decs, body) => {
                decs.iter().for_each(|dec| self.dec(dec));
                self.exp(body);
            }
            ExpKind::If(condition, yes, no) => {
                [condition, yes, no].into_iter().for_each(|part| self.exp(part))
            }
            ExpKind::Case(subject, arms) => self.arms(subject, arms, exp.span, Construct::Match),
            ExpKind::Handle(subject, arms) => self.arms(subject, arms, exp.span, Construct::Handler),
            ExpKind::Raise(exception) => self.exp(exception),
            ExpKind::Literal(_)
            | ExpKind::Var(_)
            | ExpKind::Constructor(_)
            | ExpKind::Exception { .. }
            | ExpKind::New(_)
            | ExpKind::Extensible(_)
            | ExpKind::Primitive(_)
            | ExpKind::Overloaded(_)
            | ExpKind::Selector(_)
            | ExpKind::FieldSelector(..)
            | ExpKind::Resend
            | ExpKind::Import { .. }
            | ExpKind::Export { .. } => {}
        }
    }

    fn review(&mut self, rows: &[&[Pat]], span: Span, construct: Construct) {
        if self.on_classes.is_some_and(|wanted| wanted != rows.iter().copied().flatten().any(tests_class)) {
            return;
        }
        let patterns = PatternConverter::new(self.module, PatternUse::Check).rows(rows);
        if patterns.len() == 1 && patterns[0].iter().all(Pattern::is_any) {
            return;
        }
        let Ok(review) = coverage::review(&patterns, self.hierarchy) else {
            let message = format!("this match is {TooComplex}, so it is compiled unchecked");
            let note = "it may leave values out, or have arms that are never chosen";
            return self.warnings.push(Diagnostic::warning(Code::LimitExceeded, span, message).note(note));
        };
        if let Some(gaps) = review.missing.filter(|_| construct != Construct::Handler) {
            self.warnings.push(self.inexhaustive(&gaps, span, construct));
        }
        for row in review.redundant {
            let span = rows[row][0].span.to(rows[row][rows[row].len() - 1].span);
            let warning = Diagnostic::warning(Code::RedundantMatch, span, "this pattern is never chosen");
            let catch_all = patterns[..row].iter().position(|earlier| earlier.iter().all(Pattern::is_any));
            self.warnings.push(match catch_all {
                Some(earlier) => warning
                    .also(rows[earlier][0].span, "this one matches everything")
                    .note("a name that is not a constructor in scope is a variable, and matches anything"),
                None if row == 0 => warning.label("no value of this type matches it"),
                None => warning.label("the patterns before it leave it nothing to match"),
            });
        }
    }

    fn inexhaustive(&self, gaps: &[Gap], span: Span, construct: Construct) -> Diagnostic {
        let speller = Speller { hierarchy: self.hierarchy, scope: "" };
        let spell = |pick: fn(&Gap) -> &Pattern| match gaps {
            [only] => speller.pattern(pick(only)),
            _ => gaps.iter().map(|gap| speller.argument(pick(gap))).collect::<Vec<_>>().join(" "),
        };
        let (example, general) = (spell(|gap| &gap.example), spell(|gap| &gap.general));
        let mut warning = if construct == Construct::Binding {
            Diagnostic::warning(
                Code::InexhaustiveMatch,
                span,
                format!("this pattern does not match `{example}`"),
            )
            .label(RAISES_BIND)
            .help("use `case`, with an arm for the other values")
        } else {
            Diagnostic::warning(
                Code::InexhaustiveMatch,
                span,
                format!("this match does not cover `{example}`"),
            )
            .label("would raise `Match`")
            .help(format!("add an arm for `{general}`"))
        };
        warning.notes.extend(gaps.iter().flat_map(|gap| gap.notes(speller)));
        warning
    }
}
