//! The classes, functions and ascriptions of a body, as the modular rules need them.

use super::{Expander, Instance};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::layout::HEADER_COUNT_LIMIT;
use crate::pattern::hierarchy::{Class, Seal};
use crate::typing::declared::{self, Ascription, DeclaredClass, DeclaredFunction, FunctionSpec, Origin};
use crate::typing::draft::{Specified, Statement};
use crate::typing::env::{ClassView, FunctionIdentity, FunctionView, SpecPat, SpecPatKind};
use crate::typing::tree::{Pat, PatKind};
use crate::typing::types::{Member, Ty};

/// How many classes, functions and cases have been declared.
#[derive(Clone, Copy, PartialEq)]
pub struct Tally {
    classes: usize,
    functions: usize,
    cases: usize,
}

impl Expander<'_, '_> {
    pub(super) fn tally(&self) -> Tally {
        let declared::Declarations { classes, functions, cases, .. } = &self.out.declarations;
        Tally { classes: classes.len(), functions: functions.len(), cases: cases.len() }
    }

    /// `statement` has been through the substitution. `tallies` has one for each statement up to it.
    pub(super) fn declare(&mut self, statement: &Statement, tallies: &[Tally], instance: &Instance) {
        match statement {
            Statement::Class { name, view, at } => self.class(name, view, self.origin(*at, instance)),
            Statement::Function { name, scheme, view, at } => {
                self.function(name, *scheme, view, self.origin(*at, instance))
            }
            Statement::Ascribe(specified) => {
                self.ascription(specified, tallies[specified.first], self.origin(specified.at, instance))
            }
            Statement::Dec(_) | Statement::Apply(_) => unreachable!("it declares nothing by itself"),
        }
    }

    fn class(&mut self, name: &str, view: &ClassView, origin: Origin) {
        let types = &mut self.store.types;
        self.layouts.declare_class(types, view.tycon);
        let (layout, info) =
            (self.layouts.class(types, view.tycon), types.class(view.tycon).cloned().unwrap_or_default());
        let id_of = |class| self.layouts.class_id(types, class);
        let class = Class {
            id: layout.id,
            path: types.tycon(view.tycon).name,
            kind: view.kind,
            seal: if view.sealed { Seal::Sealed } else { Seal::Open },
            parent: info.parent.map(id_of),
            interfaces: info.implements.into_iter().map(id_of).collect(),
            fields: view.own_fields(types).iter().map(|field| field.name.label).collect(),
        };
        let specification = view.specification(name, types, &origin.scope);
        if layout.fields.len() > HEADER_COUNT_LIMIT {
            let message = format!("this class exceeds the limit of {HEADER_COUNT_LIMIT} fields");
            self.error(Diagnostic::error(Code::LimitExceeded, origin.span, message));
        }
        self.out.declarations.classes.push(DeclaredClass { class, specification, origin });
    }

    fn function(&mut self, name: &str, scheme: Ty, view: &FunctionView, origin: Origin) {
        let FunctionIdentity::Token(token) = view.identity else { unreachable!("it is declared here") };
        let types = &mut self.store.types;
        let (argument, result) = types.as_arrow(scheme).unwrap_or((Ty::ERROR, Ty::ERROR));
        let owner = view.owner.clone();
        self.out.declarations.functions.push(DeclaredFunction {
            function: self.layouts.declare_function(
                types,
                token,
                (argument, result),
                owner.as_deref().unwrap_or_default(),
            ),
            path: types.tycon(token).name,
            relaxed: view.relaxed,
            argument: self.layouts.shape_of(types, argument),
            owner,
            specification: view.specification(name, scheme, types, &origin.scope),
            origin,
        });
    }

    fn ascription(&mut self, specified: &Specified, before: Tally, origin: Origin) {
        let Specified { classes, functions, cases, .. } = specified;
        let now = self.tally();
        if before == now && classes.is_empty() && functions.is_empty() && cases.is_empty() {
            return;
        }
        let id_of = |class| self.layouts.class_id(&self.store.types, class);
        let class_specs = classes.iter().map(|spec| spec.map(id_of)).collect();
        let function_spec = |spec: &FunctionSpec<_>| {
            Some(FunctionSpec { id: self.layouts.function(&spec.id)?.id, owner: spec.owner.clone() })
        };
        let function_specs = functions.iter().filter_map(function_spec).collect();
        let case_specs = cases.iter().filter_map(|case| {
            let function = self.layouts.function(&case.function)?.id;
            Some(declared::ListedCase { function, pat: self.real_pat(&case.pat, origin.span) })
        });
        let ascription = Ascription {
            classes: before.classes..now.classes,
            functions: before.functions..now.functions,
            cases: before.cases..now.cases,
            class_specs,
            function_specs,
            case_specs: case_specs.collect(),
            origin,
        };
        self.out.declarations.ascriptions.push(ascription);
    }

    /// A specified pattern, with the layouts of the structure that matched.
    fn real_pat(&mut self, pat: &SpecPat, span: Span) -> Pat {
        let kind = match &pat.kind {
            SpecPatKind::Wild => PatKind::Wild,
            SpecPatKind::Literal(literal) => PatKind::Literal(literal.clone()),
            SpecPatKind::Record(fields) => PatKind::Record(
                fields.iter().map(|(label, part)| (*label, self.real_pat(part, span))).collect(),
            ),
            SpecPatKind::Constructor(name, argument) => {
                let argument = argument.as_ref().map(|argument| Box::new(self.real_pat(argument, span)));
                let types = &mut self.store.types;
                let member = types
                    .family_of(pat.ty)
                    .and_then(|family| Some(Member { family, index: types.family(family).position(*name)? }));
                member
                    .map_or(PatKind::Wild, |member| PatKind::Constructor(self.constructor(member), argument))
            }
            SpecPatKind::Class(class, fields) => {
                let placed = fields.iter().filter_map(|(name, part)| {
                    Some((self.layouts.position(&mut self.store.types, *name)?, self.real_pat(part, span)))
                });
                let fields = placed.collect();
                PatKind::Class(self.layouts.class(&mut self.store.types, *class), fields)
            }
        };
        Pat { kind, shape: self.shape(pat.ty), span }
    }
}
