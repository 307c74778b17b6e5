//! Writes a program as source text, or as its twin, in which each functor's application is expanded.

use super::tree::{Class, Clause, Dec, Exp, Field, Functor, Label, Module, Pat, Program, Variant, is_tuple};

/// The text of each of the program's files.
pub fn print(program: &Program, is_twin: bool) -> Vec<String> {
    let functors = program.files.iter().flatten().filter_map(|dec| match dec {
        Dec::Functor(functor) => Some(functor),
        _ => None,
    });
    let printer = Printer { expanded: is_twin.then(|| functors.collect()) };
    program.files.iter().map(|decs| printer.decs(decs, "\n") + "\n").collect()
}

pub fn joined(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    items.into_iter().collect::<Vec<_>>().join(separator)
}

pub fn variant(Variant { name, payload }: &Variant) -> String {
    payload.as_ref().map_or(name.clone(), |payload| format!("{name} of {payload}"))
}

fn indented(lines: &str) -> String {
    lines.lines().fold(String::new(), |text, line| text + "\n  " + line)
}

fn record<T>(fields: &[(Label, T)], is_partial: bool, print: impl Fn(&T) -> String) -> String {
    if is_tuple(fields) && !is_partial {
        return format!("({})", joined(fields.iter().map(|(_, part)| print(part)), ", "));
    }
    let fields = fields.iter().map(|(label, part)| format!("{label} = {}", print(part)));
    format!("{{{}}}", joined(fields.chain(is_partial.then(|| "...".to_owned())), ", "))
}

struct Printer<'a> {
    /// The functors, if their applications are expanded.
    expanded: Option<Vec<&'a Functor>>,
}

