//! Subtyping. A flow `a <= b` between two variables is an edge, and the variables that edges connect form a
//! group with one shape: once any of them is known to be a tuple, say, all are, and the edges move to the
//! components. A group whose shape is a class keeps its edges, and bounds travel along them.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::bounds::ClassJoin;
use super::unify::Avoid;
use super::{
    App, Clash, GROUND, Outcome, Rank, TYPE_SIZE_LIMIT, Ty, Tycon, TypeNode, TypeVar, Types, Tys, VarKind,
    Variance,
};
use crate::diagnostic::Span;

/// A variable that meets a type of more parts than this is that very type. Copying loses the sharing within
/// a type, so without a limit it would explode on programs that unification handles.
const VARIED_SIZE_LIMIT: u32 = 512;
/// Giving a group a shape makes groups of the components, each perhaps twice as large. So a group of more members
/// than this, that comes of more such rounds than this, takes a shape as one type.
const GROUP_SIZE_LIMIT: usize = 256;
const GENERATION_LIMIT: u32 = 5;
/// After this many steps a constraint remembers which types it has compared, since they may share their parts.
const FORGETFUL_STEPS: u32 = 64;
/// The most steps spent on one constraint.
const STEP_LIMIT: u32 = TYPE_SIZE_LIMIT * 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MemberId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GroupId(u32);

#[derive(Default)]
pub(super) struct Flows {
    members: Vec<FlowMember>,
    groups: Vec<FlowGroup>,
    /// The groups that may be unsolved, oldest first.
    pub open: Vec<GroupId>,
    /// The types of the context's structure-level variables. Those that share a `ref` are solved at its end.
    pub declared: Vec<Ty>,
    /// That of the groups that are being made.
    generation: u32,
    compared: FxHashSet<(Ty, Ty)>,
}

pub(super) struct FlowMember {
    pub var: Ty,
    group: GroupId,
    pub above: SmallVec<[MemberId; 2]>,
    pub below: SmallVec<[MemberId; 2]>,
    /// The least supertypes of all that flows into it.
    pub lower: Option<ClassJoin>,
    /// The least of the classes that it flows into.
    pub upper: SmallVec<[Tycon; 2]>,
    /// The classes that patterns test it for.
    pub tested: Vec<Tycon>,
    pub site: Span,
}

/// One that has been merged into another, or has been given a shape other than a class, has no members.
pub(super) struct FlowGroup {
    pub rank: Rank,
    pub members: Vec<MemberId>,
    /// The members that are flexible records.
    pub flexible: Vec<MemberId>,
    /// For classes, their type arguments, which all the classes of a hierarchy share.
    pub class_args: Option<Tys>,
    /// How many times over its members are components of the members of other groups.
    generation: u32,
}

impl Types {
    /// Requires that a value of type `sub` may be used at type `sup`.
    pub fn flow(&mut self, sub: Ty, sup: Ty) -> Outcome {
        self.begin_constraint();
        if self.subtyping { self.below(sub, sup) } else { self.unify(sub, sup) }
    }

    /// Requires that two types be the same.
    pub fn equate(&mut self, a: Ty, b: Ty) -> Outcome {
        self.begin_constraint();
        self.unify(a, b)
    }

    pub(super) fn begin_constraint(&mut self) {
        (self.steps, self.saw_error) = (0, false);
        if !self.flows.compared.is_empty() {
            self.flows.compared = FxHashSet::default();
        }
    }

    pub(super) fn spend_step(&mut self) -> Outcome {
        self.steps += 1;
        self.exhausted |= self.steps > STEP_LIMIT;
        if self.exhausted { Err(Clash::Circular) } else { Ok(()) }
    }

