//! Traversals of the IR, and what can be read off a node directly.

use super::{
    Atom, Block, Call, Callee, Conversion, Definition, Element, End, Function, IntOp, IrType, Item, Loc, Op,
    RealOp, Site, Stmt, Symbol, Var,
};

/// The most fields that a closure can be passed one by one.
pub const MAX_SPREAD: usize = 3;
/// The most curried arguments that it can be passed at once.
pub const MAX_CURRIED: usize = 3;

impl Atom {
    pub fn var(self) -> Option<Var> {
        if let Atom::Var(var) = self { Some(var) } else { None }
    }

    fn map_type(self, map: &mut impl FnMut(IrType) -> IrType) -> Atom {
        self.var().map_or(self, |var| Var { ty: map(var.ty), ..var }.into())
    }

    /// The value of a constant integer, tagged or raw.
    pub fn integer(self) -> Option<i64> {
        match self {
            Atom::Int(value) => Some(value),
            Atom::Bits(bits) => Some(bits as i64),
            _ => None,
        }
    }
}

impl Op {
    pub fn may_raise(&self) -> bool {
        matches!(
            self,
            Op::Check(_) | Op::Integer(_, IntOp::AddChecked | IntOp::SubChecked | IntOp::MulChecked)
        )
    }

    /// Whether it must run even if nothing uses its result.
    pub fn has_effect(&self) -> bool {
        use Op::{CCall, Fill, Freeze, Instantiate, Patch, Release, Set, SetGlobal, SetRef, Store};
        self.may_raise()
            || matches!(
                self,
                SetRef(_)
                    | SetGlobal(_)
                    | Set(_)
                    | Op::NewArray(_)
                    | Op::Adapt
                    | Fill
                    | Freeze
                    | Store(_)
                    | CCall(_)
                    | Patch(..)
                    | Release(_)
                    | Instantiate(_)
            )
    }

    /// Whether it finds out at run time what the types of its operands or its result would have told it.
    pub fn is_generic(&self) -> bool {
        matches!(self, Op::Equal | Op::UnknownRecord | Op::UnknownField { .. })
            || self.element() == Some(Element::Unknown)
    }

    /// Whether its result may depend on the rounding mode.
    pub fn rounds(&self) -> bool {
        match self {
            Op::Real(op) => !matches!(op, RealOp::Neg | RealOp::Abs),
            Op::Convert(conversion) => matches!(conversion, Conversion::IntToReal | Conversion::Resize),
            _ => false,
        }
    }

    /// Any call may change it too.
    pub fn may_change_rounding(&self) -> bool {
        matches!(self, Op::CCall(signature) if !signature.keeps_rounding)
    }

    /// Whether it has no effect and its result depends on its arguments alone.
    pub fn is_pure(&self) -> bool {
        !self.has_effect()
            && !self.rounds()
            && !matches!(
                self,
                Op::NewRef(_) | Op::GetRef(_) | Op::Get(_) | Op::Load(_) | Op::Closure(_) | Op::Unfinished(_)
            )
    }
}

impl Item {
    pub fn definitions(&self) -> &[Definition] {
        match self {
            Item::Functions(definitions) => definitions,
            Item::Init(definition) => std::slice::from_ref(definition),
        }
    }

    pub fn definitions_mut(&mut self) -> &mut [Definition] {
        match self {
            Item::Functions(definitions) => definitions,
            Item::Init(definition) => std::slice::from_mut(definition),
        }
    }
}

impl Function {
    /// Whether it is passed its closure after its parameters. If so, it starts by naming it.
    pub fn has_captures(&self) -> bool {
        matches!(self.body.stmts.first(), Some(Stmt::Let { op: Op::OwnClosure, .. }))
    }

    /// An index above those of all its variables.
    pub fn next_index(&self) -> u32 {
        let mut next = self.params.iter().map(|param| param.index + 1).max().unwrap_or(0);
        self.body.walk(&mut |block| block.for_each_binder(&mut |var| next = next.max(var.index + 1)));
        next
    }

    /// Changes every type in it, at any depth.
    pub fn map_types(&mut self, map: &mut impl FnMut(IrType) -> IrType) {
        self.map_signature(map);
        self.body.walk_mut(&mut |block| {
            for stmt in &mut block.stmts {
                stmt.map_operands(&mut |atom| atom.map_type(map));
                match stmt {
                    Stmt::Let { var, .. } => var.ty = map(var.ty),
                    Stmt::Call { results, .. } => results.iter_mut().for_each(|var| var.ty = map(var.ty)),
                    Stmt::Functions(group) => {
                        for (var, function) in group {
                            var.ty = map(var.ty);
                            function.map_signature(map);
                        }
                    }
                }
            }
            block.calls_mut().for_each(|call| call.instance = map(call.instance));
            block.end.map_operands(&mut |atom| atom.map_type(map));
            if let End::Join { join, .. } = &mut block.end {
                join.params.iter_mut().for_each(|param| param.ty = map(param.ty));
            }
        });
    }

