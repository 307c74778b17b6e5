//! What each operation does with the values that pass through it. One that is not understood lets them escape.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Analyser;
use crate::ir::{
    Atom, Block, CType, Element, Holder, Layout, Op, Rep, RuntimeSymbol, Sort, Stmt, Symbol, Var,
};
use crate::opt::flow::pools::{Inside, PoolId, Population};
use crate::opt::flow::{ValueFlow, widest};

/// A field of more classes than this counts as that field of any object.
const MOST_CLASSES: usize = 32;

/// The unfinished objects whose hole is read back.
pub fn dummies(body: &Block) -> FxHashSet<Var> {
    let (mut unfinished, mut dummies) = (FxHashSet::default(), FxHashSet::default());
    body.walk_local(&mut |block| {
        for stmt in &block.stmts {
            match stmt {
                Stmt::Let { var, op: Op::Unfinished(_), args, .. }
                    if args.iter().all(|&it| it == Atom::UNIT) =>
                {
                    unfinished.insert(*var);
                }
                Stmt::Let { op: Op::Load(CType::Value), args, .. } => {
                    dummies.extend(args[0].var().filter(|var| unfinished.contains(var)))
                }
                _ => {}
            }
        }
    });
    dummies
}

impl ValueFlow {
    /// The tags that an object may have when a field is read from it, if the read says.
    pub fn tags_read(&self, holder: Holder, class: Option<Symbol>, object: Atom) -> Option<Range<u32>> {
        let tag = match holder {
            Holder::Constructor(alternative) => alternative.tag.into(),
            Holder::Chosen(tag) => tag,
            Holder::Instance | Holder::Dispatched if object.ty().sort == Sort::Instance => {
                return self.classes.get(&class?).cloned().filter(|tags| tags.len() <= MOST_CLASSES);
            }
            Holder::Dispatched if object.ty().is_record() => 0,
            Holder::Instance | Holder::Dispatched => return None,
            Holder::Record(_) | Holder::Exception | Holder::Environment | Holder::Closure(_) => 0,
        };
        Some(tag..tag + 1)
    }
}

