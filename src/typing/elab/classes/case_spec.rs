//! Cases in signatures.

use ustr::Ustr;

use crate::diagnostic::Code;
use crate::syntax::ast::{self, Path};
use crate::typing::draft::Draft;
use crate::typing::elab::Elaborator;
use crate::typing::elab::core::pat::Binder;
use crate::typing::env::{CaseSpec, SpecPat, SpecPatKind};
use crate::typing::tree::{Pat, PatKind};
use crate::typing::types::Ty;

impl Elaborator<'_> {
    /// `realise` applies the sharing constraints so far.
    pub fn case_specs(
        &mut self,
        tyvars: &ast::ValueTyvars,
        path: &Path,
        pats: &[ast::PatSyntax],
        realise: impl FnOnce(&mut Self, Ty) -> Ty,
    ) -> Vec<CaseSpec> {
        let (Some(function), scheme) = self.extended(path) else { return Vec::new() };
        let (scheme, name) = (realise(self, scheme), Ustr::from(&path.to_string()));
        let spec = |pat: &ast::PatSyntax| {
            let mut binder = Binder::default();
            binder.dispatches = true;
            let pat = self.with_instance(scheme, tyvars, pat.span, |this, argument, _| {
                this.pat(pat, argument, &mut binder)
            });
            CaseSpec { function: function.clone(), name, pat: self.spec_pat(&pat) }
        };
        pats.iter().map(spec).collect()
    }

    fn spec_pat(&mut self, pat: &Pat<Draft>) -> SpecPat {
        let kind = match &pat.kind {
            PatKind::Wild => SpecPatKind::Wild,
            PatKind::Bind(_, inner) => return self.spec_pat(inner),
            PatKind::Literal(literal) => SpecPatKind::Literal(literal.clone()),
            PatKind::Record(fields) => SpecPatKind::Record(
                fields.iter().map(|(label, part)| (*label, self.spec_pat(part))).collect(),
            ),
            PatKind::Constructor(constructor, argument) => SpecPatKind::Constructor(
                self.store.types.family(constructor.family).name(constructor.index).unwrap_or_default(),
                argument.as_ref().map(|argument| Box::new(self.spec_pat(argument))),
            ),
            PatKind::Class(class, fields) => SpecPatKind::Class(
                *class,
                fields.iter().map(|(name, part)| (*name, self.spec_pat(part))).collect(),
            ),
            PatKind::Exception(..) | PatKind::Ref(_) | PatKind::Vector(_) | PatKind::Or(_) => {
                self.error(
                    Code::RefusedPattern,
                    pat.span,
                    "a case cannot dispatch on an exception, a `ref`, a vector or an or-pattern",
                );
                SpecPatKind::Wild
            }
        };
        self.store.types.generalise(pat.shape);
        SpecPat { ty: pat.shape, kind }
    }
}
