//! `_import`, `_export` and `_prim`. They are not tokens, since in a pattern `_import` is `_` and `import`.

use ustr::Ustr;

use super::{Parse, Parser};
use crate::syntax::ast::{ExpForm, Foreign, LiteralSyntax, Name};
use crate::syntax::token::Tok;

/// MLton's attributes that make no difference here.
const IGNORED_ATTRIBUTES: &[&str] =
    &["cdecl", "stdcall", "external", "private", "public", "pure", "impure", "inline"];

impl Parser<'_> {
    /// Reads an expression that starts with `_`.
    pub(super) fn foreign(&mut self) -> Parse<ExpForm> {
        let keyword = match self.ahead(1) {
            Tok::Name(name) if self.next_touches() => name.as_str(),
            _ => "",
        };
        match keyword {
            "import" => Ok(ExpForm::Import(self.foreign_declaration()?)),
            "export" => Ok(ExpForm::Export(self.foreign_declaration()?)),
            "prim" if self.dialect.has_primitives() => {
                let Foreign { symbol, ty, .. } = *self.foreign_declaration()?;
                Ok(ExpForm::Prim(symbol.text, Box::new(ty)))
            }
            "prim" | "address" | "symbol" | "const" | "build_const" | "command_line_const" | "overload" => {
                let span = self.span().to(self.span_of(self.tokens[self.at + 1]));
                Err(self.fail(
                    span,
                    format!("`_{keyword}` is not supported"),
                    "call a C function with `_import`",
                ))
            }
            "" => {
                Err(self.fail(self.span(), "`_` is a pattern, not a value", "write a name or a value here"))
            }
            _ => Err(self.fail(self.span(), "a name cannot start with `_`", "start it with a letter")),
        }
    }

    fn foreign_declaration(&mut self) -> Parse<Box<Foreign>> {
        self.bump();
        self.bump();
        let symbol = self.c_identifier()?;
        let (mut reentrant, mut runtime) = (false, false);
        while let Tok::Name(attribute) = self.peek() {
            let span = self.bump();
            match attribute.as_str() {
                "reentrant" => reentrant = true,
                "runtime" if self.dialect.has_primitives() => runtime = true,
                other if IGNORED_ATTRIBUTES.contains(&other) => {}
                other => {
                    let help =
                        "mark a function that calls back into ML `reentrant`; others need no attribute";
                    self.complain(span, format!("unknown attribute `{other}`"), help);
                }
            }
        }
        self.expect(Tok::Colon)?;
        let ty = self.ty()?;
        if !self.eat(Tok::Semicolon) {
            return Err(self.unexpected("`;`", "end the type of a C function with `;`"));
        }
        Ok(Box::new(Foreign { symbol, reentrant, runtime, ty }))
    }

    /// The name goes into objects and C headers, so nothing but an identifier gets through.
    fn c_identifier(&mut self) -> Parse<Name> {
        let literal = match self.peek() {
            Tok::Literal(index) => self.literals.get(index as usize),
            _ => None,
        };
        let Some(LiteralSyntax::String(bytes)) = literal else {
            return Err(self
                .unexpected("the name of a C function", "write it as in `_import \"cos\" : real -> real;`"));
        };
        let span = self.bump();
        if bytes.first().is_none_or(u8::is_ascii_digit)
            || !bytes.iter().all(|&b| b.is_ascii_alphanumeric() || b == b'_')
        {
            self.complain(
                span,
                "this is not a C identifier",
                "use letters, digits and `_`, and start with no digit",
            );
        }
        Ok(Name { text: Ustr::from(&String::from_utf8_lossy(bytes)), span })
    }
}
