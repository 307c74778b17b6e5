//! The constraints on a signature's types: `where type` and `sharing`.

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::class_sharing::DefinedClass;
use super::signature::{Building, Specs};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::Namespace;
use crate::syntax::ast::Path;
use crate::typing::elab::Elaborator;
use crate::typing::elab::core::ty::arguments;
use crate::typing::elab::messages::report::noun;
use crate::typing::env::{Binding, EnvId};
use crate::typing::rename::Rename;
use crate::typing::types::{Equality, Representation, TyFun, Tycon};

impl Elaborator<'_> {
    /// Defines a type of the signature `env`, whose own types were declared after the time `start`.
    pub fn where_type(
        &mut self,
        env: EnvId,
        start: u32,
        path: &Path,
        definition: TyFun,
        building: &mut Building,
    ) {
        let mark = self.scope.mark();
        self.scope.open(self.store.env(env));
        let is_own = self.store.env(env).bindings.contains_key(&first_step(Namespace::Type, path));
        let target = if is_own || self.store.env(env).is_incomplete() {
            self.lookup_type(path)
        } else {
            self.not_specified(Namespace::Type, path)
        };
        self.scope.restore(mark);
        if let Some(tycon) =
            target.and_then(|target| self.flexible(target.fun, start, &path.to_string(), path.span, building))
        {
            self.define(tycon, definition, path, building);
        }
    }

    fn not_specified<T>(&mut self, namespace: Namespace, path: &Path) -> Option<T> {
        self.error(
            Code::UnboundName,
            path.span,
            format!("this signature does not specify a {} `{path}`", noun(namespace)),
        );
        None
    }

    /// The bound name that a type is, which a constraint needs (Definition, rules 64 and 78).
    fn flexible(
        &mut self,
        fun: TyFun,
        start: u32,
        name: &str,
        span: Span,
        building: &mut Building,
    ) -> Option<Tycon> {
        let fun = building.constraints.on(&mut self.store).tyfun(fun);
        let tycon =
            self.store.types.tycon_of(fun).filter(|&tycon| self.store.types.tycon(tycon).born > start);
        if tycon.is_none() && !self.store.types.is_error(fun.body) {
            let message =
                format!("the type `{name}` is already defined, as `{}`", self.printer().show(fun.body));
            self.report(
                Diagnostic::error(Code::InvalidSignature, span, message)
                    .note("only a type that this signature leaves open can be shared or defined"),
            );
        }
        tycon
    }

    fn define(&mut self, tycon: Tycon, definition: TyFun, path: &Path, building: &mut Building) {
        let types = &mut self.store.types;
        let (admits_equality, named) = (types.admits_equality(definition.body), types.tycon_of(definition));
        let info = types.tycon(tycon);
        let fault = if types.is_error(definition.body) {
            None
        } else if info.arity() != definition.arity {
            Some(format!("takes {}", arguments(info.arity())))
        } else if info.equality != Equality::Never && !admits_equality {
            Some("is an equality type".to_owned())
        } else if info.class.is_some() && named.is_none_or(|named| types.class(named).is_none()) {
            Some("is a class".to_owned())
        } else if info.class.is_some()
            && named.is_some_and(|it| types.is_interface(it) != types.is_interface(tycon))
        {
            Some(if types.is_interface(tycon) { "is an interface" } else { "is a class" }.to_owned())
        } else if matches!(info.representation, Representation::Data { .. }) && named.is_none() {
            Some("is a datatype".to_owned())
        } else {
            None
        };
        match fault {
            Some(fault) => {
                let message = format!(
                    "`{path}` {fault}, so it cannot be defined as `{}`",
                    self.printer().show(definition.body)
                );
                self.error(Code::InvalidSignature, path.span, message);
            }
            None => {
                if info.class.is_some() && named.is_some() {
                    building.classes.push(DefinedClass {
                        specified: tycon,
                        name: path.to_string(),
                        span: path.span,
                    });
                }
                building.constraints.insert(&self.store, tycon, definition);
            }
        }
    }

    /// Resolves a name among the specifications so far.
    fn lookup_specified(&mut self, namespace: Namespace, path: &Path, state: &Specs) -> Option<Binding> {
        let is_own = state.specified.contains_key(&first_step(namespace, path));
        if is_own || self.find_path(namespace, path).is_none() {
            self.lookup(namespace, path)
        } else {
            self.not_specified(namespace, path)
        }
    }

    pub fn share_types(&mut self, paths: &[Path], state: &Specs, building: &mut Building) {
        let mut first = None;
        for path in paths {
            if let Some(Binding::Type(binding)) = self.lookup_specified(Namespace::Type, path, state) {
                let this = (binding.fun, path.to_string());
                if self.flexible(this.0, state.start, &this.1, path.span, building).is_some() {
                    self.share(first.get_or_insert_with(|| this.clone()), &this, path.span, state, building);
                }
            }
        }
    }

    /// Shares each long type name among the structures that have it (Definition, appendix A).
    pub fn share_structures(&mut self, paths: &[Path], span: Span, state: &Specs, building: &mut Building) {
        let mut firsts: FxHashMap<String, (TyFun, String)> = FxHashMap::default();
        for path in paths {
            let Some(Binding::Structure(env)) = self.lookup_specified(Namespace::Structure, path, state)
            else {
                continue;
            };
            let mut pending = vec![(String::new(), env)];
            while let Some((prefix, env)) = pending.pop() {
                for (&(_, name), binding) in &self.store.env(env).clone().bindings {
                    match binding {
                        Binding::Structure(inner) => pending.push((format!("{prefix}.{name}"), *inner)),
                        Binding::Type(binding) => {
                            let this = (binding.fun, format!("{path}{prefix}.{name}"));
                            match firsts.get(&format!("{prefix}.{name}")) {
                                Some(first) => self.share(first, &this, span, state, building),
                                None => drop(firsts.insert(format!("{prefix}.{name}"), this)),
                            }
                        }
                        _ => {}
                    }
                }
            }
        }
    }

    fn share(
        &mut self,
        a: &(TyFun, String),
        b: &(TyFun, String),
        span: Span,
        state: &Specs,
        building: &mut Building,
    ) {
        if self.messages.last().is_some_and(|last| last.primary.span == span) {
            return;
        }
        let Some(x) = self.flexible(a.0, state.start, &a.1, span, building) else { return };
        let Some(y) = self.flexible(b.0, state.start, &b.1, span, building).filter(|&y| y != x) else {
            return;
        };
        let types = &mut self.store.types;
        let is_data = |tycon| matches!(types.tycon(tycon).representation, Representation::Data { .. });
        let is_class = |tycon| types.class(tycon).is_some();
        // The one of which more is known stays.
        let (kept, dropped) =
            if (is_class(y), is_data(y)) > (is_class(x), is_data(x)) { (y, x) } else { (x, y) };
        let has_equality = [x, y].iter().any(|&tycon| types.tycon(tycon).equality != Equality::Never);
        if types.tycon(x).arity() != types.tycon(y).arity()
            || (is_class(kept) && (has_equality || is_data(dropped)))
            || (is_class(dropped) && types.is_interface(kept) != types.is_interface(dropped))
        {
            let message = format!(
                "`{}` and `{}` cannot be the same type: they differ in kind or in their number of parameters",
                a.1, b.1
            );
            return self.error(Code::InvalidSignature, span, message);
        }
        if self.is_specified_below(x, y, building) || self.is_specified_below(y, x, building) {
            let message = format!("`{}` and `{}` cannot be the same type: one is below the other", a.1, b.1);
            return self.error(Code::InvalidSignature, span, message);
        }
        self.merge_classes(kept, dropped);
        let types = &mut self.store.types;
        if has_equality {
            types.tycon_mut(kept).equality = Equality::IfArguments;
        }
        let fun = types.tyfun_of(kept);
        building.constraints.insert(&self.store, dropped, fun);
    }
}

/// The name that a long name starts with.
fn first_step(namespace: Namespace, path: &Path) -> (Namespace, Ustr) {
    path.qualifiers.first().map_or((namespace, path.name), |&first| (Namespace::Structure, first))
}
