//! Checks that no signature hides a fact that a client's check needs, or claims one that does not hold.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::fragment::CaseFact;
use super::messages::{error, header};
use super::{RuleChecker, gather};
use crate::diagnostic::{Code, Diagnostic};
use crate::pattern::hierarchy::{Class, Seal};
use crate::pattern::identity::{CaseId, ClassId, FunctionId};
use crate::pattern::term::Pattern;
use crate::typing::declared::{Ascription, ClassSpec, DeclaredClass, FunctionSpec};
use crate::typing::matches;

/// Specifications to add to a signature, without repeats.
type Lines = IndexSet<String>;

impl<'a> RuleChecker<'a> {
    /// Checks every ascription, and returns the module's cases that clients do not see.
    pub(super) fn ascriptions(&mut self) -> FxHashSet<CaseId> {
        let mut unlisted = FxHashSet::default();
        if self.declared.ascriptions.is_empty() {
            return unlisted;
        }
        let counted = || self.families.values().flat_map(|family| family.cases.iter().copied());
        let own: FxHashMap<CaseId, &CaseFact> = counted()
            .filter(|case| case.id.0.module == self.module.name)
            .map(|case| (case.id, case))
            .collect();
        let mut existing = FxHashSet::default();
        if self.declared.ascriptions.iter().any(|ascription| !ascription.case_specs.is_empty()) {
            let glue = self
                .visible
                .with_cases()
                .flat_map(|fragment| &fragment.public.cases)
                .filter(|case| case.relaxed);
            existing.extend(counted().chain(glue).map(|case| (case.function, &case.pattern)));
        }
        for (at, ascription) in self.declared.ascriptions.iter().enumerate() {
            let made = self.declared.classes[ascription.classes.clone()].iter();
            let made: FxHashMap<_, _> = made.map(|made| (made.class.id, &made.class)).collect();
            for spec in &ascription.class_specs {
                self.supertypes(ascription, spec);
                self.seal(at, spec, made.get(&spec.id).copied());
            }
            ascription.function_specs.iter().for_each(|spec| self.same_owner(ascription, spec));
            self.hidden_functions(at, ascription);
            let listed = self.listed_cases(ascription, &existing);
            let cases = self.declared.cases[ascription.cases.clone()]
                .iter()
                .filter_map(|case| own.get(&case.id).copied());
            let left_out: Vec<_> =
                cases.filter(|case| !listed.contains(&(case.function, case.pattern.clone()))).collect();
            let fresh: Vec<_> = left_out.into_iter().filter(|case| unlisted.insert(case.id)).collect();
            // Clients are checked as if the signature had been put right.
            for case in self.needed_cases(ascription, fresh) {
                unlisted.remove(&case.id);
            }
        }
        unlisted
    }

