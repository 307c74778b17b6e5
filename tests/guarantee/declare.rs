//! Generates a program module by module: its classes and functions here, and its cases in `extend`.

use crate::model::{Class, Form, Function, Kind, Module, Program, Term, Type};
use crate::support::random::Random;

/// A way in which the author of a program is careless. Each tempts one of the compiler's checks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slip {
    ForeignCase,
    DuplicateCase,
    NoIntersection,
    NoCaseForClass,
    NoDefault,
    ExtendSealed,
    TrustOpenClass,
    TrustSignature,
    UnlistedCase,
    HideIncompleteFunction,
    BlindResend,
    NoGlue,
    AmbiguousGlue,
}

pub const SLIPS: [Slip; 13] = [
    Slip::ForeignCase,
    Slip::DuplicateCase,
    Slip::NoIntersection,
    Slip::NoCaseForClass,
    Slip::NoDefault,
    Slip::ExtendSealed,
    Slip::TrustOpenClass,
    Slip::TrustSignature,
    Slip::UnlistedCase,
    Slip::HideIncompleteFunction,
    Slip::BlindResend,
    Slip::NoGlue,
    Slip::AmbiguousGlue,
];

impl Slip {
    fn leaves_a_gap(self) -> bool {
        use Slip::*;
        matches!(
            self,
            NoCaseForClass
                | NoDefault
                | ExtendSealed
                | TrustOpenClass
                | TrustSignature
                | HideIncompleteFunction
                | NoGlue
        )
    }
}

pub struct Author {
    pub random: Random,
    pub program: Program,
    pub slip: Option<Slip>,
    /// Nothing so far could break a rule.
    pub is_careful: bool,
}

impl Author {
    pub fn write(seed: u64, slip: Option<Slip>) -> Self {
        let mut author =
            Self { random: Random::new(seed), program: Program::default(), slip, is_careful: true };
        for _ in 0..3 + author.random.below(3) {
            author.module();
        }
        author.glue();
        author
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.random.below(odds) == 0
    }

    /// Whether to be careless here.
    pub fn slips(&mut self, slip: Slip) -> bool {
        // An intersection is asked for once for each of its two cases, and must be forgotten both times.
        let slips = self.slip == Some(slip) && (slip == Slip::NoIntersection || self.one_in(2));
        self.is_careful &= !slips;
        slips
    }

    /// Whether to write only the cases that the rules ask for, since others would fill the gap that a slip leaves.
    pub fn is_sparing(&self) -> bool {
        self.slip.is_some_and(Slip::leaves_a_gap)
    }

    pub fn choose(&mut self, among: &[usize]) -> Option<usize> {
        (!among.is_empty()).then(|| *self.random.pick(among))
    }

    pub fn here(&self) -> usize {
        self.program.modules.len() - 1
    }

    pub fn sees(&self, module: usize) -> bool {
        self.program.modules[self.here()].sees.contains(&module)
    }

    /// The classes that the current module can name anywhere, and that pass a test.
    pub fn nameable(&self, test: impl Fn(usize, &Class) -> bool) -> Vec<usize> {
        let classes = self.program.classes.iter().enumerate();
        classes
            .filter(|(at, it)| self.sees(it.module) && !it.hidden && test(*at, it))
            .map(|(at, _)| at)
            .collect()
    }

    fn module(&mut self) {
        let here = self.program.modules.len();
        let mut sees = vec![here];
        for earlier in 0..here {
            if earlier == 0 || self.slip != Some(Slip::ForeignCase) && self.one_in(2) {
                sees.extend(&self.program.modules[earlier].sees);
            }
        }
        let needs_signature = matches!(
            self.slip,
            Some(Slip::TrustSignature | Slip::HideIncompleteFunction | Slip::UnlistedCase)
        );
        let has_signature = self.one_in(2) || here == 0 && needs_signature;
        self.program.modules.push(Module { sees, has_signature });
        for _ in 0..self.random.below(if here == 0 { 3 } else { 2 }) {
            self.interface();
        }
        for _ in 0..self.random.below(4) + if here == 0 { 4 } else { 1 } {
            self.class(has_signature);
        }
        for _ in 0..self.random.below(2) + if here < 2 { 2 } else { 0 } {
            self.function(has_signature);
        }
        self.cases();
    }

    fn some_interface(&mut self) -> Vec<usize> {
        let interfaces = self.nameable(|_, class| class.kind == Kind::Interface);
        self.choose(&interfaces).filter(|_| self.one_in(3)).into_iter().collect()
    }

    fn interface(&mut self) {
        let class = Class {
            module: self.here(),
            kind: Kind::Interface,
            parent: None,
            interfaces: self.some_interface(),
            fields: Vec::new(),
            sealed: false,
            hidden: false,
            disguised: false,
        };
        self.program.classes.push(class);
    }

    fn class(&mut self, has_signature: bool) {
        let (module, ignores_seals) = (self.here(), self.slips(Slip::ExtendSealed));
        let parents = self.nameable(|_, it| {
            it.kind != Kind::Interface && (!it.sealed || it.module == module || ignores_seals)
        });
        let parent = if self.one_in(2) { parents.first().copied() } else { self.choose(&parents) };
        let parent = parent.filter(|_| !self.one_in(8));
        let mut fields = parent.map_or(Vec::new(), |parent| self.program.classes[parent].fields.clone());
        if self.one_in(3) {
            fields.push(self.ty(1));
        }
        let hidden = has_signature && parent.is_some() && self.one_in(3);
        // Most classes descend from the first, so it is made whatever the slip needs in order to matter.
        let is_first = self.program.classes.iter().all(|class| class.kind == Kind::Interface);
        let is_abstract = is_first || !hidden && self.one_in(if parent.is_some() { 4 } else { 2 });
        let sealed = match self.slip {
            Some(Slip::ExtendSealed | Slip::TrustSignature) if is_first => true,
            Some(Slip::HideIncompleteFunction) if is_first => false,
            _ => self.one_in(if is_abstract { 2 } else { 5 }),
        };
        let class = Class {
            module,
            kind: if is_abstract { Kind::Abstract } else { Kind::Concrete },
            parent,
            // Seen through its `make` function, a hidden class is only what its parent is.
            interfaces: if hidden { Vec::new() } else { self.some_interface() },
            fields,
            sealed,
            hidden,
            disguised: has_signature && self.one_in(5),
        };
        self.program.classes.push(class);
    }

