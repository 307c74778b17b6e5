//! What is known about symbols: those of this module so far, and those that other modules and earlier parts of this one offer.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::globalise;
use super::size::{self, Measure};
use super::specialise::Polymorphic;
use crate::ir::{
    Atom, Contents, Convention, End, Function, IrType, Item, Module, ModuleName, Reps, Symbol, TypeEntry,
    TypeMap, TypeTable,
};

/// The most functions to remember as held in one field.
const MAX_HELD: usize = 64;

/// What a module lets its clients see of its code. It holds no source positions, so moving lines does not
/// change it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Offers {
    pub(super) statics: BTreeMap<Ustr, Fact>,
    /// The slots whose value never changes.
    pub(super) slots: BTreeMap<Ustr, Atom>,
    /// For a part of a module: the slots that only its start reads.
    pub(super) releasable: BTreeSet<Ustr>,
}

impl Offers {
    pub fn names(&self) -> impl Iterator<Item = Ustr> {
        self.statics.keys().chain(self.slots.keys()).chain(&self.releasable).copied()
    }

    /// All that they say of one name.
    pub fn about(&self, name: Ustr) -> impl Serialize {
        (self.statics.get(&name), self.slots.get(&name), self.releasable.contains(&name))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Fact {
    Function(Known),
    /// A record or a boxed number.
    Data(Arc<Contents>),
}

/// A function that calls can reach directly.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Known {
    pub convention: Convention,
    pub arity: usize,
    /// For a function that always raises: the results that a call must still name.
    pub always_raises: Option<Reps>,
    pub template: Option<Arc<Template>>,
    /// Its group, if a copy for known types would be faster.
    pub polymorphic: Option<Arc<Polymorphic>>,
}

/// A function to inline copies of.
#[derive(Debug, Serialize, Deserialize)]
pub struct Template {
    pub function: Function,
    pub measure: Measure,
    /// What its types refer to, once it is offered. Until then that is its module's table.
    pub types: Option<Vec<TypeEntry>>,
}

impl Known {
    pub fn of(function: &Function, is_recursive: bool) -> Self {
        let measure = if is_recursive && !function.wrapper { None } else { size::measure(function) };
        let template =
            measure.map(|measure| Arc::new(Template { function: function.clone(), measure, types: None }));
        let mut returns = false;
        function
            .body
            .walk_local(&mut |block| returns |= matches!(block.end, End::Return(_) | End::TailCall(_)));
        let always_raises = (!returns).then(|| function.results.clone());
        let (convention, arity) = (function.convention, function.params.len());
        Self { always_raises, convention, arity, template, polymorphic: None }
    }
}

pub struct Knowledge<'a> {
    /// The modules whose code is at hand, and whether the values of each are needed for as long as a program runs.
    modules: FxHashMap<ModuleName, bool>,
    is_whole_program: bool,
    /// The slots whose value, or a part of it, the module does more with than to call it.
    pub travelling: FxHashSet<Symbol>,
    /// The functions that `equality` has written so far.
    pub comparisons: RefCell<FxHashMap<IrType, Symbol>>,
    /// Those of `Module::switches`.
    pub switches: BTreeMap<Symbol, Function>,
    /// By a field's index, the functions that constant objects hold there.
    held: FxHashMap<u32, Vec<Symbol>>,
    /// The top-level functions, known yet or not.
    defined: FxHashSet<Symbol>,
    statics: FxHashMap<Symbol, Fact>,
    slots: FxHashMap<Symbol, Atom>,
    offers_of: &'a dyn Fn(Symbol) -> Option<Arc<Offers>>,
    /// The templates of other modules, with their types brought into this one's table.
    adopted: RefCell<FxHashMap<Symbol, Function>>,
    adopted_groups: FxHashMap<Symbol, Arc<Polymorphic>>,
    consulted: RefCell<FxHashMap<Symbol, Option<Arc<Offers>>>>,
}

impl<'a> Knowledge<'a> {
    pub fn new(module: &Module, offers_of: &'a dyn Fn(Symbol) -> Option<Arc<Offers>>) -> Self {
        let slots =
            module.globals.iter().filter_map(|global| Some((global.symbol, global.constant?))).collect();
        let mut knowledge = Self {
            modules: module.members().collect(),
            is_whole_program: module.is_whole_program(),
            travelling: globalise::travelling(module),
            comparisons: RefCell::default(),
            switches: module.switches.clone(),
            held: FxHashMap::default(),
            defined: module.items.iter().flat_map(Item::definitions).map(|it| it.symbol).collect(),
            statics: FxHashMap::default(),
            slots,
            offers_of,
            adopted: RefCell::default(),
            adopted_groups: FxHashMap::default(),
            consulted: RefCell::default(),
        };
        module.data.iter().for_each(|data| knowledge.learn_data(data.symbol, &data.contents));
        knowledge
    }

    pub fn is_whole_program(&self) -> bool {
        self.is_whole_program
    }

