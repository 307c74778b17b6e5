//! Resolving names.

use ustr::Ustr;

use super::Elaborator;
use crate::syntax::Namespace;
use crate::syntax::ast::Path;
use crate::typing::env::{Binding, EnvId, Key, TypeBinding, Value};

impl Elaborator<'_> {
    fn outer(&mut self, key: Key) -> Option<Binding> {
        if let Some(closure) = &self.scope.closure {
            return closure.bindings.get(&key).cloned();
        }
        let found = self.imported.entry(key).or_insert_with(|| match self.imports.lookup(key.0, key.1) {
            Some((module, name)) => self.importer.binding(&mut self.store, module, (key.0, name)),
            None => self.builtins.bindings.get(&key).cloned(),
        });
        found.clone()
    }

    pub(super) fn find(&mut self, namespace: Namespace, name: Ustr) -> Option<Binding> {
        let key = (namespace, name);
        let (mark, binding) = match self.scope.get(key) {
            Some((mark, binding)) => (Some(mark), binding.clone()),
            None => (None, self.outer(key)?),
        };
        if let Some((start, captured)) = &mut self.scope.captured
            && mark < Some(*start)
        {
            captured.bindings.entry(key).or_insert_with(|| binding.clone());
        }
        Some(binding)
    }

    /// What a bare name in a pattern is, unless it is a variable.
    pub(super) fn find_constructor(&mut self, name: Ustr) -> Option<Value> {
        let key = (Namespace::Value, name);
        let may_be = match (self.scope.get(key), &self.scope.closure) {
            (Some((_, binding)), _) => binding.as_value().is_some_and(Value::is_constructor),
            (None, Some(_)) => true,
            (None, None) => {
                self.builtins.value(name).is_some_and(Value::is_constructor)
                    || self.imports.is_constructor(name)
            }
        };
        may_be.then(|| self.find(key.0, name))??.as_value().filter(|value| value.is_constructor()).cloned()
    }

    /// Resolves a long name without complaint.
    pub(super) fn find_path(&mut self, namespace: Namespace, path: &Path) -> Option<Binding> {
        let Some((&first, rest)) = path.qualifiers.split_first() else {
            return self.find(namespace, path.name);
        };
        let root = self.find(Namespace::Structure, first)?.as_structure()?;
        let env = rest.iter().try_fold(root, |env, &name| self.store.env(env).structure(name))?;
        self.store.env(env).get(namespace, path.name).cloned()
    }

    pub(super) fn lookup(&mut self, namespace: Namespace, path: &Path) -> Option<Binding> {
        let found = self.find_path(namespace, path);
        if found.is_none() {
            self.unbound(namespace, path);
        }
        found
    }

    pub(super) fn lookup_value(&mut self, path: &Path) -> Option<Value> {
        if let Binding::Value(value) = self.lookup(Namespace::Value, path)? { Some(value) } else { None }
    }

    pub(super) fn lookup_type(&mut self, path: &Path) -> Option<TypeBinding> {
        if let Binding::Type(binding) = self.lookup(Namespace::Type, path)? { Some(binding) } else { None }
    }

    pub(super) fn lookup_structure(&mut self, path: &Path) -> EnvId {
        let found = self.lookup(Namespace::Structure, path).and_then(|binding| binding.as_structure());
        found.unwrap_or_else(|| self.store.unknown_env())
    }
}
