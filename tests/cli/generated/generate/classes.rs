//! Generates classes, extensible functions and their cases.
//!
//! A case comes right after its function or its owner, so the modular rules allow it and no earlier call reaches it.
//! Each function has a default. Its cases make only one test of the second part, and a class with a case that does
//! not make that test has another that does, so no two are ambiguous.

use std::rc::Rc;

use super::super::scalars::Scalar;
use super::super::tree::{Class, Clause, Dec, Exp, Field, Pat, numbered};
use super::Generator;
use super::observers::reported;
use super::scope::{ClassInfo, Extensible, Item, Kind, Second};
use super::types::{REAL, Type};

/// Few, so that a subclass often reuses a label that is hidden from it.
const LABELS: [&str; 5] = ["p", "q", "r", "s", "t"];

/// The first two that are surely distinct. Two of one name may not be: a functor's parameter and its argument.
fn two_apart(items: impl IntoIterator<Item = Rc<Item>>) -> Vec<Rc<Item>> {
    let mut items: Vec<_> = items.into_iter().collect();
    items.dedup_by(|later, earlier| later.name == earlier.name);
    items.into_iter().take(2).collect()
}

impl Generator {
    /// The class and then those above it, as far as they are in scope.
    fn lineage(&self, class: &Type) -> impl Iterator<Item = &Rc<Item>> {
        let find = |class: &Type| {
            self.scope.iter().rfind(|it| matches!(&it.kind, Kind::Class(own) if Some(own.id) == class.id()))
        };
        std::iter::successors(find(class), move |item| find(item.class().parent.as_ref()?))
    }

    pub fn is_below(&self, class: &Type, other: &Type) -> bool {
        self.lineage(class).any(|item| Some(item.class().id) == other.id())
    }

    /// The class itself comes first.
    pub fn classes_below(&self, class: &Type) -> Vec<Rc<Item>> {
        let is_below = |item: &&Rc<Item>| matches!(&item.kind, Kind::Class(it) if self.is_below(&Type::Class(it.id), class));
        self.scope.iter().filter(is_below).cloned().collect()
    }

    pub fn concrete_below(&self, class: &Type) -> Vec<Rc<Item>> {
        self.classes_below(class).into_iter().filter(|item| !item.class().is_abstract).collect()
    }

    /// Whether it is anything but an abstract class.
    pub fn is_concrete(&self, ty: &Type) -> bool {
        self.lineage(ty).next().is_none_or(|item| !item.class().is_abstract)
    }

    /// Those that a label can select, the nearest first.
    pub fn fields(&self, class: &Type) -> Vec<(Field, Type)> {
        let mut fields: Vec<(Field, Type)> = Vec::new();
        for field in self.lineage(class).flat_map(|item| &item.class().fields) {
            if fields.iter().all(|(nearer, _)| nearer.label != field.0.label) {
                fields.push(field.clone());
            }
        }
        fields
    }

    pub fn some_class(&mut self) -> Option<Type> {
        self.recent_item(|item| matches!(item.kind, Kind::Class(_)))?.own_type()
    }

    /// A root, two classes below it, and mostly a function.
    pub fn hierarchy(&mut self) -> Vec<Dec> {
        let mut root = self.class_shape(None);
        (root.is_abstract, root.parameters) = (self.one_in(2), root.parameters[..1].to_vec());
        let ty = Type::Class(root.id);
        // The first subclass's parameters do not need an instance, so the root can always be given one.
        let first = self.class_shape(Some(ty.clone()));
        let [root_name, first_name] = [self.fresh("K"), self.fresh("K")];
        let mut decs = vec![self.class(&root_name, root, true), self.class(&first_name, first, true)];
        decs.extend(self.subclass(Some(ty)));
        if !self.one_in(3) {
            decs.extend(self.extensible());
        }
        decs
    }

    pub fn class_shape(&mut self, parent: Option<Type>) -> ClassInfo {
        let mut parameters = self.payload_types(1, 2);
        if parent.is_some() && self.one_in(8) {
            parameters.clear();
        }
        ClassInfo { id: self.number(), is_abstract: false, parent, parameters, fields: Vec::new() }
    }

