//! How the values that some functions return travel in registers: which outcome it is, if there are several, and then
//! that outcome's parts.

use super::names::{Supply, atoms};
use super::packing::Survey;
use super::prune::Census;
use crate::ir::{Atom, Atoms, Block, End, IrType, Layout, Loc, Op, Rep, Sort, Stmt, TypeTable, Var, Vars};

/// The most results that come back in registers.
const MAX_RESULTS: usize = 6;
/// The most constructors that every caller is given the code to make.
const MAX_OUTCOMES: usize = 3;

/// What some values have in common.
enum Mould {
    Constant(i64),
    /// It travels whole, as this result.
    Part(usize),
    /// A box, or else an object with this tag.
    Made(Option<u32>, IrType, Vec<Mould>),
}

#[derive(Default)]
pub struct Protocol {
    outcomes: Vec<Mould>,
    /// With several outcomes, the first is the position of one. A part that this lacks is zero, so none has a type.
    results: Vec<(Rep, IrType)>,
}

/// Whether values of the type are worth a closer look. Those of a recursive datatype tend to be kept.
pub fn may_have_parts(ty: IrType, types: &TypeTable) -> bool {
    match ty.sort {
        Sort::Data => {
            types.anatomy(ty).is_none_or(|it| it.datatypes().iter().all(|&name| Some(name) != types.name(ty)))
        }
        _ => ty.is_opaque() || ty.is_record() || !ty.unboxed().is_uniform(),
    }
}

/// Whether returning these as their parts would not make a caller build a copy of what exists already.
pub fn are_at_hand(values: &[Atom], ty: IrType, survey: &Survey, census: &Census) -> bool {
    let mut vars: Vec<Var> = values.iter().filter_map(|value| value.var()).collect();
    vars.sort_unstable();
    let is_only_returned = |same: &[Var]| {
        let usage = census.vars[same[0]];
        (usage.uses - usage.openings) as usize <= same.len()
    };
    let is_made = |&value: &Atom| match value {
        Atom::Int(_) => ty.sort == Sort::Data,
        _ => survey.built(value).is_some(),
    };
    !ty.unboxed().is_uniform()
        || (values.iter().all(is_made) && vars.chunk_by(|a, b| a == b).all(is_only_returned))
}

/// The type that all the variables among these have.
fn common_type(values: &[Atom]) -> IrType {
    let mut types = values.iter().filter_map(|value| value.var()).map(|var| var.ty);
    let has_object = values.iter().any(|value| matches!(value, Atom::Static(_)));
    let fits = |first: IrType| !has_object || first.unboxed() != Rep::Tagged;
    types.next().filter(|&first| fits(first) && types.all(|ty| ty == first)).unwrap_or_default()
}

/// Whether the type names this datatype, at or near its top.
fn mentions(ty: IrType, datatype: IrType, depth: u32, types: &TypeTable) -> bool {
    ty == datatype
        || (depth > 0 && types.parts(ty).iter().any(|&it| mentions(it, datatype, depth - 1, types)))
}

/// Finds the moulds of one outcome after another.
struct Moulder<'a> {
    survey: &'a Survey<'a>,
    census: &'a Census,
    results: Vec<(Rep, IrType)>,
    /// The results that the current outcome has taken.
    taken: Vec<usize>,
    has_choice: bool,
    /// Whether to look inside the tuples and boxes that an object holds.
    is_deep: bool,
    held: Vec<IrType>,
}

impl Moulder<'_> {
    /// There is none unless the values were all made alike.
    fn made(&mut self, values: &[Atom], ty: IrType) -> Option<Mould> {
        let built: Vec<_> = values.iter().map(|&value| self.survey.built(value)).collect::<Option<_>>()?;
        let first = built.first()?;
        let agree =
            |(a, b): (&Atom, &Atom)| a.rep() == b.rep() || (a.rep().is_uniform() && b.rep().is_uniform());
        if !built.iter().all(|it| {
            it.tag == first.tag
                && it.parts.len() == first.parts.len()
                && it.parts.iter().zip(&first.parts).all(agree)
        }) {
            return None;
        }
        let part = |index| self.part(&built.iter().map(|it| it.parts[index]).collect::<Vec<_>>());
        Some(Mould::Made(first.tag, ty, (0..first.parts.len()).map(part).collect()))
    }

    fn part(&mut self, values: &[Atom]) -> Mould {
        let ty = common_type(values);
        let is_fresh = |value: &Atom| value.var().is_none_or(|var| self.census.vars[var].uses == 1);
        if self.is_deep
            && self.taken.len() < MAX_RESULTS
            && values.iter().all(|value| value.ty().sort != Sort::Data && is_fresh(value))
            && values.iter().any(|&value| self.survey.is_allocated(value))
            && let Some(mould) = self.made(values, ty)
        {
            return mould;
        }
        self.held.extend(values.iter().map(|value| value.ty()));
        let is_tagged =
            values.iter().all(|it| it.rep() == Rep::Tagged) && values.iter().any(|it| it.var().is_some());
        let rep = if values[0].rep().is_uniform() && !is_tagged { Rep::Value } else { values[0].rep() };
        self.result(rep, ty)
    }

    fn result(&mut self, rep: Rep, ty: IrType) -> Mould {
        let free = (0..self.results.len()).find(|it| self.results[*it].0 == rep && !self.taken.contains(it));
        let index = free.unwrap_or_else(|| {
            self.results.push((rep, if self.has_choice { IrType::ANY } else { ty }));
            self.results.len() - 1
        });
        self.taken.push(index);
        Mould::Part(index)
    }
}

