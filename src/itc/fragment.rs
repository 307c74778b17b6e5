//! A module's dispatch fragment: its classes, functions and cases, for clients' checks and for the link step.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use crate::layout::Passing;
use crate::pattern::hierarchy::{Class, ClassKind, Hierarchy};
use crate::pattern::identity::{CaseId, ClassId, FunctionId};
use crate::pattern::term::{Head, Part, Pattern, PatternNode};
use crate::symbol::{ModuleName, Symbol};
use crate::typing::declared::Origin;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Fragment {
    pub module: ModuleName,
    /// All that a client's check may depend on, so it belongs in the interface's fingerprint. It is sorted,
    /// and has no positions and nothing that a signature hid.
    pub public: Facts,
    /// Everything as it really is, in source order, for the link step.
    pub complete: Facts,
    /// The functions for which it has an eager case, which only lowering can tell. It is for the link step.
    pub eager: BTreeSet<Symbol>,
    /// Where each class, function and case was written. Only messages use it.
    pub origins: IndexMap<Symbol, Origin>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Facts {
    pub classes: Vec<Class>,
    pub functions: Vec<FunctionFact>,
    #[serde(with = "super::stored")]
    pub cases: Vec<CaseFact>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FunctionFact {
    pub id: FunctionId,
    /// Its long name from the top level.
    pub path: Ustr,
    pub relaxed: bool,
    pub passing: Passing,
    pub owner: Option<Owner>,
    /// Every argument, with each class that its records hold spelt out. Only the link step needs it, to see that a
    /// class with no instances needs no case.
    pub argument: Pattern,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Owner {
    pub class: ClassId,
    /// The records that lead to it from the argument: the labels of each, and which field to take.
    pub position: Vec<(Arc<[Ustr]>, u32)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CaseFact {
    pub id: CaseId,
    pub function: FunctionId,
    pub relaxed: bool,
    pub pattern: Pattern,
    /// The function and the pattern as source text, with long names.
    pub header: String,
}

impl Fragment {
    pub fn origin(&self, symbol: Symbol) -> Origin {
        self.origins.get(&symbol).cloned().unwrap_or_default()
    }
}

impl Facts {
    /// The modules whose classes and functions they name.
    pub fn modules(&self) -> BTreeSet<ModuleName> {
        let Self { classes, functions, cases } = self;
        let mut named: Vec<ClassId> = Vec::new();
        for Class { id, parent, interfaces, .. } in classes {
            named.extend([id].into_iter().chain(parent).chain(interfaces));
        }
        named.extend(functions.iter().filter_map(|function| Some(function.owner.as_ref()?.class)));
        for pattern in functions.iter().map(|it| &it.argument).chain(cases.iter().map(|it| &it.pattern)) {
            pattern.walk(&mut |node| {
                if let Head::Class { class, within } = node.head {
                    named.extend([class, within]);
                }
            });
        }
        let extended = cases.iter().map(|case| case.function.0);
        named.into_iter().map(|class| class.0).chain(extended).map(|symbol| symbol.module).collect()
    }
}

impl FunctionFact {
    /// Its owner, if that is declared in the same module.
    pub fn internal_owner(&self) -> Option<&Owner> {
        self.owner.as_ref().filter(|owner| owner.class.0.module == self.id.0.module)
    }
}

impl Owner {
    /// The class that a pattern names at this position.
    pub fn of(&self, pattern: &Pattern) -> ClassId {
        match self.position.iter().fold(pattern, |pattern, &(_, index)| pattern.part(index)).node() {
            Some(PatternNode { head: Head::Class { class, .. }, .. }) => *class,
            _ => self.class,
        }
    }

    /// The arguments with an instance of `class` at this position, in normal form unless that is the owner.
    pub fn spelt_out(&self, class: ClassId) -> Pattern {
        let innermost = Pattern::verbatim(Head::Class { class, within: self.class }, Vec::new());
        self.position.iter().rev().fold(innermost, |inner, (labels, index)| {
            Pattern::verbatim(Head::Record(labels.clone()), vec![Part::new(*index, inner)])
        })
    }
}

impl CaseFact {
    /// Whether it names an interface below a declared type, which only a relaxed case may.
    pub fn interface(&self, hierarchy: &Hierarchy) -> Option<ClassId> {
        let mut found = None;
        self.pattern.walk(&mut |node| match node.head {
            Head::Class { class, .. } if hierarchy.is_interface(class) => found = found.or(Some(class)),
            _ => {}
        });
        found
    }
}

/// One line for each class, function and case.
impl fmt::Display for Fragment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Facts { classes, functions, cases } = &self.public;
        let public: FxHashSet<Symbol> = (classes.iter().map(|class| class.id.0))
            .chain(functions.iter().map(|function| function.id.0))
            .chain(cases.iter().map(|case| case.id.0))
            .collect();
        let mut line = |symbol: Symbol, text: String| {
            let span = self.origin(symbol).span;
            let hidden = if public.contains(&symbol) { "" } else { ", hidden" };
            writeln!(f, "{text}  (* {}:{}{hidden} *)", span.file.base(), span.start.line)
        };
        let relaxed = |relaxed| if relaxed { "relaxed " } else { "" };
        let paths: FxHashMap<_, _> =
            self.complete.classes.iter().map(|class| (class.id, class.path)).collect();
        let name = |id: &ClassId| *paths.get(id).unwrap_or(&id.approximate_path());
        for class in &self.complete.classes {
            let mut text = format!("{} {}", class.keywords(), class.path);
            text.extend(class.parent.iter().map(|parent| format!(" extends {}", name(parent))));
            if !class.interfaces.is_empty() {
                text += if class.kind == ClassKind::Interface { " extends " } else { " implements " };
                text += &class.interfaces.iter().map(|id| name(id).as_str()).collect::<Vec<_>>().join(", ");
            }
            line(class.id.0, text)?;
        }
        for function in &self.complete.functions {
            let owner = function
                .owner
                .as_ref()
                .map_or("no owner".into(), |owner| format!("owner {}", name(&owner.class)));
            line(function.id.0, format!("{}fun {}, {owner}", relaxed(function.relaxed), function.path))?;
        }
        (self.complete.cases.iter()).try_for_each(|case| {
            line(case.id.0, format!("{}extend fun {}", relaxed(case.relaxed), case.header))
        })
    }
}
