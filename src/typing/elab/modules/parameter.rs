//! A functor's parameter as its body sees it: a structure with types of its own, whose values and substructures are
//! numbered so that an argument's can take their places.

use std::mem;
use std::ops::Range;

use rustc_hash::FxHashMap;
use ustr::Ustr;

use crate::typing::draft::Home;
use crate::typing::elab::Elaborator;
use crate::typing::env::{Access, Binding, Env, EnvId, Signature, Store, TypeKind, Value};
use crate::typing::tree::ExnTag;
use crate::typing::types::{Family, Head, Tycon, Variant};

/// The components of an argument that has been cut down to the parameter's signature, numbered as the parameter's.
#[derive(Default)]
pub struct Components {
    pub values: Vec<(u32, Access)>,
    pub structures: Vec<EnvId>,
}

impl Components {
    pub fn of(store: &Store, env: EnvId) -> Self {
        let mut components = Self::default();
        components.add(store, env);
        components
    }

    fn add(&mut self, store: &Store, env: EnvId) {
        self.structures.push(env);
        for binding in store.env(env).bindings.values() {
            match binding {
                Binding::Value(value) => self.values.push((self.values.len() as u32, value.access.clone())),
                Binding::Structure(inner) => self.add(store, *inner),
                _ => {}
            }
        }
    }
}

struct Numbering {
    /// The parameter's own type constructors.
    bound: Range<Tycon>,
    values: u32,
    structures: u32,
    /// The constructors that each of them has been given.
    families: FxHashMap<Tycon, Family>,
}

impl Elaborator<'_> {
    pub fn parameter(&mut self, signature: &Signature, name: Ustr) -> EnvId {
        let (first, outer) = (self.store.types.next_tycon(), mem::replace(&mut self.modules.path, name));
        let instance = self.copy_signature(signature);
        self.modules.path = outer;
        let bound = first..self.store.types.next_tycon();
        self.number(
            instance.env,
            &mut Numbering { bound, values: 0, structures: 0, families: FxHashMap::default() },
        )
    }

    fn number(&mut self, spec: EnvId, numbering: &mut Numbering) -> EnvId {
        let (mut bindings, parameter) = (self.store.env(spec).bindings.clone(), Some(numbering.structures));
        numbering.structures += 1;
        for binding in bindings.values_mut() {
            match binding {
                Binding::Value(value) => {
                    let home = Home::Parameter(numbering.values);
                    numbering.values += 1;
                    match &mut value.access {
                        Access::Absent => value.access = Access::Place(home),
                        Access::Exception { tag, .. } => *tag = ExnTag::At(home),
                        _ => self.move_constructor(value, numbering),
                    }
                }
                Binding::Structure(inner) => *inner = self.number(*inner, numbering),
                Binding::Type(binding) => match (&mut binding.kind, self.store.types.tycon_of(binding.fun)) {
                    (TypeKind::Datatype(constructors), Some(tycon)) => {
                        if numbering.bound.contains(&tycon) {
                            numbering
                                .families
                                .entry(tycon)
                                .or_insert_with(|| self.specify_family(tycon, constructors));
                        }
                        let mut moved = constructors.to_vec();
                        moved.iter_mut().for_each(|(_, value)| self.move_constructor(value, numbering));
                        *constructors = moved.into();
                    }
                    (TypeKind::Class(view), Some(tycon)) if !numbering.bound.contains(&tycon) => {
                        self.note_other_types(view, &numbering.bound);
                    }
                    _ => {}
                },
                Binding::Signature(_) | Binding::Functor(_) => {}
            }
        }
        self.store.add_env(Env { bindings, cases: Vec::new(), parameter })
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
    fn move_constructor(&mut self, value: &mut Value, numbering: &Numbering) {
        let (Access::Constructor(member), types) = (&mut value.access, &mut self.store.types) else { return };
        let result = types.as_arrow(value.scheme).map_or(value.scheme, |(_, result)| result);
        let family = match types.head(result) {
            Some(Head::Named(tycon)) if numbering.bound.contains(&tycon) => {
                numbering.families.get(&tycon).copied()
            }
            _ => types.family_of(result),
        };
        // No structure matches a signature whose datatypes disagree.
        *member = family.and_then(|family| types.namesake(*member, family)).unwrap_or(*member);
    }
}
