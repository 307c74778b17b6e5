//! From a module's draft to its typed tree and its declarations: expands each functor application by substitution,
//! and lays everything out.

mod declarations;
mod leaves;

use std::borrow::Borrow;

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::declared::{Declarations, Origin};
use super::draft::{Application, Body, Home, Statement, Variable, Written};
use super::interface::Importer;
use super::layouts::Layouts;
use super::rename::Rename;
use super::store::Store;
use super::substitute::{Substituter, Substitution};
use super::symbols::qualify;
use super::translate::Translate;
use super::tree::{Precis, ShapeId, TypedModule, VarId, VarInfo};
use super::types::{TYPE_SIZE_LIMIT, Ty};
use crate::diagnostic::{Code, Diagnostic, Span};

/// What a module comes to. Its variables are those of its draft, and then those of its applications.
#[derive(Default)]
pub struct Expansion {
    pub module: TypedModule,
    pub declarations: Declarations,
    /// The structure-level variables, each with its structure.
    pub globals: FxHashMap<VarId, Ustr>,
    pub errors: Vec<Diagnostic>,
}

pub struct Expander<'e, 'i> {
    store: &'e mut Store,
    importer: &'e mut Importer<'i>,
    layouts: &'e mut Layouts,
    out: Expansion,
    /// The enclosing applications, outermost first.
    applications: Vec<Span>,
    /// How many there have been.
    expanded: u32,
    c_exports: FxHashMap<Ustr, Span>,
}

/// A body under expansion.
struct Instance<'b> {
    vars: &'b [Variable],
    role: BodyRole,
    /// The long name of the structure that it makes.
    path: Ustr,
    shapes: FxHashMap<Ty, ShapeId>,
}

enum BodyRole {
    Module,
    Applied {
        substitution: Box<Substitution>,
        number: u32,
    },
    /// A functor's body with no argument, which yields no code.
    Unapplied,
}

impl<'e, 'i> Expander<'e, 'i> {
    pub fn new(store: &'e mut Store, importer: &'e mut Importer<'i>, layouts: &'e mut Layouts) -> Self {
        let (out, applications, expanded, c_exports) = Default::default();
        Self { store, importer, layouts, out, applications, expanded, c_exports }
    }

    /// `body` has no errors, and nor have the modules that it uses.
    pub fn module(mut self, body: Body) -> Expansion {
        let shape = self.layouts.shape_of(&mut self.store.types, Ty::ERROR);
        self.out.module.vars = body.vars.iter().map(|var| unbound_variable(var.name, shape)).collect();
        let mut instance = Instance::new(&body.vars, BodyRole::Module, Ustr::default());
        // Each statement is dropped as soon as it has been translated.
        self.statements(body.statements.into_iter(), &mut instance);
        let types = &self.store.types;
        let real = types.classes().filter_map(|(class, _)| self.layouts.real_class(types, class));
        self.out.declarations.known_classes = real.collect();
        for body in self.store.own_bodies().cloned().collect::<Vec<_>>() {
            let mut instance = Instance::new(&body.vars, BodyRole::Unapplied, Ustr::default());
            for statement in &body.statements {
                if let Statement::Dec(dec) = statement {
                    let dec = self.leaves(&mut instance).dec(dec);
                    self.out.module.functor_bodies.push(dec);
                }
            }
        }
        self.out
    }

    fn statements(&mut self, statements: impl Iterator<Item: Borrow<Statement>>, instance: &mut Instance) {
        // What had been declared before each statement.
        let mut tallies = Vec::new();
        for statement in statements {
            if !self.out.errors.is_empty() {
                return;
            }
            tallies.push(self.tally());
            match statement.borrow() {
                Statement::Dec(dec) => {
                    let mut leaves = self.leaves(instance);
                    let (dec, precis) = (leaves.dec(dec), leaves.precis);
                    self.out.module.decs.push(dec);
                    self.out.module.precis.push(precis);
                }
                Statement::Apply(application) => self.apply(application, instance),
                other => {
                    let substituted = self.substituter(instance).map(|mut it| it.statement(other));
                    self.declare(substituted.as_ref().unwrap_or(other), &tallies, instance);
                }
            }
        }
    }

    fn apply(&mut self, application: &Application, outer: &mut Instance) {
        // An interface that is missing is reported at the end.
        let Some(body) = self.importer.body(self.store, application.body) else { return };
        let actuals = self.substituter(outer).map(|mut it| it.actuals(&application.actuals));
        let actuals = actuals.unwrap_or_else(|| application.actuals.clone());
        let path = outer.qualified(application.at.scope);
        let substitution = Box::new(Substitution::new(path, actuals, None));
        self.expanded += 1;
        let mut instance =
            Instance::new(&body.vars, BodyRole::Applied { substitution, number: self.expanded }, path);
        self.applications.push(application.at.span);
        self.statements(body.statements.iter(), &mut instance);
        self.applications.pop();
        if self.store.types.exhausted && self.out.errors.is_empty() {
            let message =
                format!("the types of this application exceed the limit of {TYPE_SIZE_LIMIT} parts");
            self.error(Diagnostic::error(Code::LimitExceeded, application.at.span, message));
        }
    }

    fn substituter<'s>(
        &'s mut self,
        instance: &'s mut Instance,
    ) -> Option<Substituter<'s, impl FnMut(Ustr) -> Home>> {
        let BodyRole::Applied { substitution, .. } = &mut instance.role else { return None };
        let vars = &mut self.out.module.vars;
        Some(substitution.on(self.store, move |name| {
            vars.push(unbound_variable(name, ShapeId(0)));
            Home::Module(VarId(vars.len() as u32 - 1))
        }))
    }

    fn leaves<'l, 'b>(&'l mut self, instance: &'l mut Instance<'b>) -> leaves::Leaves<'l, 'e, 'i, 'b> {
        let application = match instance.role {
            BodyRole::Applied { number, .. } => Some((number, instance.path)),
            BodyRole::Module | BodyRole::Unapplied => None,
        };
        leaves::Leaves { expander: self, instance, precis: Precis { application, ..Precis::default() } }
    }

    fn origin(&self, at: Written, instance: &Instance) -> Origin {
        Origin { span: at.span, applications: self.applications.clone(), scope: instance.qualified(at.scope) }
    }

    /// A fault in a functor's body that only an application shows is reported at the application.
    fn error(&mut self, mut error: Diagnostic) {
        if let Some((&outermost, inner)) = self.applications.split_first() {
            let body = std::mem::replace(&mut error.primary.span, outermost);
            error = error.label("in this functor application").also(body, "in the functor's body");
            error =
                inner.last().into_iter().fold(error, |it, &span| it.also(span, "by way of this application"));
        }
        self.out.errors.push(error);
    }
}

impl<'b> Instance<'b> {
    fn new(vars: &'b [Variable], role: BodyRole, path: Ustr) -> Self {
        Self { vars, role, path, shapes: FxHashMap::default() }
    }

    fn qualified(&self, scope: Ustr) -> Ustr {
        if scope.is_empty() { self.path } else { Ustr::from(&qualify(&self.path, &scope)) }
    }
}

/// It gets its shape where it is bound.
fn unbound_variable(name: Ustr, shape: ShapeId) -> VarInfo {
    VarInfo { name, shape, global: None, exported: false }
}
