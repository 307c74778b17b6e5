//! The arena of types: a union-find graph whose variables carry levels, as in Rémy's generalisation.

mod bounds;
mod class;
mod family;
mod flow;
mod print;
mod record;
mod retyped;
mod scheme;
mod solve;
mod tycon;
mod unify;

use std::cell::Cell;
use std::cmp::Ordering;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use ustr::Ustr;

pub use class::{ClassInfo, Field, FieldName, FieldRun, Fields, Storage};
pub use family::{Family, FamilyInfo, LaidFamily, Member, Variant};
pub use print::Printer;
pub use scheme::{TyFun, param_name};
pub use solve::Nesting;
pub use tycon::{Equality, Generic, Overloads, Representation, Tycon, TyconInfo, Variance};
pub use unify::{Clash, Outcome};

use crate::diagnostic::Span;

/// The most nodes in one type.
pub const TYPE_SIZE_LIMIT: u32 = 1 << 18;
/// The most nodes in all the types of a module.
const ARENA_LIMIT: usize = 1 << 24;

/// The level of a type without variables.
const GROUND: u32 = 0;
/// The level of structure-level declarations.
const TOP: u32 = 1;
/// The level of a scheme's quantified variables.
const GENERIC: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Ty(pub u32);

pub type Tys = SmallVec<[Ty; 4]>;

/// A record's labels, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Labels(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TypeHead {
    Named(Tycon),
    Record(Labels),
    Arrow,
}

#[derive(Clone, Copy, Debug)]
pub enum TypeNode {
    /// Never returned by [`Types::view`].
    Link(Ty),
    Var(TypeVar),
    /// A parameter of a type function, or a quantified variable of a scheme that was written out.
    Param {
        index: u32,
        equality: bool,
    },
    App(App),
    /// The type of something already reported. It agrees with every type.
    Error,
}

#[derive(Clone, Copy, Debug)]
pub struct App {
    pub head: TypeHead,
    start: u32,
    len: u32,
    summary: TypeSummary,
}

/// What a traversal would find in a type. Binding a variable can only lower the level, so that is always an
/// upper bound; the rest says nothing of what variables were bound to since.
#[derive(Clone, Copy, Debug, Default)]
struct TypeSummary {
    level: u32,
    /// When its newest type constructor was declared.
    newest: u32,
    has_class: bool,
    has_variable: bool,
}

/// How far out a variable is visible: it may stand only for types declared by `time`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Rank {
    level: u32,
    time: u32,
}

