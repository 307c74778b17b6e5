//! Signatures and specifications.

use super::{Parse, Parser};
use crate::syntax::ast::{DecKind, Name, Path, SigBind, SigExp, SigExpKind, Spec, SpecKind, TyExp, TypeDesc};
use crate::syntax::dialect::Feature;
use crate::syntax::token::Tok;

impl Parser<'_> {
    pub(super) fn signature_dec(&mut self) -> Parse<DecKind> {
        self.bump();
        let binds = self.separated(Tok::And, |parser| {
            let name = parser.module_name("the name of a signature")?;
            parser.expect(Tok::Equal)?;
            Ok(SigBind { name, signature: parser.sig_exp()? })
        })?;
        self.distinct("signature", binds.iter().map(|bind| bind.name));
        Ok(DecKind::Signature(binds))
    }

    pub(super) fn sig_exp(&mut self) -> Parse<SigExp> {
        self.nested(|parser| {
            let start = parser.span();
            let kind = match parser.peek() {
                Tok::Sig => SigExpKind::Sig(parser.block(|parser| Ok(parser.specs()))?),
                Tok::Name(_) => SigExpKind::Name(parser.module_name("a signature")?),
                _ => {
                    return Err(
                        parser.unexpected("a signature", "put the specifications between `sig` and `end`")
                    );
                }
            };
            let mut exp = SigExp { kind, span: parser.since(start) };
            while parser.at_realisation(&exp) {
                parser.bump();
                if !parser.eat(Tok::Type) {
                    return Err(parser.unexpected("`type`", "write `where type A.t = B.t` for each type"));
                }
                let tyvars = parser.tyvar_binders()?;
                let path = parser.path("the name of a type")?;
                parser.expect(Tok::Equal)?;
                let kind =
                    SigExpKind::Where { base: Box::new(exp), tyvars, path, ty: Box::new(parser.ty()?) };
                exp = SigExp { kind, span: parser.since(start) };
                parser.lengthen_chain()?;
            }
            Ok(exp)
        })
    }

    fn at_realisation(&self, so_far: &SigExp) -> bool {
        let continues = (self.peek(), self.ahead(1)) == (Tok::And, Tok::Type);
        self.peek() == Tok::Where || (continues && matches!(so_far.kind, SigExpKind::Where { .. }))
    }

    pub(super) fn specs(&mut self) -> Vec<Spec> {
        let mut specs = Vec::new();
        loop {
            while self.eat(Tok::Semicolon) {}
            if self.ends_items(self.peek()) || self.at_dec_after_signature() {
                return specs;
            }
            let start = self.span();
            let kind = self.recovering(|parser| parser.branch(Self::spec)).unwrap_or(SpecKind::Unreadable);
            specs.push(Spec { kind, span: self.since(start) });
        }
    }

    /// Whether what starts here is no specification, and is laid out as if the signature had ended.
    fn at_dec_after_signature(&self) -> bool {
        let is_dec = match self.peek() {
            Tok::Structure => {
                self.ahead(2) == Tok::Seal || self.ahead(2) == Tok::Equal || self.ahead(4) == Tok::Equal
            }
            kind => matches!(kind, Tok::Signature | Tok::Functor),
        };
        is_dec && self.outdented()
    }

    fn spec(&mut self) -> Parse<SpecKind> {
        match self.peek() {
            Tok::Val => self.descriptions("value", Self::val_desc, |(name, _)| *name).map(SpecKind::Val),
            Tok::Type => self
                .descriptions("type", |parser| parser.type_desc(true), |desc| desc.name)
                .map(SpecKind::Type),
            Tok::Eqtype => self
                .descriptions("type", |parser| parser.type_desc(false), |desc| desc.name)
                .map(SpecKind::Eqtype),
            Tok::Exception => {
                self.descriptions("exception", Self::con_bind, |desc| desc.name).map(SpecKind::Exception)
            }
            Tok::Structure => {
                self.descriptions("structure", Self::str_desc, |(name, _)| *name).map(SpecKind::Structure)
            }
            Tok::Datatype => self.datatype_spec(),
            Tok::Include => self.include_spec(),
            Tok::Sharing => {
                self.bump();
                match self.eat(Tok::Type) {
                    true => self.equated("the name of a type").map(SpecKind::SharingTypes),
                    false => self.equated("the name of a structure").map(SpecKind::SharingStructures),
                }
            }
            Tok::Fun if !self.dialect.is_eml() => {
                Err(self.unexpected("a specification", "a function is specified as in `val f : int -> int`"))
            }
            Tok::Fun
            | Tok::Abstract
            | Tok::Sealed
            | Tok::Class
            | Tok::Interface
            | Tok::Relaxed
            | Tok::Extend => self.eml_spec(),
            Tok::Equal => {
                Err(self.unexpected("a specification", "a signature gives only types: remove the definition"))
            }
            _ => Err(self.missing_phrase("a specification")),
        }
    }

    /// A keyword, then descriptions of different names joined by `and`.
    fn descriptions<T>(
        &mut self,
        what: &str,
        description: impl FnMut(&mut Self) -> Parse<T>,
        name: impl Fn(&T) -> Name,
    ) -> Parse<Vec<T>> {
        self.bump();
        let descriptions = self.separated(Tok::And, description)?;
        self.distinct(what, descriptions.iter().map(name));
        Ok(descriptions)
    }

    fn val_desc(&mut self) -> Parse<(Name, TyExp)> {
        let name = self.value_name("the name of a value")?;
        self.rebindable_value(name);
        if !self.eat(Tok::Colon) {
            return Err(self.unexpected("`:`", format!("a signature gives only a type: `val {name} : type`")));
        }
        Ok((name, self.ty()?))
    }

    fn type_desc(&mut self, may_be_defined: bool) -> Parse<TypeDesc> {
        let (tyvars, name) = self.type_head()?;
        let definition = if may_be_defined { self.after(Tok::Equal, Self::ty)? } else { None };
        Ok(TypeDesc { tyvars, name, definition })
    }

    fn str_desc(&mut self) -> Parse<(Name, SigExp)> {
        let name = self.module_name("the name of a structure")?;
        if !self.eat(Tok::Colon) {
            return Err(
                self.unexpected("`:`", format!("in a signature, write `structure {name} : SIGNATURE`"))
            );
        }
        Ok((name, self.sig_exp()?))
    }

    fn datatype_spec(&mut self) -> Parse<SpecKind> {
        if let Some((name, path)) = self.replication()? {
            return Ok(SpecKind::Replicate(name, path));
        }
        let datatypes = self.datatypes()?;
        if let Some(first) = datatypes.withtype.first() {
            self.require(Feature::SignatureWithtype, first.name.span);
        }
        Ok(SpecKind::Datatype(datatypes))
    }

    fn include_spec(&mut self) -> Parse<SpecKind> {
        self.bump();
        let mut signatures = vec![self.sig_exp()?];
        while matches!((&signatures[0].kind, self.peek()), (SigExpKind::Name(_), Tok::Name(_))) {
            let name = self.module_name("a signature")?;
            signatures.push(SigExp { kind: SigExpKind::Name(name), span: name.span });
        }
        Ok(SpecKind::Include(signatures))
    }

    /// Two or more paths with `=` between them.
    fn equated(&mut self, what: &str) -> Parse<Vec<Path>> {
        let paths = self.separated(Tok::Equal, |parser| parser.path(what))?;
        if paths.len() < 2 { Err(self.missing(Tok::Equal)) } else { Ok(paths) }
    }
}
