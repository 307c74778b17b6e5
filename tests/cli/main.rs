//! Tests that drive the compiler through its command line, one topic a module.

#[path = "../support/mod.rs"]
pub mod support;

mod annotations;
mod basis_parts;
mod c_interface;
mod cache;
mod debugging;
mod dispatch;
mod encodings;
mod file_identity;
mod fuzz;
mod generated;
mod giants;
mod hosts;
mod incremental;
mod layout;
mod libraries;
mod linking;
mod mistakes;
mod mlb;
mod parts;
mod passes;
mod patches;
mod reporting;
mod runtime;
mod space;
mod start_order;
mod streams_at_exit;
mod usage;
mod whole_program;
