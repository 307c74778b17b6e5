//! Finds where in one step its slots die, following the calls of functions that no other step calls.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{FinishedSlot, Reachability, slot_of};
use crate::ir::{
    Atom, Block, CType, Call, Callee, Definition, End, IrType, Label, Loc, Op, Rep, Stmt, Symbol, Var,
};
use crate::opt::mentions::Mention;

/// A bit for each of the step's slots.
pub type SlotSet = u64;

pub struct Placer<'a> {
    definitions: &'a mut [Definition],
    positions: FxHashMap<Symbol, usize>,
    /// How many calls each function has in the code that runs as the module starts.
    calls: FxHashMap<Symbol, u32>,
    /// The next index that no variable has.
    vars: u32,
    slots: Vec<FinishedSlot>,
    /// The slots that each function of the step may use.
    uses: FxHashMap<Symbol, SlotSet>,
}

/// One pass backwards over a function.
struct Lifetimes {
    /// The slots that nothing needs once the function returns.
    dying: SlotSet,
    labels: FxHashMap<Label, SlotSet>,
    /// Whether the loops' needs are known, so that it writes the code.
    is_final: bool,
    has_grown: bool,
    /// The slots that some path leaves full.
    left: SlotSet,
}

impl<'a> Placer<'a> {
    pub fn new(definitions: &'a mut [Definition], starting: &FxHashSet<Mention>) -> Self {
        let (mut calls, mut vars) = (FxHashMap::default(), 0);
        for Definition { function, .. } in
            definitions.iter().filter(|it| starting.contains(&Mention::Static(it.symbol)))
        {
            vars = vars.max(function.next_index());
            function.body.walk(&mut |block| {
                block.calls().filter_map(callee).for_each(|callee| *calls.entry(callee).or_default() += 1)
            });
        }
        let positions = definitions.iter().map(|it| it.symbol).zip(0..).collect();
        Self { definitions, positions, calls, vars, slots: Vec::new(), uses: FxHashMap::default() }
    }

    /// Those that the function itself uses.
    pub fn unbounded_slots(&self, function: Symbol) -> Vec<Symbol> {
        let mut slots = Vec::new();
        if let Some(&position) = self.positions.get(&function) {
            self.definitions[position].function.body.walk(&mut |block| {
                slots.extend(block.stmts.iter().filter_map(slot_of).filter(|it| it.1).map(|it| it.0))
            });
        }
        slots
    }

    /// Empties `slots`, which only `functions` use from here on. Returns those that may still be full afterwards.
    pub fn step(
        &mut self,
        step: Symbol,
        functions: &[Symbol],
        slots: &[FinishedSlot],
        graph: &Reachability,
    ) -> SlotSet {
        if slots.is_empty() {
            return 0;
        }
        (self.slots, self.uses) = (slots.to_vec(), FxHashMap::default());
        let (mut callers, mut pending) = (FxHashMap::<Symbol, Vec<Symbol>>::default(), Vec::new());
        for &function in functions {
            for &(mention, _) in graph.from(Mention::Static(function)) {
                match mention {
                    Mention::Slot(slot) => pending.push((function, self.bit(slot))),
                    Mention::Static(callee) => callers.entry(callee).or_default().push(function),
                }
            }
        }
        while let Some((function, more)) = pending.pop() {
            let uses = self.uses.entry(function).or_default();
            if more & !*uses != 0 {
                *uses |= more;
                pending.extend(callers.get(&function).into_iter().flatten().map(|&caller| (caller, more)));
            }
        }
        self.function(step, SlotSet::MAX)
    }

    fn bit(&self, slot: Symbol) -> SlotSet {
        self.slots.iter().position(|it| it.slot == slot).map_or(0, |index| 1 << index)
    }

    fn function(&mut self, symbol: Symbol, dying: SlotSet) -> SlotSet {
        let position = self.positions[&symbol];
        let mut body = std::mem::take(&mut self.definitions[position].function.body);
        let mut pass = Lifetimes {
            dying,
            labels: FxHashMap::default(),
            is_final: false,
            has_grown: body.has_loop(),
            left: 0,
        };
        while !pass.is_final {
            pass.is_final = !std::mem::take(&mut pass.has_grown);
            self.block(&mut body, 0, &mut pass);
        }
        self.definitions[position].function.body = body;
        pass.left & dying
    }

