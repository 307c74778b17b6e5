//! What a module's signatures make of its declarations: what they hide, seal and present as abstract.

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::fragment::{CaseFact, Facts, FunctionFact};
use crate::pattern::hierarchy::{Class, ClassKind, Seal};
use crate::pattern::identity::{ClassId, FunctionId};
use crate::pattern::term::Pattern;
use crate::typing::declared::Declarations;

/// An ascription is named by its position among the module's. Inner ones come first.
#[derive(Default)]
pub struct View {
    /// The first ascription that hides each.
    pub hidden_classes: FxHashMap<ClassId, usize>,
    pub hidden_functions: FxHashMap<FunctionId, usize>,
    /// The first ascription that seals each.
    sealed: FxHashMap<ClassId, usize>,
    presented_as_abstract: FxHashSet<ClassId>,
    pub hidden_fields: FxHashSet<(ClassId, Ustr)>,
}

impl View {
    /// Takes the signatures at their word. Whether they are safe is checked later, with the seals that they add.
    pub fn of(declared: &Declarations) -> Self {
        let mut view = Self::default();
        for (at, ascription) in declared.ascriptions.iter().enumerate() {
            let mut specs: FxHashMap<_, Vec<_>> = FxHashMap::default();
            ascription.class_specs.iter().for_each(|spec| specs.entry(spec.id).or_default().push(spec));
            for class in declared.classes[ascription.classes.clone()].iter().map(|declared| &declared.class) {
                let Some(specs) = specs.get(&class.id) else {
                    view.hidden_classes.entry(class.id).or_insert(at);
                    continue;
                };
                // A class may be exported under several names, and a client gets the most that any allows.
                if specs.iter().all(|spec| spec.sealed) {
                    view.sealed.entry(class.id).or_insert(at);
                }
                if class.kind == ClassKind::Concrete
                    && specs.iter().all(|spec| spec.kind == ClassKind::Abstract)
                {
                    view.presented_as_abstract.insert(class.id);
                }
                let shown: FxHashSet<_> = specs.iter().flat_map(|spec| &spec.fields).collect();
                let hidden = class.fields.iter().filter(|label| !shown.contains(label));
                view.hidden_fields.extend(hidden.map(|&label| (class.id, label)));
            }
            let listed: FxHashSet<_> = ascription.function_specs.iter().map(|spec| spec.id).collect();
            for id in
                declared.functions[ascription.functions.clone()].iter().map(|declared| declared.function.id)
            {
                if !listed.contains(&id) {
                    view.hidden_functions.entry(id).or_insert(at);
                }
            }
        }
        view
    }

    /// The class as its own module's check sees it.
    pub fn inside(&self, class: &Class) -> Class {
        let sealed = self.sealed.contains_key(&class.id) || self.hidden_classes.contains_key(&class.id);
        Class { seal: if sealed { Seal::Sealed } else { class.seal }, ..class.clone() }
    }

    pub fn is_sealed_before(&self, class: ClassId, ascription: usize) -> bool {
        self.sealed.get(&class).is_some_and(|&by| by < ascription)
    }

    /// Whether a signature hides the case's function or its owner. No client's case can overlap it then.
    pub fn conceals(&self, function: &FunctionFact, case: &CaseFact) -> bool {
        self.hidden_functions.contains_key(&function.id)
            || function
                .owner
                .as_ref()
                .is_some_and(|owner| self.hidden_classes.contains_key(&owner.of(&case.pattern)))
    }

    /// What clients see of the module's classes and functions, with the cases that it exports.
    pub fn public(&self, complete: &Facts, mut cases: Vec<CaseFact>) -> Facts {
        let (hidden, shown): (Vec<_>, Vec<_>) =
            complete.classes.iter().partition(|class| self.hidden_classes.contains_key(&class.id));
        let has_hidden_child: FxHashSet<_> = hidden.iter().filter_map(|class| class.parent).collect();
        let mut classes: Vec<_> = shown.into_iter().cloned().collect();
        for class in &mut classes {
            let has_hidden_instances = self.presented_as_abstract.contains(&class.id);
            if has_hidden_instances {
                class.kind = ClassKind::Abstract;
            }
            if class.seal == Seal::Sealed && (has_hidden_instances || has_hidden_child.contains(&class.id)) {
                class.seal = Seal::Incomplete;
            }
            for label in
                class.fields.iter_mut().filter(|label| self.hidden_fields.contains(&(class.id, **label)))
            {
                *label = Ustr::default();
            }
            class.interfaces.sort_unstable();
        }
        let mut functions = complete.functions.clone();
        functions.retain(|function| !self.hidden_functions.contains_key(&function.id));
        functions.iter_mut().for_each(|function| function.argument = Pattern::Any);
        classes.sort_unstable_by_key(|class| class.id);
        functions.sort_unstable_by_key(|function| function.id);
        cases.sort_unstable_by_key(|case| case.id);
        Facts { classes, functions, cases }
    }
}
