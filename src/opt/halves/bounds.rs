//! Which tagged integers fit in 32 bits, by their types and by how they were computed.

use rustc_hash::FxHashMap;

use crate::ir::{Atom, Block, Cond, Conversion, Element, End, Fault, IntOp, Label, Op, Stmt, Var, Width};
use crate::opt::names::Table;
use crate::opt::simplify::integers;
use crate::opt::simplify::scope::Range;

pub const UNSIGNED: Range = Range::of_bits(32, false);
pub const SIGNED: Range = Range::of_bits(32, true);
const SHIFT_COUNTS: Range = Range { low: 0, high: 62 };
const HOPEFUL_WALKS: usize = 6;

#[derive(Default)]
pub struct Bounds {
    ranges: Table<Option<Range>>,
    /// For each join point, what its jumps have passed so far.
    passed: FxHashMap<Label, Vec<Range>>,
    is_hopeful: bool,
    was_wrong: bool,
}

impl Bounds {
    /// A loop's parameter is assumed to fit until a jump shows otherwise, and then the walk starts again.
    pub fn of(params: &[Var], body: &Block) -> Self {
        let mut bounds = Self::default();
        params.iter().for_each(|&param| bounds.bind(param, None));
        for walk in 0..=HOPEFUL_WALKS {
            (bounds.is_hopeful, bounds.was_wrong) = (walk < HOPEFUL_WALKS, false);
            bounds.block(body);
            if !bounds.was_wrong {
                break;
            }
        }
        bounds
    }

    pub fn range(&self, atom: Atom) -> Range {
        let bound = atom.integer().map(Range::exactly).or_else(|| self.ranges[atom.var()?]);
        narrower(bound, Range::of_type(atom.ty())).unwrap_or(Range::of(atom.rep()))
    }

    /// How to get the value back from its low half, if they are all of it.
    pub fn extension(&self, atom: Atom) -> Option<Conversion> {
        let range = self.range(atom);
        let fits = |whole, conversion| range.is_within(whole).then_some(conversion);
        fits(UNSIGNED, Conversion::ExtendUnsigned).or(fits(SIGNED, Conversion::Extend))
    }

    pub fn all_within(&self, atoms: &[Atom], whole: Range) -> bool {
        atoms.iter().all(|&atom| self.range(atom).is_within(whole))
    }

    /// If `stmts` start with arithmetic on 32-bit integers and the checks that it did not overflow, how many
    /// statements those checks are. Each is a comparison and a `Check`.
    pub fn overflow_checks(&self, stmts: &[Stmt]) -> Option<usize> {
        let [Stmt::Let { var, op: Op::Integer(Width::Tagged, op), args, .. }, rest @ ..] = stmts else {
            return None;
        };
        if !matches!(op, IntOp::Add | IntOp::Sub | IntOp::Mul) || !self.all_within(args, SIGNED) {
            return None;
        }
        let mut range = integers::bounds(Width::Tagged, *op, self.range(args[0]), self.range(args[1])).0;
        let mut count = 0;
        while let [
            Stmt::Let { var: holds, op: Op::Compare(Width::Tagged, Cond::Le), args: compared, .. },
            Stmt::Let { op: Op::Check(Fault::Overflow), args: checked, .. },
            ..,
        ] = &rest[count..]
            && checked[0] == (*holds).into()
        {
            match compared[..] {
                [Atom::Int(low), value] if value == (*var).into() && low == SIGNED.low => range.low = low,
                [value, Atom::Int(high)] if value == (*var).into() && high == SIGNED.high => {
                    range.high = high
                }
                _ => break,
            }
            count += 2;
        }
        (count > 0 && range.is_within(SIGNED)).then_some(count)
    }

    fn bind(&mut self, var: Var, range: Option<Range>) {
        self.ranges[var] = narrower(range, Range::of_type(var.ty));
    }

    fn block(&mut self, block: &Block) {
        for (position, stmt) in block.stmts.iter().enumerate() {
            let range = match stmt {
                _ if self.overflow_checks(&block.stmts[position..]).is_some() => Some(SIGNED),
                Stmt::Let { op, args, .. } => self.result(op, args),
                _ => None,
            };
            stmt.results().iter().for_each(|&var| self.bind(var, range));
        }
        match &block.end {
            End::Jump(label, args) => {
                let mut ranges: Vec<Range> = args.iter().map(|&arg| self.range(arg)).collect();
                for (new, old) in ranges.iter_mut().zip(self.passed.get(label).into_iter().flatten()) {
                    *new = Range { low: new.low.min(old.low), high: new.high.max(old.high) };
                }
                self.passed.insert(*label, ranges);
            }
            End::Try { body, handler } => {
                self.passed.insert(*handler, vec![Range::TAGGED]);
                self.block(body);
            }
            End::Join { join, body } => {
                let earlier = self.passed.remove(&join.label);
                self.block(body);
                let mut assumed = self.passed.get(&join.label).cloned().unwrap_or_default();
                if join.is_loop {
                    let hope = |range: &Range| [UNSIGNED, SIGNED].into_iter().find(|&it| range.is_within(it));
                    let hopes = earlier.as_ref().unwrap_or(&assumed).iter().map(hope);
                    assumed = hopes.map(|it| it.filter(|_| self.is_hopeful).unwrap_or(Range::BITS)).collect();
                }
                for (index, &param) in join.params.iter().enumerate() {
                    self.bind(param, narrower(assumed.get(index).copied(), Some(Range::of(param.rep))));
                }
                self.block(&join.body);
                let passed = self.passed.get(&join.label).into_iter().flatten();
                self.was_wrong |= passed.zip(assumed).any(|(passed, assumed)| !passed.is_within(assumed));
            }
            end => end.for_each_block(&mut |inner| self.block(inner)),
        }
    }

    fn result(&self, op: &Op, args: &[Atom]) -> Option<Range> {
        let range = |index: usize| self.range(args[index]);
        Some(match *op {
            Op::Integer(width, op @ (IntOp::ShiftLeft | IntOp::ShiftRight | IntOp::ShiftRightSigned)) => {
                let count = narrower(Some(range(1)), Some(SHIFT_COUNTS))?;
                integers::bounds(width, op, range(0), count).0
            }
            Op::Integer(width, op) => integers::bounds(width, op, range(0), range(1)).0,
            Op::Get(Element::Byte) => Range::of_bits(8, false),
            Op::Get(Element::Packed(number)) | Op::Load(number) if Element::Packed(number).is_narrow() => {
                Range::of_bits(8 * number.bytes(), number.is_signed())
            }
            Op::Convert(Conversion::Tag | Conversion::Untag) if self.extension(args[0]).is_some() => range(0),
            Op::Convert(Conversion::UntagUnsigned) if range(0).low >= 0 => range(0),
            _ => return None,
        })
    }
}

/// What two bounds say together. Only in dead code can they contradict each other.
fn narrower(a: Option<Range>, b: Option<Range>) -> Option<Range> {
    let both = a.zip(b).map(|(a, b)| Range { low: a.low.max(b.low), high: a.high.min(b.high) });
    both.filter(|range| range.low <= range.high).or(a).or(b)
}
