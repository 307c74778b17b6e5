//! Parses a project's files, or recalls their outlines, which are enough to order modules and find them in the cache.

use bytes::Bytes;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::cache::CacheKey;
use super::project::{Project, SourceFile};
use super::session::Session;
use crate::artifact::{Digest, encode};
use crate::syntax::{Fixities, Parsed};

/// Each file under the standard fixities, which few files depend on having changed. A file that is the same as in
/// the last build comes without its trees.
pub fn outlines(session: &Session, project: &Project) -> Vec<Parsed> {
    // One entry serves the whole project, since reading a thousand would cost as much as parsing.
    let folder = std::env::current_dir().unwrap_or_default();
    let key = CacheKey::new(&("outlines", folder.as_os_str().as_encoded_bytes(), project.identity), &[]);
    let (old_digests, old): (Vec<Digest>, Vec<_>) = session.cache.get(key).unwrap_or_default();
    let old: FxHashMap<_, _> = old_digests.iter().zip(old).collect();
    let outline = |file: &SourceFile| {
        let digest = Digest::of([file.source.text(), &encode(&(file.source.id, file.dialect))]);
        let stored = old.get(&digest);
        let (parsed, encoded) = stored
            .and_then(|stored| Some((postcard::from_bytes(stored).ok()?, stored.clone())))
            .unwrap_or_else(|| {
                let parsed = file.parse(session, Fixities::default());
                let encoded =
                    if parsed.diagnostics.is_empty() { encode(&parsed).into() } else { Bytes::new() };
                (parsed, encoded)
            });
        (parsed, (digest, encoded))
    };
    let (parsed, (digests, encoded)): (Vec<_>, (Vec<_>, Vec<_>)) =
        project.files.par_iter().map(outline).unzip();
    if digests != old_digests {
        session.cache.put(key, &digests, &encoded.iter().map(|bytes| &**bytes).collect::<Vec<_>>());
    }
    parsed
}
