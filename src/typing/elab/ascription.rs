//! Ascribing a signature: choosing its types, making them abstract, and recording for the modular rules what
//! it said of classes, functions and cases.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::Elaborator;
use super::matching::Matching;
use crate::diagnostic::Span;
use crate::syntax::ast;
use crate::typing::declared::{self, Ascription};
use crate::typing::env::{Binding, ClassView, Env, EnvId, Signature};
use crate::typing::rename::Realisation;
use crate::typing::types::{Representation, Ty, TyFun, Tycon, TyconInfo};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Transparent,
    Opaque,
    /// The signature is a functor's parameter.
    Argument,
}

/// The text of a structure and, unless it is a functor's parameter, of the signature that it is to match.
#[derive(Clone, Copy)]
pub struct Source<'s> {
    pub structure: &'s ast::StrExp,
    pub signature: Option<&'s ast::SigExp>,
}

impl Source<'_> {
    pub fn span(self) -> Span {
        self.signature.map_or(self.structure.span, |signature| signature.span)
    }
}

/// How many classes, functions and cases have been declared.
#[derive(Clone, Copy)]
pub struct Declared {
    pub classes: usize,
    pub functions: usize,
    pub cases: usize,
}

pub struct Ascribed {
    pub env: EnvId,
    /// The new abstract types.
    pub abstractions: Vec<Tycon>,
    /// The classes, as the signature shows them.
    pub classes: Vec<Arc<ClassView>>,
}

impl Elaborator<'_> {
    pub(super) fn declared_so_far(&self) -> Declared {
        let declared::Declarations { classes, functions, cases, .. } = &self.declarations;
        Declared { classes: classes.len(), functions: functions.len(), cases: cases.len() }
    }

    /// `before` is what had been declared when the structure began.
    pub(super) fn ascribe(
        &mut self,
        actual: EnvId,
        signature: &Signature,
        purpose: Purpose,
        before: Declared,
        source: Source,
    ) -> Ascribed {
        let (errors, now, span) = (self.errors, self.declared_so_far(), source.span());
        let mut unchosen: FxHashSet<_> = signature.bound.iter().copied().collect();
        let mut real = Realisation::default();
        self.choose_types(&self.store.env(signature.env).clone(), Some(actual), &mut unchosen, &mut real);
        let (shown, abstractions) = self.abstract_types(signature, &real, purpose);
        let (classes, functions, cases) =
            (before.classes..now.classes, before.functions..now.functions, before.cases..now.cases);
        let (class_specs, function_specs, case_specs) = Default::default();
        let record = Ascription {
            classes,
            functions,
            cases,
            class_specs,
            function_specs,
            case_specs,
            origin: self.origin(span),
        };
        let mut matching = Matching::new(purpose, source, [real, shown], record);
        let env = self.match_structure(signature.env, actual, &mut matching);
        self.check_size(span);
        self.settle();
        if self.errors == errors {
            self.hide_fields(before.classes, &matching.classes);
            for case in std::mem::take(&mut matching.cases) {
                self.record_case(&case, span, &mut matching);
            }
        }
        let record = matching.record;
        let declares = !(record.classes.is_empty() && record.functions.is_empty() && record.cases.is_empty());
        let specifies = !(record.class_specs.is_empty()
            && record.function_specs.is_empty()
            && record.case_specs.is_empty());
        if declares || specifies {
            self.declarations.ascriptions.push(record);
        }
        Ascribed { env, abstractions, classes: matching.classes }
    }

    /// Realises each bound name as the structure's type at the first place where the signature has it.
    fn choose_types(
        &mut self,
        spec: &Env,
        actual: Option<EnvId>,
        unchosen: &mut FxHashSet<Tycon>,
        real: &mut Realisation,
    ) {
        let actual = actual.map(|actual| self.store.env(actual).clone());
        for (&(_, name), binding) in &spec.bindings {
            match binding {
                _ if unchosen.is_empty() => return,
                Binding::Structure(inner) => {
                    let actual = actual.as_ref().and_then(|actual| actual.structure(name));
                    self.choose_types(&self.store.env(*inner).clone(), actual, unchosen, real);
                }
                Binding::Type(binding) => {
                    let types = &self.store.types;
                    let Some(tycon) = types.tycon_of(binding.fun).filter(|tycon| unchosen.remove(tycon))
                    else {
                        continue;
                    };
                    let found = actual.as_ref().and_then(|actual| actual.ty(name)).map(|found| found.fun);
                    let found = found.filter(|found| found.arity == binding.fun.arity);
                    // A class that the structure lacks stays the specified one, so that its uses still check.
                    if types.class(tycon).is_none()
                        || found
                            .and_then(|found| types.tycon_of(found))
                            .is_some_and(|found| types.class(found).is_some())
                    {
                        real.insert(
                            &self.store,
                            tycon,
                            found.unwrap_or(TyFun { body: Ty::ERROR, ..binding.fun }),
                        );
                    }
                }
                _ => {}
            }
        }
    }

    /// What the bound names are seen as afterwards. A class always keeps its identity.
    fn abstract_types(
        &mut self,
        signature: &Signature,
        real: &Realisation,
        purpose: Purpose,
    ) -> (Realisation, Vec<Tycon>) {
        let (mut shown, mut abstractions) = (Realisation::default(), Vec::new());
        for &bound in signature.bound.iter() {
            let Some(mut fun) = real.get(bound) else { continue };
            let info = self.store.types.tycon(bound);
            let representation = match (purpose, info.representation) {
                _ if info.class.is_some() => None,
                (Purpose::Opaque, _) => {
                    Some((self.qualified(&info.name), Representation::Abstract(fun.body)))
                }
                // Inference in a functor's body must go as it did when this type was not known to be a class.
                (Purpose::Argument, Representation::Hidden) if self.store.types.has_class(fun.body) => {
                    Some((Ustr::from(&self.printer().show(fun.body)), Representation::StandIn(fun.body)))
                }
                _ => None,
            };
            if let Some((name, representation)) = representation {
                let info = TyconInfo { name, representation, born: 0, ..info.clone() };
                let tycon = if purpose == Purpose::Opaque {
                    self.store.types.declare(info)
                } else {
                    self.store.types.adopt(info)
                };
                abstractions.push(tycon);
                fun = self.store.types.tyfun_of(tycon);
            }
            shown.insert(&self.store, bound, fun);
        }
        (shown, abstractions)
    }

    /// From now on, the classes that the structure declared have only the fields that its signature shows.
    fn hide_fields(&mut self, first: usize, shown: &[Arc<ClassView>]) {
        let shown: FxHashMap<_, _> = shown.iter().map(|view| (view.tycon, &view.fields)).collect();
        let types = &mut self.store.types;
        for &class in &self.classes[first..] {
            let inherited = || {
                types
                    .ancestors(class)
                    .nth(1)
                    .map_or_else(Default::default, |parent| types.fields(parent).into())
            };
            let fields = shown.get(&class).map_or_else(inherited, |&fields| fields.clone());
            if let Some(info) = &mut types.tycon_mut(class).class {
                info.fields = fields;
            }
        }
    }
}
