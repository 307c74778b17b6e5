//! The clauses of `fun` and `extend fun`, in prefix and infix form (Definition, appendix B).

use super::pat::bare_name;
use super::{Parse, ParseContext, Parser};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{ClauseSyntax, FunBind, PatForm, PatSyntax, Path};
use crate::syntax::token::Tok;

impl Parser<'_> {
    pub(super) fn fun_bind(&mut self) -> Parse<FunBind> {
        let start = self.span();
        let (path, clauses) = self.clauses()?;
        let Some(name) = path.simple() else {
            let help = format!("to add a case to it, write `extend fun {path} ..`");
            return Err(self.fail(path.span, "`fun` cannot declare a qualified name", help));
        };
        self.rebindable_value(name);
        let first = &clauses[0];
        if let Some(other) = clauses.iter().find(|clause| clause.pats.len() != first.pats.len()) {
            let arguments =
                |clause: &ClauseSyntax| clause.pats[0].span.to(clause.pats[clause.pats.len() - 1].span);
            let message = format!("the clauses of `{name}` take different numbers of arguments");
            let error = Diagnostic::error(Code::SyntaxError, arguments(other), message)
                .label(format!("{} here", other.pats.len()))
                .also(arguments(first), format!("{} here", first.pats.len()))
                .help("put a constructor and its argument in parentheses, as in `(SOME x)`");
            self.report(error);
        }
        Ok(FunBind { name, clauses, span: self.since(start) })
    }

    /// One or more clauses, and the function that they all name.
    pub(super) fn clauses(&mut self) -> Parse<(Path, Vec<ClauseSyntax>)> {
        self.optional_bar();
        let (function, first) = self.clause()?;
        let mut clauses = vec![first];
        let mut previous = function.name;
        while self.eat(Tok::Bar) {
            let (other, clause) = self.clause()?;
            // A run of clauses with the same wrong name is one mistake.
            if std::mem::replace(&mut previous, other.name) != other.name || other.name == function.name {
                self.same_function(&function, &other);
            }
            clauses.push(clause);
        }
        Ok((function, clauses))
    }

    pub(super) fn same_function(&mut self, first: &Path, other: &Path) {
        if (first.name, &first.qualifiers) != (other.name, &other.qualifiers) {
            let message = format!("this clause is for `{other}`, but the first is for `{first}`");
            let error = Diagnostic::error(Code::SyntaxError, other.span, message).also(first.span, "");
            self.report(error.help(format!("start every clause with `{first}`")));
        }
    }

    fn clause(&mut self) -> Parse<(Path, ClauseSyntax)> {
        let start = self.span();
        let (function, pats) = self.clause_head()?;
        let result = self.after(Tok::Colon, Self::ty)?;
        if self.at_misused_word() && !matches!(self.peek(), Tok::As | Tok::If | Tok::Let | Tok::Case) {
            return Err(self.misused_word());
        }
        if !self.eat(Tok::Equal) {
            let error = self.expected_token(Tok::Equal);
            let help = format!("write `{function} arguments = body`");
            return Err(self.stop(if error.help.is_empty() { error.help(help) } else { error }));
        }
        let body = self.within(ParseContext { function: Some(function.name), ..self.context }, Self::exp)?;
        Ok((function, ClauseSyntax { pats, result, body, span: self.since(start) }))
    }

    /// A function's name and one or more patterns.
    pub(super) fn clause_head(&mut self) -> Parse<(Path, Vec<PatSyntax>)> {
        let start = self.span();
        let parenthesised = self.peek() == Tok::LParen;
        let first = self.atomic_pat()?;
        if let Some((operator, _)) = self.operator(false) {
            self.bump();
            let pair = PatForm::Tuple(vec![first, self.atomic_pat()?]);
            let span = self.since(start);
            if self.at_atomic_pat() || self.operator(false).is_some() {
                let help = format!("for more arguments, write `(x {operator} y) z`");
                return Err(self.fail(
                    self.span(),
                    format!("the infix `{operator}` has its two operands already"),
                    help,
                ));
            }
            return Ok((operator.into(), vec![PatSyntax { kind: pair, span }]));
        }
        let (function, mut pats) = match first.kind {
            PatForm::Name(path) if !parenthesised => (path, Vec::new()),
            PatForm::Apply(operator, pair) if operator.span.start > pair.span.start => {
                (operator, vec![*pair])
            }
            _ => {
                let help = "start every clause with the name, as in `fun f 0 = 1 | f n = n`";
                return Err(self.fail(
                    self.since(start),
                    "expected the name of a function, found a pattern",
                    help,
                ));
            }
        };
        while self.at_atomic_pat() {
            pats.push(self.atomic_pat()?);
        }
        if let Some((operator, _)) = self.operator(false) {
            let left = pats.last().and_then(bare_name).map_or("x", |name| name.text.as_str());
            let help = format!("write `({left} {operator} ..)`");
            return Err(self.fail(
                operator.span,
                "an infix pattern needs parentheses to be an argument",
                help,
            ));
        }
        match self.peek() {
            _ if !pats.is_empty() => Ok((function, pats)),
            Tok::Equal => {
                let help = format!("write `fun {function} () = ..`, or `val {function} = ..` for a value");
                Err(self.fail(function.span, format!("`{function}` has no argument"), help))
            }
            _ => Err(self.missing_name("a pattern")),
        }
    }
}
