//! Builds Cranelift IR for one function.
//!
//! No variable stays in a register across an ML call: it is stored once in its slot, where the collector can
//! update it, and loaded again when it is next used. Nor does any other value, so an ML function need not keep
//! the registers that Cranelift takes for callee-saved.

mod arithmetic;
mod calls;
mod choice;
mod control;
mod descent;
mod elements;
mod equality;
mod flat;
mod foreign;
mod half;
mod heap;
mod lanes;
mod liveness;
mod looping;
mod reciprocal;
mod relay;
mod rounding;
mod variables;

use std::cell::Cell;
use std::fmt;

use cranelift_codegen::cursor::{Cursor, CursorPosition, FuncCursor};
use cranelift_codegen::ir::{
    self as clif, AbiParam, Block, ExternalName, GlobalValueData, InstBuilder, InstructionData, MemFlagsData,
    Signature, SourceLoc, StackSlot, Type, UserExternalName, Value, types,
};
use cranelift_codegen::isa::CallConv;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use ustr::Ustr;

pub use foreign::export;

use super::treatment::Treatment;
use crate::ir::{self, Fault, Label, Loc, Rep, RuntimeSymbol, Symbol, Var};
use liveness::Liveness;
use looping::Looping;
use variables::{Edge, Slots, State};

const WORD: Type = types::I64;
const MEMORY: MemFlagsData = MemFlagsData::trusted();

/// An address that code or data refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Target {
    Code(Symbol),
    /// The code address that closures of this function hold.
    Entry(Symbol),
    Static(Symbol),
    Slot(Symbol),
    Site(Loc),
    /// The way to a C function for a call that passes this many reals.
    CStub(Ustr, u8),
    /// Where the global offset table holds a C function's address.
    TableEntry(Ustr),
}

/// The name in the object file. A function, its closure and a slot may share an IR symbol.
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Target::Code(symbol) => write!(f, "{symbol}"),
            Target::Static(symbol) | Target::Slot(symbol) if symbol.module == ir::ModuleName::builtin() => {
                write!(f, "{symbol}")
            }
            Target::Entry(symbol) => write!(f, "{symbol}$entry"),
            Target::Static(symbol) => write!(f, "{symbol}$data"),
            Target::Slot(symbol) => write!(f, "{symbol}$slot"),
            Target::CStub(name, _) | Target::TableEntry(name) => f.write_str(&name),
            Target::Site(loc) => write!(f, "line {}", loc.line),
        }
    }
}

/// What a Cranelift source location stands for.
pub struct CodePlace {
    pub loc: Loc,
    /// Set if it is that of one piece of code alone, which must be found again after Cranelift has run.
    pub role: Option<Role>,
    /// Whether it is that of a cold block's last instruction.
    pub is_cold: bool,
}

#[derive(PartialEq)]
pub enum Role {
    /// A call during which the collector may run, with the slots of the spill area that hold roots.
    Safepoint(Vec<u32>),
    /// A call during which it cannot.
    Call,
    /// A return or a tail call.
    Exit,
    JumpTable {
        entries: u32,
    },
}

pub struct Clif {
    pub function: clif::Function,
    pub treatment: Treatment,
    /// Indexed by external name.
    pub targets: IndexSet<Target, FxBuildHasher>,
    /// Indexed by source location.
    pub places: Vec<CodePlace>,
    pub spill_area: Option<StackSlot>,
    /// The first block of each loop, in order.
    pub loop_heads: Vec<Block>,
}

pub fn function(function: &ir::Function, treatment: Treatment) -> Clif {
    let closure = function.has_captures().then_some(Rep::Value);
    let params = function.params.iter().map(|param| param.rep).chain(closure);
    let signature = signature(CallConv::Tail, params, function.results.iter().copied());
    build(signature, treatment, &Liveness::of(function), |translator, arguments| {
        translator.results = function.results.clone();
        translator.relays = function.convention == ir::Convention::Relaying;
        translator.looping = Looping::of(&function.body);
        translator.own_closure = arguments.last().copied();
        translator.locate(function.loc);
        for (&param, &value) in function.params.iter().zip(arguments) {
            translator.define(param, value);
        }
        translator.block(&function.body);
    })
}

/// Whether a definition is part of a module's initialisation and has no loop.
pub fn runs_once(module: &ir::Module, definition: &ir::Definition) -> bool {
    let function = &definition.function;
    (definition.symbol.module == module.name || module.is_whole_program())
        && function.params.is_empty()
        && function.results.is_empty()
        && !function.body.has_loop()
}

