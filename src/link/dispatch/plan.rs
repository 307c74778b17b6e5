//! A function's decision graph with every failing edge cut away, since no argument can take one, and with
//! neighbouring classes that behave alike merged.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::pattern::graph::{Decision, Graph, NodeId, Occurrence, PlaceId, Test};

pub struct DispatchPlan {
    pub places: Vec<Occurrence>,
    /// Each comes after those it leads to.
    choices: IndexSet<DispatchChoice, FxBuildHasher>,
    /// There is none if the program can make no argument.
    pub root: Option<NodeId>,
}

#[derive(PartialEq, Eq, Hash)]
pub enum DispatchChoice {
    /// Runs the case at this position.
    Case(u32),
    /// A switch on a constructor or a constant.
    Switch(Decision),
    Class(Runs),
}

/// A choice by class number.
#[derive(PartialEq, Eq, Hash)]
pub struct Runs {
    pub place: PlaceId,
    /// No class below this number is ever at the place, nor any from the end of the last run on.
    pub start: u32,
    /// The end of each run of numbers, and where it leads. There are at least two.
    pub runs: Vec<(u32, NodeId)>,
}

impl Runs {
    pub fn end(&self) -> u32 {
        self.runs[self.runs.len() - 1].0
    }

    pub fn lookup(&self, number: u32) -> NodeId {
        self.runs[self.runs.partition_point(|&(end, _)| end <= number).min(self.runs.len() - 1)].1
    }

    /// The same choice made by comparisons.
    pub fn decision(&self) -> Decision {
        let mut arms: Vec<_> = self.runs.iter().map(|&(end, next)| (Test::NumberBelow(end), next)).collect();
        let default = arms.pop().map(|(_, next)| next);
        Decision::Switch { place: self.place, arms, default }
    }

    /// The same choice with an arm for each class.
    pub fn enumerated(&self) -> Decision {
        let (before_last, last) = (self.runs[self.runs.len() - 2].0, self.runs[self.runs.len() - 1].1);
        let arms =
            (self.start..before_last).map(|number| (Test::Number(number), self.lookup(number))).collect();
        Decision::Switch { place: self.place, arms, default: Some(last) }
    }
}

impl DispatchChoice {
    pub fn successors(&self) -> Vec<NodeId> {
        match self {
            DispatchChoice::Case(_) => Vec::new(),
            DispatchChoice::Switch(decision) => decision.successors().collect(),
            DispatchChoice::Class(Runs { runs, .. }) => runs.iter().map(|&(_, next)| next).collect(),
        }
    }
}

impl DispatchPlan {
    pub fn new(graph: Graph) -> Self {
        let mut plan = Self { places: graph.places, choices: IndexSet::default(), root: None };
        let mut kept: Vec<Option<NodeId>> = Vec::with_capacity(graph.nodes.len());
        for node in graph.nodes {
            plan.root = match node {
                Decision::Fail => None,
                Decision::Leaf { row, .. } => Some(plan.add(DispatchChoice::Case(row))),
                Decision::Switch { place, arms, default } => {
                    let arms = arms.into_iter().map(|(test, next)| (test, kept[next.0 as usize])).collect();
                    plan.switch(place, arms, default.and_then(|next| kept[next.0 as usize]))
                }
            };
            kept.push(plan.root);
        }
        plan
    }

    pub fn choice(&self, id: NodeId) -> &DispatchChoice {
        &self.choices[id.0 as usize]
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<> {
        (0..self.choices.len() as u32).map(NodeId)
    }

    /// The places from `place` out to the whole argument.
    pub fn outwards(&self, place: PlaceId) -> impl Iterator<Item = PlaceId> {
        std::iter::successors(Some(place), |place| match self.places[place.0 as usize] {
            Occurrence::Column(_) => None,
            Occurrence::Inside(outer, _) => Some(outer),
        })
    }

    fn add(&mut self, choice: DispatchChoice) -> NodeId {
        NodeId(self.choices.insert_full(choice).0 as u32)
    }

    fn switch(
        &mut self,
        place: PlaceId,
        arms: Vec<(Test, Option<NodeId>)>,
        default: Option<NodeId>,
    ) -> Option<NodeId> {
        if let [(Test::NumberBelow(start), _), .., (Test::NumberBelow(end), _)] = arms[..] {
            return self.by_class(place, start, end, &arms);
        }
        let mut arms: Vec<_> = arms.into_iter().filter_map(|(test, next)| Some((test, next?))).collect();
        let default = default.or(arms.last().map(|&(_, next)| next))?;
        arms.retain(|&(_, next)| next != default);
        if arms.is_empty() {
            return Some(default);
        }
        Some(self.add(DispatchChoice::Switch(Decision::Switch { place, arms, default: Some(default) })))
    }

    fn by_class(
        &mut self,
        place: PlaceId,
        start: u32,
        end: u32,
        arms: &[(Test, Option<NodeId>)],
    ) -> Option<NodeId> {
        let mut runs: Vec<(u32, NodeId)> = Vec::new();
        for arm in arms {
            if let (Test::NumberBelow(end), Some(next)) = *arm {
                runs.pop_if(|(_, previous)| *previous == next);
                runs.push((end, next));
            }
        }
        let last = runs.last_mut()?;
        last.0 = end;
        Some(if let [(_, only)] = runs[..] {
            only
        } else {
            self.add(DispatchChoice::Class(Runs { place, start, runs }))
        })
    }
}
