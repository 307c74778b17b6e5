//! Keeps a function from holding, by way of its environment, captures that it has finished with.
//!
//! A capture is loaded where it is used, so that only the environment has to survive a call. Where that would keep
//! a large capture that nothing ahead reads, the ones that are still needed are loaded before the call or the loop.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::ir::{Atom, Block, End, Holder, Label, Op, Stmt, Var};
use crate::opt::names::{Supply, resolve};

/// What a function is given its captures in.
#[derive(Clone)]
pub struct Environment {
    pub var: Var,
    /// For each field, whether it may lead to much. Any after these is a closure that leads back to the whole.
    pub is_large: Vec<bool>,
}

#[derive(Clone, PartialEq)]
struct FieldSet(SmallVec<[u64; 2]>);

impl FieldSet {
    fn add(&mut self, other: &FieldSet) {
        self.0.iter_mut().zip(&other.0).for_each(|(word, more)| *word |= more);
    }

    fn insert(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }

    fn has(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }
}

struct Detacher<'a> {
    environment: Var,
    none: FieldSet,
    large: FieldSet,
    /// A read of each field that has one.
    reads: Vec<Option<Stmt>>,
    labels: FxHashMap<Label, FieldSet>,
    has_grown: bool,
    /// By the address of a block: the fields to load before the statement at a position.
    early: FxHashMap<*const Block, (usize, FieldSet)>,
    loaded: Vec<Option<Var>>,
    replaced: FxHashMap<Var, Atom>,
    supply: &'a mut Supply,
}

pub fn run(body: &mut Block, environment: &Environment, supply: &mut Supply) {
    let count = environment.is_large.len();
    let none = FieldSet(smallvec![0; count.div_ceil(64)]);
    let mut large = none.clone();
    (0..count).filter(|&index| environment.is_large[index]).for_each(|index| large.insert(index));
    if large == none {
        return;
    }
    let (labels, early, replaced) = Default::default();
    let (environment, reads, loaded) = (environment.var, vec![None; count], vec![None; count]);
    let mut detacher = Detacher {
        environment,
        none,
        large,
        reads,
        labels,
        has_grown: true,
        early,
        loaded,
        replaced,
        supply,
    };
    while std::mem::take(&mut detacher.has_grown) {
        detacher.early.clear();
        detacher.needs(body, None);
    }
    if !detacher.early.is_empty() {
        detacher.rewrite(body);
        body.map_operands(&mut |atom| resolve(&detacher.replaced, atom));
    }
}

impl Detacher<'_> {
    /// Whether keeping the environment for the sake of these fields keeps too much.
    fn leaks(&self, needed: &FieldSet) -> bool {
        *needed != self.none && self.large.0.iter().zip(&needed.0).any(|(large, needed)| large & !needed != 0)
    }

    fn field_read(&self, stmt: &Stmt) -> Option<usize> {
        match stmt {
            Stmt::Let { op: Op::Field(index, Holder::Environment | Holder::Closure(_)), args, .. }
                if args[0] == self.environment.into() =>
            {
                Some(*index as usize).filter(|&index| index < self.reads.len())
            }
            _ => None,
        }
    }

    fn note(&self, atom: Atom, needed: &mut FieldSet) {
        if atom == self.environment.into() {
            needed.0.fill(u64::MAX);
        }
    }

    /// The fields that the block needs, and whether it leaks anywhere.
    fn needs(&mut self, block: &Block, handler: Option<Label>) -> (FieldSet, bool) {
        let (mut needed, mut leaks, mut early) = (self.none.clone(), false, None);
        match &block.end {
            End::Jump(label, _) => self.labels.get(label).into_iter().for_each(|it| needed.add(it)),
            End::Join { join, body } => {
                let (after, leaks_after) = self.needs(&join.body, handler);
                let before = self.labels.insert(join.label, after.clone());
                self.has_grown |= join.is_loop && *before.as_ref().unwrap_or(&self.none) != after;
                (needed, leaks) = self.needs(body, handler);
                if (leaks || join.is_loop) && self.leaks(&after) {
                    early = Some((block.stmts.len(), after));
                }
                leaks |= leaks_after;
            }
            End::Try { body, handler } => {
                (needed, leaks) = self.needs(body, Some(*handler));
                needed.add(&self.labels[handler]);
            }
            end => end.for_each_block(&mut |arm| {
                let (more, leaks_there) = self.needs(arm, handler);
                needed.add(&more);
                leaks |= leaks_there;
            }),
        }
        handler.into_iter().for_each(|handler| needed.add(&self.labels[&handler]));
        block.end.for_each_operand(&mut |atom| self.note(atom, &mut needed));
        for (position, stmt) in block.stmts.iter().enumerate().rev() {
            if matches!(stmt, Stmt::Call { .. }) && self.leaks(&needed) {
                // An earlier call needs all that a later one does.
                early = Some((position, needed.clone()));
            }
            match self.field_read(stmt) {
                Some(index) => {
                    needed.insert(index);
                    self.reads[index].get_or_insert_with(|| stmt.clone());
                }
                None => stmt.for_each_operand(&mut |atom| self.note(atom, &mut needed)),
            }
        }
        leaks |= early.is_some();
        self.early.extend(early.map(|early| (std::ptr::from_ref(block), early)));
        (needed, leaks)
    }

    fn rewrite(&mut self, block: &mut Block) {
        let (early, mut bound) = (self.early.remove(&std::ptr::from_ref(block)), Vec::new());
        let stmts = std::mem::take(&mut block.stmts).into_iter().map(Some).chain([None]);
        for (position, stmt) in stmts.enumerate() {
            if let Some((_, fields)) = early.as_ref().filter(|early| early.0 == position) {
                for index in (0..self.reads.len()).filter(|&index| fields.has(index)) {
                    if let (None, Some(Stmt::Let { var, op, args, loc })) =
                        (self.loaded[index], self.reads[index].clone())
                    {
                        let var = self.supply.copy(var);
                        block.stmts.push(Stmt::Let { var, op, args, loc });
                        self.loaded[index] = Some(var);
                        bound.push(index);
                    }
                }
            }
            let Some(stmt) = stmt else { break };
            match self.field_read(&stmt).and_then(|index| self.loaded[index]) {
                Some(loaded) => drop(self.replaced.insert(stmt.results()[0], loaded.into())),
                None => block.stmts.push(stmt),
            }
        }
        block.end.for_each_block_mut(&mut |inner| self.rewrite(inner));
        bound.into_iter().for_each(|index| self.loaded[index] = None);
    }
}
