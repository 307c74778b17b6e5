//! Keeps a `ref` in variables when only its own function reads and writes it.
//!
//! Its value travels as an extra parameter of each join point that a write can come before. A write under a
//! handler that the ref is older than rules it out: the handler would need the value at the `raise`.

use rustc_hash::FxHashMap;

use super::names::{Supply, resolve};
use super::unit::Unit;
use crate::ir::{Atom, Atoms, Block, End, Join, Label, Op, Rep, Stmt, Var};

/// More refs than this in scope at once stay in the heap, as each adds a parameter to many join points.
const MAX_IN_SCOPE: usize = 24;

pub fn run(unit: &mut Unit) -> bool {
    let mut survey = RefSurvey::default();
    survey.block(&unit.function.body, Region::default());
    survey.cells.retain(|&var, cell| cell.local_uses == unit.census.vars[var].uses);
    if survey.cells.is_empty() {
        return false;
    }
    let mut promoter = Promoter {
        survey,
        supply: &mut unit.supply,
        carried: FxHashMap::default(),
        replaced: FxHashMap::default(),
    };
    promoter.block(&mut unit.function.body, Vec::new());
    let replaced = promoter.replaced;
    unit.function.body.map_operands(&mut |atom| resolve(&replaced, atom));
    true
}

/// How many functions and handlers enclose some code.
#[derive(Clone, Copy, Default, PartialEq)]
struct Region {
    functions: u32,
    handlers: u32,
}

struct Cell {
    region: Region,
    local_uses: u32,
    /// The times of its writes, ascending.
    writes: Vec<u32>,
}

#[derive(Default)]
struct RefSurvey {
    cells: FxHashMap<Var, Cell>,
    /// Counts writes in the order they are met.
    time: u32,
    /// The times of the writes that can lie between a join point's declaration and a jump to it.
    spans: FxHashMap<Label, (u32, u32)>,
}

impl RefSurvey {
    fn block(&mut self, block: &Block, region: Region) {
        for stmt in &block.stmts {
            match stmt {
                Stmt::Let { var, op: Op::NewRef(_), .. } => {
                    self.cells.insert(*var, Cell { region, local_uses: 0, writes: Vec::new() });
                }
                Stmt::Let { op: op @ (Op::GetRef(_) | Op::SetRef(_)), args, .. } => {
                    let Some(cell) = args[0].var().and_then(|var| self.cells.get_mut(&var)) else { continue };
                    if matches!(op, Op::GetRef(_)) {
                        cell.local_uses += u32::from(cell.region.functions == region.functions);
                    } else {
                        cell.local_uses += u32::from(cell.region == region);
                        cell.writes.push(self.time);
                        self.time += 1;
                    }
                }
                Stmt::Functions(group) => {
                    let inner = Region { functions: region.functions + 1, ..region };
                    group.iter().for_each(|(_, function)| self.block(&function.body, inner));
                }
                _ => {}
            }
        }
        match &block.end {
            End::Join { join, body } => {
                let start = self.time;
                self.block(body, region);
                let before_own_body = self.time;
                self.block(&join.body, region);
                self.spans
                    .insert(join.label, (start, if join.is_loop { self.time } else { before_own_body }));
            }
            End::Try { body, .. } => self.block(body, Region { handlers: region.handlers + 1, ..region }),
            end => end.for_each_block(&mut |inner| self.block(inner, region)),
        }
    }

    fn is_written_before(&self, cell: Var, label: Label) -> bool {
        let ((start, end), writes) = (self.spans[&label], &self.cells[&cell].writes);
        writes.get(writes.partition_point(|&time| time < start)).is_some_and(|&time| time < end)
    }
}

/// The promoted refs in scope, outermost first, with their current values.
type RefValues = Vec<(Var, Atom)>;

struct Promoter<'a> {
    survey: RefSurvey,
    supply: &'a mut Supply,
    /// For each join point, the places in `Values` that it takes as extra parameters.
    carried: FxHashMap<Label, Vec<usize>>,
    replaced: FxHashMap<Var, Atom>,
}

impl Promoter<'_> {
    fn block(&mut self, block: &mut Block, mut values: RefValues) {
        block.stmts.retain_mut(|stmt| self.absorb(stmt, &mut values));
        block.functions_mut().for_each(|(_, function)| self.block(&mut function.body, Vec::new()));
        match &mut block.end {
            End::Jump(label, args) => args.extend(self.carried[label].iter().map(|&place| values[place].1)),
            End::Join { join, body } => {
                let carried: Vec<usize> = (0..values.len())
                    .filter(|&place| self.survey.is_written_before(values[place].0, join.label))
                    .collect();
                let mut inside = values.clone();
                for &place in &carried {
                    let contents = self.supply.types.part(values[place].0.ty, 0);
                    let param = self.supply.typed(Rep::Value, contents);
                    join.params.push(param);
                    inside[place].1 = param.into();
                }
                self.carried.insert(join.label, carried);
                self.block(body, values);
                self.block(&mut join.body, inside);
            }
            End::Try { body, handler } if !self.carried[handler].is_empty() => {
                // A handler takes the exception alone, so a new one passes the values on.
                let (label, exception) = (self.supply.label(), self.supply.var(Rep::Value));
                let extra = self.carried[handler].iter().map(|&place| values[place].1);
                let args: Atoms = [exception.into()].into_iter().chain(extra).collect();
                let pass_on = Block::of(End::Jump(std::mem::replace(handler, label), args));
                self.block(body, values);
                let join =
                    Join { label, is_loop: false, params: [exception].into_iter().collect(), body: pass_on };
                block.end = End::Join {
                    join: Box::new(join),
                    body: Box::new(Block::of(std::mem::take(&mut block.end))),
                };
            }
            end => end.for_each_block_mut(&mut |inner| self.block(inner, values.clone())),
        }
    }

    /// Accounts in `values` for a statement on a promoted ref, and says whether anything of it is left. The values
    /// are uniform, so an operation on a raw number becomes one that boxes or unboxes it.
    fn absorb(&mut self, stmt: &mut Stmt, values: &mut RefValues) -> bool {
        let Stmt::Let { var, op, args, .. } = stmt else { return true };
        let place = || values.iter().position(|&(cell, _)| args[0] == cell.into());
        let (place, element) = match *op {
            Op::NewRef(element) if self.survey.cells.contains_key(var) && values.len() < MAX_IN_SCOPE => {
                values.push((*var, Atom::UNIT));
                (values.len() - 1, element)
            }
            Op::SetRef(element) if let Some(place) = place() => {
                self.replaced.insert(*var, Atom::UNIT);
                (place, element)
            }
            Op::GetRef(_)
                if !var.rep.is_uniform()
                    && let Some(place) = place() =>
            {
                (*op, args[0]) = (Op::Unbox, values[place].1.seen_as(var.ty));
                return true;
            }
            Op::GetRef(_) if let Some(place) = place() => {
                self.replaced.insert(*var, values[place].1.seen_as(var.ty));
                return false;
            }
            _ => return true,
        };
        let stored = resolve(&self.replaced, args[args.len() - 1]);
        if element.rep().is_uniform() {
            values[place].1 = stored;
            return false;
        }
        (*var, *op, *args) =
            (self.supply.typed(Rep::Value, stored.ty()), Op::Box, Atoms::from_slice(&[stored]));
        values[place].1 = (*var).into();
        true
    }
}
