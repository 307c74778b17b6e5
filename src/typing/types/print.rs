//! Types as text, with the parts in which two types differ marked.

use std::ops::Range;

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::{App, Ty, Tycon, TypeHead, TypeNode, TypeVar, Types, VarKind, label_order, param_name};

/// What a message shows of a type before it elides the rest.
const MESSAGE_WIDTH: usize = 400;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Arrow,
    Tuple,
    Atom,
}

/// Prints types that share their variables' names.
pub struct Printer<'a> {
    types: &'a Types,
    /// The long name of the structure whose own types need no qualifier.
    scope: &'a str,
    width: usize,
    names: FxHashMap<Ty, String>,
    text: String,
    marked: Vec<Range<usize>>,
    /// The labels that lead to the part that gets a `#`.
    owner: Option<&'a [Ustr]>,
    /// Whether a class and its superclass count as different.
    pub exact_classes: bool,
}

impl<'a> Printer<'a> {
    pub fn new(types: &'a Types, scope: &'a str) -> Self {
        let (names, text, marked) = Default::default();
        Self { types, scope, width: MESSAGE_WIDTH, names, text, marked, owner: None, exact_classes: true }
    }

    /// For specifications, which are elided only when they are absurdly long.
    pub fn in_full(self) -> Self {
        Self { width: MESSAGE_WIDTH * 100, ..self }
    }

    pub fn show(&mut self, ty: Ty) -> String {
        self.reserve_written_names(ty, &mut self.width.clone());
        self.print(ty, None, Precedence::Arrow);
        std::mem::take(&mut self.text)
    }

    /// The type of an extensible function, with `#` on its owner.
    pub fn show_owned(&mut self, ty: Ty, owner: Option<&'a [Ustr]>) -> String {
        let Some((argument, result)) = self.types.as_arrow(ty) else { return self.show(ty) };
        self.owner = owner;
        self.print(argument, None, Precedence::Tuple);
        self.text.push_str(" -> ");
        self.show(result)
    }

    /// Each type, and a line with carets under the parts where it differs from the other.
    pub fn contrast(&mut self, a: Ty, b: Ty) -> [(String, String); 2] {
        self.reserve_written_names(a, &mut self.width.clone());
        self.reserve_written_names(b, &mut self.width.clone());
        [(a, b), (b, a)].map(|(ty, other)| {
            self.print(ty, Some(other), Precedence::Arrow);
            let mut carets = String::new();
            for range in self.marked.drain(..) {
                carets += &" ".repeat(range.start - carets.len());
                carets += &"^".repeat(range.len());
            }
            (std::mem::take(&mut self.text), carets)
        })
    }

