//! Classes.
//!
//! A class gives two functions of its constructor's argument. One computes the fields, for the class itself
//! and for its subclasses: it returns unit, the only field, or a record of them. The other makes an instance.
//! The first function of a *wide* class also takes the instance and fills its own fields in, so that its code does not
//! grow with what it inherits. Other modules reach both through globals, so that they depend on the interface alone.

use smallvec::smallvec;

use super::expression::Dest;
use super::*;
use crate::layout::header::ObjectHeader;
use crate::pattern::identity::ClassId;
use crate::typing::tree::{ClassDec, ClassLayout};

const FIELDS: &str = "fields";
const CONSTRUCTOR: &str = "new";

/// The most fields of a class that is not wide.
const NARROW: usize = 32;

fn is_wide(class: &ClassLayout) -> bool {
    class.fields.len() > NARROW
}

fn function_symbol(class: ClassId, role: &str) -> Symbol {
    class.0.derived(role).derived("fn")
}

impl<'t> Lowerer<'t> {
    fn class_function(&mut self, class: ClassId, role: &str) -> Atom {
        if class.0.module != self.tree.name {
            return self.b.op(Op::GetGlobal(class.0.derived(role)), &[], Rep::Value);
        }
        self.uses.note(Node::Class(class));
        Atom::Static(function_symbol(class, role))
    }

    pub(super) fn constructor_of(&mut self, class: ClassId) -> Atom {
        self.class_function(class, CONSTRUCTOR)
    }

    pub(super) fn classes(&mut self, group: &'t [ClassDec]) {
        let mut definitions = Vec::new();
        for class in group {
            let function = if is_wide(&class.class) {
                self.filling_function(class)
            } else {
                self.fields_function(class)
            };
            definitions.push(self.publish(class.class.id, FIELDS, function));
            if !class.is_abstract {
                let function = self.constructor(class);
                definitions.push(self.publish(class.class.id, CONSTRUCTOR, function));
            }
        }
        self.out.items.push(Item::Functions(definitions));
    }

    fn publish(&mut self, class: ClassId, role: &str, function: Function) -> Definition {
        let symbol = function_symbol(class, role);
        let constant = Some(Atom::Static(symbol));
        self.out.globals.push(Global { symbol: class.0.derived(role), exported: true, constant });
        Definition { symbol, exported: false, function }
    }

    fn argument_form(&self, class: &ClassDec) -> RecordForm {
        self.tree.form_of_fields(class.params.iter().map(|&param| self.info(param).shape), false)
    }

    /// Starts one of a class's functions, and gives its parameters.
    fn begin_class(&mut self, class: &ClassDec, role: &str) -> Vars {
        let id = class.class.id;
        self.begin(id.0.derived(role), id.0.name, Node::Class(id), class.span);
        self.note_class(&class.class);
        let argument = self.argument_type(class);
        match class.params.len() {
            0 => self.params(&[Rep::Tagged], argument),
            count if count == 1 || is_spread(count, self.argument_form(class)) => {
                class.params.iter().map(|&it| self.var_of(self.info(it).shape)).collect()
            }
            _ => self.params(&[Rep::Value], argument),
        }
    }

    fn argument_type(&mut self, class: &ClassDec) -> IrType {
        let shapes: Vec<_> = class.params.iter().map(|&param| self.info(param).shape).collect();
        match shapes[..] {
            [] => IrType::plain(Sort::Unit, 0),
            [only] => self.ty(only),
            _ => self.compound(
                IrType::record(shapes.len(), RecordForm::of_labels(shapes.len(), false)),
                None,
                shapes,
            ),
        }
    }

    /// Gives one of a class's functions its type.
    fn typed(&mut self, class: &ClassDec, function: Function, returns: IrType) -> Function {
        let argument = self.argument_type(class);
        Function { ty: self.out.types.function(argument, returns), returns, ..function }
    }

    fn fields_function(&mut self, class: &'t ClassDec) -> Function {
        let (params, loc) = (self.begin_class(class, FIELDS), self.b.loc);
        let body = self.block(|l| {
            l.bind_arguments(class, &Parts::of_params(&params));
            let mut fields = Atoms::new();
            if let Some((parent, argument)) = &class.parent {
                let (form, argument) = (l.form(argument.shape), l.parts(argument));
                let reps = parent.fields.iter().map(|&rep| if rep.is_uniform() { rep } else { Rep::Value });
                fields = l.compute_fields(parent.id, &argument, form, &reps.collect::<Reps>());
            }
            fields.extend(class.fields.iter().map(|initialiser| l.value(initialiser)));
            let result = if let [only] = fields[..] { only } else { l.record(&fields) };
            l.deliver(result, Dest::Return)
        });
        self.typed(
            class,
            Function::new(self.name, Convention::Closure, params, &[Rep::Value], body, loc),
            IrType::ANY,
        )
    }

