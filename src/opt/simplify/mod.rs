//! One forward pass that inlines, folds, shares repeated operations and resolves tests whose outcome is known.
//!
//! It consumes the code as it goes. Inlined code is renamed and pushed back on the input, so it is simplified in
//! the light of its arguments like any other.

mod branches;
mod calls;
mod elements;
mod fold;
pub(super) mod integers;
mod joins;
mod reals;
pub(super) mod scope;

use rustc_hash::{FxHashMap, FxHashSet};

use super::knowledge::Knowledge;
use super::names::{Supply, Table};
use super::prune::Census;
use super::unit::Unit;
use crate::ir::{Atom, Atoms, Block, Callee, End, IrType, Label, Loc, Op, Rep, Site, Stmt, Var};
use scope::Scope;

/// Code that is still to be simplified.
#[derive(Default)]
struct Input {
    /// Last first.
    stmts: Vec<Stmt>,
    end: End,
}

impl From<Block> for Input {
    fn from(Block { mut stmts, end }: Block) -> Self {
        stmts.reverse();
        Self { stmts, end }
    }
}

/// How simplifying one piece of the input turned out.
enum Simplified {
    /// The block goes on with this.
    Continue(Input),
    Done(End),
}

/// Where the code being simplified stands.
#[derive(Clone, Copy, Default)]
struct Context {
    handler: Option<Label>,
    /// Whether it is in a function or a loop, and so may run many times.
    repeats: bool,
    in_wrapper: bool,
    /// How many results the enclosing function has.
    results: usize,
    /// The size of the enclosing function, with what has been moved into it.
    weight: u32,
}

struct Simplifier<'a> {
    knowledge: &'a Knowledge<'a>,
    supply: &'a mut Supply,
    /// Counts the input, inlined code included.
    census: &'a mut Census,
    budget: &'a mut usize,
    optimise: bool,
    /// What stands for a variable of the input in the output, where that differs.
    replaced: Table<Option<Atom>>,
    /// How a variable of the output was computed.
    definitions: Table<Option<(Op, Atoms)>>,
    functions: FxHashMap<Var, calls::Local>,
    joins: FxHashMap<Label, joins::Point>,
    /// Objects whose making is known, but not the outcome of a test on them. What is read from them after that test
    /// may be something else than they hold.
    undecided: FxHashSet<Atom>,
    /// Exceptions that are known to have a tag that they were tested for.
    recognised: FxHashSet<Atom>,
    scope: Scope,
    context: Context,
    /// Whether another round may find more to do.
    progressed: bool,
    /// Counts the calls that were inlined for the functions among their arguments.
    specialised: u32,
}

pub fn run(unit: &mut Unit, knowledge: &Knowledge) -> bool {
    let mut simplifier = Simplifier {
        knowledge,
        supply: &mut unit.supply,
        context: Context { weight: unit.census.size, ..Context::default() },
        census: &mut unit.census,
        budget: &mut unit.budget,
        optimise: unit.options.optimise,
        replaced: Table::default(),
        definitions: Table::default(),
        functions: FxHashMap::default(),
        joins: FxHashMap::default(),
        undecided: FxHashSet::default(),
        recognised: FxHashSet::default(),
        scope: Scope::default(),
        progressed: false,
        specialised: 0,
    };
    unit.function.body = simplifier.block(std::mem::take(&mut unit.function.body).into());
    let progressed = simplifier.progressed;
    if !progressed {
        unit.prune();
    }
    progressed
}

