//! Generates signatures, and declarations that implement one, each time with other representations.

use std::rc::Rc;

use super::super::print::{joined, variant};
use super::super::tree::{Dec, Field, Pat};
use super::Generator;
use super::scope::{Data, Item, Kind, Matched};
use super::types::{ALPHA, INT, Realisation, Type};

pub struct Signature {
    pub name: String,
    pub items: Vec<Item>,
}

impl Generator {
    /// It may start with a substructure, of the signature that is given.
    pub fn signature(&mut self, inner: Option<usize>) -> Dec {
        let name = self.module_name("SIG");
        let (specifications, items) = self.collected(|g| {
            let mark = g.scope.len();
            inner.into_iter().for_each(|inner| g.specify_substructure(inner));
            g.specify();
            g.scope[mark..]
                .iter()
                .filter(|item| item.qualifier.is_empty())
                .map(|item| g.specification(item))
                .collect()
        });
        self.signatures.push(Rc::new(Signature { name: name.clone(), items }));
        Dec::Signature(name, specifications)
    }

    /// Adds a signature's items to the scope.
    fn specify(&mut self) {
        let specify = |g: &mut Self, stem: &str, kind| {
            let name = g.fresh(stem);
            g.add(&name, kind);
        };
        for data in self.several(1, 2, Self::abstract_shape) {
            specify(self, "t", Kind::Data(data.clone()));
            if data.has_parameter && self.one_in(2) {
                // In some implementations the first parameter says nothing of the variable.
                specify(self, "f", Kind::Polymorphic(vec![data.own_type(), ALPHA], ALPHA));
            }
        }
        if self.one_in(3) {
            let data = self.datatype_shape();
            specify(self, "data", Kind::Data(data));
        }
        for payload in self.several(0, 1, Self::payload_type) {
            specify(self, "E", Kind::Exception(Some(payload)));
        }
        if self.has_classes && !self.one_in(4) {
            let parent = self.some_class().filter(|_| !self.one_in(4));
            let mut class = self.class_shape(parent);
            for ty in &class.parameters[..self.random.below(class.parameters.len() + 1)] {
                class.fields.push((Field { label: self.fresh("shown"), key: self.number() }, ty.clone()));
            }
            specify(self, "K", Kind::Class(class));
            if self.one_in(3) {
                let function = self.extensible_shape();
                specify(self, "m", Kind::Extensible(function));
            }
        }
        let kind = if self.one_in(3) { Kind::Value(self.payload_type()) } else { self.function_kind() };
        specify(self, "v", kind);
    }

    fn abstract_shape(&mut self) -> Data {
        let (has_parameter, has_equality) = (self.one_in(3), self.one_in(3));
        let mut parts = self
            .several(usize::from(!has_parameter), 1, |g| if g.one_in(2) { g.payload_type() } else { INT });
        parts.extend(has_parameter.then_some(ALPHA));
        let constructors = vec![(self.fresh("make"), Some(Type::tuple(parts)))];
        Data {
            id: self.number(),
            is_abstract: true,
            has_parameter,
            has_equality,
            constructors,
            observer: self.fresh("show"),
        }
    }

    fn specification(&self, Item { name, kind, .. }: &Item) -> String {
        let value = |name: &str, ty: Type| format!("val {name} : {}", self.text(&ty));
        match kind {
            Kind::Value(ty) => value(name, ty.clone()),
            Kind::Polymorphic(parameters, result) => value(name, Type::curried(parameters, result.clone())),
            Kind::Exception(payload) => format!("exception {}", variant(&self.variant(name, payload))),
            Kind::Data(data) => {
                let (own, head) = (data.own_type(), self.text(&data.own_type()));
                let parameters: Vec<_> =
                    data.has_parameter.then(|| ALPHA.to(Type::unit())).into_iter().collect();
                let observer =
                    value(&data.observer, Type::curried(&parameters, own.clone().to(Type::unit())));
                match &data.constructors[0] {
                    (maker, Some(argument)) if data.is_abstract => {
                        let keyword = if data.has_equality { "eqtype" } else { "type" };
                        format!("{keyword} {head} {} {observer}", value(maker, argument.clone().to(own)))
                    }
                    _ => {
                        let variants =
                            data.constructors.iter().map(|(name, it)| variant(&self.variant(name, it)));
                        format!("datatype {head} = {} {observer}", joined(variants, " | "))
                    }
                }
            }
            Kind::Class(class) => {
                let parameters = class
                    .parameters
                    .iter()
                    .enumerate()
                    .map(|(index, ty)| format!("x{index} : {}", self.text(ty)));
                let parent =
                    class.parent.as_ref().map_or(String::new(), |it| format!(" extends {}", self.text(it)));
                let fields =
                    class.fields.iter().map(|(field, ty)| format!("{} : {}", field.label, self.text(ty)));
                format!("class {name}({}){parent} of {{{}}}", joined(parameters, ", "), joined(fields, ", "))
            }
            Kind::Extensible(function) => {
                format!("fun {name} : {} extend fun {name} _", self.extensible_type(function))
            }
            Kind::Structure(matched) => {
                format!("structure {name} : {}", self.signatures[matched.signature].name)
            }
        }
    }

