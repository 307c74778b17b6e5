//! Gives a generated program its meaning, by walking its tree. It knows no types and no layouts, and uses nothing of
//! the compiler.

mod classes;
mod library;
mod value;

use std::rc::Rc;

use super::scalars::{Failure, Scalar};
use super::tree::{Clause, Dec, Exp, Function, Module, Pat, Program, Variant};
use classes::{Case, DeclaredClass};
use value::{Callee, Env, Evaluated, Stop, Tag, Value, raise, stuck};

const STEPS: usize = 30_000;
const DEEPEST_CALL: usize = 60;

/// Why a program has no output to compare.
pub enum Unfinished {
    /// It runs for too long, or an exception ends it.
    Unsuitable,
    Meaningless(String),
}

/// What the program prints.
pub fn evaluate(program: &Program) -> Result<String, Unfinished> {
    let (mut machine, mut env) = (Machine::default(), Env::default());
    match program.files.iter().try_for_each(|decs| machine.declare(decs, &mut env)) {
        Ok(()) => Ok(machine.output),
        Err(Stop::Stuck(reason)) => Err(Unfinished::Meaningless(reason)),
        Err(Stop::Raised(_) | Stop::Exhausted) => Err(Unfinished::Unsuitable),
    }
}

#[derive(Default)]
struct Machine<'a> {
    output: String,
    steps: usize,
    calls: usize,
    stamps: usize,
    classes: Vec<DeclaredClass<'a>>,
    /// Those of each extensible function.
    cases: Vec<Vec<Case<'a>>>,
}

fn look_up<'a>(path: &str, env: &Env<'a>) -> Evaluated<'a> {
    env.find(path).cloned().or_else(|| library::find(path)).map_or_else(|| stuck(path), Ok)
}

fn bind_group<'a>(group: &'a [Function], env: &mut Env<'a>) {
    let outside = env.clone();
    for (index, function) in group.iter().enumerate() {
        env.bind(&function.name, Value::callable(Callee::Member(group, index, outside.clone())));
    }
}