    fn declaration(&self, class: ClassId) -> Option<&'a DeclaredClass> {
        self.declared.classes.iter().find(|declared| declared.class.id == class)
    }

    /// Adds the specifications of a hidden class and of its hidden supertypes.
    fn reveal(&self, id: ClassId, lines: &mut Lines) {
        if !self.view.hidden_classes.contains_key(&id) {
            return;
        }
        if let Some(declared) = self.declaration(id)
            && !lines.contains(&declared.specification)
        {
            declared
                .class
                .parent
                .iter()
                .chain(&declared.class.interfaces)
                .for_each(|&above| self.reveal(above, lines));
            lines.insert(declared.specification.clone());
        }
    }

    /// Adds the specification of a case, after those of the hidden classes and fields that it names.
    fn reveal_case(&self, case: &CaseFact, lines: &mut Lines) {
        case.pattern.walk(&mut |node| {
            let Some(class) = node.head.class() else { return };
            self.reveal(class, lines);
            let fields = self.hierarchy.fields(class);
            for &(declarer, label) in node.parts.iter().filter_map(|part| fields.get(part.index as usize)) {
                if self.view.hidden_fields.contains(&(declarer, label)) {
                    lines.extend(self.declaration(declarer).map(|declared| declared.specification.clone()));
                }
            }
        });
        let speller = self.reporter.speller(&self.reporter.origin(case.id.0));
        lines.insert(header(speller, self.families[&case.function].function, &case.pattern));
    }

    fn supertypes(&mut self, ascription: &Ascription, spec: &ClassSpec) {
        let Some(class) = self.hierarchy.get(spec.id) else { return };
        let listed: IndexSet<_> = spec.parent.iter().chain(&spec.interfaces).copied().collect();
        let real: IndexSet<_> = class.parent.iter().chain(&class.interfaces).copied().collect();
        if listed == real {
            return;
        }
        let origin = self.reporter.origin(class.id.0);
        let speller = self.reporter.speller(&origin);
        let names = |classes: &IndexSet<ClassId>| match classes.len() {
            0 => "no supertype".into(),
            _ => classes
                .iter()
                .map(|&class| format!("`{}`", speller.class(class)))
                .collect::<Vec<_>>()
                .join(", "),
        };
        let message =
            format!("the signature must list the supertypes of `{}` exactly", speller.name(class.path));
        let mut error = unsafe_hiding(ascription, message, &format!("lists {}", names(&listed)))
            .also(origin.span, format!("declared with {}", names(&real)));
        let mut lines = Lines::new();
        real.iter().for_each(|&above| self.reveal(above, &mut lines));
        error = match self.declaration(class.id) {
            Some(declared) => {
                lines.insert(declared.specification.clone());
                error.help(paste("specify it like this", &lines))
            }
            None => error.help(format!("list {} in the specification", names(&real))),
        };
        self.diagnostics.push(error);
    }

    /// A signature seals only the classes that its own structure makes, and does not unseal those.
    fn seal(&mut self, at: usize, spec: &ClassSpec, made: Option<&Class>) {
        let ascription = &self.declared.ascriptions[at];
        let Some(class) = self.hierarchy.get(spec.id) else { return };
        let origin = self.reporter.origin(class.id.0);
        let name = self.reporter.speller(&origin).name(class.path);
        if spec.sealed && made.is_none() && class.seal == Seal::Open {
            let message = format!("this signature cannot seal `{name}`, which already exists and is open");
            self.diagnostics.push(
                unsafe_hiding(ascription, message, "other modules may already extend it")
                    .also(origin.span, "declared open")
                    .help("remove `sealed` from the specification, or seal the class where it is declared"),
            );
        }
        if !spec.sealed
            && made.is_some_and(|made| made.seal != Seal::Open || self.view.is_sealed_before(made.id, at))
        {
            let message = format!("the signature hides that `{name}` is sealed");
            self.diagnostics.push(
                unsafe_hiding(ascription, message, "clients would think that they can extend it")
                    .help(format!("begin its specification with `{} ...`", class.keywords())),
            );
        }
    }

    fn same_owner(&mut self, ascription: &Ascription, spec: &FunctionSpec) {
        let Some(function) = self.families.get(&spec.id).map(|family| family.function) else { return };
        let position = function
            .owner
            .as_ref()
            .map(|owner| owner.position.iter().map(|(labels, at)| labels[*at as usize]).collect());
        let is_hidden = |class| {
            self.view.hidden_classes.contains_key(class) && !self.view.hidden_functions.contains_key(&spec.id)
        };
        if spec.owner == position && !function.owner.as_ref().is_some_and(|owner| is_hidden(&owner.class)) {
            return;
        }
        let origin = self.reporter.origin(function.id.0);
        let speller = self.reporter.speller(&origin);
        let message = format!(
            "the signature must give `{}` the owner that it was declared with",
            speller.name(function.path)
        );
        let label = if spec.owner.is_some() {
            "clients would see another owner"
        } else {
            "clients would see no owner"
        };
        let real = match &function.owner {
            Some(owner) => format!("its owner is `{}`", speller.class(owner.class)),
            None => "it has no owner".into(),
        };
        let mut lines = Lines::new();
        function.owner.iter().for_each(|owner| self.reveal(owner.class, &mut lines));
        lines.extend(
            self.declared
                .functions
                .iter()
                .find(|it| it.function.id == spec.id)
                .map(|it| it.specification.clone()),
        );
        let help = if lines.is_empty() {
            "put `#` where the declaration has it".into()
        } else {
            paste("specify it like this", &lines)
        };
        self.diagnostics.push(unsafe_hiding(ascription, message, label).also(origin.span, real).help(help));
    }

    /// Clients cannot add cases to a hidden function, so it must cover their classes already. For a function that
    /// is not internal that has been checked.
    fn hidden_functions(&mut self, at: usize, ascription: &Ascription) {
        for declared in &self.declared.functions[ascription.functions.clone()] {
            let family = &self.families[&declared.function.id];
            let function = family.function;
            if self.view.hidden_functions.get(&function.id) != Some(&at) {
                continue;
            }
            let Some(owner) = function.internal_owner() else { continue };
            let Some(gap) = self.gap_anywhere(family) else { continue };
            let speller = self.reporter.speller(&declared.origin);
            let (name, argument) = (speller.name(function.path), speller.argument(&gap.example));
            let mut lines = Lines::new();
            self.reveal(owner.class, &mut lines);
            let owner_is_hidden = !lines.is_empty();
            lines.insert(declared.specification.clone());
            for case in family
                .cases
                .iter()
                .filter(|case| !self.view.hidden_classes.contains_key(&owner.of(&case.pattern)))
            {
                self.reveal_case(case, &mut lines);
            }
            let message = format!("the signature hides `{name}`, which has no case for {argument}");
            let mut error =
                unsafe_hiding(ascription, message, "clients cannot add cases to a hidden function")
                    .also(declared.origin.span, "the function")
                    .help(format!("add a case: {} = ...", header(speller, function, &gap.general)));
            if !owner_is_hidden {
                error = error.help(paste("or export it, by adding to the signature", &lines));
            }
            error.notes.extend(gap.notes(speller));
            self.diagnostics.push(error);
        }
    }

    /// The cases that the signature lists, each of which must exist.
    fn listed_cases(
        &mut self,
        ascription: &Ascription,
        existing: &FxHashSet<(FunctionId, &Pattern)>,
    ) -> FxHashSet<(FunctionId, Pattern)> {
        let mut listed = FxHashSet::default();
        for spec in &ascription.case_specs {
            match matches::case_pattern(self.module, &spec.pat) {
                Ok(pattern) if existing.contains(&(spec.function, &pattern)) => {
                    _ = listed.insert((spec.function, pattern))
                }
                Ok(pattern) => self.absent_case(ascription, spec.function, &pattern),
                Err(refusal) => self.diagnostics.push(gather::refused(&refusal)),
            }
        }
        listed
    }

    fn absent_case(&mut self, ascription: &Ascription, function: FunctionId, pattern: &Pattern) {
        let Some(family) = self.families.get(&function).filter(|_| !self.refused.contains(&function)) else {
            return;
        };
        let header = header(self.reporter.speller(&ascription.origin), family.function, pattern);
        let message = format!("the structure has no case `{header}`");
        self.diagnostics.push(
            error(Code::SignatureMismatch, &ascription.origin, message, "this signature lists it")
                .help(format!("add the case: {header} = ...")),
        );
    }

    /// Reports and returns those of the cases left out that a client's case could overlap.
    fn needed_cases(&mut self, ascription: &Ascription, mut cases: Vec<&'a CaseFact>) -> Vec<&'a CaseFact> {
        /// The help lists them all; this many are also shown in the source.
        const SHOWN: usize = 5;
        cases.retain(|case| {
            !case.relaxed && !self.view.conceals(self.families[&case.function].function, case)
        });
        let message = match cases[..] {
            [] => return cases,
            [only] => format!(
                "the signature leaves out a case of `{}`",
                self.families[&only.function].function.path
            ),
            _ => format!("the signature leaves out {} cases", cases.len()),
        };
        let mut lines = Lines::new();
        cases.iter().for_each(|case| self.reveal_case(case, &mut lines));
        let error =
            unsafe_hiding(ascription, message, "clients must see each case that theirs could overlap")
                .note("a case may be left out only if its function or its owner is hidden")
                .help(paste("add to the signature", &lines));
        let shown = cases.iter().take(SHOWN).map(|case| self.reporter.origin(case.id.0).span);
        self.diagnostics.push(shown.fold(error, |error, span| error.also(span, "left out")));
        cases
    }
}

fn unsafe_hiding(ascription: &Ascription, message: String, label: &str) -> Diagnostic {
    error(Code::UnsafeHiding, &ascription.origin, message, label)
}

fn paste(lead: &str, lines: &Lines) -> String {
    lines.iter().fold(format!("{lead}:"), |text, line| text + "\n  " + line)
}
