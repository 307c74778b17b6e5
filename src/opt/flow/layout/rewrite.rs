//! Makes one function hold its values as the plan says.

use rustc_hash::FxHashMap;

use super::plan::{Holding, LayoutPlan, ObjectPlan};
use crate::ir::{
    Atom, Atoms, Block, Builder, Call, Callee, Convention, End, Function, Holder, IrType, Label, Layout, Op,
    Rep, Sort, Stmt, TypeTable, Var, Vars,
};
use crate::opt::flow::ValueFlow;
use crate::opt::flow::pools::PoolId;
use crate::opt::names::atoms;

pub struct Rewriter<'a> {
    pub flow: &'a ValueFlow,
    pub plan: &'a LayoutPlan,
    types: &'a TypeTable,
    position: usize,
    pub builder: Builder,
    /// The function's results as they were, and as they are now held.
    results: (&'a [Rep], Vec<Holding>),
    labels: FxHashMap<Label, Vec<Holding>>,
    pub changed: bool,
}

/// Says whether it changed.
pub fn function(
    function: &mut Function,
    position: usize,
    flow: &ValueFlow,
    plan: &LayoutPlan,
    types: &TypeTable,
) -> bool {
    let (builder, old) = (Builder::within(function), function.results.clone());
    let results = (&old[..], plan.results(flow, position, &old));
    let mut rewriter = Rewriter {
        flow,
        plan,
        types,
        position,
        builder,
        results,
        labels: FxHashMap::default(),
        changed: false,
    };
    let holdings = plan.params(flow, position, function.params.iter().map(|param| param.rep));
    let has_new_results = !are_whole(&rewriter.results.1);
    if has_new_results {
        function.results = rewriter.results.1.iter().flat_map(|&holding| plan.reps(holding)).collect();
        function.returns = IrType::ANY;
    }
    if has_new_results || !are_whole(&holdings) {
        (function.convention, rewriter.changed) = (Convention::Direct, true);
    }
    function.body = rewriter.receiving(&mut function.params, &holdings, std::mem::take(&mut function.body));
    if rewriter.changed {
        forget_records(function);
    }
    rewriter.changed
}

fn are_whole(holdings: &[Holding]) -> bool {
    holdings.iter().all(|holding| matches!(holding, Holding::Whole(_)))
}

/// A type may now promise fields that are elsewhere, so none keeps its parts and no record's type remains.
fn forget_records(function: &mut Function) {
    function.map_types(&mut |ty| match ty.sort {
        Sort::Tuple | Sort::Record => IrType::ANY,
        Sort::Function | Sort::Data | Sort::Ref | Sort::Array | Sort::Vector => IrType::some(ty.sort, 0),
        _ => ty,
    });
    function.body.walk_local_mut(&mut |block| {
        for stmt in &mut block.stmts {
            let Stmt::Let { var, op, args, .. } = stmt else { continue };
            match op {
                Op::Field(_, holder @ Holder::Record(_)) => *holder = Holder::Chosen(0),
                Op::UnknownField { .. } => args[0] = args[0].seen_as(op.reads(var.rep).unwrap_or_default()),
                _ => {}
            }
        }
    });
}

impl<'a> Rewriter<'a> {
    pub fn pool(&self, atom: Atom) -> Option<PoolId> {
        self.flow.pool_of(self.position, atom)
    }

    /// What a place holds of `value`.
    pub fn take_apart(&mut self, value: Atom, holding: Holding) -> Atoms {
        self.changed |= !are_whole(&[holding]);
        match holding {
            Holding::Whole(_) => Atoms::from_slice(&[value]),
            Holding::Raw(rep) => Atoms::from_slice(&[self.builder.op(Op::Unbox, &[value], rep)]),
            Holding::Parts(pool) => {
                let record = self.plan.unboxed(pool).expect("it is unboxed");
                let field = |index| Op::Field(index, Holder::Chosen(record.tag));
                (0..)
                    .zip(&record.reps)
                    .map(|(index, &rep)| self.builder.op(field(index), &[value], rep))
                    .collect()
            }
        }
    }

    /// Binds `var` to the value of which a place held `parts`, which is not as it is.
    pub fn put_together(&mut self, var: Var, holding: Holding, parts: Atoms) {
        let op = match holding {
            Holding::Parts(pool) => {
                Op::Record(Layout::Tag(self.plan.unboxed(pool).expect("it is unboxed").tag))
            }
            _ => Op::Box,
        };
        self.changed = true;
        self.builder.push(Stmt::Let { var, op, args: parts, loc: self.builder.loc });
    }

    fn all_apart(&mut self, values: &[Atom], holdings: &[Holding]) -> Atoms {
        values.iter().zip(holdings).flat_map(|(&value, &holding)| self.take_apart(value, holding)).collect()
    }

    /// Replaces variables by those for what is held of them. Returns how to bind the old ones.
    fn receive(&mut self, vars: &mut Vars, holdings: &[Holding]) -> Vec<(Var, Holding, Atoms)> {
        let mut received = Vec::new();
        for (var, &holding) in std::mem::take(vars).into_iter().zip(holdings) {
            if are_whole(&[holding]) {
                vars.push(var);
                continue;
            }
            let parts: Vars = self.plan.reps(holding).into_iter().map(|rep| self.builder.var(rep)).collect();
            received.push((var, holding, atoms(&parts)));
            vars.extend(parts);
        }
        received
    }

