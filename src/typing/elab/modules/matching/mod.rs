//! Checking that a structure has each component that a signature specifies, and cutting it down to those.

mod types;
mod values;

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use ustr::Ustr;

use crate::diagnostic::{Code, Diagnostic, nearest};
use crate::syntax::Namespace;
use crate::syntax::ast::StrExpKind;
use crate::typing::draft::Specified;
use crate::typing::elab::Elaborator;
use crate::typing::elab::messages::locate::Wanted;
use crate::typing::elab::messages::report::noun;
use crate::typing::elab::modules::ascription::{MatchedText, Purpose};
use crate::typing::env::{
    Access, Binding, CaseSpec, ClassView, Env, EnvId, FunctionIdentity, TypeBinding, TypeKind, Value,
};
use crate::typing::realise::Realisation;
use crate::typing::rename::Rename;
use crate::typing::store::Projection;
use crate::typing::types::{Clash, Ty, Tycon};

/// The state of one match of a structure against a signature.
pub struct Matching<'s> {
    purpose: Purpose,
    source: MatchedText<'s>,
    /// The signature's bound names as the structure's types.
    pub real: Realisation,
    /// The same, as the types that are seen after an opaque ascription.
    shown: Option<Realisation>,
    /// The component being matched.
    component: Component,
    /// The substructures that have been matched, by their specifications and themselves.
    matched: FxHashMap<(EnvId, EnvId), EnvId>,
    pub record: Specified,
    /// The function that each `fun` specification matched.
    pub functions: FxHashMap<Tycon, FunctionIdentity>,
    pub classes: Vec<Arc<ClassView>>,
    pub cases: Vec<CaseSpec>,
}

impl<'s> Matching<'s> {
    pub fn new(
        purpose: Purpose,
        source: MatchedText<'s>,
        real: Realisation,
        shown: Option<Realisation>,
        record: Specified,
    ) -> Self {
        let component =
            Component { structures: Vec::new(), namespace: Namespace::Value, name: Ustr::default() };
        let (matched, functions, classes, cases) = Default::default();
        Self { purpose, source, real, shown, component, matched, record, functions, classes, cases }
    }

    fn shown(&mut self) -> &mut Realisation {
        self.shown.as_mut().unwrap_or(&mut self.real)
    }

    /// An error that points at the component's specification and declaration, where they are in sight.
    fn fault(&self, message: String) -> Diagnostic {
        let Component { ref structures, namespace, name } = self.component;
        let wanted = Wanted { structures, namespace, name };
        let specified = self.source.signature.and_then(|signature| wanted.in_signature(signature));
        let diagnostic =
            Diagnostic::error(Code::SignatureMismatch, specified.unwrap_or(self.source.span()), message);
        wanted
            .in_structure(self.source.structure)
            .into_iter()
            .fold(diagnostic, |it, span| it.also(span, "declared here"))
    }
}

struct Component {
    structures: Vec<Ustr>,
    namespace: Namespace,
    name: Ustr,
}

impl fmt::Display for Component {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.structures.iter().try_for_each(|structure| write!(f, "{structure}."))?;
        f.write_str(&self.name)
    }
}

