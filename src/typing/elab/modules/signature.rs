//! Signature expressions. `sharing` and `where type` only record what a type has become; the outermost
//! expression applies all such records at once, so that elaboration stays linear.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::class_sharing::DefinedClass;
use crate::diagnostic::Span;
use crate::syntax::Namespace;
use crate::syntax::ast::{self, Name, SigExpKind, SpecKind};
use crate::typing::elab::Elaborator;
use crate::typing::elab::messages::report::noun;
use crate::typing::env::{
    Access, Binding, CaseSpec, Env, EnvId, EnvKey, Signature, TypeBinding, TypeKind, Value,
};
use crate::typing::realise::Realisation;
use crate::typing::rename::Rename;
use crate::typing::tree::ExnTag;
use crate::typing::types::{Equality, Tycon, TyconInfo};

/// The most specifications in a signature, counting those of its substructures.
const SIZE_LIMIT: usize = 200_000;

/// The state of an outermost signature expression.
pub struct Building {
    bound: Vec<Tycon>,
    pub constraints: Realisation,
    pub classes: Vec<DefinedClass>,
}

impl Building {
    /// Whether a matching structure is still free to choose it.
    pub fn is_open(&self, tycon: Tycon) -> bool {
        self.bound.contains(&tycon) && self.constraints.get(tycon).is_none()
    }
}

/// The state of one `sig .. end`.
pub struct Specs {
    /// The types declared after this time are its own, and so flexible.
    pub start: u32,
    pub specified: FxHashMap<EnvKey, Span>,
    cases: Vec<CaseSpec>,
}

