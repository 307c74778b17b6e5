//! Finds the two-way branches whose first arm stays in a loop that the other leaves, or the reverse. The arm that
//! stays should follow the test directly, so that a trip takes one jump and not two.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use crate::ir::{Block, End, Label};

/// A bit for each enclosing loop that some code may go round again. An inner loop has a higher one.
type Loops = u64;

#[derive(Default)]
pub struct Looping {
    labels: FxHashMap<Label, Loops>,
    /// By the address of a switch's default: whether that is the arm that stays.
    default_stays: FxHashMap<*const Block, bool>,
}

impl Looping {
    pub fn of(body: &Block) -> Self {
        let mut looping = Self::default();
        if body.has_loop() {
            looping.visit(body, 1);
        }
        looping
    }

    pub fn default_stays(&self, default: &Block) -> Option<bool> {
        self.default_stays.get(&std::ptr::from_ref(default)).copied()
    }

    /// `next` is the bit for a loop that starts here, or zero if they have run out.
    fn visit(&mut self, block: &Block, next: Loops) -> Loops {
        match &block.end {
            End::Jump(label, _) => self.labels[label],
            End::Join { join, body } => {
                self.labels.insert(join.label, next);
                let reached = self.visit(&join.body, if join.is_loop { next << 1 } else { next });
                self.labels.insert(join.label, reached & !next);
                self.visit(body, next)
            }
            End::Try { body, .. } => self.visit(body, next),
            End::Switch { arms, default, .. } => {
                let by_arms = arms.iter().fold(0, |loops, (_, arm)| loops | self.visit(arm, next));
                let by_default = self.visit(default, next);
                let order = by_default.checked_ilog2().cmp(&by_arms.checked_ilog2());
                if arms.len() == 1 && order != Ordering::Equal {
                    self.default_stays.insert(std::ptr::from_ref(default), order == Ordering::Greater);
                }
                by_arms | by_default
            }
            _ => 0,
        }
    }
}
