//! Damages valid input at random and requires a verdict: never a panic, a signal or a hang.
//!
//! `EMLC_FUZZ_SEED` picks other damage, and `EMLC_FUZZ_ROUNDS` makes a run that many times longer.

use std::fs;
use std::path::Path;

use crate::support::random::{Random, setting};
use crate::support::{Sandbox, files_below, repository};

const FRAGMENTS: &[&str] = &[
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "(*",
    "*)",
    "(*)",
    "\"",
    "\\",
    "#",
    "#\"",
    "'",
    "_",
    "...",
    ".",
    ";",
    ",",
    "|",
    "=",
    ":",
    ":>",
    ":#",
    "*#",
    "=>",
    "->",
    "→",
    "“",
    "\u{A0}",
    "\0",
    "\r",
    "\n",
    "~0x",
    "0w",
    "1e",
    " op ",
    " end ",
    " let ",
    " in ",
    " local ",
    " struct ",
    " sig ",
    " and ",
    " fun ",
    " val rec ",
    " infixr 3 ",
    " nonfix ",
    " as ",
    " class ",
    " extend fun ",
    " resend ",
    " _import ",
    " ann ",
    " bas ",
    "$(",
];

const BASIS: &str = "local $(SML_LIB)/basis/basis.mlb basis B = bas a.sml end basis C = let in B end and D = B open B C in\n\
                     ann \"allowOrPats true\" \"warnUnused false\" in \"b.sml\" end; structure T = A end (* done *)";

fn start(cases: u64) -> (Random, u64) {
    (Random::new(setting("EMLC_FUZZ_SEED", 1)), cases * setting("EMLC_FUZZ_ROUNDS", 1))
}

/// The extension and text of each test program.
fn programs() -> Vec<(&'static str, String)> {
    let read = |path: &Path| {
        let extension = ["sml", "eml"].into_iter().find(|known| path.extension() == Some(known.as_ref()))?;
        Some((extension, fs::read_to_string(path).ok()?))
    };
    let files = ["tests/run", "tests/reject"].map(|folder| files_below(&repository(folder))).concat();
    files.iter().filter_map(|path| read(path)).collect()
}

fn damage_bytes(random: &mut Random, original: &[u8]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..=random.below(4) {
        let from = random.below(bytes.len() + 1);
        let to = bytes.len().min(from + random.below(12));
        match random.below(8) {
            0 => bytes.truncate(from),
            1 | 2 => _ = bytes.drain(from..to),
            3 => bytes[from..to].fill_with(|| random.below(256) as u8),
            _ => _ = bytes.splice(from..from, random.pick(FRAGMENTS).bytes()),
        }
    }
    bytes
}

/// Edits that tend to leave a program that parses, so that the later stages see it.
fn damage_program(random: &mut Random, text: &str) -> String {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"_'".contains(byte);
    let mut lines: Vec<Vec<&[u8]>> = text
        .lines()
        .map(|line| line.as_bytes().chunk_by(|a, b| is_word(a) && is_word(b)).collect())
        .collect();
    let is_name =
        |word: &&[u8]| is_word(&word[0]) && !KEYWORDS.split(' ').any(|keyword| keyword.as_bytes() == *word);
    let names: Vec<&[u8]> =
        lines.iter().flatten().copied().filter(is_name).chain([&b"_"[..], b"()", b"[]"]).collect();
    let (line, other) = (random.below(lines.len()), random.below(lines.len()));
    match random.below(8) {
        0 => lines[line].clear(),
        1 => lines.swap(line, other),
        2 => lines.insert(line, lines[other].clone()),
        _ => {
            let mut places: Vec<_> = lines.iter_mut().flatten().filter(|word| is_name(word)).collect();
            let place = random.below(places.len());
            *places[place] = *random.pick(&names);
        }
    }
    lines.iter().map(|line| String::from_utf8_lossy(&line.concat()).into_owned() + "\n").collect()
}

const KEYWORDS: &str = "abstract and andalso as case class datatype else end exception extend extends fn fun functor \
                        handle if implements in interface let local of op open orelse raise sealed sig signature \
                        struct structure then type val where with";

/// `input` is kept if the compiler fails on it.
fn expect_verdict(sandbox: &Sandbox, file: &str, input: &[u8], arguments: &str) {
    sandbox.write(file, input);
    let outcome = sandbox.shell(&format!("exec \"$EMLC\" {arguments}"));
    let crashed = ["panicked", "internal error"].iter().any(|sign| outcome.stderr.contains(sign));
    let is_verdict = !crashed
        && (outcome.status == Some(0) || outcome.status == Some(1) && outcome.stderr.contains("error["));
    let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("fuzz-{file}"));
    if !is_verdict {
        fs::write(&kept, input).unwrap();
    }
    outcome.require(|_| is_verdict, &format!("a verdict on {}", kept.display()));
}

#[test]
fn damaged_text() {
    let ((mut random, cases), programs, sandbox) = (start(150), programs(), Sandbox::default());
    for _ in 0..cases {
        let (extension, text) = random.pick(&programs);
        let file = format!("text.{extension}");
        expect_verdict(
            &sandbox,
            &file,
            &damage_bytes(&mut random, text.as_bytes()),
            &format!("check {file}"),
        );
    }
}

#[test]
fn damaged_programs() {
    let ((mut random, cases), programs, sandbox) = (start(100), programs(), Sandbox::default());
    for _ in 0..cases {
        let (extension, text) = random.pick(&programs);
        let (file, level) = (format!("program.{extension}"), random.pick(&["", "-O0"]));
        let arguments = format!("build {level} {file} -o program");
        expect_verdict(&sandbox, &file, damage_program(&mut random, text).as_bytes(), &arguments);
    }
}

#[test]
fn damaged_basis_files() {
    let (mut random, cases) = start(100);
    let sandbox = Sandbox::with_files(&[
        ("a.sml", "structure A = struct end"),
        ("b.sml", "open A"),
        ("main.mlb", BASIS),
    ]);
    sandbox.emlc("check main.mlb").succeeds();
    for _ in 0..cases {
        expect_verdict(&sandbox, "main.mlb", &damage_bytes(&mut random, BASIS.as_bytes()), "check main.mlb");
    }
}

#[test]
fn damaged_objects() {
    let (mut random, cases) = start(100);
    let library =
        "structure Lib = struct class C(x : int) of {x} fun f : #C -> int extend fun f (C {x}) = x end";
    let sandbox = Sandbox::with_files(&[("lib.eml", library), ("client.eml", "val n = Lib.f (Lib.C 1)")]);
    sandbox.shell("\"$EMLC\" compile lib.eml -o . && ar rc lib.a Lib.o").succeeds();
    let originals = ["Lib.o", "lib.a"].map(|file| (file, sandbox.read(file)));
    for _ in 0..cases {
        let (file, original) = random.pick(&originals);
        let mut bytes = original.clone();
        for _ in 0..=random.below(3) {
            bytes[random.below(original.len())] = *random.pick(&[0, 1, 0x7F, 0x80, 0xFF]);
        }
        if random.below(8) == 0 {
            bytes.truncate(random.below(original.len()));
        }
        let commands =
            [format!("inspect {file}"), format!("link {file} -o out"), format!("check {file} client.eml")];
        expect_verdict(&sandbox, file, &bytes, random.pick(&commands).as_str());
    }
}
