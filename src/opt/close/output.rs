//! Gathers the converted items, and gives the module its initialiser.

use crate::ir::{
    Atoms, Block, Call, Callee, Convention, Data, Definition, End, Function, Loc, Module, ModuleName, Reps,
    Stmt, Symbol, Vars,
};
use crate::opt::knowledge::Knowledge;

#[derive(Default)]
pub struct Output {
    pub(super) definitions: Vec<Definition>,
    pub(super) data: Vec<Data>,
    pub(super) curried: Vec<(Symbol, usize, Symbol)>,
    /// The `Init` items that still have something to do.
    pub(super) initialisers: Vec<Definition>,
}

impl Output {
    /// Adds the data and the slots found constant to `module`, and returns its functions.
    pub fn finish(mut self, module: &mut Module, knowledge: &Knowledge) -> Vec<Definition> {
        module.data.append(&mut self.data);
        module
            .curried
            .extend(self.curried.iter().map(|&(closure, levels, entry)| (closure, (levels, entry))));
        module.globals.iter_mut().for_each(|global| global.constant = knowledge.slot(global.symbol));
        if module.name == ModuleName::builtin() {
            return self.definitions;
        }
        let run = |step: &Definition| Stmt::Call {
            results: Vars::new(),
            call: Call { callee: Callee::Direct(step.symbol), args: Atoms::new(), loc: Loc::default() },
        };
        let function = Function {
            name: module.name.0,
            convention: Convention::Direct,
            wrapper: false,
            params: Vars::new(),
            results: Reps::new(),
            body: Block {
                stmts: self.initialisers.iter().map(run).collect(),
                end: End::Return(Atoms::new()),
            },
            loc: Loc::default(),
        };
        self.definitions.append(&mut self.initialisers);
        self.definitions.push(Definition {
            symbol: Module::initialiser(module.name),
            exported: true,
            function,
        });
        self.definitions
    }
}
