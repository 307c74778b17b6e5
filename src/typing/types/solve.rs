//! Solving the subtyping constraints of a declaration, so that its type schemes carry none.

use rustc_hash::FxHashSet;

use super::bounds::ClassJoin;
use super::flow::{GroupId, MemberId};
use super::{Clash, GROUND, TOP, Ty, Tycon, TypeNode, Types, Variance};
use crate::diagnostic::Span;

/// What could not be solved, and where.
type Unsolved = (Span, Clash);
pub type Faults = Vec<Unsolved>;

/// An open declaration: the groups made since `first_group` may belong to it alone.
#[must_use]
pub struct Nesting {
    first_group: usize,
}

/// The class for a variable, or `None` if its bounds do not say yet.
type ClassChoice = Option<Result<Tycon, Clash>>;

/// What one round of choices has come to.
#[derive(Default)]
struct Pass {
    progress: bool,
    /// The first variable that no one class fits, as far as is known.
    undecided: Option<Unsolved>,
}

impl Types {
    /// Begins a declaration whose type variables may be generalised.
    pub fn enter(&mut self) -> Nesting {
        self.level += 1;
        Nesting { first_group: self.flows.open.len() }
    }

    /// Ends a declaration that binds variables of the types `bound`.
    pub fn leave(&mut self, nesting: Nesting, bound: &[Ty]) -> Faults {
        let mut faults = Faults::new();
        self.solve(nesting.first_group, self.level - 1, bound, &mut faults);
        self.level -= 1;
        if self.level == TOP && self.subtyping {
            self.flows.declared.extend(bound);
        }
        faults
    }

    /// Ends a context for overloading and flexible records: whatever is still open is decided or reported.
    pub fn settle(&mut self) -> Faults {
        let (mut faults, bound) = (Faults::new(), std::mem::take(&mut self.flows.declared));
        self.solve(0, GROUND, &bound, &mut faults);
        while self.complete_known_records(&mut faults) {
            self.solve(0, GROUND, &bound, &mut faults);
        }
        self.abandon_unknown_records(&mut faults);
        self.default_overloaded();
        faults
    }

    /// Solves the groups from `first` on that are deeper than `level`.
    fn solve(&mut self, first: usize, level: u32, bound: &[Ty], faults: &mut Faults) {
        if self.flows.open.len() == first && self.retyped.is_empty() {
            return;
        }
        while self.resolve_selections(first, level, faults)
            || self.merge_records(first, level, faults)
            || self.decide_selections(level, faults)
        {}
        let (classes, others): (Vec<_>, Vec<_>) =
            self.closing(first, level).into_iter().partition(|&group| self.group(group).class_args.is_some());
        if !classes.is_empty() {
            let arguments = self.in_argument_position(bound, level);
            classes.into_iter().for_each(|group| self.solve_classes(group, &arguments, faults));
        }
        others.into_iter().for_each(|group| self.merge(group, faults));
        if self.decide_selections(level, faults) {
            return self.solve(first, level, bound, faults);
        }
        let mut open = self.flows.open.split_off(first);
        open.retain(|&group| !self.group(group).members.is_empty());
        self.flows.open.append(&mut open);
    }

    fn closing(&self, first: usize, level: u32) -> Vec<GroupId> {
        let closes = |&id: &GroupId| !self.group(id).members.is_empty() && self.group(id).rank.level > level;
        self.flows.open[first..].iter().copied().filter(closes).collect()
    }

    fn merge(&mut self, group: GroupId, faults: &mut Faults) {
        if let Some(&member) = self.group(group).members.first() {
            self.begin_constraint();
            let outcome = self.collapse_around(member, self.member(member).var);
            faults.extend(outcome.err().map(|clash| (self.member(member).site, clash)));
        }
    }

    /// Resolves each `#label` on a class that has become known, and says whether there was one.
    fn resolve_selections(&mut self, first: usize, level: u32, faults: &mut Faults) -> bool {
        let mut progress = false;
        for group in self.closing(first, level) {
            for member in self.group(group).flexible.clone() {
                if let Some(outcome) = self.select(self.member(member).var) {
                    progress |= outcome.is_ok();
                    if let Err(clash) = outcome {
                        faults.push((self.member(member).site, clash));
                        self.give_up(self.group_of(member));
                    }
                }
            }
        }
        progress
    }

