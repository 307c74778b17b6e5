//! Inference, signatures, functors and interfaces.

pub mod declared;
pub mod matches;
pub mod tree;
