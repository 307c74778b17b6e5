//! Applications: of known functions, of function values, and of the operators that are not values at all.

use smallvec::{SmallVec, smallvec};

use super::expression::Dest;
use super::extensible::Resent;
use super::*;
use crate::layout::{ConLayout, Entrance};
use crate::typing::tree::{Exp, ExpKind};

/// An application, all but the call itself, which its context may make a tail call.
pub(super) enum Applied {
    Value(Atom),
    Call(Call),
}

/// A function and the curried arguments that it is applied to.
pub(super) struct CallSpine<'t> {
    pub head: &'t Exp,
    pub args: SmallVec<[&'t Exp; 4]>,
    /// The shape of the head, and then of each application.
    shapes: SmallVec<[ShapeId; 5]>,
    span: Span,
}

impl<'t> CallSpine<'t> {
    fn of(exp: &'t Exp) -> Self {
        let (mut head, mut args, mut shapes) = (exp, SmallVec::new(), SmallVec::from_elem(exp.shape, 1));
        while let ExpKind::Apply(function, argument) = &head.kind {
            args.push(&**argument);
            shapes.push(function.shape);
            head = function;
        }
        args.reverse();
        shapes.reverse();
        Self { head, args, shapes, span: exp.span }
    }

    pub fn result_after(&self, count: usize) -> ShapeId {
        self.shapes[count]
    }

    /// An infix operator may be lines below its left operand.
    pub fn operator_span(&self) -> Span {
        if self.head.span.start.line == 0 { self.span } else { self.head.span }
    }
}

/// Whether it is a function that is expanded where it is applied.
pub(super) fn is_operator(exp: &Exp) -> bool {
    match &exp.kind {
        ExpKind::Constructor(constructor) => !matches!(constructor.info().layout, ConLayout::Constant(_)),
        ExpKind::Exception { has_argument, .. } => *has_argument,
        ExpKind::Extensible(_)
        | ExpKind::Primitive(_)
        | ExpKind::Overloaded(_)
        | ExpKind::Selector(_)
        | ExpKind::FieldSelector(..)
        | ExpKind::Import { .. }
        | ExpKind::Export { .. } => true,
        _ => false,
    }
}

impl<'t> Lowerer<'t> {
    pub(super) fn result_of(&mut self, applied: Applied, rep: Rep) -> Atom {
        match applied {
            Applied::Value(atom) => atom,
            Applied::Call(call) => self.b.call(call, rep),
        }
    }

    pub(super) fn application(&mut self, exp: &'t Exp) -> Applied {
        let spine = CallSpine::of(exp);
        match self.full_call(&spine) {
            Some(full) => {
                let applied = self.full_value(&full, &spine);
                self.apply_rest(applied, full.count, &spine)
            }
            None => self.general_application(&spine),
        }
    }

    /// Leaves the function with the result of an application.
    pub(super) fn tail_application(&mut self, exp: &'t Exp, exit: Dest) -> End {
        let spine = CallSpine::of(exp);
        let applied = match self.full_call(&spine).filter(|full| full.count == spine.args.len()) {
            Some(full) if full.exit() == exit => return self.full_tail_call(&full, &spine),
            Some(_) if exit == Dest::Return => self.general_application(&spine),
            _ => self.application(exp),
        };
        if exit == Dest::Return {
            return self.return_result(applied, exp.shape);
        }
        let result = self.result_of(applied, self.rep(exp.shape));
        let result = self.ascribe(result, exp.shape);
        self.deliver(result, exit)
    }

    fn general_application(&mut self, spine: &CallSpine<'t>) -> Applied {
        let (mut applied, used) = self.apply_head(spine);
        if let (Applied::Call(call), 1..) = (&mut applied, used) {
            call.instance = self.ty(spine.head.shape);
        }
        self.apply_rest(applied, used, spine)
    }

    /// Applies what the head has made of the first arguments to the others.
    fn apply_rest(&mut self, mut applied: Applied, used: usize, spine: &CallSpine<'t>) -> Applied {
        for (argument, &shape) in spine.args.iter().zip(&spine.shapes).skip(used) {
            let function = self.result_of(applied, Rep::Value);
            let function = self.ascribe(function, shape);
            let parts = self.parts(argument);
            self.at(spine.span);
            let call = self.apply_value(function, &parts, self.form(argument.shape));
            applied = Applied::Call(Call { instance: self.ty(shape), ..call });
        }
        applied
    }

