//! The shared entries through which a closure receives its arguments in a way that it has no code of its own for.

use crate::ir::{
    Atom, Atoms, Builder, Callee, Convention, Definition, End, Function, Item, Layout, Loc, MAX_CURRIED,
    MAX_SPREAD, Op, Rep, Symbol, Vars,
};
use crate::symbol::ProgramSymbol;

/// The definitions that every program needs once. The optimiser must not see them: it would gather the calls
/// that they take apart.
pub fn shared_entries() -> Item {
    Item::Functions((2..=MAX_SPREAD).map(pack).chain((2..=MAX_CURRIED).map(apply)).collect())
}

/// Builds the tuple and applies the closure to it.
fn pack(fields: usize) -> Definition {
    entry(ProgramSymbol::Pack(fields).symbol(), fields, |b, closure, fields| {
        (closure, b.op(Op::Record(Layout::Tag(0)), fields, Rep::Value))
    })
}

/// Applies the closure to all the curried arguments but the last, and the result to that.
fn apply(count: usize) -> Definition {
    entry(ProgramSymbol::Apply(count).symbol(), count, |b, closure, arguments| {
        let callee = if count == 2 { Callee::Value(closure) } else { Callee::Curried(closure) };
        (b.call(b.call_of(callee, arguments[..count - 1].into()), Rep::Value), arguments[count - 1])
    })
}

/// A function of `count` arguments and a closure. It ends by applying one value that `prepare` gives to the other.
fn entry(
    symbol: Symbol,
    count: usize,
    prepare: impl FnOnce(&mut Builder, Atom, &[Atom]) -> (Atom, Atom),
) -> Definition {
    let mut b = Builder::default();
    let params: Vars = (0..=count).map(|_| b.var(Rep::Value)).collect();
    let atoms: Atoms = params.iter().map(|&param| param.into()).collect();
    let body = b.block(|b| {
        let (function, argument) = prepare(b, atoms[count], &atoms[..count]);
        End::TailCall(b.call_of(Callee::Value(function), Atoms::from_slice(&[argument])))
    });
    let function =
        Function::new(symbol.name, Convention::Direct, params, &[Rep::Value], body, Loc::default());
    Definition { symbol, exported: true, function }
}
