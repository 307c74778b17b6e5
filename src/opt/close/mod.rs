//! Closure conversion: makes every local function a definition, and every constant static data.
//!
//! A function with no free variables needs no closure. One that is only called takes its free variables as
//! further parameters. The functions of any other group share one environment, the closure of the first.

mod curried;
mod detach;
mod free;
mod groups;
mod output;

use rustc_hash::FxHashMap;
use ustr::Ustr;

pub use output::Output;

use detach::Environment;
use free::FreeTable;

use super::knowledge::Knowledge;
use super::names::{Supply, Table};
use super::prune::Census;
use super::unit::{Root, Unit};
use crate::ir::{
    Atom, Atoms, Block, Call, Callee, Contents, Data, Definition, Element, End, Holder, IrType, Layout, Loc,
    MAX_SPREAD, Op, Rep, Stmt, Symbol, TypeTable, Var,
};

const REMEMBERED_LOADS: usize = 32;
/// How far back to look for the making of what a slot is given.
const RECENT_STATEMENTS: usize = 32;

/// A uniform word of which nothing more is said.
const WORD: (Rep, IrType) = (Rep::Value, IrType::ANY);

/// How to call a local function that has become a definition.
#[derive(Clone)]
struct Lifted {
    symbol: Symbol,
    /// What is passed after the arguments.
    extra: Vec<Var>,
}

/// Where a function finds a variable of an enclosing one.
#[derive(Clone, Copy)]
enum Capture {
    /// Another variable holds it.
    Alias(Var),
    /// In a field of the environment, perhaps boxed.
    Field { environment: Var, holder: Holder, index: u32, boxed: bool },
}

/// The state of converting one function.
#[derive(Default)]
struct Frame {
    captures: FxHashMap<Var, Capture>,
    /// What holds them, or else the parameters that stand for them.
    environment: Option<Var>,
    lifted: Vec<Var>,
    /// In an heir, the captures that were loaded as it started.
    inherited: FxHashMap<Var, Var>,
    is_starting: bool,
    /// The latest captures loaded since the last call on this path.
    loaded: Vec<(Var, Var)>,
    /// Whether the code being converted runs at most once.
    runs_once: bool,
}

struct Converter<'a, 'k> {
    symbol: Symbol,
    keeps_polymorphic: bool,
    roots: FxHashMap<Var, Root>,
    supply: Supply,
    census: Census,
    knowledge: &'a mut Knowledge<'k>,
    output: &'a mut Output,
    constants: Table<Option<Atom>>,
    free: FreeTable,
    lifted: FxHashMap<Var, Lifted>,
    /// How many symbols have had each name, so that one's number does not depend on differently named ones.
    named: FxHashMap<Ustr, u32>,
    shared: FxHashMap<Contents, Symbol>,
    frame: Frame,
}

pub fn run(unit: Unit, knowledge: &mut Knowledge, output: &mut Output) -> TypeTable {
    let Unit { symbol, mut function, roots, supply, census, options, .. } = unit;
    let mut converter = Converter {
        // The names that the item's own symbol gives have been taken by the first visit.
        symbol: if options.revisit == 0 { symbol } else { symbol.derived(&options.revisit.to_string()) },
        keeps_polymorphic: options.optimise && options.revisit == 0,
        roots: roots.into_iter().map(|root| (root.var, root)).collect(),
        supply,
        census,
        knowledge,
        output,
        constants: Table::default(),
        free: FreeTable::default(),
        lifted: FxHashMap::default(),
        named: FxHashMap::default(),
        shared: FxHashMap::default(),
        frame: Frame { runs_once: true, ..Frame::default() },
    };
    free::find(&function.body, &mut converter.free);
    converter.block(&mut function.body, true);
    let types = converter.supply.types;
    if !function.body.stmts.is_empty() || !matches!(function.body.end, End::Return(_)) {
        output.initialisers.push(Definition { symbol, exported: false, function });
    }
    types
}

impl Converter<'_, '_> {
    fn fresh_symbol(&mut self, name: Ustr) -> Symbol {
        let count = self.named.entry(name).or_default();
        *count += 1;
        self.symbol.derived(&format!("{name}.{count}"))
    }

    /// `is_certain` says that the block is an item's outermost, so that whatever runs after the item ran it.
    fn block(&mut self, block: &mut Block, is_certain: bool) {
        curried::gather_calls(block, &self.census);
        let mut out = Vec::with_capacity(block.stmts.len());
        for stmt in std::mem::take(&mut block.stmts) {
            match stmt {
                Stmt::Let { var, op, mut args, loc } => {
                    args.iter_mut().for_each(|arg| *arg = self.atom(*arg, &mut out));
                    if let (&Op::SetGlobal(slot), true) = (&op, is_certain) {
                        self.outline(slot, args[0], &out);
                    }
                    match self.constant(var, &op, &args, is_certain) {
                        Some(constant) => self.constants[var] = Some(constant),
                        None => out.push(Stmt::Let { var, op, args, loc }),
                    }
                }
                Stmt::Call { results, mut call } => {
                    self.call(&mut call, &mut out);
                    self.frame.loaded.clear();
                    out.push(Stmt::Call { results, call });
                }
                Stmt::Functions(group) => self.group(group, &mut out),
            }
        }
        match &mut block.end {
            End::TailCall(call) => self.call(call, &mut out),
            end => end.map_operands(&mut |atom| self.atom(atom, &mut out)),
        }
        block.stmts = out;
        let (loaded, runs_once) = (std::mem::take(&mut self.frame.loaded), self.frame.runs_once);
        self.frame.runs_once &= !matches!(&block.end, End::Join { join, .. } if join.is_loop);
        block.end.for_each_block_mut(&mut |inner| {
            self.frame.loaded.clone_from(&loaded);
            self.block(inner, false);
        });
        self.frame.runs_once = runs_once;
    }

