//! Cuts a failing program down. The edits know nothing of types: the test of each candidate rules out the bad ones.

use super::tree::{Clause, Dec, Exp, Module, Pat, Program};

/// Makes edits for as long as one keeps the program failing.
pub fn shrink(mut program: Program, still_fails: impl Fn(&Program) -> bool) -> Program {
    let (mut position, mut has_shrunk) = (0, false);
    loop {
        let mut candidate = program.clone();
        if Edit(position).program(&mut candidate).is_some() {
            if !std::mem::take(&mut has_shrunk) {
                return program;
            }
            position = 0;
        } else if still_fails(&candidate) {
            (program, has_shrunk) = (candidate, true);
        } else {
            position += 1;
        }
    }
}

/// Walks a program, passes over this many possible edits and makes the next. Each step gives `None` once it is made.
struct Edit(usize);

impl Edit {
    fn offer(&mut self, edit: impl FnOnce()) -> Option<()> {
        let left = self.0.checked_sub(1);
        self.0 = left.unwrap_or_else(|| {
            edit();
            0
        });
        left.map(drop)
    }

    /// Later items go first, since they use the earlier ones.
    fn remove_one<T>(&mut self, items: &mut Vec<T>, least: usize) -> Option<()> {
        let count = if items.len() > least { items.len() } else { 0 };
        (0..count).rev().try_for_each(|index| self.offer(|| _ = items.remove(index)))
    }

    fn program(&mut self, Program { files, .. }: &mut Program) -> Option<()> {
        self.remove_one(files, 1)?;
        if files.len() > 1 {
            self.offer(|| *files = vec![files.concat()])?;
        }
        files.iter_mut().rev().try_for_each(|decs| self.decs(decs))
    }

    fn decs(&mut self, decs: &mut Vec<Dec>) -> Option<()> {
        self.remove_one(decs, 0)?;
        decs.iter_mut().rev().try_for_each(|dec| match dec {
            Dec::Val(pattern, exp) => self.pat(pattern).and_then(|()| self.exp(exp)),
            Dec::Fun(functions) => {
                self.remove_one(functions, 1)?;
                functions.iter_mut().try_for_each(|function| self.clauses(&mut function.clauses))
            }
            Dec::Datatype(_, variants) => self.remove_one(variants, 1),
            Dec::Local(hidden, shown) => self.decs(shown).and_then(|()| self.decs(hidden)),
            Dec::Class(class) => {
                self.remove_one(&mut class.fields, 0)?;
                let arguments = class.parent.iter_mut().flat_map(|(_, arguments)| arguments);
                arguments
                    .chain(class.fields.iter_mut().map(|(_, _, exp)| exp))
                    .try_for_each(|exp| self.exp(exp))
            }
            Dec::Case(_, case) => self.exp(&mut case.body),
            Dec::Structure(_, module) => self.module(module),
            Dec::Signature(_, specifications) => self.remove_one(specifications, 0),
            Dec::Functor(functor) => self.module(&mut functor.body),
            Dec::Type(..) | Dec::Exception(_) | Dec::ExceptionAlias(..) | Dec::Extensible(..) => Some(()),
        })
    }

    fn module(&mut self, module: &mut Module) -> Option<()> {
        if let Module::Apply(_, inner) | Module::Ascribe(inner, _) = module {
            let inner = (**inner).clone();
            self.offer(|| *module = inner)?;
        }
        match module {
            Module::Name(_) => Some(()),
            Module::Struct(decs) => self.decs(decs),
            Module::Apply(_, inner) | Module::Ascribe(inner, _) => self.module(inner),
        }
    }

    fn clauses(&mut self, clauses: &mut Vec<Clause>) -> Option<()> {
        self.remove_one(clauses, 1)?;
        clauses.iter_mut().try_for_each(|Clause { patterns, body }| {
            self.exp(body)?;
            patterns.iter_mut().try_for_each(|pattern| self.pat(pattern))
        })
    }

    fn pat(&mut self, pattern: &mut Pat) -> Option<()> {
        match pattern {
            Pat::Wildcard | Pat::Variable(_) => Some(()),
            Pat::Record(fields, false) if fields.is_empty() => Some(()),
            Pat::Typed(inner, _) => self.pat(inner),
            _ => self.offer(|| *pattern = Pat::Wildcard),
        }
    }

    fn exp(&mut self, exp: &mut Exp) -> Option<()> {
        // An annotation stays, and a hint that loses its context becomes one, or a constant could change its type.
        if !matches!(exp, Exp::Typed(..) | Exp::Hinted(..)) {
            for index in 0..parts(exp).len() {
                self.offer(|| {
                    *exp = match parts(exp)[index].clone() {
                        Exp::Hinted(inner, ty) => Exp::Typed(inner, ty),
                        part => part,
                    }
                })?;
            }
        }
        // This has every type.
        if !matches!(exp, Exp::Raise(_)) && !parts(exp).is_empty() {
            self.offer(|| *exp = Exp::Raise(Box::new(Exp::name("Div"))))?;
        }
        match exp {
            Exp::Sequence(steps) | Exp::List(steps) => self.remove_one(steps, 1)?,
            Exp::Let(decs, _) => self.decs(decs)?,
            Exp::Case(subject, rules) | Exp::Handle(subject, rules) => {
                return self.clauses(rules).and_then(|()| self.exp(subject));
            }
            _ => {}
        }
        parts(exp).into_iter().try_for_each(|part| self.exp(part))
    }
}

fn parts(exp: &mut Exp) -> Vec<&mut Exp> {
    match exp {
        Exp::Constant(..) | Exp::Name(_) => Vec::new(),
        Exp::Typed(part, _)
        | Exp::Hinted(part, _)
        | Exp::Put(_, part)
        | Exp::Select(_, part)
        | Exp::Field(_, part)
        | Exp::Let(_, part)
        | Exp::Raise(part) => vec![part],
        Exp::Operation(_, _, parts) | Exp::List(parts) | Exp::Sequence(parts) => parts.iter_mut().collect(),
        Exp::Record(fields) => fields.iter_mut().map(|(_, part)| part).collect(),
        Exp::Fn(rule) => vec![&mut rule.body],
        Exp::Apply(parts) | Exp::AndAlso(parts) | Exp::OrElse(parts) | Exp::While(parts) => {
            parts.iter_mut().collect()
        }
        Exp::If(parts) => parts.iter_mut().collect(),
        Exp::Case(subject, rules) | Exp::Handle(subject, rules) => {
            std::iter::once(&mut **subject).chain(rules.iter_mut().map(|rule| &mut rule.body)).collect()
        }
    }
}
