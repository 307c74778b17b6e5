//! Structure-level declarations: what becomes a definition, a global or a step of the initialiser.

use super::apply::is_operator;
use super::*;
use crate::typing::tree::{Dec, Exp, ExpKind, Lambda, Pat};

impl<'t> Lowerer<'t> {
    pub(super) fn structure(&mut self) {
        let mut cases = Vec::new();
        for dec in &self.tree.decs {
            match dec {
                Dec::Val { pat, exp, span } => match (matching::variable(pat), &exp.kind) {
                    (Some(var), ExpKind::Fn(lambda)) => self.closed_functions(&[(var, lambda)]),
                    (Some(var), _) if is_operator(exp) => self.named_operator(var, exp),
                    _ => self.step(pat, exp, *span),
                },
                Dec::Funs(group) => {
                    self.closed_functions(
                        &group.iter().map(|(var, lambda)| (*var, lambda)).collect::<Vec<_>>(),
                    );
                }
                // The declaration runs once, so its tag can be static, and is there before anything runs.
                Dec::Exception { var, name } => {
                    let slot = self.slot(*var);
                    let name =
                        self.named_data(slot.derived("name"), Contents::String(name.as_bytes().into()));
                    let tag = self.named_data(slot.derived("tag"), Contents::Ref(name));
                    self.set(*var, Residence::Atom(tag));
                    self.export_constant(*var, tag);
                }
                Dec::Classes(group) => self.classes(group),
                Dec::Case(case) => cases.push(case),
            }
        }
        self.cases(&cases);
    }

    fn slot(&self, var: VarId) -> Symbol {
        self.info(var).global.expect("a structure-level variable has a slot")
    }

    fn export_constant(&mut self, var: VarId, value: Atom) {
        if self.info(var).exported {
            self.out.globals.push(Global { symbol: self.slot(var), exported: true, constant: Some(value) });
        }
    }

    fn begin_variable(&mut self, var: VarId, span: Span) {
        self.begin(self.slot(var), self.info(var).name, Node::Var(var), span);
    }

    /// Binds `var` to a closed function, and gives the symbols of its value and of its worker.
    fn declare_function(
        &mut self,
        var: VarId,
        levels: Vec<CurriedStage<'t>>,
    ) -> (Rc<OwnFunction<'t>>, Symbol, Symbol) {
        let symbol = self.slot(var).derived("fn");
        let worker = if levels.len() == 1 { symbol } else { self.slot(var).derived("worker") };
        let known =
            Rc::new(OwnFunction { value: Atom::Static(symbol), worker: Callee::Direct(worker), levels });
        self.set(var, Residence::Function(known.clone()));
        self.export_constant(var, known.value);
        (known, symbol, worker)
    }

    fn closed_functions(&mut self, group: &[(VarId, &'t Lambda)]) {
        let mut plans = Vec::new();
        for &(var, lambda) in group {
            let curried = self.curried(var, lambda);
            let levels = self.levels(&curried);
            plans.push((self.declare_function(var, levels), curried));
        }
        let mut definitions = Vec::new();
        for (&(var, lambda), ((known, symbol, worker), curried)) in group.iter().zip(plans) {
            self.begin_variable(var, lambda.span);
            let function = self.worker(&curried, &known.levels);
            self.b = Builder::default();
            let wrapper = (worker != symbol).then(|| (symbol, self.wrapper(&curried, &known, &function)));
            let functions = [(worker, function)].into_iter().chain(wrapper);
            definitions.extend(functions.map(|(symbol, function)| Definition {
                symbol,
                exported: false,
                function,
            }));
        }
        self.out.items.push(Item::Functions(definitions));
    }

    fn named_operator(&mut self, var: VarId, operator: &'t Exp) {
        self.begin_variable(var, operator.span);
        let function = self.eta_expand(operator);
        let (_, symbol, _) = self.declare_function(
            var,
            vec![CurriedStage { reps: function.params.iter().map(|it| it.rep).collect(), selection: None }],
        );
        self.out.items.push(Item::Functions(vec![Definition { symbol, exported: false, function }]));
    }

    /// A `val` that computes something.
    fn step(&mut self, pat: &'t Pat, exp: &'t Exp, span: Span) {
        let vars = matching::variables(pat);
        let number = self.uses.steps();
        let (owner, name) = match vars.first() {
            Some(&var) => (self.slot(var), self.info(var).name),
            None => (self.out.initialiser().derived(&format!("step{number}")), self.tree.name.0),
        };
        self.begin(owner, name, Node::Step(number), span);
        let loc = self.b.loc;
        let body = self.block(|l| {
            match (matching::variable(pat), &exp.kind) {
                (Some(var), ExpKind::Var(original)) => l.alias(var, *original),
                _ => {
                    l.val(pat, exp, span);
                    vars.iter().for_each(|&var| l.store(var));
                }
            }
            End::Return(Atoms::new())
        });
        if !(body.stmts.is_empty() && matches!(body.end, End::Return(_))) {
            self.out.items.push(init(owner.derived("init"), name, body, loc));
        }
        self.uses.end_step(vars, self.out.items.len());
    }

    /// Another name for a variable, which needs a slot only for other modules.
    fn alias(&mut self, var: VarId, original: Place) {
        let binding = self.binding(original);
        if self.info(var).exported {
            let value = self.read(original, self.rep(self.info(var).shape));
            let value = self.ascribe(value, self.info(var).shape);
            self.set(var, Residence::Atom(value));
            self.store(var);
        }
        self.set(var, binding);
    }

    /// Moves a variable that the current step has bound to where later declarations can find it.
    fn store(&mut self, var: VarId) {
        let Residence::Atom(value) = self.bindings[var.0 as usize] else { return };
        if is_constant(value) {
            return self.export_constant(var, value);
        }
        let symbol = self.slot(var);
        self.out.globals.push(Global { symbol, exported: self.info(var).exported, constant: None });
        self.b.effect(Op::SetGlobal(symbol), &[value]);
        self.set(var, Residence::Global(symbol));
    }
}

pub(super) fn init(symbol: Symbol, name: Ustr, body: Block, loc: Loc) -> Item {
    let function = Function::new(name, Convention::Direct, Vars::new(), &[], body, loc);
    Item::Init(Box::new(Definition { symbol, exported: false, function }))
}
