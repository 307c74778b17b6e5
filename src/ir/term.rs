//! The IR's structure: functions of nested blocks, in which every intermediate value has a name and control
//! meets at join points.
//!
//! Within one top-level function each variable and each label is bound once. A label is not visible inside
//! a nested function.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use ustr::Ustr;

use super::{Builder, CSignature, IrType, Layout, ModuleName, Op, Rep, Symbol, TypeTable};
use crate::diagnostic::FileId;
use crate::typing::tree::Handover;

#[derive(Clone, Debug, Default)]
pub struct Module {
    pub name: ModuleName,
    /// For a part of a divided module, but the last: its name.
    pub part: Option<Ustr>,
    /// For the last: the slots of the others that the interface mentions.
    pub passed_on: Vec<Symbol>,
    /// The files that locations refer to.
    pub files: Vec<FileId>,
    /// Whether its values are needed for as long as a program runs, as those of the Basis are.
    pub is_permanent: bool,
    /// For a whole program: the modules that it is made of, and whether each is permanent.
    pub merged: Vec<(ModuleName, bool)>,
    /// For every part of a divided module.
    pub handover: Option<Handover>,
    pub slot_usage: SlotUsage,
    pub types: TypeTable,
    pub globals: Vec<Global>,
    pub data: Vec<Data>,
    /// In source order: an item refers only to itself, to earlier items and to other modules.
    pub items: Vec<Item>,
    pub exports: Vec<CExport>,
    /// The curried extensible functions for which it has a case that may act before the last argument.
    pub eager: BTreeSet<Symbol>,
    /// Further names for functions, which may be in other objects: `(name, function)`.
    pub aliases: Vec<(Symbol, Symbol)>,
    /// In a whole program: for the symbol of a table or a dispatcher, a function that makes the same choice with
    /// switches and direct calls. It is there to be copied, and is not compiled by itself.
    pub switches: BTreeMap<Symbol, Function>,
    /// For each curried closure: how many arguments it takes, and a function that takes them all and the closure.
    pub curried: BTreeMap<Symbol, (usize, Symbol)>,
}

impl Module {
    /// The `Direct` function, of no parameters and no results, that runs a module's `Init` items in order.
    pub fn initialiser_of(name: ModuleName) -> Symbol {
        Symbol::new(name, "'init$")
    }

    /// The same for this module or part.
    pub fn initialiser(&self) -> Symbol {
        let whole = Self::initialiser_of(self.name);
        self.part.map_or(whole, |part| whole.derived(&part))
    }

    pub fn is_whole_program(&self) -> bool {
        !self.merged.is_empty()
    }

    /// The modules whose code it holds, and whether each is permanent.
    pub fn members(&self) -> impl Iterator<Item = (ModuleName, bool)> {
        self.merged.iter().copied().chain([(self.name, self.is_permanent)])
    }

    /// Makes it run the initialisers of its parts before anything else.
    pub fn start_with(&mut self, parts: impl Iterator<Item = Symbol>) {
        self.items.insert(0, self.starter("parts".into(), parts));
    }

    /// A step, with a name of its own, that runs these initialisers.
    pub fn starter(&self, name: Ustr, initialisers: impl IntoIterator<Item = Symbol>) -> Item {
        let body = Builder::default().block(|b| {
            for initialiser in initialisers {
                let call = b.call_of(Callee::Direct(initialiser), Atoms::new());
                b.push(Stmt::Call { results: Vars::new(), call });
            }
            End::Return(Atoms::new())
        });
        let function = Function::new(self.name.0, Convention::Direct, Vars::new(), &[], body, Loc::default());
        let symbol = self.initialiser().derived(&name);
        Item::Init(Box::new(Definition { symbol, exported: false, function }))
    }
}

/// What the link step needs to know to tell when nothing can read a slot any more.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SlotUsage {
    /// Its own slots that it would let go once it has started.
    pub idle: Vec<Symbol>,
    /// Slots from elsewhere that it may read at any time.
    pub lasting: Vec<Symbol>,
    /// The slots that it may read at any time if another module names one of `doors`.
    pub behind_doors: Vec<Symbol>,
    pub doors: Vec<Symbol>,
    /// What it names of other modules.
    pub named: Vec<Symbol>,
    /// The slots that it empties after its last use, unless they are still needed.
    pub finished: Vec<Symbol>,
    /// Where the link step says whether they are, with a byte for each.
    pub table: Option<Symbol>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Item {
    /// Closed functions that may call each other.
    Functions(Vec<Definition>),
    /// Code that runs once, as the module starts: a `Direct` function of no parameters and no results.
    /// One for each declaration keeps functions small; they share values through globals.
    Init(Box<Definition>),
}

