//! Expressions and their control flow.

use smallvec::smallvec;

use super::apply::Applied;
use super::matching::Arm;
use super::*;
use crate::layout::ConLayout;
use crate::typing::tree::{Dec, Exp, ExpKind, Pat, PatKind};

/// Operands nested this deep move to a function of their own, which bounds the size of a function and the
/// number of values alive in it however long a generated sum or chain of `::` is.
const OUTLINE_DEPTH: u32 = 64;

/// What is done with an expression's value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dest {
    Return,
    /// It is returned as a raw number, from the full entrance of a case.
    ReturnRaw(Rep),
    Jump(Label),
    /// It is dropped, and the jump has no argument.
    Discard(Label),
    /// It is a boolean that chooses between two jumps.
    Branch {
        yes: Label,
        no: Label,
    },
}

impl Dest {
    pub fn returning(rep: Rep) -> Dest {
        if rep.is_uniform() { Dest::Return } else { Dest::ReturnRaw(rep) }
    }

    fn is_exit(self) -> bool {
        matches!(self, Dest::Return | Dest::ReturnRaw(_))
    }
}

fn truth(exp: &Exp) -> Option<bool> {
    match &exp.kind {
        ExpKind::Constructor(constructor) => Some(constructor.info().layout == ConLayout::Constant(1)),
        _ => None,
    }
}

/// Whether its value is computed in more than one place, or in none.
fn branches(exp: &Exp) -> bool {
    match &exp.kind {
        ExpKind::If(..) | ExpKind::Case(..) | ExpKind::Raise(_) | ExpKind::Handle(..) => true,
        ExpKind::Let(_, body) => branches(body),
        ExpKind::Sequence(exps) => exps.last().is_some_and(branches),
        _ => false,
    }
}

impl<'t> Lowerer<'t> {
    /// Evaluates an expression. A number may come back raw.
    pub(super) fn value(&mut self, exp: &'t Exp) -> Atom {
        self.operand_depth += 1;
        let is_deep = self.operand_depth.is_multiple_of(OUTLINE_DEPTH);
        let atom = if is_deep { self.outlined(exp) } else { self.compute(exp) };
        self.operand_depth -= 1;
        self.ascribe(atom, exp.shape)
    }

    pub(super) fn uniform_value(&mut self, exp: &'t Exp) -> Atom {
        let atom = self.value(exp);
        self.uniform(atom)
    }

    /// Evaluates an expression, without building it if it is a record.
    pub(super) fn parts(&mut self, exp: &'t Exp) -> Parts {
        match &exp.kind {
            ExpKind::Record(fields) if fields.len() > 1 => {
                Parts::Fields(self.field_values(fields, exp.shape))
            }
            _ => Parts::Whole(self.value(exp)),
        }
    }

    fn field_values(&mut self, fields: &'t [(Ustr, Exp)], shape: ShapeId) -> Atoms {
        let mut values: Atoms = smallvec![Atom::UNIT; fields.len()];
        for (position, (label, exp)) in fields.iter().enumerate() {
            values[self.field_index(shape, *label, position)] = self.value(exp);
        }
        values
    }

    fn outlined(&mut self, exp: &'t Exp) -> Atom {
        let (is_leading, before) = (self.b.is_blank(), self.leading_call.take());
        let mut body = self.block(|l| {
            let atom = l.compute(exp);
            let atom = l.ascribe(atom, exp.shape);
            l.deliver(atom, Dest::Return)
        });
        // A chain is cut into functions that follow one another. Nested, each would capture what all inside it use.
        if let Some(result) = std::mem::replace(&mut self.leading_call, before)
            && let Some(position) = body.stmts.iter().rposition(|stmt| stmt.results() == [result])
        {
            let rest = body.stmts.split_off(position + 1);
            self.b.extend(std::mem::replace(&mut body.stmts, rest));
        }
        if let ([], End::Return(values)) = (body.stmts.as_slice(), &body.end) {
            return values[0];
        }
        let rep = self.rep(exp.shape);
        let function = Function::new(self.name, Convention::Direct, Vars::new(), &[rep], body, self.b.loc);
        let returns = self.ty(exp.shape);
        let result = self.call_once(Function { returns, ..function }, Atoms::new());
        self.leading_call = result.var().filter(|_| is_leading).or(before);
        result
    }

    /// Defines a local function and calls it.
    pub(super) fn call_once(&mut self, function: Function, args: Atoms) -> Atom {
        let rep = function.results[0];
        let var = self.local_function(function);
        self.b.call(self.b.call_of(Callee::Local(var), args), rep)
    }

