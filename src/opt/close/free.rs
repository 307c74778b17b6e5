//! Finds the free variables of every group of local functions, in one pass.
//!
//! A closure copies its free variables, so that it keeps nothing else alive. That is quadratic for a deep nest, so a
//! function with many, which needs every large one of its parent's, is that parent's *heir* and points to the
//! parent's environment instead.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Block, Function, Stmt, Var};

/// A function is an heir only if it would copy more of its parent's variables than this.
const MOST_COPIED: usize = 24;

#[derive(Default)]
pub struct FreeVariables {
    /// An heir lists only those that its parent binds, and those that it shares with its parent's own code.
    pub listed: Vec<Var>,
    pub is_heir: bool,
    pub has_heir: bool,
    /// If it may be an heir, those that it needs apart from any heir's.
    pub own: Vec<Var>,
}

/// By the first function of each group.
pub type FreeTable = FxHashMap<Var, FreeVariables>;

/// A function's body, as far as it has been read.
#[derive(Default)]
struct FreeUses {
    bound: Vec<Var>,
    direct: FxHashSet<Var>,
    /// Each group inside, whether it is one function, and its free variables.
    groups: Vec<(Var, bool, FxHashSet<Var>)>,
}

pub fn find(body: &Block, table: &mut FreeTable) {
    let mut uses = FreeUses::default();
    gather(body, &mut uses, table);
    for (first, _, free) in uses.groups {
        list(first, free, table);
    }
}

fn sorted(vars: impl IntoIterator<Item = Var>) -> Vec<Var> {
    let mut vars: Vec<Var> = vars.into_iter().collect();
    vars.sort_unstable();
    vars
}

fn list(first: Var, free: impl IntoIterator<Item = Var>, table: &mut FreeTable) {
    table.entry(first).or_default().listed = sorted(free);
}

fn gather(body: &Block, uses: &mut FreeUses, table: &mut FreeTable) {
    body.walk_local(&mut |block| {
        block.for_each_binder(&mut |var| uses.bound.push(var));
        for stmt in &block.stmts {
            stmt.for_each_operand(&mut |atom| uses.direct.extend(atom.var()));
            if let Stmt::Functions(group) = stmt {
                uses.groups.push((group[0].0, group.len() == 1, of_group(group, table)));
            }
        }
        block.end.for_each_operand(&mut |atom| uses.direct.extend(atom.var()));
    });
}

fn of_group(group: &[(Var, Function)], table: &mut FreeTable) -> FxHashSet<Var> {
    let mut uses = FreeUses::default();
    for (var, function) in group {
        uses.bound.extend(function.params.iter().chain([var]));
        gather(&function.body, &mut uses, table);
    }
    let FreeUses { bound, direct: mut free, mut groups } = uses;
    let largest =
        (0..groups.len()).max_by_key(|&index| groups[index].2.len()).map(|it| groups.swap_remove(it));
    for (first, _, inner) in groups {
        free.extend(&inner);
        list(first, inner, table);
    }
    bound.iter().for_each(|var| _ = free.remove(var));
    let mut entry = FreeVariables::default();
    if let Some((first, is_single, mut inherited)) = largest {
        let mut listed: Vec<Var> = bound.iter().filter_map(|var| inherited.take(var)).collect();
        entry.has_heir = is_single
            && group.len() == 1
            && inherited.len() > MOST_COPIED
            && free.iter().all(|var| var.ty.is_bounded() || inherited.contains(var));
        let inner = table.entry(first).or_default();
        if entry.has_heir {
            listed.extend(inner.own.iter().filter(|var| free.contains(var)));
            entry.own = sorted(free.iter().copied());
        } else {
            listed.extend(&inherited);
        }
        (inner.listed, inner.is_heir) = (sorted(listed), entry.has_heir);
        inherited.extend(free);
        free = inherited;
    }
    if !entry.has_heir && free.len() > MOST_COPIED {
        entry.own = sorted(free.iter().copied());
    }
    table.insert(group[0].0, entry);
    free
}
