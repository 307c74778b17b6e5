//! Decides which pools are unboxed, and what that makes of the objects, arrays and functions that hold their values.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::profit;
use crate::ir::{Atom, Atoms, Callee, Element, End, Rep, Reps};
use crate::layout::RAW_FIELD_LIMIT;
use crate::opt::flow::pools::{Inside, PoolId, ValuePool};
use crate::opt::flow::{Program, ValueFlow};

/// The most parts of an unboxed record, and the most of them that may be pointers.
const MOST_PARTS: usize = 8;
const MOST_POINTERS: usize = 3;
/// The most results that come back in registers.
const MOST_RESULTS: usize = 6;

/// How a place holds a value.
#[derive(Clone, Copy, PartialEq)]
pub enum Holding {
    /// As it is.
    Whole(Rep),
    /// The number that is in the box.
    Raw(Rep),
    /// The fields of a record of this unboxed pool.
    Parts(PoolId),
}

/// The new layout of the objects of one pool and tag.
pub struct ObjectPlan {
    pub tag: u32,
    /// For each of the old fields, how it is held and where.
    pub fields: Vec<(Holding, SmallVec<[u32; 2]>)>,
    pub reps: Reps,
}

impl ObjectPlan {
    /// The new fields, given what each of the old ones comes to.
    pub fn arrange(&self, old: &[Atom], mut parts: impl FnMut(Atom, Holding) -> Atoms) -> Atoms {
        let mut new = Atoms::from_elem(Atom::UNIT, self.reps.len());
        for (&field, (holding, positions)) in old.iter().zip(&self.fields) {
            positions.iter().zip(parts(field, *holding)).for_each(|(&at, part)| new[at as usize] = part);
        }
        new
    }
}

#[derive(Default)]
pub struct LayoutPlan {
    /// Only those that change, and those that are unboxed.
    objects: FxHashMap<(PoolId, u32), ObjectPlan>,
    /// The pools that have been looked at, with the one tag of those that are unboxed.
    unboxed: FxHashMap<PoolId, Option<u32>>,
    /// For each definition, whether it must return what it does now.
    keeps_results: Vec<bool>,
}

struct Planner<'a> {
    flow: &'a ValueFlow,
    plan: LayoutPlan,
    gains: FxHashMap<PoolId, i32>,
    /// The pools that have turned out to be inside themselves.
    recursive: FxHashSet<PoolId>,
}

/// Whether its values are all objects of one shape, which nothing needs as objects.
pub fn is_candidate(pool: &ValuePool) -> bool {
    !pool.escapes && !pool.is_fixed && !pool.needs_word && pool.kinds() == 1 && pool.shapes.len() == 1
}

impl LayoutPlan {
    pub fn new(program: &Program, flow: &ValueFlow) -> Self {
        let keeps_results = keeps_results(program, flow);
        let gains = profit::gains(program, flow, &keeps_results);
        let plan = Self { keeps_results, ..Self::default() };
        let mut planner = Planner { flow, plan, gains, recursive: FxHashSet::default() };
        flow.pools.all().filter(|it| is_candidate(it.1)).for_each(|(id, _)| planner.decide(id));
        for (id, pool) in flow.pools.all().filter(|(_, pool)| !pool.escapes && !pool.is_fixed) {
            for (tag, shape) in
                pool.shapes.iter().filter(|_| pool.kinds() == 1 + usize::from(pool.has_integers))
            {
                let object = planner.plan.lay_out(flow, id, *tag, shape);
                let changes = object.fields.iter().any(|field| !matches!(field.0, Holding::Whole(_)));
                // A closure has its code before these.
                if changes && object.reps.len() < RAW_FIELD_LIMIT {
                    planner.plan.objects.entry((id, *tag)).or_insert(object);
                }
            }
        }
        planner.plan
    }

    pub fn object(&self, pool: PoolId, tag: u32) -> Option<&ObjectPlan> {
        self.objects.get(&(pool, tag))
    }

    /// The layout of an unboxed pool's records, whose fields are their parts.
    pub fn unboxed(&self, pool: PoolId) -> Option<&ObjectPlan> {
        self.object(pool, (*self.unboxed.get(&pool)?)?)
    }

    /// How a place that is free to change holds the values of a pool.
    pub fn holding(&self, flow: &ValueFlow, pool: Option<PoolId>, rep: Rep) -> Holding {
        let Some(id) = pool.map(|pool| flow.pools.find(pool)).filter(|_| rep == Rep::Value) else {
            return Holding::Whole(rep);
        };
        let pool = flow.pools.get(id);
        match pool.boxes[..] {
            _ if self.unboxed(id).is_some() => Holding::Parts(id),
            _ if pool.escapes || pool.kinds() != 1 => Holding::Whole(rep),
            [raw] => Holding::Raw(raw),
            _ => Holding::Whole(if pool.has_integers { Rep::Tagged } else { rep }),
        }
    }

    pub fn reps(&self, holding: Holding) -> Reps {
        match holding {
            Holding::Whole(rep) | Holding::Raw(rep) => smallvec![rep],
            Holding::Parts(pool) => self.unboxed(pool).expect("it is unboxed").reps.clone(),
        }
    }

