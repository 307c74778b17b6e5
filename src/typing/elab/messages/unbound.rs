//! Reporting a name that is not bound, with what was probably meant by it.

use ustr::Ustr;

use super::report::{ERROR_LIMIT, noun, quoted};
use crate::diagnostic::{Caption, Code, Diagnostic, nearest};
use crate::syntax::Namespace;
use crate::syntax::ast::{DecKind, DecSyntax, Name, Path};
use crate::typing::elab::Elaborator;
use crate::typing::elab::scope::ScopeMark;
use crate::typing::env::{Binding, Env, EnvId};

/// What to write instead of a name from another language.
fn foreign_habit(namespace: Namespace, name: &str) -> Option<&'static str> {
    Some(match (namespace, name) {
        (Namespace::Value, "new") => "a class is instantiated by applying its name, as in `Circle 1.0`",
        (Namespace::Value, "this" | "self") => {
            "a case names its receiver in its pattern, as in `this as Circle _`"
        }
        (Namespace::Value, "super") => "`resend` runs the case that this one overrides",
        (Namespace::Value, "null") => "a value that may be absent is an option: `NONE` or `SOME x`",
        (Namespace::Value, "return") => "a function returns the value of its body: leave out `return`",
        (Namespace::Value, "throw") => "write `raise`",
        (Namespace::Value, "instanceof") => {
            "test a class with a pattern: `case x of Circle _ => .. | _ => ..`"
        }
        (Namespace::Value, "==") => "write `=`",
        (Namespace::Value, "!=") => "write `<>`",
        (Namespace::Value, "&&") => "write `andalso`",
        (Namespace::Value, "||" | "or") => "write `orelse`",
        (Namespace::Value, "**") => "write `Math.pow (x, y)`, or `IntInf.pow (x, n)` for integers",
        (Namespace::Value, "+=" | "-=" | "*=") => "a variable that changes is a reference: `x := !x + 1`",
        (Namespace::Value, "for" | "foreach") => {
            "loop with `List.app (fn x => ..) items`, a recursive function or `while condition do body`"
        }
        (Namespace::Value, "import" | "require" | "package") => {
            "leave it out: the structures of earlier files are in scope, and `open List` drops the prefix"
        }
        (Namespace::Value, "%") => "write `mod`",

        (Namespace::Value, "++") => "write `^` to join strings and `@` to join lists",
        (Namespace::Value, _) if name == "--" || name.starts_with("//") || name.starts_with("/*") => {
            "a comment is written `(* like this *)`"
        }
        (Namespace::Value, "int" | "double" | "float" | "boolean" | "void" | "String" | "var" | "def") => {
            "declare a value with `val x = ..`, and a function with `fun f x = ..`"
        }
        (Namespace::Value, "public" | "private" | "static" | "final") => {
            "leave it out: a signature says what a structure exports"
        }
        (Namespace::Value, "abstract" | "class" | "extend" | "interface" | "resend") => {
            "classes and cases need a file named `.eml`"
        }
        (Namespace::Value, "println") => "write `print (text ^ \"\\n\")`",
        (Namespace::Type, "float" | "double") => "write `real`",
        (Namespace::Type, "boolean") => "write `bool`",
        (Namespace::Type, "List" | "Array" | "Option") => {
            "write it in lower case, after its argument: `int list`"
        }
        (Namespace::Type, "void") => "write `unit`",
        _ => return None,
    })
}

/// Why a name that other compilers of Standard ML provide is missing.
fn from_another_compiler(namespace: Namespace, name: &str) -> Option<&'static str> {
    Some(match (namespace, name) {
        (Namespace::Value, "use") => "list the files in order, on the command line or in a `.mlb` file",
        (Namespace::Structure, "MLton" | "SMLofNJ" | "PolyML" | "Compiler" | "Control" | "CM") => {
            "it belongs to another compiler: declare the part that the program needs in an earlier file"
        }
        _ => return None,
    })
}

