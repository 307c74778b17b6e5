//! The IR's checker: scopes, single binding, representations, arities, conventions and types. A failure is a
//! fault of the pass that made the code.

mod evidence;
mod representations;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::*;
use evidence::{Claim, Evidence, Genesis, Trail};
use representations::{accepts, agree, all_agree, c_accepts};

type Verdict = Result<(), String>;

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

pub fn check(module: &Module) -> Verdict {
    check_definitions(module, module.items.iter().flat_map(Item::definitions))
}

/// For a module whose functions are not in its items.
pub fn check_definitions<'m>(
    module: &'m Module,
    definitions: impl Iterator<Item = &'m Definition> + Clone,
) -> Verdict {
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
        let mut checker = Checker::new(&symbols, &module.types);
        checker.atoms(atoms).map_err(|fault| format!("in {symbol}: {fault}"))?;
    }
    for item in &module.items {
        if let Item::Init(definition) = item {
            let Definition { symbol, function, .. } = &**definition;
            let is_plain = function.params.is_empty() && function.results.is_empty();
            ensure!(is_plain && function.convention == Convention::Direct, "{symbol} is no initialiser");
        }
    }
    for definition in definitions {
        let verdict = Checker::new(&symbols, &module.types).function(&definition.function);
        let printer = IrPrinter::new(&module.types);
        verdict.map_err(|fault| {
            format!("{fault}, in\n{}", printer.function(definition.symbol, &definition.function))
        })?;
    }
    Ok(())
}

/// Checks a closed function, knowing nothing of the symbols it names. It also proves that each read comes after its
/// test, which cannot be done once closure conversion has put the two in different functions.
pub fn check_function(function: &Function, types: &TypeTable, is_converted: bool) -> Verdict {
    let symbols = Symbols::default();
    let mut checker = Checker::new(&symbols, types);
    checker.function(function)?;
    if is_converted { Ok(()) } else { checker.evidence.verdict(types) }
}

struct Checker<'m> {
    symbols: &'m Symbols<'m>,
    types: &'m TypeTable,
    /// Every variable bound so far, and whether it is in scope.
    vars: FxHashMap<u32, (Var, bool)>,
    evidence: Evidence<'m>,
    trail: Trail,
    scope: Vec<u32>,
    locals: FxHashMap<u32, &'m Function>,
    bound_labels: FxHashSet<Label>,
    frame: CheckedFrame<'m>,
}

/// What does not reach into a nested function.
#[derive(Default)]
struct CheckedFrame<'m> {
    /// Each with its step in the evidence.
    labels: FxHashMap<Label, (&'m Vars, usize)>,
    results: &'m [Rep],
    returns: IrType,
    in_try: bool,
    relays: bool,
}

fn reps<T: Copy + Into<Atom>>(items: &[T]) -> Reps {
    items.iter().map(|&item| item.into().rep()).collect()
}

fn expect(what: impl Display, found: &[Rep], wanted: &[Rep]) -> Verdict {
    ensure!(all_agree(found, wanted), "{what}: found {found:?} where {wanted:?} is needed");
    Ok(())
}

impl<'m> Checker<'m> {
    fn new(symbols: &'m Symbols<'m>, types: &'m TypeTable) -> Self {
        Self {
            symbols,
            types,
            evidence: Evidence::default(),
            trail: None,
            vars: FxHashMap::default(),
            scope: Vec::new(),
            locals: FxHashMap::default(),
            bound_labels: FxHashSet::default(),
            frame: CheckedFrame::default(),
        }
    }

    fn bind(&mut self, vars: &[Var], origin: impl Fn(usize) -> Genesis<'m>) -> Verdict {
        for (position, &var) in vars.iter().enumerate() {
            ensure!(self.vars.insert(var.index, (var, true)).is_none(), "{var} is bound twice");
            self.flows(var.into(), IrType::of_rep(var.rep))?;
            self.evidence.bind(var, origin(position));
            self.scope.push(var.index);
        }
        Ok(())
    }

    /// Checks that `atom` can be a value of the type `ty`.
    fn flows(&self, atom: Atom, ty: IrType) -> Verdict {
        let printer = IrPrinter::new(self.types);
        ensure!(atom.ty().agrees_with(ty), "{atom} is {}, not {}", printer.ty(atom.ty()), printer.ty(ty));
        Ok(())
    }

    fn all_flow(&self, args: &[Atom], params: &[Var]) -> Verdict {
        args.iter().zip(params).try_for_each(|(&arg, param)| self.flows(arg, param.ty))
    }

    /// Checks that the type of `atom` says that it is a `needed`, and does not merely allow it.
    fn promises(&self, atom: Atom, needed: IrType) -> Verdict {
        ensure!(atom.var().is_none() || !atom.ty().is_opaque(), "nothing says what may be done with {atom}");
        self.flows(atom, needed)
    }

