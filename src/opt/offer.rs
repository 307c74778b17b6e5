//! Decides what a module offers its clients, and drops what neither they nor the module can reach.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::knowledge::{Fact, Knowledge, Known, Offers, Template};
use super::mentions::{self, Mention};
use super::names::{Renamer, Supply};
use crate::ir::{
    Atom, Block, Contents, Data, Definition, End, Loc, Module, ModuleName, Site, Stmt, Symbol, TypeMap,
    TypeTable,
};

/// How far into constant data a client may see.
const DATA_DEPTH: u32 = 3;

fn mentions_in_fact(fact: &Fact, visit: &mut impl FnMut(Mention)) {
    match fact {
        Fact::Function(Known { template: Some(template), .. }) => {
            mentions::in_code(&template.function.body, &mut |mention, _| visit(mention))
        }
        Fact::Function(_) => {}
        Fact::Data(contents) => mentions::in_data(contents, visit),
    }
}

impl Offers {
    /// Every module that they name a symbol or a type of.
    pub fn modules(&self) -> BTreeSet<ModuleName> {
        let tables = self.statics.values().filter_map(|fact| match fact {
            Fact::Function(known) => known.template.as_ref()?.types.as_ref(),
            Fact::Data(_) => None,
        });
        let mut symbols: Vec<Symbol> = tables.flatten().filter_map(|entry| entry.name).collect();
        let mut note = |mention: Mention| symbols.push(mention.symbol());
        self.statics.values().for_each(|fact| mentions_in_fact(fact, &mut note));
        self.slots.values().for_each(|&value| mentions::in_atom(value, &mut note));
        symbols.iter().map(|symbol| symbol.module).filter(|&module| module != ModuleName::builtin()).collect()
    }
}

/// Everything known about the exported slots, and about what that mentions in turn.
pub fn collect(module: &mut Module, knowledge: &Knowledge) -> Offers {
    let mut offers = Offers::default();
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
                }
            }
            Mention::Static(symbol) if is_own(symbol) && !offers.statics.contains_key(&symbol.name) => {
                let (fact, depth) = match knowledge.fact(symbol) {
                    Some(Fact::Function(known)) => {
                        let offered = |it: Arc<Template>| {
                            if it.types.is_some() { it } else { unplaced(&it, symbol, module) }
                        };
                        let template = known.template.map(offered);
                        (Fact::Function(Known { template, ..known }), 0)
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

/// The template with its names renumbered, its types in a table of their own and its positions gone. Each `raise` keeps its
/// line in the module's data.
fn unplaced(template: &Template, symbol: Symbol, module: &mut Module) -> Arc<Template> {
    let (Module { data, types, .. }, mut function, mut map) =
        (module, template.function.clone(), TypeMap::default());
    let mut offered = TypeTable::default();
    function.map_types(&mut |ty| offered.adopt(ty, &|position| types.at(position), &mut map));
    Renamer::new(&mut Supply::default(), Loc::default()).function(&mut function);
    function.loc = Loc::default();
    let first_site = data.len();
    function.body.walk_mut(&mut |block| {
        block.calls_mut().for_each(|call| call.loc = Loc::default());
        block.functions_mut().for_each(|(_, function)| function.loc = Loc::default());
        for stmt in &mut block.stmts {
            if let Stmt::Let { loc, .. } = stmt {
                *loc = Loc::default();
            }
        }
        if let End::Raise { site, .. } = &mut block.end
            && let Site::At(loc @ Loc { line: 1.., .. }) = *site
        {
            let symbol = symbol.derived(&format!("raise{}", data.len() - first_site));
            data.push(Data { symbol, exported: false, contents: Contents::Site(loc) });
            *site = Site::Named(symbol);
        }
    });
    Arc::new(Template { function, measure: template.measure, types: Some(offered.into_entries()) })
}

/// Exports what the offers mention, and removes what nothing exported leads to.
pub fn keep_what_is_used(module: &mut Module, definitions: &mut Vec<Definition>, offers: &Offers) {
    let mut offered: FxHashSet<Mention> = FxHashSet::default();
    let mut note = |mention| _ = offered.insert(mention);
    offers.statics.values().for_each(|fact| mentions_in_fact(fact, &mut note));
    offers.slots.values().for_each(|&value| mentions::in_atom(value, &mut note));

    let mut pending: Vec<Mention> =
        module.exports.iter().map(|export| Mention::Static(export.entry)).collect();
    pending.extend(module.aliases.iter().map(|&(_, function)| Mention::Static(function)));
    let functions =
        definitions.iter_mut().map(|function| (Mention::Static(function.symbol), &mut function.exported));
    let data = module.data.iter_mut().map(|data| (Mention::Static(data.symbol), &mut data.exported));
    let slots = module.globals.iter_mut().map(|global| (Mention::Slot(global.symbol), &mut global.exported));
    for (mention, exported) in functions.chain(data).chain(slots) {
        *exported |= offered.contains(&mention);
        pending.extend(exported.then_some(mention));
    }

    let code: FxHashMap<Symbol, &Block> =
        definitions.iter().map(|entry| (entry.symbol, &entry.function.body)).collect();
    let data: FxHashMap<Symbol, &Contents> =
        module.data.iter().map(|data| (data.symbol, &data.contents)).collect();
    let constants: FxHashMap<Symbol, Atom> =
        module.globals.iter().filter_map(|global| Some((global.symbol, global.constant?))).collect();
    let mut used: FxHashSet<Mention> = FxHashSet::default();
    while let Some(mention) = pending.pop() {
        let visit = &mut |mention| pending.push(mention);
        match mention {
            _ if !used.insert(mention) => {}
            Mention::Slot(symbol) => {
                constants.get(&symbol).into_iter().for_each(|&value| mentions::in_atom(value, visit))
            }
            Mention::Static(symbol) => {
                code.get(&symbol)
                    .into_iter()
                    .for_each(|body| mentions::in_code(body, &mut |mention, _| visit(mention)));
                module.curried.get(&symbol).into_iter().for_each(|&(_, entry)| visit(Mention::Static(entry)));
                data.get(&symbol).into_iter().for_each(|contents| mentions::in_data(contents, visit));
            }
        }
    }
    definitions.retain(|definition| used.contains(&Mention::Static(definition.symbol)));
    module.data.retain(|data| used.contains(&Mention::Static(data.symbol)));
    module.globals.retain(|global| used.contains(&Mention::Slot(global.symbol)));
}
