//! Chooses the operations that give the same result on every trip and may run early, and moves them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{Accesses, CarriedCell};
use super::is_number;
use super::shape::{Nest, Trip};
use crate::ir::{Atom, Block, Element, End, Function, Holder, IntOp, IrType, Op, Rep, Sort, Stmt, Var};

/// Each may take a register for the length of the loop.
const MAX_HOISTED: usize = 16;
/// Nothing moves out of a block that seems to run on fewer than one trip in this many.
const MAX_RARITY: u32 = 2;

/// How a block of a trip is reached from the loop's head.
#[derive(Clone, Copy)]
struct Approach {
    rarity: u32,
    /// Whether only numbers are tested on the way. Any other test may be what makes the type of a use true.
    is_plain: bool,
}

pub struct Hoister {
    /// The type that is true of each variable wherever it exists.
    promised: FxHashMap<Var, IrType>,
}

struct InvariantFinder<'a> {
    nest: &'a Nest,
    trip: &'a Trip<'a>,
    accesses: Accesses,
    promised: &'a FxHashMap<Var, IrType>,
    varying: FxHashSet<Var>,
    /// The results of comparing numbers.
    plain_tests: FxHashSet<Var>,
    /// With whether the approach to each is plain.
    chosen: Vec<(&'a Stmt, bool)>,
    cells: Vec<CarriedCell>,
}

impl Hoister {
    pub fn new(function: &Function) -> Self {
        let mut promised: FxHashMap<Var, IrType> = function.params.iter().map(|&var| (var, var.ty)).collect();
        function
            .body
            .walk_local(&mut |block| block.for_each_binder(&mut |var| _ = promised.insert(var, var.ty)));
        Self { promised }
    }

    /// The statements to move, in order, and the `ref`s to carry once they have moved. The variables that are to be
    /// `replaced` have lost their bindings in inner loops.
    pub fn choose(
        &mut self,
        nest: &Nest,
        trip: &Trip,
        replaced: &FxHashMap<Var, Atom>,
    ) -> (Vec<Stmt>, Vec<CarriedCell>) {
        let mut varying: FxHashSet<Var> = trip.join.params.iter().copied().collect();
        trip.blocks.iter().for_each(|block| block.for_each_binder(&mut |var| _ = varying.insert(var)));
        for stmt in trip.stmts() {
            stmt.for_each_operand(&mut |atom| {
                varying.extend(atom.var().filter(|var| replaced.contains_key(var)))
            });
        }
        let (plain_tests, chosen, cells) = Default::default();
        let (promised, accesses) = (&self.promised, Accesses::of(trip));
        let mut finder =
            InvariantFinder { nest, trip, accesses, promised, varying, plain_tests, chosen, cells };
        finder.block(&trip.join.body, Approach { rarity: 1, is_plain: true });
        let InvariantFinder { chosen, cells, .. } = finder;

        // A loop that allocates keeps its roots in the frame, from where they are no quicker to load.
        let allocates = trip.stmts().any(|stmt| {
            matches!(stmt, Stmt::Let { op: Op::Record(_) | Op::Unfinished(_) | Op::Box | Op::Closure(_), .. })
        });
        let mut needed: FxHashSet<Atom> = cells.iter().map(|cell| cell.cell).collect();
        let (mut moved, mut doubted) = (Vec::new(), Vec::new());
        for &(stmt, is_plain) in chosen.iter().rev() {
            let var = stmt.results()[0];
            if !allocates || var.rep != Rep::Value || needed.contains(&var.into()) {
                stmt.for_each_operand(&mut |atom| _ = needed.insert(atom));
                moved.push(stmt.clone());
                doubted.extend((!is_plain).then_some(var));
            }
        }
        doubted.iter().for_each(|var| _ = self.promised.remove(var));
        moved.reverse();
        (moved, cells)
    }
}

fn is_scalar(atom: Atom) -> bool {
    atom.var().is_none() && is_number(atom)
        || matches!(atom.ty().sort, Sort::Int | Sort::Word | Sort::Char | Sort::Real)
}

