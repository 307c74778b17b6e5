//! The compiler and the runtime lay values out alike.

use std::fs;
use std::iter::successors;
use std::process::Command;

use super::header::{ObjectHeader as H, WORD, tagged};
use super::spread::{ShapeMark, Spread};
use super::{HEADER_COUNT_LIMIT, RAW_FIELD_LIMIT, Rep};

/// The value of each C expression, in which `of(word)` is an object with that header.
fn evaluate(expressions: impl Iterator<Item = String>) -> Vec<i64> {
    let prints: String = expressions.map(|text| format!("printf(\"%ld\\n\", (long)({text}));\n")).collect();
    let program = format!(
        "#include <stdio.h>\n#include \"runtime.h\"\n\
         #define of(word) ((eml_value)((uint64_t[]){{(uint64_t)word, 0}} + 1))\n\
         int main(void) {{\n{prints}}}\n"
    );
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("main.c"), program).unwrap();
    let include = concat!("-I", env!("CARGO_MANIFEST_DIR"), "/rt");
    assert!(Command::new("cc").args([include, "main.c"]).current_dir(&folder).status().unwrap().success());
    let output = Command::new(folder.path().join("a.out")).output().unwrap().stdout;
    String::from_utf8(output).unwrap().lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn c_reads_and_makes_the_same_headers() {
    let (most, last_raw) = (HEADER_COUNT_LIMIT, RAW_FIELD_LIMIT - 1);
    let fields = (0..most).map(|index| if index == 1 || index == last_raw { Rep::F64 } else { Rep::Value });
    let (wide, text) = (H::record(most as u32 - 1, fields).bits(), H::string(1 << 40).bits());
    let facts = [
        (format!("eml_record_header({most} - 1, {most}, 2 | 1 << {last_raw})"), wide),
        (format!("eml_tag(of({wide}))"), most as i64 - 1),
        (format!("eml_field_count(of({wide}))"), most as i64),
        (format!("eml_field_is_raw(of({wide}), 0)"), 0),
        (format!("eml_field_is_raw(of({wide}), {last_raw})"), 1),
        (format!("eml_field_is_raw(of({wide}), {last_raw} + 1)"), 0),
        (format!("((unsigned char *)of({wide}))[{}]", H::TAG_OFFSET), 0xfe),
        (format!("((unsigned char *)of({wide}))[{}]", H::RAW_OFFSET), 2),
        (format!("*(int64_t *)(of({wide}) + {})", H::OFFSET), wide),
        (format!("eml_length(of({text}))"), 1 << 40),
        ("eml_sequence_header(EML_STRING, (size_t)1 << 40)".into(), text),
        (format!("eml_sequence_header(EML_ARRAY, 21) >> {}", H::TAGGED_LENGTH_SHIFT), tagged(21)),
        ("EML_REF".into(), H::reference(Rep::Value).kind().into()),
        ("EML_REAL".into(), H::boxed(Rep::F64).kind().into()),
        ("EML_REAL | EML_HEADER_SIGNED".into(), H::boxed(Rep::Bits).kind().into()),
        ("EML_HEADER_PACKING".into(), H::PACKING),
        ("EML_REAL_ARRAY".into(), H::array(Rep::F64).bits()),
        (format!("eml_narrowing({})", H::array(Rep::F32).bits()), 1),
        (format!("eml_narrowing({})", H::narrow_array(1, false).bits()), 3),
        ("EML_ARRAY - EML_VECTOR".into(), H::MUTABLE),
        ("EML_BYTES - EML_STRING".into(), H::MUTABLE),
        ("EML_REAL_ARRAY - EML_ARRAY".into(), H::FLAT),
        ("EML_REAL_VECTOR - EML_VECTOR".into(), H::FLAT),
        ("eml_from_int(-5)".into(), tagged(-5)),
        ("sizeof(eml_value)".into(), WORD.into()),
    ];
    let longer = |spread: &Spread| spread.then(ShapeMark::RawReal);
    let stride = |it: Spread| (format!("eml_stride({})", it.empty_array().bits()), i64::from(it.stride()));
    let facts: Vec<_> =
        facts.into_iter().chain(successors(Some(Spread::default()), longer).map(stride)).collect();
    let values = evaluate(facts.iter().map(|(text, _)| text.clone()));
    assert_eq!(values.len(), facts.len());
    for ((text, expected), value) in facts.iter().zip(values) {
        assert_eq!(value, *expected, "{text}");
    }
}

#[test]
#[should_panic(expected = "cannot be raw")]
fn a_raw_field_that_the_header_cannot_mark_is_refused() {
    H::record(0, [Rep::F64; RAW_FIELD_LIMIT + 1]);
}