impl Analyser<'_> {
    pub(super) fn operation(&mut self, var: Var, op: &Op, args: &[Atom]) {
        let result = Atom::from(var);
        match *op {
            Op::Record(layout) => {
                let pool = self.made(result);
                self.object(pool, layout, args);
            }
            Op::UnknownRecord => {
                let pool = self.made(result);
                self.object(pool, Layout::Tag(0), args);
                self.flow.pools.get_mut(pool).is_fixed = true;
            }
            Op::Unfinished(tag) => self.unfinished(var, tag, args),
            Op::Fill => self.hole(args[0], args[2]),
            Op::Load(CType::Value)
                if args[0].var().is_some_and(|var| self.current().dummies.contains(&var)) =>
            {
                self.hole(args[0], result)
            }
            Op::Field(index, holder) if holder != Holder::Exception => {
                self.field(var, index, holder, args[0])
            }
            Op::UnknownField { index, .. } => {
                let pool = self.pool(args[0]);
                self.stored(result, pool, Inside::Field { tag: 0, index }, Element::Unknown);
            }
            Op::Box | Op::Unbox => {
                let (boxed, raw) = if *op == Op::Box { (result, args[0]) } else { (args[0], result) };
                if self.has_parts(boxed) {
                    let pool = self.pool(boxed);
                    self.flow.pools.get_mut(pool).add_box(raw.rep());
                }
            }
            // A value that has been seen as one with no parts may come back as anything.
            Op::Cast | Op::Freeze if self.has_parts(args[0]) && self.has_parts(result) => {
                self.pass(args[0], var)
            }

            Op::NewRef(element) => {
                let pool = self.made(result);
                self.flow.pools.get_mut(pool).has_others = true;
                self.stored(args[0], pool, Inside::Cell, element);
            }
            Op::NewArray(element) => self.new_array(result, element, args.get(1).copied()),
            Op::GetRef(_) | Op::SetRef(_) | Op::Get(_) | Op::Set(_) | Op::Adapt => {
                let inside =
                    if matches!(op, Op::GetRef(_) | Op::SetRef(_)) { Inside::Cell } else { Inside::Element };
                let value = if op.has_effect() { args[args.len() - 1] } else { result };
                if self.has_parts(args[0]) {
                    let pool = self.pool(args[0]);
                    self.stored(value, pool, inside, op.element().expect("these all have one"));
                } else {
                    self.escape(value);
                }
            }
            Op::CCall(ref callee) if callee.name == RuntimeSymbol::ArrayExtract.name() => {
                self.pass(args[0], var)
            }
            Op::CCall(ref callee) if callee.name == RuntimeSymbol::ArrayCopy.name() => {
                let pool = self.pool(args[0]);
                self.meet(args[2], pool);
            }

            Op::GetGlobal(slot) | Op::SetGlobal(slot) => {
                let pool = self.slot(slot);
                self.flow.read_slots.extend(args.is_empty().then_some(slot));
                self.meet(args.first().copied().unwrap_or(result), pool);
            }
            Op::Closure(function) => {
                let (pool, environment) = (self.static_pool(function), self.environment(function));
                self.meet(result, pool);
                self.flow.pools.get_mut(pool).population = Population::Many;
                self.object(environment, Layout::Tag(0), args);
            }
            Op::OwnClosure => {
                let pool = self.static_pool(self.program.definitions[self.position].symbol);
                self.meet(result, pool);
            }
            Op::Patch(function, index) => {
                let (pool, environment) = (self.pool(args[0]), self.environment(function));
                self.flow.pools.get_mut(pool).is_fixed = true;
                self.flow.pools.get_mut(environment).is_fixed = true;
                self.meet_part(args[1], environment, Inside::Field { tag: 0, index: index - 1 });
            }

            Op::Compare(..)
            | Op::IsTagged
            | Op::IsSpread
            | Op::Tag
            | Op::IsInstance(_)
            | Op::Integer(..)
            | Op::Convert(_)
            | Op::Check(_)
            | Op::Collate
            | Op::Length => {
                args.iter().for_each(|&arg| self.needs_word(arg));
                self.pass(Atom::UNIT, var);
            }
            _ => args.iter().chain([&result]).for_each(|&atom| self.escape(atom)),
        }
    }

    /// The pool of a new object.
    fn made(&mut self, object: Atom) -> PoolId {
        let pool = self.pool(object);
        self.flow.pools.get_mut(pool).population = Population::Many;
        // Its fields are lost from sight if its type says that it has none.
        self.flow.pools.get_mut(pool).escapes |= !self.has_parts(object);
        pool
    }

    pub(super) fn object(&mut self, pool: PoolId, layout: Layout, fields: &[Atom]) {
        let tag = self.flow.tag(layout);
        self.flow.pools.get_mut(pool).escapes |= tag.is_none();
        let tag = tag.unwrap_or(0);
        self.flow
            .pools
            .get_mut(pool)
            .add_shape(tag, fields.iter().map(|field| widest(field.rep())).collect());
        (0..)
            .zip(fields)
            .for_each(|(index, &field)| self.meet_part(field, pool, Inside::Field { tag, index }));
    }

    fn new_array(&mut self, array: Atom, element: Element, value: Option<Atom>) {
        let (id, is_spread) = (self.made(array), matches!(element, Element::Spread(_)));
        let pool = self.flow.pools.get_mut(id);
        pool.has_others = true;
        pool.has_spread |= is_spread;
        pool.has_unspread |= !is_spread;
        pool.is_fixed |= element != Element::Uniform;
        value.into_iter().for_each(|value| self.stored(value, id, Inside::Element, element));
        // The runtime takes apart and builds the records of such an array.
        let elements = self.flow.pools.make_part(id, Inside::Element);
        self.flow.pools.get_mut(elements).escapes |= is_spread;
    }

    fn environment(&mut self, function: Symbol) -> PoolId {
        let ValueFlow { environments, pools, .. } = &mut self.flow;
        *environments.entry(function).or_insert_with(|| {
            let pool = pools.fresh();
            pools.get_mut(pool).needs_word = true;
            pool
        })
    }

    /// Any field that holds the placeholder may be the hole.
    fn unfinished(&mut self, var: Var, tag: u32, fields: &[Atom]) {
        let pool = self.made(var.into());
        self.flow.pools.get_mut(pool).needs_word = true;
        let hole = self.flow.pools.make_part(pool, Inside::Hole);
        self.meet(Atom::UNIT, hole);
        if self.current().dummies.contains(&var) {
            return;
        }
        self.object(pool, Layout::Tag(tag), fields);
        for (index, _) in (0..).zip(fields).filter(|field| *field.1 == Atom::UNIT) {
            let field = self.flow.pools.make_part(pool, Inside::Field { tag, index });
            self.flow.pools.merge(field, hole);
        }
    }

    fn hole(&mut self, object: Atom, value: Atom) {
        let pool = self.pool(object);
        self.meet_part(value, pool, Inside::Hole);
    }

    fn field(&mut self, var: Var, mut index: u32, holder: Holder, object: Atom) {
        let pool = match holder {
            Holder::Closure(function) => {
                index -= 1;
                // One closure leads to another so as not to copy its many captures, and inlining would undo that.
                let reader = &self.program.definitions[self.position];
                if reader.symbol != function && reader.function.has_captures() {
                    let closures = self.static_pool(function);
                    self.flow.pools.get_mut(closures).is_fixed = true;
                }
                self.environment(function)
            }
            _ if !self.has_parts(object) => return self.escape(var.into()),
            _ => self.pool(object),
        };
        let tags = self.flow.tags_read(holder, self.program.module.types.name(object.ty()), object);
        self.flow.pools.get_mut(pool).is_fixed |= tags.as_ref().is_none_or(|tags| tags.len() != 1);
        let Some(tags) = tags else { return self.meet_part(var.into(), pool, Inside::AnyField(index)) };
        for tag in tags {
            self.reads.push((pool, tag, index, widest(var.rep)));
            self.meet_part(var.into(), pool, Inside::Field { tag, index });
        }
    }

    /// A value that goes into a part or comes out of it, which holds it as `element`.
    fn stored(&mut self, value: Atom, pool: PoolId, inside: Inside, element: Element) {
        self.flow.pools.get_mut(pool).is_fixed |= element != Element::Uniform;
        self.meet_part(value, pool, inside);
        // Code that asks the header makes a tagged integer or a box of what other code stores raw.
        if element == Element::Unknown || value.rep() != Rep::Value && element != Element::Uniform {
            let part = self.flow.pools.make_part(pool, inside);
            let part = self.flow.pools.get_mut(part);
            (part.has_integers, part.has_others, part.population) = (true, true, Population::Many);
        }
    }
}