    /// Returns the slots that the block needs. A handler needs those in `caught` throughout.
    fn block(&mut self, block: &mut Block, caught: SlotSet, pass: &mut Lifetimes) -> SlotSet {
        let mut live = self.end(&mut block.end, caught, pass);
        let mut releases = Vec::new();
        for (position, stmt) in block.stmts.iter().enumerate().rev() {
            let (used, dead) = match stmt {
                Stmt::Call { call, .. } => self.call(call, live | caught, pass),
                _ => slot_of(stmt)
                    .map_or((0, 0), |(slot, _)| (self.bit(slot), self.bit(slot) & !live & !caught)),
            };
            releases.extend((dead != 0).then_some((position + 1, dead)));
            live |= used | caught;
        }
        for (position, dead) in releases {
            self.insert(block, position, dead, pass);
        }
        live
    }

    /// The slots that a call uses, and those of them to empty after it.
    fn call(&mut self, call: &Call, live: SlotSet, pass: &Lifetimes) -> (SlotSet, SlotSet) {
        let Some((callee, &used)) = callee(call).and_then(|it| Some((it, self.uses.get(&it)?))) else {
            return (0, 0);
        };
        let dead = used & !live & pass.dying;
        let runs_once = pass.is_final && dead != 0 && self.calls[&callee] == 1;
        (used, if runs_once { self.function(callee, dead) } else { dead })
    }

    fn end(&mut self, end: &mut End, caught: SlotSet, pass: &mut Lifetimes) -> SlotSet {
        match end {
            End::TailCall(call) => {
                let (used, left) = self.call(call, 0, pass);
                pass.left |= if pass.is_final { left } else { 0 };
                used
            }
            End::Jump(label, _) => pass.labels.get(label).copied().unwrap_or(0),
            End::Switch { .. } => {
                let mut needs = Vec::new();
                end.for_each_block_mut(&mut |arm| needs.push(self.block(arm, caught, pass)));
                let (live, mut needs) = (needs.iter().fold(0, |all, one| all | one), needs.into_iter());
                end.for_each_block_mut(&mut |arm| {
                    let dead = live & !needs.next().unwrap_or(live) & !caught;
                    self.insert(arm, 0, dead, pass)
                });
                live
            }
            End::Join { join, body } => {
                let live = self.block(&mut join.body, caught, pass);
                pass.has_grown |= pass.labels.insert(join.label, live).unwrap_or(0) != live && join.is_loop;
                self.block(body, caught, pass)
            }
            End::Try { body, handler } => {
                // An exception skips whatever follows it, and leaving skips the handler.
                pass.left = SlotSet::MAX;
                let caught = pass.labels[handler];
                self.block(body, caught, pass) | caught
            }
            End::Raise { .. } => caught,
            End::Return(_) | End::Unreachable => 0,
        }
    }

    fn insert(&mut self, block: &mut Block, position: usize, dead: SlotSet, pass: &Lifetimes) {
        let dead = if pass.is_final { dead & pass.dying } else { 0 };
        for index in (0..self.slots.len()).filter(|index| dead >> index & 1 == 1) {
            let stmts = self.release(&{ self.slots[index] });
            block.stmts.splice(position..position, stmts);
        }
    }

    pub fn release(&mut self, finished: &FinishedSlot) -> Vec<Stmt> {
        let mut stmts = Vec::new();
        let mut emit = |op, args: &[Atom], rep| {
            let var = Var { index: self.vars, rep, ty: IrType::of_rep(rep) };
            self.vars += 1;
            stmts.push(Stmt::Let { var, op, args: args.into(), loc: Loc::default() });
            Atom::Var(var)
        };
        let is_needed = finished.verdict.map_or(Atom::Bits(0), |(table, index)| {
            emit(Op::Load(CType::U8), &[Atom::Static(table), Atom::Bits(index as u64)], Rep::Bits)
        });
        emit(Op::Release(finished.slot), &[is_needed], Rep::Tagged);
        stmts
    }
}

fn callee(call: &Call) -> Option<Symbol> {
    if let Callee::Direct(symbol) = call.callee { Some(symbol) } else { None }
}
