//! The rules on where a class or a case may stand and on how cases overlap, and the targets of `resend`.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fragment::{CaseFact, FunctionFact};
use super::messages::{error, header};
use super::{CaseFamily, Resends, RuleChecker};
use crate::diagnostic::{Code, Span};
use crate::pattern::hierarchy::Seal;
use crate::pattern::identity::CaseId;
use crate::pattern::overlap::Overlaps;
use crate::pattern::term::Pattern;
use crate::typing::declared::Origin;

impl RuleChecker<'_> {
    /// No class extends another module's sealed class.
    pub(super) fn seals(&mut self) {
        for declared in &self.declared.classes {
            let Some(parent) = declared.class.parent.and_then(|parent| self.hierarchy.get(parent)) else {
                continue;
            };
            if parent.seal != Seal::Open && parent.id.0.module != self.module.name {
                let speller = self.reporter.speller(&declared.origin);
                let (name, sealed) = (speller.name(declared.class.path), speller.name(parent.path));
                let message = format!("`{name}` cannot extend `{sealed}`, which is sealed");
                self.diagnostics.push(
                    error(Code::SealedClass, &declared.origin, message, "declared outside its module")
                        .also(self.reporter.origin(parent.id.0).span, "the sealed class")
                        .help(format!(
                            "declare `{name}` in `{}`, or extend a class that is not sealed",
                            parent.id.0.module
                        )),
                );
            }
        }
    }

    /// Checks the module's own cases against all that it sees, and returns the targets of their `resend`s.
    pub(super) fn cases(&mut self, resends: &Resends) -> FxHashMap<CaseId, CaseId> {
        let mut targets = FxHashMap::default();
        for CaseFamily { function, cases } in self.families.values() {
            let first_own = cases.partition_point(|case| case.id.0.module != self.module.name);
            if first_own == cases.len() {
                continue;
            }
            let mut by_pattern: FxHashMap<&Pattern, &CaseFact> = FxHashMap::default();
            let mut distinct = Vec::with_capacity(cases.len());
            let mut unchecked = FxHashSet::default();
            for (at, &case) in cases.iter().enumerate() {
                // The link step proves what a relaxed case leaves open, since another module may settle it.
                if at >= first_own && (case.relaxed || !self.is_at_home(function, case)) {
                    unchecked.insert(case.id);
                }
                match by_pattern.entry(&case.pattern) {
                    Entry::Vacant(entry) => distinct.push(*entry.insert(case)),
                    Entry::Occupied(entry) if at >= first_own => self.duplicate(function, entry.get(), case),
                    Entry::Occupied(_) => {}
                }
            }
            let overlaps = Overlaps::new(distinct.iter().map(|case| &case.pattern).collect(), self.hierarchy);
            let are_nested = overlaps.are_nested();
            for (at, &case) in
                distinct.iter().enumerate().filter(|(_, case)| case.id.0.module == self.module.name)
            {
                if !are_nested && !unchecked.contains(&case.id) {
                    let earlier = overlaps
                        .of(at)
                        .into_iter()
                        .take_while(|&other| other < at)
                        .map(|other| distinct[other]);
                    self.intersections(function, case, earlier.filter(|other| !other.relaxed), &by_pattern);
                }
                if let Some(&span) = resends.get(&case.id) {
                    let nearest: Vec<_> =
                        overlaps.nearest_above(at).into_iter().map(|other| distinct[other]).collect();
                    targets.extend(
                        self.resend_target(function, case, &nearest, span).map(|target| (case.id, target)),
                    );
                }
            }
        }
        targets
    }

    fn duplicate(&mut self, function: &FunctionFact, earlier: &CaseFact, later: &CaseFact) {
        let origin = self.reporter.origin(later.id.0);
        let speller = self.reporter.speller(&origin);
        let (name, argument) = (speller.name(function.path), speller.argument(&later.pattern));
        let message = format!("`{name}` already has a case for {argument}");
        self.diagnostics.push(
            error(Code::DuplicateCase, &origin, message, "matches exactly the same arguments")
                .also(self.reporter.origin(earlier.id.0).span, "the earlier case")
                .note("variables, wildcards, annotations and the declared class itself all match anything")
                .help(
                    "remove one of the two, or narrow one with a class pattern such as `(x as Subclass _)`",
                ),
        );
    }

    /// A case is in the module of its function or of its owner, so any two that overlap are seen together.
    fn is_at_home(&mut self, function: &FunctionFact, case: &CaseFact) -> bool {
        let owner = function.owner.as_ref().map(|owner| owner.of(&case.pattern));
        if function.id.0.module == self.module.name
            || owner.is_some_and(|owner| owner.0.module == self.module.name)
        {
            return true;
        }
        let origin = self.reporter.origin(case.id.0);
        let speller = self.reporter.speller(&origin);
        let (name, argument) = (speller.name(function.path), speller.argument(&case.pattern));
        let (label, why) = match owner {
            Some(owner) => (
                format!("its owner is `{}`, which is declared in `{}`", speller.class(owner), owner.0.module),
                "a case must be in the module of its function, or of the class that it names at the position marked `#`",
            ),
            None => (
                format!("`{name}` has no owner"),
                "unless a class in its type is marked `#`, all cases of a function must be in the function's module",
            ),
        };
        let message = format!("this module cannot add the case of `{name}` for {argument}");
        let (home, header) = (function.id.0.module, header(speller, function, &case.pattern));
        self.diagnostics.push(
            error(Code::ForeignCase, &origin, message, label)
                .also(self.reporter.origin(function.id.0).span, "the function")
                .note(why)
                .help(format!(
                    "move it to `{home}`, or have it checked at link time: relaxed {header} = ..."
                )),
        );
        false
    }

    /// Some case's pattern is exactly the intersection of `case` with each of these. Reports the first that is not.
    fn intersections<'c>(
        &mut self,
        function: &FunctionFact,
        case: &CaseFact,
        overlapping: impl Iterator<Item = &'c CaseFact>,
        by_pattern: &FxHashMap<&Pattern, &CaseFact>,
    ) {
        for other in overlapping {
            if case.pattern.is_at_least_as_specific(&other.pattern, self.hierarchy) {
                continue;
            }
            let both = case.pattern.intersection(&other.pattern, self.hierarchy);
            if let Some(both) = both.filter(|both| !by_pattern.contains_key(both)) {
                let header = header(self.reporter.speller(&self.reporter.origin(case.id.0)), function, &both);
                let error = self.reporter.ambiguous(function, other, case, &both);
                return self
                    .diagnostics
                    .push(error.help(format!("add a case for the overlap: {header} = ...")));
            }
        }
    }

    /// `nearest` are the most specific of the cases that `case` overrides. There must be just one.
    fn resend_target(
        &mut self,
        function: &FunctionFact,
        case: &CaseFact,
        nearest: &[&CaseFact],
        span: Span,
    ) -> Option<CaseId> {
        if let [target] = nearest {
            return Some(target.id);
        }
        if self.refused.contains(&function.id) {
            return None;
        }
        let origin = Origin { span, ..self.reporter.origin(case.id.0) };
        let speller = self.reporter.speller(&origin);
        let (name, argument) = (speller.name(function.path), speller.argument(&case.pattern));
        self.diagnostics.push(if nearest.is_empty() {
            let message =
                format!("the case of `{name}` for {argument} overrides no case, so `resend` has none to run");
            let help = match case.pattern {
                Pattern::Any => "this is the default case: remove the `resend`".into(),
                _ => format!("add a more general case: {} = ...", header(speller, function, &Pattern::Any)),
            };
            error(Code::NoResendTarget, &origin, message, "nothing to run").help(help)
        } else {
            let message = format!(
                "the case of `{name}` for {argument} overrides several, and none is the most specific"
            );
            let error = error(Code::NoResendTarget, &origin, message, "could run any of them").help(
                "move the body of the case that you mean into an ordinary function, and call that from both",
            );
            nearest
                .iter()
                .fold(error, |error, other| error.also(self.reporter.origin(other.id.0).span, "overridden"))
        });
        None
    }
}
