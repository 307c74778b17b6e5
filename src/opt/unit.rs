//! One item under optimisation, and the wrapper that runs and checks each pass on it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Options;
use super::names::{Renamer, Supply};
use super::prune::Census;
use super::uncurry::Uncurried;
use crate::ir::{
    self, Atom, Block, Callee, Convention, Definition, End, Function, IrPrinter, Item, Loc, Rep, Stmt,
    Symbol, TypeTable, Var,
};

/// How much code inlining may copy: this much, and `GROWTH` for each node that the unit starts with.
const BASE_BUDGET: usize = 3000;
const GROWTH: usize = 12;

/// A top-level function, which stands in the unit as a local one.
#[derive(Clone, Copy)]
pub struct Root {
    pub var: Var,
    pub symbol: Symbol,
    pub exported: bool,
}

pub struct Unit {
    /// New symbols derive from this one.
    pub symbol: Symbol,
    /// An `Init` item's function, or one that only declares the roots.
    pub function: Function,
    pub roots: Vec<Root>,
    /// The slots that passes have added to the module.
    pub slots: Vec<Symbol>,
    /// The closures that go into slots as closed functions, and the records on their way there.
    pub stored: FxHashSet<Var>,
    pub supply: Supply,
    /// Exact between passes.
    pub census: Census,
    pub budget: usize,
    /// How many of the roots are comparisons that `equality` has added.
    pub comparisons: usize,
    pub uncurried: Uncurried,
    pub options: Options,
    /// If it is asked for, each pass that changed the code, with the result.
    pub trace: Vec<(&'static str, String)>,
}

impl Unit {
    pub fn new(item: Item, types: TypeTable, options: &Options) -> Self {
        let mut supply = Supply::new(types);
        let (symbol, function, roots) = match item {
            Item::Init(definition) => {
                let Definition { symbol, mut function, .. } = *definition;
                Renamer::new(&mut supply, Loc::default()).function(&mut function);
                (symbol, function, Vec::new())
            }
            Item::Functions(definitions) => localise(definitions, &mut supply),
        };
        let budget = BASE_BUDGET + GROWTH * supply.vars();
        let mut unit = Self {
            symbol,
            function,
            roots,
            slots: Vec::new(),
            stored: FxHashSet::default(),
            supply,
            census: Census::default(),
            budget,
            comparisons: 0,
            uncurried: Uncurried::default(),
            options: *options,
            trace: Vec::new(),
        };
        unit.run("lower", |_| false);
        unit.run("prune", |_| true);
        unit
    }

    /// Runs a pass, which says whether it changed anything.
    pub fn run(&mut self, name: &'static str, pass: impl FnOnce(&mut Unit) -> bool) -> bool {
        let changed = pass(self);
        if self.options.verify
            && let Err(fault) =
                ir::check_function(&self.function, &self.supply.types, self.options.revisit > 0)
        {
            let printer = IrPrinter::new(&self.supply.types);
            panic!(
                "the pass `{name}` made bad IR: {fault}, in\n{}",
                printer.function(self.symbol, &self.function)
            );
        }
        if changed {
            self.prune();
        }
        self.record(name);
        changed
    }

    pub fn run_if_recursive(&mut self, name: &'static str, pass: impl FnOnce(&mut Unit) -> bool) -> bool {
        self.census.has_recursion && self.run(name, pass)
    }

    fn record(&mut self, pass: &'static str) {
        if self.options.trace {
            let text = IrPrinter::new(&self.supply.types).function(self.symbol, &self.function).to_string();
            if self.trace.last().is_none_or(|last| last.1 != text) {
                self.trace.push((pass, text));
            }
        }
    }

    pub fn prune(&mut self) {
        self.census.restart(self.roots.iter().map(|root| root.var).chain(self.uncurried.kept()));
        self.census.prune(&mut self.function.body);
    }
}

/// Turns top-level functions into local ones, so that every pass treats the two alike.
pub fn localise(definitions: Vec<Definition>, supply: &mut Supply) -> (Symbol, Function, Vec<Root>) {
    let roots: Vec<Root> = (definitions.iter())
        .map(|definition| Root {
            var: supply.typed(Rep::Value, definition.function.ty),
            symbol: definition.symbol,
            exported: definition.exported,
        })
        .collect();
    let vars: FxHashMap<Symbol, Var> = roots.iter().map(|root| (root.symbol, root.var)).collect();
    let local = |(root, Definition { mut function, .. }): (&Root, Definition)| {
        Renamer::new(supply, Loc::default()).function(&mut function);
        function.body.map_operands(&mut |atom| match atom {
            Atom::Static(symbol) => vars.get(&symbol).map_or(atom, |&var| var.into()),
            _ => atom,
        });
        function.body.walk_mut(&mut |block| {
            for call in block.calls_mut() {
                if let Callee::Direct(symbol) = call.callee
                    && let Some(&var) = vars.get(&symbol)
                {
                    call.callee = Callee::Local(var);
                }
            }
        });
        (root.var, function)
    };
    let group = Stmt::Functions(roots.iter().zip(definitions).map(local).collect());
    let symbol = roots.first().map_or(Symbol::foreign(""), |root| root.symbol);
    let body = Block { stmts: vec![group], end: End::Return(ir::Atoms::new()) };
    let function = Function::new(symbol.name, Convention::Direct, ir::Vars::new(), &[], body, Loc::default());
    (symbol, function, roots)
}
