//! Sequences of declarations, and the declarations of the core language.

use ustr::Ustr;

use super::pat::bare_name;
use super::{Parse, Parser, Stop, TopItem};
use crate::syntax::ast::*;
use crate::syntax::dialect::Feature;
use crate::syntax::fixity::Infix;
use crate::syntax::token::Tok;

const MOVE_OUT: &str = "move it to top level or into a `struct`";

/// Each level allows the declarations of those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    Core,
    Structure,
    Top,
}

impl Parser<'_> {
    pub(super) fn program(&mut self) -> Vec<TopItem> {
        let mut items = Vec::new();
        loop {
            let mut after_semicolon = self.at == 0;
            while self.eat(Tok::Semicolon) {
                after_semicolon = true;
            }
            if self.peek() == Tok::Eof {
                return items;
            }
            let (start, mark) = (self.at, self.fixities.mark());
            self.height = 0;
            self.tyvars.clear();
            let dec = self.dec_or_unreadable(|parser| match parser.peek() {
                Tok::End | Tok::In => {
                    parser.stray_closer();
                    Err(Stop)
                }
                _ if after_semicolon && parser.at_exp() => {
                    let it = Name { text: Ustr::from("it"), span: parser.span() };
                    let kind = parser.evaluation(PatForm::Name(it.into()))?;
                    Ok(Some(DecSyntax { kind, span: parser.since(it.span) }))
                }
                _ => parser.dec(Level::Top),
            });
            let fixities = self.fixities.declared_since(mark);
            items.push(TopItem { dec, tokens: start..self.at, after_semicolon, fixities });
        }
    }

    fn dec_or_unreadable(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Parse<Option<DecSyntax>>,
    ) -> Option<DecSyntax> {
        let start = self.span();
        self.recovering(parse)
            .unwrap_or_else(|it| Some(DecSyntax { kind: DecKind::Unreadable(it), span: self.since(start) }))
    }

    /// The level of the declaration that starts here.
    fn level_here(&self) -> Level {
        match self.peek() {
            Tok::Signature | Tok::Functor => Level::Top,
            Tok::Structure
            | Tok::Abstract
            | Tok::Sealed
            | Tok::Class
            | Tok::Interface
            | Tok::Relaxed
            | Tok::Extend => Level::Structure,
            _ => Level::Core,
        }
    }

    pub(super) fn ends_items(&self, kind: Tok) -> bool {
        match kind {
            Tok::RParen => self.context.block.is_some_and(|block| block.kind == Tok::LParen),
            kind => matches!(kind, Tok::End | Tok::In | Tok::Eof),
        }
    }

    pub(super) fn decs(&mut self, level: Level) -> Vec<DecSyntax> {
        let mut decs = Vec::new();
        loop {
            while self.eat(Tok::Semicolon) {}
            if self.ends_items(self.peek()) || (self.level_here() > level && self.outdented()) {
                return decs;
            }
            decs.extend(self.dec_or_unreadable(|parser| parser.branch(|parser| parser.dec(level))));
        }
    }

    pub(super) fn decs_before_in(&mut self, level: Level) -> Parse<Vec<DecSyntax>> {
        let errors = self.diagnostics.len();
        let decs = self.decs(level);
        match self.eat(Tok::In) {
            true => Ok(decs),
            false if self.diagnostics.len() > errors => Err(Stop),
            false => Err(self.missing(Tok::In)),
        }
    }

    /// Returns `None` for a fixity declaration, which leaves no node.
    fn dec(&mut self, level: Level) -> Parse<Option<DecSyntax>> {
        let start = self.span();
        let (keyword, needed) = (self.peek(), self.level_here());
        let kind = match keyword {
            Tok::Val => self.val_dec()?,
            Tok::Fun => self.fun_dec(level)?,
            Tok::Do => {
                self.bump();
                self.require(Feature::DoDeclarations, start);
                self.evaluation(PatForm::Tuple(Vec::new()))?
            }
            Tok::Type => {
                self.bump();
                let binds = self.type_binds()?;
                self.distinct("type", binds.iter().map(|bind| bind.name));
                DecKind::Type(binds)
            }
            Tok::Datatype => match self.replication()? {
                Some((name, path)) => DecKind::Replicate(name, path),
                None => DecKind::Datatype(self.datatypes()?),
            },
            Tok::Abstype => self.nested(|parser| parser.block(Self::abstype))?,
            Tok::Exception => self.exception_dec()?,
            Tok::Local => self.nested(|parser| parser.block(|parser| parser.local(level)))?,
            Tok::Open => self.open_dec()?,
            Tok::Infix | Tok::Infixr | Tok::Nonfix => return self.fixity_dec().map(|()| None),
            Tok::Structure => self.structure_dec()?,
            Tok::Signature => self.signature_dec()?,
            Tok::Functor => self.functor_dec()?,
            Tok::Abstract | Tok::Sealed | Tok::Class | Tok::Interface | Tok::Relaxed | Tok::Extend => {
                self.eml_dec()?
            }
            _ => return Err(self.not_a_dec()),
        };
        if needed > level {
            let word = keyword.spelling();
            match needed {
                Level::Top => {
                    self.complain(start, format!("`{word}` is allowed only at top level"), "move it there")
                }
                _ => self.complain(
                    start,
                    format!("`{word}` is not allowed inside an expression or an `abstype`"),
                    MOVE_OUT,
                ),
            }
        }
        Ok(Some(DecSyntax { kind, span: self.since(start) }))
    }

    fn not_a_dec(&mut self) -> Stop {
        let help = match (self.peek(), self.ahead(1)) {
            (Tok::Name(name), Tok::Equal | Tok::Colon) => format!("write `val {name} = ..`"),
            (Tok::Name(_) | Tok::Rec, _) if self.tokens[self.at.saturating_sub(1)].kind == Tok::Let => {
                "after `let`, write `val name = ..` or `fun name arguments = ..`".to_owned()
            }
            (Tok::RParen | Tok::RBracket | Tok::RBrace, _) => "nothing is open here: remove it".to_owned(),
            (Tok::Else, _) => {
                "remove any `;` before `else`; a sequence goes in parentheses, `(a; b)`".to_owned()
            }
            (Tok::With, _) => {
                "write `case value of pattern => result`, or `body handle Exn => result`".to_owned()
            }
            (Tok::And, _) => "`and` must follow the declaration that it continues, with no `;`".to_owned(),
            (Tok::Struct, _) => "write `structure Name = struct .. end`".to_owned(),
            (Tok::Sig, _) => "write `signature NAME = sig .. end`".to_owned(),
            (Tok::FatArrow | Tok::Arrow, _) => {
                "a function without a name is written `fn x => body`".to_owned()
            }
            _ if self.at_exp() && self.context.block.is_some_and(|block| block.kind == Tok::Let) => {
                "put `in` before the result; to run an expression here, write `val () = ..`".to_owned()
            }
            _ if self.at_exp() => "to run an expression here, write `val () = ..`".to_owned(),
            _ => return self.missing_phrase("a declaration"),
        };
        self.unexpected("a declaration", help)
    }

    /// Reads an expression as a `val` with this pattern.
    fn evaluation(&mut self, kind: PatForm) -> Parse<DecKind> {
        let (tyvars, exp) = self.guarded(Vec::new(), Self::exp)?;
        let bind = ValBind { pat: PatSyntax { kind, span: exp.span }, exp };
        Ok(DecKind::Val { tyvars, plain: vec![bind], recursive: Vec::new() })
    }

    fn val_dec(&mut self) -> Parse<DecKind> {
        self.bump();
        let explicit = self.tyvar_binders()?;
        let (mut plain, mut recursive) = (Vec::new(), Vec::new());
        let mut is_recursive = false;
        let (tyvars, _) = self.guarded(explicit, |parser| {
            parser.separated(Tok::And, |parser| {
                while parser.eat(Tok::Rec) {
                    is_recursive = true;
                }
                let bind = parser.val_bind()?;
                if is_recursive {
                    parser.check_recursive(&bind);
                }
                if is_recursive { &mut recursive } else { &mut plain }.push(bind);
                Ok(())
            })
        })?;
        Ok(DecKind::Val { tyvars, plain, recursive })
    }

    fn val_bind(&mut self) -> Parse<ValBind> {
        let pat = self.pat()?;
        if !self.eat(Tok::Equal) {
            return Err(self.unexpected("`=`", "a declaration gives a value, as in `val x : int = 1`"));
        }
        Ok(ValBind { pat, exp: self.exp()? })
    }

    fn check_recursive(&mut self, ValBind { pat, exp }: &ValBind) {
        let (mut pat, mut exp) = (pat, exp);
        while let PatForm::Typed(inner, _) = &pat.kind {
            pat = inner;
        }
        while let ExpForm::Typed(inner, _) = &exp.kind {
            exp = inner;
        }
        if let Some(name) = bare_name(pat) {
            self.rebindable_value(name);
        }
        if !matches!(exp.kind, ExpForm::Fn(_)) {
            self.complain(exp.span, "`val rec` must bind a `fn`", "write `fn x => ..`, or remove `rec`");
        }
    }

    fn fun_dec(&mut self, level: Level) -> Parse<DecKind> {
        let start = self.bump();
        let explicit = self.tyvar_binders()?;
        if self.at_extensible() {
            let bind = self.extensible(false, explicit)?;
            if level == Level::Core {
                self.complain(
                    start,
                    "an extensible function cannot be declared inside an expression",
                    MOVE_OUT,
                );
            }
            return Ok(DecKind::Extensible(bind));
        }
        let (tyvars, binds) = self.guarded(explicit, |parser| parser.separated(Tok::And, Self::fun_bind))?;
        self.distinct("function", binds.iter().map(|bind| bind.name));
        Ok(DecKind::Fun { tyvars, binds })
    }

    /// The parameters and the name of a type that is being declared or specified.
    pub(super) fn type_head(&mut self) -> Parse<(Vec<Name>, Name)> {
        let tyvars = self.tyvar_binders()?;
        if self.at_name("*") {
            return Err(self.missing_phrase("the name of a type"));
        }
        let name = self.name("the name of a type")?;
        if matches!(self.peek(), Tok::TyVar(_)) || self.at_name("<") {
            let help = format!("write `'a {name}`, or `('a, 'b) {name}` for several");
            return Err(self.fail(self.span(), "type parameters come before the name", help));
        }
        Ok((tyvars, name))
    }

    fn type_binds(&mut self) -> Parse<Vec<TypeBind>> {
        self.separated(Tok::And, |parser| {
            let (tyvars, name) = parser.type_head()?;
            parser.expect(Tok::Equal)?;
            let ty = parser.parameterised(&tyvars, Self::ty)?;
            if matches!(parser.peek(), Tok::Bar | Tok::Of) {
                let help = format!("write `datatype {name} = ..`");
                return Err(parser.fail(parser.span(), "`type` cannot declare constructors", help));
            }
            Ok(TypeBind { tyvars, name, ty })
        })
    }

    /// Reads `datatype`, and the rest too if it is a replication.
    pub(super) fn replication(&mut self) -> Parse<Option<(Name, Path)>> {
        self.bump();
        if (self.ahead(1), self.ahead(2)) != (Tok::Equal, Tok::Datatype) {
            return Ok(None);
        }
        let name = self.name("the name of a type")?;
        self.bump();
        self.bump();
        Ok(Some((name, self.path("the name of a datatype")?)))
    }

    pub(super) fn datatypes(&mut self) -> Parse<Datatypes> {
        let binds = self.separated(Tok::And, |parser| {
            let (tyvars, name) = parser.type_head()?;
            parser.expect(Tok::Equal)?;
            parser.optional_bar();
            let constructors =
                parser.parameterised(&tyvars, |parser| parser.separated(Tok::Bar, Self::con_bind))?;
            Ok(DataBind { tyvars, name, constructors })
        })?;
        let withtype = self.after(Tok::Withtype, Self::type_binds)?.unwrap_or_default();
        self.distinct(
            "type",
            binds.iter().map(|bind| bind.name).chain(withtype.iter().map(|bind| bind.name)),
        );
        self.distinct("constructor", binds.iter().flat_map(|bind| &bind.constructors).map(|bind| bind.name));
        Ok(Datatypes { binds, withtype })
    }

    pub(super) fn con_bind(&mut self) -> Parse<ConBind> {
        let name = self.value_name("the name of a constructor")?;
        self.rebindable_constructor(name);
        if self.at_atomic_pat() && !self.token().starts_line() {
            return Err(self.unexpected(
                "`of`",
                format!("a constructor's argument is written as in `{name} of int * string`"),
            ));
        }
        Ok(ConBind { name, argument: self.after(Tok::Of, Self::ty)? })
    }

    fn abstype(&mut self) -> Parse<DecKind> {
        let datatypes = self.datatypes()?;
        self.expect(Tok::With)?;
        Ok(DecKind::Abstype(datatypes, self.decs(Level::Core)))
    }

    fn exception_dec(&mut self) -> Parse<DecKind> {
        self.bump();
        let binds = self.separated(Tok::And, |parser| {
            let bind = parser.con_bind()?;
            if bind.argument.is_some() || !parser.eat(Tok::Equal) {
                return Ok(ExnBind::New(bind));
            }
            parser.eat(Tok::Op);
            Ok(ExnBind::Alias(bind.name, parser.path("the name of an exception")?))
        })?;
        self.distinct(
            "exception",
            binds.iter().map(|(ExnBind::New(ConBind { name, .. }) | ExnBind::Alias(name, _))| *name),
        );
        Ok(DecKind::Exception(binds))
    }

    fn local(&mut self, level: Level) -> Parse<DecKind> {
        let level = if level == Level::Top { Level::Structure } else { level };
        let start = self.fixities.mark();
        let private = self.decs_before_in(level)?;
        let middle = self.fixities.mark();
        let public = self.decs(level);
        self.fixities.hide(start, middle);
        Ok(DecKind::Local(private, public))
    }

    fn open_dec(&mut self) -> Parse<DecKind> {
        self.bump();
        let mut paths = vec![self.path("the name of a structure")?];
        while self.at_path() {
            paths.push(self.path("the name of a structure")?);
        }
        Ok(DecKind::Open(paths))
    }

    fn fixity_dec(&mut self) -> Parse<()> {
        let keyword = self.peek();
        self.bump();
        let mut precedence = 0;
        if keyword != Tok::Nonfix && matches!(self.peek(), Tok::Literal(_)) {
            match self.bytes_of(self.token()) {
                [digit @ b'0'..=b'9'] => precedence = digit - b'0',
                _ => self.complain(self.span(), "a precedence is one digit", "use a number from 0 to 9"),
            }
            self.bump();
        }
        let fixity = (keyword != Tok::Nonfix).then_some(Infix { precedence, right: keyword == Tok::Infixr });
        loop {
            let name = if self.eat(Tok::Equal) { self.equal } else { self.name("a name")?.text };
            self.fixities.declare(name, fixity);
            if !matches!(self.peek(), Tok::Name(_) | Tok::Equal) {
                return Ok(());
            }
        }
    }
}
