//! Writes the link step's own module: the class numbers, the dispatchers and the program's entry.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::smallvec;
use ustr::Ustr;

use super::calls::CallTable;
use super::plan::{DispatchChoice, DispatchPlan};
use super::table::{Axis, COMPARED_RUNS, DispatchTable};
use crate::ir::{
    self, Atom, Atoms, Block, Builder, CType, Callee, Contents, Convention, Conversion, Data, Definition,
    End, Function, IntOp, Item, Layout, Loc, ModuleName, Op, Rep, Stmt, Symbol, Vars, Width, Word,
};
use crate::itc::{CaseFamily, FunctionFact};
use crate::layout::Entrance;
use crate::lower::{Outcomes, Parts, decide};
use crate::pattern::graph::{Decision, Graph, NodeId, PlaceId};
use crate::pattern::hierarchy::Hierarchy;
use crate::symbol::ProgramSymbol;

/// Tests that several paths lead to become a function of their own if they have more arms than this. Otherwise
/// each function that a table points at could have a copy of them.
const COPIED_ARMS: usize = 16;

/// The most arms, in all, of a dispatcher that is written as switches.
const SWITCHED_ARMS: usize = 256;

#[derive(Default)]
pub struct DispatchEmitter {
    switches: BTreeMap<Symbol, Function>,
    items: Vec<Item>,
    aliases: Vec<(Symbol, Symbol)>,
    /// What calls read.
    exported: Vec<Data>,
    /// Equal tables and maps are shared, between functions too.
    data: IndexMap<Contents, Symbol, FxBuildHasher>,
}

/// How much of a dispatcher is tables.
#[derive(Clone, Copy, Default)]
pub struct TableSizes {
    pub tables: usize,
    pub cells: usize,
}

impl DispatchEmitter {
    /// Writes all that calls of a function need. The sizes are those of one entrance.
    pub fn function(&mut self, family: &CaseFamily, plan: &DispatchPlan, is_eager: bool) -> TableSizes {
        let FunctionFact { id, passing, .. } = family.function;
        if !passing.later.is_empty() {
            let contents = Contents::Record(Layout::Tag(0), vec![Atom::bool(is_eager)]);
            self.exported.push(Data { symbol: id.eagerness(), exported: true, contents });
        }
        let mut sizes = TableSizes::default();
        passing.entrances().for_each(|entrance| sizes = self.dispatcher(family, plan, entrance));
        sizes
    }

    /// Writes a function of moderate size again, as switches for the optimiser to copy into its callers.
    pub fn add_switches(&mut self, family: &CaseFamily, plan: &DispatchPlan) {
        let FunctionFact { id, passing, .. } = family.function;
        for entrance in passing.entrances().filter(|_| plan.root.is_some() && arms(plan) <= SWITCHED_ARMS) {
            let symbol = if passing.instances.is_empty() { entrance.of(id.0) } else { id.table(entrance) };
            let outlined = vec![false; plan.ids().len()];
            let mut writer =
                Writer { is_switched: true, outlined, ..Writer::new(self, family, plan, entrance) };
            let Definition { function, .. } = writer.definition(symbol, plan.root);
            self.switches.insert(symbol, Function { wrapper: true, ..function });
        }
    }

    fn dispatcher(&mut self, family: &CaseFamily, plan: &DispatchPlan, entrance: Entrance) -> TableSizes {
        let FunctionFact { id, passing, .. } = family.function;
        let (symbol, mut writer) = (entrance.of(id.0), Writer::new(self, family, plan, entrance));
        let (factors, cells) = match plan.root {
            Some(root) => {
                let CallTable { factors, cells } = CallTable::of(plan, root, passing);
                (factors, cells.into_iter().map(|cell| writer.entry(cell)).collect())
            }
            None => (vec![0; passing.instances.len()], vec![symbol]),
        };
        let mut definitions = Vec::from_iter(plan.root.is_none().then(|| writer.definition(symbol, None)));
        while let Some((&id, &symbol)) = writer.entries.get_index(definitions.len()) {
            definitions.push(writer.definition(symbol, Some(id)));
        }
        let mut sizes: Vec<_> = writer.tables.values().flatten().map(|table| table.size).collect();
        sizes.extend(Some(cells.len()).filter(|&size| size > 1));
        self.items.extend((!definitions.is_empty()).then_some(Item::Functions(definitions)));
        if passing.instances.is_empty() {
            self.aliases.extend((cells[0] != symbol).then_some((symbol, cells[0])));
        } else {
            let factors = factors.iter().filter(|_| factors.len() > 1).map(|&factor| u64::from(factor));
            let numbers = std::iter::once(cells.len() as u64 - 1).chain(factors).map(Word::Bits);
            let contents = Contents::Words(numbers.chain(cells.into_iter().map(Word::Code)).collect());
            self.exported.push(Data { symbol: id.table(entrance), exported: true, contents });
        }
        TableSizes { tables: sizes.len(), cells: sizes.iter().sum() }
    }

