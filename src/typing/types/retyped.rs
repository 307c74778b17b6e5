//! Selecting a field that has more than one type. An opaque signature on an existing structure may show a field at
//! an abstract type, while the class stays the same type under both names. So the context says which is meant.

use super::solve::Faults;
use super::unify::Avoid;
use super::{Field, GROUND, Outcome, Rank, TOP, Ty, TypeHead, TypeNode, Types, Tys, VarKind};
use crate::diagnostic::Span;

/// How far `may_agree` looks into a type.
const DEPTH_LIMIT: u32 = 8;

pub(super) struct RetypedSelection {
    result: Ty,
    /// The field's own type comes first, and is the default.
    candidates: Tys,
    /// It is decided when a declaration at this level ends.
    level: u32,
    span: Span,
}

impl Types {
    /// Requires that a field of an instance with these type arguments can be used as a `result`.
    pub(super) fn select_field(&mut self, field: Field, args: &[Ty], result: Ty, span: Span) -> Outcome {
        let written: Tys = std::iter::once(field.ty).chain(self.other_types(field.name)).collect();
        let candidates: Tys = written.iter().map(|&ty| self.substitute(ty, args)).collect();
        if let [only] = candidates[..] {
            return self.below(only, result);
        }
        // Like overloading, it may wait for the end of its context, unless that would cost polymorphism.
        let level = if written.iter().all(|&ty| self.is_ground(ty)) { TOP } else { self.level };
        self.restrict(result, Rank { level, time: u32::MAX }, Avoid::Nothing)?;
        self.retyped.push(RetypedSelection { result, candidates, level, span });
        Ok(())
    }

    /// Decides the selections that are deeper than `level`, and says whether there was one.
    pub(super) fn decide_selections(&mut self, level: u32, faults: &mut Faults) -> bool {
        let due: Vec<_> = self.retyped.extract_if(.., |it| it.level > level || level == GROUND).collect();
        for RetypedSelection { result, candidates, span, .. } in &due {
            let chosen =
                candidates.iter().find(|&&candidate| self.may_agree(*result, candidate, DEPTH_LIMIT));
            let outcome = self.flow(*chosen.unwrap_or(&candidates[0]), *result);
            faults.extend(outcome.err().map(|clash| (*span, clash)));
        }
        !due.is_empty()
    }

    /// A guess that binds nothing.
    fn may_agree(&self, wanted: Ty, given: Ty, depth: u32) -> bool {
        match (self.node(wanted), self.node(given)) {
            (TypeNode::App(a), TypeNode::App(b)) if a.head == b.head => {
                let mut pairs = self.arg_slice(a).iter().zip(self.arg_slice(b));
                depth == 0 || pairs.all(|(&a, &b)| self.may_agree(a, b, depth - 1))
            }
            (TypeNode::App(_), TypeNode::App(_)) => self.class_of(wanted).and(self.class_of(given)).is_some(),
            (TypeNode::Var(var), TypeNode::App(app)) => match (var.kind, app.head) {
                (VarKind::Overloaded(overloads), TypeHead::Named(tycon)) => overloads.contains(tycon),
                (VarKind::Flexible(flex), TypeHead::Record(labels)) if depth > 0 => {
                    let given = |label| Some(self.arg_slice(app)[self.position(labels, label)?]);
                    let mut known = self.flexible(flex).fields.iter();
                    known.all(|&(label, ty)| given(label).is_some_and(|it| self.may_agree(ty, it, depth - 1)))
                }
                _ => true,
            },
            _ => true,
        }
    }
}
