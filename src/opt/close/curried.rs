//! Lets `f a b` reach the body of an unknown curried function in one call, with no closure made in between.
//!
//! This comes after a function has been saved for inlining, so the other passes never see such a call.

use super::{Converter, free};
use crate::ir::{
    Atom, Atoms, Block, Call, Callee, Convention, End, Function, MAX_CURRIED, Rep, Stmt, Symbol, Var, Vars,
};
use crate::opt::names::atoms;
use crate::opt::prune::Census;

/// Joins each call of a function value with the calls that only apply its result.
pub fn gather_calls(block: &mut Block, census: &Census) {
    // The position of the last call, if all that follows it may as well come before it.
    let mut last: Option<usize> = None;
    let mut kept: Vec<Stmt> = Vec::with_capacity(block.stmts.len());
    for mut stmt in std::mem::take(&mut block.stmts) {
        match &mut stmt {
            Stmt::Call { call, .. } => {
                absorb(call, &mut kept, last, census);
                last = Some(kept.len());
            }
            Stmt::Let { op, .. } if !op.is_pure() => last = None,
            _ => {}
        }
        kept.push(stmt);
    }
    if let End::TailCall(call) = &mut block.end {
        absorb(call, &mut kept, last, census);
    }
    block.stmts = kept;
}

/// Makes `call` do the work of the earlier one too, if that gives the function that it applies.
fn absorb(call: &mut Call, stmts: &mut Vec<Stmt>, earlier: Option<usize>, census: &Census) {
    let (Some(position), Callee::Value(applied), &[argument]) = (earlier, &call.callee, &call.args[..])
    else {
        return;
    };
    let Stmt::Call { results, call: first } = &stmts[position] else { return };
    let function = match first.callee {
        Callee::Value(function) if first.args.len() == 1 => function,
        Callee::Curried(function) if first.args.len() < MAX_CURRIED => function,
        _ => return,
    };
    if *applied == results[0].into() && census.vars[results[0]].uses == 1 {
        call.args = first.args.iter().copied().chain([argument]).collect();
        (call.callee, call.instance) = (Callee::Curried(function), first.instance);
        stmts.remove(position);
    }
}

fn takes_one(function: &Function) -> bool {
    function.convention == Convention::Closure && function.params.len() == 1
}

impl Converter<'_, '_> {
    /// How many arguments the function takes, up to a limit, before it does anything but return a function.
    fn levels<'f>(&self, function: &'f Function) -> usize {
        let inner = |function: &&'f Function| match (&function.body.stmts[..], &function.body.end) {
            ([Stmt::Functions(group)], End::Return(values))
                if let [(var, inner)] = &group[..]
                    && values[0] == (*var).into()
                    && self.census.vars[*var].uses == 1
                    && self.free.get(var).is_some_and(|free| !free.has_heir) =>
            {
                Some(inner)
            }
            _ => None,
        };
        std::iter::successors(Some(function), inner).take_while(|it| takes_one(it)).take(MAX_CURRIED).count()
    }

    /// If the closure `symbol` is curried, gives it an entry that takes its arguments together. Returns the
    /// function that its body has moved to, unless there was one already.
    pub(super) fn open_curried(
        &mut self,
        symbol: Symbol,
        function: &mut Function,
    ) -> Option<(Var, Symbol, Function)> {
        let levels = Some(self.levels(function)).filter(|&levels| levels >= 2)?;
        let entry = self.open(symbol, function, levels);
        // What is left inside only passes the arguments on.
        free::find(&function.body, &mut self.free);
        entry
    }

    fn open(
        &mut self,
        symbol: Symbol,
        function: &mut Function,
        levels: usize,
    ) -> Option<(Var, Symbol, Function)> {
        let ty = function.ty;
        let (mut inner, mut params, mut passed) = (function, Vars::new(), Atoms::new());
        for level in 1..=levels {
            // A partial application must not hold what is ignored.
            let is_used = self.census.vars[inner.params[0]].uses > 0;
            params.push(inner.params[0]);
            inner.params[0] = self.supply.copy(inner.params[0]);
            self.census.vars[inner.params[0]].uses = is_used.into();
            passed.push(if is_used { inner.params[0].into() } else { Atom::UNIT });
            if level < levels {
                inner = inner.body.functions_mut().map(|(_, inner)| inner).next()?;
            }
        }
        if let (true, End::TailCall(call)) = (inner.body.stmts.is_empty(), &mut inner.body.end)
            && let Some(worker) = self.closed_callee(call)
            && call.args == atoms(&params)
        {
            call.args = passed;
            self.output.curried.push((symbol, levels, worker));
            return None;
        }
        let (var, entry) = (self.supply.var(Rep::Value), symbol.derived("curried"));
        let call = Call { callee: Callee::Local(var), args: passed, instance: ty, loc: inner.loc };
        let body = std::mem::replace(&mut inner.body, End::TailCall(call).into());
        self.output.curried.push((symbol, levels, entry));
        Some((
            var,
            entry,
            Function {
                ty,
                returns: inner.returns,
                ..Function::new(inner.name, Convention::Direct, params, &inner.results, body, inner.loc)
            },
        ))
    }

    fn closed_callee(&self, call: &Call) -> Option<Symbol> {
        match call.callee {
            Callee::Direct(symbol) => Some(symbol),
            Callee::Local(var) if let Some(Atom::Static(symbol)) = self.constants[var] => Some(symbol),
            _ => None,
        }
    }
}
