//! Type schemes and type functions. Both are types whose quantified parts have the generic level: variables
//! where inference generalised them, and parameters where they were written out.

use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::unify::Avoid;
use super::{GENERIC, Rank, TYPE_SIZE_LIMIT, Ty, Tycon, TypeHead, TypeNode, TypeVar, Types, Tys, VarKind};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct TyFun {
    pub arity: usize,
    pub body: Ty,
}

/// What takes the place of a scheme's quantified variables.
#[derive(Clone, Copy)]
enum Filling<'a> {
    Fresh,
    Rigid,
    Given(&'a [Ty]),
}

struct Copying<'a> {
    filling: Filling<'a>,
    traversal: u32,
    size: u32,
    /// The variables made.
    made: Tys,
}

/// `'a` for the first parameter, and so on.
pub fn param_name(index: usize, equality: bool) -> String {
    let letter = char::from(b'a' + (index % 26) as u8);
    let primes = if equality { "''" } else { "'" };
    if index < 26 { format!("{primes}{letter}") } else { format!("{primes}{letter}{}", index / 26) }
}

impl Types {
    pub fn instantiate(&mut self, scheme: Ty) -> Ty {
        self.copy_scheme(scheme, Filling::Fresh).0
    }

    /// An instance at new types that equal only themselves, and those types.
    pub fn skolemise(&mut self, scheme: Ty) -> (Ty, Tys) {
        self.copy_scheme(scheme, Filling::Rigid)
    }

    /// Replaces the parameters in a type.
    pub fn substitute(&mut self, body: Ty, args: &[Ty]) -> Ty {
        if args.is_empty() { body } else { self.copy_scheme(body, Filling::Given(args)).0 }
    }

    fn copy_scheme(&mut self, scheme: Ty, filling: Filling) -> (Ty, Tys) {
        let mut copying = Copying { filling, traversal: self.begin_traversal(), size: 0, made: Tys::new() };
        (self.copy(scheme, &mut copying), copying.made)
    }

    fn copy(&mut self, ty: Ty, copying: &mut Copying) -> Ty {
        let (ty, node) = self.view(ty);
        if self.summary(ty).level != GENERIC {
            return ty;
        }
        if let (traversal, copy) = self.marks[ty.0 as usize]
            && traversal == copying.traversal
        {
            return copy;
        }
        copying.size += 1;
        self.exhausted |= copying.size > TYPE_SIZE_LIMIT;
        let copy = match (node, copying.filling) {
            _ if self.exhausted => Ty::ERROR,
            (TypeNode::App(app), _) => {
                let args: Tys = self.args(app).into_iter().map(|arg| self.copy(arg, copying)).collect();
                match copying.filling {
                    Filling::Given(_) => self.shared(app.head, &args),
                    Filling::Fresh | Filling::Rigid => self.app(app.head, &args),
                }
            }
            (TypeNode::Param { index, .. }, Filling::Given(args)) => {
                args.get(index as usize).copied().unwrap_or(Ty::ERROR)
            }
            (TypeNode::Var(TypeVar { kind: VarKind::Flexible(flex), equality, .. }), Filling::Fresh) => {
                let mut flexible = self.flexible(flex).clone();
                flexible.fields.iter_mut().for_each(|field| field.1 = self.copy(field.1, copying));
                self.add_flexible(flexible, equality, self.here())
            }
            (TypeNode::Param { equality, .. } | TypeNode::Var(TypeVar { equality, .. }), Filling::Fresh) => {
                self.variable(VarKind::Plain, equality, self.here())
            }
            (TypeNode::Param { equality, .. } | TypeNode::Var(TypeVar { equality, .. }), Filling::Rigid) => {
                let rigid = self.rigid(Ustr::from(&param_name(copying.made.len(), equality)));
                copying.made.push(rigid);
                rigid
            }
            _ => ty,
        };
        self.marks[ty.0 as usize] = (copying.traversal, copy);
        copy
    }

    /// Quantifies the variables of a type that belong to the declaration just left.
    pub fn generalise(&mut self, ty: Ty) {
        let (ty, node) = self.view(ty);
        let level = self.summary(ty).level;
        if level <= self.level || level == GENERIC {
            return;
        }
        match node {
            TypeNode::App(app) => {
                self.args(app).into_iter().for_each(|arg| self.generalise(arg));
                self.resummarise(ty, app);
            }
            TypeNode::Var(var @ TypeVar { kind: VarKind::Overloaded(_), .. }) => {
                self.set(ty, TypeNode::Var(TypeVar { rank: Rank { level: self.level, ..var.rank }, ..var }));
            }
            TypeNode::Var(var) => {
                let kind = if let VarKind::Rigid(_) = var.kind { VarKind::Plain } else { var.kind };
                self.set(
                    ty,
                    TypeNode::Var(TypeVar {
                        rank: Rank { level: GENERIC, time: u32::MAX },
                        kind,
                        member: None,
                        ..var
                    }),
                );
                self.known_field_types(var).into_iter().for_each(|field| self.generalise(field));
            }
            _ => {}
        }
    }

    /// Keeps the variables of a type from being generalised by the declaration just left.
    pub fn keep_monomorphic(&mut self, ty: Ty) {
        // With no limit on time and nothing to avoid, this cannot fail.
        let _ = self.restrict(ty, Rank { level: self.level, time: u32::MAX }, Avoid::Nothing);
    }

    /// Whether a type is a variable that belongs to the declaration just left.
    pub fn is_generalisable(&self, ty: Ty) -> bool {
        matches!(self.node(ty), TypeNode::Var(var) if self.rank(var).level > self.level) || self.is_error(ty)
    }

    pub fn is_generic(&self, ty: Ty) -> bool {
        self.summary(ty).level == GENERIC
    }

    /// Whether each scheme is an instance of the other.
    pub fn same_scheme(&mut self, a: Ty, b: Ty) -> bool {
        self.is_same(a, b)
            || [(a, b), (b, a)].into_iter().all(|(general, specific)| {
                let (general, (specific, _)) = (self.instantiate(general), self.skolemise(specific));
                self.equate(general, specific).is_ok()
            })
    }

    /// The type function that applies a constructor to its parameters.
    pub fn tyfun_of(&mut self, tycon: Tycon) -> TyFun {
        let arity = self.tycon(tycon).arity();
        let params: Tys = (0..arity as u32).map(|index| self.param(index, false)).collect();
        TyFun { arity, body: self.shared(TypeHead::Named(tycon), &params) }
    }

    /// The constructor that a type function is, if it is no more than that.
    pub fn tycon_of(&self, fun: TyFun) -> Option<Tycon> {
        let TypeNode::App(app) = self.node(fun.body) else { return None };
        let TypeHead::Named(tycon) = app.head else { return None };
        let is_param = |(at, &arg): (usize, &Ty)| match self.node(arg) {
            TypeNode::Param { index, .. } => index as usize == at,
            _ => false,
        };
        (app.len as usize == fun.arity && self.arg_slice(app).iter().enumerate().all(is_param))
            .then_some(tycon)
    }
}
