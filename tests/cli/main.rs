//! Tests that drive the compiler through its command line, one topic a module.

#[path = "../support/mod.rs"]
pub mod support;