    /// Every location in it, at any depth.
    pub fn for_each_location(&mut self, visit: &mut impl FnMut(&mut Loc)) {
        visit(&mut self.loc);
        self.body.walk_mut(&mut |block| {
            block.calls_mut().for_each(|call| visit(&mut call.loc));
            block.functions_mut().for_each(|(_, function)| visit(&mut function.loc));
            for stmt in &mut block.stmts {
                if let Stmt::Let { loc, .. } = stmt {
                    visit(loc);
                }
            }
            if let End::Raise { site: Site::At(loc), .. } = &mut block.end {
                visit(loc);
            }
        });
    }

    fn map_signature(&mut self, map: &mut impl FnMut(IrType) -> IrType) {
        (self.ty, self.returns) = (map(self.ty), map(self.returns));
        self.params.iter_mut().for_each(|param| param.ty = map(param.ty));
    }
}

impl Call {
    /// The function that is called, if an atom names it.
    pub fn function(&self) -> Option<Atom> {
        match self.callee {
            Callee::Value(atom) | Callee::Curried(atom) | Callee::Code(atom) => Some(atom),
            Callee::Local(var) => Some(var.into()),
            Callee::Direct(_) | Callee::Relayed(..) | Callee::Table(..) | Callee::Reentrant(_) => None,
        }
    }

    pub fn operands(&self) -> impl Iterator<Item = Atom> {
        self.function().into_iter().chain(self.args.iter().copied())
    }

    /// A local function that becomes a static one is then called by its symbol.
    pub fn map_operands(&mut self, map: &mut impl FnMut(Atom) -> Atom) {
        match &mut self.callee {
            Callee::Value(atom) | Callee::Curried(atom) | Callee::Code(atom) => *atom = map(*atom),
            Callee::Local(var) => match map((*var).into()) {
                Atom::Var(other) => *var = other,
                Atom::Static(symbol) => self.callee = Callee::Direct(symbol),
                other => unreachable!("{other:?} is not a function"),
            },
            Callee::Direct(_) | Callee::Relayed(..) | Callee::Table(..) | Callee::Reentrant(_) => {}
        }
        self.args.iter_mut().for_each(|atom| *atom = map(*atom));
    }
}

impl Stmt {
    /// The variables that receive what it computes.
    pub fn results(&self) -> &[Var] {
        match self {
            Stmt::Let { var, .. } => std::slice::from_ref(var),
            Stmt::Call { results, .. } => results,
            Stmt::Functions(_) => &[],
        }
    }

    /// Not those inside local functions.
    pub fn for_each_operand(&self, visit: &mut impl FnMut(Atom)) {
        match self {
            Stmt::Let { args, .. } => args.iter().copied().for_each(visit),
            Stmt::Call { call, .. } => call.operands().for_each(visit),
            Stmt::Functions(_) => {}
        }
    }

    pub fn map_operands(&mut self, map: &mut impl FnMut(Atom) -> Atom) {
        match self {
            Stmt::Let { args, .. } => args.iter_mut().for_each(|atom| *atom = map(*atom)),
            Stmt::Call { call, .. } => call.map_operands(map),
            Stmt::Functions(_) => {}
        }
    }
}

impl End {
    /// Not those inside nested blocks.
    pub fn for_each_operand(&self, visit: &mut impl FnMut(Atom)) {
        match self {
            End::Return(atoms) | End::Jump(_, atoms) => atoms.iter().copied().for_each(visit),
            End::TailCall(call) => call.operands().for_each(visit),
            End::Switch { on: atom, .. } | End::Raise { exception: atom, .. } => visit(*atom),
            End::Join { .. } | End::Try { .. } | End::Unreachable => {}
        }
    }

    pub fn map_operands(&mut self, map: &mut impl FnMut(Atom) -> Atom) {
        match self {
            End::Return(atoms) | End::Jump(_, atoms) => atoms.iter_mut().for_each(|atom| *atom = map(*atom)),
            End::TailCall(call) => call.map_operands(map),
            End::Switch { on: atom, .. } | End::Raise { exception: atom, .. } => *atom = map(*atom),
            End::Join { .. } | End::Try { .. } | End::Unreachable => {}
        }
    }

    /// The blocks directly inside. A join point's body comes after the block that jumps to it.
    pub fn for_each_block<'a>(&'a self, visit: &mut impl FnMut(&'a Block)) {
        match self {
            End::Switch { arms, default, .. } => {
                arms.iter().map(|(_, arm)| arm).chain([&**default]).for_each(visit)
            }
            End::Join { join, body } => [&**body, &join.body].into_iter().for_each(visit),
            End::Try { body, .. } => visit(body),
            _ => {}
        }
    }