    /// Declares what the signature specifies, under the same names.
    pub fn implement(&mut self, signature: usize) -> (Vec<Dec>, Matched) {
        let (mut decs, mut realisation) = (Vec::new(), Vec::new());
        for item in self.signatures[signature].clone().items.iter().filter(|item| item.qualifier.is_empty()) {
            if let Kind::Structure(specified) = &item.kind {
                decs.push(self.implement_substructure(&item.name, specified, &mut realisation));
                continue;
            }
            if let Kind::Data(data @ Data { is_abstract: true, .. }) = &item.kind {
                decs.extend(self.implement_abstract(&item.name, data, &mut realisation));
                continue;
            }
            let Item { name, kind, .. } =
                self.instantiate(std::slice::from_ref(item), &mut realisation).remove(0);
            match kind {
                Kind::Value(Type::Function(..)) | Kind::Polymorphic(..) => {
                    decs.push(self.function(&name, &kind, 1));
                    self.add(&name, kind);
                }
                Kind::Value(ref ty) => {
                    decs.push(Dec::Val(Pat::Variable(name.clone()), self.safe_exp(ty, 1)));
                    self.add(&name, kind);
                }
                Kind::Exception(payload) => decs.push(self.exception(&name, payload)),
                Kind::Data(data) => decs.extend(self.datatype(&name, data)),
                Kind::Class(class) => decs.push(self.class(&name, class, true)),
                Kind::Extensible(function) => decs.extend(self.bare_extensible(&name, function)),
                Kind::Structure(_) => unreachable!("it is dealt with above"),
            }
        }
        (decs, Matched { signature, realisation })
    }

    fn implement_abstract(&mut self, name: &str, data: &Data, realisation: &mut Realisation) -> Vec<Dec> {
        let (maker, argument) = &data.constructors[0];
        let argument = argument.as_ref().unwrap().realised(realisation);
        let is_allowed =
            |g: &Self, ty: &Type| !data.has_equality || g.admits_equality(&ty.instance(&[Some(INT)]));
        if self.one_in(4) && is_allowed(self, &argument) {
            // A constructor matches the specification of a value.
            let mut constructors = vec![(maker.clone(), Some(argument))];
            constructors.extend(self.several(0, 1, |g| (g.fresh("C"), None)));
            let datatype = Data { id: self.number(), is_abstract: false, constructors, ..data.clone() };
            realisation.push((data.id, datatype.own_type()));
            return self.datatype(name, datatype);
        }
        let representation = loop {
            let ty = match self.random.below(4) {
                0 => argument.clone(),
                _ => self.with_variable(data.has_parameter.then_some(ALPHA), Self::payload_type),
            };
            if is_allowed(self, &ty) {
                break ty;
            }
        };
        realisation.push((data.id, representation.clone()));
        let head = if data.has_parameter { format!("'a {name}") } else { name.to_owned() };
        let kind = Kind::Polymorphic(vec![argument], representation.clone());
        let decs = vec![
            Dec::Type(head, self.text(&representation)),
            self.function(maker, &kind, 0),
            self.observer_declaration(data, Some(&representation)),
        ];
        self.add(maker, kind);
        decs
    }
}
