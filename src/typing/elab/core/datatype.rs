//! Datatypes, declared or specified: their constructors, their variance and whether they admit equality.

use std::sync::Arc;

use crate::diagnostic::Code;
use crate::layout::HEADER_COUNT_LIMIT;
use crate::syntax::ast::{self, Name, Path, TyKind};
use crate::typing::elab::Elaborator;
use crate::typing::env::{Access, Binding, TypeBinding, TypeKind, Value};
use crate::typing::realise::Realisation;
use crate::typing::rename::Rename;
use crate::typing::types::{Equality, Member, Ty, Tycon, TyconInfo, Variance, Variant};

/// A datatype, and the argument type of each of its constructors.
struct Datatype {
    tycon: Tycon,
    arguments: Vec<Option<Ty>>,
}

impl Elaborator<'_> {
    /// In a signature, `sharing` is what its constraints have made of the earlier types.
    pub fn datatypes(
        &mut self,
        datatypes: &ast::Datatypes,
        mut sharing: Option<&mut Realisation>,
    ) -> Vec<(Name, Binding)> {
        let mark = self.scope.mark();
        let tycons: Vec<_> = datatypes.binds.iter().map(|bind| self.declare_datatype(bind)).collect();
        let mut bindings = self.type_binds(&datatypes.withtype);
        self.bind_all(bindings.clone());
        let mut group = Vec::new();
        for (bind, tycon) in datatypes.binds.iter().zip(tycons) {
            let mut arguments: Vec<_> = self.with_params(&bind.tyvars, |this| {
                bind.constructors
                    .iter()
                    .map(|constructor| Some(this.ty(constructor.argument.as_ref()?)))
                    .collect()
            });
            if let Some(sharing) = &mut sharing {
                arguments
                    .iter_mut()
                    .flatten()
                    .for_each(|argument| *argument = sharing.on(&mut self.store).ty(*argument));
            }
            group.push(Datatype { tycon, arguments });
        }
        self.scope.restore(mark);
        self.infer_attributes(&group);
        let abbreviations = std::mem::take(&mut bindings);
        for (bind, datatype) in datatypes.binds.iter().zip(&group) {
            bindings.extend(self.datatype_bindings(bind, datatype));
        }
        bindings.extend(abbreviations);
        bindings
    }

    fn declare_datatype(&mut self, bind: &ast::DataBind) -> Tycon {
        let info = TyconInfo::new(self.qualified(&bind.name.text), 0, Equality::IfArguments);
        let tycon = self
            .store
            .types
            .declare(TyconInfo { variances: vec![Variance::Unused; bind.tyvars.len()], ..info });
        let binding = TypeBinding { fun: self.store.types.tyfun_of(tycon), kind: TypeKind::Plain };
        self.scope.bind(bind.name.text, Binding::Type(binding));
        tycon
    }

    /// Finds the greatest equality attributes and the least variances that the constructors allow.
    fn infer_attributes(&mut self, group: &[Datatype]) {
        let types = &mut self.store.types;
        let mut changed = true;
        while std::mem::take(&mut changed) {
            // Going both ways settles a chain of datatypes in one round, whichever way it points.
            for Datatype { tycon, arguments } in group.iter().chain(group.iter().rev().skip(1)) {
                let arguments: Vec<_> = arguments.iter().flatten().copied().collect();
                let variances = types.variances_in(types.tycon(*tycon).arity(), &arguments);
                let admits = arguments.iter().all(|&argument| types.admits_equality(argument));
                let equality = if admits { Equality::IfArguments } else { Equality::Never };
                let info = types.tycon_mut(*tycon);
                changed |= (info.equality, &info.variances) != (equality, &variances);
                (info.equality, info.variances) = (equality, variances);
            }
        }
    }

    fn datatype_bindings(&mut self, bind: &ast::DataBind, datatype: &Datatype) -> Vec<(Name, Binding)> {
        if bind.constructors.len() > HEADER_COUNT_LIMIT {
            self.error(
                Code::LimitExceeded,
                bind.name.span,
                format!("this datatype exceeds the limit of {HEADER_COUNT_LIMIT} constructors"),
            );
        }
        let variant = |(constructor, &argument): (&ast::ConBind, _)| {
            let written = constructor.argument.as_ref().map(|ty| &ty.kind);
            let is_written_out = matches!(written, Some(TyKind::Tuple(_) | TyKind::Record(_)));
            Variant { name: constructor.name.text, argument, is_written_out }
        };
        let types = &mut self.store.types;
        let variants = bind.constructors.iter().zip(&datatype.arguments).map(variant).collect();
        let (family, fun) =
            (types.give_constructors(datatype.tycon, variants), types.tyfun_of(datatype.tycon));
        let value = |(&argument, index): (&Option<Ty>, u32)| {
            let scheme = argument.map_or(fun.body, |argument| types.arrow(argument, fun.body));
            Value::new(scheme, Access::Constructor(Member { family, index }))
        };
        let names = bind.constructors.iter().map(|constructor| constructor.name);
        let values: Vec<_> = names.zip(datatype.arguments.iter().zip(0..).map(value)).collect();
        let constructors: Arc<[_]> = values.iter().map(|(name, value)| (name.text, value.clone())).collect();
        let own = (bind.name, Binding::Type(TypeBinding { fun, kind: TypeKind::Datatype(constructors) }));
        std::iter::once(own)
            .chain(values.into_iter().map(|(name, value)| (name, Binding::Value(value))))
            .collect()
    }

    pub fn replicate(&mut self, name: Name, path: &Path) -> Vec<(Name, Binding)> {
        let mut binding = self.lookup_type(path).unwrap_or(TypeBinding::UNKNOWN);
        let mut bindings = Vec::new();
        match &binding.kind {
            TypeKind::Datatype(constructors) => {
                bindings.extend(
                    constructors
                        .iter()
                        .map(|(text, value)| (Name { text: *text, ..name }, Binding::Value(value.clone()))),
                );
            }
            TypeKind::Class(_) | TypeKind::Plain => binding.kind = TypeKind::Plain,
        }
        bindings.insert(0, (name, Binding::Type(binding)));
        bindings
    }

    /// Definition, rule 19: afterwards the types have neither constructors nor equality.
    pub fn abstype(&mut self, datatypes: &ast::Datatypes, decs: &[ast::DecSyntax]) {
        let bindings = self.datatypes(datatypes, None);
        let mut tycons = Vec::new();
        for (name, binding) in &bindings {
            if let Binding::Type(binding) = binding {
                self.scope
                    .bind(name.text, Binding::Type(TypeBinding { fun: binding.fun, kind: TypeKind::Plain }));
                tycons.extend(
                    self.store
                        .types
                        .tycon_of(binding.fun)
                        .filter(|_| matches!(binding.kind, TypeKind::Datatype(_))),
                );
            }
        }
        let first = self.scope.mark();
        self.bind_all(bindings);
        let rest = self.scope.mark();
        self.decs(decs);
        self.scope.hide(first, rest);
        for tycon in tycons {
            let info = self.store.types.tycon_mut(tycon);
            info.equality = Equality::Never;
            info.variances.fill(Variance::Invariant);
        }
    }
}
