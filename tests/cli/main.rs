//! Tests that drive the compiler through its command line, one topic a module.

mod annotations;
mod c_interface;
mod encodings;
mod fuzz;
mod generated;
mod giants;
mod mistakes;
mod runtime;
#[path = "../support/mod.rs"]
pub mod support;
