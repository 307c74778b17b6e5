//! Copying an environment while replacing what it refers to. Realising a signature, writing an interface and
//! reading one are all this.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::env::{
    Access, Binding, CaseSpec, ClassView, Env, EnvId, FunctionIdentity, FunctionView, Functor, FunctorId,
    Signature, SpecPat, SpecPatKind, Store, TypeBinding, TypeKind, Value,
};
use super::tree::{ExnTag, Place};
use super::types::{ClassInfo, Family, Field, Head, Node, Representation, Ty, TyFun, Tycon, TyconInfo, Tys};

/// The `name` arguments say what the thing is bound to.
pub trait Rename: Sized {
    fn ty(&mut self, ty: Ty) -> Ty;
    fn tycon(&mut self, tycon: Tycon) -> Tycon;
    fn env(&mut self, env: EnvId, name: Ustr) -> EnvId;

    fn functor(&mut self, functor: FunctorId, _name: Ustr) -> FunctorId {
        functor
    }

    fn family(&mut self, family: Family) -> Family {
        family
    }

    fn place(&mut self, place: Place, _name: Ustr) -> Place {
        place
    }

    fn whole_env(&mut self, env: &Env) -> Env {
        let bindings =
            env.bindings.iter().map(|(&key, binding)| (key, self.binding(key.1, binding))).collect();
        Env { bindings, cases: env.cases.iter().map(|case| self.case(case)).collect() }
    }

    fn whole_functor(&mut self, functor: &Functor, name: Ustr) -> Functor {
        let (signature, closure) =
            (self.signature(&functor.signature, name), self.env(functor.closure, name));
        Functor { param: functor.param, signature, body: functor.body.clone(), closure }
    }

    fn binding(&mut self, name: Ustr, binding: &Binding) -> Binding {
        match binding {
            Binding::Value(value) => Binding::Value(self.value(name, value)),
            Binding::Type(binding) => Binding::Type(self.type_binding(binding)),
            Binding::Structure(env) => Binding::Structure(self.env(*env, name)),
            Binding::Signature(signature) => Binding::Signature(self.signature(signature, name)),
            Binding::Functor(functor) => Binding::Functor(self.functor(*functor, name)),
        }
    }

    fn signature(&mut self, signature: &Signature, name: Ustr) -> Signature {
        let bound = signature.bound.iter().map(|&tycon| self.tycon(tycon)).collect();
        Signature { bound, env: self.env(signature.env, name) }
    }

    fn value(&mut self, name: Ustr, value: &Value) -> Value {
        let access = match &value.access {
            Access::Place(place) => Access::Place(self.place(*place, name)),
            &Access::Constructor { family, index } => {
                Access::Constructor { family: self.family(family), index }
            }
            &Access::Exception { tag: ExnTag::At(place), has_argument } => {
                Access::Exception { tag: ExnTag::At(self.place(place, name)), has_argument }
            }
            Access::Class(view) => Access::Class(Arc::new(self.class_view(view))),
            Access::Function(view) => {
                let identity = self.function(&view.identity);
                Access::Function(Arc::new(FunctionView { identity, ..FunctionView::clone(view) }))
            }
            other => other.clone(),
        };
        Value { scheme: self.ty(value.scheme), access, demoted: value.demoted }
    }

    fn tyfun(&mut self, fun: TyFun) -> TyFun {
        TyFun { body: self.ty(fun.body), ..fun }
    }

    fn type_binding(&mut self, binding: &TypeBinding) -> TypeBinding {
        let kind = match &binding.kind {
            TypeKind::Plain => TypeKind::Plain,
            TypeKind::Datatype(constructors) => TypeKind::Datatype(
                constructors.iter().map(|(name, value)| (*name, self.value(*name, value))).collect(),
            ),
            TypeKind::Class(view) => TypeKind::Class(Arc::new(self.class_view(view))),
        };
        TypeBinding { fun: self.tyfun(binding.fun), kind }
    }

    fn class_view(&mut self, view: &ClassView) -> ClassView {
        ClassView {
            tycon: self.tycon(view.tycon),
            params: view.params.iter().map(|&(name, ty)| (name, self.ty(ty))).collect(),
            constructor: self.ty(view.constructor),
            fields: self.fields(&view.fields),
            ..*view
        }
    }

    fn fields(&mut self, fields: &[Field]) -> Arc<[Field]> {
        fields
            .iter()
            .map(|field| Field { ty: self.ty(field.ty), class: self.tycon(field.class), ..*field })
            .collect()
    }

    fn function(&mut self, identity: &FunctionIdentity) -> FunctionIdentity {
        match identity {
            FunctionIdentity::Declared(_) => identity.clone(),
            FunctionIdentity::Specified(token) => FunctionIdentity::Specified(self.tycon(*token)),
        }
    }

    fn case(&mut self, case: &CaseSpec) -> CaseSpec {
        CaseSpec { function: self.function(&case.function), name: case.name, pat: self.pat(&case.pat) }
    }