    /// A block that starts by receiving `params`.
    fn receiving(&mut self, params: &mut Vars, holdings: &[Holding], block: Block) -> Block {
        let outer = self.builder.open();
        for (var, holding, parts) in self.receive(params, holdings) {
            self.put_together(var, holding, parts);
        }
        block.stmts.into_iter().for_each(|stmt| self.statement(stmt));
        let end = self.end(block.end);
        self.builder.close(outer, end)
    }

    fn block(&mut self, block: &mut Block) {
        *block = self.receiving(&mut Vars::new(), &[], std::mem::take(block));
    }

    fn statement(&mut self, stmt: Stmt) {
        match stmt {
            Stmt::Let { var, op, mut args, loc } => {
                self.builder.loc = loc;
                if let Some(op) = self.operation(var, op, &mut args) {
                    self.builder.push(Stmt::Let { var, op, args, loc });
                }
            }
            Stmt::Call { mut results, mut call } => {
                let reps: Vec<Rep> = results.iter().map(|var| var.rep).collect();
                let holdings = self.pass_arguments(&mut call, &reps);
                let received = self.receive(&mut results, &holdings);
                self.builder.push(Stmt::Call { results, call });
                received.into_iter().for_each(|(var, holding, parts)| self.put_together(var, holding, parts));
            }
            Stmt::Functions(_) => unreachable!("closures have been converted"),
        }
    }

    /// Says how the results come back, which had these representations.
    fn pass_arguments(&mut self, call: &mut Call, results: &[Rep]) -> Vec<Holding> {
        let callee =
            if let Callee::Direct(symbol) = call.callee { self.flow.positions.get(&symbol) } else { None };
        let Some(&callee) = callee else { return results.iter().map(|&rep| Holding::Whole(rep)).collect() };
        self.builder.loc = call.loc;
        let holdings = self.plan.params(self.flow, callee, call.args.iter().map(|arg| arg.rep()));
        call.args = self.all_apart(&call.args, &holdings);
        self.plan.results(self.flow, callee, results)
    }

    fn end(&mut self, mut end: End) -> End {
        match &mut end {
            End::Return(values) => *values = self.all_apart(values, &self.results.1.clone()),
            End::TailCall(call) => {
                let holdings = self.pass_arguments(call, self.results.0);
                if are_whole(&self.results.1) && !are_whole(&holdings) {
                    let wholes: Vars = self.results.0.iter().map(|&rep| self.builder.var(rep)).collect();
                    let mut results = wholes.clone();
                    let received = self.receive(&mut results, &holdings);
                    self.builder.push(Stmt::Call { results, call: call.clone() });
                    received
                        .into_iter()
                        .for_each(|(var, holding, parts)| self.put_together(var, holding, parts));
                    return End::Return(atoms(&wholes));
                }
            }
            End::Jump(label, args) => *args = self.all_apart(args, &self.labels[label].clone()),
            End::Join { join, body } => {
                let holding =
                    |param: &Var| match self.plan.holding(self.flow, self.pool((*param).into()), param.rep) {
                        Holding::Parts(pool) => Holding::Parts(pool),
                        _ => Holding::Whole(param.rep),
                    };
                let holdings: Vec<Holding> = join.params.iter().map(holding).collect();
                self.labels.insert(join.label, holdings.clone());
                self.block(body);
                join.body = self.receiving(&mut join.params, &holdings, std::mem::take(&mut join.body));
            }
            other => other.for_each_block_mut(&mut |inner| self.block(inner)),
        }
        end
    }

    /// The operation that is left to do, if any.
    fn operation(&mut self, var: Var, op: Op, args: &mut Atoms) -> Option<Op> {
        let environment =
            |function| self.flow.environments.get(&function).map(|&it| self.flow.pools.find(it));
        let (pool, tag) = match op {
            Op::Record(Layout::Tag(tag)) | Op::Unfinished(tag) => (self.pool(var.into()), Some(tag)),
            Op::Closure(function) | Op::Field(_, Holder::Closure(function)) => {
                (environment(function), Some(0))
            }
            Op::Field(_, holder) => {
                let tags = self.flow.tags_read(holder, self.types.name(args[0].ty()), args[0]);
                (self.pool(args[0]), tags.map(|tags| tags.start))
            }
            _ => return self.array_operation(var, op, args),
        };
        let Some(object) = pool.zip(tag).and_then(|(pool, tag)| self.plan.object(pool, tag)) else {
            return Some(op);
        };
        if let Op::Field(index, holder) = op {
            return self.field(var, object, index, holder, args[0]);
        }
        // The dummy of a loop that fills holes has only its hole, which does not move.
        if !self.flow.functions[self.position].dummies.contains(&var) {
            *args = object.arrange(args, |field, holding| self.take_apart(field, holding));
        }
        Some(op)
    }

    fn field(&mut self, var: Var, plan: &ObjectPlan, index: u32, holder: Holder, object: Atom) -> Option<Op> {
        let (first, holder) =
            if let Holder::Closure(_) = holder { (1, holder) } else { (0, Holder::Chosen(plan.tag)) };
        let (holding, positions) = &plan.fields[(index - first) as usize];
        if are_whole(&[*holding]) {
            self.changed |= first + positions[0] != index;
            return Some(Op::Field(first + positions[0], holder));
        }
        let part =
            |&at: &u32| self.builder.op(Op::Field(first + at, holder), &[object], plan.reps[at as usize]);
        let parts = positions.iter().map(part).collect();
        self.put_together(var, *holding, parts);
        None
    }
}
