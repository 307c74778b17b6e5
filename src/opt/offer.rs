//! Decides what a module offers its clients, and drops what neither they nor the module can reach.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::knowledge::{Fact, Knowledge, Known, Offers, Template};
use super::mentions::{self, Mention};
use super::names::{Renamer, Supply};
use super::specialise::Polymorphic;
use crate::ir::{
    Block, Contents, Data, Definition, End, Function, Loc, Module, ModuleName, Site, Symbol, TypeMap,
    TypeTable,
};

/// How far into constant data a client may see.
const DATA_DEPTH: u32 = 3;

fn mentions_in_fact(fact: &Fact, visit: &mut impl FnMut(Mention)) {
    match fact {
        Fact::Function(Known { template, polymorphic, .. }) => {
            let members = polymorphic.iter().flat_map(|group| &group.members).map(|(_, function)| function);
            for function in template.iter().map(|template| &template.function).chain(members) {
                mentions::in_code(&function.body, &mut |mention, _| visit(mention))
            }
        }
        Fact::Data(contents) => mentions::in_data(contents, visit),
    }
}

impl Offers {
    /// Every module that they name a symbol or a type of.
    pub fn modules(&self) -> BTreeSet<ModuleName> {
        let tables = self.statics.values().flat_map(|fact| match fact {
            Fact::Function(Known { template, polymorphic, .. }) => [
                template.as_ref().and_then(|it| it.types.as_ref()),
                polymorphic.as_ref().and_then(|it| it.types.as_ref()),
            ],
            Fact::Data(_) => [None, None],
        });
        let mut symbols: Vec<Symbol> = tables.flatten().flatten().filter_map(|entry| entry.name).collect();
        let mut note = |mention: Mention| symbols.push(mention.symbol());
        self.statics.values().for_each(|fact| mentions_in_fact(fact, &mut note));
        self.slots.values().for_each(|&value| mentions::in_atom(value, &mut note));
        symbols.iter().map(|symbol| symbol.module).filter(|&module| module != ModuleName::builtin()).collect()
    }
}

/// Everything known about the exported slots, and about what that mentions in turn.
pub fn collect(module: &mut Module, knowledge: &Knowledge) -> Offers {
    let (mut offers, mut groups) = (Offers::default(), FxHashMap::default());
    let exported = module.globals.iter().filter(|global| global.exported);
    let slots = exported.map(|global| global.symbol).chain(module.passed_on.iter().copied());
    let mut pending: Vec<(Mention, u32)> = slots.map(|slot| (Mention::Slot(slot), 0)).collect();
    // A module's own object repeats what its parts offer, since clients see only the module.
    let (name, is_part) = (module.name, module.part.is_some());
    let is_own = |symbol: Symbol| symbol.module == name && (!is_part || knowledge.has_learnt(symbol));
    while let Some((mention, depth)) = pending.pop() {
        match mention {
            Mention::Slot(symbol) if is_own(symbol) => {
                if let Some(value) = knowledge.slot(symbol) {
                    offers.slots.insert(symbol.name, value);
                    mentions::in_atom(value, &mut |mention| pending.push((mention, 0)));
                } else if knowledge.has_learnt(Knowledge::outline(symbol)) {
                    pending.push((Mention::Slot(Knowledge::outline(symbol)), 0));
                }
            }
            Mention::Static(symbol) if is_own(symbol) && !offers.statics.contains_key(&symbol.name) => {
                let (fact, depth) = match knowledge.fact(symbol) {
                    Some(Fact::Function(known)) => {
                        let offered = |it: Arc<Template>| {
                            if it.types.is_some() { it } else { unplaced(&it, symbol, module) }
                        };
                        let template = known.template.map(offered);
                        let polymorphic = known.polymorphic.map(|group| {
                            let entry = groups.entry(group.members[0].0);
                            entry.or_insert_with(|| unplaced_group(group, module)).clone()
                        });
                        (Fact::Function(Known { template, polymorphic, ..known }), 0)
                    }
                    Some(data) if depth < DATA_DEPTH => (data, depth + 1),
                    _ => continue,
                };
                mentions_in_fact(&fact, &mut |mention| pending.push((mention, depth)));
                offers.statics.insert(symbol.name, fact);
            }
            _ => {}
        }
    }
    offers
}

