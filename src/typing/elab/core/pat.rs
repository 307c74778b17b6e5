//! Patterns. Each is checked against the type of the value that it matches.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use ustr::Ustr;

use crate::diagnostic::{Code, Diagnostic, Span, nearest};
use crate::pattern::hierarchy::ClassKind;
use crate::syntax::Namespace;
use crate::syntax::ast::{self, Name, Path};
use crate::typing::draft::Draft;
use crate::typing::elab::Elaborator;
use crate::typing::elab::messages::mismatch::{Expected, Why};
use crate::typing::env::{Access, Binding, ClassView, TypeBinding, TypeKind, Value};
use crate::typing::tree::{Pat, PatKind, VarId};
use crate::typing::types::{Clash, Family, Member, Ty, Tycon, TypeHead, Tys};

/// The variables of some patterns.
#[derive(Default)]
pub struct Binder {
    pub vars: IndexMap<Ustr, (VarId, Span), FxBuildHasher>,
    /// In a later alternative of an or-pattern, the variables of the first.
    alternatives: FxHashMap<Ustr, VarId>,
    /// Whether the pattern is the one that a case dispatches on.
    pub dispatches: bool,
}

/// A pattern, and the type that a value which matches it is known to have.
type Refined = (Pat<Draft>, Ty);

fn node(kind: PatKind<Draft>, ty: Ty, span: Span) -> Pat<Draft> {
    Pat { kind, shape: ty, span }
}

