//! The types of the functions that programs call from the Basis and from prelude.sml.

use super::scope::{Item, Kind};
use super::types::Container::{Array, List, Option, Vector};
use super::types::{ALPHA, BOOL, EQUALITY, INT, STRING, Type};

/// What is in scope when a program starts.
pub fn initial_scope() -> Vec<Item> {
    let [a, b, c] = [ALPHA, Type::Variable(1), Type::Variable(2)].map(|variable| move || variable.clone());
    let pair = |first, second| Type::tuple([first, second]);
    let step = || pair(a(), b()).to(b());
    let finder = || a().to(b().within(Option));
    let functions = [
        ("identity", vec![a()], a()),
        ("stored", vec![a()], a()),
        ("swap", vec![pair(a(), b())], pair(b(), a())),
        ("twice", vec![a().to(a()), a()], a()),
        ("thrice", vec![a().to(a()), a()], a()),
        ("curry", vec![pair(a(), b()).to(c()), a(), b()], c()),
        ("op o", vec![pair(b().to(c()), a().to(b()))], a().to(c())),
        ("op =", vec![pair(EQUALITY, EQUALITY)], BOOL),
        ("getOpt", vec![pair(a().within(Option), a())], a()),
        ("exnName", vec![Type::Exn], STRING),
        ("op ::", vec![pair(a(), a().within(List))], a().within(List)),
        ("op @", vec![pair(a().within(List), a().within(List))], a().within(List)),
        ("rev", vec![a().within(List)], a().within(List)),
        ("length", vec![a().within(List)], INT),
        ("map", vec![a().to(b()), a().within(List)], b().within(List)),
        ("List.filter", vec![a().to(BOOL), a().within(List)], a().within(List)),
        ("foldl", vec![step(), b(), a().within(List)], b()),
        ("foldr", vec![step(), b(), a().within(List)], b()),
        ("Vector.map", vec![a().to(b()), a().within(Vector)], b().within(Vector)),
        ("Vector.foldl", vec![step(), b(), a().within(Vector)], b()),
        ("Array.vector", vec![a().within(Array)], a().within(Vector)),
        ("arrayOfThree", vec![INT.to(a())], a().within(Array)),
        ("Array.foldl", vec![step(), b(), a().within(Array)], b()),
        ("List.find", vec![a().to(BOOL), a().within(List)], a().within(Option)),
        ("Option.map", vec![a().to(b()), a().within(Option)], b().within(Option)),
        ("doubled", vec![a().within(Vector)], a().within(Vector)),
        ("modified", vec![a().to(a()), a().within(Array)], a().within(Array)),
        ("either", vec![pair(finder(), finder()), a()], b().within(Option)),
        ("reversed", vec![a().within(Array)], a().within(Array)),
        ("member", vec![pair(EQUALITY, EQUALITY.within(List))], BOOL),
        ("lookUp", vec![EQUALITY, pair(EQUALITY, a()).within(List)], a().within(Option)),
        ("position", vec![EQUALITY, EQUALITY.within(Array)], INT.within(Option)),
    ];
    let functions =
        functions.map(|(name, parameters, result)| Item::new(name, Kind::Polymorphic(parameters, result)));
    let exceptions =
        ["Div", "Overflow", "Subscript", "Match"].map(|name| Item::new(name, Kind::Exception(None)));
    functions.into_iter().chain(exceptions).collect()
}
