//! Chooses the modules of a program, checks that they were compiled against each other and orders them.

use std::collections::hash_map::Entry;
use std::mem;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::artifact::Object;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::symbol::ModuleName;

#[derive(Clone)]
pub struct Candidate {
    pub object: Arc<Object>,
    pub inclusion: Inclusion,
}

/// When a module becomes part of the program.
#[derive(Clone, Copy, PartialEq, serde::Serialize)]
pub enum Inclusion {
    Always,
    /// An archive's member: unless leaving it out cannot be observed.
    IfObservable,
    /// Found through `-I`: if a module of the program was compiled against it.
    IfUsed,
    /// Part of the Basis: if the program's code names one of its symbols.
    IfReferenced,
    /// The same, where the code is still to be optimised and so may name any module that it was compiled against.
    IfConsulted,
}

/// The program's modules in the order they start: each after those it depends on, and otherwise as given.
pub fn select(candidates: &[Candidate]) -> Result<Vec<Arc<Object>>, Vec<Diagnostic>> {
    let mut selection = Selection {
        candidates,
        by_name: FxHashMap::default(),
        progress: vec![Placement::Unseen; candidates.len()],
        order: Vec::new(),
        errors: Vec::new(),
    };
    let mut distinct: Vec<_> = (0..candidates.len()).filter(|&index| selection.declare(index)).collect();
    // By habit an archive is named last, yet its glue cases and effects are there for the others.
    distinct.sort_by_key(|&index| candidates[index].inclusion == Inclusion::Always);
    for index in distinct {
        let Candidate { object, inclusion } = &candidates[index];
        if *inclusion == Inclusion::Always
            || *inclusion == Inclusion::IfObservable && object.linkage.acts_alone
        {
            selection.choose(index);
        }
    }
    if !selection.errors.is_empty() {
        return Err(selection.errors);
    }
    // The Basis starts first and in its own order, whichever parts a program uses.
    let in_basis = |index: usize| {
        matches!(candidates[index].inclusion, Inclusion::IfReferenced | Inclusion::IfConsulted)
    };
    selection.order.sort_by_key(|&index| if in_basis(index) { index } else { usize::MAX });
    Ok(selection.order.into_iter().map(|index| candidates[index].object.clone()).collect())
}

#[derive(Clone, Copy, PartialEq)]
enum Placement {
    Unseen,
    /// What it depends on is being placed.
    Waiting,
    Placed,
}

struct Selection<'a> {
    candidates: &'a [Candidate],
    by_name: FxHashMap<ModuleName, usize>,
    progress: Vec<Placement>,
    order: Vec<usize>,
    errors: Vec<Diagnostic>,
}

impl Selection<'_> {
    /// Whether this is the first candidate of its name.
    fn declare(&mut self, index: usize) -> bool {
        let later = &self.candidates[index];
        let earlier = match self.by_name.entry(later.object.name()) {
            Entry::Occupied(entry) => &self.candidates[*entry.get()],
            Entry::Vacant(entry) => return *entry.insert(index) == index,
        };
        // Naming an archive twice is a habit from C.
        let is_repeat = later.inclusion != Inclusion::Always && later.object.bytes == earlier.object.bytes;
        if !is_repeat {
            let [first, second] = [earlier, later].map(|candidate| candidate.object.metadata.describe());
            let message = format!("{first} and {second} both hold the module `{}`", later.object.name());
            let help = "leave one out, or rename one module and recompile it";
            self.errors.push(Diagnostic::error(Code::DuplicateObject, Span::default(), message).help(help));
        }
        false
    }

    fn choose(&mut self, index: usize) {
        if self.progress[index] != Placement::Unseen {
            return;
        }
        self.progress[index] = Placement::Waiting;
        let object = &self.candidates[index].object;
        let mut needed: Vec<_> =
            object.linkage.references.iter().filter_map(|name| self.by_name.get(name).copied()).collect();
        let mut is_stale = false;
        for dependency in &object.manifest().dependencies {
            let found = self.by_name.get(&dependency.module).copied();
            let metadata = found.map(|index| &*self.candidates[index].object.metadata);
            let error = object.metadata.check_dependency(dependency, metadata).err();
            // One recompilation mends it, however many of the modules that it uses have changed.
            let is_news =
                |error: &Diagnostic| error.code != Code::StaleObject || !mem::replace(&mut is_stale, true);
            self.errors.extend(error.filter(is_news));
            needed.extend(found.filter(|&index| self.candidates[index].inclusion != Inclusion::IfReferenced));
        }
        needed.sort_unstable();
        for other in needed {
            if self.progress[other] == Placement::Waiting && other != index {
                self.errors.push(cycle(object, &self.candidates[other].object));
            }
            self.choose(other);
        }
        self.progress[index] = Placement::Placed;
        self.order.push(index);
    }
}

fn cycle(client: &Object, needed: &Object) -> Diagnostic {
    let (client, needed) = (client.metadata.describe(), needed.metadata.describe());
    Diagnostic::error(
        Code::DependencyCycle,
        Span::default(),
        format!("{client} and {needed} depend on each other"),
    )
    .help("one was compiled against an earlier version of the other: recompile both")
}
