//! Tests whether a function that was read from a record is one of the few small ones that the module's constant records
//! hold in that field, and if so calls that one, which is then inlined. That is for accessors and tables of operations.

use rustc_hash::FxHashMap;

use super::knowledge::Knowledge;
use super::names::{Renamer, Supply, atoms};
use super::size;
use super::unit::Unit;
use crate::ir::{
    Atom, Atoms, Block, Builder, Call, Callee, Cond, Convention, End, Function, IrType, Op, Rep, Sort, Stmt,
    Symbol, TypeTable, Var, Vars, Width,
};

const MAX_GUESSES: usize = 4;

pub fn run(unit: &mut Unit, knowledge: &Knowledge) -> bool {
    let Unit { function, supply, budget, .. } = unit;
    let mut fields: FxHashMap<Var, u32> = FxHashMap::default();
    let mut changed = false;
    function.body.walk_mut(&mut |block| {
        for stmt in &block.stmts {
            if let Stmt::Let { var, op: Op::Field(index, _), .. } = stmt
                && var.ty.sort == Sort::Function
            {
                fields.insert(*var, *index);
            }
        }
        if fields.is_empty() {
            return;
        }
        let mut replace = |call: &mut Call, stmts: &mut Vec<Stmt>| {
            let Callee::Value(Atom::Var(callee)) = call.callee else { return };
            let Some(&index) = fields.get(&callee).filter(|_| call.instance.is_exact() && *budget > 0) else {
                return;
            };
            let guesses =
                guesses(knowledge.held_in_field(index), call.instance, knowledge, &mut supply.types);
            if (1..=MAX_GUESSES).contains(&guesses.len()) {
                *budget = budget.saturating_sub(4 * guesses.len());
                stmts.push(guarded(call, callee, &guesses, supply));
                changed = true;
            }
        };
        for mut stmt in std::mem::take(&mut block.stmts) {
            if let Stmt::Call { call, .. } = &mut stmt {
                replace(call, &mut block.stmts);
            }
            block.stmts.push(stmt);
        }
        if let Block { stmts, end: End::TailCall(call) } = block {
            replace(call, stmts);
        }
    });
    changed
}

/// The small functions among these that can have this type.
fn guesses(held: &[Symbol], ty: IrType, knowledge: &Knowledge, types: &mut TypeTable) -> Vec<Symbol> {
    let fits = |symbol: &Symbol| {
        let Some(template) = knowledge.function(*symbol).and_then(|known| known.template) else {
            return false;
        };
        let own = template.function.ty;
        template.types.is_none() && template.measure.size <= size::SMALL && types.is_instance(own, ty)
    };
    held.iter().copied().filter(fits).collect()
}

/// Declares a function that makes the tests, and makes `call` a call of it.
fn guarded(call: &mut Call, callee: Var, guesses: &[Symbol], supply: &mut Supply) -> Stmt {
    let mut b = Builder::default();
    let args: Atoms =
        [callee.seen_as(call.instance).into()].into_iter().chain(call.args.iter().copied()).collect();
    let params: Vars = args.iter().map(|arg| b.typed_var(Rep::Value, arg.ty())).collect();
    let apply = |function| {
        End::TailCall(Call { callee: Callee::Value(function), args: atoms(&params[1..]), ..*call })
    };
    let body = b.block(|b| {
        for &guess in guesses {
            let differs = b.compare(Width::Tagged, Cond::Ne, params[0].into(), Atom::Static(guess));
            b.guard(differs, apply(Atom::Static(guess)).into());
        }
        apply(params[0].into())
    });
    let mut function =
        Function::new("guess".into(), Convention::Direct, params, &[Rep::Value], body, call.loc);
    Renamer::new(supply, call.loc).function(&mut function);
    let own = supply.typed(Rep::Value, function.ty);
    *call = Call { callee: Callee::Local(own), args, instance: function.ty, loc: call.loc };
    Stmt::Functions(vec![(own, function)])
}
