//! Generates a program's structures and their declarations, one to a line.
//!
//! Every program ends. Loops are counted; what is mutable holds no function; a case sees only the functions
//! that precede its own; and a function that is estimated to be slow is called from no other.

use super::types::{INT, REAL, SCALARS, Type, joined};
use crate::support::random::Random;

pub const LAST_WORDS: &str = "finished";

const STRUCTURES: usize = 3;
const DECLARATIONS: usize = 14;
const DEPTH: usize = 4;
const CALLABLE_COST: usize = 3000;

const PRELUDE: &str = r#"structure Prelude = struct
val trace = ref 0
fun note n = trace := (31 * !trace + n mod 1000) mod 1000003
fun report f = (print (f () handle e => exnName e); print (" @" ^ Int.toString (!trace) ^ "\n"))
fun showAll items = "[" ^ String.concatWith "," items ^ "]"
fun showOption _ NONE = "-" | showOption show (SOME x) = "+" ^ show x
fun showArray show a = showAll (Array.foldr (fn (x, rest) => show x :: rest) [] a)
fun showReal x = if Real.isNan x then "nan" else Real.fmt (StringCvt.SCI (SOME 12)) x
fun clip s = if size s > 12 then String.substring (s, 0, 12) else s
fun few xs = if length xs > 4 then List.take (xs, 4) else xs
fun identity x = x
fun swap (x, y) = (y, x)
fun twice f x = f (f x)
fun curry f x y = f (x, y)
fun stored x = let val a = Array.array (2, x) in Array.update (a, 0, Array.sub (a, 1)); Vector.sub (Array.vector a, 0) end
fun times 0 _ x = x | times n f x = times (n - 1) f (f x)
end
"#;

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    /// An estimate of the work in one call, if it is a function.
    pub cost: usize,
}

#[derive(Clone)]
pub struct Constructor {
    pub name: String,
    pub argument: Option<Type>,
}

#[derive(Clone)]
pub struct Class {
    pub name: String,
    /// The constructor's parameters, which are its own fields too.
    pub fields: Vec<(String, Type)>,
}

/// A function of `#Thing * Thing * extra`.
#[derive(Clone)]
struct Extensible {
    name: String,
    extra: Type,
    result: Type,
    /// How much of the scope its cases may use.
    visible: usize,
}

pub struct Generator {
    pub random: Random,
    pub scope: Vec<Variable>,
    pub datatypes: Vec<Vec<Constructor>>,
    pub exceptions: Vec<Constructor>,
    pub classes: Vec<Class>,
    extensibles: Vec<Extensible>,
    names: usize,
    /// The work estimated so far for the declaration, and how often the expression at hand is repeated in it.
    pub cost: usize,
    pub repeats: usize,
    /// Whether the latest patterns test anything.
    pub has_test: bool,
    text: String,
}

pub fn generate(seed: u64) -> String {
    let exceptions = ["Div", "Overflow", "Subscript", "Match"];
    let mut generator = Generator {
        random: Random::new(seed),
        scope: Vec::new(),
        datatypes: Vec::new(),
        exceptions: exceptions.map(|name| Constructor { name: name.to_owned(), argument: None }).into(),
        classes: Vec::new(),
        extensibles: Vec::new(),
        names: 0,
        cost: 0,
        repeats: 1,
        has_test: false,
        text: PRELUDE.to_owned(),
    };
    (0..STRUCTURES).for_each(|index| generator.structure(index, seed.is_multiple_of(2)));
    generator.text + &format!("val () = print \"{LAST_WORDS}\\n\"\n")
}

impl Generator {
    pub fn one_in(&mut self, odds: usize) -> bool {
        self.random.below(odds) == 0
    }

