//! Guessing which name a misspelt one was meant to be.

use ustr::Ustr;

/// Comparing two names takes quadratic time, and nobody types a longer one.
const LONGEST_NAME: usize = 200;

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest(name: &str, candidates: impl IntoIterator<Item = Ustr>) -> Option<Ustr> {
    if name.len() > LONGEST_NAME {
        return None;
    }
    let is_word = |text: &str| text.starts_with(char::is_alphabetic);
    let (lower, allowed) = (name.to_lowercase(), (name.len() + 1) / 3);
    let comparable = |other: &Ustr| {
        other != name && is_word(other) == is_word(name) && other.len().abs_diff(name.len()) <= allowed
    };
    let distances = candidates
        .into_iter()
        .filter(comparable)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
    distances
        .filter(|&(distance, _)| distance <= allowed && distance < name.len().max(2) - 1)
        .min()
        .map(|(_, other)| other)
}
