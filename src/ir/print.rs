//! The IR as text, for `--emit ir` and for the checker's messages.
//!
//! A variable's letter gives its representation: `v` a value, `t` tagged, `b` bits, `d` and `f` reals. Its type
//! follows it where it is bound, and a direct call ends with the callee's type at that call.

use std::cell::RefCell;
use std::fmt::{self, Display, Formatter, Result};

use indexmap::IndexSet;

use super::*;

/// Deeper code is not indented further, so that the text stays linear in the size of the code.
const INDENT_LIMIT: usize = 40;
/// For the same reason, no more parts of one type are shown.
const TYPE_PARTS: usize = 40;

fn commas<T: Display>(items: impl IntoIterator<Item = T> + Clone) -> impl Display {
    fmt::from_fn(move |f| {
        for (index, item) in items.clone().into_iter().enumerate() {
            write!(f, "{}{item}", if index == 0 { "" } else { ", " })?;
        }
        Ok(())
    })
}

fn letter(rep: Rep) -> char {
    match rep {
        Rep::Value => 'v',
        Rep::Tagged => 't',
        Rep::Bits => 'b',
        Rep::Half => 'h',
        Rep::F64 => 'd',
        Rep::F32 => 'f',
    }
}

fn visibility(exported: bool) -> &'static str {
    if exported { "export " } else { "" }
}

impl Display for Var {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "{}{}", letter(self.rep), self.index)
    }
}

impl Display for Label {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "L{}", self.0)
    }
}

impl Display for Atom {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match *self {
            Atom::Var(var) => var.fmt(f),
            Atom::Int(value) => value.fmt(f),
            Atom::Bits(bits) => write!(f, "{bits:#x}"),
            Atom::F64(bits) => write!(f, "{:?}", f64::from_bits(bits)),
            Atom::F32(bits) => write!(f, "{:?}f", f32::from_bits(bits)),
            Atom::Static(symbol) => write!(f, "&{symbol}"),
        }
    }
}

impl Display for Layout {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Layout::Tag(tag) => tag.fmt(f),
            Layout::Class(class) => class.fmt(f),
        }
    }
}

impl Display for Op {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let suffix = |width| match width {
            Width::Tagged => "",
            Width::Bits => "64",
            Width::Half => "32",
        };
        match self {
            Op::Integer(width, op) => write!(f, "{op:?}{}", suffix(*width)),
            Op::Compare(width, cond) => write!(f, "{cond:?}{}", suffix(*width)),
            Op::Real(op) => write!(f, "Real{op:?}"),
            Op::CompareReal(cond) => write!(f, "Real{cond:?}"),
            Op::Convert(conversion) => write!(f, "{conversion:?}"),
            Op::Check(fault) => write!(f, "Check[{fault:?}]"),
            Op::Record(layout) => write!(f, "Record[{layout}]"),
            Op::Field(index, Holder::Record(width)) => write!(f, "Field[{index}/{width}]"),
            Op::Field(index, Holder::Constructor(it)) => write!(f, "Field[{index} of tag {}]", it.tag),
            Op::Field(index, Holder::Closure(_)) => write!(f, "Field[{index} of Environment]"),
            Op::Field(index, holder) => write!(f, "Field[{index} of {holder:?}]"),
            Op::IsInstance(class) => write!(f, "IsInstance[{class}]"),
            Op::GetGlobal(global) => write!(f, "GetGlobal[{global}]"),
            Op::SetGlobal(global) => write!(f, "SetGlobal[{global}]"),
            Op::Release(global) => write!(f, "Release[{global}]"),
            Op::Instantiate(class) => write!(f, "Instantiate[{class}]"),
            Op::UnknownField { index, width } => write!(f, "UnknownField[{index}/{width}]"),
            Op::NewRef(element) => write!(f, "NewRef[{element:?}]"),
            Op::GetRef(element) => write!(f, "GetRef[{element:?}]"),
            Op::SetRef(element) => write!(f, "SetRef[{element:?}]"),
            Op::NewArray(Element::Spread(shape)) => write!(f, "NewArray[Spread {:o}]", shape.bits()),
            Op::NewArray(element) => write!(f, "NewArray[{element:?}]"),
            Op::Get(element) => write!(f, "Get[{element:?}]"),
            Op::Set(element) => write!(f, "Set[{element:?}]"),
            Op::Load(c_type) => write!(f, "Load[{c_type:?}]"),
            Op::Store(c_type) => write!(f, "Store[{c_type:?}]"),
            Op::CCall(signature) => write!(f, "CCall[{}]", signature.name),
            Op::Closure(code) => write!(f, "Closure[{code}]"),
            Op::Patch(_, index) => write!(f, "Patch[{index}]"),
            _ => write!(f, "{self:?}"),
        }
    }
}

