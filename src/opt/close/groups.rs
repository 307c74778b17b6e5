//! Converts one group of local functions.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::free::FreeVariables;
use super::{Capture, Converter, Environment, Frame, Lifted, WORD, detach};
use crate::ir::{
    Atom, Atoms, Convention, Definition, Function, Holder, IrType, Layout, Loc, MAX_SPREAD, Op, Rep, Sort,
    Stmt, Symbol, Var, Vars,
};
use crate::layout::RAW_FIELD_LIMIT;
use crate::opt::knowledge::Known;
use crate::opt::specialise::{Appetite, Polymorphic};

/// With more parameters than this, free variables are passed in a record.
const MAX_LIFTED_PARAMS: usize = 8;

type Group = Vec<(Var, Function)>;
type Captures = FxHashMap<Var, Capture>;

/// How the functions of a group get at their free variables.
#[derive(Clone, Default)]
struct Surroundings {
    captures: Captures,
    environment: Option<Environment>,
    /// Those that are passed as parameters.
    lifted: Vec<Var>,
    /// For an heir, those that its own code needs.
    inherits: Option<Vec<Var>>,
}

impl Converter<'_, '_> {
    pub(super) fn group(&mut self, mut group: Group, out: &mut Vec<Stmt>) {
        let FreeVariables { mut listed, is_heir, has_heir, own } =
            self.free.remove(&group[0].0).expect("every group is listed");
        // A parent that turned out to need few variables has no environment to point to.
        let link = self.frame.environment.filter(|_| is_heir);
        if is_heir {
            listed.extend(link.iter().chain(&self.frame.lifted));
        }
        let (free, is_plain) = (self.holders(&listed), !is_heir && !has_heir);
        if free.is_empty() {
            return self.closed(group, is_plain);
        }
        let inherits = link.map(|_| self.holders(&own));
        let mut symbols: Vec<Symbol> =
            group.iter().map(|(_, function)| self.fresh_symbol(function.name)).collect();
        let escaping: Vec<(Var, Symbol)> = (group.iter().zip(&symbols))
            .filter(|((var, function), _)| self.escapes(*var, function))
            .map(|((var, _), &symbol)| (*var, symbol))
            .collect();
        // As a member that does not escape, the entry is passed the leader's closure after its arguments.
        if let ([(_, function)], &[(_, symbol)]) = (&mut group[..], &escaping[..])
            && is_plain
            && let Some((var, symbol, entry)) = self.open_curried(symbol, function)
        {
            group.push((var, entry));
            symbols.push(symbol);
        }
        let most_params = group.iter().map(|(_, function)| function.params.len()).max().unwrap_or(0);
        if escaping.is_empty()
            && link.is_none()
            && (free.len() == 1 || most_params + free.len() <= MAX_LIFTED_PARAMS)
        {
            return self.lift(
                group,
                &symbols,
                &free,
                &Surroundings { lifted: free.clone(), ..Surroundings::default() },
            );
        }
        let Some((&(leader, leader_symbol), others)) = escaping.split_first() else {
            let environment = self.supply.var(Rep::Value);
            let (args, around) = self.environment(environment, Holder::Environment, &free, out);
            out.push(Stmt::Let {
                var: environment,
                op: Op::Record(Layout::Tag(0)),
                args,
                loc: Loc::default(),
            });
            return self.lift(group, &symbols, &[environment], &Surroundings { inherits, ..around });
        };

        // The leader's closure holds the free variables and the other closures; each of those holds the leader.
        let holder = Holder::Closure(leader_symbol);
        let (mut args, mut around) = self.environment(leader, holder, &free, out);
        around.inherits = inherits;
        let first_other = 1 + args.len() as u32;
        args.extend(others.iter().map(|_| Atom::UNIT));
        out.push(Stmt::Let { var: leader, op: Op::Closure(leader_symbol), args, loc: Loc::default() });
        for (index, &(var, symbol)) in (first_other..).zip(others) {
            out.push(Stmt::Let {
                var,
                op: Op::Closure(symbol),
                args: Atoms::from_slice(&[leader.into()]),
                loc: Loc::default(),
            });
            self.emit(
                Op::Patch(leader_symbol, index),
                &[leader.into(), var.into()],
                (Rep::Tagged, IrType::ANY),
                out,
            );
            around.captures.insert(var, Capture::Field { environment: leader, holder, index, boxed: false });
        }
        let is_escaping: FxHashSet<Var> = escaping.iter().map(|&(var, _)| var).collect();
        for ((var, _), &symbol) in group.iter().zip(&symbols) {
            self.lifted.insert(
                *var,
                Lifted { symbol, extra: vec![if is_escaping.contains(var) { *var } else { leader }] },
            );
        }
        for ((var, mut function), symbol) in group.into_iter().zip(symbols) {
            let (mut around, mut prelude) = (around.clone(), Vec::new());
            if !is_escaping.contains(&var) {
                function.convention = Convention::Direct;
                function.params.push(leader);
            } else if var == leader {
                prelude.push(Stmt::Let { var, op: Op::OwnClosure, args: Atoms::new(), loc: function.loc });
            } else {
                let own = self.emit(Op::OwnClosure, &[], WORD, &mut prelude);
                around.captures.insert(var, Capture::Alias(own));
                let op = Op::Field(1, Holder::Closure(symbol));
                prelude.push(Stmt::Let {
                    var: leader,
                    op,
                    args: Atoms::from_slice(&[own.into()]),
                    loc: function.loc,
                });
            }
            self.define(symbol, false, function, around, prelude);
        }
    }