/// A closed function. `Callee::Direct(symbol)` calls it, and if its convention is `Closure` then
/// `Atom::Static(symbol)` is its closure.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Definition {
    pub symbol: Symbol,
    /// Whether other objects may call it by this symbol, so that its signature must stay.
    pub exported: bool,
    pub function: Function,
}

/// A slot that holds one uniform word and is a root.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Global {
    pub symbol: Symbol,
    pub exported: bool,
    /// Its value for the whole run. Without one it holds the tagged integer 0 until its one `SetGlobal`.
    pub constant: Option<Atom>,
}

/// Something laid out at compile time, which `Atom::Static(symbol)` points to.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Data {
    pub symbol: Symbol,
    pub exported: bool,
    pub contents: Contents,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Contents {
    /// An immutable object whose fields are constants.
    Record(Layout, Vec<Atom>),
    /// A boxed number.
    Boxed(Atom),
    /// A `ref`, with its first value.
    Ref(Atom),
    /// A string, or the bytes of a large integer.
    String(Arc<[u8]>),
    /// Raw words with no header, for `Op::Load`.
    Words(Vec<Word>),
    /// Raw bytes with no header, for `Op::Load`.
    Bytes(Vec<u8>),
    /// Where a `raise` is, as the runtime's `eml_site`.
    Site(Loc),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Word {
    Bits(u64),
    /// The address of a `Direct` function, for `Callee::Code`.
    Code(Symbol),
}

/// A function that C can call. It stores its arguments in consecutive 8-byte cells and calls `entry`, a `Direct`
/// function with no results, on their address (`Rep::Bits`). `entry` leaves the result in the first cell.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CExport {
    pub signature: CSignature,
    pub entry: Symbol,
    /// Its declaration for a C header, without the semicolon.
    pub prototype: String,
}

/// A line of `Module::files[file]`. Line 0 is no place, as in the Basis, whose faults belong to its caller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Loc {
    pub file: u32,
    pub line: u32,
}

/// A variable, which knows its representation and its type. Indices are small: passes use them to index tables.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Var {
    pub index: u32,
    pub rep: Rep,
    /// Where it is bound, what is always true of it. A use may say more, such as the instance of a polymorphic value
    /// or the class that a pattern has found, and that holds at that use alone.
    pub ty: IrType,
}

impl Var {
    /// The same variable, at a use that may know more of it.
    pub fn seen_as(self, ty: IrType) -> Var {
        Var { ty: ty.or(self.ty), ..self }
    }
}

impl PartialEq for Var {
    fn eq(&self, other: &Var) -> bool {
        self.index == other.index
    }
}

impl Eq for Var {}

