//! The elaborator: one pass over a module's syntax that infers its types and builds its typed tree. Until
//! `finish` runs, the number in a node's `ShapeId` is that of its type.

mod advice;
mod ascription;
mod case;
mod case_spec;
mod class;
mod datatype;
mod dec;
mod exp;
mod extensible;
mod finish;
mod foreign;
mod functor;
mod initialisers;
mod locate;
mod lookup;
mod matching;
mod mismatch;
mod pat;
mod report;
mod scope;
mod sharing;
mod signature;
mod structure;
mod supertypes;
mod ty;
mod unbound;
mod value;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

use super::declared::{Declarations, Origin};
use super::env::{Binding, Env, Key, Store};
use super::interface::{Importer, Interface};
use super::symbols::{Symbols, qualify};
use super::tree::{ClassLayout, Dec, ShapeId, VarId, VarInfo};
use super::types::{Shapes, Ty, Tycon};
use super::{Imports, Options, builtin};
use crate::diagnostic::{Diagnostic, Span};
use crate::pattern::identity::ClassId;
use crate::symbol::ModuleName;

pub struct Elaborator<'a> {
    module: ModuleName,
    options: Options,
    store: Store,

    // Names
    imports: &'a dyn Imports,
    importer: Importer<'a>,
    imported: FxHashMap<Key, Option<Binding>>,
    builtins: Env,
    scope: scope::Scope,
    tyvars: ty::Tyvars,

    // Where the elaborator is
    /// The long name of the enclosing structure.
    path: Ustr,
    /// How many expressions enclose it.
    depth: u32,
    /// The enclosing functor applications, outermost first.
    applications: Vec<Span>,
    /// In the once-only check of a functor's body, which yields no code.
    checking_functor: bool,
    case: Option<case::Enclosing>,
    /// The innermost function that is declared by clauses.
    function: Option<Ustr>,

    // What waits for the types to settle
    pending: finish::Pending,
    /// The fields that class selectors turned out to name, by the type of the selector.
    selected: FxHashMap<Ty, (Arc<ClassLayout>, u32)>,

    // Results
    decs: Vec<Dec>,
    applied: Vec<Range<usize>>,
    functor_bodies: Vec<Dec>,
    vars: Vec<VarInfo>,
    /// The structure-level variables, each with its structure.
    globals: Vec<(VarId, Ustr)>,
    declarations: Declarations,
    /// The type constructor of each of `declarations.classes`.
    classes: Vec<Tycon>,
    /// The classes that patterns have named.
    named_classes: FxHashMap<ClassId, Tycon>,
    symbols: Symbols,
    shapes: Shapes,
    c_exports: FxHashMap<Ustr, Span>,
    /// How many declarations functor applications have produced.
    expansion: usize,
    diagnostics: Vec<Diagnostic>,
    /// How many errors there have been, repeats that were not reported among them.
    errors: usize,
    reported_unbound: FxHashSet<String>,
    /// The unqualified names that were not bound, each with the position of its error among `diagnostics`.
    unbound: Vec<(Key, usize)>,
    /// Whether the innermost call has refused a part of its argument. One message covers all the parts.
    call_refused: bool,
    /// A word that shows its line to be in another language's syntax, which explains any other error there.
    misread_line: Option<Span>,
    /// A limit has been reported, and nothing more is elaborated.
    halted: bool,
}

impl Ty {
    fn as_shape(self) -> ShapeId {
        ShapeId(self.0)
    }
}

impl ShapeId {
    fn as_ty(self) -> Ty {
        Ty(self.0)
    }
}

impl<'a> Elaborator<'a> {
    pub fn new(
        module: ModuleName,
        imports: &'a dyn Imports,
        load: &'a dyn Fn(ModuleName) -> Option<Arc<Interface>>,
        options: Options,
        subtyping: bool,
    ) -> Self {
        let mut store = Store::new();
        store.types.subtyping = subtyping;
        Self {
            module,
            options,
            builtins: builtin::environment(&mut store, options.basis),
            store,
            imports,
            importer: Importer::new(load),
            imported: FxHashMap::default(),
            scope: scope::Scope::default(),
            tyvars: ty::Tyvars::default(),
            path: Ustr::default(),
            depth: 0,
            applications: Vec::new(),
            checking_functor: false,
            case: None,
            function: None,
            pending: finish::Pending::default(),
            selected: FxHashMap::default(),
            decs: Vec::new(),
            applied: Vec::new(),
            functor_bodies: Vec::new(),
            vars: Vec::new(),
            globals: Vec::new(),
            declarations: Declarations::default(),
            classes: Vec::new(),
            named_classes: FxHashMap::default(),
            symbols: Symbols::new(module),
            shapes: Shapes::default(),
            c_exports: FxHashMap::default(),
            expansion: 0,
            diagnostics: Vec::new(),
            errors: 0,
            reported_unbound: FxHashSet::default(),
            unbound: Vec::new(),
            call_refused: false,
            misread_line: None,
            halted: false,
        }
    }

    /// Whether the module must be elaborated again with subtyping from the start.
    pub fn needs_subtyping(&self) -> bool {
        self.store.types.met_class_late
    }

    fn qualified(&self, name: &str) -> Ustr {
        Ustr::from(&qualify(&self.path, name))
    }

    fn origin(&self, span: Span) -> Origin {
        Origin { span, applications: self.applications.clone(), scope: self.path }
    }

    fn new_var(&mut self, name: Ustr, ty: Ty) -> VarId {
        self.vars.push(VarInfo { name, shape: ty.as_shape(), global: None, exported: false });
        VarId(self.vars.len() as u32 - 1)
    }

    /// Gives a variable a slot if it is declared at structure level.
    fn place_var(&mut self, var: VarId) {
        if self.depth == 0 {
            self.globals.push((var, self.path));
        }
    }
}
