//! Join points: moves the body of one to its only jump, and copies a test to the jumps that decide it.

use super::{Input, Simplified, Simplifier};
use crate::ir::{Atom, Atoms, Block, Callee, End, Join, Label, Loc, Op, Stmt, Var, Vars};
use crate::opt::names::{Renamer, atoms};

/// The most operations before a test that are copied with it.
const MAX_PRELUDE: usize = 3;
/// The most arms of a test that is copied.
const MAX_ARMS: usize = 8;

/// A join point of the input.
pub struct InputJoin {
    pub label: Label,
    pub is_loop: bool,
    pub params: Vars,
    pub body: Input,
}

#[derive(Clone, Copy, PartialEq)]
enum JoinTreatment {
    Keep,
    /// Its one jump takes its body.
    Move,
    /// Every jump takes a copy of its body, which only returns or jumps.
    Forward,
    /// A jump that passes something known takes a copy of the test that it starts with.
    Decide,
    /// A jump under the same handler takes a copy of its start, which applies the function that is passed.
    Apply,
}

pub struct Point {
    params: Vars,
    /// Gone once a jump has taken it.
    body: Option<Input>,
    treatment: JoinTreatment,
    /// What jumps copy, once one has.
    template: Option<Block>,
    /// The join points that came out of its body to leave that. They enclose it, and the last is innermost.
    offshoots: Vec<Label>,
    is_loop: bool,
    /// The handler in force where it is declared, under which its body must run.
    handler: Option<Label>,
    /// The jumps and handlers in the output that refer to it.
    references: u32,
}