impl Hash for Var {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl Ord for Var {
    fn cmp(&self, other: &Var) -> Ordering {
        self.index.cmp(&other.index)
    }
}

impl PartialOrd for Var {
    fn partial_cmp(&self, other: &Var) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Label(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Atom {
    Var(Var),
    /// The tagged integer with this 63-bit signed value. A `word` with its top bit set is negative here.
    Int(i64),
    Bits(u64),
    /// The bits of a real.
    F64(u64),
    F32(u32),
    /// The address of data or of a closed function's closure, as a `Rep::Value`.
    Static(Symbol),
}

impl Atom {
    pub const UNIT: Atom = Atom::Int(0);

    pub fn bool(value: bool) -> Atom {
        Atom::Int(i64::from(value))
    }

    pub fn zero(rep: Rep) -> Atom {
        match rep {
            Rep::Value | Rep::Tagged => Atom::Int(0),
            Rep::Bits => Atom::Bits(0),
            Rep::F64 => Atom::F64(0),
            Rep::F32 => Atom::F32(0),
            Rep::Half => unreachable!("half a word has no constants"),
        }
    }

    pub fn rep(self) -> Rep {
        match self {
            Atom::Var(var) => var.rep,
            Atom::Int(_) => Rep::Tagged,
            Atom::Bits(_) => Rep::Bits,
            Atom::F64(_) => Rep::F64,
            Atom::F32(_) => Rep::F32,
            Atom::Static(_) => Rep::Value,
        }
    }

    /// A uniform constant has no type of its own: 0 is also `nil` and `()`.
    pub fn ty(self) -> IrType {
        match self {
            Atom::Var(var) => var.ty,
            Atom::Int(_) => IrType::ANY,
            _ => IrType::of_rep(self.rep()),
        }
    }

    pub fn seen_as(self, ty: IrType) -> Atom {
        self.var().map_or(self, |var| var.seen_as(ty).into())
    }

    /// Whether a use can give it this type, which is not its own, with no `Op::Cast`.
    pub fn can_stand_for(self, ty: IrType) -> bool {
        self.var().is_none_or(|var| ty.is_exact() && !var.ty.is_opaque() && var.ty.agrees_with(ty))
    }

    /// Replaces a use of `old`, keeping what that use knew.
    pub fn in_place_of(self, old: Atom) -> Atom {
        self.seen_as(old.ty())
    }
}

impl From<Var> for Atom {
    fn from(var: Var) -> Atom {
        Atom::Var(var)
    }
}

pub type Atoms = SmallVec<[Atom; 2]>;
pub type Vars = SmallVec<[Var; 2]>;
pub type Reps = SmallVec<[Rep; 8]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Convention {
    /// An ML function value: uniform parameters and one uniform result. With two or more parameters it takes
    /// a record of that many fields.
    Closure,
    /// Never a value: it is only called, with exactly its parameters.
    Direct,
    /// The same, by `Callee::Relayed`. What it raises itself it returns, in place of its first result, which is uniform.
    Relaying,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Function {
    /// The source name, for symbols and dumps.
    pub name: Ustr,
    pub convention: Convention,
    /// It only rearranges its arguments for another function, so known calls always inline it.
    pub wrapper: bool,
    /// The type of the source function that it is all or part of. Each call gives an instance of it.
    pub ty: IrType,
    pub params: Vars,
    pub results: Reps,
    /// The type of its result, if it has just one.
    pub returns: IrType,
    pub body: Block,
    pub loc: Loc,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Block {
    pub stmts: Vec<Stmt>,
    pub end: End,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Stmt {
    /// An operation with no result binds a `Tagged` variable to unit.
    Let {
        var: Var,
        op: Op,
        args: Atoms,
        loc: Loc,
    },
    Call {
        results: Vars,
        call: Call,
    },
    /// Local functions that may call each other, each named by a `Rep::Value` variable.
    Functions(Vec<(Var, Function)>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Call {
    pub callee: Callee,
    pub args: Atoms,
    /// The callee's type at this call, which gives the arguments of its type variables.
    pub instance: IrType,
    pub loc: Loc,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Callee {
    /// Applies a function value to one uniform argument, or to the record of two or more. The function may
    /// have been written either way. One uniform result.
    Value(Atom),
    /// Applies a function value to the first of several uniform arguments, its result to the next, and so on.
    /// Only closure conversion makes these.
    Curried(Atom),
    /// A local function, with exactly its parameters.
    Local(Var),
    /// A closed function or a dispatcher, with exactly its parameters.
    Direct(Symbol),
    /// A `Relaying` function. Only another such function calls it with no handler round the call.
    Relayed(Symbol, Raising),
    /// The `Direct` function that an extensible function's table holds for the classes of the arguments at one or
    /// two positions.
    Table(Symbol, u8, Option<u8>),
    /// The `Direct` function at a raw address.
    Code(Atom),
    /// A C function that may call back. Never a tail call; it has one result, as `Op::CCall` does.
    Reentrant(Arc<CSignature>),
}

/// Whether an exception may leave a `Relaying` function in the ordinary way, from something that it calls.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Raising {
    Never,
    Sometimes,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub enum End {
    Return(Atoms),
    /// Not allowed in the body of a `Try`.
    TailCall(Call),
    Jump(Label, Atoms),
    /// Compares a uniform word with tagged integers, or raw bits with raw bits. A pointer equals no key.
    Switch {
        on: Atom,
        arms: Vec<(i64, Block)>,
        default: Box<Block>,
    },
    /// Runs `body`, which may jump to `join`.
    Join {
        join: Box<Join>,
        body: Box<Block>,
    },
    /// Runs `body`, where an exception jumps to `handler`, a join point of one parameter. A join point
    /// bound outside `body` is outside the handler's reach, so leaving needs no bookkeeping.
    Try {
        body: Box<Block>,
        handler: Label,
    },
    Raise {
        exception: Atom,
        site: Site,
    },
    #[default]
    Unreachable,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Join {
    pub label: Label,
    /// Whether its own body may jump to it.
    pub is_loop: bool,
    pub params: Vars,
    pub body: Block,
}

/// What an uncaught exception reports as its origin.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Site {
    At(Loc),
    /// A `Contents::Site`. Code offered for inlining uses these, so that it does not change as lines move.
    Named(Symbol),
    /// No arm of a handler matched: the origin stays as it is.
    Unchanged,
}