/// The template with its types in a table of their own, and no positions.
fn unplaced(template: &Template, symbol: Symbol, module: &mut Module) -> Arc<Template> {
    let (mut function, mut offered, mut map) =
        (template.function.clone(), TypeTable::default(), TypeMap::default());
    function.map_types(&mut |ty| offered.adopt(ty, &|position| module.types.at(position), &mut map));
    remove_positions(&mut function, symbol, &mut module.data);
    Arc::new(Template { function, measure: template.measure, types: Some(offered.into_entries()) })
}

/// The same for a group, unless it has been offered already.
fn unplaced_group(group: Arc<Polymorphic>, module: &mut Module) -> Arc<Polymorphic> {
    if group.types.is_some() {
        return group;
    }
    let (mut group, mut offered, mut map) =
        (Arc::unwrap_or_clone(group), TypeTable::default(), TypeMap::default());
    group.map_types(&mut |ty| offered.adopt(ty, &|position| module.types.at(position), &mut map));
    for (symbol, function) in &mut group.members {
        remove_positions(function, symbol.derived("copied"), &mut module.data);
    }
    group.types = Some(offered.into_entries());
    Arc::new(group)
}

/// Also renumbers the function's names. Each `raise` keeps its line in `data`, under a name derived from `symbol`.
fn remove_positions(function: &mut Function, symbol: Symbol, data: &mut Vec<Data>) {
    Renamer::new(&mut Supply::default(), Loc::default()).function(function);
    let first_site = data.len();
    function.body.walk_mut(&mut |block| {
        if let End::Raise { site, .. } = &mut block.end
            && let Site::At(loc @ Loc { line: 1.., .. }) = *site
        {
            let symbol = symbol.derived(&format!("raise{}", data.len() - first_site));
            data.push(Data { symbol, exported: false, contents: Contents::Site(loc) });
            *site = Site::Named(symbol);
        }
    });
    function.for_each_location(&mut |loc| *loc = Loc::default());
}

impl Offers {
    /// What a client that uses them may name.
    pub(super) fn exposed(&self) -> FxHashSet<Mention> {
        let mut exposed = FxHashSet::default();
        let mut note = |mention| _ = exposed.insert(mention);
        self.statics.values().for_each(|fact| mentions_in_fact(fact, &mut note));
        self.slots.values().for_each(|&value| mentions::in_atom(value, &mut note));
        exposed
    }
}

/// Exports what the offers mention, and removes what nothing exported leads to.
pub fn keep_what_is_used(module: &mut Module, definitions: &mut Vec<Definition>, offers: &Offers) {
    let offered = offers.exposed();
    let functions =
        definitions.iter_mut().map(|function| (Mention::Static(function.symbol), &mut function.exported));
    let data = module.data.iter_mut().map(|data| (Mention::Static(data.symbol), &mut data.exported));
    let slots = module.globals.iter_mut().map(|global| (Mention::Slot(global.symbol), &mut global.exported));
    for (mention, exported) in functions.chain(data).chain(slots) {
        *exported |= offered.contains(&mention);
    }
    let roots = mentions::entries(module, definitions.iter()).collect();
    keep_reachable(module, definitions, roots);
}

/// Removes what `pending` does not lead to.
pub fn keep_reachable(module: &mut Module, definitions: &mut Vec<Definition>, mut pending: Vec<Mention>) {
    let code: FxHashMap<Symbol, &Block> =
        definitions.iter().map(|entry| (entry.symbol, &entry.function.body)).collect();
    let (values, mut used) = (mentions::of_values(module), FxHashSet::default());
    while let Some(mention) = pending.pop() {
        if used.insert(mention) {
            pending.extend(values.get(&mention).into_iter().flatten());
            if let Some(body) = mention.function().and_then(|symbol| code.get(&symbol)) {
                mentions::in_code(body, &mut |mention, _| pending.push(mention));
            }
        }
    }
    definitions.retain(|definition| used.contains(&Mention::Static(definition.symbol)));
    module.data.retain(|data| used.contains(&Mention::Static(data.symbol)));
    module.globals.retain(|global| used.contains(&Mention::Slot(global.symbol)));
}
