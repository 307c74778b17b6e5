//! Inference, signatures, functors and interfaces.

pub mod tree;