    fn pat(&mut self, pat: &SpecPat) -> SpecPat {
        let mut parts =
            |parts: &[(Ustr, SpecPat)]| parts.iter().map(|(label, part)| (*label, self.pat(part))).collect();
        let kind = match &pat.kind {
            SpecPatKind::Record(fields) => SpecPatKind::Record(parts(fields)),
            SpecPatKind::Class(class, fields) => {
                let fields = parts(fields);
                SpecPatKind::Class(self.tycon(*class), fields)
            }
            SpecPatKind::Constructor(name, argument) => SpecPatKind::Constructor(
                *name,
                argument.as_ref().map(|argument| Box::new(self.pat(argument))),
            ),
            SpecPatKind::Wild | SpecPatKind::Literal(_) => pat.kind.clone(),
        };
        SpecPat { ty: self.ty(pat.ty), kind }
    }

    fn tycon_info(&mut self, info: &TyconInfo) -> TyconInfo {
        let representation = match info.representation {
            Representation::Abstract(ty) | Representation::StandIn(ty) => {
                Representation::Abstract(self.ty(ty))
            }
            Representation::Data { family, content } => {
                Representation::Data { family: self.family(family), content: content.map(|ty| self.ty(ty)) }
            }
            other => other,
        };
        let class = info.class.as_ref().map(|class| {
            Box::new(ClassInfo {
                layout: class.layout.clone(),
                parent: class.parent.map(|parent| self.tycon(parent)),
                implements: class.implements.iter().map(|&interface| self.tycon(interface)).collect(),
                interfaces: class.interfaces.iter().map(|&interface| self.tycon(interface)).collect(),
                fields: self.fields(&class.fields),
                ..**class
            })
        });
        TyconInfo { representation, class, variances: info.variances.clone(), ..*info }
    }
}

/// A map from type constructors to type functions (Definition, 5.2). It is applied to types that were written
/// out, never to inferred ones.
#[derive(Default)]
pub struct Realisation {
    map: FxHashMap<Tycon, TyFun>,
    /// When the oldest constructor in the map was declared.
    oldest: Option<u32>,
    /// Whether a type function in the map may mention other constructors in it.
    chained: bool,
    done: FxHashMap<Ty, Ty>,
}

impl Realisation {
    pub fn chained() -> Self {
        Self { chained: true, ..Self::default() }
    }

    pub fn get(&self, tycon: Tycon) -> Option<TyFun> {
        self.map.get(&tycon).copied()
    }

    pub fn is_empty(&self) -> bool {
        self.map.is_empty()
    }

    pub fn insert(&mut self, store: &Store, tycon: Tycon, fun: TyFun) {
        let born = store.types.tycon(tycon).born;
        self.oldest = Some(self.oldest.map_or(born, |oldest| oldest.min(born)));
        self.map.insert(tycon, fun);
        self.done = FxHashMap::default();
    }

    pub fn on<'a>(&'a mut self, store: &'a mut Store) -> Realiser<'a> {
        Realiser { realisation: self, store, envs: FxHashMap::default() }
    }
}

pub struct Realiser<'a> {
    realisation: &'a mut Realisation,
    store: &'a mut Store,
    envs: FxHashMap<EnvId, EnvId>,
}

impl Realiser<'_> {
    fn lookup(&mut self, tycon: Tycon) -> Option<TyFun> {
        let fun = self.realisation.get(tycon)?;
        Some(if self.realisation.chained { self.tyfun(fun) } else { fun })
    }

    /// Realises what is recorded of type constructors that are themselves staying.
    pub fn update(&mut self, tycons: &[Tycon]) {
        for &tycon in tycons {
            let info = self.store.types.tycon(tycon).clone();
            *self.store.types.tycon_mut(tycon) = self.tycon_info(&info);
        }
    }
}

impl Rename for Realiser<'_> {
    fn ty(&mut self, ty: Ty) -> Ty {
        let types = &self.store.types;
        let (ty, Node::App(app)) = types.view(ty) else { return ty };
        if self.realisation.oldest.is_none_or(|oldest| types.newest(ty) < oldest) {
            return ty;
        }
        if let Some(&done) = self.realisation.done.get(&ty) {
            return done;
        }
        let before = types.args(app);
        let args: Tys = before.iter().map(|&arg| self.ty(arg)).collect();
        let realised = match app.head {
            Head::Named(tycon) if let Some(fun) = self.lookup(tycon) => {
                self.store.types.substitute(fun.body, &args)
            }
            _ if args == before => ty,
            head => self.store.types.app(head, &args),
        };
        self.realisation.done.insert(ty, realised);
        realised
    }

    fn tycon(&mut self, tycon: Tycon) -> Tycon {
        self.lookup(tycon).and_then(|fun| self.store.types.tycon_of(fun)).unwrap_or(tycon)
    }

    fn env(&mut self, id: EnvId, _name: Ustr) -> EnvId {
        if let Some(&done) = self.envs.get(&id) {
            return done;
        }
        let env = self.whole_env(&self.store.env(id).clone());
        let realised = self.store.add_env(env);
        self.envs.insert(id, realised);
        realised
    }
}
