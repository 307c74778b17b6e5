//! Proves that every path to a read has made the test that shows the field to exist.
//!
//! The checker records the tests and join points on its way, and each read that its operand's type does not justify.
//! Each claim is then followed backwards along every path, until the tests on that path prove it.

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::ir::*;

/// A point in the code, as its last step from the entry.
pub type Trail = Option<usize>;

enum Passage<'m> {
    /// An arm of a switch, or without a key its default.
    Test {
        before: Trail,
        on: Atom,
        key: Option<i64>,
        arms: &'m [(i64, Block)],
    },
    Join {
        params: &'m [Var],
        jumps: Vec<(Trail, &'m [Atom])>,
    },
}

/// What a read needs to be true of its operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    Constructor(Alternative),
    /// Its exception tag is known.
    Payload,
    /// It is an instance with at least this many fields.
    Fields(u32),
}

/// What the tests so far have ruled out of a constructed value.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Excluded {
    is_object: bool,
    constants: SmallVec<[i64; 2]>,
    tags: SmallVec<[i64; 2]>,
}

/// How a variable was bound.
#[derive(Clone, Copy)]
pub enum Genesis<'m> {
    Op(&'m Op, &'m [Atom]),
    /// By the join point that this step enters, in this position.
    Param(usize, usize),
    Other,
}

/// Variables that are read by the same steps from the same variable hold one value: the shared part of a match reads
/// again what each way to it has tested.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Route {
    root: Atom,
    /// Numbers the sequence of steps, from 1.
    steps: usize,
}

#[derive(Default)]
pub struct Evidence<'m> {
    steps: Vec<Passage<'m>>,
    origins: FxHashMap<u32, (Genesis<'m>, IrType)>,
    routes: FxHashMap<Var, Route>,
    /// Each sequence of steps is an earlier one and the index of a field.
    sequences: RefCell<IndexSet<(usize, i64), FxBuildHasher>>,
    claims: Vec<(Trail, Var, Claim)>,
}

impl<'m> Evidence<'m> {
    pub fn bind(&mut self, var: Var, origin: Genesis<'m>) {
        self.origins.insert(var.index, (origin, var.ty));
        let (object, index) = match origin {
            Genesis::Op(&(Op::Field(index, _) | Op::UnknownField { index, .. }), &[object]) => {
                (object, index.into())
            }
            Genesis::Op(Op::GetRef(_), &[object]) => (object, 0),
            Genesis::Op(Op::Get(_), &[object, Atom::Int(index)]) => (object, index),
            _ => return,
        };
        self.routes.insert(var, self.further(self.route(object), index));
    }

    fn route(&self, atom: Atom) -> Route {
        atom.var().and_then(|var| self.routes.get(&var)).copied().unwrap_or(Route { root: atom, steps: 0 })
    }

    fn further(&self, route: Route, index: i64) -> Route {
        Route { steps: self.sequences.borrow_mut().insert_full((route.steps, index)).0 + 1, ..route }
    }

    /// What a route, after a join point, is at one of its jumps.
    fn passed(&self, params: &[Var], args: &[Atom], route: Route) -> Option<Route> {
        let Some(position) = params.iter().position(|&param| route.root == param.into()) else {
            return Some(route);
        };
        let last = |steps: usize| Some(self.sequences.borrow()[steps.checked_sub(1)?]);
        let steps: Vec<_> = std::iter::successors(last(route.steps), |step| last(step.0)).collect();
        Some(
            steps
                .iter()
                .rev()
                .fold(self.route(*args.get(position)?), |route, step| self.further(route, step.1)),
        )
    }

