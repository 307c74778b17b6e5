//! Instances and dispatch. A case counts from its declaration on, since the generator writes none that an earlier
//! call could reach.

use std::rc::Rc;

use super::super::tree::{Class, Clause, Pat};
use super::value::{Callee, Env, Evaluated, Value, stuck};
use super::{Machine, look_up};

pub struct DeclaredClass<'a> {
    tree: &'a Class,
    env: Env<'a>,
    /// The class itself, and then those above it.
    lineage: Vec<usize>,
}

#[derive(Clone)]
pub struct Case<'a> {
    clause: &'a Clause,
    env: Env<'a>,
    /// For each part of the argument: 0 if anything matches, 1 for a constant, and for a class its depth.
    specificity: Rc<[usize]>,
}

fn is_as_specific(first: &[usize], second: &[usize]) -> bool {
    first.iter().zip(second).all(|(first, second)| first >= second)
}

fn class_named<'a>(path: &str, env: &Env<'a>) -> Evaluated<'a, usize> {
    if let Value::Callable(Callee::Class(class), _) = look_up(path, env)? { Ok(class) } else { stuck(path) }
}

impl<'a> Machine<'a> {
    pub(super) fn declare_class(&mut self, tree: &'a Class, env: &mut Env<'a>) -> Evaluated<'a, ()> {
        let mut lineage = vec![self.classes.len()];
        if let Some((parent, _)) = &tree.parent {
            lineage.extend(&self.classes[class_named(parent, env)?].lineage);
        }
        env.bind(&tree.name, Value::callable(Callee::Class(lineage[0])));
        self.classes.push(DeclaredClass { tree, env: env.clone(), lineage });
        Ok(())
    }

    pub(super) fn is_instance(&self, value: &Value<'a>, class: &str, env: &Env<'a>) -> Evaluated<'a, bool> {
        let Value::Instance(own, _) = value else { return stuck("not an instance") };
        Ok(self.classes[*own].lineage.contains(&class_named(class, env)?))
    }

    pub(super) fn instantiate(&mut self, class: usize, argument: &Value<'a>) -> Evaluated<'a> {
        let arguments = match self.classes[class].tree.parameters.len() {
            1 => vec![argument.clone()],
            count => {
                (1..=count).map(|index| argument.select(&index.to_string())).collect::<Result<_, _>>()?
            }
        };
        Ok(Value::Instance(class, self.fields(class, arguments)?.into()))
    }

    fn fields(&mut self, class: usize, arguments: Vec<Value<'a>>) -> Evaluated<'a, Vec<(usize, Value<'a>)>> {
        let (tree, mut env) = (self.classes[class].tree, self.classes[class].env.clone());
        for ((name, _), argument) in tree.parameters.iter().zip(arguments) {
            env.bind(name, argument);
        }
        let mut fields = Vec::new();
        if let Some((_, arguments)) = &tree.parent {
            let arguments = self.exps(arguments, &env)?;
            fields = self.fields(self.classes[class].lineage[1], arguments)?;
        }
        for (field, _, exp) in &tree.fields {
            fields.push((field.key, self.exp(exp, &env)?));
        }
        Ok(fields)
    }

    pub(super) fn declare_case(
        &mut self,
        path: &str,
        clause: &'a Clause,
        env: &Env<'a>,
    ) -> Evaluated<'a, ()> {
        let (Value::Callable(Callee::Extensible(function), _), Pat::Record(parts, _)) =
            (look_up(path, env)?, &clause.patterns[0])
        else {
            return stuck(path);
        };
        let specificity =
            parts.iter().map(|(_, part)| self.specificity(part, env)).collect::<Result<_, _>>()?;
        self.cases[function].push(Case { clause, env: env.clone(), specificity });
        Ok(())
    }

    fn specificity(&self, pattern: &Pat, env: &Env<'a>) -> Evaluated<'a, usize> {
        match pattern {
            Pat::Layered(_, inner) => self.specificity(inner, env),
            Pat::Class(path, _) => Ok(self.classes[class_named(path, env)?].lineage.len()),
            Pat::Constant(..) => Ok(1),
            _ => Ok(0),
        }
    }

    /// Runs the most specific case that matches; for `resend`, of those that the current one overrides.
    pub(super) fn dispatch(
        &mut self,
        function: usize,
        argument: &Value<'a>,
        current: Option<&[usize]>,
    ) -> Evaluated<'a> {
        let mut matching = Vec::new();
        for case in &self.cases[function] {
            let mut case = case.clone();
            if current.is_none_or(|current| {
                *current != *case.specificity && is_as_specific(current, &case.specificity)
            }) && self.matches(&case.clause.patterns[0], argument, &mut case.env)?
            {
                matching.push(case);
            }
        }
        let is_best =
            |case: &&Case| matching.iter().all(|other| is_as_specific(&case.specificity, &other.specificity));
        let Some(Case { clause, mut env, specificity }) = matching.iter().find(is_best).cloned() else {
            return stuck("no case is most specific");
        };
        env.bind("resend", Value::Resend(function, specificity, Rc::new(argument.clone())));
        if clause.patterns.len() > 1 {
            return Ok(Value::callable(Callee::Lambda(clause, 1, env)));
        }
        self.exp(&clause.body, &env)
    }
}
