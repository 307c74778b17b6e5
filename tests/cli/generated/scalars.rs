//! The scalar types, and each operation on them with its text and its meaning.

use std::rc::Rc;

use Constant::{Real, Text, Whole};

/// Numbers have their width in bits.
#[derive(Clone, Copy, PartialEq)]
pub enum Scalar {
    Int(u32),
    IntInf,
    Word(u32),
    Real(u32),
    Bool,
    Char,
    String,
}

#[rustfmt::skip]
pub const SCALARS: [Scalar; 15] = [
    Scalar::INT, Scalar::Int(8), Scalar::Int(32), Scalar::Int(64), Scalar::IntInf,
    Scalar::Word(63), Scalar::Word(8), Scalar::Word(16), Scalar::Word(32), Scalar::Word(64),
    Scalar::REAL, Scalar::Real(32), Scalar::Bool, Scalar::Char, Scalar::String,
];

/// Booleans and characters are whole numbers too.
#[derive(Clone, PartialEq, PartialOrd)]
pub enum Constant {
    Whole(i128),
    Real(f64),
    Text(Rc<str>),
}

/// Why an operation has no result.
pub enum Failure {
    Raises(&'static str),
    /// An `IntInf.int` has outgrown the evaluator.
    TooLarge,
}

type Computed = Result<Constant, Failure>;

impl Scalar {
    pub const INT: Scalar = Scalar::Int(63);
    pub const REAL: Scalar = Scalar::Real(64);

    pub fn structure(self) -> String {
        match self {
            Scalar::INT => "Int".to_owned(),
            Scalar::Word(63) => "Word".to_owned(),
            Scalar::REAL => "Real".to_owned(),
            Scalar::Int(bits) => format!("Int{bits}"),
            Scalar::Word(bits) => format!("Word{bits}"),
            Scalar::Real(bits) => format!("Real{bits}"),
            Scalar::IntInf => "IntInf".to_owned(),
            Scalar::Bool => "Bool".to_owned(),
            Scalar::Char => "Char".to_owned(),
            Scalar::String => "String".to_owned(),
        }
    }

    /// Whether a constant has this type when nothing says otherwise.
    pub fn is_default(self) -> bool {
        matches!(
            self,
            Scalar::INT | Scalar::Word(63) | Scalar::REAL | Scalar::Bool | Scalar::Char | Scalar::String
        )
    }

    pub fn type_name(self) -> String {
        let structure = self.structure();
        let name = structure.trim_end_matches(char::is_numeric).trim_end_matches("Inf").to_lowercase();
        if self.is_default() { name } else { format!("{structure}.{name}") }
    }

    /// Mostly small ones, so that most operations do not overflow.
    pub fn constants(self) -> Vec<Constant> {
        let wholes = |values: &[i128]| values.iter().map(|value| Whole(*value)).collect();
        match self {
            Scalar::Int(bits) => {
                let edge = 1 << (bits - 1);
                wholes(&[
                    0,
                    1,
                    1,
                    2,
                    2,
                    3,
                    3,
                    4,
                    5,
                    7,
                    8,
                    9,
                    11,
                    16,
                    -1,
                    -2,
                    -3,
                    -50,
                    1 << (bits / 2),
                    edge - 1,
                    -edge,
                ])
            }
            Scalar::IntInf => wholes(&[0, 1, -2, 77, (1 << 62) - 1, -(1 << 62), 10_i128.pow(19)]),
            Scalar::Word(bits) => {
                let mask = (1 << bits) - 1;
                wholes(&[0, 1, 6, 10, 100, 200, mask, 1 << (bits - 1), 0x9E37_79B9_7F4A_7C15 & mask])
            }
            Scalar::Real(_) => [0.0, 1.0, 0.1, -2.5, 3.0, 1e10, 0.5, 7.25].map(|it| self.round(it)).into(),
            Scalar::Bool => wholes(&[0, 1]),
            Scalar::Char => wholes(&[97, 98, 0, 255]),
            Scalar::String => ["", "a", "ab", "ac", "12", "abcdefghijk"].map(|text| Text(text.into())).into(),
        }
    }

