//! What an object file carries besides code, and the containers that objects travel in.

pub mod archive;
mod call_graph;
mod digest;
mod elf;
mod metadata;
mod object;

pub use call_graph::{CallGraph, CallNode, CallNodeKind};
pub use digest::Digest;
pub use elf::{ObjectKind, program_section, write_program};
pub use metadata::{Description, Metadata};
pub use object::{Linkage, Object};

/// Tells this build of the compiler from every other. Objects and cache entries serve one build only.
pub const STAMP: &str = env!("EMLC_STAMP");

pub fn encode(value: &impl serde::Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("every stored type has a plain encoding")
}

/// For a section of an object that has been verified.
fn decode<T: serde::de::DeserializeOwned>(bytes: &bytes::Bytes) -> T {
    postcard::from_bytes(bytes).expect("a checksum shows that this compiler wrote it")
}
