//! The meanings of the names that programs take from the Basis and from prelude.sml.

use std::cell::RefCell;
use std::rc::Rc;

use super::super::scalars::{Constant, Scalar};
use super::Machine;
use super::value::{Callee, Evaluated, Stop, Tag, Value, raise, stuck};

type Meaning = for<'a> fn(&mut Machine<'a>, &[Value<'a>]) -> Evaluated<'a>;

pub struct Native {
    names: &'static [&'static str],
    /// The number of curried arguments.
    pub arity: usize,
    pub(super) meaning: Meaning,
}

pub fn find<'a>(path: &str) -> Option<Value<'a>> {
    let constructors = ["SOME", "NONE", "Div", "Overflow", "Subscript", "Match"];
    match constructors.into_iter().find(|name| *name == path).map(|name| Tag { name, stamp: 0 }) {
        Some(tag) if path == "SOME" => Some(Value::callable(Callee::Constructor(tag))),
        Some(tag) => Some(Value::Tagged(tag, None)),
        None => {
            NATIVES.iter().find(|it| it.names.contains(&path)).map(|it| Value::callable(Callee::Native(it)))
        }
    }
}

const fn native(names: &'static [&'static str], arity: usize, meaning: Meaning) -> Native {
    Native { names, arity, meaning }
}

#[rustfmt::skip]
static NATIVES: &[Native] = &[
    native(&["identity", "stored", "Vector.fromList"], 1, |_, x| Ok(x[0].clone())),
    native(&["swap"], 1, |_, x| Ok(Value::pair(x[0].select("2")?, x[0].select("1")?))),
    native(&["twice"], 2, |m, x| (0..2).try_fold(x[1].clone(), |value, _| m.apply(&x[0], value))),
    native(&["thrice"], 2, |m, x| (0..3).try_fold(x[1].clone(), |value, _| m.apply(&x[0], value))),
    native(&["curry"], 3, |m, x| m.apply(&x[0], Value::pair(x[1].clone(), x[2].clone()))),
    native(&["op o"], 2, |m, x| {
        let between = m.apply(&x[0].select("2")?, x[1].clone())?;
        m.apply(&x[0].select("1")?, between)
    }),
    native(&["op ="], 1, |_, x| Ok(Value::whole(Scalar::Bool, x[0].select("1")?.equals(&x[0].select("2")?).into()))),
    native(&["getOpt"], 1, |_, x| contents(&x[0].select("1")?).map_or_else(|| x[0].select("2"), Ok)),
    native(&["exnName"], 1, |_, x| Ok(Value::Scalar(Scalar::String, Constant::Text(name_of(&x[0])?.into())))),
    native(&["report"], 1, |m, x| {
        match m.apply(&x[0], Value::unit()) {
            Err(Stop::Raised(exception)) => m.output += name_of(&exception)?,
            outcome => _ = outcome?,
        }
        m.output.push('\n');
        Ok(Value::unit())
    }),

    native(&["op ::"], 1, |m, x| appended(m, &[x[0].select("1")?], &x[0].select("2")?)),
    native(&["op @"], 1, |m, x| appended(m, &x[0].select("1")?.elements()?, &x[0].select("2")?)),
    native(&["rev"], 1, |_, x| Ok(Value::Sequence(x[0].elements()?.into_iter().rev().collect()))),
    native(&["length", "Array.length"], 1, |_, x| Ok(Value::whole(Scalar::INT, x[0].elements()?.len()))),
    native(&["map", "Vector.map"], 2, |m, x| Ok(Value::Sequence(mapped(m, &x[0], x[1].elements()?)?.into()))),
    native(&["app", "Vector.app"], 2, |m, x| mapped(m, &x[0], x[1].elements()?).map(|_| Value::unit())),
    native(&["List.filter"], 2, |m, x| {
        let mut kept = Vec::new();
        for element in x[1].elements()? {
            kept.extend(m.apply(&x[0], element.clone())?.is_true()?.then_some(element));
        }
        Ok(Value::Sequence(kept.into()))
    }),
    native(&["foldl", "Vector.foldl"], 3, |m, x| folded(m, x, x[2].elements()?)),
    native(&["foldr"], 3, |m, x| folded(m, x, x[2].elements()?.into_iter().rev())),
    native(&["doubled"], 1, |m, x| appended(m, &x[0].elements()?, &x[0])),

    native(&["Option.map"], 2, |m, x| Ok(option(contents(&x[1]).map(|it| m.apply(&x[0], it)).transpose()?))),
    native(&["either"], 2, |m, x| match m.apply(&x[0].select("1")?, x[1].clone())? {
        Value::Tagged(_, None) => m.apply(&x[0].select("2")?, x[1].clone()),
        found => Ok(found),
    }),
    native(&["List.find"], 2, |m, x| {
        for element in x[1].elements()? {
            if m.apply(&x[0], element.clone())?.is_true()? {
                return Ok(option(Some(element)));
            }
        }
        Ok(option(None))
    }),
    native(&["member"], 1, |_, x| Ok(Value::whole(Scalar::Bool, position(&x[0].select("1")?, &x[0].select("2")?)?.is_some().into()))),
    native(&["position"], 2, |_, x| Ok(option(position(&x[0], &x[1])?.map(|it| Value::whole(Scalar::INT, it))))),
    native(&["lookUp"], 2, |_, x| {
        let entry = x[1].elements()?.into_iter().find(|it| it.select("1").is_ok_and(|key| key.equals(&x[0])));
        Ok(option(entry.map(|it| it.select("2")).transpose()?))
    }),

    native(&["ref"], 1, |_, x| Ok(cells(x.to_vec()))),
    native(&["!"], 1, |_, x| with_cell(&x[0], &Value::whole(Scalar::INT, 0), |cell| cell.clone())),
    native(&["op :="], 1, |_, x| assign(&x[0].select("1")?, &Value::whole(Scalar::INT, 0), x[0].select("2")?)),
    native(&["arrayOfTwo"], 1, |_, x| Ok(cells(vec![x[0].clone(); 2]))),
    native(&["arrayOfThree"], 1, |m, x| mapped(m, &x[0], (0..3).map(|it| Value::whole(Scalar::INT, it))).map(cells)),
    native(&["Array.sub"], 1, |_, x| with_cell(&x[0].select("1")?, &x[0].select("2")?, |cell| cell.clone())),
    native(&["Array.update"], 1, |_, x| assign(&x[0].select("1")?, &x[0].select("2")?, x[0].select("3")?)),
    native(&["Array.vector"], 1, |_, x| Ok(Value::Sequence(x[0].elements()?.into()))),
    native(&["Array.tabulate"], 1, |m, x| {
        let Constant::Whole(length) = x[0].select("1")?.constant(Scalar::INT)? else { return stuck("no length") };
        mapped(m, &x[0].select("2")?, (0..length.clamp(0, 99) as usize).map(|it| Value::whole(Scalar::INT, it))).map(cells)
    }),
    // The function may write to the array, so each element is read when its turn comes.
    native(&["Array.foldl"], 3, |m, x| indices(&x[2])?.try_fold(x[1].clone(), |so_far, index| {
        m.apply(&x[0], Value::pair(with_cell(&x[2], &index, |cell| cell.clone())?, so_far))
    })),
    native(&["modified"], 2, |m, x| {
        for index in indices(&x[1])? {
            assign(&x[1], &index, m.apply(&x[0], with_cell(&x[1], &index, |cell| cell.clone())?)?)?;
        }
        Ok(x[1].clone())
    }),
    native(&["reversed"], 1, |_, x| {
        for (index, element) in indices(&x[0])?.zip(x[0].elements()?.into_iter().rev()) {
            assign(&x[0], &index, element)?;
        }
        Ok(x[0].clone())
    }),
];

