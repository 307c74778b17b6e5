//! The IR's checker: scopes, single binding, representations, arities and conventions. A failure is a fault
//! of the pass that made the code.

use std::fmt::Display;
use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::*;
use crate::layout::RAW_FIELD_LIMIT;

type Checked = Result<(), String>;

macro_rules! ensure {
    ($holds:expr, $($message:tt)*) => {
        if !$holds {
            return Err(format!($($message)*));
        }
    };
}

/// What a module says a symbol is.
#[derive(Clone, Copy)]
enum Defined<'m> {
    Function(&'m Function),
    Global,
    Data,
    Alias,
}

type Symbols<'m> = FxHashMap<Symbol, Defined<'m>>;

pub fn check(module: &Module) -> Checked {
    let definitions = module.items.iter().flat_map(Item::definitions);
    let defined = (definitions.clone().map(|it| (it.symbol, Defined::Function(&it.function))))
        .chain(module.globals.iter().map(|global| (global.symbol, Defined::Global)))
        .chain(module.data.iter().map(|data| (data.symbol, Defined::Data)))
        .chain(module.aliases.iter().map(|&(name, _)| (name, Defined::Alias)));
    let mut symbols = Symbols::default();
    for (symbol, what) in defined {
        ensure!(symbols.insert(symbol, what).is_none(), "{symbol} is defined twice");
    }

    for Global { symbol, constant, .. } in &module.globals {
        let is_sound =
            constant.is_none_or(|value| value.rep().is_uniform() && !matches!(value, Atom::Var(_)));
        ensure!(is_sound, "the global {symbol} does not hold a uniform constant");
    }
    for Data { symbol, contents, .. } in &module.data {
        let atoms = match contents {
            Contents::Record(_, fields) => fields.as_slice(),
            Contents::Boxed(atom) | Contents::Ref(atom) => std::slice::from_ref(atom),
            _ => &[],
        };
        let checker = Checker::new(&symbols);
        checker.atoms(atoms).map_err(|fault| format!("in {symbol}: {fault}"))?;
    }
    for item in &module.items {
        if let Item::Init(Definition { symbol, function, .. }) = item {
            let is_plain = function.params.is_empty() && function.results.is_empty();
            ensure!(is_plain && function.convention == Convention::Direct, "{symbol} is no initialiser");
        }
    }
    for definition in definitions {
        let verdict = Checker::new(&symbols).function(&definition.function);
        verdict.map_err(|fault| format!("{fault}, in\n{definition}"))?;
    }
    Ok(())
}

/// Checks a closed function, knowing nothing of the symbols it names.
pub fn check_function(function: &Function) -> Checked {
    Checker::new(&Symbols::default()).function(function).map_err(|fault| format!("{fault}, in\n{function}"))
}

struct Checker<'m> {
    symbols: &'m Symbols<'m>,
    /// Every variable bound so far, and whether it is in scope.
    vars: FxHashMap<u32, (Rep, bool)>,
    scope: Vec<u32>,
    locals: FxHashMap<u32, &'m Function>,
    bound_labels: FxHashSet<Label>,
    frame: Frame<'m>,
}

/// What does not reach into a nested function.
#[derive(Default)]
struct Frame<'m> {
    labels: FxHashMap<Label, &'m Vars>,
    results: &'m [Rep],
    in_try: bool,
}

fn agree(a: Rep, b: Rep) -> bool {
    a == b || (a.is_uniform() && b.is_uniform())
}

fn all_agree(a: &[Rep], b: &[Rep]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| agree(a, b))
}

fn reps<T: Copy + Into<Atom>>(items: &[T]) -> Reps {
    items.iter().map(|&item| item.into().rep()).collect()
}

fn expect(what: impl Display, found: &[Rep], wanted: &[Rep]) -> Checked {
    ensure!(all_agree(found, wanted), "{what}: found {found:?} where {wanted:?} is needed");
    Ok(())
}

