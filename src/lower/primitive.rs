//! The primitives that rt/basis/prim.sml names, and `ref`, `=` and `<>`.

use super::number::Fixed;
use super::*;

/// Whether the argument is one value of any type, so that a tuple there is not a list of operands.
pub(super) fn takes_any_value(name: &str) -> bool {
    matches!(name, "ref" | "cast" | "is_tagged")
}

/// The primitives that are one operation on two integers.
fn integer_op(name: &str) -> Option<(Width, IntOp)> {
    let (width, op) = match name.split_once('_')? {
        ("word64", op) => (Width::Bits, op),
        ("word" | "int", op) => (Width::Tagged, op),
        _ => return None,
    };
    let op = match op {
        "add_unchecked" => IntOp::Add,
        "sub_unchecked" => IntOp::Sub,
        "and" => IntOp::And,
        "or" => IntOp::Or,
        "xor" => IntOp::Xor,
        "shl" => IntOp::ShiftLeft,
        "shr" => IntOp::ShiftRight,
        "sar" => IntOp::ShiftRightSigned,
        _ => return None,
    };
    Some((width, op))
}

/// The primitives that are a chain of conversions, with what each step gives.
fn conversions(name: &str) -> Option<&'static [(Conversion, Rep)]> {
    use Conversion::*;
    Some(match name {
        "word_to_word64" => &[(UntagUnsigned, Rep::Bits)],
        "word_to_word64_signed" => &[(Untag, Rep::Bits)],
        "word64_to_word" => &[(Tag, Rep::Tagged)],
        "int_to_real" => &[(Untag, Rep::Bits), (IntToReal, Rep::F64)],
        "real_to_int" => &[(RealToInt, Rep::Bits), (Tag, Rep::Tagged)],
        "real_to_bits" => &[(Reinterpret, Rep::Bits)],
        "real_from_bits" => &[(Reinterpret, Rep::F64)],
        "real32_to_real" => &[(Resize, Rep::F64)],
        "real_to_real32" => &[(Resize, Rep::F32)],
        "real32_to_bits" => &[(Reinterpret, Rep::Bits), (Tag, Rep::Tagged)],
        "real32_from_bits" => &[(UntagUnsigned, Rep::Bits), (Reinterpret, Rep::F32)],
        _ => return None,
    })
}

impl Lowerer<'_> {
    pub(super) fn primitive(
        &mut self,
        name: &str,
        argument: &Parts,
        domain: ShapeId,
        range: ShapeId,
    ) -> Atom {
        if takes_any_value(name) {
            let value = self.word(argument, domain);
            return match name {
                "ref" => {
                    let value = self.stored(value, domain);
                    self.b.op(Op::NewRef(self.element(domain)), &[value], Rep::Value)
                }
                "is_tagged" => self.b.op(Op::IsTagged, &[value], Rep::Tagged),
                _ => value,
            };
        }
        let args = self.operands(argument, domain);
        let shape = |index: usize| self.fields(domain).get(index).map_or(domain, |field| field.1);
        let shapes = [shape(0), shape(1), shape(2)];
        match name {
            "=" => self.equality(Cond::Eq, shapes[0], args[0], args[1]),
            "<>" => self.equality(Cond::Ne, shapes[0], args[0], args[1]),
            "same" => {
                let [x, y] = [args[0], args[1]].map(|operand| self.uniform(operand));
                self.b.compare(Width::Tagged, Cond::Eq, x, y)
            }
            "deref" => self.load(Op::GetRef, &args, range),
            "assign" => {
                self.set_ref(args[0], args[1], shapes[1]);
                Atom::UNIT
            }
            "exn_name" => {
                let tag = self.b.field(args[0], 0, Rep::Value, Rep::Value);
                self.b.op(Op::GetRef(Element::Uniform), &[tag], Rep::Value)
            }
            "length" => self.b.op(Op::Length, &args, Rep::Tagged),
            "freeze" => self.b.op(Op::Freeze, &args, Rep::Value),
            _ => self
                .access(name, &args, shapes[2], range)
                .unwrap_or_else(|| self.numeric(name, &args, &shapes)),
        }
    }

    /// Reads or writes an element of a sequence, if that is what the primitive does.
    fn access(&mut self, name: &str, args: &[Atom], stored: ShapeId, loaded: ShapeId) -> Option<Atom> {
        let action = name.strip_suffix("_unchecked").unwrap_or(name);
        if !matches!(action, "sub" | "update" | "byte_sub" | "byte_update") {
            return None;
        }
        let (sequence, index) = (args[0], args[1]);
        if action == name {
            let length = self.b.op(Op::Length, &[sequence], Rep::Tagged);
            let holds = self.b.compare(Width::Tagged, Cond::Below, index, length);
            self.b.effect(Op::Check(Fault::Subscript), &[holds]);
        }
        match action {
            "sub" => return Some(self.get_element(sequence, index, loaded)),
            "byte_sub" => return Some(self.b.op(Op::Get(Element::Byte), args, Rep::Tagged)),
            "update" => self.set_element(sequence, index, args[2], stored),
            _ => self.b.effect(Op::Set(Element::Byte), args),
        }
        Some(Atom::UNIT)
    }

    fn numeric(&mut self, name: &str, args: &[Atom], shapes: &[ShapeId]) -> Atom {
        let raw = |(&arg, &shape)| match self.shape(shape) {
            Shape::Number(number) => self.coerce(arg, number::raw_rep(*number)),
            _ => arg,
        };
        let args: Atoms = args.iter().zip(shapes).map(raw).collect();
        let b = &mut self.b;
        if let Some((width, op)) = integer_op(name) {
            return b.integer(width, op, args[0], args[1]);
        }
        if let Some(chain) = conversions(name) {
            return chain.iter().fold(args[0], |value, &(conversion, rep)| b.convert(conversion, value, rep));
        }
        match name {
            "int_quot" => Fixed(63).divide(b, IntOp::Quot, args[0], args[1]),
            "int_rem" => Fixed(63).divide(b, IntOp::Rem, args[0], args[1]),
            "int64_quot" => Fixed(64).divide(b, IntOp::Quot, args[0], args[1]),
            "int64_rem" => Fixed(64).divide(b, IntOp::Rem, args[0], args[1]),
            "real_equal" => b.op(Op::CompareReal(Cond::Eq), &args, Rep::Tagged),
            "real_sqrt" => b.op(Op::Real(RealOp::Sqrt), &args, Rep::F64),
            _ => unreachable!("the Basis names the unknown primitive `{name}`"),
        }
    }
}
