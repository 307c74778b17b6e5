//! Unification, with the occurs check, equality types, overloading and the scopes of type constructors.

use ustr::Ustr;

use super::flow::GroupId;
use super::{App, Equality, Overloads, Rank, Ty, Tycon, TypeHead, TypeNode, TypeVar, Types, VarKind};

/// Why two types do not agree.
#[derive(Clone, Debug)]
pub enum Clash {
    /// These parts of them differ.
    Different(Ty, Ty),
    Circular,
    /// A type constructor would be mentioned before its declaration or outside its scope.
    Escape(Tycon),
    NoEquality(Ty),
    NotOverloaded(Overloads),
    MissingField(Ty, Ustr),
    NotRecord(Ty),
    /// One use of a flexible record has other labels than another.
    OtherLabels,
    NotBelow(Tycon, Tycon),
    NoCommonSupertype(Tycon, Tycon),
    NoCommonSubtype(Tycon, Tycon),
    /// Instances meet that have only these interfaces in common.
    OnlyInterfaces(Vec<Tycon>),
    /// A value must be all of these, and no class is the most general such.
    SeveralSupertypes(Vec<Tycon>),
    /// Nothing says which record has this field.
    UnknownRecord(Option<Ustr>),
}

pub type Outcome = Result<(), Clash>;

/// What a type must not contain if a variable is to stand for it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Avoid {
    Nothing,
    Var(Ty),
    Group(GroupId),
}

impl TypeVar {
    /// Whether no class can stand where it would matter, so that below it and above it is only itself.
    pub(super) fn is_exact(self) -> bool {
        self.equality || matches!(self.kind, VarKind::Rigid(_) | VarKind::Overloaded(_))
    }
}

impl Types {
    pub fn unify(&mut self, a: Ty, b: Ty) -> Outcome {
        let ((a, left), (b, right)) = (self.view(a), self.view(b));
        if a == b {
            return Ok(());
        }
        let is_rigid = |var: TypeVar| matches!(var.kind, VarKind::Rigid(_));
        match (left, right) {
            (TypeNode::Var(x), TypeNode::Var(y)) => self.unify_vars(a, x, b, y),
            (TypeNode::Var(var), _) if !is_rigid(var) => self.bind(a, var, b),
            (_, TypeNode::Var(var)) if !is_rigid(var) => self.bind(b, var, a),
            (TypeNode::Error, _) => self.spread_error(right),
            (_, TypeNode::Error) => self.spread_error(left),
            (TypeNode::App(x), TypeNode::App(y)) if x.head == y.head => {
                for at in 0..x.len {
                    self.unify(self.args[(x.start + at) as usize], self.args[(y.start + at) as usize])?;
                }
                // Merging the nodes is what keeps unification linear on types that share their parts.
                let (a, b) = (self.view(a).0, self.view(b).0);
                if x.len > 0 && a != b && !self.saw_error {
                    let (from, to) = if x.summary.level >= y.summary.level { (a, b) } else { (b, a) };
                    self.set(from, TypeNode::Link(to));
                }
                self.spend_step()
            }
            _ => Err(Clash::Different(a, b)),
        }
    }

    /// Makes the unknown parts of a type errors, so that nothing complains that they are unknown.
    fn spread_error(&mut self, node: TypeNode) -> Outcome {
        self.saw_error = true;
        let TypeNode::App(app) = node else { return Ok(()) };
        for arg in self.args(app) {
            if let (arg, TypeNode::Var(_)) = self.view(arg) {
                self.unify(arg, Ty::ERROR)?;
            }
        }
        Ok(())
    }

    fn bind(&mut self, ty: Ty, var: TypeVar, value: Ty) -> Outcome {
        match var.member {
            Some(member) => self.bind_member(member, value),
            None => self.assign(ty, var, value),
        }
    }

    fn unify_vars(&mut self, a: Ty, x: TypeVar, b: Ty, y: TypeVar) -> Outcome {
        let is_free = |var: TypeVar| matches!(var.kind, VarKind::Plain) && var.member.is_none();
        match (x.member, y.member) {
            (Some(member), _) if y.is_exact() => self.collapse_around(member, b)?,
            (_, Some(member)) if x.is_exact() => self.collapse_around(member, a)?,
            _ if is_free(x) => return self.assign(a, x, b),
            _ if is_free(y) => return self.assign(b, y, a),
            (None, None) => return self.unify_constrained(a, x, b, y),
            _ => return self.below(a, b).and_then(|()| self.below(b, a)),
        }
        self.unify(a, b)
    }

    fn unify_constrained(&mut self, a: Ty, x: TypeVar, b: Ty, y: TypeVar) -> Outcome {
        match (x.kind, y.kind) {
            (VarKind::Overloaded(left), VarKind::Overloaded(right)) => {
                let both = left.intersect(right).ok_or(Clash::Different(a, b))?;
                self.set(b, TypeNode::Var(TypeVar { kind: VarKind::Overloaded(both), ..y }));
                self.assign(a, TypeVar { kind: VarKind::Plain, ..x }, b)
            }
            (VarKind::Flexible(left), VarKind::Flexible(right)) => {
                self.merge_flexible(a, x, left, b, y, right)
            }
            _ => Err(Clash::Different(a, b)),
        }
    }

