//! Passes what a `ref` holds from one trip to the next as a parameter. The `ref` is still written, so every way out
//! of the loop finds it up to date.

use rustc_hash::{FxHashMap, FxHashSet};

use super::is_number;
use super::shape::{Nest, Trip};
use crate::ir::{Atom, Atoms, Block, Element, End, Label, Loc, Op, Stmt, Var};
use crate::opt::forward::{can_replace, may_alias};
use crate::opt::names::Supply;

/// What a trip may change.
pub struct Accesses {
    /// Each write of a `ref`: the `ref`, how it holds values, and the value.
    writes: Vec<(Atom, Element, Atom)>,
    pub keeps_slots: bool,
    /// Whether it changes nothing but `ref`s and elements.
    pub keeps_objects: bool,
    /// A handler has no parameter to spare, and an inner loop has had its own turn.
    can_carry: bool,
}

pub struct CarriedCell {
    pub cell: Atom,
    element: Element,
    /// One of the variables that it is read into.
    contents: Var,
}

impl Accesses {
    pub fn of(trip: &Trip) -> Self {
        let can_carry =
            !trip.has_loop && trip.blocks.iter().all(|block| !matches!(block.end, End::Try { .. }));
        let mut accesses = Self { writes: Vec::new(), keeps_slots: true, keeps_objects: true, can_carry };
        for stmt in trip.stmts() {
            let Stmt::Let { op, args, .. } = stmt else { continue };
            match *op {
                Op::SetRef(element) => accesses.writes.push((args[0], element, args[1])),
                Op::SetGlobal(_) | Op::Release(_) => accesses.keeps_slots = false,
                Op::Set(_) | Op::NewArray(_) | Op::Adapt | Op::Freeze => {}
                _ => accesses.keeps_objects &= op.may_raise() || !op.has_effect(),
            }
        }
        accesses
    }

    /// The values that are written to this `ref`, if nothing else can change it.
    fn written(&self, cell: Atom, element: Element) -> Option<impl Iterator<Item = Atom>> {
        let is_apart = |&(other, in_other, _): &(Atom, Element, Atom)| match other == cell {
            true => in_other == element,
            false => !may_alias((cell, element), (other, in_other)),
        };
        let own = self.writes.iter().filter(move |write| write.0 == cell).map(|write| write.2);
        (self.keeps_objects && self.writes.iter().all(is_apart)).then_some(own)
    }

    pub fn is_unwritten(&self, cell: Atom, element: Element) -> bool {
        self.written(cell, element).is_some_and(|mut values| values.next().is_none())
    }

    /// The `ref` that `read` reads, if it holds a number and can be carried.
    pub fn to_carry(&self, read: &Stmt) -> Option<CarriedCell> {
        let Stmt::Let { var, op: Op::GetRef(element), args, .. } = read else { return None };
        let is_known = *element != Element::Unknown && is_number((*var).into());
        (self.can_carry && is_known && self.written(args[0], *element)?.all(|value| can_replace(*var, value)))
            .then_some(CarriedCell { cell: args[0], element: *element, contents: *var })
    }
}

struct Carrier<'a> {
    nest: &'a Nest,
    label: Label,
    cell: CarriedCell,
    supply: &'a mut Supply,
    replaced: &'a mut FxHashMap<Var, Atom>,
    /// The join points that have gained a parameter.
    widened: FxHashSet<Label>,
}

/// Carries a `ref` round the loop that `block` declares, and notes what is to replace each read of it.
pub fn carry(
    nest: &Nest,
    block: &mut Block,
    cell: CarriedCell,
    supply: &mut Supply,
    replaced: &mut FxHashMap<Var, Atom>,
) {
    let End::Join { join, body } = &mut block.end else { return };
    let End::Jump(label, initial) = &mut body.end else { return };
    let (first, param) = (supply.copy(cell.contents), supply.copy(cell.contents));
    let (op, args) = (Op::GetRef(cell.element), Atoms::from_slice(&[cell.cell]));
    block.stmts.push(Stmt::Let { var: first, op, args, loc: Loc::default() });
    initial.push(first.into());
    join.params.push(param);
    let widened = FxHashSet::from_iter([*label]);
    Carrier { nest, label: *label, cell, supply, replaced, widened }.block(&mut join.body, param.into());
}

impl Carrier<'_> {
    fn block(&mut self, block: &mut Block, mut current: Atom) {
        if !self.nest.stays(block, self.label) {
            return;
        }
        let CarriedCell { cell, element, contents } = self.cell;
        block.stmts.retain(|stmt| match stmt {
            Stmt::Let { var, op, args, .. }
                if *op == Op::GetRef(element) && args[0] == cell && var.rep == contents.rep =>
            {
                self.replaced.insert(*var, current);
                false
            }
            Stmt::Let { op: Op::SetRef(_), args, .. } if args[0] == cell => {
                current = args[1];
                true
            }
            _ => true,
        });
        match &mut block.end {
            End::Jump(label, args) if self.widened.contains(label) => args.push(current),
            End::Join { join, body } if self.nest.stays(&join.body, self.label) => {
                let param = self.supply.copy(contents);
                join.params.push(param);
                self.widened.insert(join.label);
                self.block(body, current);
                self.block(&mut join.body, param.into());
            }
            end => end.for_each_block_mut(&mut |inner| self.block(inner, current)),
        }
    }
}
