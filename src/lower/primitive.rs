//! The primitives that rt/basis/prim.sml names, and `ref`, `=` and `<>`.

use super::number::Fixed;
use super::*;
use crate::primitive::Primitive::*;

/// `Array.maxLen`.
const MAX_LENGTH: i64 = 0x3f_ffff_ffff;

const UNTAG: (Conversion, Rep) = (Conversion::Untag, Rep::Bits);
const TAG: (Conversion, Rep) = (Conversion::Tag, Rep::Tagged);

impl Lowerer<'_> {
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        argument: &Parts,
        domain: ShapeId,
        range: ShapeId,
    ) -> Atom {
        let (args, shapes): (Atoms, Vec<ShapeId>) = match self.fields(domain) {
            _ if primitive.takes_any_value() => {
                (Atoms::from_slice(&[self.word(argument, domain)]), vec![domain])
            }
            [] | [_] => (self.operands(argument, domain), vec![domain]),
            fields => (self.operands(argument, domain), fields.iter().map(|field| field.1).collect()),
        };
        if matches!(primitive, Sub | Update | ByteSub | ByteUpdate) {
            let length = self.b.op(Op::Length, &args[..1], Rep::Tagged);
            let holds = self.b.compare(Width::Tagged, Cond::Below, args[1], length);
            self.b.effect(Op::Check(Fault::Subscript), &[holds]);
        }
        let (tagged, bits) = (Width::Tagged, Width::Bits);
        let integer = |l: &mut Self, width, op| {
            let args = l.raw_numbers(&args, &shapes);
            l.b.integer(width, op, args[0], args[1])
        };
        let divide = |l: &mut Self, size, op| {
            let args = l.raw_numbers(&args, &shapes);
            Fixed(size).divide(&mut l.b, op, args[0], args[1])
        };
        let real = |l: &mut Self, op, rep| {
            let args = l.raw_numbers(&args, &shapes);
            l.b.op(op, &args, rep)
        };
        let convert = |l: &mut Self, chain: &[(Conversion, Rep)]| {
            let first = l.raw_numbers(&args, &shapes)[0];
            chain.iter().fold(first, |value, &(conversion, rep)| l.b.convert(conversion, value, rep))
        };
        let overloaded = |l: &mut Self, operator| {
            let shape = l.shape(range);
            number::overloaded(&mut l.b, operator, shape, &args)
        };
        let access = |l: &mut Self, op| {
            let args = l.raw_numbers(&args, &shapes);
            let rep = if matches!(op, Op::Load(_)) { Rep::Bits } else { Rep::Tagged };
            l.b.op(op, &args, rep)
        };
        match primitive {
            Ref => self.new_ref(args[0], domain),
            Equal => self.equality(Cond::Eq, shapes[0], args[0], args[1]),
            NotEqual => self.equality(Cond::Ne, shapes[0], args[0], args[1]),
            Cast => self.cast(args[0], range),
            IsTagged => self.b.op(Op::IsTagged, &args, Rep::Tagged),
            Same => {
                let [x, y] = [args[0], args[1]].map(|operand| self.uniform(operand));
                self.b.compare(tagged, Cond::Eq, x, y)
            }
            Deref => self.get_ref(args[0], range),
            Assign => {
                self.set_ref(args[0], args[1], shapes[1]);
                Atom::UNIT
            }
            ExnName => {
                let tag = self.b.field(args[0], Holder::Exception, 0, Rep::Value, Rep::Value);
                self.b.op(Op::GetRef(Element::Uniform), &[tag], Rep::Value)
            }

            NumberAdd => overloaded(self, Operator::Add),
            NumberSub => overloaded(self, Operator::Sub),
            NumberMul => overloaded(self, Operator::Mul),
            IntQuot => divide(self, 63, IntOp::Quot),
            IntRem => divide(self, 63, IntOp::Rem),
            Int64Quot => divide(self, 64, IntOp::Quot),
            Int64Rem => divide(self, 64, IntOp::Rem),
            IntAddUnchecked => integer(self, tagged, IntOp::Add),
            IntSubUnchecked => integer(self, tagged, IntOp::Sub),

            WordAnd => integer(self, tagged, IntOp::And),
            WordOr => integer(self, tagged, IntOp::Or),
            WordXor => integer(self, tagged, IntOp::Xor),
            WordShl => integer(self, tagged, IntOp::ShiftLeft),
            WordShr => integer(self, tagged, IntOp::ShiftRight),
            WordSar => integer(self, tagged, IntOp::ShiftRightSigned),
            Word64And => integer(self, bits, IntOp::And),
            Word64Or => integer(self, bits, IntOp::Or),
            Word64Xor => integer(self, bits, IntOp::Xor),
            Word64Shl => integer(self, bits, IntOp::ShiftLeft),
            Word64Shr => integer(self, bits, IntOp::ShiftRight),
            Word64Sar => integer(self, bits, IntOp::ShiftRightSigned),
            WordToWord64 => convert(self, &[(Conversion::UntagUnsigned, Rep::Bits)]),
            WordToWord64Signed => convert(self, &[UNTAG]),
            Word64ToWord => convert(self, &[TAG]),
            Word64SwapBytes => convert(self, &[(Conversion::SwapBytes, Rep::Bits)]),

            RealEqual => real(self, Op::CompareReal(Cond::Eq), Rep::Tagged),
            RealSqrt => real(self, Op::Real(RealOp::Sqrt), Rep::F64),
            IntToReal => convert(self, &[UNTAG, (Conversion::IntToReal, Rep::F64)]),
            RealToInt => convert(self, &[(Conversion::RealToInt, Rep::Bits), TAG]),
            RealToBits => convert(self, &[(Conversion::Reinterpret, Rep::Bits)]),
            RealFromBits => convert(self, &[(Conversion::Reinterpret, Rep::F64)]),
            IntToReal32 => convert(self, &[UNTAG, (Conversion::IntToReal, Rep::F32)]),
            Real32Sqrt => real(self, Op::Real(RealOp::Sqrt), Rep::F32),
            Real32ToReal => convert(self, &[(Conversion::Resize, Rep::F64)]),
            RealToReal32 => convert(self, &[(Conversion::Resize, Rep::F32)]),
            Real32ToBits => convert(self, &[(Conversion::Reinterpret, Rep::Bits), TAG]),
            Real32FromBits => {
                convert(self, &[(Conversion::UntagUnsigned, Rep::Bits), (Conversion::Reinterpret, Rep::F32)])
            }

            NewArray | NewBlank => {
                let holds = self.b.compare(tagged, Cond::BelowEq, args[0], Atom::Int(MAX_LENGTH));
                self.b.effect(Op::Check(Fault::Size), &[holds]);
                let Shape::Array(element) = *self.shape(range) else { unreachable!("it makes an array") };
                self.new_array(args[0], args.get(1).copied(), element)
            }
            FillIn => {
                self.fill_element(args[0], args[1], args[2], shapes[2]);
                Atom::UNIT
            }
            Length => self.b.op(Op::Length, &args, Rep::Tagged),
            Sub | SubUnchecked => self.get_element(args[0], args[1], range),
            Update | UpdateUnchecked => {
                self.set_element(args[0], args[1], args[2], shapes[2]);
                Atom::UNIT
            }
            NewBytes => self.b.op(Op::NewArray(Element::Byte), &args, Rep::Value),
            ByteSub | ByteSubUnchecked => self.b.op(Op::Get(Element::Byte), &args, Rep::Tagged),
            ByteUpdate | ByteUpdateUnchecked => {
                self.b.effect(Op::Set(Element::Byte), &args);
                Atom::UNIT
            }
            BytesLoad16 => access(self, Op::Load(CType::U16)),
            BytesLoad32 => access(self, Op::Load(CType::U32)),
            BytesLoad64 => access(self, Op::Load(CType::I64)),
            BytesStore16 => access(self, Op::Store(CType::U16)),
            BytesStore32 => access(self, Op::Store(CType::U32)),
            BytesStore64 => access(self, Op::Store(CType::I64)),
            Freeze => self.b.op(Op::Freeze, &args, Rep::Value),
        }
    }

    fn cast(&mut self, value: Atom, shape: ShapeId) -> Atom {
        let ty = self.ty(shape);
        if value.can_stand_for(ty) { value.seen_as(ty) } else { self.b.op(Op::Cast, &[value], value.rep()) }
    }

    /// Numbers of these shapes, in the representations that are computed with.
    fn raw_numbers(&mut self, args: &[Atom], shapes: &[ShapeId]) -> Atoms {
        let raw = |(&arg, &shape)| match self.shape(shape) {
            Shape::Number(number) => self.coerce(arg, number::raw_rep(*number)),
            _ => arg,
        };
        args.iter().zip(shapes).map(raw).collect()
    }
}
