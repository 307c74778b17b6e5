//! Compiled modules together with the names they put in scope.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::scope::TopScope;
use crate::artifact::Object;
use crate::symbol::ModuleName;

#[derive(Default)]
pub struct Library {
    pub scope: TopScope,
    pub objects: Vec<Arc<Object>>,
}

impl Library {
    /// A name that several export belongs to a module that was compiled against the others, or else to the last.
    pub fn of_objects(objects: Vec<Arc<Object>>) -> Self {
        fn declare(name: ModuleName, rest: &mut FxHashMap<ModuleName, &Object>, scope: &mut TopScope) {
            let Some(manifest) = rest.remove(&name).map(Object::manifest) else { return };
            manifest.dependencies.iter().for_each(|dependency| declare(dependency.module, rest, scope));
            scope.define(name, &manifest.exports);
            scope.fixities.extend(&manifest.fixities);
        }
        let mut rest = objects.iter().map(|object| (object.name(), &**object)).collect();
        let mut scope = TopScope::default();
        objects.iter().for_each(|object| declare(object.name(), &mut rest, &mut scope));
        Self { scope, objects }
    }
}
