//! Removes dead code, splits function groups into their strongly connected parts, and counts what is left.
//!
//! It works backwards, so that every use of a name has been counted when its binding is reached.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::names::Table;
use super::size;
use crate::ir::{Atom, Block, Call, Callee, Element, End, Function, Join, Label, Op, Stmt, Var};

#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub uses: u32,
    /// The uses that call it.
    pub calls: u32,
    /// The calls that need no closure.
    pub direct_calls: u32,
    /// The uses that unbox it or read a field of it.
    pub openings: u32,
    /// For a function, whether it can reach itself.
    pub is_recursive: bool,
    /// For a function, whether it must stay one: it is a root, or a wrapper mentions it.
    pub is_pinned: bool,
    /// Whether it goes into a slot, so that later items may call it.
    pub is_stored: bool,
    /// For a function, its size without its local functions.
    pub size: u32,
    /// A join point that it is passed to.
    passed_to: Option<Label>,
    /// For a function whose group is being pruned: the group's depth, and its place in it.
    member: Option<(u32, u32)>,
}

#[derive(Clone, Copy, Default)]
pub struct LabelUsage {
    pub jumps: u32,
    pub is_handler: bool,
    /// Whether some jump passes a value that a test could be decided on.
    pub gets_known_value: bool,
}

/// A group of functions being pruned.
#[derive(Default)]
struct PrunedGroup {
    current: u32,
    /// From a function to one that it mentions.
    edges: Vec<(u32, u32)>,
}

#[derive(Default)]
pub struct Census {
    pub vars: Table<Usage>,
    pub labels: FxHashMap<Label, LabelUsage>,
    /// The size of the outermost block pruned, without its local functions.
    pub size: u32,
    /// How many local functions are left.
    pub functions: u32,
    /// Whether any of them can reach itself, and whether any `ref` is made.
    pub has_recursion: bool,
    pub has_refs: bool,
    pub has_equality: bool,
    pub has_unknown_elements: bool,
    /// For the join points in scope that lose parameters, which ones they keep.
    kept_params: FxHashMap<Label, Vec<bool>>,
    groups: Vec<PrunedGroup>,
    in_wrapper: bool,
}

impl Census {
    /// Forgets every count. The `roots` are used from outside.
    pub fn restart(&mut self, roots: impl Iterator<Item = Var>) {
        self.vars.clear();
        self.labels.clear();
        (self.size, self.functions, self.has_recursion, self.has_refs) = (0, 0, false, false);
        self.has_equality = false;
        self.has_unknown_elements = false;
        for root in roots {
            self.vars[root] = Usage { uses: 1, is_pinned: true, ..Usage::default() };
        }
    }

    pub fn label(&self, label: Label) -> LabelUsage {
        self.labels.get(&label).copied().unwrap_or_default()
    }

    pub fn prune(&mut self, block: &mut Block) {
        self.end(&mut block.end);
        // What is kept gathers at the end, from `first` on. A group that splits has its other parts inserted later.
        let (stmts, mut split) = (&mut block.stmts, Vec::new());
        let mut first = stmts.len();
        for position in (0..stmts.len()).rev() {
            let from_end = stmts.len() - first;
            match &mut stmts[position] {
                Stmt::Let { var, op, .. } if self.vars[*var].uses == 0 && !op.has_effect() => continue,
                Stmt::Let { var, op, args, .. } => self.operation(*var, op, args),
                Stmt::Call { call, .. } => self.call(call),
                Stmt::Functions(group) => {
                    let mut parts = self.group(std::mem::take(group)).into_iter();
                    let Some(earliest) = parts.next() else { continue };
                    *group = earliest;
                    split.extend((parts.len() > 0).then_some((from_end, parts)));
                }
            }
            first -= 1;
            if first != position {
                stmts.swap(first, position);
            }
        }
        stmts.drain(..first);
        let kept = stmts.len();
        for (from_end, parts) in split {
            stmts.splice(kept - from_end..kept - from_end, parts.map(Stmt::Functions));
        }
        self.size += size::own_size(block);
    }

    fn count(&mut self, atom: Atom) {
        let Atom::Var(var) = atom else { return };
        let usage = &mut self.vars[var];
        usage.uses += 1;
        usage.is_pinned |= self.in_wrapper;
        if let Some((depth, member)) = usage.member {
            let group = &mut self.groups[depth as usize];
            group.edges.push((group.current, member));
        }
    }

    fn operation(&mut self, var: Var, op: &Op, args: &[Atom]) {
        args.iter().for_each(|&atom| self.count(atom));
        self.has_refs |= matches!(op, Op::NewRef(_));
        self.has_equality |= *op == Op::Equal;
        self.has_unknown_elements |= matches!(op, Op::Get(Element::Unknown) | Op::Set(Element::Unknown));
        if matches!(op, Op::Record(_) | Op::Compare(..) | Op::CompareReal(_) | Op::Equal)
            && let Some(label) = self.vars[var].passed_to
        {
            self.labels.entry(label).or_default().gets_known_value = true;
        }
        match (op, args.first()) {
            (Op::Tag, Some(&object)) => self.tested(object),
            (Op::SetGlobal(_), Some(&Atom::Var(value))) => self.vars[value].is_stored = true,
            _ => {}
        }
        if let (Op::Unbox | Op::Field(..), Some(&Atom::Var(first))) = (op, args.first()) {
            self.vars[first].openings += 1;
        }
    }

