//! The one traversal of the typed tree: copying it while replacing its leaves.

use ustr::Ustr;

use super::tree::{CaseDec, ClassDec, Clause, Dec, ExnTag, Exp, ExpKind, Lambda, Pat, PatKind, Stage, VarId};
use crate::diagnostic::Span;

pub trait Translate<A: Stage, B: Stage> {
    /// Asked once for each expression and pattern.
    fn shape(&mut self, shape: A::Type) -> B::Type;
    /// A variable where it is bound.
    fn variable(&mut self, var: VarId) -> VarId;
    /// A variable where it is used. A functor's argument may give something else for it.
    fn value(&mut self, place: A::Place) -> ExpKind<B>;
    fn tag(&mut self, place: A::Place) -> ExnTag<B::Place>;
    fn constructor(&mut self, constructor: &A::Constructor) -> B::Constructor;
    fn class(&mut self, class: &A::Class) -> B::Class;
    fn field(&mut self, field: A::Field) -> B::Field;
    fn function(&mut self, function: &A::Function) -> B::Function;
    fn case(&mut self, case: &A::Case, function: &B::Function, dispatched: &Pat<B>) -> B::Case;

    fn selector(&mut self, label: Ustr, _shape: A::Type) -> ExpKind<B> {
        ExpKind::Selector(label)
    }

    fn span(&mut self, span: Span) -> Span {
        span
    }

    /// Hears of each `_export`.
    fn c_export(&mut self, _name: Ustr, _span: Span) {}

    fn dec(&mut self, dec: &Dec<A>) -> Dec<B> {
        match dec {
            Dec::Val { pat, exp, span } => {
                Dec::Val { pat: self.pat(pat), exp: self.exp(exp), span: self.span(*span) }
            }
            Dec::Funs(functions) => {
                let vars: Vec<_> = functions.iter().map(|(var, _)| self.variable(*var)).collect();
                Dec::Funs(
                    vars.into_iter().zip(functions).map(|(var, it)| (var, self.lambda(&it.1))).collect(),
                )
            }
            &Dec::Exception { var, name } => Dec::Exception { var: self.variable(var), name },
            Dec::Classes(classes) => {
                Dec::Classes(classes.iter().map(|class| self.class_dec(class)).collect())
            }
            Dec::Case(case) => {
                let (function, clause) = (self.function(&case.function), self.clause(&case.clause));
                Dec::Case(CaseDec {
                    id: self.case(&case.id, &function, &clause.pats[0]),
                    function,
                    relaxed: case.relaxed,
                    clause,
                    resends: case.resends.iter().map(|&span| self.span(span)).collect(),
                    span: self.span(case.span),
                })
            }
        }
    }

    fn class_dec(&mut self, dec: &ClassDec<A>) -> ClassDec<B> {
        ClassDec {
            class: self.class(&dec.class),
            is_abstract: dec.is_abstract,
            params: dec.params.iter().map(|&param| self.variable(param)).collect(),
            parent: dec.parent.as_ref().map(|(parent, argument)| (self.class(parent), self.exp(argument))),
            fields: self.exps(&dec.fields),
            span: self.span(dec.span),
        }
    }

    fn lambda(&mut self, lambda: &Lambda<A>) -> Lambda<B> {
        let clauses = lambda.clauses.iter().map(|clause| self.clause(clause)).collect();
        Lambda { clauses, span: self.span(lambda.span) }
    }

    fn clause(&mut self, clause: &Clause<A>) -> Clause<B> {
        Clause { pats: self.pats(&clause.pats), body: self.exp(&clause.body) }
    }

    fn exception(&mut self, tag: ExnTag<A::Place>) -> ExnTag<B::Place> {
        match tag {
            ExnTag::At(place) => self.tag(place),
            ExnTag::Builtin(name) => ExnTag::Builtin(name),
        }
    }

    fn exps(&mut self, exps: &[Exp<A>]) -> Vec<Exp<B>> {
        exps.iter().map(|exp| self.exp(exp)).collect()
    }

    fn boxed(&mut self, exp: &Exp<A>) -> Box<Exp<B>> {
        Box::new(self.exp(exp))
    }

    fn rules(&mut self, rules: &[(Pat<A>, Exp<A>)]) -> Vec<(Pat<B>, Exp<B>)> {
        rules.iter().map(|(pat, body)| (self.pat(pat), self.exp(body))).collect()
    }