impl Rank {
    fn min(self, other: Rank) -> Rank {
        Rank { level: self.level.min(other.level), time: self.time.min(other.time) }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct TypeVar {
    /// Stale while it is a member of a group, which then holds the rank.
    rank: Rank,
    pub equality: bool,
    pub kind: VarKind,
    member: Option<flow::MemberId>,
}

#[derive(Clone, Copy, Debug)]
pub enum VarKind {
    Plain,
    /// Written by the user, so equal only to itself.
    Rigid(Ustr),
    Overloaded(Overloads),
    /// A record, or a class, of which only some fields are known.
    Flexible(record::FlexId),
}

#[derive(Default)]
pub struct Types {
    nodes: Vec<Cell<TypeNode>>,
    args: Vec<Ty>,
    /// For each node, the last traversal that saw it and what that made of it.
    marks: Vec<(u32, Ty)>,
    traversal: u32,
    labels: IndexSet<Box<[Ustr]>, FxBuildHasher>,
    tuples: Vec<Option<Labels>>,
    params: Vec<[Ty; 2]>,
    tycons: Vec<TyconInfo>,
    /// The type constructors whose `retypes` are not empty.
    retypers: Vec<Tycon>,
    /// Pairs of a class and one that it is taken to be below.
    assumed: Vec<(Tycon, Tycon)>,
    retyped: Vec<retyped::RetypedSelection>,
    families: Vec<FamilyInfo>,
    field_runs: Vec<FieldRun>,
    /// The nodes that `shared` has made.
    shared: FxHashMap<(TypeHead, Tys), Ty>,
    records: record::Records,
    flows: flow::Flows,
    /// Variables that take a default type when their context ends.
    overloaded: Vec<Ty>,
    /// The work done on the current constraint.
    steps: u32,
    /// Whether the current constraint has met an error, so that types which agree may not be the same.
    saw_error: bool,
    level: u32,
    /// Counts the type constructors declared so far.
    clock: u32,
    /// Off until a class is met: until then subtyping is equality.
    pub subtyping: bool,
    /// Whether the first class was met inside a declaration, so that part of it was inferred without subtyping.
    pub met_class_late: bool,
    /// Whether a type has outgrown the limits and been replaced by an error.
    pub exhausted: bool,
    /// The phrase being checked, for faults that show only when constraints are solved.
    pub site: Span,
}

impl Types {
    pub fn new() -> Self {
        let mut types = Self { level: TOP, ..Self::default() };
        types.declare_builtins();
        types
    }

    fn push(&mut self, node: TypeNode) -> Ty {
        self.exhausted |= self.nodes.len() > ARENA_LIMIT;
        self.nodes.push(Cell::new(node));
        self.marks.push((0, Ty(0)));
        Ty(self.nodes.len() as u32 - 1)
    }

    fn set(&self, ty: Ty, node: TypeNode) {
        self.nodes[ty.0 as usize].set(node);
    }

    /// The representative of a type, and what it is.
    pub fn view(&self, ty: Ty) -> (Ty, TypeNode) {
        let mut root = ty;
        let node = loop {
            match self.nodes[root.0 as usize].get() {
                TypeNode::Link(next) => root = next,
                node => break node,
            }
        };
        let mut at = ty;
        while let TypeNode::Link(next) = self.nodes[at.0 as usize].get() {
            self.set(at, TypeNode::Link(root));
            at = next;
        }
        (root, node)
    }

    pub fn node(&self, ty: Ty) -> TypeNode {
        self.view(ty).1
    }

    pub fn args(&self, app: App) -> Tys {
        Tys::from_slice(self.arg_slice(app))
    }

    pub fn arg_slice(&self, app: App) -> &[Ty] {
        &self.args[app.start as usize..][..app.len as usize]
    }

    /// The arguments of a type, if it has this head.
    pub fn args_of(&self, ty: Ty, head: TypeHead) -> Option<Tys> {
        match self.node(ty) {
            TypeNode::App(app) if app.head == head => Some(self.args(app)),
            _ => None,
        }
    }

    pub fn head(&self, ty: Ty) -> Option<TypeHead> {
        match self.node(ty) {
            TypeNode::App(app) => Some(app.head),
            _ => None,
        }
    }

    pub fn as_arrow(&self, ty: Ty) -> Option<(Ty, Ty)> {
        self.args_of(ty, TypeHead::Arrow).map(|args| (args[0], args[1]))
    }

    /// The fields of a record type, in label order.
    pub fn as_record(&self, ty: Ty) -> Option<Vec<(Ustr, Ty)>> {
        let TypeNode::App(app @ App { head: TypeHead::Record(labels), .. }) = self.node(ty) else {
            return None;
        };
        Some(self.labels(labels).iter().copied().zip(self.args(app)).collect())
    }

    /// Whether a type is a variable of which nothing is known.
    pub fn is_unconstrained(&self, ty: Ty) -> bool {
        let TypeNode::Var(TypeVar { kind: VarKind::Plain, equality: false, member, .. }) = self.node(ty)
        else {
            return false;
        };
        member.is_none_or(|member| self.group(self.group_of(member)).class_args.is_none())
    }

    pub fn is_error(&self, ty: Ty) -> bool {
        matches!(self.node(ty), TypeNode::Error)
    }

    /// Whether a type that was written out has no type variables.
    pub fn is_ground(&self, ty: Ty) -> bool {
        self.summary(ty).level == GROUND
    }

    /// When the newest type constructor in a type that was written out was declared.
    pub fn newest(&self, ty: Ty) -> u32 {
        self.summary(ty).newest
    }

    fn summary(&self, ty: Ty) -> TypeSummary {
        match self.node(ty) {
            TypeNode::App(app) => app.summary,
            TypeNode::Var(var) => {
                TypeSummary { level: self.rank(var).level, has_variable: true, ..TypeSummary::default() }
            }
            TypeNode::Param { .. } => TypeSummary { level: GENERIC, ..TypeSummary::default() },
            TypeNode::Link(_) | TypeNode::Error => TypeSummary::default(),
        }
    }

    fn summarise(&self, head: TypeHead, args: &[Ty]) -> TypeSummary {
        let own = match head {
            TypeHead::Named(tycon) => {
                let info = self.tycon(tycon);
                TypeSummary { newest: info.born, has_class: info.class.is_some(), ..TypeSummary::default() }
            }
            TypeHead::Record(_) | TypeHead::Arrow => TypeSummary::default(),
        };
        args.iter().map(|&arg| self.summary(arg)).fold(own, |all, one| TypeSummary {
            level: all.level.max(one.level),
            newest: all.newest.max(one.newest),
            has_class: all.has_class || one.has_class,
            has_variable: all.has_variable || one.has_variable,
        })
    }

    fn resummarise(&self, ty: Ty, app: App) {
        self.set(ty, TypeNode::App(App { summary: self.summarise(app.head, self.arg_slice(app)), ..app }));
    }

    pub fn app(&mut self, head: TypeHead, args: &[Ty]) -> Ty {
        let (start, len) = (self.args.len() as u32, args.len() as u32);
        self.args.extend_from_slice(args);
        self.push(TypeNode::App(App { head, start, len, summary: self.summarise(head, args) }))
    }

    /// The same node for each request of a type without variables, so that copies of an environment share their
    /// types, and comparing them takes no walk.
    pub fn shared(&mut self, head: TypeHead, args: &[Ty]) -> Ty {
        match head {
            TypeHead::Named(tycon) if tycon.is_builtin() && args.is_empty() => return tycon.ty(),
            _ if args.iter().any(|&arg| self.summary(arg).has_variable) => return self.app(head, args),
            _ => {}
        }
        let key = (head, args.iter().map(|&arg| self.view(arg).0).collect());
        if let Some(&ty) = self.shared.get(&key) {
            return ty;
        }
        let ty = self.app(head, args);
        self.shared.insert(key, ty);
        ty
    }

    /// Whether two types are one node.
    pub fn is_same(&self, a: Ty, b: Ty) -> bool {
        self.view(a).0 == self.view(b).0
    }

    /// The first type constructor in a type that passes a test.
    pub fn find_tycon(&mut self, ty: Ty, test: impl Fn(Tycon) -> bool) -> Option<Tycon> {
        let (traversal, mut pending) = (self.begin_traversal(), vec![ty]);
        while let Some(ty) = pending.pop() {
            match self.view(ty) {
                (_, TypeNode::App(App { head: TypeHead::Named(tycon), .. })) if test(tycon) => {
                    return Some(tycon);
                }
                (ty, TypeNode::App(app)) if self.first_visit(ty, traversal) => {
                    pending.extend(self.arg_slice(app))
                }
                _ => {}
            }
        }
        None
    }

    pub fn named(&mut self, tycon: Tycon, args: &[Ty]) -> Ty {
        self.app(TypeHead::Named(tycon), args)
    }

    pub fn arrow(&mut self, argument: Ty, result: Ty) -> Ty {
        self.app(TypeHead::Arrow, &[argument, result])
    }

    pub fn tuple(&mut self, parts: &[Ty]) -> Ty {
        let labels = self.tuple_labels(parts.len());
        self.app(TypeHead::Record(labels), parts)
    }

    /// A record type of fields in any order.
    pub fn record(&mut self, mut fields: Vec<(Ustr, Ty)>) -> Ty {
        fields.sort_by(|a, b| label_order(a.0, b.0));
        let labels = self.intern_labels(fields.iter().map(|field| field.0).collect());
        self.app(TypeHead::Record(labels), &fields.iter().map(|field| field.1).collect::<Tys>())
    }

    pub fn labels(&self, labels: Labels) -> &[Ustr] {
        &self.labels[labels.0 as usize]
    }

    pub fn position(&self, labels: Labels, label: Ustr) -> Option<usize> {
        self.labels(labels).binary_search_by(|&other| label_order(other, label)).ok()
    }

    pub fn sorted_labels(&mut self, labels: impl Iterator<Item = Ustr>) -> Labels {
        let mut labels: Box<[Ustr]> = labels.collect();
        labels.sort_by(|&a, &b| label_order(a, b));
        self.intern_labels(labels)
    }

    /// They must be in order.
    pub fn intern_labels(&mut self, labels: Box<[Ustr]>) -> Labels {
        Labels(self.labels.insert_full(labels).0 as u32)
    }

    pub fn tuple_labels(&mut self, len: usize) -> Labels {
        if let Some(&Some(labels)) = self.tuples.get(len) {
            return labels;
        }
        let labels = self.intern_labels((1..=len).map(|number| Ustr::from(&number.to_string())).collect());
        self.tuples.resize(self.tuples.len().max(len + 1), None);
        self.tuples[len] = Some(labels);
        labels
    }

    pub fn param(&mut self, index: u32, equality: bool) -> Ty {
        while self.params.len() <= index as usize {
            let index = self.params.len() as u32;
            let pair = [false, true].map(|equality| self.push(TypeNode::Param { index, equality }));
            self.params.push(pair);
        }
        self.params[index as usize][usize::from(equality)]
    }

    pub fn fresh(&mut self) -> Ty {
        self.variable(VarKind::Plain, false, self.here())
    }

    /// A type variable that the user wrote; two primes make it an equality variable.
    pub fn rigid(&mut self, name: Ustr) -> Ty {
        self.variable(VarKind::Rigid(name), name.starts_with("''"), self.here())
    }

    pub fn overloaded(&mut self, overloads: Overloads) -> Ty {
        let ty = self.variable(VarKind::Overloaded(overloads), false, self.here());
        self.overloaded.push(ty);
        ty
    }

    fn variable(&mut self, kind: VarKind, equality: bool, rank: Rank) -> Ty {
        self.push(TypeNode::Var(TypeVar { rank, equality, kind, member: None }))
    }

    fn here(&self) -> Rank {
        Rank { level: self.level, time: self.clock }
    }

    pub fn clock(&self) -> u32 {
        self.clock
    }

    fn begin_traversal(&mut self) -> u32 {
        self.traversal += 1;
        self.traversal
    }

    /// Marks a node, and says whether this traversal meets it for the first time.
    fn first_visit(&mut self, ty: Ty, traversal: u32) -> bool {
        std::mem::replace(&mut self.marks[ty.0 as usize].0, traversal) != traversal
    }
}

/// Numbers ascending, then names.
pub fn label_order(a: Ustr, b: Ustr) -> Ordering {
    let key = |label: Ustr| {
        let numeric = label.starts_with(|c: char| c.is_ascii_digit());
        (if numeric { label.len() } else { usize::MAX }, label.as_str())
    };
    key(a).cmp(&key(b))
}
