//! Generates the expressions whose values an optimiser may follow and represent otherwise: records that are stored
//! and replaced, functions kept in data, options that are returned, and polymorphic functions used at several types.

use super::super::tree::{Dec, Exp, Pat};
use super::Generator;
use super::scope::{Data, Kind};
use super::types::{BOOL, Container, INT, Type, VARIABLES};

impl Generator {
    /// Keeps nested records in a `ref` or an array, and replaces them.
    pub fn replaced_records(&mut self, ty: &Type, depth: usize) -> Exp {
        self.scoped(|g| {
            let holder = g.nested_numbers().within(*g.random.pick(&[Container::Ref, Container::Array]));
            let (value, name) = (g.make(&holder, depth.min(1)), g.bind("x", &holder));
            let item = g.scope.last().unwrap().clone();
            let mut steps = g.several(1, 2, |g| g.assignment(&item, depth.min(1) + 1));
            // Polymorphic code must find the same layout.
            if let Some(call) = g.polymorphic(&holder, 0, |_| true) {
                steps.push(g.observe(call, &holder, 0));
            }
            steps.extend([g.observe(Exp::name(&name), &holder, 0), g.exp(ty, depth)]);
            Exp::Let(vec![Dec::Val(Pat::Variable(name), value)], Box::new(Exp::Sequence(steps)))
        })
    }

    /// Puts functions in a record, a container or a datatype, and calls what it takes out.
    pub fn kept_functions(&mut self, ty: &Type, depth: usize) -> Exp {
        self.scoped(|g| {
            let (function, mut decs) = (g.function_type(ty), Vec::new());
            let holder = match g.random.below(6) {
                0 | 1 => Type::Record([("a", function.clone()), ("b", function)].into()),
                2 if g.variable.is_none() && !function.has_variable() => {
                    let payloads = [function.clone(), Type::tuple([INT, function])];
                    let constructors = payloads.map(|payload| (g.fresh("C"), Some(payload))).into();
                    let (id, observer, name) = (g.number(), g.fresh("show"), g.fresh("data"));
                    let data = Data {
                        id,
                        is_abstract: false,
                        has_parameter: false,
                        has_equality: false,
                        constructors,
                        observer,
                    };
                    let own = data.own_type();
                    decs = g.datatype(&name, data);
                    own
                }
                _ => {
                    use Container::{Array, List, Option, Ref};
                    function.within(*g.random.pick(&[List, List, Option, Ref, Array]))
                }
            };
            let mut value = g.make(&holder, depth.min(1));
            if g.one_in(2) {
                value = Exp::If(Box::new([g.exp(&BOOL, 0), value, g.make(&holder, 0)]));
            }
            let rules =
                g.clauses(&[holder], 2, false, |g| g.using_scope(ty, 1).unwrap_or_else(|| g.exp(ty, 0)));
            g.typed(Exp::Let(decs, Box::new(Exp::Case(Box::new(value), rules))), ty)
        })
    }

    /// Declares a function that returns an option, and matches its result at two calls.
    pub fn returned_option(&mut self, ty: &Type, depth: usize) -> Exp {
        self.scoped(|g| {
            let (name, argument) = (g.fresh("f"), g.new_type(1));
            let option = if g.one_in(2) { ty.clone() } else { g.payload_type() }.within(Container::Option);
            let kind = Kind::Value(argument.clone().to(option.clone()));
            let function = g.function(&name, &kind, depth.min(1) + 1);
            g.add(&name, kind);
            let call = |g: &mut Self| g.exp(&argument, 0);
            let [first, second] = [call(g), call(g)].map(|it| Exp::name(&name).call([it]));
            let shown = g.observe(first, &option, 0);
            let rules = g.clauses(&[option], 2, false, |g| g.exp(ty, depth.min(1)));
            Exp::Let(vec![function], Box::new(Exp::Sequence(vec![shown, Exp::Case(Box::new(second), rules)])))
        })
    }

    /// Prints what one polymorphic function gives at several types.
    pub fn several_instances(&mut self) -> Exp {
        let item = self
            .recent_item(|item| matches!(item.kind, Kind::Polymorphic(..)))
            .expect("the library has some");
        Exp::Sequence(self.several(2, 3, |g| {
            let (call, ty) = g.polymorphic_call(&item, [const { None }; VARIABLES.len()], 0);
            g.observe(call, &ty, 1)
        }))
    }
}