    /// A later test of the same value may be decided by this one.
    fn tested(&mut self, atom: Atom) {
        if let Some(label) = atom.var().and_then(|var| self.vars[var].passed_to) {
            self.labels.entry(label).or_default().gets_known_value = true;
        }
    }

    fn call(&mut self, call: &Call) {
        call.operands().for_each(|atom| self.count(atom));
        if let Some(Atom::Var(function)) = call.function() {
            self.vars[function].calls += 1;
            self.vars[function].direct_calls += u32::from(matches!(call.callee, Callee::Local(_)));
        }
    }

    fn end(&mut self, end: &mut End) {
        match end {
            End::TailCall(call) => self.call(call),
            End::Jump(label, args) => {
                if let Some(kept) = self.kept_params.get(label) {
                    let mut kept = kept.iter();
                    args.retain(|_| kept.next() == Some(&true));
                }
                args.iter().for_each(|&atom| self.count(atom));
                let usage = self.labels.entry(*label).or_default();
                usage.jumps += 1;
                for atom in args {
                    match *atom {
                        Atom::Var(var) => self.vars[var].passed_to = Some(*label),
                        _ => usage.gets_known_value = true,
                    }
                }
            }
            End::Join { join, body } => self.join(join, body),
            End::Try { body, handler } => {
                self.labels.entry(*handler).or_default().is_handler = true;
                self.prune(body);
            }
            _ => {
                end.for_each_operand(&mut |atom| self.count(atom));
                end.for_each_block_mut(&mut |block| self.prune(block));
                if let End::Switch { on, .. } = *end {
                    self.tested(on);
                }
            }
        }
    }

    fn join(&mut self, join: &mut Join, body: &mut Block) {
        self.prune(&mut join.body);
        join.is_loop = self.label(join.label).jumps > 0;
        let kept: Vec<bool> = join.params.iter().map(|&param| self.vars[param].uses > 0).collect();
        // A lone parameter may be a handler's, which is not known yet.
        if !join.is_loop && kept.len() > 1 && kept.contains(&false) {
            join.params.retain(|param| self.vars[*param].uses > 0);
            self.kept_params.insert(join.label, kept);
        }
        self.prune(body);
        self.kept_params.remove(&join.label);
    }

    fn function(&mut self, var: Var, function: &mut Function) {
        let outer = (std::mem::take(&mut self.size), self.in_wrapper);
        self.functions += 1;
        self.in_wrapper |= function.wrapper;
        self.prune(&mut function.body);
        self.vars[var].size = self.size;
        (self.size, self.in_wrapper) = outer;
    }

    /// The live functions, as groups that each mention only themselves and earlier ones.
    fn group(&mut self, mut group: Vec<(Var, Function)>) -> Vec<Vec<(Var, Function)>> {
        if let [(var, function)] = &mut group[..] {
            let before = self.vars[*var].uses;
            if before == 0 {
                return Vec::new();
            }
            self.function(*var, function);
            self.vars[*var].is_recursive = self.vars[*var].uses > before;
            self.has_recursion |= self.vars[*var].is_recursive;
            return vec![group];
        }
        let (live, edges) = self.reachable_members(&mut group);
        let mut graph: DiGraph<(), ()> = DiGraph::with_capacity(group.len(), edges.len());
        group.iter().for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(&edges);
        let mut members: Vec<_> =
            group.into_iter().zip(live).map(|(member, live)| live.then_some(member)).collect();
        let mut parts = Vec::new();
        for mut part in kosaraju_scc(&graph) {
            part.sort_unstable();
            let is_recursive = part.len() > 1 || graph.contains_edge(part[0], part[0]);
            self.has_recursion |= is_recursive;
            let part: Vec<_> = part.iter().filter_map(|node| members[node.index()].take()).collect();
            part.iter().for_each(|(var, _)| self.vars[*var].is_recursive = is_recursive);
            parts.extend((!part.is_empty()).then_some(part));
        }
        parts
    }

    /// Prunes the members that are used. Returns which those are, and which mentions which.
    fn reachable_members(&mut self, group: &mut [(Var, Function)]) -> (Vec<bool>, Vec<(u32, u32)>) {
        let depth = self.groups.len();
        self.groups.push(PrunedGroup::default());
        let mut pending = Vec::new();
        for (index, (var, _)) in (0..).zip(group.iter()) {
            self.vars[*var].member = Some((depth as u32, index));
            pending.extend((self.vars[*var].uses > 0).then_some(index));
        }
        let mut live = vec![false; group.len()];
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut live[index as usize], true) {
                self.groups[depth].current = index;
                let seen = self.groups[depth].edges.len();
                let (var, function) = &mut group[index as usize];
                self.function(*var, function);
                pending.extend(self.groups[depth].edges[seen..].iter().map(|&(_, mentioned)| mentioned));
            }
        }
        group.iter().for_each(|(var, _)| self.vars[*var].member = None);
        (live, self.groups.pop().unwrap_or_default().edges)
    }
}
