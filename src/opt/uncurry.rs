//! Where the closure that a function returns is applied at once, calls a copy of the function that takes that argument
//! too. No work moves or is repeated, so it holds for any function, such as an evaluator in a state monad.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Renamer, Supply, atoms};
use super::prune::Census;
use super::size;
use super::unit::Unit;
use crate::ir::{Atom, Block, Call, Callee, Convention, End, Function, IrType, Rep, Sort, Stmt, Var, Vars};

/// The largest function to copy.
const MAX_SIZE: u32 = 600;

/// A function, and how many fields the argument of its closure comes as.
type Saturation = (Var, usize);

/// The copies so far. Each is kept, whatever happens to its calls, until `finish`: simplifying it may show more.
#[derive(Default)]
pub struct Uncurried {
    copies: FxHashMap<Saturation, Var>,
    is_finished: bool,
}

impl Uncurried {
    pub fn kept(&self) -> impl Iterator<Item = Var> {
        self.copies.values().copied()
    }
}

/// Lets the copies go, and makes no more.
pub fn finish(unit: &mut Unit) -> bool {
    let had_copies = !std::mem::take(&mut unit.uncurried.copies).is_empty();
    unit.uncurried.is_finished |= had_copies;
    had_copies
}

pub fn run(unit: &mut Unit) -> bool {
    let Unit { function, supply, census, budget, uncurried, .. } = unit;
    let mut wanted: FxHashMap<Var, usize> = FxHashMap::default();
    if !uncurried.is_finished {
        function.body.walk(&mut |block| wanted.extend(pairs(block, census).into_iter().map(|pair| pair.2)));
    }
    if wanted.is_empty() {
        return false;
    }
    let mut ready: FxHashMap<Saturation, Var> = FxHashMap::default();
    let mut has_merged = false;
    function.body.walk_mut(&mut |block| {
        if block.functions().any(|(var, _)| wanted.contains_key(var)) {
            let before = block.stmts.len();
            merge_groups(&mut block.stmts);
            has_merged |= block.stmts.len() < before;
        }
        for stmt in &mut block.stmts {
            let Stmt::Functions(group) = stmt else { continue };
            for position in 0..group.len() {
                let (var, function) = &group[position];
                let Some(application) = wanted.get(var).map(|&fields| (*var, fields)) else { continue };
                if let Some(&copy) = uncurried.copies.get(&application) {
                    ready.extend(group.iter().any(|member| member.0 == copy).then_some((application, copy)));
                } else if let Some(size) = cost(function).filter(|&size| size as usize <= *budget) {
                    *budget -= size as usize;
                    let copy = (supply.copy(*var), applied(function, application.1, supply));
                    uncurried.copies.insert(application, copy.0);
                    ready.insert(application, copy.0);
                    group.push(copy);
                }
            }
        }
        for (first, second, application) in pairs(block, census).into_iter().rev() {
            let Some(&copy) = ready.get(&application) else { continue };
            let Stmt::Call { call: earlier, .. } = block.stmts.remove(first) else { unreachable!() };
            let ((Some(Stmt::Call { call, .. }), _) | (None, End::TailCall(call))) =
                (block.stmts.get_mut(second - 1), &mut block.end)
            else {
                unreachable!()
            };
            let args = earlier.args.iter().chain(&call.args).copied().collect();
            *call = Call { callee: Callee::Local(copy), args, ..earlier };
        }
    });
    // Every pass takes a group of several to be recursive, so they must be parted even if nothing came of it.
    if has_merged && ready.is_empty() {
        unit.prune();
    }
    !ready.is_empty()
}

/// The positions of each call of a local function and of the call that only applies its result, with nothing between
/// them that may not as well come first.
fn pairs(block: &Block, census: &Census) -> Vec<(usize, usize, Saturation)> {
    let (mut pairs, mut last) = (Vec::new(), None);
    let mut note = |position: usize, call: &Call, last: Option<(usize, Var, Var)>| {
        if let (Some((first, function, result)), &Callee::Value(applied)) = (last, &call.callee)
            && applied == result.into()
            && census.vars[result].uses == 1
        {
            pairs.push((first, position, (function, call.args.len())));
        }
    };
    for (position, stmt) in block.stmts.iter().enumerate() {
        match stmt {
            Stmt::Call { results, call } => {
                note(position, call, last.take());
                if let (&Callee::Local(function), &[result]) = (&call.callee, &results[..]) {
                    last = Some((position, function, result));
                }
            }
            Stmt::Let { op, .. } if !op.is_pure() => last = None,
            _ => {}
        }
    }
    if let End::TailCall(call) = &block.end {
        note(block.stmts.len(), call, last);
    }
    pairs
}

/// Lets neighbouring groups mention each other. Pruning parts them again.
fn merge_groups(stmts: &mut Vec<Stmt>) {
    stmts.dedup_by(|later, earlier| match (later, earlier) {
        (Stmt::Functions(later), Stmt::Functions(earlier)) => {
            earlier.append(later);
            true
        }
        _ => false,
    });
}

/// The size of a function that is worth copying, as it returns a closure of its own.
fn cost(function: &Function) -> Option<u32> {
    let (mut own, mut returns_one, mut has_handler) = (FxHashSet::default(), false, false);
    function.body.walk_local(&mut |block| {
        own.extend(block.functions().map(|(var, _)| Atom::Var(*var)));
        returns_one |= matches!(&block.end, End::Return(values) if values.iter().any(|it| own.contains(it)));
        has_handler |= matches!(block.end, End::Try { .. });
    });
    let is_fit = returns_one && !has_handler && !function.wrapper && function.returns.sort == Sort::Function;
    is_fit.then(|| size::total(function)).filter(|&size| size <= MAX_SIZE)
}

/// A copy that applies its result to a further argument, which comes as so many fields.
fn applied(function: &Function, fields: usize, supply: &mut Supply) -> Function {
    let (mut copy, closure) = (function.clone(), function.returns);
    Renamer::new(supply, function.loc).function(&mut copy);
    let argument = supply.types.part(closure, 0);
    let param = |index| {
        let ty: IrType = if fields == 1 { argument } else { supply.types.part(argument, index) };
        supply.typed(if ty.unboxed() == Rep::Tagged { Rep::Tagged } else { Rep::Value }, ty)
    };
    let params: Vars = (0..fields).map(param).collect();
    copy.body.walk_local_mut(&mut |block| {
        let result = match std::mem::take(&mut block.end) {
            End::Return(values) => values[0].seen_as(closure),
            End::TailCall(call) => {
                let result = supply.typed(Rep::Value, closure);
                block.stmts.push(Stmt::Call { results: [result][..].into(), call });
                result.into()
            }
            other => return block.end = other,
        };
        let (callee, args) = (Callee::Value(result), atoms(&params));
        block.end = End::TailCall(Call { callee, args, instance: closure, loc: function.loc });
    });
    copy.params.extend(params);
    Function { convention: Convention::Direct, returns: supply.types.part(closure, 1), ..copy }
}
