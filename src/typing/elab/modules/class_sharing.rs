//! What `where type` and `sharing` need of classes. What depends on a type that is still open waits for matching.

use rustc_hash::FxHashSet;

use super::signature::Building;
use crate::diagnostic::{Code, Span};
use crate::typing::elab::Elaborator;
use crate::typing::rename::Rename;
use crate::typing::types::{FieldName, FieldRun, Tycon};

/// A specified class that `where type` has defined.
pub struct DefinedClass {
    pub specified: Tycon,
    pub name: String,
    pub span: Span,
}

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

    /// Refuses the definitions of classes that no structure could satisfy. Later constraints may have decided that.
    pub fn check_defined_classes(&mut self, building: &mut Building) {
        for DefinedClass { specified, name, span } in std::mem::take(&mut building.classes) {
            let definition = building.constraints.on(&mut self.store).tycon(specified);
            if let Some(fault) = self.class_fault(specified, definition, building) {
                let message = format!(
                    "`{name}` {fault}, so it cannot be defined as `{}`",
                    self.printer().name(definition)
                );
                self.error(Code::InvalidSignature, span, message);
            }
        }
    }

    fn class_fault(
        &mut self,
        specified: Tycon,
        definition: Tycon,
        building: &mut Building,
    ) -> Option<String> {
        let is_decided = !building.is_open(definition);
        for above in self.constrained_supertypes(specified, building) {
            let is_absent = || !building.is_open(above) && !self.store.types.is_below(definition, above);
            if above == definition || (is_decided && is_absent()) {
                return Some(format!("is below `{}`", self.printer().name(above)));
            }
        }
        let types = &self.store.types;
        let declares = |label| {
            let name = FieldName { class: definition, label };
            types.listed_fields(types.fields_of(definition)).any(|field| field.name == name)
        };
        let mut labels =
            types.own_fields(specified, types.fields_of(specified)).iter().map(|it| it.name.label);
        labels
            .find(|&label| is_decided && !declares(label))
            .map(|label| format!("declares a field `{label}`"))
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
