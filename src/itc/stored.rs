//! How a fragment stores its cases. A constructor carries its whole datatype, so writing each pattern as it is would
//! make the size grow with the square of the constructors.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::fragment::CaseFact;
use crate::layout::{ConInfo, Constructor};
use crate::pattern::term::{Head, Part, Pattern};

type ConstructorList = Arc<[ConInfo]>;

#[derive(Serialize, Deserialize)]
struct StoredCases {
    /// Their constructors have empty families.
    cases: Vec<CaseFact>,
    families: Vec<ConstructorList>,
    /// The position of each constructor's family, in the order of the patterns.
    uses: Vec<usize>,
}

pub fn serialize<S: Serializer>(cases: &[CaseFact], serializer: S) -> Result<S::Ok, S::Error> {
    let (mut families, mut by_address, mut uses) = (IndexSet::new(), FxHashMap::default(), Vec::new());
    let mut take = |family: &ConstructorList| {
        let number =
            by_address.entry(family.as_ptr()).or_insert_with(|| families.insert_full(family.clone()).0);
        uses.push(*number);
        ConstructorList::default()
    };
    let cases =
        cases.iter().map(|case| CaseFact { pattern: exchange(&case.pattern, &mut take), ..case.clone() });
    let cases = cases.collect();
    StoredCases { cases, families: families.into_iter().collect(), uses }.serialize(serializer)
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<CaseFact>, D::Error> {
    let StoredCases { mut cases, families, uses } = StoredCases::deserialize(deserializer)?;
    let (mut uses, mut is_complete) = (uses.into_iter(), true);
    for case in &mut cases {
        case.pattern = exchange(&case.pattern, &mut |_| {
            let family = uses.next().and_then(|number| families.get(number));
            is_complete &= family.is_some();
            family.cloned().unwrap_or_default()
        });
    }
    if is_complete { Ok(cases) } else { Err(D::Error::custom("a constructor has no datatype")) }
}

/// The pattern with another family in each constructor.
fn exchange(pattern: &Pattern, family_for: &mut impl FnMut(&ConstructorList) -> ConstructorList) -> Pattern {
    let Some(node) = pattern.node() else { return Pattern::Any };
    let head = match &node.head {
        Head::Constructor(it) => Head::Constructor(Constructor { family: family_for(&it.family), ..*it }),
        other => other.clone(),
    };
    let parts = node.parts.iter().map(|part| Part { pattern: exchange(&part.pattern, family_for), ..*part });
    Pattern::verbatim(head, parts.collect())
}
