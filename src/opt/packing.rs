//! Which values are built in the heap or taken apart, and the code that passes one as its parts instead.

use rustc_hash::FxHashMap;

use super::knowledge::Knowledge;
use super::names::{Supply, atoms};
use crate::ir::{Atom, Atoms, Block, Contents, Holder, Layout, Loc, Op, Rep, Reps, Stmt, Var};

/// The most parts to pass in place of one value.
const MAX_PARTS: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub enum Packing {
    Boxed(Rep),
    Record { tag: u32, fields: Reps },
}

impl Packing {
    fn record(tag: u32, fields: &[Atom]) -> Option<Packing> {
        let widest = |atom: &Atom| if atom.rep().is_uniform() { Rep::Value } else { atom.rep() };
        (fields.len() <= MAX_PARTS)
            .then(|| Packing::Record { tag, fields: fields.iter().map(widest).collect() })
    }

    pub fn parts(&self) -> &[Rep] {
        match self {
            Packing::Boxed(rep) => std::slice::from_ref(rep),
            Packing::Record { fields, .. } => fields,
        }
    }

    pub fn fresh_parts(&self, supply: &mut Supply) -> Vec<Var> {
        self.parts().iter().map(|&rep| supply.var(rep)).collect()
    }

    /// Binds `var` to the value made of `parts`.
    pub fn pack(&self, var: Var, parts: &[Var]) -> Stmt {
        let op = match *self {
            Packing::Boxed(_) => Op::Box,
            Packing::Record { tag, .. } => Op::Record(Layout::Tag(tag)),
        };
        Stmt::Let { var, op, args: atoms(parts), loc: Loc::default() }
    }

    /// Appends to `stmts` the reads of `value`'s parts. `is_tuple` says that its type promises them.
    pub fn unpack(&self, value: Atom, is_tuple: bool, stmts: &mut Vec<Stmt>, supply: &mut Supply) -> Atoms {
        let parts = self.fresh_parts(supply);
        let holder = if is_tuple { Holder::Record(parts.len() as u32) } else { Holder::Variant };
        for (index, &var) in (0..).zip(&parts) {
            let op = if matches!(self, Packing::Boxed(_)) { Op::Unbox } else { Op::Field(index, holder) };
            stmts.push(Stmt::Let { var, op, args: [value].into_iter().collect(), loc: Loc::default() });
        }
        atoms(&parts)
    }
}

pub struct Survey<'a> {
    knowledge: &'a Knowledge<'a>,
    built: FxHashMap<Var, Packing>,
    opened: FxHashMap<Var, Packing>,
}

impl<'a> Survey<'a> {
    pub fn of(body: &Block, knowledge: &'a Knowledge) -> Self {
        let mut survey = Self { knowledge, built: FxHashMap::default(), opened: FxHashMap::default() };
        body.walk(&mut |block| block.stmts.iter().for_each(|stmt| survey.note(stmt)));
        survey
    }

    fn note(&mut self, stmt: &Stmt) {
        let Stmt::Let { var, op, args, .. } = stmt else { return };
        match (op, args.first()) {
            (Op::Box, Some(raw)) => drop(self.built.insert(*var, Packing::Boxed(raw.rep()))),
            (Op::Record(Layout::Tag(tag)), _) => {
                self.built.extend(Packing::record(*tag, args).map(|packing| (*var, packing)))
            }
            (Op::Unbox, Some(&Atom::Var(boxed))) => drop(self.opened.insert(boxed, Packing::Boxed(var.rep))),
            (&Op::Field(_, Holder::Record(width)), Some(&Atom::Var(record)))
                if width as usize <= MAX_PARTS =>
            {
                let rep = if var.rep.is_uniform() { Rep::Value } else { var.rep };
                let fields = || Packing::Record { tag: 0, fields: Reps::from_elem(rep, width as usize) };
                self.opened.entry(record).or_insert_with(fields);
            }
            _ => {}
        }
    }

    /// How `atom` was made, if its parts are at hand.
    pub fn built(&self, atom: Atom) -> Option<Packing> {
        match atom {
            Atom::Var(var) => self.built.get(&var).cloned(),
            Atom::Static(symbol) => match &*self.knowledge.data(symbol)? {
                Contents::Boxed(raw) => Some(Packing::Boxed(raw.rep())),
                Contents::Record(Layout::Tag(tag), fields) => Packing::record(*tag, fields),
                _ => None,
            },
            _ => None,
        }
    }

    /// The packing that every one of `values` was made with.
    pub fn all_built(&self, mut values: impl Iterator<Item = Atom>) -> Option<Packing> {
        let first = self.built(values.next()?)?;
        values.all(|value| self.built(value).as_ref() == Some(&first)).then_some(first)
    }

    /// How `var` is taken apart, where that shows its type: it then has those parts on every path.
    pub fn opened(&self, var: Var) -> Option<&Packing> {
        self.opened.get(&var)
    }
}
