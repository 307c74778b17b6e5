//! Writes IR from top to bottom. The builder keeps one block open and nests what follows a join point or a
//! guard inside it, so callers never assemble the tree themselves.

use std::mem;
use std::sync::Arc;

use smallvec::smallvec;
use ustr::Ustr;

use super::*;
use crate::layout::header::WORD;

/// Builds one top-level function, whose variables and labels it numbers from 0.
#[derive(Default)]
pub struct Builder {
    vars: u32,
    labels: u32,
    open: OpenBlock,
    /// The place given to the statements that are added next.
    pub loc: Loc,
}

/// A block that has no end yet.
#[derive(Default)]
pub struct OpenBlock {
    /// Unfinished ends, outermost first, each after the statements that precede it.
    holes: Vec<(Vec<Stmt>, OpenEnd)>,
    stmts: Vec<Stmt>,
}

/// An end that lacks one block: the code that is still to be written.
enum OpenEnd {
    JoinBody { label: Label, params: Vars, entry: Block },
    JoinScope(Join),
    Default { on: Atom, arms: Vec<(i64, Block)> },
    Arm { on: Atom, key: i64, default: Block },
}

impl From<End> for Block {
    fn from(end: End) -> Block {
        Block { stmts: Vec::new(), end }
    }
}

impl End {
    pub fn jump(label: Label) -> End {
        End::Jump(label, Atoms::new())
    }

    pub fn branch(condition: Atom, yes: Block, no: Block) -> End {
        End::Switch { on: condition, arms: vec![(0, no)], default: Box::new(yes) }
    }
}

impl Function {
    pub fn new(
        name: Ustr,
        convention: Convention,
        params: Vars,
        results: &[Rep],
        body: Block,
        loc: Loc,
    ) -> Self {
        let (ty, returns) = (IrType::some(Sort::Function, 0), IrType::ANY);
        Self { name, convention, wrapper: false, ty, params, results: results.into(), returns, body, loc }
    }
}

impl Builder {
    /// For more statements of a function whose variables are below this index.
    pub fn after(vars: u32) -> Self {
        Self { vars, ..Self::default() }
    }

    /// For more code of a function that has no local ones.
    pub fn within(function: &Function) -> Self {
        let mut labels = 0;
        function.body.walk_local(&mut |block| {
            if let End::Join { join, .. } = &block.end {
                labels = labels.max(join.label.0 + 1);
            }
        });
        Self { labels, ..Self::after(function.next_index()) }
    }

    pub fn var(&mut self, rep: Rep) -> Var {
        self.typed_var(rep, IrType::ANY)
    }

    pub fn typed_var(&mut self, rep: Rep, ty: IrType) -> Var {
        self.vars += 1;
        Var { index: self.vars - 1, rep, ty: ty.or(IrType::of_rep(rep)) }
    }

