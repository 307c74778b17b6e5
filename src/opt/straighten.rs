//! Brings the closures that top-level code ends by storing into its outermost block, where `globalise` and closure
//! conversion can make them known. The tests and loops on the way to them become a function that is called first.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::names::{atoms, resolve};
use super::unit::Unit;
use crate::ir::{
    Atom, Atoms, Block, Call, Callee, Convention, End, Function, Holder, IrType, Layout, Op, Rep, Sort, Stmt,
    Var, Vars,
};

/// The most values to hand from the one part to the other.
const MAX_HANDED: usize = 64;

pub fn run(unit: &mut Unit) -> bool {
    let Unit { function, supply, .. } = unit;
    let Some((start, handed)) = plan(&function.body) else { return false };
    let (ty, loc) = (IrType::some(Sort::Tuple, handed.len() as u16), function.loc);
    let [made, received] = [(); 2].map(|()| supply.typed(Rep::Value, ty));
    let mut body = Block::of(std::mem::take(&mut function.body.end));
    let mut last = Block::of(End::Return(Atoms::new()));
    body.walk_local_mut(&mut |block| {
        if let End::Return(values) = &mut block.end {
            last.stmts = block.stmts.split_off(start);
            block.stmts.push(Stmt::Let {
                var: made,
                op: Op::Record(Layout::Tag(0)),
                args: atoms(&handed),
                loc,
            });
            values.push(made.into());
        }
    });
    let first = Function::new(function.name, Convention::Direct, Vars::new(), &[Rep::Value], body, loc);
    let own = supply.typed(Rep::Value, first.ty);
    let call = Call { callee: Callee::Local(own), args: Atoms::new(), instance: first.ty, loc };
    let stmts = &mut function.body.stmts;
    stmts.extend([Stmt::Functions(vec![(own, first)]), Stmt::Call { results: [received][..].into(), call }]);
    let mut copies: FxHashMap<Var, Atom> = FxHashMap::default();
    for (index, &original) in (0..).zip(&handed) {
        let (var, op) = (supply.copy(original), Op::Field(index, Holder::Record(ty.width.into())));
        stmts.push(Stmt::Let { var, op, args: atoms(&[received]), loc });
        copies.insert(original, var.into());
    }
    last.map_operands(&mut |atom| resolve(&copies, atom));
    stmts.append(&mut last.stmts);
    function.body.end = last.end;
    true
}

/// Where the part to bring out starts, in the one block that returns, and what it needs from the way there.
fn plan(body: &Block) -> Option<(usize, Vec<Var>)> {
    let is_store = |stmt: &Stmt| matches!(stmt, Stmt::Let { op: Op::SetGlobal(_), .. });
    let (mut exits, mut stores, mut is_plain) = (Vec::new(), 0, true);
    let (mut bound, mut params, mut barred) =
        (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
    body.end.for_each_block(&mut |inner| {
        inner.walk_local(&mut |block| {
            stores += block.stmts.iter().filter(|stmt| is_store(stmt)).count();
            exits.extend(matches!(block.end, End::Return(_)).then_some(block));
            is_plain &= !matches!(block.end, End::TailCall(_) | End::Try { .. });
        })
    });
    let (true, &[exit]) = (is_plain, &exits[..]) else { return None };
    let is_start = |stmt: &Stmt| matches!(stmt, Stmt::Functions(_)) || is_store(stmt);
    let start = exit.stmts.iter().position(is_start)?;
    let last = Block { stmts: exit.stmts[start..].to_vec(), end: End::Unreachable };
    if stores == 0
        || last.functions().next().is_none()
        || last.stmts.iter().filter(|it| is_store(it)).count() < stores
    {
        return None;
    }

    // What a test has shown of a value does not follow it, and a function that is only called is no value.
    body.walk_local(&mut |block| {
        let own = match block {
            _ if std::ptr::eq(block, body) => &[],
            _ if std::ptr::eq(block, exit) => &block.stmts[..start],
            _ => &block.stmts[..],
        };
        for stmt in own {
            bound.extend(stmt.results());
            if let Stmt::Functions(group) = stmt {
                bound.extend(group.iter().map(|member| member.0));
                barred.extend(group.iter().map(|member| member.0));
            }
        }
        for stmt in &block.stmts {
            if let Stmt::Let { op: Op::Tag | Op::IsTagged | Op::HasTag | Op::IsInstance(_), args, .. } = stmt
            {
                barred.extend(args[0].var());
            }
        }
        match &block.end {
            End::Switch { on, .. } => barred.extend(on.var().filter(|var| !var.ty.is_bounded())),
            End::Join { join, .. } => params.extend(join.params.iter().copied()),
            _ => {}
        }
    });
    last.walk(&mut |block| {
        for stmt in &block.stmts {
            if let Stmt::Let { op: Op::Field(_, holder), args, .. } = stmt
                && !matches!(holder, Holder::Record(_))
            {
                barred.extend(args[0].var().filter(|var| params.contains(var)));
            }
        }
    });
    let mut handed: IndexSet<Var, FxBuildHasher> = IndexSet::default();
    let binder = |var: Var| bound.get(&var).or(params.get(&var)).copied();
    last.for_each_operand(&mut |atom| handed.extend(atom.var().and_then(binder)));
    let can_hand = |var: &Var| var.rep.is_uniform() && !barred.contains(var);
    (handed.len() <= MAX_HANDED && handed.iter().all(can_hand)).then(|| (start, handed.into_iter().collect()))
}
