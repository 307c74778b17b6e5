//! Functions. A curried one becomes a worker that takes every argument at once and a nest of wrappers that
//! gather them.

use std::mem;

use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::expression::Dest;
use super::matching::Arm;
use super::*;
use crate::typing::tree::{ExpKind, Lambda, Pat, PatKind};

/// A function that this module defines and can call directly.
pub(super) struct OwnFunction<'t> {
    pub value: Atom,
    /// Takes the parameters of all the levels. With one level it is the function itself.
    pub worker: Callee,
    pub levels: Vec<CurriedStage<'t>>,
}

/// How a function takes one of its curried arguments.
pub(super) struct CurriedStage<'t> {
    /// The value, or its fields.
    pub reps: Reps,
    /// A pattern that leaves out something large. The worker takes just its variables, so that a partial application
    /// holds no more.
    pub selection: Option<&'t Pat>,
}

/// The most curried arguments that one worker gathers.
const MAX_LEVELS: usize = 16;
/// The most variables of a selection.
const MAX_SELECTED: usize = 32;

/// A function together with the `fn`s that are directly inside it.
pub(super) struct Curried<'t> {
    /// Patterns of the outer functions. Matching them has no effect, so it can wait for the last argument.
    leading: Vec<&'t Pat>,
    arms: Vec<Arm<'t>>,
    /// The type of the whole.
    pub ty: IrType,
    span: Span,
    /// Where the innermost function is, which is the one that can raise `Match`.
    inner_span: Span,
}

impl Curried<'_> {
    /// Whether it has too many arguments for a worker, and stays a nest of closures.
    fn is_long(&self) -> bool {
        self.arms[0].pats.len() > MAX_LEVELS
    }
}

/// Whether the pattern takes its record apart, or `None` if it also needs the record itself.
fn wants_fields(pat: &Pat, width: usize) -> Option<bool> {
    match &pat.kind {
        PatKind::Record(fields) => Some(2 * fields.len() > width),
        PatKind::Bind(_, inner) if !matches!(inner.kind, PatKind::Wild) => None,
        PatKind::Or(alternatives) => any_wants_fields(alternatives.iter(), width),
        _ => Some(false),
    }
}

fn any_wants_fields<'t>(mut pats: impl Iterator<Item = &'t Pat>, width: usize) -> Option<bool> {
    pats.try_fold(false, |any, pat| Some(any | wants_fields(pat, width)?))
}

