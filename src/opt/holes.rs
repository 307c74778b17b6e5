//! Turns a recursion such as `x :: f xs` into a loop, which makes each object first and fills its hole later.
//!
//! That spares a frame for each element, and the mispredicted returns of a deep recursion.

use super::names::{Supply, atoms};
use super::prune::Census;
use super::unit::Unit;
use crate::ir::{
    Atom, Atoms, Block, CType, Callee, End, Function, Join, Label, Layout, Op, Rep, Stmt, Var, Vars,
};

/// The bytes in a field.
const FIELD: u64 = 8;

pub fn run(unit: &mut Unit) -> bool {
    let Unit { function, supply, census, .. } = unit;
    let mut changed = false;
    function.body.walk_mut(&mut |block| {
        for (var, function) in block.functions_mut() {
            if census.vars[*var].is_recursive
                && let Some(field) = first_hole(*var, function, census)
            {
                make_loop(*var, function, field, census, supply);
                changed = true;
            }
        }
    });
    changed
}

/// A recursive call whose result only goes into a new object, after which the block computes and returns.
struct Hole {
    call: usize,
    object: usize,
    field: usize,
}

fn hole(own: Var, block: &Block, census: &Census) -> Option<Hole> {
    let End::Return(returned) = &block.end else { return None };
    let position =
        block.stmts.iter().rposition(|stmt| !matches!(stmt, Stmt::Let { op, .. } if op.is_pure()))?;
    let Stmt::Call { results, call } = &block.stmts[position] else { return None };
    if call.function() != Some(own.into()) || !matches!(call.callee, Callee::Local(_)) {
        return None;
    }
    // Each object holds the one before and is never looked at, so nothing can see the hole.
    let (mut inner, mut found) = (results[0], None);
    for (object, stmt) in block.stmts.iter().enumerate().skip(position + 1) {
        if let Stmt::Let { var, op: Op::Record(Layout::Tag(_)), args, .. } = stmt
            && let Some(field) = args.iter().position(|&arg| arg == inner.into())
            && census.vars[inner].uses == 1
        {
            found.get_or_insert(Hole { call: position, object, field });
            inner = *var;
        }
    }
    found.filter(|_| returned[0] == inner.into() && census.vars[inner].uses == 1)
}

/// The field of the first hole, if every recursive call leaves one and the loop would cost no tail call.
fn first_hole(own: Var, function: &Function, census: &Census) -> Option<usize> {
    if function.results[..] != [Rep::Value] {
        return None;
    }
    let (mut first, mut is_possible) = (None, true);
    function.body.walk_local(&mut |block| {
        let hole = hole(own, block, census);
        let calls = block.calls().filter(|call| call.function() == Some(own.into())).count();
        is_possible &=
            calls == usize::from(hole.is_some()) && !matches!(block.end, End::TailCall(_) | End::Try { .. });
        first = first.or(hole.map(|hole| hole.field));
    });
    first.filter(|_| is_possible)
}

/// The loop fills the hole at `offset` in `object`. The first is in a dummy, which so gets the result.
fn make_loop(own: Var, function: &mut Function, field: usize, census: &Census, supply: &mut Supply) {
    let (turn, done): (Label, Label) = (supply.label(), supply.label());
    let [dummy, object] = [(); 2].map(|()| supply.var(Rep::Value));
    let result = supply.typed(Rep::Value, function.returns);
    let (offset, loc) = (supply.var(Rep::Bits), function.loc);
    let offset_of = |field: usize| Atom::Bits(field as u64 * FIELD);
    let bind = |var: Var, op: Op, args: &[Atom]| Stmt::Let { var, op, args: args.into(), loc };
    function.body.walk_local_mut(&mut |block| {
        let End::Return(values) = &block.end else { return };
        let fill = bind(supply.var(Rep::Tagged), Op::Fill, &[object.into(), offset.into(), values[0]]);
        block.end = match hole(own, block, census) {
            Some(hole) => {
                let Stmt::Let { var, op, args, .. } = &mut block.stmts[hole.object] else { unreachable!() };
                let Op::Record(Layout::Tag(tag)) = *op else { unreachable!() };
                (*op, args[hole.field]) = (Op::Unfinished(tag), Atom::UNIT);
                let next = [(*var).into(), offset_of(hole.field)];
                let Stmt::Call { call, .. } = block.stmts.remove(hole.call) else { unreachable!() };
                End::Jump(turn, call.args.into_iter().chain(next).collect())
            }
            None => End::jump(done),
        };
        block.stmts.push(fill);
    });
    let outer = supply.like(&function.params);
    let first: Atoms = atoms(&outer).into_iter().chain([dummy.into(), offset_of(field)]).collect();
    let mut params = std::mem::replace(&mut function.params, outer);
    params.extend([object, offset]);
    let around = |join: Join, body: End| End::Join { join: Box::new(join), body: Box::new(body.into()) };
    let turns = Join { label: turn, is_loop: true, params, body: std::mem::take(&mut function.body) };
    let read = bind(result, Op::Load(CType::Value), &[dummy.into(), offset_of(field)]);
    let finish = Block { stmts: vec![read], end: End::Return(atoms(&[result])) };
    let finish = Join { label: done, is_loop: false, params: Vars::new(), body: finish };
    function.body = Block {
        stmts: vec![bind(dummy, Op::Unfinished(0), &vec![Atom::UNIT; field + 1])],
        end: around(finish, around(turns, End::Jump(turn, first))),
    };
}
