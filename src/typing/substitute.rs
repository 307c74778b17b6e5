//! Applying a functor: putting the argument in the place of the parameter, and new types and variables in the place
//! of the body's. Nothing is inferred again, so a body means the same in every application.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use ustr::Ustr;

use super::draft::{Actuals, Home};
use super::env::{Access, EnvId, FunctionIdentity, Store};
use super::rename::Rename;
use super::symbols::qualify;
use super::tree::VarId;
use super::types::{
    Family, FamilyInfo, Fields, Head, Member, Node, Representation, Ty, TyFun, Tycon, TyconInfo, Tys,
};

/// One application. Inference uses it on the functor's result, and expansion carries on with it on the body.
#[derive(Default)]
pub struct Substitution {
    /// The long name of the structure that it makes.
    path: Ustr,
    types: IndexMap<u32, TyFun, FxBuildHasher>,
    functions: IndexMap<u32, FunctionIdentity, FxBuildHasher>,
    values: FxHashMap<u32, Access>,
    variables: IndexMap<VarId, Home, FxBuildHasher>,
    /// The argument and its substructures, by the numbers of `Env::parameter`.
    structures: Vec<EnvId>,
    done: FxHashMap<Ty, Ty>,
    envs: FxHashMap<EnvId, EnvId>,
    lists: FxHashMap<Fields, Fields>,
}

impl Substitution {
    pub fn new(path: Ustr, actuals: Actuals, structures: Vec<EnvId>) -> Self {
        Self {
            path,
            types: actuals.types.into_iter().collect(),
            functions: actuals.functions.into_iter().collect(),
            values: actuals.values.into_iter().collect(),
            variables: actuals.variables.into_iter().collect(),
            structures,
            ..Self::default()
        }
    }

    /// What it has been given and has made so far. Of the parameter's values it keeps those that are `used`.
    pub fn into_actuals(mut self, used: &[u32]) -> Actuals {
        Actuals {
            types: self.types.into_iter().collect(),
            functions: self.functions.into_iter().collect(),
            values: used.iter().filter_map(|number| self.values.remove_entry(number)).collect(),
            variables: self.variables.into_iter().collect(),
        }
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
}

impl<F: FnMut(Ustr) -> Home> Rename for Substituter<'_, F> {
    /// A variable stays. If it is not generalised, all applications share it, as they share the one inference.
    fn ty(&mut self, ty: Ty) -> Ty {
        let (ty, Node::App(app)) = self.store.types.view(ty) else { return ty };
        if let Some(&done) = self.substitution.done.get(&ty) {
            return done;
        }
        let before = self.store.types.args(app);
        let args: Tys = before.iter().map(|&arg| self.ty(arg)).collect();
        let new = match app.head {
            Head::Named(tycon) if let Some(fun) = self.actual(tycon) => {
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
        let before = self.store.env(id).clone();
        let given = before.parameter.and_then(|number| self.substitution.structures.get(number as usize));
        if let Some(&known) = given.or_else(|| self.substitution.envs.get(&id)) {
            return known;
        }
        let env = self.whole_env(&before);
        let new = if env == *before { id } else { self.store.add_env(env) };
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

    fn argument(&mut self, number: u32) -> Option<Access> {
        self.substitution.values.get(&number).cloned()
    }

    fn function(&mut self, identity: &FunctionIdentity) -> FunctionIdentity {
        let FunctionIdentity::Token(token) = *identity else { return identity.clone() };
        let given =
            self.store.types.tycon(token).generic.and_then(|it| self.substitution.functions.get(&it.number));
        given.cloned().unwrap_or_else(|| FunctionIdentity::Token(self.tycon(token)))
    }
}
