//! Copying an environment or a body while replacing what it refers to. Realising a signature, applying a functor,
//! writing an interface and reading one are all this.

use std::sync::Arc;

use ustr::Ustr;

use super::declared::FunctionSpec;
use super::draft::{
    Actuals, Application, Body, BodyId, Draft, Formal, Home, Specified, Statement, Variable, Written,
};
use super::env::{
    Access, Binding, CaseSpec, ClassView, Env, EnvId, FunctionIdentity, FunctionView, Functor, FunctorId,
    Signature, SpecPat, SpecPatKind, TypeBinding, TypeKind, Value,
};
use super::translate::Translate;
use super::tree::{ExnTag, ExpKind, Pat, VarId};
use super::types::{
    ClassInfo, Family, Field, FieldName, FieldRun, Fields, Member, Representation, Storage, Ty, TyFun, Tycon,
    TyconInfo, Variant,
};
use crate::diagnostic::Span;

/// The `name` arguments say what the thing is bound to.
pub trait Rename: Sized {
    fn ty(&mut self, ty: Ty) -> Ty;
    fn tycon(&mut self, tycon: Tycon) -> Tycon;
    fn env(&mut self, env: EnvId, name: Ustr) -> EnvId;
    fn fields(&mut self, fields: Fields) -> Fields;

    fn functor(&mut self, functor: FunctorId, _name: Ustr) -> FunctorId {
        functor
    }

    fn body(&mut self, body: BodyId) -> BodyId {
        body
    }

    fn family(&mut self, family: Family) -> Family {
        family
    }

    fn member(&mut self, member: Member) -> Member {
        Member { family: self.family(member.family), ..member }
    }

    fn home(&mut self, home: Home, _name: Ustr) -> Home {
        home
    }

    /// What takes the place of a value of a functor's parameter.
    fn argument(&mut self, _formal: Formal) -> Option<Access> {
        None
    }

    fn field_name(&mut self, name: FieldName) -> FieldName {
        FieldName { class: self.tycon(name.class), ..name }
    }

    fn function(&mut self, identity: &FunctionIdentity) -> FunctionIdentity {
        match identity {
            FunctionIdentity::Laid(_) => identity.clone(),
            FunctionIdentity::Token(token) => FunctionIdentity::Token(self.tycon(*token)),
        }
    }

    fn span(&mut self, span: Span) -> Span {
        span
    }

    /// The field that the selector of this type has turned out to name.
    fn selected(&self, _selector: Ty) -> Option<FieldName> {
        None
    }

    fn whole_env(&mut self, env: &Env) -> Env {
        let bindings =
            env.bindings.iter().map(|(&key, binding)| (key, self.binding(key.1, binding))).collect();
        let cases = env.cases.iter().map(|case| self.case(case)).collect();
        Env { bindings, cases }
    }

    fn whole_functor(&mut self, functor: &Functor, name: Ustr) -> Functor {
        Functor {
            signature: self.signature(&functor.signature, name),
            result: self.env(functor.result, name),
            body: functor.body.map(|body| self.body(body)),
            uses: functor.uses.clone(),
            ..*functor
        }
    }

    fn binding(&mut self, name: Ustr, binding: &Binding) -> Binding {
        match binding {
            Binding::Value(value) => Binding::Value(self.value(name, value)),
            Binding::Type(binding) => Binding::Type(self.type_binding(binding)),
            Binding::Structure(env) => Binding::Structure(self.env(*env, name)),
            Binding::Signature(signature) => Binding::Signature(self.signature(signature, name)),
            Binding::Functor(functor) => Binding::Functor(self.functor(*functor, name)),
        }
    }

    fn signature(&mut self, signature: &Signature, name: Ustr) -> Signature {
        Signature { bound: self.tycons(&signature.bound).into(), env: self.env(signature.env, name) }
    }

    fn tycons(&mut self, tycons: &[Tycon]) -> Vec<Tycon> {
        tycons.iter().map(|&tycon| self.tycon(tycon)).collect()
    }

    fn value(&mut self, name: Ustr, value: &Value) -> Value {
        let access = self.access(name, &value.access);
        let was_variable = matches!(value.access, Access::Place(_)) && !matches!(access, Access::Place(_));
        Value { scheme: self.ty(value.scheme), access, demoted: value.demoted || was_variable }
    }

