//! What `where type` and `sharing` need of classes. What depends on a type that is still open waits for matching.

use rustc_hash::FxHashSet;

use super::signature::Building;
use crate::typing::elab::Elaborator;
use crate::typing::rename::Rename;
use crate::typing::types::{FieldRun, Tycon};

impl Elaborator<'_> {
    /// A class's direct supertypes, under the constraints so far.
    fn constrained_supertypes(&mut self, class: Tycon, building: &mut Building) -> Vec<Tycon> {
        let info = self.store.types.class(class);
        let named: Vec<_> =
            info.iter().flat_map(|info| info.parent.iter().chain(&info.implements)).copied().collect();
        building.constraints.on(&mut self.store).tycons(&named)
    }

    pub fn is_specified_below(&mut self, sub: Tycon, sup: Tycon, building: &mut Building) -> bool {
        let (mut pending, mut seen) = (vec![sub], FxHashSet::default());
        while let Some(class) = pending.pop() {
            if class == sup {
                return true;
            }
            pending.extend(
                self.constrained_supertypes(class, building).into_iter().filter(|&it| seen.insert(it)),
            );
        }
        false
    }

    /// Why no structure could have `definition` for the class that `specified` is, if that is already plain.
    pub fn class_fault(
        &mut self,
        specified: Tycon,
        definition: Tycon,
        building: &mut Building,
    ) -> Option<String> {
        let types = &self.store.types;
        let is_interface = types.class(specified)?.is_interface;
        if is_interface != types.is_interface(definition) {
            return Some(if is_interface { "is an interface" } else { "is a class" }.into());
        }
        for above in self.constrained_supertypes(specified, building) {
            let is_open = |class| building.is_open(class);
            let is_decided = above == definition || !(is_open(above) || is_open(definition));
            if is_decided && (above == definition || !self.store.types.is_below(definition, above)) {
                return Some(format!("is below `{}`", self.printer().name(above)));
            }
        }
        None
    }

    /// Two specified classes have become one, which has the supertypes and the fields of both.
    pub fn merge_classes(&mut self, kept: Tycon, dropped: Tycon) {
        let types = &mut self.store.types;
        let Some(other) = types.class(dropped).cloned() else { return };
        let inherited = types.fields_of(kept);
        let own = types
            .listed_fields(other.fields)
            .filter(|it| types.listed_field(inherited, it.name.label).is_none());
        let fields = types.add_fields(FieldRun { own: own.collect(), inherited });
        if let Some(info) = &mut types.tycon_mut(kept).class {
            (info.parent, info.fields) = (info.parent.or(other.parent), fields);
            info.implements.extend(other.implements);
        }
    }
}
