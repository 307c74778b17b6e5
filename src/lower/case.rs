//! Cases. Each is lowered once for each entrance of its function.

use smallvec::smallvec;

use super::expression::Dest;
use super::matching::Arm;
use super::*;
use crate::layout::Entrance;
use crate::typing::tree::{CaseDec, ExpKind, Pat, PatKind};

/// One entrance of a case, with what is needed to put a guard before it.
pub(super) struct Case<'t> {
    pub dec: &'t CaseDec,
    pub symbol: Symbol,
    pub function: Function,
    pub builder: Builder,
}

/// How a case that is not eager takes its later arguments.
struct Intake<'t> {
    /// Matching these has no effect, so it can wait for the last argument.
    leading: Vec<&'t Pat>,
    /// These match the rest.
    arms: Vec<Arm<'t>>,
    span: Span,
}

impl<'t> Lowerer<'t> {
    /// Adds the cases after everything else, each after the one it resends to: no item may refer to a later one.
    pub(super) fn cases(&mut self, decs: &[&'t CaseDec]) {
        let resends = &self.checked.resends;
        let mut waiting: FxHashMap<CaseId, &CaseDec> = decs.iter().map(|&dec| (dec.id, dec)).collect();
        let mut cases = Vec::new();
        for dec in decs {
            let targets = std::iter::successors(Some(dec.id), |case| resends.get(case).copied());
            let chain: Vec<_> = targets.map_while(|case| waiting.remove(&case)).collect();
            for dec in chain.into_iter().rev() {
                let target = resends.get(&dec.id).copied();
                cases.extend(
                    dec.function.passing.entrances().map(|entrance| self.case(dec, entrance, target)),
                );
            }
        }
        self.guard_early_cases(&mut cases);
        for Case { symbol, function, .. } in cases {
            self.out.items.push(Item::Functions(vec![Definition { symbol, exported: true, function }]));
        }
    }

    fn case(&mut self, dec: &'t CaseDec, entrance: Entrance, target: Option<CaseId>) -> Case<'t> {
        let symbol = entrance.of(dec.id.0);
        self.begin(symbol, dec.function.id.0.name, Node::Case(dec.id), dec.span);
        let (dispatched, curried) = dec.clause.pats.split_first().expect("a case has a pattern");
        let params = self.case_params(dispatched, &dec.function.passing.params);
        let mut returns = self.ty(dec.clause.body.shape);
        for pat in curried.iter().rev() {
            let argument = self.ty(pat.shape);
            returns = self.out.types.function(argument, returns);
        }
        let args = params.iter().map(|&param| param.into()).collect();
        self.resend = target.map(|target| Resent { function: &dec.function, target, args });
        let function = match entrance {
            Entrance::General => self.general_entrance(dec, params, returns),
            Entrance::Full => self.full_entrance(dec, params, returns),
        };
        let argument = self.ty(dispatched.shape);
        let function = Function { ty: self.out.types.function(argument, returns), ..function };
        Case { dec, symbol, function, builder: std::mem::take(&mut self.b) }
    }

    fn general_entrance(&mut self, dec: &'t CaseDec, params: Vars, returns: IrType) -> Function {
        let (arm, loc) = (Arm { pats: &dec.clause.pats[1..], body: &dec.clause.body }, self.b.loc);
        let body = self.block(|l| {
            l.bind(&dec.clause.pats[0], &Parts::of_params(&params));
            if arm.pats.is_empty() {
                return l.finish(arm.body, Dest::Return);
            }
            End::Return(smallvec![l.anonymous(&[arm], returns, dec.span)])
        });
        Function { returns, ..Function::new(self.name, Convention::Direct, params, &[Rep::Value], body, loc) }
    }

    /// `returns` is the type that the general entrance returns.
    fn full_entrance(&mut self, dec: &'t CaseDec, mut params: Vars, mut returns: IrType) -> Function {
        let (passing, loc) = (&dec.function.passing, self.b.loc);
        let mut later = Vec::new();
        for reps in &passing.later {
            let [argument, result] = self.arrow(returns);
            later.push(self.params(reps, argument));
            returns = result;
        }
        let exit = Dest::returning(passing.result);
        let body = self.block(|l| {
            let Some(Intake { leading, arms, span }) = l.intake(dec) else {
                l.note_eager(dec);
                let call =
                    l.enter_case(dec.id, Entrance::General, params.iter().map(|&it| it.into()).collect());
                let partial = l.b.call(call, Rep::Value);
                let later: Vec<_> =
                    later.iter().map(|it| (Parts::of_params(it), RecordForm::Uniform)).collect();
                let call = l.apply_in_turn(partial, &later);
                return l.leave_through(call, exit);
            };
            l.bind(&dec.clause.pats[0], &Parts::of_params(&params));
            let pats = leading.iter().copied().chain(arms[0].pats);
            let values: Vec<_> =
                pats.zip(&later).map(|(pat, params)| l.later_argument(params, pat.shape)).collect();
            leading.iter().zip(&values).for_each(|(pat, value)| l.bind(pat, value));
            l.match_or_raise(&values[leading.len()..], &arms, exit, span)
        });
        params.extend(later.into_iter().flatten());
        Function {
            returns,
            ..Function::new(self.name, Convention::Direct, params, &[passing.result], body, loc)
        }
    }

    /// A pair is passed as its fields, even to a case from which a signature hides that it is one.
    fn later_argument(&mut self, params: &[Var], shape: ShapeId) -> Parts {
        let parts = Parts::of_params(params);
        if self.shape(shape).is_open() {
            Parts::Whole(self.whole(&parts, RecordForm::Uniform))
        } else {
            parts
        }
    }

    /// There is none if the case may act before it has every later argument.
    fn intake(&self, dec: &'t CaseDec) -> Option<Intake<'t>> {
        let arms = vec![Arm { pats: &dec.clause.pats[1..], body: &dec.clause.body }];
        let mut intake = Intake { leading: Vec::new(), arms, span: dec.span };
        while intake.leading.len() + intake.arms[0].pats.len() < dec.function.passing.later.len() {
            let [Arm { pats, body }] = intake.arms[..] else { return None };
            let ExpKind::Fn(lambda) = &body.kind else { return None };
            if !pats.iter().all(|pat| self.is_inert(pat)) {
                return None;
            }
            intake.leading.extend(pats);
            (intake.arms, intake.span) = (lambda.clauses.iter().map(Arm::of_clause).collect(), lambda.span);
        }
        (intake.leading.len() + intake.arms[0].pats.len() == dec.function.passing.later.len())
            .then_some(intake)
    }

    pub(super) fn note_eager(&mut self, dec: &CaseDec) {
        if !dec.function.passing.later.is_empty() {
            self.out.eager.insert(dec.function.id.0);
        }
    }

    /// The dispatcher has made the pattern's tests, so the parameters have the classes that it names.
    fn case_params(&mut self, mut pat: &Pat, reps: &[Rep]) -> Vars {
        let whole = self.type_matching(pat);
        let mut params = self.params(reps, whole);
        while let PatKind::Bind(_, inner) = &pat.kind {
            pat = inner;
        }
        if let (PatKind::Record(fields), [_, _, ..]) = (&pat.kind, reps) {
            for (position, (label, inner)) in fields.iter().enumerate() {
                let param = &mut params[self.field_index(pat.shape, *label, position)];
                *param = param.seen_as(self.type_matching(inner));
            }
        }
        params
    }
}