    pub fn finish(mut self, hierarchy: &Hierarchy, modules: impl Iterator<Item = ModuleName>) -> ir::Module {
        let mut data: Vec<_> = self
            .data
            .into_iter()
            .map(|(contents, symbol)| Data { symbol, exported: false, contents })
            .chain(self.exported)
            .collect();
        for class in hierarchy.all() {
            let Some(numbers) = hierarchy.numbers(class.id) else { continue };
            let words = vec![Word::Bits(numbers.start.into()), Word::Bits(numbers.len() as u64)];
            data.push(Data { symbol: class.id.0, exported: true, contents: Contents::Words(words) });
        }
        let body = Builder::default().block(|b| {
            for module in modules {
                let call = b.call_of(Callee::Direct(ir::Module::initialiser_of(module)), smallvec![]);
                b.push(Stmt::Call { results: smallvec![], call });
            }
            End::Return(smallvec![])
        });
        let symbol = ProgramSymbol::Start.symbol();
        self.items.push(Item::Functions(vec![definition(symbol, symbol.name, Vars::new(), &[], body)]));
        ir::Module {
            name: ModuleName::builtin(),
            data,
            items: self.items,
            aliases: self.aliases,
            switches: self.switches,
            ..Default::default()
        }
    }

    fn data(&mut self, contents: Contents) -> Atom {
        let number = self.data.len();
        Atom::Static(
            *self.data.entry(contents).or_insert_with(|| Symbol::foreign(&format!("eml'table{number}$"))),
        )
    }
}

fn definition(symbol: Symbol, name: Ustr, params: Vars, results: &[Rep], body: Block) -> Definition {
    let function = Function::new(name, Convention::Direct, params, results, body, Loc::default());
    Definition { symbol, exported: true, function }
}

/// How many arms the choices have when they are written as switches.
fn arms(plan: &DispatchPlan) -> usize {
    let arms = |id| match plan.choice(id) {
        DispatchChoice::Class(runs) if runs.runs.len() > COMPARED_RUNS => (runs.end() - runs.start) as usize,
        choice => choice.successors().len(),
    };
    plan.ids().map(arms).sum()
}

/// For each choice, whether it is written once and jumped to.
fn outlined(plan: &DispatchPlan) -> Vec<bool> {
    let mut edges = vec![0; plan.ids().len()];
    plan.ids().flat_map(|id| plan.choice(id).successors()).for_each(|next| edges[next.0 as usize] += 1);
    let (mut outlined, mut sizes) = (Vec::new(), Vec::new());
    for id in plan.ids() {
        let size: usize = plan.choice(id).successors().iter().map(|next| 1 + sizes[next.0 as usize]).sum();
        let apart = edges[id.0 as usize] > 1 && size > COPIED_ARMS;
        outlined.push(apart);
        sizes.push(if apart { 0 } else { size });
    }
    outlined
}

/// A table whose data has been written.
#[derive(Clone)]
struct EmittedPlace {
    axes: Vec<PlacedAxis>,
    cells: Atom,
    size: usize,
}

#[derive(Clone)]
struct PlacedAxis {
    place: PlaceId,
    start: u32,
    /// The map, the type of its entries, and the logarithm of their size.
    map: Option<(Atom, CType, u32)>,
}

/// Writes one dispatcher, and the functions that finish the choice where a table does not.
struct Writer<'a> {
    emitter: &'a mut DispatchEmitter,
    family: &'a CaseFamily<'a>,
    plan: &'a DispatchPlan,
    entrance: Entrance,
    is_switched: bool,
    outlined: Vec<bool>,
    tables: FxHashMap<NodeId, Option<EmittedPlace>>,
    /// The choices that have a function of their own. All take the dispatcher's parameters.
    entries: IndexMap<NodeId, Symbol, FxBuildHasher>,
    builder: Builder,
    params: Atoms,
}

impl<'a> Writer<'a> {
    fn new(
        emitter: &'a mut DispatchEmitter,
        family: &'a CaseFamily<'a>,
        plan: &'a DispatchPlan,
        entrance: Entrance,
    ) -> Self {
        let (is_switched, tables, entries, builder, params) = Default::default();
        Self {
            emitter,
            family,
            plan,
            entrance,
            is_switched,
            outlined: outlined(plan),
            tables,
            entries,
            builder,
            params,
        }
    }

    fn definition(&mut self, symbol: Symbol, root: Option<NodeId>) -> Definition {
        let passing = &self.family.function.passing;
        let (reps, result) = passing.signature(self.entrance);
        self.builder = Builder::default();
        let params: Vars = reps.iter().map(|&rep| self.builder.var(rep)).collect();
        self.params = params.iter().map(|&param| param.into()).collect();
        let outer = self.builder.open();
        if self.is_switched {
            // Once a case is inlined, nothing but this says that its parameters have the types that it needs.
            for param in self.params[..passing.params.len()].iter_mut().filter(|it| it.rep() == Rep::Value) {
                *param = self.builder.op(Op::Cast, &[*param], Rep::Value);
            }
        }
        let end = root.map_or(End::Unreachable, |root| {
            let graph = Graph::reachable(self.plan.places.clone(), root, |id| self.decision(id, root));
            decide(&graph, &[Parts::of_atoms(&self.params[..passing.params.len()])], self)
        });
        let body = self.builder.close(outer, end);
        definition(symbol, self.family.function.path, params, &[result], body)
    }

