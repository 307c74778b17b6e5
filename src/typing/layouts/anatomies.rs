//! Describes the fields of the datatypes that admit equality, so that the optimiser can write their comparisons.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Layouts;
use crate::layout::{Anatomy, ConLayout, Makeup};
use crate::symbol::Symbol;
use crate::typing::tree::{Number, Shape, ShapeId};
use crate::typing::types::{Equality, Family, FamilyInfo, Types};

/// The most parts of one field's type to describe. Types can be exponentially larger than programs.
const MAX_PARTS: usize = 24;

impl Layouts {
    pub fn anatomy(&mut self, types: &mut Types, family: Family) -> Option<Arc<Anatomy>> {
        let (datatype, variants) = match types.family(family) {
            FamilyInfo::Laid(laid) => return laid.anatomy.clone(),
            FamilyInfo::Declared { datatype, variants } => (types.tycon(*datatype), variants.clone()),
        };
        if datatype.equality == Equality::Never || datatype.generic.is_some() {
            return None;
        }
        let params = self.placeholders(datatype.variances.len());
        let mut anatomy = Anatomy { constants: 0, objects: Vec::new() };
        for (constructor, variant) in self.family(types, family).constructors.clone().iter().zip(&*variants) {
            let Some(argument) = variant.argument else {
                anatomy.constants += 1;
                continue;
            };
            let argument = self.shape_with(types, argument, &params);
            let makeup = |shape| self.makeup(shape, &params, &mut { MAX_PARTS });
            anatomy.objects.push(match (&constructor.layout, self.shape(argument)) {
                (ConLayout::Boxed { field, .. }, _) => vec![(*field, makeup(argument))],
                (ConLayout::Flat { fields: reps, .. }, Shape::Record(fields)) => {
                    reps.iter().zip(fields).map(|(&rep, field)| (rep, makeup(field.1))).collect()
                }
                _ => return None,
            });
        }
        (!anatomy.objects.is_empty()).then(|| Arc::new(anatomy))
    }

    /// Those of the datatypes that the module has used, and of its own that these hold.
    pub fn anatomies(&mut self, types: &mut Types) -> BTreeMap<Symbol, Arc<Anatomy>> {
        let (mut all, mut seen) = (BTreeMap::new(), FxHashSet::default());
        while seen.len() < self.families.len() {
            let mut fresh: Vec<Family> =
                self.families.keys().copied().filter(|&it| seen.insert(it)).collect();
            fresh.sort_unstable_by_key(|family| family.0);
            for family in fresh {
                all.extend(self.anatomy(types, family).map(|anatomy| (self.families[&family].id, anatomy)));
            }
        }
        all
    }

    fn makeup(&self, shape: ShapeId, params: &[ShapeId], budget: &mut usize) -> Makeup {
        if let Some(position) = params.iter().position(|&param| param == shape) {
            return Makeup::Parameter(position as u32);
        }
        let Some(left) = budget.checked_sub(1) else { return Makeup::Unknown };
        *budget = left;
        let mut part = |shape| self.makeup(shape, params, budget);
        match self.shape(shape) {
            Shape::Number(Number::Int(bits)) => Makeup::Int(*bits),
            Shape::Number(Number::Word(bits)) => Makeup::Word(*bits),
            Shape::Char => Makeup::Char,
            Shape::Bool => Makeup::Bool,
            Shape::Pointer => Makeup::Word(64),
            Shape::Enumeration => Makeup::Tagged,
            Shape::Record(fields) => match fields.last() {
                None => Makeup::Tagged,
                Some(last) => Makeup::Record {
                    fields: fields.iter().map(|field| part(field.1)).collect(),
                    has_names: last.0 != "2",
                },
            },
            Shape::String => Makeup::String,
            Shape::Ref(_) => Makeup::Ref,
            Shape::Vector(element) => Makeup::Vector(Box::new(part(*element))),
            Shape::Data(name, arguments, _) => {
                Makeup::Data(*name, arguments.iter().copied().map(part).collect())
            }
            _ => Makeup::Unknown,
        }
    }
}
