//! Chooses the variables that are better held as their low halves.
//!
//! A variable can be one if its low half follows from those of its operands, and is all that its uses need. Such
//! variables form webs, and a web is chosen whole if it saves more instructions than converting at its edges costs.

use rustc_hash::FxHashMap;

use super::bounds::{Bounds, UNSIGNED};
use super::half_form;
use crate::ir::{Atom, Atoms, Block, Conversion, Element, End, IntOp, Label, Op, Stmt, Var, Vars};
use crate::opt::names::Table;

/// Code in a loop counts four times as much as the code around it, up to this.
const HEAVIEST: i64 = 1 << 12;

/// An operation that has a form on halves, or the passing of an argument to a join point.
struct HalfStep {
    result: Option<Var>,
    inputs: Atoms,
    /// The instructions that that form saves, weighted.
    saving: i64,
}

#[derive(Clone, Copy, Default)]
struct Standing {
    is_member: bool,
    /// Whether some use needs more than its low half.
    is_needed_whole: bool,
    /// The weighted instructions that it takes to get a half from it, or it from a half.
    halving: i64,
    restoring: i64,
    /// Another variable of its web, nearer the one that stands for them all.
    parent: Option<Var>,
    /// In that one, what the web saves.
    saving: i64,
}

struct Chooser<'a> {
    bounds: &'a Bounds,
    steps: Vec<HalfStep>,
    vars: Table<Standing>,
    params: FxHashMap<Label, &'a Vars>,
}

pub fn choose(body: &Block, bounds: &Bounds) -> Option<Table<bool>> {
    let mut chooser =
        Chooser { bounds, steps: Vec::new(), vars: Table::default(), params: FxHashMap::default() };
    chooser.block(body, 1);
    let steps = std::mem::take(&mut chooser.steps);
    // Uses come after definitions, but for the parameters of loops, which are settled already.
    for step in steps.iter().rev() {
        let Some(result) = step.result else { continue };
        let standing = &mut chooser.vars[result];
        standing.is_member |= !standing.is_needed_whole;
        if !standing.is_member {
            step.inputs.iter().for_each(|&input| chooser.use_whole(input, 0));
        }
    }
    steps.iter().for_each(|step| chooser.account(step));
    let mut chosen = None;
    for var in steps.iter().filter_map(|step| step.result) {
        let web = chooser.web(var);
        if chooser.vars[var].is_member && chooser.vars[web].saving > 0 {
            chosen.get_or_insert_with(Table::default)[var] = true;
        }
    }
    chosen
}

/// The instructions that an operation spends on its tags and masks.
fn overhead(op: &Op, args: &[Atom]) -> i64 {
    let constant = args.iter().find_map(|arg| arg.integer());
    let is_long = constant.is_some_and(|constant| i32::try_from(constant << 1).is_err());
    i64::from(is_long)
        + match (op, constant) {
            (Op::Integer(_, IntOp::And), Some(mask)) => i64::from(mask == UNSIGNED.high),
            (Op::Integer(_, IntOp::Mul | IntOp::ShiftLeft), None) => 2,
            (Op::Integer(_, IntOp::Xor | IntOp::Sub), None) | (Op::Convert(_), _) => 1,
            (
                Op::Integer(_, IntOp::Mul | IntOp::ShiftLeft | IntOp::ShiftRight | IntOp::ShiftRightSigned),
                _,
            ) => 1,
            _ => 0,
        }
}

impl<'a> Chooser<'a> {
    fn block(&mut self, block: &'a Block, weight: i64) {
        let mut rest = &block.stmts[..];
        while let Some(stmt) = rest.first() {
            let checks = self.bounds.overflow_checks(rest).unwrap_or(0);
            rest = &rest[1 + checks..];
            let is_byte = matches!(stmt, Stmt::Let { op: Op::Get(Element::Byte), .. });
            stmt.results().iter().for_each(|&var| self.vars[var].halving = if is_byte { 0 } else { weight });
            match stmt {
                Stmt::Let { var, op, args, .. }
                    if let Some((_, halved)) = half_form(op, args, checks > 0, self.bounds) =>
                {
                    args[halved..].iter().for_each(|&count| self.use_whole(count, weight));
                    self.steps.push(HalfStep {
                        result: (!matches!(op, Op::Compare(..))).then_some(*var),
                        inputs: args[..halved].iter().copied().filter(|it| it.rep().is_uniform()).collect(),
                        saving: weight * (overhead(op, args) + checks as i64),
                    });
                }
                Stmt::Let {
                    op: Op::Convert(Conversion::Untag | Conversion::UntagUnsigned), args, ..
                } => {
                    self.use_whole(args[0], 0);
                    self.steps.push(HalfStep { result: None, inputs: args.clone(), saving: weight });
                }
                _ => stmt.for_each_operand(&mut |atom| self.use_whole(atom, weight)),
            }
        }
        match &block.end {
            End::Jump(label, args) => {
                for (&param, &arg) in self.params[label].iter().zip(args) {
                    if self.vars[param].is_member {
                        self.steps.push(HalfStep {
                            result: Some(param),
                            inputs: Atoms::from_slice(&[arg]),
                            saving: 0,
                        });
                    } else {
                        self.use_whole(arg, weight);
                    }
                }
            }
            End::Join { join, body } => {
                let inside = if join.is_loop { HEAVIEST.min(4 * weight) } else { weight };
                for &param in &join.params {
                    let is_member = param.rep.is_uniform() && self.bounds.extension(param.into()).is_some();
                    self.vars[param] = Standing { is_member, halving: inside, ..Standing::default() };
                }
                self.params.insert(join.label, &join.params);
                self.block(body, weight);
                self.block(&join.body, inside);
            }
            end => {
                end.for_each_operand(&mut |atom| self.use_whole(atom, weight));
                end.for_each_block(&mut |inner| self.block(inner, weight));
            }
        }
    }

    fn use_whole(&mut self, atom: Atom, weight: i64) {
        let Atom::Var(var) = atom else { return };
        let standing = &mut self.vars[var];
        match self.bounds.extension(atom) {
            Some(Conversion::Extend) => standing.restoring = standing.restoring.max(2 * weight),
            Some(_) => standing.restoring = standing.restoring.max(weight),
            None => standing.is_needed_whole = true,
        }
    }

    fn web(&mut self, mut var: Var) -> Var {
        while let Some(parent) = self.vars[var].parent {
            self.vars[var].parent = self.vars[parent].parent.or(Some(parent));
            var = parent;
        }
        var
    }

    /// Joins the members that a step touches into one web, and adds to it what the step saves and costs.
    fn account(&mut self, step: &HalfStep) {
        let vars = || step.result.into_iter().chain(step.inputs.iter().filter_map(|input| input.var()));
        let Some(first) = vars().find(|&var| self.vars[var].is_member) else { return };
        let web = self.web(first);
        if step.result.is_some_and(|result| result != first) {
            self.vars[web].saving -= self.vars[first].halving;
            return;
        }
        let mut saving = step.saving;
        for var in vars() {
            let other = self.web(var);
            let standing = &mut self.vars[var];
            saving -= std::mem::take(if standing.is_member {
                &mut standing.restoring
            } else {
                &mut standing.halving
            });
            if standing.is_member && other != web {
                self.vars[other].parent = Some(web);
                saving += self.vars[other].saving;
            }
        }
        self.vars[web].saving += saving;
    }
}
