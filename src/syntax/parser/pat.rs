//! Patterns.

use super::infix::Operand;
use super::{Parse, Parser};
use crate::diagnostic::Span;
use crate::syntax::ast::{LiteralSyntax, Name, PatForm, PatSyntax, TyExp};
use crate::syntax::dialect::Feature;
use crate::syntax::token::Tok;

impl Operand for PatSyntax {
    const HAS_EQUALITY: bool = false;

    fn parse(parser: &mut Parser) -> Parse<Self> {
        parser.applied_pat()
    }

    fn combine(left: Self, operator: Name, right: Self, span: Span) -> Self {
        let pair = PatSyntax { kind: PatForm::Tuple(vec![left, right]), span };
        PatSyntax { kind: PatForm::Apply(operator.into(), Box::new(pair)), span }
    }
}

/// The name of a pattern that is only an unqualified name.
pub(super) fn bare_name(pat: &PatSyntax) -> Option<Name> {
    match &pat.kind {
        PatForm::Name(path) => path.simple(),
        _ => None,
    }
}

impl Parser<'_> {
    pub(super) fn pat(&mut self) -> Parse<PatSyntax> {
        let start = self.span();
        let first = self.alternative()?;
        if self.peek() != Tok::Bar {
            return Ok(first);
        }
        self.require(Feature::OrPatterns, self.span());
        let mut alternatives = vec![first];
        while self.eat(Tok::Bar) {
            alternatives.push(self.alternative()?);
        }
        Ok(PatSyntax { kind: PatForm::Or(alternatives), span: self.since(start) })
    }

    fn alternative(&mut self) -> Parse<PatSyntax> {
        self.nested(|parser| {
            let start = parser.span();
            let mut pat: PatSyntax = parser.infix_chain()?;
            while parser.eat(Tok::Colon) {
                let ty = parser.ty()?;
                pat = match bare_name(&pat) {
                    Some(name) if parser.peek() == Tok::As => parser.layered(name, Some(ty))?,
                    _ => PatSyntax {
                        kind: PatForm::Typed(Box::new(pat), Box::new(ty)),
                        span: parser.since(start),
                    },
                };
                parser.lengthen_chain()?;
            }
            if parser.peek() == Tok::As {
                let help = "put the name first, as in `whole as x :: rest`";
                return Err(parser.fail(pat.span, "only a variable can stand before `as`", help));
            }
            Ok(pat)
        })
    }

    fn layered(&mut self, name: Name, ty: Option<TyExp>) -> Parse<PatSyntax> {
        self.bump();
        let inner = self.alternative()?;
        Ok(PatSyntax {
            kind: PatForm::Layered(name, ty.map(Box::new), Box::new(inner)),
            span: self.since(name.span),
        })
    }

    fn applied_pat(&mut self) -> Parse<PatSyntax> {
        let start = self.span();
        let parenthesised = self.peek() == Tok::LParen && !self.at_tyvars();
        let head = self.atomic_pat()?;
        if let Some(name) = bare_name(&head).filter(|_| self.peek() == Tok::As) {
            return self.layered(name, None);
        }
        match head.kind {
            PatForm::Name(path) if !parenthesised && self.at_atomic_pat() => {
                let argument = self.atomic_pat()?;
                if self.at_atomic_pat() {
                    let help = format!(
                        "a constructor takes one argument, as in `{path} (x, y)`; a function is declared with `fun`"
                    );
                    return Err(self.fail(
                        self.span(),
                        format!("this pattern gives `{path}` a second argument"),
                        help,
                    ));
                }
                Ok(PatSyntax { kind: PatForm::Apply(path, Box::new(argument)), span: self.since(start) })
            }
            _ => Ok(head),
        }
    }

    pub(super) fn at_atomic_pat(&self) -> bool {
        match self.peek() {
            Tok::Name(name) => self.fixities.get(name).is_none(),
            Tok::Path(_) | Tok::Literal(_) | Tok::TyVar(_) | Tok::Op | Tok::Underscore => true,
            Tok::LParen | Tok::LBracket | Tok::LBrace => true,
            Tok::Hash => self.at_vector(),
            _ => false,
        }
    }

    pub(super) fn at_vector(&self) -> bool {
        self.peek() == Tok::Hash && self.ahead(1) == Tok::LBracket && self.next_touches()
    }

    pub(super) fn atomic_pat(&mut self) -> Parse<PatSyntax> {
        let start = self.span();
        if let Some((operator, _)) = self.operator(false) {
            return Err(self.missing_operand(operator));
        }
        let kind = match self.peek() {
            // An instantiation says nothing that the pattern's type does not.
            _ if self.at_tyvars() => PatForm::Name(self.instance()?.1),
            Tok::Underscore => {
                self.bump();
                PatForm::Wildcard
            }
            Tok::Literal(index) => {
                self.bump();
                let literal = self.literals[index as usize].clone();
                if let LiteralSyntax::Real(_) = literal {
                    let help = "bind a variable, and compare it with `Real.==` or `<`";
                    self.complain(start, "a real constant cannot be a pattern", help);
                }
                PatForm::Literal(literal)
            }
            Tok::Op | Tok::Name(_) | Tok::Path(_) => {
                self.eat(Tok::Op);
                PatForm::Name(self.path("a name")?)
            }
            Tok::LParen => match <[PatSyntax; 1]>::try_from(self.bracketed(Tok::RParen, Self::pat)?) {
                Ok([only]) => return Ok(only),
                Err(parts) => PatForm::Tuple(parts),
            },
            Tok::LBracket => PatForm::List(self.bracketed(Tok::RBracket, Self::pat)?),
            Tok::Hash if self.at_vector() => {
                self.bump();
                self.require(Feature::VectorPatterns, start);
                PatForm::Vector(self.bracketed(Tok::RBracket, Self::pat)?)
            }
            Tok::LBrace => self.record_pat()?,
            _ => return Err(self.missing_name("a pattern")),
        };
        Ok(PatSyntax { kind, span: self.since(start) })
    }

    fn record_pat(&mut self) -> Parse<PatForm> {
        let rows = self.bracketed(Tok::RBrace, |parser| {
            if !parser.eat(Tok::Dots) {
                parser.pat_field().map(Some)
            } else if parser.peek() == Tok::Comma {
                Err(parser.unexpected("`}`", "put `...` after the last field"))
            } else {
                Ok(None)
            }
        })?;
        let flexible = matches!(rows.last(), Some(None));
        let fields: Vec<_> = rows.into_iter().flatten().collect();
        self.distinct("label", fields.iter().map(|(label, _)| *label));
        Ok(PatForm::Record { fields, flexible })
    }

    fn pat_field(&mut self) -> Parse<(Name, PatSyntax)> {
        let is_numeric = matches!(self.peek(), Tok::Literal(_));
        let label = self.label()?;
        if is_numeric || self.peek() == Tok::Equal {
            self.expect(Tok::Equal)?;
            return Ok((label, self.pat()?));
        }
        let variable = PatSyntax { kind: PatForm::Name(label.into()), span: label.span };
        let pat = match self.after(Tok::Colon, Self::ty)? {
            ty if self.peek() == Tok::As => self.layered(label, ty)?,
            Some(ty) => PatSyntax {
                kind: PatForm::Typed(Box::new(variable), Box::new(ty)),
                span: self.since(label.span),
            },
            None => variable,
        };
        Ok((label, pat))
    }
}
