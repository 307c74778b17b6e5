//! Join points: moves the body of one to its only jump, and copies a test to the jumps that decide it.

use super::{Input, Simplified, Simplifier};
use crate::ir::{Atom, Atoms, Block, End, Join, Label, Loc, Op, Stmt, Var, Vars};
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

enum JoinTreatment {
    Keep,
    /// Its one jump takes its body.
    Move,
    /// Every jump takes a copy of this, which only returns or jumps.
    Forward(Block),
    /// A jump that passes something known takes a copy of this, which tests it and jumps.
    Decide(Block),
}

pub struct Point {
    params: Vars,
    /// Gone once a jump has taken it.
    body: Option<Input>,
    treatment: JoinTreatment,
    /// The handler in force where it is declared, under which its body must run.
    handler: Option<Label>,
    /// The jumps and handlers in the output that refer to it.
    references: u32,
}

impl Simplifier<'_> {
    /// Simplifies `body` in the scope of a join point.
    pub(super) fn join(&mut self, mut source: InputJoin, body: Input, out: &mut Vec<Stmt>) -> End {
        // Those that come out of it enclose it, and the last is innermost.
        let mut labels = Vec::new();
        let usage = self.census.label(source.label);
        let treatment = if source.is_loop || usage.is_handler {
            JoinTreatment::Keep
        } else if usage.jumps <= 1 {
            JoinTreatment::Move
        } else if source.body.stmts.is_empty() && matches!(source.body.end, End::Return(_) | End::Jump(..)) {
            self.expect_more_jumps(&source.body.end);
            JoinTreatment::Forward(Block::of(source.body.end.clone()))
        } else if usage.gets_known_value && self.optimise && self.is_test(&source) {
            JoinTreatment::Decide(self.isolate_test(&mut source, &mut labels))
        } else {
            JoinTreatment::Keep
        };
        self.register(source, treatment, &mut labels);
        let mut end = self.sequence(body, out);
        for (label, is_loop) in labels.into_iter().rev() {
            end = self.finish(label, is_loop, end);
        }
        end
    }

    fn register(&mut self, source: InputJoin, treatment: JoinTreatment, labels: &mut Vec<(Label, bool)>) {
        let InputJoin { label, is_loop, params, body } = source;
        self.joins.insert(
            label,
            Point { params, body: Some(body), treatment, handler: self.context.handler, references: 0 },
        );
        labels.push((label, is_loop));
    }

    /// Declares the join point around `end`, if that refers to it.
    fn finish(&mut self, label: Label, is_loop: bool, end: End) -> End {
        let point = self.joins.get_mut(&label).expect("a join point is registered before its scope");
        let (Some(body), 1..) = (point.body.take(), point.references) else { return end };
        self.progressed |= point.references == 1
            && !is_loop
            && !matches!(point.treatment, JoinTreatment::Move)
            && !self.census.label(label).is_handler;
        // The arms of an isolated test share their parameters in the input.
        let shared = point.params.clone();
        let params = self.supply.like(&shared);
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
                || matches!(
                    self.definition(arg),
                    Some((Op::Record(_) | Op::Compare(..) | Op::CompareReal(_) | Op::Equal, _))
                )
        });
        let point = self.joins.get_mut(&label).expect("a jump is in its join point's scope");
        let same_handler = point.handler == self.context.handler;
        let mut params = point.params.clone();
        let body = match &point.treatment {
            JoinTreatment::Move if same_handler => point.body.take().expect("the census counted one jump"),
            JoinTreatment::Forward(template) | JoinTreatment::Decide(template)
                if is_known || matches!(point.treatment, JoinTreatment::Forward(_)) =>
            {
                let (mut copy, mut renamer) = (template.clone(), Renamer::new(self.supply, Loc::default()));
                renamer.bind(&mut params);
                renamer.block(&mut copy);
                self.progressed = true;
                copy.into()
            }
            _ => {
                point.references += 1;
                return Simplified::Done(End::Jump(label, args));
            }
        };
        self.replace(&params, &args);
        Simplified::Continue(body)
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
    fn isolate_test(&mut self, source: &mut InputJoin, labels: &mut Vec<(Label, bool)>) -> Block {
        let Input { mut stmts, mut end } = std::mem::take(&mut source.body);
        stmts.reverse();
        while let End::Join { join, body } = end {
            let Join { label, is_loop, params, body: inner } = *join;
            self.register(
                InputJoin { label, is_loop, params, body: inner.into() },
                JoinTreatment::Keep,
                labels,
            );
            end = body.end;
        }
        let mut bound = source.params.clone();
        bound.extend(
            stmts.iter().filter_map(|stmt| if let Stmt::Let { var, .. } = stmt { Some(*var) } else { None }),
        );
        end.for_each_block_mut(&mut |arm| {
            if arm.stmts.is_empty() && matches!(arm.end, End::Jump(..) | End::Return(_)) {
                return self.expect_more_jumps(&arm.end);
            }
            let label = self.supply.label();
            let body = std::mem::replace(arm, Block::of(End::Jump(label, atoms(&bound)))).into();
            self.register(
                InputJoin { label, is_loop: false, params: bound.clone(), body },
                JoinTreatment::Keep,
                labels,
            );
        });
        let mut test = Block { stmts, end };
        let mut renamer = Renamer::new(self.supply, Loc::default());
        renamer.bind(&mut source.params);
        renamer.block(&mut test);
        source.body = test.clone().into();
        test
    }
}
