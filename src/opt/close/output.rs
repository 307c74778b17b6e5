//! Gathers the converted items, and gives the module its initialiser.

use crate::ir::{
    Atoms, Builder, Callee, Convention, Data, Definition, End, Function, Global, Loc, Module, ModuleName,
    Stmt, Symbol, Vars,
};
use crate::opt::knowledge::Knowledge;

#[derive(Clone, Default)]
pub struct Output {
    pub definitions: Vec<Definition>,
    pub(super) data: Vec<Data>,
    /// The slots that passes have added.
    pub slots: Vec<Symbol>,
    pub(super) curried: Vec<(Symbol, usize, Symbol)>,
    /// The `Init` items that still have something to do.
    pub initialisers: Vec<Definition>,
}

impl Output {
    /// Adds the data, the slots and the values of those found constant to `module`.
    pub fn settle(&mut self, module: &mut Module, knowledge: &Knowledge) {
        module.data.append(&mut self.data);
        module
            .curried
            .extend(self.curried.drain(..).map(|(closure, levels, entry)| (closure, (levels, entry))));
        module.globals.extend(self.slots.drain(..).map(|symbol| Global {
            symbol,
            exported: false,
            constant: None,
        }));
        module.globals.iter_mut().for_each(|global| global.constant = knowledge.slot(global.symbol));
    }

    /// Takes these as its code. So many of the last run as the module starts.
    pub fn receive(&mut self, mut definitions: Vec<Definition>, steps: usize) {
        self.initialisers = definitions.split_off(definitions.len() - steps);
        self.definitions = definitions;
    }

    /// The module's functions, the last of which is its initialiser.
    pub fn finish(mut self, module: &Module) -> Vec<Definition> {
        if module.name == ModuleName::builtin() {
            return self.definitions;
        }
        let body = Builder::default().block(|b| {
            for step in &self.initialisers {
                b.push(Stmt::Call {
                    results: Vars::new(),
                    call: b.call_of(Callee::Direct(step.symbol), Atoms::new()),
                });
            }
            End::Return(Atoms::new())
        });
        let function =
            Function::new(module.name.0, Convention::Direct, Vars::new(), &[], body, Loc::default());
        self.definitions.append(&mut self.initialisers);
        self.definitions.push(Definition { symbol: module.initialiser(), exported: true, function });
        self.definitions
    }
}
