//! Which variables are needed after each call, before each allocation and at each join point.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ir::{Atom, Block, Call, Element, End, Function, Join, Label, Op, Stmt, Var};

/// A sorted set.
pub type Live = SmallVec<[Var; 6]>;

/// The worst that code can do to variables in registers.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Disturbance {
    #[default]
    None,
    /// It may move what roots point to.
    Collects,
    Calls,
    CallsWithHandler,
}

#[derive(Default)]
pub struct Liveness {
    /// Every set of variables that may have to be in slots at once.
    pub sets: Vec<Live>,
    /// Indices into `sets`, by the address of a statement.
    statements: FxHashMap<*const Stmt, usize>,
    joins: FxHashMap<Label, Flow>,
    /// What a trip around each loop may do.
    loops: FxHashMap<Label, Disturbance>,
}

/// What lies ahead of a point in the code.
#[derive(Clone, Default)]
struct Flow {
    live: Live,
    /// The loops whose next trip can be reached, with the worst that can happen on the way.
    repeats: SmallVec<[(Label, Disturbance); 2]>,
}

impl Flow {
    fn read(&mut self, atom: Atom) {
        if let Atom::Var(var) = atom
            && let Err(position) = self.live.binary_search(&var)
        {
            self.live.insert(position, var);
        }
    }

    fn read_call(&mut self, call: &Call) {
        call.operands().for_each(|atom| self.read(atom));
    }

    fn bind(&mut self, var: Var) {
        if let Ok(position) = self.live.binary_search(&var) {
            self.live.remove(position);
        }
    }

    fn disturb(&mut self, by: Disturbance) {
        self.repeats.iter_mut().for_each(|(_, worst)| *worst = by.max(*worst));
    }

    fn merge(&mut self, other: &Flow) {
        other.live.iter().for_each(|&var| self.read(var.into()));
        for &(label, disturbance) in &other.repeats {
            match self.repeats.iter_mut().find(|(known, _)| *known == label) {
                Some((_, worst)) => *worst = disturbance.max(*worst),
                None => self.repeats.push((label, disturbance)),
            }
        }
    }
}

/// Whether translating `op` may put variables in their slots, as a poll for a collection does.
pub fn may_collect(op: &Op) -> bool {
    match op {
        Op::Box | Op::Record(_) | Op::UnknownRecord | Op::Unfinished(_) | Op::NewRef(_) | Op::Closure(_) => {
            true
        }
        Op::NewArray(_) => true,
        Op::Get(Element::Unknown) | Op::GetRef(Element::Unknown) | Op::UnknownField { .. } => true,
        Op::CCall(signature) => signature.allocates || !signature.keeps_rounding,
        _ => false,
    }
}

impl Liveness {
    pub fn of(function: &Function) -> Self {
        let mut liveness = Self::default();
        liveness.block(&function.body, None);
        // The first pass finds what each loop needs; the second keeps that alive all the way round.
        if !liveness.loops.is_empty() {
            liveness.sets.clear();
            liveness.block(&function.body, None);
        }
        liveness
    }

    /// What is needed after a call, or before an operation that may collect.
    pub fn at(&self, stmt: &Stmt) -> &Live {
        &self.sets[self.statements[&std::ptr::from_ref(stmt)]]
    }

    /// What a join point needs besides its parameters.
    pub fn at_join(&self, label: Label) -> &Live {
        &self.joins[&label].live
    }

    pub fn around_loop(&self, label: Label) -> Disturbance {
        self.loops[&label]
    }

    fn record(&mut self, stmt: &Stmt, live: &Live) {
        self.statements.insert(stmt, self.sets.len());
        self.sets.push(live.clone());
    }

    fn block(&mut self, block: &Block, handler: Option<Label>) -> Flow {
        let mut flow = self.end(&block.end, handler);
        for stmt in block.stmts.iter().rev() {
            match stmt {
                Stmt::Let { var, op, args, .. } => {
                    flow.bind(*var);
                    args.iter().for_each(|&atom| flow.read(atom));
                    if op.may_raise() {
                        self.may_raise(&mut flow, handler);
                    }
                    if may_collect(op) {
                        let is_call = op.may_change_rounding();
                        flow.disturb(if is_call { Disturbance::Calls } else { Disturbance::Collects });
                        self.record(stmt, &flow.live);
                    }
                }
                Stmt::Call { results, call } => {
                    results.iter().for_each(|&var| flow.bind(var));
                    self.may_raise(&mut flow, handler);
                    flow.disturb(if handler.is_some() {
                        Disturbance::CallsWithHandler
                    } else {
                        Disturbance::Calls
                    });
                    self.record(stmt, &flow.live);
                    flow.read_call(call);
                }
                Stmt::Functions(_) => unreachable!("closure conversion leaves no local functions"),
            }
        }
        flow
    }

    fn may_raise(&self, flow: &mut Flow, handler: Option<Label>) {
        if let Some(handler) = handler {
            flow.merge(&self.joins[&handler]);
        }
    }

    fn end(&mut self, end: &End, handler: Option<Label>) -> Flow {
        let mut flow = Flow::default();
        match end {
            End::Return(values) => values.iter().for_each(|&atom| flow.read(atom)),
            End::TailCall(call) => flow.read_call(call),
            End::Jump(label, args) => {
                flow.clone_from(&self.joins[label]);
                args.iter().for_each(|&atom| flow.read(atom));
            }
            End::Switch { on, arms, default } => {
                flow = self.block(default, handler);
                for (_, arm) in arms {
                    flow.merge(&self.block(arm, handler));
                }
                flow.read(*on);
            }
            End::Join { join, body } => {
                self.join(join, handler);
                flow = self.block(body, handler);
            }
            End::Try { body, handler } => flow = self.block(body, Some(*handler)),
            End::Raise { exception, .. } => {
                self.may_raise(&mut flow, handler);
                flow.read(*exception);
            }
            End::Unreachable => {}
        }
        flow
    }

    fn join(&mut self, join: &Join, handler: Option<Label>) {
        let label = join.label;
        if join.is_loop {
            let mut again = self.joins.remove(&label).unwrap_or_default();
            // It keeps alive what an enclosing loop needs only if it can lead to another trip of that loop.
            for (outer, _) in std::mem::take(&mut again.repeats) {
                self.joins[&outer].live.iter().for_each(|&var| again.read(var.into()));
            }
            again.repeats.push((label, Disturbance::None));
            self.joins.insert(label, again);
        }
        let mut flow = self.block(&join.body, handler);
        join.params.iter().for_each(|&param| flow.bind(param));
        if join.is_loop {
            let own = flow.repeats.iter().position(|(repeated, _)| *repeated == label);
            let around = own.map_or(Disturbance::None, |position| flow.repeats.remove(position).1);
            flow.disturb(around);
            self.loops.insert(label, around);
            self.sets.push(flow.live.clone());
        }
        self.joins.insert(label, flow);
    }
}