impl<'m> Checker<'m> {
    fn new(symbols: &'m Symbols<'m>) -> Self {
        Self {
            symbols,
            vars: FxHashMap::default(),
            scope: Vec::new(),
            locals: FxHashMap::default(),
            bound_labels: FxHashSet::default(),
            frame: Frame::default(),
        }
    }

    fn bind(&mut self, vars: &[Var]) -> Checked {
        for var in vars {
            ensure!(self.vars.insert(var.index, (var.rep, true)).is_none(), "{var} is bound twice");
            self.scope.push(var.index);
        }
        Ok(())
    }

    fn in_scope(&self, var: Var) -> Checked {
        let Some(&(rep, true)) = self.vars.get(&var.index) else {
            return Err(format!("{var} is not in scope"));
        };
        ensure!(agree(rep, var.rep), "{var} was bound as {rep:?}");
        Ok(())
    }

    fn atoms(&self, atoms: &[Atom]) -> Checked {
        for &atom in atoms {
            let function = match atom {
                Atom::Var(var) => {
                    self.in_scope(var)?;
                    self.locals.get(&var.index).copied()
                }
                Atom::Static(symbol) => match self.symbols.get(&symbol) {
                    Some(Defined::Function(function)) => Some(*function),
                    Some(Defined::Global | Defined::Alias) => {
                        return Err(format!("{symbol} is not an object"));
                    }
                    Some(Defined::Data) | None => None,
                },
                Atom::Int(value) => {
                    ensure!(value << 1 >> 1 == value, "{value} does not fit in a tagged integer");
                    None
                }
                _ => None,
            };
            let is_value = function.is_none_or(|function| function.convention == Convention::Closure);
            ensure!(is_value, "the direct function {atom} is used as a value");
        }
        Ok(())
    }

    fn function(&mut self, function: &'m Function) -> Checked {
        if function.convention == Convention::Closure {
            let is_uniform = function.params.iter().all(|param| param.rep.is_uniform())
                && all_agree(&function.results, &[Rep::Value]);
            ensure!(is_uniform && !function.params.is_empty(), "{} cannot be a closure", function.name);
        }
        let outer = mem::replace(&mut self.frame, Frame { results: &function.results, ..Frame::default() });
        self.block(&function.params, &function.body)?;
        self.frame = outer;
        Ok(())
    }

    fn block(&mut self, params: &[Var], block: &'m Block) -> Checked {
        let mark = self.scope.len();
        self.bind(params)?;
        block.stmts.iter().try_for_each(|stmt| self.statement(stmt))?;
        self.end(&block.end)?;
        for index in self.scope.drain(mark..) {
            self.vars.entry(index).and_modify(|(_, in_scope)| *in_scope = false);
        }
        Ok(())
    }

    fn statement(&mut self, stmt: &'m Stmt) -> Checked {
        match stmt {
            Stmt::Let { var, op, args, .. } => {
                self.atoms(args)?;
                ensure!(accepts(op, &reps(args), var.rep), "{var} = {op} cannot take {:?}", reps(args));
                if let Op::GetGlobal(symbol) | Op::SetGlobal(symbol) = op {
                    let is_global = matches!(self.symbols.get(symbol), Some(Defined::Global) | None);
                    ensure!(is_global, "{symbol} is not a global");
                }
                self.bind(&[*var])
            }
            Stmt::Call { results, call } => {
                self.call(call, &reps(results))?;
                self.bind(results)
            }
            Stmt::Functions(group) => {
                for (var, function) in group {
                    ensure!(var.rep == Rep::Value, "{var} cannot name a function");
                    self.bind(&[*var])?;
                    self.locals.insert(var.index, function);
                }
                group.iter().try_for_each(|(_, function)| self.function(function))
            }
        }
    }

