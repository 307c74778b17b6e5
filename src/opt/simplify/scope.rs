//! What holds on the path being simplified: operations already done, and the bounds of integers.

use rustc_hash::FxHashMap;

use crate::ir::{Atom, Atoms, IrType, Op, Rep, Sort, Var};
use crate::opt::names::Table;

/// Inclusive bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const TAGGED: Range = Range { low: i64::MIN >> 1, high: i64::MAX >> 1 };
    pub const BITS: Range = Range { low: i64::MIN, high: i64::MAX };
    pub const BOOLEAN: Range = Range { low: 0, high: 1 };

    pub fn exactly(value: i64) -> Range {
        Range { low: value, high: value }
    }

    pub fn of(rep: Rep) -> Range {
        if rep == Rep::Bits { Range::BITS } else { Range::TAGGED }
    }

    /// The values of a type that is narrower than `int`.
    pub fn of_type(ty: IrType) -> Option<Range> {
        match (ty.sort, ty.width) {
            (Sort::Char, _) => Some(Range::of_bits(8, false)),
            (Sort::Int | Sort::Word, 1..=32) => Some(Range::of_bits(ty.width.into(), ty.sort == Sort::Int)),
            _ => None,
        }
    }

    pub const fn of_bits(bits: i32, is_signed: bool) -> Range {
        let low = if is_signed { -1 << (bits - 1) } else { 0 };
        Range { low, high: low + (1 << bits) - 1 }
    }

    pub fn is_within(self, other: Range) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn contains(self, value: i64) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

/// An operation and the representation of its result.
pub type Key = (Op, Atoms, Rep);

#[derive(Clone, Copy)]
struct Available {
    value: Atom,
    /// The function that computed it, and the counts that the scope had then.
    function: u32,
    calls: u32,
    modes: u32,
}

enum Undo {
    Available(Key, Option<Available>),
    Range(Var, Option<Range>),
}

#[derive(Default)]
pub struct Scope {
    available: FxHashMap<Key, Available>,
    /// A variable has a range only if it is certainly an integer.
    ranges: Table<Option<Range>>,
    log: Vec<Undo>,
    /// The depth of the current function. Reusing an outer function's value would make this one capture it.
    pub function: u32,
    pub calls: u32,
    /// Counts the points so far at which the rounding mode may have changed.
    pub modes: u32,
}

impl Scope {
    pub fn mark(&self) -> usize {
        self.log.len()
    }

    pub fn restore(&mut self, mark: usize) {
        for undo in self.log.drain(mark..).rev() {
            match undo {
                Undo::Available(key, Some(previous)) => drop(self.available.insert(key, previous)),
                Undo::Available(key, None) => drop(self.available.remove(&key)),
                Undo::Range(var, previous) => self.ranges[var] = previous,
            }
        }
    }

    pub fn lookup(&self, key: &Key) -> Option<Atom> {
        let found = self.available.get(key)?;
        // Loading these again is cheaper than saving them across a call.
        let is_cheap = matches!(key.0, Op::GetGlobal(_) | Op::Length | Op::Tag);
        let is_stale =
            (is_cheap && found.calls != self.calls) || (key.0.rounds() && found.modes != self.modes);
        (found.value.var().is_none() || (found.function == self.function && !is_stale)).then_some(found.value)
    }

    pub fn remember(&mut self, key: Key, value: Atom) {
        let previous = self.available.insert(
            key.clone(),
            Available { value, function: self.function, calls: self.calls, modes: self.modes },
        );
        self.log.push(Undo::Available(key, previous));
    }

    pub fn known_range(&self, atom: Atom) -> Option<Range> {
        atom.integer().map(Range::exactly).or_else(|| self.ranges[atom.var()?])
    }

    /// The bounds of an atom that is an integer.
    pub fn range(&self, atom: Atom) -> Range {
        let known = self.known_range(atom).unwrap_or(Range::of(atom.rep()));
        let typed = Range::of_type(atom.ty())
            .map(|it| Range { low: it.low.max(known.low), high: it.high.min(known.high) });
        typed.filter(|it| it.low <= it.high).unwrap_or(known)
    }

    /// Records that `atom` is an integer within `bounds`.
    pub fn narrow(&mut self, atom: Atom, bounds: Range) {
        let (Atom::Var(var), old) = (atom, self.range(atom)) else { return };
        let new = Range { low: old.low.max(bounds.low), high: old.high.min(bounds.high) };
        if new.low <= new.high {
            self.log.push(Undo::Range(var, self.ranges[var].replace(new)));
        }
    }

    pub fn constant(&self, atom: Atom) -> Option<Atom> {
        let range = self.ranges[atom.var()?].filter(|range| range.low == range.high)?;
        Some(if atom.rep() == Rep::Bits { Atom::Bits(range.low as u64) } else { Atom::Int(range.low) })
    }
}