    /// One with many classes below it is the likeliest.
    fn general_class(&mut self, among: &[usize]) -> Option<usize> {
        let picks = [self.choose(among)?, self.choose(among)?, self.choose(among)?];
        picks
            .into_iter()
            .max_by_key(|&pick| self.nameable(|class, _| self.program.is_below(class, pick)).len())
    }

    fn ty(&mut self, depth: usize) -> Type {
        match self.random.below(if depth == 0 { 8 } else { 10 }) {
            0 => Type::Constants("int", ["0", "1", "~7"]),
            1 if self.one_in(2) => Type::Constants("string", ["\"\"", "\"ab\"", "\"ac\""]),
            1 if self.one_in(2) => Type::Constants("char", ["#\"a\"", "#\"b\"", "#\"\\255\""]),
            1 => Type::Constants("word", ["0w0", "0w5", "0wx7FFFFFFFFFFFFFFF"]),
            2 => Type::Bool,
            8 => Type::Option(Box::new(self.ty(depth - 1))),
            9 => Type::Tuple(vec![self.ty(depth - 1), self.ty(depth - 1)]),
            _ => self.general_class(&self.nameable(|_, _| true)).map_or(Type::Bool, Type::Class),
        }
    }

    fn function(&mut self, has_signature: bool) {
        let (module, any) = (self.here(), self.one_in(2));
        let owners = self.nameable(|_, class| any || class.module == module);
        // Only a function that is not internal relies on a default or on a seal.
        let ownerless = if matches!(self.slip, Some(Slip::NoDefault | Slip::ExtendSealed)) { 2 } else { 6 };
        let mut owner =
            self.general_class(&owners).filter(|_| !self.one_in(ownerless)).map(|class| (Vec::new(), class));
        let mut argument = owner.as_ref().map_or(Type::Bool, |&(_, class)| Type::Class(class));
        for _ in 0..*self.random.pick(&[0, 1, 1, 1, 1, 2]) {
            let mut parts: Vec<_> = (0..1 + self.random.below(2)).map(|_| self.ty(1)).collect();
            let index = self.random.below(parts.len() + 1);
            parts.insert(index, argument);
            owner.iter_mut().for_each(|(path, _)| path.insert(0, index));
            argument = Type::Tuple(parts);
        }
        let hidden =
            has_signature && self.one_in(if self.slip == Some(Slip::HideIncompleteFunction) { 2 } else { 5 });
        let relaxed = !hidden && self.one_in(if self.slip == Some(Slip::NoGlue) { 2 } else { 6 });
        self.program.functions.push(Function { module, argument, owner, relaxed, hidden });
    }

    /// An argument for the function. Most are aimed at one of its cases, or at where two overlap.
    pub fn argument(&mut self, function: usize) -> Option<Term> {
        let cases = 0..self.program.cases.len();
        let cases: Vec<_> = cases.filter(|&case| self.program.cases[case].function == function).collect();
        let mut aim = Term::Any;
        for _ in 0..self.random.below(4) {
            let case = self.choose(&cases);
            aim = case.and_then(|case| self.meet(&aim, &self.program.cases[case].pattern)).unwrap_or(aim);
        }
        self.value(&self.program.functions[function].argument.clone(), &aim, 6)
    }

    /// A value that matches `aim`, from any module's classes, unless the search for one goes too deep.
    fn value(&mut self, ty: &Type, aim: &Term, depth: usize) -> Option<Term> {
        let (aimed_form, aims) = match aim {
            Term::Is(Form::Word(_), parts) if parts.is_empty() => return Some(aim.clone()),
            Term::Is(form, parts) => (Some(*form), &parts[..]),
            Term::Any => (None, &[][..]),
        };
        let (form, parts) = match ty {
            Type::Constants(_, words) => return Some(Term::word(self.random.pick::<&str>(words))),
            Type::Bool => return Some(Term::word(self.random.pick::<&str>(&["true", "false"]))),
            Type::Option(_) if aimed_form.is_none() && self.one_in(3) => return Some(Term::word("NONE")),
            Type::Option(inner) => (Form::Word("SOME"), vec![(**inner).clone()]),
            Type::Tuple(parts) => (Form::Tuple, parts.clone()),
            &Type::Class(declared) => {
                let (program, above) = (&self.program, aimed_form.unwrap_or(Form::Class(declared)));
                let fits = |&class: &usize| {
                    program.classes[class].kind == Kind::Concrete
                        && program.form_fits(Form::Class(class), above)
                };
                let classes: Vec<_> = (0..program.classes.len()).filter(fits).collect();
                let class = self.choose(&classes)?;
                (Form::Class(class), self.program.classes[class].fields.clone())
            }
        };
        let aims = aims.iter().chain(std::iter::repeat(&Term::Any));
        let parts = parts.iter().zip(aims).map(|(part, aim)| self.value(part, aim, depth.checked_sub(1)?));
        Some(Term::Is(form, parts.collect::<Option<_>>()?))
    }
}
