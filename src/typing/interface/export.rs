//! Writing a module's top-level environment as an interface, which also names the exported variables.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use ustr::Ustr;

use super::{Importer, Interface, Origin, Stored, StoredTycon, StoredType};
use crate::typing::env::{Access, Env, EnvId, FunctorId, Store, Value};
use crate::typing::rename::Rename;
use crate::typing::symbols::{Symbols, qualify};
use crate::typing::tree::{Place, VarInfo};
use crate::typing::types::{Equality, Family, Head, Node, Representation, Ty, Tycon, TyconInfo};

pub struct Exporter<'a> {
    store: &'a mut Store,
    vars: &'a mut [VarInfo],
    symbols: &'a mut Symbols,
    /// Whether the representations of the module's abstract types stay behind.
    opaque: bool,
    /// Whether the module had errors, which may be why a type is undetermined.
    failed: bool,
    interface: Interface,
    types: IndexSet<StoredType, FxBuildHasher>,
    monomorphic: FxHashMap<Ty, Ty>,
    tycons: FxHashMap<Tycon, Tycon>,
    families: FxHashMap<Family, Family>,
    envs: FxHashMap<EnvId, EnvId>,
    functors: FxHashMap<FunctorId, FunctorId>,
    tycon_origins: FxHashMap<Tycon, Origin>,
    env_origins: FxHashMap<EnvId, Origin>,
    functor_origins: FxHashMap<FunctorId, Origin>,
    /// The long name of the structure being written.
    scope: String,
}

/// The quantified parts of the scheme being written, and how many of them are variables.
#[derive(Default)]
struct Scheme {
    parts: FxHashMap<Ty, Ty>,
    variables: u32,
}

fn inverse<T: Copy + Eq + std::hash::Hash>(map: &FxHashMap<Origin, T>) -> FxHashMap<T, Origin> {
    map.iter().map(|(&origin, &local)| (local, origin)).collect()
}

impl<'a> Exporter<'a> {
    pub fn new(
        store: &'a mut Store,
        importer: &Importer,
        vars: &'a mut [VarInfo],
        symbols: &'a mut Symbols,
    ) -> Self {
        let (interface, types, monomorphic, tycons, families, envs, functors, scope) = Default::default();
        Self {
            store,
            vars,
            symbols,
            opaque: false,
            failed: false,
            interface,
            types,
            monomorphic,
            tycons,
            families,
            envs,
            functors,
            tycon_origins: inverse(&importer.tycons),
            env_origins: inverse(&importer.envs),
            functor_origins: inverse(&importer.functors),
            scope,
        }
    }

    pub fn write(mut self, top: &Env, opaque: bool, failed: bool) -> Interface {
        (self.opaque, self.failed) = (opaque, failed);
        let top = self.canonical_env(top);
        Interface { top, types: self.types.into_iter().collect(), ..self.interface }
    }

    /// An opaque module's values come last and by name, so that moving a declaration keeps the interface.
    fn canonical_env(&mut self, env: &Env) -> Env {
        if !self.opaque {
            return self.whole_env(env);
        }
        let is_defined = |value: &Value| !value.is_constructor() && !matches!(value.access, Access::Absent);
        let mut env = env.clone();
        env.bindings
            .sort_by_cached_key(|key, binding| binding.as_value().is_some_and(is_defined).then_some(key.1));
        self.whole_env(&env)
    }

