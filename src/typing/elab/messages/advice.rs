//! What to type, for the type errors whose cause is easy to recognise.

use ustr::Ustr;

use super::mismatch::{Expected, Why};
use super::report::quoted;
use crate::diagnostic::{Code, Diagnostic, nearest};
use crate::syntax::{Namespace, ast};
use crate::typing::draft::Draft;
use crate::typing::elab::Elaborator;
use crate::typing::tree::{Exp, ExpKind};
use crate::typing::types::{Clash, Ty, Tycon, TypeHead, TypeNode, VarKind};

impl Elaborator<'_> {
    /// The head of a type, taking an overloaded one at its default.
    fn apparent_head(&self, ty: Ty) -> Option<TypeHead> {
        match self.store.types.node(ty) {
            TypeNode::Var(var) if let VarKind::Overloaded(overloads) = var.kind => {
                Some(TypeHead::Named(overloads.default_type()))
            }
            _ => self.store.types.head(ty),
        }
    }

    /// Reports that `source`, of type `ty`, is applied to an argument.
    pub fn not_a_function(&mut self, ty: Ty, source: &ast::ExpSyntax, argument: &ast::ExpSyntax) {
        let name = if let ast::ExpForm::Name(path) = &argument.kind { Some(path) } else { None };
        // In `n == 0` the fault is the unknown operator, which is reported next.
        if name.is_some_and(|path| self.find_path(Namespace::Value, path).is_none()) {
            return;
        }
        let on_next_line = argument.span.start.line > source.span.end.line;
        let is_clause = on_next_line && name.is_some_and(|path| Some(path.name) == self.inference.function());
        let help = match (&source.kind, &argument.kind, self.apparent_head(ty)) {
            _ if is_clause => Some("start each clause after the first with `|`"),
            _ if on_next_line => Some("if these are two steps, put `;` between them"),
            (_, ast::ExpForm::List(_), Some(TypeHead::Named(tycon))) => match tycon {
                Tycon::STRING => Some("take a character with `String.sub (s, i)`"),
                Tycon::ARRAY => Some("take an element with `Array.sub (a, i)`"),
                Tycon::VECTOR => Some("take an element with `Vector.sub (v, i)`"),
                Tycon::LIST => Some("take an element with `List.nth (items, i)`, or join lists with `@`"),
                _ => None,
            },
            (ast::ExpForm::Apply { infix: false, .. }, ..) => {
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
            self.messages.misread_line = Some(argument.span);
        }
    }

    /// In `print a ^ b`, the operator refuses the call but would take its argument.
    #[inline(never)]
    pub fn advise_on_precedence(
        &mut self,
        operator: &ast::ExpSyntax,
        written: &ast::ExpSyntax,
        typed: &Exp<Draft>,
        takes: Ty,
    ) {
        if let (ast::ExpForm::Name(operator), ast::ExpForm::Tuple(operands)) = (&operator.kind, &written.kind)
            && let [left, _] = &operands[..]
            && left.span.end <= operator.span.start
            && let ast::ExpForm::Apply { function, infix: false, .. } = &left.kind
            && let (ast::ExpForm::Name(function), ExpKind::Record(parts)) = (&function.kind, &typed.kind)
            && let ExpKind::Apply(_, inner) = &parts[0].1.kind
            && let Some(&[(_, wanted), _]) = self.store.types.as_record(takes).as_deref()
            && self.apparent_head(wanted).is_some_and(|head| self.apparent_head(inner.shape) == Some(head))
            && let Some(error) =
                self.messages.diagnostics.iter_mut().rfind(|error| error.primary.span == left.span)
        {
            error.help.push(format!(
                "a call binds tighter than `{operator}`: did you mean `{function} (.. {operator} ..)`?"
            ));
        }
    }

    pub fn field_help(&self, whole: Ty, label: Ustr) -> Option<String> {
        let types = &self.store.types;
        let class = types.class_of(whole);
        let known: Vec<_> = match class {
            Some(class) => types.field_labels(types.fields_of(class)),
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

    pub fn advice(&self, found: Ty, expected: Expected, clash: &Clash) -> Option<String> {
        let types = &self.store.types;
        let named =
            |ty| if let Some(TypeHead::Named(tycon)) = self.apparent_head(ty) { Some(tycon) } else { None };
        let function = match expected.why {
            Why::Argument(ast::ExpSyntax { kind: ast::ExpForm::Name(path), .. }) => Some(path),
            _ => None,
        };
        match *clash {
            Clash::NotBelow(sub, sup) if types.is_below(sup, sub) && !types.is_interface(sup) => {
                self.downcast_help(sup, found, expected.why)
            }
            Clash::NotBelow(sub, sup) if function.is_some() => {
                let [common, wanted] =
                    [types.nearest_common_class(sub, sup)?, sup].map(|it| self.printer().name(it));
                Some(format!(
                    "if `{wanted}` was inferred from class patterns, or from what a `ref` or an array first held, \
                     annotate that declaration with `{common}`"
                ))
            }
            Clash::MissingField(whole, label) => self.field_help(whole, label),
            Clash::NoEquality(ty) if named(ty) == Some(Tycon::REAL) => {
                Some("compare reals with `Real.== (x, y)`".into())
            }
            Clash::NoEquality(ty) if types.class_of(ty).is_some() => {
                Some("declare a function that compares two instances".into())
            }
            Clash::Different(a, b) if let Some(help) = self.record_help(a, b, found, expected) => Some(help),
            Clash::Different(..) | Clash::NotOverloaded(..) => {
                let (wanted, given) = (named(expected.ty), named(found));
                function
                    .and_then(|function| operator_help(&function.name, wanted, given))
                    .or_else(|| conversion_help(wanted?, given?))
                    .map(str::to_owned)
                    .or_else(|| self.shape_help(found, expected, function))
            }
            _ => None,
        }
    }

    /// For a value that is only known to be of a superclass of `wanted`.
    fn downcast_help(&self, wanted: Tycon, found: Ty, why: Why) -> Option<String> {
        let name = self.printer().name(wanted);
        match why {
            Why::PatternAnnotation => Some(format!(
                "an annotation is never a test: write the pattern `{name} _`, or `x as {name} _` to name the value"
            )),
            _ if self.store.types.class_of(found).is_none() && self.apparent_head(found).is_some() => None,
            _ => Some(format!("test for the subclass first: `case x of y as {name} _ => .. | _ => ..`")),
        }
    }

    /// For types of different kinds, such as a tuple and a number. `function` is what takes the phrase.
    fn shape_help(&self, found: Ty, expected: Expected, function: Option<&ast::Path>) -> Option<String> {
        let types = &self.store.types;
        let is_tuple =
            |ty| types.as_record(ty).is_some_and(|fields| fields.first().is_some_and(|it| it.0 == "1"));
        let is_option = |tycon| types.tycon(tycon).name == "option";
        let function = function.filter(|function| function.name.starts_with(char::is_alphabetic));
        Some(match (self.apparent_head(expected.ty)?, self.apparent_head(found)?, expected.why, function) {
            (TypeHead::Arrow, TypeHead::Arrow, ..) | (_, _, Why::Pattern, _) => return None,
            (_, TypeHead::Arrow, ..) => {
                "this is a function: an argument may be missing, or parentheses around it and its argument"
                    .into()
            }
            (TypeHead::Named(wanted), TypeHead::Named(given), ..)
                if is_option(given) && !is_option(wanted) =>
            {
                "this is an option: get at its value with `case .. of SOME x => .. | NONE => ..`".into()
            }
            (TypeHead::Record(labels), TypeHead::Named(_), Why::Binding, _)
                if types.labels(labels).is_empty() =>
            {
                "to discard a result, write `val _ = ..`".into()
            }
            (TypeHead::Named(_), TypeHead::Record(_), _, Some(function)) if is_tuple(found) => {
                format!(
                    "if `{function}` takes its arguments one at a time, write `{function} a b` with no comma"
                )
            }
            (TypeHead::Record(_), TypeHead::Named(_), _, Some(function)) if is_tuple(expected.ty) => {
                format!("`{function}` takes its arguments as one tuple: `{function} (.., ..)`")
            }
            _ => return None,
        })
    }
}

/// For an operator that wants one type and is given another.
fn operator_help(operator: &str, wanted: Option<Tycon>, given: Option<Tycon>) -> Option<&'static str> {
    Some(match (operator, wanted, given?) {
        (_, _, given) if wanted == Some(given) => return None,
        ("=", Some(Tycon::REF), _) => "assign with `:=`, and read a reference with `!`",
        (":=", Some(Tycon::REF), _) => {
            "only a reference can change: declare it as `val x = ref 0`, and read it with `!x`"
        }
        ("!", _, Tycon::BOOL) => "negate with `not`; `!` reads a reference",
        ("<" | "<=" | ">" | ">=", _, Tycon::BOOL) => "comparisons do not chain: write `a < b andalso b < c`",
        ("@", Some(Tycon::LIST), _) => {
            "`@` joins two lists: put the element in brackets, as in `items @ [x]`"
        }
        ("::", Some(Tycon::LIST), _) => "`::` puts one element before a list, and `@` joins two lists",
        ("+", _, Tycon::STRING) => "join strings with `^`",
        ("/", _, Tycon::INT) => "divide integers with `div`; for `/`, write a real as `2.0` or `real n`",
        ("div", _, Tycon::REAL) => "divide reals with `/`",
        _ => return None,
    })
}

fn conversion_help(wanted: Tycon, given: Tycon) -> Option<&'static str> {
    Some(match (wanted, given) {
        (Tycon::REAL, Tycon::INT) => {
            "write a real with a point, as in `1.0`, or convert an integer with `real n`"
        }
        (Tycon::INT, Tycon::REAL) => "nothing is converted implicitly: use `real n`, `round x` or `floor x`",
        (Tycon::WORD, Tycon::INT) => "write a word as in `0w1`, or convert an integer with `Word.fromInt`",
        (Tycon::STRING, Tycon::INT) => "convert it with `Int.toString`",
        (Tycon::STRING, Tycon::REAL) => "convert it with `Real.toString`",
        (Tycon::STRING, Tycon::BOOL) => "convert it with `Bool.toString`",
        (Tycon::STRING, Tycon::CHAR) => "convert it with `str`",
        (Tycon::CHAR, Tycon::STRING) => "a character is written `#\"a\"`",
        (Tycon::INT_INF, Tycon::INT) => "convert it with `IntInf.fromInt`",
        (Tycon::INT, Tycon::INT_INF) => "convert it with `IntInf.toInt`",
        (_, Tycon::REF) if wanted != Tycon::REF => "read a reference with `!`",
        _ => return None,
    })
}
