//! What to type, for the type errors whose cause is easy to recognise.

use ustr::Ustr;

use super::Elaborator;
use super::lookup::{nearest, quoted};
use super::mismatch::{Expected, Why};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::{Namespace, ast};
use crate::typing::tree::{Exp, ExpKind};
use crate::typing::types::{Clash, Head, Node, Ty, Tycon, VarKind};

impl Elaborator<'_> {
    /// The head of a type, taking an overloaded one at its default.
    fn apparent_head(&self, ty: Ty) -> Option<Head> {
        match self.store.types.node(ty) {
            Node::Var(var) if let VarKind::Overloaded(overloads) = var.kind => {
                Some(Head::Named(overloads.default_type()))
            }
            _ => self.store.types.head(ty),
        }
    }

    /// Reports that `source`, of type `ty`, is applied to an argument.
    pub(super) fn not_a_function(&mut self, ty: Ty, source: &ast::Exp, argument: &ast::Exp) {
        let name = if let ast::ExpKind::Name(path) = &argument.kind { Some(path) } else { None };
        // In `n == 0` the fault is the unknown operator, which is reported next.
        if name.is_some_and(|path| self.find_path(Namespace::Value, path).is_none()) {
            return;
        }
        let on_next_line = argument.span.start.line > source.span.end.line;
        let is_clause = on_next_line && name.is_some_and(|path| Some(path.name) == self.function);
        let help = match (&source.kind, &argument.kind, self.apparent_head(ty)) {
            _ if is_clause => Some("start each clause after the first with `|`"),
            _ if on_next_line => Some("if these are two steps, put `;` between them"),
            (_, ast::ExpKind::List(_), Some(Head::Named(tycon))) => match tycon {
                Tycon::STRING => Some("take a character with `String.sub (s, i)`"),
                Tycon::ARRAY => Some("take an element with `Array.sub (a, i)`"),
                Tycon::VECTOR => Some("take an element with `Vector.sub (v, i)`"),
                Tycon::LIST => Some("take an element with `List.nth (items, i)`, or join lists with `@`"),
                _ => None,
            },
            (ast::ExpKind::Apply { infix: false, .. }, ..) => {
                Some("there is one argument too many, or an inner call needs parentheses, as in `f (g x)`")
            }
            _ => None,
        };
        let message = "this is applied to an argument, but it is not a function";
        let mut diagnostic = Diagnostic::error(Code::TypeMismatch, source.span, message)
            .label(format!("it has the type `{}`", self.printer().show(ty)))
            .also(argument.span, "the argument");
        diagnostic.help.extend(help.map(str::to_owned));
        self.report(diagnostic);
        if is_clause {
            self.misread_line = Some(argument.span);
        }
    }

    /// In `print a ^ b`, the operator refuses the call but would take its argument.
    #[inline(never)]
    pub(super) fn advise_on_precedence(
        &mut self,
        operator: &ast::Exp,
        written: &ast::Exp,
        typed: &Exp,
        takes: Ty,
    ) {
        if let (ast::ExpKind::Name(operator), ast::ExpKind::Tuple(operands)) = (&operator.kind, &written.kind)
            && let [left, _] = &operands[..]
            && left.span.end <= operator.span.start
            && let ast::ExpKind::Apply { function, infix: false, .. } = &left.kind
            && let (ast::ExpKind::Name(function), ExpKind::Record(parts)) = (&function.kind, &typed.kind)
            && let ExpKind::Apply(_, inner) = &parts[0].1.kind
            && let Some(&[(_, wanted), _]) = self.store.types.as_record(takes).as_deref()
            && self
                .apparent_head(wanted)
                .is_some_and(|head| self.apparent_head(inner.shape.as_ty()) == Some(head))
            && let Some(error) = self.diagnostics.iter_mut().rfind(|error| error.primary.span == left.span)
        {
            error.help.push(format!(
                "a call binds tighter than `{operator}`: did you mean `{function} (.. {operator} ..)`?"
            ));
        }
    }

    pub(super) fn field_help(&self, whole: Ty, label: Ustr) -> Option<String> {
        let types = &self.store.types;
        let class = types.class_of(whole);
        let known: Vec<_> = match class {
            Some(class) => types.fields(class).iter().map(|field| field.label).collect(),
            None => types.as_record(whole)?.into_iter().map(|field| field.0).collect(),
        };
        let below = types.all_fields().find(|field| {
            field.label == label && class.is_some_and(|class| types.is_below(field.class, class))
        });
        match (below, nearest(&label, known.iter().copied())) {
            (Some(field), _) => {
                let name = self.printer().name(field.class);
                Some(format!(
                    "its subclass `{name}` has one: match it, as in `case x of {name} {{{label}}} => ..`"
                ))
            }
            (None, Some(near)) => Some(format!("did you mean `{near}`?")),
            (None, None) => {
                (class.is_some() && !known.is_empty()).then(|| format!("its fields are {}", quoted(known)))
            }
        }
    }

    /// For a clash between `a` and `b`, if one is the record that was written and the other is the expected one.
    fn record_help(&self, a: Ty, b: Ty, found: Ty, expected: Expected) -> Option<String> {
        let types = &self.store.types;
        let labels = |ty| Some(types.as_record(ty)?.into_iter().map(|field| field.0).collect::<Vec<_>>());
        let (written, wanted) = (labels(found)?, labels(expected.ty)?);
        let is_named = |label: &&Ustr| label.parse::<u32>().is_err();
        let missing = wanted.iter().filter(is_named).filter(|label| !written.contains(label));
        let first = *missing
            .clone()
            .next()
            .filter(|_| labels(a) != labels(b) && written.iter().any(|label| is_named(&label)))?;
        Some(match (written.iter().find(|label| !wanted.contains(label)), expected.why) {
            (Some(extra), _) => {
                format!("did you mean `{}` for `{extra}`?", nearest(extra, missing.copied())?)
            }
            (None, Why::Pattern) => "to leave fields out, end the pattern with `...`".into(),
            (None, _) => format!("add the field: `{first} = ..`"),
        })
    }

    pub(super) fn advice(&self, found: Ty, expected: Expected, clash: &Clash) -> Option<String> {
        let types = &self.store.types;
        let kind = |ty| self.apparent_head(ty);
        let named = |ty| if let Some(Head::Named(tycon)) = kind(ty) { Some(tycon) } else { None };
        let operator = match expected.why {
            Why::Argument(ast::Exp { kind: ast::ExpKind::Name(path), .. }) => path.name.as_str(),
            _ => "",
        };
        Some(match (clash, named(expected.ty), named(found)) {
            (&Clash::NotBelow(sub, sup), ..) if types.is_below(sup, sub) && !types.is_interface(sup) => {
                let name = self.printer().name(sup);
                match expected.why {
                    Why::PatternAnnotation => format!("an annotation is never a test: write the pattern `{name} _`, or `x as {name} _` to name the value"),
                    _ if types.class_of(found).is_none() && kind(found).is_some() => return None,
                    _ => format!("test for the subclass first: `case x of y as {name} _ => .. | _ => ..`"),
                }
            }
            (&Clash::MissingField(whole, label), ..) => return self.field_help(whole, label),
            (&Clash::NoEquality(ty), ..) if named(ty) == Some(Tycon::REAL) => "compare reals with `Real.== (x, y)`".into(),
            (&Clash::NoEquality(ty), ..) if types.class_of(ty).is_some() => "declare a function that compares two instances".into(),
            (&Clash::Different(a, b), ..) if let Some(help) = self.record_help(a, b, found, expected) => help,
            (_, Some(Tycon::REF), Some(other)) if operator == "=" && other != Tycon::REF => "assign with `:=`, and read a reference with `!`".into(),
            (_, _, Some(Tycon::BOOL)) if operator == "!" => "negate with `not`; `!` reads a reference".into(),
            (_, _, Some(Tycon::BOOL)) if matches!(operator, "<" | "<=" | ">" | ">=") => "comparisons do not chain: write `a < b andalso b < c`".into(),
            (_, Some(Tycon::LIST), Some(other)) if operator == "@" && other != Tycon::LIST => "`@` joins two lists: put the element in brackets, as in `items @ [x]`".into(),
            (_, Some(Tycon::LIST), Some(_)) if operator == "::" => "`::` puts one element before a list, and `@` joins two lists".into(),
            (_, _, Some(Tycon::STRING)) if operator == "+" => "join strings with `^`".into(),
            (_, _, Some(Tycon::INT)) if operator == "/" => "divide integers with `div`; for `/`, write a real as `2.0` or `real n`".into(),
            (_, Some(Tycon::REF), _) if operator == ":=" => "only a reference can change: declare it as `val x = ref 0`, and read it with `!x`".into(),
            (_, _, Some(Tycon::REAL)) if operator == "div" => "divide reals with `/`".into(),
            (_, Some(Tycon::REAL), Some(Tycon::INT)) => "write a real with a point, as in `1.0`, or convert an integer with `real n`".into(),
            (_, Some(Tycon::INT), Some(Tycon::REAL)) => "nothing is converted implicitly: use `real n`, `round x` or `floor x`".into(),
            (_, Some(Tycon::STRING), Some(Tycon::INT)) => "convert it with `Int.toString`".into(),
            (_, Some(Tycon::STRING), Some(Tycon::REAL)) => "convert it with `Real.toString`".into(),
            (_, Some(Tycon::STRING), Some(Tycon::CHAR)) => "convert it with `str`".into(),
            (_, Some(Tycon::CHAR), Some(Tycon::STRING)) => "a character is written `#\"a\"`".into(),
            (_, Some(other), Some(Tycon::REF)) if other != Tycon::REF => "read a reference with `!`".into(),
            (_, Some(other), Some(tycon)) if types.tycon(tycon).name == "option" && other != tycon => "this is an option: get at its value with `case .. of SOME x => .. | NONE => ..`".into(),
            (_, _, Some(_)) if matches!(expected.why, Why::Binding) && types.as_record(expected.ty).is_some_and(|fields| fields.is_empty()) => "to discard a result, write `val _ = ..`".into(),
            (Clash::Different(..) | Clash::NotOverloaded(..), ..) => match (kind(expected.ty)?, kind(found)?) {
                (Head::Arrow, Head::Arrow) => return None,
                (_, Head::Arrow) if !matches!(expected.why, Why::Pattern) => {
                    "this is a function: an argument may be missing, or parentheses around it and its argument".into()
                }
                (Head::Named(_), Head::Record(_)) if operator.starts_with(char::is_alphabetic) && types.as_record(found)?.first()?.0 == "1" => {
                    format!("if `{operator}` takes its arguments one at a time, write `{operator} a b` with no comma")
                }
                (Head::Record(_), Head::Named(_)) if !operator.is_empty() && types.as_record(expected.ty)?.first()?.0 == "1" => {
                    format!("`{operator}` takes its arguments as one tuple: `{operator} (.., ..)`")
                }
                _ => return None,
            },
            _ => return None,
        })
    }
}
