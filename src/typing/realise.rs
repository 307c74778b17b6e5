//! Replacing the bound names of a signature.

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::env::{Env, EnvId};
use super::rename::Rename;
use super::store::Store;
use super::types::{Fields, Ty, TyFun, Tycon, TypeHead, TypeNode, Tys};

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
    lists: FxHashMap<Fields, Fields>,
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
        (self.done, self.lists) = Default::default();
    }

    pub fn on<'a>(&'a mut self, store: &'a mut Store) -> Realiser<'a> {
        Realiser { realisation: self, store, envs: FxHashMap::default(), made: FxHashMap::default() }
    }
}

pub struct Realiser<'a> {
    realisation: &'a mut Realisation,
    store: &'a mut Store,
    envs: FxHashMap<EnvId, EnvId>,
    /// The environments that it has made, by their hashes. Sharing makes many substructures of a signature alike.
    made: FxHashMap<u64, EnvId>,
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
        let (ty, TypeNode::App(app)) = types.view(ty) else { return ty };
        if self.realisation.oldest.is_none_or(|oldest| types.newest(ty) < oldest) {
            return ty;
        }
        if let Some(&done) = self.realisation.done.get(&ty) {
            return done;
        }
        let before = types.args(app);
        let args: Tys = before.iter().map(|&arg| self.ty(arg)).collect();
        let realised = match app.head {
            TypeHead::Named(tycon) if let Some(fun) = self.lookup(tycon) => {
                self.store.types.substitute(fun.body, &args)
            }
            _ if args == before => ty,
            head => self.store.types.shared(head, &args),
        };
        self.realisation.done.insert(ty, realised);
        realised
    }

    fn tycon(&mut self, tycon: Tycon) -> Tycon {
        self.lookup(tycon).and_then(|fun| self.store.types.tycon_of(fun)).unwrap_or(tycon)
    }

    fn fields(&mut self, fields: Fields) -> Fields {
        if let Some(&done) = self.realisation.lists.get(&fields) {
            return done;
        }
        let Some(before) = self.store.types.field_run(fields).cloned() else { return fields };
        let run = self.field_run(&before);
        let realised = if run == before { fields } else { self.store.types.add_fields(run) };
        self.realisation.lists.insert(fields, realised);
        realised
    }

    fn env(&mut self, id: EnvId, _name: Ustr) -> EnvId {
        if let Some(&done) = self.envs.get(&id) {
            return done;
        }
        let env = self.whole_env(&self.store.env(id).clone());
        let hash = env.rough_hash();
        let is_alike = |other: &Env| other.bindings.iter().eq(&env.bindings) && other.cases == env.cases;
        let twin = [self.made.get(&hash).copied(), Some(id)]
            .into_iter()
            .flatten()
            .find(|&it| is_alike(self.store.env(it)));
        let realised = twin.unwrap_or_else(|| self.store.add_env(env));
        self.made.insert(hash, realised);
        self.envs.insert(id, realised);
        realised
    }
}
