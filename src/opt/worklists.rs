//! Rotates a loop that starts by taking apart a list that a trip has just made, as in `loop (left :: right :: rest)`.
//! The loop then starts after that, with the cell's fields, and such a trip never makes the cell.

use rustc_hash::FxHashMap;

use super::knowledge::Knowledge;
use super::names::{Renamer, Supply, atoms, resolve};
use super::packing::Survey;
use super::prune::Census;
use super::unit::Unit;
use crate::ir::{Atom, Atoms, Block, End, Holder, Join, Label, Loc, Op, Sort, Stmt, Var, Vars};

/// The most tests, and operations before each, that are copied to the jumps.
const MAX_TESTS: usize = 3;
const MAX_OPERATIONS: usize = 3;

pub fn run(unit: &mut Unit, knowledge: &Knowledge) -> bool {
    let Unit { function, supply, census, .. } = unit;
    let mut plans: FxHashMap<Label, (usize, usize)> = FxHashMap::default();
    let mut survey = None;
    function.body.walk(&mut |block| {
        if let End::Join { join, .. } = &block.end
            && join.is_loop
            && let Some((position, tests)) = plan(join, census)
        {
            let survey = survey.get_or_insert_with(|| Survey::of(&function.body, knowledge));
            let is_made = |args: &Atoms| survey.is_allocated(args[position]);
            plans.extend(
                jumps(&join.body, join.label)
                    .into_iter()
                    .any(is_made)
                    .then_some((join.label, (position, tests))),
            );
        }
    });
    let Some(survey) = survey.filter(|_| !plans.is_empty()) else { return false };
    function.body.walk_mut(&mut |block| {
        if let End::Join { join, .. } = &block.end
            && let Some(plan) = plans.remove(&join.label)
            && let End::Join { join, body } = std::mem::take(&mut block.end)
        {
            block.end = rotate(*join, *body, plan, &survey, supply);
        }
    });
    true
}

fn jumps(body: &Block, label: Label) -> Vec<&Atoms> {
    let mut jumps = Vec::new();
    body.walk_local(&mut |block| match &block.end {
        End::Jump(target, args) if *target == label => jumps.push(args),
        _ => {}
    });
    jumps
}

/// A read of a field of `cell`, whose datatype has one constructor with fields and one without. An instance's type
/// may come from a test further in, so its read has to stay.
fn read_of(stmt: &Stmt, cell: Var) -> Option<u32> {
    match stmt {
        Stmt::Let { var, op: Op::Field(index, Holder::Constructor(it)), args, .. }
            if args[0] == cell.into()
                && (it.objects, it.constants) == (1, 1)
                && var.ty.sort != Sort::Instance =>
        {
            Some(*index)
        }
        _ => None,
    }
}

/// The position of a parameter that is tested once and otherwise only read, and how many tests lead up to that.
/// One way out of each leaves the loop.
fn plan(join: &Join, census: &Census) -> Option<(usize, usize)> {
    let is_only_read = |param: &Var| {
        let usage = census.vars[*param];
        param.ty.sort == Sort::Data && usage.uses == usage.openings + 1
    };
    join.params.iter().find(|param| is_only_read(param))?;
    let mut block = &join.body;
    for tests in 1..=MAX_TESTS {
        let End::Switch { on, arms, default } = &block.end else { return None };
        let is_plain = |stmt: &Stmt| matches!(stmt, Stmt::Let { op, .. } if op.is_pure());
        let [(key, arm)] = &arms[..] else { return None };
        if block.stmts.len() > MAX_OPERATIONS || !block.stmts.iter().all(is_plain) {
            return None;
        }
        let leaves = jumps(arm, join.label).is_empty();
        if let Some(position) =
            join.params.iter().position(|param| *on == (*param).into() && is_only_read(param))
            && leaves
            && *key == 0
        {
            let (cell, mut reads) = (join.params[position], 0);
            default.walk_local(&mut |it| {
                reads += it.stmts.iter().filter_map(|it| read_of(it, cell)).count() as u32
            });
            return (reads > 0 && reads == census.vars[cell].openings).then_some((position, tests));
        }
        block = if leaves { default } else { jumps(default, join.label).is_empty().then_some(arm)? };
    }
    None
}