impl Display for Call {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match &self.callee {
            Callee::Value(function) => write!(f, "apply {function}"),
            Callee::Curried(function) => write!(f, "apply in turn {function}"),
            Callee::Local(function) => write!(f, "call {function}"),
            Callee::Direct(function) | Callee::Relayed(function, Raising::Sometimes) => {
                write!(f, "call {function}")
            }
            Callee::Relayed(function, Raising::Never) => write!(f, "quiet call {function}"),
            Callee::Table(table, ..) => write!(f, "call through {table}"),
            Callee::Code(address) => write!(f, "call *{address}"),
            Callee::Reentrant(signature) => write!(f, "reentrant {}", signature.name),
        }?;
        write!(f, "({})", commas(&self.args))
    }
}

impl Display for Contents {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Contents::Record(layout, fields) => write!(f, "Record[{layout}]({})", commas(fields)),
            Contents::Boxed(number) => write!(f, "Box({number})"),
            Contents::Ref(value) => write!(f, "Ref({value})"),
            Contents::String(bytes) => write!(f, "\"{}\"", bytes.escape_ascii()),
            Contents::Words(words) => write!(f, "Words({})", commas(words)),
            Contents::Bytes(bytes) => write!(f, "Bytes({})", commas(bytes)),
            Contents::Site(loc) => write!(f, "Site({}:{})", loc.file, loc.line),
        }
    }
}

impl Display for Word {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Word::Bits(bits) => write!(f, "{bits:#x}"),
            Word::Code(function) => function.fmt(f),
        }
    }
}

impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        writeln!(f, "module {}", self.name)?;
        for Global { symbol, exported, constant } in &self.globals {
            write!(f, "{}global {symbol}", visibility(*exported))?;
            constant.iter().try_for_each(|value| write!(f, " = {value}"))?;
            writeln!(f)?;
        }
        for Data { symbol, exported, contents } in &self.data {
            writeln!(f, "{}data {symbol} = {contents}", visibility(*exported))?;
        }
        for (name, function) in &self.aliases {
            writeln!(f, "alias {name} = {function}")?;
        }
        for export in &self.exports {
            writeln!(f, "C export {} = {}", export.signature.name, export.entry)?;
        }
        for item in &self.items {
            writeln!(f)?;
            for Definition { symbol, exported, function } in item.definitions() {
                let role = if matches!(item, Item::Init(_)) { "init " } else { visibility(*exported) };
                write!(f, "{role}{}", IrPrinter::new(&self.types).function(symbol, function))?;
            }
        }
        Ok(())
    }
}

fn line(f: &mut Formatter<'_>, depth: usize, text: fmt::Arguments<'_>) -> Result {
    writeln!(f, "{:1$}{text}", "", 2 * depth.min(INDENT_LIMIT))
}

/// Prints one top-level function.
pub struct IrPrinter<'a> {
    types: &'a TypeTable,
    /// The type variables so far, which are numbered as they appear.
    variables: RefCell<IndexSet<IrType>>,
}

impl<'a> IrPrinter<'a> {
    pub fn new(types: &'a TypeTable) -> Self {
        Self { types, variables: RefCell::default() }
    }

    pub fn function(&self, name: impl Display, function: &Function) -> impl Display {
        fmt::from_fn(move |f| self.definition(f, 0, &name, function))
    }

    pub fn ty(&self, ty: IrType) -> impl Display {
        fmt::from_fn(move |f| self.type_within(f, ty, &mut { TYPE_PARTS }))
    }