    fn access(&mut self, name: Ustr, access: &Access) -> Access {
        if let Some(Home::Parameter(formal)) = access.home()
            && let Some(actual) = self.argument(formal)
        {
            return actual;
        }
        match access {
            Access::Place(home) => Access::Place(self.home(*home, name)),
            Access::Constructor(member) => Access::Constructor(self.member(*member)),
            &Access::Exception { tag: ExnTag::At(home), has_argument } => {
                Access::Exception { tag: ExnTag::At(self.home(home, name)), has_argument }
            }
            Access::Class(view) => Access::Class(self.class_view(view)),
            Access::Function(view) => Access::Function(self.function_view(view)),
            other => other.clone(),
        }
    }

    fn function_view(&mut self, view: &FunctionView) -> Arc<FunctionView> {
        Arc::new(FunctionView { identity: self.function(&view.identity), ..view.clone() })
    }

    fn tyfun(&mut self, fun: TyFun) -> TyFun {
        TyFun { body: self.ty(fun.body), ..fun }
    }

    fn type_binding(&mut self, binding: &TypeBinding) -> TypeBinding {
        let kind = match &binding.kind {
            TypeKind::Plain => TypeKind::Plain,
            TypeKind::Datatype(constructors) => TypeKind::Datatype(
                constructors.iter().map(|(name, value)| (*name, self.value(*name, value))).collect(),
            ),
            TypeKind::Class(view) => TypeKind::Class(self.class_view(view)),
        };
        TypeBinding { fun: self.tyfun(binding.fun), kind }
    }

    fn class_view(&mut self, view: &ClassView) -> Arc<ClassView> {
        Arc::new(ClassView {
            tycon: self.tycon(view.tycon),
            params: view.params.iter().map(|&(name, ty)| (name, self.ty(ty))).collect(),
            constructor: self.ty(view.constructor),
            fields: self.fields(view.fields),
            supertypes: self.tycons(&view.supertypes),
            ..*view
        })
    }

    fn field(&mut self, field: &Field) -> Field {
        Field { name: self.field_name(field.name), ty: self.ty(field.ty) }
    }

    fn field_run(&mut self, run: &FieldRun) -> FieldRun {
        let inherited = self.fields(run.inherited);
        FieldRun { own: run.own.iter().map(|field| self.field(field)).collect(), inherited }
    }

    fn variants(&mut self, variants: &[Variant]) -> Arc<[Variant]> {
        variants.iter().map(|it| Variant { argument: it.argument.map(|ty| self.ty(ty)), ..*it }).collect()
    }

    fn case(&mut self, case: &CaseSpec) -> CaseSpec {
        CaseSpec { function: self.function(&case.function), name: case.name, pat: self.pat(&case.pat) }
    }

    fn pat(&mut self, pat: &SpecPat) -> SpecPat {
        let kind = match &pat.kind {
            SpecPatKind::Record(fields) => {
                SpecPatKind::Record(fields.iter().map(|(label, part)| (*label, self.pat(part))).collect())
            }
            SpecPatKind::Class(class, fields) => SpecPatKind::Class(
                self.tycon(*class),
                fields.iter().map(|(name, part)| (self.field_name(*name), self.pat(part))).collect(),
            ),
            SpecPatKind::Constructor(name, argument) => SpecPatKind::Constructor(
                *name,
                argument.as_ref().map(|argument| Box::new(self.pat(argument))),
            ),
            SpecPatKind::Wild | SpecPatKind::Literal(_) => pat.kind.clone(),
        };
        SpecPat { ty: self.ty(pat.ty), kind }
    }

    fn tycon_info(&mut self, info: &TyconInfo) -> TyconInfo {
        let representation = match info.representation {
            Representation::Abstract(ty) => Representation::Abstract(self.ty(ty)),
            Representation::Data { family, content } => {
                Representation::Data { family: self.family(family), content: content.map(|ty| self.ty(ty)) }
            }
            other => other,
        };
        let class = info.class.as_ref().map(|class| {
            Box::new(ClassInfo {
                parent: class.parent.map(|parent| self.tycon(parent)),
                implements: self.tycons(&class.implements),
                fields: self.fields(class.fields),
                storage: match &class.storage {
                    Storage::Declared(fields) => {
                        Storage::Declared(fields.iter().map(|&(label, ty)| (label, self.ty(ty))).collect())
                    }
                    laid @ Storage::Laid(..) => laid.clone(),
                },
                ..**class
            })
        });
        let retypes = info.retypes.iter().map(|field| self.field(field)).collect();
        TyconInfo { representation, class, retypes, variances: info.variances.clone(), ..*info }
    }

