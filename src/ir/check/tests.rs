//! The checker refuses a read or a call that neither a type nor a test justifies.

use smallvec::smallvec;

use crate::ir::*;

const SOME: Holder = Holder::Constructor(Alternative { tag: 0, objects: 1, constants: 1 });
const THIRD: Holder = Holder::Constructor(Alternative { tag: 2, objects: 3, constants: 0 });

/// The verdict on a function of one parameter.
fn verdict(
    types: &TypeTable,
    param: IrType,
    write: impl FnOnce(&mut Builder, Atom) -> End,
) -> Result<(), String> {
    let mut b = Builder::default();
    let param = b.typed_var(Rep::Value, param);
    let body = b.block(|b| write(b, param.into()));
    let function = Function::new("f".into(), Convention::Direct, smallvec![param], &[], body, Loc::default());
    check_function(&function, types, false)
}

fn plain(param: Sort, write: impl FnOnce(&mut Builder, Atom) -> End) -> Result<(), String> {
    verdict(&TypeTable::default(), IrType::some(param, 0), write)
}

fn done() -> End {
    End::Return(Atoms::new())
}

/// Reads as a pass does, with no word for the operand's type.
fn read(b: &mut Builder, op: Op, object: Atom, rep: Rep) -> End {
    let var = b.var(rep);
    b.push(Stmt::Let { var, op, args: smallvec![object], loc: Loc::default() });
    done()
}

fn field(b: &mut Builder, index: u32, holder: Holder, object: Atom) -> Block {
    b.block(|b| read(b, Op::Field(index, holder), object, Rep::Value))
}

#[track_caller]
fn refused(verdict: Result<(), String>, reason: &str) {
    let fault = verdict.expect_err("the checker accepts it");
    assert!(fault.contains(reason), "{fault}");
}

#[test]
fn only_a_real_is_unboxed() {
    let unbox = |b: &mut Builder, value| read(b, Op::Unbox, value, Rep::F64);
    assert_eq!(verdict(&TypeTable::default(), IrType::REAL, unbox), Ok(()));
    refused(plain(Sort::String, unbox), "is string, not real64");
    refused(plain(Sort::Any, unbox), "nothing says");
    refused(plain(Sort::String, |b, value| unbox(b, value.seen_as(IrType::REAL))), "is string, not real64");
}

#[test]
fn only_a_record_of_that_width_is_opened() {
    let open = |b: &mut Builder, value| read(b, Op::Field(1, Holder::Record(2)), value, Rep::Value);
    let types = TypeTable::default();
    assert_eq!(verdict(&types, IrType::some(Sort::Tuple, 2), open), Ok(()));
    refused(verdict(&types, IrType::some(Sort::Tuple, 3), open), "is tuple3, not record2");
    refused(plain(Sort::Data, open), "is data, not record2");
}

#[test]
fn a_function_is_called_with_the_record_that_it_takes() {
    let mut types = TypeTable::default();
    let ty = types.function(IrType::some(Sort::Tuple, 3), IrType::ANY);
    let call = |count| {
        move |b: &mut Builder, function| {
            b.call(b.call_of(Callee::Value(function), smallvec![Atom::Int(1); count]), Rep::Value);
            done()
        }
    };
    assert_eq!(verdict(&types, ty, call(3)), Ok(()));
    refused(verdict(&types, ty, call(2)), "does not pass the record");
    refused(plain(Sort::String, call(1)), "is string, not function");
}

#[test]
fn a_constructors_field_is_read_after_the_others_are_ruled_out() {
    assert_eq!(plain(Sort::Data, |b, it| End::branch(it, field(b, 0, SOME, it), done().into())), Ok(()));
    refused(plain(Sort::Data, |b, it| End::branch(it, done().into(), field(b, 0, SOME, it))), "no test");
    let otherwise = |keys: &'static [i64]| {
        move |b: &mut Builder, it| End::Switch {
            on: b.op(Op::Tag, &[it], Rep::Tagged),
            arms: keys.iter().map(|&key| (key, done().into())).collect(),
            default: Box::new(field(b, 0, THIRD, it)),
        }
    };
    assert_eq!(plain(Sort::Data, otherwise(&[0, 1])), Ok(()));
    refused(plain(Sort::Data, otherwise(&[0])), "no test");
    refused(plain(Sort::Data, otherwise(&[0, 2])), "no test");
}

#[test]
fn a_payload_is_read_after_its_tag_is_found_on_every_path() {
    let meet = |on_failure: fn(Label) -> End| {
        move |b: &mut Builder, it| {
            let (label, body) = (b.label(), field(b, 1, Holder::Exception, it));
            b.declare(label, Vars::new(), body);
            let matches = b.op(Op::HasTag, &[it, Atom::Static(Symbol::foreign("tag"))], Rep::Tagged);
            End::branch(matches, End::jump(label).into(), on_failure(label).into())
        }
    };
    assert_eq!(plain(Sort::Exception, meet(|_| done())), Ok(()));
    refused(plain(Sort::Exception, meet(End::jump)), "no test");
}

#[test]
fn a_field_that_is_read_again_is_the_one_that_was_tested() {
    let again = |tested| {
        move |b: &mut Builder, pair| {
            let [first, second] =
                [tested, 0].map(|index| b.op(Op::Field(index, Holder::Record(2)), &[pair], Rep::Value));
            End::branch(first, field(b, 0, SOME, second.seen_as(IrType::some(Sort::Data, 0))), done().into())
        }
    };
    assert_eq!(plain(Sort::Any, again(0)), Ok(()));
    refused(plain(Sort::Any, again(1)), "no test");
}

#[test]
fn a_subclass_is_seen_only_after_its_test() {
    let mut types = TypeTable::default();
    let [shape, circle] = ["Shape", "Circle"].map(Symbol::foreign);
    types.class_widths.extend([(shape, 1), (circle, 2)]);
    let [wide, narrow] =
        [shape, circle].map(|it| types.compound(IrType::some(Sort::Instance, 0), Some(it), smallvec![]));
    let after = |class, index, ty| {
        move |b: &mut Builder, it: Atom| {
            let is_below = b.op(Op::IsInstance(class), &[it], Rep::Tagged);
            End::branch(is_below, field(b, index, Holder::Instance, it.seen_as(ty)), done().into())
        }
    };
    assert_eq!(verdict(&types, wide, after(circle, 1, narrow)), Ok(()));
    assert_eq!(verdict(&types, wide, after(shape, 0, wide)), Ok(()));
    refused(verdict(&types, wide, after(shape, 1, wide)), "no test");
    refused(verdict(&types, wide, after(shape, 0, narrow)), "no test");
}
