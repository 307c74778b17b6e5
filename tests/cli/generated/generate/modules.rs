//! Generates structures, ascriptions, functors and their applications.

use std::rc::Rc;

use super::super::tree::{Dec, Functor, Module};
use super::Generator;
use super::scope::{Item, Kind, Matched};
use super::types::Realisation;

/// What the generator knows of a structure expression.
#[derive(Clone)]
pub struct Contents {
    items: Vec<Item>,
    matched: Option<Matched>,
}

/// Its result mentions the parameter's types by the identities that they have in the signature.
pub struct FunctorInfo {
    name: String,
    parameter: usize,
    result: Contents,
}

impl Generator {
    /// The programs of many seeds are linked together, and their modules' names must differ.
    pub fn module_name(&mut self, stem: &str) -> String {
        format!("{stem}{}_{}", self.number(), self.seed)
    }

    pub fn structure(&mut self, declare: impl FnOnce(&mut Self) -> Vec<Dec>) -> Vec<Dec> {
        let (decs, items) = self.collected(declare);
        self.bind_structure((Module::Struct(decs), Contents { items, matched: None }), 0)
    }

    /// The declaration, and some reports on the structure's members.
    fn bind_structure(&mut self, (module, contents): (Module, Contents), reports: usize) -> Vec<Dec> {
        let (name, mark) = (self.module_name("S"), self.scope.len());
        self.enter(&name, contents);
        [vec![Dec::Structure(name, module)], self.reports(mark, reports)].concat()
    }

    fn enter(&mut self, structure: &str, Contents { items, matched }: Contents) {
        let members = items
            .into_iter()
            .map(|item| Item { qualifier: format!("{structure}.{}", item.qualifier), ..item });
        self.admit(members.chain(matched.map(|it| Item::new(structure, Kind::Structure(it)))).collect());
    }

    /// Each part of the result may go in a file of its own.
    pub fn signatures_and_functors(&mut self) -> Vec<Vec<Dec>> {
        let mut parts = vec![vec![self.signature(None)]];
        if self.one_in(8) {
            parts.push(vec![self.signature(Some(self.signatures.len() - 1))]);
        }
        let signature = self.signatures.len() - 1;
        let argument = |g: &mut Self| {
            let implementation = g.implementation(signature);
            g.bind_structure(implementation, 1)
        };
        if self.one_in(3) {
            parts.push(argument(self));
        }
        for _ in 0..1 + usize::from(self.one_in(3)) {
            let parameter = if self.one_in(4) { self.random.below(self.signatures.len()) } else { signature };
            parts.push(vec![self.functor(parameter)]);
        }
        for _ in 0..1 + usize::from(self.one_in(3)) {
            if !self.one_in(3) {
                parts.push(argument(self));
            }
            if self.one_in(4) {
                parts.push(self.view());
            }
            let application = self.application(&self.functors.last().unwrap().clone(), true);
            parts.push(self.bind_structure(application, 3));
        }
        parts
    }

    /// One structure with a run of applications, whose arguments may use the results of those before.
    pub fn many_applications(&mut self) -> Vec<Dec> {
        let apply = |g: &mut Self| {
            let functor = g.any_of(&g.functors.clone()).expect("some are declared");
            let application = g.application(&functor, true);
            [g.bind_structure(application, 2), g.declarations(1)].concat()
        };
        self.structure(|g| g.several(3, 3, apply).concat())
    }

    /// Another name for a structure, under its signature again, with a subclass of the class that shows.
    fn view(&mut self) -> Vec<Dec> {
        let original = self.recent_item(|item| matches!(item.kind, Kind::Structure(_)));
        let Some(item @ Item { kind: Kind::Structure(matched), .. }) = original.as_deref() else {
            return Vec::new();
        };
        let (view, mark) = (self.ascribed(Module::Name(item.path()), matched), self.scope.len());
        [self.bind_structure(view, 1), self.mixin(mark)].concat()
    }

    /// A subclass of the first class that the scope has gained since it had `mark` items, if there is one.
    fn mixin(&mut self, mark: usize) -> Vec<Dec> {
        let is_class = |item: &&Rc<Item>| matches!(item.kind, Kind::Class(_));
        let Some(parent) = self.scope[mark..].iter().find(is_class).cloned() else { return Vec::new() };
        let mark = self.scope.len();
        [self.subclass(parent.own_type()), self.reports(mark, 1)].concat()
    }

    fn implementation(&mut self, signature: usize) -> (Module, Contents) {
        let ((decs, matched), items) = self.collected(|g| g.implement(signature));
        self.perhaps_ascribed(Module::Struct(decs), Contents { items, matched: Some(matched) })
    }

    fn perhaps_ascribed(&mut self, module: Module, contents: Contents) -> (Module, Contents) {
        match &contents.matched {
            Some(matched) if self.one_in(2) => self.ascribed(module, matched),
            _ => (module, contents),
        }
    }

