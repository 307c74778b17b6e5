//! Applying a functor: putting the argument in the place of the parameter, and new types and variables in the place
//! of the body's. Nothing is inferred again, so a body means the same in every application.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use ustr::Ustr;

use super::draft::{Actuals, Formal, Home};
use super::env::{Access, Binding, Env, EnvId, FunctionIdentity};
use super::rename::Rename;
use super::store::{Projection, Store};
use super::symbols::qualify;
use super::tree::VarId;
use super::types::{
    Family, FamilyInfo, Fields, Member, Representation, Ty, TyFun, Tycon, TyconInfo, TypeHead, TypeNode, Tys,
};

/// One application. Inference uses it on the functor's result, and expansion carries on with it on the body.
#[derive(Default)]
pub struct Substitution {
    /// The long name of the structure that it makes.
    path: Ustr,
    types: IndexMap<u32, TyFun, FxBuildHasher>,
    functions: IndexMap<u32, FunctionIdentity, FxBuildHasher>,
    values: FxHashMap<Formal, Access>,
    variables: IndexMap<VarId, Home, FxBuildHasher>,
    /// During inference: the argument, cut down to the parameter's signature.
    argument: Option<EnvId>,
    done: FxHashMap<Ty, Ty>,
    envs: FxHashMap<EnvId, EnvId>,
    filled: FxHashMap<(EnvId, EnvId), EnvId>,
    lists: FxHashMap<Fields, Fields>,
}

impl Substitution {
    pub fn new(path: Ustr, actuals: Actuals, argument: Option<EnvId>) -> Self {
        Self {
            path,
            types: actuals.types.into_iter().collect(),
            functions: actuals.functions.into_iter().collect(),
            values: actuals.values.into_iter().collect(),
            variables: actuals.variables.into_iter().collect(),
            argument,
            ..Self::default()
        }
    }

    /// What it has been given and has made so far, and the argument's values that are `used`.
    pub fn into_actuals(self, store: &mut Store, used: &[Formal]) -> Actuals {
        let values = used.iter().filter_map(|&formal| Some((formal, self.value(store, formal)?))).collect();
        Actuals {
            types: self.types.into_iter().collect(),
            functions: self.functions.into_iter().collect(),
            values,
            variables: self.variables.into_iter().collect(),
        }
    }

    fn structure(&self, store: &mut Store, path: Ustr) -> Option<EnvId> {
        store.descend(self.argument?, path.split_terminator('.').map(Ustr::from))
    }

    fn value(&self, store: &mut Store, formal: Formal) -> Option<Access> {
        self.values.get(&formal).cloned().or_else(|| {
            let structure = self.structure(store, formal.structure)?;
            Some(store.located(structure).value(formal.name)?.access.clone())
        })
    }

    /// `new_variable` makes what stands for a variable of the body, given its name.
    pub fn on<'a, F: FnMut(Ustr) -> Home>(
        &'a mut self,
        store: &'a mut Store,
        new_variable: F,
    ) -> Substituter<'a, F> {
        Substituter { substitution: self, store, new_variable }
    }
}

pub struct Substituter<'a, F> {
    substitution: &'a mut Substitution,
    store: &'a mut Store,
    new_variable: F,
}

impl<F: FnMut(Ustr) -> Home> Substituter<'_, F> {
    /// What stands for a type constructor, if it is one of the functor's own.
    fn actual(&mut self, tycon: Tycon) -> Option<TyFun> {
        let number = self.store.types.tycon(tycon).generic?.number;
        Some(self.substitution.types.get(&number).copied().unwrap_or_else(|| self.generate(tycon, number)))
    }

    /// A new type constructor like one that the body declares. It keeps the equality and the variance that the body
    /// gave it. It gets its identity first, since what is known of it may mention it.
    fn generate(&mut self, old: Tycon, number: u32) -> TyFun {
        let types = &mut self.store.types;
        let name = Ustr::from(&qualify(&self.substitution.path, &types.tycon(old).name));
        let info = TyconInfo { name, generic: None, ..types.tycon(old).clone() };
        let new = types.declare(info.clone());
        let fun = types.tyfun_of(new);
        self.substitution.types.insert(number, fun);
        if let Representation::Data { family, .. } = info.representation
            && let FamilyInfo::Declared { datatype, variants } = types.family(family).clone()
            && datatype == old
        {
            let family = types.give_constructors(new, variants.clone());
            let variants = self.variants(&variants);
            *self.store.types.family_mut(family) = FamilyInfo::Declared { datatype: new, variants };
        }
        let born = self.store.types.tycon(new).born;
        let mut info = TyconInfo { born, ..self.tycon_info(&info) };
        if let Some(class) = &mut info.class {
            let types = &self.store.types;
            let parent = types.class(old).and_then(|old| old.parent);
            class.is_mixin |=
                parent.is_some_and(|parent| types.tycon(parent).generic.is_some_and(|it| it.is_parameter));
        }
        *self.store.types.tycon_mut(new) = info;
        fun
    }

    /// Gives the specified values of `content` the places that they have in a substructure of the argument.
    fn fill(&mut self, content: EnvId, actual: EnvId) -> EnvId {
        if let Some(Projection { path, .. }) = self.store.projection(actual) {
            return self.store.project(Projection { content, path });
        }
        if let Some(&filled) = self.substitution.filled.get(&(content, actual)) {
            return filled;
        }
        let (mut env, given) = (Env::clone(self.store.env(content)), self.store.env(actual).clone());
        for (key, binding) in &mut env.bindings {
            match (binding, given.bindings.get(key)) {
                (Binding::Value(value), Some(Binding::Value(found))) => {
                    let is_variable = matches!(value.access, Access::Absent);
                    if is_variable || matches!(value.access, Access::Exception { .. }) {
                        value.access = found.access.clone();
                    }
                    if is_variable {
                        value.demoted = !matches!(found.access, Access::Place(_));
                    }
                }
                (Binding::Structure(inner), Some(Binding::Structure(found))) => {
                    *inner = self.fill(*inner, *found)
                }
                _ => {}
            }
        }
        let filled = if env.bindings.iter().eq(&given.bindings) { actual } else { self.store.add_env(env) };
        self.substitution.filled.insert((content, actual), filled);
        filled
    }
}

