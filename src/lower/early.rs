//! Guards the cases that could be entered before a value they use is computed.
//!
//! A module starts by running its *steps*, the `val`s that are not functions, in order. Scoping keeps all code
//! but cases from running too early. While a module starts, only its dependencies have finished, so one of its
//! cases is entered in one of three ways: its own code calls the function or resends to the case; the function
//! is another module's, and an instance of one of its classes gets there; or the case is glue.
//!
//! A cell records how far the module has got. A case tests it once, against the last step that it needs.

use std::collections::BTreeSet;
use std::mem;

use rustc_hash::FxHashSet;

use super::case::Case;
use super::*;
use crate::pattern::identity::{ClassId, FunctionId};
use crate::typing::tree::Dec;

/// Something whose code uses other things, or that is used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Step(usize),
    /// A structure-level variable.
    Var(VarId),
    Class(ClassId),
    Function(FunctionId),
    Case(CaseId),
    /// A call that may leave the module.
    Elsewhere,
}

struct StartStep {
    vars: Vec<VarId>,
    /// How many items precede the first that follows it.
    end: usize,
}

/// Who uses what, gathered as the module is lowered.
pub(super) struct Uses {
    has_cases: bool,
    user: Node,
    edges: Vec<(Node, Node)>,
    steps: Vec<StartStep>,
}

/// The cell's values.
const NOT_STARTED: i64 = 0;
const STARTED: i64 = 1;

fn finished(step: usize) -> i64 {
    STARTED + 1 + step as i64
}

fn adjacency(edges: impl Iterator<Item = (Node, Node)>) -> FxHashMap<Node, Vec<Node>> {
    let mut next = FxHashMap::<Node, Vec<Node>>::default();
    edges.for_each(|(from, to)| next.entry(from).or_default().push(to));
    next
}

impl Uses {
    pub fn new(module: &tree::TypedModule) -> Self {
        let has_cases = module.decs.iter().any(|dec| matches!(dec, Dec::Case(_)));
        Self { has_cases, user: Node::Elsewhere, edges: Vec::new(), steps: Vec::new() }
    }

    pub fn enter(&mut self, user: Node) {
        self.user = user;
    }

    pub fn note(&mut self, used: Node) {
        if self.has_cases {
            self.edges.push((self.user, used));
        }
    }

    pub fn steps(&self) -> usize {
        self.steps.len()
    }

    pub fn end_step(&mut self, vars: Vec<VarId>, end: usize) {
        self.steps.push(StartStep { vars, end });
    }

    /// For each user, the last value that it needs, through functions and classes, and the step that computes it.
    fn last_needs(&self) -> FxHashMap<Node, (usize, VarId)> {
        let users = adjacency(self.edges.iter().map(|&(user, used)| (used, user)));
        let mut needs = FxHashMap::default();
        for (number, step) in self.steps.iter().enumerate().rev() {
            for &var in &step.vars {
                let mut work = vec![Node::Var(var)];
                while let Some(node) = work.pop() {
                    for &user in users.get(&node).into_iter().flatten() {
                        // A case that resends leaves the check to its target.
                        if !needs.contains_key(&user) && !matches!(user, Node::Case(_)) {
                            work.push(user);
                        }
                        needs.entry(user).or_insert((number, var));
                    }
                }
            }
        }
        needs
    }

