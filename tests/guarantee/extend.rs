//! Generates a module's cases: some at random, and then those that the rules ask for.

use crate::declare::{Author, Slip};
use crate::model::{Case, Form, Kind, Module, Term, Type};

/// The rest of the path to the owner position, and the class to put there.
type Forced<'a> = Option<(&'a [usize], usize)>;

fn inside(forced: Forced, index: usize) -> Forced {
    forced.and_then(|(path, class)| (path[0] == index).then_some((&path[1..], class)))
}

impl Author {
    pub fn cases(&mut self) {
        let here = self.here();
        for function in 0..self.program.functions.len() {
            let it = &self.program.functions[function];
            if it.module == here || self.sees(it.module) && !it.hidden {
                if !self.is_sparing() {
                    self.random_cases(function);
                }
                self.required_cases(function);
                self.close(function, Slip::NoIntersection);
            }
        }
        self.resends();
    }

    /// A last module of relaxed cases, which sees all the others.
    pub fn glue(&mut self) {
        let here = self.program.modules.len();
        self.program.modules.push(Module { sees: (0..=here).collect(), has_signature: false });
        for function in 0..self.program.functions.len() {
            let it = &self.program.functions[function];
            let (argument, owner, relaxed) = (it.argument.clone(), it.owner.clone(), it.relaxed);
            if it.hidden {
                continue;
            }
            if let Some((path, owner)) = owner.as_ref().filter(|_| relaxed) {
                for class in 0..self.program.classes.len() {
                    let it = &self.program.classes[class];
                    let named = it.parent.filter(|_| it.hidden).unwrap_or(class);
                    if it.kind == Kind::Concrete
                        && self.program.is_below(class, *owner)
                        && !self.slips(Slip::NoGlue)
                    {
                        let named = if self.program.is_below(named, *owner) { named } else { *owner };
                        self.cover(function, Some((path, named)));
                    }
                }
            } else if relaxed && !self.slips(Slip::NoGlue) {
                self.cover(function, None);
            }
            let extra = if self.slip == Some(Slip::AmbiguousGlue) {
                2
            } else {
                // Glue would have the link step find a fault that the modular rules missed.
                usize::from(self.one_in(3) && self.slip.is_none())
            };
            for _ in 0..extra {
                let pattern = self.pattern(&argument, None, 2);
                self.add(function, pattern);
            }
            self.close(function, Slip::AmbiguousGlue);
        }
        self.resends();
    }

    fn is_glue(&self) -> bool {
        self.program.classes.iter().all(|class| class.module != self.here())
    }

    /// The patterns of the function's cases that the current module's author knows of.
    fn known(&self, function: usize) -> Vec<Term> {
        let counts = |case: &&Case| case.function == function && (case.known || case.module == self.here());
        let is_seen = |case: &&Case| self.sees(case.module);
        self.program.cases.iter().filter(counts).filter(is_seen).map(|case| case.pattern.clone()).collect()
    }

    fn add(&mut self, function: usize, pattern: Term) {
        if self.known(function).contains(&pattern) && !self.slips(Slip::DuplicateCase) {
            return;
        }
        let (module, relaxed) = (self.here(), self.is_glue());
        let is_own = |class: usize| self.program.classes[class].module == module;
        let is_foreign = self.program.functions[function].module != module
            && !self.program.owner_of(function, &pattern).is_some_and(is_own);
        let is_unlisted = self.program.modules[module].has_signature && self.slips(Slip::UnlistedCase);
        let known = !is_unlisted && (relaxed || !is_foreign);
        self.program.cases.push(Case {
            module,
            function,
            pattern,
            relaxed,
            known,
            listed: !is_unlisted,
            resends: false,
        });
    }

    fn own_classes_below(&self, owner: usize) -> Vec<usize> {
        let fits = |&class: &usize| {
            let it = &self.program.classes[class];
            it.module == self.here() && it.kind != Kind::Interface && self.program.is_below(class, owner)
        };
        (0..self.program.classes.len()).filter(fits).collect()
    }

