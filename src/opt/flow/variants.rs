//! Calls a function value directly where only a few functions can be it. Their closures become plain objects, whose
//! tag says which function each is, so that the calls can be inlined and the objects taken apart like any others.

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::analysis::ValueCall;
use super::pools::{Inside, PoolId};
use super::{Program, ValueFlow, take_closure_as_parameter};
use crate::ir::{
    Atom, Atoms, Block, Builder, Call, Callee, Contents, Data, End, Holder, IrType, Label, Layout, Op, Rep,
    Sort, Stmt, Symbol, TypeTable, Var,
};

/// The most functions that a call chooses among.
const MOST_VARIANTS: usize = 4;

/// A function, as one of those in a pool.
struct ClosureVariant {
    tag: u32,
    arity: usize,
    has_captures: bool,
    /// How many curried arguments another entry takes, its symbol, and whether it takes the closure after them.
    curried: Option<(usize, Symbol, bool)>,
}

struct CallBinder<'a> {
    flow: &'a ValueFlow,
    types: &'a TypeTable,
    variants: &'a FxHashMap<Symbol, ClosureVariant>,
    position: usize,
    builder: Builder,
    /// The functions that it has made calls to.
    called: Vec<Symbol>,
    changed: bool,
}

/// Where a call's result goes, unless it is a tail call.
type CallExit = Option<(Label, Var)>;

/// Marks the definitions that it changes.
pub fn run(program: &mut Program, flow: &ValueFlow, changed: &mut [bool]) {
    let variants = choose(program, flow);
    if variants.is_empty() {
        return;
    }
    let Program { module, definitions, .. } = program;
    for (position, definition) in definitions.iter_mut().enumerate() {
        let function = &mut definition.function;
        let (types, builder) = (&module.types, Builder::within(function));
        let mut binder = CallBinder {
            flow,
            types,
            variants: &variants,
            position,
            builder,
            called: Vec::new(),
            changed: false,
        };
        function.body = binder.block(std::mem::take(&mut function.body));
        changed[position] |= binder.changed;
        binder.called.iter().for_each(|callee| changed[flow.positions[callee]] = true);
        if let Some(variant) = variants.get(&definition.symbol) {
            take_closure_as_parameter(function);
            changed[position] = true;
            module.curried.remove(&definition.symbol);
            let contents = Contents::Record(Layout::Tag(variant.tag), Vec::new());
            let symbol = static_form(definition.symbol);
            module.data.extend((!variant.has_captures).then_some(Data { symbol, exported: false, contents }));
        }
    }
    let in_data = module.data.iter_mut().flat_map(|data| match &mut data.contents {
        Contents::Record(_, fields) => &mut fields[..],
        Contents::Ref(first) => std::slice::from_mut(first),
        _ => &mut [],
    });
    for atom in in_data.chain(module.globals.iter_mut().filter_map(|global| global.constant.as_mut())) {
        *atom = operand(*atom, &variants);
    }
}

/// The object that stands for a function with no captures.
fn static_form(function: Symbol) -> Symbol {
    function.derived("variant")
}

fn operand(atom: Atom, variants: &FxHashMap<Symbol, ClosureVariant>) -> Atom {
    match atom {
        Atom::Static(symbol) if variants.contains_key(&symbol) => Atom::Static(static_form(symbol)),
        _ => atom,
    }
}

fn choose(program: &Program, flow: &ValueFlow) -> FxHashMap<Symbol, ClosureVariant> {
    let function = |symbol: Symbol| &program.definitions[flow.positions[&symbol]].function;
    let mut applications: FxHashMap<PoolId, Vec<&ValueCall>> = FxHashMap::default();
    for application in &flow.applications {
        applications.entry(flow.pools.find(application.function)).or_default().push(application);
    }
    let mut variants = FxHashMap::default();
    for (id, pool) in flow.pools.all() {
        // Functions of different types may share a pool, and then a call would have arms that make no sense.
        let suits = |&symbol: &Symbol| {
            let (function, types) = (function(symbol), &program.module.types);
            applications.get(&id).into_iter().flatten().all(|it| {
                let widths = [it.width, function.params.len()];
                (widths[0] == widths[1] || widths.contains(&1)) && types.may_be_same(it.ty, function.ty)
            })
        };
        // An integer stands for a function that is never used.
        let is_closed = !pool.escapes && !pool.is_fixed && pool.kinds() == 1 + usize::from(pool.has_integers);
        if !is_closed || pool.functions.len() > MOST_VARIANTS || !pool.functions.iter().all(suits) {
            continue;
        }
        for (tag, &symbol) in (0..).zip(&pool.functions) {
            let curried = program.module.curried.get(&symbol);
            let curried =
                curried.map(|&(levels, entry)| (levels, entry, function(entry).params.len() > levels));
            let (arity, has_captures) = (function(symbol).params.len(), function(symbol).has_captures());
            variants.insert(symbol, ClosureVariant { tag, arity, has_captures, curried });
        }
    }
    variants
}

impl<'a> CallBinder<'a> {
    fn block(&mut self, block: Block) -> Block {
        let outer = self.builder.open();
        block.stmts.into_iter().for_each(|stmt| self.statement(stmt));
        let mut end = block.end;
        if let End::TailCall(call) = &end
            && let Some(bound) = self.bound(call, None)
        {
            return self.builder.close(outer, bound);
        }
        end.map_operands(&mut |atom| self.operand(atom));
        end.for_each_block_mut(&mut |inner| *inner = self.block(std::mem::take(inner)));
        self.builder.close(outer, end)
    }

    fn operand(&self, atom: Atom) -> Atom {
        operand(atom, self.variants)
    }