    /// Says what type `atom` has here. If the last statement made it, that is the type it is bound with.
    pub fn ascribe(&mut self, atom: Atom, ty: IrType) -> Atom {
        let made = match self.open.stmts.last_mut() {
            Some(Stmt::Let { var, .. }) => Some(var),
            Some(Stmt::Call { results, .. }) => results.first_mut(),
            _ => None,
        };
        if let Some(var) = made.filter(|var| atom == (**var).into()) {
            var.ty = var.ty.or(ty);
        }
        atom.seen_as(ty)
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    /// Starts a nested block. `close` takes back what this returns.
    pub fn open(&mut self) -> OpenBlock {
        mem::take(&mut self.open)
    }

    pub fn close(&mut self, outer: OpenBlock, end: End) -> Block {
        let OpenBlock { holes, stmts } = mem::replace(&mut self.open, outer);
        holes.into_iter().rev().fold(Block { stmts, end }, |rest, (stmts, hole)| {
            let end = match hole {
                OpenEnd::JoinBody { label, params, entry } => End::Join {
                    join: Box::new(Join { label, is_loop: false, params, body: rest }),
                    body: Box::new(entry),
                },
                OpenEnd::JoinScope(join) => End::Join { join: Box::new(join), body: Box::new(rest) },
                OpenEnd::Default { on, arms } => End::Switch { on, arms, default: Box::new(rest) },
                OpenEnd::Arm { on, key, default } => {
                    End::Switch { on, arms: vec![(key, rest)], default: Box::new(default) }
                }
            };
            Block { stmts, end }
        })
    }

    pub fn block(&mut self, write: impl FnOnce(&mut Self) -> End) -> Block {
        let outer = self.open();
        let end = write(self);
        self.close(outer, end)
    }

    /// Whether the open block is still empty.
    pub fn is_blank(&self) -> bool {
        self.open.stmts.is_empty() && self.open.holes.is_empty()
    }

    pub fn push(&mut self, stmt: Stmt) {
        self.open.stmts.push(stmt);
    }

    pub fn extend(&mut self, mut stmts: Vec<Stmt>) {
        if self.open.stmts.is_empty() { self.open.stmts = stmts } else { self.open.stmts.append(&mut stmts) }
    }

    fn leave_hole(&mut self, hole: OpenEnd) {
        self.open.holes.push((mem::take(&mut self.open.stmts), hole));
    }

    /// Runs `entry`. What is written next is the body of the join point `label`.
    pub fn continue_at(&mut self, label: Label, params: Vars, entry: Block) {
        self.leave_hole(OpenEnd::JoinBody { label, params, entry });
    }

    /// Binds a join point for the rest of the open block.
    pub fn declare(&mut self, label: Label, params: Vars, body: Block) {
        self.leave_hole(OpenEnd::JoinScope(Join { label, is_loop: false, params, body }));
    }

    /// Binds a join point that may jump to itself.
    pub fn declare_loop(&mut self, label: Label, params: Vars, body: Block) {
        self.leave_hole(OpenEnd::JoinScope(Join { label, is_loop: true, params, body }));
    }

    /// Goes on only if the boolean holds, or the list is not empty.
    pub fn guard(&mut self, condition: Atom, otherwise: Block) {
        self.leave_hole(OpenEnd::Default { on: condition, arms: vec![(0, otherwise)] });
    }

    /// Goes on only if `on` is `key`.
    pub fn require_key(&mut self, on: Atom, key: i64, otherwise: Block) {
        self.leave_hole(OpenEnd::Arm { on, key, default: otherwise });
    }

    /// The value that the code of `write` passes to the label it is given.
    pub fn meet(&mut self, rep: Rep, write: impl FnOnce(&mut Self, Label) -> End) -> Atom {
        let (label, result) = (self.label(), self.var(rep));
        let entry = self.block(|b| write(b, label));
        self.continue_at(label, smallvec![result], entry);
        result.into()
    }

    /// The value of one of two computations.
    pub fn select(
        &mut self,
        condition: Atom,
        rep: Rep,
        yes: impl FnOnce(&mut Self) -> Atom,
        no: impl FnOnce(&mut Self) -> Atom,
    ) -> Atom {
        self.meet(rep, |b, done| {
            let yes = b.block(|b| End::Jump(done, smallvec![yes(b)]));
            let no = b.block(|b| End::Jump(done, smallvec![no(b)]));
            End::branch(condition, yes, no)
        })
    }

    /// The caller vouches for an operand whose type is hidden, as one behind a signature may be.
    pub fn op(&mut self, op: Op, args: &[Atom], rep: Rep) -> Atom {
        let mut args = Atoms::from_slice(args);
        if let Some(needed) = op.reads(rep).filter(|_| args[0].ty().is_opaque()) {
            args[0] = args[0].seen_as(needed);
        }
        let var =
            self.typed_var(rep, if matches!(op, Op::Box | Op::Unbox) { args[0].ty() } else { IrType::ANY });
        self.push(Stmt::Let { var, op, args, loc: self.loc });
        var.into()
    }

    /// An operation that has no result.
    pub fn effect(&mut self, op: Op, args: &[Atom]) {
        self.op(op, args, Rep::Tagged);
    }

    /// Writes a field of an object that is still being made, at this index.
    pub fn fill(&mut self, object: Atom, index: usize, value: Atom) {
        let op = match value.rep() {
            Rep::Value => Op::Fill,
            Rep::Tagged => Op::Store(CType::Value),
            Rep::Bits => Op::Store(CType::I64),
            Rep::Half => unreachable!("no object holds half a word"),
            Rep::F64 => Op::Store(CType::F64),
            Rep::F32 => Op::Store(CType::F32),
        };
        self.effect(op, &[object, Atom::Bits(index as u64 * WORD as u64), value]);
    }

    pub fn integer(&mut self, width: Width, op: IntOp, a: Atom, b: Atom) -> Atom {
        self.op(Op::Integer(width, op), &[a, b], width.rep())
    }

    pub fn compare(&mut self, width: Width, cond: Cond, a: Atom, b: Atom) -> Atom {
        self.op(Op::Compare(width, cond), &[a, b], Rep::Tagged)
    }

    pub fn convert(&mut self, conversion: Conversion, atom: Atom, rep: Rep) -> Atom {
        self.op(Op::Convert(conversion), &[atom], rep)
    }

    /// Boxes or unboxes `atom`, if that is needed to pass it where `rep` is expected.
    pub fn coerce(&mut self, atom: Atom, rep: Rep) -> Atom {
        match (atom.rep().is_uniform(), rep.is_uniform()) {
            (true, true) => atom,
            (true, false) => self.op(Op::Unbox, &[atom], rep),
            (false, true) => self.op(Op::Box, &[atom], Rep::Value),
            (false, false) => atom,
        }
    }

    /// Calls a C function that does not allocate.
    pub fn c_call(&mut self, name: RuntimeSymbol, args: &[(CType, Atom)], result: Option<CType>) -> Atom {
        self.call_c(name, args, result, false)
    }

    /// Calls a C function that returns a new value.
    pub fn c_allocate(&mut self, name: RuntimeSymbol, args: &[(CType, Atom)]) -> Atom {
        self.call_c(name, args, Some(CType::Value), true)
    }

    fn call_c(
        &mut self,
        name: RuntimeSymbol,
        args: &[(CType, Atom)],
        result: Option<CType>,
        allocates: bool,
    ) -> Atom {
        let (params, args): (Vec<_>, Atoms) = args.iter().copied().unzip();
        let signature =
            Arc::new(CSignature { name: name.name(), params, result, allocates, keeps_rounding: true });
        self.op(Op::CCall(signature), &args, result.map_or(Rep::Tagged, CType::rep))
    }

    pub fn call_of(&self, mut callee: Callee, args: Atoms) -> Call {
        let mut instance = IrType::ANY;
        if let Callee::Value(function) | Callee::Curried(function) = &mut callee {
            instance = function.ty().or(IrType::some(Sort::Function, 0));
            *function = function.seen_as(instance);
        }
        Call { callee, args, instance, loc: self.loc }
    }

    /// Makes a call that has one result.
    pub fn call(&mut self, call: Call, rep: Rep) -> Atom {
        let result = self.var(rep);
        self.push(Stmt::Call { results: smallvec![result], call });
        result.into()
    }
}

impl Width {
    pub fn rep(self) -> Rep {
        match self {
            Width::Tagged => Rep::Tagged,
            Width::Bits => Rep::Bits,
            Width::Half => Rep::Half,
        }
    }
}
