//! Writing a module's top-level environment as an interface, which also names the exported variables.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use ustr::Ustr;

use super::{
    Address, Exported, FunctorLines, Importer, Interface, Stored, StoredEnv, StoredTycon, StoredType,
};
use crate::diagnostic::{FileId, Pos, Span};
use crate::symbol::ModuleName;
use crate::typing::draft::{BodyId, Home};
use crate::typing::env::{Access, Env, EnvId, FunctionIdentity, Functor, FunctorId, Value};
use crate::typing::layouts::Layouts;
use crate::typing::rename::Rename;
use crate::typing::store::{BodySource, Projection, Store};
use crate::typing::symbols::qualify;
use crate::typing::tree::VarInfo;
use crate::typing::types::{
    Equality, Family, FamilyInfo, FieldName, FieldRun, Fields, Representation, Storage, Ty, Tycon, TyconInfo,
    TypeHead, TypeNode,
};

/// What expansion has made of the module. After errors there are no variables.
pub struct Laying<'a> {
    pub layouts: &'a mut Layouts,
    pub vars: &'a mut [VarInfo],
}

pub struct Exporter<'a> {
    store: &'a mut Store,
    laying: Laying<'a>,
    /// Whether the representations of the module's abstract types stay behind.
    opaque: bool,
    /// Whether the module had errors, which may be why a type is undetermined.
    failed: bool,
    tables: Tables,
    origins: Origins,
    /// The long name of the structure being written.
    scope: String,
    /// While a functor's body is written: its type variables, which all its types share.
    body_scheme: Option<Scheme>,
}

/// The interface so far, and where in it each thing of the store has gone.
#[derive(Default)]
struct Tables {
    interface: Interface,
    types: IndexSet<StoredType, FxBuildHasher>,
    monomorphic: FxHashMap<Ty, Ty>,
    tycons: FxHashMap<Tycon, Tycon>,
    families: FxHashMap<Family, Family>,
    lists: FxHashMap<Fields, Fields>,
    runs: IndexSet<FieldRun, FxBuildHasher>,
    envs: FxHashMap<EnvId, EnvId>,
    functors: FxHashMap<FunctorId, FunctorId>,
    bodies: FxHashMap<BodyId, BodyId>,
    /// The fields that anything in the interface names.
    named_fields: FxHashSet<FieldName>,
    file: FileId,
    lines: IndexSet<u32, FxBuildHasher>,
    mentioned: BTreeSet<ModuleName>,
}

/// Where each imported thing came from.
struct Origins {
    tycons: FxHashMap<Tycon, Address>,
    envs: FxHashMap<EnvId, Address>,
    functors: FxHashMap<FunctorId, Address>,
}

/// The quantified parts of the scheme being written, and how many of them are variables.
#[derive(Default)]
struct Scheme {
    parts: FxHashMap<Ty, Ty>,
    variables: u32,
}

fn inverse<T: Copy + Eq + std::hash::Hash>(map: &FxHashMap<Address, T>) -> FxHashMap<T, Address> {
    map.iter().map(|(&origin, &local)| (local, origin)).collect()
}

impl<'a> Exporter<'a> {
    pub fn new(
        store: &'a mut Store,
        importer: &Importer,
        laying: Laying<'a>,
        opaque: bool,
        failed: bool,
    ) -> Self {
        let origins = Origins {
            tycons: inverse(&importer.tycons),
            envs: inverse(&importer.envs),
            functors: inverse(&importer.functors),
        };
        let (tables, scope, body_scheme) = Default::default();
        Self { store, laying, opaque, failed, tables, origins, scope, body_scheme }
    }

    pub fn write(mut self, top: &Env) -> Exported {
        let top = self.canonical_env(top);
        let Tables { mut interface, types, runs, named_fields, file, lines, mentioned, .. } = self.tables;
        // Renaming a hidden field must leave the interface as it is.
        for (tycon, at) in interface.tycons.iter_mut().zip(0..) {
            if let StoredTycon::Own(TyconInfo { class: Some(class), .. }) = tycon
                && let Storage::Laid(_, fields) = &mut class.storage
            {
                let shown =
                    |label| named_fields.contains(&FieldName { class: Tycon(at), label }).then_some(label);
                *fields =
                    fields.iter().map(|&(label, rep)| (shown(label).unwrap_or_default(), rep)).collect();
            }
        }
        let (types, field_runs) = (types.into_iter().collect(), runs.into_iter().collect());
        let lines = FunctorLines { file, lines: lines.into_iter().collect() };
        Exported { interface: Interface { top, types, field_runs, ..interface }, lines, mentioned }
    }

    fn refer(&mut self, origin: Address) -> Address {
        self.tables.mentioned.insert(origin.module);
        origin
    }

