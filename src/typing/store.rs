//! The store: everything that a module's environments refer to by number.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::draft::{Body, BodyId, Formal, Home};
use super::env::{Access, Binding, Env, EnvId, Functor, FunctorId, Value, incomplete_key};
use super::interface::Address;
use super::symbols::qualify;
use super::tree::ExnTag;
use super::types::{FieldName, Ty, Types};

pub struct Store {
    pub types: Types,
    envs: Vec<EnvEntry>,
    projections: FxHashMap<Projection, EnvId>,
    /// What `located` has made of each projection.
    located: FxHashMap<EnvId, Arc<Env>>,
    functors: Vec<Arc<Functor>>,
    bodies: Vec<BodySource>,
    /// The fields that class selectors turned out to name, by the type of the selector.
    pub selected: FxHashMap<Ty, FieldName>,
}

struct EnvEntry {
    env: Arc<Env>,
    size: usize,
    projection: Option<Projection>,
}

/// A substructure of a functor's parameter, or the parameter itself. Its values are only specified in `content`,
/// which all the substructures with the same specifications share. Spelt out, a parameter can be far too large.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Projection {
    pub content: EnvId,
    /// Its long name within the parameter.
    pub path: Ustr,
}

#[derive(Clone)]
pub enum BodySource {
    Here(Arc<Body>),
    /// It is read only if an application of it is expanded.
    Imported(Address),
}

impl Store {
    pub fn new() -> Self {
        let (envs, projections, located, functors, bodies, selected) = Default::default();
        Self { types: Types::new(), envs, projections, located, functors, bodies, selected }
    }

    pub fn add_env(&mut self, env: Env) -> EnvId {
        let inner = env.bindings.values().filter_map(Binding::as_structure).map(|inner| self.size(inner));
        let size = inner.fold(env.bindings.len(), usize::saturating_add);
        self.envs.push(EnvEntry { env: Arc::new(env), size, projection: None });
        EnvId(self.envs.len() as u32 - 1)
    }

    pub fn project(&mut self, projection: Projection) -> EnvId {
        *self.projections.entry(projection).or_insert_with(|| {
            let EnvEntry { env, size, .. } = &self.envs[projection.content.0 as usize];
            self.envs.push(EnvEntry { env: env.clone(), size: *size, projection: Some(projection) });
            EnvId(self.envs.len() as u32 - 1)
        })
    }

    pub fn projection(&self, id: EnvId) -> Option<Projection> {
        self.envs[id.0 as usize].projection
    }

    /// An environment whose values say where they are, even if it is a projection.
    pub fn located(&mut self, id: EnvId) -> Arc<Env> {
        let Some(Projection { path, .. }) = self.projection(id) else { return self.env(id).clone() };
        if let Some(env) = self.located.get(&id) {
            return env.clone();
        }
        let mut env = Env::clone(self.env(id));
        for (&(_, name), binding) in &mut env.bindings {
            let home = Home::Parameter(Formal { structure: path, name });
            match binding {
                Binding::Value(value @ Value { access: Access::Absent, .. }) => {
                    *value = Value::new(value.scheme, Access::Place(home))
                }
                Binding::Value(Value { access: Access::Exception { tag, .. }, .. }) => {
                    *tag = ExnTag::At(home)
                }
                Binding::Structure(inner) => {
                    *inner = self.project(Projection { content: *inner, path: qualify(&path, &name).into() })
                }
                _ => {}
            }
        }
        self.located.entry(id).or_insert(Arc::new(env)).clone()
    }

    /// The substructure that these names lead to.
    pub fn descend(&mut self, root: EnvId, names: impl IntoIterator<Item = Ustr>) -> Option<EnvId> {
        names.into_iter().try_fold(root, |env, name| self.located(env).structure(name))
    }

    /// What stands for an environment that an error has left unknown.
    pub fn unknown_env(&mut self) -> EnvId {
        let mut env = Env::default();
        env.bindings.insert(incomplete_key(), Binding::Structure(self.add_env(Env::default())));
        self.add_env(env)
    }

    /// For names and types. Code needs `located`.
    pub fn env(&self, id: EnvId) -> &Arc<Env> {
        &self.envs[id.0 as usize].env
    }

    /// The number that the next environment will have.
    pub fn next_env(&self) -> EnvId {
        EnvId(self.envs.len() as u32)
    }

    /// For a change that keeps its names.
    pub fn env_mut(&mut self, id: EnvId) -> &mut Env {
        Arc::make_mut(&mut self.envs[id.0 as usize].env)
    }

    /// How many long names an environment binds.
    pub fn size(&self, id: EnvId) -> usize {
        self.envs[id.0 as usize].size
    }

    pub fn add_functor(&mut self, functor: Functor) -> FunctorId {
        self.functors.push(Arc::new(functor));
        FunctorId(self.functors.len() as u32 - 1)
    }

    pub fn functor(&self, id: FunctorId) -> &Arc<Functor> {
        &self.functors[id.0 as usize]
    }

    pub fn add_body(&mut self, body: BodySource) -> BodyId {
        self.bodies.push(body);
        BodyId(self.bodies.len() as u32 - 1)
    }

    pub fn body(&self, id: BodyId) -> &BodySource {
        &self.bodies[id.0 as usize]
    }

    /// The bodies of the module's own functors.
    pub fn own_bodies(&self) -> impl Iterator<Item = &Arc<Body>> {
        self.bodies
            .iter()
            .filter_map(|body| if let BodySource::Here(body) = body { Some(body) } else { None })
    }
}
