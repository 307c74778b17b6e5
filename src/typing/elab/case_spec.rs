//! Cases in signatures: their patterns as specified, and as they are in the structure that matches.

use super::Elaborator;
use super::matching::Matching;
use super::pat::Binder;
use crate::diagnostic::{Code, Span};
use crate::syntax::ast::{self, Path};
use crate::typing::declared;
use crate::typing::env::{CaseSpec, FunctionIdentity, SpecPat, SpecPatKind};
use crate::typing::rename::Rename;
use crate::typing::tree::{Pat, PatKind};
use crate::typing::types::Field;
use crate::typing::types::Ty;
use ustr::Ustr;

impl Elaborator<'_> {
    /// `realise` applies the sharing constraints so far.
    pub(super) fn case_specs(
        &mut self,
        tyvars: &ast::ValueTyvars,
        path: &Path,
        pats: &[ast::Pat],
        realise: impl FnOnce(&mut Self, Ty) -> Ty,
    ) -> Vec<CaseSpec> {
        let (Some(function), scheme) = self.extended(path) else { return Vec::new() };
        let (scheme, name) = (realise(self, scheme), Ustr::from(&path.to_string()));
        let spec = |pat: &ast::Pat| {
            let mut binder = Binder::default();
            binder.dispatches = true;
            let pat = self.with_instance(scheme, tyvars, pat.span, |this, argument, _| {
                this.pat(pat, argument, &mut binder)
            });
            CaseSpec { function: function.clone(), name, pat: self.spec_pat(&pat) }
        };
        pats.iter().map(spec).collect()
    }

    fn spec_pat(&mut self, pat: &Pat) -> SpecPat {
        let kind = match &pat.kind {
            PatKind::Wild => SpecPatKind::Wild,
            PatKind::Bind(_, inner) => return self.spec_pat(inner),
            PatKind::Literal(literal) => SpecPatKind::Literal(literal.clone()),
            PatKind::Record(fields) => SpecPatKind::Record(
                fields.iter().map(|(label, part)| (*label, self.spec_pat(part))).collect(),
            ),
            PatKind::Constructor(constructor, argument) => SpecPatKind::Constructor(
                constructor.info().name,
                argument.as_ref().map(|argument| Box::new(self.spec_pat(argument))),
            ),
            PatKind::Class(layout, fields) => {
                let class = self.named_classes[&layout.id];
                let labelled = |(index, part): &(u32, Pat)| {
                    let label =
                        self.store.types.fields(class).iter().find(|field| field.index == *index)?.label;
                    Some((label, self.spec_pat(part)))
                };
                SpecPatKind::Class(class, fields.iter().filter_map(labelled).collect())
            }
            PatKind::Exception(..) | PatKind::Ref(_) | PatKind::Vector(_) | PatKind::Or(_) => {
                self.error(
                    Code::RefusedPattern,
                    pat.span,
                    "a case cannot dispatch on an exception, a `ref`, a vector or an or-pattern",
                );
                SpecPatKind::Wild
            }
        };
        self.store.types.generalise(pat.shape.as_ty());
        SpecPat { ty: pat.shape.as_ty(), kind }
    }

    pub(super) fn record_case(&mut self, case: &CaseSpec, span: Span, matching: &mut Matching) {
        let function = match &case.function {
            FunctionIdentity::Specified(token) => matching.functions.get(token),
            declared @ FunctionIdentity::Declared(_) => Some(declared),
        };
        if let Some(FunctionIdentity::Declared(function)) = function {
            let pat = matching.real.on(&mut self.store).pat(&case.pat);
            let spec = declared::CaseSpec { function: function.id, pat: self.real_pat(&pat, span) };
            matching.record.case_specs.push(spec);
        }
    }

    /// A specified pattern, with the layouts of the structure that matched.
    fn real_pat(&mut self, pat: &SpecPat, span: Span) -> Pat {
        let kind = match &pat.kind {
            SpecPatKind::Wild => PatKind::Wild,
            SpecPatKind::Literal(literal) => PatKind::Literal(literal.clone()),
            SpecPatKind::Record(fields) => PatKind::Record(
                fields.iter().map(|(label, part)| (*label, self.real_pat(part, span))).collect(),
            ),
            SpecPatKind::Constructor(name, argument) => {
                let argument = argument.as_ref().map(|argument| Box::new(self.real_pat(argument, span)));
                let constructor = self.store.types.family_of(pat.ty).and_then(|family| {
                    let index = self
                        .store
                        .types
                        .family(family)
                        .iter()
                        .position(|constructor| constructor.name == *name)?;
                    Some(self.constructor(family, index as u32))
                });
                constructor.map_or(PatKind::Wild, |constructor| PatKind::Constructor(constructor, argument))
            }
            SpecPatKind::Class(class, fields) => {
                let indexed = |(label, part): &(Ustr, SpecPat)| {
                    Some((
                        Field::find(self.store.types.fields(*class), *label)?.index,
                        self.real_pat(part, span),
                    ))
                };
                let fields = fields.iter().filter_map(indexed).collect();
                PatKind::Class(self.store.types.class_layout(*class), fields)
            }
        };
        Pat { kind, shape: pat.ty.as_shape(), span }
    }
}
