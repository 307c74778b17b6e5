//! What waits for types to be known: the checks at the end of each context, and at the end of the module its
//! interface, its symbols and the shapes in its tree.

use num_bigint::BigInt;
use ustr::Ustr;

use super::Elaborator;
use super::scope::Mark;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::typing::Elaborated;
use crate::typing::declared::Declarations;
use crate::typing::interface::Exporter;
use crate::typing::symbols::qualify;
use crate::typing::tree::{
    Clause, Dec, Exp, ExpKind, Lambda, Literal, Module, Number, Pat, PatKind, ShapeId,
};
use crate::typing::types::{Field, Head, Ty, Tycon};

#[derive(Default)]
pub struct Pending {
    pub literals: Vec<(Literal, Ty, Span)>,
    /// The type of each `#label`.
    pub selectors: Vec<(Ty, Ustr)>,
    /// The type of the value that each class pattern of an ordinary match tests.
    pub class_tests: Vec<(Ty, Tycon, Span)>,
    /// How many errors there had been when the context began.
    errors: usize,
}

/// The least and the greatest value of a type of bounded integers or words.
fn range(number: Number) -> Option<(BigInt, BigInt)> {
    let power = |bits: u8| BigInt::from(1) << bits;
    match number {
        Number::Int(bits) => Some((-power(bits - 1), power(bits - 1) - 1)),
        Number::Word(bits) => Some((0.into(), power(bits) - 1)),
        Number::IntInf | Number::Real64 | Number::Real32 => None,
    }
}

