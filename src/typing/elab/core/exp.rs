//! Expressions. What the context expects is pushed inwards, so that a clash is found at the smallest phrase.

use ustr::Ustr;

use super::pat::Binder;
use super::ty::arguments;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::layout::HEADER_COUNT_LIMIT;
use crate::pattern::hierarchy::ClassKind;
use crate::primitive::Primitive;
use crate::syntax::ast::{self, Name, Path};
use crate::typing::draft::Draft;
use crate::typing::elab::Elaborator;
use crate::typing::elab::messages::mismatch::{Expected, Why};
use crate::typing::env::Access;
use crate::typing::tree::{Clause, Exp, ExpKind, Lambda, Literal, Pat};
use crate::typing::types::{Clash, Family, Labels, Member, Overloads, Ty, Tycon, TypeHead, Tys};

pub fn node(kind: ExpKind<Draft>, ty: Ty, span: Span) -> Exp<Draft> {
    Exp { kind, shape: ty, span }
}

/// Stands in a tree that will be thrown away.
pub fn placeholder() -> ExpKind<Draft> {
    ExpKind::Record(Vec::new())
}

impl Elaborator<'_> {
    pub fn check(&mut self, exp: &ast::ExpSyntax, ty: Ty, why: Why) -> Exp<Draft> {
        self.exp(exp, Some(Expected { ty, why }))
    }

    pub fn literal(&mut self, literal: &ast::LiteralSyntax, span: Span) -> (Literal, Ty) {
        let (literal, overloads) = match literal {
            ast::LiteralSyntax::Char(byte) => return (Literal::Char(*byte), Tycon::CHAR.ty()),
            ast::LiteralSyntax::String(bytes) => return (Literal::String(bytes.clone()), Tycon::STRING.ty()),
            ast::LiteralSyntax::Int(value) => (Literal::Integer(value.clone()), Overloads::INT),
            ast::LiteralSyntax::Word(value) => (Literal::Integer(value.clone()), Overloads::WORD),
            ast::LiteralSyntax::Real(text) => (Literal::Real(*text), Overloads::REAL),
        };
        let ty = self.store.types.overloaded(overloads);
        if !matches!(&literal, Literal::Integer(value) if value.bits() < 8) {
            self.inference.pending.literals.push((literal.clone(), ty, span));
        }
        (literal, ty)
    }

    /// Chains of operators are far deeper than anything else, so they stay out of the large frame of `form`.
    pub fn exp(&mut self, exp: &ast::ExpSyntax, expected: Option<Expected>) -> Exp<Draft> {
        match &exp.kind {
            ast::ExpForm::Apply { function, argument, .. } => {
                self.apply(function, argument, expected, exp.span)
            }
            ast::ExpForm::Tuple(parts) => {
                let labels = self.store.types.tuple_labels(parts.len());
                self.record(labels, parts.iter().enumerate(), expected, exp.span)
            }
            ast::ExpForm::Andalso(left, right) => {
                self.short_circuit([left, right], false, expected, exp.span)
            }
            ast::ExpForm::Orelse(left, right) => self.short_circuit([left, right], true, expected, exp.span),
            _ => self.form(exp, expected),
        }
    }

    fn conclude(
        &mut self,
        kind: ExpKind<Draft>,
        ty: Ty,
        expected: Option<Expected>,
        span: Span,
    ) -> Exp<Draft> {
        if let Some(expected) = expected {
            self.expect(span, ty, expected);
        }
        node(kind, ty, span)
    }

    /// The forms that pass the expectation on return at once; the others are checked against it at the end.
    #[inline(never)]
    fn form(&mut self, exp: &ast::ExpSyntax, expected: Option<Expected>) -> Exp<Draft> {
        let span = exp.span;
        let (kind, ty) = match &exp.kind {
            ast::ExpForm::Literal(literal) => {
                let (literal, ty) = self.literal(literal, span);
                (ExpKind::Literal(literal), ty)
            }
            ast::ExpForm::Name(path) => self.name(path),
            ast::ExpForm::Instance(tyvars, path) => self.instance(tyvars, path),
            ast::ExpForm::Selector(label) => self.selector(label.text, span),
            ast::ExpForm::Record(fields) => {
                let labels = self.store.types.sorted_labels(fields.iter().map(|field| field.0.text));
                let position =
                    |label: &Name| self.store.types.position(labels, label.text).unwrap_or_default();
                let fields: Vec<_> = fields.iter().map(|(label, exp)| (position(label), exp)).collect();
                return self.record(labels, fields.into_iter(), expected, span);
            }

            ast::ExpForm::List(elements) => self.sequence(Tycon::LIST, ExpKind::List, elements, expected),
            ast::ExpForm::Vector(elements) => {
                self.sequence(Tycon::VECTOR, ExpKind::Vector, elements, expected)
            }
            ast::ExpForm::Sequence(steps) => {
                let last = steps.len() - 1;
                let steps: Vec<_> = steps
                    .iter()
                    .enumerate()
                    .map(|(at, step)| self.exp(step, expected.filter(|_| at == last)))
                    .collect();
                return Exp { shape: steps[last].shape, kind: ExpKind::Sequence(steps), span };
            }
            ast::ExpForm::Let(decs, body) => return self.let_exp(decs, body, expected, span),

            ast::ExpForm::Typed(inner, annotation) => {
                let ty = self.ty(annotation);
                let inner = self.check(inner, ty, Why::Annotation(annotation.span));
                if let ExpKind::Selector(_) = inner.kind {
                    // A selector is known by its own type, so the annotation needs a node of its own.
                    (ExpKind::Let(Vec::new(), Box::new(inner)), ty)
                } else {
                    (inner.kind, ty)
                }
            }
            ast::ExpForm::Handle(body, rules) => {
                let expected = self.joining(expected, Why::Handler);
                let body = self.exp(body, Some(expected));
                return node(
                    ExpKind::Handle(Box::new(body), self.rules(rules, Ty::EXN, expected)),
                    expected.ty,
                    span,
                );
            }
            ast::ExpForm::Raise(exception) => {
                let exception = self.check(exception, Ty::EXN, Why::Raise);
                let ty = expected.map_or_else(|| self.store.types.fresh(), |expected| expected.ty);
                return node(ExpKind::Raise(Box::new(exception)), ty, span);
            }
            ast::ExpForm::If(test, yes, no) => {
                let test = self.condition(test);
                let expected = self.joining(expected, Why::Branch);
                let [yes, no] = [yes, no].map(|branch| Box::new(self.exp(branch, Some(expected))));
                return node(ExpKind::If(test, yes, no), expected.ty, span);
            }
            ast::ExpForm::While(test, body) => {
                (ExpKind::While(self.condition(test), Box::new(self.exp(body, None))), Ty::UNIT)
            }
            ast::ExpForm::Case(subject, rules) => {
                let subject = self.exp(subject, None);
                let expected = self.joining(expected, Why::Branch);
                let rules = self.rules(rules, subject.shape, expected);
                return node(ExpKind::Case(Box::new(subject), rules), expected.ty, span);
            }
            ast::ExpForm::Fn(rules) => {
                let (lambda, ty) = self.lambda(rules, expected, span);
                (ExpKind::Fn(lambda), ty)
            }
            ast::ExpForm::Resend => (ExpKind::Resend, self.resend(span)),
            ast::ExpForm::Prim(name, ty) => (self.primitive(name, span), self.ty(ty)),
            ast::ExpForm::Import(foreign) => self.import(foreign),
            ast::ExpForm::Export(foreign) => self.export(foreign),
            ast::ExpForm::Apply { .. }
            | ast::ExpForm::Tuple(_)
            | ast::ExpForm::Andalso(..)
            | ast::ExpForm::Orelse(..) => return self.exp(exp, expected),
        };
        self.conclude(kind, ty, expected, span)
    }

    /// The expectation that several branches share. If it is still open, the first branch sets it.
    fn joining<'e>(&mut self, expected: Option<Expected<'e>>, why: Why<'e>) -> Expected<'e> {
        match expected {
            Some(Expected { ty, .. }) if self.store.types.is_unconstrained(ty) => Expected { ty, why },
            Some(expected) => expected,
            None => Expected { ty: self.store.types.fresh(), why },
        }
    }

    fn condition(&mut self, test: &ast::ExpSyntax) -> Box<Exp<Draft>> {
        Box::new(self.check(test, Ty::BOOL, Why::Condition))
    }

    /// `andalso` and `orelse`, whose result is `decisive` as soon as their left side is.
    fn short_circuit(
        &mut self,
        [left, right]: [&ast::ExpSyntax; 2],
        decisive: bool,
        expected: Option<Expected>,
        span: Span,
    ) -> Exp<Draft> {
        let (left, right) = (self.condition(left), self.condition(right));
        let constant = Box::new(node(
            ExpKind::Constructor(Member { family: Family::BOOL, index: decisive.into() }),
            Ty::BOOL,
            span,
        ));
        let (yes, no) = if decisive { (constant, right) } else { (right, constant) };
        self.conclude(ExpKind::If(left, yes, no), Ty::BOOL, expected, span)
    }

    fn name(&mut self, path: &Path) -> (ExpKind<Draft>, Ty) {
        let Some(value) = self.lookup_value(path) else { return (placeholder(), Ty::ERROR) };
        let ty = match &value.access {
            Access::Overloaded(_, overloads) => {
                let operand = self.store.types.overloaded(*overloads);
                self.store.types.substitute(value.scheme, &[operand])
            }
            _ => self.store.types.instantiate(value.scheme),
        };
        if let Access::Class(view) = &value.access
            && view.kind != ClassKind::Concrete
        {
            let diagnostic = Diagnostic::error(
                Code::AbstractClass,
                path.span,
                format!("the class `{path}` is abstract, so it has no instances of its own"),
            );
            self.report(diagnostic.help("use one of its concrete subclasses"));
        }
        (self.mention(&value.access), ty)
    }

    fn primitive(&mut self, name: &str, span: Span) -> ExpKind<Draft> {
        Primitive::named(name).map(ExpKind::Primitive).unwrap_or_else(|| {
            self.error(Code::UnboundName, span, format!("there is no primitive `{name}`"));
            placeholder()
        })
    }

    /// `'a Box`. For a class the variables are its parameters; for a function they say nothing new.
    fn instance(&mut self, tyvars: &[Name], path: &Path) -> (ExpKind<Draft>, Ty) {
        let (kind, ty) = self.name(path);
        let args: Tys = tyvars.iter().map(|&tyvar| self.tyvar(tyvar)).collect();
        if let (ExpKind::New(_), Some((_, instance))) = (&kind, self.store.types.as_arrow(ty))
            && let Some(class) = self.store.types.class_of(instance)
        {
            let arity = self.store.types.tycon(class).arity();
            if arity == args.len() {
                let written = self.store.types.named(class, &args);
                self.expect(
                    path.span,
                    instance,
                    Expected { ty: written, why: Why::Annotation(tyvars[0].span) },
                );
            } else {
                self.error(
                    Code::InvalidType,
                    path.span,
                    format!("the class `{path}` takes {}", arguments(arity)),
                );
            }
        }
        (kind, ty)
    }

    fn selector(&mut self, label: Ustr, span: Span) -> (ExpKind<Draft>, Ty) {
        let types = &mut self.store.types;
        let field = types.fresh();
        let record = types.flexible_record(vec![(label, field)], false, span);
        let ty = types.arrow(record, field);
        self.inference.pending.selectors.push((ty, label));
        (ExpKind::Selector(label), ty)
    }

    /// `fields` are in the order written, each with its position among the labels.
    fn record<'x>(
        &mut self,
        labels: Labels,
        fields: impl ExactSizeIterator<Item = (usize, &'x ast::ExpSyntax)>,
        expected: Option<Expected>,
        span: Span,
    ) -> Exp<Draft> {
        if fields.len() > HEADER_COUNT_LIMIT {
            self.error(
                Code::LimitExceeded,
                span,
                format!("this record exceeds the limit of {HEADER_COUNT_LIMIT} fields"),
            );
        }
        let pushed = expected.and_then(|expected| {
            Some((self.store.types.args_of(expected.ty, TypeHead::Record(labels))?, expected))
        });
        let mut parts: Tys = smallvec::smallvec![Ty::ERROR; fields.len()];
        let mut exps = Vec::with_capacity(fields.len());
        for (at, field) in fields {
            let part = pushed.as_ref().map(|(parts, whole)| Expected { ty: parts[at], why: whole.why });
            let exp = self.exp(field, part);
            parts[at] = exp.shape;
            exps.push((self.store.types.labels(labels)[at], exp));
        }
        let ty = pushed
            .as_ref()
            .map_or_else(|| self.store.types.app(TypeHead::Record(labels), &parts), |(_, whole)| whole.ty);
        if let (Some(expected), None) = (expected, pushed) {
            self.expect(span, ty, expected);
        }
        node(ExpKind::Record(exps), ty, span)
    }

    fn sequence(
        &mut self,
        tycon: Tycon,
        make: fn(Vec<Exp<Draft>>) -> ExpKind<Draft>,
        elements: &[ast::ExpSyntax],
        expected: Option<Expected>,
    ) -> (ExpKind<Draft>, Ty) {
        let pushed = expected.and_then(|whole| {
            Some(Expected { ty: self.store.types.args_of(whole.ty, TypeHead::Named(tycon))?[0], ..whole })
        });
        let element = self.joining(pushed, Why::Element);
        let mut wanted = element;
        let check = |source: &ast::ExpSyntax| {
            let exp = self.exp(source, Some(wanted));
            // The others are likely to differ in the same way.
            if self
                .messages
                .last()
                .is_some_and(|last| last.code == Code::TypeMismatch && last.primary.span == source.span)
            {
                wanted.ty = Ty::ERROR;
            }
            exp
        };
        let elements = elements.iter().map(check).collect();
        (make(elements), self.store.types.named(tycon, &[element.ty]))
    }

    fn let_exp(
        &mut self,
        decs: &[ast::DecSyntax],
        body: &ast::ExpSyntax,
        expected: Option<Expected>,
        span: Span,
    ) -> Exp<Draft> {
        let (mark, time) = (self.scope.mark(), self.store.types.clock());
        let decs = self.local_decs(decs);
        let (errors, declares_types) = (self.messages.errors(), self.store.types.clock() != time);
        let body = self.exp(body, expected);
        self.scope.restore(mark);
        let mut ty = body.shape;
        // Definition, rule 4: the types that a `let` declares stay inside it.
        if declares_types
            && self.messages.errors() == errors
            && let Err(Clash::Escape(tycon)) = self.store.types.confine(ty, time)
        {
            let message = format!(
                "the type of this `let` mentions `{}`, which is declared inside it",
                self.printer().name(tycon)
            );
            self.error(Code::TypeMismatch, body.span, message);
            ty = Ty::ERROR;
        }
        node(ExpKind::Let(decs, Box::new(body)), ty, span)
    }

    fn apply(
        &mut self,
        source: &ast::ExpSyntax,
        argument: &ast::ExpSyntax,
        expected: Option<Expected>,
        span: Span,
    ) -> Exp<Draft> {
        let function = self.exp(source, None);
        let (takes, result) = self.as_function(&function, source, argument);
        let (errors, outer) = (self.messages.errors(), self.messages.swap_refusal(false));
        let (written, argument) = (argument, self.check(argument, takes, Why::Argument(source)));
        let is_refused = self.messages.swap_refusal(outer);
        if is_refused {
            self.advise_on_precedence(source, written, &argument, takes);
        }
        if let ExpKind::Selector(_) = function.kind
            && let Some(Err(clash)) = self.store.types.select(takes)
        {
            self.report_faults(vec![(argument.span, clash)], errors);
        }
        // What a faulty argument makes of the result is only a guess.
        let is_guess = is_refused || (self.messages.errors() > errors && !self.store.types.is_ground(result));
        let kind = ExpKind::Apply(Box::new(function), Box::new(argument));
        self.conclude(kind, if is_guess { Ty::ERROR } else { result }, expected, span)
    }

    #[inline(never)]
    fn as_function(
        &mut self,
        function: &Exp<Draft>,
        source: &ast::ExpSyntax,
        argument: &ast::ExpSyntax,
    ) -> (Ty, Ty) {
        let (types, ty) = (&mut self.store.types, function.shape);
        if let Some(parts) = types.as_arrow(ty) {
            return parts;
        }
        let (takes, result) = (types.fresh(), types.fresh());
        let arrow = types.arrow(takes, result);
        if types.equate(ty, arrow).is_ok() {
            return (takes, result);
        }
        self.not_a_function(ty, source, argument);
        (Ty::ERROR, Ty::ERROR)
    }

    fn rule(
        &mut self,
        rule: &ast::Rule,
        subject: Ty,
        expected: Option<Expected>,
    ) -> (Pat<Draft>, Exp<Draft>) {
        let (mark, mut binder) = (self.scope.mark(), Binder::default());
        let pat = self.pat(&rule.pat, subject, &mut binder);
        self.bind_vars(&binder);
        let body = self.exp(&rule.body, expected);
        self.scope.restore(mark);
        (pat, body)
    }

    fn rules(
        &mut self,
        rules: &[ast::Rule],
        subject: Ty,
        expected: Expected,
    ) -> Vec<(Pat<Draft>, Exp<Draft>)> {
        rules.iter().map(|rule| self.rule(rule, subject, Some(expected))).collect()
    }

    pub fn lambda(
        &mut self,
        rules: &[ast::Rule],
        expected: Option<Expected>,
        span: Span,
    ) -> (Lambda<Draft>, Ty) {
        let pushed = expected.and_then(|whole| Some((self.store.types.as_arrow(whole.ty)?, whole.why)));
        let takes = pushed.map_or_else(|| self.store.types.fresh(), |((takes, _), _)| takes);
        let given = pushed.map(|((_, ty), why)| Expected { ty, why });
        // Binding a variable to the result would walk that type once for each `fn` of a nest.
        let is_nest = matches!(rules, [only] if matches!(only.body.kind, ast::ExpForm::Fn(_)));
        let result = (given.is_some() || !is_nest).then(|| self.joining(given, Why::Branch));
        let clause = |rule| {
            let (pat, body) = self.rule(rule, takes, result);
            Clause { pats: vec![pat], body }
        };
        let clauses: Vec<_> = rules.iter().map(clause).collect();
        let result = result.map_or(clauses[0].body.shape, |result| result.ty);
        (Lambda { clauses, span }, self.store.types.arrow(takes, result))
    }
}