    fn exp(&mut self, exp: &Exp<A>) -> Exp<B> {
        let kind = match &exp.kind {
            ExpKind::Literal(literal) => ExpKind::Literal(literal.clone()),
            ExpKind::Var(place) => self.value(*place),
            ExpKind::Constructor(constructor) => ExpKind::Constructor(self.constructor(constructor)),
            &ExpKind::Exception { tag, has_argument } => {
                ExpKind::Exception { tag: self.exception(tag), has_argument }
            }
            ExpKind::New(class) => ExpKind::New(self.class(class)),
            ExpKind::Extensible(function) => ExpKind::Extensible(self.function(function)),
            &ExpKind::Primitive(name) => ExpKind::Primitive(name),
            &ExpKind::Overloaded(name) => ExpKind::Overloaded(name),
            &ExpKind::Selector(label) => self.selector(label, exp.shape),
            ExpKind::FieldSelector(class, field) => {
                ExpKind::FieldSelector(self.class(class), self.field(*field))
            }
            ExpKind::Record(fields) => {
                ExpKind::Record(fields.iter().map(|(label, field)| (*label, self.exp(field))).collect())
            }
            ExpKind::List(elements) => ExpKind::List(self.exps(elements)),
            ExpKind::Vector(elements) => ExpKind::Vector(self.exps(elements)),
            ExpKind::Apply(function, argument) => ExpKind::Apply(self.boxed(function), self.boxed(argument)),
            ExpKind::Fn(lambda) => ExpKind::Fn(self.lambda(lambda)),
            ExpKind::Let(decs, body) => {
                ExpKind::Let(decs.iter().map(|dec| self.dec(dec)).collect(), self.boxed(body))
            }
            ExpKind::Sequence(steps) => ExpKind::Sequence(self.exps(steps)),
            ExpKind::If(test, yes, no) => ExpKind::If(self.boxed(test), self.boxed(yes), self.boxed(no)),
            ExpKind::While(test, body) => ExpKind::While(self.boxed(test), self.boxed(body)),
            ExpKind::Case(subject, rules) => ExpKind::Case(self.boxed(subject), self.rules(rules)),
            ExpKind::Raise(exception) => ExpKind::Raise(self.boxed(exception)),
            ExpKind::Handle(body, rules) => ExpKind::Handle(self.boxed(body), self.rules(rules)),
            ExpKind::Resend => ExpKind::Resend,
            &ExpKind::Import { name, kind } => ExpKind::Import { name, kind },
            &ExpKind::Export { name } => {
                self.c_export(name, exp.span);
                ExpKind::Export { name }
            }
        };
        Exp { kind, shape: self.shape(exp.shape), span: self.span(exp.span) }
    }

    fn pats(&mut self, pats: &[Pat<A>]) -> Vec<Pat<B>> {
        pats.iter().map(|pat| self.pat(pat)).collect()
    }

    fn inner(&mut self, pat: &Pat<A>) -> Box<Pat<B>> {
        Box::new(self.pat(pat))
    }

    fn pat(&mut self, pat: &Pat<A>) -> Pat<B> {
        let kind = match &pat.kind {
            PatKind::Wild => PatKind::Wild,
            PatKind::Bind(var, inner) => PatKind::Bind(self.variable(*var), self.inner(inner)),
            PatKind::Literal(literal) => PatKind::Literal(literal.clone()),
            PatKind::Record(fields) => {
                PatKind::Record(fields.iter().map(|(label, field)| (*label, self.pat(field))).collect())
            }
            PatKind::Constructor(constructor, argument) => PatKind::Constructor(
                self.constructor(constructor),
                argument.as_ref().map(|it| self.inner(it)),
            ),
            PatKind::Exception(tag, argument) => {
                PatKind::Exception(self.exception(*tag), argument.as_ref().map(|it| self.inner(it)))
            }
            PatKind::Ref(inner) => PatKind::Ref(self.inner(inner)),
            PatKind::Class(class, fields) => PatKind::Class(
                self.class(class),
                fields.iter().map(|(field, part)| (self.field(*field), self.pat(part))).collect(),
            ),
            PatKind::Vector(elements) => PatKind::Vector(self.pats(elements)),
            PatKind::Or(alternatives) => PatKind::Or(self.pats(alternatives)),
        };
        Pat { kind, shape: self.shape(pat.shape), span: self.span(pat.span) }
    }
}