    fn ascribed(
        &mut self,
        module: Module,
        Matched { signature, realisation: actual }: &Matched,
    ) -> (Module, Contents) {
        let (wanted, is_opaque) = (self.signatures[*signature].clone(), !self.one_in(3));
        let (mut known, mut clauses, mut is_all_known) = (Realisation::new(), String::new(), true);
        for item in &wanted.items {
            let Kind::Data(data) = &item.kind else { continue };
            let ty = data.own_type().realised(actual);
            if data.is_abstract && self.can_name(&ty) && (!is_opaque || self.one_in(4)) {
                let parameter = if data.has_parameter { "'a " } else { "" };
                clauses += &format!(" where type {parameter}{} = {}", item.path(), self.text(&ty));
                known.push((data.id, ty));
            } else {
                is_all_known &= !data.is_abstract;
            }
        }
        // What the generator takes to be abstract must be so, or inference could go another way.
        let text = if !is_opaque && is_all_known {
            format!(": {}", wanted.name)
        } else {
            format!(":> {}{clauses}", wanted.name)
        };
        let items = self.instantiate(&wanted.items, &mut known);
        let matched = Some(Matched { signature: *signature, realisation: known });
        (Module::Ascribe(Box::new(module), text), Contents { items, matched })
    }

    fn functor(&mut self, parameter: usize) -> Dec {
        let (name, parameter_name) = (self.module_name("F"), self.fresh("X"));
        let signature = self.signatures[parameter].clone();
        let (body, result) = self.scoped(|g| {
            let mark = g.scope.len();
            let realisation =
                signature.items.iter().filter_map(Item::own_type).map(|ty| (ty.id().unwrap(), ty)).collect();
            let matched = Some(Matched { signature: parameter, realisation });
            g.enter(&parameter_name, Contents { items: signature.items.clone(), matched });
            let ((decs, matched), items) = g.collected(|g| g.functor_body(mark, parameter));
            g.perhaps_ascribed(Module::Struct(decs), Contents { items, matched })
        });
        self.functors.push(Rc::new(FunctorInfo { name: name.clone(), parameter, result }));
        Dec::Functor(Functor { name, parameter: parameter_name, signature: signature.name.clone(), body })
    }

    /// The parameter's items start at `mark`.
    fn functor_body(&mut self, mark: usize, parameter: usize) -> (Vec<Dec>, Option<Matched>) {
        let mut decs = [self.reports(mark, 2), self.mixin(mark)].concat();
        if let Some(inner) = self.any_of(&self.functors.clone()).filter(|_| !self.one_in(3)) {
            let application = self.application(&inner, false);
            decs.extend(self.bind_structure(application, 1));
        }
        if self.one_in(2) {
            decs.extend(self.new_datatype());
        }
        decs.extend(self.declarations(if self.is_large() { 10 } else { 1 }));
        if self.one_in(2) {
            return (decs, None);
        }
        // This comes last, or its names would be hidden by those of an inner implementation.
        let (implementation, matched) = self.implement(parameter);
        ([decs, implementation].concat(), Some(matched))
    }

    /// A structure that matches the signature. The items are left out if it is one in scope.
    fn argument(&mut self, signature: usize, may_apply: bool) -> (Module, Vec<Item>, Realisation) {
        let provides = |matched: &Matched| matched.signature == signature;
        let functors = self.functors.iter().filter(|it| it.result.matched.as_ref().is_some_and(provides));
        let functor = self.any_of(&functors.cloned().collect::<Vec<_>>());
        let named =
            self.recent_item(|item| matches!(&item.kind, Kind::Structure(matched) if provides(matched)));
        let (module, Contents { items, matched }) = match (functor, named.as_deref()) {
            (Some(functor), _) if may_apply && self.one_in(2) => self.application(&functor, false),
            (_, Some(item @ Item { kind: Kind::Structure(matched), .. })) => {
                return (Module::Name(item.path()), Vec::new(), matched.realisation.clone());
            }
            _ => self.implementation(signature),
        };
        (module, items, matched.expect("it was chosen to match").realisation)
    }

    pub fn specify_substructure(&mut self, signature: usize) {
        let (name, mut realisation) = (self.fresh("Inner"), Realisation::new());
        let items = self.instantiate(&self.signatures[signature].clone().items, &mut realisation);
        self.enter(&name, Contents { items, matched: Some(Matched { signature, realisation }) });
    }

    pub fn implement_substructure(
        &mut self,
        name: &str,
        specified: &Matched,
        realisation: &mut Realisation,
    ) -> Dec {
        let (module, items, actual) = self.argument(specified.signature, false);
        for (id, renamed) in &specified.realisation {
            let (_, ty) = actual.iter().find(|(other, _)| other == id).expect("each type is realised");
            realisation.push((renamed.id().expect("it is a new identity"), ty.clone()));
        }
        self.enter(name, Contents { items, matched: None });
        Dec::Structure(name.to_owned(), module)
    }

    fn application(&mut self, functor: &FunctorInfo, may_nest: bool) -> (Module, Contents) {
        let (argument, _, mut realisation) = self.argument(functor.parameter, may_nest);
        let items = self.instantiate(&functor.result.items, &mut realisation);
        let matched = functor.result.matched.as_ref().map(|matched| Matched {
            signature: matched.signature,
            realisation: matched
                .realisation
                .iter()
                .map(|(id, ty)| (*id, ty.realised(&realisation)))
                .collect(),
        });
        (Module::Apply(functor.name.clone(), Box::new(argument)), Contents { items, matched })
    }
}