    /// What clients may know of a type constructor. A functor's own stay as they are, to be laid out in each
    /// application.
    fn published(&mut self, tycon: Tycon) -> TyconInfo {
        let (types, layouts) = (&mut self.store.types, &mut *self.laying.layouts);
        let mut info = types.tycon(tycon).clone();
        if info.generic.is_some() {
            return info;
        }
        match &mut info.representation {
            Representation::Abstract(_) if self.opaque && !self.origins.tycons.contains_key(&tycon) => {
                info.representation = Representation::Hidden
            }
            Representation::Data { family, content } => {
                *content = content.filter(|_| layouts.is_transparent(types, *family))
            }
            _ => {}
        }
        if let (Some(class), Some(id)) = (&mut info.class, layouts.real_class(types, tycon)) {
            self.tables.mentioned.insert(id.0.module);
            if let Storage::Declared(own) = &class.storage {
                let all = &layouts.class(types, tycon).fields;
                let reps = all[all.len() - own.len()..].iter().copied();
                class.storage = Storage::Laid(id, own.iter().map(|field| field.0).zip(reps).collect());
            }
        }
        info
    }

    /// An opaque module's values come last and by name, so that moving a declaration keeps the interface.
    fn canonical_env(&mut self, env: &Env) -> Env {
        if !self.opaque {
            return self.whole_env(env);
        }
        let is_defined = |value: &Value| !value.is_constructor() && !matches!(value.access, Access::Absent);
        let mut env = env.clone();
        env.bindings
            .sort_by_cached_key(|key, binding| binding.as_value().is_some_and(is_defined).then_some(key.1));
        self.whole_env(&env)
    }

    fn part(&mut self, ty: Ty, scheme: &mut Scheme) -> Ty {
        let (ty, node) = self.store.types.view(ty);
        let is_generic = self.store.types.is_generic(ty);
        if let Some(&stored) = if is_generic { &scheme.parts } else { &self.tables.monomorphic }.get(&ty) {
            return stored;
        }
        let stored = match node {
            TypeNode::Param { index, equality } => StoredType::Param { index, equality },
            TypeNode::Var(var) if is_generic => {
                scheme.variables += 1;
                StoredType::Param { index: scheme.variables - 1, equality: var.equality }
            }
            TypeNode::Var(var) if !self.failed => {
                // Other modules cannot be left to choose: two of them could choose differently.
                let equality = if var.equality { Equality::IfArguments } else { Equality::Never };
                let info = TyconInfo::new("?.undetermined".into(), 0, equality);
                let tycon = self
                    .store
                    .types
                    .adopt(TyconInfo { representation: Representation::Undetermined, ..info });
                StoredType::Named(self.tycon(tycon), Vec::new())
            }
            TypeNode::App(app) => {
                let args: Vec<_> =
                    self.store.types.args(app).into_iter().map(|arg| self.part(arg, scheme)).collect();
                match app.head {
                    TypeHead::Named(tycon) => StoredType::Named(self.tycon(tycon), args),
                    TypeHead::Record(labels) => StoredType::Record(
                        self.store.types.labels(labels).iter().copied().zip(args).collect(),
                    ),
                    TypeHead::Arrow => StoredType::Arrow(args[0], args[1]),
                }
            }
            _ => StoredType::Error,
        };
        let stored = Ty(self.tables.types.insert_full(stored).0 as u32);
        if is_generic { &mut scheme.parts } else { &mut self.tables.monomorphic }.insert(ty, stored);
        stored
    }
}

