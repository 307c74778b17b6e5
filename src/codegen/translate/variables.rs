//! Tracks whether each variable is in a register, in its stack slot or both, and reconciles that where paths
//! meet.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::immediates::{Ieee32, Ieee64};
use cranelift_codegen::ir::{
    self as clif, Block, BlockArg, InstBuilder, StackSlot, StackSlotData, StackSlotKind, Value,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::liveness::Live;
use super::{Target, Translator, type_of};
use crate::ir::{Atom, Rep, Var};
use crate::layout::header;

pub type Values = SmallVec<[Value; 4]>;

#[derive(Clone, Copy, PartialEq)]
struct Whereabouts {
    register: Option<Value>,
    saved: bool,
}

const IN_SLOT: Whereabouts = Whereabouts { register: None, saved: true };

#[derive(Clone, Default)]
pub struct State {
    variables: FxHashMap<Var, Whereabouts>,
    /// The bytes allocated since the last poll, if no call has come between.
    pub since_poll: Option<i64>,
    /// Whether the words of the handler's record that are the same for every call have been written.
    pub has_record: bool,
}

/// A path that has reached a meeting point. Its block stays open until all the others are known.
pub struct Edge {
    block: Block,
    state: State,
    arguments: Values,
}

/// Shares stack slots between variables that are never saved at the same time.
#[derive(Default)]
pub struct Slots {
    area: Option<StackSlot>,
    count: u32,
    assigned: FxHashMap<Var, u32>,
    /// The live sets that each variable is in.
    memberships: FxHashMap<Var, SmallVec<[u32; 4]>>,
    /// For each live set, a bit for every slot that a member has.
    taken: Vec<SmallVec<[u64; 1]>>,
}

impl Slots {
    fn of(&mut self, var: Var, sets: &[Live]) -> u32 {
        if let Some(&slot) = self.assigned.get(&var) {
            return slot;
        }
        if self.taken.is_empty() {
            self.taken.resize(sets.len(), SmallVec::new());
            for (index, set) in sets.iter().enumerate() {
                set.iter().for_each(|&member| self.memberships.entry(member).or_default().push(index as u32));
            }
        }
        let sets = &self.memberships[&var];
        let used = |word: usize| {
            sets.iter().fold(0, |bits, &set| bits | self.taken[set as usize].get(word).unwrap_or(&0))
        };
        let (word, bits) =
            (0..).map(|word| (word, used(word))).find(|(_, bits)| *bits != u64::MAX).unwrap_or_default();
        let bit = bits.trailing_ones();
        for &set in sets {
            let taken = &mut self.taken[set as usize];
            taken.resize(taken.len().max(word + 1), 0);
            taken[word] |= 1 << bit;
        }
        let slot = word as u32 * u64::BITS + bit;
        self.count = self.count.max(slot + 1);
        self.assigned.insert(var, slot);
        slot
    }

    /// Gives the spill area its final size.
    pub fn finish(self, function: &mut clif::Function) -> Option<StackSlot> {
        function.sized_stack_slots[self.area?].size = self.count * header::WORD as u32;
        self.area
    }
}

impl Translator<'_> {
    pub(super) fn define(&mut self, var: Var, value: Value) {
        self.state.variables.insert(var, Whereabouts { register: Some(value), saved: false });
    }

    pub(super) fn value(&mut self, atom: Atom) -> Value {
        match atom {
            Atom::Var(var) => self.state.variables[&var].register.unwrap_or_else(|| {
                let (area, offset) = self.slot(var);
                let value = self.load_slot(var.rep, area, offset);
                self.state.variables.insert(var, Whereabouts { register: Some(value), saved: true });
                value
            }),
            Atom::Int(value) => self.word(header::tagged(value)),
            Atom::Bits(bits) => self.word(bits as i64),
            Atom::F64(bits) => self.at.ins().f64const(Ieee64::with_bits(bits)),
            Atom::F32(bits) => self.at.ins().f32const(Ieee32::with_bits(bits)),
            Atom::Static(symbol) => self.address(Target::Static(symbol)),
        }
    }

    pub(super) fn register(&self, atom: Atom) -> Option<Value> {
        self.state.variables[&atom.var()?].register
    }

    pub(super) fn values(&mut self, atoms: &[Atom]) -> Values {
        atoms.iter().map(|&atom| self.value(atom)).collect()
    }

    pub(super) fn stack_area(&mut self, bytes: u32) -> StackSlot {
        self.at.func.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, bytes, 3))
    }

    fn slot(&mut self, var: Var) -> (StackSlot, i32) {
        let area = self.slots.area.unwrap_or_else(|| self.stack_area(0));
        self.slots.area = Some(area);
        (area, self.slots.of(var, &self.liveness.sets) as i32 * header::WORD)
    }

    /// Leaves the roots among `live` in their slots alone, and the other variables too if `everything`. Forgets
    /// what is not live. Returns the roots' slots.
    pub(super) fn spill(&mut self, live: &Live, everything: bool) -> Vec<u32> {
        let mut variables = FxHashMap::with_capacity_and_hasher(live.len(), Default::default());
        let mut roots = Vec::new();
        for &var in live {
            let mut whereabouts = self.state.variables[&var];
            if everything || var.rep == Rep::Value {
                let (area, offset) = self.slot(var);
                if let Whereabouts { register: Some(value), saved: false } = whereabouts {
                    self.store_slot(value, area, offset);
                }
                whereabouts = IN_SLOT;
                if var.rep == Rep::Value {
                    roots.push((offset / header::WORD) as u32);
                }
            }
            variables.insert(var, whereabouts);
        }
        self.state = State { variables, since_poll: None, has_record: self.state.has_record };
        roots
    }

    /// Suspends the current path, which will pass `arguments` to a meeting point.
    pub(super) fn edge(&mut self, arguments: Values) -> Edge {
        Edge { block: self.current_block(), state: std::mem::take(&mut self.state), arguments }
    }

    pub(super) fn resume(&mut self, block: Block, state: State) {
        self.at.goto_bottom(block);
        self.state = state;
    }

    /// Continues where the edges meet, with `live` still available, and returns their merged arguments.
    pub(super) fn meet(&mut self, mut edges: Vec<Edge>, live: &Live) -> Values {
        if edges.len() == 1
            && let Some(Edge { block, state, arguments }) = edges.pop()
        {
            self.resume(block, state);
            return arguments;
        }
        let cold = edges.iter().all(|edge| self.at.func.layout.is_cold(edge.block));
        let block = self.new_block(cold);
        let dfg = &mut self.at.func.dfg;
        let results = edges[0]
            .arguments
            .iter()
            .map(|&value| dfg.append_block_param(block, dfg.value_type(value)))
            .collect();
        let since_poll = edges.iter().try_fold(0, |most, edge| Some(edge.state.since_poll?.max(most)));
        let has_record = edges.iter().all(|edge| edge.state.has_record);
        let mut merged = State { variables: FxHashMap::default(), since_poll, has_record };
        let mut passed: Live = Live::new();
        for &var in live {
            let each = || edges.iter().map(|edge| edge.state.variables[&var]);
            let saved = each().all(|whereabouts| whereabouts.saved);
            let first = edges[0].state.variables[&var].register;
            let mut register = first.filter(|_| each().all(|whereabouts| whereabouts.register == first));
            if register.is_none() && !saved {
                register = Some(dfg.append_block_param(block, type_of(var.rep)));
                passed.push(var);
            }
            merged.variables.insert(var, Whereabouts { register, saved });
        }
        for Edge { block: from, state, mut arguments } in edges {
            self.resume(from, state);
            arguments.extend(passed.iter().map(|&var| self.value(var.into())));
            self.jump_to(block, &arguments);
        }
        self.resume(block, merged);
        results
    }

    pub(super) fn jump_to(&mut self, block: Block, arguments: &[Value]) {
        let arguments: SmallVec<[BlockArg; 4]> = arguments.iter().map(|&value| value.into()).collect();
        self.at.ins().jump(block, &arguments);
    }
}
