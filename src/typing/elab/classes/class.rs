//! The headings of classes and interfaces, declared or specified.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Code, Diagnostic};
use crate::pattern::hierarchy::ClassKind;
use crate::syntax::ast::{self, ClassBind, Name, TyKind};
use crate::typing::draft::Statement;
use crate::typing::elab::Elaborator;
use crate::typing::env::{Binding, ClassView, TypeBinding, TypeKind};
use crate::typing::tree::Dec;
use crate::typing::types::{
    ClassInfo, Equality, Field, FieldName, FieldRun, Storage, Ty, Tycon, TyconInfo, Tys,
};

/// A class whose heading has been elaborated.
pub struct Heading {
    pub view: Arc<ClassView>,
    pub parent: Option<Arc<ClassView>>,
}

/// Where a class's superclass comes from.
enum Parent {
    Known(Option<Arc<ClassView>>),
    /// A position in the same group.
    Sibling(usize),
}

impl Elaborator<'_> {
    pub fn class_dec(&mut self, binds: &[ClassBind]) {
        let headings = self.class_headings(binds, true);
        for (bind, heading) in binds.iter().zip(&headings) {
            let bindings = self.class_bindings(bind.name, &heading.view);
            self.bind_all(bindings);
        }
        let classes =
            binds.iter().zip(&headings).map(|(bind, heading)| self.class_body(bind, heading)).collect();
        self.declare(Dec::Classes(classes));
    }

    pub fn class_specs(&mut self, binds: &[ClassBind]) -> Vec<(Name, Binding)> {
        let headings = self.class_headings(binds, false);
        binds
            .iter()
            .zip(&headings)
            .flat_map(|(bind, heading)| self.class_bindings(bind.name, &heading.view))
            .collect()
    }

    pub fn interface_dec(&mut self, bind: &ast::InterfaceBind) {
        let bindings = self.interface(bind, true);
        self.bind_all(bindings);
    }

    pub fn interface(&mut self, bind: &ast::InterfaceBind, is_declared: bool) -> Vec<(Name, Binding)> {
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
            supertypes: info.implements.clone(),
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
        let (inherited, mut fields) = (parent.map(|parent| parent.fields).unwrap_or_default(), Vec::new());
        let params = self.with_tyvars(tyvars, |this| {
            let params: Vec<_> =
                bind.params.iter().flatten().map(|(name, ty)| (name.text, this.ty(ty))).collect();
            for field in &bind.fields {
                let label = field.label.text;
                if let Some(inherited) = this.store.types.listed_field(inherited, label) {
                    let message = format!(
                        "the field `{label}` is already inherited from `{}`",
                        this.printer().name(inherited.name.class)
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
                    name: FieldName { class: tycon, label },
                    ty: field.ty.as_ref().map_or_else(kept, |ty| this.ty(ty)),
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
        let storage = Storage::Declared(fields.iter().map(|field| (field.name.label, field.ty)).collect());
        let fields = self.store.types.add_fields(FieldRun { own: fields.into(), inherited });
        let supertypes = info.parent.iter().chain(&info.implements).copied().collect();
        let view = ClassView { tycon, kind, sealed: bind.is_sealed, params, constructor, fields, supertypes };
        let info = ClassInfo { fields, storage, ..info };
        self.complete_class(bind.name, info, view, is_declared)
    }

    /// Records what is known of a class.
    fn complete_class(
        &mut self,
        name: Name,
        info: ClassInfo,
        view: ClassView,
        is_declared: bool,
    ) -> Arc<ClassView> {
        self.store.types.tycon_mut(view.tycon).class = Some(Box::new(info));
        let view = Arc::new(view);
        if is_declared {
            let (view, at) = (view.clone(), self.written(name.span));
            self.body.statements.push(Statement::Class { name: name.text, view, at });
        }
        view
    }
}
