//! The representations that each operation takes and gives.

use crate::ir::*;
use crate::layout::RAW_FIELD_LIMIT;

pub fn agree(a: Rep, b: Rep) -> bool {
    a == b || (a.is_uniform() && b.is_uniform())
}

pub fn all_agree(a: &[Rep], b: &[Rep]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| agree(a, b))
}

pub fn c_accepts(signature: &CSignature, args: &[Rep], result: Rep) -> bool {
    let params: Reps = signature.params.iter().map(|param| param.rep()).collect();
    all_agree(args, &params) && agree(result, signature.result.map_or(Rep::Tagged, CType::rep))
}

/// Whether the operation maps these representations to that one.
pub fn accepts(op: &Op, args: &[Rep], result: Rep) -> bool {
    use Rep::{Bits, F32, F64, Half, Value as Word};
    let is = |params: &[Rep], gives: Rep| all_agree(args, params) && agree(result, gives);
    let for_a_real = |test: &dyn Fn(Rep) -> bool| test(F64) || test(F32);
    let for_a_base = |test: &dyn Fn(Rep) -> bool| test(Bits) || test(Word);
    let is_object = || args.iter().skip(RAW_FIELD_LIMIT).all(|rep| rep.is_uniform()) && result == Word;
    match op {
        Op::Integer(width, IntOp::ShiftLeft | IntOp::ShiftRight | IntOp::ShiftRightSigned) => {
            is(&[width.rep(), Word], width.rep())
        }
        Op::Integer(width, _) => is(&[width.rep(); 2], width.rep()),
        Op::Compare(width, _) => is(&[width.rep(); 2], Word),
        Op::Real(RealOp::Neg | RealOp::Abs | RealOp::Sqrt) => for_a_real(&|real| is(&[real], real)),
        Op::Real(_) => for_a_real(&|real| is(&[real; 2], real)),
        Op::CompareReal(Cond::Below | Cond::BelowEq) => false,
        Op::CompareReal(_) => for_a_real(&|real| is(&[real; 2], Word)),
        Op::Convert(Conversion::Untag | Conversion::UntagUnsigned) => is(&[Word], Bits),
        Op::Convert(Conversion::Tag) => is(&[Bits], Word),
        Op::Convert(Conversion::Halve) => [Word, Bits, Half].iter().any(|&from| is(&[from], Half)),
        Op::Convert(Conversion::Extend | Conversion::ExtendUnsigned) => is(&[Half], Bits),
        Op::Convert(Conversion::SwapBytes) => is(&[Bits], Bits),
        Op::Convert(Conversion::IntToReal) => for_a_real(&|real| is(&[Bits], real)),
        Op::Convert(Conversion::RealToInt) => for_a_real(&|real| is(&[real], Bits)),
        Op::Convert(Conversion::Resize) => is(&[F32], F64) || is(&[F64], F32),
        Op::Convert(Conversion::Reinterpret) => for_a_real(&|real| is(&[real], Bits) || is(&[Bits], real)),
        Op::Box => matches!(args, [Bits | F64 | F32]) && result == Word,
        Op::Unbox => all_agree(args, &[Word]) && !result.is_uniform(),
        Op::Record(_) | Op::Unfinished(_) | Op::Closure(_) => is_object(),
        Op::Release(_) => is(&[Bits], Word),
        Op::Instantiate(_) => is(&[Word, Bits], Word),
        Op::Fill => is(&[Word, Bits, Word], Word),
        Op::Field(index, Holder::Record(width)) => index < width && (is(&[Word], Word) || is(&[Word], F64)),
        Op::UnknownField { index, width } => index < width && is(&[Word], Word),
        Op::UnknownRecord => {
            args.len() <= RAW_FIELD_LIMIT && args.iter().all(|rep| rep.is_uniform()) && result == Word
        }
        Op::Field(..) => all_agree(args, &[Word]),
        Op::GetGlobal(_) | Op::OwnClosure => is(&[], Word),
        Op::Check(_) | Op::IsTagged | Op::Tag | Op::IsInstance(_) | Op::Length | Op::Freeze => {
            is(&[Word], Word)
        }
        Op::NewRef(kind) => is(&[kind.rep()], Word),
        Op::GetRef(kind) => is(&[Word], kind.rep()),
        Op::SetRef(kind) => is(&[Word, kind.rep()], Word),
        Op::SetGlobal(_) | Op::Cast => is(&[Word], Word),
        Op::Equal | Op::Collate | Op::HasTag | Op::Patch(..) => is(&[Word; 2], Word),
        Op::NewArray(kind) => is(&[Word], Word) || is(&[Word, kind.rep()], Word),
        Op::IsSpread => is(&[Word], Word),
        Op::Adapt => is(&[Word; 3], Word),
        Op::Get(kind) => is(&[Word; 2], kind.rep()),
        Op::Set(kind) => is(&[Word, Word, kind.rep()], Word),
        Op::Load(c_type) => for_a_base(&|base| is(&[base, Bits], c_type.rep())),
        Op::Store(c_type) => for_a_base(&|base| is(&[base, Bits, c_type.rep()], Word)),
        Op::CCall(signature) => c_accepts(signature, args, result),
    }
}
