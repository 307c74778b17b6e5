//! An interface in the syntax of signatures.

use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use ustr::Ustr;

use super::{FunctorLines, Importer, Interface};
use crate::symbol::ModuleName;
use crate::typing::env::{Access, Binding, Env, EnvId, SpecPat, SpecPatKind, TypeBinding, TypeKind, Value};
use crate::typing::store::Store;
use crate::typing::symbols::qualify;
use crate::typing::tree::Literal;
use crate::typing::types::{Equality, Printer, Tycon, TypeHead};

impl Interface {
    /// `load` gives the interfaces whose structures and signatures this one passes on.
    pub fn describe(&self, load: &dyn Fn(ModuleName) -> Option<Arc<Interface>>) -> String {
        let mut store = Store::new();
        let top =
            Importer::new(&|module| Some((load(module)?, FunctorLines::default()))).whole(&mut store, self);
        let mut describer =
            Describer { store: &store, text: String::new(), depth: 0, introduced: FxHashSet::default() };
        describer.env(&top, "");
        describer.text
    }
}

struct Describer<'a> {
    store: &'a Store,
    text: String,
    depth: usize,
    /// The type constructors that have been shown as new.
    introduced: FxHashSet<Tycon>,
}

impl Describer<'_> {
    fn line(&mut self, line: &str) {
        let _ = writeln!(self.text, "{:indent$}{line}", "", indent = 2 * self.depth);
    }

    fn block(&mut self, opening: &str, env: EnvId, scope: &str, closing: &str) {
        self.line(opening);
        self.depth += 1;
        self.env(self.store.env(env), scope);
        self.depth -= 1;
        self.line(closing);
    }

    fn env(&mut self, env: &Env, scope: &str) {
        let kinds = env.bindings.values().filter_map(Binding::as_type).map(|binding| &binding.kind);
        let listed: FxHashSet<Ustr> = kinds
            .flat_map(
                |kind| if let TypeKind::Datatype(constructors) = kind { &constructors[..] } else { &[] },
            )
            .map(|constructor| constructor.0)
            .collect();
        for (&(_, name), binding) in env.bindings.iter().filter(|(key, _)| !key.1.is_empty()) {
            match binding {
                Binding::Value(value) if value.is_constructor() && listed.contains(&name) => {}
                Binding::Value(value) => self.value(name, value, scope),
                Binding::Type(binding) => self.ty(name, binding, scope),
                Binding::Structure(env) => {
                    self.block(&format!("structure {name} : sig"), *env, &qualify(scope, &name), "end")
                }
                Binding::Signature(signature) => {
                    self.block(&format!("signature {name} = sig"), signature.env, "", "end")
                }
                Binding::Functor(functor) => {
                    let functor = self.store.functor(*functor);
                    let (opening, closing) = match functor.param {
                        Some(param) => (format!("functor {name} ({param} : sig"), "end)"),
                        None => (format!("functor {name} ("), ")"),
                    };
                    self.block(&opening, functor.signature.env, &functor.param.unwrap_or_default(), closing);
                }
            }
        }
        for case in &env.cases {
            self.line(&format!("extend fun {} {}", case.name, self.pat(&case.pat, scope)));
        }
    }

    fn value(&mut self, name: Ustr, value: &Value, scope: &str) {
        let types = &self.store.types;
        let mut printer = Printer::new(types, scope).in_full();
        let line = match (&value.access, value.demoted) {
            (Access::Class(_), false) => return,
            (Access::Function(view), false) => view.specification(&name, value.scheme, types, scope),
            (Access::Exception { .. }, false) => match types.as_arrow(value.scheme) {
                Some((argument, _)) => format!("exception {name} of {}", printer.show(argument)),
                None => format!("exception {name}"),
            },
            _ => format!("val {name} : {}", printer.show(value.scheme)),
        };
        self.line(&line);
    }

    fn ty(&mut self, name: Ustr, binding: &TypeBinding, scope: &str) {
        let types = &self.store.types;
        let mut printer = Printer::new(types, scope).in_full();
        let head = format!("{}{name}", Printer::params(binding.fun.arity));
        let own = types
            .tycon_of(binding.fun)
            .filter(|&tycon| !tycon.is_builtin() && printer.name(tycon) == name.as_str());
        let is_new = own.is_some_and(|tycon| {
            self.introduced.insert(tycon) || types.tycon(tycon).name == *qualify(scope, &name)
        });
        let line = match (&binding.kind, types.head(binding.fun.body)) {
            (TypeKind::Class(view), _) => view.specification(&name, types, scope),
            (TypeKind::Datatype(constructors), _) => {
                let constructor = |(name, value): &(Ustr, Value)| match types.as_arrow(value.scheme) {
                    Some((argument, _)) => format!("{name} of {}", printer.show(argument)),
                    None => name.to_string(),
                };
                format!(
                    "datatype {head} = {}",
                    constructors.iter().map(constructor).collect::<Vec<_>>().join(" | ")
                )
            }
            (TypeKind::Plain, Some(TypeHead::Named(tycon))) if is_new => {
                format!(
                    "{} {head}",
                    if types.tycon(tycon).equality == Equality::Never { "type" } else { "eqtype" }
                )
            }
            (TypeKind::Plain, _) => format!("type {head} = {}", printer.show(binding.fun.body)),
        };
        self.line(&line);
    }

    fn pat(&self, pat: &SpecPat, scope: &str) -> String {
        let labelled = |fields: Vec<(Ustr, &SpecPat)>| {
            let fields = fields.iter().map(|(label, part)| format!("{label} = {}, ", self.pat(part, scope)));
            format!("{{{}...}}", fields.collect::<String>())
        };
        match &pat.kind {
            SpecPatKind::Wild => "_".to_owned(),
            SpecPatKind::Literal(Literal::Integer(value)) => value.to_string().replace('-', "~"),
            SpecPatKind::Literal(Literal::Real(text)) => text.to_string(),
            SpecPatKind::Literal(Literal::Char(byte)) => format!("#\"{}\"", byte.escape_ascii()),
            SpecPatKind::Literal(Literal::String(bytes)) => format!("\"{}\"", bytes.escape_ascii()),
            SpecPatKind::Record(fields)
                if fields.len() != 1
                    && fields.iter().zip(1..).all(|(field, at)| field.0.parse() == Ok(at)) =>
            {
                format!(
                    "({})",
                    fields.iter().map(|field| self.pat(&field.1, scope)).collect::<Vec<_>>().join(", ")
                )
            }
            SpecPatKind::Record(fields) => {
                labelled(fields.iter().map(|(label, part)| (*label, part)).collect())
            }
            SpecPatKind::Constructor(name, None) => name.to_string(),
            SpecPatKind::Constructor(name, Some(argument)) => {
                format!("({name} {})", self.pat(argument, scope))
            }
            SpecPatKind::Class(class, fields) => {
                let fields: Vec<_> = fields.iter().map(|(name, part)| (name.label, part)).collect();
                let fields = if fields.is_empty() { "_".to_owned() } else { labelled(fields) };
                format!("({} {fields})", Printer::new(&self.store.types, scope).name(*class))
            }
        }
    }
}
