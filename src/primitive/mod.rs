//! The operations that the compiler expands in line, each stated once with the name that a program knows it by.

use serde::{Deserialize, Serialize};

macro_rules! named {
    ($(#[$doc:meta])* $kind:ident { $($(#[$note:meta])* $variant:ident $name:literal)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum $kind {
            $($(#[$note])* $variant,)*
        }

        impl $kind {
            pub const ALL: &[$kind] = &[$($kind::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $($kind::$variant => $name,)*
                }
            }
        }
    };
}

named! {
    /// `ref`, `=`, `<>`, or a function that rt/basis/prim.sml names with `_prim`, where its type is.
    Primitive {
        Ref "ref"
        Equal "="
        NotEqual "<>"
        Cast "cast"
        IsTagged "is_tagged"
        Same "same"
        Deref "deref"
        Assign "assign"
        ExnName "exn_name"

        NumberAdd "add"
        NumberSub "subtract"
        NumberMul "multiply"
        IntQuot "int_quot"
        IntRem "int_rem"
        Int64Quot "int64_quot"
        Int64Rem "int64_rem"
        IntAddUnchecked "int_add_unchecked"
        IntSubUnchecked "int_sub_unchecked"

        WordAnd "word_and"
        WordOr "word_or"
        WordXor "word_xor"
        WordShl "word_shl"
        WordShr "word_shr"
        WordSar "word_sar"
        Word64And "word64_and"
        Word64Or "word64_or"
        Word64Xor "word64_xor"
        Word64Shl "word64_shl"
        Word64Shr "word64_shr"
        Word64Sar "word64_sar"
        WordToWord64 "word_to_word64"
        WordToWord64Signed "word_to_word64_signed"
        Word64ToWord "word64_to_word"
        Word64SwapBytes "word64_swap_bytes"

        RealEqual "real_equal"
        RealSqrt "real_sqrt"
        IntToReal "int_to_real"
        RealToInt "real_to_int"
        RealToBits "real_to_bits"
        RealFromBits "real_from_bits"
        IntToReal32 "int_to_real32"
        Real32Sqrt "real32_sqrt"
        Real32ToReal "real32_to_real"
        RealToReal32 "real_to_real32"
        Real32ToBits "real32_to_bits"
        Real32FromBits "real32_from_bits"

        NewArray "new_array"
        NewBlank "new_blank"
        FillIn "fill_in"
        Length "length"
        Sub "sub"
        SubUnchecked "sub_unchecked"
        Update "update"
        UpdateUnchecked "update_unchecked"
        NewBytes "new_bytes"
        ByteSub "byte_sub"
        ByteSubUnchecked "byte_sub_unchecked"
        ByteUpdate "byte_update"
        ByteUpdateUnchecked "byte_update_unchecked"
        BytesLoad16 "bytes_load16"
        BytesLoad32 "bytes_load32"
        BytesLoad64 "bytes_load64"
        BytesStore16 "bytes_store16"
        BytesStore32 "bytes_store32"
        BytesStore64 "bytes_store64"
        Freeze "freeze"
    }
}

impl Primitive {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|primitive| primitive.name() == name)
    }

    /// Whether its argument is one value of any type, so that a tuple there is not a list of operands.
    pub fn takes_any_value(self) -> bool {
        matches!(self, Self::Ref | Self::Cast | Self::IsTagged)
    }
}

named! {
    /// An operator that is overloaded on the numeric types, and on characters and strings if it compares.
    Operator {
        Add "+"
        Sub "-"
        Mul "*"
        Divide "/"
        Div "div"
        Mod "mod"
        Negate "~"
        Abs "abs"
        Less "<"
        LessEq "<="
        Greater ">"
        GreaterEq ">="
    }
}

#[cfg(test)]
mod tests {
    use super::Primitive;

    #[test]
    fn the_basis_names_exactly_the_primitives_that_the_compiler_does_not_bind() {
        let declarations = include_str!("../../rt/basis/prim.sml").split("_prim \"").skip(1);
        let declared: Vec<_> = declarations.map(|rest| Primitive::named(rest.split('"').next()?)).collect();
        assert!(!declared.contains(&None));
        let missing = Primitive::ALL.iter().filter(|&&primitive| !declared.contains(&Some(primitive)));
        assert!(missing.eq(&[Primitive::Ref, Primitive::Equal, Primitive::NotEqual]));
        assert_eq!(Primitive::named("int_quotient"), None);
    }
}
