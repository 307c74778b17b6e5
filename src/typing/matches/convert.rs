//! Reduces a typed pattern to what it tests.

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxBuildHasher;

use crate::diagnostic::Span;
use crate::layout::{RecordForm, Rep};
use crate::pattern::term::{Constant, Head, Part, Pattern};
use crate::typing::tree::{ExnTag, Literal, Number, Pat, PatKind, Shape, TypedModule};

/// A form that a case cannot dispatch on.
pub struct Refusal {
    pub span: Span,
    pub form: &'static str,
    pub reason: &'static str,
}

/// The normal form of a case's pattern, whose shapes are those of the function's declared type.
pub fn case_pattern(module: &TypedModule, pat: &Pat) -> Result<Pattern, Refusal> {
    let mut converter = PatternConverter::new(module, PatternUse::Check);
    let pattern = converter.pattern(pat);
    converter.refusal.map_or(Ok(pattern), Err)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum PatternUse {
    /// Keeps the variables.
    Run,
    Check,
}

pub(super) struct PatternConverter<'a> {
    module: &'a TypedModule,
    purpose: PatternUse,
    pub tags: IndexSet<ExnTag, FxBuildHasher>,
    refusal: Option<Refusal>,
}

impl<'a> PatternConverter<'a> {
    pub fn new(module: &'a TypedModule, purpose: PatternUse) -> Self {
        Self { module, purpose, tags: IndexSet::default(), refusal: None }
    }

    pub fn rows(&mut self, rows: &[&[Pat]]) -> Vec<Vec<Pattern>> {
        rows.iter().map(|row| row.iter().map(|pat| self.pattern(pat)).collect()).collect()
    }

    fn pattern(&mut self, pat: &Pat) -> Pattern {
        let shape = &self.module.shapes[pat.shape.0 as usize];
        let (head, parts) = match &pat.kind {
            PatKind::Wild => return Pattern::Any,
            PatKind::Bind(_, inner) if self.purpose == PatternUse::Check => return self.pattern(inner),
            PatKind::Bind(var, inner) => (Head::Bind(var.0), self.parts([&**inner])),
            PatKind::Literal(literal) => (Head::Constant(constant(literal, shape)), Vec::new()),
            PatKind::Record(fields) if fields.is_empty() => return Pattern::Any,
            PatKind::Record(fields) => {
                let Shape::Record(all) = shape else {
                    unreachable!("a record pattern has the shape {shape:?}")
                };
                let form = match self.purpose {
                    PatternUse::Run => self.module.record_form(pat.shape),
                    PatternUse::Check => RecordForm::Uniform,
                };
                let mut parts = Vec::with_capacity(fields.len());
                for (written, (label, field)) in fields.iter().enumerate() {
                    // Fields are nearly always written in order.
                    let index = (written..all.len()).chain(0..written).find(|&at| all[at].0 == *label);
                    parts.extend(
                        index.map(|index| Part { form, ..Part::new(index as u32, self.pattern(field)) }),
                    );
                }
                (Head::Record(all.iter().map(|&(label, _)| label).collect()), parts)
            }
            PatKind::Constructor(constructor, argument) => {
                (Head::Constructor(constructor.clone()), self.parts(argument.as_deref()))
            }
            PatKind::Class(layout, fields) => {
                let Shape::Class(within) = *shape else {
                    unreachable!("a class pattern has the shape {shape:?}")
                };
                let parts = fields.iter().map(|&(index, ref field)| Part {
                    // A signature may have claimed a superclass that the class lacks, which the modular rules report.
                    rep: layout.fields.get(index as usize).copied().unwrap_or(Rep::Value),
                    ..Part::new(index, self.pattern(field))
                });
                (Head::Class { class: layout.id, within }, parts.collect())
            }
            PatKind::Exception(tag, argument) => {
                self.refuse(
                    pat,
                    "an exception constructor",
                    "two exception names may be the same at run time",
                );
                (Head::Exception(self.tags.insert_full(*tag).0 as u32), self.parts(argument.as_deref()))
            }
            PatKind::Ref(inner) => {
                self.refuse(pat, "`ref`", "what a `ref` holds may change between a call and its `resend`");
                (Head::Ref, self.parts([&**inner]))
            }
            PatKind::Vector(elements) => {
                self.refuse(
                    pat,
                    "a vector pattern",
                    "cases look only at records, classes, datatypes and constants",
                );
                (Head::Vector(elements.len() as u32), self.parts(elements))
            }
            PatKind::Or(alternatives) => {
                self.refuse(
                    pat,
                    "an or-pattern",
                    "each alternative has a specificity of its own, so needs its own case",
                );
                (Head::Or, self.parts(alternatives))
            }
        };
        Pattern::new(head, parts)
    }

    fn parts<'p>(&mut self, pats: impl IntoIterator<Item = &'p Pat>) -> Vec<Part> {
        (0..).zip(pats).map(|(index, pat)| Part::new(index, self.pattern(pat))).collect()
    }

    fn refuse(&mut self, pat: &Pat, form: &'static str, reason: &'static str) {
        self.refusal.get_or_insert(Refusal { span: pat.span, form, reason });
    }
}

fn constant(literal: &Literal, shape: &Shape) -> Constant {
    const IN_RANGE: &str = "a constant is in the range of its type";
    match (literal, shape) {
        (Literal::Integer(value), &Shape::Number(Number::Int(bits))) => {
            Constant::Int { value: value.to_i64().expect(IN_RANGE), bits }
        }
        (Literal::Integer(value), &Shape::Number(Number::Word(bits))) => {
            Constant::Word { value: value.to_u64().expect(IN_RANGE), bits }
        }
        (Literal::Integer(value), Shape::Number(Number::IntInf)) => Constant::IntInf(BigInt::clone(value)),
        (Literal::Char(byte), _) => Constant::Char(*byte),
        (Literal::String(bytes), _) => Constant::String(bytes.clone()),
        _ => unreachable!("the pattern {literal:?} has the shape {shape:?}"),
    }
}