    fn compute(&mut self, exp: &'t Exp) -> Atom {
        let rep = self.rep(exp.shape);
        match &exp.kind {
            ExpKind::Literal(literal) => self.literal(literal, exp.shape),
            ExpKind::Var(place) => self.read(*place, rep),
            ExpKind::Constructor(constructor) => match constructor.info().layout {
                ConLayout::Constant(number) => Atom::Int(i64::from(number)),
                _ => self.operator_value(exp),
            },
            ExpKind::Exception { tag, has_argument: false } => {
                let tag = self.exception_tag(*tag);
                self.object(0, &[tag])
            }
            ExpKind::New(class) => self.constructor_of(class.id),
            ExpKind::Exception { .. }
            | ExpKind::Extensible(_)
            | ExpKind::Primitive(_)
            | ExpKind::Overloaded(_)
            | ExpKind::Selector(_)
            | ExpKind::FieldSelector(..)
            | ExpKind::Import { .. }
            | ExpKind::Export { .. } => self.operator_value(exp),
            ExpKind::Record(fields) => {
                let values = self.field_values(fields, exp.shape);
                self.whole(&Parts::Fields(values), self.form(exp.shape))
            }
            ExpKind::List(elements) => self.list(elements),
            ExpKind::Vector(elements) => self.vector(elements),
            ExpKind::Apply(..) | ExpKind::Resend => {
                let applied = self.application(exp);
                self.result_of(applied, rep)
            }
            ExpKind::Fn(lambda) => {
                let arms: Vec<_> = lambda.clauses.iter().map(Arm::of_clause).collect();
                let ty = self.ty(exp.shape);
                self.anonymous(&arms, ty, lambda.span)
            }
            ExpKind::Let(..) | ExpKind::Sequence(_) => {
                let last = self.lead_up_to_last(exp);
                self.compute(last)
            }
            ExpKind::While(condition, body) => {
                self.repeat_while(condition, body);
                Atom::UNIT
            }
            ExpKind::If(..) | ExpKind::Case(..) | ExpKind::Raise(_) | ExpKind::Handle(..) => {
                let (done, result) = (self.b.label(), self.var_of(exp.shape));
                let entry = self.block_for(exp, Dest::Jump(done));
                self.b.continue_at(done, smallvec![result], entry);
                result.into()
            }
        }
    }

    fn effect(&mut self, exp: &'t Exp) {
        if branches(exp) {
            let done = self.b.label();
            let entry = self.block_for(exp, Dest::Discard(done));
            self.b.continue_at(done, Vars::new(), entry);
        } else {
            self.value(exp);
        }
    }