    fn call(&self, call: &Call, results: &[Rep]) -> Checked {
        self.atoms(&call.args)?;
        let args = reps(&call.args);
        let function = match &call.callee {
            Callee::Value(function) | Callee::Curried(function) => {
                self.atoms(&[*function])?;
                let is_uniform = function.rep().is_uniform() && args.iter().all(|rep| rep.is_uniform());
                ensure!(is_uniform && !args.is_empty(), "{call} needs uniform arguments");
                return expect(call, results, &[Rep::Value]);
            }
            &Callee::Table(_, first, second) => {
                let is_instance = |at: u8| args.get(at as usize).is_some_and(|rep| rep.is_uniform());
                ensure!(is_instance(first) && second.is_none_or(is_instance), "{call} needs instances");
                return expect(call, results, &[Rep::Value]);
            }
            Callee::Code(address) => {
                self.atoms(&[*address])?;
                return expect(call, &[address.rep()], &[Rep::Bits]);
            }
            Callee::Reentrant(signature) => {
                ensure!(results.len() == 1 && c_accepts(signature, &args, results[0]), "{call} is ill-typed");
                return Ok(());
            }
            Callee::Local(var) => {
                self.in_scope(*var)?;
                *self.locals.get(&var.index).ok_or_else(|| format!("{var} is not a local function"))?
            }
            Callee::Direct(symbol) => match self.symbols.get(symbol) {
                Some(Defined::Function(function)) => *function,
                Some(Defined::Global | Defined::Data) => return Err(format!("{symbol} is not a function")),
                Some(Defined::Alias) | None => return Ok(()),
            },
        };
        let mut params = reps(&function.params);
        params.extend(function.has_captures().then_some(Rep::Value));
        expect(call, &args, &params)?;
        expect(call, results, &function.results)
    }

    fn jump(&self, label: Label, args: &[Rep]) -> Checked {
        let params = self.frame.labels.get(&label).ok_or_else(|| format!("{label} is not in scope"))?;
        expect(label, args, &reps(params))
    }

    fn end(&mut self, end: &'m End) -> Checked {
        match end {
            End::Return(values) => {
                self.atoms(values)?;
                expect("return", &reps(values), self.frame.results)
            }
            End::TailCall(call) => {
                let is_allowed = !self.frame.in_try && !matches!(call.callee, Callee::Reentrant(_));
                ensure!(is_allowed, "{call} cannot be a tail call");
                self.call(call, self.frame.results)
            }
            End::Jump(label, args) => {
                self.atoms(args)?;
                self.jump(*label, &reps(args))
            }
            End::Switch { on, arms, default } => {
                self.atoms(&[*on])?;
                ensure!(!matches!(on.rep(), Rep::F64 | Rep::F32), "a switch on the real {on}");
                let mut keys = FxHashSet::default();
                for (key, arm) in arms {
                    ensure!(keys.insert(key), "the switch on {on} repeats {key}");
                    self.block(&[], arm)?;
                }
                self.block(&[], default)
            }
            End::Join { join, body } => {
                ensure!(self.bound_labels.insert(join.label), "{} is bound twice", join.label);
                self.frame.labels.insert(join.label, &join.params);
                self.block(&[], body)?;
                if !join.is_loop {
                    self.frame.labels.remove(&join.label);
                }
                self.block(&join.params, &join.body)?;
                self.frame.labels.remove(&join.label);
                Ok(())
            }
            End::Try { body, handler } => {
                self.jump(*handler, &[Rep::Value])?;
                let outer = mem::replace(&mut self.frame.in_try, true);
                self.block(&[], body)?;
                self.frame.in_try = outer;
                Ok(())
            }
            End::Raise { exception, .. } => {
                self.atoms(&[*exception])?;
                expect("raise", &[exception.rep()], &[Rep::Value])
            }
            End::Unreachable => Ok(()),
        }
    }
}

fn c_accepts(signature: &CSignature, args: &[Rep], result: Rep) -> bool {
    let params: Reps = signature.params.iter().map(|param| param.rep()).collect();
    all_agree(args, &params) && agree(result, signature.result.map_or(Rep::Tagged, CType::rep))
}

