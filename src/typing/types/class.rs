//! Classes: the order on them, and which field a label means.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use ustr::Ustr;

use super::{Ty, Tycon, TypeHead, Types};
use crate::layout::Rep;
use crate::pattern::identity::ClassId;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ClassInfo {
    pub is_interface: bool,
    pub parent: Option<Tycon>,
    /// The interfaces that it names.
    pub implements: Vec<Tycon>,
    /// The fields that `#label` can select.
    pub fields: Fields,
    /// Whether its superclass was given by a functor's argument, and so may have fields that `fields` lacks.
    pub is_mixin: bool,
    pub storage: Storage,
}

/// The fields that a class itself declares, hidden ones too, in order.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Storage {
    /// Of this module, of a functor or of a signature: their layout is still to be chosen.
    Declared(Arc<[(Ustr, Ty)]>),
    /// A field that no client can name has an empty label.
    Laid(ClassId, Arc<[(Ustr, Rep)]>),
}

impl Default for Storage {
    fn default() -> Self {
        Self::Declared(Arc::default())
    }
}

/// What tells a field from every other, through any signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FieldName {
    /// The class that declares it.
    pub class: Tycon,
    pub label: Ustr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Field {
    pub name: FieldName,
    /// It mentions the class's parameters.
    pub ty: Ty,
}

/// A list of fields. A subclass's list shares its superclass's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Fields(pub Option<u32>);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FieldRun {
    pub own: Arc<[Field]>,
    pub inherited: Fields,
}

impl Types {
    pub fn class(&self, tycon: Tycon) -> Option<&ClassInfo> {
        self.tycon(tycon).class.as_deref()
    }

    /// The class or interface that a type applies.
    pub fn class_of(&self, ty: Ty) -> Option<Tycon> {
        match self.head(ty)? {
            TypeHead::Named(tycon) if self.class(tycon).is_some() => Some(tycon),
            _ => None,
        }
    }

    pub fn is_interface(&self, tycon: Tycon) -> bool {
        self.class(tycon).is_some_and(|class| class.is_interface)
    }

    /// The classes and interfaces that the module has met.
    pub fn classes(&self) -> impl Iterator<Item = (Tycon, &ClassInfo)> {
        (0..).zip(&self.tycons).filter_map(|(at, info)| Some((Tycon(at), info.class.as_deref()?)))
    }

    /// A class, then its superclasses.
    pub fn ancestors(&self, class: Tycon) -> impl Iterator<Item = Tycon> {
        std::iter::successors(Some(class), |&class| self.class(class)?.parent)
    }

    /// Every interface above a class or an interface, nearest first.
    pub fn interfaces_above(&self, class: Tycon) -> IndexSet<Tycon, FxBuildHasher> {
        let named = |tycon| self.class(tycon).into_iter().flat_map(|class| class.implements.iter().copied());
        let mut above: IndexSet<_, _> = self.ancestors(class).flat_map(named).collect();
        let mut at = 0;
        while let Some(&interface) = above.get_index(at) {
            above.extend(named(interface));
            at += 1;
        }
        above
    }

    /// Within a functor's body: every argument will be checked to have `sub` below `sup`, though constraints have
    /// made `sub` a class that does not say so.
    pub fn assume_below(&mut self, sub: Tycon, sup: Tycon) {
        if !self.is_below(sub, sup) {
            self.assumed.push((sub, sup));
        }
    }

    pub fn forget_assumptions(&mut self) {
        self.assumed.clear();
    }

    pub fn is_below(&self, sub: Tycon, sup: Tycon) -> bool {
        if self.is_declared_below(sub, sup) {
            return true;
        }
        let (mut reached, mut unused) = (SmallVec::from_buf([sub]), self.assumed.clone());
        while let Some(class) = reached.pop() {
            for (_, above) in unused.extract_if(.., |&mut (low, _)| self.is_declared_below(class, low)) {
                if self.is_declared_below(above, sup) {
                    return true;
                }
                reached.push(above);
            }
        }
        false
    }

    fn is_declared_below(&self, sub: Tycon, sup: Tycon) -> bool {
        if sub != sup && self.is_interface(sup) {
            return self.interfaces_above(sub).contains(&sup);
        }
        self.ancestors(sub).any(|ancestor| ancestor == sup)
    }

    pub fn add_fields(&mut self, run: FieldRun) -> Fields {
        if run.own.is_empty() {
            return run.inherited;
        }
        self.field_runs.push(run);
        Fields(Some(self.field_runs.len() as u32 - 1))
    }

    pub fn field_run(&self, fields: Fields) -> Option<&FieldRun> {
        fields.0.map(|at| &self.field_runs[at as usize])
    }

    pub fn fields_of(&self, class: Tycon) -> Fields {
        self.class(class).map(|class| class.fields).unwrap_or_default()
    }

    /// Those of a list of a class's fields that it declares itself.
    pub fn own_fields(&self, class: Tycon, fields: Fields) -> &[Field] {
        self.field_run(fields).filter(|run| run.own[0].name.class == class).map_or(&[], |run| &run.own)
    }

    /// The labels in a list, inherited ones first.
    pub fn field_labels(&self, fields: Fields) -> Vec<Ustr> {
        let runs: Vec<_> = self.runs(fields).collect();
        runs.iter().rev().flat_map(|run| run.own.iter().map(|field| field.name.label)).collect()
    }

    /// Every field in a list, the nearest first.
    pub fn listed_fields(&self, fields: Fields) -> impl Iterator<Item = Field> {
        self.runs(fields).flat_map(|run| run.own.iter().copied())
    }

    fn runs(&self, fields: Fields) -> impl Iterator<Item = &FieldRun> {
        std::iter::successors(self.field_run(fields), |run| self.field_run(run.inherited))
    }

    pub fn listed_field(&self, fields: Fields, label: Ustr) -> Option<Field> {
        self.listed_fields(fields).find(|field| field.name.label == label)
    }

    /// The field that a label means in a class that is seen to have `fields`. Patterns and selectors both ask here.
    pub fn field_in(&self, class: Tycon, fields: Fields, label: Ustr) -> Option<Field> {
        let mixins = self.ancestors(class).filter_map(|class| self.class(class)).filter(|it| it.is_mixin);
        let beneath = mixins.filter_map(|mixin| Some(self.fields_of(mixin.parent?)));
        std::iter::once(fields).chain(beneath).find_map(|fields| self.listed_field(fields, label))
    }

    pub fn field(&self, class: Tycon, label: Ustr) -> Option<Field> {
        self.field_in(class, self.fields_of(class), label)
    }

    /// The visible fields of every class that the module has met.
    pub fn all_fields(&self) -> impl Iterator<Item = FieldName> {
        self.classes().flat_map(|(tycon, class)| self.own_fields(tycon, class.fields)).map(|field| field.name)
    }

    /// Notes that a signature shows a field of an existing class at a type that mentions its abstract type `by`.
    pub fn retype(&mut self, by: Tycon, field: Field) {
        if self.tycon(by).retypes.is_empty() {
            self.retypers.push(by);
        }
        self.tycon_mut(by).retypes.push(field);
    }

    pub fn has_retyped_fields(&self) -> bool {
        !self.retypers.is_empty()
    }

    /// The types that signatures have shown a field at, besides its own.
    pub(super) fn other_types(&self, name: FieldName) -> impl Iterator<Item = Ty> {
        let all = self.retypers.iter().flat_map(|&tycon| &self.tycon(tycon).retypes);
        all.filter(move |field| field.name == name).map(|field| field.ty)
    }
}
