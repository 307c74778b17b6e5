//! Operator precedence (Definition, 2.6), for expressions and patterns alike. It uses a stack of its own, so
//! that a long chain costs no recursion.

use super::{Parse, Parser, Stop};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::Name;
use crate::syntax::fixity::Infix;
use crate::syntax::token::Tok;

/// A phrase that infix operators combine.
pub(super) trait Operand: Sized {
    /// Whether `=` is an operator.
    const HAS_EQUALITY: bool;

    fn parse(parser: &mut Parser) -> Parse<Self>;

    fn combine(left: Self, operator: Name, right: Self, span: Span) -> Self;
}

/// An operator that waits for its right operand.
struct PendingOperator<T> {
    left: T,
    start: Span,
    operator: Name,
    infix: Infix,
}

impl Parser<'_> {
    /// The name here, if it is infix.
    pub(super) fn operator(&self, has_equality: bool) -> Option<(Name, Infix)> {
        let text = match self.peek() {
            Tok::Name(text) => text,
            Tok::Equal if has_equality => self.equal,
            _ => return None,
        };
        self.fixities.get(text).map(|infix| (Name { text, span: self.span() }, infix))
    }

    pub(super) fn infix_chain<T: Operand>(&mut self) -> Parse<T> {
        let mut pending: Vec<PendingOperator<T>> = Vec::new();
        loop {
            let mut start = self.span();
            let mut operand = self.branch(T::parse)?;
            let next = self.operator(T::HAS_EQUALITY);
            while let Some(top) =
                pending.pop_if(|top| next.is_none_or(|(_, next)| binds_first(top.infix, next)))
            {
                if let Some((operator, infix)) = next
                    && infix.precedence == top.infix.precedence
                    && infix.right != top.infix.right
                {
                    self.mixed_associativity(top.operator, operator);
                }
                start = top.start;
                operand = T::combine(top.left, top.operator, operand, self.since(start));
                self.lengthen_chain()?;
            }
            let Some((operator, infix)) = next else { return Ok(operand) };
            self.bump();
            pending.push(PendingOperator { left: operand, start, operator, infix });
        }
    }

    fn mixed_associativity(&mut self, first: Name, second: Name) {
        let message =
            format!("`{first}` and `{second}` have the same precedence but group in opposite directions");
        let error = Diagnostic::error(Code::SyntaxError, second.span, message).also(first.span, "");
        self.report(error.help("add parentheses"));
    }

    /// For an infix name where an operand should start.
    pub(super) fn missing_operand(&mut self, operator: Name) -> Stop {
        let help = match (operator.text.as_str(), self.ahead(1)) {
            ("-", Tok::Literal(_) | Tok::Name(_) | Tok::LParen) => {
                "negation is written `~`, as in `~1`".to_owned()
            }
            ("*", _) => "to use it as a value, write `op *`, with a space before any `)`".to_owned(),
            _ => format!("to use it as an ordinary name, write `op {operator}`"),
        };
        self.fail(operator.span, format!("`{operator}` is infix, but has nothing on its left"), help)
    }
}

fn binds_first(left: Infix, right: Infix) -> bool {
    left.precedence > right.precedence
        || (left.precedence == right.precedence && !(left.right && right.right))
}