impl<'t> Lowerer<'t> {
    pub(super) fn curried(&mut self, var: VarId, outermost: &'t Lambda) -> Curried<'t> {
        let (mut leading, mut lambda) = (Vec::new(), outermost);
        while let [clause] = lambda.clauses.as_slice()
            && let ExpKind::Fn(inner) = &clause.body.kind
            && leading.len() + clause.pats.len() <= MAX_LEVELS
            && clause.pats.iter().all(|pat| self.is_inert(pat))
        {
            leading.extend(&clause.pats);
            lambda = inner;
        }
        let mut arms: Vec<_> = lambda.clauses.iter().map(Arm::of_clause).collect();
        while let [Arm { pats, .. }] = &mut arms[..]
            && let [first, rest @ ..] = *pats
            && (1..MAX_LEVELS).contains(&rest.len())
            && self.is_inert(first)
        {
            leading.push(first);
            *pats = rest;
        }
        Curried {
            leading,
            arms,
            ty: self.ty(self.info(var).shape),
            span: outermost.span,
            inner_span: lambda.span,
        }
    }

    /// The parameters for an argument that is matched against these patterns.
    fn level(&self, shape: ShapeId, pats: impl Iterator<Item = &'t Pat>) -> Reps {
        let fields = self.fields(shape);
        if is_spread(fields.len(), self.form(shape)) && any_wants_fields(pats, fields.len()) == Some(true) {
            return fields.iter().map(|field| self.rep(field.1)).collect();
        }
        smallvec![self.rep(shape)]
    }

    fn arm_levels(&self, arms: &[Arm<'t>]) -> Vec<CurriedStage<'t>> {
        let column = |(index, first): (usize, &Pat)| CurriedStage {
            reps: self.level(first.shape, arms.iter().map(|arm| &arm.pats[index])),
            selection: None,
        };
        arms[0].pats.iter().enumerate().map(column).collect()
    }

    pub(super) fn levels(&mut self, curried: &Curried<'t>) -> Vec<CurriedStage<'t>> {
        let mut levels = Vec::new();
        for &pat in &curried.leading {
            let reps = self.level(pat.shape, std::iter::once(pat));
            // A whole parameter that is ignored is never passed on.
            let mut ignores_part = |pat: &Pat| !matches!(pat.kind, PatKind::Wild) && self.ignores_much(pat);
            let is_partial = match &pat.kind {
                PatKind::Record(fields) if reps.len() > 1 => {
                    fields.iter().any(|field| ignores_part(&field.1))
                }
                _ => ignores_part(pat),
            };
            levels.push(if is_partial && matching::variables(pat).len() <= MAX_SELECTED {
                CurriedStage { reps: smallvec![self.rep(pat.shape)], selection: Some(pat) }
            } else {
                CurriedStage { reps, selection: None }
            });
        }
        levels.extend(self.arm_levels(&curried.arms).into_iter().take(if curried.is_long() {
            1
        } else {
            MAX_LEVELS
        }));
        levels
    }

    /// Whether an irrefutable pattern leaves out a part that may be large.
    fn ignores_much(&mut self, pat: &Pat) -> bool {
        match &pat.kind {
            PatKind::Wild => !self.ty(pat.shape).is_bounded(),
            PatKind::Record(fields) => {
                let large = |l: &mut Self, shape| usize::from(!l.ty(shape).is_bounded());
                let all: usize = self.fields(pat.shape).iter().map(|field| large(self, field.1)).sum();
                let named: usize = fields.iter().map(|field| large(self, field.1.shape)).sum();
                named < all || fields.iter().any(|field| self.ignores_much(&field.1))
            }
            PatKind::Constructor(_, Some(inner)) => self.ignores_much(inner),
            PatKind::Class(class, fields) => {
                fields.len() < class.fields.len() || fields.iter().any(|field| self.ignores_much(&field.1))
            }
            _ => false,
        }
    }

    /// The values of an irrefutable pattern's variables, which stay bound as they were.
    pub(super) fn select(&mut self, pat: &Pat, value: &Parts) -> Atoms {
        let vars = matching::variables(pat);
        let before: Vec<_> = vars.iter().map(|var| self.bindings[var.0 as usize].clone()).collect();
        self.bind(pat, value);
        let take = |(var, old): (VarId, _)| match mem::replace(&mut self.bindings[var.0 as usize], old) {
            Residence::Atom(atom) => atom,
            _ => unreachable!("a pattern binds values"),
        };
        vars.into_iter().zip(before).map(take).collect()
    }

    /// Parameters for a value of this type, or for its fields.
    pub(super) fn params(&mut self, reps: &[Rep], whole: IrType) -> Vars {
        let ty = |index| if reps.len() == 1 { whole } else { self.out.types.part(whole, index) };
        reps.iter().enumerate().map(|(index, &rep)| self.b.typed_var(rep, ty(index))).collect()
    }

    /// The argument and the result of a function of this type.
    pub(super) fn arrow(&self, ty: IrType) -> [IrType; 2] {
        [0, 1].map(|index| self.out.types.part(ty, index))
    }

    pub(super) fn local_function(&mut self, function: Function) -> Var {
        let var = self.b.typed_var(Rep::Value, function.ty);
        self.b.push(Stmt::Functions(vec![(var, function)]));
        var
    }

    pub(super) fn worker(&mut self, curried: &Curried<'t>, levels: &[CurriedStage]) -> Function {
        if curried.is_long() {
            return self.closures(&curried.arms, curried.ty, curried.span);
        }
        let (mut params, mut returns) = (Vec::new(), curried.ty);
        for level in levels {
            let [argument, result] = self.arrow(returns);
            params.push(match level.selection {
                Some(pat) => self.receive(&matching::variables(pat)),
                None => self.params(&level.reps, argument),
            });
            returns = result;
        }
        let subjects: Vec<Parts> = params.iter().map(|level| Parts::of_params(level)).collect();
        let (early, last) = subjects.split_at(curried.leading.len());
        self.at(curried.span);
        let loc = self.b.loc;
        let body = self.block(|l| {
            for ((pat, subject), level) in curried.leading.iter().zip(early).zip(levels) {
                if level.selection.is_none() {
                    l.bind(pat, subject);
                }
            }
            l.match_or_raise(last, &curried.arms, Dest::Return, curried.inner_span)
        });
        let convention = if levels.len() == 1 { Convention::Closure } else { Convention::Direct };
        let result = self.rep(curried.arms[0].body.shape);
        let function = Function::new(
            self.name,
            convention,
            params.into_iter().flatten().collect(),
            &[result],
            body,
            loc,
        );
        Function { ty: curried.ty, returns, ..function }
    }

    /// The value of a function that has several levels.
    pub(super) fn wrapper(
        &mut self,
        curried: &Curried<'t>,
        known: &OwnFunction,
        worker: &Function,
    ) -> Function {
        // A partial application must not hold what the worker ignores.
        let mut ignored: FxHashSet<Var> =
            worker.params.iter().copied().filter(|it| !it.ty.is_bounded()).collect();
        worker.body.for_each_operand(&mut |atom| _ = atom.var().map(|var| ignored.remove(&var)));
        self.at(curried.span);
        let result = self.rep(curried.arms[0].body.shape);
        self.nest(&known.levels, curried.ty, result, true, &mut Vec::new(), &mut |l, params| {
            let passed = |(&arg, param)| if ignored.contains(param) { Atom::UNIT } else { arg };
            let args = params.iter().flatten().zip(&worker.params).map(passed).collect();
            End::TailCall(Call { instance: curried.ty, ..l.b.call_of(known.worker.clone(), args) })
        })
    }

    /// One closure inside another for each level. The innermost ends with `finish`, given all the parameters.
    fn nest(
        &mut self,
        levels: &[CurriedStage],
        ty: IrType,
        result: Rep,
        wrapper: bool,
        outer: &mut Vec<Atoms>,
        finish: &mut dyn FnMut(&mut Self, &[Atoms]) -> End,
    ) -> Function {
        let [argument, returns] = self.arrow(ty);
        let (params, loc, is_last) = (self.params(&levels[0].reps, argument), self.b.loc, levels.len() == 1);
        let body = self.block(|l| {
            outer.push(match levels[0].selection {
                Some(pat) => l.select(pat, &Parts::of_params(&params)),
                None => params.iter().map(|&param| param.into()).collect(),
            });
            if is_last {
                return finish(l, outer);
            }
            let inner = l.nest(&levels[1..], returns, result, wrapper, outer, finish);
            End::Return(smallvec![l.local_function(inner).into()])
        });
        let result = if is_last { result } else { Rep::Value };
        Function {
            wrapper,
            ty,
            returns,
            ..Function::new(self.name, Convention::Closure, params, &[result], body, loc)
        }
    }

    /// A function that has no name, so that nothing could call a worker.
    pub(super) fn anonymous(&mut self, arms: &[Arm<'t>], ty: IrType, span: Span) -> Atom {
        let function = self.closures(arms, ty, span);
        self.local_function(function).into()
    }

    /// A closure for each curried argument, the innermost of which makes the match.
    fn closures(&mut self, arms: &[Arm<'t>], ty: IrType, span: Span) -> Function {
        self.at(span);
        let result = self.rep(arms[0].body.shape);
        self.nest(&self.arm_levels(arms), ty, result, false, &mut Vec::new(), &mut |l, params| {
            let subjects: Vec<Parts> = params.iter().map(|level| Parts::of_atoms(level)).collect();
            l.match_or_raise(&subjects, arms, Dest::Return, span)
        })
    }

    pub(super) fn local_functions(&mut self, group: &[(VarId, &'t Lambda)]) {
        let mut plans = Vec::new();
        for &(var, lambda) in group {
            let curried = self.curried(var, lambda);
            let levels = self.levels(&curried);
            let value = self.b.typed_var(Rep::Value, curried.ty);
            let worker = if levels.len() == 1 { value } else { self.b.typed_var(Rep::Value, curried.ty) };
            let known = Rc::new(OwnFunction { value: value.into(), worker: Callee::Local(worker), levels });
            self.set(var, Residence::Function(known.clone()));
            plans.push((self.info(var).name, curried, known, value, worker));
        }
        let mut functions = Vec::new();
        for (name, curried, known, value, worker) in plans {
            let outer = mem::replace(&mut self.name, name);
            let function = self.worker(&curried, &known.levels);
            let wrapper = (worker != value).then(|| (value, self.wrapper(&curried, &known, &function)));
            functions.extend([(worker, function)].into_iter().chain(wrapper));
            self.name = outer;
        }
        self.b.push(Stmt::Functions(functions));
    }
}
