//! The class hierarchy and normalised patterns. Match compilation, the modular rules and the link step all
//! use this one account of them, so the checker and the dispatcher cannot disagree.

pub mod compile;
pub mod coverage;
pub mod graph;
pub mod hierarchy;
pub mod identity;
mod matrix;
mod order;
pub mod overlap;
pub mod show;
mod split;
pub mod term;
#[cfg(test)]
mod tests;

pub use matrix::TooComplex;
