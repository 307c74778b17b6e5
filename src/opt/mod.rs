//! IR-to-IR passes. A module is optimised one item at a time, in order, and what is learnt about each item is
//! used for the later ones exactly as it is for other modules.

mod bind;
mod capture;
mod choices;
mod close;
mod contify;
mod crowd;
mod equality;
mod flow;
mod forward;
mod globalise;
mod guess;
mod halves;
mod holes;
mod join_params;
mod knowledge;
mod loops;
mod mentions;
mod names;
mod nests;
mod offer;
mod outcomes;
mod packing;
mod prune;
mod refs;
mod relay;
mod release;
mod results;
mod shake;
mod simplify;
mod sink;
mod size;
mod specialise;
mod spread;
mod static_arguments;
mod straighten;
mod uncurry;
mod unit;
mod unroll;
mod untie;
mod workers;
mod worklists;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use knowledge::Offers;

use crate::ir::{self, Definition, IrPrinter, Item, Module, ModuleName, SlotUsage, Symbol, TypeTable};
use knowledge::Knowledge;
use specialise::Copies;
use unit::Unit;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Without it, only what makes compilation faster is done.
    pub optimise: bool,
    /// Whether to offer nothing, so that clients depend on the interface alone.
    pub opaque: bool,
    /// Whether to run the IR checker after every pass.
    pub verify: bool,
    /// Whether to print the code after each pass that changes it.
    pub trace: bool,
    /// How many times the code has been optimised before, and so has had its closures converted.
    pub revisit: u8,
}

/// The code after each pass that changed it.
type Trace = Vec<(&'static str, String)>;

pub struct Optimised {
    /// First-order: it has no local functions and no `Init` items.
    pub module: Module,
    pub offers: Offers,
    /// The modules whose offers were asked for.
    pub consulted: BTreeSet<ModuleName>,
    pub trace: String,
}

/// Rounds stop earlier when one changes nothing.
const MAX_ROUNDS: usize = 16;

type LatePass = fn(&mut ir::Function);

/// These work on closed functions. The last relies on the form that the one before it gives to loops.
const LATE_PASSES: [(&str, LatePass); 3] =
    [("forward", forward::run), ("hoist", nests::hoist), ("twin", nests::twin)];

pub fn optimise(
    mut module: Module,
    offers_of: &dyn Fn(Symbol) -> Option<Arc<Offers>>,
    options: &Options,
) -> Optimised {
    if module.is_whole_program() {
        shake::run(&mut module);
        bind::hoist_cases(&mut module);
    }
    let mut optimiser = Optimiser::new(&module, Knowledge::new(&module, offers_of), *options);
    for item in std::mem::take(&mut module.items) {
        let size = optimiser.item(item, &mut module.types);
        optimiser.copies.allow(size);
    }
    let Optimiser { mut knowledge, mut output, mut trace, .. } = optimiser;
    output.settle(&mut module, &knowledge);
    let mut offers = if options.opaque { Offers::default() } else { offer::collect(&mut module, &knowledge) };
    if options.trace {
        record(&mut trace, "close", &module.types, &output.clone().finish(&module));
    }
    if options.optimise && module.name != ModuleName::builtin() {
        flow::run(&mut module, &mut output, &offers.exposed(), *options, &mut trace);
        let constants = module.globals.iter().filter_map(|global| Some((global.symbol, global.constant?)));
        constants.for_each(|(slot, value)| knowledge.learn_slot(slot, value));
    }
    let mut definitions = output.finish(&module);
    let mut record = |pass, types: &TypeTable, definitions: &[Definition]| {
        if options.trace {
            record(&mut trace, pass, types, definitions);
        }
    };
    record("flow", &module.types, &definitions);
    release::run(&mut module, &mut definitions, &knowledge);
    record("release", &module.types, &definitions);
    if module.part.is_some() {
        let SlotUsage { idle, behind_doors, .. } = &module.slot_usage;
        let unread = idle.iter().filter(|slot| behind_doors.binary_search(slot).is_err());
        offers.releasable.extend(unread.map(|slot| slot.name));
    }
    offer::keep_what_is_used(&mut module, &mut definitions, &offers);
    record("offer", &module.types, &definitions);
    if options.optimise && relay::run(&mut definitions, &knowledge) {
        offer::keep_what_is_used(&mut module, &mut definitions, &offers);
        record("relay", &module.types, &definitions);
    }
    if options.optimise {
        for (name, pass) in LATE_PASSES {
            definitions.iter_mut().for_each(|definition| pass(&mut definition.function));
            record(name, &module.types, &definitions);
        }
    }
    definitions.iter_mut().for_each(|definition| crowd::run(&mut definition.function));
    record("crowd", &module.types, &definitions);
    if options.optimise {
        definitions.iter_mut().for_each(|definition| halves::run(&mut definition.function));
        record("halves", &module.types, &definitions);
    }
    module.items = vec![Item::Functions(definitions)];
    if options.verify
        && let Err(fault) = ir::check(&module)
    {
        panic!("closure conversion made bad IR: {fault}");
    }
    let trace = trace.iter().map(|(pass, text)| format!("; after {pass}\n{text}")).collect();
    Optimised { module, offers, consulted: knowledge.consulted(), trace }
}

fn record(trace: &mut Trace, pass: &'static str, types: &TypeTable, definitions: &[Definition]) {
    let print = |it: &Definition| IrPrinter::new(types).function(it.symbol, &it.function).to_string();
    let text = definitions.iter().map(print).collect();
    trace.extend(trace.last().is_none_or(|last| last.1 != text).then_some((pass, text)));
}

/// What lasts from one item to the next.
struct Optimiser<'a> {
    knowledge: Knowledge<'a>,
    copies: Copies,
    output: close::Output,
    options: Options,
    trace: Trace,
}