    /// Merges the groups that hold flexible records and no class, and says whether there was one.
    fn merge_records(&mut self, first: usize, level: u32, faults: &mut Faults) -> bool {
        let mut progress = false;
        for group in self.closing(first, level) {
            if self.group(group).class_args.is_none() && !self.group(group).flexible.is_empty() {
                self.merge(group, faults);
                progress = true;
            }
        }
        progress
    }

    /// The variables to the left of an odd number of arrows.
    fn in_argument_position(&self, bound: &[Ty], level: u32) -> FxHashSet<MemberId> {
        let mut pending: Vec<_> = bound.iter().map(|&ty| (ty, false)).collect();
        let (mut seen, mut members) = (FxHashSet::default(), FxHashSet::default());
        while let Some((ty, is_argument)) = pending.pop() {
            let (ty, node) = self.view(ty);
            if self.summary(ty).level <= level || !seen.insert((ty, is_argument)) {
                continue;
            }
            match node {
                TypeNode::App(app) => {
                    pending.extend(self.arg_slice(app).iter().enumerate().map(|(at, &arg)| {
                        (arg, is_argument != (self.variance(app.head, at) == Variance::Contravariant))
                    }))
                }
                TypeNode::Var(var) => {
                    members.extend(var.member.filter(|_| is_argument));
                    let class_args =
                        var.member.and_then(|member| self.group(self.group_of(member)).class_args.clone());
                    let parts =
                        self.known_field_types(var).into_iter().chain(class_args.into_iter().flatten());
                    pending.extend(parts.map(|part| (part, is_argument)));
                }
                _ => {}
            }
        }
        members
    }

    fn solve_classes(&mut self, group: GroupId, arguments: &FxHashSet<MemberId>, faults: &mut Faults) {
        let members = self.group(group).members.clone();
        let Some(&first) = members.first() else { return };
        if let Err(fault) = self.choose_classes(members, arguments) {
            faults.push(fault);
        }
        self.give_up(self.group_of(first));
    }

    /// Makes errors of the variables of a group that are still unsolved.
    fn give_up(&mut self, group: GroupId) {
        let unsolved: Vec<_> =
            self.group(group).members.iter().filter_map(|&member| self.unsolved(member)).collect();
        self.disband(group);
        for (ty, _) in unsolved {
            // Every variable agrees with an error.
            let _ = self.equate(ty, Ty::ERROR);
        }
    }

    /// Each choice tightens the bounds of the neighbours, so the surer rules go first.
    fn choose_classes(
        &mut self,
        members: Vec<MemberId>,
        arguments: &FxHashSet<MemberId>,
    ) -> Result<(), Unsolved> {
        if let Some(fault) = members.iter().find_map(|&member| self.failed_selection(member)) {
            return Err(fault);
        }
        let mut members = self.highest_first(members);
        loop {
            members.retain(|&member| self.unsolved(member).is_some());
            let upwards = || members.iter().rev().copied();
            let own_arguments = || upwards().filter(|member| arguments.contains(member));
            let mut pass = Pass::default();
            self.choose(own_arguments(), Self::greatest_allowed, &mut pass)?;
            self.choose(own_arguments(), Self::most_general, &mut pass)?;
            // An argument that is still open must not be taken for a result, nor bounded by one.
            if !pass.progress && pass.undecided.is_none() {
                // Going downwards, a variable that could be a class or an interface learns which is wanted.
                self.choose(members.iter().copied(), Self::most_specific, &mut pass)?;
                if !pass.progress {
                    let unbounded = |types: &Self, member| {
                        types.member(member).lower.is_none().then(|| types.most_general(member))?
                    };
                    self.choose(upwards(), unbounded, &mut pass)?;
                }
            }
            if !pass.progress {
                return pass.undecided.map_or(Ok(()), Err);
            }
        }
    }

    fn choose(
        &mut self,
        members: impl Iterator<Item = MemberId>,
        rule: impl Fn(&Self, MemberId) -> ClassChoice,
        pass: &mut Pass,
    ) -> Result<(), Unsolved> {
        for member in members {
            let site = self.member(member).site;
            match self.unsolved(member).and_then(|_| rule(self, member)) {
                Some(Ok(class)) => {
                    self.fix(member, class).map_err(|clash| (site, clash))?;
                    pass.progress = true;
                }
                Some(Err(clash)) => _ = pass.undecided.get_or_insert((site, clash)),
                None => {}
            }
        }
        Ok(())
    }