impl Elaborator<'_> {
    /// Ends a context for overloading and flexible records (Definition, 4.11 and appendix E).
    pub(super) fn settle(&mut self) {
        let pending = std::mem::take(&mut self.pending);
        let faults = self.store.types.settle();
        self.report_faults(faults, pending.errors);
        pending.literals.iter().for_each(|(literal, ty, span)| self.check_range(literal, *ty, *span));
        for (ty, label) in pending.selectors {
            let types = &self.store.types;
            if let Some(class) = types.as_arrow(ty).and_then(|(argument, _)| types.class_of(argument))
                && let Some(field) = Field::find(types.fields(class), label)
            {
                self.selected.insert(ty, (types.class_layout(class), field.index));
            }
        }
        for (ty, tested, span) in pending.class_tests {
            let types = &self.store.types;
            if let Some(class) =
                types.class_of(ty).filter(|&class| !types.have_common_supertype(class, tested))
            {
                let (class, tested) = (self.printer().name(class), self.printer().name(tested));
                self.error(
                    Code::TypeMismatch,
                    span,
                    format!("this pattern is matched against a `{class}`, which is unrelated to `{tested}`"),
                );
            }
        }
        self.pending.errors = self.errors;
    }

    fn check_range(&mut self, literal: &Literal, ty: Ty, span: Span) {
        let Some(Head::Named(tycon)) = self.store.types.head(ty) else { return };
        let note = match (literal, tycon.number()) {
            (Literal::Integer(value), Some(number)) => {
                let Some((least, greatest)) =
                    range(number).filter(|(least, greatest)| value < least || value > greatest)
                else {
                    return;
                };
                format!("its values are from {} to {greatest}", least.to_string().replace('-', "~"))
            }
            (Literal::Real(text), Some(Number::Real32)) if text.parse().is_ok_and(f32::is_infinite) => {
                format!("its greatest finite value is about {:.1e}", f32::MAX)
            }
            (Literal::Real(text), _) if text.parse().is_ok_and(f64::is_infinite) => {
                format!("its greatest finite value is about {:.1e}", f64::MAX)
            }
            _ => return,
        };
        let message = format!("this constant does not fit in `{}`", self.printer().name(tycon));
        let mut diagnostic = Diagnostic::error(Code::LiteralOutOfRange, span, message).note(note);
        diagnostic.help.extend(
            (tycon == Tycon::INT).then(|| "annotate it with `: IntInf.int`, which has no bounds".into()),
        );
        self.report(diagnostic);
    }

    pub fn finish(mut self) -> Elaborated {
        for module in self.importer.missing() {
            self.error(
                Code::MissingObject,
                Span::default(),
                format!(
                    "the module `{}` needs the interface of `{module}`, which was not found",
                    self.module
                ),
            );
        }
        let failed = self.errors > 0;
        let top = self.scope.take(Mark::default());
        let exporter = Exporter::new(&mut self.store, &self.importer, &mut self.vars, &mut self.symbols);
        let interface = exporter.write(&top, self.options.opaque, failed);
        let mut module = Module { name: self.module, ..Module::default() };
        let mut declarations = Declarations::default();
        if failed {
            self.diagnostics
                .extend(self.declarations.shadowings.drain(..).map(|shadowing| shadowing.warning));
        } else {
            self.name_hidden_globals();
            (module.decs, module.vars) = (std::mem::take(&mut self.decs), std::mem::take(&mut self.vars));
            declarations = std::mem::take(&mut self.declarations);
            declarations.known_classes = self.store.types.real_classes().collect();
            module.applied = std::mem::take(&mut self.applied);
            module.functor_bodies = std::mem::take(&mut self.functor_bodies);
            self.finish_decs(&mut module.decs);
            self.finish_decs(&mut module.functor_bodies);
            module.vars.iter_mut().for_each(|var| self.finish_shape(&mut var.shape));
            declarations.functions.iter_mut().for_each(|function| self.finish_shape(&mut function.argument));
            let specs = declarations.ascriptions.iter_mut().flat_map(|ascription| &mut ascription.case_specs);
            specs.for_each(|spec| self.finish_pat(&mut spec.pat));
            module.shapes = self.shapes.into_vec();
        }
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start);
        Elaborated {
            failed,
            module,
            declarations,
            interface,
            consulted: self.importer.consulted(),
            diagnostics: self.diagnostics,
        }
    }

    /// The exported variables have taken their names first.
    fn name_hidden_globals(&mut self) {
        for &(var, scope) in &self.globals {
            let info = &mut self.vars[var.0 as usize];
            info.global.get_or_insert_with(|| self.symbols.allocate(&qualify(&scope, &info.name)));
        }
    }

    fn finish_shape(&mut self, shape: &mut ShapeId) {
        *shape = self.shapes.of(&self.store.types, shape.as_ty());
    }

    fn finish_decs(&mut self, decs: &mut [Dec]) {
        for dec in decs {
            match dec {
                Dec::Val { pat, exp, .. } => {
                    self.finish_pat(pat);
                    self.finish_exp(exp);
                }
                Dec::Funs(functions) => {
                    functions.iter_mut().for_each(|(_, lambda)| self.finish_lambda(lambda))
                }
                Dec::Exception { .. } => {}
                Dec::Classes(classes) => {
                    let exps = classes.iter_mut().flat_map(|class| {
                        class.parent.iter_mut().map(|parent| &mut parent.1).chain(&mut class.fields)
                    });
                    exps.for_each(|exp| self.finish_exp(exp));
                }
                Dec::Case(case) => self.finish_clause(&mut case.clause),
            }
        }
    }

    fn finish_lambda(&mut self, lambda: &mut Lambda) {
        lambda.clauses.iter_mut().for_each(|clause| self.finish_clause(clause));
    }

    fn finish_clause(&mut self, clause: &mut Clause) {
        clause.pats.iter_mut().for_each(|pat| self.finish_pat(pat));
        self.finish_exp(&mut clause.body);
    }

    fn finish_exp(&mut self, exp: &mut Exp) {
        match &mut exp.kind {
            ExpKind::Selector(_) => {
                if let Some((class, index)) = self.selected.remove(&exp.shape.as_ty()) {
                    exp.kind = ExpKind::FieldSelector(class, index);
                }
            }
            ExpKind::Record(fields) => fields.iter_mut().for_each(|field| self.finish_exp(&mut field.1)),
            ExpKind::List(parts) | ExpKind::Vector(parts) | ExpKind::Sequence(parts) => {
                parts.iter_mut().for_each(|part| self.finish_exp(part))
            }
            ExpKind::Apply(first, second) | ExpKind::While(first, second) => {
                [first, second].into_iter().for_each(|part| self.finish_exp(part))
            }
            ExpKind::If(test, yes, no) => [test, yes, no].into_iter().for_each(|part| self.finish_exp(part)),
            ExpKind::Raise(exception) => self.finish_exp(exception),
            ExpKind::Fn(lambda) => self.finish_lambda(lambda),
            ExpKind::Let(decs, body) => {
                self.finish_decs(decs);
                self.finish_exp(body);
            }
            ExpKind::Case(subject, rules) | ExpKind::Handle(subject, rules) => {
                self.finish_exp(subject);
                for (pat, body) in rules {
                    self.finish_pat(pat);
                    self.finish_exp(body);
                }
            }
            ExpKind::Literal(_)
            | ExpKind::Var(_)
            | ExpKind::Constructor(_)
            | ExpKind::Exception { .. }
            | ExpKind::New(_)
            | ExpKind::Extensible(_)
            | ExpKind::Primitive(_)
            | ExpKind::Overloaded(_)
            | ExpKind::FieldSelector(..)
            | ExpKind::Resend
            | ExpKind::Import { .. }
            | ExpKind::Export { .. } => {}
        }
        self.finish_shape(&mut exp.shape);
    }

    fn finish_pat(&mut self, pat: &mut Pat) {
        match &mut pat.kind {
            PatKind::Wild | PatKind::Literal(_) => {}
            PatKind::Bind(_, inner) | PatKind::Ref(inner) => self.finish_pat(inner),
            PatKind::Constructor(_, argument) | PatKind::Exception(_, argument) => {
                argument.iter_mut().for_each(|argument| self.finish_pat(argument))
            }
            PatKind::Record(fields) => fields.iter_mut().for_each(|field| self.finish_pat(&mut field.1)),
            PatKind::Class(_, fields) => fields.iter_mut().for_each(|field| self.finish_pat(&mut field.1)),
            PatKind::Vector(parts) | PatKind::Or(parts) => {
                parts.iter_mut().for_each(|part| self.finish_pat(part))
            }
        }
        self.finish_shape(&mut pat.shape);
    }
}
