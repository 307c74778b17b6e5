//! Simplifies single operations from what is known of their arguments.

use super::Simplifier;
use super::elements::raw_type;
use super::scope::Range;
use super::{integers, reals};
use crate::ir::{
    Atom, Atoms, Cond, Contents, Conversion, Element, Fault, Holder, IntOp, IrType, Layout, Loc, Op,
    RecordForm, Rep, Sort, Stmt, Var, Width,
};

/// Longer than any sequence that fits in memory, and far from overflowing.
const MAX_LENGTH: i64 = 1 << 56;

impl Simplifier<'_> {
    /// Gives `var` the value of `op(args)`, emitting the operation unless it is known. Fails if it always raises.
    pub(super) fn bind(
        &mut self,
        mut var: Var,
        op: Op,
        mut args: Atoms,
        loc: Loc,
        out: &mut Vec<Stmt>,
    ) -> Result<(), Fault> {
        if !var.ty.is_exact() {
            let ty = var.ty.or(self.result_type(&op, &args));
            if std::mem::replace(&mut var.ty, ty) != ty {
                self.replaced[var] = Some(var.into());
            }
        }
        self.settle(&mut var);
        let op = self.specialise_element(var, op, &mut args, loc, out);
        let op = self.specialise(var, op, &mut args);
        let element = match op {
            Op::Get(element) | Op::GetRef(element) => element,
            Op::Field(_, Holder::Record(_)) if self.form(args[0]) == RecordForm::Flat => Element::Real,
            _ => Element::Uniform,
        };
        if let Some((_, to_uniform)) = element.conversions().filter(|_| var.rep.is_uniform()) {
            let raw = self.emit(op, &args, (element.rep(), raw_type(element, var.ty)), loc, out);
            self.progressed = true;
            return self.bind(var, to_uniform, Atoms::from_slice(&[raw]), loc, out);
        }
        if let (&Op::Check(fault), &[Atom::Int(0)]) = (&op, &args[..]) {
            return Err(fault);
        }
        // Allocations are not shared: one that is used in a single place can move there, or vanish.
        let is_shared = (op.is_pure() || op.may_raise() || op.rounds())
            && !matches!(op, Op::Record(_) | Op::UnknownRecord | Op::Box);
        let key = (op, args, if var.rep.is_uniform() { Rep::Value } else { var.rep });
        // An earlier read may have been given a superclass as its type, or be below a test that excludes this one's.
        // The type of a cast is all that it means.
        let is_tested = matches!(
            key.0,
            Op::Cast | Op::Field(_, Holder::Exception | Holder::Instance | Holder::Dispatched)
        );
        let differs =
            |earlier: Atom| (is_tested || earlier.ty().sort == Sort::Instance) && earlier.ty() != var.ty;
        let known = self
            .fold(&key.0, &key.1, var)
            // Only code that never runs reads a value as something else than it is.
            .filter(|value| value.rep() == var.rep || (value.rep().is_uniform() && var.rep.is_uniform()))
            .or_else(|| self.scope.lookup(&key).filter(|&it| is_shared && !differs(it)));
        if let Some(value) = known {
            self.recognised.extend((key.0 == Op::HasTag && value == Atom::bool(true)).then(|| key.1[0]));
            self.progressed |= value.var().is_none_or(|value| self.functions.contains_key(&value));
            self.replace(&[var], &[value]);
            return Ok(());
        }
        if is_shared {
            self.scope.remember(key.clone(), var.into());
        }
        let (op, args, _) = key;
        self.learn(var, &op, &args);
        self.scope.modes += u32::from(op.may_change_rounding());
        if matches!(op, Op::HasTag | Op::IsInstance(_)) && self.record(args[0], |_, _| Some(())).is_some() {
            self.undecided.insert(args[0]);
        }
        if op.is_pure() {
            self.definitions[var] = Some((op.clone(), args.clone()));
        }
        out.push(Stmt::Let { var, op, args, loc });
        Ok(())
    }

    /// What the operands' types say of the result.
    fn result_type(&self, op: &Op, args: &[Atom]) -> IrType {
        match *op {
            Op::Field(index, Holder::Record(_)) | Op::UnknownField { index, .. } => {
                self.supply.types.part(args[0].ty(), index as usize)
            }
            Op::Get(element) | Op::GetRef(element) if !element.is_narrow() => {
                self.supply.types.part(args[0].ty(), 0)
            }
            Op::Box | Op::Unbox => args[0].ty(),
            _ => IrType::ANY,
        }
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

    pub(super) fn unboxed(&self, atom: Atom) -> Option<Atom> {
        match (atom, self.definition(atom)) {
            (_, Some((Op::Box, &[raw]))) => Some(raw),
            (Atom::Static(symbol), _) if let Contents::Boxed(raw) = *self.knowledge.data(symbol)? => {
                Some(raw)
            }
            _ => None,
        }
    }

    /// Reads the layout and fields of a record that is known.
    pub(super) fn record<T>(&self, atom: Atom, read: impl FnOnce(Layout, &[Atom]) -> Option<T>) -> Option<T> {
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

    /// How a record holds its fields, by its making or by its type.
    fn form(&self, record: Atom) -> RecordForm {
        match self.record(record, |_, fields| Some(fields.first()?.rep())) {
            Some(Rep::F64) => RecordForm::Flat,
            Some(_) => RecordForm::Uniform,
            None => self.supply.types.form(record.ty()),
        }
    }

    /// The object that these are all the fields of, in order, if it is the same as one of this type and tag.
    fn copied_record(&self, ty: IrType, tag: u32, fields: &[Atom]) -> Option<Atom> {
        let (&Op::Field(0, holder), &[whole]) = self.definition(*fields.first()?)? else { return None };
        let is_alike = match holder {
            Holder::Record(width) => tag == 0 && width as usize == fields.len(),
            Holder::Constructor(it) => {
                let name = |ty| self.supply.types.name(ty);
                u32::from(it.tag) == tag && name(ty).is_some() && name(ty) == name(whole.ty())
            }
            _ => false,
        };
        let is_read = |(index, &it)| self.definition(it) == Some((&Op::Field(index, holder), &[whole]));
        (is_alike && (0..).zip(fields).all(is_read)).then_some(whole)
    }

    /// The order of two strings, if it has been found.
    fn order(&self, a: Atom, b: Atom) -> Option<Atom> {
        self.scope.lookup(&(Op::Collate, [a, b].into(), Rep::Value))
    }

    /// A cheaper operation that does the same here.
    fn specialise(&self, var: Var, op: Op, args: &mut Atoms) -> Op {
        match op {
            Op::Equal
                if args
                    .iter()
                    .any(|&arg| self.is_tagged(arg) == Some(true) || arg.ty().unboxed() == Rep::Tagged) =>
            {
                Op::Compare(Width::Tagged, Cond::Eq)
            }
            Op::Collate if let Some(reverse) = self.order(args[1], args[0]) => {
                *args = [Atom::Int(0), reverse].into();
                Op::Integer(Width::Tagged, IntOp::Sub)
            }
            Op::Equal if let Some(order) = self.order(args[0], args[1]).or(self.order(args[1], args[0])) => {
                *args = [order, Atom::Int(0)].into();
                Op::Compare(Width::Tagged, Cond::Eq)
            }
            Op::Record(Layout::Tag(tag)) if let Some(whole) = self.copied_record(var.ty, tag, args) => {
                *args = Atoms::from_slice(&[whole]);
                Op::Cast
            }
            Op::UnknownRecord => {
                let is_real = |&field: &Atom| self.unboxed(field).filter(|raw| raw.rep() == Rep::F64);
                let may_be_real =
                    |&field: &Atom| matches!(self.element_in_ref(field), Element::Real | Element::Unknown);
                match args.iter().map(is_real).collect() {
                    Some(raw) => *args = raw,
                    None if args.iter().all(may_be_real) => return op,
                    None => {}
                }
                Op::Record(Layout::Tag(0))
            }
            Op::UnknownField { index, width }
                if !matches!(Element::in_ref(var.ty), Element::Real | Element::Unknown)
                    || self.form(args[0]) != RecordForm::Unknown =>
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
    fn fold(&self, op: &Op, args: &[Atom], result: Var) -> Option<Atom> {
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
            (&Op::Real(op), _) => reals::evaluate(op, args),
            (&Op::Convert(conversion), &[from]) => self.convert(conversion, from, result.rep),
            (Op::Cast, &[value]) => {
                let is_same = value.ty().is_record() && result.ty.is_record();
                (is_same || value.can_stand_for(result.ty)).then_some(value)
            }
            (Op::Adapt, &[array, ..]) => {
                (!self.supply.types.part(array.ty(), 0).is_opaque()).then_some(Atom::UNIT)
            }
            (Op::Unbox, &[boxed]) => self.unboxed(boxed),
            (Op::Box, &[raw]) if let (Op::Unbox, &[boxed]) = self.definition(raw)? => Some(boxed),
            (&Op::Field(index, Holder::Record(_)), &[record]) if let Some(outline) = self.outline(record) => {
                self.record(outline, |_, fields| fields.get(index as usize).copied())
                    .filter(|&it| it != Atom::UNIT)
            }
            (&Op::Field(index, holder), &[record]) => self.record(record, |layout, fields| {
                let exists = match holder {
                    Holder::Constructor(it) => layout == Layout::Tag(it.tag.into()),
                    Holder::Exception if index > 0 && !self.recognised.contains(&record) => false,
                    Holder::Exception | Holder::Instance => !self.undecided.contains(&record),
                    Holder::Chosen(tag) => layout == Layout::Tag(tag),
                    Holder::Record(_) | Holder::Dispatched | Holder::Environment | Holder::Closure(_) => true,
                };
                fields.get(index as usize).copied().filter(|_| exists)
            }),
            (Op::HasTag, &[exception, wanted]) => {
                match self.record(exception, |_, fields| fields.first().copied())? {
                    found if found == wanted => Some(Atom::bool(true)),
                    found => (found.var().is_none() && wanted.var().is_none()).then_some(Atom::bool(false)),
                }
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
            if self.is_tagged(a)? != self.is_tagged(b)? || (self.is_function(a) && self.is_function(b)) {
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
            (Conversion::Untag | Conversion::UntagUnsigned, ..) => {
                let (Op::Convert(Conversion::Tag), &[raw]) = self.definition(from)? else { return None };
                let (range, least) = (self.scope.range(raw), Range::TAGGED.low);
                let least = if conversion == Conversion::Untag { least } else { 0 };
                (range.low >= least && range.high <= Range::TAGGED.high).then_some(raw)
            }
            _ => None,
        }
    }

    /// Records what holds once `var = op(args)` has run.
    fn learn(&mut self, var: Var, op: &Op, args: &[Atom]) {
        let range = |index: usize| self.scope.range(args[index]);
        let bounds = match *op {
            Op::Check(_) => return self.assume(args[0], true),
            Op::Integer(width, op) => integers::bounds(width, op, range(0), range(1)).0,
            Op::Compare(..)
            | Op::CompareReal(_)
            | Op::Equal
            | Op::IsTagged
            | Op::IsSpread
            | Op::IsInstance(_)
            | Op::HasTag => Range::BOOLEAN,
            Op::Length => Range { low: 0, high: MAX_LENGTH },
            Op::Get(Element::Byte) => Range { low: 0, high: u8::MAX.into() },
            Op::Get(Element::Packed(number)) | Op::Load(number) if Element::Packed(number).is_narrow() => {
                Range::of_bits(8 * number.bytes(), number.is_signed())
            }
            Op::NewArray(_) | Op::Freeze => return self.learn_sequence(var, op, args),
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
