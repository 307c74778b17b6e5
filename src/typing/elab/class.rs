//! Classes and interfaces, declared or specified.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Elaborator;
use super::exp::node;
use super::mismatch::{Expected, Why};
use super::pat::Binder;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::pattern::hierarchy::{Class, ClassKind, Seal};
use crate::pattern::identity::ClassId;
use crate::pattern::layout::HEADER_COUNT_LIMIT;
use crate::syntax::ast::{self, ClassBind, Name, TyKind};
use crate::typing::declared::DeclaredClass;
use crate::typing::env::{Binding, ClassView, TypeBinding, TypeKind};
use crate::typing::tree::{ClassDec, ClassLayout, Dec, Exp, ExpKind};
use crate::typing::types::{ClassInfo, Equality, Field, Printer, Ty, Tycon, TyconInfo, Tys};

/// A class whose heading has been elaborated.
pub struct Heading {
    view: Arc<ClassView>,
    parent: Option<Arc<ClassView>>,
}

/// Where a class's superclass comes from.
enum Parent {
    Known(Option<Arc<ClassView>>),
    /// A position in the same group.
    Sibling(usize),
}

impl Elaborator<'_> {
    pub(super) fn class_dec(&mut self, binds: &[ClassBind]) {
        let headings = self.class_headings(binds, true);
        for (bind, heading) in binds.iter().zip(&headings) {
            let bindings = self.class_bindings(bind.name, &heading.view);
            self.bind_all(bindings);
        }
        let classes =
            binds.iter().zip(&headings).map(|(bind, heading)| self.class_body(bind, heading)).collect();
        self.decs.push(Dec::Classes(classes));
    }

    pub(super) fn class_specs(&mut self, binds: &[ClassBind]) -> Vec<(Name, Binding)> {
        let headings = self.class_headings(binds, false);
        binds
            .iter()
            .zip(&headings)
            .flat_map(|(bind, heading)| self.class_bindings(bind.name, &heading.view))
            .collect()
    }

    pub(super) fn interface_dec(&mut self, bind: &ast::InterfaceBind) {
        let bindings = self.interface(bind, true);
        self.bind_all(bindings);
    }

    pub(super) fn interface(&mut self, bind: &ast::InterfaceBind, is_declared: bool) -> Vec<(Name, Binding)> {
        let implements = self.interfaces(&bind.extends, &bind.tyvars);
        let tycon = self.declare_class(bind.name, &bind.tyvars);
        let info = ClassInfo { is_interface: true, ..self.below_supertypes(None, implements) };
        let (params, fields) = Default::default();
        let view = ClassView {
            tycon,
            kind: ClassKind::Interface,
            sealed: false,
            params,
            constructor: Ty::ERROR,
            fields,
        };
        let view = self.complete_class(bind.name, info, view, is_declared);
        self.class_bindings(bind.name, &view)
    }

    fn class_bindings(&mut self, name: Name, view: &Arc<ClassView>) -> Vec<(Name, Binding)> {
        let ty = Binding::Type(TypeBinding {
            fun: self.store.types.tyfun_of(view.tycon),
            kind: TypeKind::Class(view.clone()),
        });
        std::iter::once(ty)
            .chain(view.constructor_value().map(Binding::Value))
            .map(|binding| (name, binding))
            .collect()
    }

    fn declare_class(&mut self, name: Name, tyvars: &[Name]) -> Tycon {
        let info = TyconInfo::new(self.qualified(&name.text), tyvars.len(), Equality::Never);
        self.store.types.declare(TyconInfo { class: Some(Box::default()), ..info })
    }

    /// The classes of a group may mention each other, and extend each other in any order.
    fn class_headings(&mut self, binds: &[ClassBind], is_declared: bool) -> Vec<Heading> {
        let positions: FxHashMap<_, _> =
            binds.iter().enumerate().map(|(at, bind)| (bind.name.text, at)).collect();
        let mut parents = Vec::new();
        for (at, bind) in binds.iter().enumerate() {
            let sibling = bind.extends.as_ref().and_then(|extends| match &extends.ty.kind {
                TyKind::Apply(_, path) => {
                    positions.get(&path.simple()?.text).copied().filter(|&other| other != at)
                }
                _ => None,
            });
            parents.push(sibling.map_or_else(|| Parent::Known(self.superclass(bind)), Parent::Sibling));
        }
        let mark = self.scope.mark();
        let tycons: Vec<_> = binds.iter().map(|bind| self.declare_class(bind.name, &bind.tyvars)).collect();
        for (bind, &tycon) in binds.iter().zip(&tycons) {
            let binding = TypeBinding { fun: self.store.types.tyfun_of(tycon), kind: TypeKind::Plain };
            self.scope.bind(bind.name.text, Binding::Type(binding));
        }
        let mut headings: Vec<Option<Heading>> = binds.iter().map(|_| None).collect();
        let mut is_started = vec![false; binds.len()];
        for first in 0..binds.len() {
            let mut chain = Vec::new();
            let mut next = Some(first);
            while let Some(at) = next.filter(|&at| !std::mem::replace(&mut is_started[at], true)) {
                chain.push(at);
                next = if let Parent::Sibling(parent) = parents[at] { Some(parent) } else { None };
            }
            for at in chain.into_iter().rev() {
                let parent = match &parents[at] {
                    Parent::Known(parent) => parent.clone(),
                    Parent::Sibling(parent) if headings[*parent].is_some() => self.superclass(&binds[at]),
                    Parent::Sibling(_) => {
                        self.error(
                            Code::InvalidClass,
                            binds[at].name.span,
                            format!("the class `{}` is its own superclass", binds[at].name),
                        );
                        None
                    }
                };
                let view = self.class_heading(&binds[at], tycons[at], parent.as_deref(), is_declared);
                let bindings = self.class_bindings(binds[at].name, &view);
                self.bind_all(bindings);
                headings[at] = Some(Heading { view, parent });
            }
        }
        self.scope.restore(mark);
        headings.into_iter().flatten().collect()
    }

    /// The class or interface that `extends` or `implements` names.
    fn supertype(&mut self, ty: &ast::Ty, tyvars: &[Name]) -> Option<Arc<ClassView>> {
        let TyKind::Apply(args, path) = &ty.kind else {
            self.error(Code::InvalidClass, ty.span, "only a class or an interface can be a supertype");
            return None;
        };
        let binding = self.lookup_type(path)?;
        let TypeKind::Class(view) = binding.kind else {
            let mut diagnostic = Diagnostic::error(
                Code::InvalidClass,
                ty.span,
                format!("`{path}` is not a class or an interface"),
            );
            if let Some(class) = self.store.types.class_of(binding.fun.body) {
                diagnostic = diagnostic.help(format!(
                    "it only abbreviates `{}`: name that itself, if a signature shows it as a class",
                    self.printer().name(class)
                ));
            }
            self.report(diagnostic);
            return None;
        };
        let is_own =
            |(arg, tyvar): (&ast::Ty, &Name)| matches!(arg.kind, TyKind::Var(name) if name == tyvar.text);
        if binding.fun.arity != tyvars.len()
            || args.len() != tyvars.len()
            || !args.iter().zip(tyvars).all(is_own)
        {
            let message =
                "a subtype must have exactly the type parameters of its supertypes, in the same order";
            let params = Printer::params(binding.fun.arity);
            let help =
                format!("write the same before both names, as in `class {params}C extends {params}{path}`");
            self.report(Diagnostic::error(Code::InvalidClass, ty.span, message).help(help));
        }
        (binding.fun.arity == tyvars.len()).then_some(view)
    }

    fn superclass(&mut self, bind: &ClassBind) -> Option<Arc<ClassView>> {
        let ty = &bind.extends.as_ref()?.ty;
        let view = self.supertype(ty, &bind.tyvars)?;
        if view.kind == ClassKind::Interface {
            let name = self.printer().name(view.tycon);
            let diagnostic = Diagnostic::error(
                Code::InvalidClass,
                ty.span,
                format!("`{name}` is an interface, so a class cannot extend it"),
            );
            self.report(diagnostic.help(format!("write `implements {name}`")));
        }
        Some(view)
    }

    fn interfaces(&mut self, tys: &[ast::Ty], tyvars: &[Name]) -> Vec<Tycon> {
        let mut interfaces = Vec::new();
        for ty in tys {
            match self.supertype(ty, tyvars) {
                Some(view) if view.kind != ClassKind::Interface => {
                    let name = self.printer().name(view.tycon);
                    let diagnostic = Diagnostic::error(
                        Code::InvalidClass,
                        ty.span,
                        format!("`{name}` is a class, and an interface is needed here"),
                    );
                    self.report(
                        diagnostic.help(format!("only a class can be below it, with `extends {name}(..)`")),
                    );
                }
                Some(view) if !interfaces.contains(&view.tycon) => interfaces.push(view.tycon),
                _ => {}
            }
        }
        interfaces
    }

    fn below_supertypes(&self, parent: Option<Tycon>, mut implements: Vec<Tycon>) -> ClassInfo {
        let types = &self.store.types;
        // Extending an interface has been reported; taking it as meant spares further errors.
        implements.extend(parent.filter(|&parent| types.is_interface(parent)));
        let parent = parent.filter(|&parent| !types.is_interface(parent));
        let inherited = parent
            .iter()
            .chain(&implements)
            .filter_map(|&above| types.class(above))
            .flat_map(|above| &above.interfaces);
        let interfaces: indexmap::IndexSet<_> = implements.iter().chain(inherited).copied().collect();
        let depth = parent.and_then(|parent| types.class(parent)).map_or(0, |parent| parent.depth + 1);
        ClassInfo {
            parent,
            depth,
            implements,
            interfaces: interfaces.into_iter().collect(),
            ..ClassInfo::default()
        }
    }

    fn class_heading(
        &mut self,
        bind: &ClassBind,
        tycon: Tycon,
        parent: Option<&ClassView>,
        is_declared: bool,
    ) -> Arc<ClassView> {
        let implements = self.interfaces(&bind.implements, &bind.tyvars);
        let info = self.below_supertypes(parent.map(|parent| parent.tycon), implements);
        let tyvars: Vec<_> = bind
            .tyvars
            .iter()
            .zip(0..)
            .map(|(name, at)| (name.text, self.store.types.param(at, name.text.starts_with("''"))))
            .collect();
        let instance = self.store.types.named(tycon, &tyvars.iter().map(|tyvar| tyvar.1).collect::<Tys>());
        let mut fields = parent.map_or_else(Vec::new, |parent| parent.fields.to_vec());
        let first_index =
            info.parent.map_or(0, |parent| self.store.types.class_layout(parent).fields.len() as u32);
        let params = self.with_tyvars(tyvars, |this| {
            let params: Vec<_> =
                bind.params.iter().flatten().map(|(name, ty)| (name.text, this.ty(ty))).collect();
            for (field, index) in bind.fields.iter().zip(first_index..) {
                let label = field.label.text;
                if let Some(inherited) = parent.and_then(|parent| Field::find(&parent.fields, label)) {
                    let message = format!(
                        "the field `{label}` is already inherited from `{}`",
                        this.printer().name(inherited.class)
                    );
                    let diagnostic = Diagnostic::error(Code::DuplicateName, field.label.span, message);
                    this.report(
                        diagnostic.help(
                            "leave it out and pass its value to the superclass, or choose another label",
                        ),
                    );
                }
                let kept = || params.iter().find(|param| param.0 == label).map_or(Ty::ERROR, |param| param.1);
                fields.push(Field {
                    label,
                    ty: field.ty.as_ref().map_or_else(kept, |ty| this.ty(ty)),
                    class: tycon,
                    index,
                });
            }
            params
        });
        let plain: Tys = (0..bind.tyvars.len() as u32).map(|at| self.store.types.param(at, false)).collect();
        // Only the constructor's scheme says which parameters need equality.
        fields.iter_mut().for_each(|field| field.ty = self.store.types.substitute(field.ty, &plain));
        let argument = match params[..] {
            [(_, only)] => only,
            _ => self.store.types.tuple(&params.iter().map(|param| param.1).collect::<Tys>()),
        };
        let kind = if bind.is_abstract { ClassKind::Abstract } else { ClassKind::Concrete };
        let constructor = self.store.types.arrow(argument, instance);
        let view =
            ClassView { tycon, kind, sealed: bind.is_sealed, params, constructor, fields: fields.into() };
        self.complete_class(bind.name, info, view, is_declared)
    }

    /// Records what is known of a class, and gives a declared one its identity and layout.
    fn complete_class(
        &mut self,
        name: Name,
        info: ClassInfo,
        view: ClassView,
        is_declared: bool,
    ) -> Arc<ClassView> {
        let layout = (is_declared && !self.checking_functor).then(|| {
            let types = &mut self.store.types;
            let mut fields =
                info.parent.map_or_else(Vec::new, |parent| types.class_layout(parent).fields.clone());
            fields.extend(view.own_fields().map(|field| types.field_rep(field.ty, field.index as usize)));
            let id = ClassId(self.symbols.allocate(&format!("{}$class", types.tycon(view.tycon).name)));
            Arc::new(ClassLayout { id, fields })
        });
        if layout.as_ref().is_some_and(|layout| layout.fields.len() > HEADER_COUNT_LIMIT) {
            self.error(
                Code::LimitExceeded,
                name.span,
                format!("this class exceeds the limit of {HEADER_COUNT_LIMIT} fields"),
            );
        }
        let id_of = |tycon| self.store.types.class_layout(tycon).id;
        let (parent, interfaces) =
            (info.parent.map(id_of), info.implements.iter().copied().map(id_of).collect());
        self.store.types.tycon_mut(view.tycon).class =
            Some(Box::new(ClassInfo { layout, fields: view.fields.clone(), ..info }));
        if is_declared {
            let class = Class {
                id: self.store.types.class_layout(view.tycon).id,
                path: self.store.types.tycon(view.tycon).name,
                kind: view.kind,
                seal: if view.sealed { Seal::Sealed } else { Seal::Open },
                parent,
                interfaces,
                fields: view.own_fields().map(|field| field.label).collect(),
            };
            let specification = view.specification(&name.text, &self.store.types, &self.path);
            self.declarations.classes.push(DeclaredClass {
                class,
                specification,
                origin: self.origin(name.span),
            });
            self.classes.push(view.tycon);
        }
        Arc::new(view)
    }

    fn class_body(&mut self, bind: &ClassBind, Heading { view, parent }: &Heading) -> ClassDec {
        let (nesting, errors, mark) = (self.store.types.enter(), self.errors, self.scope.mark());
        let args: Tys = bind.tyvars.iter().map(|tyvar| self.store.types.rigid(tyvar.text)).collect();
        let mut binder = Binder::default();
        let mut params = Vec::new();
        for ((name, _), &(_, ty)) in bind.params.iter().flatten().zip(&view.params) {
            let ty = self.store.types.substitute(ty, &args);
            params.push(self.variable(*name, ty, &mut binder));
        }
        self.bind_vars(&binder);
        let tyvars = bind.tyvars.iter().map(|tyvar| tyvar.text).zip(args.clone());
        let (parent, fields) = self.with_tyvars(tyvars, |this| {
            let parent = parent
                .as_ref()
                .zip(bind.extends.as_ref())
                .map(|(parent, extends)| this.superclass_call(parent, extends, &args));
            let initialiser = |(field, declared): (&ast::Field, &Field)| {
                let (ty, why) = (this.store.types.substitute(declared.ty, &args), Why::Field(declared.label));
                let kept = ast::Exp { kind: ast::ExpKind::Name(field.label.into()), span: field.label.span };
                this.check(field.init.as_ref().unwrap_or(&kept), ty, why)
            };
            (parent, bind.fields.iter().zip(view.own_fields()).map(initialiser).collect())
        });
        self.scope.restore(mark);
        let faults = self.store.types.leave(nesting, &[]);
        self.report_faults(faults, errors);
        self.require_polymorphic(&args, bind.name.span, errors);
        let class = self.store.types.class_layout(view.tycon);
        ClassDec { class, is_abstract: bind.is_abstract, params, parent, fields, span: bind.span }
    }

    /// Checks that the type variables of a class or a case have not become the type of something outside it.
    pub(super) fn require_polymorphic(&mut self, tyvars: &[Ty], span: Span, errors_before: usize) {
        if let Some(&tyvar) = tyvars.iter().find(|&&tyvar| !self.store.types.is_generalisable(tyvar))
            && self.errors == errors_before
        {
            let message = format!(
                "this must be polymorphic in `{}`, but gives that type to something outside it",
                self.printer().show(tyvar)
            );
            self.error(Code::TypeMismatch, span, message);
        }
    }

    fn superclass_call(
        &mut self,
        parent: &ClassView,
        extends: &ast::Superclass,
        args: &[Ty],
    ) -> (Arc<ClassLayout>, Exp) {
        let (types, span) = (&mut self.store.types, extends.ty.span);
        let (constructor, own) = (types.instantiate(parent.constructor), types.named(parent.tycon, args));
        let (takes, instance) = types.as_arrow(constructor).unwrap_or((Ty::ERROR, Ty::ERROR));
        self.expect(span, own, Expected { ty: instance, why: Why::Superclass });
        let argument =
            match &extends.argument {
                Some(argument) => self.check(argument, takes, Why::Superclass),
                None => {
                    if !parent.params.is_empty() {
                        let (name, params) = (
                            self.printer().name(parent.tycon),
                            parent.params.iter().map(|param| param.0.as_str()),
                        );
                        let diagnostic = Diagnostic::error(
                            Code::TypeMismatch,
                            span,
                            format!("the constructor of `{name}` needs its arguments"),
                        );
                        self.report(diagnostic.help(format!(
                            "write `extends {name}({})`",
                            params.collect::<Vec<_>>().join(", ")
                        )));
                    }
                    node(ExpKind::Record(Vec::new()), Ty::UNIT, span)
                }
            };
        (self.store.types.class_layout(parent.tycon), argument)
    }
}