    fn part(&mut self, ty: Ty, scheme: &mut Scheme) -> Ty {
        let (ty, node) = self.store.types.view(ty);
        let is_generic = self.store.types.is_generic(ty);
        if let Some(&stored) = if is_generic { &scheme.parts } else { &self.monomorphic }.get(&ty) {
            return stored;
        }
        let stored = match node {
            Node::Param { index, equality } => StoredType::Param { index, equality },
            Node::Var(var) if is_generic => {
                scheme.variables += 1;
                StoredType::Param { index: scheme.variables - 1, equality: var.equality }
            }
            Node::Var(var) if !self.failed => {
                // Other modules cannot be left to choose: two of them could choose differently.
                let equality = if var.equality { Equality::IfArguments } else { Equality::Never };
                let info = TyconInfo::new("?.undetermined".into(), 0, equality);
                let tycon = self
                    .store
                    .types
                    .adopt(TyconInfo { representation: Representation::Undetermined, ..info });
                StoredType::Named(self.tycon(tycon), Vec::new())
            }
            Node::App(app) => {
                let args: Vec<_> =
                    self.store.types.args(app).into_iter().map(|arg| self.part(arg, scheme)).collect();
                match app.head {
                    Head::Named(tycon) => StoredType::Named(self.tycon(tycon), args),
                    Head::Record(labels) => StoredType::Record(
                        self.store.types.labels(labels).iter().copied().zip(args).collect(),
                    ),
                    Head::Arrow => StoredType::Arrow(args[0], args[1]),
                }
            }
            _ => StoredType::Error,
        };
        let stored = Ty(self.types.insert_full(stored).0 as u32);
        if is_generic { &mut scheme.parts } else { &mut self.monomorphic }.insert(ty, stored);
        stored
    }
}

impl Rename for Exporter<'_> {
    fn ty(&mut self, ty: Ty) -> Ty {
        self.part(ty, &mut Scheme::default())
    }

    fn tycon(&mut self, tycon: Tycon) -> Tycon {
        if let Some(&stored) = self.tycons.get(&tycon) {
            return stored;
        }
        // It gets its number first, since what is known of it may mention it.
        let stored = Tycon(self.interface.tycons.len() as u32);
        self.tycons.insert(tycon, stored);
        self.interface.tycons.push(StoredTycon::Builtin(tycon));
        if !tycon.is_builtin() {
            let mut info = self.store.types.tycon(tycon).clone();
            let origin = self.tycon_origins.get(&tycon).copied();
            if self.opaque && origin.is_none() && matches!(info.representation, Representation::Abstract(_)) {
                info.representation = Representation::Hidden;
            }
            let info = self.tycon_info(&info);
            self.interface.tycons[stored.0 as usize] = match origin {
                Some(origin) => StoredTycon::Foreign(origin, info),
                None => StoredTycon::Own(info),
            };
        }
        stored
    }

    fn family(&mut self, family: Family) -> Family {
        *self.families.entry(family).or_insert_with(|| {
            self.interface.families.push(self.store.types.family(family).clone());
            Family(self.interface.families.len() as u32 - 1)
        })
    }

    fn env(&mut self, id: EnvId, name: Ustr) -> EnvId {
        if let Some(&stored) = self.envs.get(&id) {
            return stored;
        }
        let env = match self.env_origins.get(&id) {
            Some(&origin) => Stored::Elsewhere(origin),
            None => {
                let inner = qualify(&self.scope, &name);
                let outer = std::mem::replace(&mut self.scope, inner);
                let env = self.canonical_env(&self.store.env(id).clone());
                self.scope = outer;
                Stored::Here(env)
            }
        };
        let stored = EnvId(self.interface.envs.len() as u32);
        self.interface.envs.push(env);
        self.envs.insert(id, stored);
        stored
    }

    fn functor(&mut self, id: FunctorId, name: Ustr) -> FunctorId {
        if let Some(&stored) = self.functors.get(&id) {
            return stored;
        }
        let functor = match self.functor_origins.get(&id) {
            Some(&origin) => Stored::Elsewhere(origin),
            None => Stored::Here(self.whole_functor(&self.store.functor(id).clone(), name)),
        };
        let stored = FunctorId(self.interface.functors.len() as u32);
        self.interface.functors.push(functor);
        self.functors.insert(id, stored);
        stored
    }

    fn place(&mut self, place: Place, name: Ustr) -> Place {
        let Place::Var(var) = place else { return place };
        let info = &mut self.vars[var.0 as usize];
        info.exported = true;
        Place::Imported(
            *info.global.get_or_insert_with(|| self.symbols.allocate(&qualify(&self.scope, &name))),
        )
    }
}
