//! Flexible records: the types of `#label` and of `{label, ...}`, until the context says which record it is.
//! A function over one may be polymorphic in its fields, but all its uses must have the same labels.

use rustc_hash::FxHashSet;
use ustr::Ustr;

use super::flow::MemberId;
use super::solve::Faults;
use super::unify::Avoid;
use super::{Clash, Outcome, Rank, Ty, Tycon, TypeHead, TypeNode, TypeVar, Types, Tys, VarKind};
use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug)]
pub struct FlexId(u32);

#[derive(Default)]
pub(super) struct Records {
    flexible: Vec<Flexible>,
    spines: Vec<Spine>,
    /// The variables that may still be flexible.
    open: Vec<Ty>,
}

#[derive(Clone)]
pub(super) struct Flexible {
    pub fields: Vec<(Ustr, Ty)>,
    spine: usize,
    /// A record pattern cannot take a class apart.
    in_pattern: bool,
    span: Span,
}

/// The labels, or the class, that the instances of a flexible record share.
#[derive(Clone, Copy)]
enum Spine {
    Unknown,
    Same(usize),
    Known(TypeHead),
}

impl Types {
    pub fn flexible_record(&mut self, fields: Vec<(Ustr, Ty)>, in_pattern: bool, span: Span) -> Ty {
        self.records.spines.push(Spine::Unknown);
        let spine = self.records.spines.len() - 1;
        self.add_flexible(Flexible { fields, spine, in_pattern, span }, false, self.here())
    }

    pub(super) fn add_flexible(&mut self, flexible: Flexible, equality: bool, rank: Rank) -> Ty {
        self.records.flexible.push(flexible);
        let ty =
            self.variable(VarKind::Flexible(FlexId(self.records.flexible.len() as u32 - 1)), equality, rank);
        self.records.open.push(ty);
        ty
    }

    pub(super) fn flexible(&self, flex: FlexId) -> &Flexible {
        &self.records.flexible[flex.0 as usize]
    }

    pub(super) fn known_field_types(&self, var: TypeVar) -> Tys {
        match var.kind {
            VarKind::Flexible(flex) => self.flexible(flex).fields.iter().map(|field| field.1).collect(),
            _ => Tys::new(),
        }
    }

    fn spine(&mut self, flex: FlexId) -> (usize, Option<TypeHead>) {
        let mut at = self.flexible(flex).spine;
        loop {
            match self.records.spines[at] {
                Spine::Same(next) => {
                    if let Spine::Same(further) = self.records.spines[next] {
                        self.records.spines[at] = Spine::Same(further);
                    }
                    at = next;
                }
                Spine::Unknown => return (at, None),
                Spine::Known(head) => return (at, Some(head)),
            }
        }
    }

    fn learn_spine(&mut self, flex: FlexId, head: TypeHead) -> Outcome {
        match (self.spine(flex), head) {
            ((at, None), _) => self.records.spines[at] = Spine::Known(head),
            ((_, Some(known)), _) if known == head => {}
            _ => return Err(Clash::OtherLabels),
        }
        Ok(())
    }

    pub(super) fn merge_flexible(
        &mut self,
        a: Ty,
        x: TypeVar,
        from: FlexId,
        b: Ty,
        y: TypeVar,
        into: FlexId,
    ) -> Outcome {
        // Moving the fewer fields keeps a long run of selections from taking cubic time.
        if self.flexible(from).fields.len() > self.flexible(into).fields.len() {
            return self.merge_flexible(b, y, into, a, x, from);
        }
        self.restrict(a, y.rank, Avoid::Var(b))?;
        self.restrict(b, x.rank, Avoid::Var(a))?;
        let ((old, known), (new, _)) = (self.spine(from), self.spine(into));
        if old != new {
            known.map_or(Ok(()), |head| self.learn_spine(into, head))?;
            self.records.spines[old] = Spine::Same(new);
        }
        self.set(a, TypeNode::Link(b));
        let Flexible { fields, in_pattern, .. } = self.flexible(from).clone();
        let merged = &mut self.records.flexible[into.0 as usize];
        merged.in_pattern |= in_pattern;
        let mut pairs = Vec::new();
        for (label, ty) in fields {
            match merged.fields.iter().find(|field| field.0 == label) {
                Some(&(_, other)) => pairs.push((ty, other)),
                None => merged.fields.push((label, ty)),
            }
        }
        if x.equality || y.equality {
            self.set(b, TypeNode::Var(TypeVar { equality: false, rank: x.rank.min(y.rank), ..y }));
            self.require_equality(b)?;
        }
        pairs.into_iter().try_for_each(|(left, right)| self.unify(left, right))
    }

