//! A module's view of the modules before it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use ustr::Ustr;

use super::scope::{Provider, TopName};
use super::session::lock;
use crate::artifact::{Digest, Metadata};
use crate::itc::Fragment;
use crate::opt::Offers;
use crate::symbol::ModuleName;
use crate::syntax::Namespace;
use crate::typing::{self, FunctorLines, Interface};

/// The worst that is wrong with a module or with one that it uses, which decides how far its clients get.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Health {
    Sound,
    BreaksRules,
    IllTyped,
}

#[derive(Clone)]
pub struct Published {
    pub metadata: Arc<Metadata>,
    pub health: Health,
}

/// The modules whose interfaces are ready.
#[derive(Default)]
pub struct Registry {
    pub modules: FxHashMap<ModuleName, Published>,
    /// Every top-level name in the order it came into some scope, for suggestions.
    pub names: Vec<TopName>,
    /// The path of a source file that defines each name, whether or not its turn has come.
    pub definers: FxHashMap<TopName, Ustr>,
}

/// What each name in a module's text stands for, if anything, in the order of the text.
pub type Resolution = IndexMap<TopName, Option<Provider>, FxBuildHasher>;

pub struct ModuleImports<'a> {
    registry: &'a Mutex<Registry>,
    resolution: &'a Resolution,
    providers: BTreeMap<ModuleName, Published>,
    /// How many of the registry's names came before this module.
    earlier_names: usize,
    /// The lent names that type checking has asked for.
    borrowed: Mutex<BTreeSet<TopName>>,
}

impl<'a> ModuleImports<'a> {
    /// Every module in `resolution` must have been published.
    pub fn new(registry: &'a Mutex<Registry>, resolution: &'a Resolution, earlier_names: usize) -> Self {
        let modules = &lock(registry).modules;
        let providers =
            providers(resolution).into_iter().map(|name| (name, modules[&name].clone())).collect();
        Self { registry, resolution, providers, earlier_names, borrowed: Mutex::default() }
    }

    pub fn has_borrowed(&self, name: TopName) -> bool {
        lock(&self.borrowed).contains(&name)
    }

    pub fn health(&self) -> Health {
        self.providers.values().map(|provider| provider.health).max().unwrap_or(Health::Sound)
    }

    /// Covers all that compiling the module can learn from others, since each fingerprint covers those of the
    /// modules that can be reached through it.
    pub fn digest(&self) -> Digest {
        let bindings: Vec<_> = self.resolution.values().collect();
        let fingerprints: Vec<_> =
            self.providers.values().map(|module| module.metadata.manifest.fingerprint).collect();
        Digest::of_value(&(bindings, fingerprints))
    }

    pub fn fingerprint(&self, module: ModuleName) -> Digest {
        self.metadata(module).expect("a module is published before its clients start").manifest.fingerprint
    }

    pub fn offers(&self, module: ModuleName) -> Option<Arc<Offers>> {
        Some(self.metadata(module)?.offers.get().clone())
    }

    pub fn fragment(&self, module: ModuleName) -> Option<Arc<Fragment>> {
        Some(self.metadata(module)?.fragment.get().clone())
    }

    pub fn metadata(&self, module: ModuleName) -> Option<Arc<Metadata>> {
        Some(lock(self.registry).modules.get(&module)?.metadata.clone())
    }

    /// The text alone may promise a name that a module does not define, as `val true = ..` does.
    fn binding(&self, name: TopName) -> Option<Provider> {
        let binding = (*self.resolution.get(&name)?)?;
        self.providers[&binding.module].metadata.manifest.defines(name.0, binding.name).then_some(binding)
    }
}

pub fn providers(resolution: &Resolution) -> BTreeSet<ModuleName> {
    resolution.values().flatten().map(|binding| binding.module).collect()
}

impl typing::Imports for ModuleImports<'_> {
    fn lookup(&self, namespace: Namespace, name: Ustr) -> Option<(ModuleName, Ustr)> {
        let binding = self.binding((namespace, name))?;
        if binding.is_lent {
            lock(&self.borrowed).insert((namespace, name));
        }
        Some((binding.module, binding.name))
    }

    fn is_constructor(&self, name: Ustr) -> bool {
        self.binding((Namespace::Value, name)).is_some_and(|binding| binding.is_constructor)
    }

    fn interface(&self, module: ModuleName) -> Option<(Arc<Interface>, FunctorLines)> {
        let metadata = self.metadata(module)?;
        Some((metadata.interface.get().clone(), metadata.manifest.functor_lines.clone()))
    }

    fn are_well_typed(&self) -> bool {
        self.health() < Health::IllTyped
    }

    fn names(&self, namespace: Namespace) -> Vec<Ustr> {
        let registry = lock(self.registry);
        let is_hidden = |name: &TopName| matches!(self.resolution.get(name), Some(None));
        let names = registry.names[..self.earlier_names].iter();
        names.filter(|name| name.0 == namespace && !is_hidden(name)).map(|name| name.1).collect()
    }
}
