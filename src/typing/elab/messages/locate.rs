//! Finding where a component is written, for a message. Environments hold no positions, so that interfaces
//! do not change when lines move.

use ustr::Ustr;

use crate::diagnostic::Span;
use crate::syntax::Namespace;
use crate::syntax::ast::{
    Datatypes, DecKind, DecSyntax, ExnBind, Name, PatForm, PatSyntax, SigExp, SigExpKind, SpecKind, StrExp,
    StrExpKind,
};

/// A long name within a structure or a signature.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub structures: &'a [Ustr],
    pub namespace: Namespace,
    pub name: Ustr,
}

impl Wanted<'_> {
    fn among(self, namespace: Namespace, names: impl IntoIterator<Item = Name>) -> Option<Span> {
        let is_here = self.structures.is_empty() && self.namespace == namespace;
        names.into_iter().find(|name| is_here && name.text == self.name).map(|name| name.span)
    }

    /// What is still wanted inside a substructure, if it is on the way.
    fn inside(self, structure: Name) -> Option<Self> {
        let (&first, structures) = self.structures.split_first()?;
        (first == structure.text).then_some(Self { structures, ..self })
    }

    fn in_datatypes(self, datatypes: &Datatypes) -> Option<Span> {
        let abbreviations = datatypes.withtype.iter().map(|bind| bind.name);
        self.among(Namespace::Type, datatypes.binds.iter().map(|bind| bind.name).chain(abbreviations))
    }

    pub fn in_structure(self, exp: &StrExp) -> Option<Span> {
        match &exp.kind {
            StrExpKind::Struct(decs) => self.in_decs(decs),
            StrExpKind::Ascribe { signature, .. } => self.in_signature(signature),
            StrExpKind::Let(_, body) => self.in_structure(body),
            StrExpKind::Name(_) | StrExpKind::Apply(..) => None,
        }
    }

    fn in_decs(self, decs: &[DecSyntax]) -> Option<Span> {
        use Namespace::{Type, Value};
        decs.iter().rev().find_map(|dec| match &dec.kind {
            DecKind::Val { plain, recursive, .. } => {
                self.among(Value, plain.iter().chain(recursive).filter_map(|bind| sole_variable(&bind.pat)))
            }
            DecKind::Fun { binds, .. } => self.among(Value, binds.iter().map(|bind| bind.name)),
            DecKind::Extensible(bind) => self.among(Value, [bind.name]),
            DecKind::Exception(binds) => self.among(
                Value,
                binds.iter().map(|bind| match bind {
                    ExnBind::New(bind) => bind.name,
                    ExnBind::Alias(name, _) => *name,
                }),
            ),
            DecKind::Type(binds) => self.among(Type, binds.iter().map(|bind| bind.name)),
            DecKind::Datatype(datatypes) => self.in_datatypes(datatypes),
            DecKind::Abstype(datatypes, decs) => self.in_decs(decs).or_else(|| self.in_datatypes(datatypes)),
            DecKind::Replicate(name, _) => self.among(Type, [*name]),
            DecKind::Class(binds) => self.among(Type, binds.iter().map(|bind| bind.name)),
            DecKind::Interface(bind) => self.among(Type, [bind.name]),
            DecKind::Local(_, decs) => self.in_decs(decs),
            DecKind::Structure(binds) => {
                binds.iter().find_map(|bind| self.inside(bind.name)?.in_structure(&bind.body))
            }
            DecKind::Open(_)
            | DecKind::Extend(_)
            | DecKind::Signature(_)
            | DecKind::Functor(_)
            | DecKind::Unreadable(_) => None,
        })
    }

    pub fn in_signature(self, exp: &SigExp) -> Option<Span> {
        use Namespace::{Structure, Type, Value};
        let specs = match &exp.kind {
            SigExpKind::Sig(specs) => specs,
            SigExpKind::Where { base, .. } => return self.in_signature(base),
            SigExpKind::Name(_) => return None,
        };
        specs.iter().find_map(|spec| match &spec.kind {
            SpecKind::Val(values) => self.among(Value, values.iter().map(|value| value.0)),
            SpecKind::Extensible(bind) => self.among(Value, [bind.name]),
            SpecKind::Exception(binds) => self.among(Value, binds.iter().map(|bind| bind.name)),
            SpecKind::Type(descs) | SpecKind::Eqtype(descs) => {
                self.among(Type, descs.iter().map(|desc| desc.name))
            }
            SpecKind::Datatype(datatypes) => self.in_datatypes(datatypes),
            SpecKind::Replicate(name, _) => self.among(Type, [*name]),
            SpecKind::Class(binds) => self.among(Type, binds.iter().map(|bind| bind.name)),
            SpecKind::Interface(bind) => self.among(Type, [bind.name]),
            SpecKind::Structure(descs) => descs.iter().find_map(|(name, exp)| {
                self.among(Structure, [*name]).or_else(|| self.inside(*name)?.in_signature(exp))
            }),
            SpecKind::Include(exps) => exps.iter().find_map(|exp| self.in_signature(exp)),
            SpecKind::SharingTypes(_)
            | SpecKind::SharingStructures(_)
            | SpecKind::Extend { .. }
            | SpecKind::Unreadable => None,
        })
    }
}

fn sole_variable(pat: &PatSyntax) -> Option<Name> {
    match &pat.kind {
        PatForm::Name(path) => path.simple(),
        PatForm::Typed(inner, _) => sole_variable(inner),
        PatForm::Layered(name, ..) => Some(*name),
        _ => None,
    }
}
