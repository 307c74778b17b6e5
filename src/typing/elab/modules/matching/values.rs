//! Matching the specifications of values, exceptions and extensible functions.

use std::sync::Arc;

use super::Matching;
use crate::diagnostic::{Code, Diagnostic};
use crate::pattern::hierarchy::ClassKind;
use crate::typing::declared::FunctionSpec;
use crate::typing::draft::Home;
use crate::typing::elab::Elaborator;
use crate::typing::elab::modules::ascription::Purpose;
use crate::typing::env::{Access, FunctionIdentity, FunctionView, Value};
use crate::typing::rename::Rename;
use crate::typing::types::{Clash, Ty};

impl Elaborator<'_> {
    pub fn match_value(&mut self, spec: &Value, found: &Value, matching: &mut Matching) -> Option<Value> {
        let scheme = matching.shown().on(&mut self.store).ty(spec.scheme);
        let access = match (&spec.access, &found.access) {
            _ if self.store.types.is_error(found.scheme) => return None,
            (Access::Function(specified), Access::Function(declared)) if !found.demoted => {
                self.require_declared_type(spec.scheme, (found.scheme, declared), matching)?;
                Access::Function(Arc::new(self.match_function(specified, declared, scheme, matching)))
            }
            (Access::Function(_), _) => {
                self.refuse("is specified as extensible, but is an ordinary value", matching)?
            }
            (Access::Exception { .. }, Access::Exception { .. }) if !found.demoted => {
                self.require_same("the exception", spec.scheme, found.scheme, matching)?;
                found.access.clone()
            }
            (Access::Exception { .. }, _) => self.refuse("is not an exception constructor", matching)?,
            (_, Access::Class(view)) if view.kind != ClassKind::Concrete => {
                self.refuse("is abstract, so its constructor is not a value", matching)?
            }
            _ => {
                let real = matching.real.on(&mut self.store).ty(spec.scheme);
                self.require_instance(real, found.scheme, matching)?;
                return Some(Value { scheme, ..self.plain_value(found, real, matching) });
            }
        };
        Some(Value::new(scheme, access))
    }

    /// Clients write cases at the specified type, so not even an instance or a supertype of the real one is safe.
    fn require_declared_type(
        &mut self,
        spec: Ty,
        (found, view): (Ty, &FunctionView),
        matching: &mut Matching,
    ) -> Option<()> {
        let specified = matching.real.on(&mut self.store).ty(spec);
        if self.store.types.same_scheme(specified, found) {
            return Some(());
        }
        let message =
            format!("the signature must give `{}` the type that it was declared with", matching.component);
        let error = Diagnostic { code: Code::UnsafeHiding, ..matching.fault(message) };
        let line = view.specification(&matching.component.name, found, &self.store.types, &self.modules.path);
        let error = self.contrast(error, [("specified", specified), ("found", found)], None);
        self.report(error.help(format!("specify it like this:\n  {line}")));
        None
    }

    fn match_function(
        &mut self,
        spec: &FunctionView,
        found: &FunctionView,
        scheme: Ty,
        matching: &mut Matching,
    ) -> FunctionView {
        if let FunctionIdentity::Token(token) = spec.identity {
            matching.functions.insert(token, found.identity.clone());
        }
        let types = &self.store.types;
        let unmarked = || types.class_of(types.as_arrow(scheme)?.0).map(|_| Vec::new());
        let owner = spec.owner.clone().or_else(unmarked);
        matching.record.functions.push(FunctionSpec { id: found.identity.clone(), owner: owner.clone() });
        FunctionView { owner, ..found.clone() }
    }

    /// Requires that a value of the scheme `found` be usable at every instance of `specified`.
    fn require_instance(&mut self, specified: Ty, found: Ty, matching: &Matching) -> Option<()> {
        let types = &mut self.store.types;
        if types.is_same(specified, found) {
            return Some(());
        }
        let nesting = types.enter();
        let ((wanted, rigid), instance) = (types.skolemise(specified), types.instantiate(found));
        types.site = matching.source.span();
        let outcome = types.flow(instance, wanted);
        // Where nothing can be seen to differ, any class between the two will do.
        let mut faults = types.leave(nesting, &[]).into_iter().map(|fault| fault.1);
        if let Some(clash) = outcome
            .err()
            .or(faults.find(|clash| !matches!(clash, Clash::OnlyInterfaces(_) | Clash::SeveralSupertypes(_))))
        {
            let shown = if let Clash::NoEquality(_) = clash { found } else { instance };
            return self.differs("the type of", [wanted, shown], Some(&clash), matching);
        }
        if rigid.iter().all(|&tyvar| types.is_generalisable(tyvar)) {
            return Some(());
        }
        let message = format!("`{}` is specified as polymorphic, but has only one type", matching.component);
        let label = format!("specified with the type `{}`", self.printer().show(specified));
        let note = "only a value, such as a `fn`, can be polymorphic; the result of a call is not";
        self.report(matching.fault(message).label(label).note(note));
        None
    }

    /// What a `val` specification makes of a value. In an opaque build it is always one of this module's slots.
    fn plain_value(&mut self, found: &Value, ty: Ty, matching: &Matching) -> Value {
        let is_own = matches!(found.access, Access::Place(Home::Module(_) | Home::Functor(_)));
        if is_own || !self.hides_access() || matching.purpose == Purpose::Argument {
            return Value { demoted: !matches!(found.access, Access::Place(_)), ..found.clone() };
        }
        self.slot_for(matching.component.name, &found.access, ty, matching.source.span())
    }
}
