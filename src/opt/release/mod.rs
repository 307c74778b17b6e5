//! Empties each slot after its last use as the module starts, so that a finished top-level value can be collected.
//!
//! A slot lasts if code that may run at any time can read it: a case, a C export, or a function that has become a
//! value. If another module might read it, the link step has the last word: see `SlotUsage`.

mod placing;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::knowledge::Knowledge;
use super::mentions::{self, Mention};
use crate::ir::{Callee, Definition, Module, ModuleName, Op, SlotUsage, Stmt, Symbol};
use placing::{Placer, SlotSet};

#[derive(Clone, Copy)]
struct FinishedSlot {
    slot: Symbol,
    /// The table and the byte in it that say whether another module needs it.
    verdict: Option<(Symbol, usize)>,
}

/// What each function, datum and constant slot mentions, and whether it only uses that.
struct Reachability(FxHashMap<Mention, Vec<(Mention, bool)>>);

impl Reachability {
    fn of(module: &Module, definitions: &[Definition]) -> Self {
        let mut edges: FxHashMap<Mention, Vec<(Mention, bool)>> = FxHashMap::default();
        for Definition { symbol, function, .. } in definitions {
            let mentioned = edges.entry(Mention::Static(*symbol)).or_default();
            mentions::in_code(&function.body, &mut |mention, is_use| mentioned.push((mention, is_use)));
        }
        for data in &module.data {
            let from = Mention::Static(data.symbol);
            mentions::in_data(&data.contents, &mut |mention| {
                edges.entry(from).or_default().push((mention, false))
            });
        }
        for (slot, value) in module.globals.iter().filter_map(|it| Some((it.symbol, it.constant?))) {
            let from = Mention::Slot(slot);
            mentions::in_atom(value, &mut |mention| edges.entry(from).or_default().push((mention, false)));
        }
        Self(edges)
    }

    /// Adds to `seen` what `roots` lead to, by uses alone if `only_uses`. Returns what is new.
    fn visit(&self, mut roots: Vec<Mention>, only_uses: bool, seen: &mut FxHashSet<Mention>) -> Vec<Mention> {
        let mut new = Vec::new();
        while let Some(mention) = roots.pop() {
            if seen.insert(mention) {
                new.push(mention);
                roots
                    .extend(self.from(mention).iter().filter(|edge| edge.1 || !only_uses).map(|edge| edge.0));
            }
        }
        new
    }

    fn reversed(&self) -> Self {
        let mut edges: FxHashMap<Mention, Vec<(Mention, bool)>> = FxHashMap::default();
        for (&from, mentioned) in &self.0 {
            mentioned.iter().for_each(|&(to, is_use)| edges.entry(to).or_default().push((from, is_use)));
        }
        Self(edges)
    }

    fn from(&self, mention: Mention) -> &[(Mention, bool)] {
        self.0.get(&mention).map_or(&[], Vec::as_slice)
    }
}

/// When code may use each symbol.
#[derive(Default)]
struct UseTimes {
    /// As the module starts.
    starting: FxHashSet<Mention>,
    /// At any time.
    lasting: FxHashSet<Mention>,
    /// At any time, if another module asks.
    for_clients: FxHashSet<Mention>,
}