    fn bind_arguments(&mut self, class: &ClassDec, argument: &Parts) {
        let reps: Reps = class.params.iter().map(|&param| self.rep(self.info(param).shape)).collect();
        let arguments = self.spread(argument, self.argument_form(class), &reps);
        class.params.iter().zip(arguments).for_each(|(&param, atom)| self.set(param, Residence::Atom(atom)));
    }

    fn filling_function(&mut self, class: &'t ClassDec) -> Function {
        self.begin_class(class, FIELDS);
        let argument = self.argument_type(class);
        let (params, loc) = ([self.b.typed_var(Rep::Value, argument), self.b.var(Rep::Value)], self.b.loc);
        let ([argument, instance], stored) = (params.map(Atom::from), &class.class.fields);
        let body = self.block(|l| {
            l.bind_arguments(class, &Parts::Whole(argument));
            if let Some((parent, argument)) = &class.parent {
                let (form, argument) = (l.form(argument.shape), l.parts(argument));
                if is_wide(parent) {
                    l.fill_fields(parent.id, &argument, form, instance);
                } else {
                    let inherited = l.compute_fields(parent.id, &argument, form, &parent.fields);
                    inherited
                        .into_iter()
                        .enumerate()
                        .for_each(|(index, it)| l.fill(instance, index, stored[index], it));
                }
            }
            for (index, initialiser) in (stored.len() - class.fields.len()..).zip(&class.fields) {
                let value = l.value(initialiser);
                l.fill(instance, index, stored[index], value);
            }
            End::Return(smallvec![Atom::UNIT])
        });
        Function::new(self.name, Convention::Closure, params[..].into(), &[Rep::Value], body, loc)
    }

    fn fill(&mut self, instance: Atom, index: usize, stored: Rep, value: Atom) {
        let value = self.coerce(value, stored);
        self.b.fill(instance, index, value);
    }

    fn fill_fields(&mut self, class: ClassId, argument: &Parts, form: RecordForm, instance: Atom) {
        let (function, argument) = (self.class_function(class, FIELDS), self.whole(argument, form));
        let call =
            self.apply_value(function, &Parts::Fields(smallvec![argument, instance]), RecordForm::Uniform);
        self.b.call(call, Rep::Value);
    }

    fn compute_fields(&mut self, class: ClassId, argument: &Parts, form: RecordForm, reps: &[Rep]) -> Atoms {
        let function = self.class_function(class, FIELDS);
        let call = self.apply_value(function, argument, form);
        let fields = self.b.call(call, if reps == [Rep::Tagged] { Rep::Tagged } else { Rep::Value });
        self.spread(&Parts::Whole(fields), RecordForm::Uniform, reps)
    }

    fn constructor(&mut self, class: &'t ClassDec) -> Function {
        let (params, layout) = (self.begin_class(class, CONSTRUCTOR), &class.class);
        let returns = self.class_type(layout.id);
        let body = self.block(|l| {
            if is_wide(layout) {
                let args = [(CType::I64, Atom::Bits(layout.fields.len() as u64)), (CType::Value, Atom::UNIT)];
                let header = ObjectHeader::record(0, layout.fields.iter().copied());
                let args = [l.b.c_allocate(RuntimeSymbol::ArrayNew, &args), Atom::Bits(header.bits() as u64)];
                let instance = l.b.op(Op::Instantiate(layout.id.0), &args, Rep::Value);
                let instance = l.b.ascribe(instance, returns);
                l.fill_fields(layout.id, &Parts::of_params(&params), l.argument_form(class), instance);
                return End::Return(smallvec![instance]);
            }
            let fields = l.compute_fields(
                layout.id,
                &Parts::of_params(&params),
                l.argument_form(class),
                &layout.fields,
            );
            let instance = l.b.op(Op::Record(Layout::Class(layout.id.0)), &fields, Rep::Value);
            End::Return(smallvec![l.b.ascribe(instance, returns)])
        });
        self.typed(
            class,
            Function::new(self.name, Convention::Closure, params, &[Rep::Value], body, self.b.loc),
            returns,
        )
    }
}