    /// Whether the symbol belongs to a module whose values are needed for as long as a program runs.
    pub fn is_permanent(&self, symbol: Symbol) -> bool {
        self.modules.get(&symbol.module) == Some(&true)
    }

    /// Whether it belongs to a module at hand whose values are not.
    pub fn is_transient(&self, symbol: Symbol) -> bool {
        self.modules.get(&symbol.module) == Some(&false)
    }

    pub fn learn_data(&mut self, symbol: Symbol, contents: &Contents) {
        let fields = if let Contents::Record(_, fields) = contents { &fields[..] } else { &[] };
        for (index, &field) in (0..).zip(fields) {
            if let Atom::Static(function) = field
                && (self.defined.contains(&function)
                    || matches!(self.statics.get(&function), Some(Fact::Function(_))))
            {
                let held = self.held.entry(index).or_default();
                held.extend((held.len() < MAX_HELD && !held.contains(&function)).then_some(function));
            }
        }
        if matches!(contents, Contents::Record(..) | Contents::Boxed(_)) {
            self.statics.insert(symbol, Fact::Data(Arc::new(contents.clone())));
        }
    }

    pub fn held_in_field(&self, index: u32) -> &[Symbol] {
        self.held.get(&index).map_or(&[], Vec::as_slice)
    }

    pub fn holds_functions(&self) -> bool {
        !self.held.is_empty()
    }

    pub fn learn_function(&mut self, symbol: Symbol, function: Known) {
        self.statics.insert(symbol, Fact::Function(function));
    }

    /// A slot that only knowledge has. If this one holds a record with known functions among its fields, that holds a
    /// static record with the same ones, and unit for the other fields.
    pub fn outline(slot: Symbol) -> Symbol {
        slot.derived("outline")
    }

    pub fn learn_slot(&mut self, symbol: Symbol, value: Atom) {
        self.slots.insert(symbol, value);
    }

    pub fn fact(&self, symbol: Symbol) -> Option<Fact> {
        let offered = || self.offered(symbol, |offers| offers.statics.get(&symbol.name).cloned());
        self.statics.get(&symbol).cloned().or_else(offered)
    }

    pub fn function(&self, symbol: Symbol) -> Option<Known> {
        if let Fact::Function(known) = self.fact(symbol)? { Some(known) } else { None }
    }

    /// A copy of the template for `target`, whose types are in this module's table.
    pub fn copy(&self, target: Atom, template: &Template, types: &mut TypeTable) -> Function {
        let (Atom::Static(symbol), Some(entries)) = (target, &template.types) else {
            return template.function.clone();
        };
        let adopt = || {
            let (mut function, mut map) = (template.function.clone(), TypeMap::default());
            function.map_types(&mut |ty| types.adopt(ty, &|position| entries.get(position), &mut map));
            function
        };
        Function::clone(self.adopted.borrow_mut().entry(symbol).or_insert_with(adopt))
    }

    /// The group to copy for a function, with its types in this module's table.
    pub fn polymorphic(&mut self, symbol: Symbol, types: &mut TypeTable) -> Option<Arc<Polymorphic>> {
        let group = self.function(symbol)?.polymorphic?;
        let Some(entries) = &group.types else { return Some(group) };
        let adopt = || {
            let (mut adopted, mut map) = (Polymorphic::clone(&group), TypeMap::default());
            adopted.map_types(&mut |ty| types.adopt(ty, &|position| entries.get(position), &mut map));
            Arc::new(adopted)
        };
        Some(self.adopted_groups.entry(group.members[0].0).or_insert_with(adopt).clone())
    }

    pub fn data(&self, symbol: Symbol) -> Option<Arc<Contents>> {
        if let Fact::Data(contents) = self.fact(symbol)? { Some(contents) } else { None }
    }

    pub fn slot(&self, symbol: Symbol) -> Option<Atom> {
        let offered = || self.offered(symbol, |offers| offers.slots.get(&symbol.name).copied());
        self.slots.get(&symbol).copied().or_else(offered)
    }

    /// Whether what is known of a symbol comes from the code at hand, and not from an offer.
    pub fn has_learnt(&self, symbol: Symbol) -> bool {
        self.statics.contains_key(&symbol) || self.slots.contains_key(&symbol)
    }

    pub fn is_releasable(&self, slot: Symbol) -> bool {
        self.offered(slot, |offers| offers.releasable.get(&slot.name).copied()).is_some()
    }

    fn offered<T>(&self, symbol: Symbol, read: impl FnOnce(&Offers) -> Option<T>) -> Option<T> {
        if symbol.module == ModuleName::builtin() {
            return None;
        }
        read(
            self.consulted
                .borrow_mut()
                .entry(symbol)
                .or_insert_with(|| (self.offers_of)(symbol))
                .as_deref()?,
        )
    }

    pub fn consulted(self) -> BTreeSet<ModuleName> {
        self.consulted.into_inner().into_keys().map(|symbol| symbol.module).collect()
    }
}
