//! What each definition raises, handles and calls. The sets of exceptions are estimates, which only decide what pays.

use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::ir::{Atom, Block, Callee, Contents, Definition, End, Join, Label, Op, Stmt, Symbol, Var};
use crate::opt::knowledge::Knowledge;
use crate::opt::size;

/// A bit for each exception. Several may share one, and all local ones do.
pub type Tags = u64;

#[derive(Default)]
pub struct Conduct {
    pub size: u32,
    /// Whether its first result is a word in which an exception can be told from any value.
    pub can_relay: bool,
    /// What a `raise` in it, or in what it calls, lets out.
    pub raises: Tags,
    /// These two are exact. The first counts operations that fail too.
    pub has_raise: bool,
    pub calls_unknown: bool,
    pub calls: Vec<OwnCall>,
}

/// A call of a definition, with what stands round it.
#[derive(Clone, Copy, Default)]
pub struct OwnCall {
    pub callee: usize,
    pub is_handled: bool,
    /// What the handlers take, and what they go on after.
    pub caught: Tags,
    pub recovered: Tags,
    /// Whether it is in a loop or a recursion.
    pub repeats: bool,
}

struct Summariser<'a> {
    knowledge: &'a Knowledge<'a>,
    positions: FxHashMap<Symbol, usize>,
    tags: IndexSet<Option<Symbol>, FxBuildHasher>,
    joins: FxHashMap<Label, &'a Join>,
    /// The first field of each object that the definition makes.
    firsts: FxHashMap<Var, Atom>,
}

/// There are none to make if nothing has a handler.
pub fn of(definitions: &[Definition], knowledge: &Knowledge) -> Option<Vec<Conduct>> {
    let mut has_handler = false;
    for definition in definitions {
        definition.function.body.walk(&mut |block| has_handler |= matches!(block.end, End::Try { .. }));
    }
    let positions = has_handler.then(|| definitions.iter().map(|it| it.symbol).zip(0..).collect())?;
    let (tags, joins, firsts) = Default::default();
    let mut summariser = Summariser { knowledge, positions, tags, joins, firsts };
    let mut summaries: Vec<Conduct> = Vec::with_capacity(definitions.len());
    for Definition { function, .. } in definitions {
        let can_relay = function.results.first().is_some_and(|rep| rep.is_uniform());
        let mut summary = Conduct { can_relay, ..Conduct::default() };
        summariser.joins.clear();
        summariser.firsts.clear();
        summariser.block(&function.body, OwnCall::default(), &mut summary);
        // Top-level code has no results, and runs once.
        let runs_once = |call: &&mut OwnCall| function.results.is_empty() && !call.repeats;
        summary.calls.iter_mut().filter(runs_once).for_each(|call| call.recovered = 0);
        summaries.push(summary);
    }
    spread(&mut summaries);
    Some(summaries)
}

/// Adds what callees raise, and finds the recursions.
fn spread(summaries: &mut [Conduct]) {
    let mut graph: DiGraph<(), Tags, usize> = DiGraph::default();
    summaries.iter().for_each(|_| _ = graph.add_node(()));
    for (caller, summary) in summaries.iter().enumerate() {
        graph.extend_with_edges(summary.calls.iter().map(|call| (call.callee, caller, !call.caught)));
    }
    for part in kosaraju_scc(&graph).iter().filter(|it| it.len() > 1 || graph.contains_edge(it[0], it[0])) {
        part.iter()
            .for_each(|node| summaries[node.index()].calls.iter_mut().for_each(|call| call.repeats = true));
    }
    let mut pending: Vec<usize> = (0..summaries.len()).filter(|&it| summaries[it].raises != 0).collect();
    while let Some(callee) = pending.pop() {
        let mut callers = graph.neighbors(callee.into()).detach();
        while let Some((edge, caller)) = callers.next(&graph) {
            let new = summaries[callee].raises & graph[edge] & !summaries[caller.index()].raises;
            summaries[caller.index()].raises |= new;
            pending.extend((new != 0).then_some(caller.index()));
        }
    }
}

fn is_failure(block: &Block) -> bool {
    matches!(block.end, End::Raise { .. } | End::Unreachable)
}

impl<'a> Summariser<'a> {
    fn bit(&mut self, tag: Atom) -> Tags {
        let symbol = if let Atom::Static(symbol) = tag { Some(symbol) } else { None };
        1 << (self.tags.insert_full(symbol).0 % Tags::BITS as usize)
    }

    fn tag_of(&self, exception: Atom) -> Option<Atom> {
        match exception {
            Atom::Static(symbol) if let Contents::Record(_, fields) = &*self.knowledge.data(symbol)? => {
                fields.first().copied()
            }
            _ => self.firsts.get(&exception.var()?).copied(),
        }
    }

    /// `around` is any call that stood here.
    fn block(&mut self, block: &'a Block, mut around: OwnCall, summary: &mut Conduct) {
        summary.size += size::own_size(block);
        for stmt in &block.stmts {
            let Stmt::Let { var, op, args, .. } = stmt else { continue };
            summary.has_raise |= op.may_raise();
            if let (Op::Record(_), [first] | [first, _]) = (op, &args[..]) {
                self.firsts.insert(*var, *first);
            }
        }
        for call in block.calls() {
            match call.callee {
                Callee::Direct(symbol) if let Some(&callee) = self.positions.get(&symbol) => {
                    summary.calls.push(OwnCall { callee, ..around })
                }
                _ => summary.calls_unknown = true,
            }
        }
        match &block.end {
            End::Raise { exception, .. } => {
                summary.has_raise = true;
                summary.raises |= self.tag_of(*exception).map_or(0, |tag| self.bit(tag)) & !around.caught;
            }
            End::Join { join, body } => {
                self.joins.insert(join.label, join);
                self.block(body, around, summary);
                around.repeats |= join.is_loop;
                return self.block(&join.body, around, summary);
            }
            End::Try { handler, .. } => self.handler(self.joins[handler], &mut around),
            _ => {}
        }
        block.end.for_each_block(&mut |inner| self.block(inner, around, summary));
    }

    /// Follows the tests that a handler starts with.
    fn handler(&mut self, handler: &'a Join, around: &mut OwnCall) {
        let (mut block, mut tests) = (&handler.body, Vec::new());
        around.is_handled = true;
        loop {
            for stmt in &block.stmts {
                if let Stmt::Let { var, op: Op::HasTag, args, .. } = stmt {
                    tests.push((Atom::Var(*var), args[1]));
                }
            }
            let (tags, arm, rest) = match &block.end {
                End::Join { body, .. } => (0, block, Some(&**body)),
                End::Switch { on, arms, default }
                    if let Some(&(_, tag)) = tests.iter().rfind(|test| test.0 == *on)
                        && let [(0, otherwise)] = &arms[..] =>
                {
                    (self.bit(tag), &**default, Some(otherwise))
                }
                End::Raise { .. } => return,
                End::Jump(label, _)
                    if !tests.is_empty() && self.joins.get(label).is_none_or(|it| is_failure(&it.body)) =>
                {
                    return;
                }
                _ => (Tags::MAX, block, None),
            };
            around.recovered |= if is_failure(arm) { 0 } else { tags & !around.caught };
            around.caught |= tags;
            let Some(rest) = rest else { return };
            block = rest;
        }
    }
}
