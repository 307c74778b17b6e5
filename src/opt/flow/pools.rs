//! Pools of values. Two places share a pool if a value may pass from either to the other, and then so do their parts.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::ir::{Rep, Reps, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PoolId(u32);

/// A place that a pool's values lead to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Inside {
    Field {
        tag: u32,
        index: u32,
    },
    /// A field that is read without knowing the tag.
    AnyField(u32),
    /// The field of an unfinished object that is still to be filled.
    Hole,
    Cell,
    Element,
    Argument,
    Result,
}

/// Whether a pool has only one value.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Population {
    #[default]
    Empty,
    One(Symbol),
    Many,
}

#[derive(Default)]
pub struct ValuePool {
    /// Code that is not at hand may make its values or look inside them, so nothing else here is complete.
    pub escapes: bool,
    /// Its objects must keep their layout.
    pub is_fixed: bool,
    /// Some code needs each value as one word.
    pub needs_word: bool,
    pub has_integers: bool,
    /// It has refs, sequences, or other objects that are not listed below.
    pub has_others: bool,
    /// Whether it has arrays that were made with `Element::Spread`, and arrays that were not.
    pub has_spread: bool,
    pub has_unspread: bool,
    /// What its boxed numbers hold.
    pub boxes: SmallVec<[Rep; 1]>,
    /// The fields of its objects, by their tag. A uniform field is a `Value`.
    pub shapes: SmallVec<[(u32, Reps); 1]>,
    pub functions: Vec<Symbol>,
    pub population: Population,
    pub parts: IndexMap<Inside, PoolId, FxBuildHasher>,
}

impl ValuePool {
    pub fn add_box(&mut self, rep: Rep) {
        self.population = Population::Many;
        if !self.boxes.contains(&rep) {
            self.boxes.push(rep);
        }
    }

    pub fn add_shape(&mut self, tag: u32, fields: Reps) {
        match self.shape(tag) {
            Some(known) => self.is_fixed |= *known != fields,
            None => self.shapes.push((tag, fields)),
        }
    }

    pub fn shape(&self, tag: u32) -> Option<&Reps> {
        self.shapes.iter().find(|shape| shape.0 == tag).map(|shape| &shape.1)
    }

    /// How many of these it has: integers, boxes, objects with fields, functions, and others.
    pub fn kinds(&self) -> usize {
        let listed = [self.boxes.len(), self.shapes.len(), self.functions.len()].map(|count| count > 0);
        listed.into_iter().chain([self.has_integers, self.has_others]).filter(|&has| has).count()
    }

    fn bulk(&self) -> usize {
        self.parts.len() + self.functions.len() + self.shapes.len()
    }

    /// Takes in all but the other's parts.
    fn absorb(&mut self, other: &mut ValuePool) {
        self.escapes |= other.escapes;
        self.is_fixed |= other.is_fixed;
        self.needs_word |= other.needs_word;
        self.has_integers |= other.has_integers;
        self.has_others |= other.has_others;
        self.has_spread |= other.has_spread;
        self.has_unspread |= other.has_unspread;
        self.functions.append(&mut other.functions);
        other.boxes.drain(..).for_each(|rep| self.add_box(rep));
        other.shapes.drain(..).for_each(|(tag, fields)| self.add_shape(tag, fields));
        self.population = match (self.population, other.population) {
            (Population::Empty, only) | (only, Population::Empty) => only,
            _ => Population::Many,
        };
    }
}

#[derive(Default)]
pub struct Pools {
    /// Each leads to the pool that it has been merged into, or to itself.
    links: Vec<u32>,
    /// Most are merged before anything is said of them.
    pools: Vec<Option<Box<ValuePool>>>,
    empty: ValuePool,
}

impl Pools {
    pub fn fresh(&mut self) -> PoolId {
        self.links.push(self.links.len() as u32);
        self.pools.push(None);
        PoolId(self.links.len() as u32 - 1)
    }

    /// The one name of a pool.
    pub fn find(&self, mut id: PoolId) -> PoolId {
        while self.links[id.0 as usize] != id.0 {
            id = PoolId(self.links[id.0 as usize]);
        }
        id
    }

    fn shorten(&mut self, mut id: PoolId) -> PoolId {
        let root = self.find(id);
        while id != root {
            id = PoolId(std::mem::replace(&mut self.links[id.0 as usize], root.0));
        }
        root
    }

    pub fn get(&self, id: PoolId) -> &ValuePool {
        self.pools[self.find(id).0 as usize].as_deref().unwrap_or(&self.empty)
    }

    pub fn get_mut(&mut self, id: PoolId) -> &mut ValuePool {
        let root = self.shorten(id);
        self.pools[root.0 as usize].get_or_insert_default()
    }

    /// Those of which anything is known.
    pub fn all(&self) -> impl Iterator<Item = (PoolId, &ValuePool)> {
        (0..).zip(&self.pools).filter_map(|(index, pool)| Some((PoolId(index), pool.as_deref()?)))
    }

    pub fn part(&self, id: PoolId, inside: Inside) -> Option<PoolId> {
        self.get(id).parts.get(&inside).map(|&part| self.find(part))
    }

    pub fn make_part(&mut self, id: PoolId, inside: Inside) -> PoolId {
        if let Some(&part) = self.get_mut(id).parts.get(&inside) {
            return part;
        }
        let part = self.fresh();
        self.get_mut(id).parts.insert(inside, part);
        part
    }

    pub fn merge(&mut self, a: PoolId, b: PoolId) {
        let mut pending: SmallVec<[_; 4]> = smallvec::smallvec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.shorten(a), self.shorten(b));
            if a == b {
                continue;
            }
            let (larger, smaller) = if self.get(a).bulk() >= self.get(b).bulk() { (a, b) } else { (b, a) };
            self.links[smaller.0 as usize] = larger.0;
            let Some(mut other) = self.pools[smaller.0 as usize].take() else { continue };
            let pool = self.get_mut(larger);
            pool.absorb(&mut other);
            for (inside, part) in other.parts {
                pending.push((*pool.parts.entry(inside).or_insert(part), part));
            }
        }
    }

    /// Draws the conclusions that had to wait for all the code to be read.
    pub fn settle(&mut self) {
        loop {
            let mut pairs = Vec::new();
            for (_, pool) in self.all().filter(|(_, pool)| pool.is_fixed) {
                for (&inside, &part) in &pool.parts {
                    if let Inside::Field { index, .. } = inside {
                        pairs.extend(pool.parts.get(&Inside::AnyField(index)).map(|&any| (part, any)));
                    }
                }
            }
            pairs.retain(|&(a, b)| self.shorten(a) != self.shorten(b));
            if pairs.is_empty() {
                break;
            }
            pairs.into_iter().for_each(|(a, b)| self.merge(a, b));
        }
        let parts = |pool: &ValuePool| pool.parts.values().copied().collect::<Vec<_>>();
        let mut pending: Vec<_> = self.all().filter(|it| it.1.escapes).flat_map(|it| parts(it.1)).collect();
        while let Some(id) = pending.pop() {
            let pool = self.get_mut(id);
            if !std::mem::replace(&mut pool.escapes, true) {
                pending.extend(parts(pool));
            }
        }
        (0..self.links.len() as u32).for_each(|index| _ = self.shorten(PoolId(index)));
    }
}
