//! Copying what a module uses of other interfaces into its own store, when it first uses it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::{Address, FunctorLines, Interface, Stored, StoredEnv, StoredTycon, StoredType};
use crate::diagnostic::{Pos, Span};
use crate::symbol::{ModuleName, Symbol};
use crate::typing::draft::{Body, BodyId, Statement};
use crate::typing::env::{Binding, Env, EnvId, EnvKey, Functor, FunctorId, Signature};
use crate::typing::rename::Rename;
use crate::typing::store::{BodySource, Projection, Store};
use crate::typing::types::{Family, FamilyInfo, Fields, Ty, Tycon, TyconInfo, TypeHead, Tys};

pub type Loader<'a> = &'a dyn Fn(ModuleName) -> Option<(Arc<Interface>, FunctorLines)>;

pub struct Importer<'a> {
    load: Loader<'a>,
    interfaces: FxHashMap<ModuleName, Option<(Arc<Interface>, FunctorLines)>>,
    types: FxHashMap<Address, Ty>,
    families: FxHashMap<Address, Family>,
    /// Several interfaces may repeat one datatype.
    laid: FxHashMap<Symbol, Family>,
    lists: FxHashMap<Address, Fields>,
    bodies: FxHashMap<Address, BodyId>,
    /// The bodies that have been read, to be expanded.
    read: FxHashMap<Address, Arc<Body>>,
    /// Those that are decoded and about to be read.
    decoded: FxHashMap<Address, Body>,
    pub(super) tycons: FxHashMap<Address, Tycon>,
    pub(super) envs: FxHashMap<Address, EnvId>,
    pub(super) functors: FxHashMap<Address, FunctorId>,
}

impl<'a> Importer<'a> {
    pub fn new(load: Loader<'a>) -> Self {
        let (interfaces, types, families, laid, lists, bodies, read, decoded, tycons, envs, functors) =
            Default::default();
        Self { load, interfaces, types, families, laid, lists, bodies, read, decoded, tycons, envs, functors }
    }

    /// The modules whose interfaces were asked for.
    pub fn consulted(&self) -> BTreeSet<ModuleName> {
        self.interfaces.keys().copied().collect()
    }

    /// The modules among them that have none, or not the one that their clients were compiled against.
    pub fn missing(&self) -> BTreeSet<ModuleName> {
        self.interfaces
            .iter()
            .filter(|(_, interface)| interface.is_none())
            .map(|(&module, _)| module)
            .collect()
    }

    fn interface(&mut self, module: ModuleName) -> Option<Arc<Interface>> {
        self.interfaces.entry(module).or_insert_with(|| (self.load)(module)).as_ref().map(|it| it.0.clone())
    }

    fn lines(&self, module: ModuleName) -> FunctorLines {
        self.interfaces.get(&module).and_then(|it| Some(it.as_ref()?.1.clone())).unwrap_or_default()
    }

    /// The modules whose functors have been expanded, with the lines that those were on.
    pub fn expanded(&self) -> BTreeMap<ModuleName, FunctorLines> {
        self.read.keys().map(|origin| (origin.module, self.lines(origin.module))).collect()
    }

    /// There is none if its module is missing.
    pub fn body(&mut self, store: &mut Store, id: BodyId) -> Option<Arc<Body>> {
        let origin = match store.body(id) {
            BodySource::Here(body) => return Some(body.clone()),
            BodySource::Imported(origin) => *origin,
        };
        if let Some(body) = self.read.get(&origin) {
            return Some(body.clone());
        }
        let (module, interface) = (origin.module, self.interface(origin.module)?);
        let Some(Stored::Here(bytes)) = interface.bodies.get(origin.index as usize) else {
            self.interfaces.insert(module, None);
            return None;
        };
        let stored = self.decoded.remove(&origin).unwrap_or_else(|| decode(bytes));
        let lines = self.lines(module);
        let body =
            Arc::new(Reader { lines, ..Reader::new(self, store, module, &interface) }.whole_body(&stored));
        rayon::spawn(|| drop(stored));
        self.read.insert(origin, body.clone());
        self.decode_applied(store, &body);
        Some(body)
    }

