//! Functions. A curried one becomes a worker that takes every argument at once and a nest of wrappers that
//! gather them.

use std::mem;

use smallvec::smallvec;

use super::expression::Dest;
use super::matching::Arm;
use super::*;
use crate::typing::tree::{ExpKind, Lambda, Pat, PatKind};

/// A function that this module defines and can call directly.
pub(super) struct Known {
    pub value: Atom,
    /// Takes the parameters of all the levels. With one level it is the function itself.
    pub worker: Callee,
    /// For each curried argument, its parameters: the value, or its fields.
    pub levels: Vec<Reps>,
}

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
            && clause.pats.iter().all(|pat| self.is_inert(pat))
        {
            leading.extend(&clause.pats);
            lambda = inner;
        }
        let arms = lambda.clauses.iter().map(Arm::of_clause).collect();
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

    fn arm_levels(&self, arms: &[Arm<'t>]) -> Vec<Reps> {
        let column =
            |(index, first): (usize, &Pat)| self.level(first.shape, arms.iter().map(|arm| &arm.pats[index]));
        arms[0].pats.iter().enumerate().map(column).collect()
    }

    pub(super) fn levels(&self, curried: &Curried<'t>) -> Vec<Reps> {
        let leading = curried.leading.iter().map(|&pat| self.level(pat.shape, std::iter::once(pat)));
        leading.chain(self.arm_levels(&curried.arms)).collect()
    }

    /// Parameters for a value of this type, or for its fields.
    pub(super) fn params(&mut self, reps: &[Rep], whole: IrType) -> Vars {
        let ty = |index| if reps.len() == 1 { whole } else { self.out.types.part(whole, index) };
        reps.iter().enumerate().map(|(index, &rep)| self.b.typed_var(rep, ty(index))).collect()
    }

    /// The argument and the result of a function of this type.
    fn arrow(&self, ty: IrType) -> [IrType; 2] {
        [0, 1].map(|index| self.out.types.part(ty, index))
    }

    pub(super) fn local_function(&mut self, function: Function) -> Var {
        let var = self.b.typed_var(Rep::Value, function.ty);
        self.b.push(Stmt::Functions(vec![(var, function)]));
        var
    }

    pub(super) fn worker(&mut self, curried: &Curried<'t>, levels: &[Reps]) -> Function {
        let (mut params, mut returns) = (Vec::new(), curried.ty);
        for level in levels {
            let [argument, result] = self.arrow(returns);
            params.push(self.params(level, argument));
            returns = result;
        }
        let subjects: Vec<Parts> = params.iter().map(|level| Parts::of_params(level)).collect();
        let (early, last) = subjects.split_at(curried.leading.len());
        self.at(curried.span);
        let loc = self.b.loc;
        let body = self.block(|l| {
            curried.leading.iter().zip(early).for_each(|(pat, subject)| l.bind(pat, subject));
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
    pub(super) fn wrapper(&mut self, curried: &Curried<'t>, known: &Known) -> Function {
        self.at(curried.span);
        let result = self.rep(curried.arms[0].body.shape);
        self.nest(&known.levels, curried.ty, result, true, &mut Vec::new(), &mut |l, params| {
            let args = params.iter().flatten().map(|&param| param.into()).collect();
            End::TailCall(Call { instance: curried.ty, ..l.b.call_of(known.worker.clone(), args) })
        })
    }

    /// One closure inside another for each level. The innermost ends with `finish`, given all the parameters.
    fn nest(
        &mut self,
        levels: &[Reps],
        ty: IrType,
        result: Rep,
        wrapper: bool,
        outer: &mut Vec<Vars>,
        finish: &mut dyn FnMut(&mut Self, &[Vars]) -> End,
    ) -> Function {
        let [argument, returns] = self.arrow(ty);
        let (params, loc, is_last) = (self.params(&levels[0], argument), self.b.loc, levels.len() == 1);
        outer.push(params.clone());
        let body = self.block(|l| {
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
        self.at(span);
        let result = self.rep(arms[0].body.shape);
        let function =
            self.nest(&self.arm_levels(arms), ty, result, false, &mut Vec::new(), &mut |l, params| {
                let subjects: Vec<Parts> = params.iter().map(|level| Parts::of_params(level)).collect();
                l.match_or_raise(&subjects, arms, Dest::Return, span)
            });
        self.local_function(function).into()
    }

    pub(super) fn local_functions(&mut self, group: &[(VarId, &'t Lambda)]) {
        let mut plans = Vec::new();
        for &(var, lambda) in group {
            let curried = self.curried(var, lambda);
            let levels = self.levels(&curried);
            let value = self.b.typed_var(Rep::Value, curried.ty);
            let worker = if levels.len() == 1 { value } else { self.b.typed_var(Rep::Value, curried.ty) };
            let known = Rc::new(Known { value: value.into(), worker: Callee::Local(worker), levels });
            self.set(var, Binding::Function(known.clone()));
            plans.push((self.info(var).name, curried, known, value, worker));
        }
        let mut functions = Vec::new();
        for (name, curried, known, value, worker) in plans {
            let outer = mem::replace(&mut self.name, name);
            functions.push((worker, self.worker(&curried, &known.levels)));
            if worker != value {
                functions.push((value, self.wrapper(&curried, &known)));
            }
            self.name = outer;
        }
        self.b.push(Stmt::Functions(functions));
    }
}