    /// Applies the head to as many arguments as it takes at once, and says how many that is.
    fn apply_head(&mut self, spine: &CallSpine<'t>) -> (Applied, usize) {
        let CallSpine { head, ref args, span, .. } = *spine;
        match &head.kind {
            ExpKind::Resend => {
                let Resent { target, args, .. } = self.resent();
                self.at(span);
                (Applied::Call(self.enter_case(target, Entrance::General, args)), 0)
            }
            ExpKind::Var(place) => match self.binding(*place) {
                Residence::Function(known) if known.levels.len() <= args.len() => {
                    let mut operands = Atoms::new();
                    for (level, argument) in known.levels.iter().zip(args) {
                        let parts = self.parts(argument);
                        operands.extend(match level.selection {
                            Some(pat) => self.select(pat, &parts),
                            None => self.spread(&parts, self.form_to_read(argument.shape), &level.reps),
                        });
                    }
                    self.at(span);
                    (Applied::Call(self.b.call_of(known.worker.clone(), operands)), known.levels.len())
                }
                _ => self.apply_name(head, args[0], span),
            },
            ExpKind::New(_) => self.apply_name(head, args[0], span),
            _ if is_operator(head) => {
                let argument = self.parts(args[0]);
                self.at(spine.operator_span());
                (self.apply_operator(head, &argument), 1)
            }
            _ => (Applied::Value(self.value(head)), 0),
        }
    }

    /// Reading a name has no effect, so it waits until the argument is computed and is alive for less.
    fn apply_name(&mut self, name: &'t Exp, argument: &'t Exp, span: Span) -> (Applied, usize) {
        let parts = self.parts(argument);
        self.at(span);
        let function = self.value(name);
        (Applied::Call(self.apply_value(function, &parts, self.form(argument.shape))), 1)
    }

    pub(super) fn apply_value(&mut self, function: Atom, argument: &Parts, form: RecordForm) -> Call {
        // A static function is this module's, and was noted when it was named.
        if !is_constant(function) {
            self.uses.note(Node::Elsewhere);
        }
        let width = match argument {
            Parts::Fields(fields) if is_spread(fields.len(), form) => fields.len(),
            _ => 1,
        };
        let args = self.spread(argument, form, &[Rep::Value; SPREAD_LIMIT][..width]);
        self.b.call_of(Callee::Value(function), args)
    }

    fn apply_operator(&mut self, operator: &'t Exp, argument: &Parts) -> Applied {
        let (domain, range) = self.signature(operator.shape);
        Applied::Value(match &operator.kind {
            ExpKind::Extensible(function) => {
                let args = self.dispatched_args(function, argument, domain);
                return Applied::Call(self.dispatch(function, Entrance::General, args));
            }
            ExpKind::Constructor(constructor) => self.construct(&constructor.info().layout, argument, domain),
            ExpKind::Exception { tag, .. } => {
                let fields = [self.exception_tag(*tag), self.word(argument, domain)];
                self.record(&fields)
            }
            ExpKind::Selector(label) => {
                let index = self.field_index(domain, *label, 0);
                self.b.part(argument, self.form(domain), index, self.fields(domain).len(), self.rep(range))
            }
            ExpKind::FieldSelector(class, index) => {
                let (instance, index) = (self.word(argument, domain), *index as usize);
                self.note_class(class);
                self.b.field(instance, Holder::Instance, index, class.fields[index], self.rep(range))
            }
            ExpKind::Primitive(primitive) => self.primitive(*primitive, argument, domain, range),
            ExpKind::Overloaded(overloaded) => {
                let operands = self.operands(argument, domain);
                let operand = self.fields(domain).first().map_or(domain, |field| field.1);
                number::overloaded(&mut self.b, *overloaded, &self.tree.shapes[operand.0 as usize], &operands)
            }
            ExpKind::Import { name, kind } => self.import(*name, *kind, argument, domain, range),
            ExpKind::Export { name } => {
                let function = self.word(argument, domain);
                self.export(*name, domain, function);
                Atom::UNIT
            }
            _ => unreachable!("not an operator"),
        })
    }

    /// The parameters of a function value that wants every field of its argument.
    fn all_fields(&self, domain: ShapeId) -> Reps {
        match self.fields(domain) {
            fields if is_spread(fields.len(), self.form(domain)) => {
                fields.iter().map(|field| self.rep(field.1)).collect()
            }
            _ => smallvec![self.rep(domain)],
        }
    }

    /// A function that applies the operator.
    pub(super) fn eta_expand(&mut self, operator: &'t Exp) -> Function {
        let (domain, range) = self.signature(operator.shape);
        let spreads = match &operator.kind {
            ExpKind::Constructor(constructor) => matches!(constructor.info().layout, ConLayout::Flat { .. }),
            ExpKind::Primitive(primitive) => !primitive.takes_any_value(),
            ExpKind::Exception { .. } | ExpKind::Selector(_) => false,
            _ => true,
        };
        let reps = if spreads { self.all_fields(domain) } else { smallvec![self.rep(domain)] };
        let ty = self.ty(domain);
        let params = self.params(&reps, ty);
        self.at(operator.span);
        let body = self.block(|l| {
            let applied = l.apply_operator(operator, &Parts::of_params(&params));
            l.return_result(applied, range)
        });
        let function =
            Function::new(self.name, Convention::Closure, params, &[self.rep(range)], body, self.b.loc);
        Function { wrapper: true, ty: self.ty(operator.shape), returns: self.ty(range), ..function }
    }

    pub(super) fn operator_value(&mut self, operator: &'t Exp) -> Atom {
        let function = self.eta_expand(operator);
        self.local_function(function).into()
    }
}
