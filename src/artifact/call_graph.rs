//! What each part of a module's code calls and holds, so that the link step can tell what runs as a module starts.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use crate::ir::{self, Atom, Callee, Contents, Op, Stmt};
use crate::symbol::Symbol;

/// The symbols that a module defines or names. An edge is an index into them.
#[derive(Default, Serialize, Deserialize)]
pub struct CallGraph {
    pub nodes: Vec<CallNode>,
    /// The function that runs as the module starts.
    pub start: u32,
}

#[derive(Default, Serialize, Deserialize)]
pub struct CallNode {
    /// None for what only its own module can name.
    pub symbol: Option<Symbol>,
    pub kind: CallNodeKind,
    pub calls: Vec<u32>,
    /// The closures, data and globals that it takes as values.
    pub holds: Vec<u32>,
    /// Whether it calls a function value.
    pub applies: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum CallNodeKind {
    /// Another module or the link step defines it.
    #[default]
    Elsewhere,
    Function,
    Constant,
    /// A global or a `ref`, in which one module may leave a closure for another.
    Variable,
}

impl CallGraph {
    /// The module's closures must have been converted.
    pub fn of(module: &ir::Module) -> Self {
        let mut graph = CallGraphBuilder::default();
        let start = graph.index(module.initialiser());
        for definition in module.items.iter().flat_map(ir::Item::definitions) {
            let node = graph.function(&definition.function);
            graph.define(definition.symbol, definition.exported, node);
        }
        for &(name, function) in &module.aliases {
            let calls = vec![graph.index(function)];
            graph.define(name, true, CallNode { kind: CallNodeKind::Function, calls, ..CallNode::default() });
        }
        for global in &module.globals {
            let kind =
                if global.constant.is_some() { CallNodeKind::Constant } else { CallNodeKind::Variable };
            let node = graph.value(kind, global.constant.as_slice());
            graph.define(global.symbol, global.exported, node);
        }
        for data in &module.data {
            let node = match &data.contents {
                Contents::Record(_, fields) => graph.value(CallNodeKind::Constant, fields),
                Contents::Ref(first) => graph.value(CallNodeKind::Variable, &[*first]),
                _ => graph.value(CallNodeKind::Constant, &[]),
            };
            graph.define(data.symbol, data.exported, node);
        }
        Self { nodes: graph.0.into_values().collect(), start }
    }

    /// Adds the graph of one of the module's parts.
    pub fn absorb(&mut self, part: CallGraph) {
        let first = self.nodes.len() as u32;
        for mut node in part.nodes {
            node.calls.iter_mut().chain(&mut node.holds).for_each(|index| *index += first);
            self.nodes.push(node);
        }
    }
}

#[derive(Default)]
struct CallGraphBuilder(IndexMap<Symbol, CallNode, FxBuildHasher>);

impl CallGraphBuilder {
    fn index(&mut self, symbol: Symbol) -> u32 {
        let entry = self.0.entry(symbol);
        let index = entry.index();
        entry.or_insert_with(|| CallNode { symbol: Some(symbol), ..CallNode::default() });
        index as u32
    }

    fn indices(&mut self, symbols: Vec<Symbol>) -> Vec<u32> {
        let mut indices: Vec<_> = symbols.into_iter().map(|symbol| self.index(symbol)).collect();
        indices.sort_unstable();
        indices.dedup();
        indices
    }

    fn define(&mut self, symbol: Symbol, is_exported: bool, node: CallNode) {
        self.0.insert(symbol, CallNode { symbol: is_exported.then_some(symbol), ..node });
    }

    fn value(&mut self, kind: CallNodeKind, parts: &[Atom]) -> CallNode {
        let holds = self.indices(parts.iter().copied().filter_map(static_symbol).collect());
        CallNode { kind, holds, ..CallNode::default() }
    }

    fn function(&mut self, function: &ir::Function) -> CallNode {
        let (mut calls, mut holds, mut applies) = (Vec::new(), Vec::new(), false);
        function.body.for_each_operand(&mut |atom| holds.extend(static_symbol(atom)));
        function.body.walk(&mut |block| {
            for call in block.calls() {
                match call.callee {
                    Callee::Direct(symbol) | Callee::Table(symbol, ..) => calls.push(symbol),
                    _ => applies = true,
                }
            }
            holds.extend(block.stmts.iter().filter_map(|stmt| match stmt {
                Stmt::Let {
                    op: Op::Closure(symbol) | Op::GetGlobal(symbol) | Op::SetGlobal(symbol), ..
                } => Some(*symbol),
                _ => None,
            }));
        });
        let (calls, holds) = (self.indices(calls), self.indices(holds));
        CallNode { symbol: None, kind: CallNodeKind::Function, calls, holds, applies }
    }
}

fn static_symbol(atom: Atom) -> Option<Symbol> {
    if let Atom::Static(symbol) = atom { Some(symbol) } else { None }
}
