//! Follows the Definition's scope rules through a tree, binding and mentioning names.

use super::Namespace::{Functor, Signature, Structure, Type, Value};
use super::{BoundName, NameScope, Need};
use crate::syntax::ast::*;

impl NameScope {
    pub(super) fn decs(&mut self, decs: &[DecSyntax]) {
        decs.iter().for_each(|dec| self.dec(dec));
    }

    fn dec(&mut self, dec: &DecSyntax) {
        match &dec.kind {
            DecKind::Val { plain, recursive, .. } => {
                plain.iter().for_each(|bind| self.exp(&bind.exp));
                self.within(|scope| {
                    recursive.iter().for_each(|bind| scope.pat(&bind.pat));
                    recursive.iter().for_each(|bind| scope.exp(&bind.exp));
                });
                plain.iter().chain(recursive).for_each(|bind| self.pat(&bind.pat));
            }
            DecKind::Fun { binds, .. } => {
                binds.iter().for_each(|bind| self.bind(Value, bind.name));
                binds.iter().flat_map(|bind| &bind.clauses).for_each(|clause| self.clause(clause));
            }
            DecKind::Type(binds) => self.type_binds(binds),
            DecKind::Datatype(datatypes) => {
                self.datatype_types(datatypes);
                self.constructors(datatypes);
            }
            DecKind::Replicate(name, path) => self.replicate(*name, path),
            DecKind::Abstype(datatypes, body) => {
                self.datatype_types(datatypes);
                self.local(|scope| scope.constructors(datatypes), body);
            }
            DecKind::Exception(binds) => {
                for bind in binds {
                    match bind {
                        ExnBind::New(bind) => self.tys(&bind.argument),
                        ExnBind::Alias(_, path) => self.mention_path(Value, path),
                    }
                }
                for ExnBind::New(ConBind { name, .. }) | ExnBind::Alias(name, _) in binds {
                    self.bind_constructor(*name);
                }
            }
            DecKind::Local(private, public) => self.local(|scope| scope.decs(private), public),
            DecKind::Open(paths) => {
                paths.iter().for_each(|path| self.mention_path(Structure, path));
                self.push(BoundName::Unknown);
            }
            DecKind::Structure(binds) => {
                binds.iter().for_each(|bind| self.str_exp(&bind.body));
                binds.iter().for_each(|bind| self.bind(Structure, bind.name));
            }
            DecKind::Class(binds) => self.classes(binds),
            DecKind::Interface(bind) => self.interface(bind),
            DecKind::Extensible(bind) => self.extensible(bind),
            DecKind::Extend(extend) => {
                self.mention_path(Value, &extend.function);
                extend.clauses.iter().for_each(|clause| self.clause(clause));
            }
            DecKind::Signature(binds) => {
                binds.iter().for_each(|bind| self.sig_exp(&bind.signature));
                binds.iter().for_each(|bind| self.bind(Signature, bind.name));
            }
            DecKind::Functor(binds) => {
                binds.iter().for_each(|bind| self.within(|scope| scope.functor(bind)));
                binds.iter().for_each(|bind| self.bind(Functor, bind.name));
            }
            DecKind::Unreadable(unreadable) => {
                unreadable.names.iter().for_each(|name| self.variable(*name));
                self.push(BoundName::Unknown);
            }
        }
    }

    fn local(&mut self, private: impl FnOnce(&mut Self), public: &[DecSyntax]) {
        let start = self.bindings.len();
        private(self);
        let end = self.bindings.len();
        self.decs(public);
        self.unbind(start..end);
    }

    fn type_binds(&mut self, binds: &[TypeBind]) {
        self.tys(binds.iter().map(|bind| &bind.ty));
        binds.iter().for_each(|bind| self.bind(Type, bind.name));
    }

    fn datatype_types(&mut self, datatypes: &Datatypes) {
        datatypes.binds.iter().for_each(|bind| self.bind(Type, bind.name));
        self.type_binds(&datatypes.withtype);
    }

    fn constructors(&mut self, datatypes: &Datatypes) {
        for constructor in datatypes.binds.iter().flat_map(|bind| &bind.constructors) {
            self.tys(&constructor.argument);
            self.bind_constructor(constructor.name);
        }
    }

    fn replicate(&mut self, name: Name, path: &Path) {
        self.mention_path(Type, path);
        self.bind(Type, name);
        self.push(BoundName::Unknown);
    }

