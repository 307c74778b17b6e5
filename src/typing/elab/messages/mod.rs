//! Wording errors and warnings, and keeping them.

mod advice;
pub mod locate;
pub mod mismatch;
pub mod report;
mod unbound;

use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, Span};
use crate::typing::env::EnvKey;

#[derive(Default)]
pub struct Messages {
    diagnostics: Vec<Diagnostic>,
    errors: usize,
    reported_unbound: FxHashSet<String>,
    /// The unqualified names that were not bound, each with the position of its error among `diagnostics`.
    unbound: Vec<(EnvKey, usize)>,
    /// Whether the innermost call has refused a part of its argument. One message covers all the parts.
    call_refused: bool,
    /// A word that shows its line to be in another language's syntax, which explains any other error there.
    misread_line: Option<Span>,
    halted: bool,
}

impl Messages {
    /// How many errors there have been, repeats that were not reported among them.
    pub fn errors(&self) -> usize {
        self.errors
    }

    /// Counts an error that follows from one which has been reported.
    pub fn fail_quietly(&mut self) {
        self.errors += 1;
    }

    /// Whether a limit has been reported, after which nothing more is elaborated.
    pub fn is_halted(&self) -> bool {
        self.halted
    }

    pub fn last(&self) -> Option<&Diagnostic> {
        self.diagnostics.last()
    }

    pub fn reported(&self) -> usize {
        self.diagnostics.len()
    }

    pub fn unbound_so_far(&self) -> usize {
        self.unbound.len()
    }

    /// Gives help to the messages after the first `reported` that have none.
    pub fn help_since(&mut self, reported: usize, help: impl Fn() -> String) {
        self.diagnostics[reported..]
            .iter_mut()
            .filter(|it| it.help.is_empty())
            .for_each(|it| it.help.push(help()));
    }

    /// Sets whether the innermost call has refused a part of its argument, and says whether it had.
    pub fn swap_refusal(&mut self, is_refused: bool) -> bool {
        std::mem::replace(&mut self.call_refused, is_refused)
    }

    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        self.diagnostics
    }
}
