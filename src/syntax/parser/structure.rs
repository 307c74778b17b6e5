//! Structures and functors.

use super::dec::Level;
use super::{Parse, ParseContext, Parser};
use crate::syntax::ast::{DecKind, FunctorBind, Name, SigExp, SigExpKind, StrBind, StrExp, StrExpKind};
use crate::syntax::token::Tok;

/// A signature, and whether it is ascribed opaquely.
type WrittenAscription = (SigExp, bool);

impl Parser<'_> {
    /// The name of a structure, a signature or a functor, which is never symbolic.
    pub(super) fn module_name(&mut self, what: &str) -> Parse<Name> {
        match self.peek() {
            Tok::Name(name) if !name.starts_with(char::is_alphabetic) => Err(self.missing_phrase(what)),
            _ => self.name(what),
        }
    }

    pub(super) fn structure_dec(&mut self) -> Parse<DecKind> {
        self.bump();
        let binds = self.separated(Tok::And, |parser| {
            let name = parser.module_name("the name of a structure")?;
            if parser.peek() == Tok::LParen {
                let help = format!("write `functor {name} (..) = ..`");
                return Err(parser.fail(parser.span(), "a structure takes no parameters", help));
            }
            Ok(StrBind { name, body: parser.ascribed_body()? })
        })?;
        self.distinct("structure", binds.iter().map(|bind| bind.name));
        Ok(DecKind::Structure(binds))
    }

    pub(super) fn functor_dec(&mut self) -> Parse<DecKind> {
        self.bump();
        let binds = self.separated(Tok::And, |parser| {
            let name = parser.module_name("the name of a functor")?;
            let (param, signature) = parser.parenthesised_items(|parser| {
                let start = parser.span();
                if !parser.at_path() {
                    let kind = SigExpKind::Sig(parser.specs());
                    return Ok((None, SigExp { kind, span: parser.since(start) }));
                }
                let param = parser.module_name("the name of a structure")?;
                parser.expect(Tok::Colon)?;
                Ok((Some(param), parser.sig_exp()?))
            })?;
            Ok(FunctorBind { name, param, signature, body: parser.ascribed_body()? })
        })?;
        self.distinct("functor", binds.iter().map(|bind| bind.name));
        Ok(DecKind::Functor(binds))
    }

    /// A functor's parameter or argument, where a `)` ends the specifications or declarations.
    fn parenthesised_items<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let opener = self.token();
        self.expect(Tok::LParen)?;
        let inside =
            self.within(ParseContext { block: Some(opener), ..self.context }, |parser| parser.scoped(parse))?;
        self.close_bracket(opener, Tok::RParen)?;
        Ok(inside)
    }

    fn ascription(&mut self) -> Parse<Option<WrittenAscription>> {
        let opaque = self.peek() == Tok::Seal;
        let signature = self.after(if opaque { Tok::Seal } else { Tok::Colon }, Self::sig_exp)?;
        Ok(signature.map(|signature| (signature, opaque)))
    }

    /// `[: signature] = body`.
    fn ascribed_body(&mut self) -> Parse<StrExp> {
        let ascription = self.ascription()?;
        if !self.eat(Tok::Equal) {
            return Err(self.unexpected("`=`", "write `= struct .. end`"));
        }
        let body = self.str_exp()?;
        let Some((signature, opaque)) = ascription else { return Ok(body) };
        let span = self.since(signature.span);
        Ok(StrExp {
            kind: StrExpKind::Ascribe { body: Box::new(body), signature: Box::new(signature), opaque },
            span,
        })
    }

    fn str_exp(&mut self) -> Parse<StrExp> {
        self.nested(|parser| {
            let start = parser.span();
            let mut exp = StrExp { kind: parser.atomic_str_exp()?, span: parser.since(start) };
            while let Some((signature, opaque)) = parser.ascription()? {
                let kind =
                    StrExpKind::Ascribe { body: Box::new(exp), signature: Box::new(signature), opaque };
                exp = StrExp { kind, span: parser.since(start) };
                parser.lengthen_chain()?;
            }
            Ok(exp)
        })
    }

    fn atomic_str_exp(&mut self) -> Parse<StrExpKind> {
        match self.peek() {
            Tok::Struct => self.scoped(|parser| {
                parser.block(|parser| Ok(StrExpKind::Struct(parser.decs(Level::Structure))))
            }),
            Tok::Let => self.scoped(|parser| {
                parser.block(|parser| {
                    Ok(StrExpKind::Let(parser.decs_before_in(Level::Structure)?, Box::new(parser.str_exp()?)))
                })
            }),
            Tok::Name(_) if self.ahead(1) == Tok::LParen => {
                let functor = self.module_name("the name of a functor")?;
                Ok(StrExpKind::Apply(functor, Box::new(self.functor_argument()?)))
            }
            Tok::Name(_) | Tok::Path(_) => Ok(StrExpKind::Name(self.path("a structure")?)),
            Tok::Sig => {
                Err(self
                    .unexpected("a structure", "a structure is `struct .. end`; `sig` follows `signature`"))
            }
            _ => Err(self.unexpected("a structure", "put the declarations between `struct` and `end`")),
        }
    }

    fn functor_argument(&mut self) -> Parse<StrExp> {
        let start = self.span();
        if matches!(self.ahead(1), Tok::Struct | Tok::Let | Tok::Name(_) | Tok::Path(_)) {
            return self.parenthesised_items(Self::str_exp);
        }
        let decs = self.parenthesised_items(|parser| Ok(parser.decs(Level::Structure)))?;
        Ok(StrExp { kind: StrExpKind::Struct(decs), span: self.since(start) })
    }
}