/// Whether the operation maps these representations to that one.
fn accepts(op: &Op, args: &[Rep], result: Rep) -> bool {
    use Rep::{Bits, F32, F64, Value as Word};
    let is = |params: &[Rep], gives: Rep| all_agree(args, params) && agree(result, gives);
    let for_a_real = |test: &dyn Fn(Rep) -> bool| test(F64) || test(F32);
    let for_a_base = |test: &dyn Fn(Rep) -> bool| test(Bits) || test(Word);
    let element = |element| if element == Element::Real { F64 } else { Word };
    let is_object = || args.iter().skip(RAW_FIELD_LIMIT).all(|rep| rep.is_uniform()) && result == Word;
    match op {
        Op::Integer(width, IntOp::ShiftLeft | IntOp::ShiftRight | IntOp::ShiftRightSigned) => {
            is(&[width.rep(), Word], width.rep())
        }
        Op::Integer(width, _) => is(&[width.rep(); 2], width.rep()),
        Op::Compare(width, _) => is(&[width.rep(); 2], Word),
        Op::Real(RealOp::Neg | RealOp::Abs | RealOp::Sqrt) => for_a_real(&|real| is(&[real], real)),
        Op::Real(_) => for_a_real(&|real| is(&[real; 2], real)),
        Op::CompareReal(Cond::Below | Cond::BelowEq) => false,
        Op::CompareReal(_) => for_a_real(&|real| is(&[real; 2], Word)),
        Op::Convert(Conversion::Untag | Conversion::UntagUnsigned) => is(&[Word], Bits),
        Op::Convert(Conversion::Tag) => is(&[Bits], Word),
        Op::Convert(Conversion::IntToReal) => for_a_real(&|real| is(&[Bits], real)),
        Op::Convert(Conversion::RealToInt) => for_a_real(&|real| is(&[real], Bits)),
        Op::Convert(Conversion::Resize) => is(&[F32], F64) || is(&[F64], F32),
        Op::Convert(Conversion::Reinterpret) => for_a_real(&|real| is(&[real], Bits) || is(&[Bits], real)),
        Op::Box => matches!(args, [Bits | F64 | F32]) && result == Word,
        Op::Unbox => all_agree(args, &[Word]) && !result.is_uniform(),
        Op::Record(_) | Op::Unfinished(_) | Op::Closure(_) => is_object(),
        Op::Fill => is(&[Word, Bits, Word], Word),
        Op::Field(index, Holder::Record(width)) => index < width && (is(&[Word], Word) || is(&[Word], F64)),
        Op::UnknownField { index, width } => index < width && is(&[Word], Word),
        Op::UnknownRecord => {
            args.len() <= RAW_FIELD_LIMIT && args.iter().all(|rep| rep.is_uniform()) && result == Word
        }
        Op::Field(_, Holder::Variant) => all_agree(args, &[Word]),
        Op::GetGlobal(_) | Op::OwnClosure => is(&[], Word),
        Op::Check(_) | Op::IsTagged | Op::Tag | Op::IsInstance(_) | Op::Length | Op::Freeze => {
            is(&[Word], Word)
        }
        Op::NewRef(kind) => is(&[element(*kind)], Word),
        Op::GetRef(kind) => is(&[Word], element(*kind)),
        Op::SetRef(kind) => is(&[Word, element(*kind)], Word),
        Op::SetGlobal(_) => is(&[Word], Word),
        Op::Equal | Op::Patch(_) => is(&[Word; 2], Word),
        Op::Get(kind) => is(&[Word; 2], element(*kind)),
        Op::Set(kind) => is(&[Word, Word, element(*kind)], Word),
        Op::Load(c_type) => for_a_base(&|base| is(&[base, Bits], c_type.rep())),
        Op::Store(c_type) => for_a_base(&|base| is(&[base, Bits, c_type.rep()], Word)),
        Op::CCall(signature) => c_accepts(signature, args, result),
    }
}
