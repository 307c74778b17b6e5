//! The symbols that code and data refer to.

use rustc_hash::FxHashMap;

use crate::ir::{
    Atom, Block, Callee, Contents, Definition, End, Layout, Module, Op, Site, Stmt, Symbol, Word,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Mention {
    /// A function or data.
    Static(Symbol),
    Slot(Symbol),
}

impl Mention {
    pub fn symbol(self) -> Symbol {
        let (Mention::Static(symbol) | Mention::Slot(symbol)) = self;
        symbol
    }

    /// The function or data.
    pub fn function(self) -> Option<Symbol> {
        matches!(self, Mention::Static(_)).then(|| self.symbol())
    }
}

pub fn in_atom(atom: Atom, visit: &mut impl FnMut(Mention)) {
    if let Atom::Static(symbol) = atom {
        visit(Mention::Static(symbol));
    }
}

/// Also says of each whether the code only calls it, or reads or writes it, and so makes no value that leads to it.
pub fn in_code(body: &Block, visit: &mut impl FnMut(Mention, bool)) {
    body.for_each_operand(&mut |atom| in_atom(atom, &mut |mention| visit(mention, false)));
    body.walk(&mut |block| {
        for stmt in &block.stmts {
            match *stmt {
                Stmt::Let {
                    op: Op::GetGlobal(symbol) | Op::SetGlobal(symbol) | Op::Release(symbol), ..
                } => visit(Mention::Slot(symbol), true),
                Stmt::Let {
                    op:
                        Op::Closure(symbol)
                        | Op::IsInstance(symbol)
                        | Op::Record(Layout::Class(symbol))
                        | Op::Instantiate(symbol),
                    ..
                } => visit(Mention::Static(symbol), false),
                _ => {}
            }
        }
        for call in block.calls() {
            if let Callee::Direct(symbol) | Callee::Relayed(symbol, _) | Callee::Table(symbol, ..) =
                call.callee
            {
                visit(Mention::Static(symbol), true);
            }
        }
        if let End::Raise { site: Site::Named(symbol), .. } = block.end {
            visit(Mention::Static(symbol), false);
        }
    });
}

pub fn in_data(contents: &Contents, visit: &mut impl FnMut(Mention)) {
    match contents {
        Contents::Record(_, fields) => fields.iter().for_each(|&atom| in_atom(atom, visit)),
        Contents::Ref(atom) => in_atom(*atom, visit),
        Contents::Words(words) => {
            for word in words {
                if let Word::Code(symbol) = *word {
                    visit(Mention::Static(symbol));
                }
            }
        }
        Contents::Boxed(_) | Contents::String(_) | Contents::Bytes(_) | Contents::Site(_) => {}
    }
}

/// What each datum and constant slot of a module mentions. A curried closure mentions its further entry.
pub fn of_values(module: &Module) -> FxHashMap<Mention, Vec<Mention>> {
    let mut edges: FxHashMap<Mention, Vec<Mention>> = FxHashMap::default();
    for data in &module.data {
        in_data(&data.contents, &mut |it| edges.entry(Mention::Static(data.symbol)).or_default().push(it));
    }
    for (slot, value) in module.globals.iter().filter_map(|it| Some((it.symbol, it.constant?))) {
        in_atom(value, &mut |it| edges.entry(Mention::Slot(slot)).or_default().push(it));
    }
    for (&closure, &(_, entry)) in &module.curried {
        edges.entry(Mention::Static(closure)).or_default().push(Mention::Static(entry));
    }
    edges
}

/// What other objects and C can name.
pub fn entries<'a>(
    module: &'a Module,
    definitions: impl Iterator<Item = &'a Definition>,
) -> impl Iterator<Item = Mention> {
    let functions = definitions.filter(|it| it.exported).map(|it| it.symbol);
    let data = module.data.iter().filter(|it| it.exported).map(|it| it.symbol);
    let others = module.exports.iter().map(|it| it.entry).chain(module.aliases.iter().map(|it| it.1));
    let slots = module.globals.iter().filter(|it| it.exported).map(|it| Mention::Slot(it.symbol));
    functions.chain(data).chain(others).map(Mention::Static).chain(slots)
}