    /// Checks what was known of a flexible record against the type that it has turned out to be.
    pub(super) fn complete_flexible(&mut self, flex: FlexId, whole: Ty) -> Outcome {
        let Flexible { fields, in_pattern, span, .. } = self.flexible(flex).clone();
        let TypeNode::App(app) = self.node(whole) else {
            return fields.into_iter().try_for_each(|(_, ty)| self.unify(ty, Ty::ERROR));
        };
        let args = self.args(app);
        match (app.head, self.class_of(whole)) {
            (TypeHead::Record(labels), _) => {
                for (label, ty) in fields {
                    let at = self.position(labels, label).ok_or(Clash::MissingField(whole, label))?;
                    self.unify(ty, args[at])?;
                }
                self.learn_spine(flex, app.head)
            }
            (_, Some(class)) if !in_pattern => {
                for &(label, ty) in &fields {
                    let field = self.field(class, label).ok_or(Clash::MissingField(whole, label))?;
                    self.select_field(field, &args, ty, span)?;
                }
                self.learn_spine(flex, TypeHead::Named(self.declarer(class, &fields).unwrap_or(class)))
            }
            _ => Err(Clash::NotRecord(whole)),
        }
    }

    /// The highest of a class and its superclasses in which these labels mean the same fields as in it.
    fn declarer(&self, class: Tycon, labels: &[(Ustr, Ty)]) -> Option<Tycon> {
        let meanings = |class| -> Option<Vec<_>> {
            labels.iter().map(|&(label, _)| Some(self.field(class, label)?.name)).collect()
        };
        let found = meanings(class)?;
        let declarer = self.ancestors(class).find(|&above| found.iter().any(|field| field.class == above));
        Some(declarer.filter(|&above| meanings(above).as_ref() == Some(&found)).unwrap_or(class))
    }

    /// The classes that are known of what flows into a member, the most telling first.
    fn classes_reaching(&self, member: MemberId) -> impl Iterator<Item = Tycon> {
        let own = self.member(member).lower.iter().flat_map(|lower| lower.least.clone());
        let sources =
            std::iter::once(member).flat_map(|member| self.reachable(member, |member| &member.below));
        own.chain(sources.flat_map(|source| {
            let source = self.member(source);
            source.upper.iter().chain(&source.tested).copied()
        }))
    }

    /// If `ty` is the argument of a `#label` and is known to be a class with that field, resolves it.
    pub fn select(&mut self, ty: Ty) -> Option<Outcome> {
        let TypeNode::Var(TypeVar { kind: VarKind::Flexible(flex), member: Some(member), .. }) =
            self.node(ty)
        else {
            return None;
        };
        self.group(self.group_of(member)).class_args.as_ref()?;
        let fields = &self.flexible(flex).fields;
        let class = self.classes_reaching(member).find_map(|class| self.declarer(class, fields))?;
        Some(self.fix(member, class))
    }

    /// The fault of a member of a group of classes that is still a flexible record.
    pub(super) fn failed_selection(&mut self, member: MemberId) -> Option<(Span, Clash)> {
        let (_, TypeVar { kind: VarKind::Flexible(flex), .. }) = self.unsolved(member)? else { return None };
        let Flexible { fields, span, .. } = self.flexible(flex).clone();
        let label = fields.first().map(|field| field.0);
        let class = self.classes_reaching(member).next();
        let (Some(class), Some(label)) = (class, label) else {
            return Some((span, Clash::UnknownRecord(label)));
        };
        let args = self.group(self.group_of(member)).class_args.clone().unwrap_or_default();
        Some((span, Clash::MissingField(self.named(class, &args), label)))
    }

    /// Completes the flexible records whose labels another instance has shown, and says whether there was one.
    pub(super) fn complete_known_records(&mut self, faults: &mut Faults) -> bool {
        let mut progress = false;
        for ty in std::mem::take(&mut self.records.open) {
            let TypeNode::Var(var @ TypeVar { kind: VarKind::Flexible(flex), .. }) =
                self.nodes[ty.0 as usize].get()
            else {
                continue;
            };
            let (_, Some(head)) = self.spine(flex) else {
                self.records.open.push(ty);
                continue;
            };
            let arity = match head {
                TypeHead::Record(labels) => self.labels(labels).len(),
                TypeHead::Named(class) => self.tycon(class).arity(),
                TypeHead::Arrow => 2,
            };
            let rank = self.rank(var);
            let args: Tys = (0..arity).map(|_| self.variable(VarKind::Plain, false, rank)).collect();
            let whole = self.app(head, &args);
            if let Err(clash) = self.equate(ty, whole) {
                faults.push((self.flexible(flex).span, clash));
                self.set(ty, TypeNode::Link(Ty::ERROR));
            }
            progress = true;
        }
        progress
    }

    pub(super) fn abandon_unknown_records(&mut self, faults: &mut Faults) {
        let mut reported = FxHashSet::default();
        for ty in std::mem::take(&mut self.records.open) {
            if let TypeNode::Var(TypeVar { kind: VarKind::Flexible(flex), .. }) =
                self.nodes[ty.0 as usize].get()
            {
                if reported.insert(self.spine(flex).0) {
                    let flexible = self.flexible(flex);
                    faults.push((
                        flexible.span,
                        Clash::UnknownRecord(flexible.fields.first().map(|field| field.0)),
                    ));
                }
                self.set(ty, TypeNode::Link(Ty::ERROR));
            }
        }
    }
}
