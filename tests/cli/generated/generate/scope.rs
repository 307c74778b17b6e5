//! What the generator knows of the names in scope, and how that changes at the boundary of a module.

use std::rc::Rc;

use super::super::scalars::{Constant, Scalar};
use super::super::tree::{Field, Path};
use super::Generator;
use super::types::{ALPHA, Realisation, Type, TypeId};

#[derive(Clone)]
pub struct Item {
    /// The structures that lead to it, each with its dot.
    pub qualifier: String,
    pub name: String,
    pub kind: Kind,
}

#[derive(Clone)]
pub enum Kind {
    Value(Type),
    /// The curried parameters and the result of a function in which all type variables are bound.
    Polymorphic(Vec<Type>, Type),
    Exception(Option<Type>),
    Data(Data),
    Class(ClassInfo),
    Extensible(Extensible),
    /// A structure that can be a functor's argument.
    Structure(Matched),
}

/// A datatype, or an abstract type, whose only constructor is a plain function.
#[derive(Clone)]
pub struct Data {
    pub id: TypeId,
    pub is_abstract: bool,
    pub has_parameter: bool,
    pub has_equality: bool,
    /// The first is not recursive.
    pub constructors: Vec<(String, Option<Type>)>,
    /// The function that prints a value. It first takes one that prints the parameter, if there is any.
    pub observer: String,
}

#[derive(Clone)]
pub struct ClassInfo {
    pub id: TypeId,
    pub is_abstract: bool,
    pub parent: Option<Type>,
    pub parameters: Vec<Type>,
    /// Its own, as far as they are visible.
    pub fields: Vec<(Field, Type)>,
}

/// A function of `#owner * second * extra`, whose cases never test the extra part.
#[derive(Clone)]
pub struct Extensible {
    pub owner: Type,
    /// The only test that its cases make of the second part.
    pub second: Second,
    pub extra: Type,
    pub result: Type,
}

#[derive(Clone)]
pub enum Second {
    Constant(Scalar, Constant),
    Class { declared: Type, tested: Type },
}

/// How a structure matches a signature.
#[derive(Clone)]
pub struct Matched {
    pub signature: usize,
    pub realisation: Realisation,
}

impl Data {
    pub fn own_type(&self) -> Type {
        Type::Named(self.id, self.has_parameter.then(|| Rc::new(ALPHA)))
    }
}

impl Extensible {
    pub fn parts(&self) -> [Type; 3] {
        let second = match &self.second {
            Second::Constant(scalar, _) => Type::Scalar(*scalar),
            Second::Class { declared, .. } => declared.clone(),
        };
        [self.owner.clone(), second, self.extra.clone()]
    }
}

impl Item {
    pub fn new(name: &str, kind: Kind) -> Self {
        Self { qualifier: String::new(), name: name.to_owned(), kind }
    }

    pub fn path(&self) -> Path {
        self.beside(&self.name)
    }

    /// Another name of the same structure.
    pub fn beside(&self, name: &str) -> Path {
        format!("{}{name}", self.qualifier)
    }

    fn own_id(&self) -> Option<TypeId> {
        if let Kind::Data(Data { id, .. }) | Kind::Class(ClassInfo { id, .. }) = self.kind {
            Some(id)
        } else {
            None
        }
    }

    pub fn own_type(&self) -> Option<Type> {
        match &self.kind {
            Kind::Data(data) => Some(data.own_type()),
            Kind::Class(class) => Some(Type::Class(class.id)),
            _ => None,
        }
    }

    pub fn class(&self) -> &ClassInfo {
        if let Kind::Class(class) = &self.kind { class } else { panic!("{} is not a class", self.name) }
    }

    fn types(&mut self) -> Vec<&mut Type> {
        match &mut self.kind {
            Kind::Value(ty) => vec![ty],
            Kind::Polymorphic(parameters, result) => parameters.iter_mut().chain([result]).collect(),
            Kind::Exception(payload) => payload.iter_mut().collect(),
            Kind::Data(data) => data.constructors.iter_mut().flat_map(|(_, payload)| payload).collect(),
            Kind::Class(ClassInfo { parent, parameters, fields, .. }) => {
                parent.iter_mut().chain(parameters).chain(fields.iter_mut().map(|(_, ty)| ty)).collect()
            }
            Kind::Extensible(Extensible { owner, second, extra, result }) => match second {
                Second::Constant(..) => vec![owner, extra, result],
                Second::Class { declared, tested } => vec![owner, extra, result, declared, tested],
            },
            Kind::Structure(matched) => matched.realisation.iter_mut().map(|(_, ty)| ty).collect(),
        }
    }

