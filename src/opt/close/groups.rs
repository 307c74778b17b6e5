//! Converts one group of local functions.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Capture, Converter, Frame, Lifted, WORD};
use crate::ir::{
    Atom, Atoms, Callee, Convention, Definition, Function, Holder, IrType, Layout, Loc, MAX_SPREAD, Op, Rep,
    Sort, Stmt, Symbol, Var, Vars,
};
use crate::layout::RAW_FIELD_LIMIT;
use crate::opt::knowledge::Known;

/// With more parameters than this, free variables are passed in a record.
const MAX_LIFTED_PARAMS: usize = 8;

type Group = Vec<(Var, Function)>;
type Captures = FxHashMap<Var, Capture>;

impl Converter<'_, '_> {
    pub(super) fn group(&mut self, mut group: Group, out: &mut Vec<Stmt>) {
        let free = self.free_variables(&group);
        if free.is_empty() {
            return self.closed(group);
        }
        let mut symbols: Vec<Symbol> =
            group.iter().map(|(_, function)| self.fresh_symbol(function.name)).collect();
        let escaping: Vec<(Var, Symbol)> = (group.iter().zip(&symbols))
            .filter(|((var, function), _)| self.escapes(*var, function))
            .map(|((var, _), &symbol)| (*var, symbol))
            .collect();
        // As a member that does not escape, the entry is passed the leader's closure after its arguments.
        if let ([(_, function)], &[(_, symbol)]) = (&mut group[..], &escaping[..])
            && let Some((var, symbol, entry)) = self.open_curried(symbol, function)
        {
            group.push((var, entry));
            symbols.push(symbol);
        }
        let most_params = group.iter().map(|(_, function)| function.params.len()).max().unwrap_or(0);
        if escaping.is_empty() && (free.len() == 1 || most_params + free.len() <= MAX_LIFTED_PARAMS) {
            return self.lift(group, &symbols, &free, &Captures::default());
        }
        let Some((&(leader, leader_symbol), others)) = escaping.split_first() else {
            let environment = self.supply.var(Rep::Value);
            let (args, captures) = self.environment(environment, 0, &free, out);
            out.push(Stmt::Let {
                var: environment,
                op: Op::Record(Layout::Tag(0)),
                args,
                loc: Loc::default(),
            });
            return self.lift(group, &symbols, &[environment], &captures);
        };

        // The leader's closure holds the free variables and the other closures; each of those holds the leader.
        let (mut args, mut captures) = self.environment(leader, 1, &free, out);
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
            self.emit(Op::Patch(index), &[leader.into(), var.into()], (Rep::Tagged, IrType::ANY), out);
            captures.insert(var, Capture::Field { environment: leader, index, boxed: false });
        }
        let is_escaping: FxHashSet<Var> = escaping.iter().map(|&(var, _)| var).collect();
        for ((var, _), &symbol) in group.iter().zip(&symbols) {
            self.lifted.insert(
                *var,
                Lifted { symbol, extra: vec![if is_escaping.contains(var) { *var } else { leader }] },
            );
        }
        for ((var, mut function), symbol) in group.into_iter().zip(symbols) {
            let (mut captures, mut prelude) = (captures.clone(), Vec::new());
            if !is_escaping.contains(&var) {
                function.convention = Convention::Direct;
                function.params.push(leader);
            } else if var == leader {
                prelude.push(Stmt::Let { var, op: Op::OwnClosure, args: Atoms::new(), loc: function.loc });
            } else {
                let own = self.emit(Op::OwnClosure, &[], WORD, &mut prelude);
                captures.insert(var, Capture::Alias(own));
                let op = Op::Field(1, Holder::Environment);
                prelude.push(Stmt::Let {
                    var: leader,
                    op,
                    args: Atoms::from_slice(&[own.into()]),
                    loc: function.loc,
                });
            }
            self.define(symbol, false, function, captures, prelude);
        }
    }

    /// Whether the function needs a closure. One with many parameters is always called through it.
    fn escapes(&self, var: Var, function: &Function) -> bool {
        let usage = self.census.vars[var];
        function.convention == Convention::Closure
            && (usage.uses > usage.direct_calls || function.params.len() > MAX_SPREAD)
    }

    /// The variables that the group needs from outside, raw ones first.
    fn free_variables(&self, group: &Group) -> Vec<Var> {
        let mut bound: FxHashSet<Var> = group.iter().map(|(var, _)| *var).collect();
        let mut free = BTreeSet::new();
        for (_, function) in group {
            bound.extend(&function.params);
            function.body.walk(&mut |block| {
                block.for_each_binder(&mut |var| _ = bound.insert(var));
                let mut need = |atom: Atom| {
                    free.extend(
                        atom.var().filter(|&var| !bound.contains(&var) && self.constants[var].is_none()),
                    );
                };
                for call in block.calls() {
                    match call.callee {
                        Callee::Local(var) if let Some(lifted) = self.lifted.get(&var) => {
                            lifted.extra.iter().for_each(|&var| need(var.into()));
                            call.args.iter().copied().for_each(&mut need);
                        }
                        _ => call.operands().for_each(&mut need),
                    }
                }
                block
                    .stmts
                    .iter()
                    .filter(|stmt| matches!(stmt, Stmt::Let { .. }))
                    .for_each(|stmt| stmt.for_each_operand(&mut need));
                if !matches!(block.end, crate::ir::End::TailCall(_)) {
                    block.end.for_each_operand(&mut need);
                }
            });
        }
        let (mut raw, uniform): (Vec<Var>, Vec<Var>) =
            free.into_iter().partition(|var: &Var| !var.rep.is_uniform());
        raw.extend(uniform);
        raw
    }

    /// The fields that hold `free` in `environment`, starting at `first`, and how to read them back.
    fn environment(
        &mut self,
        environment: Var,
        first: u32,
        free: &[Var],
        out: &mut Vec<Stmt>,
    ) -> (Atoms, Captures) {
        let (mut fields, mut captures) = (Atoms::new(), Captures::default());
        for (index, &var) in (first..).zip(free) {
            let boxed = !var.rep.is_uniform() && index as usize >= RAW_FIELD_LIMIT;
            let value = self.atom(var.into(), out);
            fields.push(if boxed {
                self.emit(Op::Box, &[value], (Rep::Value, var.ty), out).into()
            } else {
                value
            });
            captures.insert(var, Capture::Field { environment, index, boxed });
        }
        (fields, captures)
    }

    /// Defines functions that are only called, with `extra` as further parameters.
    fn lift(&mut self, group: Group, symbols: &[Symbol], extra: &[Var], captures: &Captures) {
        for ((var, _), &symbol) in group.iter().zip(symbols) {
            self.lifted.insert(*var, Lifted { symbol, extra: extra.to_vec() });
        }
        for ((_, mut function), &symbol) in group.into_iter().zip(symbols) {
            function.convention = Convention::Direct;
            function.params.extend_from_slice(extra);
            self.define(symbol, false, function, captures.clone(), Vec::new());
        }
    }

    fn closed(&mut self, group: Group) {
        let mut symbols = Vec::with_capacity(group.len());
        for (var, function) in &group {
            let root = self.roots.get(var).copied();
            let symbol = root.map_or_else(|| self.fresh_symbol(function.name), |root| root.symbol);
            self.constants[*var] = Some(Atom::Static(symbol));
            symbols.push((symbol, root.is_some_and(|root| root.exported)));
        }
        for ((var, mut function), (symbol, exported)) in group.into_iter().zip(symbols) {
            if !self.escapes(var, &function) {
                function.convention = Convention::Direct;
            }
            // Later items can reach only the functions that top-level code declares.
            if self.frame.runs_once {
                let mut known = Known::of(&function, self.census.vars[var].is_recursive);
                if let Some(template) = known.template.as_mut().and_then(Arc::get_mut) {
                    let close =
                        &mut |atom: Atom| atom.var().and_then(|var| self.constants[var]).unwrap_or(atom);
                    template.function.body.map_operands(close);
                }
                self.knowledge.learn_function(symbol, known);
            }
            if let Some((var, symbol, entry)) = self.open_curried(symbol, &mut function) {
                self.constants[var] = Some(Atom::Static(symbol));
                self.define(symbol, false, entry, Captures::default(), Vec::new());
            }
            self.define(symbol, exported, function, Captures::default(), Vec::new());
        }
    }

    fn define(
        &mut self,
        symbol: Symbol,
        exported: bool,
        mut function: Function,
        captures: Captures,
        mut prelude: Vec<Stmt>,
    ) {
        let outer = std::mem::replace(&mut self.frame, Frame { captures, ..Frame::default() });
        self.block(&mut function.body, false);
        self.frame = outer;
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
