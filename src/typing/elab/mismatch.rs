//! Checking a phrase's type against what its context expects, and explaining a clash.

use ustr::Ustr;

use super::Elaborator;
use super::lookup::{nearest, quoted};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast;
use crate::typing::types::{Clash, Head, Node, Overloads, Printer, Representation, Ty, Tycon, VarKind};

/// The longest pair of types that fits under the phrase.
const LABEL_WIDTH: usize = 40;

#[derive(Clone, Copy)]
pub struct Expected<'e> {
    pub ty: Ty,
    pub why: Why<'e>,
}

/// What sets an expectation.
#[derive(Clone, Copy)]
pub enum Why<'e> {
    /// The function that is applied.
    Argument(&'e ast::Exp),
    Annotation(Span),
    Condition,
    Branch,
    Handler,
    Element,
    Raise,
    /// The pattern of a `val`.
    Binding,
    /// The other clauses and the uses of this function.
    Result(Ustr),
    /// The declaration of this extensible function.
    Case(Ustr),
    Field(Ustr),
    Superclass,
    Pattern,
    PatternAnnotation,
}

impl Why<'_> {
    pub fn message(self) -> String {
        match self {
            Why::Argument(mut function) => {
                while let ast::ExpKind::Apply { function: inner, infix: false, .. } = &function.kind {
                    function = inner;
                }
                match &function.kind {
                    ast::ExpKind::Name(path) => format!("`{path}` cannot take this argument"),
                    ast::ExpKind::Selector(label) => format!("`#{label}` cannot take this argument"),
                    _ => "the function cannot take this argument".into(),
                }
            }
            Why::Annotation(_) => "this expression does not have the annotated type".into(),
            Why::Condition => "a condition must be a `bool`".into(),
            Why::Branch => "this branch has a different type from those before it".into(),
            Why::Handler => "this handler has a different type from the expression that it guards".into(),
            Why::Element => "this element has a different type from those before it".into(),
            Why::Raise => "only an exception can be raised".into(),
            Why::Binding => {
                "this expression does not have the type of the pattern that it is bound to".into()
            }
            Why::Result(name) => {
                format!("this result of `{name}` does not agree with its other results and uses")
            }
            Why::Case(name) => format!("this case does not give the result that `{name}` is declared with"),
            Why::Field(label) => format!("this initialiser does not have the type of the field `{label}`"),
            Why::Superclass => "the superclass's constructor cannot take this argument".into(),
            Why::Pattern => "this pattern does not fit the value that it is matched against".into(),
            Why::PatternAnnotation => {
                "this annotation does not fit the value that it is matched against".into()
            }
        }
    }
}