    /// How the definition at `position` takes its parameters, which now have these representations.
    pub fn params(&self, flow: &ValueFlow, position: usize, reps: impl Iterator<Item = Rep>) -> Vec<Holding> {
        let function = &flow.functions[position];
        let pool = |index: usize| function.params.get(index).copied().filter(|_| !function.is_pinned);
        reps.enumerate().map(|(index, rep)| self.holding(flow, pool(index), rep)).collect()
    }

    /// The same for its results. Functions that make tail calls to each other share these pools, and so agree.
    pub fn results(&self, flow: &ValueFlow, position: usize, reps: &[Rep]) -> Vec<Holding> {
        let pools = flow.functions[position].results.iter().zip(reps);
        let free: Vec<Holding> = pools.map(|(&pool, &rep)| self.holding(flow, Some(pool), rep)).collect();
        let fits = free.iter().map(|&holding| self.reps(holding).len()).sum::<usize>() <= MOST_RESULTS;
        if fits && !self.keeps_results[position] {
            free
        } else {
            reps.iter().map(|&rep| Holding::Whole(rep)).collect()
        }
    }

    /// If a pool's arrays hold the parts of their elements: the pool of those, and how each part is stored.
    pub fn flat_array(&self, flow: &ValueFlow, array: PoolId) -> Option<(PoolId, Element)> {
        let pool = flow.pools.get(array);
        let is_free = !pool.escapes && !pool.is_fixed && pool.parts.len() == 1 && pool.kinds() == 1;
        let element = flow.pools.part(array, Inside::Element).filter(|_| is_free)?;
        Some((element, storage(&self.unboxed(element)?.reps)?))
    }

    /// A field's first part keeps its place if the object has a hole, whose offset the code names.
    fn lay_out(&self, flow: &ValueFlow, pool: PoolId, tag: u32, shape: &[Rep]) -> ObjectPlan {
        let has_hole = flow.pools.part(pool, Inside::Hole).is_some();
        let mut reps = Reps::from_elem(Rep::Tagged, if has_hole { shape.len() } else { 0 });
        let field = |(index, &rep): (u32, &Rep)| {
            let holding = self.holding(flow, flow.pools.part(pool, Inside::Field { tag, index }), rep);
            let place = |(number, rep): (usize, Rep)| {
                if has_hole && number == 0 {
                    reps[index as usize] = rep;
                    return index;
                }
                reps.push(rep);
                reps.len() as u32 - 1
            };
            (holding, self.reps(holding).into_iter().enumerate().map(place).collect())
        };
        ObjectPlan { tag, fields: (0..).zip(shape).map(field).collect(), reps }
    }
}

/// How an array stores parts like these. The collector must be able to scan all of it, or none.
fn storage(parts: &[Rep]) -> Option<Element> {
    match () {
        _ if parts.is_empty() || parts.contains(&Rep::F32) => None,
        _ if parts.iter().all(|&rep| rep == Rep::Tagged) => Some(Element::Tagged),
        _ if parts.iter().all(|rep| rep.is_uniform()) => Some(Element::Uniform),
        _ => (!parts.contains(&Rep::Value)).then_some(Element::Real),
    }
}

impl Planner<'_> {
    /// Decides for the pools inside a candidate, and then for it.
    fn decide(&mut self, id: PoolId) {
        // This matters only if it is still being decided.
        if self.plan.unboxed.contains_key(&id) {
            self.recursive.insert(id);
            return;
        }
        self.plan.unboxed.insert(id, None);
        let (pools, pool) = (&self.flow.pools, self.flow.pools.get(id));
        for inner in
            pool.parts.values().map(|&part| pools.find(part)).filter(|&it| is_candidate(pools.get(it)))
        {
            self.decide(inner);
        }
        let (tag, shape) = &pool.shapes[0];
        let object = self.plan.lay_out(self.flow, id, *tag, shape);
        let pointers = object.reps.iter().filter(|&&rep| rep == Rep::Value).count();
        let words = object.reps.iter().filter(|rep| rep.is_uniform()).count();
        let is_small =
            object.reps.len() <= MOST_PARTS && pointers <= MOST_POINTERS && words <= MOST_POINTERS + 1;
        // Numbers in line are read faster, even where they save no allocation.
        let pays = self.gains.get(&id).copied().unwrap_or(0) >= i32::from(pointers > 0);
        if is_small && pays && !self.recursive.contains(&id) {
            self.plan.unboxed.insert(id, Some(*tag));
            self.plan.objects.insert((id, *tag), object);
        }
    }
}

/// A function keeps its results if it may make a tail call to one that must. Its caller may stop making a tail call to
/// one that does not: that adds a single frame, whatever tail calls follow.
fn keeps_results(program: &Program, flow: &ValueFlow) -> Vec<bool> {
    let mut callers = vec![Vec::new(); program.definitions.len()];
    let mut pending: Vec<usize> = (0..callers.len()).filter(|&it| flow.functions[it].is_pinned).collect();
    for (position, definition) in program.definitions.iter().enumerate() {
        definition.function.body.walk_local(&mut |block| {
            let End::TailCall(call) = &block.end else { return };
            match call.callee {
                Callee::Direct(symbol) if let Some(&callee) = flow.positions.get(&symbol) => {
                    callers[callee].push(position)
                }
                _ => pending.push(position),
            }
        });
    }
    let mut keeps = vec![false; callers.len()];
    while let Some(position) = pending.pop() {
        if !std::mem::replace(&mut keeps[position], true) {
            pending.extend(&callers[position]);
        }
    }
    keeps
}