    fn statement(&mut self, mut stmt: Stmt) {
        match &mut stmt {
            Stmt::Call { results, call } if self.is_known(call) => {
                let (done, outer) = (self.builder.label(), self.builder.open());
                let end = self.bound(call, Some((done, results[0]))).expect("it is known");
                let entry = self.builder.close(outer, end);
                return self.builder.continue_at(done, results.clone(), entry);
            }
            Stmt::Let { op, .. } => match *op {
                Op::Closure(function) if let Some(variant) = self.variants.get(&function) => {
                    (*op, self.changed) = (Op::Record(Layout::Tag(variant.tag)), true)
                }
                Op::Field(index, Holder::Closure(function))
                    if let Some(variant) = self.variants.get(&function) =>
                {
                    (*op, self.changed) = (Op::Field(index - 1, Holder::Chosen(variant.tag)), true)
                }
                _ => {}
            },
            _ => {}
        }
        stmt.map_operands(&mut |atom| self.operand(atom));
        self.builder.push(stmt);
    }

    /// The functions of a pool, if they have become variants.
    fn functions(&self, pool: Option<PoolId>) -> Option<&'a [Symbol]> {
        let functions = &self.flow.pools.get(pool?).functions;
        self.variants.contains_key(functions.first()?).then_some(functions)
    }

    /// Whether the call applies a variant at any of its stages.
    fn is_known(&self, call: &Call) -> bool {
        let (function, stages) = match call.callee {
            Callee::Value(function) => (function, 1),
            Callee::Curried(function) => (function, call.args.len()),
            _ => return false,
        };
        let next = |&pool: &PoolId| self.flow.pools.part(pool, Inside::Result);
        let pools = std::iter::successors(self.flow.pool_of(self.position, function), next);
        pools.take(stages).any(|pool| self.functions(Some(pool)).is_some())
    }

    fn bound(&mut self, call: &Call, exit: CallExit) -> Option<End> {
        let function = call.function().filter(|_| self.is_known(call))?;
        let args: Atoms = call.args.iter().map(|&arg| self.operand(arg)).collect();
        let width = if matches!(call.callee, Callee::Curried(_)) { 1 } else { args.len() };
        let stages: Vec<&[Atom]> = args.chunks(width).collect();
        (self.builder.loc, self.changed) = (call.loc, true);
        let pool = self.flow.pool_of(self.position, function);
        Some(self.apply(pool, (self.operand(function), call.instance), &stages, exit))
    }

    /// Applies a function of this pool and type to each argument in turn.
    fn apply(
        &mut self,
        pool: Option<PoolId>,
        applied: (Atom, IrType),
        stages: &[&[Atom]],
        exit: CallExit,
    ) -> End {
        let (function, ty) = applied;
        let Some(functions) = self.functions(pool) else {
            let call = self.builder.call_of(Callee::Value(function), stages[0].into());
            return self.proceed(Call { instance: ty.or(call.instance), ..call }, pool, 1, stages, exit);
        };
        let tag = (functions.len() > 1).then(|| self.builder.op(Op::Tag, &[function], Rep::Tagged));
        let mut arms = Vec::new();
        for (key, &symbol) in (0..).zip(functions) {
            let (variant, outer) = (&self.variants[&symbol], self.builder.open());
            let (used, callee, mut args, takes_closure) = match variant.curried {
                Some((levels, entry, takes_closure)) if levels <= stages.len() => {
                    (levels, entry, Atoms::from(stages[..levels].concat()), takes_closure)
                }
                _ => (1, symbol, self.arguments(stages[0], variant.arity, ty), variant.has_captures),
            };
            args.extend(takes_closure.then_some(function));
            self.called.push(callee);
            let call = Call { instance: ty, ..self.builder.call_of(Callee::Direct(callee), args) };
            let end = self.proceed(call, pool, used, stages, exit);
            arms.push((key, self.builder.close(outer, end)));
        }
        let (_, default) = arms.pop().expect("a pool of variants has one");
        End::Switch { on: tag.unwrap_or(Atom::UNIT), arms, default: Box::new(default) }
    }

    /// Makes a call that takes the first `used` of the arguments, and applies its result to the others.
    fn proceed(
        &mut self,
        call: Call,
        pool: Option<PoolId>,
        used: usize,
        stages: &[&[Atom]],
        exit: CallExit,
    ) -> End {
        if used < stages.len() {
            let pool = (0..used).fold(pool, |pool, _| self.flow.pools.part(pool?, Inside::Result));
            let ty = (0..used).fold(call.instance, |ty, _| self.types.part(ty, 1));
            let result = self.builder.call(call, Rep::Value);
            let result = self.builder.ascribe(result, ty.or(IrType::some(Sort::Function, 0)));
            return self.apply(pool, (result, ty), &stages[used..], exit);
        }
        let Some((done, result)) = exit else { return End::TailCall(call) };
        let value = self.builder.call(call, result.rep);
        End::Jump(done, smallvec![self.builder.ascribe(value, result.ty)])
    }

    /// Builds or takes apart a tuple, so that there is an argument for each parameter.
    fn arguments(&mut self, given: &[Atom], arity: usize, function: IrType) -> Atoms {
        let domain = self.types.part(function, 0);
        match *given {
            _ if given.len() == arity => given.into(),
            [tuple] => {
                let tuple = tuple.seen_as(domain.or(IrType::some(Sort::Tuple, arity as u16)));
                let field = |index| Op::Field(index, Holder::Record(arity as u32));
                (0..arity as u32).map(|index| self.builder.op(field(index), &[tuple], Rep::Value)).collect()
            }
            _ => {
                let tuple = self.builder.op(Op::Record(Layout::Tag(0)), given, Rep::Value);
                smallvec![self.builder.ascribe(tuple, domain)]
            }
        }
    }
}