impl Elaborator<'_> {
    pub(super) fn printer(&self) -> Printer<'_> {
        Printer::new(&self.store.types, &self.path)
    }

    /// Requires that a phrase of type `found` be usable where it is.
    pub(super) fn expect(&mut self, span: Span, found: Ty, expected: Expected) -> bool {
        self.store.types.site = span;
        let outcome = self.store.types.flow(found, expected.ty);
        outcome.map_err(|clash| self.mismatch(span, found, expected, &clash)).is_ok()
    }

    /// Requires that a pattern have exactly the type of the value.
    pub(super) fn expect_pattern(&mut self, span: Span, found: Ty, value: Ty) -> bool {
        self.store.types.site = span;
        let outcome = self.store.types.equate(value, found);
        outcome
            .map_err(|clash| self.mismatch(span, found, Expected { ty: value, why: Why::Pattern }, &clash))
            .is_ok()
    }

    pub(super) fn mismatch(&mut self, span: Span, found: Ty, expected: Expected, clash: &Clash) {
        let mut diagnostic = Diagnostic::error(Code::TypeMismatch, span, expected.why.message());
        if let Why::Annotation(annotation) = expected.why {
            diagnostic = diagnostic.also(annotation, "the annotation");
        }
        if let (
            Clash::MissingField(whole, label),
            Why::Argument(ast::Exp { kind: ast::ExpKind::Selector(_), .. }),
        ) = (clash, expected.why)
        {
            diagnostic.message = format!("`{}` has no field `{label}`", self.printer().show(*whole));
            diagnostic.help.extend(self.field_help(*whole, *label));
            return self.report(diagnostic);
        }
        let mut diagnostic =
            self.contrast(diagnostic, [("expected", expected.ty), ("found", found)], Some(clash));
        diagnostic.help.extend(self.advice(found, expected, clash));
        self.report(diagnostic);
    }

    /// Adds both types, with the parts that differ marked, and the reason that they clash.
    pub(super) fn contrast(
        &self,
        mut diagnostic: Diagnostic,
        sides: [(&str, Ty); 2],
        clash: Option<&Clash>,
    ) -> Diagnostic {
        let mut printer = self.printer();
        printer.exact_classes = match clash {
            Some(Clash::Different(a, b)) => [a, b].iter().all(|&&ty| self.store.types.class_of(ty).is_some()),
            Some(Clash::NotBelow(..)) | None => true,
            Some(_) => false,
        };
        let shown = printer.contrast(sides[0].1, sides[1].1);
        let is_whole = |(text, carets): &(String, String)| {
            carets.is_empty() || (carets.len() == text.len() && !carets.contains(' '))
        };
        if shown.iter().all(is_whole) && shown[0].0.len() + shown[1].0.len() <= LABEL_WIDTH {
            diagnostic.primary.text =
                format!("{} `{}`, {} `{}`", sides[0].0, shown[0].0, sides[1].0, shown[1].0);
        } else {
            let width = sides[0].0.len().max(sides[1].0.len());
            let lines = sides.iter().zip(&shown).map(|((side, _), (text, carets))| {
                let marks =
                    if carets.is_empty() { String::new() } else { format!("\n{:width$}  {carets}", "") };
                format!("{side:>width$}: {text}{marks}")
            });
            diagnostic.notes.push(lines.collect::<Vec<_>>().join("\n"));
        }
        diagnostic.notes.extend(clash.and_then(|clash| self.explain(clash, &mut printer)));
        diagnostic
    }

    fn explain(&self, clash: &Clash, printer: &mut Printer) -> Option<String> {
        let types = &self.store.types;
        Some(match *clash {
            Clash::Different(a, b) => return self.explain_difference(a, b, printer),
            Clash::Circular => "a type would have to contain itself".into(),
            Clash::Escape(tycon) => format!(
                "`{}` would be used outside its scope, or by something declared before it",
                printer.name(tycon)
            ),
            Clash::NoEquality(ty) => format!("`{}` is not an equality type", printer.show(ty)),
            Clash::NotOverloaded(overloads) => {
                let kinds = match overloads {
                    Overloads::WHOLE => "an integer or a word",
                    Overloads::SIGNED => "an integer or a real",
                    Overloads::NUMBER => "a number",
                    Overloads::ORDERED => "a number, a character or a string",
                    _ => return None,
                };
                format!("the operand must be {kinds}")
            }
            Clash::MissingField(whole, label) => format!("`{}` has no field `{label}`", printer.show(whole)),
            Clash::NotRecord(ty) => match types.class_of(ty).map(|class| printer.name(class)) {
                Some(class) => format!(
                    "`{class}` is a class, so a pattern for it starts with its name: `{class} {{..}}`"
                ),
                None => format!("`{}` is not a record", printer.show(ty)),
            },
            Clash::OtherLabels => {
                "another use of this function gives it a record with other labels, or another class".into()
            }
            Clash::NotBelow(sub, sup) if types.is_interface(sup) => {
                format!("`{}` does not implement `{}`", printer.name(sub), printer.name(sup))
            }
            Clash::NotBelow(sub, sup) => {
                format!("`{}` is not a subclass of `{}`", printer.name(sub), printer.name(sup))
            }
            Clash::NoCommonSupertype(a, b) => format!(
                "`{}` and `{}` have no class or interface in common",
                printer.name(a),
                printer.name(b)
            ),
            Clash::NoCommonSubtype(a, b) => {
                format!("nothing is both a `{}` and a `{}`", printer.name(a), printer.name(b))
            }
            Clash::Ambiguous(ref classes) => format!(
                "no one class fits best here, among {}",
                quoted(classes.iter().map(|&class| printer.name(class)))
            ),
            Clash::UnknownRecord(Some(label)) => {
                format!("nothing says which record or class has this field `{label}`")
            }
            Clash::UnknownRecord(None) => "nothing says which fields this record has".into(),
        })
    }

    fn explain_difference(&self, a: Ty, b: Ty, printer: &mut Printer) -> Option<String> {
        let types = &self.store.types;
        let is_rigid = |ty| matches!(types.node(ty), Node::Var(var) if matches!(var.kind, VarKind::Rigid(_)));
        let is_undetermined = |ty| matches!(types.head(ty), Some(Head::Named(tycon)) if matches!(types.tycon(tycon).representation, Representation::Undetermined));
        if let Some(rigid) = [a, b].into_iter().find(|&ty| is_rigid(ty)) {
            return Some(format!(
                "`{}` stands for every type, so it cannot be made another",
                printer.show(rigid)
            ));
        }
        if is_undetermined(a) || is_undetermined(b) {
            return Some("a value from another module is not polymorphic, and nothing there fixed its type: annotate its declaration".into());
        }
        let (Head::Named(x), Head::Named(y)) = (types.head(a)?, types.head(b)?) else { return None };
        if printer.name(x) == printer.name(y) {
            return Some(format!("these are two different types named `{}`", printer.name(x)));
        }
        let (sub, sup) = [(x, y), (y, x)].into_iter().find(|&(sub, sup)| types.is_below(sub, sup))?;
        let (sub, sup) = (printer.name(sub), printer.name(sup));
        Some(format!(
            "`{sub}` is below `{sup}`, but the parameter of a `ref`, an `array`, a class or an abstract type must be the same"
        ))
    }

    fn field_help(&self, whole: Ty, label: Ustr) -> Option<String> {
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

    /// What to type, for the mistakes that are easy to recognise.
    fn advice(&self, found: Ty, expected: Expected, clash: &Clash) -> Option<String> {
        let types = &self.store.types;
        let kind = |ty| match types.node(ty) {
            Node::Var(var) if let VarKind::Overloaded(overloads) = var.kind => {
                Some(Head::Named(overloads.default_type()))
            }
            _ => types.head(ty),
        };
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
                (Head::Named(_), Head::Record(_)) if operator.starts_with(char::is_alphabetic) && types.as_record(found)?.first()?.0 == "1" => {
                    format!("if `{operator}` takes several arguments, put spaces between them: `{operator} x y`")
                }
                _ => return None,
            },
            _ => return None,
        })
    }

    /// Reports what solving found, unless an error since `errors_before` may be its cause.
    pub(super) fn report_faults(&mut self, faults: Vec<(Span, Clash)>, errors_before: usize) {
        if self.errors > errors_before {
            return;
        }
        for (span, clash) in faults {
            let message = self.explain(&clash, &mut self.printer());
            let mut diagnostic = Diagnostic::error(
                Code::TypeMismatch,
                span,
                message.unwrap_or_else(|| "the uses of this value disagree about its type".into()),
            );
            match clash {
                Clash::Ambiguous(classes) => {
                    diagnostic.code = Code::AnnotationNeeded;
                    let example = self.printer().name(classes[0]);
                    diagnostic = diagnostic
                        .help(format!("say which type is meant with an annotation, as in `(x : {example})`"));
                }
                Clash::UnknownRecord(_) => {
                    diagnostic.code = Code::AnnotationNeeded;
                    diagnostic =
                        diagnostic.help("annotate the value with its whole record type or its class");
                }
                Clash::MissingField(whole, label) => diagnostic.help.extend(self.field_help(whole, label)),
                Clash::Different(a, b) => {
                    diagnostic = self.contrast(diagnostic, [("one needs", a), ("another", b)], None)
                }
                _ => {}
            }
            self.report(diagnostic);
        }
    }
}