impl Elaborator<'_> {
    pub fn pat(&mut self, pat: &ast::PatSyntax, ty: Ty, binder: &mut Binder) -> Pat<Draft> {
        self.refine(pat, ty, binder).0
    }

    /// Brings the variables of patterns into scope.
    pub fn bind_vars(&mut self, binder: &Binder) {
        for (&name, &(var, _)) in &binder.vars {
            let value = Value::new(self.var_type(var), Access::Place(self.modules.home(var)));
            self.scope.bind(name, Binding::Value(value));
        }
    }

    pub fn var_type(&self, var: VarId) -> Ty {
        self.body.vars[var.0 as usize].ty
    }

    pub fn variable(&mut self, name: Name, ty: Ty, binder: &mut Binder) -> VarId {
        let var = match binder.alternatives.get(&name.text) {
            Some(&var) => {
                self.expect(name.span, ty, Expected { ty: self.var_type(var), why: Why::Pattern });
                var
            }
            None => self.new_var(name.text, ty),
        };
        self.add_variable(name, var, binder);
        var
    }

    pub fn add_variable(&mut self, name: Name, var: VarId, binder: &mut Binder) {
        match binder.vars.insert(name.text, (var, name.span)) {
            // It may be a constructor that an earlier error has kept out of scope.
            Some(_) if self.scope.is_incomplete() => self.messages.fail_quietly(),
            Some((_, first)) => {
                self.duplicate(format!("the variable `{name}` is bound twice"), name.span, first)
            }
            None => {}
        }
    }

    fn refine(&mut self, pat: &ast::PatSyntax, ty: Ty, binder: &mut Binder) -> Refined {
        let span = pat.span;
        let kind = match &pat.kind {
            ast::PatForm::Wildcard => PatKind::Wild,
            ast::PatForm::Literal(literal) => {
                let (literal, own) = self.literal(literal, span);
                self.expect_pattern(span, own, ty);
                PatKind::Literal(literal)
            }
            ast::PatForm::Name(path) => {
                match (path.simple(), path.simple().and_then(|name| self.find_constructor(name.text))) {
                    (Some(name), None) => PatKind::Bind(
                        self.variable(name, ty, binder),
                        Box::new(node(PatKind::Wild, ty, span)),
                    ),
                    _ => return self.constructed(path, None, ty, span, binder),
                }
            }
            ast::PatForm::Apply(path, argument) => {
                return self.constructed(path, Some(argument), ty, span, binder);
            }
            ast::PatForm::Record { fields, flexible } => {
                let fields: Vec<_> = fields.iter().map(|(label, pat)| (label.text, pat)).collect();
                return self.record_pat(&fields, *flexible, ty, span, binder);
            }
            ast::PatForm::Tuple(parts) => {
                let labels = self.store.types.tuple_labels(parts.len());
                let fields: Vec<_> = self.store.types.labels(labels).iter().copied().zip(parts).collect();
                return self.record_pat(&fields, false, ty, span, binder);
            }
            ast::PatForm::List(elements) => return (self.list_pat(elements, ty, span, binder), ty),
            ast::PatForm::Vector(elements) => {
                let element = self.element_type(Tycon::VECTOR, ty, span);
                PatKind::Vector(elements.iter().map(|pat| self.pat(pat, element, binder)).collect())
            }
            ast::PatForm::Typed(inner, annotation) => {
                let annotated = self.annotate(annotation, ty, span);
                // A case is compared with others at the declared type, so only a variable takes a wider one.
                let is_declared = binder.dispatches && !matches!(inner.kind, ast::PatForm::Name(_));
                let (inner, refined) = self.refine(inner, if is_declared { ty } else { annotated }, binder);
                return (self.matched_as(inner, ty), refined);
            }
            ast::PatForm::Layered(name, annotation, inner) => {
                if self.find_constructor(name.text).is_some() {
                    self.error(
                        Code::InvalidPattern,
                        name.span,
                        format!("`{name}` is a constructor, so it cannot stand before `as`"),
                    );
                }
                let annotated = annotation.as_ref().map(|annotation| self.annotate(annotation, ty, span));
                let (inner, refined) =
                    self.refine(inner, annotated.filter(|_| !binder.dispatches).unwrap_or(ty), binder);
                let var = self.variable(*name, annotated.unwrap_or(refined), binder);
                return (node(PatKind::Bind(var, Box::new(self.matched_as(inner, ty))), ty, span), refined);
            }
            ast::PatForm::Or(alternatives) => PatKind::Or(self.alternatives(alternatives, ty, binder)),
        };
        (node(kind, ty, span), ty)
    }

    /// An annotation may name a supertype of the value's type; the tree keeps the value's own.
    fn matched_as(&self, mut pat: Pat<Draft>, ty: Ty) -> Pat<Draft> {
        pat.shape = ty;
        if let (PatKind::Record(fields), true) = (&mut pat.kind, self.store.types.subtyping) {
            let types: FxHashMap<_, _> = self.store.types.as_record(ty).into_iter().flatten().collect();
            let retype = |(label, part)| {
                (label, self.matched_as(part, types.get(&label).copied().unwrap_or(Ty::ERROR)))
            };
            if !types.is_empty() {
                *fields = std::mem::take(fields).into_iter().map(retype).collect();
            }
        }
        pat
    }

    fn annotate(&mut self, annotation: &ast::TyExp, ty: Ty, span: Span) -> Ty {
        let annotated = self.ty(annotation);
        self.store.types.site = span;
        if let Err(clash) = self.store.types.flow(ty, annotated) {
            self.mismatch(span, annotated, Expected { ty, why: Why::PatternAnnotation }, &clash);
        }
        annotated
    }

    fn record_pat(
        &mut self,
        fields: &[(Ustr, &ast::PatSyntax)],
        flexible: bool,
        ty: Ty,
        span: Span,
        binder: &mut Binder,
    ) -> Refined {
        let types = &mut self.store.types;
        let labels = types.sorted_labels(fields.iter().map(|field| field.0));
        let positions: Vec<_> =
            fields.iter().map(|field| types.position(labels, field.0).unwrap_or_default()).collect();
        let mut parts = types.args_of(ty, TypeHead::Record(labels)).unwrap_or_else(|| {
            let parts: Tys = fields.iter().map(|_| self.store.types.fresh()).collect();
            let types = &mut self.store.types;
            let own = match flexible {
                true => types.flexible_record(
                    types.labels(labels).iter().copied().zip(parts.clone()).collect(),
                    true,
                    span,
                ),
                false => types.app(TypeHead::Record(labels), &parts),
            };
            if self.expect_pattern(span, own, ty) { parts } else { parts.iter().map(|_| Ty::ERROR).collect() }
        });
        let mut is_refined = false;
        let mut pats = Vec::with_capacity(fields.len());
        for (&(label, pat), at) in fields.iter().zip(positions) {
            let (pat, refined) = self.refine(pat, parts[at], binder);
            is_refined |= std::mem::replace(&mut parts[at], refined) != refined;
            pats.push((label, pat));
        }
        let types = &mut self.store.types;
        let refined = if is_refined && !flexible && types.subtyping {
            types.app(TypeHead::Record(labels), &parts)
        } else {
            ty
        };
        (node(PatKind::Record(pats), ty, span), refined)
    }

    fn element_type(&mut self, sequence: Tycon, ty: Ty, span: Span) -> Ty {
        if let Some(args) = self.store.types.args_of(ty, TypeHead::Named(sequence)) {
            return args[0];
        }
        let element = self.store.types.fresh();
        let own = self.store.types.named(sequence, &[element]);
        if self.expect_pattern(span, own, ty) { element } else { Ty::ERROR }
    }

    fn list_pat(
        &mut self,
        elements: &[ast::PatSyntax],
        ty: Ty,
        span: Span,
        binder: &mut Binder,
    ) -> Pat<Draft> {
        let element = self.element_type(Tycon::LIST, ty, span);
        let pats: Vec<_> = elements.iter().map(|pat| self.pat(pat, element, binder)).collect();
        let cell = self.store.types.tuple(&[element, ty]);
        let (first, second) = (Ustr::from("1"), Ustr::from("2"));
        let nil = node(PatKind::Constructor(Member { family: Family::LIST, index: 0 }, None), ty, span);
        pats.into_iter().rev().fold(nil, |tail, head| {
            let pair = node(PatKind::Record(vec![(first, head), (second, tail)]), cell, span);
            node(
                PatKind::Constructor(Member { family: Family::LIST, index: 1 }, Some(Box::new(pair))),
                ty,
                span,
            )
        })
    }

    fn alternatives(
        &mut self,
        alternatives: &[ast::PatSyntax],
        ty: Ty,
        binder: &mut Binder,
    ) -> Vec<Pat<Draft>> {
        let dispatches = binder.dispatches;
        let mut first = Binder { alternatives: binder.alternatives.clone(), dispatches, ..Binder::default() };
        let mut pats = vec![self.pat(&alternatives[0], ty, &mut first)];
        let mut shared = binder.alternatives.clone();
        for (&name, &(var, span)) in &first.vars {
            if shared.insert(name, var).is_none() {
                // The variable's type is above its type in each alternative.
                let joined = self.store.types.fresh();
                self.expect(span, self.var_type(var), Expected { ty: joined, why: Why::Pattern });
                self.body.vars[var.0 as usize].ty = joined;
            }
            self.add_variable(Name { text: name, span }, var, binder);
        }
        for alternative in &alternatives[1..] {
            let mut other = Binder { alternatives: shared.clone(), dispatches, ..Binder::default() };
            pats.push(self.pat(alternative, ty, &mut other));
            let mut all = first.vars.iter().chain(&other.vars);
            if let Some((name, &(_, span))) =
                all.find(|(name, _)| first.vars.contains_key(*name) != other.vars.contains_key(*name))
            {
                self.error(
                    Code::InvalidPattern,
                    span,
                    format!("`{name}` must be bound by every alternative of this pattern"),
                );
            }
        }
        pats
    }

    /// The constructor, class or interface that heads a pattern.
    fn pattern_head(&mut self, path: &Path) -> Option<Value> {
        let value = self.find_path(Namespace::Value, path).and_then(|binding| binding.as_value().cloned());
        if value.as_ref().is_some_and(Value::is_constructor) {
            return value;
        }
        match self.find_path(Namespace::Type, path) {
            Some(Binding::Type(TypeBinding { kind: TypeKind::Class(view), .. })) => {
                return Some(Value::new(view.constructor, Access::Class(view)));
            }
            Some(_) if value.is_none() => {
                let message = format!("`{path}` is a type, not a constructor");
                let help = format!("a type comes after what it describes, as in `(x : {path})`");
                self.report(Diagnostic::error(Code::InvalidPattern, path.span, message).help(help));
                return None;
            }
            _ => {}
        }
        match self.lookup_value(path)? {
            value if self.store.types.is_error(value.scheme) => self.messages.fail_quietly(),
            _ => {
                let mut diagnostic = Diagnostic::error(
                    Code::InvalidPattern,
                    path.span,
                    format!("`{path}` is not a constructor or a class"),
                );
                let constructors =
                    self.scope.names(Namespace::Value).filter(|name| name.starts_with(char::is_uppercase));
                diagnostic
                    .help
                    .extend(nearest(&path.name, constructors).map(|near| format!("did you mean `{near}`?")));
                self.report(diagnostic);
            }
        }
        None
    }

    fn constructed(
        &mut self,
        path: &Path,
        argument: Option<&ast::PatSyntax>,
        ty: Ty,
        span: Span,
        binder: &mut Binder,
    ) -> Refined {
        let value = self.pattern_head(path).unwrap_or(Value::new(Ty::ERROR, Access::Absent));
        if let Access::Class(view) = &value.access {
            return self.class_pat(view, path, argument, ty, span, binder);
        }
        let instance = self.store.types.instantiate(value.scheme);
        let (takes, result) = self
            .store
            .types
            .as_arrow(instance)
            .map_or((None, instance), |(takes, result)| (Some(takes), result));
        let mut fits = self.expect_pattern(span, result, ty);
        if takes.is_some() != argument.is_some() && !self.store.types.is_error(result) {
            let (fault, fix) = if takes.is_some() { ("needs an", " _") } else { ("takes no", "") };
            let diagnostic = Diagnostic::error(
                Code::InvalidPattern,
                span,
                format!("the constructor `{path}` {fault} argument"),
            );
            self.report(diagnostic.help(format!("write `{path}{fix}`, in parentheses if it is a parameter")));
            fits = false;
        }
        let argument =
            argument.map(|pat| Box::new(self.pat(pat, takes.filter(|_| fits).unwrap_or(Ty::ERROR), binder)));
        self.modules.note_use(&value.access);
        let kind = match (value.access, argument) {
            (Access::Constructor(member), argument) => PatKind::Constructor(member, argument),
            (Access::Exception { tag, .. }, argument) => PatKind::Exception(tag, argument),
            (Access::Ref, Some(argument)) => PatKind::Ref(argument),
            _ => PatKind::Wild,
        };
        (node(kind, ty, span), ty)
    }

    fn class_pat(
        &mut self,
        view: &ClassView,
        path: &Path,
        argument: Option<&ast::PatSyntax>,
        ty: Ty,
        span: Span,
        binder: &mut Binder,
    ) -> Refined {
        let types = &mut self.store.types;
        let args: Tys = (0..types.tycon(view.tycon).arity()).map(|_| types.fresh()).collect();
        let own = types.named(view.tycon, &args);
        self.test_class(view, own, ty, span, binder.dispatches);
        let fields = match argument.map(|pat| &pat.kind) {
            Some(ast::PatForm::Wildcard) => &[][..],
            Some(ast::PatForm::Record { fields, .. }) => fields,
            Some(ast::PatForm::Tuple(parts)) if parts.is_empty() => &[],
            _ => {
                let labels: Vec<_> =
                    self.store.types.field_labels(view.fields).iter().map(Ustr::as_str).collect();
                let diagnostic = Diagnostic::error(
                    Code::InvalidPattern,
                    span,
                    format!("the class `{path}` must be followed by `_` or by fields in braces"),
                );
                let with_fields = if labels.is_empty() {
                    String::new()
                } else {
                    format!(" or `{path} {{{}}}`", labels.join(", "))
                };
                self.report(diagnostic.help(format!("write `{path} _`{with_fields}")));
                argument.map(|pat| self.pat(pat, Ty::ERROR, binder));
                &[]
            }
        };
        let mut pats = Vec::new();
        for (label, pat) in fields {
            let Some(field) = self.store.types.field_in(view.tycon, view.fields, label.text) else {
                self.report(self.unknown_field(
                    &path.to_string(),
                    *label,
                    self.store.types.field_labels(view.fields).into_iter(),
                ));
                self.pat(pat, Ty::ERROR, binder);
                continue;
            };
            let declared = self.store.types.substitute(field.ty, &args);
            pats.push((field.name, self.pat(pat, declared, binder)));
        }
        (node(PatKind::Class(view.tycon, pats), ty, span), own)
    }

    fn test_class(&mut self, view: &ClassView, own: Ty, ty: Ty, span: Span, dispatches: bool) {
        let types = &mut self.store.types;
        types.site = span;
        let outcome = types.test_for(ty, own).and_then(|()| match types.class_of(ty) {
            Some(declared) if dispatches && !types.is_below(view.tycon, declared) => {
                Err(Clash::NotBelow(view.tycon, declared))
            }
            _ => Ok(()),
        });
        match outcome {
            Err(Clash::NotBelow(class, declared)) => {
                let (class, declared) = (self.printer().name(class), self.printer().name(declared));
                let message = format!(
                    "a case can name only `{declared}` or a class below it here, and `{class}` is neither"
                );
                self.error(Code::TypeMismatch, span, message);
            }
            Err(clash) => self.mismatch(span, own, Expected { ty, why: Why::Pattern }, &clash),
            Ok(()) if dispatches => {}
            Ok(()) if view.kind == ClassKind::Interface => {
                let message = format!(
                    "`{}` is an interface, which only a `relaxed extend fun` can match",
                    self.printer().name(view.tycon)
                );
                self.report(
                    Diagnostic::error(Code::InvalidPattern, span, message)
                        .help("match the classes that implement it"),
                );
            }
            Ok(()) => self.inference.pending.class_tests.push((ty, view.tycon, span)),
        }
    }
}
