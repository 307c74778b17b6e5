//! Simplifies single operations from what is known of their arguments.

use super::Simplifier;
use super::integers;
use super::scope::Range;
use crate::ir::{
    Atom, Atoms, Cond, Contents, Conversion, Element, Fault, Holder, IntOp, Layout, Loc, Op, RealOp, Rep,
    Stmt, Var, Width,
};

/// Longer than any sequence that fits in memory, and far from overflowing.
const MAX_LENGTH: i64 = 1 << 56;

impl Simplifier<'_> {
    /// Gives `var` the value of `op(args)`, emitting the operation unless it is known. Fails if it always raises.
    pub(super) fn bind(
        &mut self,
        var: Var,
        op: Op,
        mut args: Atoms,
        loc: Loc,
        out: &mut Vec<Stmt>,
    ) -> Result<(), Fault> {
        let op = self.specialise(var, op, &mut args);
        let is_raw = match op {
            Op::Get(element) | Op::GetRef(element) => element == Element::Real,
            Op::Field(_, Holder::Record(_)) => {
                self.record(args[0], |_, fields| fields.first().map(|it| it.rep())) == Some(Rep::F64)
            }
            _ => false,
        };
        if is_raw && var.rep == Rep::Value {
            let raw = self.emit(op, &args, Rep::F64, loc, out);
            self.progressed = true;
            return self.bind(var, Op::Box, Atoms::from_slice(&[raw]), loc, out);
        }
        if let (&Op::Check(fault), &[Atom::Int(0)]) = (&op, &args[..]) {
            return Err(fault);
        }
        // Allocations are not shared: one that is used in a single place can move there, or vanish.
        let is_shared =
            (op.is_pure() || op.may_raise()) && !matches!(op, Op::Record(_) | Op::UnknownRecord | Op::Box);
        let key = (op, args, if var.rep.is_uniform() { Rep::Value } else { var.rep });
        let known =
            self.fold(&key.0, &key.1, var.rep).or_else(|| self.scope.lookup(&key).filter(|_| is_shared));
        // Only code that can never run asks for a value in another representation.
        if let Some(value) =
            known.filter(|value| value.rep() == var.rep || (value.rep().is_uniform() && var.rep.is_uniform()))
        {
            self.progressed |= value.var().is_none_or(|value| self.functions.contains_key(&value));
            self.replace(&[var], &[value]);
            return Ok(());
        }
        if is_shared {
            self.scope.remember(key.clone(), var.into());
        }
        let (op, args, _) = key;
        self.learn(var, &op, &args);
        if op.is_pure() {
            self.definitions[var] = Some((op.clone(), args.clone()));
        }
        out.push(Stmt::Let { var, op, args, loc });
        Ok(())
    }

    /// Whether `atom` is certainly a tagged integer, or certainly an object.
    pub(super) fn is_tagged(&self, atom: Atom) -> Option<bool> {
        if atom.rep() == Rep::Tagged || self.scope.known_range(atom).is_some() {
            return Some(true);
        }
        let is_object = matches!(atom, Atom::Static(_))
            || matches!(self.definition(atom), Some((Op::Record(_) | Op::UnknownRecord | Op::Box, _)))
            || atom.var().is_some_and(|var| self.functions.contains_key(&var));
        is_object.then_some(false)
    }

    fn unboxed(&self, atom: Atom) -> Option<Atom> {
        match (atom, self.definition(atom)) {
            (_, Some((Op::Box, &[raw]))) => Some(raw),
            (Atom::Static(symbol), _) if let Contents::Boxed(raw) = *self.knowledge.data(symbol)? => {
                Some(raw)
            }
            _ => None,
        }
    }

    /// Reads the layout and fields of a record that is known.
    fn record<T>(&self, atom: Atom, read: impl FnOnce(Layout, &[Atom]) -> Option<T>) -> Option<T> {
        match (atom, self.definition(atom)) {
            (_, Some((&Op::Record(layout), fields))) => read(layout, fields),
            (Atom::Static(symbol), _)
                if let Contents::Record(layout, fields) = &*self.knowledge.data(symbol)? =>
            {
                read(*layout, fields)
            }
            _ => None,
        }
    }

    /// What the uses of a value show of how it is stored.
    fn element_read(&self, var: Var) -> Element {
        if var.rep == Rep::Tagged {
            Element::Uniform
        } else {
            self.census.vars[var].element.unwrap_or(Element::Unknown)
        }
    }

    /// What the making of a value shows of how to store it. A real is replaced by its raw form.
    fn element_written(&self, value: &mut Atom) -> Element {
        match self.unboxed(*value) {
            Some(raw) if raw.rep() == Rep::F64 => {
                *value = raw;
                Element::Real
            }
            // Any other static may be a real that its module does not offer.
            None if matches!(value, Atom::Static(_)) => {
                let is_known = self.is_function(*value) || self.record(*value, |_, _| Some(())).is_some();
                if is_known { Element::Uniform } else { Element::Unknown }
            }
            None if self.is_tagged(*value).is_none() => Element::Unknown,
            _ => Element::Uniform,
        }
    }

    /// A cheaper operation that does the same here.
    fn specialise(&self, var: Var, op: Op, args: &mut Atoms) -> Op {
        match op {
            Op::Equal if args.iter().any(|&arg| self.is_tagged(arg) == Some(true)) => {
                Op::Compare(Width::Tagged, Cond::Eq)
            }
            Op::Get(Element::Unknown) => Op::Get(self.element_read(var)),
            Op::GetRef(Element::Unknown) => Op::GetRef(self.element_read(var)),
            Op::Set(Element::Unknown) => Op::Set(self.element_written(&mut args[2])),
            Op::SetRef(Element::Unknown) => Op::SetRef(self.element_written(&mut args[1])),
            Op::NewRef(Element::Unknown) => Op::NewRef(self.element_written(&mut args[0])),
            Op::UnknownRecord => {
                let mut raw = args.clone();
                let elements: Vec<Element> =
                    raw.iter_mut().map(|field| self.element_written(field)).collect();
                if elements.iter().all(|&element| element == Element::Real) {
                    *args = raw;
                } else if !elements.contains(&Element::Uniform) {
                    return op;
                }
                Op::Record(Layout::Tag(0))
            }
            Op::UnknownField { index, width }
                if self.element_read(var) == Element::Uniform
                    || self.record(args[0], |_, _| Some(())).is_some() =>
            {
                Op::Field(index, Holder::Record(width))
            }
            Op::Integer(width, op) => {
                let (a, b) = (self.scope.range(args[0]), self.scope.range(args[1]));
                let natural = a.low >= 0 && b.low >= 0;
                Op::Integer(
                    width,
                    match op {
                        IntOp::Div | IntOp::Quot if natural => IntOp::DivUnsigned,
                        IntOp::Mod | IntOp::Rem if natural => IntOp::ModUnsigned,
                        _ if integers::bounds(width, op, a, b).1 => integers::unchecked(op),
                        _ => op,
                    },
                )
            }
            _ => op,
        }
    }

    /// The result, if it is at hand and the operation has nothing else to do.
    fn fold(&self, op: &Op, args: &[Atom], rep: Rep) -> Option<Atom> {
        match (op, args) {
            (&Op::Integer(width, op), &[a, b]) => match (a.integer(), b.integer()) {
                (Some(a), Some(b)) => integers::evaluate(width, op, a, b),
                (_, Some(constant)) => integers::is_identity(op, self.scope.range(a), constant).then_some(a),
                (Some(constant), _)
                    if matches!(integers::unchecked(op), IntOp::Add | IntOp::Mul | IntOp::And) =>
                {
                    integers::is_identity(op, self.scope.range(b), constant).then_some(b)
                }
                _ => None,
            },
            (&Op::Compare(_, cond), &[a, b]) => self.compare(cond, a, b),
            (Op::Check(_), [Atom::Int(1)]) => Some(Atom::UNIT),
            (Op::Real(RealOp::Neg), &[Atom::F64(bits)]) => Some(Atom::F64((-f64::from_bits(bits)).to_bits())),
            (&Op::Convert(conversion), &[from]) => self.convert(conversion, from, rep),
            (Op::Unbox, &[boxed]) => self.unboxed(boxed),
            (Op::Box, &[raw]) if let (Op::Unbox, &[boxed]) = self.definition(raw)? => Some(boxed),
            (&Op::Field(index, _), &[record]) => {
                self.record(record, |_, fields| fields.get(index as usize).copied())
            }
            (&Op::UnknownField { index, .. }, &[record]) => match self.definition(record)? {
                (Op::UnknownRecord, fields) => fields.get(index as usize).copied(),
                _ => None,
            },
            (Op::Tag, &[record]) => self.record(record, |layout, _| match layout {
                Layout::Tag(tag) => Some(Atom::Int(tag.into())),
                Layout::Class(_) => None,
            }),
            (&Op::IsInstance(class), &[record]) => {
                self.record(record, |layout, _| (layout == Layout::Class(class)).then_some(Atom::bool(true)))
            }
            (Op::Record(Layout::Tag(0)), &[first, ..]) => {
                let (_, &[whole]) = self.definition(first)? else { return None };
                let field = |index| Op::Field(index, Holder::Record(args.len() as u32));
                let is_copy = (0..)
                    .zip(args)
                    .all(|(index, &arg)| self.definition(arg) == Some((&field(index), &[whole])));
                is_copy.then_some(whole)
            }
            (Op::IsTagged, &[value]) => self.is_tagged(value).map(Atom::bool),
            (&Op::GetGlobal(symbol), _) => self.knowledge.slot(symbol),
            _ => None,
        }
    }

    fn compare(&self, cond: Cond, a: Atom, b: Atom) -> Option<Atom> {
        if a == b {
            return Some(Atom::bool(matches!(cond, Cond::Eq | Cond::Le | Cond::BelowEq)));
        }
        if matches!(cond, Cond::Eq | Cond::Ne) && a.rep().is_uniform() {
            if self.is_tagged(a)? != self.is_tagged(b)? {
                return Some(Atom::bool(cond == Cond::Ne));
            }
            if b == Atom::bool(cond == Cond::Eq) && self.scope.known_range(a) == Some(Range::BOOLEAN) {
                return Some(a);
            }
        }
        integers::compare(cond, self.scope.range(a), self.scope.range(b)).map(Atom::bool)
    }

    /// Conversions that round are left for run time, where the rounding mode may have been changed.
    fn convert(&self, conversion: Conversion, from: Atom, to: Rep) -> Option<Atom> {
        match (conversion, from, to) {
            (Conversion::Untag, Atom::Int(value), _) => Some(Atom::Bits(value as u64)),
            (Conversion::UntagUnsigned, Atom::Int(value), _) => Some(Atom::Bits((value & i64::MAX) as u64)),
            (Conversion::Tag, Atom::Bits(bits), _) => Some(integers::atom(Width::Tagged, bits as i64)),
            (Conversion::IntToReal, Atom::Bits(bits), Rep::F64) => {
                i32::try_from(bits as i64).ok().map(|exact| Atom::F64(f64::from(exact).to_bits()))
            }
            (Conversion::Reinterpret, Atom::Bits(bits), Rep::F64) => Some(Atom::F64(bits)),
            (Conversion::Reinterpret, Atom::F64(bits), _) => Some(Atom::Bits(bits)),
            (Conversion::Tag, ..) => match self.definition(from)? {
                (Op::Convert(Conversion::Untag | Conversion::UntagUnsigned), &[tagged]) => Some(tagged),
                _ => None,
            },
            _ => None,
        }
    }

    /// Records what holds once `var = op(args)` has run.
    fn learn(&mut self, var: Var, op: &Op, args: &[Atom]) {
        let range = |index: usize| self.scope.range(args[index]);
        let bounds = match *op {
            Op::Check(_) => return self.assume(args[0], true),
            Op::Integer(width, op) => integers::bounds(width, op, range(0), range(1)).0,
            Op::Compare(..) | Op::CompareReal(_) | Op::Equal | Op::IsTagged | Op::IsInstance(_) => {
                Range::BOOLEAN
            }
            Op::Length => Range { low: 0, high: MAX_LENGTH },
            Op::Get(Element::Byte) => Range { low: 0, high: u8::MAX.into() },
            Op::Convert(Conversion::Untag) => range(0),
            Op::Convert(Conversion::UntagUnsigned) if range(0).low >= 0 => range(0),
            Op::Convert(Conversion::Tag)
                if Range::TAGGED.contains(range(0).low) && Range::TAGGED.contains(range(0).high) =>
            {
                range(0)
            }
            _ => return,
        };
        self.scope.narrow(var.into(), bounds);
    }
}