fn option(contents: Option<Value>) -> Value {
    Value::Tagged(
        Tag { name: if contents.is_some() { "SOME" } else { "NONE" }, stamp: 0 },
        contents.map(Rc::new),
    )
}

fn contents<'a>(option: &Value<'a>) -> Option<Value<'a>> {
    if let Value::Tagged(_, contents) = option { contents.as_deref().cloned() } else { None }
}

fn position<'a>(wanted: &Value<'a>, sequence: &Value<'a>) -> Evaluated<'a, Option<usize>> {
    Ok(sequence.elements()?.iter().position(|element| element.equals(wanted)))
}

fn indices<'a>(array: &Value<'a>) -> Evaluated<'a, impl Iterator<Item = Value<'a>> + use<'a>> {
    Ok((0..array.elements()?.len()).map(|index| Value::whole(Scalar::INT, index)))
}

fn name_of<'a>(exception: &Value<'a>) -> Evaluated<'a, &'a str> {
    if let Value::Tagged(tag, _) = exception { Ok(tag.name) } else { stuck("not an exception") }
}

fn appended<'a>(machine: &mut Machine<'a>, front: &[Value<'a>], back: &Value<'a>) -> Evaluated<'a> {
    let elements = [front, &back.elements()?].concat();
    machine.spend(elements.len())?;
    Ok(Value::Sequence(elements.into()))
}

fn mapped<'a>(
    machine: &mut Machine<'a>,
    function: &Value<'a>,
    elements: impl IntoIterator<Item = Value<'a>>,
) -> Evaluated<'a, Vec<Value<'a>>> {
    elements.into_iter().map(|element| machine.apply(function, element)).collect()
}

fn folded<'a>(
    machine: &mut Machine<'a>,
    arguments: &[Value<'a>],
    elements: impl IntoIterator<Item = Value<'a>>,
) -> Evaluated<'a> {
    let step = |so_far, element| machine.apply(&arguments[0], Value::pair(element, so_far));
    elements.into_iter().try_fold(arguments[1].clone(), step)
}

fn cells(contents: Vec<Value>) -> Value {
    Value::Cells(Rc::new(RefCell::new(contents)))
}

fn with_cell<'a>(
    array: &Value<'a>,
    index: &Value<'a>,
    act: impl FnOnce(&mut Value<'a>) -> Value<'a>,
) -> Evaluated<'a> {
    let (Value::Cells(cells), Constant::Whole(index)) = (array, index.constant(Scalar::INT)?) else {
        return stuck("not an array");
    };
    let mut cells = cells.borrow_mut();
    usize::try_from(index)
        .ok()
        .and_then(|index| cells.get_mut(index))
        .map(act)
        .map_or_else(|| raise("Subscript"), Ok)
}

fn assign<'a>(array: &Value<'a>, index: &Value<'a>, value: Value<'a>) -> Evaluated<'a> {
    with_cell(array, index, |cell| {
        *cell = value;
        Value::unit()
    })
}
