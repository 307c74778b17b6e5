//! Implementation-side typechecking: the rules that let each module be checked alone and still guarantee that
//! every call finds exactly one most specific case.

mod cases;
mod coverage;
pub mod fragment;
mod gather;
mod hiding;
pub mod messages;
mod stored;
mod view;
mod visible;

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub use self::fragment::{CaseFact, Fragment, FunctionFact};
use self::messages::Reporter;
use self::view::View;
use self::visible::{Load, Visible};
use crate::diagnostic::{Diagnostic, Span};
use crate::pattern::hierarchy::{Hierarchy, World};
use crate::pattern::identity::{CaseId, FunctionId};
use crate::symbol::ModuleName;
use crate::typing::declared::Declarations;
use crate::typing::{matches, tree};

pub struct Checked {
    /// Usable by clients even if there are errors.
    pub fragment: Fragment,
    /// For each case that says `resend`, the case that it runs.
    pub resends: FxHashMap<CaseId, CaseId>,
    /// The classes that the module knows.
    pub hierarchy: Hierarchy,
    /// The errors, and the warnings about matches.
    pub diagnostics: Vec<Diagnostic>,
}

/// Checks a well-typed module. It has read the interfaces of `consulted`, and `load` gives the fragment of any
/// module that it refers to, directly or not.
pub fn check(
    module: &tree::TypedModule,
    declared: &Declarations,
    consulted: &BTreeSet<ModuleName>,
    load: Load,
) -> Checked {
    let visible = &Visible::from(module, declared, consulted, load);
    let view = View::of(declared);
    let mut fragment = gather::declarations(module, declared, &view);
    let known = visible.all().flat_map(|fragment| &fragment.public.classes).chain(&fragment.complete.classes);
    let hierarchy = Hierarchy::new(known.cloned().collect(), World::Open);

    let mut diagnostics = declared.shadowings.iter().map(|shadowing| shadowing.warning.clone()).collect();
    let functions = visible.with_cases().flat_map(|fragment| &fragment.public.functions);
    let functions =
        functions.chain(&fragment.complete.functions).map(|function| (function.id, function)).collect();
    let own = gather::cases(module, &functions, &hierarchy, &mut diagnostics);

    let mut families: IndexMap<_, _, _> = functions
        .into_iter()
        .map(|(id, function)| (id, CaseFamily { function, cases: Vec::new() }))
        .collect();
    let inherited =
        visible.with_cases().flat_map(|fragment| &fragment.public.cases).filter(|case| !case.relaxed);
    for case in inherited.chain(&own.cases) {
        families.entry(case.function).and_modify(|family| family.cases.push(case));
    }
    let mut checker = RuleChecker {
        module,
        declared,
        visible,
        view: &view,
        hierarchy: &hierarchy,
        reporter: Reporter::new(&hierarchy, visible.all().chain([&fragment])),
        families: &families,
        refused: &own.refused,
        diagnostics,
    };
    checker.seals();
    let resends = checker.cases(&own.resends);
    checker.coverage();
    let unlisted = checker.ascriptions();
    let mut diagnostics = checker.diagnostics;
    diagnostics.extend(matches::warnings(module, &hierarchy));
    diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span);

    let public_cases = own.cases.iter().filter(|case| !unlisted.contains(&case.id)).cloned().collect();
    fragment.public = view.public(&fragment.complete, public_cases);
    fragment.complete.cases = own.cases;
    Checked { fragment, resends, hierarchy, diagnostics }
}

/// A function, with cases of it in the order of their modules and then of the source.
pub struct CaseFamily<'a> {
    pub function: &'a FunctionFact,
    pub cases: Vec<&'a CaseFact>,
}

/// Where each case that says `resend` first does so.
type Resends = FxHashMap<CaseId, Span>;

struct RuleChecker<'a> {
    module: &'a tree::TypedModule,
    declared: &'a Declarations,
    visible: &'a Visible,
    view: &'a View,
    hierarchy: &'a Hierarchy,
    reporter: Reporter<'a>,
    /// With the module's own cases, and those of the visible modules that are not relaxed.
    families: &'a IndexMap<FunctionId, CaseFamily<'a>, FxBuildHasher>,
    /// The functions that lost a case to an error, so that any gap in them is no news.
    refused: &'a FxHashSet<FunctionId>,
    diagnostics: Vec<Diagnostic>,
}