    fn whole_body(&mut self, body: &Body) -> Body {
        Body {
            statements: body.statements.iter().map(|statement| self.statement(statement)).collect(),
            vars: body.vars.iter().map(|var| Variable { ty: self.ty(var.ty), ..*var }).collect(),
        }
    }

    fn written(&mut self, at: Written) -> Written {
        Written { span: self.span(at.span), ..at }
    }

    fn statement(&mut self, statement: &Statement) -> Statement {
        match *statement {
            Statement::Dec(ref dec) => {
                Statement::Dec(InTree { renaming: self, nameless: Ustr::default() }.dec(dec))
            }
            Statement::Class { name, ref view, at } => {
                Statement::Class { name, view: self.class_view(view), at: self.written(at) }
            }
            Statement::Function { name, scheme, ref view, at } => {
                let (scheme, view) = (self.ty(scheme), self.function_view(view));
                Statement::Function { name, scheme, view, at: self.written(at) }
            }
            Statement::Ascribe(ref specified) => Statement::Ascribe(Box::new(Specified {
                first: specified.first,
                classes: specified.classes.iter().map(|spec| spec.map(|class| self.tycon(class))).collect(),
                functions: (specified.functions.iter())
                    .map(|spec| FunctionSpec { id: self.function(&spec.id), owner: spec.owner.clone() })
                    .collect(),
                cases: specified.cases.iter().map(|case| self.case(case)).collect(),
                at: self.written(specified.at),
            })),
            Statement::Apply(ref application) => Statement::Apply(Box::new(Application {
                body: self.body(application.body),
                actuals: self.actuals(&application.actuals),
                at: self.written(application.at),
            })),
        }
    }

    fn actuals(&mut self, actuals: &Actuals) -> Actuals {
        let nameless = Ustr::default();
        Actuals {
            types: actuals.types.iter().map(|&(number, fun)| (number, self.tyfun(fun))).collect(),
            functions: actuals.functions.iter().map(|(number, it)| (*number, self.function(it))).collect(),
            values: actuals.values.iter().map(|(formal, it)| (*formal, self.access(nameless, it))).collect(),
            variables: actuals
                .variables
                .iter()
                .map(|&(var, home)| (var, self.home(home, nameless)))
                .collect(),
        }
    }
}

/// A renaming, as it applies to the leaves of a tree.
struct InTree<'a, R> {
    renaming: &'a mut R,
    /// A variable that a tree mentions is bound to no name.
    nameless: Ustr,
}

impl<R: Rename> Translate<Draft, Draft> for InTree<'_, R> {
    fn shape(&mut self, ty: Ty) -> Ty {
        self.renaming.ty(ty)
    }

    fn variable(&mut self, var: VarId) -> VarId {
        var
    }

    fn value(&mut self, home: Home) -> ExpKind<Draft> {
        ExpKind::Var(self.renaming.home(home, self.nameless))
    }

    fn tag(&mut self, home: Home) -> ExnTag<Home> {
        ExnTag::At(self.renaming.home(home, self.nameless))
    }

    fn constructor(&mut self, member: &Member) -> Member {
        self.renaming.member(*member)
    }

    fn class(&mut self, class: &Tycon) -> Tycon {
        self.renaming.tycon(*class)
    }

    fn field(&mut self, name: FieldName) -> FieldName {
        self.renaming.field_name(name)
    }

    fn function(&mut self, identity: &FunctionIdentity) -> FunctionIdentity {
        self.renaming.function(identity)
    }

    fn case(&mut self, at: &Written, _: &FunctionIdentity, _: &Pat<Draft>) -> Written {
        self.renaming.written(*at)
    }

    fn selector(&mut self, label: Ustr, ty: Ty) -> ExpKind<Draft> {
        let field = self.renaming.selected(ty).map(|name| self.renaming.field_name(name));
        field.map_or(ExpKind::Selector(label), |name| ExpKind::FieldSelector(name.class, name))
    }

    fn span(&mut self, span: Span) -> Span {
        self.renaming.span(span)
    }
}