    pub fn for_each_block_mut(&mut self, visit: &mut impl FnMut(&mut Block)) {
        match self {
            End::Switch { arms, default, .. } => {
                arms.iter_mut().map(|(_, arm)| arm).chain([&mut **default]).for_each(visit);
            }
            End::Join { join, body } => [&mut **body, &mut join.body].into_iter().for_each(visit),
            End::Try { body, .. } => visit(body),
            _ => {}
        }
    }
}

impl Block {
    pub fn of(end: End) -> Block {
        Block { stmts: Vec::new(), end }
    }

    /// The local functions that its own statements declare.
    pub fn functions(&self) -> impl Iterator<Item = &(Var, Function)> {
        self.stmts.iter().flat_map(|stmt| if let Stmt::Functions(group) = stmt { &group[..] } else { &[] })
    }

    pub fn functions_mut(&mut self) -> impl Iterator<Item = &mut (Var, Function)> {
        self.stmts
            .iter_mut()
            .flat_map(|stmt| if let Stmt::Functions(group) = stmt { &mut group[..] } else { &mut [] })
    }

    /// The calls that it makes itself, the tail call included.
    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        let inner = self
            .stmts
            .iter()
            .filter_map(|stmt| if let Stmt::Call { call, .. } = stmt { Some(call) } else { None });
        inner.chain(if let End::TailCall(call) = &self.end { Some(call) } else { None })
    }

    pub fn calls_mut(&mut self) -> impl Iterator<Item = &mut Call> {
        let inner = self
            .stmts
            .iter_mut()
            .filter_map(|stmt| if let Stmt::Call { call, .. } = stmt { Some(call) } else { None });
        inner.chain(if let End::TailCall(call) = &mut self.end { Some(call) } else { None })
    }

    /// Visits this block and then every block of the same function inside it.
    pub fn walk_local<'a>(&'a self, visit: &mut impl FnMut(&'a Block)) {
        visit(self);
        self.end.for_each_block(&mut |block| block.walk_local(visit));
    }

    pub fn walk_local_mut(&mut self, visit: &mut impl FnMut(&mut Block)) {
        visit(self);
        self.end.for_each_block_mut(&mut |block| block.walk_local_mut(visit));
    }

    /// Visits this block and then every block inside it, those of local functions too.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Block)) {
        visit(self);
        self.functions().for_each(|(_, function)| function.body.walk(visit));
        self.end.for_each_block(&mut |block| block.walk(visit));
    }

    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Block)) {
        visit(self);
        self.functions_mut().for_each(|(_, function)| function.body.walk_mut(visit));
        self.end.for_each_block_mut(&mut |block| block.walk_mut(visit));
    }

    /// Every operand at any depth.
    pub fn for_each_operand(&self, visit: &mut impl FnMut(Atom)) {
        self.walk(&mut |block| {
            block.stmts.iter().for_each(|stmt| stmt.for_each_operand(visit));
            block.end.for_each_operand(visit);
        });
    }

    pub fn map_operands(&mut self, map: &mut impl FnMut(Atom) -> Atom) {
        self.walk_mut(&mut |block| {
            block.stmts.iter_mut().for_each(|stmt| stmt.map_operands(map));
            block.end.map_operands(map);
        });
    }

    /// Changes the symbols that it calls, and those that it takes as values.
    pub fn map_functions(&mut self, map: &mut impl FnMut(Symbol) -> Symbol) {
        self.map_operands(&mut |atom| if let Atom::Static(it) = atom { Atom::Static(map(it)) } else { atom });
        self.walk_mut(&mut |block| {
            for call in block.calls_mut() {
                if let Callee::Direct(symbol) = &mut call.callee {
                    *symbol = map(*symbol);
                }
            }
        });
    }

    /// Every variable that it binds itself, the parameters of its join point and local functions included.
    pub fn for_each_binder(&self, visit: &mut impl FnMut(Var)) {
        for stmt in &self.stmts {
            match stmt {
                Stmt::Let { var, .. } => visit(*var),
                Stmt::Call { results, .. } => results.iter().copied().for_each(&mut *visit),
                Stmt::Functions(group) => {
                    group
                        .iter()
                        .flat_map(|(var, function)| function.params.iter().chain([var]))
                        .for_each(|&var| visit(var));
                }
            }
        }
        if let End::Join { join, .. } = &self.end {
            join.params.iter().copied().for_each(visit);
        }
    }

    pub fn has_loop(&self) -> bool {
        let mut found = false;
        self.walk_local(&mut |block| found |= matches!(&block.end, End::Join { join, .. } if join.is_loop));
        found
    }
}
