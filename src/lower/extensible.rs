//! Calls of extensible functions, and `resend`.
//!
//! A call that has every curried argument goes to the full entrance. That computes them all before it enters a case,
//! which nothing can observe unless the case is *eager*, and acts before it has the last. So if an argument has an
//! effect too, the call asks the link step whether the function has such a case, and then goes one argument at a time.
//!
//! Only a full entrance returns a raw number, and only another's tail call jumps to it. Any other tail call uses the
//! general entrance, from which no chain of them leads back. So a chain adds one frame at most, to unbox its result.

use smallvec::smallvec;

use super::apply::{Applied, CallSpine};
use super::expression::Dest;
use super::*;
use crate::layout::Entrance;
use crate::typing::tree::{Exp, ExpKind, Extensible};

/// The case that the one being lowered resends to, and the parameters to pass on.
#[derive(Clone)]
pub(super) struct Resent<'t> {
    pub function: &'t Extensible,
    pub target: CaseId,
    pub args: Atoms,
}

/// An application that can use the full entrance.
pub(super) struct FullCall<'t> {
    function: &'t Extensible,
    /// How many of the application's arguments it takes.
    pub count: usize,
}

impl FullCall<'_> {
    /// What a function does with its result if this can be its tail call.
    pub fn exit(&self) -> Dest {
        Dest::returning(self.function.passing.result)
    }
}

/// A call whose arguments are computed.
struct Gathering {
    call: Call,
    /// The same call for a function that has an eager case.
    stepwise: Option<Stepwise>,
}

struct Stepwise {
    is_eager: Atom,
    /// The partial application so far, and the arguments that it still awaits.
    partial: Atom,
    awaited: Vec<(Parts, RecordForm)>,
}

/// Whether it makes no difference when the expression is evaluated.
fn is_quiet(exp: &Exp) -> bool {
    match &exp.kind {
        ExpKind::Literal(_) | ExpKind::Var(_) | ExpKind::Fn(_) | ExpKind::Constructor(_) => true,
        ExpKind::Record(fields) => fields.iter().all(|field| is_quiet(&field.1)),
        ExpKind::List(elements) => elements.iter().all(is_quiet),
        ExpKind::Apply(function, argument) => {
            matches!(function.kind, ExpKind::Constructor(_) | ExpKind::Selector(_)) && is_quiet(argument)
        }
        _ => false,
    }
}

impl<'t> Lowerer<'t> {
    pub(super) fn dispatched_args(
        &mut self,
        function: &Extensible,
        argument: &Parts,
        shape: ShapeId,
    ) -> Atoms {
        self.spread(argument, self.form_to_read(shape), &function.passing.params)
    }

    pub(super) fn dispatch(&mut self, function: &Extensible, entrance: Entrance, args: Atoms) -> Call {
        let is_own = function.id.0.module == self.tree.name;
        self.uses.note(if is_own { Node::Function(function.id) } else { Node::Elsewhere });
        let callee = match function.passing.instances[..] {
            [] => Callee::Direct(entrance.of(function.id.0)),
            [first, ref others @ ..] => {
                Callee::Table(function.id.table(entrance), first, others.first().copied())
            }
        };
        self.b.call_of(callee, args)
    }

