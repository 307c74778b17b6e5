//! Uses what can reach each place to decide tests, to name values that have only one source, and to drop stores
//! that nothing reads. In a whole program it also gives instances their classes' numbers, as plain tags.

use rustc_hash::FxHashMap;

use super::pools::{Population, ValuePool};
use super::{Program, ValueFlow};
use crate::ir::{
    Atom, Block, Builder, Call, Callee, Cond, Contents, Data, End, IntOp, Layout, Op, Rep, Stmt, Symbol, Var,
    Width, Word,
};

/// The most cells of a table to look at for one call.
const MOST_CELLS: usize = 256;

struct Narrower<'a> {
    flow: &'a ValueFlow,
    tables: &'a FxHashMap<Symbol, &'a [Word]>,
    position: usize,
    builder: Builder,
    /// The object that each variable holds the tag of.
    tags: FxHashMap<Var, Atom>,
    /// The tests that are decided.
    answers: FxHashMap<Var, Atom>,
    changed: bool,
}

/// Marks the definitions that it changes.
pub fn run<'p>(program: &'p mut Program, flow: &ValueFlow, changed: &mut [bool]) {
    let words = |data: &'p Data| {
        if let Contents::Words(words) = &data.contents { Some((data.symbol, &words[..])) } else { None }
    };
    let tables = &program.module.data.iter().filter_map(words).collect();
    for (position, definition) in program.definitions.iter_mut().enumerate() {
        let (builder, tags, answers) =
            (Builder::within(&definition.function), Default::default(), Default::default());
        let mut narrower = Narrower { flow, tables, position, builder, tags, answers, changed: false };
        definition.function.body.walk_local_mut(&mut |block| narrower.block(block));
        changed[position] |= narrower.changed;
    }
}