    /// The same under a realisation that gives it another identity, if it has one.
    pub fn realised(&self, realisation: &Realisation) -> Item {
        let mut item = self.clone();
        item.types().into_iter().for_each(|ty| *ty = ty.realised(realisation));
        if let Kind::Data(Data { id, .. }) | Kind::Class(ClassInfo { id, .. }) = &mut item.kind {
            *id = Type::Class(*id).realised(realisation).id().expect("it is renamed");
        }
        item
    }
}

impl Generator {
    pub fn add(&mut self, name: &str, kind: Kind) {
        self.scope.push(Rc::new(Item::new(name, kind)));
    }

    pub fn bind(&mut self, stem: &str, ty: &Type) -> String {
        let name = self.fresh(stem);
        self.add(&name, Kind::Value(ty.clone()));
        name
    }

    pub fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        self.collected(make).0
    }

    /// Also gives what was added to the scope and is now out of it.
    pub fn collected<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> (T, Vec<Item>) {
        let mark = self.scope.len();
        let result = make(self);
        (result, self.scope.drain(mark..).map(Rc::unwrap_or_clone).collect())
    }

    /// Favours the newest items, which are the local variables.
    pub fn recent_item(&mut self, test: impl Fn(&Item) -> bool) -> Option<Rc<Item>> {
        let window = self.window();
        let items: Vec<_> = self.scope.iter().rev().filter(|item| test(item)).take(window).cloned().collect();
        self.any_of(&items)
    }

    /// How many of the newest candidates to choose among.
    pub fn window(&mut self) -> usize {
        if self.one_in(3) { usize::MAX } else { 4 }
    }

    pub fn declaration_of(&self, id: TypeId) -> &Rc<Item> {
        self.scope.iter().rfind(|item| item.own_id() == Some(id)).expect("every type in use can be named")
    }

    pub fn data(&self, id: TypeId) -> &Data {
        if let Kind::Data(data) = &self.declaration_of(id).kind { data } else { panic!("{id} is a class") }
    }

    pub fn can_name(&self, ty: &Type) -> bool {
        !ty.has(&|it| it.id().is_some() && self.scope.iter().all(|item| item.own_id() != it.id()))
    }

    /// Adds the items to the scope, but for those that depend on a type that has no name here.
    pub fn admit(&mut self, items: Vec<Item>) {
        let mark = self.scope.len();
        self.scope.extend(items.into_iter().map(Rc::new));
        let is_usable = |g: &Self, item: &Item| {
            item.clone().types().iter().all(|ty| g.can_name(ty))
                && !matches!(&item.kind, Kind::Class(class) if g.concrete_below(&Type::Class(class.id)).is_empty())
        };
        while let Some(index) = (mark..self.scope.len()).find(|index| !is_usable(self, &self.scope[*index])) {
            self.scope.remove(index);
        }
    }

    /// A copy of a module's items under a realisation, which gains a new identity for each other type of theirs.
    pub fn instantiate(&mut self, items: &[Item], realisation: &mut Realisation) -> Vec<Item> {
        let mut copies = Vec::new();
        for item in items {
            copies.push(match (&item.kind, item.own_type()) {
                // An abstract type that is known leaves only the function that makes its values.
                (Kind::Data(data), _) if realisation.iter().any(|(id, _)| *id == data.id) => {
                    let (maker, argument) = data.constructors[0].clone();
                    let kind = Kind::Polymorphic(argument.into_iter().collect(), data.own_type());
                    Item { qualifier: item.qualifier.clone(), name: maker, kind }.realised(realisation)
                }
                (_, Some(own)) => {
                    let id = self.number();
                    let renamed = if let Type::Named(_, part) = &own {
                        Type::Named(id, part.clone())
                    } else {
                        Type::Class(id)
                    };
                    realisation.push((own.id().unwrap(), renamed));
                    item.realised(realisation)
                }
                _ => item.realised(realisation),
            });
        }
        copies
    }
}