    /// Declares a class with its fields, and with more for its parameters, which the scope gains only if they show.
    pub fn class(&mut self, name: &str, mut class: ClassInfo, shows_new_fields: bool) -> Dec {
        let inherited = class.parent.as_ref().map_or(Vec::new(), |parent| self.fields(parent));
        let labels =
            LABELS.into_iter().filter(|label| inherited.iter().all(|(field, _)| field.label != *label));
        let types = [class.parameters.clone(), self.several(0, 1, |g| g.new_type(0))].concat();
        let new_fields: Vec<_> = labels
            .zip(types)
            .map(|(label, ty)| (Field { label: label.to_owned(), key: self.number() }, ty))
            .collect();
        let all_fields = self.shuffled([class.fields.clone(), new_fields.clone()].concat());
        // Until its first subclass is declared, nothing can make an instance of an abstract class.
        let is_constructible =
            |g: &Self, ty: &Type| !matches!(ty, Type::Class(_)) || !g.concrete_below(ty).is_empty();
        let dec = self.scoped(|g| {
            let parameters = class.parameters.iter().map(|ty| (g.bind("x", ty), g.text(ty))).collect();
            let parent = class.parent.as_ref().map(|parent| {
                let item = g.declaration_of(parent.id().unwrap()).clone();
                (item.path(), item.class().parameters.iter().map(|ty| g.exp(ty, 0)).collect())
            });
            let fields = all_fields.into_iter().filter(|(_, ty)| !ty.has(&|it| !is_constructible(g, it)));
            let fields =
                fields.collect::<Vec<_>>().into_iter().map(|(field, ty)| (field, g.text(&ty), g.exp(&ty, 0)));
            Class {
                name: name.to_owned(),
                is_abstract: class.is_abstract,
                parameters,
                parent,
                fields: fields.collect(),
            }
        });
        if shows_new_fields {
            class.fields.extend(
                new_fields.into_iter().filter(|(new, _)| dec.fields.iter().any(|it| it.0.key == new.key)),
            );
        }
        self.add(name, Kind::Class(class));
        Dec::Class(dec)
    }

    /// A new class with its cases.
    pub fn subclass(&mut self, parent: Option<Type>) -> Vec<Dec> {
        let parent = parent.or_else(|| self.some_class());
        let (name, shape) = (self.fresh("K"), self.class_shape(parent));
        let class = Type::Class(shape.id);
        let mut decs = vec![self.class(&name, shape, true)];
        for function in two_apart(self.functions_of(&class).into_iter().rev()) {
            decs.extend(self.cases(&function, &class));
        }
        decs
    }

    fn functions_of(&self, class: &Type) -> Vec<Rc<Item>> {
        let takes_it =
            |item: &&Rc<Item>| matches!(&item.kind, Kind::Extensible(it) if self.is_below(class, &it.owner));
        self.scope.iter().filter(takes_it).cloned().collect()
    }

    pub fn extensible_shape(&mut self) -> Extensible {
        let class = self.some_class().expect("a program with classes starts with some");
        let root = self.lineage(&class).last().and_then(|item| item.own_type()).unwrap();
        let owner = if self.one_in(3) { class } else { root.clone() };
        let second = match self.any_of(&self.classes_below(&root)[1..]).and_then(|item| item.own_type()) {
            Some(tested) if self.one_in(2) => Second::Class { declared: root, tested },
            _ => {
                let scalar = *self.random.pick(&[
                    Scalar::INT,
                    Scalar::Bool,
                    Scalar::Char,
                    Scalar::String,
                    Scalar::Word(8),
                ]);
                Second::Constant(scalar, scalar.constants().swap_remove(1))
            }
        };
        let last = if self.one_in(3) { REAL } else { self.payload_type() };
        let later = if self.one_in(2) { self.several(1, 3, Self::payload_type) } else { Vec::new() };
        Extensible { owner, second, extra: self.payload_type(), result: Type::curried(&later, last) }
    }

    pub fn extensible_type(&self, function: &Extensible) -> String {
        let [owner, second, extra] = function.parts().map(|part| self.text(&part));
        format!("#{owner} * {second} * {extra} -> {}", self.text(&function.result))
    }

