//! Which names are infix: between files, and within the scopes of one.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use ustr::{Ustr, UstrMap};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Infix {
    pub precedence: u8,
    pub right: bool,
}

const STANDARD: &[(u8, bool, &[&str])] = &[
    (7, false, &["*", "/", "div", "mod"]),
    (6, false, &["+", "-", "^"]),
    (5, true, &["::", "@"]),
    (4, false, &["=", "<>", ">", ">=", "<", "<="]),
    (3, false, &[":=", "o"]),
    (0, false, &["before"]),
];

/// Top-level fixity declarations, on top of the standard ones. `None` is `nonfix`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Fixities(pub(super) BTreeMap<Ustr, Option<Infix>>);

fn standard() -> impl Iterator<Item = (Ustr, Infix)> {
    STANDARD.iter().flat_map(|&(precedence, right, names)| {
        names.iter().map(move |name| (Ustr::from(name), Infix { precedence, right }))
    })
}

impl Fixities {
    /// Declarations that undo any change to the standard fixities.
    pub fn standard() -> Self {
        Self(standard().map(|(name, infix)| (name, Some(infix))).collect())
    }

    /// Leaves out the declarations that repeat a standard one.
    pub fn without_standard(mut self) -> Self {
        for (name, infix) in standard() {
            if self.0.get(&name) == Some(&Some(infix)) {
                self.0.remove(&name);
            }
        }
        self
    }

    pub fn extend(&mut self, later: &Fixities) {
        self.0.extend(&later.0);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// A declaration on each line.
impl fmt::Display for Fixities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(name, fixity)| match fixity {
            Some(Infix { precedence, right }) => {
                writeln!(f, "infix{} {precedence} {name}", if *right { "r" } else { "" })
            }
            None => writeln!(f, "nonfix {name}"),
        })
    }
}

struct Change {
    name: Ustr,
    before: Option<Infix>,
    after: Option<Infix>,
}

/// The fixities at the parser's position, with a log to undo those that go out of scope.
pub(super) struct FixityScope {
    infix: UstrMap<Infix>,
    log: Vec<Change>,
}

impl FixityScope {
    pub fn new(outer: &Fixities) -> Self {
        let mut scope = Self { infix: standard().collect(), log: Vec::new() };
        for (&name, &fixity) in &outer.0 {
            scope.set(name, fixity);
        }
        scope
    }

    pub fn get(&self, name: Ustr) -> Option<Infix> {
        self.infix.get(&name).copied()
    }

    pub fn declare(&mut self, name: Ustr, after: Option<Infix>) {
        let before = self.set(name, after);
        self.log.push(Change { name, before, after });
    }

    pub fn mark(&self) -> usize {
        self.log.len()
    }

    pub fn declared_since(&self, mark: usize) -> Fixities {
        Fixities(self.log[mark..].iter().map(|change| (change.name, change.after)).collect())
    }

    pub fn undo_to(&mut self, mark: usize) {
        for change in self.log.split_off(mark).into_iter().rev() {
            self.set(change.name, change.before);
        }
    }

    /// Ends a `local`: what was declared from `private` up to `public` goes, and the rest stays.
    pub fn hide(&mut self, private: usize, public: usize) {
        if private < public {
            let kept = self.declared_since(public);
            self.undo_to(private);
            kept.0.into_iter().for_each(|(name, fixity)| self.declare(name, fixity));
        }
    }

    fn set(&mut self, name: Ustr, fixity: Option<Infix>) -> Option<Infix> {
        match fixity {
            Some(infix) => self.infix.insert(name, infix),
            None => self.infix.remove(&name),
        }
    }
}