    pub(super) fn below(&mut self, sub: Ty, sup: Ty) -> Outcome {
        let ((sub, lower), (sup, upper)) = (self.view(sub), self.view(sup));
        if sub == sup {
            return Ok(());
        }
        self.spend_step()?;
        match (lower, upper) {
            _ if is_exact(lower) || is_exact(upper) => self.unify(sub, sup),
            (TypeNode::Var(_), TypeNode::Var(_)) => self.connect(sub, sup),
            (TypeNode::Var(var), TypeNode::App(app)) => match self.class_of(sup) {
                Some(class) => self.as_class(sub, app, sup).and_then(|member| self.add_upper(member, class)),
                None => self.expand(sub, var, sup).and_then(|()| self.below(sub, sup)),
            },
            (TypeNode::App(app), TypeNode::Var(var)) => match self.class_of(sub) {
                Some(class) => self
                    .as_class(sup, app, sub)
                    .and_then(|member| self.add_lower(member, ClassJoin::of(class))),
                None => self.expand(sup, var, sub).and_then(|()| self.below(sub, sup)),
            },
            (TypeNode::App(_), TypeNode::App(_))
                if self.steps > FORGETFUL_STEPS && !self.flows.compared.insert((sub, sup)) =>
            {
                Ok(())
            }
            (TypeNode::App(x), TypeNode::App(y)) => {
                match (self.class_of(sub), self.class_of(sup)) {
                    (Some(a), Some(b)) if !self.is_below(a, b) => return Err(Clash::NotBelow(a, b)),
                    (Some(_), Some(_)) => {}
                    _ if x.head != y.head => return Err(Clash::Different(sub, sup)),
                    _ => {}
                }
                for (at, (a, b)) in self.args(x).into_iter().zip(self.args(y)).enumerate() {
                    match self.variance(x.head, at) {
                        Variance::Covariant | Variance::Unused => self.below(a, b)?,
                        Variance::Contravariant => self.below(b, a)?,
                        Variance::Invariant => self.unify(a, b)?,
                    }
                }
                Ok(())
            }
            _ => self.unify(sub, sup),
        }
    }

    /// Requires that a value of type `ty` can be tested for the class that `pattern` applies.
    pub fn test_for(&mut self, ty: Ty, pattern: Ty) -> Outcome {
        self.begin_constraint();
        let (TypeNode::App(app), Some(class)) = (self.node(pattern), self.class_of(pattern)) else {
            return Ok(());
        };
        match self.view(ty) {
            (ty, TypeNode::Var(var)) if !var.is_exact() => {
                let member = self.as_class(ty, app, pattern)?;
                self.member_mut(member).tested.push(class);
                Ok(())
            }
            (_, TypeNode::App(own)) if self.class_of(ty).is_some() => {
                self.unify_class_args(&self.args(own), &self.args(app), Clash::Different(ty, pattern))
            }
            _ => self.unify(ty, pattern),
        }
    }

    pub(super) fn member(&self, member: MemberId) -> &FlowMember {
        &self.flows.members[member.0 as usize]
    }

    pub(super) fn member_mut(&mut self, member: MemberId) -> &mut FlowMember {
        &mut self.flows.members[member.0 as usize]
    }

    pub(super) fn group_of(&self, member: MemberId) -> GroupId {
        self.member(member).group
    }

    pub(super) fn group(&self, group: GroupId) -> &FlowGroup {
        &self.flows.groups[group.0 as usize]
    }

    pub(super) fn group_mut(&mut self, group: GroupId) -> &mut FlowGroup {
        &mut self.flows.groups[group.0 as usize]
    }

    pub(super) fn rank(&self, var: TypeVar) -> Rank {
        var.member.map_or(var.rank, |member| self.group(self.group_of(member)).rank)
    }

    /// A member's variable, unless it has been solved.
    pub(super) fn unsolved(&self, member: MemberId) -> Option<(Ty, TypeVar)> {
        let ty = self.member(member).var;
        match self.nodes[ty.0 as usize].get() {
            TypeNode::Var(var) if var.member == Some(member) => Some((ty, var)),
            _ => None,
        }
    }

    /// Lowers a group's rank, and returns the types that must follow it.
    pub(super) fn lower_group(&mut self, id: GroupId, rank: Rank) -> Tys {
        let group = self.group_mut(id);
        let before = std::mem::replace(&mut group.rank, rank);
        group.rank = before.min(rank);
        let group = self.group(id);
        let mut attached = group.class_args.clone().unwrap_or_default();
        if group.rank != before {
            let flexible = group.flexible.iter().filter_map(|&member| self.unsolved(member));
            attached.extend(flexible.flat_map(|(_, var)| self.known_field_types(var)));
        }
        attached
    }