    /// Expansion takes one thread, so the others at least help to decode the bodies that this one applies.
    fn decode_applied(&mut self, store: &Store, body: &Body) {
        let mut encoded = FxHashMap::default();
        for statement in &body.statements {
            if let Statement::Apply(application) = statement
                && let BodySource::Imported(origin) = *store.body(application.body)
                && !(self.read.contains_key(&origin) || self.decoded.contains_key(&origin))
                && let Some(interface) = self.interface(origin.module)
                && let Some(Stored::Here(bytes)) = interface.bodies.get(origin.index as usize)
            {
                encoded.insert(origin, bytes.clone());
            }
        }
        self.decoded.par_extend(encoded.into_par_iter().map(|(origin, bytes)| (origin, decode(&bytes))));
    }

    pub fn binding(&mut self, store: &mut Store, module: ModuleName, key: EnvKey) -> Option<Binding> {
        let interface = self.interface(module)?;
        let binding = interface.top.bindings.get(&key)?;
        Some(Reader::new(self, store, module, &interface).binding(key.1, binding))
    }

    /// All of an interface that has no name.
    pub(super) fn whole(&mut self, store: &mut Store, interface: &Interface) -> Env {
        Reader::new(self, store, ModuleName::builtin(), interface).whole_env(&interface.top)
    }
}

fn decode(bytes: &[u8]) -> Body {
    postcard::from_bytes(bytes).expect("a checksum shows that this compiler wrote it")
}

struct Reader<'a, 'b> {
    importer: &'a mut Importer<'b>,
    store: &'a mut Store,
    module: ModuleName,
    interface: &'a Interface,
    /// Only a body needs them.
    lines: FunctorLines,
}

impl<'a, 'b> Reader<'a, 'b> {
    fn new(
        importer: &'a mut Importer<'b>,
        store: &'a mut Store,
        module: ModuleName,
        interface: &'a Interface,
    ) -> Self {
        Self { importer, store, module, interface, lines: FunctorLines::default() }
    }

    fn origin(&self, index: u32) -> Address {
        Address { module: self.module, index }
    }

    fn elsewhere<T>(&mut self, module: ModuleName, read: impl FnOnce(&mut Reader) -> T) -> Option<T> {
        let interface = self.importer.interface(module)?;
        Some(read(&mut Reader::new(self.importer, self.store, module, &interface)))
    }

    fn adopt(&mut self, origin: Address, info: &TyconInfo) -> Tycon {
        if let Some(&tycon) = self.importer.tycons.get(&origin) {
            return tycon;
        }
        // What is known of it may mention it.
        let tycon = self.store.types.adopt(TyconInfo { born: 0, ..info.clone() });
        self.importer.tycons.insert(origin, tycon);
        *self.store.types.tycon_mut(tycon) = TyconInfo { born: 0, ..self.tycon_info(info) };
        tycon
    }
}

impl Rename for Reader<'_, '_> {
    fn ty(&mut self, stored: Ty) -> Ty {
        if let Some(&ty) = self.importer.types.get(&self.origin(stored.0)) {
            return ty;
        }
        let ty = match &self.interface.types[stored.0 as usize] {
            &StoredType::Param { index, equality } => self.store.types.param(index, equality),
            StoredType::Named(tycon, args) => {
                let (tycon, args): (_, Tys) =
                    (self.tycon(*tycon), args.iter().map(|&arg| self.ty(arg)).collect());
                if args.len() == self.store.types.tycon(tycon).arity() {
                    self.store.types.shared(TypeHead::Named(tycon), &args)
                } else {
                    Ty::ERROR
                }
            }
            StoredType::Record(fields) => {
                let parts: Tys = fields.iter().map(|field| self.ty(field.1)).collect();
                let labels = self.store.types.intern_labels(fields.iter().map(|field| field.0).collect());
                self.store.types.shared(TypeHead::Record(labels), &parts)
            }
            &StoredType::Arrow(argument, result) => {
                let (argument, result) = (self.ty(argument), self.ty(result));
                self.store.types.shared(TypeHead::Arrow, &[argument, result])
            }
            StoredType::Error => Ty::ERROR,
        };
        self.importer.types.insert(self.origin(stored.0), ty);
        ty
    }

    fn tycon(&mut self, stored: Tycon) -> Tycon {
        match &self.interface.tycons[stored.0 as usize] {
            StoredTycon::Builtin(tycon) => *tycon,
            StoredTycon::Own(info) => self.adopt(self.origin(stored.0), info),
            StoredTycon::Repeated(origin, info) => self.adopt(*origin, info),
        }
    }