impl Elaborator<'_> {
    /// The types in a signature are named by their paths within it.
    pub fn signature(&mut self, exp: &ast::SigExp) -> Signature {
        let outer = std::mem::take(&mut self.modules.path);
        let mut building =
            Building { bound: Vec::new(), constraints: Realisation::chained(), classes: Vec::new() };
        let mut env = self.sig_exp(exp, &mut building);
        self.modules.path = outer;
        self.check_defined_classes(&mut building);
        let Building { mut bound, mut constraints, .. } = building;
        if !constraints.is_empty() {
            bound.retain(|&tycon| constraints.get(tycon).is_none());
            let mut realiser = constraints.on(&mut self.store);
            realiser.update(&bound);
            env = realiser.env(env, outer);
        }
        Signature { bound: bound.into(), env }
    }

    pub fn lookup_signature(&mut self, name: Name) -> Signature {
        match self.lookup(Namespace::Signature, &name.into()) {
            Some(Binding::Signature(signature)) => signature,
            _ => Signature { bound: Arc::new([]), env: self.store.unknown_env() },
        }
    }

    /// A copy of a signature with new bound names, as they are called within the current structure.
    pub fn copy_signature(&mut self, signature: &Signature) -> Signature {
        let mut renaming = Realisation::default();
        let mut bound = Vec::new();
        for &old in signature.bound.iter() {
            let info = self.store.types.tycon(old);
            let info = TyconInfo { name: self.qualified(&info.name), ..info.clone() };
            let new = self.store.types.declare(info);
            let fun = self.store.types.tyfun_of(new);
            renaming.insert(&self.store, old, fun);
            bound.push(new);
        }
        if bound.is_empty() {
            return signature.clone();
        }
        let mut realiser = renaming.on(&mut self.store);
        realiser.update(&bound);
        Signature { bound: bound.into(), env: realiser.env(signature.env, self.modules.path) }
    }

    fn sig_exp(&mut self, exp: &ast::SigExp, building: &mut Building) -> EnvId {
        let start = self.store.types.clock();
        match &exp.kind {
            SigExpKind::Name(name) => {
                let named = self.lookup_signature(*name);
                let copy = self.copy_signature(&named);
                building.bound.extend(copy.bound.iter());
                copy.env
            }
            SigExpKind::Sig(specs) => {
                let (mark, mut state) =
                    (self.scope.mark(), Specs { start, specified: FxHashMap::default(), cases: Vec::new() });
                for spec in specs {
                    if !self.messages.is_halted() {
                        self.spec(spec, &mut state, building);
                        self.check_size(spec.span);
                    }
                }
                let env = self.store.add_env(Env { cases: state.cases, ..self.scope.take(mark) });
                if self.store.size(env) > SIZE_LIMIT {
                    self.halt(
                        exp.span,
                        format!("this signature exceeds the limit of {SIZE_LIMIT} specifications"),
                    );
                }
                if self.messages.is_halted() { self.store.unknown_env() } else { env }
            }
            SigExpKind::Where { base, tyvars, path, ty } => {
                let env = self.sig_exp(base, building);
                let definition = self.tyfun(tyvars, ty);
                let definition = building.constraints.on(&mut self.store).tyfun(definition);
                self.where_type(env, start, path, definition, building);
                env
            }
        }
    }

    fn spec(&mut self, spec: &ast::Spec, state: &mut Specs, building: &mut Building) {
        let first_new = self.store.types.next_tycon();
        let bindings = match &spec.kind {
            SpecKind::Val(values) => values
                .iter()
                .map(|(name, ty)| (*name, Binding::Value(Value::new(self.scheme(ty), Access::Absent))))
                .collect(),
            SpecKind::Type(descs) => self.type_specs(descs, Equality::Never),
            SpecKind::Eqtype(descs) => self.type_specs(descs, Equality::IfArguments),
            SpecKind::Datatype(datatypes) => self.datatypes(datatypes, Some(&mut building.constraints)),
            SpecKind::Replicate(name, path) => self.replicate(*name, path),
            SpecKind::Exception(binds) => {
                binds.iter().map(|bind| (bind.name, self.exception_spec(bind))).collect()
            }
            SpecKind::Class(binds) => self.class_specs(binds),
            SpecKind::Interface(bind) => self.interface(bind, false),
            SpecKind::Extensible(bind) => vec![(bind.name, self.extensible_spec(bind))],
            SpecKind::Extend { tyvars, function, pats, .. } => {
                let realise = |this: &mut Self, scheme| building.constraints.on(&mut this.store).ty(scheme);
                return state.cases.extend(self.case_specs(tyvars, function, pats, realise));
            }
            SpecKind::Structure(descs) => {
                let bindings: Vec<_> = descs
                    .iter()
                    .map(|(name, exp)| (*name, self.structure_spec(*name, exp, building)))
                    .collect();
                return self.specify(bindings, state);
            }
            SpecKind::Include(exps) => return exps.iter().for_each(|exp| self.include(exp, state, building)),
            SpecKind::Unreadable => return self.lose_track_of_names(),
            SpecKind::SharingTypes(paths) => return self.share_types(paths, state, building),
            SpecKind::SharingStructures(paths) => {
                return self.share_structures(paths, spec.span, state, building);
            }
        };
        building.bound.extend(self.store.types.declared_since(first_new));
        self.specify(bindings, state);
    }

    fn specify(&mut self, bindings: Vec<(Name, Binding)>, state: &mut Specs) {
        for (name, binding) in bindings {
            let namespace = binding.namespace();
            if let Some(first) =
                state.specified.insert((namespace, name.text), name.span).filter(|_| !name.text.is_empty())
            {
                self.duplicate(
                    format!("the {} `{name}` is specified twice", noun(namespace)),
                    name.span,
                    first,
                );
            }
            self.scope.bind(name.text, binding);
        }
    }

    fn type_specs(&mut self, descs: &[ast::TypeDesc], equality: Equality) -> Vec<(Name, Binding)> {
        let bind = |desc: &ast::TypeDesc| {
            let fun = match &desc.definition {
                Some(ty) => self.tyfun(&desc.tyvars, ty),
                None => {
                    let tycon = self.store.types.declare(TyconInfo::new(
                        self.qualified(&desc.name.text),
                        desc.tyvars.len(),
                        equality,
                    ));
                    self.store.types.tyfun_of(tycon)
                }
            };
            let binding = Binding::Type(TypeBinding { fun, kind: TypeKind::Plain });
            // A definition sees those before it (Definition, appendix A).
            self.scope.bind(desc.name.text, binding.clone());
            (desc.name, binding)
        };
        descs.iter().map(bind).collect()
    }

    fn exception_spec(&mut self, bind: &ast::ConBind) -> Binding {
        let access = Access::Exception {
            tag: ExnTag::Builtin(Ustr::default()),
            has_argument: bind.argument.is_some(),
        };
        Binding::Value(Value::new(self.exception_type(bind), access))
    }

    fn structure_spec(&mut self, name: Name, exp: &ast::SigExp, building: &mut Building) -> Binding {
        let inner = self.qualified(&name.text);
        let outer = std::mem::replace(&mut self.modules.path, inner);
        let env = self.sig_exp(exp, building);
        self.modules.path = outer;
        Binding::Structure(env)
    }

    fn include(&mut self, exp: &ast::SigExp, state: &mut Specs, building: &mut Building) {
        let env = self.sig_exp(exp, building);
        let env = self.store.env(env).clone();
        self.specify(
            env.bindings
                .iter()
                .map(|(key, binding)| (Name { text: key.1, span: exp.span }, binding.clone()))
                .collect(),
            state,
        );
        state.cases.extend(env.cases.iter().cloned());
    }
}