impl Rename for Exporter<'_> {
    fn ty(&mut self, ty: Ty) -> Ty {
        let mut shared = self.body_scheme.take();
        let stored = self.part(ty, shared.as_mut().unwrap_or(&mut Scheme::default()));
        self.body_scheme = shared;
        stored
    }

    fn tycon(&mut self, tycon: Tycon) -> Tycon {
        if let Some(&stored) = self.tables.tycons.get(&tycon) {
            return stored;
        }
        // It gets its number first, since what is known of it may mention it.
        let stored = Tycon(self.tables.interface.tycons.len() as u32);
        self.tables.tycons.insert(tycon, stored);
        self.tables.interface.tycons.push(StoredTycon::Builtin(tycon));
        if !tycon.is_builtin() {
            let info = self.published(tycon);
            let info = self.tycon_info(&info);
            self.tables.interface.tycons[stored.0 as usize] = match self.origins.tycons.get(&tycon) {
                Some(&origin) => StoredTycon::Repeated(self.refer(origin), info),
                None => StoredTycon::Own(info),
            };
        }
        stored
    }

    fn family(&mut self, family: Family) -> Family {
        if let Some(&stored) = self.tables.families.get(&family) {
            return stored;
        }
        let (stored, types) = (Family(self.tables.interface.families.len() as u32), &mut self.store.types);
        self.tables.families.insert(family, stored);
        self.tables.interface.families.push(types.family(family).clone());
        self.tables.interface.families[stored.0 as usize] = match types.family(family).clone() {
            FamilyInfo::Declared { datatype, variants } if types.tycon(datatype).generic.is_some() => {
                FamilyInfo::Declared { datatype: self.tycon(datatype), variants: self.variants(&variants) }
            }
            _ => {
                let mut laid = self.laying.layouts.family(types, family).clone();
                if !self.opaque && !self.failed {
                    laid.anatomy = self.laying.layouts.anatomy(types, family);
                }
                self.tables.mentioned.insert(laid.id.module);
                FamilyInfo::Laid(laid)
            }
        };
        stored
    }

    fn fields(&mut self, fields: Fields) -> Fields {
        if let Some(&stored) = self.tables.lists.get(&fields) {
            return stored;
        }
        let Some(run) = self.store.types.field_run(fields).cloned() else { return fields };
        let run = self.field_run(&run);
        let stored = Fields(Some(self.tables.runs.insert_full(run).0 as u32));
        self.tables.lists.insert(fields, stored);
        stored
    }

    fn field_name(&mut self, name: FieldName) -> FieldName {
        let stored = FieldName { class: self.tycon(name.class), ..name };
        self.tables.named_fields.insert(stored);
        stored
    }

    fn env(&mut self, id: EnvId, name: Ustr) -> EnvId {
        if let Some(&stored) = self.tables.envs.get(&id) {
            return stored;
        }
        let env = match self.origins.envs.get(&id) {
            Some(&origin) => Stored::Elsewhere(self.refer(origin)),
            None if let Some(Projection { content, path }) = self.store.projection(id) => {
                Stored::Here(StoredEnv::Projected(Projection { content: self.env(content, name), path }))
            }
            None => {
                let inner = qualify(&self.scope, &name);
                let outer = std::mem::replace(&mut self.scope, inner);
                let env = self.canonical_env(&self.store.env(id).clone());
                self.scope = outer;
                Stored::Here(StoredEnv::Plain(env))
            }
        };
        let stored = EnvId(self.tables.interface.envs.len() as u32);
        self.tables.interface.envs.push(env);
        self.tables.envs.insert(id, stored);
        stored
    }

    fn functor(&mut self, id: FunctorId, name: Ustr) -> FunctorId {
        if let Some(&stored) = self.tables.functors.get(&id) {
            return stored;
        }
        let functor = match self.origins.functors.get(&id) {
            Some(&origin) => Stored::Elsewhere(self.refer(origin)),
            None => {
                let functor = self.store.functor(id).clone();
                let body = functor.body.filter(|_| !self.failed);
                Stored::Here(self.whole_functor(&Functor { body, ..Functor::clone(&functor) }, name))
            }
        };
        let stored = FunctorId(self.tables.interface.functors.len() as u32);
        self.tables.interface.functors.push(functor);
        self.tables.functors.insert(id, stored);
        stored
    }

    fn body(&mut self, id: BodyId) -> BodyId {
        if let Some(&stored) = self.tables.bodies.get(&id) {
            return stored;
        }
        let body = match self.store.body(id).clone() {
            BodySource::Imported(origin) => Stored::Elsewhere(self.refer(origin)),
            BodySource::Here(body) => {
                let outer = self.body_scheme.replace(Scheme::default());
                let body = self.whole_body(&body);
                self.body_scheme = outer;
                Stored::Here(postcard::to_stdvec(&body).expect("a body has a plain encoding").into())
            }
        };
        let stored = BodyId(self.tables.interface.bodies.len() as u32);
        self.tables.interface.bodies.push(body);
        self.tables.bodies.insert(id, stored);
        stored
    }

    /// A variable that only a functor's body mentions has no name here, and goes by the one that it was declared with.
    fn home(&mut self, home: Home, name: Ustr) -> Home {
        let symbol = match home {
            Home::Module(var) if let Some(info) = self.laying.vars.get_mut(var.0 as usize) => {
                let name = if name.is_empty() { info.name } else { name };
                info.exported = true;
                *info
                    .global
                    .get_or_insert_with(|| self.laying.layouts.symbols.allocate(&qualify(&self.scope, &name)))
            }
            Home::Module(_) => self.laying.layouts.symbols.allocate(&qualify(&self.scope, &name)),
            Home::Imported(symbol) => symbol,
            Home::Functor(_) | Home::Parameter(_) => return home,
        };
        self.tables.mentioned.insert(symbol.module);
        Home::Imported(symbol)
    }

    fn function(&mut self, identity: &FunctionIdentity) -> FunctionIdentity {
        match (self.laying.layouts.function(identity), identity) {
            (Some(function), _) => {
                self.tables.mentioned.insert(function.id.0.module);
                FunctionIdentity::Laid(function)
            }
            (None, FunctionIdentity::Token(token)) => FunctionIdentity::Token(self.tycon(*token)),
            (None, FunctionIdentity::Laid(_)) => unreachable!("it has its layout"),
        }
    }

    fn span(&mut self, span: Span) -> Span {
        if span == Span::default() {
            return span;
        }
        self.tables.file = span.file;
        let mut stored = |at: Pos| Pos { line: self.tables.lines.insert_full(at.line).0 as u32 + 1, ..at };
        Span { file: FileId::default(), start: stored(span.start), end: stored(span.end) }
    }

    fn selected(&self, selector: Ty) -> Option<FieldName> {
        self.store.selected.get(&selector).copied()
    }
}