    /// Runs the declarations and effects that come before the expression that gives the value.
    fn lead_up_to_last(&mut self, mut exp: &'t Exp) -> &'t Exp {
        loop {
            match &exp.kind {
                ExpKind::Let(decs, body) => {
                    decs.iter().for_each(|dec| self.local_declaration(dec));
                    exp = body;
                }
                ExpKind::Sequence(exps) => {
                    let (last, effects) = exps.split_last().expect("a sequence is not empty");
                    effects.iter().for_each(|effect| self.effect(effect));
                    exp = last;
                }
                _ => return exp,
            }
        }
    }

    fn block_for(&mut self, exp: &'t Exp, dest: Dest) -> Block {
        self.block(|l| l.finish(exp, dest))
    }

    /// Ends the open block by evaluating an expression.
    pub(super) fn finish(&mut self, exp: &'t Exp, dest: Dest) -> End {
        let exp = self.lead_up_to_last(exp);
        match &exp.kind {
            ExpKind::If(condition, yes, no) => self.conditional(condition, yes, no, dest),
            ExpKind::Case(subject, rules) => {
                let subject = self.parts(subject);
                self.match_or_raise(&[subject], &Arm::of_rules(rules), dest, exp.span)
            }
            ExpKind::Raise(exception) => {
                let exception = self.value(exception);
                End::Raise { exception, site: Site::At(self.loc(exp.span)) }
            }
            ExpKind::Handle(body, rules) => self.handle(body, rules, dest),
            ExpKind::Apply(..) | ExpKind::Resend if dest.is_exit() => self.tail_application(exp, dest),
            _ => {
                let atom = self.value(exp);
                self.deliver(atom, dest)
            }
        }
    }

    pub(super) fn return_result(&mut self, applied: Applied, shape: ShapeId) -> End {
        match applied {
            Applied::Call(call) => End::TailCall(call),
            Applied::Value(atom) => {
                let atom = self.ascribe(atom, shape);
                self.deliver(atom, Dest::Return)
            }
        }
    }

    pub(super) fn deliver(&mut self, atom: Atom, dest: Dest) -> End {
        match (dest, atom) {
            (Dest::Return, _) => End::Return(smallvec![self.uniform(atom)]),
            (Dest::ReturnRaw(rep), _) => End::Return(smallvec![self.coerce(atom, rep)]),
            (Dest::Jump(label), _) => End::Jump(label, smallvec![self.uniform(atom)]),
            (Dest::Discard(label), _) | (Dest::Branch { no: label, .. }, Atom::Int(0)) => End::jump(label),
            (Dest::Branch { yes, .. }, Atom::Int(_)) => End::jump(yes),
            (Dest::Branch { yes, no }, _) => End::branch(atom, End::jump(yes).into(), End::jump(no).into()),
        }
    }

    fn conditional(&mut self, condition: &'t Exp, yes: &'t Exp, no: &'t Exp, dest: Dest) -> End {
        if branches(condition) {
            let (yes, no) = (self.branch_target(yes, dest), self.branch_target(no, dest));
            return self.finish(condition, Dest::Branch { yes, no });
        }
        let condition = self.value(condition);
        End::branch(condition, self.block_for(yes, dest), self.block_for(no, dest))
    }

    /// A join point that evaluates `exp`. The constants of `andalso` and `orelse` need none of their own.
    fn branch_target(&mut self, exp: &'t Exp, dest: Dest) -> Label {
        if let (Dest::Branch { yes, no }, Some(holds)) = (dest, truth(exp)) {
            return if holds { yes } else { no };
        }
        let label = self.b.label();
        let body = self.block_for(exp, dest);
        self.b.declare(label, Vars::new(), body);
        label
    }

    fn repeat_while(&mut self, condition: &'t Exp, body: &'t Exp) {
        let (head, done) = (self.b.label(), self.b.label());
        let entry = self.block(|l| {
            let turn = l.block(|l| {
                let yes = l.branch_target(body, Dest::Discard(head));
                l.finish(condition, Dest::Branch { yes, no: done })
            });
            l.b.declare_loop(head, Vars::new(), turn);
            End::jump(head)
        });
        self.b.continue_at(done, Vars::new(), entry);
    }

    fn handle(&mut self, body: &'t Exp, rules: &'t [(Pat, Exp)], dest: Dest) -> End {
        // The body leaves by a jump, since a call in its tail position must keep the handler.
        let mut exit = dest;
        if dest.is_exit() {
            let (done, result) = (self.b.label(), self.var_of(body.shape));
            let leave = self.block(|l| l.deliver(result.into(), dest));
            self.b.declare(done, smallvec![result], leave);
            exit = Dest::Jump(done);
        }
        let body = Box::new(self.block_for(body, exit));
        let (handler, exception) = (self.b.label(), self.b.typed_var(Rep::Value, types::EXCEPTION));
        let rules = self.block(|l| {
            let pass_on = End::Raise { exception: exception.into(), site: Site::Unchanged };
            l.match_arms(&[Parts::Whole(exception.into())], &Arm::of_rules(rules), dest, pass_on)
        });
        self.b.declare(handler, smallvec![exception], rules);
        End::Try { body, handler }
    }

    fn local_declaration(&mut self, dec: &'t Dec) {
        match dec {
            Dec::Val { pat, exp, span } => match (matching::variable(pat), &exp.kind) {
                (Some(var), ExpKind::Fn(lambda)) => self.local_functions(&[(var, lambda)]),
                (Some(var), ExpKind::Var(place @ Place::Var(original)))
                    if matches!(self.bindings[original.0 as usize], Residence::Function(_)) =>
                {
                    let function = self.binding(*place);
                    self.set(var, function);
                }
                _ => self.val(pat, exp, *span),
            },
            Dec::Funs(group) => {
                self.local_functions(&group.iter().map(|(var, lambda)| (*var, lambda)).collect::<Vec<_>>());
            }
            Dec::Exception { var, name } => {
                let name = self.string(name);
                let tag = self.b.op(Op::NewRef(Element::Uniform), &[name], Rep::Value);
                self.set(*var, Residence::Atom(tag));
            }
            Dec::Classes(_) | Dec::Case(_) => unreachable!("classes and cases are at structure level"),
        }
    }

    /// Evaluates `exp` and binds the pattern's variables, or raises `Bind`.
    pub(super) fn val(&mut self, pat: &'t Pat, exp: &'t Exp, span: Span) {
        if matches!(&pat.kind, PatKind::Wild)
            || matches!(&pat.kind, PatKind::Record(fields) if fields.is_empty())
        {
            return self.effect(exp);
        }
        let subject = self.parts(exp);
        self.at(span);
        self.bind_or_raise(pat, &subject);
    }
}
