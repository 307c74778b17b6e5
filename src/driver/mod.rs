//! From the command line's inputs to its outputs: reads the files, orders the modules, and compiles them in
//! parallel through the cache.

mod basis;
mod basis_part;
mod build;
mod cache;
mod cache_limit;
mod evaluate;
mod files;
mod folder;
mod imports;
mod inputs;
mod inspect;
mod job;
mod library;
mod movement;
mod outline;
mod own_object;
mod parts;
mod path_variables;
mod pipeline;
mod project;
mod schedule;
mod scope;
mod session;
mod threads;
mod warnings;

pub use build::Build;
pub use files::{failure, is_ml_input};
pub use inputs::Request;
pub use inspect::{Format, inspect};
pub use session::{BuildOptions, Effort, Emit, Event, Record, Reported, Session};
pub use threads::with_large_stacks;
