//! From the typed tree to the IR. Lowering is literal: every ML variable is uniform, and whatever needs more
//! than a look at one expression is left to the optimiser.

mod apply;
mod case;
mod class;
mod decide;
mod early;
mod element;
mod equality;
mod expression;
mod extensible;
mod foreign;
mod function;
mod integer;
mod matching;
mod number;
mod object;
mod parts;
mod places;
mod primitive;
mod sequence;
mod structure;
mod types;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use ustr::Ustr;

pub use self::decide::{Outcomes, decide};
use self::early::{Node, Uses};
use self::extensible::Resent;
use self::function::{CurriedStage, OwnFunction};
pub use self::parts::Parts;
use crate::diagnostic::{Diagnostic, FileId, Span};
use crate::ir::*;
use crate::itc::Checked;
use crate::pattern::identity::CaseId;
use crate::primitive::{Operator, Primitive};
use crate::typing::tree::{self, ExnTag, Number, Place, Shape, ShapeId, VarId};

/// The widest record that is passed to a function value field by field.
const SPREAD_LIMIT: usize = 8;

/// Whether a record may be passed so. A closure's entries pack and unpack only uniform records.
fn is_spread(width: usize, form: RecordForm) -> bool {
    (2..=SPREAD_LIMIT).contains(&width) && form == RecordForm::Uniform
}

/// Lowers a module that has no errors. Only a match that is too complex is refused.
pub fn lower(module: &tree::TypedModule, checked: &Checked) -> Result<Module, Diagnostic> {
    let out = Module {
        name: module.name,
        part: module.part,
        handover: module.handover.clone(),
        ..Module::default()
    };
    let mut lowerer = Lowerer {
        tree: module,
        checked,
        refusal: None,
        statics: Statics::of(out.initialiser()),
        out,
        b: Builder::default(),
        bindings: vec![Residence::Atom(Atom::UNIT); module.vars.len()],
        types: vec![None; module.shapes.len()],
        files: FxHashMap::default(),
        uses: Uses::new(module),
        name: module.name.0,
        resend: None,
        operand_depth: 0,
        leading_call: None,
    };
    lowerer.out.types.anatomies.clone_from(&module.anatomies);
    lowerer.structure();
    // Only the Basis has code and no lines.
    lowerer.out.is_permanent = lowerer.out.files.is_empty();
    lowerer.refusal.map_or(Ok(lowerer.out), Err)
}

struct Lowerer<'t> {
    tree: &'t tree::TypedModule,
    checked: &'t Checked,
    refusal: Option<Diagnostic>,
    out: Module,
    /// The top-level definition that is being written.
    b: Builder,
    bindings: Vec<Residence<'t>>,
    /// For each shape that has been needed.
    types: Vec<Option<IrType>>,
    files: FxHashMap<FileId, u32>,
    statics: Statics,
    uses: Uses,
    /// The innermost named function, whose name the anonymous ones inside it share.
    name: Ustr,
    resend: Option<Resent<'t>>,
    operand_depth: u32,
    /// The result of the last outlined operand that was the first thing in its block.
    leading_call: Option<Var>,
}

/// Where a variable's value is.
#[derive(Clone)]
enum Residence<'t> {
    Atom(Atom),
    Global(Symbol),
    Function(Rc<OwnFunction<'t>>),
}

/// The static data of one declaration. It is numbered within that declaration, so that an edit to one renames
/// nothing in another.
struct Statics {
    owner: Symbol,
    made: FxHashMap<Contents, Atom>,
}

impl Statics {
    fn of(owner: Symbol) -> Self {
        Self { owner, made: FxHashMap::default() }
    }
}

fn is_constant(atom: Atom) -> bool {
    !matches!(atom, Atom::Var(_))
}

impl<'t> Lowerer<'t> {
    /// Starts a top-level definition, which owns the data and the uses that follow.
    fn begin(&mut self, owner: Symbol, name: Ustr, node: Node, span: Span) {
        (self.b, self.leading_call) = (Builder::default(), None);
        self.statics = Statics::of(owner);
        self.name = name;
        self.uses.enter(node);
        self.at(span);
    }