/// The loop's start, with a jump in place of each of its ways on.
struct LoopHead {
    params: Vars,
    body: Block,
}

impl LoopHead {
    fn copy(&self, label: Label, supply: &mut Supply) -> Join {
        let (mut params, mut body) = (self.params.clone(), self.body.clone());
        let mut renamer = Renamer::new(supply, Loc::default());
        renamer.bind(&mut params);
        renamer.block(&mut body);
        Join { label, is_loop: false, params, body }
    }
}

fn around(join: Join, body: Block) -> End {
    End::Join { join: Box::new(join), body: Box::new(body) }
}

/// Makes `block` a jump to a join point that is given the variables bound so far.
fn detach(block: &mut Block, bound: &[Var], supply: &mut Supply) -> Join {
    let label = supply.label();
    let body = std::mem::replace(block, End::Jump(label, atoms(bound)).into());
    Join { label, is_loop: false, params: bound.into(), body }
}

fn rotate(
    old: Join,
    entry: Block,
    (position, tests): (usize, usize),
    survey: &Survey,
    supply: &mut Supply,
) -> End {
    let (cell, mut head) = (old.params[position], LoopHead { params: old.params, body: old.body });
    let (mut bound, mut exits, mut block) = (head.params.to_vec(), Vec::new(), &mut head.body);
    for _ in 0..tests {
        bound.extend(block.stmts.iter().flat_map(Stmt::results));
        let End::Switch { arms, default, .. } = &mut block.end else { unreachable!("the plan found a test") };
        let (arm, default) = (&mut arms[0].1, &mut **default);
        let (exit, rest) = if jumps(arm, old.label).is_empty() { (arm, default) } else { (default, arm) };
        let Join { label, params, body, .. } = detach(exit, &bound, supply);
        exits.push(LoopHead { params, body }.copy(label, supply));
        block = rest;
    }
    let reads = hoist_reads(block, cell);
    bound.retain(|&var| var != cell);
    bound.extend(reads.iter().flat_map(Stmt::results));
    let mut turn = Join { is_loop: true, ..detach(block, &bound, supply) };
    block.stmts = reads;

    // A jump that has made the cell gets a copy of the start for itself.
    let (shared, mut copied) = (supply.label(), Vec::new());
    turn.body.walk_local_mut(&mut |block| {
        if let End::Jump(label, args) = &mut block.end
            && *label == old.label
        {
            *label = if survey.is_allocated(args[position]) { supply.label() } else { shared };
            copied.extend((*label != shared).then_some(*label));
        }
    });
    for label in copied.into_iter().chain([shared]) {
        turn.body = around(head.copy(label, supply), turn.body).into();
    }
    let start = around(turn, around(head.copy(old.label, supply), entry).into());
    exits.into_iter().fold(start, |inner, exit| around(exit, inner.into()))
}

/// Takes the reads of `cell` out of a block, and gives one for each field.
fn hoist_reads(body: &mut Block, cell: Var) -> Vec<Stmt> {
    let mut reads: Vec<Stmt> = Vec::new();
    let mut replaced: FxHashMap<Var, Atom> = FxHashMap::default();
    body.walk_local_mut(&mut |block| {
        for stmt in block.stmts.extract_if(.., |stmt| read_of(stmt, cell).is_some()) {
            let (own, index) = (stmt.results()[0], read_of(&stmt, cell));
            let is_same = |read: &&Stmt| {
                let var = read.results()[0];
                read_of(read, cell) == index && (var.rep, var.ty) == (own.rep, own.ty)
            };
            if let Some(earlier) = reads.iter().find(is_same) {
                replaced.insert(own, earlier.results()[0].into());
            } else {
                reads.push(stmt);
            }
        }
    });
    body.map_operands(&mut |atom| resolve(&replaced, atom));
    reads
}
