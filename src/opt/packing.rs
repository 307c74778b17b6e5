//! Which values are built in the heap or taken apart, and the code that passes one as its parts instead.
//!
//! A value has parts in two cases alone: its type promises them, or it has just been built from them. That some
//! code takes it apart shows only that passing the parts would pay.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::knowledge::Knowledge;
use super::names::{Supply, atoms};
use crate::ir::{
    Atom, Atoms, Block, Contents, Holder, IrType, Layout, Loc, Op, RecordForm, Rep, Reps, Sort, Stmt,
    TypeTable, Var,
};

/// The most parts to pass in place of one value.
const MAX_PARTS: usize = 24;

#[derive(Clone, Debug, PartialEq)]
pub struct Packing {
    /// `None` for a boxed number.
    pub tag: Option<u32>,
    pub parts: Reps,
    /// The type that each part has in all the values, or `None` if it is a constant in all.
    types: SmallVec<[Option<IrType>; 4]>,
}

fn widest(atom: &Atom) -> Rep {
    if atom.rep().is_uniform() { Rep::Value } else { atom.rep() }
}

impl Packing {
    /// The parts that every value of the type has.
    pub fn of_type(ty: IrType, types: &TypeTable) -> Option<Packing> {
        if !ty.unboxed().is_uniform() {
            return Some(Packing {
                tag: None,
                parts: Reps::from_elem(ty.unboxed(), 1),
                types: SmallVec::new(),
            });
        }
        let rep = match types.form(ty) {
            _ if !ty.is_record() || usize::from(ty.width) > MAX_PARTS => return None,
            RecordForm::Uniform => Rep::Value,
            RecordForm::Flat => Rep::F64,
            RecordForm::Unknown => return None,
        };
        Some(Packing { tag: Some(0), parts: Reps::from_elem(rep, ty.width.into()), types: SmallVec::new() })
    }

    pub fn is_box(&self) -> bool {
        self.tag.is_none()
    }

    /// Variables for the parts of a value of the type `whole`.
    pub fn fresh_parts(&self, whole: IrType, supply: &mut Supply) -> Vec<Var> {
        let part = |(index, &rep): (usize, &Rep)| {
            let ty = match whole.sort {
                _ if self.is_box() => whole,
                Sort::Tuple | Sort::Record => supply.types.part(whole, index),
                // One constructor has one type of argument, which a constant must have too.
                Sort::Data => self.types.get(index).copied().flatten().unwrap_or_default(),
                _ => IrType::ANY,
            };
            supply.typed(rep, ty)
        };
        self.parts.iter().enumerate().map(part).collect()
    }

    /// Binds `var` to the value made of `parts`.
    pub fn pack(&self, var: Var, parts: &[Var]) -> Stmt {
        let op = self.tag.map_or(Op::Box, |tag| Op::Record(Layout::Tag(tag)));
        Stmt::Let { var, op, args: atoms(parts), loc: Loc::default() }
    }
}

/// How a value was made.
#[derive(Clone)]
pub struct Built {
    pub tag: Option<u32>,
    pub parts: Atoms,
}

pub struct Survey<'a> {
    knowledge: &'a Knowledge<'a>,
    built: FxHashMap<Var, Built>,
    opened: FxHashSet<Var>,
}

impl<'a> Survey<'a> {
    pub fn of(body: &Block, knowledge: &'a Knowledge) -> Self {
        let mut survey = Self { knowledge, built: FxHashMap::default(), opened: FxHashSet::default() };
        body.walk(&mut |block| block.stmts.iter().for_each(|stmt| survey.note(stmt)));
        survey
    }

    fn note(&mut self, stmt: &Stmt) {
        let Stmt::Let { var, op, args, .. } = stmt else { return };
        match *op {
            Op::Box => drop(self.built.insert(*var, Built { tag: None, parts: args.clone() })),
            Op::Record(Layout::Tag(tag)) if args.len() <= MAX_PARTS => {
                self.built.insert(*var, Built { tag: Some(tag), parts: args.clone() });
            }
            Op::Unbox | Op::Field(_, Holder::Record(_)) => self.opened.extend(args[0].var()),
            _ => {}
        }
    }

    pub fn built(&self, atom: Atom) -> Option<Built> {
        match atom {
            Atom::Var(var) => self.built.get(&var).cloned(),
            Atom::Static(symbol) => match &*self.knowledge.data(symbol)? {
                Contents::Boxed(raw) => Some(Built { tag: None, parts: Atoms::from_slice(&[*raw]) }),
                Contents::Record(Layout::Tag(tag), fields) if fields.len() <= MAX_PARTS => {
                    Some(Built { tag: Some(*tag), parts: fields[..].into() })
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether `atom` is made in the heap, from parts that are at hand.
    pub fn is_allocated(&self, atom: Atom) -> bool {
        atom.var().is_some_and(|var| self.built.contains_key(&var))
    }

    /// The packing that every one of `values` was made with.
    pub fn all_built(&self, values: &[Atom]) -> Option<Packing> {
        let first = self.built(*values.first()?)?;
        let (parts, types) =
            (first.parts.iter().map(widest).collect(), SmallVec::from_elem(None, first.parts.len()));
        let mut packing = Packing { tag: first.tag, parts, types };
        for &value in values {
            let Built { tag, parts } = self.built(value)?;
            if tag != packing.tag || !parts.iter().map(widest).eq(packing.parts.iter().copied()) {
                return None;
            }
            for (common, part) in packing.types.iter_mut().zip(parts) {
                if let Atom::Var(Var { ty, .. }) = part {
                    *common = Some(if common.is_none_or(|it| it == ty) { ty } else { IrType::ANY });
                }
            }
        }
        Some(packing)
    }

    /// The parts that the type of `var` promises, if some code takes it apart.
    pub fn opened(&self, var: Var, types: &TypeTable) -> Option<Packing> {
        self.opened.contains(&var).then(|| Packing::of_type(var.ty, types))?
    }

    /// The parts of `value`, whose type is `whole`. Unless it was built from them, their reads go in `stmts`.
    pub fn unpack(
        &self,
        packing: &Packing,
        (value, whole): (Atom, IrType),
        stmts: &mut Vec<Stmt>,
        supply: &mut Supply,
    ) -> Atoms {
        if let Some(built) = self.built(value) {
            return built.parts;
        }
        let parts = packing.fresh_parts(whole, supply);
        for (index, &var) in (0..).zip(&parts) {
            let op = if packing.is_box() {
                Op::Unbox
            } else {
                Op::Field(index, Holder::Record(parts.len() as u32))
            };
            stmts.push(Stmt::Let {
                var,
                op,
                args: Atoms::from_slice(&[value.seen_as(whole)]),
                loc: Loc::default(),
            });
        }
        atoms(&parts)
    }
}
