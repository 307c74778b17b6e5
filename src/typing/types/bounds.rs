//! The classes that bound a variable, and how they travel along its edges.

use smallvec::{SmallVec, smallvec};

use super::flow::MemberId;
use super::{Clash, Outcome, Tycon, Types};

/// The least common supertypes of some classes: at most one class, which comes first, and any interfaces.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct ClassJoin {
    pub least: SmallVec<[Tycon; 2]>,
    /// Whether there is only one, and it is itself among those joined.
    pub attained: bool,
}

impl ClassJoin {
    pub fn of(class: Tycon) -> Self {
        Self { least: smallvec![class], attained: true }
    }
}

impl Types {
    pub fn have_common_supertype(&self, a: Tycon, b: Tycon) -> bool {
        self.join(&ClassJoin::of(a), &ClassJoin::of(b)).is_ok()
    }

    pub(super) fn join(&self, a: &ClassJoin, b: &ClassJoin) -> Result<ClassJoin, Clash> {
        let covers =
            |high: &ClassJoin, low: &ClassJoin| high.least.iter().all(|&upper| self.reaches(low, upper));
        match (covers(a, b), covers(b, a)) {
            (true, true) => {
                return Ok(ClassJoin { least: a.least.clone(), attained: a.attained || b.attained });
            }
            (true, false) => return Ok(a.clone()),
            (false, true) => return Ok(b.clone()),
            (false, false) => {}
        }
        let class = self.nearest_common_class(a.least[0], b.least[0]);
        let mut common: Vec<Tycon> = class.into_iter().collect();
        for &least in &a.least {
            let above = self.interfaces_above(least);
            for &interface in above.iter().chain(self.is_interface(least).then_some(&least)) {
                if self.reaches(b, interface) && !common.contains(&interface) {
                    common.push(interface);
                }
            }
        }
        let is_least = |&one: &Tycon| !common.iter().any(|&other| other != one && self.is_below(other, one));
        let least: SmallVec<_> = common.iter().copied().filter(is_least).collect();
        if least.is_empty() {
            return Err(Clash::NoCommonSupertype(a.least[0], b.least[0]));
        }
        Ok(ClassJoin { least, attained: false })
    }

    fn reaches(&self, join: &ClassJoin, upper: Tycon) -> bool {
        join.least.iter().any(|&least| self.is_below(least, upper))
    }

    pub fn nearest_common_class(&self, a: Tycon, b: Tycon) -> Option<Tycon> {
        let depth = |tycon| {
            self.class(tycon).filter(|class| !class.is_interface).map(|_| self.ancestors(tycon).count())
        };
        let (left, right) = (depth(a)?, depth(b)?);
        let level = left.min(right);
        let mut pairs = self.ancestors(a).skip(left - level).zip(self.ancestors(b).skip(right - level));
        pairs.find(|(a, b)| a == b).map(|(common, _)| common)
    }

    pub(super) fn add_lower(&mut self, member: MemberId, incoming: ClassJoin) -> Outcome {
        let mut pending: SmallVec<[MemberId; 4]> = smallvec![member];
        while let Some(id) = pending.pop() {
            let member = self.member(id);
            if let Some(&upper) = member.upper.iter().find(|&&upper| !self.reaches(&incoming, upper)) {
                return Err(Clash::NotBelow(incoming.least[0], upper));
            }
            let joined = match &member.lower {
                Some(lower) => Some(self.join(lower, &incoming)?),
                None => Some(incoming.clone()),
            };
            if joined != member.lower {
                pending.extend_from_slice(&member.above);
                let site = self.site;
                let member = self.member_mut(id);
                (member.lower, member.site) = (joined, site);
            }
        }
        Ok(())
    }

    pub(super) fn add_upper(&mut self, member: MemberId, incoming: Tycon) -> Outcome {
        let mut pending: SmallVec<[MemberId; 4]> = smallvec![member];
        while let Some(id) = pending.pop() {
            let member = self.member(id);
            if member.upper.iter().any(|&upper| self.is_below(upper, incoming)) {
                continue;
            }
            if let Some(lower) = member.lower.as_ref().filter(|lower| !self.reaches(lower, incoming)) {
                return Err(Clash::NotBelow(lower.least[0], incoming));
            }
            let mut upper = member.upper.clone();
            upper.retain(|upper| !self.is_below(incoming, *upper));
            if let Some(&other) =
                upper.iter().find(|&&other| !self.is_interface(other) && !self.is_interface(incoming))
            {
                return Err(Clash::NoCommonSubtype(other, incoming));
            }
            upper.push(incoming);
            pending.extend_from_slice(&member.below);
            self.member_mut(id).upper = upper;
        }
        Ok(())
    }
}