    fn type_within(&self, f: &mut Formatter<'_>, ty: IrType, budget: &mut usize) -> Result {
        let parts = self.types.parts(ty);
        match (ty.sort, self.types.name(ty)) {
            (Sort::Any, _) => return f.write_str("?"),
            (Sort::Variable, _) => return write!(f, "'{}", self.variables.borrow_mut().insert_full(ty).0),
            (Sort::Tuple | Sort::Record | Sort::Function, _) if !parts.is_empty() => {}
            (_, Some(name)) => name.name.fmt(f)?,
            (sort, None) if ty.width == 0 => f.write_str(&format!("{sort:?}").to_lowercase())?,
            (sort, None) => write!(f, "{}{}", format!("{sort:?}").to_lowercase(), ty.width)?,
        }
        let [open, between, close] = match ty.sort {
            _ if parts.is_empty() => return Ok(()),
            Sort::Function => ["(", " -> ", ")"],
            Sort::Tuple => ["(", " * ", ")"],
            Sort::Record => ["{", ", ", "}"],
            _ => ["[", ", ", "]"],
        };
        for (index, &part) in parts.iter().enumerate() {
            f.write_str(if index == 0 { open } else { between })?;
            let Some(less) = budget.checked_sub(1) else { return write!(f, "..{close}") };
            *budget = less;
            self.type_within(f, part, budget)?;
        }
        f.write_str(close)
    }

    fn binders(&self, vars: &[Var]) -> impl Display {
        commas(vars.iter().map(move |var| fmt::from_fn(move |f| write!(f, "{var}: {}", self.ty(var.ty)))))
    }

    fn call(&self, call: &Call) -> impl Display {
        fmt::from_fn(move |f| match call.callee {
            Callee::Direct(_) | Callee::Local(_) if !self.types.parts(call.instance).is_empty() => {
                write!(f, "{call} at {}", self.ty(call.instance))
            }
            _ => call.fmt(f),
        })
    }

    fn definition(
        &self,
        f: &mut Formatter<'_>,
        depth: usize,
        name: &dyn Display,
        function: &Function,
    ) -> Result {
        let wrapper = if function.wrapper { "wrapper " } else { "" };
        let convention = match function.convention {
            Convention::Closure => "closure",
            Convention::Direct => "direct",
            Convention::Relaying => "relaying",
        };
        let (params, results) =
            (self.binders(&function.params), commas(function.results.iter().copied().map(letter)));
        let ty = self.ty(function.ty);
        line(f, depth, format_args!("{wrapper}{convention} {name}({params}) -> ({results}) of {ty}:"))?;
        self.block(f, depth + 1, &function.body)
    }

    fn statement(&self, f: &mut Formatter<'_>, depth: usize, stmt: &Stmt) -> Result {
        let results = self.binders(stmt.results());
        match stmt {
            Stmt::Let { op, args, .. } => line(f, depth, format_args!("{results} = {op}({})", commas(args))),
            Stmt::Call { call, .. } if stmt.results().is_empty() => {
                line(f, depth, format_args!("{}", self.call(call)))
            }
            Stmt::Call { call, .. } => line(f, depth, format_args!("{results} = {}", self.call(call))),
            Stmt::Functions(group) => group.iter().try_for_each(|(var, local)| {
                self.definition(f, depth, &format_args!("{var} {}", local.name), local)
            }),
        }
    }

    /// A join point is printed after the code that jumps to it, in the order they run.
    fn block(&self, f: &mut Formatter<'_>, depth: usize, block: &Block) -> Result {
        block.stmts.iter().try_for_each(|stmt| self.statement(f, depth, stmt))?;
        match &block.end {
            End::Return(values) => line(f, depth, format_args!("return {}", commas(values))),
            End::TailCall(call) => line(f, depth, format_args!("tail {}", self.call(call))),
            End::Jump(label, args) => line(f, depth, format_args!("jump {label}({})", commas(args))),
            End::Switch { on, arms, default } => {
                for (key, arm) in arms {
                    line(f, depth, format_args!("if {on} is {key}:"))?;
                    self.block(f, depth + 1, arm)?;
                }
                self.block(f, depth, default)
            }
            End::Join { join, body } => {
                line(f, depth, format_args!("with {}:", join.label))?;
                self.block(f, depth + 1, body)?;
                let kind = if join.is_loop { "loop" } else { "join" };
                line(f, depth, format_args!("{kind} {}({})", join.label, self.binders(&join.params)))?;
                self.block(f, depth, &join.body)
            }
            End::Try { body, handler } => {
                line(f, depth, format_args!("try, else {handler}:"))?;
                self.block(f, depth + 1, body)
            }
            End::Raise { exception, site } => match site {
                Site::At(loc) => line(f, depth, format_args!("raise {exception} at line {}", loc.line)),
                Site::Named(site) => line(f, depth, format_args!("raise {exception} at {site}")),
                Site::Unchanged => line(f, depth, format_args!("reraise {exception}")),
            },
            End::Unreachable => line(f, depth, format_args!("unreachable")),
        }
    }
}
