//! The runtime that is embedded has what compiled code names.

use bytes::Bytes;

use super::system::RUNTIME;
use crate::artifact::archive::{self, ArchiveMember};
use crate::symbol::{RuntimeException, RuntimeSymbol};

#[test]
fn the_runtime_defines_each_of_its_symbols() {
    let members = archive::read(&Bytes::from_static(RUNTIME), "the runtime").unwrap();
    let defined: Vec<_> = members.iter().flat_map(ArchiveMember::definitions).collect();
    let plain = RuntimeException::ALL.into_iter().filter(|&one| one != RuntimeException::Uninitialized);
    let exceptions =
        RuntimeException::ALL.map(RuntimeSymbol::Tag).into_iter().chain(plain.map(RuntimeSymbol::Packet));
    for symbol in RuntimeSymbol::PLAIN.iter().copied().chain(exceptions) {
        assert!(defined.contains(&symbol.name().as_bytes()), "{symbol:?}");
        assert!(symbol.name().starts_with(RuntimeSymbol::PREFIX), "{symbol:?}");
    }
}
