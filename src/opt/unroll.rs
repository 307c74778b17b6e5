//! Inlines a small recursive function into itself once, which halves the calls and spares most base cases a
//! frame.

use super::names::Renamer;
use super::size;
use super::unit::Unit;
use crate::ir::{Callee, Function, Stmt};

/// The most that a function may grow by.
const MAX_GROWTH: u32 = 80;

pub fn run(unit: &mut Unit) -> bool {
    let Unit { function, supply, census, .. } = unit;
    let mut changed = false;
    function.body.walk_mut(&mut |block| {
        for stmt in &mut block.stmts {
            let Stmt::Functions(group) = stmt else { continue };
            let [(own, function)] = &mut group[..] else { continue };
            let Some(measure) = size::measure(function).filter(|_| census.vars[*own].is_recursive) else {
                continue;
            };
            let (mut calls, mut is_simple) = (0, !function.wrapper);
            function.body.walk(&mut |block| {
                // One that calls a function value is unrolled once it is specialised.
                is_simple &= block.functions().next().is_none()
                    && !block.calls().any(|call| matches!(call.callee, Callee::Value(_)));
                calls += block.calls().filter(|call| call.function() == Some((*own).into())).count() as u32;
            });
            if !is_simple || calls == 0 || calls * measure.size > MAX_GROWTH {
                continue;
            }
            // As a wrapper, the copy is inlined at each call and then dropped.
            let (copy_var, mut copy) = (supply.copy(*own), Function { wrapper: true, ..function.clone() });
            Renamer::new(supply, function.loc).function(&mut copy);
            function.body.walk_local_mut(&mut |block| {
                for call in
                    block.calls_mut().filter(|call| matches!(call.callee, Callee::Local(var) if var == *own))
                {
                    call.callee = Callee::Local(copy_var);
                }
            });
            group.push((copy_var, copy));
            changed = true;
        }
    });
    changed
}