    fn random_cases(&mut self, function: usize) {
        let it = &self.program.functions[function];
        let (argument, owner, is_own) = (it.argument.clone(), it.owner.clone(), it.module == self.here());
        let least = if matches!(self.slip, Some(Slip::NoIntersection | Slip::ForeignCase)) { 2 } else { 0 };
        for _ in 0..least + self.random.below(4) {
            let own = owner
                .as_ref()
                .and_then(|(path, owner)| Some((&path[..], self.choose(&self.own_classes_below(*owner))?)));
            let is_free = is_own && self.one_in(2) || self.slips(Slip::ForeignCase);
            if is_free || own.is_some() {
                let pattern = self.pattern(&argument, own.filter(|_| !is_free), 2);
                self.add(function, pattern);
            }
        }
    }

    fn required_cases(&mut self, function: usize) {
        let it = &self.program.functions[function];
        let (home, hidden) = (it.module, it.hidden);
        if it.relaxed {
            return;
        }
        let internal = it.owner.clone().filter(|&(_, owner)| self.program.classes[owner].module == home);
        match internal.filter(|_| !hidden || self.slips(Slip::HideIncompleteFunction)) {
            Some((path, owner)) => {
                for class in self.own_classes_below(owner) {
                    let is_concrete = |class: usize| self.program.classes[class].kind == Kind::Concrete;
                    let parent = self.program.classes[class].parent;
                    let inherits = parent
                        .is_some_and(|parent| is_concrete(parent) && self.program.is_below(parent, owner));
                    if is_concrete(class) && !inherits && !self.slips(Slip::NoCaseForClass) {
                        self.cover(function, Some((&path, class)));
                    }
                }
            }
            None if home == self.here() && !self.slips(Slip::NoDefault) => self.cover(function, None),
            None => {}
        }
    }

    /// Adds cases that together match every argument with this class at the owner position.
    fn cover(&mut self, function: usize, forced: Forced) {
        for pattern in self.pieces(&self.program.functions[function].argument.clone(), forced) {
            self.add(function, pattern);
        }
    }

    fn whole_class(&self, ty: &Type, class: usize) -> Term {
        Term::normal(ty, Form::Class(class), vec![Term::Any; self.program.classes[class].fields.len()])
    }

    fn pieces(&mut self, ty: &Type, forced: Forced) -> Vec<Term> {
        match (ty, forced) {
            (Type::Class(_), Some((_, class))) => vec![self.whole_class(ty, class)],
            (Type::Tuple(types), _) => {
                let mut rows = vec![Vec::new()];
                for (index, part) in types.iter().enumerate() {
                    let forced = inside(forced, index);
                    let pieces = if rows.len() > 2 && forced.is_none() {
                        vec![Term::Any]
                    } else {
                        self.pieces(part, forced)
                    };
                    let longer = |row: &Vec<Term>| {
                        pieces
                            .iter()
                            .map(|it| [&row[..], std::slice::from_ref(it)].concat())
                            .collect::<Vec<_>>()
                    };
                    rows = rows.iter().flat_map(longer).collect();
                }
                rows.into_iter().map(|parts| Term::normal(ty, Form::Tuple, parts)).collect()
            }
            (Type::Bool, _) if self.one_in(3) => vec![Term::word("true"), Term::word("false")],
            (Type::Option(inner), _) if self.one_in(3) => {
                let some = self
                    .pieces(inner, None)
                    .into_iter()
                    .map(|piece| Term::Is(Form::Word("SOME"), vec![piece]));
                some.chain([Term::word("NONE")]).collect()
            }
            (&Type::Class(class), None) => {
                let children = self.nameable(|_, it| it.parent == Some(class));
                let it = &self.program.classes[class];
                let hides_child =
                    self.program.classes.iter().any(|child| child.parent == Some(class) && child.hidden);
                let is_closed = it.sealed && it.kind == Kind::Abstract && !hides_child;
                let is_disguised =
                    it.sealed && it.module != self.here() && (it.kind == Kind::Abstract || it.disguised);
                let slip = if is_disguised { Slip::TrustSignature } else { Slip::TrustOpenClass };
                if children.is_empty() || !is_closed && !self.slips(slip) {
                    return vec![Term::Any];
                }
                children.into_iter().map(|child| self.whole_class(ty, child)).collect()
            }
            _ => vec![Term::Any],
        }
    }