    fn family(&mut self, stored: Family) -> Family {
        if let Some(&family) = self.importer.families.get(&self.origin(stored.0)) {
            return family;
        }
        // It gets its number first, since its constructors may mention it.
        let info = &self.interface.families[stored.0 as usize];
        let mut add = || self.store.types.add_family(info.clone());
        let family = match info {
            FamilyInfo::Laid(laid) => *self.importer.laid.entry(laid.id).or_insert_with(add),
            FamilyInfo::Declared { .. } => add(),
        };
        self.importer.families.insert(self.origin(stored.0), family);
        if let FamilyInfo::Declared { datatype, variants } = info {
            let (datatype, variants) = (self.tycon(*datatype), self.variants(variants));
            *self.store.types.family_mut(family) = FamilyInfo::Declared { datatype, variants };
        }
        family
    }

    fn fields(&mut self, stored: Fields) -> Fields {
        let Some(index) = stored.0 else { return stored };
        if let Some(&fields) = self.importer.lists.get(&self.origin(index)) {
            return fields;
        }
        let run = self.field_run(&self.interface.field_runs[index as usize]);
        *self.importer.lists.entry(self.origin(index)).or_insert_with(|| self.store.types.add_fields(run))
    }

    fn body(&mut self, stored: BodyId) -> BodyId {
        let origin = match self.interface.bodies[stored.0 as usize] {
            Stored::Here(_) => self.origin(stored.0),
            Stored::Elsewhere(origin) => origin,
        };
        *self
            .importer
            .bodies
            .entry(origin)
            .or_insert_with(|| self.store.add_body(BodySource::Imported(origin)))
    }

    fn span(&mut self, stored: Span) -> Span {
        let FunctorLines { file, lines } = &self.lines;
        let real = |at: Pos| Some(Pos { line: *lines.get((at.line as usize).checked_sub(1)?)?, ..at });
        real(stored.start).zip(real(stored.end)).map_or(stored, |(start, end)| Span {
            file: *file,
            start,
            end,
        })
    }

    fn env(&mut self, stored: EnvId, _name: Ustr) -> EnvId {
        if let Some(&env) = self.importer.envs.get(&self.origin(stored.0)) {
            return env;
        }
        match self.interface.envs.get(stored.0 as usize) {
            Some(Stored::Here(env)) => {
                let env = match *env {
                    StoredEnv::Plain(ref env) => {
                        let env = self.whole_env(env);
                        self.store.add_env(env)
                    }
                    StoredEnv::Projected(Projection { content, path }) => {
                        let content = self.env(content, Ustr::default());
                        self.store.project(Projection { content, path })
                    }
                };
                self.importer.envs.insert(self.origin(stored.0), env);
                env
            }
            Some(Stored::Elsewhere(origin)) => {
                let env =
                    self.elsewhere(origin.module, |reader| reader.env(EnvId(origin.index), Ustr::default()));
                env.unwrap_or_else(|| self.store.unknown_env())
            }
            None => {
                self.importer.interfaces.insert(self.module, None);
                self.store.unknown_env()
            }
        }
    }

    fn functor(&mut self, stored: FunctorId, name: Ustr) -> FunctorId {
        if let Some(&functor) = self.importer.functors.get(&self.origin(stored.0)) {
            return functor;
        }
        let functor = match self.interface.functors.get(stored.0 as usize) {
            Some(Stored::Here(functor)) => {
                let functor = self.whole_functor(functor, name);
                let functor = self.store.add_functor(functor);
                self.importer.functors.insert(self.origin(stored.0), functor);
                Some(functor)
            }
            Some(Stored::Elsewhere(origin)) => {
                self.elsewhere(origin.module, |reader| reader.functor(FunctorId(origin.index), name))
            }
            None => {
                self.importer.interfaces.insert(self.module, None);
                None
            }
        };
        functor.unwrap_or_else(|| {
            let env = self.store.unknown_env();
            let signature = Signature { bound: Arc::new([]), env };
            self.store.add_functor(Functor {
                param: None,
                signature,
                result: env,
                body: None,
                uses: Arc::new([]),
                size: 0,
            })
        })
    }
}
