//! A functor's parameter as its body sees it: a structure with types and datatypes of its own.

use std::mem;
use std::ops::Range;

use rustc_hash::FxHashMap;
use ustr::Ustr;

use crate::typing::elab::Elaborator;
use crate::typing::env::{Access, Binding, Env, EnvId, Signature, TypeKind, Value};
use crate::typing::store::Projection;
use crate::typing::types::{Family, Tycon, TypeHead, Variant};

struct Instantiation {
    /// The parameter's own type constructors.
    bound: Range<Tycon>,
    done: FxHashMap<EnvId, EnvId>,
    /// The constructors that each of them has been given.
    families: FxHashMap<Tycon, Family>,
}

impl Elaborator<'_> {
    pub fn parameter(&mut self, signature: &Signature, name: Ustr) -> EnvId {
        let (first, outer) = (self.store.types.next_tycon(), mem::replace(&mut self.modules.path, name));
        let instance = self.copy_signature(signature);
        self.modules.path = outer;
        let bound = first..self.store.types.next_tycon();
        let (done, families) = Default::default();
        let content = self.instantiate(instance.env, &mut Instantiation { bound, done, families });
        self.store.project(Projection { content, path: Ustr::default() })
    }

    fn instantiate(&mut self, spec: EnvId, state: &mut Instantiation) -> EnvId {
        if let Some(&done) = state.done.get(&spec) {
            return done;
        }
        let mut bindings = self.store.env(spec).bindings.clone();
        for binding in bindings.values_mut() {
            match binding {
                Binding::Value(value) => self.move_constructor(value, state),
                Binding::Structure(inner) => *inner = self.instantiate(*inner, state),
                Binding::Type(binding) => match (&mut binding.kind, self.store.types.tycon_of(binding.fun)) {
                    (TypeKind::Datatype(constructors), Some(tycon)) => {
                        if state.bound.contains(&tycon) {
                            state
                                .families
                                .entry(tycon)
                                .or_insert_with(|| self.specify_family(tycon, constructors));
                        }
                        let mut moved = constructors.to_vec();
                        moved.iter_mut().for_each(|(_, value)| self.move_constructor(value, state));
                        *constructors = moved.into();
                    }
                    (TypeKind::Class(view), Some(tycon)) => {
                        view.supertypes.iter().for_each(|&above| self.store.types.assume_below(tycon, above));
                        if !state.bound.contains(&tycon) {
                            self.note_other_types(view, &state.bound);
                        }
                    }
                    _ => {}
                },
                Binding::Signature(_) | Binding::Functor(_) => {}
            }
        }
        let env = self.store.add_env(Env { bindings, cases: Vec::new() });
        state.done.insert(spec, env);
        env
    }

    fn specify_family(&mut self, datatype: Tycon, constructors: &[(Ustr, Value)]) -> Family {
        let types = &mut self.store.types;
        let variant = |(name, value): &(Ustr, Value)| {
            let argument = types.as_arrow(value.scheme).map(|(argument, _)| argument);
            Variant { name: *name, argument, is_written_out: false }
        };
        let variants = constructors.iter().map(variant).collect();
        types.give_constructors(datatype, variants)
    }

    /// A specified constructor becomes that of the datatype which constraints have made of its type.
    fn move_constructor(&mut self, value: &mut Value, state: &Instantiation) {
        let (Access::Constructor(member), types) = (&mut value.access, &mut self.store.types) else { return };
        let result = types.as_arrow(value.scheme).map_or(value.scheme, |(_, result)| result);
        let family = match types.head(result) {
            Some(TypeHead::Named(tycon)) if state.bound.contains(&tycon) => {
                state.families.get(&tycon).copied()
            }
            _ => types.family_of(result),
        };
        // No structure matches a signature whose datatypes disagree.
        *member = family.and_then(|family| types.namesake(*member, family)).unwrap_or(*member);
    }
}
