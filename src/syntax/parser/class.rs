//! Classes, interfaces, extensible functions and their cases, declared or specified.

use ustr::UstrSet;

use super::{Parse, ParseContext, Parser};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::*;
use crate::syntax::token::Tok;

#[derive(Clone, Copy, PartialEq)]
enum ClassForm {
    Declaration,
    Specification,
}

impl Parser<'_> {
    pub(super) fn eml_dec(&mut self) -> Parse<DecKind> {
        match self.peek() {
            Tok::Interface => self.interface().map(DecKind::Interface),
            Tok::Relaxed | Tok::Extend => {
                let (relaxed, extends, explicit) = self.function_keywords()?;
                if !extends {
                    return self.extensible(relaxed, explicit).map(DecKind::Extensible);
                }
                self.refuse_declared_type()?;
                let context = ParseContext { in_case: true, ..self.context };
                let (tyvars, (function, clauses)) =
                    self.guarded(explicit, |parser| parser.within(context, Self::clauses))?;
                if self.peek() == Tok::And {
                    let help = "start the next with `extend fun`: cases can already call each other";
                    return Err(self.fail(self.span(), "`and` cannot join cases", help));
                }
                Ok(DecKind::Extend(Box::new(Extend { relaxed, tyvars, function, clauses })))
            }
            _ => self.classes(ClassForm::Declaration).map(DecKind::Class),
        }
    }

    pub(super) fn eml_spec(&mut self) -> Parse<SpecKind> {
        match self.peek() {
            Tok::Interface => self.interface().map(SpecKind::Interface),
            Tok::Relaxed | Tok::Extend | Tok::Fun => {
                let (relaxed, extends, explicit) = self.function_keywords()?;
                if !extends {
                    return self.extensible(relaxed, explicit).map(SpecKind::Extensible);
                }
                self.refuse_declared_type()?;
                let (tyvars, (function, pats)) = self.guarded(explicit, Self::case_heads)?;
                Ok(SpecKind::Extend { relaxed, tyvars, function, pats })
            }
            _ => self.classes(ClassForm::Specification).map(SpecKind::Class),
        }
    }

    /// `[relaxed] [extend] fun tyvars`.
    fn function_keywords(&mut self) -> Parse<(bool, bool, Vec<Name>)> {
        let relaxed = self.eat(Tok::Relaxed);
        let extends = self.eat(Tok::Extend);
        if !self.eat(Tok::Fun) {
            let help = match self.peek() {
                Tok::Class => "a subclass is written `class Circle() extends Shape()`",
                _ if extends => "a case is written `extend fun name pattern = body`",
                _ => "write `relaxed fun` or `relaxed extend fun`",
            };
            return Err(self.unexpected("`fun`", help));
        }
        Ok((relaxed, extends, self.tyvar_binders()?))
    }

    fn refuse_declared_type(&mut self) -> Parse<()> {
        if !self.at_extensible() {
            return Ok(());
        }
        let help = "declare the function with `fun name : type`, then add cases with `extend fun name pattern = body`";
        Err(self.fail(self.span(), "a case needs a pattern, not a type", help))
    }

    /// The patterns that dispatch; any curried parameters after them say nothing in a signature.
    fn case_heads(&mut self) -> Parse<(Path, Vec<PatSyntax>)> {
        self.optional_bar();
        let heads = self.separated(Tok::Bar, Self::clause_head)?;
        let function = heads[0].0.clone();
        heads.iter().for_each(|(other, _)| self.same_function(&function, other));
        Ok((function, heads.into_iter().filter_map(|(_, pats)| pats.into_iter().next()).collect()))
    }

    /// Whether a name and a `:` are next.
    pub(super) fn at_extensible(&self) -> bool {
        let name = usize::from(self.peek() == Tok::Op);
        matches!(self.ahead(name), Tok::Name(_))
            && match self.ahead(name + 1) {
                Tok::Name(next) => self.dialect.is_eml() && next == ":#" && self.fixities.get(next).is_none(),
                next => next == Tok::Colon,
            }
    }

    /// `name : ty`.
    pub(super) fn extensible(&mut self, relaxed: bool, explicit: Vec<Name>) -> Parse<Box<ExtensibleBind>> {
        let name = self.value_name("the name of a function")?;
        self.rebindable_value(name);
        let (tyvars, ty) = self.guarded(explicit, |parser| {
            parser.within(ParseContext { in_extensible_type: true, ..parser.context }, |parser| match parser
                .eat_colon()
            {
                true => parser.ty(),
                false => Err(parser
                    .unexpected("`:`", format!("an extensible function is written `fun {name} : type`"))),
            })
        })?;
        if self.peek() == Tok::Equal || !self.dialect.is_eml() {
            let help = format!(
                "write `fun {name} (x : int) : int = ..`; or, in a `.eml` file, `fun {name} : type` and then cases"
            );
            return Err(self.fail(name.span, format!("`{name}` has a type but no argument"), help));
        }
        let TyKind::Function(argument, result) = &ty.kind else {
            let help = format!("write its argument and result, as in `fun {name} : #Shape -> real`");
            return Err(self.fail(ty.span, "an extensible function needs a type with `->`", help));
        };
        let mut owner = None;
        self.check_owner_marks(argument, true, &mut owner);
        self.check_owner_marks(result, false, &mut owner);
        Ok(Box::new(ExtensibleBind { relaxed, tyvars, name, ty }))
    }

    fn check_owner_marks(&mut self, ty: &TyExp, allowed: bool, owner: &mut Option<Span>) {
        match &ty.kind {
            TyKind::Var(_) => {}
            TyKind::Tuple(parts) => {
                parts.iter().for_each(|part| self.check_owner_marks(part, allowed, owner))
            }
            TyKind::Record(fields) => {
                fields.iter().for_each(|(_, part)| self.check_owner_marks(part, allowed, owner))
            }
            TyKind::Apply(parts, _) => {
                parts.iter().for_each(|part| self.check_owner_marks(part, false, owner))
            }
            TyKind::Function(from, to) => {
                [from, to].iter().for_each(|part| self.check_owner_marks(part, false, owner))
            }
            TyKind::Owner(inner) => {
                if !allowed {
                    let help = "mark a class in the first argument, inside nothing but tuples and records";
                    self.complain(ty.span, "the owner cannot be here", help);
                } else if let Some(first) = owner.replace(ty.span) {
                    let error =
                        Diagnostic::error(Code::SyntaxError, ty.span, "a function has only one owner");
                    self.report(
                        error
                            .also(first, "already marked here")
                            .help("remove one `#`: every argument still dispatches"),
                    );
                }
                self.check_owner_marks(inner, false, owner);
            }
        }
    }

    fn interface(&mut self) -> Parse<Box<InterfaceBind>> {
        self.bump();
        let (tyvars, name) = self.type_head()?;
        let extends = self.after(Tok::Extends, Self::supertypes)?.unwrap_or_default();
        if matches!(self.peek(), Tok::LBrace | Tok::LParen | Tok::Of | Tok::Equal) {
            let help = format!("declare its functions after it, as in `fun describe : #{name} -> string`");
            return Err(self.fail(self.span(), "an interface has no parameters, fields or body", help));
        }
        if self.peek() == Tok::Implements {
            return Err(self.fail(self.span(), "an interface does not implement another", "write `extends`"));
        }
        Ok(Box::new(InterfaceBind { tyvars, name, extends }))
    }

    fn supertypes(&mut self) -> Parse<Vec<TyExp>> {
        self.separated(Tok::Comma, Self::supertype)
    }

    fn supertype(&mut self) -> Parse<TyExp> {
        let ty = self.nested(Self::applied_ty)?;
        match ty.kind {
            TyKind::Apply(..) => Ok(ty),
            _ => Err(self.fail(ty.span, "this is not a class or an interface", "write the name of one")),
        }
    }

    fn classes(&mut self, form: ClassForm) -> Parse<Vec<ClassBind>> {
        let binds = self.separated(Tok::And, |parser| parser.class(form))?;
        self.distinct("class", binds.iter().map(|bind| bind.name));
        Ok(binds)
    }

    fn class(&mut self, form: ClassForm) -> Parse<ClassBind> {
        let start = self.span();
        let sealed_first = self.eat(Tok::Sealed);
        let is_abstract = self.eat(Tok::Abstract);
        let is_sealed = sealed_first || self.eat(Tok::Sealed);
        if !self.eat(Tok::Class) {
            let help = match self.peek() {
                Tok::Fun => {
                    "remove the word before it: `fun name : type` declares a function that has no cases yet"
                }
                _ => "write `class Name(..)`, also after `and`",
            };
            return Err(self.unexpected("`class`", help));
        }
        let (tyvars, name) = self.type_head()?;
        self.rebindable_constructor(name);
        let params = (self.peek() == Tok::LParen)
            .then(|| self.bracketed(Tok::RParen, Self::class_param))
            .transpose()?;
        self.distinct("parameter", params.iter().flatten().map(|(name, _)| *name));
        let extends = self.after(Tok::Extends, |parser| parser.superclass(form))?;
        let implements = self.after(Tok::Implements, Self::supertypes)?.unwrap_or_default();
        let known: UstrSet = params.iter().flatten().map(|(name, _)| name.text).collect();
        let fields = self.after(Tok::Of, |parser| match parser.peek() {
            Tok::LBrace => parser.bracketed(Tok::RBrace, |parser| parser.field(form, &known)),
            _ => Err(parser.unexpected("`{`", "fields are written as in `of {radius : real = r}`")),
        })?;
        let fields = fields.unwrap_or_default();
        self.distinct("field", fields.iter().map(|field| field.label));
        self.end_of_class(name)?;
        Ok(ClassBind {
            is_abstract,
            is_sealed,
            tyvars,
            name,
            params,
            extends,
            implements,
            fields,
            span: self.since(start),
        })
    }

    fn end_of_class(&mut self, name: Name) -> Parse<()> {
        let help = match self.peek() {
            Tok::LBrace | Tok::Equal => {
                "fields follow `of`, as in `of {radius : real = r}`; methods go after the class, as `extend fun` cases"
                    .to_owned()
            }
            Tok::Colon => format!("write `class {name}(..) extends Super(..)`"),
            Tok::Extend if self.ahead(1) != Tok::Fun && !self.token().starts_line() => "write `extends`".to_owned(),
            Tok::Comma => "a class has one superclass; list interfaces after `implements`".to_owned(),
            Tok::Extends | Tok::Implements => "the order is `extends ..`, `implements ..`, `of {..}`, each once".to_owned(),
            Tok::LParen => "an interface takes no arguments: remove the parentheses".to_owned(),
            _ => return Ok(()),
        };
        Err(self.unexpected(&format!("the end of class `{name}`"), help))
    }

    fn class_param(&mut self) -> Parse<(Name, TyExp)> {
        let name = self.value_name("the name of a parameter")?;
        match self.peek() {
            Tok::Name(second) => {
                Err(self.unexpected("`:`", format!("the type comes after the name: `{second} : {name}`")))
            }
            _ if self.eat(Tok::Colon) => Ok((name, self.ty()?)),
            _ => {
                Err(self.unexpected("`:`", format!("a class's parameter needs a type, as in `{name} : int`")))
            }
        }
    }

    fn superclass(&mut self, form: ClassForm) -> Parse<Superclass> {
        let ty = self.supertype()?;
        let argument = (self.peek() == Tok::LParen).then(|| self.atomic_exp()).transpose()?;
        match argument {
            Some(ExpSyntax { kind, span }) if form == ClassForm::Specification => {
                if !matches!(&kind, ExpForm::Tuple(parts) if parts.is_empty()) {
                    self.complain(
                        span,
                        "a signature does not give a superclass its arguments",
                        "remove them",
                    );
                }
                Ok(Superclass { ty, argument: None })
            }
            _ => Ok(Superclass { ty, argument }),
        }
    }

    fn field(&mut self, form: ClassForm, params: &UstrSet) -> Parse<FieldBind> {
        let label = self.label()?;
        if let Tok::Name(second) = self.peek() {
            return Err(
                self.unexpected("`:`", format!("the type comes after the name: `{second} : {label} = ..`"))
            );
        }
        let ty = self.after(Tok::Colon, Self::ty)?;
        let init = self.after(Tok::Equal, Self::exp)?;
        match (form, &ty, &init) {
            (ClassForm::Specification, _, Some(init)) => {
                self.complain(
                    init.span,
                    "a signature does not give a field its value",
                    format!("write `{label} : type`"),
                );
            }
            (_, None, Some(_)) => {
                self.complain(
                    label.span,
                    format!("the field `{label}` needs a type"),
                    format!("write `{label} : type = ..`"),
                );
            }
            (ClassForm::Specification, Some(_), None) | (_, _, Some(_)) => {}
            _ if params.contains(&label.text) => {}
            _ => {
                let message =
                    format!("the field `{label}` has no value, and the class has no parameter of that name");
                let help = format!("write `{label} : type = value`, or add the parameter `{label} : type`");
                self.report(Diagnostic::error(Code::UnboundName, label.span, message).help(help));
            }
        }
        Ok(FieldBind { label, ty, init })
    }
}