impl<'a> Narrower<'a> {
    /// The pool of `atom`, if all its values are known.
    fn known(&self, atom: Atom) -> Option<&'a ValuePool> {
        Some(self.flow.pools.get(self.flow.pool_of(self.position, atom)?)).filter(|pool| !pool.escapes)
    }

    /// The tags that `atom` may have, if every object that it may be has one.
    fn tags_of(&self, atom: Atom) -> Option<impl Iterator<Item = u32> + Clone + use<'a>> {
        let pool = self.known(atom).filter(|it| !it.shapes.is_empty())?;
        (pool.kinds() == 1 + usize::from(pool.has_integers)).then(|| pool.shapes.iter().map(|shape| shape.0))
    }

    fn operand(&mut self, atom: Atom) -> Atom {
        let Atom::Var(var) = atom else { return atom };
        let constant = match self.known(atom).map(|pool| pool.population) {
            Some(Population::One(symbol)) => Some(Atom::Static(symbol)),
            _ => self.answers.get(&var).copied(),
        };
        self.changed |= constant.is_some();
        constant.unwrap_or(atom)
    }

    fn block(&mut self, block: &mut Block) {
        for mut stmt in std::mem::take(&mut block.stmts) {
            stmt.map_operands(&mut |atom| self.operand(atom));
            match &mut stmt {
                Stmt::Let { op: Op::SetGlobal(slot), .. } if self.is_unread(*slot) => {
                    self.changed = true;
                    continue;
                }
                Stmt::Let { var, op: Op::Tag, args, .. } => drop(self.tags.insert(*var, args[0])),
                Stmt::Let { var, op: Op::IsTagged, args, .. } => {
                    self.answers.extend(self.is_tagged(args[0]).map(|holds| (*var, Atom::bool(holds))))
                }
                Stmt::Let { var, op: Op::IsSpread, args, .. } => {
                    let pool = self.known(args[0]).filter(|pool| pool.has_spread != pool.has_unspread);
                    self.answers.extend(pool.map(|pool| (*var, Atom::bool(pool.has_spread))))
                }
                Stmt::Let { op: Op::Record(layout @ Layout::Class(_)), .. } => {
                    *layout = self.flow.tag(*layout).map_or(*layout, Layout::Tag)
                }
                Stmt::Let { var, op: op @ Op::IsInstance(_), args, .. } => {
                    if let Op::IsInstance(class) = *op
                        && let Some((test, operands)) = self.class_test(class, args[0], &mut block.stmts)
                    {
                        self.answers.extend(
                            operands
                                .iter()
                                .all(|it| it.var().is_none())
                                .then(|| (*var, Atom::bool(operands[0].integer() < operands[1].integer()))),
                        );
                        (*op, *args) = (test, operands.into());
                    }
                }
                _ => {}
            }
            block.stmts.push(stmt);
        }
        block.end.map_operands(&mut |atom| self.operand(atom));
        self.switch(&mut block.end);
        for call in block.calls_mut() {
            if let Some(case) = self.only_case(call) {
                (call.callee, self.changed) = (Callee::Direct(case), true);
            }
        }
    }

    /// The function that a call finds in its table, if that is the same for all the classes that reach it.
    fn only_case(&self, call: &Call) -> Option<Symbol> {
        let Callee::Table(table, first, second) = call.callee else { return None };
        let tags = |position: u8| self.tags_of(call.args[position as usize]).map(|tags| tags.map(u64::from));
        let (mask, indices, cells): (_, Vec<u64>, _) = match (*self.tables.get(&table)?, second) {
            ([Word::Bits(mask), cells @ ..], None) => (mask, tags(first)?.collect(), cells),
            ([Word::Bits(mask), Word::Bits(row), Word::Bits(column), cells @ ..], Some(second)) => {
                let (rows, columns) = (tags(first)?, tags(second)?);
                let pairs = rows.flat_map(|a| columns.clone().map(move |b| a * row + b * column));
                (mask, pairs.take(MOST_CELLS + 1).collect(), cells)
            }
            _ => return None,
        };
        let cell = |index: &u64| cells[(index & mask) as usize];
        let Word::Code(case) = cell(indices.first()?) else { return None };
        (indices.len() <= MOST_CELLS && indices.iter().all(|index| cell(index) == Word::Code(case)))
            .then_some(case)
    }

    fn is_unread(&self, slot: Symbol) -> bool {
        !self.flow.read_slots.contains(&slot)
    }

    fn is_tagged(&self, atom: Atom) -> Option<bool> {
        let pool = self.known(atom).filter(|pool| pool.kinds() > 0)?;
        (!pool.has_integers || pool.kinds() == 1).then_some(pool.has_integers)
    }

    /// A comparison that says whether `instance` is of the class. What it needs first goes in `out`.
    fn class_test(&mut self, class: Symbol, instance: Atom, out: &mut Vec<Stmt>) -> Option<(Op, [Atom; 2])> {
        let numbers = self.flow.classes.get(&class)?;
        let answers = self.tags_of(instance).map(|tags| tags.map(|tag| numbers.contains(&tag)));
        let is_always = |answer: bool| answers.clone().is_some_and(|mut all| all.all(|it| it == answer));
        let operands = if is_always(true) || is_always(false) {
            [Atom::Int(0), Atom::bool(is_always(true))]
        } else {
            let mut offset = Atom::UNIT;
            let block = self.builder.block(|b| {
                let tag = b.op(Op::Tag, &[instance], Rep::Tagged);
                offset = b.integer(Width::Tagged, IntOp::Sub, tag, Atom::Int(numbers.start.into()));
                End::Unreachable
            });
            out.extend(block.stmts);
            [offset, Atom::Int(numbers.len() as i64)]
        };
        Some((Op::Compare(Width::Tagged, Cond::Below), operands))
    }

    fn switch(&mut self, end: &mut End) {
        let End::Switch { on, arms, default } = end else { return };
        let count = arms.len();
        if self.is_tagged(*on) == Some(false) {
            arms.clear();
        } else if let Some(mut tags) = on.var().and_then(|var| self.tags_of(*self.tags.get(&var)?)) {
            arms.retain(|arm| tags.clone().any(|tag| arm.0 == i64::from(tag)));
            if tags.all(|tag| arms.iter().any(|arm| arm.0 == i64::from(tag)))
                && let Some((_, last)) = arms.pop()
            {
                **default = last;
            }
        }
        self.changed |= arms.len() < count;
    }
}
