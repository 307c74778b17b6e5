//! The hash behind fingerprints, checksums and cache keys. It guards against accidents, not forgery: a rebuild hashes
//! every source and every object, and a cryptographic hash would take an eighth of its time.

use std::fmt;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Digest(pub [u8; Digest::SIZE]);

impl Digest {
    pub const SIZE: usize = 16;

    /// Each part's length counts too, so moving a boundary changes the digest.
    pub fn of<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let mut hasher = Xxh3Default::new();
        for part in parts {
            hasher.update(part);
            hasher.update(&(part.len() as u64).to_le_bytes());
        }
        Self(hasher.digest128().to_be_bytes())
    }

    pub fn of_value(value: &impl Serialize) -> Self {
        Self::of([super::encode(value).as_slice()])
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}