impl<'a> InvariantFinder<'a> {
    /// Says whether every way through it is plain.
    fn block(&mut self, block: &'a Block, mut approach: Approach) -> bool {
        let (nest, label) = (self.nest, self.trip.join.label);
        if !nest.stays(block, label) {
            return true;
        }
        let is_common = approach.rarity <= MAX_RARITY && nest.is_own(block, label);
        for stmt in &block.stmts {
            let Stmt::Let { var, op, args, .. } = stmt else { continue };
            if matches!(op, Op::Compare(..) | Op::CompareReal(_)) && args.iter().all(|&arg| is_scalar(arg)) {
                self.plain_tests.insert(*var);
            }
            let is_fixed = |arg: &Atom| arg.var().is_none_or(|var| !self.varying.contains(&var));
            if !is_common || !args.iter().all(is_fixed) || self.chosen.len() + self.cells.len() == MAX_HOISTED
            {
                continue;
            }
            if self.can_move(*var, op, args, approach) {
                self.varying.remove(var);
                self.chosen.push((stmt, approach.is_plain));
            } else if matches!(op, Op::GetRef(_))
                && self.can_open(args[0], approach)
                && self.cells.iter().all(|it| it.cell != args[0])
            {
                self.cells.extend(self.accesses.to_carry(stmt));
            }
        }
        if let End::Switch { on, .. } = block.end {
            approach.is_plain &= is_scalar(on) || on.var().is_some_and(|var| self.plain_tests.contains(&var));
            let mut ways = 0;
            block.end.for_each_block(&mut |arm| ways += u32::from(nest.is_own(arm, label)));
            approach.rarity = approach.rarity.saturating_mul(ways.max(1));
        }
        if let End::Join { join, body } = &block.end {
            approach.is_plain &= self.block(body, approach);
            return self.block(&join.body, approach) && approach.is_plain;
        }
        let mut is_plain = approach.is_plain;
        block.end.for_each_block(&mut |inner| is_plain &= self.block(inner, approach));
        is_plain
    }

    fn can_open(&self, object: Atom, approach: Approach) -> bool {
        let is_promised = |var: Var| {
            let is_doubted = self.chosen.iter().any(|&(stmt, is_plain)| !is_plain && stmt.results() == [var]);
            !is_doubted && self.promised.get(&var) == Some(&var.ty)
        };
        match object {
            Atom::Var(var) => approach.is_plain || is_promised(var),
            _ => approach.is_plain && matches!(object, Atom::Static(_)),
        }
    }

    fn can_move(&self, var: Var, op: &Op, args: &[Atom], approach: Approach) -> bool {
        use IntOp::{Div, DivUnsigned, Mod, ModUnsigned, Quot, Rem};
        match op {
            Op::Integer(_, Div | Mod | Quot | Rem | DivUnsigned | ModUnsigned)
                if args[1].integer().is_none_or(|divisor| divisor <= 0) =>
            {
                false
            }
            Op::Integer(..) | Op::Real(_) | Op::Convert(_) => {
                !op.may_raise() && var.rep != Rep::Value && args.iter().all(|&arg| is_number(arg))
            }
            Op::GetGlobal(_) => self.accesses.keeps_slots,
            Op::Field(_, Holder::Environment) => self.accesses.keeps_objects,
            Op::Length | Op::IsSpread | Op::Unbox | Op::Field(_, Holder::Record(_)) => {
                self.can_open(args[0], approach)
            }
            Op::GetRef(element) if *element != Element::Unknown => {
                self.can_open(args[0], approach) && self.accesses.is_unwritten(args[0], *element)
            }
            _ => false,
        }
    }
}

/// Moves these statements from the loop that `block` declares to the end of `block`.
pub fn lift(nest: &Nest, block: &mut Block, moved: Vec<Stmt>) {
    let End::Join { join, .. } = &mut block.end else { return };
    if !moved.is_empty() {
        nest.walk_mut(&mut join.body, join.label, &mut |inner| {
            inner.stmts.retain(|stmt| moved.iter().all(|it| it.results() != stmt.results()));
        });
        block.stmts.extend(moved);
    }
}