thread_local! {
    static SPARE: Cell<Option<clif::Function>> = const { Cell::new(None) };
}

/// Keeps a finished function's allocations for the next.
pub fn recycle(mut function: clif::Function) {
    function.clear();
    // Cranelift overlooks these.
    function.dfg.exception_tables.clear();
    SPARE.set(Some(function));
}

fn build(
    signature: Signature,
    treatment: Treatment,
    liveness: &Liveness,
    body: impl FnOnce(&mut Translator, &[Value]),
) -> Clif {
    let mut function = SPARE.take().unwrap_or_else(clif::Function::new);
    function.signature = signature;
    let entry = function.dfg.make_block();
    function.layout.append_block(entry);
    let arguments: Vec<Value> = function
        .signature
        .params
        .clone()
        .iter()
        .map(|param| function.dfg.append_block_param(entry, param.value_type))
        .collect();
    let mut translator = Translator {
        at: FuncCursor::new(&mut function).at_bottom(entry),
        treatment,
        liveness,
        looping: Looping::default(),
        state: State::default(),
        slots: Slots::default(),
        targets: IndexSet::default(),
        places: Vec::new(),
        loc: Loc::default(),
        callees: FxHashMap::default(),
        untagged: FxHashMap::default(),
        tagged_from: FxHashMap::default(),
        likely: FxHashSet::default(),
        edges: FxHashMap::default(),
        loops: FxHashMap::default(),
        loop_heads: Vec::new(),
        faults: FxHashMap::default(),
        handler: None,
        handler_record: None,
        reserved: None,
        own_closure: None,
        results: ir::Reps::new(),
        relays: false,
    };
    body(&mut translator, &arguments);
    translator.mark_cold_blocks();
    let Translator { targets, places, slots, loop_heads, .. } = translator;
    let spill_area = slots.finish(&mut function);
    if treatment == Treatment::Simplified {
        rounding::hide_constants(&mut function);
    }
    Clif { function, treatment, targets, places, spill_area, loop_heads }
}

struct Translator<'a> {
    at: FuncCursor<'a>,
    treatment: Treatment,
    liveness: &'a Liveness,
    looping: Looping,
    /// Where each variable is, on the path being translated.
    state: State,
    slots: Slots,
    targets: IndexSet<Target, FxBuildHasher>,
    places: Vec<CodePlace>,
    loc: Loc,
    callees: FxHashMap<(Target, Signature), clif::FuncRef>,
    /// Booleans and tags as they were before tagging, which is how a branch wants them.
    untagged: FxHashMap<Value, Value>,
    /// What each value that was just tagged was before.
    tagged_from: FxHashMap<Value, Value>,
    /// Booleans that are nearly always true.
    likely: FxHashSet<Var>,
    /// The jumps so far to each join point whose body is still to come.
    edges: FxHashMap<Label, Vec<Edge>>,
    /// The first block of each loop being translated.
    loops: FxHashMap<Label, Block>,
    loop_heads: Vec<Block>,
    /// The blocks that raise a fault out of the function.
    faults: FxHashMap<(Fault, Loc), Block>,
    handler: Option<Label>,
    handler_record: Option<StackSlot>,
    reserved: Option<heap::Reservation>,
    own_closure: Option<Value>,
    results: ir::Reps,
    /// Whether the function returns what it raises.
    relays: bool,
}

