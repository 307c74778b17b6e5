//! Moves the recursion of a function such as `map` into a local function that does not pass its functional
//! argument along. What is left is not recursive, so inlining can specialise it.

use super::names::{Supply, atoms};
use super::size;
use super::unit::Unit;
use crate::ir::{Atom, Block, Call, Callee, Convention, End, Function, Stmt, Var};

pub fn run(unit: &mut Unit) -> bool {
    let Unit { function, supply, census, .. } = unit;
    let mut changed = false;
    function.body.walk_mut(&mut |block| {
        for stmt in &mut block.stmts {
            if let Stmt::Functions(group) = stmt
                && let [(var, function)] = &mut group[..]
                && census.vars[*var].is_recursive
                && let Some(measure) = size::measure(function).filter(|it| it.applies != 0)
                && let Some(varies) = varying_params(*var, function)
                && (0..u32::BITS)
                    .zip(&varies)
                    .any(|(position, varies)| !varies && measure.applies & 1 << position != 0)
            {
                nest(*var, function, &varies, supply);
                changed = true;
            }
        }
    });
    changed
}

/// Which parameters change in some recursive call, if the function uses itself only by calling.
fn varying_params(own: Var, function: &Function) -> Option<Vec<bool>> {
    let mut varies = vec![false; function.params.len()];
    let mut other_uses = 0;
    function.body.for_each_operand(&mut |atom| other_uses += usize::from(atom == own.into()));
    function.body.walk(&mut |block| {
        for call in block.calls().filter(|call| matches!(call.callee, Callee::Local(var) if var == own)) {
            other_uses -= 1;
            for ((varies, &param), &arg) in varies.iter_mut().zip(&function.params).zip(&call.args) {
                *varies |= arg != Atom::Var(param);
            }
        }
    });
    (other_uses == 0).then_some(varies)
}

fn nest(own: Var, function: &mut Function, varies: &[bool], supply: &mut Supply) {
    let inner = supply.copy(own);
    let mut body = std::mem::take(&mut function.body);
    body.walk_mut(&mut |block| {
        for call in block.calls_mut().filter(|call| call.function() == Some(own.into())) {
            call.callee = Callee::Local(inner);
            let mut varies = varies.iter();
            call.args.retain(|_| varies.next() == Some(&true));
        }
    });
    let (mut params, mut passed) = (crate::ir::Vars::new(), Vec::new());
    for (param, _) in function.params.iter_mut().zip(varies).filter(|(_, varies)| **varies) {
        params.push(std::mem::replace(param, supply.copy(*param)));
        passed.push(*param);
    }
    let recursion = Function { convention: Convention::Direct, params, body, ..function.clone() };
    let call =
        Call { callee: Callee::Local(inner), args: atoms(&passed), instance: function.ty, loc: function.loc };
    function.body =
        Block { stmts: vec![Stmt::Functions(vec![(inner, recursion)])], end: End::TailCall(call) };
}