impl Elaborator<'_> {
    /// A component that does not match is given as it is specified, so that its uses can still be checked.
    pub fn match_structure(&mut self, spec: EnvId, actual: EnvId, matching: &mut Matching) -> EnvId {
        if let Some(Projection { content, path }) = self.store.projection(actual) {
            let content = self.match_structure(spec, content, matching);
            return self.store.project(Projection { content, path });
        }
        if let Some(&matched) = matching.matched.get(&(spec, actual)) {
            return matched;
        }
        let matched = self.match_components(spec, actual, matching);
        matching.matched.insert((spec, actual), matched);
        matched
    }

    fn match_components(&mut self, spec: EnvId, whole: EnvId, matching: &mut Matching) -> EnvId {
        let (spec, actual) = (self.store.env(spec).clone(), self.store.env(whole).clone());
        if spec.is_incomplete() {
            return self.store.unknown_env();
        }
        matching.cases.extend(spec.cases.iter().cloned());
        let mut result = Env::default();
        // Constructors are matched with their types, which come first; `None` if that failed.
        let mut constructors: FxHashMap<Ustr, Option<Value>> = FxHashMap::default();
        for (&(namespace, name), binding) in &spec.bindings {
            (matching.component.namespace, matching.component.name) = (namespace, name);
            let matched = match (binding, actual.get(namespace, name)) {
                (Binding::Value(spec), found) if let Some(matched) = constructors.remove(&name) => matched
                    .filter(|_| self.require_unshadowed(spec, found, matching).is_some())
                    .map(Binding::Value),
                (Binding::Value(spec), Some(Binding::Value(found))) => {
                    self.match_value(spec, found, matching).map(Binding::Value)
                }
                (Binding::Type(spec), Some(Binding::Type(found))) => {
                    self.match_type(spec, found, matching).map(Binding::Type)
                }
                (Binding::Structure(spec), Some(Binding::Structure(found))) => {
                    matching.component.structures.push(name);
                    let inner = self.match_structure(*spec, *found, matching);
                    matching.component.structures.pop();
                    Some(Binding::Structure(inner))
                }
                _ => self.missing(binding, &spec, &actual, matching),
            };
            constructors.extend(constructors_of(name, binding).into_iter().map(|(name, _)| (name, None)));
            let found = matched.iter().flat_map(|matched| constructors_of(name, matched));
            constructors.extend(found.map(|(name, value)| (name, Some(value))));
            let specified = || matching.shown().on(&mut self.store).binding(name, binding);
            result.insert(name, matched.unwrap_or_else(specified));
        }
        // A structure that loses nothing stays the same one, however often it is passed on.
        if result.bindings.iter().eq(&actual.bindings) { whole } else { self.store.add_env(result) }
    }

    fn missing(
        &mut self,
        binding: &Binding,
        spec: &Env,
        actual: &Env,
        matching: &Matching,
    ) -> Option<Binding> {
        if actual.is_incomplete() {
            self.messages.fail_quietly();
            return None;
        }
        let (component, namespace) = (&matching.component, binding.namespace());
        let kind = match binding {
            Binding::Value(Value { access: Access::Exception { .. }, .. }) => "exception",
            Binding::Type(TypeBinding { kind: TypeKind::Class(_), .. }) => "class or interface",
            _ => noun(namespace),
        };
        let subject = match (matching.purpose, self.modules.path.as_str()) {
            (Purpose::Argument, _) => "the functor's argument".to_owned(),
            (_, "") => "the structure".to_owned(),
            (_, path) => format!("the structure `{path}`"),
        };
        let mut diagnostic = matching.fault(format!("{subject} has no {kind} `{component}`"));
        diagnostic.primary.text = match binding {
            Binding::Value(value) => {
                format!("specified with the type `{}`", self.printer().show(value.scheme))
            }
            _ => "the signature specifies it".into(),
        };
        let unspecified = actual.names(namespace).filter(|&name| spec.get(namespace, name).is_none());
        let near = nearest(&component.name, unspecified);
        diagnostic.help.extend(near.map(|near| format!("it has `{near}`: is one of them misspelt?")));
        if let (Purpose::Argument, Namespace::Structure, StrExpKind::Name(path), []) =
            (matching.purpose, namespace, &matching.source.structure.kind, &component.structures[..])
        {
            diagnostic
                .help
                .push(format!("to pass `{path}` itself, write `(structure {component} = {path})`"));
        }
        self.report(diagnostic);
        None
    }

    /// Checks that a later declaration has not taken the name of a constructor.
    fn require_unshadowed(
        &mut self,
        spec: &Value,
        found: Option<&Binding>,
        matching: &mut Matching,
    ) -> Option<()> {
        let specified = matching.real.on(&mut self.store).ty(spec.scheme);
        let found = found.and_then(Binding::as_value).filter(|found| found.is_constructor());
        if found.is_some_and(|found| self.store.types.same_scheme(specified, found.scheme)) {
            return Some(());
        }
        self.refuse("is hidden by a later declaration in the structure", matching)
    }

    /// Reports what is wrong with the component being matched.
    fn refuse<T>(&mut self, fault: &str, matching: &Matching) -> Option<T> {
        self.report(matching.fault(format!("`{}` {fault}", matching.component)));
        None
    }

    /// Reports that the component, or the part of it that `what` leads up to, has another type than specified.
    fn differs<T>(
        &mut self,
        what: &str,
        [specified, found]: [Ty; 2],
        clash: Option<&Clash>,
        matching: &Matching,
    ) -> Option<T> {
        let message = format!("{what} `{}` does not agree with its specification", matching.component);
        self.report(self.contrast(
            matching.fault(message),
            [("specified", specified), ("found", found)],
            clash,
        ));
        None
    }

    fn require_same(
        &mut self,
        what: impl fmt::Display,
        specified: Ty,
        found: Ty,
        matching: &mut Matching,
    ) -> Option<()> {
        let specified = matching.real.on(&mut self.store).ty(specified);
        if self.store.types.same_scheme(specified, found) {
            return Some(());
        }
        self.differs(&what.to_string(), [specified, found], None, matching)
    }
}

/// The values that come with a type.
fn constructors_of(name: Ustr, binding: &Binding) -> Vec<(Ustr, Value)> {
    match binding.as_type().map(|binding| &binding.kind) {
        Some(TypeKind::Datatype(constructors)) => constructors.to_vec(),
        Some(TypeKind::Class(view)) => {
            view.constructor_value().map(|value| (name, value)).into_iter().collect()
        }
        Some(TypeKind::Plain) | None => Vec::new(),
    }
}
