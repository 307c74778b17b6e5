//! What the leaves of a draft tree come to in one instance of its body.

use std::fmt::Write;
use std::sync::Arc;

use ustr::Ustr;

use super::{BodyRole, Expander, Instance};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::layout::{Constructor, Passing, Rep};
use crate::pattern::identity::{CaseId, FunctionId};
use crate::symbol::Symbol;
use crate::typing::declared::DeclaredCase;
use crate::typing::draft::{Draft, Home, Written};
use crate::typing::env::{Access, FunctionIdentity};
use crate::typing::rename::Rename;
use crate::typing::translate::Translate;
use crate::typing::tree::{
    ClassLayout, ExnTag, ExpKind, Extensible, Laid, Literal, Pat, PatKind, Place, Precis, ShapeId, VarId,
};
use crate::typing::types::{FieldName, Member, Ty, Tycon};

/// How much of a case's pattern its symbol spells out.
const SYMBOL_WIDTH: usize = 120;

pub struct Leaves<'l, 'e, 'i, 'b> {
    pub(super) expander: &'l mut Expander<'e, 'i>,
    pub(super) instance: &'l mut Instance<'b>,
    pub precis: Precis,
}

/// Applies a method of `Rename` to a leaf, if the body has an argument.
macro_rules! substituted {
    ($leaves:ident.$method:ident($leaf:expr $(, $rest:expr)?)) => {
        $leaves.expander.substituter($leaves.instance).map_or($leaf, |mut it| it.$method($leaf $(, $rest)?))
    };
}

impl Leaves<'_, '_, '_, '_> {
    fn yields_code(&self) -> bool {
        !matches!(self.instance.role, BodyRole::Unapplied)
    }

    fn access(&mut self, home: Home) -> Access {
        let access = Access::Place(home);
        let name = match home {
            Home::Functor(var) => self.instance.vars[var.0 as usize].name,
            Home::Parameter(formal) => formal.name,
            Home::Module(_) | Home::Imported(_) => return access,
        };
        self.expander.substituter(self.instance).map(|mut it| it.access(name, &access)).unwrap_or(access)
    }

    fn place(&mut self, home: Home) -> Place {
        match home {
            Home::Imported(symbol) => Place::Imported(symbol),
            Home::Module(var) => {
                if self.expander.out.globals.contains_key(&var) {
                    self.precis.mentions.push(var);
                }
                Place::Var(var)
            }
            // In a body that yields no code, a tag need only differ from the others.
            Home::Functor(_) | Home::Parameter(_) => Place::Imported(Symbol::foreign(&format!("{home:?}"))),
        }
    }

    fn laid_tag(&mut self, tag: ExnTag<Home>) -> ExnTag {
        match tag {
            ExnTag::At(home) => ExnTag::At(self.place(home)),
            ExnTag::Builtin(name) => ExnTag::Builtin(name),
        }
    }

    fn laid_class(&mut self, class: Tycon) -> Arc<ClassLayout> {
        let layout = self.expander.layouts.class(&mut self.expander.store.types, class);
        self.precis.dispatches |= layout.id.0.module == self.expander.layouts.symbols.module();
        layout
    }

    fn laid_function(&mut self, identity: &FunctionIdentity) -> Arc<Extensible> {
        let function = self.expander.layouts.function(identity).unwrap_or_else(|| {
            assert!(!self.yields_code(), "a function is declared before it is used");
            let passing =
                Passing { params: Vec::new(), instances: Vec::new(), later: Vec::new(), result: Rep::Value };
            Arc::new(Extensible { id: FunctionId(Symbol::foreign("")), passing })
        });
        self.precis.dispatches |= function.id.0.module == self.expander.layouts.symbols.module();
        function
    }
}

impl Translate<Draft, Laid> for Leaves<'_, '_, '_, '_> {
    fn shape(&mut self, ty: Ty) -> ShapeId {
        self.precis.size += 1;
        if let BodyRole::Applied { .. } = self.instance.role {
            if let Some(&shape) = self.instance.shapes.get(&ty) {
                return shape;
            }
            let actual = substituted!(self.ty(ty));
            let shape = self.expander.shape(actual);
            self.instance.shapes.insert(ty, shape);
            return shape;
        }
        self.expander.shape(ty)
    }

    fn variable(&mut self, own: VarId) -> VarId {
        let declared = self.instance.vars[own.0 as usize];
        let var = match substituted!(self.home(Home::Functor(own), declared.name)) {
            Home::Module(var) => var,
            _ if self.yields_code() => own,
            _ => return own,
        };
        let shape = self.shape(declared.ty);
        let info = &mut self.expander.out.module.vars[var.0 as usize];
        (info.name, info.shape) = (declared.name, shape);
        if let Some(scope) = declared.scope
            && self.expander.out.globals.insert(var, self.instance.qualified(scope)).is_none()
        {
            self.precis.binds.push(var);
        }
        var
    }

