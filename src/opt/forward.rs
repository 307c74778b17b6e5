//! Drops a read of a `ref` or an element that was just read or written, with no call or join point between.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::names::resolve;
use crate::ir::{Atom, Block, Element, End, Function, Op, Rep, Stmt, Var};

/// Each value that is remembered may come to hold a register.
const MAX_REMEMBERED: usize = 4;

#[derive(Clone, Copy, PartialEq)]
struct MutablePlace {
    object: Atom,
    /// A `ref` has none.
    index: Option<Atom>,
    element: Element,
}

/// The latest come last.
type KnownContents = SmallVec<[(MutablePlace, Atom); MAX_REMEMBERED]>;

/// Whether two `ref`s, each with how it holds values, may be the same object.
pub fn may_alias((a, in_a): (Atom, Element), (b, in_b): (Atom, Element)) -> bool {
    let are_static = matches!((a, b), (Atom::Static(_), Atom::Static(_)));
    a == b || !are_static && (in_a == in_b || in_a == Element::Unknown || in_b == Element::Unknown)
}

/// Whether the uses of `var` can be given `value` as it is.
pub fn can_replace(var: Var, value: Atom) -> bool {
    match (value.rep(), var.rep) {
        (Rep::Tagged, Rep::Value) => var.ty.unboxed() == Rep::Tagged,
        (Rep::Value, Rep::Value) => value.var().is_some() && value.ty() == var.ty,
        (a, b) => a == b,
    }
}

pub fn run(function: &mut Function) {
    let mut replaced = FxHashMap::default();
    block(&mut function.body, KnownContents::new(), &mut replaced);
}

fn block(this: &mut Block, mut known: KnownContents, replaced: &mut FxHashMap<Var, Atom>) {
    this.stmts.retain_mut(|stmt| {
        if !replaced.is_empty() {
            stmt.map_operands(&mut |atom| resolve(replaced, atom));
        }
        let Stmt::Let { var, op, args, .. } = stmt else {
            known.clear();
            return true;
        };
        let (place, written) = match *op {
            Op::GetRef(element) | Op::SetRef(element) => {
                (MutablePlace { object: args[0], index: None, element }, args.get(1))
            }
            Op::Get(element) | Op::Set(element) => {
                (MutablePlace { object: args[0], index: Some(args[1]), element }, args.get(2))
            }
            _ => {
                known.retain(|_| op.may_raise() || !op.has_effect());
                return true;
            }
        };
        if written.is_some() {
            known.retain(|(other, _)| !place.may_overlap(*other));
        } else if let Some(&(_, value)) =
            known.iter().find(|(other, value)| *other == place && can_replace(*var, *value))
        {
            replaced.insert(*var, value);
            return false;
        }
        // Any other element may be narrowed, or taken apart, as it is written.
        if matches!(place.element, Element::Uniform | Element::Real) {
            known.drain(..known.len().saturating_sub(MAX_REMEMBERED - 1));
            known.push((place, written.copied().unwrap_or((*var).into())));
        }
        true
    });
    if !replaced.is_empty() {
        this.end.map_operands(&mut |atom| resolve(replaced, atom));
    }
    match &mut this.end {
        End::Join { join, body } => {
            block(body, known, replaced);
            block(&mut join.body, KnownContents::new(), replaced);
        }
        end => end.for_each_block_mut(&mut |inner| block(inner, known.clone(), replaced)),
    }
}

impl MutablePlace {
    fn may_overlap(self, other: Self) -> bool {
        match (self.index, other.index) {
            (None, None) => may_alias((self.object, self.element), (other.object, other.element)),
            (a, b) => a.is_some() == b.is_some(),
        }
    }
}
