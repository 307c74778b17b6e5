//! Follows values through a module's first-order code, to call function values directly and to choose layouts.
//!
//! Whatever other objects or C can reach *escapes*, and stays as it is. So the same analysis serves one module, where
//! much does, and a whole program, where little does.

mod analysis;
mod layout;
mod narrow;
mod pools;
mod revisit;
mod variants;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use self::analysis::ValueFlow;
use super::close::Output;
use super::mentions::{self, Mention};
use super::names::resolve;
use super::{Options, Trace, offer};
use crate::ir::{
    self, Contents, Convention, Definition, Function, Module, Op, Rep, Sort, Stmt, Symbol, Word,
};

/// Inlining what one round has bound may show the next one more.
const WHOLE_PROGRAM_ROUNDS: u8 = 2;

struct Program<'m> {
    module: &'m mut Module,
    definitions: Vec<Definition>,
    /// How many of the last definitions run as the module starts, in order.
    steps: usize,
    /// What the module's offers mention.
    offered: &'m FxHashSet<Mention>,
    /// In a whole program, the numbers of the classes at and below each.
    classes: FxHashMap<Symbol, Range<u32>>,
}

pub fn run(
    module: &mut Module,
    output: &mut Output,
    offered: &FxHashSet<Mention>,
    options: Options,
    trace: &mut Trace,
) {
    let (is_whole, steps) = (module.is_whole_program(), output.initialisers.len());
    let definitions = output.definitions.drain(..).chain(output.initialisers.drain(..)).collect();
    let mut program = Program { module, definitions, steps, offered, classes: FxHashMap::default() };
    if is_whole {
        program.close_world();
    }
    let mut flow = program.analyse();
    program.show("offer", options, trace);
    let rounds = if is_whole { WHOLE_PROGRAM_ROUNDS } else { 1 };
    for round in 1..=rounds {
        let mut changed = vec![is_whole && round == 1; program.definitions.len()];
        narrow::run(&mut program, &flow, &mut changed);
        program.record("narrow", &changed, options, trace);
        variants::run(&mut program, &flow, &mut changed);
        if !program.record("variants", &changed, options, trace) {
            break;
        }
        revisit::run(&mut program, &changed, Options { revisit: round, ..options }, trace);
        flow = program.analyse();
    }
    let changed = layout::run(&mut program, &flow);
    if program.record("layout", &changed, options, trace) {
        revisit::run(&mut program, &changed, Options { revisit: rounds + 1, ..options }, trace);
    }
    output.receive(program.definitions, program.steps);
}

impl Program<'_> {
    /// What code elsewhere can name.
    fn entries(&self) -> Vec<Mention> {
        let entries = mentions::entries(self.module, self.definitions.iter());
        let mut entries: Vec<Mention> = entries.chain(self.offered.iter().copied()).collect();
        entries.sort_unstable();
        entries
    }

    /// Dead code is dropped first, so that it adds nothing to any pool.
    fn analyse(&mut self) -> ValueFlow {
        let steps = self.definitions[self.definitions.len() - self.steps..].iter();
        let roots = steps.map(|step| Mention::Static(step.symbol)).chain(self.entries()).collect();
        offer::keep_reachable(self.module, &mut self.definitions, roots);
        let flow = analysis::analyse(self);
        self.module.curried.retain(|function, _| flow.statics.contains_key(function));
        flow
    }

    /// Cases and dispatchers were exported only because their callers came first.
    fn close_world(&mut self) {
        let merged: FxHashSet<_> = self.module.members().map(|member| member.0).collect();
        for data in &mut self.module.data {
            if let Contents::Words(words) = &data.contents
                && let [Word::Bits(first), Word::Bits(count)] = words[..]
            {
                self.classes.insert(data.symbol, first as u32..(first + count) as u32);
            }
            data.exported &= !merged.contains(&data.symbol.module);
        }
        for definition in &mut self.definitions {
            definition.exported &= !merged.contains(&definition.symbol.module);
            remove_casts_of_instances(&mut definition.function);
        }
        // They name cases as they were before this.
        self.module.switches.clear();
    }

    /// Checks and shows the code after a pass, if that is asked for. Says whether it changed any.
    fn record(&self, pass: &'static str, changed: &[bool], options: Options, trace: &mut Trace) -> bool {
        let is_changed = changed.contains(&true);
        if is_changed
            && options.verify
            && let Err(fault) = ir::check_definitions(self.module, self.definitions.iter())
        {
            panic!("the pass `{pass}` made bad IR: {fault}");
        }
        if is_changed {
            self.show(pass, options, trace);
        }
        is_changed
    }

    fn show(&self, pass: &'static str, options: Options, trace: &mut Trace) {
        if options.trace {
            let mut output = Output::default();
            output.receive(self.definitions.clone(), self.steps);
            super::record(trace, pass, &self.module.types, &output.finish(self.module));
        }
    }
}

/// A dispatcher casts its arguments for the sake of a proof that first-order code is not held to.
fn remove_casts_of_instances(function: &mut Function) {
    let mut originals = FxHashMap::default();
    function.body.walk_local_mut(&mut |block| {
        block.stmts.retain(|stmt| match stmt {
            Stmt::Let { var, op: Op::Cast, args, .. } if args[0].ty().sort == Sort::Instance => {
                originals.insert(*var, resolve(&originals, args[0]));
                false
            }
            _ => true,
        })
    });
    if !originals.is_empty() {
        function.body.map_operands(&mut |atom| resolve(&originals, atom));
    }
}

/// Makes a closure's code an ordinary function. Direct calls already pass the closure last.
fn take_closure_as_parameter(function: &mut Function) {
    function.convention = Convention::Direct;
    if function.has_captures() {
        let own = function.body.stmts.remove(0);
        function.params.extend_from_slice(own.results());
    }
}

/// A place that holds any uniform word is a `Value`.
fn widest(rep: Rep) -> Rep {
    if rep.is_uniform() { Rep::Value } else { rep }
}