    /// The member that a variable is, in a new group if it was in none.
    fn enlist(&mut self, ty: Ty) -> MemberId {
        let TypeNode::Var(var) = self.node(ty) else { unreachable!("only variables have edges") };
        var.member.unwrap_or_else(|| {
            let (member, group) =
                (MemberId(self.flows.members.len() as u32), GroupId(self.flows.groups.len() as u32));
            let flexible = if matches!(var.kind, VarKind::Flexible(_)) { vec![member] } else { Vec::new() };
            self.flows.groups.push(FlowGroup {
                rank: var.rank,
                members: vec![member],
                flexible,
                class_args: None,
                generation: self.flows.generation,
            });
            self.flows.open.push(group);
            let (above, below, upper) = Default::default();
            let site = self.site;
            self.flows.members.push(FlowMember {
                var: ty,
                group,
                above,
                below,
                lower: None,
                upper,
                tested: Vec::new(),
                site,
            });
            self.set(ty, TypeNode::Var(TypeVar { member: Some(member), ..var }));
            member
        })
    }

    fn connect(&mut self, sub: Ty, sup: Ty) -> Outcome {
        let (low, high) = (self.enlist(sub), self.enlist(sup));
        if self.group_of(low) != self.group_of(high) {
            let rank = self.group(self.group_of(low)).rank.min(self.group(self.group_of(high)).rank);
            self.restrict(sub, rank, Avoid::Nothing)?;
            self.restrict(sup, rank, Avoid::Nothing)?;
            self.merge_groups(self.group_of(low), self.group_of(high), Clash::Different(sub, sup))?;
        }
        self.member_mut(low).above.push(high);
        self.member_mut(high).below.push(low);
        if let Some(lower) = self.member(low).lower.clone() {
            self.add_lower(high, lower)?;
        }
        self.member(high).upper.clone().into_iter().try_for_each(|upper| self.add_upper(low, upper))
    }

    fn merge_groups(&mut self, a: GroupId, b: GroupId, clash: Clash) -> Outcome {
        let (small, large) =
            if self.group(a).members.len() < self.group(b).members.len() { (a, b) } else { (b, a) };
        let absorbed = self.group_mut(small);
        let (members, flexible) =
            (std::mem::take(&mut absorbed.members), std::mem::take(&mut absorbed.flexible));
        let (class_args, generation) = (absorbed.class_args.take(), absorbed.generation);
        self.group_mut(large).generation = generation.max(self.group(large).generation);
        members.iter().for_each(|&member| self.member_mut(member).group = large);
        self.group_mut(large).members.extend(members);
        self.group_mut(large).flexible.extend(flexible);
        class_args.map_or(Ok(()), |args| self.set_class_args(large, args, clash))
    }

    /// Gives the group of a variable the shape of a class.
    fn as_class(&mut self, ty: Ty, app: App, class: Ty) -> Result<MemberId, Clash> {
        let member = self.enlist(ty);
        self.set_class_args(self.group_of(member), self.args(app), Clash::Different(ty, class))?;
        Ok(member)
    }

    fn set_class_args(&mut self, group: GroupId, args: Tys, clash: Clash) -> Outcome {
        if let Some(known) = self.group(group).class_args.clone() {
            return self.unify_class_args(&known, &args, clash);
        }
        for &arg in &args {
            self.restrict(arg, self.group(group).rank, Avoid::Group(group))?;
        }
        self.group_mut(group).class_args = Some(args);
        Ok(())
    }

    fn unify_class_args(&mut self, left: &[Ty], right: &[Ty], clash: Clash) -> Outcome {
        if left.len() != right.len() {
            return Err(clash);
        }
        left.iter().zip(right).try_for_each(|(&a, &b)| self.unify(a, b))
    }

    /// Makes a member stand for a type that is not a variable.
    pub(super) fn bind_member(&mut self, member: MemberId, value: Ty) -> Outcome {
        let ty = self.member(member).var;
        let (TypeNode::App(app), Some(class)) = (self.node(value), self.class_of(value)) else {
            return self.expand_group(self.group_of(member), ty, value, Some(member));
        };
        self.as_class(ty, app, value)?;
        self.add_lower(member, ClassJoin::of(class))?;
        self.add_upper(member, class)?;
        self.detach(member);
        self.unify(ty, value)
    }