    fn classes(&mut self, binds: &[ClassBind]) {
        // A class that extends its own name extends the class that it shadows.
        for bind in binds {
            if let Some(Superclass { ty, .. }) = &bind.extends
                && matches!(&ty.kind, TyKind::Apply(_, path) if path.name == bind.name.text)
            {
                self.ty(ty);
            }
        }
        for bind in binds {
            self.bind(Type, bind.name);
            self.bind_constructor(bind.name);
        }
        binds.iter().for_each(|bind| self.within(|scope| scope.class(bind)));
    }

    fn class(&mut self, bind: &ClassBind) {
        for (name, ty) in bind.params.iter().flatten() {
            self.ty(ty);
            self.mention(Value, *name, Need::IfConstructor);
            self.bind(Value, *name);
        }
        if let Some(Superclass { ty, argument }) = &bind.extends {
            if let TyKind::Apply(_, path) = &ty.kind {
                self.class_or_constructor(path);
            }
            self.ty(ty);
            self.exps(argument);
        }
        self.tys(&bind.implements);
        for field in &bind.fields {
            self.tys(&field.ty);
            self.exps(&field.init);
        }
    }

    fn class_or_constructor(&mut self, path: &Path) {
        match path.simple() {
            Some(name) => {
                [Value, Type].into_iter().for_each(|space| self.mention(space, name, Need::Possible))
            }
            None => self.mention_path(Value, path),
        }
    }

    fn interface(&mut self, bind: &InterfaceBind) {
        self.tys(&bind.extends);
        self.bind(Type, bind.name);
    }

    fn extensible(&mut self, bind: &ExtensibleBind) {
        self.ty(&bind.ty);
        self.bind(Value, bind.name);
    }

    fn functor(&mut self, bind: &FunctorBind) {
        match (bind.param, &bind.signature.kind) {
            (None, SigExpKind::Sig(specs)) => specs.iter().for_each(|spec| self.spec(spec)),
            (param, _) => {
                self.sig_exp(&bind.signature);
                param.into_iter().for_each(|name| self.bind(Structure, name));
            }
        }
        self.str_exp(&bind.body);
    }

    fn str_exp(&mut self, exp: &StrExp) {
        match &exp.kind {
            StrExpKind::Struct(decs) => self.within(|scope| scope.decs(decs)),
            StrExpKind::Name(path) => self.mention_path(Structure, path),
            StrExpKind::Ascribe { body, signature, .. } => {
                self.str_exp(body);
                self.sig_exp(signature);
            }
            StrExpKind::Apply(functor, argument) => {
                self.mention(Functor, *functor, Need::Certain);
                self.str_exp(argument);
            }
            StrExpKind::Let(decs, body) => self.within(|scope| {
                scope.decs(decs);
                scope.str_exp(body);
            }),
        }
    }

    fn sig_exp(&mut self, exp: &SigExp) {
        match &exp.kind {
            SigExpKind::Sig(specs) => self.within(|scope| specs.iter().for_each(|spec| scope.spec(spec))),
            SigExpKind::Name(name) => self.mention(Signature, *name, Need::Certain),
            SigExpKind::Where { base, ty, .. } => {
                self.sig_exp(base);
                self.ty(ty);
            }
        }
    }

    fn spec(&mut self, spec: &Spec) {
        match &spec.kind {
            SpecKind::Val(descs) => {
                self.tys(descs.iter().map(|(_, ty)| ty));
                descs.iter().for_each(|(name, _)| self.bind(Value, *name));
            }
            SpecKind::Type(descs) | SpecKind::Eqtype(descs) => {
                // Compilers differ on whether a definition sees those before it under the same `type`.
                self.within(|scope| {
                    for desc in descs {
                        scope.tys(&desc.definition);
                        scope.push(BoundName::Unknown);
                    }
                });
                descs.iter().for_each(|desc| self.bind(Type, desc.name));
            }
            SpecKind::Datatype(datatypes) => {
                self.datatype_types(datatypes);
                self.constructors(datatypes);
            }
            SpecKind::Replicate(name, path) => self.replicate(*name, path),
            SpecKind::Exception(descs) => {
                for desc in descs {
                    self.tys(&desc.argument);
                    self.bind_constructor(desc.name);
                }
            }
            SpecKind::Structure(descs) => {
                descs.iter().for_each(|(_, signature)| self.sig_exp(signature));
                descs.iter().for_each(|(name, _)| self.bind(Structure, *name));
            }
            SpecKind::Include(signatures) => {
                signatures.iter().for_each(|signature| self.sig_exp(signature));
                self.push(BoundName::Unknown);
            }
            SpecKind::Unreadable => self.push(BoundName::Unknown),
            SpecKind::SharingTypes(_) | SpecKind::SharingStructures(_) => {}
            SpecKind::Class(binds) => self.classes(binds),
            SpecKind::Interface(bind) => self.interface(bind),
            SpecKind::Extensible(bind) => self.extensible(bind),
            SpecKind::Extend { function, pats, .. } => {
                self.mention_path(Value, function);
                pats.iter().for_each(|pat| self.within(|scope| scope.pat(pat)));
            }
        }
    }