    fn round(self, value: f64) -> Constant {
        Real(if self == Scalar::REAL { value } else { f64::from(value as f32) })
    }

    /// What becomes of an exact result at this type.
    fn fit(self, exact: Constant) -> Computed {
        match (self, exact) {
            (Scalar::Int(bits), Whole(value)) if signed(value, bits) != value => {
                Err(Failure::Raises("Overflow"))
            }
            (Scalar::IntInf, Whole(value)) if value.abs() > 1 << 120 => Err(Failure::TooLarge),
            (Scalar::Word(bits), Whole(value)) => Ok(Whole(value & ((1 << bits) - 1))),
            (_, Real(value)) => Ok(self.round(value)),
            (_, exact) => Ok(exact),
        }
    }

    pub fn literal(self, constant: &Constant) -> String {
        match (self, constant) {
            (Scalar::Word(_), Whole(value)) => format!("0wx{value:X}"),
            (Scalar::Char, Whole(code)) => format!("#\"\\{code:03}\""),
            (_, Real(value)) => format!("{value:?}").replace('-', "~"),
            (_, Text(text)) => format!("\"{text}\""),
            _ => self.shown(constant),
        }
    }

    /// What the prelude prints for a value.
    pub fn shown(self, constant: &Constant) -> String {
        let text = match (self, constant) {
            (Scalar::Word(_), Whole(value)) => format!("{value:X}"),
            (Scalar::Bool, Whole(value)) => (*value == 1).to_string(),
            (_, Whole(value)) => value.to_string(),
            (_, Real(value)) if value.is_nan() => "nan".to_owned(),
            (_, Real(value)) => format!("{value:.16E}"),
            (_, Text(text)) => format!("'{text}'"),
        };
        text.replace('-', "~")
    }

    fn bits(self) -> u32 {
        if let Scalar::Word(bits) = self { bits } else { unreachable!("only words are shifted") }
    }
}

fn signed(value: i128, bits: u32) -> i128 {
    value << (128 - bits) >> (128 - bits)
}

pub struct Operation {
    /// `$` is an operand of the operation's type, `?` is an `int`, and `%` is the type's structure.
    pub text: &'static str,
    pub is_defined_on: fn(Scalar) -> bool,
    /// `None` for the operation's own type.
    pub result: Option<Scalar>,
    meaning: fn(&Operands) -> Computed,
}

struct Operands<'a> {
    scalar: Scalar,
    values: &'a [Constant],
}

impl Operands<'_> {
    fn whole(&self, index: usize) -> i128 {
        if let Whole(value) = self.values[index] { value } else { unreachable!("operands are checked") }
    }

    fn real(&self, index: usize) -> f64 {
        if let Real(value) = self.values[index] { value } else { unreachable!("operands are checked") }
    }

    fn text(&self, index: usize) -> &str {
        if let Text(text) = &self.values[index] { text } else { unreachable!("operands are checked") }
    }

    fn divided(&self) -> Result<(i128, i128), Failure> {
        let (dividend, divisor) = (self.whole(0), self.whole(1));
        let quotient = dividend.checked_div(divisor).ok_or(Failure::Raises("Div"))?;
        let floor = quotient - i128::from(dividend % divisor != 0 && (dividend < 0) != (divisor < 0));
        Ok((floor, dividend - floor * divisor))
    }

    fn signed(&self) -> i128 {
        signed(self.whole(0), self.scalar.bits())
    }
}

impl Operation {
    pub fn named(text: &str) -> &'static Operation {
        OPERATIONS.iter().find(|operation| operation.text == text).expect("it is in the table")
    }

    pub fn operand_types(&self, scalar: Scalar) -> impl Iterator<Item = Scalar> {
        self.text
            .chars()
            .filter_map(move |c| (c == '$').then_some(scalar).or((c == '?').then_some(Scalar::INT)))
    }

    pub fn compute(&self, scalar: Scalar, values: &[Constant]) -> Computed {
        self.result.unwrap_or(scalar).fit((self.meaning)(&Operands { scalar, values })?)
    }
}