    fn pattern(&mut self, ty: &Type, forced: Forced, depth: usize) -> Term {
        if forced.is_none() && !matches!(ty, Type::Tuple(_)) && (depth == 0 || self.one_in(3)) {
            return Term::Any;
        }
        match ty {
            Type::Constants(_, words) => Term::word(self.random.pick::<&str>(&words[1..])),
            Type::Bool => Term::word(self.random.pick::<&str>(&["true", "false"])),
            Type::Option(_) if self.one_in(3) => Term::word("NONE"),
            Type::Option(inner) => Term::Is(Form::Word("SOME"), vec![self.pattern(inner, None, depth)]),
            Type::Tuple(types) => {
                let parts = types
                    .iter()
                    .enumerate()
                    .map(|(index, part)| self.pattern(part, inside(forced, index), depth));
                Term::normal(ty, Form::Tuple, parts.collect())
            }
            &Type::Class(declared) => {
                let is_glue = self.is_glue();
                let below = self.nameable(|at, it| {
                    self.program.is_below(at, declared) && (is_glue || it.kind != Kind::Interface)
                });
                let Some(class) = forced.map(|(_, class)| class).or_else(|| self.choose(&below)) else {
                    return Term::Any;
                };
                // Whether an interface overlaps another case is for the link step to find out.
                self.is_careful &= self.program.classes[class].kind != Kind::Interface || class == declared;
                let fields = self.program.classes[class].fields.clone();
                let parts = fields.iter().map(|field| {
                    if self.one_in(2) { self.pattern(field, None, depth - 1) } else { Term::Any }
                });
                Term::normal(ty, Form::Class(class), parts.collect())
            }
        }
    }

    pub fn meet(&self, a: &Term, b: &Term) -> Option<Term> {
        let (Term::Is(form, parts), Term::Is(other, others)) = (a, b) else {
            return Some(if *a == Term::Any { b } else { a }.clone());
        };
        if !self.program.form_fits(*form, *other) {
            return if self.program.form_fits(*other, *form) { self.meet(b, a) } else { None };
        }
        let parts = parts
            .iter()
            .enumerate()
            .map(|(index, part)| self.meet(part, others.get(index).unwrap_or(&Term::Any)));
        Some(Term::Is(*form, parts.collect::<Option<_>>()?))
    }

    /// Adds the intersections of this module's cases with every case that it knows of.
    fn close(&mut self, function: usize, slip: Slip) {
        let mut next = 0;
        while let Some(case) = self.program.cases.get(next) {
            next += 1;
            if case.function != function || case.module != self.here() {
                continue;
            }
            let pattern = case.pattern.clone();
            for other in self.known(function) {
                let Some(both) =
                    self.meet(&pattern, &other).filter(|both| !self.known(function).contains(both))
                else {
                    continue;
                };
                let cannot_name = |&class: &usize| {
                    self.program.classes[class].hidden && self.program.classes[class].module != self.here()
                };
                if both.classes().iter().any(cannot_name) {
                    self.is_careful = false;
                } else if !self.slips(slip) {
                    self.add(function, both);
                }
            }
        }
    }

    fn resends(&mut self) {
        for case in 0..self.program.cases.len() {
            if self.program.cases[case].module == self.here()
                && self.slip != Some(Slip::DuplicateCase)
                && self.one_in(3)
            {
                self.program.cases[case].resends =
                    self.program.resend_targets(case).len() == 1 || self.slips(Slip::BlindResend);
            }
        }
    }
}