    fn tys<'a>(&mut self, tys: impl IntoIterator<Item = &'a TyExp>) {
        tys.into_iter().for_each(|ty| self.ty(ty));
    }

    fn ty(&mut self, ty: &TyExp) {
        match &ty.kind {
            TyKind::Var(_) => {}
            TyKind::Apply(arguments, path) => {
                self.tys(arguments);
                self.mention_path(Type, path);
            }
            TyKind::Record(fields) => self.tys(fields.iter().map(|(_, ty)| ty)),
            TyKind::Tuple(parts) => self.tys(parts),
            TyKind::Function(argument, result) => self.tys([&**argument, result]),
            TyKind::Owner(inner) => self.ty(inner),
        }
    }

    fn pat(&mut self, pat: &PatSyntax) {
        match &pat.kind {
            PatForm::Wildcard | PatForm::Literal(_) => {}
            PatForm::Name(path) => match path.simple() {
                Some(name) => self.variable(name),
                None => self.mention_path(Value, path),
            },
            PatForm::Apply(path, argument) => {
                self.class_or_constructor(path);
                self.pat(argument);
            }
            PatForm::Record { fields, .. } => fields.iter().for_each(|(_, pat)| self.pat(pat)),
            PatForm::Tuple(pats) | PatForm::List(pats) | PatForm::Vector(pats) | PatForm::Or(pats) => {
                pats.iter().for_each(|pat| self.pat(pat));
            }
            PatForm::Typed(inner, ty) => {
                self.pat(inner);
                self.ty(ty);
            }
            PatForm::Layered(name, ty, inner) => {
                self.variable(*name);
                self.tys(ty.as_deref());
                self.pat(inner);
            }
        }
    }

    fn variable(&mut self, name: Name) {
        self.mention(Value, name, Need::IfConstructor);
        self.bind(Value, name);
    }

    fn clause(&mut self, clause: &ClauseSyntax) {
        self.within(|scope| {
            clause.pats.iter().for_each(|pat| scope.pat(pat));
            scope.tys(&clause.result);
            scope.exp(&clause.body);
        });
    }

    fn rules(&mut self, rules: &[Rule]) {
        for rule in rules {
            self.within(|scope| {
                scope.pat(&rule.pat);
                scope.exp(&rule.body);
            });
        }
    }

    fn exps<'a>(&mut self, exps: impl IntoIterator<Item = &'a ExpSyntax>) {
        exps.into_iter().for_each(|exp| self.exp(exp));
    }

    fn exp(&mut self, exp: &ExpSyntax) {
        match &exp.kind {
            ExpForm::Literal(_) | ExpForm::Selector(_) | ExpForm::Resend => {}
            ExpForm::Name(path) => self.mention_path(Value, path),
            ExpForm::Instance(_, path) => self.mention_path(Value, path),
            ExpForm::Record(fields) => self.exps(fields.iter().map(|(_, exp)| exp)),
            ExpForm::Tuple(exps) | ExpForm::List(exps) | ExpForm::Vector(exps) | ExpForm::Sequence(exps) => {
                self.exps(exps);
            }
            ExpForm::Let(decs, body) => self.within(|scope| {
                scope.decs(decs);
                scope.exp(body);
            }),
            ExpForm::Apply { function: first, argument: second, .. }
            | ExpForm::Andalso(first, second)
            | ExpForm::Orelse(first, second)
            | ExpForm::While(first, second) => self.exps([&**first, second]),
            ExpForm::Typed(inner, ty) => {
                self.exp(inner);
                self.ty(ty);
            }
            ExpForm::Handle(inner, rules) | ExpForm::Case(inner, rules) => {
                self.exp(inner);
                self.rules(rules);
            }
            ExpForm::Raise(inner) => self.exp(inner),
            ExpForm::If(test, yes, no) => self.exps([&**test, yes, no]),
            ExpForm::Fn(rules) => self.rules(rules),
            ExpForm::Prim(_, ty) => self.ty(ty),
            ExpForm::Import(foreign) | ExpForm::Export(foreign) => self.ty(&foreign.ty),
        }
    }
}