    /// Checks what an operation reads against the type of its operand.
    fn read(&mut self, result: Var, op: &Op, args: &[Atom]) -> Verdict {
        let (Some(needed), Some(&Atom::Var(object))) = (op.reads(result.rep), args.first()) else {
            return Ok(());
        };
        // The flow analysis gives closures tags, and reads a class's number as one.
        if *op == Op::Tag && matches!(object.ty.sort, Sort::Function | Sort::Instance) {
            return Ok(());
        }
        self.promises(object.into(), needed)?;
        let claim = match *op {
            Op::Field(index, Holder::Record(_)) | Op::UnknownField { index, .. } => {
                return self.flows(result.into(), self.types.part(object.ty, index as usize));
            }
            Op::Get(element) | Op::GetRef(element) | Op::Set(element) | Op::SetRef(element)
                if element != Element::Byte =>
            {
                let stored = self.types.part(object.ty, 0);
                let expected = if needed.sort == Sort::Ref {
                    Element::in_ref(stored)
                } else {
                    Element::in_sequence(stored, self.types)
                };
                ensure!(
                    element == expected || [element, expected].contains(&Element::Unknown),
                    "{object} is not {op}'s"
                );
                let gives_it = !op.has_effect() && !element.is_narrow();
                return if gives_it { self.flows(result.into(), stored) } else { Ok(()) };
            }
            Op::Field(_, Holder::Constructor(alternative)) => Claim::Constructor(alternative),
            Op::Field(1.., Holder::Exception) => Claim::Payload,
            Op::Field(index, Holder::Instance) => Claim::Fields(index + 1),
            _ => return Ok(()),
        };
        self.evidence.claim(self.trail, object, claim);
        Ok(())
    }

    fn in_scope(&mut self, var: Var) -> Verdict {
        let Some(&(bound, true)) = self.vars.get(&var.index) else {
            return Err(format!("{var} is not in scope"));
        };
        ensure!(agree(bound.rep, var.rep), "{var} was bound as {:?}", bound.rep);
        if var.ty != bound.ty
            && let Some(&width) =
                self.types.name(var.ty).and_then(|class| self.types.class_widths.get(&class))
        {
            self.evidence.claim(self.trail, var, Claim::Fields(width));
        }
        self.flows(bound.into(), var.ty)
    }

