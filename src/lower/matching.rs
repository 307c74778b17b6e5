//! Patterns: binding their variables, and choosing among the arms of a match.

use super::expression::Dest;
use super::parts::{ONLY, constructed};
use super::*;
use crate::pattern::graph::Decision;
use crate::typing::matches::{self, Decided};
use crate::typing::tree::{Clause, Exp, Pat, PatKind};

#[derive(Clone, Copy)]
pub(super) struct Arm<'t> {
    pub pats: &'t [Pat],
    pub body: &'t Exp,
}

impl<'t> Arm<'t> {
    pub fn of_clause(clause: &'t Clause) -> Self {
        Self { pats: &clause.pats, body: &clause.body }
    }

    pub fn of_rules(rules: &'t [(Pat, Exp)]) -> Vec<Self> {
        rules.iter().map(|(pat, body)| Self { pats: std::slice::from_ref(pat), body }).collect()
    }
}

/// The variable, if the pattern is nothing else.
pub(super) fn variable(pat: &Pat) -> Option<VarId> {
    match &pat.kind {
        PatKind::Bind(var, inner) if matches!(inner.kind, PatKind::Wild) => Some(*var),
        _ => None,
    }
}

/// Whether `test` holds for any pattern directly inside this one. One alternative stands for all.
fn any_inside<'t>(pat: &'t Pat, test: impl FnMut(&'t Pat) -> bool) -> bool {
    match &pat.kind {
        PatKind::Wild | PatKind::Literal(_) => false,
        PatKind::Bind(_, inner) | PatKind::Ref(inner) => std::iter::once(&**inner).any(test),
        PatKind::Constructor(_, inner) | PatKind::Exception(_, inner) => {
            inner.as_deref().into_iter().any(test)
        }
        PatKind::Record(fields) => fields.iter().map(|field| &field.1).any(test),
        PatKind::Class(_, fields) => fields.iter().map(|field| &field.1).any(test),
        PatKind::Vector(elements) => elements.iter().any(test),
        PatKind::Or(alternatives) => alternatives.iter().take(1).any(test),
    }
}

fn binds(pat: &Pat) -> bool {
    matches!(pat.kind, PatKind::Bind(..)) || any_inside(pat, binds)
}

fn reads_a_ref(pat: &Pat) -> bool {
    matches!(pat.kind, PatKind::Ref(_)) || any_inside(pat, reads_a_ref)
}

pub(super) fn variables(pat: &Pat) -> Vec<VarId> {
    fn gather(pat: &Pat, vars: &mut Vec<VarId>) -> bool {
        if let PatKind::Bind(var, _) = pat.kind {
            vars.push(var);
        }
        any_inside(pat, |inner| gather(inner, vars))
    }
    let mut vars = Vec::new();
    gather(pat, &mut vars);
    vars
}

/// What happens when a row matches.
enum Success<'t> {
    /// Its body is evaluated in place.
    Body(&'t Exp, Dest),
    /// The values of these variables are passed on.
    Jump(Label, Vec<VarId>),
}

struct Match<'a, 't> {
    lowerer: &'a mut Lowerer<'t>,
    tags: &'a [ExnTag],
    types: &'a [IrType],
    rows: Vec<Success<'t>>,
    failure: End,
}

impl Outcomes for Match<'_, '_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.lowerer.b
    }

    fn data(&mut self, contents: Contents) -> Atom {
        self.lowerer.data(contents)
    }

    fn exception_tag(&mut self, number: u32) -> Atom {
        self.lowerer.exception_tag(self.tags[number as usize])
    }

    fn rep(&self, variable: u32) -> Rep {
        self.lowerer.variable_rep(VarId(variable))
    }

    fn types(&self) -> Option<&[IrType]> {
        Some(self.types)
    }

    fn leaf(&mut self, row: u32, bindings: Vec<(u32, Parts)>) -> End {
        let l = &mut *self.lowerer;
        match &self.rows[row as usize] {
            Success::Body(body, dest) => {
                bindings.iter().for_each(|(var, value)| l.bind_variable(VarId(*var), value));
                l.finish(body, *dest)
            }
            Success::Jump(label, vars) => {
                let values: FxHashMap<u32, Parts> = bindings.into_iter().collect();
                End::Jump(
                    *label,
                    vars.iter().map(|var| l.word(&values[&var.0], l.info(*var).shape)).collect(),
                )
            }
        }
    }

    fn fail(&mut self) -> End {
        self.failure.clone()
    }
}

impl<'t> Lowerer<'t> {
    fn variable_rep(&self, var: VarId) -> Rep {
        self.rep(self.info(var).shape)
    }

    /// Whether the pattern is seen to match everything without building a graph.
    fn tests_nothing(&self, pat: &Pat) -> bool {
        let is_certain = match &pat.kind {
            PatKind::Wild | PatKind::Bind(..) | PatKind::Record(_) | PatKind::Ref(_) => true,
            PatKind::Constructor(constructor, _) => constructor.family.len() == 1,
            PatKind::Class(class, _) => *self.shape(pat.shape) == Shape::Class(class.id),
            PatKind::Literal(_) | PatKind::Exception(..) | PatKind::Vector(_) | PatKind::Or(_) => false,
        };
        is_certain && !any_inside(pat, |inner| !self.tests_nothing(inner))
    }

    /// Whether it makes no difference when the pattern is matched.
    pub(super) fn is_inert(&self, pat: &Pat) -> bool {
        self.tests_nothing(pat) && !reads_a_ref(pat)
    }

    fn bind_variable(&mut self, var: VarId, value: &Parts) {
        let value = self.word(value, self.info(var).shape);
        self.set(var, Residence::Atom(value));
    }

