//! Copying what a module uses of other interfaces into its own store, when it first uses it.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::{Interface, Origin, Stored, StoredTycon, StoredType};
use crate::symbol::ModuleName;
use crate::typing::env::{Binding, Env, EnvId, Functor, FunctorId, Key, Signature, Store};
use crate::typing::rename::Rename;
use crate::typing::types::{Family, Ty, Tycon, TyconInfo, Tys};

pub type Loader<'a> = &'a dyn Fn(ModuleName) -> Option<Arc<Interface>>;

pub struct Importer<'a> {
    load: Loader<'a>,
    interfaces: FxHashMap<ModuleName, Option<Arc<Interface>>>,
    types: FxHashMap<Origin, Ty>,
    families: FxHashMap<Origin, Family>,
    pub(super) tycons: FxHashMap<Origin, Tycon>,
    pub(super) envs: FxHashMap<Origin, EnvId>,
    pub(super) functors: FxHashMap<Origin, FunctorId>,
}

impl<'a> Importer<'a> {
    pub fn new(load: Loader<'a>) -> Self {
        let (interfaces, types, families, tycons, envs, functors) = Default::default();
        Self { load, interfaces, types, families, tycons, envs, functors }
    }

    /// The modules whose interfaces were asked for.
    pub fn consulted(&self) -> BTreeSet<ModuleName> {
        self.interfaces.keys().copied().collect()
    }

    /// The modules among them that have none, or not the one that their clients were compiled against.
    pub fn missing(&self) -> BTreeSet<ModuleName> {
        self.interfaces
            .iter()
            .filter(|(_, interface)| interface.is_none())
            .map(|(&module, _)| module)
            .collect()
    }

    fn interface(&mut self, module: ModuleName) -> Option<Arc<Interface>> {
        self.interfaces.entry(module).or_insert_with(|| (self.load)(module)).clone()
    }

    pub fn binding(&mut self, store: &mut Store, module: ModuleName, key: Key) -> Option<Binding> {
        let interface = self.interface(module)?;
        let binding = interface.top.bindings.get(&key)?;
        Some(Reader { importer: self, store, module, interface: &interface }.binding(key.1, binding))
    }

    /// All of an interface that has no name.
    pub(super) fn whole(&mut self, store: &mut Store, interface: &Interface) -> Env {
        Reader { importer: self, store, module: ModuleName::builtin(), interface }.whole_env(&interface.top)
    }
}

struct Reader<'a, 'b> {
    importer: &'a mut Importer<'b>,
    store: &'a mut Store,
    module: ModuleName,
    interface: &'a Interface,
}

impl Reader<'_, '_> {
    fn origin(&self, index: u32) -> Origin {
        Origin { module: self.module, index }
    }

    fn elsewhere<T>(&mut self, module: ModuleName, read: impl FnOnce(&mut Reader) -> T) -> Option<T> {
        let interface = self.importer.interface(module)?;
        Some(read(&mut Reader { importer: self.importer, store: self.store, module, interface: &interface }))
    }

    fn adopt(&mut self, origin: Origin, info: &TyconInfo) -> Tycon {
        if let Some(&tycon) = self.importer.tycons.get(&origin) {
            return tycon;
        }
        // What is known of it may mention it.
        let tycon = self.store.types.adopt(TyconInfo { born: 0, ..info.clone() });
        self.importer.tycons.insert(origin, tycon);
        *self.store.types.tycon_mut(tycon) = TyconInfo { born: 0, ..self.tycon_info(info) };
        tycon
    }
}

impl Rename for Reader<'_, '_> {
    fn ty(&mut self, stored: Ty) -> Ty {
        if let Some(&ty) = self.importer.types.get(&self.origin(stored.0)) {
            return ty;
        }
        let ty = match &self.interface.types[stored.0 as usize] {
            &StoredType::Param { index, equality } => self.store.types.param(index, equality),
            StoredType::Named(tycon, args) => {
                let (tycon, args): (_, Tys) =
                    (self.tycon(*tycon), args.iter().map(|&arg| self.ty(arg)).collect());
                if args.len() == self.store.types.tycon(tycon).arity() {
                    self.store.types.named(tycon, &args)
                } else {
                    Ty::ERROR
                }
            }
            StoredType::Record(fields) => {
                let fields = fields.iter().map(|&(label, ty)| (label, self.ty(ty))).collect();
                self.store.types.record(fields)
            }
            &StoredType::Arrow(argument, result) => {
                let (argument, result) = (self.ty(argument), self.ty(result));
                self.store.types.arrow(argument, result)
            }
            StoredType::Error => Ty::ERROR,
        };
        self.importer.types.insert(self.origin(stored.0), ty);
        ty
    }

    fn tycon(&mut self, stored: Tycon) -> Tycon {
        match &self.interface.tycons[stored.0 as usize] {
            StoredTycon::Builtin(tycon) => *tycon,
            StoredTycon::Own(info) => self.adopt(self.origin(stored.0), info),
            StoredTycon::Foreign(origin, info) => self.adopt(*origin, info),
        }
    }

    fn family(&mut self, stored: Family) -> Family {
        let (origin, constructors) = (self.origin(stored.0), &self.interface.families[stored.0 as usize]);
        *self
            .importer
            .families
            .entry(origin)
            .or_insert_with(|| self.store.types.add_family(constructors.clone()))
    }

    fn env(&mut self, stored: EnvId, _name: Ustr) -> EnvId {
        if let Some(&env) = self.importer.envs.get(&self.origin(stored.0)) {
            return env;
        }
        match self.interface.envs.get(stored.0 as usize) {
            Some(Stored::Here(env)) => {
                let env = self.whole_env(env);
                let env = self.store.add_env(env);
                self.importer.envs.insert(self.origin(stored.0), env);
                env
            }
            Some(Stored::Elsewhere(origin)) => {
                let env =
                    self.elsewhere(origin.module, |reader| reader.env(EnvId(origin.index), Ustr::default()));
                env.unwrap_or_else(|| self.store.unknown_env())
            }
            None => {
                self.importer.interfaces.insert(self.module, None);
                self.store.unknown_env()
            }
        }
    }

    fn functor(&mut self, stored: FunctorId, name: Ustr) -> FunctorId {
        if let Some(&functor) = self.importer.functors.get(&self.origin(stored.0)) {
            return functor;
        }
        let functor = match self.interface.functors.get(stored.0 as usize) {
            Some(Stored::Here(functor)) => {
                let functor = self.whole_functor(functor, name);
                let functor = self.store.add_functor(functor);
                self.importer.functors.insert(self.origin(stored.0), functor);
                Some(functor)
            }
            Some(Stored::Elsewhere(origin)) => {
                self.elsewhere(origin.module, |reader| reader.functor(FunctorId(origin.index), name))
            }
            None => {
                self.importer.interfaces.insert(self.module, None);
                None
            }
        };
        functor.unwrap_or_else(|| {
            let env = self.store.unknown_env();
            let signature = Signature { bound: Arc::new([]), env };
            self.store.add_functor(Functor { param: None, signature, body: None, closure: env })
        })
    }
}
