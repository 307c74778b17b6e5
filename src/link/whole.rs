//! Makes one module of the code that a program's objects carry.
//!
//! An object that carries none is *kept*: it is linked as it is. So is every module that its code names, since that
//! code relies on the other's layouts and symbols.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::artifact::Object;
use crate::ir::{Module, ModuleName, Portable};
use crate::symbol::ProgramSymbol;

/// `program` is in the order of starting, and the result starts the kept modules too, each in its turn. `dispatch` is the
/// link step's own module.
pub fn merge(program: &[Arc<Object>], kept: &FxHashSet<ModuleName>, dispatch: Module) -> Module {
    let code: Vec<Option<Portable>> =
        program.par_iter().map(|object| object.code().filter(|_| !kept.contains(&object.name()))).collect();
    // No source can give a module this name.
    let mut module = Module { name: ModuleName("(program)".into()), ..Module::default() };
    for (object, code) in program.iter().zip(code) {
        match code {
            Some(code) => module.absorb(code),
            None => {
                module.items.push(module.starter(object.name().0, [Module::initialiser_of(object.name())]))
            }
        }
    }

    let start = ProgramSymbol::Start.symbol();
    let Module { mut items, data, aliases, switches, .. } = dispatch;
    items.retain(|item| item.definitions().iter().all(|definition| definition.symbol != start));
    module.items.extend(items);
    module.data.extend(data);
    module.aliases.extend(aliases.into_iter().chain([(start, module.initialiser())]));
    Module { switches, ..module }
}

pub fn kept(program: &[Arc<Object>]) -> FxHashSet<ModuleName> {
    let objects: FxHashMap<_, _> = program.iter().map(|object| (object.name(), object)).collect();
    let mut pending: Vec<_> = program.iter().filter(|it| !it.carries_code()).map(|it| it.name()).collect();
    let mut kept = FxHashSet::default();
    while let Some(name) = pending.pop() {
        if let Some(object) = objects.get(&name).filter(|_| kept.insert(name)) {
            pending.extend(&object.linkage.references);
            pending.extend(object.metadata.offers.get().modules());
        }
    }
    kept
}
