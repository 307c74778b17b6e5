//! Chooses how the values of each pool are held, where nothing outside can tell.
//!
//! A small record is *unboxed*: parameters, results, fields and array elements hold its parts instead. Where only one
//! word will do, such as a slot or the argument of a closure, it is still an object. A boxed number is held raw likewise.
//!
//! The code that this writes builds a value wherever one arrives and takes it apart wherever one leaves. Optimising it
//! again cancels the two.

mod arrays;
mod plan;
mod profit;
mod rewrite;

use rustc_hash::FxHashMap;

use self::plan::{Holding, LayoutPlan};
use super::{Program, ValueFlow};
use crate::ir::{Atom, Atoms, Contents, Layout, Symbol};

/// Says which definitions it has changed.
pub fn run(program: &mut Program, flow: &ValueFlow) -> Vec<bool> {
    let plan = LayoutPlan::new(program, flow);
    let old: FxHashMap<Symbol, &Contents> =
        program.module.data.iter().map(|it| (it.symbol, &it.contents)).collect();
    let statics = StaticLayout { flow, plan: &plan, old };
    let new: Vec<_> = program.module.data.iter().map(|data| statics.fields(data.symbol)).collect();
    for (data, new) in program.module.data.iter_mut().zip(new) {
        if let (Contents::Record(_, fields), Some(new)) = (&mut data.contents, new) {
            *fields = new.into_vec();
        }
    }
    let (types, definitions) = (&program.module.types, program.definitions.iter_mut().enumerate());
    definitions
        .map(|(position, it)| rewrite::function(&mut it.function, position, flow, &plan, types))
        .collect()
}

struct StaticLayout<'a> {
    flow: &'a ValueFlow,
    plan: &'a LayoutPlan,
    old: FxHashMap<Symbol, &'a Contents>,
}

impl StaticLayout<'_> {
    /// The fields that a static record is to have.
    fn fields(&self, symbol: Symbol) -> Option<Atoms> {
        let &Contents::Record(Layout::Tag(tag), ref fields) = self.old[&symbol] else { return None };
        let object = self.plan.object(self.flow.pools.find(self.flow.statics[&symbol]), tag)?;
        Some(object.arrange(fields, |field, holding| match (holding, field) {
            (Holding::Raw(_), Atom::Static(boxed)) if let Contents::Boxed(number) = self.old[&boxed] => {
                Atoms::from_slice(&[*number])
            }
            (Holding::Parts(_), Atom::Static(inner)) => self.fields(inner).expect("its pool is unboxed"),
            _ => Atoms::from_slice(&[field]),
        }))
    }
}