    pub(super) fn resent(&self) -> Resent<'t> {
        self.resend.clone().expect("`resend` has a target")
    }

    pub(super) fn enter_case(&mut self, case: CaseId, entrance: Entrance, args: Atoms) -> Call {
        self.uses.note(Node::Case(case));
        self.b.call_of(Callee::Direct(entrance.of(case.0)), args)
    }

    pub(super) fn full_call(&self, spine: &CallSpine<'t>) -> Option<FullCall<'t>> {
        let (function, dispatched) = match &spine.head.kind {
            ExpKind::Extensible(function) => (&**function, 1),
            ExpKind::Resend => (self.resent().function, 0),
            _ => return None,
        };
        let count = dispatched + function.passing.later.len();
        (function.passing.has_full_entrance() && count <= spine.args.len())
            .then_some(FullCall { function, count })
    }

    pub(super) fn full_value(&mut self, full: &FullCall<'t>, spine: &CallSpine<'t>) -> Applied {
        let shape = spine.result_after(full.count);
        let rep =
            Some(full.function.passing.result).filter(|rep| !rep.is_uniform()).unwrap_or(self.rep(shape));
        let Gathering { call, stepwise } = self.gather(full, spine);
        let Some(stepwise) = stepwise else { return Applied::Value(self.b.call(call, rep)) };
        let ty = self.ty(shape);
        let result = self.b.typed_var(rep, ty);
        let slow = |l: &mut Self| {
            let call = l.apply_in_turn(stepwise.partial, &stepwise.awaited);
            let value = l.b.call(call, l.rep(shape));
            let value = l.ascribe(value, shape);
            l.coerce(value, rep)
        };
        let fast = |l: &mut Self| {
            let value = l.b.call(call, rep);
            l.ascribe(value, shape)
        };
        Applied::Value(self.either(stepwise.is_eager, result, slow, fast))
    }

    pub(super) fn full_tail_call(&mut self, full: &FullCall<'t>, spine: &CallSpine<'t>) -> End {
        let Gathering { call, stepwise } = self.gather(full, spine);
        let Some(Stepwise { is_eager, partial, awaited }) = stepwise else { return End::TailCall(call) };
        let slow = self.block(|l| {
            let call = l.apply_in_turn(partial, &awaited);
            l.leave_through(call, full.exit())
        });
        End::branch(is_eager, slow, End::TailCall(call).into())
    }

    /// Leaves the function with the result of a call that gives a uniform word.
    pub(super) fn leave_through(&mut self, call: Call, exit: Dest) -> End {
        if exit == Dest::Return {
            return End::TailCall(call);
        }
        let boxed = self.b.call(call, Rep::Value);
        self.deliver(boxed, exit)
    }

    fn gather(&mut self, full: &FullCall<'t>, spine: &CallSpine<'t>) -> Gathering {
        let FullCall { function, count } = *full;
        let (first, later) = spine.args[..count].split_at(count - function.passing.later.len());
        let (target, mut args) = match first {
            [first] => {
                let parts = self.parts(first);
                (None, self.dispatched_args(function, &parts, first.shape))
            }
            _ => (Some(self.resent().target), self.resent().args),
        };
        let enter = |l: &mut Self, entrance, args| {
            l.at(spine.operator_span());
            match target {
                Some(target) => l.enter_case(target, entrance, args),
                None => Call { instance: l.ty(spine.head.shape), ..l.dispatch(function, entrance, args) },
            }
        };

        // Before each effect, the stepwise call catches up with the arguments so far.
        let (dispatched, mut begun, mut awaited) = (args.clone(), None, Vec::new());
        for (&argument, reps) in later.iter().zip(&function.passing.later) {
            if !is_quiet(argument) {
                let flag = Atom::Static(function.id.eagerness());
                let is_eager = self.b.op(Op::Field(0, Holder::Record(1)), &[flag], Rep::Tagged);
                let catch_up = |l: &mut Self| {
                    let mut partial = begun.map(|(_, partial)| partial).unwrap_or_else(|| {
                        let call = enter(l, Entrance::General, dispatched.clone());
                        l.b.call(call, Rep::Value)
                    });
                    if !awaited.is_empty() {
                        let call = l.apply_in_turn(partial, &std::mem::take(&mut awaited));
                        partial = l.b.call(call, Rep::Value);
                    }
                    partial
                };
                let partial = self.b.var(Rep::Value);
                begun = Some((is_eager, self.either(is_eager, partial, catch_up, |_| Atom::UNIT)));
            }
            let parts = self.parts(argument);
            args.extend(self.spread(&parts, self.form_to_read(argument.shape), reps));
            awaited.push((parts, self.form(argument.shape)));
        }
        let stepwise = begun.map(|(is_eager, partial)| Stepwise { is_eager, partial, awaited });
        Gathering { call: enter(self, Entrance::Full, args), stepwise }
    }

    /// Applies a function value to one argument after another, all but the last call.
    pub(super) fn apply_in_turn(&mut self, mut function: Atom, arguments: &[(Parts, RecordForm)]) -> Call {
        let ((last, form), earlier) = arguments.split_last().expect("there is an argument");
        for (argument, form) in earlier {
            let call = self.apply_value(function, argument, *form);
            function = self.b.call(call, Rep::Value);
        }
        self.apply_value(function, last, *form)
    }

    /// Binds `result` to one of two values.
    fn either(
        &mut self,
        condition: Atom,
        result: Var,
        yes: impl FnOnce(&mut Self) -> Atom,
        no: impl FnOnce(&mut Self) -> Atom,
    ) -> Atom {
        let done = self.b.label();
        let yes = self.block(|l| End::Jump(done, smallvec![yes(l)]));
        let no = self.block(|l| End::Jump(done, smallvec![no(l)]));
        self.b.continue_at(done, smallvec![result], End::branch(condition, yes, no).into());
        result.into()
    }
}