    /// Takes a variable out of its group. The member stays, to hold its neighbours to its bounds.
    fn detach(&mut self, member: MemberId) {
        if let Some((ty, var)) = self.unsolved(member) {
            self.set(ty, TypeNode::Var(TypeVar { rank: self.rank(var), member: None, ..var }));
        }
    }

    pub(super) fn disband(&mut self, group: GroupId) -> Vec<MemberId> {
        let members = std::mem::take(&mut self.group_mut(group).members);
        self.group_mut(group).flexible = Vec::new();
        members.iter().for_each(|&member| self.detach(member));
        members
    }

    /// Merges a member's whole group into one variable, because it is to be like `like`, which is no class.
    pub(super) fn collapse_around(&mut self, member: MemberId, like: Ty) -> Outcome {
        let (group, ty) = (self.group_of(member), self.member(member).var);
        if self.group(group).class_args.is_some() {
            return Err(Clash::Different(ty, like));
        }
        self.disband(group).into_iter().try_for_each(|other| self.unify(self.member(other).var, ty))
    }

    /// Gives a variable the shape of `model`, which is no class.
    fn expand(&mut self, ty: Ty, var: TypeVar, model: Ty) -> Outcome {
        if let Some(member) = var.member {
            return self.expand_group(self.group_of(member), ty, model, None);
        }
        self.restrict(model, var.rank, Avoid::Var(ty))?;
        let copy = self.copy_shape(model, var.rank);
        self.assign(ty, var, copy)
    }

    /// Gives every member the shape of `model`, and `exact` that very type.
    fn expand_group(&mut self, group: GroupId, ty: Ty, model: Ty, exact: Option<MemberId>) -> Outcome {
        if self.group(group).class_args.is_some() && !self.is_error(model) {
            return Err(Clash::Different(ty, model));
        }
        let rank = self.group(group).rank;
        self.restrict(model, rank, Avoid::Group(group))?;
        let (generation, members) = (self.group(group).generation, self.disband(group));
        let is_uniform = members.len() > GROUP_SIZE_LIMIT && generation > GENERATION_LIMIT;
        for &member in &members {
            let copy = if is_uniform || exact == Some(member) { model } else { self.copy_shape(model, rank) };
            self.unify(self.member(member).var, copy)?;
        }
        let outer = std::mem::replace(&mut self.flows.generation, generation + 1);
        let outcome = members.into_iter().try_for_each(|member| {
            let mut edges = std::mem::take(&mut self.member_mut(member).above).into_iter();
            edges.try_for_each(|above| self.below(self.member(member).var, self.member(above).var))
        });
        self.flows.generation = outer;
        outcome
    }

    /// A type like `model`, with a new variable wherever a subtype or a supertype of it could differ.
    fn copy_shape(&mut self, model: Ty, rank: Rank) -> Ty {
        let mut budget = VARIED_SIZE_LIMIT;
        if self.is_small(model, &mut budget) { self.vary(model, rank) } else { model }
    }

    fn is_small(&self, ty: Ty, budget: &mut u32) -> bool {
        *budget = budget.saturating_sub(1);
        match self.node(ty) {
            _ if *budget == 0 => false,
            node @ TypeNode::App(app) if !is_exact(node) => {
                self.arg_slice(app).iter().all(|&arg| self.is_small(arg, budget))
            }
            _ => true,
        }
    }

    fn vary(&mut self, model: Ty, rank: Rank) -> Ty {
        let (model, node) = self.view(model);
        if is_exact(node) {
            return model;
        }
        let (TypeNode::App(app), None) = (node, self.class_of(model)) else {
            return self.variable(VarKind::Plain, false, rank);
        };
        let mut args = self.args(app);
        let mut changed = false;
        for (at, arg) in args.iter_mut().enumerate() {
            if self.variance(app.head, at) != Variance::Invariant {
                let copy = self.vary(*arg, rank);
                changed |= copy != self.view(*arg).0;
                *arg = copy;
            }
        }
        if changed { self.app(app.head, &args) } else { model }
    }
}

/// Whether a type is its own only subtype and supertype, as far as one can tell at a glance.
fn is_exact(node: TypeNode) -> bool {
    match node {
        TypeNode::Var(var) => var.is_exact(),
        TypeNode::App(App { summary, .. }) => summary.level == GROUND && !summary.has_class,
        TypeNode::Link(_) | TypeNode::Param { .. } | TypeNode::Error => true,
    }
}