impl Elaborator<'_> {
    /// From here to the end of the scope, a missing name is put down to the error that has been reported.
    pub fn lose_track_of_names(&mut self) {
        self.messages.errors += 1;
        let unknown = self.store.unknown_env();
        self.scope.open(self.store.env(unknown));
    }

    /// Points to `dec`, whose bindings start at `mark`, from the errors since `first` that missed one of them.
    pub fn explain_early_uses(&mut self, first: usize, mark: ScopeMark, dec: &DecSyntax) {
        for &((namespace, name), at) in &self.messages.unbound[first..] {
            let error = &mut self.messages.diagnostics[at];
            let is_declared = self.scope.get((namespace, name)).is_some_and(|(bound, _)| bound >= mark);
            if !is_declared || !error.secondary.is_empty() {
                continue;
            }
            let is_inside = error.primary.span.start >= dec.span.start;
            let help = match (&dec.kind, is_inside) {
                (DecKind::Val { .. }, true) => {
                    format!("only `fun` and `val rec` can refer to `{name}` in its own body")
                }
                (DecKind::Type(_), true) => "only a `datatype` can refer to itself".to_owned(),
                (_, true) | (DecKind::Unreadable(_), _) => continue,
                (DecKind::Fun { .. } | DecKind::Datatype(_), false) => {
                    "move it before its first use or, if the two refer to each other, join them with `and`"
                        .to_owned()
                }
                (_, false) => "move it before its first use".to_owned(),
            };
            error.help = vec![help];
            error.secondary.extend(
                (!is_inside).then(|| Caption { span: dec.span, text: "it is declared later".into() }),
            );
        }
    }

    /// Reports the first part of a long name that is not bound.
    pub fn unbound(&mut self, namespace: Namespace, path: &Path) {
        let mut within: Option<EnvId> = None;
        for (at, &name) in path.qualifiers.iter().enumerate() {
            let next = match within {
                None => self.find(Namespace::Structure, name).and_then(|binding| binding.as_structure()),
                Some(env) => self.store.env(env).structure(name),
            };
            if next.is_none() {
                return self.unbound_part(Namespace::Structure, name, within, at, path);
            }
            within = next;
        }
        self.unbound_part(namespace, path.name, within, path.qualifiers.len(), path);
    }

    fn unbound_part(
        &mut self,
        namespace: Namespace,
        name: Ustr,
        within: Option<EnvId>,
        at: usize,
        path: &Path,
    ) {
        let env = within.map(|env| self.store.env(env).clone());
        let prefix: String = path.qualifiers[..at].iter().map(|qualifier| format!("{qualifier}.")).collect();
        let message = match prefix.strip_suffix('.') {
            Some(structure) => format!("the structure `{structure}` has no {} `{name}`", noun(namespace)),
            None => format!("the {} `{name}` is not defined", noun(namespace)),
        };
        let is_excused = env.as_ref().map_or(self.scope.is_incomplete(), |env| env.is_incomplete());
        // A missing name is missing because of an earlier error, or has been reported.
        if is_excused || !self.messages.reported_unbound.insert(message.clone()) {
            return self.messages.errors += 1;
        }
        let mut diagnostic = Diagnostic::error(Code::UnboundName, path.span, message);
        if self.messages.errors < ERROR_LIMIT {
            diagnostic.help.extend(self.suggestion(namespace, name, env.as_deref(), &prefix, path));
        }
        let reported = self.messages.diagnostics.len();
        self.report(diagnostic);
        if within.is_some() {
            return;
        }
        if self.messages.diagnostics.len() > reported {
            self.messages.unbound.push(((namespace, name), reported));
        }
        if foreign_habit(namespace, &name).is_some() {
            self.messages.misread_line = Some(path.span);
        }
        if (namespace, name.as_str()) == (Namespace::Value, "use") {
            self.lose_track_of_names();
        }
    }

    fn suggestion(
        &mut self,
        namespace: Namespace,
        name: Ustr,
        env: Option<&Env>,
        prefix: &str,
        path: &Path,
    ) -> Option<String> {
        let has = |this: &mut Self, namespace| match env {
            Some(env) => env.get(namespace, name).cloned(),
            None => this.find(namespace, name),
        };
        let is_field = self.store.types.all_fields().any(|field| field.label == name);
        let other_kind = match namespace {
            Namespace::Structure if name != path.name && has(self, Namespace::Value).is_some() => {
                let is_field = self.store.types.all_fields().any(|field| field.label == path.name);
                let is_function = !is_field && self.find(Namespace::Value, path.name).is_some();
                let (what, mark) =
                    if is_function { ("pass it to the function", "") } else { ("select its field", "#") };
                Some(format!("`{name}` is a value: {what} with `{mark}{} {prefix}{name}`", path.name))
            }
            Namespace::Structure if has(self, Namespace::Functor).is_some() => {
                Some(format!("`{name}` is a functor: apply it, as in `structure S = {name} (..)`"))
            }
            Namespace::Structure if has(self, Namespace::Signature).is_some() => {
                Some(format!("`{name}` is a signature, which only describes structures"))
            }
            Namespace::Value
                if has(self, Namespace::Type).is_some_and(|binding| self.is_interface(&binding)) =>
            {
                Some(format!(
                    "`{name}` is an interface, which has no constructor: use a class that implements it"
                ))
            }
            Namespace::Value if is_field && env.is_none() => Some(format!(
                "`{name}` is a field: select it with `#{name} x`, or bind it in a pattern such as `C {{{name}}}`"
            )),
            _ => None,
        };
        let habit = foreign_habit(namespace, &name).or(from_another_compiler(namespace, &name));
        other_kind.or(habit.filter(|_| env.is_none()).map(str::to_owned)).or_else(|| {
            let near = match env {
                Some(env) => nearest(&name, env.names(namespace)).map(|near| format!("{prefix}{near}")),
                None => self
                    .in_some_structure(namespace, name)
                    .or_else(|| Some(nearest(&name, self.visible(namespace))?.to_string())),
            };
            Some(format!("did you mean `{}`?", near?))
        })
    }

    fn is_interface(&self, binding: &Binding) -> bool {
        let class = binding.as_type().and_then(|binding| self.store.types.class_of(binding.fun.body));
        class.is_some_and(|class| self.store.types.is_interface(class))
    }

    fn visible(&self, namespace: Namespace) -> Vec<Ustr> {
        self.scope.names(namespace).chain(self.outside.names(namespace)).collect()
    }

    /// The long name of `name` in a structure that the module has declared or used.
    fn in_some_structure(&self, namespace: Namespace, name: Ustr) -> Option<String> {
        let declared = self
            .scope
            .names(Namespace::Structure)
            .filter_map(|structure| Some((structure, self.scope.get((Namespace::Structure, structure))?.1)));
        let has_it = |binding: &Binding| {
            binding.as_structure().is_some_and(|env| self.store.env(env).get(namespace, name).is_some())
        };
        let structure = declared
            .chain(self.outside.used())
            .filter(|(_, binding)| has_it(binding))
            .map(|(structure, _)| structure)
            .min()?;
        Some(format!("{structure}.{name}"))
    }

    pub fn unknown_field(&self, owner: &str, label: Name, known: impl Iterator<Item = Ustr>) -> Diagnostic {
        let known: Vec<_> = known.collect();
        let diagnostic =
            Diagnostic::error(Code::UnboundName, label.span, format!("`{owner}` has no field `{label}`"));
        match nearest(&label.text, known.iter().copied()) {
            Some(near) => diagnostic.help(format!("did you mean `{near}`?")),
            None if known.is_empty() => diagnostic.note("it has no visible fields"),
            None => diagnostic.note(format!("its fields are {}", quoted(known))),
        }
    }
}
