//! Expressions.

use super::dec::Level;
use super::infix::Operand;
use super::{Parse, Parser, Stop};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{ExpForm, ExpSyntax, Name, Path, Rule};
use crate::syntax::dialect::Feature;
use crate::syntax::token::Tok;

impl Operand for ExpSyntax {
    const HAS_EQUALITY: bool = true;

    fn parse(parser: &mut Parser) -> Parse<Self> {
        parser.application()
    }

    fn combine(left: Self, operator: Name, right: Self, span: Span) -> Self {
        let function = Box::new(variable(operator));
        let argument = Box::new(ExpSyntax { kind: ExpForm::Tuple(vec![left, right]), span });
        ExpSyntax { kind: ExpForm::Apply { function, argument, infix: true }, span }
    }
}

fn variable(name: Name) -> ExpSyntax {
    ExpSyntax { kind: ExpForm::Name(name.into()), span: name.span }
}

impl Parser<'_> {
    pub(super) fn exp(&mut self) -> Parse<ExpSyntax> {
        self.nested(|parser| {
            let start = parser.span();
            let exp = parser.disjunction()?;
            if !parser.eat(Tok::Handle) {
                return Ok(exp);
            }
            let rules = parser.rules()?;
            Ok(ExpSyntax { kind: ExpForm::Handle(Box::new(exp), rules), span: parser.since(start) })
        })
    }

    fn boxed_exp(&mut self) -> Parse<Box<ExpSyntax>> {
        self.exp().map(Box::new)
    }

    fn boxed_exp_after(&mut self, keyword: Tok) -> Parse<Box<ExpSyntax>> {
        self.expect(keyword)?;
        self.boxed_exp()
    }

    fn disjunction(&mut self) -> Parse<ExpSyntax> {
        self.connected(Tok::Orelse, ExpForm::Orelse, |parser| {
            parser.connected(Tok::Andalso, ExpForm::Andalso, Self::annotated)
        })
    }

    fn connected(
        &mut self,
        connective: Tok,
        node: fn(Box<ExpSyntax>, Box<ExpSyntax>) -> ExpForm,
        operand: impl Fn(&mut Self) -> Parse<ExpSyntax>,
    ) -> Parse<ExpSyntax> {
        let start = self.span();
        let mut exp = operand(self)?;
        while self.eat(connective) {
            let right = self.branch(&operand)?;
            exp = ExpSyntax { kind: node(Box::new(exp), Box::new(right)), span: self.since(start) };
            self.lengthen_chain()?;
        }
        Ok(exp)
    }

    fn annotated(&mut self) -> Parse<ExpSyntax> {
        if self.at_open_ended() {
            return self.open_ended();
        }
        let start = self.span();
        let mut exp: ExpSyntax = self.infix_chain()?;
        while self.eat(Tok::Colon) {
            let ty = self.ty()?;
            exp = ExpSyntax { kind: ExpForm::Typed(Box::new(exp), Box::new(ty)), span: self.since(start) };
            self.lengthen_chain()?;
        }
        Ok(exp)
    }

    fn at_open_ended(&self) -> bool {
        matches!(self.peek(), Tok::If | Tok::Case | Tok::Fn | Tok::Raise | Tok::While)
    }

    /// A form that extends as far to the right as it can.
    fn open_ended(&mut self) -> Parse<ExpSyntax> {
        let keyword = self.peek();
        let start = self.bump();
        let kind = match keyword {
            Tok::If => ExpForm::If(
                self.boxed_exp()?,
                self.boxed_exp_after(Tok::Then)?,
                self.boxed_exp_after(Tok::Else)?,
            ),
            Tok::While => ExpForm::While(self.boxed_exp()?, self.boxed_exp_after(Tok::Do)?),
            Tok::Raise => ExpForm::Raise(self.boxed_exp()?),
            Tok::Case => {
                let scrutinee = self.boxed_exp()?;
                self.expect(Tok::Of)?;
                ExpForm::Case(scrutinee, self.rules()?)
            }
            _ => ExpForm::Fn(self.rules()?),
        };
        Ok(ExpSyntax { kind, span: self.since(start) })
    }

    fn rules(&mut self) -> Parse<Vec<Rule>> {
        self.optional_bar();
        let mut rules = Vec::new();
        loop {
            let pat = self.pat()?;
            self.expect(Tok::FatArrow)?;
            rules.push(Rule { pat, body: self.exp()? });
            if self.at_clause_of_function() {
                let help = "put the `case`, `fn` or `handle` before it in parentheses";
                return Err(self.fail(
                    self.span(),
                    "this clause is read as part of the match before it",
                    help,
                ));
            }
            if !self.eat(Tok::Bar) {
                return Ok(rules);
            }
        }
    }

    /// Whether a `|` here is followed by the enclosing function's name, some patterns and `=`.
    fn at_clause_of_function(&self) -> bool {
        if self.peek() != Tok::Bar || self.context.function.map(Tok::Name) != Some(self.ahead(1)) {
            return false;
        }
        let mut braces = 0;
        let ends_pattern = self.tokens[self.at..].iter().find(|token| {
            braces += i32::from(token.kind == Tok::LBrace) - i32::from(token.kind == Tok::RBrace);
            token.kind == Tok::FatArrow || (token.kind == Tok::Equal && braces == 0)
        });
        ends_pattern.is_some_and(|token| token.kind == Tok::Equal)
    }

    fn application(&mut self) -> Parse<ExpSyntax> {
        let start = self.span();
        let mut exp = self.atomic_exp()?;
        while self.at_atomic_exp() || self.at_open_ended() {
            let argument = Box::new(self.atomic_exp()?);
            exp = ExpSyntax {
                kind: ExpForm::Apply { function: Box::new(exp), argument, infix: false },
                span: self.since(start),
            };
            self.lengthen_chain()?;
        }
        Ok(exp)
    }

    pub(super) fn at_exp(&self) -> bool {
        self.at_atomic_exp() || self.at_open_ended()
    }

    fn at_atomic_exp(&self) -> bool {
        match self.peek() {
            Tok::Name(_) | Tok::Equal => self.operator(true).is_none(),
            Tok::Let | Tok::Hash | Tok::Resend => true,
            _ => self.at_atomic_pat(),
        }
    }

    pub(super) fn atomic_exp(&mut self) -> Parse<ExpSyntax> {
        let start = self.span();
        if let Some((operator, _)) = self.operator(true) {
            return Err(self.missing_operand(operator));
        }
        let kind = match self.peek() {
            Tok::Op | Tok::Name(_) | Tok::Path(_) | Tok::Equal => {
                self.eat(Tok::Op);
                if self.peek() == Tok::Equal {
                    return Ok(variable(Name { text: self.equal, span: self.bump() }));
                }
                ExpForm::Name(self.path("a name")?)
            }
            Tok::Literal(index) => {
                self.bump();
                ExpForm::Literal(self.literals[index as usize].clone())
            }
            _ if self.at_tyvars() => {
                let (tyvars, path) = self.instance()?;
                self.tyvars.extend(&tyvars);
                ExpForm::Instance(tyvars, Box::new(path))
            }
            Tok::LParen => return self.parenthesised_exp(),
            Tok::LBracket => ExpForm::List(self.bracketed(Tok::RBracket, Self::exp)?),
            Tok::LBrace => self.record_exp()?,
            Tok::Hash if self.at_vector() => {
                self.bump();
                self.require(Feature::VectorExpressions, start);
                ExpForm::Vector(self.bracketed(Tok::RBracket, Self::exp)?)
            }
            Tok::Hash => {
                self.bump();
                ExpForm::Selector(self.label()?)
            }
            Tok::Let => self.scoped(|parser| parser.block(Self::let_exp))?,
            Tok::Resend => self.resend(),
            Tok::Underscore => self.foreign()?,
            _ if self.at_open_ended() => return Err(self.unparenthesised()),
            Tok::Fun if !self.token().starts_line() => {
                return Err(
                    self.unexpected("an expression", "a function without a name is written `fn x => body`")
                );
            }
            _ => return Err(self.missing_phrase("an expression")),
        };
        Ok(ExpSyntax { kind, span: self.since(start) })
    }

    fn unparenthesised(&mut self) -> Stop {
        let word = self.peek().spelling();
        let help = match self.token().starts_line() {
            true => {
                format!("write `({word} ..)`; or, if it is the next step of a sequence, put `;` before it")
            }
            false => format!("write `({word} ..)`"),
        };
        self.fail(self.span(), format!("`{word}` needs parentheses to be an argument or an operand"), help)
    }

    fn resend(&mut self) -> ExpForm {
        let span = self.bump();
        if !self.context.in_case {
            let error = Diagnostic::error(Code::NoResendTarget, span, "`resend` is outside any case");
            self.report(
                error.help("use it in the body of an `extend fun`, to run the case that it overrides"),
            );
        }
        ExpForm::Resend
    }

    /// `'a Box`, in the papers' spelling.
    pub(super) fn instance(&mut self) -> Parse<(Vec<Name>, Path)> {
        let start = self.token();
        let text = self.text_of(start);
        let inner = text.trim_matches('\'');
        if text.ends_with('\'') || !self.dialect.is_eml() {
            let help = match inner.len() {
                1 => format!("a character is written `#\"{inner}\"`, and a string `\"{inner}\"`"),
                _ => "a string goes in double quotes, and a character is written as in `#\"a\"`".to_owned(),
            };
            return Err(self.fail(self.span(), "single quotes make neither a character nor a string", help));
        }
        Ok((self.tyvar_sequence()?, self.path("a constructor or a function")?))
    }

    fn parenthesised_exp(&mut self) -> Parse<ExpSyntax> {
        let opener = self.token();
        let start = self.bump();
        let mut parts = Vec::new();
        if self.peek() != Tok::RParen {
            let first = self.exp()?;
            if self.peek() != Tok::Comma {
                let exp = self.sequence(first, Tok::RParen)?;
                self.close_bracket(opener, Tok::RParen)?;
                return Ok(exp);
            }
            parts.push(first);
            while self.eat(Tok::Comma) {
                parts.push(self.exp()?);
            }
        }
        self.close_bracket(opener, Tok::RParen)?;
        Ok(ExpSyntax { kind: ExpForm::Tuple(parts), span: self.since(start) })
    }

    /// `first` and any expressions after it, with `;` between them. One `;` may stand before `closer`, and
    /// then the value is `()`.
    fn sequence(&mut self, first: ExpSyntax, closer: Tok) -> Parse<ExpSyntax> {
        if self.peek() != Tok::Semicolon {
            return Ok(first);
        }
        let start = first.span;
        let mut steps = vec![first];
        while self.peek() == Tok::Semicolon {
            let span = self.bump();
            if self.peek() == closer {
                self.require_or_remove(Feature::OptionalSemicolon, span, "`;` goes between expressions");
                steps.push(ExpSyntax { kind: ExpForm::Tuple(Vec::new()), span });
            } else if self.peek().starts_item() && !self.token().starts_line() {
                return Err(self.unexpected("an expression", "a declaration goes in `let .. in .. end`"));
            } else {
                steps.push(self.exp()?);
            }
        }
        Ok(ExpSyntax { kind: ExpForm::Sequence(steps), span: self.since(start) })
    }

    fn let_exp(&mut self) -> Parse<ExpForm> {
        let decs = self.decs_before_in(Level::Core)?;
        let first = self.exp()?;
        Ok(ExpForm::Let(decs, Box::new(self.sequence(first, Tok::End)?)))
    }

    fn record_exp(&mut self) -> Parse<ExpForm> {
        let fields = self.bracketed(Tok::RBrace, Self::exp_field)?;
        self.distinct("label", fields.iter().map(|(label, _)| *label));
        Ok(ExpForm::Record(fields))
    }

    fn exp_field(&mut self) -> Parse<(Name, ExpSyntax)> {
        let is_numeric = matches!(self.peek(), Tok::Literal(_));
        let label = self.label()?;
        match self.peek() {
            Tok::Equal => Ok((label, *self.boxed_exp_after(Tok::Equal)?)),
            Tok::Comma | Tok::RBrace if !is_numeric => {
                self.require(Feature::RecordPuns, label.span);
                Ok((label, variable(label)))
            }
            Tok::Colon
                if self.dialect.allows(Feature::RecordPuns) && !matches!(self.ahead(1), Tok::Literal(_)) =>
            {
                self.bump();
                let kind = ExpForm::Typed(Box::new(variable(label)), Box::new(self.ty()?));
                Ok((label, ExpSyntax { kind, span: self.since(label.span) }))
            }
            Tok::With => Err(self
                .unexpected("`=`", format!("a new record lists every field: `{{a = 1, b = #b {label}}}`"))),
            Tok::Colon => {
                Err(self.unexpected("`=`", format!("a record's field is written `{label} = value`")))
            }
            _ => Err(self.unexpected(
                "`=`",
                "braces make a record, `{x = 1}`; a sequence goes in parentheses, `(a; b)`",
            )),
        }
    }
}
