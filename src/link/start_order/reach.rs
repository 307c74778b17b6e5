//! Follows the call graphs of a program's modules, to find the extensible functions that each start can call.
//!
//! A start runs what it calls by name. If any of that applies a function value, it may also run every closure that it
//! can get hold of: through the values that it names, and through the variables that earlier starts could write.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::artifact::{CallGraph, CallNode, CallNodeKind, Object};
use crate::layout::Entrance;
use crate::pattern::identity::FunctionId;
use crate::symbol::{ModuleName, Symbol};

/// A module's place in the program, and a node of its graph.
type NodePlace = (usize, u32);

/// A graph, with the node of each symbol that it exports.
type IndexedGraph = (CallGraph, FxHashMap<Symbol, u32>);

pub struct Starts<'a> {
    graphs: ProgramGraphs<'a>,
    /// The starts so far that named each variable.
    writers: FxHashMap<NodePlace, Vec<usize>>,
    /// The closures that each start so far got hold of.
    closures: Vec<Vec<NodePlace>>,
}

struct ProgramGraphs<'a> {
    program: &'a [Arc<Object>],
    places: &'a FxHashMap<ModuleName, usize>,
    decoded: Vec<OnceCell<IndexedGraph>>,
    /// By the symbols of their dispatchers and of their tables.
    functions: FxHashMap<Symbol, FunctionId>,
    cases: FxHashMap<FunctionId, Vec<Symbol>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Contact {
    Called,
    Held,
}

impl<'a> Starts<'a> {
    pub fn new(program: &'a [Arc<Object>], places: &'a FxHashMap<ModuleName, usize>) -> Self {
        let mut cases: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for case in program.iter().flat_map(|object| &object.metadata.fragment.get().complete.cases) {
            cases.entry(case.function).or_default().extend([case.id.0, Entrance::Full.of(case.id.0)]);
        }
        let symbols =
            |id: FunctionId, entrance: Entrance| [(entrance.of(id.0), id), (id.table(entrance), id)];
        let functions =
            cases.keys().flat_map(|&id| [symbols(id, Entrance::General), symbols(id, Entrance::Full)]);
        let functions = functions.flatten().collect();
        let decoded = program.iter().map(|_| OnceCell::new()).collect();
        let graphs = ProgramGraphs { program, places, decoded, functions, cases };
        Self { graphs, writers: FxHashMap::default(), closures: Vec::new() }
    }

    /// What the next module in the program can call as it starts.
    pub fn advance(&mut self) -> BTreeSet<FunctionId> {
        let (graphs, module) = (&self.graphs, self.closures.len());
        let mut work = vec![((module, graphs.graph(module).0.start), Contact::Called)];
        let (mut seen, mut inherited, mut called) =
            (FxHashSet::default(), FxHashSet::default(), BTreeSet::new());
        let (mut closures, mut applied, mut applies) = (Vec::new(), 0, false);
        while let Some((place, contact)) = work.pop() {
            if seen.insert((place, contact)) {
                let node = graphs.node(place);
                let edges = |to: &'_ [u32], contact| {
                    to.iter().map(|&to| ((place.0, to), contact)).collect::<Vec<_>>()
                };
                match (node.kind, contact) {
                    (CallNodeKind::Elsewhere, _) => {
                        let function = node.symbol.and_then(|symbol| graphs.functions.get(&symbol));
                        let function = function.filter(|_| contact == Contact::Called);
                        let targets = function.map_or(node.symbol.as_slice(), |id| &graphs.cases[id]);
                        let definitions = targets.iter().filter_map(|&symbol| graphs.definition(symbol));
                        // A case of a module that is yet to start is the fault itself, and leads no further.
                        work.extend(definitions.filter(|to| to.0 <= module).map(|to| (to, contact)));
                        called.extend(function);
                    }
                    (CallNodeKind::Function, Contact::Held) => closures.push(place),
                    (kind, _) => {
                        applies |= node.applies;
                        work.extend(edges(&node.calls, Contact::Called));
                        work.extend(edges(&node.holds, Contact::Held));
                        if kind == CallNodeKind::Variable {
                            let writers = self.writers.entry(place).or_default();
                            let new = writers
                                .iter()
                                .filter(|&&writer| writer != module && inherited.insert(writer));
                            let left = new.flat_map(|&writer| &self.closures[writer]);
                            work.extend(left.map(|&closure| (closure, Contact::Held)));
                            // Every start that prints names the variables of the Basis, which hands on no closure.
                            if !graphs.program[place.0].manifest().span.file.is_basis() {
                                writers.push(module);
                            }
                        }
                    }
                }
            }
            if applies {
                work.extend(closures[applied..].iter().map(|&closure| (closure, Contact::Called)));
                applied = closures.len();
            }
        }
        self.closures.push(closures);
        called
    }
}

impl ProgramGraphs<'_> {
    fn graph(&self, module: usize) -> &IndexedGraph {
        self.decoded[module].get_or_init(|| {
            let graph = self.program[module].linkage.calls();
            let defined =
                graph.nodes.iter().zip(0..).filter(|(node, _)| node.kind != CallNodeKind::Elsewhere);
            let exported = defined.filter_map(|(node, index)| Some((node.symbol?, index))).collect();
            (graph, exported)
        })
    }

    fn node(&self, (module, index): NodePlace) -> &CallNode {
        &self.graph(module).0.nodes[index as usize]
    }

    fn definition(&self, symbol: Symbol) -> Option<NodePlace> {
        let module = *self.places.get(&symbol.module)?;
        Some((module, *self.graph(module).1.get(&symbol)?))
    }
}
