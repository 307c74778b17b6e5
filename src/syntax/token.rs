//! Tokens and their spellings.

use ustr::Ustr;

use crate::diagnostic::Pos;

macro_rules! kinds {
    (standard { $($standard:ident $text:literal)* } eml { $($eml:ident $eml_text:literal)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Tok {
            Name(Ustr),
            /// An index into `Tokens::paths`.
            Path(u32),
            TyVar(Ustr),
            /// An index into `Tokens::literals`.
            Literal(u32),
            /// Text that the lexer has already reported.
            Invalid,
            Eof,
            $($standard,)*
            $($eml,)*
        }

        pub const RESERVED: &[(&str, Tok)] = &[$(($text, Tok::$standard),)*];
        pub const RESERVED_IN_EML: &[(&str, Tok)] = &[$(($eml_text, Tok::$eml),)*];
    };
}

kinds! {
    standard {
        Abstype "abstype" And "and" Andalso "andalso" As "as" Case "case" Datatype "datatype" Do "do"
        Else "else" End "end" Eqtype "eqtype" Exception "exception" Fn "fn" Fun "fun" Functor "functor"
        Handle "handle" If "if" In "in" Include "include" Infix "infix" Infixr "infixr" Let "let"
        Local "local" Nonfix "nonfix" Of "of" Op "op" Open "open" Orelse "orelse" Raise "raise" Rec "rec"
        Sharing "sharing" Sig "sig" Signature "signature" Struct "struct" Structure "structure" Then "then"
        Type "type" Val "val" Where "where" While "while" With "with" Withtype "withtype"
        LParen "(" RParen ")" LBracket "[" RBracket "]" LBrace "{" RBrace "}" Comma "," Semicolon ";"
        Dots "..." Underscore "_" Colon ":" Seal ":>" Bar "|" Equal "=" FatArrow "=>" Arrow "->" Hash "#"
    }
    eml {
        Abstract "abstract" Class "class" Extend "extend" Extends "extends" Implements "implements"
        Interface "interface" Relaxed "relaxed" Resend "resend" Sealed "sealed"
    }
}

impl Tok {
    /// The text of a reserved word or symbol; empty for any other token.
    pub fn spelling(self) -> &'static str {
        RESERVED.iter().chain(RESERVED_IN_EML).find(|(_, kind)| *kind == self).map_or("", |(text, _)| text)
    }

    pub fn is_reserved_word(self) -> bool {
        self.spelling().starts_with(char::is_alphabetic)
    }

    /// Whether it can start a declaration or a specification. `do` is left out: it also continues a `while`.
    pub fn starts_item(self) -> bool {
        use Tok::*;
        matches!(
            self,
            Val | Fun | Type | Datatype | Abstype | Exception | Local | Open | Infix | Infixr | Nonfix
        ) || matches!(self, Structure | Signature | Functor | Eqtype | Include | Sharing)
            || matches!(self, Abstract | Sealed | Class | Interface | Relaxed | Extend)
    }

    /// Whether an `end` closes it.
    pub fn opens_block(self) -> bool {
        matches!(self, Tok::Let | Tok::Local | Tok::Struct | Tok::Sig | Tok::Abstype)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Tok,
    pub start: Pos,
    pub end: Pos,
    /// Byte offsets in the source.
    pub from: u32,
    pub to: u32,
    /// The column of the first token on its line. Only error recovery looks at layout.
    pub indent: u32,
}

impl Token {
    pub fn starts_line(&self) -> bool {
        self.start.column == self.indent
    }
}