    /// What the function for `root` does at a choice. A leaf's row is the choice, and its bindings are the places
    /// that index its table, or none for a jump.
    fn decision(&mut self, id: NodeId, root: NodeId) -> Decision {
        let leaf = |bindings| Decision::Leaf { row: id.0, bindings };
        match self.plan.choice(id) {
            _ if id != root && self.outlined[id.0 as usize] => leaf(Vec::new()),
            DispatchChoice::Case(_) => leaf(Vec::new()),
            DispatchChoice::Switch(decision) => decision.clone(),
            DispatchChoice::Class(runs) if self.is_switched => {
                if runs.runs.len() > COMPARED_RUNS {
                    runs.enumerated()
                } else {
                    runs.decision()
                }
            }
            DispatchChoice::Class(runs) => match self.table(id) {
                Some(table) => leaf((0..).zip(table.axes.iter().map(|axis| axis.place)).collect()),
                None => runs.decision(),
            },
        }
    }

    fn entry(&mut self, id: NodeId) -> Symbol {
        if let DispatchChoice::Case(row) = *self.plan.choice(id) {
            return self.entrance.of(self.family.cases[row as usize].id.0);
        }
        let (function, number) = (self.entrance.of(self.family.function.id.0), self.entries.len());
        let name = || {
            if self.plan.root == Some(id) { function } else { function.derived(&format!("choice{number}")) }
        };
        *self.entries.entry(id).or_insert_with(name)
    }

    fn table(&mut self, id: NodeId) -> Option<EmittedPlace> {
        if let Some(known) = self.tables.get(&id) {
            return known.clone();
        }
        let placed = DispatchTable::of(self.plan, id).map(|DispatchTable { axes, cells }| {
            let words = cells.iter().map(|&cell| Word::Code(self.entry(cell))).collect();
            let axes = axes.into_iter().map(|axis| self.axis(axis)).collect();
            EmittedPlace { axes, cells: self.emitter.data(Contents::Words(words)), size: cells.len() }
        });
        self.tables.insert(id, placed.clone());
        placed
    }

    fn axis(&mut self, Axis { place, start, map }: Axis) -> PlacedAxis {
        let map = map.map(|entries| {
            let (entry, scale) = match entries.iter().max() {
                Some(0x1_0000..) => (CType::U32, 2),
                Some(0x100..) => (CType::U16, 1),
                _ => (CType::U8, 0),
            };
            let bytes = entries.iter().flat_map(|entry| entry.to_le_bytes().into_iter().take(1 << scale));
            (self.emitter.data(Contents::Bytes(bytes.collect())), entry, scale)
        });
        PlacedAxis { place, start, map }
    }

    /// Loads the element at `index - first` of an array whose elements take `1 << scale` bytes.
    fn element(&mut self, array: Atom, element: CType, scale: u32, index: Atom, first: u32) -> Atom {
        let b = &mut self.builder;
        let mut offset = index;
        if scale != 0 {
            offset = b.integer(Width::Bits, IntOp::ShiftLeft, offset, Atom::Int(scale.into()));
        }
        if first != 0 {
            offset = b.integer(
                Width::Bits,
                IntOp::Add,
                offset,
                Atom::Bits((u64::from(first) << scale).wrapping_neg()),
            );
        }
        b.op(Op::Load(element), &[array, offset], Rep::Bits)
    }

    fn look_up(&mut self, table: &EmittedPlace, instances: Vec<(u32, Parts)>) -> Atom {
        let (mut sum, mut first) = (None, 0);
        for (axis, (_, instance)) in table.axes.iter().zip(instances) {
            let Parts::Whole(instance) = instance else { unreachable!("an instance is not a record") };
            let number = self.builder.op(Op::Tag, &[instance], Rep::Tagged);
            let mut index = self.builder.convert(Conversion::UntagUnsigned, number, Rep::Bits);
            match axis.map {
                Some((map, entry, scale)) => index = self.element(map, entry, scale, index, axis.start),
                None => first += axis.start,
            }
            sum = Some(sum.map_or(index, |sum| self.builder.integer(Width::Bits, IntOp::Add, sum, index)));
        }
        self.element(table.cells, CType::I64, 3, sum.unwrap_or(Atom::Bits(0)), first)
    }
}

impl Outcomes for Writer<'_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.builder
    }

    fn data(&mut self, contents: Contents) -> Atom {
        self.emitter.data(contents)
    }

    fn exception_tag(&mut self, _: u32) -> Atom {
        unreachable!("no case dispatches on an exception")
    }

    fn leaf(&mut self, row: u32, bindings: Vec<(u32, Parts)>) -> End {
        let table = if bindings.is_empty() { None } else { self.table(NodeId(row)) };
        let callee = match table {
            Some(table) => Callee::Code(self.look_up(&table, bindings)),
            None => Callee::Direct(self.entry(NodeId(row))),
        };
        End::TailCall(self.builder.call_of(callee, self.params.clone()))
    }

    fn fail(&mut self) -> End {
        End::Unreachable
    }
}