    fn atoms(&mut self, atoms: &[Atom]) -> Verdict {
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

    fn function(&mut self, function: &'m Function) -> Verdict {
        if function.convention == Convention::Closure {
            let is_uniform = function.params.iter().all(|param| param.rep.is_uniform())
                && all_agree(&function.results, &[Rep::Value]);
            ensure!(is_uniform && !function.params.is_empty(), "{} cannot be a closure", function.name);
        }
        let relays = function.convention == Convention::Relaying;
        let has_room = function.results.first().is_some_and(|rep| rep.is_uniform());
        ensure!(!relays || has_room, "{} cannot return an exception", function.name);
        let inner = CheckedFrame {
            results: &function.results,
            returns: function.returns,
            relays,
            ..CheckedFrame::default()
        };
        let outer = mem::replace(&mut self.frame, inner);
        self.block(self.trail, &function.params, |_| Genesis::Other, &function.body)?;
        self.frame = outer;
        Ok(())
    }

    fn inner(&mut self, trail: Trail, block: &'m Block) -> Verdict {
        self.block(trail, &[], |_| Genesis::Other, block)
    }

    fn block(
        &mut self,
        trail: Trail,
        params: &[Var],
        origin: impl Fn(usize) -> Genesis<'m>,
        block: &'m Block,
    ) -> Verdict {
        let (mark, outer) = (self.scope.len(), mem::replace(&mut self.trail, trail));
        self.bind(params, origin)?;
        block.stmts.iter().try_for_each(|stmt| self.statement(stmt))?;
        self.end(&block.end)?;
        self.trail = outer;
        for index in self.scope.drain(mark..) {
            self.vars.entry(index).and_modify(|(_, in_scope)| *in_scope = false);
        }
        Ok(())
    }

    fn statement(&mut self, stmt: &'m Stmt) -> Verdict {
        match stmt {
            Stmt::Let { var, op, args, .. } => {
                self.atoms(args)?;
                ensure!(accepts(op, &reps(args), var.rep), "{var} = {op} cannot take {:?}", reps(args));
                if let Op::GetGlobal(symbol) | Op::SetGlobal(symbol) = op {
                    let is_global = matches!(self.symbols.get(symbol), Some(Defined::Global) | None);
                    ensure!(is_global, "{symbol} is not a global");
                }
                self.read(*var, op, args)?;
                self.bind(&[*var], |_| Genesis::Op(op, args))
            }
            Stmt::Call { results, call } => {
                self.call(call, &reps(results))?;
                self.bind(results, |_| Genesis::Other)
            }
            Stmt::Functions(group) => {
                for (var, function) in group {
                    ensure!(var.rep == Rep::Value, "{var} cannot name a function");
                    self.bind(&[*var], |_| Genesis::Other)?;
                    self.locals.insert(var.index, function);
                }
                group.iter().try_for_each(|(_, function)| self.function(function))
            }
        }
    }

    fn call(&mut self, call: &Call, results: &[Rep]) -> Verdict {
        self.atoms(&call.args)?;
        let args = reps(&call.args);
        let function = match &call.callee {
            Callee::Value(function) | Callee::Curried(function) => {
                self.atoms(&[*function])?;
                let is_uniform = function.rep().is_uniform() && args.iter().all(|rep| rep.is_uniform());
                ensure!(is_uniform && !args.is_empty(), "{call} needs uniform arguments");
                self.promises(*function, IrType::some(Sort::Function, 0))?;
                let domain = self.types.part(function.ty(), 0);
                match (&call.callee, &call.args[..]) {
                    (Callee::Value(_), [_, _, ..]) => {
                        let takes_them = domain.agrees_with(IrType::some(Sort::Tuple, args.len() as u16));
                        ensure!(takes_them, "{call} does not pass the record that the function takes");
                    }
                    (_, args) => self.flows(args[0], domain)?,
                }
                return expect(call, results, &[Rep::Value]);
            }
            &Callee::Table(_, first, second) => {
                let is_instance = |at: u8| args.get(at as usize).is_some_and(|rep| rep.is_uniform());
                ensure!(is_instance(first) && second.is_none_or(is_instance), "{call} needs instances");
                ensure!(results.len() == 1, "{call} has one result");
                return Ok(());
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
            Callee::Direct(symbol) | Callee::Relayed(symbol, _) => match self.symbols.get(symbol) {
                Some(Defined::Function(function)) => *function,
                Some(Defined::Global | Defined::Data) => return Err(format!("{symbol} is not a function")),
                Some(Defined::Alias) | None => return Ok(()),
            },
        };
        let is_relayed = matches!(call.callee, Callee::Relayed(..));
        ensure!(
            is_relayed == (function.convention == Convention::Relaying),
            "{call} breaks its callee's convention"
        );
        ensure!(!is_relayed || self.frame.in_try || self.frame.relays, "nothing takes what {call} raises");
        let mut params = reps(&function.params);
        params.extend(function.has_captures().then_some(Rep::Value));
        expect(call, &args, &params)?;
        self.all_flow(&call.args, &function.params)?;
        expect(call, results, &function.results)
    }

    fn jump(&mut self, label: Label, passed: &[Rep], args: &'m [Atom]) -> Verdict {
        let &(params, step) =
            self.frame.labels.get(&label).ok_or_else(|| format!("{label} is not in scope"))?;
        self.evidence.jump(self.trail, step, args);
        self.all_flow(args, params)?;
        expect(label, passed, &reps(params))
    }

    fn end(&mut self, end: &'m End) -> Verdict {
        match end {
            End::Return(values) => {
                self.atoms(values)?;
                values.iter().try_for_each(|&value| self.flows(value, self.frame.returns))?;
                expect("return", &reps(values), self.frame.results)
            }
            End::TailCall(call) => {
                let is_allowed = !self.frame.in_try && !matches!(call.callee, Callee::Reentrant(_));
                ensure!(is_allowed, "{call} cannot be a tail call");
                self.call(call, self.frame.results)
            }
            End::Jump(label, args) => {
                self.atoms(args)?;
                self.jump(*label, &reps(args), args)
            }
            End::Switch { on, arms, default } => {
                self.atoms(&[*on])?;
                ensure!(!matches!(on.rep(), Rep::F64 | Rep::F32), "a switch on the real {on}");
                let mut keys = FxHashSet::default();
                for (key, arm) in arms {
                    ensure!(keys.insert(key), "the switch on {on} repeats {key}");
                    let trail = self.evidence.test(self.trail, *on, Some(*key), arms);
                    self.inner(trail, arm)?;
                }
                let trail = self.evidence.test(self.trail, *on, None, arms);
                self.inner(trail, default)
            }
            End::Join { join, body } => {
                ensure!(self.bound_labels.insert(join.label), "{} is bound twice", join.label);
                let step = self.evidence.join(&join.params);
                self.frame.labels.insert(join.label, (&join.params, step));
                self.inner(self.trail, body)?;
                if !join.is_loop {
                    self.frame.labels.remove(&join.label);
                }
                self.block(Some(step), &join.params, |position| Genesis::Param(step, position), &join.body)?;
                self.frame.labels.remove(&join.label);
                Ok(())
            }
            End::Try { body, handler } => {
                self.jump(*handler, &[Rep::Value], &[])?;
                let outer = mem::replace(&mut self.frame.in_try, true);
                self.inner(self.trail, body)?;
                self.frame.in_try = outer;
                Ok(())
            }
            End::Raise { exception, .. } => {
                self.atoms(&[*exception])?;
                self.flows(*exception, IrType::some(Sort::Exception, 0))?;
                expect("raise", &[exception.rep()], &[Rep::Value])
            }
            End::Unreachable => Ok(()),
        }
    }
}