    fn value(&mut self, home: Home) -> ExpKind {
        if !self.yields_code() {
            return ExpKind::Record(Vec::new());
        }
        match self.access(home).expression() {
            ExpKind::Var(home) => ExpKind::Var(self.place(home)),
            ExpKind::Constructor(member) => ExpKind::Constructor(self.expander.constructor(member)),
            ExpKind::Exception { tag, has_argument } => {
                ExpKind::Exception { tag: self.laid_tag(tag), has_argument }
            }
            ExpKind::New(class) => ExpKind::New(self.laid_class(class)),
            ExpKind::Extensible(function) => ExpKind::Extensible(self.laid_function(&function)),
            ExpKind::Primitive(name) => ExpKind::Primitive(name),
            ExpKind::Overloaded(name) => ExpKind::Overloaded(name),
            other => unreachable!("a functor's argument has the value {other:?}"),
        }
    }

    fn tag(&mut self, home: Home) -> ExnTag {
        match self.access(home) {
            Access::Place(home) => self.laid_tag(ExnTag::At(home)),
            Access::Exception { tag, .. } => self.laid_tag(tag),
            other => unreachable!("a functor's argument has the exception {other:?}"),
        }
    }

    fn constructor(&mut self, member: &Member) -> Constructor {
        let member = substituted!(self.member(*member));
        self.expander.constructor(member)
    }

    fn class(&mut self, class: &Tycon) -> Arc<ClassLayout> {
        let class = substituted!(self.tycon(*class));
        self.laid_class(class)
    }

    fn field(&mut self, name: FieldName) -> u32 {
        let name = substituted!(self.field_name(name));
        let position = self.expander.layouts.position(&mut self.expander.store.types, name);
        assert!(position.is_some() || !self.yields_code(), "a class has the fields that its signatures show");
        position.unwrap_or_default()
    }

    fn function(&mut self, identity: &FunctionIdentity) -> Arc<Extensible> {
        let actual = self.expander.substituter(self.instance).map(|mut it| it.function(identity));
        self.laid_function(actual.as_ref().unwrap_or(identity))
    }

    fn case(&mut self, at: &Written, function: &Arc<Extensible>, dispatched: &Pat) -> CaseId {
        if !self.yields_code() {
            return CaseId(function.id.0);
        }
        let mut name = function.id.0.name.trim_end_matches("$fun").to_owned();
        spell(dispatched, &mut name);
        let id = CaseId(self.expander.layouts.symbols.allocate(&(name + "$case")));
        let origin = self.expander.origin(*at, self.instance);
        self.expander.out.declarations.cases.push(DeclaredCase { id, origin });
        self.precis.dispatches = true;
        id
    }

    fn selector(&mut self, label: Ustr, ty: Ty) -> ExpKind {
        match self.expander.store.selected.get(&ty).copied() {
            Some(name) => ExpKind::FieldSelector(self.class(&name.class), self.field(name)),
            None => ExpKind::Selector(label),
        }
    }

    /// Inference has refused a name that the module's own text exports twice.
    fn c_export(&mut self, name: Ustr, span: Span) {
        self.precis.exports = true;
        if self.yields_code()
            && let Some(first) = self.expander.c_exports.insert(name, span)
        {
            let message = format!("the C function `{name}` is exported twice");
            self.expander
                .error(Diagnostic::error(Code::DuplicateName, span, message).also(first, "first here"));
        }
    }
}

impl Expander<'_, '_> {
    pub(super) fn shape(&mut self, ty: Ty) -> ShapeId {
        self.layouts.shape_of(&mut self.store.types, ty)
    }

    pub(super) fn constructor(&mut self, Member { family, index }: Member) -> Constructor {
        Constructor { family: self.layouts.family(&mut self.store.types, family).constructors.clone(), index }
    }
}

/// Appends the tests that a pattern makes, which tell a case from the others of its function. What it binds plays
/// no part, since the symbol is in the module's fingerprint.
fn spell(pat: &Pat, text: &mut String) {
    let _ = match &pat.kind {
        _ if text.len() > SYMBOL_WIDTH => return,
        PatKind::Bind(_, inner) => return spell(inner, text),
        PatKind::Record(fields) => return spell_fields(fields, text),
        PatKind::Class(class, fields) => {
            let _ = write!(text, "${}", class.id.0.name.trim_end_matches("$class"));
            return spell_fields(fields, text);
        }
        PatKind::Constructor(constructor, argument) => {
            let _ = write!(text, "${}", constructor.info().name);
            return argument.iter().for_each(|argument| spell(argument, text));
        }
        PatKind::Literal(Literal::Integer(value)) if value.bits() <= 64 => write!(text, "${value}"),
        PatKind::Literal(Literal::Char(byte)) => write!(text, "${byte}"),
        PatKind::Literal(Literal::String(bytes)) => {
            let letters = bytes.iter().take(SYMBOL_WIDTH).filter(|byte| byte.is_ascii_alphanumeric());
            write!(text, "${}", letters.map(|&byte| char::from(byte)).collect::<String>())
        }
        _ => return,
    };
}

fn spell_fields(fields: &[(impl std::fmt::Display, Pat)], text: &mut String) {
    for (label, pat) in fields {
        let before = text.len();
        spell(pat, text);
        if text.len() > before {
            let _ = write!(text, ".{label}");
        }
    }
}