    pub fn name(&self, tycon: Tycon) -> &'static str {
        let name = self.types.tycon(tycon).name.as_str();
        let mut scope = self.scope;
        while !scope.is_empty() {
            if let Some(rest) = name.strip_prefix(scope).and_then(|rest| rest.strip_prefix('.')) {
                // Within `Int32`, say, the short name would be taken for another type.
                return if tycon.is_builtin() { name } else { rest };
            }
            scope = scope.rsplit_once('.').map_or("", |(outer, _)| outer);
        }
        name
    }

    /// The parameters before the name in the declaration of a type.
    pub fn params(arity: usize) -> String {
        let names: Vec<_> = (0..arity).map(|index| param_name(index, false)).collect();
        match arity {
            0 => String::new(),
            1 => format!("{} ", names[0]),
            _ => format!("({}) ", names.join(", ")),
        }
    }

    /// Keeps the names of explicit type variables from being given to others.
    fn reserve_written_names(&mut self, ty: Ty, budget: &mut usize) {
        *budget = budget.saturating_sub(1);
        match self.types.view(ty) {
            (ty, TypeNode::Var(TypeVar { kind: VarKind::Rigid(name), .. })) => {
                drop(self.names.insert(ty, name.to_string()))
            }
            (_, TypeNode::App(app)) if *budget > 0 => {
                self.types.arg_slice(app).iter().for_each(|&arg| self.reserve_written_names(arg, budget));
            }
            _ => {}
        }
    }

    /// The head that a type shows, if it shows one.
    fn shown_head(&self, ty: Ty) -> Option<TypeHead> {
        match self.types.node(ty) {
            TypeNode::App(app) => Some(app.head),
            TypeNode::Var(TypeVar { kind: VarKind::Overloaded(overloads), .. }) => {
                Some(TypeHead::Named(overloads.default_type()))
            }
            TypeNode::Var(TypeVar { member: Some(member), kind: VarKind::Plain, .. }) => {
                let member = self.types.member(member);
                let lower = member.lower.iter().flat_map(|lower| &lower.least);
                member.upper.iter().chain(lower).chain(&member.tested).next().copied().map(TypeHead::Named)
            }
            _ => None,
        }
    }

    fn differs(&self, a: Ty, b: Ty) -> bool {
        let is_fixed = |ty| {
            matches!(
                self.types.node(ty),
                TypeNode::Param { .. } | TypeNode::Var(TypeVar { kind: VarKind::Rigid(_), .. })
            )
        };
        let admits = |ty, head| match (self.types.node(ty), head) {
            (TypeNode::Var(TypeVar { kind: VarKind::Overloaded(overloads), .. }), TypeHead::Named(tycon)) => {
                overloads.contains(tycon)
            }
            _ => false,
        };
        match (self.shown_head(a), self.shown_head(b)) {
            (Some(TypeHead::Named(x)), Some(TypeHead::Named(y)))
                if self.types.is_below(x, y) || self.types.is_below(y, x) =>
            {
                self.exact_classes && x != y
            }
            (Some(x), Some(y)) => x != y && !admits(a, y) && !admits(b, x),
            (Some(_), None) => is_fixed(b),
            (None, Some(_)) => is_fixed(a),
            (None, None) => is_fixed(a) && is_fixed(b) && self.types.view(a).0 != self.types.view(b).0,
        }
    }

    fn print(&mut self, ty: Ty, other: Option<Ty>, context: Precedence) {
        if self.text.len() > self.width {
            return self.text.push_str(if self.text.ends_with("...") { "" } else { "..." });
        }
        if self.owner.take_if(|owner| owner.is_empty()).is_some() {
            self.text.push_str(if self.types.node(ty).has_args() { "# " } else { "#" });
        }
        if other.is_some_and(|other| self.differs(ty, other)) {
            let start = self.text.len();
            self.print(ty, None, context);
            return self.marked.push(start..self.text.len());
        }
        match self.types.view(ty) {
            (_, TypeNode::App(app)) => {
                let others = other.and_then(|other| self.types.args_of(other, app.head));
                self.print_app(app.head, self.types.arg_slice(app), others.as_deref(), context);
            }
            (_, TypeNode::Param { index, equality }) => self.text += &param_name(index as usize, equality),
            (ty, TypeNode::Var(var)) => self.print_var(ty, var),
            _ => self.text.push('_'),
        }
    }

    fn print_var(&mut self, ty: Ty, var: TypeVar) {
        let types = self.types;
        if let Some(head) = self.shown_head(ty) {
            let args =
                var.member.and_then(|member| types.group(types.group_of(member)).class_args.as_deref());
            return self.print_app(head, args.unwrap_or_default(), None, Precedence::Atom);
        }
        if let VarKind::Flexible(flex) = var.kind {
            let mut fields = types.flexible(flex).fields.clone();
            fields.sort_by(|a, b| label_order(a.0, b.0));
            self.text.push('{');
            for (label, ty) in fields {
                self.text += &format!("{label} : ");
                self.print(ty, None, Precedence::Arrow);
                self.text.push_str(", ");
            }
            return self.text.push_str("...}");
        }
        if !self.names.contains_key(&ty) {
            let is_taken = |name: &str| {
                self.names.values().any(|taken| taken.trim_matches('\'') == name.trim_matches('\''))
            };
            let unused = (0..).map(|index| param_name(index, var.equality)).find(|name| !is_taken(name));
            self.names.insert(ty, unused.unwrap_or_default());
        }
        self.text += &self.names[&ty];
    }

    fn print_app(&mut self, head: TypeHead, args: &[Ty], others: Option<&[Ty]>, context: Precedence) {
        let labels = match head {
            TypeHead::Record(labels) => self.types.labels(labels),
            TypeHead::Named(_) | TypeHead::Arrow => &[],
        };
        let is_tuple =
            labels.len() > 1 && labels.iter().zip(1usize..).all(|(label, at)| label.parse() == Ok(at));
        let (open, separator, close, inner) = match head {
            TypeHead::Arrow if context > Precedence::Arrow => ("(", " -> ", ")", Precedence::Tuple),
            TypeHead::Arrow => ("", " -> ", "", Precedence::Tuple),
            TypeHead::Record(_) if args.is_empty() => ("unit", "", "", Precedence::Atom),
            TypeHead::Record(_) if !is_tuple => ("{", ", ", "}", Precedence::Arrow),
            TypeHead::Record(_) if context > Precedence::Tuple => ("(", " * ", ")", Precedence::Atom),
            TypeHead::Record(_) => ("", " * ", "", Precedence::Atom),
            TypeHead::Named(_) if args.len() > 1 => ("(", ", ", ") ", Precedence::Arrow),
            TypeHead::Named(_) => ("", "", if args.is_empty() { "" } else { " " }, Precedence::Atom),
        };
        let owner = self.owner.take();
        self.text.push_str(open);
        for (at, &arg) in args.iter().enumerate() {
            if at > 0 && self.text.len() > self.width && self.text.ends_with("...") {
                break;
            }
            self.text.push_str(if at > 0 { separator } else { "" });
            if let (Some(label), false) = (labels.get(at), is_tuple) {
                self.text += &format!("{label} : ");
            }
            self.owner = owner
                .and_then(|path| path.split_first().filter(|step| Some(step.0) == labels.get(at)))
                .map(|step| step.1);
            let context = if head == TypeHead::Arrow && at == 1 { Precedence::Arrow } else { inner };
            self.print(arg, others.map(|others| others[at]), context);
        }
        self.text.push_str(close);
        if let TypeHead::Named(tycon) = head {
            self.text.push_str(self.name(tycon));
        }
    }
}

impl TypeNode {
    fn has_args(self) -> bool {
        matches!(self, TypeNode::App(App { len: 1.., .. }))
    }
}