    /// Binds the variables of a pattern that is known to match.
    pub(super) fn bind(&mut self, pat: &Pat, value: &Parts) {
        match &pat.kind {
            PatKind::Bind(var, inner) => {
                self.bind_variable(*var, value);
                self.bind(inner, value);
            }
            PatKind::Record(fields) => {
                let width = self.fields(pat.shape).len();
                for (position, (label, inner)) in
                    fields.iter().enumerate().filter(|(_, field)| binds(&field.1))
                {
                    let index = self.field_index(pat.shape, *label, position);
                    let field = self.b.part(value, self.form(pat.shape), index, width, self.rep(inner.shape));
                    self.bind_part(inner, field);
                }
            }
            PatKind::Constructor(constructor, Some(inner)) if binds(inner) => {
                let layout = &constructor.info().layout;
                let holder = if constructor.family.len() == 1 {
                    constructed(layout, ONLY)
                } else {
                    Holder::Dispatched
                };
                match self.b.argument_of(value, layout, holder, self.rep(inner.shape)) {
                    Parts::Whole(argument) => self.bind_part(inner, argument),
                    argument => self.bind(inner, &argument),
                }
            }
            PatKind::Ref(inner) if binds(inner) => {
                let cell = self.word(value, pat.shape);
                let contents = self.get_ref(cell, inner.shape);
                self.bind_part(inner, contents);
            }
            PatKind::Class(class, fields) => {
                self.note_class(class);
                let instance = self.whole(value, RecordForm::Uniform);
                for (index, inner) in fields.iter().filter(|field| binds(&field.1)) {
                    let index = *index as usize;
                    let field = self.b.field(
                        instance,
                        Holder::Instance,
                        index,
                        class.fields[index],
                        self.rep(inner.shape),
                    );
                    self.bind_part(inner, field);
                }
            }
            _ => debug_assert!(!binds(pat), "a pattern of this kind always needs a test"),
        }
    }

    fn bind_part(&mut self, pat: &Pat, part: Atom) {
        let ty = self.type_matching(pat);
        let part = self.b.ascribe(part, ty);
        self.bind(pat, &Parts::Whole(part));
    }

    /// The graph, and the types of its places.
    fn graph_for(&mut self, rows: &[&[Pat]]) -> Option<(Decided, Vec<IrType>)> {
        let span = rows[0][0].span;
        let decided = matches::decide(self.tree, &self.checked.hierarchy, rows, span);
        let decided = decided.map_err(|refusal| self.refusal = self.refusal.take().or(Some(refusal))).ok()?;
        let types = self.place_types(&decided.graph, rows, &decided.tags);
        Some((decided, types))
    }

    /// Binds the variables to the parameters of a join point.
    pub(super) fn receive(&mut self, vars: &[VarId]) -> Vars {
        let param = |&var| {
            let param = self.var_of(self.info(var).shape);
            self.set(var, Residence::Atom(param.into()));
            param
        };
        vars.iter().map(param).collect()
    }

    fn raising(&self, fault: Fault, loc: Loc) -> End {
        End::Raise { exception: Atom::Static(fault.packet()), site: Site::At(loc) }
    }

    pub(super) fn bind_or_raise(&mut self, pat: &'t Pat, value: &Parts) {
        if self.tests_nothing(pat) {
            return self.bind(pat, value);
        }
        let Some((Decided { graph, tags }, types)) = self.graph_for(&[std::slice::from_ref(pat)]) else {
            return;
        };
        let (done, vars, failure) = (self.b.label(), variables(pat), self.raising(Fault::Bind, self.b.loc));
        let rows = vec![Success::Jump(done, vars.clone())];
        let entry = self.block(|lowerer| {
            decide(
                &graph,
                std::slice::from_ref(value),
                &mut Match { lowerer, tags: &tags, types: &types, rows, failure },
            )
        });
        let params = self.receive(&vars);
        self.b.continue_at(done, params, entry);
    }

    pub(super) fn match_or_raise(
        &mut self,
        values: &[Parts],
        arms: &[Arm<'t>],
        dest: Dest,
        span: Span,
    ) -> End {
        self.at(span);
        self.match_arms(values, arms, dest, self.raising(Fault::Match, self.b.loc))
    }

    pub(super) fn match_arms(&mut self, values: &[Parts], arms: &[Arm<'t>], dest: Dest, failure: End) -> End {
        if arms[0].pats.iter().all(|pat| self.tests_nothing(pat)) {
            arms[0].pats.iter().zip(values).for_each(|(pat, value)| self.bind(pat, value));
            return self.finish(arms[0].body, dest);
        }
        let Some((Decided { graph, tags }, types)) =
            self.graph_for(&arms.iter().map(|arm| arm.pats).collect::<Vec<_>>())
        else {
            return End::Unreachable;
        };
        let mut leaves = vec![0; arms.len()];
        for node in &graph.nodes {
            if let Decision::Leaf { row, .. } = node {
                leaves[*row as usize] += 1;
            }
        }
        let success = |(arm, leaves): (&Arm<'t>, usize)| {
            if leaves <= 1 {
                return Success::Body(arm.body, dest);
            }
            let (label, vars) = (self.b.label(), arm.pats.iter().flat_map(variables).collect::<Vec<_>>());
            let params = self.receive(&vars);
            let body = self.block(|l| l.finish(arm.body, dest));
            self.b.declare(label, params, body);
            Success::Jump(label, vars)
        };
        let rows = arms.iter().zip(leaves).map(success).collect();
        decide(&graph, values, &mut Match { lowerer: self, tags: &tags, types: &types, rows, failure })
    }
}