    /// Orders members so that, cycles apart, each comes after all those that it flows into.
    fn highest_first(&self, members: Vec<MemberId>) -> Vec<MemberId> {
        let (mut order, mut seen) = (Vec::with_capacity(members.len()), FxHashSet::default());
        let mut pending: Vec<_> = members.into_iter().map(|member| (member, false)).collect();
        while let Some((member, is_finished)) = pending.pop() {
            if is_finished {
                order.push(member);
            } else if seen.insert(member) {
                pending.push((member, true));
                pending.extend(self.member(member).above.iter().map(|&above| (above, false)));
            }
        }
        order
    }

    pub(super) fn fix(&mut self, member: MemberId, class: Tycon) -> Result<(), Clash> {
        let args = self.group(self.group_of(member)).class_args.clone().unwrap_or_default();
        let ty = self.named(class, &args);
        self.begin_constraint();
        self.site = self.member(member).site;
        self.bind_member(member, ty)
    }

    fn fits(&self, member: MemberId, class: Tycon) -> bool {
        self.member(member).upper.iter().all(|&upper| self.is_below(class, upper))
    }

    fn most_specific(&self, member: MemberId) -> ClassChoice {
        self.member(member).lower.as_ref().map(|lower| self.least_of(member, lower))
    }

    /// The nearest common class or, where only interfaces are common, the one that is expected.
    fn least_of(&self, member: MemberId, join: &ClassJoin) -> Result<Tycon, Clash> {
        let fitting: Vec<_> = join.least.iter().copied().filter(|&least| self.fits(member, least)).collect();
        match (&fitting[..], &self.member(member).upper[..]) {
            (&[first, ..], _) if join.attained || !self.is_interface(first) => Ok(first),
            (_, &[only]) | (&[only], [_, ..]) => Ok(only),
            _ => Err(Clash::OnlyInterfaces(join.least.to_vec())),
        }
    }

    /// The greatest class below all that a variable flows into, if it flows into any.
    fn greatest_allowed(&self, id: MemberId) -> ClassChoice {
        let member = self.member(id);
        match member.upper[..] {
            [] => None,
            [only] => Some(Ok(only)),
            _ => {
                let known = member.lower.iter().flat_map(|lower| &lower.least).chain(&member.tested);
                let greatest = known
                    .flat_map(|&class| self.ancestors(class))
                    .filter(|&class| self.fits(id, class))
                    .last();
                Some(greatest.ok_or_else(|| Clash::SeveralSupertypes(member.upper.to_vec())))
            }
        }
    }

    /// With no use to limit it, a variable is the nearest common class of the patterns that it meets or,
    /// failing those, the root of the classes that it is mixed with.
    fn most_general(&self, member: MemberId) -> ClassChoice {
        if let Some(choice) = self.greatest_allowed(member) {
            return Some(choice);
        }
        let reached = self.reachable(member, |member| &member.above);
        let tested = reached.iter().flat_map(|&other| &self.member(other).tested);
        let mut joins = tested.map(|&class| ClassJoin::of(class));
        if let Some(first) = joins.next() {
            let join = joins
                .chain(self.member(member).lower.clone())
                .try_fold(first, |all, one| self.join(&all, &one));
            return Some(join.and_then(|join| self.least_of(member, &join)));
        }
        let mixed = reached.iter().find_map(|&other| self.member(other).lower.as_ref())?;
        Some(self.least_of(member, mixed).map(|least| self.ancestors(least).last().unwrap_or(least)))
    }

    /// A member and those that `edges` lead to from it, nearest first.
    pub(super) fn reachable(
        &self,
        start: MemberId,
        edges: impl Fn(&super::flow::FlowMember) -> &[MemberId],
    ) -> Vec<MemberId> {
        let (mut reached, mut seen) = (vec![start], FxHashSet::from_iter([start]));
        let mut at = 0;
        while let Some(&member) = reached.get(at) {
            reached.extend(edges(self.member(member)).iter().filter(|&&next| seen.insert(next)));
            at += 1;
        }
        reached
    }
}
