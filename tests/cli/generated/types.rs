//! The types of generated programs, and the text that names and prints each.

use std::fmt;

#[derive(Clone, PartialEq)]
pub enum Type {
    Scalar(&'static Scalar),
    Tuple(Vec<Type>),
    List(Box<Type>),
    Option(Box<Type>),
    Ref(Box<Type>),
    /// Never empty.
    Array(Box<Type>),
    Function(Box<Type>, Box<Type>),
    Data(usize),
    /// The root of the program's classes.
    Thing,
}

/// In the templates, `$` stands for an operand of the same type and `?` for an `int`.
#[derive(PartialEq)]
pub struct Scalar {
    pub name: &'static str,
    show: &'static str,
    pub literals: &'static [&'static str],
    pub operations: &'static [&'static str],
    pub to_int: &'static str,
}

pub const INT: Type = Type::Scalar(&SCALARS[0]);
pub const BOOL: Type = Type::Scalar(&SCALARS[1]);
pub const REAL: Type = Type::Scalar(&SCALARS[2]);

#[rustfmt::skip]
pub static SCALARS: [Scalar; 10] = [
    Scalar {
        name: "int", show: "Int.toString", to_int: "$",
        literals: &["0", "1", "2", "3", "4", "5", "7", "8", "~1", "~3", "16", "100", "~1000", "2147483648", "4611686018427387903"],
        operations: &["$ + $", "$ + 1", "$ - $", "$ - 1", "$ * $", "$ * 3", "$ div $", "$ div 4", "$ mod $", "$ mod 8", "$ mod 7",
                      "~ $", "abs $", "Int.quot ($, 2)", "Int.rem ($, ~5)", "Int.max ($, $)"],
    },
    Scalar {
        name: "bool", show: "Bool.toString", to_int: "if $ then 1 else 0", literals: &["true", "false"],
        operations: &["$ andalso $", "$ orelse $", "not $", "? mod 2 = 0", "? < ?", "? <= 2", "? = ?"],
    },
    Scalar {
        name: "real", show: "showReal", to_int: "trunc (Real.max (~1E6, Real.min (1E6, $)))",
        literals: &["0.0", "1.0", "0.1", "~2.5", "3.0", "1E10", "0.5"],
        operations: &["$ + $", "$ - $", "$ * $", "$ / $", "~ $", "abs $", "Math.sqrt (abs $)", "real ?"],
    },
    Scalar {
        name: "Word64.word", show: "Word64.toString", to_int: "Word64.toInt (Word64.>> ($, 0w50))",
        literals: &["0w0", "0w1", "0w10", "0wxFFFFFFFFFFFFFFFF", "0wx8000000000000000", "0wx9E3779B97F4A7C15"],
        operations: &["$ + $", "$ - $", "$ * $", "$ div $", "$ mod 0w1000", "Word64.xorb ($, $)", "Word64.andb ($, $)",
                      "Word64.<< ($, Word.fromInt (? mod 70))", "Word64.>> ($, 0w7)", "Word64.~>> ($, 0w33)", "Word64.fromInt ?"],
    },
    Scalar {
        name: "word", show: "Word.toString", to_int: "Word.toIntX $ mod 1000",
        literals: &["0w0", "0w1", "0w6", "0wx7FFFFFFFFFFFFFFF", "0wx4000000000000000"],
        operations: &["$ + $", "$ - $", "$ * $", "$ div 0w8", "$ mod $", "Word.orb ($, $)", "Word.xorb ($, $)", "Word.notb $",
                      "Word.<< ($, 0w61)", "Word.>> ($, $ mod 0w70)", "Word.~>> ($, 0w3)", "Word.fromInt ?"],
    },
    Scalar {
        name: "Word8.word", show: "Word8.toString", to_int: "Word8.toIntX $", literals: &["0w0", "0w1", "0w128", "0w255"],
        operations: &["$ + $", "$ - $", "$ * $", "Word8.<< ($, 0w3)", "Word8.~>> ($, 0w1)", "Word8.fromInt ?"],
    },
    Scalar {
        name: "Int32.int", show: "Int32.toString", to_int: "Int32.toInt $", literals: &["0", "1", "~1", "9", "~50", "2147483647"],
        operations: &["$ + $", "$ - $", "$ * $", "$ div $", "$ mod 3", "~ $", "Int32.fromInt ?"],
    },
    Scalar {
        name: "IntInf.int", show: "IntInf.toString", to_int: "IntInf.toInt ($ mod 1009)",
        literals: &["0", "1", "~2", "4611686018427387903", "~4611686018427387904", "100000000000000000000"],
        operations: &["$ + $", "$ - $", "$ * $ mod 1000000000000000000000000000057", "$ div $", "~ $", "IntInf.fromInt ?"],
    },
    Scalar {
        name: "char", show: "Char.toString", to_int: "ord $", literals: &["#\"a\"", "#\"b\"", "#\"\\000\"", "#\"\\255\""],
        operations: &["chr (? mod 256)", "Char.toUpper $", "String.sub (\"abcdef\", ? mod 7)"],
    },
    Scalar {
        name: "string", show: "String.toString", to_int: "size $", literals: &["\"\"", "\"a\"", "\"ab\"", "\"ac\"", "\"12\""],
        operations: &["clip ($ ^ $)", "Int.toString ?"],
    },
];

impl Type {
    pub fn function(argument: Type, result: Type) -> Type {
        Type::Function(Box::new(argument), Box::new(result))
    }

    /// Whether it is, or is made of, a type that passes the test. Declared types are not looked into.
    pub fn has(&self, test: fn(&Type) -> bool) -> bool {
        test(self)
            || match self {
                Type::Tuple(parts) => parts.iter().any(|part| part.has(test)),
                Type::List(it) | Type::Option(it) | Type::Ref(it) | Type::Array(it) => it.has(test),
                Type::Function(argument, result) => argument.has(test) || result.has(test),
                Type::Scalar(_) | Type::Data(_) | Type::Thing => false,
            }
    }

    /// A function from the type to `string`.
    pub fn show(&self) -> String {
        match self {
            Type::Scalar(scalar) => scalar.show.to_owned(),
            Type::Tuple(parts) => {
                let names = joined((0..parts.len()).map(|index| format!("p{index}")), ", ");
                let shown = parts.iter().enumerate().map(|(index, part)| format!("{} p{index}", part.show()));
                format!("(fn ({names}) => showAll [{}])", joined(shown, ", "))
            }
            Type::List(element) => format!("(showAll o map {})", element.show()),
            Type::Option(element) => format!("(showOption {})", element.show()),
            Type::Ref(element) => format!("({} o !)", element.show()),
            Type::Array(element) => format!("(showArray {})", element.show()),
            Type::Function(..) => "(fn _ => \"fn\")".to_owned(),
            Type::Data(index) => format!("show{index}"),
            Type::Thing => "describe".to_owned(),
        }
    }
}

pub fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Scalar(scalar) => f.write_str(scalar.name),
            Type::Tuple(parts) if parts.is_empty() => f.write_str("unit"),
            Type::Tuple(parts) => write!(f, "({})", joined(parts, " * ")),
            Type::List(element) => write!(f, "{element} list"),
            Type::Option(element) => write!(f, "{element} option"),
            Type::Ref(element) => write!(f, "{element} ref"),
            Type::Array(element) => write!(f, "{element} array"),
            Type::Function(argument, result) => write!(f, "({argument} -> {result})"),
            Type::Data(index) => write!(f, "data{index}"),
            Type::Thing => f.write_str("Thing"),
        }
    }
}
