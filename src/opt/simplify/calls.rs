//! Local functions and calls: makes calls direct where the function is known, and inlines where that pays.

use super::joins::InputJoin;
use super::{Context, Input, Simplified, Simplifier};
use crate::ir::{
    Atom, Atoms, Block, Call, Callee, Convention, End, Function, Holder, IrType, Label, Layout, MAX_SPREAD,
    Op, Rep, Sort, Stmt, Var, Vars,
};
use crate::opt::knowledge::{Knowledge, Known, Template};
use crate::opt::names::{Renamer, Supply, atoms};
use crate::opt::size::{self, MAX_WEIGHT};

pub enum Local {
    /// Its one use is a call, so it waits, unsimplified, to be moved there.
    Waiting(Function),
    Known(Known),
}

/// The variables that receive a call's results and the code after it, or nothing for a tail call.
type Continuation = Option<(Vars, Input)>;

impl Simplifier<'_> {
    pub(super) fn declare(&mut self, mut group: Vec<(Var, Function)>, out: &mut Vec<Stmt>) {
        let usage = self.census.vars[group[0].0];
        debug_assert!(usage.is_recursive || group.len() == 1, "pruning leaves only recursive groups");
        if !usage.is_recursive
            && let Some((var, function)) = group.pop()
        {
            if (usage.uses, usage.calls) == (1, 1) && !usage.is_pinned && (self.optimise || function.wrapper)
            {
                self.functions.insert(var, Local::Waiting(function));
            } else {
                self.declare_one(var, function, out);
            }
            return;
        }
        let is_called_once = |(var, _): &mut (Var, Function)| {
            let usage = self.census.vars[*var];
            (usage.uses, usage.calls) == (1, 1) && !usage.is_pinned && self.optimise
        };
        self.functions
            .extend(group.extract_if(.., is_called_once).map(|(var, it)| (var, Local::Waiting(it))));
        for (var, function) in &group {
            self.functions.insert(*var, Local::Known(Known::of(function, true)));
        }
        group.iter_mut().for_each(|(var, function)| self.function(*var, function));
        out.push(Stmt::Functions(group));
    }

    fn declare_one(&mut self, var: Var, mut function: Function, out: &mut Vec<Stmt>) {
        self.function(var, &mut function);
        self.functions.insert(var, Local::Known(Known::of(&function, false)));
        out.push(Stmt::Functions(vec![(var, function)]));
    }

    fn function(&mut self, var: Var, function: &mut Function) {
        let inner = Context {
            handler: None,
            repeats: true,
            in_wrapper: self.context.in_wrapper || function.wrapper,
            results: function.results.len(),
            weight: self.census.vars[var].size,
        };
        let outer = std::mem::replace(&mut self.context, inner);
        let specialised = self.specialised;
        function.params.iter_mut().for_each(|param| self.settle(param));
        self.scope.function += 1;
        function.body = self.block(std::mem::take(&mut function.body).into());
        self.scope.function -= 1;
        // A wrapper's closure may take in the functions that it was given, and then one that takes in this one.
        function.wrapper =
            function.wrapper && specialised == self.specialised && size::is_slight(&function.body);
        self.context = outer;
    }

    pub(super) fn call(
        &mut self,
        mut call: Call,
        continuation: Continuation,
        out: &mut Vec<Stmt>,
    ) -> Simplified {
        call.map_operands(&mut |atom| self.atom(atom));
        let target = if let Callee::Direct(symbol) = call.callee {
            Some(Atom::Static(symbol))
        } else {
            call.function()
        };
        if let Some(Atom::Var(var)) = target
            && let Some(Local::Waiting(_)) = self.functions.get(&var)
            && let Some(Local::Waiting(mut function)) = self.functions.remove(&var)
        {
            let size = self.census.vars[var].size;
            if self.context.weight + size <= if size <= size::SMALL { 2 * MAX_WEIGHT } else { MAX_WEIGHT } {
                self.context.weight += size;
                self.instantiate(&mut function, call.instance, false);
                self.match_arity(&mut call, function.params.len(), out);
                return self.enter(function, &call.args, continuation, out);
            }
            self.declare_one(var, function, out);
        }
        let known = match (target, &call.callee) {
            (_, Callee::Code(_)) => None,
            (Some(Atom::Static(symbol)), _) => self.knowledge.function(symbol),
            (Some(Atom::Var(var)), _) if let Some(Local::Known(known)) = self.functions.get(&var) => {
                Some(known.clone())
            }
            _ => None,
        };
        if known.is_none() {
            self.spread(&mut call);
        }
        if let (Some(known), Some(target)) = (known, target) {
            self.match_arity(&mut call, known.arity, out);
            if let Some(template) = known.template.filter(|template| {
                self.is_worth_inlining(template, target, &call.args, continuation.is_none())
            }) {
                *self.budget = self.budget.saturating_sub(1 + template.measure.size as usize);
                self.context.weight += template.measure.size;
                let mut copy = self.knowledge.copy(target, &template, &mut self.supply.types);
                self.instantiate(&mut copy, call.instance, true);
                Renamer::new(self.supply, call.loc).function(&mut copy);
                self.census.prune(&mut copy.body);
                return self.enter(copy, &call.args, continuation, out);
            }
            call.callee = match target {
                // Closure conversion makes such a function take its tuple whole.
                _ if known.convention == Convention::Closure && known.arity > MAX_SPREAD => {
                    Callee::Value(target)
                }
                Atom::Static(symbol) => Callee::Direct(symbol),
                Atom::Var(var) => Callee::Local(var),
                _ => call.callee,
            };
            // Nothing has to survive such a call, and the path to it is cold.
            if let Some(results) = known.always_raises {
                self.scope.modes += 1;
                out.push(Stmt::Call {
                    results: results.iter().map(|&rep| self.supply.var(rep)).collect(),
                    call,
                });
                return Simplified::Done(End::Unreachable);
            }
        }
        self.scope.calls += 1;
        self.scope.modes += 1;
        let Some((mut results, rest)) = continuation else { return Simplified::Done(End::TailCall(call)) };
        results.iter_mut().for_each(|result| self.settle(result));
        out.push(Stmt::Call { results, call });
        Simplified::Continue(rest)
    }

    /// Puts the type arguments of a call in the function that is about to take its place.
    fn instantiate(&mut self, function: &mut Function, instance: IrType, is_copy: bool) {
        if !is_copy && function.ty == instance {
            return;
        }
        let types = &mut self.supply.types;
        let mut arguments = types.arguments(function.ty, instance);
        if is_copy || !arguments.is_identity() {
            function.map_types(&mut |ty| types.substitute(ty, &mut arguments, is_copy));
        }
    }

    /// Builds or takes apart a tuple, so that the call has an argument for each parameter.
    fn match_arity(&mut self, call: &mut Call, arity: usize, out: &mut Vec<Stmt>) {
        if call.args.len() == arity {
            return;
        }
        let domain = self.supply.types.part(call.instance, 0);
        call.args = if let [tuple] = call.args[..] {
            // The function's parameters say what its argument is.
            let tuple = tuple.seen_as(domain.or(IrType::some(Sort::Tuple, arity as u16)));
            let holder = Holder::Record(arity as u32);
            (0..arity as u32)
                .map(|index| {
                    self.emit(Op::Field(index, holder), &[tuple], (Rep::Value, IrType::ANY), call.loc, out)
                })
                .collect()
        } else {
            Atoms::from_slice(&[self.emit(
                Op::Record(Layout::Tag(0)),
                &call.args,
                (Rep::Value, domain),
                call.loc,
                out,
            )])
        };
    }

    /// Passes an unknown function the fields of a tuple that has just been built.
    fn spread(&self, call: &mut Call) {
        if let (Callee::Value(_), &[tuple]) = (&call.callee, &call.args[..])
            && tuple.ty().or(self.supply.types.part(call.instance, 0)).is_record()
            && let Some((Op::Record(Layout::Tag(0)), fields)) = self.definition(tuple)
            && (2..=MAX_SPREAD).contains(&fields.len())
            && fields.iter().all(|field| field.rep().is_uniform())
        {
            call.args = fields.into();
        }
    }

    pub(super) fn is_function(&self, atom: Atom) -> bool {
        match atom {
            Atom::Var(var) => self.functions.contains_key(&var),
            Atom::Static(symbol) => self.knowledge.function(symbol).is_some(),
            _ => false,
        }
    }

    /// Whether it is a known function, or a known record with one among its fields or theirs.
    fn holds_function(&self, atom: Atom, depth: u32) -> bool {
        let holds =
            |_, fields: &[Atom]| fields.iter().find(|&&it| self.holds_function(it, depth - 1)).copied();
        self.is_function(atom)
            || (depth > 0 && (self.record(atom, holds).is_some() || self.outline(atom).is_some()))
    }

    /// For a record that a slot holds: a static one with the same functions.
    pub(super) fn outline(&self, record: Atom) -> Option<Atom> {
        let (&Op::GetGlobal(slot), _) = self.definition(record)? else { return None };
        let has_function =
            self.supply.types.parts(record.ty()).iter().any(|part| part.sort == Sort::Function);
        (record.ty().is_record() && has_function).then(|| self.knowledge.slot(Knowledge::outline(slot)))?
    }

    fn is_worth_inlining(&mut self, template: &Template, target: Atom, args: &[Atom], is_tail: bool) -> bool {
        let size::Measure { size, applies, makes_functions, raises } = template.measure;
        if template.function.wrapper {
            return true;
        }
        if *self.budget == 0 {
            return false;
        }
        if !self.optimise {
            // The program's own functions stay whole for the debugger.
            return size <= size::TINY
                && matches!(target, Atom::Static(symbol) if !self.knowledge.has_learnt(symbol));
        }
        if size <= size::TINY {
            return true;
        }
        if self.context.weight > 2 * MAX_WEIGHT {
            return false;
        }
        let specialises = |(position, &arg): (u32, &Atom)| {
            (makes_functions || applies & 1 << position != 0) && self.holds_function(arg, 2)
        };
        if (0..u32::BITS).zip(args).any(specialises) {
            self.specialised += 1;
            return true;
        }
        if self.context.in_wrapper {
            return false;
        }
        // Calls of the closures become known, and a `raise` becomes a jump.
        if (makes_functions && !is_tail)
            || (raises && self.context.handler.is_some() && self.context.repeats && size <= size::LARGE)
        {
            return true;
        }
        let is_known = |arg: &&Atom| {
            arg.var().is_none() || matches!(self.definition(**arg), Some((Op::Record(_) | Op::Box, _)))
        };
        let allowance = size::SMALL + size::KNOWN_ARGUMENT * args.iter().filter(is_known).count() as u32;
        self.context.repeats && size <= allowance
    }

    /// Goes on with the body of `function` in place of a call to it.
    fn enter(
        &mut self,
        function: Function,
        args: &[Atom],
        continuation: Continuation,
        out: &mut Vec<Stmt>,
    ) -> Simplified {
        self.progressed = true;
        self.replace(&function.params, args);
        let mut body = function.body;
        let Some((results, rest)) = continuation else { return Simplified::Continue(body.into()) };
        let label = self.supply.label();
        let usage = self.census.labels.entry(label).or_default();
        usage.jumps = return_to(label, &mut body, &results, self.supply);
        usage.gets_known_value = true;
        Simplified::Done(self.join(
            InputJoin { label, is_loop: false, params: results, body: rest },
            body.into(),
            out,
        ))
    }
}

/// Makes every exit of `body` a jump to `label`, and counts them.
fn return_to(label: Label, body: &mut Block, results: &[Var], supply: &mut Supply) -> u32 {
    let mut exits = 0;
    body.walk_local_mut(&mut |block| {
        let values = match std::mem::take(&mut block.end) {
            End::Return(values) => values,
            End::TailCall(call) => {
                let results = supply.like(results);
                let values = atoms(&results);
                block.stmts.push(Stmt::Call { results, call });
                values
            }
            other => return block.end = other,
        };
        block.end = End::Jump(label, values);
        exits += 1;
    });
    exits
}
