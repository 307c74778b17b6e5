//! A description of a program's class tree and merged tables, which its executable carries for `emlc inspect`.

mod render;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::emit::TableSizes;
use super::plan::{DispatchChoice, DispatchPlan, Runs};
use crate::itc::CaseFamily;
use crate::itc::messages::Reporter;
use crate::layout::ConLayout;
use crate::pattern::graph::{Decision, NodeId, Occurrence, PlaceId, Step, Test};
use crate::pattern::hierarchy::{ClassKind, Hierarchy};
use crate::pattern::show;
use crate::symbol::Symbol;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Summary {
    /// In preorder, then the interfaces. Supertypes are named by their positions here.
    classes: Vec<ClassLine>,
    functions: Vec<FunctionTable>,
}

#[derive(Debug, Serialize, Deserialize)]
struct ClassLine {
    declaration: Declaration,
    is_interface: bool,
    parent: Option<usize>,
    interfaces: Vec<usize>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Declaration {
    keywords: String,
    name: String,
    /// The module that supplied it, and the file and line.
    source: String,
}

#[derive(Debug, Serialize, Deserialize)]
struct FunctionTable {
    declaration: Declaration,
    method: String,
    /// Most specific first.
    cases: Vec<Declaration>,
    /// The first is where a call starts.
    steps: Vec<StepLine>,
}

/// One look at the argument, and where each thing that may be there leads.
#[derive(Debug, Serialize, Deserialize)]
struct StepLine {
    place: String,
    edges: Vec<(String, Next)>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Next {
    Case(usize),
    Step(usize),
}

impl Declaration {
    fn new(keywords: &str, name: &str, symbol: Symbol, reporter: &Reporter) -> Self {
        let span = reporter.origin(symbol).span;
        let source = format!("{}, {}:{}", symbol.module, span.file.base(), span.start.line);
        Self { keywords: keywords.into(), name: name.into(), source }
    }
}

impl Summary {
    pub(super) fn of_classes(hierarchy: &Hierarchy, reporter: &Reporter) -> Self {
        let positions: FxHashMap<_, _> = hierarchy.all().map(|class| class.id).zip(0..).collect();
        let classes = hierarchy.all().map(|class| ClassLine {
            declaration: Declaration::new(class.keywords(), &class.path, class.id.0, reporter),
            is_interface: class.kind == ClassKind::Interface,
            parent: class.parent.and_then(|parent| positions.get(&parent).copied()),
            interfaces: class
                .interfaces
                .iter()
                .filter_map(|interface| positions.get(interface).copied())
                .collect(),
        });
        Self { classes: classes.collect(), functions: Vec::new() }
    }

    pub(super) fn add_function(
        &mut self,
        CaseFamily { function, cases }: &CaseFamily,
        plan: &DispatchPlan,
        sizes: TableSizes,
        hierarchy: &Hierarchy,
        reporter: &Reporter,
    ) {
        let steps: Vec<_> =
            plan.ids().rev().filter(|&id| !matches!(plan.choice(id), DispatchChoice::Case(_))).collect();
        let next = |id: NodeId| match *plan.choice(id) {
            DispatchChoice::Case(row) => Next::Case(row as usize),
            _ => Next::Step(steps.partition_point(|&step| step > id)),
        };
        let method = match (plan.root.map(next), sizes.tables) {
            (None, _) => "never called: the program can make no argument".into(),
            (Some(case @ Next::Case(_)), _) => format!("no dispatch: it is {case}"),
            (_, 0) => "dispatch by comparisons".into(),
            (_, 1) => format!("dispatch by a table of {} cells", sizes.cells),
            (_, tables) => format!("dispatch by {tables} tables of {} cells in all", sizes.cells),
        };
        let steps =
            steps.iter().filter_map(|&id| edges(plan.choice(id), hierarchy)).map(|(place, edges)| StepLine {
                place: place_name(plan, place),
                edges: edges.into_iter().map(|(label, target)| (label, next(target))).collect(),
            });
        let case = |relaxed| if relaxed { "relaxed extend fun" } else { "extend fun" };
        let keywords = if function.relaxed { "relaxed fun" } else { "fun" };
        self.functions.push(FunctionTable {
            declaration: Declaration::new(keywords, &function.path, function.id.0, reporter),
            method,
            cases: cases
                .iter()
                .map(|it| Declaration::new(case(it.relaxed), &it.header, it.id.0, reporter))
                .collect(),
            steps: steps.collect(),
        });
    }
}

fn edges(choice: &DispatchChoice, hierarchy: &Hierarchy) -> Option<(PlaceId, Vec<(String, NodeId)>)> {
    match choice {
        DispatchChoice::Switch(Decision::Switch { place, arms, default }) => {
            let named = arms.iter().filter_map(|(test, next)| match test {
                Test::Constructor(constructor) => Some((constructor.info().name.to_string(), *next)),
                Test::Constant(constant) => Some((show::constant(constant), *next)),
                _ => None,
            });
            Some((*place, named.chain(default.map(|next| ("anything else".into(), next))).collect()))
        }
        DispatchChoice::Class(Runs { place, start, runs }) => {
            let starts = std::iter::once(*start).chain(runs.iter().map(|&(end, _)| end));
            let edges = starts.zip(runs).map(|(start, &(end, next))| {
                let first = hierarchy.first_inhabited(start..end).unwrap_or(start);
                let name = |number| hierarchy.numbered(number).path;
                let only = hierarchy.first_inhabited(first + 1..end).is_none();
                (
                    if only {
                        name(first).to_string()
                    } else {
                        format!("{} .. {}", name(first), name(end - 1))
                    },
                    next,
                )
            });
            Some((*place, edges.collect()))
        }
        _ => None,
    }
}

/// Such as `field 1 of part 2 of the argument`.
fn place_name(plan: &DispatchPlan, place: PlaceId) -> String {
    let steps = plan.outwards(place).map(|place| match &plan.places[place.0 as usize] {
        Occurrence::Column(_) => "the argument".into(),
        Occurrence::Inside(_, Step::Field { index, .. }) => format!("part {} of ", index + 1),
        Occurrence::Inside(_, Step::ClassField { index, .. }) => format!("field {} of ", index + 1),
        Occurrence::Inside(_, Step::Argument(ConLayout::Flat { .. })) => String::new(),
        Occurrence::Inside(..) => "the contents of ".into(),
    });
    steps.collect()
}