/// The module's initialiser is the last of `definitions`.
pub fn run(module: &mut Module, definitions: &mut [Definition], knowledge: &Knowledge) {
    let Some((initialiser, definitions)) = definitions.split_last_mut() else { return };
    if module.name == ModuleName::builtin() {
        return;
    }
    let (graph, mut reach) = (Reachability::of(module, definitions), UseTimes::default());
    // Each step, with the functions and slots that no later one uses.
    let mut steps = Vec::new();
    for stmt in std::mem::take(&mut initialiser.function.body.stmts).into_iter().rev() {
        let Stmt::Call { call, .. } = &stmt else { unreachable!("an initialiser only calls its steps") };
        let Callee::Direct(step) = call.callee else { unreachable!("a step is a definition") };
        steps.push((stmt, step, graph.visit(vec![Mention::Static(step)], true, &mut reach.starting)));
    }

    let is_needed_later = |slot| module.handover.as_ref().is_some_and(|it| it.needed_later.contains(&slot));
    let constants =
        || module.globals.iter().filter(|it| it.exported && it.constant.is_some()).map(|it| it.symbol);
    let values =
        reach.starting.iter().flat_map(|&user| graph.from(user)).filter(|edge| !edge.1).map(|edge| edge.0);
    let entries = definitions.iter().filter(|it| it.exported).map(|it| Mention::Static(it.symbol));
    let for_parts = constants().filter(|&slot| is_needed_later(slot)).map(Mention::Slot);
    graph.visit(values.chain(entries).chain(for_parts).collect(), false, &mut reach.lasting);
    graph.visit(constants().map(Mention::Slot).collect(), false, &mut reach.for_clients);

    let own: FxHashMap<Symbol, bool> = module.globals.iter().map(|it| (it.symbol, it.exported)).collect();
    // Whether other modules can name the slot, if it may be emptied here at all.
    let is_public = |slot: Symbol| match (own.get(&slot), &module.handover) {
        _ if module.is_permanent || knowledge.is_permanent(slot) => None,
        _ if reach.lasting.contains(&Mention::Slot(slot)) || knowledge.slot(slot).is_some() => None,
        (Some(&is_exported), _) => Some(is_exported),
        (None, Some(handover)) => {
            handover.inherited.get(&slot).copied().filter(|_| knowledge.is_releasable(slot))
        }
        (None, None) => Some(true),
    };
    let mut usage = summary(module.name, &graph, &reach, |slot| own.contains_key(&slot), knowledge);
    let (table, mut placer) =
        (initialiser.symbol.derived("needed"), Placer::new(definitions, &reach.starting));
    for (call, step, last_uses) in steps.into_iter().rev() {
        let functions: Vec<Symbol> = last_uses.iter().filter_map(|it| it.function()).collect();
        let last_uses: FxHashSet<Mention> = last_uses.into_iter().collect();
        let used = functions.iter().flat_map(|&function| placer.unbounded_slots(function));
        let mut slots = Vec::new();
        for slot in
            used.filter(|&it| last_uses.contains(&Mention::Slot(it))).collect::<IndexSet<_, FxBuildHasher>>()
        {
            let Some(is_public) = is_public(slot) else { continue };
            let is_shared = is_public || reach.for_clients.contains(&Mention::Slot(slot));
            usage.idle.extend((is_shared && own.contains_key(&slot)).then_some(slot));
            if !is_needed_later(slot) {
                slots
                    .push(FinishedSlot { slot, verdict: is_shared.then_some((table, usage.finished.len())) });
                usage.finished.extend(is_shared.then_some(slot));
            }
        }
        let left = placer.step(step, &functions, &slots[..slots.len().min(SlotSet::BITS as usize)], &graph);
        initialiser.function.body.stmts.push(call);
        for (index, slot) in slots.iter().enumerate() {
            if index >= SlotSet::BITS as usize || left >> index & 1 == 1 {
                initialiser.function.body.stmts.extend(placer.release(slot));
            }
        }
    }
    module.slot_usage = SlotUsage { table: (!usage.finished.is_empty()).then_some(table), ..usage };
}

/// All that the link step is told but which slots the module has finished with.
fn summary(
    name: ModuleName,
    graph: &Reachability,
    reach: &UseTimes,
    is_own: impl Fn(Symbol) -> bool,
    knowledge: &Knowledge,
) -> SlotUsage {
    fn sorted(mentions: impl Iterator<Item = Mention>) -> Vec<Symbol> {
        let mut symbols: Vec<Symbol> = mentions.map(Mention::symbol).collect();
        symbols.sort_unstable();
        symbols.dedup();
        symbols
    }
    let is_variable = |it: &Mention| matches!(*it, Mention::Slot(slot) if knowledge.slot(slot).is_none());
    let behind_doors: Vec<Mention> = reach.for_clients.iter().copied().filter(is_variable).collect();
    let mut doors = FxHashSet::default();
    if !behind_doors.is_empty() {
        graph.reversed().visit(behind_doors.clone(), false, &mut doors);
    }
    let all = [&reach.starting, &reach.lasting, &reach.for_clients].into_iter().flatten().copied();
    SlotUsage {
        lasting: sorted(reach.lasting.iter().copied().filter(|it| is_variable(it) && !is_own(it.symbol()))),
        behind_doors: sorted(behind_doors.into_iter()),
        doors: sorted(doors.into_iter().filter(|it| reach.for_clients.contains(it) && !is_variable(it))),
        named: sorted(all.filter(|it| ![name, ModuleName::builtin()].contains(&it.symbol().module))),
        ..SlotUsage::default()
    }
}

/// The slot that a statement reads or writes, and whether what it holds may be large.
fn slot_of(stmt: &Stmt) -> Option<(Symbol, bool)> {
    match stmt {
        Stmt::Let { op: Op::GetGlobal(slot), var, .. } => Some((*slot, !var.ty.is_bounded())),
        Stmt::Let { op: Op::SetGlobal(slot), args, .. } => Some((*slot, !args[0].ty().is_bounded())),
        _ => None,
    }
}