impl Translator<'_> {
    fn new_block(&mut self, cold: bool) -> Block {
        let block = self.at.func.dfg.make_block();
        self.at.func.layout.append_block(block);
        if cold {
            self.at.func.layout.set_cold(block);
        }
        block
    }

    fn loop_head(&mut self) -> Block {
        let head = self.new_block(false);
        self.loop_heads.push(head);
        head
    }

    fn current_block(&self) -> Block {
        self.at.current_block().expect("the cursor is always in a block")
    }

    fn is_cold(&self) -> bool {
        self.at.func.layout.is_cold(self.current_block())
    }

    /// Ends the block with a branch on `condition`, and returns the blocks for true and for false.
    fn branch(&mut self, condition: Value, unlikely: bool) -> (Block, Block) {
        let cold = self.is_cold();
        let (yes, no) = (self.new_block(cold || unlikely), self.new_block(cold));
        self.at.ins().brif(condition, yes, &[], no, &[]);
        (yes, no)
    }

    /// Attributes the following instructions to `loc`.
    fn locate(&mut self, loc: Loc) {
        if loc != self.loc {
            self.loc = loc;
            self.mark(None);
        }
    }

    fn mark(&mut self, role: Option<Role>) {
        self.at.set_srcloc(SourceLoc::new(self.places.len() as u32));
        self.places.push(CodePlace { loc: self.loc, role, is_cold: false });
    }

    /// Cranelift does not say where it puts them, but it does say where each source location's code is.
    fn mark_cold_blocks(&mut self) {
        self.at.set_position(CursorPosition::Nowhere);
        while let Some(block) = self.at.next_block() {
            let layout = &self.at.func.layout;
            let Some(last) = layout.last_inst(block).filter(|_| layout.is_cold(block)) else { continue };
            match self.places.get_mut(self.at.func.srcloc(last).bits() as usize) {
                Some(place) if place.role.is_some() => place.is_cold = true,
                place => {
                    let loc = place.map_or(Loc::default(), |place| place.loc);
                    self.at.func.set_srcloc(last, SourceLoc::new(self.places.len() as u32));
                    self.places.push(CodePlace { loc, role: None, is_cold: true });
                }
            }
        }
    }

    /// Gives what `emit` emits a source location of its own. That is what ties a call's roots to its return address.
    fn in_role<T>(&mut self, role: Role, emit: impl FnOnce(&mut Self) -> T) -> T {
        self.mark(Some(role));
        let result = emit(self);
        self.mark(None);
        result
    }

    fn name(&mut self, target: Target) -> ExternalName {
        let index = self.targets.insert_full(target).0 as u32;
        ExternalName::user(self.at.func.declare_imported_user_function(UserExternalName::new(0, index)))
    }

    /// Each use gets a global value of its own, or Cranelift would keep one address alive across calls.
    fn address(&mut self, target: Target) -> Value {
        let name = self.name(target);
        let data = GlobalValueData::Symbol { name, offset: 0.into(), colocated: true, tls: false };
        let global = self.at.func.create_global_value(data);
        self.at.ins().symbol_value(WORD, global)
    }

    fn runtime_variable(&mut self, name: RuntimeSymbol) -> Value {
        self.address(Target::Slot(name.symbol()))
    }

    fn callee(&mut self, target: Target, signature: Signature) -> clif::FuncRef {
        let key = (target, signature);
        if let Some(&callee) = self.callees.get(&key) {
            return callee;
        }
        let name = self.name(target);
        let signature = self.at.func.import_signature(key.1.clone());
        let callee = self.at.func.import_function(clif::ExtFuncData {
            name,
            signature,
            colocated: true,
            patchable: false,
        });
        self.callees.insert(key, callee);
        callee
    }

    /// Calls a routine of the runtime that takes words and returns nothing.
    fn call_runtime(&mut self, name: RuntimeSymbol, role: Role, convention: CallConv, arguments: &[Value]) {
        let signature = signature(convention, arguments.iter().map(|_| Rep::Bits), []);
        let callee = self.callee(Target::Code(name.symbol()), signature);
        self.in_role(role, |this| this.at.ins().call(callee, arguments));
    }

    fn store_slot(&mut self, value: Value, area: StackSlot, offset: i32) {
        self.at.ins().stack_store(WORD, value, area, offset);
    }

    fn load_slot(&mut self, rep: Rep, area: StackSlot, offset: i32) -> Value {
        // Were this the same expression as an earlier address, Cranelift's optimiser would keep what is there in a
        // register across calls, so each load takes a different way to its slot.
        let detour =
            if self.treatment == Treatment::Simplified { self.at.func.dfg.num_insts() as i32 } else { 0 };
        let base = self.at.ins().stack_addr(WORD, area, detour);
        self.at.ins().load(type_of(rep), MEMORY, base, offset - detour)
    }

    fn constant(&self, value: Value) -> Option<i64> {
        match self.at.func.dfg.insts[self.at.func.dfg.value_def(value).inst()?] {
            InstructionData::UnaryImm { imm, .. } => Some(imm.bits()),
            _ => None,
        }
    }

    fn word(&mut self, value: i64) -> Value {
        self.at.ins().iconst(WORD, value)
    }
}

fn type_of(rep: Rep) -> Type {
    match rep {
        Rep::Value | Rep::Tagged | Rep::Bits => WORD,
        Rep::Half => types::I32,
        Rep::F64 => types::F64,
        Rep::F32 => types::F32,
    }
}

fn signature(
    call_conv: CallConv,
    params: impl IntoIterator<Item = Rep>,
    results: impl IntoIterator<Item = Rep>,
) -> Signature {
    let param = |rep| AbiParam::new(type_of(rep));
    Signature {
        params: params.into_iter().map(param).collect(),
        returns: results.into_iter().map(param).collect(),
        call_conv,
    }
}
