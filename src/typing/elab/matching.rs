//! Checking that a structure has each component that a signature specifies, and cutting it down to those.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::Elaborator;
use super::ascription::Purpose;
use super::exp::node;
use super::lookup::{nearest, noun, quoted};
use super::ty::arguments;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::pattern::hierarchy::ClassKind;
use crate::typing::declared::{Ascription, ClassSpec, FunctionSpec};
use crate::typing::env::{
    Access, Binding, CaseSpec, ClassView, Env, EnvId, FunctionIdentity, FunctionView, TypeBinding, TypeKind,
    Value,
};
use crate::typing::rename::{Realisation, Rename};
use crate::typing::symbols::qualify;
use crate::typing::tree::{Dec, Pat, PatKind, Place};
use crate::typing::types::{Clash, Equality, Field, Representation, Ty, Tycon};

pub struct Matching {
    purpose: Purpose,
    pub span: Span,
    /// The signature's bound names as the structure's types.
    pub real: Realisation,
    /// The same, as the types that are seen afterwards.
    shown: Realisation,
    pub record: Ascription,
    /// The function that each `fun` specification matched.
    pub functions: FxHashMap<Tycon, FunctionIdentity>,
    pub classes: Vec<Arc<ClassView>>,
    pub cases: Vec<CaseSpec>,
}

impl Matching {
    pub fn new(
        purpose: Purpose,
        span: Span,
        real: Realisation,
        shown: Realisation,
        record: Ascription,
    ) -> Self {
        Self {
            purpose,
            span,
            real,
            shown,
            record,
            functions: FxHashMap::default(),
            classes: Vec::new(),
            cases: Vec::new(),
        }
    }

    fn fault(&self, message: String) -> Diagnostic {
        Diagnostic::error(Code::SignatureMismatch, self.span, message)
    }
}

/// A component's name, and the long name of its structure within the one being matched.
#[derive(Clone, Copy)]
struct Component<'p> {
    within: &'p str,
    name: Ustr,
}

impl std::fmt::Display for Component<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&qualify(self.within, &self.name))
    }
}

