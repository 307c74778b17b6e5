//! Finds which values may reach each place of a first-order module, by merging the pools of places that meet.
//!
//! A variable whose type leaves it no parts, such as a number or a string, has no pool. It only says what kind of
//! value is in the places that it meets, so one number that is printed does not make all the others escape.

mod operations;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Program;
use super::pools::{Inside, PoolId, Pools, Population};
use crate::ir::{
    Atom, Block, Call, Callee, Contents, Convention, End, Function, IrType, Label, Layout, Rep, Sort, Stmt,
    Symbol, Var, Word,
};
use crate::opt::mentions::Mention;

/// A call of a function value.
pub struct ValueCall {
    pub function: PoolId,
    pub ty: IrType,
    /// How many fields of the argument it passes, or 1 for the whole.
    pub width: usize,
}

/// What is known of one definition.
#[derive(Default)]
pub struct FunctionFlow {
    /// Of each variable that has a pool.
    pub vars: FxHashMap<Var, PoolId>,
    pub params: Vec<PoolId>,
    pub results: Vec<PoolId>,
    /// Whether something that cannot be changed relies on its signature.
    pub is_pinned: bool,
    /// The unfinished objects that only receive the result of a loop.
    pub dummies: FxHashSet<Var>,
}

#[derive(Default)]
pub struct ValueFlow {
    pub pools: Pools,
    /// In the order of the program's definitions.
    pub functions: Vec<FunctionFlow>,
    pub positions: FxHashMap<Symbol, usize>,
    /// Of the static objects and of the functions that are values.
    pub statics: FxHashMap<Symbol, PoolId>,
    pub slots: FxHashMap<Symbol, PoolId>,
    pub read_slots: FxHashSet<Symbol>,
    /// The captures of each function, as a record.
    pub environments: FxHashMap<Symbol, PoolId>,
    pub applications: Vec<ValueCall>,
    /// In a whole program, the numbers of the classes at and below each.
    pub classes: FxHashMap<Symbol, Range<u32>>,
}

struct Analyser<'p> {
    program: &'p Program<'p>,
    flow: ValueFlow,
    data: FxHashMap<Symbol, &'p Contents>,
    own_slots: FxHashSet<Symbol>,
    /// Each field that is read, and as what.
    reads: Vec<(PoolId, u32, u32, Rep)>,
    /// The rest are for the current definition.
    position: usize,
    /// The type that each variable with no pool is bound with.
    simple: FxHashMap<Var, IrType>,
    labels: FxHashMap<Label, &'p [Var]>,
}

pub fn analyse(program: &Program) -> ValueFlow {
    let module = &*program.module;
    let mut flow = ValueFlow { classes: program.classes.clone(), ..ValueFlow::default() };
    for (position, definition) in program.definitions.iter().enumerate() {
        let [params, results] = [definition.function.params.len(), definition.function.results.len()]
            .map(|count| (0..count).map(|_| flow.pools.fresh()).collect());
        flow.functions.push(FunctionFlow { params, results, ..FunctionFlow::default() });
        flow.positions.insert(definition.symbol, position);
    }
    let (reads, position, simple, labels) = Default::default();
    let data = module.data.iter().map(|data| (data.symbol, &data.contents)).collect();
    let own_slots = module.globals.iter().map(|global| global.symbol).collect();
    let mut analyser = Analyser { program, flow, data, own_slots, reads, position, simple, labels };
    analyser.values();
    program.entries().into_iter().for_each(|entry| analyser.expose(entry));
    for (position, definition) in program.definitions.iter().enumerate() {
        analyser.position = position;
        analyser.function(&definition.function);
    }
    analyser.finish()
}

impl ValueFlow {
    /// The pool of an operand in the definition at `position`, if it has one.
    pub fn pool_of(&self, position: usize, atom: Atom) -> Option<PoolId> {
        let pool = match atom {
            Atom::Var(var) => self.functions[position].vars.get(&var),
            Atom::Static(symbol) => self.statics.get(&symbol),
            _ => None,
        };
        pool.map(|&pool| self.pools.find(pool))
    }

    pub fn tag(&self, layout: Layout) -> Option<u32> {
        match layout {
            Layout::Tag(tag) => Some(tag),
            Layout::Class(class) => Some(self.classes.get(&class)?.start),
        }
    }
}

fn is_simple(ty: IrType) -> bool {
    ty.is_bounded() || matches!(ty.sort, Sort::String | Sort::Bytes | Sort::IntInf)
}

