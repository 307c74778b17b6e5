//! A function's machine code as a graph, in which nothing has an address.

use iced_x86::{ConditionCode, Instruction};
use smallvec::SmallVec;

use super::registers::{self, Registers};
use crate::codegen::translate::Target;
use crate::ir::Loc;

/// A position in `Routine::stretches`.
pub type StretchIndex = usize;

/// What an instruction's displacement reaches.
#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    /// This many bytes past something outside the function.
    Outside(Target, i64),
    /// An offset among the function's constants.
    Constant(u32),
    /// Where an exception lands.
    Landing(StretchIndex),
    /// The table through which a stretch jumps.
    Table(StretchIndex),
}

/// An instruction that does not jump within the function.
#[derive(Clone, Copy)]
pub struct MachineStep {
    pub instruction: Instruction,
    pub anchor: Option<Anchor>,
    /// Its position in `MachineCode::calls`.
    pub call: Option<u32>,
    pub loc: Loc,
    pub reads: Registers,
    pub writes: Registers,
}

impl MachineStep {
    pub fn new(instruction: Instruction, loc: Loc) -> Self {
        let (reads, writes) = registers::used_by(&instruction);
        Self { instruction, anchor: None, call: None, loc, reads, writes }
    }

    /// To be called when the instruction has been changed.
    pub fn refresh(&mut self) {
        (self.reads, self.writes) = registers::used_by(&self.instruction);
    }

    pub fn mentions(&self, registers: Registers) -> bool {
        (self.reads | self.writes) & registers != 0
    }

    pub fn is_call(&self) -> bool {
        self.instruction.is_call_near() || self.instruction.is_call_near_indirect()
    }
}

#[derive(Clone)]
pub enum Outlet {
    Goto(StretchIndex),
    /// To the first if the condition holds.
    Branch(ConditionCode, [StretchIndex; 2]),
    /// The last step jumps to one of these.
    Table(Vec<StretchIndex>),
    /// The last step is a return or a tail call.
    Leave,
    /// The last step is a trap.
    Stop,
}

impl Outlet {
    pub fn targets(&self) -> &[StretchIndex] {
        match self {
            Outlet::Goto(target) => std::slice::from_ref(target),
            Outlet::Branch(_, targets) => targets,
            Outlet::Table(targets) => targets,
            Outlet::Leave | Outlet::Stop => &[],
        }
    }

    pub fn targets_mut(&mut self) -> &mut [StretchIndex] {
        match self {
            Outlet::Goto(target) => std::slice::from_mut(target),
            Outlet::Branch(_, targets) => targets,
            Outlet::Table(targets) => targets,
            Outlet::Leave | Outlet::Stop => &mut [],
        }
    }
}

/// A basic block.
pub struct Stretch {
    pub steps: Vec<MachineStep>,
    pub outlet: Outlet,
    pub is_cold: bool,
    /// Whether an exception may land at its start.
    pub is_landing: bool,
    /// Whether the function's frame exists at its start.
    pub is_framed: bool,
    /// Stretches are laid out by this, the cold ones after the others.
    pub rank: usize,
    pub live_in: Registers,
    pub live_out: Registers,
}

impl Stretch {
    pub fn new(steps: Vec<MachineStep>, outlet: Outlet, is_cold: bool, rank: usize) -> Self {
        Self { steps, outlet, is_cold, is_landing: false, is_framed: true, rank, live_in: 0, live_out: 0 }
    }

    pub fn landings(&self) -> impl Iterator<Item = StretchIndex> {
        self.steps.iter().filter_map(|step| match step.anchor {
            Some(Anchor::Landing(landing)) => Some(landing),
            _ => None,
        })
    }
}

pub struct Routine {
    pub stretches: Vec<Stretch>,
    pub entry: StretchIndex,
    /// Where the constants start in Cranelift's code, if any is used.
    pub constants: Option<u32>,
    /// The bytes that the frame has lost at its top, where Cranelift saves registers.
    pub shrinkage: u32,
}

impl Routine {
    pub fn add(&mut self, stretch: Stretch) -> StretchIndex {
        self.stretches.push(stretch);
        self.stretches.len() - 1
    }

    /// For each stretch, those that jump to it.
    pub fn sources(&self) -> Vec<SmallVec<[StretchIndex; 2]>> {
        let mut sources = vec![SmallVec::new(); self.stretches.len()];
        for (index, stretch) in self.stretches.iter().enumerate() {
            stretch.outlet.targets().iter().for_each(|&target| sources[target].push(index));
        }
        sources
    }

    /// Which stretches can be reached by way of those that `admits` accepts.
    pub fn reachable(&self, admits: impl Fn(&Stretch) -> bool) -> Vec<bool> {
        let (mut reached, mut pending) = (vec![false; self.stretches.len()], vec![self.entry]);
        while let Some(index) = pending.pop() {
            let stretch = &self.stretches[index];
            if !reached[index] && admits(stretch) {
                reached[index] = true;
                pending.extend(stretch.outlet.targets().iter().copied().chain(stretch.landings()));
            }
        }
        reached
    }

    /// The stretches that can run, in the order in which they are laid out.
    pub fn layout(&self) -> Vec<StretchIndex> {
        let reached = self.reachable(|_| true);
        let mut order: Vec<StretchIndex> = (0..reached.len()).filter(|&index| reached[index]).collect();
        order.sort_by_key(|&index| {
            (index != self.entry, self.stretches[index].is_cold, self.stretches[index].rank)
        });
        order
    }
}