    pub fn several<T>(&mut self, least: usize, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..least + self.random.below(most - least + 1)).map(|_| make(self)).collect()
    }

    pub fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    pub fn bind(&mut self, stem: &str, ty: &Type) -> String {
        let name = self.fresh(stem);
        self.scope.push(Variable { name: name.clone(), ty: ty.clone(), cost: 20 });
        name
    }

    pub fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.len();
        let result = make(self);
        self.scope.truncate(mark);
        result
    }

    /// A type that holds no function and no instance, which could hold one.
    pub fn plain_type(&mut self, depth: usize) -> Type {
        let ty = self.new_type(depth);
        if ty.has(|it| matches!(it, Type::Function(..) | Type::Thing)) { REAL } else { ty }
    }

    pub fn new_type(&mut self, depth: usize) -> Type {
        let inner = depth.saturating_sub(1);
        match self.random.below(if depth == 0 { 8 } else { 17 }) {
            0 | 1 => INT,
            2 => REAL,
            3 if !self.datatypes.is_empty() => Type::Data(self.random.below(self.datatypes.len())),
            4 if !self.classes.is_empty() => Type::Thing,
            8..=10 => Type::Tuple(self.several(2, 3, |g| g.new_type(inner))),
            11 if self.one_in(2) => Type::Tuple(self.several(4, 10, |g| g.new_type(0))),
            11 => Type::Tuple(Vec::new()),
            12 => Type::List(Box::new(self.new_type(inner))),
            13 => Type::Option(Box::new(self.new_type(inner))),
            14 => Type::Ref(Box::new(self.plain_type(inner))),
            15 => Type::Array(Box::new(self.plain_type(inner))),
            16 => Type::function(self.new_type(inner), self.new_type(inner)),
            _ => Type::Scalar(self.random.pick(&SCALARS)),
        }
    }

    fn line(&mut self, text: String) {
        self.text += &text;
        self.text.push('\n');
    }

    fn structure(&mut self, index: usize, has_classes: bool) {
        let earlier = joined((0..index).map(|earlier| format!(" S{earlier}")), "");
        self.line(format!("structure S{index} = struct open Prelude{earlier}"));
        self.datatype();
        let exception = self.constructor("E");
        self.line(format!("exception {}", declared(&exception)));
        self.exceptions.push(exception);
        if has_classes {
            if index == 0 {
                self.line("abstract class Thing() fun describe : Thing -> string".to_owned());
            }
            (0..2).for_each(|_| self.class());
            self.extensible();
        }
        for _ in 0..DECLARATIONS {
            (self.cost, self.repeats) = (0, 1);
            if self.one_in(4) { self.value() } else { self.function() }
        }
        self.line("end".to_owned());
    }

    fn constructor(&mut self, stem: &str) -> Constructor {
        Constructor { name: self.fresh(stem), argument: (!self.one_in(3)).then(|| self.plain_type(1)) }
    }

    /// Its first constructor is not recursive, and no other is twice so: values stay small.
    fn datatype(&mut self) {
        let own = Type::Data(self.datatypes.len());
        let mut constructors = self.several(1, 5, |g| g.constructor("C"));
        if self.one_in(2) {
            let argument = Some(Type::Tuple(vec![self.plain_type(0), own.clone()]));
            constructors.push(Constructor { name: self.fresh("C"), argument });
        }
        self.line(format!("datatype {own} = {}", joined(constructors.iter().map(declared), " | ")));
        let clause = |Constructor { name, argument }: &Constructor| match argument {
            Some(argument) => format!("{} ({name} x) = \"{name}:\" ^ {} x", own.show(), argument.show()),
            None => format!("{} {name} = \"{name}\"", own.show()),
        };
        self.line(format!("fun {}", joined(constructors.iter().map(clause), " | ")));
        self.datatypes.push(constructors);
    }

    fn class(&mut self) {
        let class =
            Class { name: self.fresh("K"), fields: self.several(0, 3, |g| (g.fresh("a"), g.plain_type(1))) };
        let parent = if self.classes.is_empty() || self.one_in(3) {
            "Thing()".to_owned()
        } else {
            let parent = self.random.pick(&self.classes).clone();
            format!("{}({})", parent.name, joined(parent.fields.iter().map(|(_, ty)| self.exp(ty, 0)), ", "))
        };
        let Class { name, fields } = &class;
        let params = joined(fields.iter().map(|(label, ty)| format!("{label} : {ty}")), ", ");
        let labels = joined(fields.iter().map(|(label, _)| label), ", ");
        let shown = joined(fields.iter().map(|(label, ty)| format!("{} {label}", ty.show())), ", ");
        let inherited = if parent == "Thing()" { "" } else { " ^ resend" };
        self.line(format!("class {name}({params}) extends {parent} of {{{labels}}}"));
        self.line(format!(
            "extend fun describe ({name} {{{labels}}}) = \"{name}\" ^ showAll [{shown}]{inherited}"
        ));
        self.classes.push(class.clone());
        for function in self.extensibles.clone() {
            self.cases(&function, &class);
        }
    }

    fn extensible(&mut self) {
        let (name, extra, result) = (self.fresh("m"), self.new_type(1), self.new_type(1));
        self.line(format!("fun {name} : #Thing * Thing * {extra} -> {result}"));
        let function = Extensible { name: name.clone(), extra, result, visible: self.scope.len() };
        self.case(&function, None, None);
        for class in self.classes.clone() {
            self.cases(&function, &class);
        }
        let argument = Type::Tuple(vec![Type::Thing, Type::Thing, function.extra.clone()]);
        self.scope.push(Variable { name, ty: Type::function(argument, function.result.clone()), cost: 300 });
        self.extensibles.push(function);
    }

    /// Every class has a case for any second argument and one for the first class, so no two are ambiguous.
    fn cases(&mut self, function: &Extensible, class: &Class) {
        let first = self.classes[0].clone();
        self.case(function, Some(class), None);
        self.case(function, Some(class), Some(&first));
    }

    fn case(&mut self, function: &Extensible, owner: Option<&Class>, other: Option<&Class>) {
        let hidden = self.scope.split_off(function.visible);
        let text = self.scoped(|g| {
            let [first, second] = [owner, other].map(|class| match class {
                Some(class) => g.class_pattern(class, 0),
                None => g.bind("x", &Type::Thing),
            });
            let has_ref = function.extra.has(|it| matches!(it, Type::Ref(_)));
            let extra = if has_ref { g.bind("x", &function.extra) } else { g.irrefutable(&function.extra) };
            if owner.is_some() && other.is_none() {
                g.scope.push(Variable { name: "resend".to_owned(), ty: function.result.clone(), cost: 20 });
            }
            format!(
                "extend fun {} ({first}, {second}, {extra}) = {}",
                function.name,
                g.exp(&function.result, 1)
            )
        });
        self.scope.extend(hidden);
        self.line(text);
    }

    fn value(&mut self) {
        let ty = self.new_type(2);
        let (exp, fallback) = (self.exp(&ty, DEPTH - 1), self.constant(&ty));
        let name = self.bind("v", &ty);
        self.line(format!("val {name} : {ty} = {exp} handle _ => {fallback}"));
        self.line(format!("val () = report (fn () => {} {name})", ty.show()));
    }

    fn function(&mut self) {
        let (declaration, mut params, mut result) = self.named_function(DEPTH);
        while let Type::Function(argument, rest) = result {
            params.push(*argument);
            result = *rest;
        }
        self.line(declaration);
        let Variable { name, cost, .. } = self.scope[self.scope.len() - 1].clone();
        if cost > CALLABLE_COST {
            self.scope.pop();
        }
        // A function with one call is inlined whole; with more, its own code runs.
        for _ in 0..=self.random.below(3) {
            let args = joined(params.iter().map(|param| self.exp(param, 1)), " ");
            self.line(format!("val () = report (fn () => {} ({name} {args}))", result.show()));
        }
    }
}

fn declared(Constructor { name, argument }: &Constructor) -> String {
    argument.as_ref().map_or(name.clone(), |argument| format!("{name} of {argument}"))
}