    /// The function and its default.
    pub fn bare_extensible(&mut self, name: &str, function: Extensible) -> Vec<Dec> {
        let declaration = Dec::Extensible(name.to_owned(), self.extensible_type(&function));
        self.add(name, Kind::Extensible(function));
        vec![declaration, self.case(&self.scope.last().unwrap().clone(), None, false)]
    }

    pub fn extensible(&mut self) -> Vec<Dec> {
        let (name, shape) = (self.fresh("m"), self.extensible_shape());
        let classes = two_apart(self.shuffled(self.classes_below(&shape.owner).split_off(1)));
        let mut decs = self.bare_extensible(&name, shape);
        let function = self.scope.last().unwrap().clone();
        for class in classes {
            decs.extend(self.cases(&function, &class.own_type().unwrap()));
        }
        decs
    }

    fn cases(&mut self, function: &Rc<Item>, class: &Type) -> Vec<Dec> {
        let tests_second = if self.one_in(4) { &[true][..] } else { &[false, true] };
        tests_second.iter().map(|tests_second| self.case(function, Some(class), *tests_second)).collect()
    }

    fn case(&mut self, item: &Rc<Item>, owner: Option<&Type>, tests_second: bool) -> Dec {
        let Kind::Extensible(function) = &item.kind else { panic!("{} is not extensible", item.name) };
        // A case that called its own function would seldom end.
        let position = self.scope.iter().position(|other| Rc::ptr_eq(other, item)).unwrap();
        self.scope.remove(position);
        let clause = self.scoped(|g| {
            if owner.is_some() && !tests_second {
                g.add("resend", Kind::Value(function.result.clone()));
            }
            let variable = |g: &mut Self, ty: &Type| Pat::Variable(g.bind("x", ty));
            let [first, second, extra] = function.parts();
            let extra = variable(g, &extra);
            let second = match &function.second {
                Second::Constant(scalar, constant) if tests_second => {
                    Pat::Constant(*scalar, constant.clone())
                }
                Second::Class { tested, .. } if tests_second => g.class_pattern(tested, variable),
                _ => variable(g, &second),
            };
            let mark = g.scope.len();
            let first =
                if let Some(class) = owner { g.class_pattern(class, variable) } else { variable(g, &first) };
            let mut patterns = vec![Pat::Record(numbered([first, second, extra]), false)];
            let mut steps = vec![Exp::Put(Scalar::INT, Box::new(Exp::int(g.number())))];
            if owner.is_some() && g.one_in(2) {
                steps.extend(g.observe_variables(mark, 0));
            }
            let mut result = &function.result;
            // A case that stops short prints before it has the last argument.
            while let Type::Function(argument, rest) = result
                && !g.one_in(8)
            {
                patterns.push(variable(g, argument));
                result = rest;
            }
            let depth = usize::from(g.one_in(3));
            steps.push(g.exp(result, depth));
            Clause { patterns, body: Exp::Sequence(steps) }
        });
        self.scope.insert(position, item.clone());
        Dec::Case(item.path(), clause)
    }

    /// Makes an instance, selects its fields and passes it to a function.
    pub fn class_report(&mut self, class: &Type) -> Dec {
        reported(self.scoped(|g| {
            let instance = g.make(class, 0);
            let name = g.bind("x", class);
            let mut steps = Vec::new();
            for (field, ty) in g.shuffled(g.fields(class)).into_iter().take(3) {
                steps.push(g.observe(Exp::Field(field, Box::new(Exp::name(&name))), &ty, 1));
            }
            if let Some(item) = g.any_of(&g.functions_of(class))
                && let Kind::Extensible(function) = &item.kind
            {
                let [_, second, extra] = function.parts();
                let argument = Exp::tuple([Exp::name(&name), g.exp(&second, 0), g.exp(&extra, 0)]);
                let (call, result) = g.saturated(Exp::Name(item.path()).call([argument]), &function.result);
                steps.push(g.observe(call, &result, 1));
            }
            Exp::Let(vec![Dec::Val(Pat::Variable(name), instance)], Box::new(Exp::Sequence(steps)))
        }))
    }
}