    pub fn origin(&self, atom: Atom) -> Genesis<'m> {
        atom.var().and_then(|var| self.origins.get(&var.index)).map_or(Genesis::Other, |bound| bound.0)
    }

    pub fn test(&mut self, before: Trail, on: Atom, key: Option<i64>, arms: &'m [(i64, Block)]) -> Trail {
        self.steps.push(Passage::Test { before, on, key, arms });
        Some(self.steps.len() - 1)
    }

    pub fn join(&mut self, params: &'m [Var]) -> usize {
        self.steps.push(Passage::Join { params, jumps: Vec::new() });
        self.steps.len() - 1
    }

    /// A handler is entered with no arguments that can be named.
    pub fn jump(&mut self, from: Trail, join: usize, args: &'m [Atom]) {
        if let Passage::Join { jumps, .. } = &mut self.steps[join] {
            jumps.push((from, args));
        }
    }

    pub fn claim(&mut self, at: Trail, subject: Var, claim: Claim) {
        self.claims.push((at, subject, claim));
    }

    pub fn verdict(&self, types: &TypeTable) -> Result<(), String> {
        let mut proved = FxHashSet::default();
        match self.claims.iter().find(|&&(at, var, claim)| !self.proves(at, var, claim, types, &mut proved)) {
            Some((_, var, claim)) => {
                Err(format!("no test shows that {var} has what is read from it: {claim:?}"))
            }
            None => Ok(()),
        }
    }

    /// `seen` holds the goals that are proved or being proved. One failure ends the whole check.
    fn proves(
        &self,
        at: Trail,
        subject: Var,
        claim: Claim,
        types: &TypeTable,
        seen: &mut FxHashSet<(Trail, Var, Route, Claim, Excluded)>,
    ) -> bool {
        let mut goals = vec![(at, subject, self.route(subject.into()), claim, Excluded::default())];
        while let Some(goal) = goals.pop() {
            let (at, subject, route, _, mut excluded) = goal.clone();
            if self.holds(subject, claim, &excluded, types) || !seen.insert(goal) {
                continue;
            }
            match at.map(|step| &self.steps[step]) {
                None => return false,
                Some(&Passage::Test { before, on, key, arms }) => {
                    if !self.learn((on, key, arms), route, claim, &mut excluded, types) {
                        goals.push((before, subject, route, claim, excluded));
                    }
                }
                Some(Passage::Join { params, jumps }) => {
                    for &(from, args) in jumps {
                        let Some(route) = self.passed(params, args, route) else { return false };
                        let position = params.iter().position(|&param| param == subject);
                        if let Some(subject) = position.map_or(Some(subject), |it| args[it].var()) {
                            goals.extend(
                                route.root.var().map(|_| (from, subject, route, claim, excluded.clone())),
                            );
                        }
                    }
                }
            }
        }
        true
    }

    /// Whether the claim needs no further test.
    fn holds(&self, subject: Var, claim: Claim, excluded: &Excluded, types: &TypeTable) -> bool {
        let (origin, ty) = self.origins[&subject.index];
        match (claim, origin) {
            (_, Genesis::Op(Op::Cast, _)) => true,
            (Claim::Constructor(it), Genesis::Op(&Op::Record(layout), _))
                if layout == Layout::Tag(it.tag.into()) =>
            {
                true
            }
            (Claim::Constructor(it), _) => {
                (excluded.is_object || excluded.constants.len() >= it.constants.into())
                    && excluded.tags.iter().filter(|&&tag| tag != i64::from(it.tag)).count() + 1
                        >= it.objects.into()
            }
            (Claim::Payload, origin) => matches!(origin, Genesis::Op(Op::Record(_), [_, _])),
            (Claim::Fields(count), Genesis::Op(Op::Record(_), fields)) if fields.len() as u32 >= count => {
                true
            }
            (Claim::Fields(count), _) => has_fields(types.name(ty), count, types),
        }
    }

    /// Notes what taking an arm rules out, and says whether it settles the claim by itself.
    fn learn(
        &self,
        (on, key, arms): (Atom, Option<i64>, &[(i64, Block)]),
        subject: Route,
        claim: Claim,
        excluded: &mut Excluded,
        types: &TypeTable,
    ) -> bool {
        let exclude = |keys: &mut SmallVec<[i64; 2]>| {
            keys.extend(arms.iter().map(|arm| arm.0));
            keys.sort_unstable();
            keys.dedup();
        };
        if self.route(on) == subject {
            if key.is_none() {
                exclude(&mut excluded.constants);
            }
            return false;
        }
        let is_true = key.map_or(arms.iter().any(|arm| arm.0 == 0), |key| key == 1);
        match (claim, self.question(on, subject, &mut FxHashSet::default()).flatten()) {
            (Claim::Constructor(it), Some(Op::Tag)) => {
                excluded.is_object = true;
                if key.is_none() {
                    exclude(&mut excluded.tags);
                }
                key == Some(it.tag.into())
            }
            (Claim::Constructor(_), Some(Op::IsTagged)) => {
                excluded.is_object |= !is_true;
                false
            }
            (Claim::Payload, Some(Op::HasTag)) => is_true,
            (Claim::Fields(count), Some(&Op::IsInstance(class))) => {
                has_fields(Some(class), if is_true { count } else { u32::MAX }, types)
            }
            _ => false,
        }
    }

    /// The operation on `subject` that `answer` is the result of, on every path. The inner `None` fits any: the
    /// answer is a constant there, or has come round a loop.
    fn question(&self, answer: Atom, subject: Route, seen: &mut FxHashSet<Atom>) -> Option<Option<&'m Op>> {
        if answer.var().is_none() || !seen.insert(answer) {
            return Some(None);
        }
        match self.origin(answer) {
            Genesis::Op(op, args) => (self.route(*args.first()?) == subject).then_some(Some(op)),
            Genesis::Param(step, position) => {
                let Passage::Join { params, jumps } = &self.steps[step] else { return None };
                jumps.iter().try_fold(None, |found, &(_, args)| {
                    let subject = self.passed(params, args, subject)?;
                    let asked = self.question(*args.get(position)?, subject, seen)?;
                    (found.is_none() || asked.is_none() || found == asked).then_some(found.or(asked))
                })
            }
            Genesis::Other => None,
        }
    }
}

/// A class whose width is not listed is given the benefit of the doubt.
fn has_fields(class: Option<Symbol>, count: u32, types: &TypeTable) -> bool {
    class.and_then(|class| types.class_widths.get(&class)).is_none_or(|&width| width >= count)
}
