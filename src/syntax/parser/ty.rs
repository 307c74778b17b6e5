//! Types and sequences of type variables.

use ustr::UstrSet;

use super::{Parse, Parser};
use crate::syntax::ast::{Name, TyExp, TyKind, ValueTyvars};
use crate::syntax::token::Tok;

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Parse<TyExp> {
        self.nested(|parser| {
            let start = parser.span();
            let argument = parser.tuple_ty()?;
            if !(parser.eat(Tok::Arrow) || parser.eat_before_owner("->#")) {
                return Ok(argument);
            }
            let result = parser.ty()?;
            Ok(TyExp {
                kind: TyKind::Function(Box::new(argument), Box::new(result)),
                span: parser.since(start),
            })
        })
    }

    /// The `:` before a type.
    pub(super) fn eat_colon(&mut self) -> bool {
        self.eat(Tok::Colon) || self.eat_before_owner(":#")
    }

    /// Standard ML lexes a symbol and the `#` after it as one name. This reads the symbol and leaves the `#`.
    fn eat_before_owner(&mut self, joined: &str) -> bool {
        let found = self.context.in_extensible_type && self.at_name(joined);
        if found {
            let token = &mut self.tokens[self.at];
            (token.kind, token.from, token.start.column) = (Tok::Hash, token.to - 1, token.end.column - 1);
            self.last_end = token.start;
        }
        found
    }

    pub(super) fn at_name(&self, text: &str) -> bool {
        matches!(self.peek(), Tok::Name(name) if name == text)
    }

    fn eat_star(&mut self) -> bool {
        (self.at_name("*") && self.eat(self.peek())) || self.eat_before_owner("*#")
    }

    fn tuple_ty(&mut self) -> Parse<TyExp> {
        let start = self.span();
        let first = self.component_ty()?;
        if !self.eat_star() {
            return Ok(first);
        }
        let mut parts = vec![first, self.component_ty()?];
        while self.eat_star() {
            parts.push(self.component_ty()?);
        }
        Ok(TyExp { kind: TyKind::Tuple(parts), span: self.since(start) })
    }

    fn component_ty(&mut self) -> Parse<TyExp> {
        let start = self.span();
        if !self.eat(Tok::Hash) {
            return self.branch(Self::applied_ty);
        }
        if !self.context.in_extensible_type {
            let help = "remove it: only a declaration such as `fun area : #Shape -> real` has an owner";
            self.complain(start, "`#` cannot mark an owner here", help);
        }
        let owner = self.branch(Self::applied_ty)?;
        Ok(TyExp { kind: TyKind::Owner(Box::new(owner)), span: self.since(start) })
    }

    fn at_type_name(&self) -> bool {
        match self.peek() {
            Tok::Name(name) => {
                name != "*" && !(self.context.in_extensible_type && (name == "*#" || name == "->#"))
            }
            kind => matches!(kind, Tok::Path(_)),
        }
    }

    pub(super) fn applied_ty(&mut self) -> Parse<TyExp> {
        let start = self.span();
        let mut arguments = match self.peek() {
            Tok::TyVar(_) => {
                let name = self.tyvar()?;
                self.tyvars.push(name);
                vec![TyExp { kind: TyKind::Var(name.text), span: start }]
            }
            Tok::LBrace => vec![self.record_ty()?],
            Tok::LParen if self.ahead(1) == Tok::RParen => {
                return Err(self.fail(start, "`()` is a value, not a type", "its type is written `unit`"));
            }
            Tok::LParen => self.bracketed(Tok::RParen, Self::ty)?,
            Tok::LBracket => return Err(self.unexpected("a type", "a list type is written as in `int list`")),
            _ if self.at_type_name() => Vec::new(),
            _ => return Err(self.missing_phrase("a type")),
        };
        while self.at_type_name() {
            if self.at_name("<") && matches!(self.ahead(2), Tok::Name(name) if name.starts_with('>')) {
                let help = "the argument comes first, as in `int list`";
                return Err(self.fail(self.span(), "type arguments do not go in angle brackets", help));
            }
            let path = self.path("a type")?;
            arguments = vec![TyExp { kind: TyKind::Apply(arguments, path), span: self.since(start) }];
            self.lengthen_chain()?;
        }
        match <[TyExp; 1]>::try_from(arguments) {
            Ok([ty]) => Ok(ty),
            Err(_) => {
                let help = "a tuple type is written with `*`, as in `int * string`";
                Err(self.fail(
                    self.since(start),
                    "these types are not followed by a type that takes them",
                    help,
                ))
            }
        }
    }

    fn record_ty(&mut self) -> Parse<TyExp> {
        let start = self.span();
        let fields = self.bracketed(Tok::RBrace, |parser| {
            let label = parser.label()?;
            if !parser.eat_colon() {
                return Err(
                    parser.unexpected("`:`", format!("a field of a record type is written `{label} : type`"))
                );
            }
            Ok((label, parser.ty()?))
        })?;
        self.distinct("label", fields.iter().map(|(label, _)| *label));
        Ok(TyExp { kind: TyKind::Record(fields), span: self.since(start) })
    }

    fn tyvar(&mut self) -> Parse<Name> {
        match self.peek() {
            Tok::TyVar(text) => Ok(Name { text, span: self.bump() }),
            _ => Err(self.unexpected("a type variable", "a type variable starts with a prime, as in `'a`")),
        }
    }

    pub(super) fn at_tyvars(&self) -> bool {
        match self.peek() {
            Tok::LParen => {
                matches!((self.ahead(1), self.ahead(2)), (Tok::TyVar(_), Tok::Comma | Tok::RParen))
            }
            kind => matches!(kind, Tok::TyVar(_)),
        }
    }

    pub(super) fn tyvar_sequence(&mut self) -> Parse<Vec<Name>> {
        match self.peek() {
            _ if !self.at_tyvars() => Ok(Vec::new()),
            Tok::LParen => self.bracketed(Tok::RParen, Self::tyvar),
            _ => Ok(vec![self.tyvar()?]),
        }
    }

    /// The type variables that a declaration binds.
    pub(super) fn tyvar_binders(&mut self) -> Parse<Vec<Name>> {
        let names = self.tyvar_sequence()?;
        self.distinct("type variable", names.iter().copied());
        Ok(names)
    }

    /// Reads a phrase in which `binders` are bound, and also returns its other type variables, once each.
    fn free_tyvars<T>(
        &mut self,
        binders: &[Name],
        parse: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Parse<(T, Vec<Name>)> {
        let mark = self.tyvars.len();
        let result = parse(self);
        let mut free = self.tyvars.split_off(mark);
        let mut seen: UstrSet = binders.iter().map(|name| name.text).collect();
        free.retain(|name| seen.insert(name.text));
        Ok((result?, free))
    }

    /// Reads the definition of a type with these parameters.
    pub(super) fn parameterised<T>(
        &mut self,
        binders: &[Name],
        parse: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Parse<T> {
        let (result, free) = self.free_tyvars(binders, parse)?;
        self.tyvars.extend(free);
        Ok(result)
    }

    /// Reads the rest of a value declaration that lists these type variables.
    pub(super) fn guarded<T>(
        &mut self,
        explicit: Vec<Name>,
        parse: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Parse<(ValueTyvars, T)> {
        let (result, unguarded) = self.free_tyvars(&explicit, parse)?;
        Ok((ValueTyvars { explicit, unguarded }, result))
    }
}
