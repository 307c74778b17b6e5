//! Chooses the fragments that a module's check reads.
//!
//! It may read those of all the modules that it refers to, transitively, but most cannot matter. A case that
//! overlaps one of its own, or that one of its classes inherits, is in the module of the function or of a class
//! that it knows. Reading no more keeps a long chain of modules from costing its square.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexSet;

use super::fragment::Fragment;
use crate::symbol::ModuleName;
use crate::typing::declared::Declarations;
use crate::typing::tree::{Dec, TypedModule};

pub type Load<'a> = &'a dyn Fn(ModuleName) -> Option<Arc<Fragment>>;

pub struct Visible {
    fragments: Vec<Arc<Fragment>>,
    /// How many of the first have cases that count. The others only complete the hierarchy.
    with_cases: usize,
}

impl Visible {
    pub fn from(
        module: &TypedModule,
        declared: &Declarations,
        consulted: &BTreeSet<ModuleName>,
        load: Load,
    ) -> Self {
        let extended = module
            .decs
            .iter()
            .filter_map(|dec| if let Dec::Case(case) = dec { Some(case.function.id) } else { None });
        let specified = declared.ascriptions.iter().flat_map(|ascription| {
            let cases = ascription.case_specs.iter().map(|spec| spec.function);
            cases.chain(ascription.function_specs.iter().map(|spec| spec.id))
        });
        let mut names: IndexSet<_> = (extended.chain(specified).map(|function| function.0.module))
            .chain(declared.known_classes.iter().map(|class| class.0.module))
            .chain(consulted.iter().copied())
            .collect();
        // In a fixed order, whichever the module happens to mention first.
        names.sort_unstable();
        let (direct, mut visible) = (names.len(), Self { fragments: Vec::new(), with_cases: 0 });
        for at in 0.. {
            let Some(&name) = names.get_index(at) else { break };
            let Some(fragment) = (name != module.name).then(|| load(name)).flatten() else { continue };
            let classes = fragment.public.classes.iter();
            let supertypes = classes.flat_map(|class| class.parent.iter().chain(&class.interfaces));
            names.extend(supertypes.map(|class| class.0.module));
            if at < direct {
                visible.with_cases += 1;
                let owners = fragment.public.functions.iter().filter_map(|function| function.owner.as_ref());
                names.extend(owners.map(|owner| owner.class.0.module));
                for case in &fragment.public.cases {
                    case.pattern
                        .walk(&mut |node| names.extend(node.head.class().map(|class| class.0.module)));
                }
            }
            visible.fragments.push(fragment);
        }
        visible
    }

    pub fn all(&self) -> impl Iterator<Item = &Fragment> {
        self.fragments.iter().map(|fragment| &**fragment)
    }

    /// Those whose functions and cases count.
    pub fn with_cases(&self) -> impl Iterator<Item = &Fragment> {
        self.all().take(self.with_cases)
    }
}
