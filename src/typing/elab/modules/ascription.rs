//! Ascribing a signature: choosing its types, making them abstract, and recording for the modular rules what
//! it said of classes, functions and cases.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::matching::Matching;
use crate::diagnostic::Span;
use crate::syntax::ast;
use crate::typing::draft::{Specified, Statement};
use crate::typing::elab::Elaborator;
use crate::typing::env::{Binding, CaseSpec, ClassView, EnvId, FunctionIdentity, Signature};
use crate::typing::realise::Realisation;
use crate::typing::rename::Rename;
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
pub struct MatchedText<'s> {
    pub structure: &'s ast::StrExp,
    pub signature: Option<&'s ast::SigExp>,
}

impl MatchedText<'_> {
    pub fn span(self) -> Span {
        self.signature.map_or(self.structure.span, |signature| signature.span)
    }
}

/// A moment of elaboration: the numbers of the next statement and of the next type constructor.
#[derive(Clone, Copy)]
pub struct Moment {
    statement: usize,
    tycon: Tycon,
}

pub struct Ascribed {
    pub env: EnvId,
    /// What the structure has for the signature's bound names.
    pub types: Realisation,
    pub functions: FxHashMap<Tycon, FunctionIdentity>,
}

impl Elaborator<'_> {
    pub fn beginning(&self) -> Moment {
        Moment { statement: self.body.statements.len(), tycon: self.store.types.next_tycon() }
    }

    /// `made` spans the elaboration of the structure. Only what was declared then can be hidden or sealed.
    pub fn ascribe(
        &mut self,
        actual: EnvId,
        signature: &Signature,
        purpose: Purpose,
        made: Range<Moment>,
        source: MatchedText,
    ) -> Ascribed {
        let (errors, span) = (self.messages.errors(), source.span());
        let mut unchosen: FxHashSet<_> = signature.bound.iter().copied().collect();
        let mut real = Realisation::default();
        self.choose_types(signature.env, Some(actual), &mut unchosen, &mut FxHashSet::default(), &mut real);
        let first_abstraction = self.store.types.next_tycon();
        let shown = (purpose == Purpose::Opaque).then(|| self.abstract_types(signature, &real));
        let abstractions = first_abstraction..self.store.types.next_tycon();
        let (classes, functions, cases) = Default::default();
        let record =
            Specified { first: made.start.statement, classes, functions, cases, at: self.written(span) };
        let mut matching = Matching::new(purpose, source, real, shown, record);
        let env = self.match_structure(signature.env, actual, &mut matching);
        self.check_size(span);
        self.settle();
        let Matching { mut real, mut record, functions, classes, cases, .. } = matching;
        if self.messages.errors() == errors {
            let mut own: Vec<_> = self.store.types.declared_since(made.start.tycon).collect();
            own.retain(|&tycon| tycon < made.end.tycon && self.store.types.class(tycon).is_some());
            for view in classes.iter().filter(|view| own.binary_search(&view.tycon).is_err()) {
                self.note_other_types(view, &abstractions);
            }
            self.hide_fields(own, &classes);
            record.cases.extend(cases.into_iter().map(|case| {
                let matched = if let FunctionIdentity::Token(token) = case.function {
                    functions.get(&token)
                } else {
                    None
                };
                let function = matched.cloned().unwrap_or(case.function);
                CaseSpec { function, name: case.name, pat: real.on(&mut self.store).pat(&case.pat) }
            }));
        }
        let mut statements = self.body.statements[record.first..].iter();
        let specifies =
            !(record.classes.is_empty() && record.functions.is_empty() && record.cases.is_empty());
        if specifies || statements.any(Statement::may_concern_dispatch) {
            self.body.statements.push(Statement::Ascribe(Box::new(record)));
        }
        Ascribed { env, types: real, functions }
    }

    /// A class that exists apart from a signature keeps the types of its fields, whatever the signature shows.
    pub fn note_other_types(&mut self, view: &ClassView, abstractions: &Range<Tycon>) {
        let types = &mut self.store.types;
        for field in view.own_fields(types).to_vec() {
            if let Some(abstraction) = types.find_tycon(field.ty, |tycon| abstractions.contains(&tycon)) {
                types.retype(abstraction, field);
            }
        }
    }

    /// Realises each bound name as the structure's type at the first place where the signature has it.
    fn choose_types(
        &mut self,
        spec: EnvId,
        actual: Option<EnvId>,
        unchosen: &mut FxHashSet<Tycon>,
        seen: &mut FxHashSet<EnvId>,
        real: &mut Realisation,
    ) {
        if !seen.insert(spec) {
            return;
        }
        let spec = self.store.env(spec).clone();
        let actual = actual.map(|actual| self.store.env(actual).clone());
        for (&(_, name), binding) in &spec.bindings {
            match binding {
                _ if unchosen.is_empty() => return,
                Binding::Structure(inner) => {
                    let actual = actual.as_ref().and_then(|actual| actual.structure(name));
                    self.choose_types(*inner, actual, unchosen, seen, real);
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

    /// What the bound names are seen as after an opaque ascription. A class always keeps its identity.
    fn abstract_types(&mut self, signature: &Signature, real: &Realisation) -> Realisation {
        let mut shown = Realisation::default();
        for &bound in signature.bound.iter() {
            let Some(mut fun) = real.get(bound) else { continue };
            let info = self.store.types.tycon(bound);
            if info.class.is_none() {
                let (name, representation) = (self.qualified(&info.name), Representation::Abstract(fun.body));
                let tycon = self.store.types.declare(TyconInfo { name, representation, ..info.clone() });
                fun = self.store.types.tyfun_of(tycon);
            }
            shown.insert(&self.store, bound, fun);
        }
        shown
    }

    /// From now on, the classes that the structure declared have only the fields that its signature shows.
    fn hide_fields(&mut self, mut own: Vec<Tycon>, shown: &[Arc<ClassView>]) {
        let shown: FxHashMap<_, _> = shown.iter().map(|view| (view.tycon, view.fields)).collect();
        let types = &mut self.store.types;
        own.sort_by_cached_key(|&class| types.ancestors(class).count());
        for class in own {
            let inherited = || types.ancestors(class).nth(1).map(|parent| types.fields_of(parent));
            let fields = shown.get(&class).copied().or_else(inherited).unwrap_or_default();
            if let Some(info) = &mut types.tycon_mut(class).class {
                info.fields = fields;
            }
        }
    }
}
