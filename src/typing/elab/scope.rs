//! The names that the module has bound so far, as a stack with a hash index.

use rustc_hash::FxHashMap;
use ustr::Ustr;

use crate::syntax::Namespace;
use crate::typing::env::{Binding, Env, EnvKey, incomplete_key};

#[derive(Default)]
pub struct LexicalScope {
    entries: Vec<ScopeEntry>,
    newest: FxHashMap<EnvKey, usize>,
}

struct ScopeEntry {
    key: EnvKey,
    binding: Binding,
    shadowed: Option<usize>,
}

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct ScopeMark(usize);

impl LexicalScope {
    pub fn mark(&self) -> ScopeMark {
        ScopeMark(self.entries.len())
    }

    pub fn bind(&mut self, name: Ustr, binding: Binding) {
        let key = (binding.namespace(), name);
        let shadowed = self.newest.insert(key, self.entries.len());
        self.entries.push(ScopeEntry { key, binding, shadowed });
    }

    pub fn open(&mut self, env: &Env) {
        env.bindings.iter().for_each(|(key, binding)| self.bind(key.1, binding.clone()));
    }

    /// A binding, and the mark just before it.
    pub fn get(&self, key: EnvKey) -> Option<(ScopeMark, &Binding)> {
        self.newest.get(&key).map(|&at| (ScopeMark(at), &self.entries[at].binding))
    }

    /// Whether an error has left it unknown what else is bound.
    pub fn is_incomplete(&self) -> bool {
        self.newest.contains_key(&incomplete_key())
    }

    pub fn names(&self, namespace: Namespace) -> impl Iterator<Item = Ustr> {
        self.entries.iter().filter(move |entry| entry.key.0 == namespace).map(|entry| entry.key.1)
    }

    /// Forgets the bindings since a mark.
    pub fn restore(&mut self, mark: ScopeMark) {
        self.unlink(mark);
        self.entries.truncate(mark.0);
    }

    /// The same, returning them.
    pub fn take(&mut self, mark: ScopeMark) -> Env {
        self.unlink(mark);
        let bindings = self.entries.drain(mark.0..).map(|entry| (entry.key, entry.binding)).collect();
        Env { bindings, ..Env::default() }
    }

    /// Forgets the bindings from `first` up to `rest`, as `local` does.
    pub fn hide(&mut self, first: ScopeMark, rest: ScopeMark) {
        self.unlink(first);
        for entry in self.entries.split_off(first.0).into_iter().skip(rest.0 - first.0) {
            self.bind(entry.key.1, entry.binding);
        }
    }

    fn unlink(&mut self, mark: ScopeMark) {
        for entry in self.entries[mark.0..].iter().rev() {
            match entry.shadowed {
                Some(at) => self.newest.insert(entry.key, at),
                None => self.newest.remove(&entry.key),
            };
        }
    }
}
