//! Specificity and intersection of the patterns of cases.

use super::hierarchy::Hierarchy;
use super::term::{Head, Part, Pattern};

impl Pattern {
    pub fn is_at_least_as_specific(&self, other: &Pattern, hierarchy: &Hierarchy) -> bool {
        let Some(general) = other.node() else { return true };
        let Some(specific) = self.node() else { return false };
        specific.head.implies(&general.head, hierarchy)
            && (general.parts.iter())
                .all(|part| specific.part(part.index).is_at_least_as_specific(&part.pattern, hierarchy))
    }

    /// A number that is greater for a more specific pattern.
    pub fn rank(&self, hierarchy: &Hierarchy) -> usize {
        let mut rank = 0;
        self.walk(&mut |node| rank += 1 + node.head.class().map_or(0, |class| hierarchy.rank(class)));
        rank
    }

    /// Whether some value could match both.
    pub fn overlaps(&self, other: &Pattern, hierarchy: &Hierarchy) -> bool {
        let (Some(a), Some(b)) = (self.node(), other.node()) else { return true };
        let heads_meet = match (a.head.class(), b.head.class()) {
            (Some(a), Some(b)) => a == b || hierarchy.may_meet(a, b),
            _ => a.head == b.head,
        };
        heads_meet && a.parts.iter().all(|part| part.pattern.overlaps(b.part(part.index), hierarchy))
    }

    /// The pattern that matches what both do, if there is one.
    pub fn intersection(&self, other: &Pattern, hierarchy: &Hierarchy) -> Option<Pattern> {
        let Some(a) = self.node() else { return Some(other.clone()) };
        let Some(b) = other.node() else { return Some(self.clone()) };
        let head = if a.head.implies(&b.head, hierarchy) {
            &a.head
        } else {
            b.head.implies(&a.head, hierarchy).then_some(&b.head)?
        };
        let mut parts: Vec<Part> =
            b.parts.iter().filter(|part| a.part(part.index).is_any()).cloned().collect();
        for part in &a.parts {
            parts.push(Part { pattern: part.pattern.intersection(b.part(part.index), hierarchy)?, ..*part });
        }
        Some(Pattern::new(head.clone(), parts))
    }
}

impl Head {
    /// Whether every value with this head also has the other.
    pub fn implies(&self, other: &Head, hierarchy: &Hierarchy) -> bool {
        match (self, other) {
            (Head::Class { class: lower, .. }, Head::Class { class: upper, .. }) => {
                hierarchy.is_below(*lower, *upper)
            }
            _ => self == other,
        }
    }
}
