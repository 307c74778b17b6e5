//! Fresh variables and labels, tables indexed by them, and renaming for copied code.

use rustc_hash::FxHashMap;

use crate::ir::{
    Atom, Atoms, Block, End, Function, IrType, Label, Loc, Rep, Site, Stmt, TypeTable, Var, Vars,
};

#[derive(Default)]
pub struct Supply {
    vars: u32,
    labels: u32,
    /// The module's, which each unit borrows in turn.
    pub types: TypeTable,
}

impl Supply {
    pub fn new(types: TypeTable) -> Self {
        Self { types, ..Self::default() }
    }

    /// For more names in a closed function. It has no table of types.
    pub fn after(function: &Function) -> Self {
        let mut labels = 0;
        function.body.walk(&mut |block| {
            if let End::Join { join, .. } = &block.end {
                labels = labels.max(join.label.0 + 1);
            }
        });
        Self { vars: function.next_index(), labels, ..Self::default() }
    }

    pub fn var(&mut self, rep: Rep) -> Var {
        self.typed(rep, IrType::ANY)
    }

    pub fn typed(&mut self, rep: Rep, ty: IrType) -> Var {
        self.copy(Var { index: 0, rep, ty: ty.or(IrType::of_rep(rep)) })
    }

    /// It is no root if its type, which a substitution may have given it, says that it need not be.
    pub fn copy(&mut self, var: Var) -> Var {
        self.vars += 1;
        let is_tagged = var.rep == Rep::Value && var.ty.unboxed() == Rep::Tagged;
        Var { index: self.vars - 1, rep: if is_tagged { Rep::Tagged } else { var.rep }, ty: var.ty }
    }

    pub fn like(&mut self, vars: &[Var]) -> Vars {
        vars.iter().map(|&var| self.copy(var)).collect()
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    pub fn vars(&self) -> usize {
        self.vars as usize
    }
}

pub fn atoms(vars: &[Var]) -> Atoms {
    vars.iter().map(|&var| var.into()).collect()
}

/// The atom that has taken the place of `atom`, or else itself.
pub fn resolve(replaced: &FxHashMap<Var, Atom>, atom: Atom) -> Atom {
    atom.var().and_then(|var| replaced.get(&var)).map_or(atom, |new| new.in_place_of(atom))
}

/// A value for every variable, the default until it is set.
#[derive(Default)]
pub struct Table<T> {
    entries: Vec<T>,
    default: T,
}

impl<T: Default> Table<T> {
    pub fn clear(&mut self) {
        self.entries.clear();
    }
}

impl<T> std::ops::Index<Var> for Table<T> {
    type Output = T;

    fn index(&self, var: Var) -> &T {
        self.entries.get(var.index as usize).unwrap_or(&self.default)
    }
}

impl<T: Default> std::ops::IndexMut<Var> for Table<T> {
    fn index_mut(&mut self, var: Var) -> &mut T {
        let index = var.index as usize;
        if index >= self.entries.len() {
            self.entries.resize_with(index + 1 + index / 8, T::default);
        }
        &mut self.entries[index]
    }
}

/// Gives new names to everything that some code binds, and a place to whatever in it has none.
pub struct Renamer<'a> {
    supply: &'a mut Supply,
    vars: FxHashMap<u32, Var>,
    labels: FxHashMap<Label, Label>,
    fallback: Loc,
}

impl<'a> Renamer<'a> {
    pub fn new(supply: &'a mut Supply, fallback: Loc) -> Self {
        Self { supply, vars: FxHashMap::default(), labels: FxHashMap::default(), fallback }
    }

    pub fn function(&mut self, function: &mut Function) {
        self.place(&mut function.loc);
        self.bind(&mut function.params);
        self.block(&mut function.body);
    }

    pub fn bind(&mut self, vars: &mut [Var]) {
        for var in vars {
            let fresh = self.supply.copy(*var);
            self.vars.insert(std::mem::replace(var, fresh).index, fresh);
        }
    }

    fn place(&self, loc: &mut Loc) {
        if loc.line == 0 {
            *loc = self.fallback;
        }
    }

    fn atom(&self, atom: Atom) -> Atom {
        atom.var()
            .and_then(|var| self.vars.get(&var.index))
            .map_or(atom, |&var| Var { ty: atom.ty(), ..var }.into())
    }

    pub fn block(&mut self, block: &mut Block) {
        for stmt in &mut block.stmts {
            stmt.map_operands(&mut |atom| self.atom(atom));
            match stmt {
                Stmt::Let { var, loc, .. } => {
                    self.place(loc);
                    self.bind(std::slice::from_mut(var));
                }
                Stmt::Call { results, call } => {
                    self.place(&mut call.loc);
                    self.bind(results);
                }
                Stmt::Functions(group) => {
                    group.iter_mut().for_each(|(var, _)| self.bind(std::slice::from_mut(var)));
                    group.iter_mut().for_each(|(_, function)| self.function(function));
                }
            }
        }
        block.end.map_operands(&mut |atom| self.atom(atom));
        match &mut block.end {
            End::Jump(label, _) | End::Try { handler: label, .. } => {
                *label = *self.labels.get(label).unwrap_or(label)
            }
            End::Join { join, .. } => {
                let fresh = self.supply.label();
                self.labels.insert(std::mem::replace(&mut join.label, fresh), fresh);
                self.bind(&mut join.params);
            }
            End::TailCall(call) => self.place(&mut call.loc),
            End::Raise { site: Site::At(loc), .. } => self.place(loc),
            _ => {}
        }
        block.end.for_each_block_mut(&mut |inner| self.block(inner));
    }
}
