//! Copies a polymorphic function for the types at which it is called, where knowing them makes better code.
//!
//! A copy of a closed function is optimised as an item of its own, ahead of the one that calls it.

pub mod local;
mod variables;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub use variables::Appetite;

use super::Optimiser;
use super::unit::Unit;
use crate::ir::{
    Atom, Call, Callee, Definition, Function, IrPrinter, IrType, Item, Symbol, TypeEntry, TypeTable,
};

/// How much code a module may copy before its own size counts.
const BASE_BUDGET: u32 = 4000;

/// Closed functions that call each other, kept to be copied.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Polymorphic {
    pub members: Vec<(Symbol, Function)>,
    /// The type variables that it pays to know.
    pub variables: Vec<IrType>,
    size: u32,
    /// What its types refer to, once it is offered. Until then that is its module's table.
    pub types: Option<Vec<TypeEntry>>,
}

impl Polymorphic {
    /// Changes every type in it.
    pub fn map_types(&mut self, map: &mut impl FnMut(IrType) -> IrType) {
        self.members.iter_mut().for_each(|(_, function)| function.map_types(map));
        self.variables.iter_mut().for_each(|variable| *variable = map(*variable));
    }

    /// `members` copies the functions, and is called only if they are worth keeping.
    pub fn of<'f>(
        functions: impl Iterator<Item = &'f Function> + Clone,
        appetite: &Appetite,
        members: impl FnOnce() -> Vec<(Symbol, Function)>,
    ) -> Option<Arc<Self>> {
        let (variables, size) = appetite.variables(functions)?;
        Some(Arc::new(Self { members: members(), variables, size, types: None }))
    }
}

/// The copies that a module has made.
pub struct Copies {
    /// Their symbols derive from this one.
    owner: Symbol,
    /// By a member of the original and the types of its variables.
    made: FxHashMap<(Symbol, Vec<IrType>), Symbol>,
    budget: u32,
}

impl Copies {
    pub fn new(owner: Symbol) -> Self {
        Self { owner, made: FxHashMap::default(), budget: BASE_BUDGET }
    }

    pub fn allow(&mut self, size: u32) {
        self.budget = self.budget.saturating_add(size);
    }

    /// It depends only on what is copied, so an edit elsewhere in the module does not rename it.
    fn name(&self, original: Symbol, arguments: &[IrType], types: &TypeTable) -> Symbol {
        let printer = IrPrinter::new(types);
        let arguments: Vec<String> = arguments.iter().map(|&ty| printer.ty(ty).to_string()).collect();
        let digest = xxhash_rust::xxh3::xxh3_64(arguments.join(",").as_bytes()) as u32;
        self.owner.derived(&format!("{original}'{digest:08x}"))
    }
}

pub fn run(unit: &mut Unit, optimiser: &mut Optimiser) -> bool {
    let (Unit { function, supply, .. }, mut changed) = (unit, false);
    function.body.walk_mut(&mut |block| {
        for call in block.calls_mut() {
            let Call {
                callee: Callee::Direct(symbol) | Callee::Value(Atom::Static(symbol)), instance, ..
            } = call
            else {
                continue;
            };
            if let Some(copy) = optimiser.copy_for(*symbol, *instance, &mut supply.types) {
                (*symbol, changed) = (copy, true);
            }
        }
    });
    changed
}

impl Optimiser<'_> {
    fn copy_for(&mut self, symbol: Symbol, instance: IrType, types: &mut TypeTable) -> Option<Symbol> {
        let original = self.knowledge.polymorphic(symbol, types)?;
        let (_, function) = original.members.iter().find(|member| member.0 == symbol)?;
        let arguments = variables::arguments(&original.variables, function.ty, instance, types)?;
        let key = (symbol, arguments);
        if let Some(&copy) = self.copies.made.get(&key) {
            return Some(copy);
        }
        self.copies.budget = self.copies.budget.checked_sub(original.size)?;

        let mut names = FxHashMap::default();
        for &(member, _) in &original.members {
            let mut name = self.copies.name(member, &key.1, types);
            // Long types are printed only in part.
            while self.knowledge.has_learnt(name) {
                name = name.derived("again");
            }
            names.insert(member, name);
        }
        let mut substitution = variables::substitution(&original.variables, &key.1);
        let copy = |(member, function): &(Symbol, Function)| {
            let mut function = function.clone();
            function.map_types(&mut |ty| types.substitute(ty, &mut substitution, true));
            function.body.map_functions(&mut |symbol| names.get(&symbol).copied().unwrap_or(symbol));
            Definition { symbol: names[member], exported: false, function }
        };
        let item = Item::Functions(original.members.iter().map(copy).collect());
        self.item(item, types);
        self.copies.made.extend(names.iter().map(|(&member, &name)| ((member, key.1.clone()), name)));
        Some(names[&symbol])
    }
}
