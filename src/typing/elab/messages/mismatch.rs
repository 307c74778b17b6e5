//! Checking a phrase's type against what its context expects, and explaining a clash.

use std::collections::BTreeSet;

use ustr::Ustr;

use super::report::quoted;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast;
use crate::typing::elab::Elaborator;
use crate::typing::types::{Clash, Overloads, Printer, Representation, Ty, TypeHead, TypeNode, VarKind};

/// The longest pair of types that fits under the phrase.
const LABEL_WIDTH: usize = 40;
/// The most labels that a note lists.
const LISTED_FIELDS: usize = 8;

#[derive(Clone, Copy)]
pub struct Expected<'e> {
    pub ty: Ty,
    pub why: Why<'e>,
}

/// What sets an expectation.
#[derive(Clone, Copy)]
pub enum Why<'e> {
    /// The function that is applied.
    Argument(&'e ast::ExpSyntax),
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
    fn message(self) -> String {
        match self {
            Why::Argument(mut function) => {
                while let ast::ExpForm::Apply { function: inner, infix: false, .. } = &function.kind {
                    function = inner;
                }
                match &function.kind {
                    ast::ExpForm::Name(path) => format!("`{path}` cannot take this argument"),
                    ast::ExpForm::Selector(label) => format!("`#{label}` cannot take this argument"),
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

/// What tells two record types apart, unless they are tuples.
fn unshared_fields(left: &[(Ustr, Ty)], right: &[(Ustr, Ty)]) -> Option<String> {
    let labels = |fields: &[(Ustr, Ty)]| fields.iter().map(|field| field.0).collect::<BTreeSet<_>>();
    let (left, right) = (labels(left), labels(right));
    let is_record = |labels: &BTreeSet<Ustr>| labels.last().is_some_and(|last| last.parse::<u32>().is_err());
    let unshared = quoted(left.symmetric_difference(&right).take(LISTED_FIELDS));
    (is_record(&left) && is_record(&right)).then(|| format!("only one of the two records has {unshared}"))
}

impl Elaborator<'_> {
    pub fn printer(&self) -> Printer<'_> {
        Printer::new(&self.store.types, self.modules.path().as_str())
    }

    /// Requires that a phrase of type `found` be usable where it is.
    pub fn expect(&mut self, span: Span, found: Ty, expected: Expected) -> bool {
        self.store.types.site = span;
        let outcome = self.store.types.flow(found, expected.ty);
        outcome.map_err(|clash| self.mismatch(span, found, expected, &clash)).is_ok()
    }

    /// Requires that a pattern have exactly the type of the value.
    pub fn expect_pattern(&mut self, span: Span, found: Ty, value: Ty) -> bool {
        self.store.types.site = span;
        let outcome = self.store.types.equate(value, found);
        outcome
            .map_err(|clash| self.mismatch(span, found, Expected { ty: value, why: Why::Pattern }, &clash))
            .is_ok()
    }

    pub fn mismatch(&mut self, span: Span, found: Ty, expected: Expected, clash: &Clash) {
        if matches!(expected.why, Why::Argument(_))
            && std::mem::replace(&mut self.messages.call_refused, true)
        {
            return;
        }
        let mut diagnostic = Diagnostic::error(Code::TypeMismatch, span, expected.why.message());
        if let Why::Annotation(annotation) = expected.why {
            diagnostic = diagnostic.also(annotation, "the annotation");
        }
        if let (
            Clash::MissingField(whole, label),
            Why::Argument(ast::ExpSyntax { kind: ast::ExpForm::Selector(_), .. }),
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
    pub fn contrast(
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
        if let Some(Clash::NotOverloaded(..)) = clash {
            diagnostic.notes.extend(self.explain_abstraction(sides[1].1, &printer));
        }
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
            Clash::OnlyInterfaces(ref common) => format!(
                "the instances that meet here have no class in common, only {}",
                quoted(common.iter().map(|&interface| printer.name(interface)))
            ),
            Clash::SeveralSupertypes(ref wanted) => format!(
                "no one type stands for everything that is each of {}",
                quoted(wanted.iter().map(|&class| printer.name(class)))
            ),
            Clash::UnknownRecord(Some(label)) => {
                format!("nothing says which record or class has this field `{label}`")
            }
            Clash::UnknownRecord(None) => "nothing says which fields this record has".into(),
        })
    }

    fn explain_difference(&self, a: Ty, b: Ty, printer: &mut Printer) -> Option<String> {
        let types = &self.store.types;
        let is_rigid =
            |ty| matches!(types.node(ty), TypeNode::Var(var) if matches!(var.kind, VarKind::Rigid(_)));
        let is_undetermined = |ty| match types.head(ty) {
            Some(TypeHead::Named(tycon)) => {
                matches!(types.tycon(tycon).representation, Representation::Undetermined)
            }
            _ => false,
        };
        if let Some(rigid) = [a, b].into_iter().find(|&ty| is_rigid(ty)) {
            return Some(format!(
                "`{}` stands for every type, so it cannot be made another",
                printer.show(rigid)
            ));
        }
        if is_undetermined(a) || is_undetermined(b) {
            let note = "a value from another module is not polymorphic, and nothing there fixed its type: \
                        annotate its declaration";
            return Some(note.into());
        }
        if let (Some(left), Some(right)) = (types.as_record(a), types.as_record(b)) {
            return unshared_fields(&left, &right);
        }
        if let Some(note) = [a, b].into_iter().find_map(|ty| self.explain_abstraction(ty, printer)) {
            return Some(note);
        }
        let (TypeHead::Named(x), TypeHead::Named(y)) = (types.head(a)?, types.head(b)?) else { return None };
        if printer.name(x) == printer.name(y) {
            return Some(format!("these are two different types named `{}`", printer.name(x)));
        }
        let (sub, sup) = [(x, y), (y, x)].into_iter().find(|&(sub, sup)| types.is_below(sub, sup))?;
        let (sub, sup) = (printer.name(sub), printer.name(sup));
        Some(format!(
            "`{sub}` is below `{sup}`, but the parameter of a `ref`, an `array`, a class or an abstract \
             type must be the same"
        ))
    }

    fn explain_abstraction(&self, ty: Ty, printer: &Printer) -> Option<String> {
        let TypeHead::Named(tycon) = self.store.types.head(ty)? else { return None };
        let name = printer.name(tycon);
        matches!(self.store.types.tycon(tycon).representation, Representation::Abstract(_))
            .then(|| format!("`{name}` is abstract: a signature hides what it stands for"))
    }

    /// Reports what solving found, unless an error since `errors_before` may be its cause.
    pub fn report_faults(&mut self, faults: Vec<(Span, Clash)>, errors_before: usize) {
        if self.messages.errors > errors_before {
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
                Clash::SeveralSupertypes(_) => {
                    diagnostic.code = Code::AnnotationNeeded;
                    diagnostic = diagnostic
                        .help("annotate the value with a class or an interface that is below them all");
                }
                Clash::OnlyInterfaces(classes) => {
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