impl Protocol {
    /// For values of this type that are at hand, if passing their parts saves an allocation.
    pub fn of(
        values: &[Atom],
        ty: IrType,
        survey: &Survey,
        census: &Census,
        types: &TypeTable,
    ) -> Option<Self> {
        if !values.iter().any(|&value| survey.is_allocated(value)) {
            return None;
        }
        if !ty.unboxed().is_uniform() {
            let outcomes = vec![Mould::Made(None, ty, vec![Mould::Part(0)])];
            return Some(Self { outcomes, results: vec![(ty.unboxed(), ty)] });
        }
        let key = |value: &Atom| (value.integer(), survey.built(*value).and_then(|built| built.tag));
        let mut values = values.to_vec();
        values.sort_by_cached_key(key);
        let kinds: Vec<&[Atom]> = values.chunk_by(|a, b| key(a) == key(b)).collect();
        if kinds.len() > if ty.sort == Sort::Data { MAX_OUTCOMES } else { 1 } {
            return None;
        }
        [true, false].into_iter().find_map(|is_deep| {
            let (has_choice, (results, taken, held)) = (kinds.len() > 1, Default::default());
            let mut moulder = Moulder { survey, census, results, taken, has_choice, is_deep, held };
            let outcome = |kind: &&[Atom]| {
                moulder.taken.clear();
                if has_choice {
                    moulder.result(Rep::Tagged, IrType::ANY);
                }
                kind[0].integer().map(Mould::Constant).or_else(|| moulder.made(kind, ty))
            };
            let outcomes = kinds.iter().map(outcome).collect::<Option<_>>()?;
            let is_recursive =
                ty.sort == Sort::Data && moulder.held.iter().any(|&it| mentions(it, ty, 2, types));
            (moulder.results.len() <= MAX_RESULTS && !is_recursive)
                .then_some(Self { outcomes, results: moulder.results })
        })
    }

    pub fn has_choice(&self) -> bool {
        self.outcomes.len() > 1
    }

    pub fn fresh_parts(&self, supply: &mut Supply) -> Vars {
        self.results.iter().map(|&(rep, ty)| supply.typed(rep, ty)).collect()
    }

    /// The results that stand for one of the values. Any read that they need goes in `stmts`.
    pub fn unpack(&self, value: Atom, survey: &Survey, stmts: &mut Vec<Stmt>, supply: &mut Supply) -> Atoms {
        let tag = survey.built(value).map(|built| built.tag);
        let position = self.outcomes.iter().position(|outcome| match *outcome {
            Mould::Constant(constant) => value == Atom::Int(constant),
            Mould::Made(own, ..) => tag == Some(own),
            Mould::Part(_) => false,
        });
        let Some(position) = position else {
            let raw = self.fresh_parts(supply);
            stmts.push(Stmt::Let {
                var: raw[0],
                op: Op::Unbox,
                args: [value][..].into(),
                loc: Loc::default(),
            });
            return atoms(&raw);
        };
        let mut results: Atoms = self.results.iter().map(|result| Atom::zero(result.0)).collect();
        if self.has_choice() {
            results[0] = Atom::Int(position as i64);
        }
        self.outcomes[position].take_apart(value, survey, &mut results);
        results
    }

    /// Code that returns the value, of this type, that the results stand for.
    pub fn pack(&self, results: &[Var], ty: IrType, supply: &mut Supply) -> Block {
        let arm = |(key, outcome): (i64, &Mould)| {
            let mut stmts = Vec::new();
            let value = outcome.make(results, &mut stmts, supply).seen_as(ty);
            (key, Block { stmts, end: End::Return([value][..].into()) })
        };
        let mut arms: Vec<_> = (0..).zip(&self.outcomes).map(arm).collect();
        let (_, last) = arms.pop().expect("a protocol has an outcome");
        if arms.is_empty() {
            last
        } else {
            End::Switch { on: results[0].into(), arms, default: Box::new(last) }.into()
        }
    }
}

impl Mould {
    fn take_apart(&self, value: Atom, survey: &Survey, results: &mut Atoms) {
        match self {
            Mould::Constant(_) => {}
            Mould::Part(index) => results[*index] = value,
            Mould::Made(_, _, moulds) => {
                let parts = survey.built(value).expect("the mould was taken from it").parts;
                moulds.iter().zip(parts).for_each(|(mould, part)| mould.take_apart(part, survey, results));
            }
        }
    }

    fn make(&self, results: &[Var], stmts: &mut Vec<Stmt>, supply: &mut Supply) -> Atom {
        match self {
            Mould::Constant(constant) => Atom::Int(*constant),
            Mould::Part(index) => results[*index].into(),
            Mould::Made(tag, ty, moulds) => {
                let args = moulds.iter().map(|mould| mould.make(results, stmts, supply)).collect();
                let (var, op) =
                    (supply.typed(Rep::Value, *ty), tag.map_or(Op::Box, |it| Op::Record(Layout::Tag(it))));
                stmts.push(Stmt::Let { var, op, args, loc: Loc::default() });
                var.into()
            }
        }
    }
}