impl Simplifier<'_> {
    /// Simplifies `body` in the scope of a join point.
    pub(super) fn join(&mut self, source: InputJoin, body: Input, out: &mut Vec<Stmt>) -> End {
        let (label, usage) = (source.label, self.census.label(source.label));
        let treatment = if source.is_loop || usage.is_handler {
            JoinTreatment::Keep
        } else if usage.jumps <= 1 {
            JoinTreatment::Move
        } else if source.body.stmts.is_empty() && matches!(source.body.end, End::Return(_) | End::Jump(..)) {
            JoinTreatment::Forward
        } else if self.optimise && usage.jumps as usize <= MAX_ARMS && self.is_application(&source) {
            JoinTreatment::Apply
        } else if usage.gets_known_value && self.optimise && self.is_test(&source) {
            JoinTreatment::Decide
        } else {
            JoinTreatment::Keep
        };
        self.register(source, treatment);
        let end = self.sequence(body, out);
        let offshoots = std::mem::take(&mut self.point(label).offshoots);
        [label].into_iter().chain(offshoots.into_iter().rev()).fold(end, |end, label| self.finish(label, end))
    }

    fn register(&mut self, source: InputJoin, treatment: JoinTreatment) {
        let (InputJoin { label, is_loop, params, body }, handler) = (source, self.context.handler);
        let (body, template, offshoots) = (Some(body), None, Vec::new());
        self.joins.insert(
            label,
            Point { params, body, treatment, template, offshoots, is_loop, handler, references: 0 },
        );
    }

    fn point(&mut self, label: Label) -> &mut Point {
        self.joins.get_mut(&label).expect("a join point is registered before its scope")
    }

    /// Declares the join point around `end`, if that refers to it.
    fn finish(&mut self, label: Label, end: End) -> End {
        let point = self.joins.get_mut(&label).expect("a join point is registered before its scope");
        let is_loop = point.is_loop;
        let (Some(body), 1..) = (point.body.take(), point.references) else { return end };
        self.progressed |= point.references == 1
            && !is_loop
            && point.treatment != JoinTreatment::Move
            && !self.census.label(label).is_handler;
        // The arms of an isolated test share their parameters in the input.
        let shared = point.params.clone();
        let mut params = self.supply.like(&shared);
        params.iter_mut().for_each(|param| self.settle(param));
        self.replace(&shared, &atoms(&params));
        let repeated = self.context.repeats;
        self.context.repeats |= is_loop;
        self.scope.modes += u32::from(is_loop);
        let body = self.block(body);
        self.context.repeats = repeated;
        End::Join { join: Box::new(Join { label, is_loop, params, body }), body: Box::new(Block::of(end)) }
    }

    pub(super) fn jump(&mut self, label: Label, args: Atoms) -> Simplified {
        let is_known = args.iter().any(|&arg| {
            arg.var().is_none()
                || self.was_tested(arg)
                || matches!(
                    self.definition(arg),
                    Some((Op::Record(_) | Op::Compare(..) | Op::CompareReal(_) | Op::Equal, _))
                )
        });
        let handler = self.context.handler;
        let point = self.point(label);
        let (params, body) = match (point.treatment, point.handler == handler, is_known) {
            (JoinTreatment::Move, true, _) => {
                (point.params.clone(), point.body.take().expect("the census counted one jump"))
            }
            (JoinTreatment::Forward, ..)
            | (JoinTreatment::Apply, true, _)
            | (JoinTreatment::Decide, _, true) => {
                let mut copy = self.template(label);
                let mut params = self.point(label).params.clone();
                let mut renamer = Renamer::new(self.supply, Loc::default());
                renamer.bind(&mut params);
                renamer.block(&mut copy);
                self.progressed = true;
                (params, copy.into())
            }
            _ => {
                point.references += 1;
                return Simplified::Done(End::Jump(label, args));
            }
        };
        self.replace(&params, &args);
        Simplified::Continue(body)
    }

    /// The part of a join point's body that jumps copy. The rest moves into join points of its own.
    fn template(&mut self, label: Label) -> Block {
        let point = self.point(label);
        if let Some(template) = &point.template {
            return template.clone();
        }
        let (treatment, mut params, mut rest) = (point.treatment, point.params.clone(), Vec::new());
        let body = point.body.take().expect("only its one jump takes a body");
        let template = match treatment {
            JoinTreatment::Decide => self.isolate_test(&mut params, body, &mut rest),
            JoinTreatment::Apply => self.isolate_application(body, &mut rest),
            _ => {
                self.expect_more_jumps(&body.end);
                body.end.into()
            }
        };
        let point = self.point(label);
        (point.params, point.body, point.template) =
            (params, Some(template.clone().into()), Some(template.clone()));
        point.offshoots = rest.iter().map(|join| join.label).collect();
        rest.into_iter().for_each(|join| self.register(join, JoinTreatment::Keep));
        template
    }

    pub(super) fn handle(&mut self, body: Block, handler: Label, out: &mut Vec<Stmt>) -> End {
        let outer = self.context.handler.replace(handler);
        let body = self.block(body.into());
        self.context.handler = outer;
        let mut may_raise = false;
        body.walk_local(&mut |block| {
            may_raise |= matches!(block.end, End::Raise { .. })
                || block.calls().next().is_some()
                || block.stmts.iter().any(|stmt| matches!(stmt, Stmt::Let { op, .. } if op.may_raise()));
        });
        if !may_raise {
            self.progressed = true;
            out.extend(body.stmts);
            return body.end;
        }
        self.joins.entry(handler).and_modify(|point| point.references += 1);
        End::Try { body: Box::new(body), handler }
    }

    /// `end` is about to be copied, so a join point that it jumps to no longer has one jump.
    fn expect_more_jumps(&mut self, end: &End) {
        if let End::Jump(label, _) = end
            && let Some(point @ Point { treatment: JoinTreatment::Move, .. }) = self.joins.get_mut(label)
        {
            point.treatment = JoinTreatment::Keep;
        }
    }

    /// Whether the body starts by applying the only parameter, and has no other use for it.
    fn is_application(&self, source: &InputJoin) -> bool {
        let ((Some(Stmt::Call { call, .. }), _) | (None, End::TailCall(call))) =
            (source.body.stmts.last(), &source.body.end)
        else {
            return false;
        };
        matches!((&call.callee, &source.params[..]), (&Callee::Value(function), &[param])
            if function == param.into() && self.census.vars[param].uses == 1)
    }

    /// Moves what follows the application into a join point of its own, and returns the application.
    fn isolate_application(&mut self, mut body: Input, rest: &mut Vec<InputJoin>) -> Block {
        let Some(Stmt::Call { results, call }) = body.stmts.pop() else { return body.end.into() };
        let (label, fresh) = (self.supply.label(), self.supply.like(&results));
        let end = End::Jump(label, atoms(&fresh));
        rest.push(InputJoin { label, is_loop: false, params: results, body });
        Block { stmts: vec![Stmt::Call { results: fresh, call }], end }
    }

    /// Whether the body starts by testing a parameter. Join points may be declared around the test if they need
    /// nothing that the body binds.
    fn is_test(&self, source: &InputJoin) -> bool {
        let prelude = &source.body.stmts;
        let mut bound: Vec<Var> = source.params.to_vec();
        for stmt in prelude.iter().rev().take(MAX_PRELUDE + 1) {
            match stmt {
                Stmt::Let {
                    var,
                    op: Op::Tag | Op::IsTagged | Op::HasTag | Op::Compare(..) | Op::Field(..),
                    args,
                    ..
                } if prelude.len() <= MAX_PRELUDE
                    && args.iter().all(|arg| arg.var().is_none_or(|arg| bound.contains(&arg))) =>
                {
                    bound.push(*var);
                }
                _ => return false,
            }
        }
        let (mut end, mut has_joins) = (&source.body.end, false);
        while let End::Join { join, body } = end
            && !join.is_loop
            && body.stmts.is_empty()
        {
            (end, has_joins) = (&body.end, true);
        }
        let End::Switch { on: Atom::Var(on), arms, .. } = end else { return false };
        if !bound.contains(on) || arms.len() > MAX_ARMS {
            return false;
        }
        !has_joins || {
            let mut seen = 1;
            let mut count =
                |atom: Atom| seen += u32::from(atom.var().is_some_and(|var| bound.contains(&var)));
            prelude.iter().for_each(|stmt| stmt.for_each_operand(&mut count));
            end.for_each_block(&mut |arm| arm.for_each_operand(&mut count));
            seen == bound.iter().map(|&var| self.census.vars[var].uses).sum::<u32>()
        }
    }

    /// Moves everything but the test out of the body, into join points of its own, and returns the test.
    fn isolate_test(&mut self, params: &mut Vars, body: Input, rest: &mut Vec<InputJoin>) -> Block {
        let Input { mut stmts, mut end } = body;
        stmts.reverse();
        while let End::Join { join, body } = end {
            let Join { label, is_loop, params, body: inner } = *join;
            rest.push(InputJoin { label, is_loop, params, body: inner.into() });
            end = body.end;
        }
        let mut bound = params.clone();
        bound.extend(stmts.iter().flat_map(Stmt::results).copied());
        end.for_each_block_mut(&mut |arm| {
            if arm.stmts.is_empty() && matches!(arm.end, End::Jump(..) | End::Return(_)) {
                return self.expect_more_jumps(&arm.end);
            }
            let label = self.supply.label();
            let body = std::mem::replace(arm, Block::of(End::Jump(label, atoms(&bound)))).into();
            rest.push(InputJoin { label, is_loop: false, params: bound.clone(), body });
        });
        let mut test = Block { stmts, end };
        let mut renamer = Renamer::new(self.supply, Loc::default());
        renamer.bind(params);
        renamer.block(&mut test);
        test
    }
}
