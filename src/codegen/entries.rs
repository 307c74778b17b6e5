//! The shared entries through which a closure of one parameter receives the fields of a tuple.

use crate::ir::{
    Atom, Block, Call, Callee, Convention, Definition, End, Function, Layout, Loc, MAX_SPREAD, Op, Rep, Stmt,
    Symbol, Var,
};

pub fn pack_symbol(fields: usize) -> Symbol {
    Symbol::foreign(&format!("eml_pack{fields}"))
}

/// The definitions that every program needs once. Each builds the tuple and applies the closure to it.
pub fn tuple_entries() -> Vec<Definition> {
    (2..=MAX_SPREAD).map(pack).collect()
}

fn pack(fields: usize) -> Definition {
    let var = |index: usize| Var { index: index as u32, rep: Rep::Value };
    let (closure, tuple, loc) = (var(fields), var(fields + 1), Loc::default());
    let args = (0..fields).map(|index| Atom::Var(var(index))).collect();
    let call =
        Call { callee: Callee::Value(closure.into()), args: [tuple.into()].into_iter().collect(), loc };
    let symbol = pack_symbol(fields);
    let function = Function {
        name: symbol.name,
        convention: Convention::Direct,
        wrapper: false,
        params: (0..=fields).map(var).collect(),
        results: [Rep::Value].into_iter().collect(),
        body: Block {
            stmts: vec![Stmt::Let { var: tuple, op: Op::Record(Layout::Tag(0)), args, loc }],
            end: End::TailCall(call),
        },
        loc,
    };
    Definition { symbol, exported: true, function }
}
