//! `val` and `fun` declarations: where subtyping constraints are solved and types are generalised.

use ustr::Ustr;

use crate::typing::elab::Elaborator;

use super::pat::Binder;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::Namespace;
use crate::syntax::ast::{self, Name};
use crate::typing::draft::{Draft, Home};
use crate::typing::elab::messages::mismatch::{Expected, Why};
use crate::typing::env::{Access, Binding, Value};
use crate::typing::tree::{Clause, Dec, Exp, ExpKind, Lambda, Pat, PatKind, VarId};
use crate::typing::types::{Nesting, Ty, Tys};

/// A value declaration that is being elaborated.
struct Opened {
    nesting: Nesting,
    errors: usize,
    /// The type variables that it binds.
    tyvars: Vec<(Name, Ty)>,
}

impl Opened {
    fn scoped(&self) -> Vec<(Ustr, Ty)> {
        self.tyvars.iter().map(|(name, ty)| (name.text, *ty)).collect()
    }
}

impl Elaborator<'_> {
    fn open_value(&mut self, tyvars: &ast::ValueTyvars) -> Opened {
        let (nesting, errors) = (self.store.types.enter(), self.messages.errors());
        for name in tyvars
            .explicit
            .iter()
            .filter(|name| self.inference.tyvars.get(name.text).is_some())
            .collect::<Vec<_>>()
        {
            self.error(
                Code::DuplicateName,
                name.span,
                format!("the type variable `{name}` is already bound by an enclosing declaration"),
            );
        }
        let implicit = tyvars.unguarded.iter().filter(|name| self.inference.tyvars.get(name.text).is_none());
        let tyvars = tyvars
            .explicit
            .iter()
            .chain(implicit)
            .map(|&name| (name, self.store.types.rigid(name.text)))
            .collect();
        Opened { nesting, errors, tyvars }
    }

    /// Generalises the variables of `binder`, except for those in the types `expansive` (Definition, 4.8).
    fn close_value(&mut self, opened: Opened, binder: &Binder, expansive: &[Ty]) {
        let bound: Tys = binder.vars.values().map(|&(var, _)| self.var_type(var)).collect();
        let faults = self.store.types.leave(opened.nesting, &bound);
        self.report_faults(faults, opened.errors);
        expansive.iter().for_each(|&ty| self.store.types.keep_monomorphic(ty));
        for (name, ty) in opened.tyvars {
            if !self.store.types.is_generalisable(ty) && self.messages.errors() == opened.errors {
                let diagnostic = Diagnostic::error(
                    Code::TypeMismatch,
                    name.span,
                    format!("this declaration cannot be polymorphic in `{name}`"),
                );
                self.report(diagnostic.note(match expansive {
                    [] => format!("`{name}` would have to be the type of something from outside the declaration"),
                    _ => "only a value, such as a function or a constant, can be polymorphic; a call is not one".into(),
                }));
            }
        }
        bound.into_iter().for_each(|ty| self.store.types.generalise(ty));
    }

    pub fn val_dec(&mut self, tyvars: &ast::ValueTyvars, plain: &[ast::ValBind], recursive: &[ast::ValBind]) {
        let opened = self.open_value(tyvars);
        let (mut binder, mut expansive, mut aliases) = (Binder::default(), Vec::new(), Vec::new());
        self.with_tyvars(opened.scoped(), |this| {
            for bind in plain {
                let first = binder.vars.len();
                let dec = this.val_bind(bind, &mut binder);
                if !this.is_value(&bind.exp) {
                    expansive.extend(binder.vars[first..].values().map(|&(var, _)| this.var_type(var)));
                }
                match this.alias(&dec) {
                    Some(alias) => aliases.push(alias),
                    None => this.declare(dec),
                }
            }
            if !recursive.is_empty() {
                this.recursive_binds(recursive, &mut binder);
            }
        });
        self.close_value(opened, &binder, &expansive);
        self.bind_vars(&binder);
        let mut vars: Vec<_> = binder.vars.values().map(|&(var, _)| var).collect();
        vars.dedup();
        for var in vars {
            match aliases.iter().find(|alias| alias.0 == var) {
                Some((_, access)) => {
                    let value = Value::new(self.var_type(var), access.clone());
                    self.scope.bind(self.body.vars[var.0 as usize].name, Binding::Value(value));
                }
                None => self.place_var(var),
            }
        }
    }

    fn val_bind(&mut self, bind: &ast::ValBind, binder: &mut Binder) -> Dec<Draft> {
        let (pat, exp) = match &bind.pat.kind {
            ast::PatForm::Apply(path, parameter)
                if let Some(name) = path.simple()
                    && name.text.starts_with(char::is_lowercase)
                    && self.find_constructor(name.text).is_none() =>
            {
                self.function_as_val(name, parameter, &bind.exp, binder)
            }
            // With nothing to push into the expression, a clash is the pattern's fault.
            ast::PatForm::Name(_) | ast::PatForm::Wildcard | ast::PatForm::Apply(..) => {
                let exp = self.exp(&bind.exp, None);
                (self.pat(&bind.pat, exp.shape, binder), exp)
            }
            kind => {
                let ty = self.store.types.fresh();
                let why = if let ast::PatForm::Typed(_, annotation) = kind {
                    Why::Annotation(annotation.span)
                } else {
                    Why::Binding
                };
                (self.pat(&bind.pat, ty, binder), self.check(&bind.exp, ty, why))
            }
        };
        Dec::Val { pat, exp, span: bind.pat.span.to(bind.exp.span) }
    }

    /// Refuses `val f x = body`, and binds its names as `fun` would, so that their uses give no more errors.
    fn function_as_val(
        &mut self,
        name: Name,
        parameter: &ast::PatSyntax,
        body: &ast::ExpSyntax,
        binder: &mut Binder,
    ) -> (Pat<Draft>, Exp<Draft>) {
        let diagnostic =
            Diagnostic::error(Code::InvalidPattern, name.span, format!("`{name}` is not a constructor"));
        self.report(diagnostic.help(format!("to declare a function, write `fun {name} ..`")));
        let (mark, mut inner) = (self.scope.mark(), Binder::default());
        let pat = self.pat(parameter, Ty::ERROR, &mut inner);
        let function = self.variable(name, Ty::ERROR, binder);
        inner.vars.entry(name.text).or_insert((function, name.span));
        self.bind_vars(&inner);
        let body = self.exp(body, None);
        self.scope.restore(mark);
        (pat, body)
    }

    /// Another name for a primitive is that primitive, so that each use is compiled for its own type. A functor's
    /// argument may give one for any value of its parameter.
    fn alias(&self, dec: &Dec<Draft>) -> Option<(VarId, Access)> {
        let Dec::Val { pat: Pat { kind: PatKind::Bind(var, inner), .. }, exp, .. } = dec else { return None };
        let access = match (&inner.kind, &exp.kind) {
            (PatKind::Wild, &ExpKind::Primitive(primitive)) => Access::Primitive(primitive),
            (PatKind::Wild, &ExpKind::Var(home @ Home::Parameter(_))) => Access::Place(home),
            _ => return None,
        };
        (!self.hides_access()).then_some((*var, access))
    }

    /// Whether an expression is non-expansive (Definition, 4.7).
    fn is_value(&mut self, exp: &ast::ExpSyntax) -> bool {
        use ast::ExpForm::*;
        match &exp.kind {
            Literal(_) | Name(_) | Instance(..) | Selector(_) | Fn(_) | Prim(..) | Import(_) | Export(_) => {
                true
            }
            Typed(inner, _) => self.is_value(inner),
            Record(fields) => fields.iter().all(|field| self.is_value(&field.1)),
            Tuple(parts) | List(parts) | Vector(parts) => parts.iter().all(|part| self.is_value(part)),
            Apply { function, argument, .. } => self.is_pure_constructor(function) && self.is_value(argument),
            _ => false,
        }
    }

    fn is_pure_constructor(&mut self, exp: &ast::ExpSyntax) -> bool {
        let path = match &exp.kind {
            ast::ExpForm::Typed(inner, _) => return self.is_pure_constructor(inner),
            ast::ExpForm::Name(path) => path,
            ast::ExpForm::Instance(_, path) => path,
            _ => return false,
        };
        let found = self.find_path(Namespace::Value, path);
        matches!(
            found,
            Some(Binding::Value(Value {
                access: Access::Constructor(_) | Access::Exception { .. },
                demoted: false,
                ..
            }))
        )
    }

    fn recursive_binds(&mut self, binds: &[ast::ValBind], binder: &mut Binder) {
        let mut own = Binder::default();
        let vars: Vec<_> = binds.iter().map(|bind| self.recursive_pat(&bind.pat, &mut own)).collect();
        let mark = self.scope.mark();
        self.bind_vars(&own);
        let functions = binds.iter().zip(vars).map(|(bind, var)| {
            let why = Why::Result(self.body.vars[var.0 as usize].name);
            match self.check(&bind.exp, self.var_type(var), why).kind {
                ExpKind::Fn(lambda) => (var, lambda),
                _ => unreachable!("the parser lets `val rec` bind only a `fn`"),
            }
        });
        let functions = functions.collect();
        self.declare(Dec::Funs(functions));
        self.scope.restore(mark);
        for (text, (var, span)) in own.vars {
            self.add_variable(Name { text, span }, var, binder);
        }
    }

    /// Every name in the pattern of a `val rec` is the function, even one that was a constructor.
    fn recursive_pat(&mut self, mut pat: &ast::PatSyntax, binder: &mut Binder) -> VarId {
        let (mut names, mut annotations) = (Vec::new(), Vec::new());
        loop {
            match &pat.kind {
                ast::PatForm::Typed(inner, annotation) => {
                    annotations.push(annotation);
                    pat = inner;
                }
                ast::PatForm::Layered(name, annotation, inner) => {
                    names.push(*name);
                    annotations.extend(annotation);
                    pat = inner;
                }
                ast::PatForm::Name(path) if let Some(name) = path.simple() => break names.push(name),
                ast::PatForm::Wildcard => break,
                _ => {
                    break self.error(
                        Code::InvalidPattern,
                        pat.span,
                        "`val rec` binds a function, which only a name can match",
                    );
                }
            }
        }
        let ty = self.store.types.fresh();
        for annotation in annotations {
            let annotated = self.ty(annotation);
            self.expect_pattern(annotation.span, annotated, ty);
        }
        let var = self.new_var(names.first().map_or_else(|| "fn".into(), |name| name.text), ty);
        if names.is_empty() {
            self.place_var(var);
        }
        names.into_iter().for_each(|name| self.add_variable(name, var, binder));
        var
    }

    pub fn fun_dec(&mut self, tyvars: &ast::ValueTyvars, binds: &[ast::FunBind]) {
        let opened = self.open_value(tyvars);
        let (mut binder, mut heads) = (Binder::default(), Vec::new());
        for bind in binds {
            self.warn_if_meant_as_case(bind);
            let types = &mut self.store.types;
            let (params, result): (Tys, _) =
                (bind.clauses[0].pats.iter().map(|_| types.fresh()).collect(), types.fresh());
            let ty = params.iter().rev().fold(result, |result, &param| types.arrow(param, result));
            heads.push((self.variable(bind.name, ty, &mut binder), params, result));
        }
        let functions = self.with_tyvars(opened.scoped(), |this| {
            // All the patterns come first, so that a call is checked against them wherever it stands.
            let mut clause_heads = Vec::new();
            for (bind, (_, params, result)) in binds.iter().zip(&heads) {
                let result = Expected { ty: *result, why: Why::Result(bind.name.text) };
                clause_heads.extend(
                    bind.clauses.iter().map(|clause| this.clause_head(clause, params, result, false)),
                );
            }
            this.bind_vars(&binder);
            let mut clause_heads = clause_heads.into_iter();
            let function = |(bind, head): (&ast::FunBind, &(VarId, _, _))| {
                let outer = this.inference.function.replace(bind.name.text);
                let clauses = bind
                    .clauses
                    .iter()
                    .zip(&mut clause_heads)
                    .map(|(clause, head)| this.clause_body(clause, head))
                    .collect();
                this.inference.function = outer;
                (head.0, Lambda { clauses, span: bind.span })
            };
            binds.iter().zip(&heads).map(function).collect()
        });
        self.declare(Dec::Funs(functions));
        self.close_value(opened, &binder, &[]);
        heads.iter().for_each(|head| self.place_var(head.0));
    }

    pub fn clause_head<'e>(
        &mut self,
        clause: &ast::ClauseSyntax,
        params: &[Ty],
        mut result: Expected<'e>,
        dispatches: bool,
    ) -> ClauseHead<'e> {
        let mut binder = Binder::default();
        let pats = clause.pats.iter().zip(params).enumerate().map(|(at, (pat, &param))| {
            binder.dispatches = dispatches && at == 0;
            self.pat(pat, param, &mut binder)
        });
        let pats = pats.collect();
        if let Some(annotation) = &clause.result {
            let ty = self.ty(annotation);
            self.expect(annotation.span, ty, result);
            result = Expected { ty, why: Why::Annotation(annotation.span) };
        }
        ClauseHead { pats, binder, result }
    }

    pub fn clause_body(&mut self, clause: &ast::ClauseSyntax, head: ClauseHead) -> Clause<Draft> {
        let mark = self.scope.mark();
        self.bind_vars(&head.binder);
        let body = self.exp(&clause.body, Some(head.result));
        self.scope.restore(mark);
        Clause { pats: head.pats, body }
    }
}

/// A clause up to its `=`.
pub struct ClauseHead<'e> {
    pats: Vec<Pat<Draft>>,
    binder: Binder,
    result: Expected<'e>,
}
