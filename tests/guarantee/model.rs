//! Programs as plain data, and what dispatch means for them, by brute force. Nothing here comes from the compiler.

#[derive(Clone, Debug)]
pub enum Type {
    /// A type with too many constants to list, and those that programs use.
    Constants(&'static str, [&'static str; 3]),
    Bool,
    Option(Box<Type>),
    Tuple(Vec<Type>),
    Class(usize),
}

/// A pattern in normal form, or with no `Any` in it a value. A class has a part for each field, inherited ones first.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Any,
    Is(Form, Vec<Term>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// A constant or a constructor.
    Word(&'static str),
    Tuple,
    Class(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Concrete,
    Abstract,
    Interface,
}

#[derive(Debug)]
pub struct Class {
    pub module: usize,
    pub kind: Kind,
    pub parent: Option<usize>,
    pub interfaces: Vec<usize>,
    pub fields: Vec<Type>,
    pub sealed: bool,
    pub hidden: bool,
    /// Its signature presents it as abstract.
    pub disguised: bool,
}

#[derive(Debug)]
pub struct Function {
    pub module: usize,
    pub argument: Type,
    /// The path through tuples to the owner, and the owner.
    pub owner: Option<(Vec<usize>, usize)>,
    pub relaxed: bool,
    pub hidden: bool,
}

#[derive(Debug)]
pub struct Case {
    pub module: usize,
    pub function: usize,
    pub pattern: Term,
    pub relaxed: bool,
    /// The authors of later modules know of it.
    pub known: bool,
    /// Its module's signature, if there is one, lists it unless its function or its owner is hidden.
    pub listed: bool,
    pub resends: bool,
}

#[derive(Debug)]
pub struct Module {
    /// The modules that it may refer to, itself included.
    pub sees: Vec<usize>,
    pub has_signature: bool,
}

#[derive(Debug, Default)]
pub struct Program {
    pub modules: Vec<Module>,
    pub classes: Vec<Class>,
    pub functions: Vec<Function>,
    pub cases: Vec<Case>,
}

impl Program {
    pub fn is_below(&self, lower: usize, upper: usize) -> bool {
        let class = &self.classes[lower];
        lower == upper
            || class.parent.iter().chain(&class.interfaces).any(|&above| self.is_below(above, upper))
    }

    /// Whether `term` is at least as specific as `pattern`. For a value, that is whether it matches.
    pub fn fits(&self, term: &Term, pattern: &Term) -> bool {
        match (term, pattern) {
            (_, Term::Any) => true,
            (Term::Any, _) => false,
            (Term::Is(form, parts), Term::Is(general, wanted)) => {
                self.form_fits(*form, *general)
                    && parts.iter().zip(wanted).all(|(part, it)| self.fits(part, it))
            }
        }
    }

    pub fn form_fits(&self, form: Form, general: Form) -> bool {
        match (form, general) {
            (Form::Class(lower), Form::Class(upper)) => self.is_below(lower, upper),
            _ => form == general,
        }
    }

    /// Those of the cases that no other of them overrides.
    fn most_specific(&self, cases: &[usize]) -> Vec<usize> {
        let pattern = |case: usize| &self.cases[case].pattern;
        let overrides = |a, b| self.fits(pattern(a), pattern(b)) && !self.fits(pattern(b), pattern(a));
        cases.iter().copied().filter(|&case| !cases.iter().any(|&other| overrides(other, case))).collect()
    }

    fn cases_above(&self, function: usize, term: &Term) -> Vec<usize> {
        let applies = |case: &Case| case.function == function && self.fits(term, &case.pattern);
        (0..self.cases.len()).filter(|&case| applies(&self.cases[case])).collect()
    }

    /// The cases that `resend` could mean in this one.
    pub fn resend_targets(&self, case: usize) -> Vec<usize> {
        let Case { function, pattern, module, .. } = &self.cases[case];
        let mut above = self.cases_above(*function, pattern);
        above.retain(|&other| {
            other != case && (!self.cases[other].relaxed || self.cases[other].module == *module)
        });
        self.most_specific(&above)
    }

    /// The cases that a call runs, in order; or, where it goes wrong, the cases that it cannot choose among.
    pub fn trace(&self, function: usize, argument: &Term) -> Result<Vec<usize>, Vec<usize>> {
        let mut trace = Vec::new();
        let mut candidates = self.most_specific(&self.cases_above(function, argument));
        while let [case] = candidates[..] {
            trace.push(case);
            if !self.cases[case].resends {
                return Ok(trace);
            }
            candidates = self.resend_targets(case);
        }
        Err(candidates)
    }

    /// The class that a pattern names at its function's owner position.
    pub fn owner_of(&self, function: usize, pattern: &Term) -> Option<usize> {
        let (path, declared) = self.functions[function].owner.as_ref()?;
        let mut term = pattern;
        for &index in path {
            let Term::Is(_, parts) = term else { break };
            term = &parts[index];
        }
        Some(if let Term::Is(Form::Class(class), _) = term { *class } else { *declared })
    }
}

impl Term {
    /// The normal form of `form` over `parts`, at a position of this type.
    pub fn normal(ty: &Type, form: Form, parts: Vec<Term>) -> Term {
        let tests = match (form, ty) {
            (Form::Class(class), Type::Class(declared)) => class != *declared,
            _ => form != Form::Tuple,
        };
        if tests || parts.iter().any(|part| *part != Term::Any) { Term::Is(form, parts) } else { Term::Any }
    }

    pub fn word(word: &'static str) -> Term {
        Term::Is(Form::Word(word), Vec::new())
    }

    pub fn classes(&self) -> Vec<usize> {
        let Term::Is(form, parts) = self else { return Vec::new() };
        let own = if let Form::Class(class) = form { Some(*class) } else { None };
        own.into_iter().chain(parts.iter().flat_map(Term::classes)).collect()
    }
}
