//! A call whose roots are not known makes no code.

use super::translate::{self, Role};
use super::treatment::Treatment;
use super::{CodegenOptions, machine, shared_entries};
use crate::symbol::ProgramSymbol;

#[test]
fn a_call_without_a_role_is_refused() {
    let (entries, symbol) = (shared_entries(), ProgramSymbol::Apply(2).symbol());
    let apply = entries.definitions().iter().find(|definition| definition.symbol == symbol).unwrap();
    let translated = || translate::function(&apply.function, Treatment::Direct);

    let code = machine::compile(translated(), symbol, &CodegenOptions::default()).unwrap();
    let roots: Vec<_> = code.calls.iter().map(|call| call.roots.as_ref().map(Vec::len)).collect();
    assert_eq!(roots, [Some(1)]);

    let mut clif = translated();
    clif.places
        .iter_mut()
        .for_each(|place| _ = place.role.take_if(|role| matches!(role, Role::Safepoint(_))));
    let error = machine::compile(clif, symbol, &CodegenOptions::default()).err().unwrap();
    assert!(error.contains("are not known"), "{error}");
}