impl Printer<'_> {
    fn decs(&self, decs: &[Dec], separator: &str) -> String {
        joined(decs.iter().map(|dec| self.dec(dec)), separator)
    }

    fn dec(&self, dec: &Dec) -> String {
        match dec {
            Dec::Val(pattern, exp) => format!("val {} = {}", self.pat(pattern), self.exp(exp)),
            Dec::Fun(functions) => {
                let functions =
                    functions.iter().map(|it| self.clauses(&format!("{} ", it.name), &it.clauses, "="));
                format!("fun {}", joined(functions, " and "))
            }
            Dec::Type(name, ty) => format!("type {name} = {ty}"),
            Dec::Datatype(name, variants) => {
                format!("datatype {name} = {}", joined(variants.iter().map(variant), " | "))
            }
            Dec::Exception(exception) => format!("exception {}", variant(exception)),
            Dec::ExceptionAlias(name, original) => format!("exception {name} = {original}"),
            Dec::Local(hidden, shown) => {
                let [hidden, shown] = [hidden, shown].map(|decs| indented(&self.decs(decs, "\n")));
                format!("local{hidden}\nin{shown}\nend")
            }
            Dec::Class(class) => self.class(class),
            Dec::Extensible(name, ty) => format!("fun {name} : {ty}"),
            Dec::Case(function, case) => {
                self.clauses(&format!("extend fun {function} "), std::slice::from_ref(case), "=")
            }
            Dec::Structure(name, module) => format!("structure {name} = {}", self.module(module)),
            Dec::Signature(name, specs) => {
                format!("signature {name} = sig{}\nend", indented(&specs.join("\n")))
            }
            Dec::Functor(_) if self.expanded.is_some() => String::new(),
            Dec::Functor(Functor { name, parameter, signature, body }) => {
                format!("functor {name} ({parameter} : {signature}) = {}", self.module(body))
            }
        }
    }

    fn class(&self, Class { name, is_abstract, parameters, parent, fields }: &Class) -> String {
        let modifier = if *is_abstract { "abstract " } else { "" };
        let parameters = joined(parameters.iter().map(|(name, ty)| format!("{name} : {ty}")), ", ");
        let parent = parent
            .as_ref()
            .map(|(name, arguments)| format!(" extends {name}({})", self.exps(arguments, ", ")));
        let fields =
            fields.iter().map(|(field, ty, exp)| format!("{} : {ty} = {}", self.label(field), self.exp(exp)));
        format!(
            "{modifier}class {name}({parameters}){} of {{{}}}",
            parent.unwrap_or_default(),
            joined(fields, ", ")
        )
    }

    fn module(&self, module: &Module) -> String {
        match module {
            Module::Name(path) => path.clone(),
            Module::Struct(decs) => format!("struct{}\nend", indented(&self.decs(decs, "\n"))),
            Module::Ascribe(module, signature) => format!("{} {signature}", self.module(module)),
            Module::Apply(name, argument) => {
                let argument = self.module(argument);
                // No name that is free in a functor's body is ever declared again, so none is captured.
                match self.expanded.iter().flatten().find(|functor| functor.name == *name) {
                    None => format!("{name} ({argument})"),
                    Some(Functor { parameter, body, .. }) => {
                        format!("let structure {parameter} = {argument}\nin {} end", self.module(body))
                    }
                }
            }
        }
    }

    fn clauses(&self, head: &str, clauses: &[Clause], arrow: &str) -> String {
        let clause = |Clause { patterns, body }: &Clause| {
            format!(
                "{head}{} {arrow} {}",
                joined(patterns.iter().map(|pattern| self.pat(pattern)), " "),
                self.exp(body)
            )
        };
        joined(clauses.iter().map(clause), " | ")
    }

    /// Every expression and pattern is printed as an atomic one.
    fn pat(&self, pattern: &Pat) -> String {
        match pattern {
            Pat::Wildcard => "_".to_owned(),
            Pat::Variable(name) | Pat::Constructor(name, None) => name.clone(),
            Pat::Layered(name, inner) => format!("({name} as {})", self.pat(inner)),
            Pat::Typed(inner, ty) => format!("({} : {ty})", self.pat(inner)),
            Pat::Constant(scalar, constant) => scalar.literal(constant),
            Pat::Record(fields, is_partial) => record(fields, *is_partial, |part| self.pat(part)),
            Pat::Nil => "[]".to_owned(),
            Pat::Cons(parts) => format!("({} :: {})", self.pat(&parts[0]), self.pat(&parts[1])),
            Pat::Ref(inner) => format!("(ref {})", self.pat(inner)),
            Pat::Constructor(name, Some(payload)) => format!("({name} {})", self.pat(payload)),
            Pat::Class(name, fields) if fields.is_empty() => format!("({name} _)"),
            Pat::Class(name, fields) => {
                let fields = fields
                    .iter()
                    .map(|(field, inner)| format!("{} = {}", self.label(field), self.pat(inner)));
                format!("({name} {{{}}})", joined(fields, ", "))
            }
        }
    }

    /// A twin has no parameters' signatures to hide fields, so none of its labels is reused.
    fn label(&self, Field { label, key }: &Field) -> String {
        let is_unique = label.ends_with(char::is_numeric);
        if self.expanded.is_some() && !is_unique { format!("{label}{key}") } else { label.clone() }
    }

    fn exps(&self, exps: &[Exp], separator: &str) -> String {
        joined(exps.iter().map(|exp| self.exp(exp)), separator)
    }

    fn exp(&self, exp: &Exp) -> String {
        let text = match exp {
            Exp::Constant(scalar, constant) => return scalar.literal(constant),
            Exp::Name(path) if !path.starts_with("op ") => return path.clone(),
            Exp::Name(operator) => operator.clone(),
            Exp::Hinted(inner, _) if self.expanded.is_none() => return self.exp(inner),
            Exp::Typed(inner, ty) | Exp::Hinted(inner, ty) => format!("{} : {ty}", self.exp(inner)),
            Exp::Operation(operation, scalar, operands) => {
                let text = operation.text.replace('%', &scalar.structure());
                let operands = operands.iter().map(|operand| self.exp(operand)).chain([String::new()]);
                text.split(['$', '?'])
                    .zip(operands)
                    .map(|(piece, operand)| piece.to_owned() + &operand)
                    .collect()
            }
            Exp::Put(scalar, value) => format!("put{} {}", scalar.structure(), self.exp(value)),
            Exp::Record(fields) => return record(fields, false, |part| self.exp(part)),
            Exp::List(elements) => return format!("[{}]", self.exps(elements, ", ")),
            Exp::Select(label, subject) => format!("#{label} {}", self.exp(subject)),
            Exp::Field(field, subject) => format!("#{} {}", self.label(field), self.exp(subject)),
            Exp::Fn(rule) => self.clauses("fn ", std::slice::from_ref(rule), "=>"),
            Exp::Apply(parts) => self.exps(&**parts, " "),
            Exp::If(parts) => {
                let [test, yes, no] = parts.each_ref().map(|part| self.exp(part));
                format!("if {test} then {yes} else {no}")
            }
            Exp::AndAlso(parts) => self.exps(&**parts, " andalso "),
            Exp::OrElse(parts) => self.exps(&**parts, " orelse "),
            Exp::While(parts) => format!("while {}", self.exps(&**parts, " do ")),
            Exp::Sequence(steps) if steps.len() == 1 => return self.exp(&steps[0]),
            Exp::Sequence(steps) => self.exps(steps, "; "),
            Exp::Let(decs, body) => return format!("let {} in {} end", self.decs(decs, " "), self.exp(body)),
            Exp::Case(subject, rules) => {
                format!("case {} of {}", self.exp(subject), self.clauses("", rules, "=>"))
            }
            Exp::Raise(exception) => format!("raise {}", self.exp(exception)),
            Exp::Handle(body, rules) => {
                format!("{} handle {}", self.exp(body), self.clauses("", rules, "=>"))
            }
        };
        format!("({text})")
    }
}
