//! The hash behind fingerprints, checksums and cache keys.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Digest(pub [u8; Digest::SIZE]);

impl Digest {
    pub const SIZE: usize = 16;

    /// Each part's length counts too, so moving a boundary changes the digest.
    pub fn of<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let mut hasher = blake3::Hasher::new();
        for part in parts {
            // The length comes last so that a large first part stays aligned with the hash's chunks.
            hasher.update(part).update(&(part.len() as u64).to_le_bytes());
        }
        let mut digest = Self::default();
        hasher.finalize_xof().fill(&mut digest.0);
        digest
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
