//! The link step: chooses and orders the modules, merges their fragments, and calls the system linker.

mod combine;
pub mod dispatch;
mod header;
mod relocatable;
mod select;
pub mod slots;
pub mod start_order;
mod system;
#[cfg(test)]
mod tests;
pub mod whole;

pub use combine::Combination;
pub use header::header;
pub use select::{Candidate, Inclusion, select};
pub use system::{NativeInputs, Toolchain};