    /// Makes a variable that is in no group stand for `value`.
    pub(super) fn assign(&mut self, ty: Ty, var: TypeVar, value: Ty) -> Outcome {
        if let (VarKind::Overloaded(overloads), false) = (var.kind, self.is_error(value))
            && !matches!(self.head(value), Some(TypeHead::Named(tycon)) if overloads.contains(tycon))
        {
            return Err(Clash::NotOverloaded(overloads));
        }
        self.restrict(value, var.rank, Avoid::Var(ty))?;
        let before = self.nodes[ty.0 as usize].replace(TypeNode::Link(value));
        let mut outcome = if var.equality { self.require_equality(value) } else { Ok(()) };
        if let (VarKind::Flexible(flex), Ok(())) = (var.kind, &outcome) {
            outcome = self.complete_flexible(flex, value);
        }
        // The message shows the variable as it was.
        outcome.inspect_err(|_| self.set(ty, before))
    }

    /// Lowers the variables of a type to `rank`, and checks that it holds nothing too new or to be avoided.
    pub(super) fn restrict(&mut self, ty: Ty, rank: Rank, avoid: Avoid) -> Outcome {
        let traversal = self.begin_traversal();
        self.restrict_in(ty, rank, avoid, traversal)
    }

    fn restrict_in(&mut self, ty: Ty, rank: Rank, avoid: Avoid, traversal: u32) -> Outcome {
        match self.view(ty) {
            (_, TypeNode::App(App { summary, .. }))
                if summary.level < rank.level && summary.newest <= rank.time => {}
            (ty, TypeNode::App(app)) if self.first_visit(ty, traversal) => {
                if let TypeHead::Named(tycon) = app.head
                    && self.tycon(tycon).born > rank.time
                {
                    return Err(Clash::Escape(tycon));
                }
                for at in app.start..app.start + app.len {
                    self.restrict_in(self.args[at as usize], rank, avoid, traversal)?;
                }
                self.resummarise(ty, app);
            }
            (ty, TypeNode::Var(var)) if self.first_visit(ty, traversal) => {
                let group = var.member.map(|member| self.group_of(member));
                if avoid == Avoid::Var(ty) || group.is_some_and(|group| avoid == Avoid::Group(group)) {
                    return Err(Clash::Circular);
                }
                let mut attached = self.known_field_types(var);
                match group {
                    Some(group) => attached.extend(self.lower_group(group, rank)),
                    None => self.set(ty, TypeNode::Var(TypeVar { rank: var.rank.min(rank), ..var })),
                }
                for part in attached {
                    self.restrict_in(part, rank, avoid, traversal)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Checks that a type mentions nothing declared after `time`.
    pub fn confine(&mut self, ty: Ty, time: u32) -> Outcome {
        self.restrict(ty, Rank { level: self.level, time }, Avoid::Nothing)
    }

    pub(super) fn require_equality(&mut self, ty: Ty) -> Outcome {
        let traversal = self.begin_traversal();
        let mut pending = smallvec::SmallVec::<[Ty; 4]>::from_slice(&[ty]);
        while let Some(ty) = pending.pop() {
            match self.view(ty) {
                (ty, TypeNode::App(app)) if self.first_visit(ty, traversal) => {
                    match self.equality(app.head) {
                        Equality::Never => return Err(Clash::NoEquality(ty)),
                        Equality::IfArguments => pending.extend_from_slice(self.arg_slice(app)),
                        Equality::Always => {}
                    }
                }
                (ty, TypeNode::Var(TypeVar { member: Some(member), .. })) => {
                    self.collapse_around(member, ty).map_err(|_| Clash::NoEquality(ty))?;
                    pending.push(ty);
                }
                (ty, TypeNode::Var(var)) if !var.equality => {
                    let kind = match var.kind {
                        VarKind::Rigid(_) => None,
                        VarKind::Overloaded(overloads) => overloads.with_equality().map(VarKind::Overloaded),
                        kind => Some(kind),
                    };
                    self.set(
                        ty,
                        TypeNode::Var(TypeVar {
                            equality: true,
                            kind: kind.ok_or(Clash::NoEquality(ty))?,
                            ..var
                        }),
                    );
                    pending.extend(self.known_field_types(var));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Gives each overloaded variable that is still open its default type.
    pub(super) fn default_overloaded(&mut self) {
        for ty in std::mem::take(&mut self.overloaded) {
            if let (ty, TypeNode::Var(TypeVar { kind: VarKind::Overloaded(overloads), .. })) = self.view(ty) {
                self.set(ty, TypeNode::Link(overloads.default_type().ty()));
            }
        }
    }
}
