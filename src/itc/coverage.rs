//! The rules that leave no argument without a case.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fragment::{FunctionFact, Owner};
use super::messages::header;
use super::{CaseFamily, RuleChecker};
use crate::diagnostic::{Code, Diagnostic};
use crate::pattern::coverage::{self, Gap};
use crate::pattern::hierarchy::{Class, ClassKind};
use crate::pattern::identity::ClassId;
use crate::pattern::term::Pattern;
use crate::symbol::Symbol;

impl RuleChecker<'_> {
    pub(super) fn coverage(&mut self) {
        let concrete =
            self.declared.classes.iter().filter(|declared| declared.class.kind == ClassKind::Concrete);
        let mut concrete: Vec<u32> = concrete
            .filter_map(|declared| self.hierarchy.numbers(declared.class.id))
            .map(|numbers| numbers.start)
            .collect();
        concrete.sort_unstable();
        for family in self.families.values() {
            let function = family.function;
            match function.internal_owner() {
                Some(owner) => self.cover_classes(family, owner, &concrete),
                None if function.id.0.module == self.module.name => self.cover_all(family),
                None => {}
            }
        }
    }

    fn needs_no_proof(&self, CaseFamily { function, cases }: &CaseFamily) -> bool {
        function.relaxed
            || self.refused.contains(&function.id)
            || cases.iter().any(|case| case.pattern.is_any())
    }

    /// An argument that the function's cases leave out, whatever classes other modules add.
    pub(super) fn gap_anywhere(&mut self, family: &CaseFamily) -> Option<Gap> {
        if self.needs_no_proof(family) {
            return None;
        }
        let patterns: Vec<_> = family.cases.iter().map(|case| &case.pattern).collect();
        let any = family.function.owner.as_ref().map_or(Pattern::Any, |owner| owner.spelt_out(owner.class));
        self.gap(family.function, &any, &patterns, family.function.id.0)
    }

    fn gap(
        &mut self,
        function: &FunctionFact,
        required: &Pattern,
        patterns: &[&Pattern],
        at: Symbol,
    ) -> Option<Gap> {
        coverage::gap(&[required], patterns, self.hierarchy).unwrap_or_else(|_| {
            self.diagnostics.push(self.reporter.too_complex(function, at));
            None
        })
    }

    /// The modules that add classes may never see this function, so it must cope with them all by itself.
    fn cover_all(&mut self, family: &CaseFamily) {
        let Some(gap) = self.gap_anywhere(family) else { return };
        let function = family.function;
        let origin = self.reporter.origin(function.id.0);
        let speller = self.reporter.speller(&origin);
        let label = match &function.owner {
            Some(owner) => {
                format!("must cover every argument, as `{}` is another module's", speller.class(owner.class))
            }
            None => "must cover every argument, as it has no owner".into(),
        };
        let what = if gap.general.is_any() { "a default" } else { "a case" };
        let mut error = (self.reporter.uncovered(Code::MissingDefault, &origin, function, &gap, label))
            .help(format!("add {what}: {} = ...", header(speller, function, &gap.general)));
        let mut names_own_class = false;
        for case in &family.cases {
            case.pattern.walk(&mut |node| {
                names_own_class |= node.head.class().is_some_and(|c| c.0.module == self.module.name)
            });
        }
        if function.owner.is_none() && names_own_class {
            error = error
                .help("or mark a class in its type with `#`, and each subclass will bring its own cases");
        }
        self.diagnostics.push(error);
    }

    /// Each of this module's concrete classes, which are given by number, has cases for every argument in which it
    /// is at the owner position.
    fn cover_classes(&mut self, family: &CaseFamily, owner: &Owner, concrete: &[u32]) {
        let hierarchy = self.hierarchy;
        let from = |number: u32| concrete.partition_point(|&other| other < number);
        let mut inheritors = hierarchy
            .extent(owner.class)
            .flat_map(|range| &concrete[from(range.start)..from(range.end)])
            .peekable();
        if inheritors.peek().is_none() || self.needs_no_proof(family) {
            return;
        }
        let mut by_owner: FxHashMap<ClassId, Vec<&Pattern>> = FxHashMap::default();
        let mut on_interfaces = Vec::new();
        // A class inherits every case that covers its superclass.
        let mut covered = FxHashSet::default();
        for case in &family.cases {
            let class = owner.of(&case.pattern);
            if hierarchy.is_interface(class) {
                on_interfaces.push((class, &case.pattern));
            } else if case.pattern == owner.spelt_out(class) {
                covered.insert(class);
            } else {
                by_owner.entry(class).or_default().push(&case.pattern);
            }
        }
        for class in inheritors.map(|&number| hierarchy.numbered(number)) {
            if !hierarchy.ancestors(class.id).any(|above| covered.contains(&above.id)) {
                let inherited =
                    hierarchy.ancestors(class.id).filter_map(|above| by_owner.get(&above.id)).flatten();
                let implemented =
                    on_interfaces.iter().filter(|(interface, _)| hierarchy.is_below(class.id, *interface));
                let patterns: Vec<_> =
                    inherited.chain(implemented.map(|(_, pattern)| pattern)).copied().collect();
                if let Some(gap) =
                    self.gap(family.function, &owner.spelt_out(class.id), &patterns, class.id.0)
                {
                    self.missing_case(family.function, class, &gap);
                    continue;
                }
            }
            covered.insert(class.id);
        }
    }

    fn missing_case(&mut self, function: &FunctionFact, class: &Class, gap: &Gap) {
        let origin = self.reporter.origin(class.id.0);
        let speller = self.reporter.speller(&origin);
        let label = format!(
            "`{}` is concrete, so it needs a case of each function that it inherits",
            speller.name(class.path)
        );
        let mut error = (self.reporter.uncovered(Code::MissingCase, &origin, function, gap, label))
            .also(self.reporter.origin(function.id.0).span, "the function");
        if let Some(shadowing) = self.declared.shadowings.iter().find(|it| it.function == function.id) {
            let Diagnostic { primary, message, help, .. } = &shadowing.warning;
            error = error.also(primary.span, message);
            error.help.extend_from_slice(help);
            self.diagnostics.retain(|diagnostic| *diagnostic != shadowing.warning);
        }
        self.diagnostics
            .push(error.help(format!("add a case: {} = ...", header(speller, function, &gap.general))));
    }
}