    /// Notes the known functions in a record that these statements have made for a slot.
    fn outline(&mut self, slot: Symbol, record: Atom, stmts: &[Stmt]) {
        let Atom::Var(var) = record else { return };
        let making = stmts.iter().rev().take(RECENT_STATEMENTS).find(|stmt| stmt.results() == [var]);
        let Some(Stmt::Let { op: op @ Op::Record(Layout::Tag(0)), args, .. }) = making else { return };
        let is_function =
            |atom: &Atom| matches!(*atom, Atom::Static(it) if self.knowledge.function(it).is_some());
        let fields: Atoms = args.iter().map(|it| if is_function(it) { *it } else { Atom::UNIT }).collect();
        if args.iter().any(is_function)
            && let Some(outline) = self.constant(var, op, &fields, true)
        {
            self.knowledge.learn_slot(Knowledge::outline(slot), outline);
        }
    }

    /// The value of an operation that can be done at compile time.
    fn constant(&mut self, var: Var, op: &Op, args: &[Atom], is_certain: bool) -> Option<Atom> {
        if args.iter().any(|arg| arg.var().is_some()) {
            return None;
        }
        let contents = match *op {
            Op::Record(layout @ Layout::Tag(_)) => Contents::Record(layout, args.to_vec()),
            Op::Box => Contents::Boxed(args[0]),
            // A static cell is a root for ever.
            Op::NewRef(Element::Uniform | Element::Real | Element::Packed(_))
                if self.frame.runs_once
                    && (self.knowledge.is_permanent(self.symbol)
                        || self.supply.types.part(var.ty, 0).is_bounded()) =>
            {
                Contents::Ref(args[0])
            }
            Op::SetGlobal(symbol) if is_certain => {
                self.knowledge.learn_slot(symbol, args[0]);
                return Some(Atom::UNIT);
            }
            _ => return None,
        };
        if let Some(&symbol) = self.shared.get(&contents) {
            return Some(Atom::Static(symbol));
        }
        let symbol = self.fresh_symbol("value".into());
        if !matches!(op, Op::NewRef(_)) {
            self.shared.insert(contents.clone(), symbol);
        }
        self.knowledge.learn_data(symbol, &contents);
        self.output.data.push(Data { symbol, exported: false, contents });
        Some(Atom::Static(symbol))
    }

    fn emit(&mut self, op: Op, args: &[Atom], (rep, ty): (Rep, IrType), out: &mut Vec<Stmt>) -> Var {
        let var = self.supply.typed(rep, ty);
        out.push(Stmt::Let { var, op, args: args.into(), loc: Loc::default() });
        var
    }

    /// A capture is loaded where it is used: the environment is then all that has to survive a call.
    fn atom(&mut self, atom: Atom, out: &mut Vec<Stmt>) -> Atom {
        let Atom::Var(var) = atom else { return atom };
        if let Some(constant) = self.constants[var] {
            return constant;
        }
        match self.frame.captures.get(&var) {
            None => atom,
            Some(&Capture::Alias(other)) => other.seen_as(var.ty).into(),
            Some(&Capture::Field { environment, holder, index, boxed }) => {
                let recent = self.frame.loaded.iter().find(|it| it.0 == var).map(|it| it.1);
                if let Some(loaded) = recent.or_else(|| self.frame.inherited.get(&var).copied()) {
                    return loaded.seen_as(var.ty).into();
                }
                let environment = self.atom(environment.into(), out);
                let (rep, ty) = (if boxed { Rep::Value } else { var.rep }, var.ty);
                let mut loaded = self.emit(Op::Field(index, holder), &[environment], (rep, ty), out);
                if boxed {
                    loaded = self.emit(Op::Unbox, &[loaded.into()], (var.rep, ty), out);
                }
                if self.frame.is_starting {
                    self.frame.inherited.insert(var, loaded);
                } else {
                    self.frame.loaded.drain(..self.frame.loaded.len().saturating_sub(REMEMBERED_LOADS));
                    self.frame.loaded.push((var, loaded));
                }
                loaded.into()
            }
        }
    }

    fn call(&mut self, call: &mut Call, out: &mut Vec<Stmt>) {
        if let Callee::Local(function) = call.callee
            && let Some(lifted) = self.lifted.get(&function)
        {
            call.callee = Callee::Direct(lifted.symbol);
            call.args.extend(lifted.extra.iter().map(|&var| Atom::Var(var)));
        }
        call.map_operands(&mut |atom| self.atom(atom, out));
        if matches!(call.callee, Callee::Value(_)) && call.args.len() > MAX_SPREAD {
            let tuple = self.emit(Op::Record(Layout::Tag(0)), &call.args, WORD, out);
            call.args = Atoms::from_slice(&[tuple.into()]);
        }
    }
}