    /// For each case that can be entered as the module starts, the first step that might do so.
    fn first_entries(&self, cases: &[Case]) -> FxHashMap<CaseId, usize> {
        let dispatch =
            cases.iter().map(|case| (Node::Function(case.dec.function.id), Node::Case(case.dec.id)));
        let uses = adjacency(self.edges.iter().copied().chain(dispatch));
        let decs = || cases.iter().map(|case| case.dec);
        let mut work: Vec<_> = decs().filter(|dec| dec.is_glue()).map(|dec| Node::Case(dec.id)).collect();
        let mut of_foreign_functions: Vec<_> = decs()
            .filter(|dec| dec.function.id.0.module != dec.id.0.module)
            .map(|dec| Node::Case(dec.id))
            .collect();
        let (mut reached, mut entries, mut has_instances) =
            (FxHashSet::default(), FxHashMap::default(), false);
        for step in 0..self.steps.len() {
            work.push(Node::Step(step));
            while let Some(node) = work.pop() {
                if !reached.insert(node) {
                    continue;
                }
                work.extend(uses.get(&node).into_iter().flatten());
                has_instances |= matches!(node, Node::Class(_));
                if has_instances && reached.contains(&Node::Elsewhere) {
                    work.append(&mut of_foreign_functions);
                }
                if let Node::Case(case) = node {
                    entries.insert(case, step);
                }
            }
        }
        entries
    }
}

impl Lowerer<'_> {
    pub(super) fn guard_early_cases(&mut self, cases: &mut [Case]) {
        let (needs, entries) = (self.uses.last_needs(), self.uses.first_entries(cases));
        let cell = self.out.initialiser().derived("progress");
        // Each value that the cell takes, and the number of items that run before it does.
        let mut marks = BTreeSet::new();
        for case in cases {
            let entry = entries.get(&case.dec.id);
            let need =
                needs.get(&Node::Case(case.dec.id)).filter(|(step, _)| entry.is_some_and(|at| at <= step));
            let mut conditions = Vec::new();
            if case.dec.is_glue() {
                marks.insert((STARTED, 0));
                conditions.push((STARTED, self.tree.name.0));
            }
            if let Some(&(step, var)) = need {
                marks.insert((finished(step), self.uses.steps[step].end));
                conditions.push((finished(step), self.info(var).name));
            }
            self.guard(case, cell, &conditions);
        }
        if !marks.is_empty() {
            self.named_data(cell, Contents::Ref(Atom::Int(NOT_STARTED)));
            self.record_progress(cell, marks);
        }
    }

    /// Each condition is the progress that is needed and the name to report without it, in ascending order.
    fn guard(&mut self, case: &mut Case, cell: Symbol, conditions: &[(i64, Ustr)]) {
        if conditions.is_empty() {
            return;
        }
        self.note_eager(case.dec);
        self.statics = Statics::of(case.symbol.derived("early"));
        self.b = mem::take(&mut case.builder);
        self.b.loc = case.function.loc;
        let body = mem::take(&mut case.function.body);
        case.function.body = self.block(|l| {
            let progress = l.b.op(Op::GetRef(Element::Uniform), &[Atom::Static(cell)], Rep::Tagged);
            l.unless_short(progress, conditions, body)
        });
    }

    /// Tests the last condition first, so that a case that is entered late makes one comparison.
    fn unless_short(&mut self, progress: Atom, conditions: &[(i64, Ustr)], body: Block) -> End {
        let (&(needed, name), earlier) = conditions.split_last().expect("there is a condition");
        let fields = [self.exception_tag(ExnTag::Builtin("Uninitialized".into())), self.string(&name)];
        let raise = End::Raise { exception: self.record(&fields), site: Site::At(self.b.loc) }.into();
        let short =
            if earlier.is_empty() { raise } else { self.block(|l| l.unless_short(progress, earlier, raise)) };
        End::branch(self.b.compare(Width::Tagged, Cond::Le, Atom::Int(needed), progress), body, short)
    }

    fn record_progress(&mut self, cell: Symbol, marks: BTreeSet<(i64, usize)>) {
        let mut rest = mem::take(&mut self.out.items).into_iter();
        let mut taken = 0;
        for (progress, position) in marks {
            self.out.items.extend(rest.by_ref().take(position - taken));
            taken = position;
            let body = Builder::default().block(|b| {
                b.effect(Op::SetRef(Element::Uniform), &[Atom::Static(cell), Atom::Int(progress)]);
                End::Return(Atoms::new())
            });
            let symbol = cell.derived(&progress.to_string());
            self.out.items.push(structure::init(symbol, self.tree.name.0, body, Loc::default()));
        }
        self.out.items.extend(rest);
    }
}
