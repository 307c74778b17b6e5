//! Writes a generated program as source text. A case returns its own number, followed by what `resend` gives.

use crate::model::{Case, Form, Kind, Program, Term, Type};
use crate::support::random::Random;

pub struct Writer<'a> {
    pub program: &'a Program,
    /// Chooses among the spellings of a pattern.
    pub random: Random,
    /// The module being written, whose own names need no qualifier.
    pub module: Option<usize>,
}

fn listed(items: impl Iterator<Item = String>, separator: &str) -> String {
    items.collect::<Vec<_>>().join(separator)
}

impl Writer<'_> {
    fn name(&self, module: usize, stem: &str, number: usize) -> String {
        if self.module == Some(module) {
            format!("{stem}{number}")
        } else {
            format!("M{module}.{stem}{number}")
        }
    }

    fn class_name(&self, class: usize) -> String {
        self.name(self.program.classes[class].module, "C", class)
    }

    pub fn function_name(&self, function: usize) -> String {
        self.name(self.program.functions[function].module, "f", function)
    }

    fn ty(&self, ty: &Type, owner: Option<&[usize]>) -> String {
        match ty {
            Type::Constants(name, _) => name.to_string(),
            Type::Bool => "bool".into(),
            Type::Option(inner) => format!("{} option", self.ty(inner, None)),
            Type::Class(class) => {
                format!("{}{}", if owner.is_some() { "#" } else { "" }, self.class_name(*class))
            }
            Type::Tuple(parts) => {
                let inside = |index| owner.filter(|path| path[0] == index).map(|path| &path[1..]);
                format!(
                    "({})",
                    listed(parts.iter().enumerate().map(|(index, it)| self.ty(it, inside(index))), " * ")
                )
            }
        }
    }

    /// An expression. Instances come from the `make` functions, which work for hidden classes too.
    pub fn value(&self, value: &Term) -> String {
        let Term::Is(form, parts) = value else { panic!("a value has no wildcard") };
        let tuple = format!("({})", listed(parts.iter().map(|part| self.value(part)), ", "));
        match *form {
            Form::Word(word) if parts.is_empty() => word.into(),
            Form::Word(word) => format!("{word} {tuple}"),
            Form::Tuple => tuple,
            Form::Class(class) => {
                format!("{} {tuple}", self.name(self.program.classes[class].module, "make", class))
            }
        }
    }

    fn pattern(&mut self, pattern: &Term, ty: &Type) -> String {
        let (form, parts) = match (pattern, ty) {
            (Term::Is(form, parts), _) => (*form, parts.clone()),
            _ if self.random.below(4) != 0 => return "_".into(),
            (_, Type::Tuple(types)) => (Form::Tuple, vec![Term::Any; types.len()]),
            (_, &Type::Class(class)) if self.program.classes[class].kind != Kind::Interface => {
                (Form::Class(class), Vec::new())
            }
            _ => return "_".into(),
        };
        match (form, ty) {
            (Form::Word("SOME"), Type::Option(inner)) => {
                format!("SOME ({})", self.pattern(&parts[0], inner))
            }
            (Form::Word(word), _) => word.into(),
            (Form::Tuple, Type::Tuple(types)) => {
                format!(
                    "({})",
                    listed(parts.iter().zip(types).map(|(part, ty)| self.pattern(part, ty)), ", ")
                )
            }
            (Form::Class(class), _) if parts.iter().all(|part| *part == Term::Any) => {
                format!("{} _", self.class_name(class))
            }
            (Form::Class(class), _) => {
                let fields = parts.iter().zip(&self.program.classes[class].fields).enumerate();
                let fields = listed(
                    fields.map(|(index, (part, ty))| format!("x{index} = {}", self.pattern(part, ty))),
                    ", ",
                );
                format!("{} {{{fields}}}", self.class_name(class))
            }
            (Form::Tuple, _) => panic!("a tuple pattern at {ty:?}"),
        }
    }

    fn case_header(&mut self, case: &Case) -> String {
        let pattern = self.pattern(&case.pattern, &self.program.functions[case.function].argument);
        format!(
            "{}extend fun {} ({pattern})",
            if case.relaxed { "relaxed " } else { "" },
            self.function_name(case.function)
        )
    }

    /// A class's declaration or specification, and that of its `make` function.
    fn class(&self, class: usize, is_specification: bool, declares_seal: bool) -> String {
        let (it, name) = (&self.program.classes[class], self.class_name(class));
        let interfaces = listed(it.interfaces.iter().map(|&interface| self.class_name(interface)), ", ");
        let clause = |keyword: &str, text: &str| {
            if text.is_empty() { String::new() } else { format!(" {keyword} {text}") }
        };
        if it.kind == Kind::Interface {
            return format!("interface {name}{}\n", clause("extends", &interfaces));
        }
        let inherited = it.parent.map_or(0, |parent| self.program.classes[parent].fields.len());
        let typed = |index: usize| format!("x{index} : {}", self.ty(&it.fields[index], None));
        let plain = |index: usize| format!("x{index}");
        let parent = it.parent.map_or(String::new(), |parent| match is_specification {
            true => self.class_name(parent),
            false => format!("{}({})", self.class_name(parent), listed((0..inherited).map(plain), ", ")),
        });
        let own = listed(
            (inherited..it.fields.len()).map(|at| if is_specification { typed(at) } else { plain(at) }),
            ", ",
        );
        let mut text = String::new();
        if !(is_specification && it.hidden) {
            text +=
                if it.kind == Kind::Abstract || is_specification && it.disguised { "abstract " } else { "" };
            text += if it.sealed && declares_seal { "sealed " } else { "" };
            text += &format!("class {name}({})", listed((0..it.fields.len()).map(typed), ", "));
            text += &format!(
                "{}{} of {{{own}}}\n",
                clause("extends", &parent),
                clause("implements", &interfaces)
            );
        }
        match it.kind {
            Kind::Concrete if is_specification => {
                let argument = listed(it.fields.iter().map(|field| self.ty(field, None)), " * ");
                let result = self.class_name(it.parent.filter(|_| it.hidden).unwrap_or(class));
                text + &format!(
                    "val make{class} : {} -> {result}\n",
                    if argument.is_empty() { "unit" } else { &argument }
                )
            }
            Kind::Concrete => text + &format!("val make{class} = {name}\n"),
            _ => text,
        }
    }

    fn body(&mut self, module: usize, is_signature: bool) -> String {
        let (program, mut text) = (self.program, String::new());
        for class in (0..program.classes.len()).filter(|&class| program.classes[class].module == module) {
            let declares_seal =
                is_signature || !program.modules[module].has_signature || self.random.below(2) == 0;
            text += &self.class(class, is_signature, declares_seal);
        }
        for (number, it) in program.functions.iter().enumerate().filter(|(_, it)| it.module == module) {
            let is_value = is_signature && it.hidden;
            let owner = it.owner.as_ref().filter(|_| !is_value).map(|(path, _)| &path[..]);
            let keyword = if is_value {
                "val"
            } else if it.relaxed {
                "relaxed fun"
            } else {
                "fun"
            };
            text += &format!("{keyword} f{number} : {} -> int list\n", self.ty(&it.argument, owner));
        }
        for (number, case) in program.cases.iter().enumerate().filter(|(_, case)| case.module == module) {
            let owner = program.owner_of(case.function, &case.pattern);
            let is_hidden = program.functions[case.function].hidden
                || owner.is_some_and(|owner| program.classes[owner].hidden);
            if !is_signature {
                text += &format!(
                    "{} = {number} :: {}\n",
                    self.case_header(case),
                    if case.resends { "resend" } else { "[]" }
                );
            } else if case.listed && !is_hidden {
                text += &format!("{}\n", self.case_header(case));
            }
        }
        text
    }

    pub fn structure(&mut self, module: usize) -> String {
        self.module = Some(module);
        let signature = match self.program.modules[module].has_signature {
            true => format!(" {} sig\n{}end", self.random.pick(&[":", ":>"]), self.body(module, true)),
            false => String::new(),
        };
        let body = format!("{signature} = struct\n{}end\n", self.body(module, false));
        let text = match self.random.below(4) {
            0 => format!("functor Make{module} (){body}structure M{module} = Make{module} ()\n"),
            _ => format!("structure M{module}{body}"),
        };
        self.module = None;
        text
    }
}
