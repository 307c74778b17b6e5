//! Computes in 32 raw bits what fits in them, where that saves tags, masks and range checks.
//!
//! Until this last pass a `Word32.word` or an `Int32.int` is a tagged integer like any other, whose operations are
//! followed by a mask or by checks. So it also finds the code that masks a `word` by hand.

mod bounds;
mod choice;

use rustc_hash::FxHashMap;

use super::names::Table;
use crate::ir::{
    Atom, Block, Cond, Conversion, End, Fault, Function, IntOp, IrType, Label, Loc, Op, Rep, Stmt, Var, Vars,
    Width,
};
use bounds::{Bounds, SIGNED, UNSIGNED};

pub fn run(function: &mut Function) {
    let mut may_gain = false;
    function.body.walk(&mut |block| may_gain |= block.stmts.iter().any(is_promising));
    if !may_gain {
        return;
    }
    let bounds = Bounds::of(&function.params, &function.body);
    let Some(chosen) = choice::choose(&function.body, &bounds) else { return };
    let next = function.next_index();
    let (params, halves, wholes, out, loc) = Default::default();
    let mut halver = Halver { bounds, chosen, next, params, halves, wholes, out, loc };
    halver.block(&mut function.body);
    halver.halve_inputs(&mut function.body, &function.params);
}

fn is_promising(stmt: &Stmt) -> bool {
    let Stmt::Let { op, .. } = stmt else { return false };
    matches!(
        op,
        Op::Integer(Width::Tagged, IntOp::And | IntOp::Xor | IntOp::ShiftLeft | IntOp::ShiftRight)
            | Op::Check(Fault::Overflow)
    )
}

/// The operation that gives the low half of the result, or the same boolean, from those of its first few operands.
fn half_form(op: &Op, args: &[Atom], is_checked: bool, bounds: &Bounds) -> Option<(Op, usize)> {
    let integer = |op, halved| Some((Op::Integer(Width::Half, op), halved));
    match *op {
        Op::Integer(Width::Tagged, op) => match op {
            IntOp::Add if is_checked => integer(IntOp::AddChecked, 2),
            IntOp::Sub if is_checked => integer(IntOp::SubChecked, 2),
            IntOp::Mul if is_checked => integer(IntOp::MulChecked, 2),
            IntOp::Add | IntOp::Sub | IntOp::Mul | IntOp::And | IntOp::Or | IntOp::Xor => integer(op, 2),
            IntOp::ShiftLeft => integer(op, 1),
            IntOp::ShiftRight | IntOp::ShiftRightSigned if bounds.all_within(&args[..1], UNSIGNED) => {
                integer(IntOp::ShiftRight, 1)
            }
            IntOp::ShiftRightSigned if bounds.all_within(&args[..1], SIGNED) => integer(op, 1),
            _ => None,
        },
        Op::Compare(Width::Tagged, cond) => {
            let cond = match cond {
                _ if bounds.all_within(args, SIGNED) => cond,
                _ if !bounds.all_within(args, UNSIGNED) => return None,
                Cond::Lt => Cond::Below,
                Cond::Le => Cond::BelowEq,
                _ => cond,
            };
            Some((Op::Compare(Width::Half, cond), 2))
        }
        Op::Convert(Conversion::Tag) => Some((Op::Convert(Conversion::Halve), 1)),
        _ => None,
    }
}

/// What a chosen variable becomes.
fn half(var: Var) -> Var {
    Var { rep: Rep::Half, ty: IrType::ANY, ..var }
}

struct Halver {
    bounds: Bounds,
    chosen: Table<bool>,
    next: u32,
    params: FxHashMap<Label, Vars>,
    /// The low half of a variable that is not chosen, which is taken where the variable is bound.
    halves: FxHashMap<Var, Var>,
    /// The whole of one that is, if the block has used it so since its last call.
    wholes: FxHashMap<(Var, Conversion), Atom>,
    out: Vec<Stmt>,
    loc: Loc,
}

impl Halver {
    fn is_chosen(&self, atom: Atom) -> bool {
        atom.var().is_some_and(|var| self.chosen[var])
    }

    fn fresh(&mut self, rep: Rep) -> Var {
        self.next += 1;
        Var { index: self.next - 1, rep, ty: IrType::of_rep(rep) }
    }

    fn convert(&mut self, conversion: Conversion, from: Atom, rep: Rep) -> Atom {
        let var = self.fresh(rep);
        self.out.push(Stmt::Let { var, op: Op::Convert(conversion), args: [from][..].into(), loc: self.loc });
        var.into()
    }