impl<'a> Optimiser<'a> {
    fn new(module: &Module, knowledge: Knowledge<'a>, options: Options) -> Self {
        let (copies, output) = (Copies::new(module.initialiser()), close::Output::default());
        Self { knowledge, copies, output, options, trace: Trace::new() }
    }

    /// Optimises an item and converts its closures. Returns the size that it started with.
    fn item(&mut self, item: Item, types: &mut TypeTable) -> u32 {
        let mut unit = Unit::new(item, std::mem::take(types), &self.options);
        let size = unit.supply.vars() as u32;
        if self.options.optimise {
            improve(&mut unit, self);
        } else {
            unit.run("simplify", |unit| simplify::run(unit, &self.knowledge));
        }
        unit.run("capture", |unit| self.options.revisit == 0 && capture::run(unit, &self.knowledge));
        self.output.slots.append(&mut unit.slots);
        self.trace.append(&mut unit.trace);
        *types = close::run(unit, &mut self.knowledge, &mut self.output);
        size
    }
}

fn improve(unit: &mut Unit, optimiser: &mut Optimiser) {
    if !optimiser.knowledge.switches.is_empty() {
        unit.run("bind", |unit| bind::run(unit, &optimiser.knowledge));
    }
    unit.run_if_recursive("loops", loops::run);
    let is_first = unit.options.revisit == 0;
    let (mut guessed, mut unrolled) = (!is_first, !is_first);
    for _ in 0..MAX_ROUNDS {
        let mut changed = unit.run("simplify", |unit| simplify::run(unit, &optimiser.knowledge));
        changed |= is_first && unit.run("specialise", |unit| specialise::run(unit, optimiser));
        let knowledge = &optimiser.knowledge;
        changed |= unit.census.functions > 0
            && unit.run("specialise", |unit| specialise::local::run(unit, knowledge));
        changed |= is_first
            && unit.census.has_equality
            && unit.run("equality", |unit| equality::run(unit, knowledge));
        changed |= unit.census.has_unknown_elements && unit.run("spread", spread::run);
        changed |= unit.run_if_recursive("loops", loops::run);
        changed |= unit.run_if_recursive("holes", holes::run);
        changed |= unit.run_if_recursive("static_arguments", static_arguments::run);
        changed |= unit.census.functions > 0 && unit.run("contify", contify::run);
        changed |= unit.census.functions > 1 && unit.run("uncurry", uncurry::run);
        changed |= unit.census.has_refs && unit.run("refs", refs::run);
        changed |= unit.run("join_params", |unit| join_params::run(unit, knowledge));
        changed = changed
            || (!unit.census.labels.is_empty() && unit.run("choices", |unit| choices::run(unit, knowledge)));
        changed |= unit.census.functions > 0 && unit.run("results", |unit| results::run(unit, knowledge));
        changed |= unit.run("workers", |unit| workers::run(unit, knowledge));
        changed = changed || unit.run("prune", uncurry::finish) || unit.run_if_recursive("untie", untie::run);
        changed = changed
            || (!unit.census.labels.is_empty()
                && unit.run("worklists", |unit| worklists::run(unit, knowledge)));
        if !changed && !std::mem::replace(&mut guessed, true) && knowledge.holds_functions() {
            changed = unit.run("guess", |unit| guess::run(unit, knowledge));
        }
        if !changed
            && (std::mem::replace(&mut unrolled, true) || !unit.run_if_recursive("unroll", unroll::run))
        {
            break;
        }
    }
    unit.run("prune", uncurry::finish);
    unit.run("straighten", straighten::run);
    let knowledge = &optimiser.knowledge;
    unit.run("globalise", |unit| is_first && globalise::run(unit, knowledge));
    unit.run("sink", sink::run);
}