impl<'a> Machine<'a> {
    fn spend(&mut self, steps: usize) -> Evaluated<'a, ()> {
        self.steps += steps;
        if self.steps > STEPS || self.calls > DEEPEST_CALL { Err(Stop::Exhausted) } else { Ok(()) }
    }

    fn declare(&mut self, decs: &'a [Dec], env: &mut Env<'a>) -> Evaluated<'a, ()> {
        for dec in decs {
            match dec {
                Dec::Val(pattern, exp) => {
                    let value = self.exp(exp, env)?;
                    if !self.matches(pattern, &value, env)? {
                        return raise("Bind");
                    }
                }
                Dec::Fun(group) => bind_group(group, env),
                Dec::Type(..) | Dec::Signature(..) => {}
                Dec::Datatype(_, variants) => {
                    variants.iter().for_each(|variant| self.constructor(variant, env))
                }
                Dec::Exception(variant) => self.constructor(variant, env),
                Dec::ExceptionAlias(name, original) => env.bind(name, look_up(original, env)?),
                Dec::Local(hidden, shown) => {
                    let mut inside = env.clone();
                    self.declare(hidden, &mut inside)?;
                    *env = self.declared_onto(env, shown, &inside)?;
                }
                Dec::Class(class) => self.declare_class(class, env)?,
                Dec::Extensible(name, _) => {
                    env.bind(name, Value::callable(Callee::Extensible(self.cases.len())));
                    self.cases.push(Vec::new());
                }
                Dec::Case(function, clause) => self.declare_case(function, clause, env)?,
                Dec::Structure(name, module) => env.bind(name, self.module(module, env)?),
                Dec::Functor(functor) => env.bind(&functor.name, Value::Functor(functor, env.clone())),
            }
        }
        Ok(())
    }

    /// `base`, with what the declarations bind when they are run in `env`.
    fn declared_onto(&mut self, base: &Env<'a>, decs: &'a [Dec], env: &Env<'a>) -> Evaluated<'a, Env<'a>> {
        let mut later = env.clone();
        self.declare(decs, &mut later)?;
        Ok(base.extended(env, &later))
    }

    fn constructor(&mut self, Variant { name, payload }: &'a Variant, env: &mut Env<'a>) {
        self.stamps += 1;
        let tag = Tag { name, stamp: self.stamps };
        env.bind(
            name,
            if payload.is_some() {
                Value::callable(Callee::Constructor(tag))
            } else {
                Value::Tagged(tag, None)
            },
        );
    }

    fn module(&mut self, module: &'a Module, env: &Env<'a>) -> Evaluated<'a> {
        match module {
            Module::Name(path) => look_up(path, env),
            Module::Struct(decs) => Ok(Value::Structure(self.declared_onto(&Env::default(), decs, env)?)),
            // No structure is opened, so what a signature hides is simply never named.
            Module::Ascribe(module, _) => self.module(module, env),
            Module::Apply(name, argument) => {
                let Value::Functor(functor, mut inside) = look_up(name, env)? else { return stuck(name) };
                inside.bind(&functor.parameter, self.module(argument, env)?);
                self.module(&functor.body, &inside)
            }
        }
    }

    fn exps(&mut self, exps: &'a [Exp], env: &Env<'a>) -> Evaluated<'a, Vec<Value<'a>>> {
        exps.iter().map(|exp| self.exp(exp, env)).collect()
    }

    fn holds(&mut self, test: &'a Exp, env: &Env<'a>) -> Evaluated<'a, bool> {
        self.exp(test, env)?.is_true()
    }

    fn exp(&mut self, exp: &'a Exp, env: &Env<'a>) -> Evaluated<'a> {
        self.spend(1)?;
        let truth = |holds: bool| Value::whole(Scalar::Bool, holds.into());
        Ok(match exp {
            Exp::Constant(scalar, constant) => Value::Scalar(*scalar, constant.clone()),
            Exp::Name(path) => match look_up(path, env)? {
                Value::Resend(function, current, argument) => {
                    self.dispatch(function, &argument, Some(&current))?
                }
                value => value,
            },
            Exp::Typed(inner, _) | Exp::Hinted(inner, _) => self.exp(inner, env)?,
            Exp::Operation(operation, scalar, operands) => {
                let values = self.exps(operands, env)?;
                let constants =
                    values.iter().zip(operation.operand_types(*scalar)).map(|(it, ty)| it.constant(ty));
                match operation.compute(*scalar, &constants.collect::<Result<Vec<_>, _>>()?) {
                    Ok(constant) => Value::Scalar(operation.result.unwrap_or(*scalar), constant),
                    Err(Failure::Raises(name)) => return raise(name),
                    Err(Failure::TooLarge) => return Err(Stop::Exhausted),
                }
            }
            Exp::Put(scalar, operand) => {
                let constant = self.exp(operand, env)?.constant(*scalar)?;
                self.output += &(scalar.shown(&constant) + " ");
                Value::unit()
            }
            Exp::Record(fields) => {
                let fields = fields.iter().map(|(label, part)| Ok((*label, self.exp(part, env)?)));
                Value::record(fields.collect::<Result<_, _>>()?)
            }
            Exp::List(elements) => Value::Sequence(self.exps(elements, env)?.into()),
            Exp::Select(label, subject) => self.exp(subject, env)?.select(label)?,
            Exp::Field(field, subject) => self.exp(subject, env)?.field(field.key)?,
            Exp::Fn(rule) => Value::callable(Callee::Lambda(rule, 0, env.clone())),
            Exp::Apply(parts) => {
                let (function, argument) = (self.exp(&parts[0], env)?, self.exp(&parts[1], env)?);
                self.apply(&function, argument)?
            }
            Exp::If(parts) => {
                let branch = if self.holds(&parts[0], env)? { 1 } else { 2 };
                self.exp(&parts[branch], env)?
            }
            Exp::AndAlso(parts) => truth(self.holds(&parts[0], env)? && self.holds(&parts[1], env)?),
            Exp::OrElse(parts) => truth(self.holds(&parts[0], env)? || self.holds(&parts[1], env)?),
            Exp::While(parts) => {
                while self.holds(&parts[0], env)? {
                    self.exp(&parts[1], env)?;
                }
                Value::unit()
            }
            Exp::Sequence(steps) => self.exps(steps, env)?.pop().unwrap_or_else(Value::unit),
            Exp::Let(decs, body) => {
                let mut inside = env.clone();
                self.declare(decs, &mut inside)?;
                self.exp(body, &inside)?
            }
            Exp::Case(subject, rules) => {
                let subject = self.exp(subject, env)?;
                self.choose(rules, 0, &[subject], env)?.map_or_else(|| raise("Match"), Ok)?
            }
            Exp::Raise(exception) => return Err(Stop::Raised(self.exp(exception, env)?)),
            Exp::Handle(body, rules) => match self.exp(body, env) {
                Err(Stop::Raised(exception)) => self
                    .choose(rules, 0, std::slice::from_ref(&exception), env)?
                    .ok_or(Stop::Raised(exception))?,
                outcome => outcome?,
            },
        })
    }

    /// Runs the first clause whose patterns, after those that are skipped, match the values.
    fn choose(
        &mut self,
        clauses: &'a [Clause],
        skipped: usize,
        values: &[Value<'a>],
        env: &Env<'a>,
    ) -> Evaluated<'a, Option<Value<'a>>> {
        for clause in clauses {
            let mut inside = env.clone();
            let parts =
                clause.patterns[skipped..].iter().zip(values).map(|(it, value)| (it, Ok(value.clone())));
            if self.all_match(parts, &mut inside)? {
                return self.exp(&clause.body, &inside).map(Some);
            }
        }
        Ok(None)
    }

    fn apply(&mut self, function: &Value<'a>, argument: Value<'a>) -> Evaluated<'a> {
        let Value::Callable(callee, earlier) = function else { return stuck("not a function") };
        let arguments = [earlier.as_slice(), &[argument]].concat();
        let arity = match callee {
            Callee::Lambda(clause, skipped, _) => clause.patterns.len() - skipped,
            Callee::Member(group, index, _) => group[*index].clauses[0].patterns.len(),
            Callee::Native(native) => native.arity,
            Callee::Constructor(_) | Callee::Class(_) | Callee::Extensible(_) => 1,
        };
        if arguments.len() < arity {
            return Ok(Value::Callable(callee.clone(), arguments));
        }
        self.calls += 1;
        let outcome = self.enter(callee, &arguments);
        self.calls -= 1;
        outcome
    }

    fn enter(&mut self, callee: &Callee<'a>, arguments: &[Value<'a>]) -> Evaluated<'a> {
        let chosen = match callee {
            Callee::Lambda(clause, skipped, env) => {
                self.choose(std::slice::from_ref(clause), *skipped, arguments, env)
            }
            Callee::Member(group, index, outside) => {
                let mut env = outside.clone();
                bind_group(group, &mut env);
                self.choose(&group[*index].clauses, 0, arguments, &env)
            }
            Callee::Native(native) => return (native.meaning)(self, arguments),
            Callee::Constructor(tag) => return Ok(Value::Tagged(*tag, Some(Rc::new(arguments[0].clone())))),
            Callee::Class(class) => return self.instantiate(*class, &arguments[0]),
            Callee::Extensible(function) => return self.dispatch(*function, &arguments[0], None),
        };
        chosen?.map_or_else(|| raise("Match"), Ok)
    }

    fn all_match(
        &self,
        parts: impl IntoIterator<Item = (&'a Pat, Evaluated<'a>)>,
        env: &mut Env<'a>,
    ) -> Evaluated<'a, bool> {
        for (pattern, value) in parts {
            if !self.matches(pattern, &value?, env)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn matches(&self, pattern: &'a Pat, value: &Value<'a>, env: &mut Env<'a>) -> Evaluated<'a, bool> {
        if let Pat::Variable(name) | Pat::Layered(name, _) = pattern {
            env.bind(name, value.clone());
        }
        match pattern {
            Pat::Wildcard | Pat::Variable(_) => Ok(true),
            Pat::Layered(_, inner) | Pat::Typed(inner, _) => self.matches(inner, value, env),
            Pat::Constant(scalar, constant) => Ok(value.constant(*scalar)? == *constant),
            Pat::Record(fields, _) => {
                self.all_match(fields.iter().map(|(label, it)| (it, value.select(label))), env)
            }
            Pat::Nil => Ok(value.elements()?.is_empty()),
            Pat::Cons(parts) => match value.elements()?.split_first() {
                Some((head, tail)) => self
                    .all_match(parts.iter().zip([Ok(head.clone()), Ok(Value::Sequence(tail.into()))]), env),
                None => Ok(false),
            },
            Pat::Ref(inner) => {
                self.all_match(value.elements()?.into_iter().map(|it| (&**inner, Ok(it))), env)
            }
            Pat::Constructor(path, inner) => match (look_up(path, env)?, value) {
                (
                    Value::Tagged(wanted, None) | Value::Callable(Callee::Constructor(wanted), _),
                    Value::Tagged(tag, payload),
                ) => {
                    let parts = inner.iter().zip(payload).map(|(inner, it)| (&**inner, Ok((**it).clone())));
                    Ok(wanted == *tag && self.all_match(parts, env)?)
                }
                _ => stuck(path),
            },
            Pat::Class(path, fields) => Ok(self.is_instance(value, path, env)?
                && self.all_match(fields.iter().map(|(field, it)| (it, value.field(field.key))), env)?),
        }
    }
}