impl<'p> Analyser<'p> {
    fn values(&mut self) {
        let module = &*self.program.module;
        for data in &module.data {
            match &data.contents {
                &Contents::Record(layout, ref fields) => {
                    let pool = self.static_pool(data.symbol);
                    self.object(pool, layout, fields);
                }
                &Contents::Ref(first) => {
                    let pool = self.static_pool(data.symbol);
                    self.flow.pools.get_mut(pool).has_others = true;
                    self.meet_part(first, pool, Inside::Cell);
                }
                Contents::Words(_) => self.table(data.symbol),
                _ => {}
            }
        }
        for (slot, value) in module.globals.iter().filter_map(|it| Some((it.symbol, it.constant?))) {
            let pool = self.slot(slot);
            self.meet(value, pool);
        }
    }

    /// The functions in a table, if `symbol` is one.
    fn cells(&self, symbol: Symbol) -> impl Iterator<Item = Symbol> + use<'p> {
        let words = if let Some(Contents::Words(words)) = self.data.get(&symbol) { &words[..] } else { &[] };
        words.iter().filter_map(|word| if let Word::Code(function) = *word { Some(function) } else { None })
    }

    /// A call through a table is as a call of its first function, whose pools all the others share.
    fn table(&mut self, table: Symbol) {
        let cells: Option<Vec<usize>> =
            self.cells(table).map(|it| self.flow.positions.get(&it).copied()).collect();
        let Some(cells) = cells else { return self.expose(Mention::Static(table)) };
        let ValueFlow { pools, functions, .. } = &mut self.flow;
        for &cell in &cells {
            functions[cell].is_pinned = true;
            let [first, other] =
                [cells[0], cell].map(|it| functions[it].params.iter().chain(&functions[it].results));
            first.zip(other).for_each(|(&a, &b)| pools.merge(a, b));
        }
    }

    /// The position of a function that stands for the callee.
    fn callee(&self, callee: &Callee) -> Option<(Symbol, usize)> {
        let symbol = match *callee {
            Callee::Direct(symbol) => symbol,
            Callee::Table(table, ..) => self.cells(table).next()?,
            _ => return None,
        };
        Some((symbol, *self.flow.positions.get(&symbol)?))
    }

    fn expose(&mut self, mention: Mention) {
        let symbol = mention.symbol();
        self.cells(symbol).for_each(|function| self.expose(Mention::Static(function)));
        let pools = match (mention, self.flow.positions.get(&symbol)) {
            (Mention::Slot(_), _) => {
                self.flow.read_slots.insert(symbol);
                vec![self.slot(symbol)]
            }
            (_, Some(&at)) if self.program.definitions[at].function.convention == Convention::Direct => {
                let function = &mut self.flow.functions[at];
                function.is_pinned = true;
                [&function.params[..], &function.results].concat()
            }
            _ => vec![self.static_pool(symbol)],
        };
        pools.into_iter().for_each(|pool| self.flow.pools.get_mut(pool).escapes = true);
    }

    fn finish(mut self) -> ValueFlow {
        self.flow.pools.settle();
        for (pool, tag, index, rep) in self.reads {
            let pool = self.flow.pools.get_mut(pool);
            // Values of several types may share a pool, and then a field is not the same thing in them all.
            pool.is_fixed |= pool.shape(tag).is_some_and(|shape| shape.get(index as usize) != Some(&rep));
        }
        self.flow
    }

    fn slot(&mut self, symbol: Symbol) -> PoolId {
        let ValueFlow { slots, pools, .. } = &mut self.flow;
        *slots.entry(symbol).or_insert_with(|| {
            let pool = pools.fresh();
            pools.get_mut(pool).escapes = !self.own_slots.contains(&symbol);
            pool
        })
    }

    /// Of a static object, or of the closures of a function.
    fn static_pool(&mut self, symbol: Symbol) -> PoolId {
        if let Some(&pool) = self.flow.statics.get(&symbol) {
            return pool;
        }
        let pool = self.flow.pools.fresh();
        self.flow.statics.insert(symbol, pool);
        self.flow.pools.get_mut(pool).population = Population::One(symbol);
        match self.flow.positions.get(&symbol) {
            Some(&position) => self.closures(pool, symbol, position),
            None => self.flow.pools.get_mut(pool).escapes = !self.data.contains_key(&symbol),
        }
        pool
    }

    fn closures(&mut self, pool: PoolId, symbol: Symbol, position: usize) {
        let ValueFlow { pools, functions, positions, .. } = &mut self.flow;
        pools.get_mut(pool).functions.push(symbol);
        if self.program.definitions[position].function.has_captures() {
            pools.get_mut(pool).population = Population::Many;
        }
        functions[position].is_pinned = true;
        let FunctionFlow { params, results, .. } = &functions[position];
        let [argument, result] =
            [Inside::Argument, Inside::Result].map(|inside| pools.make_part(pool, inside));
        pools.merge(result, results[0]);
        match params[..] {
            [whole] => pools.merge(argument, whole),
            _ => spread(pools, argument, params),
        }
        let Some(&(levels, entry)) = self.program.module.curried.get(&symbol) else { return };
        let Some(&position) = positions.get(&entry) else { return pools.get_mut(pool).escapes = true };
        functions[position].is_pinned = true;
        let (FunctionFlow { params, results, .. }, mut partial) = (&functions[position], pool);
        for &param in &params[..levels] {
            let argument = pools.make_part(partial, Inside::Argument);
            pools.merge(argument, param);
            partial = pools.make_part(partial, Inside::Result);
        }
        pools.merge(partial, results[0]);
        params[levels..].iter().for_each(|&closure| pools.merge(pool, closure));
    }

    /// Records that `atom` may come from or go to a place in `pool`.
    fn meet(&mut self, atom: Atom, pool: PoolId) {
        let simple = match atom {
            Atom::Var(var) if var.rep.is_uniform() => match self.current().vars.get(&var) {
                Some(&own) => return self.flow.pools.merge(own, pool),
                None => self.simple[&var],
            },
            Atom::Static(symbol) => match self.data.get(&symbol) {
                Some(Contents::Boxed(number)) => IrType::of_rep(number.rep()),
                Some(Contents::Record(..) | Contents::Ref(_)) | None => {
                    let own = self.static_pool(symbol);
                    return self.flow.pools.merge(own, pool);
                }
                Some(Contents::Words(_)) => return self.expose(Mention::Static(symbol)),
                Some(_) => IrType::plain(Sort::String, 0),
            },
            Atom::Int(_) => IrType::of_rep(Rep::Tagged),
            _ => return,
        };
        let pool = self.flow.pools.get_mut(pool);
        pool.population = Population::Many;
        match simple.unboxed() {
            Rep::Tagged => pool.has_integers = true,
            Rep::Value => {
                (pool.has_others, pool.is_fixed) = (true, true);
                pool.has_integers |= simple.sort == Sort::IntInf;
            }
            raw => pool.add_box(raw),
        }
    }

    fn meet_part(&mut self, atom: Atom, pool: PoolId, inside: Inside) {
        if atom.rep().is_uniform() {
            let part = self.flow.pools.make_part(pool, inside);
            self.meet(atom, part);
        }
    }

    /// The pool of `atom`, or else a new one that holds it.
    fn pool(&mut self, atom: Atom) -> PoolId {
        if let Some(&pool) = atom.var().and_then(|var| self.current().vars.get(&var)) {
            return pool;
        }
        let pool = self.flow.pools.fresh();
        self.meet(atom, pool);
        pool
    }

    fn has_parts(&self, atom: Atom) -> bool {
        matches!(atom, Atom::Static(_))
            || atom.var().is_some_and(|var| self.current().vars.contains_key(&var))
    }

    fn escape(&mut self, atom: Atom) {
        if self.has_parts(atom) {
            let pool = self.pool(atom);
            self.flow.pools.get_mut(pool).escapes = true;
        }
    }

    fn current(&self) -> &FunctionFlow {
        &self.flow.functions[self.position]
    }

    fn bind(&mut self, var: Var) {
        if var.rep == Rep::Value && !is_simple(var.ty) {
            let pool = self.flow.pools.fresh();
            self.flow.functions[self.position].vars.insert(var, pool);
        } else if var.rep.is_uniform() {
            self.simple.insert(var, if var.rep == Rep::Tagged { IrType::of_rep(var.rep) } else { var.ty });
        }
    }

    fn function(&mut self, function: &'p Function) {
        self.simple.clear();
        self.labels.clear();
        self.flow.functions[self.position].dummies = operations::dummies(&function.body);
        for (index, &param) in function.params.iter().enumerate() {
            self.bind(param);
            self.meet(param.into(), self.current().params[index]);
        }
        for (index, _) in function.results.iter().enumerate().filter(|it| *it.1 == Rep::Tagged) {
            self.meet(Atom::UNIT, self.current().results[index]);
        }
        function.body.walk_local(&mut |block| self.block(block));
    }

    fn block(&mut self, block: &'p Block) {
        block.for_each_binder(&mut |var| self.bind(var));
        for stmt in &block.stmts {
            match stmt {
                Stmt::Let { var, op, args, .. } => self.operation(*var, op, args),
                Stmt::Call { results, call } => {
                    let pools = self.call(call, results.len());
                    results.iter().zip(pools).for_each(|(&var, pool)| self.meet(var.into(), pool));
                }
                Stmt::Functions(_) => unreachable!("closures have been converted"),
            }
        }
        match &block.end {
            End::Return(values) => {
                (0..).zip(values).for_each(|(index, &it)| self.meet(it, self.current().results[index]))
            }
            End::TailCall(call) => {
                for (index, pool) in self.call(call, self.current().results.len()).into_iter().enumerate() {
                    self.flow.pools.merge(pool, self.flow.functions[self.position].results[index]);
                }
            }
            End::Jump(label, args) => {
                args.iter().zip(self.labels[label]).for_each(|(&arg, &param)| self.pass(arg, param))
            }
            End::Switch { on, .. } => self.needs_word(*on),
            End::Join { join, .. } => drop(self.labels.insert(join.label, &join.params)),
            End::Try { handler, .. } => self.escape(self.labels[handler][0].into()),
            End::Raise { exception, .. } => self.escape(*exception),
            End::Unreachable => {}
        }
    }

    fn pass(&mut self, from: Atom, to: Var) {
        if self.has_parts(from) || self.has_parts(to.into()) {
            let pool = self.pool(to.into());
            self.meet(from, pool);
        }
    }

    fn needs_word(&mut self, atom: Atom) {
        if self.has_parts(atom) {
            let pool = self.pool(atom);
            self.flow.pools.get_mut(pool).needs_word = true;
        }
    }

    /// Gives the pools of the results.
    fn call(&mut self, call: &Call, results: usize) -> Vec<PoolId> {
        match call.callee {
            _ if let Some((symbol, callee)) = self.callee(&call.callee) => {
                for (index, &arg) in call.args.iter().enumerate() {
                    let param = self.flow.functions[callee].params.get(index).copied();
                    let pool = param.unwrap_or_else(|| self.static_pool(symbol));
                    self.meet(arg, pool);
                }
                self.flow.functions[callee].results.clone()
            }
            Callee::Value(function) => {
                let function = self.pool(function);
                vec![self.apply(function, call.instance, &call.args)]
            }
            Callee::Curried(function) => {
                let (mut pool, mut ty) = (self.pool(function), call.instance);
                for arg in call.args.chunks(1) {
                    (pool, ty) = (self.apply(pool, ty, arg), self.program.module.types.part(ty, 1));
                }
                vec![pool]
            }
            _ => {
                call.operands().for_each(|atom| self.escape(atom));
                let unknown = self.flow.pools.fresh();
                self.flow.pools.get_mut(unknown).escapes = true;
                vec![unknown; results]
            }
        }
    }

    fn apply(&mut self, function: PoolId, ty: IrType, args: &[Atom]) -> PoolId {
        self.flow.applications.push(ValueCall { function, ty, width: args.len() });
        if let [whole] = *args {
            self.meet_part(whole, function, Inside::Argument);
        } else {
            let fields: Vec<PoolId> = args.iter().map(|&arg| self.pool(arg)).collect();
            let argument = self.flow.pools.make_part(function, Inside::Argument);
            spread(&mut self.flow.pools, argument, &fields);
        }
        self.flow.pools.make_part(function, Inside::Result)
    }
}

/// A closure's entries may make the record of these fields, or take it apart.
fn spread(pools: &mut Pools, record: PoolId, fields: &[PoolId]) {
    let pool = pools.get_mut(record);
    (pool.is_fixed, pool.population) = (true, Population::Many);
    pool.add_shape(0, fields.iter().map(|_| Rep::Value).collect());
    for (index, &field) in (0..).zip(fields) {
        let part = pools.make_part(record, Inside::Field { tag: 0, index });
        pools.merge(part, field);
    }
}