impl Elaborator<'_> {
    pub(super) fn match_structure(
        &mut self,
        spec: EnvId,
        actual_id: EnvId,
        within: &str,
        matching: &mut Matching,
    ) -> EnvId {
        let (spec, actual) = (self.store.env(spec).clone(), self.store.env(actual_id).clone());
        if spec.is_incomplete() {
            return self.store.unknown_env();
        }
        matching.cases.extend(spec.cases.iter().cloned());
        let mut result = Env::default();
        // The constructors that have been matched with their types.
        let mut constructors = FxHashMap::default();
        for (&(namespace, name), binding) in &spec.bindings {
            let component = Component { within, name };
            let matched = match (binding, actual.get(namespace, name)) {
                (Binding::Value(value), found)
                    if value.is_constructor() && constructors.contains_key(&name) =>
                {
                    constructors
                        .remove(&name)
                        .flatten()
                        .and_then(|matched| self.still_bound(matched, found, component, matching))
                }
                (Binding::Structure(spec), Some(Binding::Structure(found))) => Some(Binding::Structure(
                    self.match_structure(*spec, *found, &component.to_string(), matching),
                )),
                (Binding::Type(spec), Some(Binding::Type(found))) => {
                    self.match_type(spec, found, component, matching).map(Binding::Type)
                }
                (Binding::Value(spec), Some(Binding::Value(found))) => {
                    self.match_value(spec, found, component, matching).map(Binding::Value)
                }
                _ => {
                    self.missing(binding, &spec, &actual, component, matching);
                    None
                }
            };
            if let Binding::Type(binding) = binding {
                constructors.extend(constructors_of(name, binding).into_iter().map(|(name, _)| (name, None)));
                let matched =
                    matched.as_ref().and_then(Binding::as_type).map(|binding| constructors_of(name, binding));
                constructors.extend(matched.into_iter().flatten().map(|(name, value)| (name, Some(value))));
            }
            result.insert(
                name,
                matched.unwrap_or_else(|| matching.shown.on(&mut self.store).binding(name, binding)),
            );
        }
        self.store.add_env(result)
    }

    fn missing(
        &mut self,
        binding: &Binding,
        spec: &Env,
        actual: &Env,
        component: Component,
        matching: &Matching,
    ) {
        if actual.is_incomplete() && self.errors > 0 || self.halted || self.needs_subtyping() {
            return self.errors += 1;
        }
        let kind = match binding {
            Binding::Value(Value { access: Access::Exception { .. }, .. }) => "exception",
            Binding::Type(TypeBinding { kind: TypeKind::Class(_), .. }) => "class or interface",
            _ => noun(binding.namespace()),
        };
        let mut diagnostic = matching
            .fault(format!("the structure has no {kind} `{component}`, which the signature specifies"));
        if let Binding::Value(value) = binding {
            diagnostic = diagnostic.label(format!(
                "it needs `{} : {}`",
                component.name,
                self.printer().show(value.scheme)
            ));
        }
        let unspecified =
            actual.names(binding.namespace()).filter(|&name| spec.get(binding.namespace(), name).is_none());
        diagnostic.help.extend(
            nearest(&component.name, unspecified)
                .map(|near| format!("it has `{near}`: is one of them misspelt?")),
        );
        self.report(diagnostic);
    }

    /// Checks that a later declaration has not taken the name of a constructor.
    fn still_bound(
        &mut self,
        matched: Value,
        found: Option<&Binding>,
        component: Component,
        matching: &Matching,
    ) -> Option<Binding> {
        let types = &self.store.types;
        let is_same =
            found.and_then(Binding::as_value).is_some_and(|found| match (&found.access, &matched.access) {
                _ if found.demoted => false,
                (Access::Class(a), Access::Class(b)) => a.tycon == b.tycon,
                (&Access::Constructor { family: a, .. }, &Access::Constructor { family: b, .. }) => {
                    a == b || types.family(a) == types.family(b)
                }
                (found, matched) => matches!((found, matched), (Access::Ref, Access::Ref)),
            });
        if !is_same {
            self.report(
                matching.fault(format!(
                    "a later declaration in the structure hides the constructor `{component}`"
                )),
            );
        }
        is_same.then_some(Binding::Value(matched))
    }

    /// Reports that a component has another type than its specification.
    fn differs(&mut self, what: &str, specified: Ty, found: Ty, clash: Option<&Clash>, matching: &Matching) {
        let diagnostic =
            matching.fault(format!("{what} does not have the type that the signature specifies"));
        self.report(self.contrast(diagnostic, [("specified", specified), ("found", found)], clash));
    }

    fn require_same(
        &mut self,
        what: impl FnOnce() -> String,
        specified: Ty,
        found: Ty,
        matching: &mut Matching,
    ) -> Option<()> {
        let specified = matching.real.on(&mut self.store).ty(specified);
        if self.store.types.same_scheme(specified, found) {
            return Some(());
        }
        self.differs(&what(), specified, found, None, matching);
        None
    }

    fn refuse<T>(&mut self, message: String, matching: &Matching) -> Option<T> {
        self.report(matching.fault(message));
        None
    }

    fn match_type(
        &mut self,
        spec: &TypeBinding,
        found: &TypeBinding,
        component: Component,
        matching: &mut Matching,
    ) -> Option<TypeBinding> {
        if self.store.types.is_error(found.fun.body) {
            return None;
        }
        if spec.fun.arity != found.fun.arity {
            let (specified, found) = (arguments(spec.fun.arity), arguments(found.fun.arity));
            return self.refuse(
                format!("the type `{component}` takes {found}, but the signature specifies {specified}"),
                matching,
            );
        }
        if let (TypeKind::Class(_), TypeKind::Plain | TypeKind::Datatype(_)) = (&spec.kind, &found.kind) {
            return self.refuse(
                format!("`{component}` is specified as a class or an interface, but is only a type"),
                matching,
            );
        }
        let real = matching.real.on(&mut self.store).tyfun(spec.fun);
        if let Err(clash) = self.store.types.equate(real.body, found.fun.body) {
            let diagnostic =
                matching.fault(format!("the type `{component}` is not the one that the signature specifies"));
            self.report(self.contrast(
                diagnostic,
                [("specified", real.body), ("found", found.fun.body)],
                Some(&clash),
            ));
            return None;
        }
        let fun = matching.shown.on(&mut self.store).tyfun(spec.fun);
        let kind =
            match (&spec.kind, &found.kind) {
                (TypeKind::Class(spec), TypeKind::Class(found)) => {
                    TypeKind::Class(self.match_class(spec, found, component, matching)?)
                }
                (TypeKind::Datatype(spec), TypeKind::Datatype(found)) => {
                    TypeKind::Datatype(self.match_constructors(spec, found, component, matching)?)
                }
                (TypeKind::Datatype(_), _) => return self.refuse(
                    format!(
                        "`{component}` is specified as a datatype, but has no constructors in the structure"
                    ),
                    matching,
                ),
                _ => TypeKind::Plain,
            };
        let types = &mut self.store.types;
        let bound = types.tycon_of(spec.fun).filter(|&tycon| matching.real.get(tycon).is_some());
        if bound.is_some_and(|bound| types.tycon(bound).equality != Equality::Never)
            && !types.admits_equality(real.body)
        {
            let shown = self.printer().show(real.body);
            return self.refuse(
                format!("`{component}` is specified as an equality type, but `{shown}` is not one"),
                matching,
            );
        }
        // An abstract copy of a datatype is represented as its constructors say, whatever it was copied from.
        if let (TypeKind::Datatype(constructors), Some(_), Purpose::Opaque, Some(copy)) =
            (&kind, bound, matching.purpose, types.tycon_of(fun))
            && let Access::Constructor { family, .. } = constructors[0].1.access
        {
            let is_transparent =
                types.family(family)[0].layout == crate::pattern::layout::ConLayout::Transparent;
            let content = types
                .as_arrow(constructors[0].1.scheme)
                .filter(|_| is_transparent)
                .map(|(argument, _)| argument);
            types.tycon_mut(copy).representation = Representation::Data { family, content };
        }
        Some(TypeBinding { fun, kind })
    }

    fn match_constructors(
        &mut self,
        spec: &[(Ustr, Value)],
        found: &[(Ustr, Value)],
        component: Component,
        matching: &mut Matching,
    ) -> Option<Arc<[(Ustr, Value)]>> {
        let by_name: FxHashMap<_, _> = found.iter().map(|(name, value)| (*name, value)).collect();
        let specified: FxHashSet<_> = spec.iter().map(|constructor| constructor.0).collect();
        let lacking: Vec<_> =
            spec.iter().map(|constructor| constructor.0).filter(|name| !by_name.contains_key(name)).collect();
        let extra: Vec<_> =
            found.iter().map(|constructor| constructor.0).filter(|name| !specified.contains(name)).collect();
        if !lacking.is_empty() || !extra.is_empty() {
            let mut diagnostic = matching.fault(format!(
                "the datatype `{component}` does not have the constructors that the signature specifies"
            ));
            for (names, side) in [(lacking, "signature"), (extra, "structure")]
                .into_iter()
                .filter(|(names, _)| !names.is_empty())
            {
                diagnostic = diagnostic.note(format!("only the {side} has {}", quoted(names)));
            }
            self.report(diagnostic);
            return None;
        }
        let constructor = |(name, spec): &(Ustr, Value)| {
            let what = || format!("the constructor `{}`", Component { name: *name, ..component });
            self.require_same(what, spec.scheme, by_name[name].scheme, matching)?;
            Some((
                *name,
                Value::new(matching.shown.on(&mut self.store).ty(spec.scheme), by_name[name].access.clone()),
            ))
        };
        spec.iter().map(constructor).collect()
    }

    fn match_class(
        &mut self,
        spec: &ClassView,
        found: &ClassView,
        component: Component,
        matching: &mut Matching,
    ) -> Option<Arc<ClassView>> {
        match (spec.kind, found.kind) {
            (ClassKind::Interface, ClassKind::Interface) => {}
            (ClassKind::Interface, _) => {
                return self
                    .refuse(format!("`{component}` is specified as an interface, but is a class"), matching);
            }
            (_, ClassKind::Interface) => {
                return self
                    .refuse(format!("`{component}` is specified as a class, but is an interface"), matching);
            }
            (ClassKind::Concrete, ClassKind::Abstract) => {
                return self.refuse(
                    format!("the class `{component}` is abstract, so its specification must say `abstract`"),
                    matching,
                );
            }
            _ => self.require_same(
                || format!("the constructor of `{component}`"),
                spec.constructor,
                found.constructor,
                matching,
            )?,
        }
        let mut view = matching.shown.on(&mut self.store).class_view(spec);
        let mut fields = Vec::new();
        for (specified, shown) in spec.fields.iter().zip(view.fields.iter()) {
            let is_it = |field: &&Field| field.label == shown.label && field.class == shown.class;
            let real = found.fields.iter().chain(self.store.types.fields(shown.class)).find(is_it).copied();
            if specified.class == spec.tycon {
                let Some(real) = real else {
                    return self.refuse(format!("the class `{component}` does not itself declare the field `{}`, which the signature specifies", shown.label), matching);
                };
                // With the class beside it, the field's type must use the same parameters in the same places.
                let (types, instance) = (&mut self.store.types, found.tycon);
                let instance = types.tyfun_of(instance).body;
                let [specified, declared] = [specified.ty, real.ty].map(|field| types.arrow(instance, field));
                self.require_same(
                    || format!("the field `{}` of `{component}`", shown.label),
                    specified,
                    declared,
                    matching,
                )?;
            }
            fields.extend(real.map(|real| Field { index: real.index, ..*shown }));
        }
        view.fields = fields.into();
        let above = self.store.types.class(spec.tycon).cloned().unwrap_or_default();
        let mut id_of = |tycon| {
            let real = matching.real.on(&mut self.store).tycon(tycon);
            self.store.types.class_layout(real).id
        };
        matching.record.class_specs.push(ClassSpec {
            id: id_of(spec.tycon),
            kind: spec.kind,
            sealed: spec.sealed,
            parent: above.parent.map(&mut id_of),
            interfaces: above.implements.into_iter().map(id_of).collect(),
            fields: spec.own_fields().map(|field| field.label).collect(),
        });
        matching.classes.push(Arc::new(view));
        matching.classes.last().cloned()
    }

    fn match_value(
        &mut self,
        spec: &Value,
        found: &Value,
        component: Component,
        matching: &mut Matching,
    ) -> Option<Value> {
        let scheme = matching.shown.on(&mut self.store).ty(spec.scheme);
        let access = match (&spec.access, &found.access) {
            _ if self.store.types.is_error(found.scheme) => return None,
            (Access::Function(spec_view), _) => {
                let Some(found_view) = found.as_extensible() else {
                    return self.refuse(
                        format!(
                            "`{component}` is specified as an extensible function, but is an ordinary value"
                        ),
                        matching,
                    );
                };
                self.require_same(
                    || format!("the function `{component}`"),
                    spec.scheme,
                    found.scheme,
                    matching,
                )?;
                Access::Function(Arc::new(self.match_function(spec_view, found_view, scheme, matching)))
            }
            (Access::Exception { .. }, Access::Exception { .. }) if !found.demoted => {
                self.require_same(
                    || format!("the exception `{component}`"),
                    spec.scheme,
                    found.scheme,
                    matching,
                )?;
                found.access.clone()
            }
            (Access::Absent, Access::Class(view)) if view.kind != ClassKind::Concrete => {
                return self.refuse(
                    format!("the class `{component}` is abstract, so its constructor is not a value"),
                    matching,
                );
            }
            (Access::Absent, _) => {
                let real = matching.real.on(&mut self.store).ty(spec.scheme);
                self.require_instance(real, found.scheme, component, matching)?;
                return Some(Value { scheme, ..self.plain_value(found, real, component.name, matching) });
            }
            _ => {
                return self.refuse(
                    format!("`{component}` is not the kind of constructor that the signature specifies"),
                    matching,
                );
            }
        };
        Some(Value::new(scheme, access))
    }

    fn match_function(
        &mut self,
        spec: &FunctionView,
        found: &FunctionView,
        scheme: Ty,
        matching: &mut Matching,
    ) -> FunctionView {
        if let FunctionIdentity::Specified(token) = spec.identity {
            matching.functions.insert(token, found.identity.clone());
        }
        let types = &self.store.types;
        let unmarked = || types.class_of(types.as_arrow(scheme)?.0).map(|_| Vec::new());
        let owner = spec.owner.clone().or_else(unmarked);
        if let FunctionIdentity::Declared(function) = &found.identity {
            matching.record.function_specs.push(FunctionSpec {
                id: function.id,
                owner: owner.clone(),
            });
        }
        FunctionView { owner, ..found.clone() }
    }

    /// Requires that a value of the scheme `found` be usable at every instance of `specified`.
    fn require_instance(
        &mut self,
        specified: Ty,
        found: Ty,
        component: Component,
        matching: &Matching,
    ) -> Option<()> {
        let types = &mut self.store.types;
        let nesting = types.enter();
        let ((wanted, rigid), instance) = (types.skolemise(specified), types.instantiate(found));
        types.site = matching.span;
        let outcome = types.flow(instance, wanted);
        // Where nothing can be seen to differ, any class between the two will do.
        let faults = types
            .leave(nesting, &[])
            .into_iter()
            .map(|fault| fault.1)
            .find(|clash| !matches!(clash, Clash::Ambiguous(_)));
        if let Some(clash) = outcome.err().or(faults) {
            let found = if types.is_generic(found)
                && matches!(clash, Clash::Different(..) | Clash::NoEquality(_))
                && !rigid.is_empty()
            {
                found
            } else {
                instance
            };
            self.differs(&format!("the value `{component}`"), wanted, found, Some(&clash), matching);
            return None;
        }
        if !rigid.iter().all(|&tyvar| types.is_generalisable(tyvar)) {
            let diagnostic = matching
                .fault(format!("the value `{component}` is specified as polymorphic, but has only one type"));
            let diagnostic = diagnostic.label(format!("specified `{}`", self.printer().show(specified)));
            self.report(
                diagnostic
                    .note("only a value, such as a `fn`, can be polymorphic; the result of a call is not"),
            );
            return None;
        }
        Some(())
    }

    /// What a `val` specification makes of a value. In an opaque build it is always one of this module's slots.
    fn plain_value(&mut self, found: &Value, ty: Ty, name: Ustr, matching: &Matching) -> Value {
        let keeps_access =
            !self.options.opaque || self.options.basis || matching.purpose == Purpose::Argument;
        if keeps_access || matches!(found.access, Access::Place(Place::Var(_))) {
            return Value { demoted: !matches!(found.access, Access::Place(_)), ..found.clone() };
        }
        let (var, span) = (self.new_var(name, ty), matching.span);
        self.place_var(var);
        let wild = Box::new(Pat { kind: PatKind::Wild, shape: ty.as_shape(), span });
        let pat = Pat { kind: PatKind::Bind(var, wild), shape: ty.as_shape(), span };
        self.decs.push(Dec::Val { pat, exp: node(self.access(&found.access), ty, span), span });
        Value::new(ty, Access::Place(Place::Var(var)))
    }
}

/// The values that come with a type named `name`.
fn constructors_of(name: Ustr, binding: &TypeBinding) -> Vec<(Ustr, Value)> {
    match &binding.kind {
        TypeKind::Datatype(constructors) => constructors.to_vec(),
        TypeKind::Class(view) if view.kind != ClassKind::Interface => {
            vec![(name, Value::new(view.constructor, Access::Class(view.clone())))]
        }
        _ => Vec::new(),
    }
}
