//! The names that the compiler itself binds.

use ustr::Ustr;

use super::env::{Access, Binding, Env, TypeBinding, TypeKind, Value};
use super::store::Store;
use super::tree::ExnTag;
use super::types::{Family, Member, Overloads, Ty, TyFun, Tycon, Types};
use crate::primitive::{Operator, Primitive};

const TYPES: &[(&str, Tycon)] = &[
    ("int", Tycon::INT),
    ("word", Tycon::WORD),
    ("real", Tycon::REAL),
    ("char", Tycon::CHAR),
    ("string", Tycon::STRING),
    ("exn", Tycon::EXN),
    ("array", Tycon::ARRAY),
    ("vector", Tycon::VECTOR),
];

/// The types of the structure `Builtin`, which the Basis gives their public names.
const BASIS_TYPES: &[(&str, Tycon)] = &[
    ("int8", Tycon::INT8),
    ("int16", Tycon::INT16),
    ("int31", Tycon::INT31),
    ("int32", Tycon::INT32),
    ("int64", Tycon::INT64),
    ("intinf", Tycon::INT_INF),
    ("word8", Tycon::WORD8),
    ("word16", Tycon::WORD16),
    ("word31", Tycon::WORD31),
    ("word32", Tycon::WORD32),
    ("word64", Tycon::WORD64),
    ("real32", Tycon::REAL32),
    ("bytes", Tycon::BYTES),
    ("pointer", Tycon::POINTER),
];

pub fn environment(store: &mut Store, for_basis: bool) -> Env {
    let types = &mut store.types;
    let mut env = plain_types(types, TYPES);
    let unit = TypeBinding { fun: TyFun { arity: 0, body: Ty::UNIT }, kind: TypeKind::Plain };
    env.insert("unit".into(), Binding::Type(unit));
    add_datatypes(types, &mut env);
    add_operators(types, &mut env);
    for name in ["Match", "Bind", "Overflow", "Div", "Subscript", "Size"] {
        add_exception(&mut env, name, Ty::EXN);
    }
    if for_basis {
        let mut builtin = plain_types(types, BASIS_TYPES);
        add_exception(&mut builtin, "Uninitialized", types.arrow(Tycon::STRING.ty(), Ty::EXN));
        env.insert("Builtin".into(), Binding::Structure(store.add_env(builtin)));
    }
    env
}

fn plain_types(types: &mut Types, named: &[(&str, Tycon)]) -> Env {
    let mut env = Env::default();
    for &(name, tycon) in named {
        env.insert(
            name.into(),
            Binding::Type(TypeBinding { fun: types.tyfun_of(tycon), kind: TypeKind::Plain }),
        );
    }
    env
}

fn add_exception(env: &mut Env, name: &str, ty: Ty) {
    let access = Access::Exception { tag: ExnTag::Builtin(name.into()), has_argument: ty != Ty::EXN };
    env.insert(name.into(), Binding::Value(Value::new(ty, access)));
}

fn add_datatypes(types: &mut Types, env: &mut Env) {
    let (element, list, cell) =
        (types.param(0, false), types.tyfun_of(Tycon::LIST).body, types.tyfun_of(Tycon::REF).body);
    let pair = types.tuple(&[element, list]);
    let of = |family, index, scheme| Value::new(scheme, Access::Constructor(Member { family, index }));
    let datatypes = [
        (
            Tycon::BOOL,
            vec![("false", of(Family::BOOL, 0, Ty::BOOL)), ("true", of(Family::BOOL, 1, Ty::BOOL))],
        ),
        (
            Tycon::LIST,
            vec![("nil", of(Family::LIST, 0, list)), ("::", of(Family::LIST, 1, types.arrow(pair, list)))],
        ),
        (Tycon::REF, vec![("ref", Value::new(types.arrow(element, cell), Access::Ref))]),
    ];
    for (tycon, constructors) in datatypes {
        let constructors: Vec<_> =
            constructors.into_iter().map(|(name, value)| (Ustr::from(name), value)).collect();
        constructors.iter().for_each(|(name, value)| env.insert(*name, Binding::Value(value.clone())));
        let binding =
            TypeBinding { fun: types.tyfun_of(tycon), kind: TypeKind::Datatype(constructors.into()) };
        env.insert(types.tycon(tycon).name, Binding::Type(binding));
    }
}

fn add_operators(types: &mut Types, env: &mut Env) {
    use Operator::*;
    let (operand, comparable) = (types.param(0, false), types.param(0, true));
    let (operands, comparables) = (types.tuple(&[operand; 2]), types.tuple(&[comparable; 2]));
    let (unary, binary) = (types.arrow(operand, operand), types.arrow(operands, operand));
    for &operator in Operator::ALL {
        let (scheme, overloads) = match operator {
            Add | Sub | Mul => (binary, Overloads::NUMBER),
            Divide => (binary, Overloads::REAL),
            Div | Mod => (binary, Overloads::WHOLE),
            Negate => (unary, Overloads::NUMBER),
            Abs => (unary, Overloads::SIGNED),
            Less | LessEq | Greater | GreaterEq => (types.arrow(operands, Ty::BOOL), Overloads::ORDERED),
        };
        let value = Value::new(scheme, Access::Overloaded(operator, overloads));
        env.insert(operator.name().into(), Binding::Value(value));
    }
    let equality = types.arrow(comparables, Ty::BOOL);
    for test in [Primitive::Equal, Primitive::NotEqual] {
        env.insert(test.name().into(), Binding::Value(Value::new(equality, Access::Primitive(test))));
    }
}