    fn block(&mut self, write: impl FnOnce(&mut Self) -> End) -> Block {
        let outer = self.b.open();
        let end = write(self);
        self.b.close(outer, end)
    }

    fn loc(&mut self, span: Span) -> Loc {
        if span.start.line == 0 || span.file.is_basis() {
            return Loc::default();
        }
        let file = *self.files.entry(span.file).or_insert_with(|| {
            self.out.files.push(span.file);
            self.out.files.len() as u32 - 1
        });
        Loc { file, line: span.start.line }
    }

    /// Attributes the code that follows to this place.
    fn at(&mut self, span: Span) {
        self.b.loc = self.loc(span);
    }

    fn shape(&self, shape: ShapeId) -> &'t Shape {
        &self.tree.shapes[shape.0 as usize]
    }

    fn info(&self, var: VarId) -> &'t tree::VarInfo {
        &self.tree.vars[var.0 as usize]
    }

    /// The fields of a record. Any other shape has none.
    fn fields(&self, shape: ShapeId) -> &'t [(Ustr, ShapeId)] {
        match self.shape(shape) {
            Shape::Record(fields) => fields,
            _ => &[],
        }
    }

    fn field_index(&self, record: ShapeId, label: Ustr, likely: usize) -> usize {
        let fields = self.fields(record);
        if fields.get(likely).is_some_and(|field| field.0 == label) {
            return likely;
        }
        fields.iter().position(|field| field.0 == label).expect("a record's shape lists its labels")
    }

    /// A function's argument and result.
    fn signature(&self, function: ShapeId) -> (ShapeId, ShapeId) {
        match self.shape(function) {
            Shape::Function(argument, result) => (*argument, *result),
            other => unreachable!("a function has the shape {other:?}"),
        }
    }

    /// The kind of uniform word that holds a value of this shape.
    fn rep(&self, shape: ShapeId) -> Rep {
        match self.shape(shape) {
            Shape::Number(Number::Int(..64) | Number::Word(..64)) => Rep::Tagged,
            Shape::Char | Shape::Bool | Shape::Enumeration => Rep::Tagged,
            Shape::Record(fields) if fields.is_empty() => Rep::Tagged,
            _ => Rep::Value,
        }
    }

    fn set(&mut self, var: VarId, binding: Residence<'t>) {
        self.bindings[var.0 as usize] = binding;
    }

    /// Where a variable is, noting that the current definition uses it.
    fn binding(&mut self, place: Place) -> Residence<'t> {
        match place {
            Place::Imported(slot) => Residence::Global(slot),
            Place::Var(var) => {
                if self.info(var).global.is_some() {
                    self.uses.note(Node::Var(var));
                }
                self.bindings[var.0 as usize].clone()
            }
        }
    }

    fn read(&mut self, place: Place, rep: Rep) -> Atom {
        match self.binding(place) {
            Residence::Atom(atom) => atom,
            Residence::Global(slot) => self.b.op(Op::GetGlobal(slot), &[], rep),
            Residence::Function(known) => known.value,
        }
    }

    fn exception_tag(&mut self, tag: ExnTag) -> Atom {
        match tag {
            ExnTag::At(place) => self.read(place, Rep::Value),
            ExnTag::Builtin(name) => {
                let exception = RuntimeException::named(&name).expect("the runtime defines it");
                Atom::Static(RuntimeSymbol::Tag(exception).symbol())
            }
        }
    }

    /// An immutable static object.
    fn data(&mut self, contents: Contents) -> Atom {
        if let Some(&atom) = self.statics.made.get(&contents) {
            return atom;
        }
        let symbol = self.statics.owner.derived(&self.statics.made.len().to_string());
        self.statics.made.insert(contents.clone(), Atom::Static(symbol));
        self.named_data(symbol, contents)
    }

    fn named_data(&mut self, symbol: Symbol, contents: Contents) -> Atom {
        self.out.data.push(Data { symbol, exported: false, contents });
        Atom::Static(symbol)
    }

    fn string(&mut self, text: &str) -> Atom {
        self.data(Contents::String(text.as_bytes().into()))
    }
}