fn is_int(scalar: Scalar) -> bool {
    matches!(scalar, Scalar::Int(_) | Scalar::IntInf)
}

fn is_fixed_int(scalar: Scalar) -> bool {
    matches!(scalar, Scalar::Int(_))
}

fn is_word(scalar: Scalar) -> bool {
    matches!(scalar, Scalar::Word(_))
}

fn is_whole(scalar: Scalar) -> bool {
    is_int(scalar) || is_word(scalar)
}

fn is_real(scalar: Scalar) -> bool {
    matches!(scalar, Scalar::Real(_))
}

fn is_ordered(scalar: Scalar) -> bool {
    scalar != Scalar::Bool
}

const fn closed(text: &'static str, on: fn(Scalar) -> bool, meaning: fn(&Operands) -> Computed) -> Operation {
    Operation { text, is_defined_on: on, result: None, meaning }
}

const fn to_int(text: &'static str, on: fn(Scalar) -> bool, meaning: fn(&Operands) -> Computed) -> Operation {
    Operation { result: Some(Scalar::INT), ..closed(text, on, meaning) }
}

const fn test(text: &'static str, on: fn(Scalar) -> bool, meaning: fn(&Operands) -> Computed) -> Operation {
    Operation { result: Some(Scalar::Bool), ..closed(text, on, meaning) }
}

fn truth(holds: bool) -> Computed {
    Ok(Whole(holds.into()))
}

