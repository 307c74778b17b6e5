//! Matching the specifications of types, datatypes and classes.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::Matching;
use crate::diagnostic::{Code, Diagnostic};
use crate::pattern::hierarchy::ClassKind;
use crate::typing::declared::ClassSpec;
use crate::typing::elab::Elaborator;
use crate::typing::elab::core::ty::arguments;
use crate::typing::elab::messages::report::quoted;
use crate::typing::elab::modules::ascription::Purpose;
use crate::typing::env::{Access, ClassView, TypeBinding, TypeKind, Value};
use crate::typing::rename::Rename;
use crate::typing::types::{Equality, Field, FieldName, Representation, TyFun};

type Constructors = [(Ustr, Value)];

impl Elaborator<'_> {
    pub fn match_type(
        &mut self,
        spec: &TypeBinding,
        found: &TypeBinding,
        matching: &mut Matching,
    ) -> Option<TypeBinding> {
        if self.store.types.is_error(found.fun.body) {
            return None;
        }
        if spec.fun.arity != found.fun.arity {
            let (specified, found) = (arguments(spec.fun.arity), arguments(found.fun.arity));
            return self.refuse(&format!("takes {found}, but is specified with {specified}"), matching);
        }
        if let (TypeKind::Class(_), TypeKind::Plain | TypeKind::Datatype(_)) = (&spec.kind, &found.kind) {
            return self.refuse("is specified as a class or an interface, but is only a type", matching);
        }
        let real = matching.real.on(&mut self.store).ty(spec.fun.body);
        if let Err(clash) = self.store.types.equate(real, found.fun.body) {
            return self.differs("the type", [real, found.fun.body], Some(&clash), matching);
        }
        let kind = match (&spec.kind, &found.kind) {
            (TypeKind::Class(spec), TypeKind::Class(found)) => {
                TypeKind::Class(self.match_class(spec, found, matching)?)
            }
            (TypeKind::Datatype(spec), TypeKind::Datatype(found)) => {
                TypeKind::Datatype(self.match_constructors(spec, found, matching)?)
            }
            (TypeKind::Datatype(_), _) => {
                return self.refuse("is specified as a datatype, but has no constructors", matching);
            }
            _ => TypeKind::Plain,
        };
        let types = &mut self.store.types;
        let bound = types.tycon_of(spec.fun).filter(|&tycon| matching.real.get(tycon).is_some());
        if bound.is_some_and(|bound| types.tycon(bound).equality != Equality::Never)
            && !types.admits_equality(real)
        {
            let fault =
                format!("is specified as an equality type, but `{}` is not one", self.printer().show(real));
            return self.refuse(&fault, matching);
        }
        let fun = matching.shown().on(&mut self.store).tyfun(spec.fun);
        if let (TypeKind::Datatype(constructors), Some(_), Purpose::Opaque) = (&kind, bound, matching.purpose)
        {
            self.represent_as_data(fun, constructors);
        }
        Some(TypeBinding { fun, kind })
    }

    /// Describes the abstract copy of a datatype by its constructors, so that it mentions nothing hidden.
    fn represent_as_data(&mut self, copy: TyFun, constructors: &Constructors) {
        let (types, first) = (&mut self.store.types, &constructors[0].1);
        if let (Some(copy), Access::Constructor(member)) = (types.tycon_of(copy), &first.access) {
            let content =
                types.as_arrow(first.scheme).filter(|_| constructors.len() == 1).map(|arrow| arrow.0);
            types.tycon_mut(copy).representation = Representation::Data { family: member.family, content };
        }
    }

    fn match_constructors(
        &mut self,
        spec: &Constructors,
        found: &Constructors,
        matching: &mut Matching,
    ) -> Option<Arc<Constructors>> {
        let by_name: FxHashMap<_, _> = found.iter().map(|(name, value)| (*name, value)).collect();
        let specified: FxHashSet<_> = spec.iter().map(|it| it.0).collect();
        let lacking: Vec<_> = spec.iter().map(|it| it.0).filter(|name| !by_name.contains_key(name)).collect();
        let extra: Vec<_> = found.iter().map(|it| it.0).filter(|name| !specified.contains(name)).collect();
        if !lacking.is_empty() || !extra.is_empty() {
            let mut diagnostic =
                matching.fault(format!("`{}` does not have the specified constructors", matching.component));
            let sides =
                [(lacking, "signature"), (extra, "structure")].into_iter().filter(|side| !side.0.is_empty());
            diagnostic
                .notes
                .extend(sides.map(|(names, side)| format!("only the {side} has {}", quoted(names))));
            self.report(diagnostic);
            return None;
        }
        let constructor = |(name, spec): &(Ustr, Value)| {
            let found = by_name[name];
            self.require_same(
                format_args!("the constructor `{name}` of"),
                spec.scheme,
                found.scheme,
                matching,
            )?;
            let scheme = matching.shown().on(&mut self.store).ty(spec.scheme);
            Some((*name, Value::new(scheme, found.access.clone())))
        };
        spec.iter().map(constructor).collect()
    }

    /// Seals and supertypes are only recorded: the modular rules judge them at the end of the module.
    fn match_class(
        &mut self,
        spec: &ClassView,
        found: &ClassView,
        matching: &mut Matching,
    ) -> Option<Arc<ClassView>> {
        use ClassKind::{Abstract, Concrete, Interface};
        match (spec.kind, found.kind) {
            (Interface, Interface) => {}
            (Interface, _) => self.refuse("is specified as an interface, but is a class", matching)?,
            (_, Interface) => self.refuse("is specified as a class, but is an interface", matching)?,
            (Concrete, Abstract) => {
                let error =
                    matching.fault(format!("the signature hides that `{}` is abstract", matching.component));
                let help = "begin its specification with `abstract`";
                self.report(Diagnostic { code: Code::UnsafeHiding, ..error }.help(help));
                return None;
            }
            _ => self.require_same("the constructor of", spec.constructor, found.constructor, matching)?,
        }
        for specified in spec.own_fields(&self.store.types).to_vec() {
            let types = &self.store.types;
            let lists = [found.fields, types.fields_of(found.tycon)];
            let name = FieldName { class: found.tycon, ..specified.name };
            let real =
                lists.into_iter().flat_map(|list| types.listed_fields(list)).find(|it| it.name == name);
            self.match_field(&specified, real, matching)?;
        }
        // A constraint has made the class another one, whose own supertypes the modular rules will see.
        for &named in &spec.supertypes {
            let real = matching.real.on(&mut self.store).tycon(named);
            if !self.store.types.is_below(spec.tycon, named) && !self.store.types.is_below(found.tycon, real)
            {
                return self.refuse(&format!("is not below `{}`", self.printer().name(real)), matching);
            }
        }
        let (types, info) =
            (&self.store.types, self.store.types.class(spec.tycon).cloned().unwrap_or_default());
        let specified = ClassSpec {
            id: spec.tycon,
            kind: spec.kind,
            sealed: spec.sealed,
            parent: info.parent,
            interfaces: info.implements,
            fields: spec.own_fields(types).iter().map(|field| field.name.label).collect(),
        };
        matching.record.classes.push(specified.map(|class| matching.real.on(&mut self.store).tycon(class)));
        let view = matching.shown().on(&mut self.store).class_view(spec);
        matching.classes.push(view.clone());
        Some(view)
    }

    fn match_field(&mut self, spec: &Field, found: Option<Field>, matching: &mut Matching) -> Option<()> {
        let label = spec.name.label;
        let Some(found) = found else {
            return self.refuse(&format!("does not itself declare the specified field `{label}`"), matching);
        };
        let specified = matching.real.on(&mut self.store).ty(spec.ty);
        let Err(clash) = self.store.types.equate(specified, found.ty) else { return Some(()) };
        self.differs(&format!("the field `{label}` of"), [specified, found.ty], Some(&clash), matching)
    }
}