impl<F: FnMut(Ustr) -> Home> Rename for Substituter<'_, F> {
    /// A variable stays. If it is not generalised, all applications share it, as they share the one inference.
    fn ty(&mut self, ty: Ty) -> Ty {
        let (ty, TypeNode::App(app)) = self.store.types.view(ty) else { return ty };
        if let Some(&done) = self.substitution.done.get(&ty) {
            return done;
        }
        let before = self.store.types.args(app);
        let args: Tys = before.iter().map(|&arg| self.ty(arg)).collect();
        let new = match app.head {
            TypeHead::Named(tycon) if let Some(fun) = self.actual(tycon) => {
                self.store.types.substitute(fun.body, &args)
            }
            _ if args.iter().zip(&before).all(|(&a, &b)| self.store.types.is_same(a, b)) => ty,
            head => self.store.types.shared(head, &args),
        };
        self.substitution.done.insert(ty, new);
        new
    }

    fn tycon(&mut self, tycon: Tycon) -> Tycon {
        self.actual(tycon).and_then(|fun| self.store.types.tycon_of(fun)).unwrap_or(tycon)
    }

    fn env(&mut self, id: EnvId, _name: Ustr) -> EnvId {
        if let Some(&done) = self.substitution.envs.get(&id) {
            return done;
        }
        let new = if let Some(Projection { content, path }) = self.store.projection(id) {
            let content = self.env(content, Ustr::default());
            // An argument that lacks the substructure has been reported.
            self.substitution.structure(self.store, path).map_or(content, |actual| self.fill(content, actual))
        } else {
            let before = self.store.env(id).clone();
            let env = self.whole_env(&before);
            if env.bindings.iter().eq(&before.bindings) { id } else { self.store.add_env(env) }
        };
        self.substitution.envs.insert(id, new);
        new
    }

    fn fields(&mut self, fields: Fields) -> Fields {
        if let Some(&done) = self.substitution.lists.get(&fields) {
            return done;
        }
        let Some(before) = self.store.types.field_run(fields).cloned() else { return fields };
        let run = self.field_run(&before);
        let new = if run == before { fields } else { self.store.types.add_fields(run) };
        self.substitution.lists.insert(fields, new);
        new
    }

    fn family(&mut self, family: Family) -> Family {
        let FamilyInfo::Declared { datatype, .. } = *self.store.types.family(family) else { return family };
        self.actual(datatype).and_then(|fun| self.store.types.family_of(fun.body)).unwrap_or(family)
    }

    fn member(&mut self, member: Member) -> Member {
        let family = self.family(member.family);
        // An argument that lacks the constructor has been reported.
        self.store.types.namesake(member, family).unwrap_or(member)
    }

    fn home(&mut self, home: Home, name: Ustr) -> Home {
        let Home::Functor(var) = home else { return home };
        *self.substitution.variables.entry(var).or_insert_with(|| (self.new_variable)(name))
    }

    fn argument(&mut self, formal: Formal) -> Option<Access> {
        self.substitution.value(self.store, formal)
    }

    fn function(&mut self, identity: &FunctionIdentity) -> FunctionIdentity {
        let FunctionIdentity::Token(token) = *identity else { return identity.clone() };
        let given =
            self.store.types.tycon(token).generic.and_then(|it| self.substitution.functions.get(&it.number));
        given.cloned().unwrap_or_else(|| FunctionIdentity::Token(self.tycon(token)))
    }
}