#[rustfmt::skip]
pub static OPERATIONS: &[Operation] = &[
    closed("$ + $", is_whole, |x| Ok(Whole(x.whole(0) + x.whole(1)))),
    closed("$ - $", is_whole, |x| Ok(Whole(x.whole(0) - x.whole(1)))),
    closed("$ * $", |it| is_whole(it) && it != Scalar::IntInf, |x| Ok(Whole(x.whole(0).wrapping_mul(x.whole(1))))),
    closed("$ * $ mod 10000000000000000051", |it| it == Scalar::IntInf, |x| {
        let product = x.whole(0).checked_mul(x.whole(1)).ok_or(Failure::TooLarge)?;
        Ok(Whole(product.rem_euclid(10_000_000_000_000_000_051)))
    }),
    closed("$ div $", is_whole, |x| Ok(Whole(x.divided()?.0))),
    closed("$ mod $", is_whole, |x| Ok(Whole(x.divided()?.1))),
    closed("%.fromInt ?", is_whole, |x| Ok(Whole(x.whole(0)))),

    closed("$ + 1", is_int, |x| Ok(Whole(x.whole(0) + 1))),
    closed("$ - 1", is_int, |x| Ok(Whole(x.whole(0) - 1))),
    closed("$ * 3", is_int, |x| Ok(Whole(x.whole(0) * 3))),
    closed("$ div 4", is_int, |x| Ok(Whole(x.whole(0).div_euclid(4)))),
    closed("$ mod 4", is_int, |x| Ok(Whole(x.whole(0).rem_euclid(4)))),
    closed("$ mod 3", is_int, |x| Ok(Whole(x.whole(0).rem_euclid(3)))),
    closed("~ $", is_int, |x| Ok(Whole(-x.whole(0)))),
    closed("abs $", is_int, |x| Ok(Whole(x.whole(0).abs()))),
    closed("%.quot ($, 2)", is_int, |x| Ok(Whole(x.whole(0) / 2))),
    closed("%.rem ($, ~5)", is_int, |x| Ok(Whole(x.whole(0) % -5))),
    closed("%.max ($, $)", is_int, |x| Ok(Whole(x.whole(0).max(x.whole(1))))),
    closed("foldl (fn (n, sum) => if n < sum then sum - n else sum + n) ($) [$, $]", is_fixed_int, |x| {
        let step = |sum, n| if n < sum { sum - n } else { sum + n };
        let first = step(x.whole(0), x.whole(1));
        x.scalar.fit(Whole(first)).map(|_| Whole(step(first, x.whole(2))))
    }),
    closed("(fn (a, b) => %.+ (%.* (a, b), %.- (a, 1))) ($, $)", is_fixed_int, |x| {
        let (product, less) = (x.whole(0) * x.whole(1), x.whole(0) - 1);
        x.scalar.fit(Whole(product)).and(x.scalar.fit(Whole(less))).map(|_| Whole(product + less))
    }),
    to_int("%.toInt ($ mod 101)", is_int, |x| Ok(Whole(x.whole(0).rem_euclid(101)))),
    to_int("%.toInt $", is_int, |x| Ok(Whole(x.whole(0)))),

    closed("$ div 0w8", is_word, |x| Ok(Whole(x.whole(0) / 8))),
    closed("$ mod 0w100", is_word, |x| Ok(Whole(x.whole(0) % 100))),
    closed("%.andb ($, $)", is_word, |x| Ok(Whole(x.whole(0) & x.whole(1)))),
    closed("%.orb ($, $)", is_word, |x| Ok(Whole(x.whole(0) | x.whole(1)))),
    closed("%.xorb ($, $)", is_word, |x| Ok(Whole(x.whole(0) ^ x.whole(1)))),
    closed("%.notb $", is_word, |x| Ok(Whole(!x.whole(0)))),
    closed("%.<< ($, 0w3)", is_word, |x| Ok(Whole(x.whole(0) << 3))),
    closed("%.<< ($, 0w61)", is_word, |x| Ok(Whole(x.whole(0) << 61))),
    closed("%.>> ($, 0w7)", is_word, |x| Ok(Whole(x.whole(0) >> 7))),
    closed("%.~>> ($, 0w3)", is_word, |x| Ok(Whole(x.signed() >> 3))),
    closed("%.<< ($, Word.fromInt (? mod 70))", is_word, |x| Ok(Whole(x.whole(0) << x.whole(1).rem_euclid(70)))),
    closed("%.>> ($, Word.fromInt (? mod 70))", is_word, |x| Ok(Whole(x.whole(0) >> x.whole(1).rem_euclid(70)))),
    closed("%.~>> ($, Word.fromInt (? mod 70))", is_word, |x| Ok(Whole(x.signed() >> x.whole(1).rem_euclid(70)))),
    closed("(fn w => %.orb (%.<< (w, 0w5), %.>> (w, Word.fromInt (%.wordSize - 5)))) ($)", is_word, |x| {
        Ok(Whole(x.whole(0) << 5 | x.whole(0) >> (x.scalar.bits() - 5)))
    }),
    closed("foldl (fn (w, h) => if w < h then %.xorb (h, w) * 0w31 else h + %.>> (w, 0w3)) ($) [$, $]", is_word, |x| {
        let step = |h: i128, w| (if w < h { (h ^ w) * 31 } else { h + (w >> 3) }) & ((1 << x.scalar.bits()) - 1);
        Ok(Whole(step(step(x.whole(0), x.whole(1)), x.whole(2))))
    }),
    closed("%.>> (%.andb ($ * 0wx65 - %.<< ($, 0w9), %.fromLarge 0wxFFFFFFFF), 0w2)", is_word, |x| {
        Ok(Whole(((x.whole(0) * 0x65 - (x.whole(1) << 9)) & ((1 << x.scalar.bits().min(32)) - 1)) >> 2))
    }),
    closed("%.fromLarge (Word32.toLargeX (Word32.fromLarge (%.toLarge ($))))", is_word, |x| Ok(Whole(signed(x.whole(0), 32)))),
    closed(
        "(fn w => let val a = Word8Array.array (9, 0w0) in PackWord32Big.update (a, 1, %.toLarge w); \
         %.fromLarge (PackWord16Little.subArrX (a, 3)) end) ($)",
        is_word,
        |x| Ok(Whole(((x.whole(0) as i16).swap_bytes()).into())),
    ),
    to_int("%.toIntX (%.~>> ($, 0w1)) mod 1000", is_word, |x| Ok(Whole((x.signed() >> 1).rem_euclid(1000)))),
    to_int("%.toInt (%.>> ($, 0w1))", is_word, |x| Ok(Whole(x.whole(0) >> 1))),

    closed("$ + $", is_real, |x| Ok(Real(x.real(0) + x.real(1)))),
    closed("$ - $", is_real, |x| Ok(Real(x.real(0) - x.real(1)))),
    closed("$ * $", is_real, |x| Ok(Real(x.real(0) * x.real(1)))),
    closed("$ / $", is_real, |x| Ok(Real(x.real(0) / x.real(1)))),
    closed("$ * 2.0", is_real, |x| Ok(Real(x.real(0) * 2.0))),
    closed("~ $", is_real, |x| Ok(Real(-x.real(0)))),
    closed("abs $", is_real, |x| Ok(Real(x.real(0).abs()))),
    closed("%.Math.sqrt (abs $)", is_real, |x| Ok(Real(x.real(0).abs().sqrt()))),
    closed("real ?", |it| it == Scalar::REAL, |x| Ok(Real(x.whole(0) as f64))),
    closed("Real32.fromInt ?", |it| it == Scalar::Real(32), |x| Ok(Real(f64::from(x.whole(0) as f32)))),
    to_int("%.trunc (%.max (~1E6, %.min (1E6, $)))", is_real, |x| {
        Ok(Whole(if x.real(0).is_nan() { 1_000_000 } else { x.real(0).clamp(-1e6, 1e6) as i128 }))
    }),
    test("%.== ($, $)", is_real, |x| truth(x.real(0) == x.real(1))),

    closed("not $", |it| it == Scalar::Bool, |x| truth(x.whole(0) == 0)),
    closed("? mod 2 = 0", |it| it == Scalar::Bool, |x| truth(x.whole(0) % 2 == 0)),
    closed("? <= 2", |it| it == Scalar::Bool, |x| truth(x.whole(0) <= 2)),
    closed("chr (? mod 256)", |it| it == Scalar::Char, |x| Ok(Whole(x.whole(0).rem_euclid(256)))),
    closed("Char.toUpper $", |it| it == Scalar::Char, |x| Ok(Whole((x.whole(0) as u8).to_ascii_uppercase().into()))),
    closed("String.sub (\"abcdef\", ? mod 7)", |it| it == Scalar::Char, |x| {
        let byte = b"abcdef".get(x.whole(0).rem_euclid(7) as usize).ok_or(Failure::Raises("Subscript"))?;
        Ok(Whole((*byte).into()))
    }),
    to_int("ord $", |it| it == Scalar::Char, |x| Ok(Whole(x.whole(0)))),
    closed("clip ($ ^ $)", |it| it == Scalar::String, |x| {
        Ok(Text(x.text(0).chars().chain(x.text(1).chars()).take(12).collect::<String>().into()))
    }),
    closed("Int.toString ?", |it| it == Scalar::String, |x| Ok(Text(Scalar::INT.shown(&x.values[0]).into()))),
    to_int("size $", |it| it == Scalar::String, |x| Ok(Whole(x.text(0).len() as i128))),

    closed("Array.sub (Array.array (9, $), 8)", |_| true, |x| Ok(x.values[0].clone())),
    closed("#2 (Array.sub (Array.fromList [(1, $), (2, $)], ? mod 2))", |_| true, |x| {
        Ok(x.values[x.whole(2).rem_euclid(2) as usize].clone())
    }),
    closed("Vector.sub (Vector.concat [Vector.map (fn x => x) (vector [$, $]), vector [$]], ? mod 3)", |_| true, |x| {
        Ok(x.values[x.whole(3).rem_euclid(3) as usize].clone())
    }),

    test("$ < $", is_ordered, |x| truth(x.values[0] < x.values[1])),
    test("$ <= $", is_ordered, |x| truth(x.values[0] <= x.values[1])),
    test("$ > $", is_ordered, |x| truth(x.values[0] > x.values[1])),
    test("$ >= $", is_ordered, |x| truth(x.values[0] >= x.values[1])),
    test("$ = $", |it| !is_real(it), |x| truth(x.values[0] == x.values[1])),
    test("$ <> $", |it| !is_real(it), |x| truth(x.values[0] != x.values[1])),
];