    fn low_half(&mut self, atom: Atom) -> Atom {
        match atom {
            Atom::Var(var) if self.chosen[var] => half(var).into(),
            Atom::Var(var) => {
                let low = self.halves.get(&var).copied().unwrap_or_else(|| self.fresh(Rep::Half));
                self.halves.insert(var, low);
                low.into()
            }
            _ => self.convert(Conversion::Halve, atom, Rep::Half),
        }
    }

    fn whole(&mut self, atom: Atom) -> Atom {
        let Some(var) = atom.var().filter(|&var| self.chosen[var]) else { return atom };
        let extension = self.bounds.extension(atom).expect("a variable that is needed whole is not chosen");
        let whole = self.wholes.get(&(var, extension)).copied().unwrap_or_else(|| {
            let bits = self.convert(extension, half(var).into(), Rep::Bits);
            self.convert(Conversion::Tag, bits, Rep::Tagged)
        });
        self.wholes.insert((var, extension), whole);
        whole.seen_as(atom.ty())
    }

    /// Binds the variables of `halves`. The block starts with `params`.
    fn halve_inputs(&self, block: &mut Block, params: &[Var]) {
        let halve = |var: &Var| {
            let (op, args) = (Op::Convert(Conversion::Halve), [(*var).into()][..].into());
            Some(Stmt::Let { var: *self.halves.get(var)?, op, args, loc: Loc::default() })
        };
        let mut rest = std::mem::take(&mut block.stmts).into_iter().peekable();
        block.stmts.extend(rest.next_if(|stmt| matches!(stmt, Stmt::Let { op: Op::OwnClosure, .. })));
        block.stmts.extend(params.iter().filter_map(halve));
        for stmt in rest {
            let halved: Vec<Stmt> = stmt.results().iter().filter_map(halve).collect();
            block.stmts.push(stmt);
            block.stmts.extend(halved);
        }
        match &mut block.end {
            End::Join { join, body } => {
                self.halve_inputs(body, &[]);
                self.halve_inputs(&mut join.body, &join.params);
            }
            end => end.for_each_block_mut(&mut |inner| self.halve_inputs(inner, &[])),
        }
    }

    fn block(&mut self, block: &mut Block) {
        let mut rest = &block.stmts[..];
        self.wholes.clear();
        while let Some(stmt) = rest.first() {
            let is_chosen = stmt.results().iter().any(|&var| self.chosen[var]);
            let checks = self.bounds.overflow_checks(rest).filter(|_| is_chosen).unwrap_or(0);
            self.statement(stmt.clone(), checks > 0);
            // Their comparisons hold, in case anything else looks at them.
            for stmt in rest[1..=checks].iter().step_by(2) {
                self.statement(stmt.clone(), false);
            }
            rest = &rest[1 + checks..];
        }
        match &mut block.end {
            End::Jump(label, args) => {
                for (arg, param) in args.iter_mut().zip(self.params[label].clone()) {
                    *arg = if self.chosen[param] { self.low_half(*arg) } else { self.whole(*arg) };
                }
            }
            End::Join { join, .. } => {
                self.params.insert(join.label, join.params.clone());
                join.params.iter_mut().filter(|param| self.chosen[**param]).for_each(|it| *it = half(*it));
            }
            end => end.map_operands(&mut |atom| self.whole(atom)),
        }
        block.stmts = std::mem::take(&mut self.out);
        block.end.for_each_block_mut(&mut |inner| self.block(inner));
    }

    fn statement(&mut self, mut stmt: Stmt, is_checked: bool) {
        if let Stmt::Let { var, op, args, loc } = &mut stmt {
            self.loc = *loc;
            let is_comparison = matches!(op, Op::Compare(..)) && args.iter().any(|&arg| self.is_chosen(arg));
            if let Some((form, halved)) = half_form(op, args, is_checked, &self.bounds)
                && (is_comparison || self.chosen[*var])
            {
                for (index, arg) in args.iter_mut().enumerate() {
                    *arg = if index < halved { self.low_half(*arg) } else { self.whole(*arg) };
                }
                (*op, *var) = (form, if is_comparison { *var } else { half(*var) });
                return self.out.push(stmt);
            }
        }
        stmt.map_operands(&mut |atom| self.whole(atom));
        if matches!(stmt, Stmt::Call { .. }) {
            self.wholes.clear();
        }
        self.out.push(stmt);
    }
}