impl Simplifier<'_> {
    fn block(&mut self, input: Input) -> Block {
        let mark = self.scope.mark();
        let mut stmts = Vec::with_capacity(input.stmts.len());
        let end = self.sequence(input, &mut stmts);
        self.scope.restore(mark);
        Block { stmts, end }
    }

    /// Appends the simplified statements to `out`, and returns what ends them.
    fn sequence(&mut self, mut input: Input, out: &mut Vec<Stmt>) -> End {
        loop {
            let step = match input.stmts.pop() {
                Some(Stmt::Let { var, op, mut args, loc }) => {
                    args.iter_mut().for_each(|arg| *arg = self.atom(*arg));
                    match self.bind(var, op, args, loc, out) {
                        Ok(()) => continue,
                        Err(fault) => Simplified::Done(End::Raise {
                            exception: Atom::Static(fault.packet()),
                            site: Site::At(loc),
                        }),
                    }
                }
                Some(Stmt::Functions(group)) => {
                    self.declare(group, out);
                    continue;
                }
                Some(Stmt::Call { results, call }) => self.call(call, Some((results, input)), out),
                None => self.end(input.end, out),
            };
            match step {
                Simplified::Continue(next) => input = next,
                Simplified::Done(end) => return end,
            }
        }
    }

    fn end(&mut self, mut end: End, out: &mut Vec<Stmt>) -> Simplified {
        if let End::TailCall(call) = end {
            return self.call(call, None, out);
        }
        end.map_operands(&mut |atom| self.atom(atom));
        match end {
            End::Return(values) => Simplified::Done(self.leave(values, out)),
            End::Jump(label, args) => self.jump(label, args),
            End::Switch { on, arms, default } => self.switch(on, arms, *default),
            End::Join { join, body } => {
                let point = joins::InputJoin {
                    label: join.label,
                    is_loop: join.is_loop,
                    params: join.params,
                    body: join.body.into(),
                };
                Simplified::Done(self.join(point, (*body).into(), out))
            }
            End::Try { body, handler } => Simplified::Done(self.handle(*body, handler, out)),
            end => Simplified::Done(end),
        }
    }

    /// Returns `values`, by a tail call if they come straight from a call.
    fn leave(&self, values: Atoms, out: &mut Vec<Stmt>) -> End {
        let is_tail_call = |stmt: &mut Stmt| {
            matches!(stmt, Stmt::Call { results, call }
                if !matches!(call.callee, Callee::Reentrant(_))
                    && results.len() == self.context.results
                    && results.iter().map(|&var| Atom::Var(var)).eq(values.iter().copied()))
        };
        match out.pop_if(|stmt| self.context.handler.is_none() && is_tail_call(stmt)) {
            Some(Stmt::Call { call, .. }) => End::TailCall(call),
            _ => End::Return(values),
        }
    }

    /// The output's form of an atom of the input.
    fn atom(&self, atom: Atom) -> Atom {
        let atom = atom.var().and_then(|var| self.replaced[var]).map_or(atom, |new| new.in_place_of(atom));
        self.scope.constant(atom).unwrap_or(atom)
    }

    /// Makes a variable that is being bound a tagged one, if inlining has given it such a type.
    fn settle(&mut self, var: &mut Var) {
        if var.rep == Rep::Value && var.ty.is_exact() && var.ty.unboxed() == Rep::Tagged {
            var.rep = Rep::Tagged;
            self.replaced[*var] = Some((*var).into());
        }
    }

    fn replace(&mut self, params: &[Var], args: &[Atom]) {
        for (&param, &arg) in params.iter().zip(args) {
            self.replaced[param] = Some(arg.seen_as(param.ty));
            // A conversion will hide the type.
            if let Some(bounds) = scope::Range::of_type(param.ty) {
                self.scope.narrow(arg, bounds);
            }
        }
    }

    /// Computes an operation that cannot raise, on atoms of the output.
    fn emit(
        &mut self,
        op: Op,
        args: &[Atom],
        (rep, ty): (Rep, IrType),
        loc: Loc,
        out: &mut Vec<Stmt>,
    ) -> Atom {
        let var = self.supply.typed(rep, ty);
        let outcome = self.bind(var, op, args.into(), loc, out);
        debug_assert!(outcome.is_ok());
        self.atom(var.into())
    }

    fn definition(&self, atom: Atom) -> Option<(&Op, &[Atom])> {
        self.definitions[atom.var()?].as_ref().map(|(op, args)| (op, &args[..]))
    }
}
