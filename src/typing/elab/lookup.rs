//! Resolving names, and saying what was probably meant by one that is not bound.

use ustr::Ustr;

use super::{ERROR_LIMIT, Elaborator};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::Namespace;
use crate::syntax::ast::{Name, Path};
use crate::typing::env::{Binding, Env, EnvId, Key, TypeBinding, Value, incomplete_key};

pub fn noun(namespace: Namespace) -> &'static str {
    match namespace {
        Namespace::Value => "value",
        Namespace::Type => "type",
        Namespace::Structure => "structure",
        Namespace::Signature => "signature",
        Namespace::Functor => "functor",
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest(name: &str, candidates: impl IntoIterator<Item = Ustr>) -> Option<Ustr> {
    let is_word = |text: &str| text.starts_with(char::is_alphabetic);
    let (lower, allowed) = (name.to_lowercase(), (name.len() + 1) / 3);
    let comparable = |other: &Ustr| {
        other != name && is_word(other) == is_word(name) && other.len().abs_diff(name.len()) <= allowed
    };
    let distances = candidates
        .into_iter()
        .filter(comparable)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
    distances
        .filter(|&(distance, _)| distance <= allowed && distance < name.len().max(2) - 1)
        .min()
        .map(|(_, other)| other)
}

/// What to write instead of a name from another language.
fn foreign_habit(namespace: Namespace, name: &str) -> Option<&'static str> {
    Some(match (namespace, name) {
        (Namespace::Value, "new") => "a class is instantiated by applying its name, as in `Circle 1.0`",
        (Namespace::Value, "this" | "self") => {
            "a case names its receiver in its pattern, as in `this as Circle _`"
        }
        (Namespace::Value, "super") => "`resend` runs the case that this one overrides",
        (Namespace::Value, "null") => "a value that may be absent is an option: `NONE` or `SOME x`",
        (Namespace::Value, "return") => "a function returns the value of its body: leave out `return`",
        (Namespace::Value, "throw") => "write `raise`",
        (Namespace::Value, "instanceof") => {
            "test a class with a pattern: `case x of Circle _ => .. | _ => ..`"
        }
        (Namespace::Value, "==") => "write `=`",
        (Namespace::Value, "!=") => "write `<>`",
        (Namespace::Value, "&&") => "write `andalso`",
        (Namespace::Value, "||") => "write `orelse`",
        (Namespace::Value, "%") => "write `mod`",

        (Namespace::Value, "++") => "write `^` to join strings and `@` to join lists",
        (Namespace::Value, _) if name.starts_with("//") || name.starts_with("/*") => {
            "a comment is written `(* like this *)`"
        }
        (Namespace::Value, "int" | "double" | "float" | "boolean" | "void" | "String" | "var" | "def") => {
            "declare a value with `val x = ..`, and a function with `fun f x = ..`"
        }
        (Namespace::Value, "public" | "private" | "static" | "final") => {
            "leave it out: a signature says what a structure exports"
        }
        (Namespace::Value, "abstract" | "class" | "extend" | "interface" | "resend") => {
            "classes and cases need a file named `.eml`"
        }
        (Namespace::Value, "println") => "write `print (text ^ \"\\n\")`",
        (Namespace::Type, "float" | "double") => "write `real`",
        (Namespace::Type, "boolean") => "write `bool`",
        (Namespace::Type, "void") => "write `unit`",
        _ => return None,
    })
}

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

    /// Reports the first part of a long name that is not bound.
    fn unbound(&mut self, namespace: Namespace, path: &Path) {
        let mut within: Option<EnvId> = None;
        for (at, &name) in path.qualifiers.iter().enumerate() {
            let next = match within {
                None => self.find(Namespace::Structure, name).and_then(|binding| binding.as_structure()),
                Some(env) => self.store.env(env).structure(name),
            };
            if next.is_none() {
                return self.unbound_part(Namespace::Structure, name, within, at, path);
            }
            within = next;
        }
        self.unbound_part(namespace, path.name, within, path.qualifiers.len(), path);
    }

    fn unbound_part(
        &mut self,
        namespace: Namespace,
        name: Ustr,
        within: Option<EnvId>,
        at: usize,
        path: &Path,
    ) {
        let env = within.map(|env| self.store.env(env).clone());
        let prefix: String = path.qualifiers[..at].iter().map(|qualifier| format!("{qualifier}.")).collect();
        let message = match prefix.strip_suffix('.') {
            Some(structure) => format!("the structure `{structure}` has no {} `{name}`", noun(namespace)),
            None => format!("the {} `{name}` is not defined", noun(namespace)),
        };
        let is_excused =
            env.as_ref().map_or(self.scope.get(incomplete_key()).is_some(), |env| env.is_incomplete());
        // A missing name is missing because of an earlier error, or has been reported.
        if is_excused || !self.reported_unbound.insert(message.clone()) {
            return self.errors += 1;
        }
        let mut diagnostic = Diagnostic::error(Code::UnboundName, path.span, message);
        if self.errors < ERROR_LIMIT {
            diagnostic.help.extend(self.suggestion(namespace, name, env.as_deref(), &prefix, path));
        }
        self.report(diagnostic);
        if within.is_none() && foreign_habit(namespace, &name).is_some() {
            self.misread_line = Some(path.span);
        }
    }

    fn suggestion(
        &mut self,
        namespace: Namespace,
        name: Ustr,
        env: Option<&Env>,
        prefix: &str,
        path: &Path,
    ) -> Option<String> {
        let has = |this: &mut Self, namespace| match env {
            Some(env) => env.get(namespace, name).cloned(),
            None => this.find(namespace, name),
        };
        let is_field = self.store.types.all_fields().any(|field| field.label == name);
        let other_kind = match namespace {
            Namespace::Structure if name != path.name && has(self, Namespace::Value).is_some() => {
                let is_field = self.store.types.all_fields().any(|field| field.label == path.name);
                let is_function = !is_field && self.find(Namespace::Value, path.name).is_some();
                let (what, mark) =
                    if is_function { ("pass it to the function", "") } else { ("select its field", "#") };
                Some(format!("`{name}` is a value: {what} with `{mark}{} {prefix}{name}`", path.name))
            }
            Namespace::Structure if has(self, Namespace::Functor).is_some() => {
                Some(format!("`{name}` is a functor: apply it, as in `structure S = {name} (..)`"))
            }
            Namespace::Structure if has(self, Namespace::Signature).is_some() => {
                Some(format!("`{name}` is a signature, which only describes structures"))
            }
            Namespace::Value
                if has(self, Namespace::Type).is_some_and(|binding| self.is_interface(&binding)) =>
            {
                Some(format!(
                    "`{name}` is an interface, which has no constructor: use a class that implements it"
                ))
            }
            Namespace::Value if is_field && env.is_none() => Some(format!(
                "`{name}` is a field: select it with `#{name} x`, or bind it in a pattern such as `C {{{name}}}`"
            )),
            _ => None,
        };
        let habit = || foreign_habit(namespace, &name).filter(|_| env.is_none()).map(str::to_owned);
        other_kind.or_else(habit).or_else(|| {
            let near = match env {
                Some(env) => nearest(&name, env.names(namespace)).map(|near| format!("{prefix}{near}")),
                None => self
                    .in_some_structure(namespace, name)
                    .or_else(|| Some(nearest(&name, self.visible(namespace))?.to_string())),
            };
            Some(format!("did you mean `{}`?", near?))
        })
    }

    fn is_interface(&self, binding: &Binding) -> bool {
        let class = binding.as_type().and_then(|binding| self.store.types.class_of(binding.fun.body));
        class.is_some_and(|class| self.store.types.is_interface(class))
    }

    fn visible(&self, namespace: Namespace) -> Vec<Ustr> {
        self.scope
            .names(namespace)
            .chain(self.builtins.names(namespace))
            .chain(self.imports.names(namespace))
            .collect()
    }

    /// The long name of `name` in a structure that the module has declared or used.
    fn in_some_structure(&self, namespace: Namespace, name: Ustr) -> Option<String> {
        let declared = self
            .scope
            .names(Namespace::Structure)
            .filter_map(|structure| Some((structure, self.scope.get((Namespace::Structure, structure))?.1)));
        let used = self.imported.iter().filter_map(|(key, binding)| Some((key.1, binding.as_ref()?)));
        let has_it = |binding: &Binding| {
            binding.as_structure().is_some_and(|env| self.store.env(env).get(namespace, name).is_some())
        };
        let structure = declared
            .chain(used)
            .filter(|(_, binding)| has_it(binding))
            .map(|(structure, _)| structure)
            .min()?;
        Some(format!("{structure}.{name}"))
    }

    pub(super) fn unknown_field(
        &self,
        owner: &str,
        label: Name,
        known: impl Iterator<Item = Ustr>,
    ) -> Diagnostic {
        let known: Vec<_> = known.collect();
        let diagnostic =
            Diagnostic::error(Code::UnboundName, label.span, format!("`{owner}` has no field `{label}`"));
        match nearest(&label.text, known.iter().copied()) {
            Some(near) => diagnostic.help(format!("did you mean `{near}`?")),
            None if known.is_empty() => diagnostic.note("it has no visible fields"),
            None => diagnostic.note(format!("its fields are {}", quoted(known))),
        }
    }

    pub(super) fn duplicate(&mut self, message: String, again: Span, first: Span) {
        self.report(Diagnostic::error(Code::DuplicateName, again, message).also(first, "first here"));
    }
}

/// Names in backquotes, with commas between them.
pub fn quoted(names: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    names.into_iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}