    /// Whether the function needs a closure. One with many parameters is always called through it.
    fn escapes(&self, var: Var, function: &Function) -> bool {
        let usage = self.census.vars[var];
        function.convention == Convention::Closure
            && (usage.uses > usage.direct_calls || function.params.len() > MAX_SPREAD)
    }

    /// The variables that hold these, raw ones first. A constant needs none, and a lifted function its extra ones.
    fn holders(&self, free: &[Var]) -> Vec<Var> {
        let mut holders = Vec::with_capacity(free.len());
        for &var in free.iter().filter(|&&var| self.constants[var].is_none()) {
            holders.extend(self.lifted.get(&var).map_or(&[var][..], |lifted| &lifted.extra));
        }
        holders.sort_unstable_by_key(|var: &Var| (var.rep.is_uniform(), *var));
        holders.dedup();
        holders
    }

    /// The fields that hold `free` in `environment`, after the code if it is a closure, and how to read them back.
    fn environment(
        &mut self,
        environment: Var,
        holder: Holder,
        free: &[Var],
        out: &mut Vec<Stmt>,
    ) -> (Atoms, Surroundings) {
        let first = u32::from(holder != Holder::Environment);
        let (mut fields, mut captures) = (Atoms::new(), Captures::default());
        for (index, &var) in (first..).zip(free) {
            let boxed = !var.rep.is_uniform() && index as usize >= RAW_FIELD_LIMIT;
            let value = self.atom(var.into(), out);
            fields.push(if boxed {
                self.emit(Op::Box, &[value], (Rep::Value, var.ty), out).into()
            } else {
                value
            });
            captures.insert(var, Capture::Field { environment, holder, index, boxed });
        }
        let is_large = (0..first).map(|_| false).chain(free.iter().map(|var| !var.ty.is_bounded())).collect();
        let environment = Some(Environment { var: environment, is_large });
        (fields, Surroundings { captures, environment, ..Surroundings::default() })
    }

    /// Defines functions that are only called, with `extra` as further parameters.
    fn lift(&mut self, group: Group, symbols: &[Symbol], extra: &[Var], around: &Surroundings) {
        for ((var, _), &symbol) in group.iter().zip(symbols) {
            self.lifted.insert(*var, Lifted { symbol, extra: extra.to_vec() });
        }
        for ((_, mut function), &symbol) in group.into_iter().zip(symbols) {
            function.convention = Convention::Direct;
            function.params.extend_from_slice(extra);
            self.define(symbol, false, function, around.clone(), Vec::new());
        }
    }

