//! Resolving names.

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::Elaborator;
use crate::syntax::Namespace;
use crate::syntax::ast::Path;
use crate::typing::Imports;
use crate::typing::env::{Binding, Env, EnvId, EnvKey, TypeBinding, Value};
use crate::typing::interface::Importer;

/// The names that the module does not bind itself.
pub struct Outside<'a> {
    imports: &'a dyn Imports,
    importer: Importer<'a>,
    /// Those that it has asked for.
    found: FxHashMap<EnvKey, Option<Binding>>,
    builtins: Env,
}

impl<'a> Outside<'a> {
    pub fn new(imports: &'a dyn Imports, importer: Importer<'a>, builtins: Env) -> Self {
        Self { imports, importer, found: FxHashMap::default(), builtins }
    }

    pub fn names(&self, namespace: Namespace) -> impl Iterator<Item = Ustr> {
        self.builtins.names(namespace).chain(self.imports.names(namespace))
    }

    /// Those that the module has used so far.
    pub fn used(&self) -> impl Iterator<Item = (Ustr, &Binding)> {
        self.found.iter().filter_map(|(key, binding)| Some((key.1, binding.as_ref()?)))
    }

    pub fn into_importer(self) -> Importer<'a> {
        self.importer
    }
}

impl Elaborator<'_> {
    pub fn find(&mut self, namespace: Namespace, name: Ustr) -> Option<Binding> {
        let key = (namespace, name);
        if let Some((_, binding)) = self.scope.get(key) {
            return Some(binding.clone());
        }
        let Outside { imports, importer, found, builtins } = &mut self.outside;
        let import = || match imports.lookup(namespace, name) {
            Some((module, name)) => importer.binding(&mut self.store, module, (namespace, name)),
            None => builtins.bindings.get(&key).cloned(),
        };
        found.entry(key).or_insert_with(import).clone()
    }

    /// What a bare name in a pattern is, unless it is a variable.
    pub fn find_constructor(&mut self, name: Ustr) -> Option<Value> {
        let (key, Outside { imports, builtins, .. }) = ((Namespace::Value, name), &self.outside);
        let may_be = match self.scope.get(key) {
            Some((_, binding)) => binding.as_value().is_some_and(Value::is_constructor),
            None => builtins.value(name).is_some_and(Value::is_constructor) || imports.is_constructor(name),
        };
        may_be.then(|| self.find(key.0, name))??.as_value().filter(|value| value.is_constructor()).cloned()
    }

    /// Resolves a long name without complaint.
    pub fn find_path(&mut self, namespace: Namespace, path: &Path) -> Option<Binding> {
        let Some((&first, rest)) = path.qualifiers.split_first() else {
            return self.find(namespace, path.name);
        };
        let root = self.find(Namespace::Structure, first)?.as_structure()?;
        let env = self.store.descend(root, rest.iter().copied())?;
        self.store.located(env).get(namespace, path.name).cloned()
    }

    pub fn lookup(&mut self, namespace: Namespace, path: &Path) -> Option<Binding> {
        let found = self.find_path(namespace, path);
        if found.is_none() {
            self.unbound(namespace, path);
        }
        found
    }

    pub fn lookup_value(&mut self, path: &Path) -> Option<Value> {
        if let Binding::Value(value) = self.lookup(Namespace::Value, path)? { Some(value) } else { None }
    }

    pub fn lookup_type(&mut self, path: &Path) -> Option<TypeBinding> {
        if let Binding::Type(binding) = self.lookup(Namespace::Type, path)? { Some(binding) } else { None }
    }

    pub fn lookup_structure(&mut self, path: &Path) -> EnvId {
        let found = self.lookup(Namespace::Structure, path).and_then(|binding| binding.as_structure());
        found.unwrap_or_else(|| self.store.unknown_env())
    }
}
