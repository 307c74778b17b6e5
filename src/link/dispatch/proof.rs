//! The whole-program proof that each argument has one most specific case, where `relaxed` waived the modular one.

use rustc_hash::FxHashSet;

use crate::diagnostic::{Code, Diagnostic};
use crate::itc::CaseFamily;
use crate::itc::fragment::{CaseFact, FunctionFact};
use crate::itc::messages::{Reporter, header};
use crate::pattern::TooComplex;
use crate::pattern::coverage::{self, Gap};
use crate::pattern::hierarchy::Hierarchy;
use crate::pattern::overlap::Overlaps;
use crate::pattern::term::Pattern;

/// The most missing cases that are reported for one function.
const MISSING_LIMIT: usize = 10;

pub fn prove(family: &CaseFamily, hierarchy: &Hierarchy, reporter: &Reporter) -> Vec<Diagnostic> {
    let mut proof =
        Proof { function: family.function, cases: &family.cases, hierarchy, reporter, errors: Vec::new() };
    if proof.coverage().and_then(|()| proof.unambiguity()).is_err() {
        proof.errors.push(reporter.too_complex(family.function, family.function.id.0));
    }
    proof.errors
}

struct Proof<'a> {
    function: &'a FunctionFact,
    cases: &'a [&'a CaseFact],
    hierarchy: &'a Hierarchy,
    reporter: &'a Reporter<'a>,
    errors: Vec<Diagnostic>,
}

impl Proof<'_> {
    fn coverage(&mut self) -> Result<(), TooComplex> {
        let mut suggested: Vec<Pattern> = Vec::new();
        while self.function.relaxed && suggested.len() < MISSING_LIMIT {
            let patterns: Vec<_> = self.cases.iter().map(|case| &case.pattern).chain(&suggested).collect();
            let Some(gap) = coverage::gap(&[&self.function.argument], &patterns, self.hierarchy)? else {
                break;
            };
            self.errors.push(self.missing(&gap));
            suggested.push(gap.general);
        }
        Ok(())
    }

    fn missing(&self, gap: &Gap) -> Diagnostic {
        const RELAXED: &str = "relaxed, so its cases are checked when the program is linked";
        let (function, reporter) = (self.function, self.reporter);
        let declaration = reporter.origin(function.id.0);
        let error = match function.owner.as_ref().map(|owner| owner.of(&gap.example)) {
            Some(class) => {
                let label = "this class is part of the program".into();
                let error =
                    reporter.uncovered(Code::MissingCase, &reporter.origin(class.0), function, gap, label);
                error.also(declaration.span, RELAXED)
            }
            None => reporter.uncovered(Code::MissingCase, &declaration, function, gap, RELAXED.into()),
        };
        error.help(format!("add a case, in any module: {}", self.glue(&gap.general)))
    }

    fn glue(&self, pattern: &Pattern) -> String {
        format!(
            "relaxed {} = ...",
            header(self.reporter.speller(&Default::default()), self.function, pattern)
        )
    }

    /// The cases that match an argument have a most specific one if, for any two, one that is at least as
    /// specific as both matches too. For two that are not relaxed, the modular rules have shown that.
    fn unambiguity(&mut self) -> Result<(), TooComplex> {
        let (cases, hierarchy) = (self.cases, self.hierarchy);
        if !cases.iter().any(|case| case.relaxed) {
            return Ok(());
        }
        let overlaps = Overlaps::new(cases.iter().map(|case| &case.pattern).collect(), hierarchy);
        let patterns: FxHashSet<_> = cases.iter().map(|case| &case.pattern).collect();
        let overrides = |a: &Pattern, b: &Pattern| a.is_at_least_as_specific(b, hierarchy) && a != b;
        let mut reported = FxHashSet::default();
        for (at, glue) in cases.iter().enumerate().filter(|(_, case)| case.relaxed) {
            let (ours, overlapping) = (&glue.pattern, overlaps.of(at));
            let mut narrower: Vec<_> = overlapping.iter().map(|&other| &cases[other].pattern).collect();
            narrower.retain(|pattern| overrides(pattern, ours));
            for &other in overlapping.iter().filter(|&&other| other < at || !cases[other].relaxed) {
                let (theirs, later) = (&cases[other].pattern, at.max(other));
                let both = ours.intersection(theirs, hierarchy);
                if reported.contains(&later)
                    || ours != theirs && both.as_ref().is_some_and(|both| patterns.contains(both))
                {
                    continue;
                }
                let settling: Vec<_> =
                    narrower.iter().copied().filter(|pattern| overrides(pattern, theirs)).collect();
                let Some(gap) =
                    coverage::gap(&[ours, theirs, &self.function.argument], &settling, hierarchy)?
                else {
                    continue;
                };
                let help = match both {
                    _ if ours == theirs => "their patterns are the same: remove one of the two".into(),
                    both => {
                        format!("add a case for the overlap: {}", self.glue(&both.unwrap_or(gap.general)))
                    }
                };
                let error =
                    self.reporter.ambiguous(self.function, cases[at.min(other)], cases[later], &gap.example);
                self.errors.push(error.help(help));
                reported.insert(later);
            }
        }
        Ok(())
    }
}