    fn closed(&mut self, group: Group, is_plain: bool) {
        let mut symbols = Vec::with_capacity(group.len());
        for (var, function) in &group {
            let root = self.roots.get(var).copied();
            let symbol = root.map_or_else(|| self.fresh_symbol(function.name), |root| root.symbol);
            self.constants[*var] = Some(Atom::Static(symbol));
            symbols.push((symbol, root.is_some_and(|root| root.exported)));
        }
        let polymorphic = self.frame.runs_once.then(|| self.polymorphic(&group, &symbols)).flatten();
        for ((var, mut function), (symbol, exported)) in group.into_iter().zip(symbols) {
            if !self.escapes(var, &function) {
                function.convention = Convention::Direct;
            }
            // Later items can reach only the functions that top-level code declares.
            if self.frame.runs_once {
                let mut known = Known::of(&function, self.census.vars[var].is_recursive);
                if let Some(template) = known.template.as_mut().and_then(Arc::get_mut) {
                    self.name_constants(&mut template.function);
                }
                known.polymorphic = polymorphic.clone().filter(|_| !function.wrapper);
                self.knowledge.learn_function(symbol, known);
            }
            if is_plain && let Some((var, symbol, entry)) = self.open_curried(symbol, &mut function) {
                self.constants[var] = Some(Atom::Static(symbol));
                self.define(symbol, false, entry, Surroundings::default(), Vec::new());
            }
            self.define(symbol, exported, function, Surroundings::default(), Vec::new());
        }
    }

    /// Makes a copy of a closed function independent of the code around it.
    fn name_constants(&self, function: &mut Function) {
        function
            .body
            .map_operands(&mut |atom| atom.var().and_then(|var| self.constants[var]).unwrap_or(atom));
    }

    fn polymorphic(&self, group: &Group, symbols: &[(Symbol, bool)]) -> Option<Arc<Polymorphic>> {
        let member = |((_, function), &(symbol, _)): (&(Var, Function), _)| {
            let mut function = function.clone();
            self.name_constants(&mut function);
            (symbol, function)
        };
        let appetite = Appetite { knowledge: self.knowledge, types: &self.supply.types };
        let functions = group.iter().map(|(_, function)| function).filter(|_| self.keeps_polymorphic);
        Polymorphic::of(functions, &appetite, || group.iter().zip(symbols).map(member).collect())
    }

    fn define(
        &mut self,
        symbol: Symbol,
        exported: bool,
        mut function: Function,
        around: Surroundings,
        mut prelude: Vec<Stmt>,
    ) {
        let Surroundings { captures, environment, lifted, inherits } = around;
        let frame = Frame { environment: environment.as_ref().map(|it| it.var), lifted, ..Frame::default() };
        let mut outer = std::mem::replace(&mut self.frame, frame);
        match inherits {
            None => {
                self.frame.captures = captures;
                self.block(&mut function.body, false);
            }
            // It borrows its parent's captures, and follows the chain of environments once, as it starts.
            Some(needed) => {
                let all = &mut self.frame.captures;
                *all = std::mem::take(&mut outer.captures);
                let hidden: Vec<_> =
                    captures.into_iter().map(|(var, it)| (var, all.insert(var, it))).collect();
                self.frame.is_starting = true;
                needed.into_iter().rev().for_each(|var| _ = self.atom(var.into(), &mut prelude));
                self.frame.is_starting = false;
                self.block(&mut function.body, false);
                outer.captures = std::mem::take(&mut self.frame.captures);
                for (var, capture) in hidden {
                    match capture {
                        Some(capture) => outer.captures.insert(var, capture),
                        None => outer.captures.remove(&var),
                    };
                }
            }
        }
        self.frame = outer;
        if let Some(environment) = &environment {
            detach::run(&mut function.body, environment, &mut self.supply);
        }
        if function.convention == Convention::Closure && function.params.len() > MAX_SPREAD {
            let tuple =
                self.supply.typed(Rep::Value, IrType::some(Sort::Tuple, function.params.len() as u16));
            let fields = std::mem::replace(&mut function.params, Vars::from_slice(&[tuple]));
            for (index, &var) in (0..).zip(&fields) {
                let op = Op::Field(index, Holder::Record(fields.len() as u32));
                prelude.push(Stmt::Let {
                    var,
                    op,
                    args: Atoms::from_slice(&[tuple.into()]),
                    loc: function.loc,
                });
            }
        }
        function.body.stmts.splice(0..0, prelude);
        self.output.definitions.push(Definition { symbol, exported, function });
    }
}
