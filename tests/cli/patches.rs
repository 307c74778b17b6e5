//! The machine code with and without its patches, as a real decoder reads it.

use std::collections::{BTreeMap, BTreeSet};

use iced_x86::{Decoder, DecoderOptions, FlowControl, Instruction, Mnemonic, Register};
use object::{Object, ObjectSection};

use crate::support::{Sandbox, files_below, repository};

/// A constant that holds the bytes of `seto al; test al, al; jnz`, and one with those of the epilogue.
const LOOKALIKES: &str = "
fun add (x : Int64.int) = x * 0x00850FC084C0900F + x
fun leave (x : Word64.word) = Word64.xorb (x, 0wxC35DEC8948C35DEC)
fun pick (n, f, g) = case n of 0 => f 1 | 1 => g 2 | 2 => 7 | 3 => n * n | 4 => raise Div | 5 => f n | _ => 0
fun many (a, b, c, d, e, f) = a * b + c * d - e * f + a * c * e - b * d * f";

/// A line of `--emit asm`.
struct Line {
    offset: u64,
    bytes: Vec<u8>,
    is_data: bool,
    note: String,
}

/// The lines after each label.
fn parse(listing: &str) -> Vec<(&str, Vec<Line>)> {
    let mut parts = vec![("", Vec::new())];
    for line in listing.lines() {
        if let Some(name) = line.strip_prefix("; ") {
            parts.push((name, Vec::new()));
            continue;
        }
        let (code, note) = line.split_once("  ; ").unwrap_or((line, ""));
        let words: Vec<_> = code.split_whitespace().collect();
        let byte = |at| u8::from_str_radix(&words[1][at..at + 2], 16).unwrap();
        parts.last_mut().unwrap().1.push(Line {
            offset: u64::from_str_radix(words[0].trim_end_matches(':'), 16).unwrap(),
            bytes: (0..words[1].len()).step_by(2).map(byte).collect(),
            is_data: words[2] == "data",
            note: note.to_owned(),
        });
    }
    parts
}

fn decode(lines: &[Line]) -> Vec<(Instruction, &Line)> {
    let one = |line: &Line| {
        let instruction = Decoder::with_ip(64, &line.bytes, line.offset, DecoderOptions::NONE).decode();
        assert!(!instruction.is_invalid() && instruction.len() == line.bytes.len(), "at {:x}", line.offset);
        instruction
    };
    lines.iter().filter(|line| !line.is_data).map(|line| (one(line), line)).collect()
}

/// What lies below the return address at some instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Depth {
    is_framed: bool,
    bytes: i64,
}

/// Follows every direct jump of a function, and checks that its frame is whole at each call and gone at each exit.
/// Says whether it can leave without ever having had one.
fn check_frames(name: &str, code: &[(Instruction, &Line)]) -> bool {
    let (mut pending, mut seen, mut is_spared) = (vec![(0, Depth::default(), false)], BTreeMap::new(), false);
    while let Some((index, mut depth, mut was_framed)) = pending.pop() {
        let (instruction, line) = code[index];
        let place = format!("in {name} at {:x}", line.offset);
        if let Some(earlier) = seen.insert((index, was_framed), depth) {
            assert_eq!(earlier, depth, "{place}");
            continue;
        }
        match (instruction.mnemonic(), instruction.op0_register()) {
            (Mnemonic::Push, Register::RBP) => {
                (depth, was_framed) = (Depth { is_framed: true, bytes: 8 }, true)
            }
            (Mnemonic::Pop, Register::RBP) => depth = Depth { is_framed: false, bytes: depth.bytes - 8 },
            (Mnemonic::Mov, Register::RSP) => depth.bytes = 8,
            (Mnemonic::Sub, Register::RSP) => depth.bytes += instruction.immediate(1) as i64,
            (Mnemonic::Add, Register::RSP) => depth.bytes -= instruction.immediate(1) as i64,
            (Mnemonic::Call, _) if line.note.ends_with("_frameless") => assert!(!depth.is_framed, "{place}"),
            (Mnemonic::Call, _) if line.note == "eml_remember" => {}
            (Mnemonic::Call, _) => assert!(depth.is_framed && depth.bytes % 16 == 8, "{place}"),
            _ => assert!(
                depth.is_framed || !matches!(instruction.memory_base(), Register::RBP | Register::RSP),
                "{place}"
            ),
        }
        let is_inner = instruction.near_branch_target() != 0 && line.note.is_empty();
        if is_inner {
            let target = code.binary_search_by_key(&instruction.near_branch_target(), |(it, _)| it.ip());
            pending.push((
                target.unwrap_or_else(|_| panic!("no instruction is reached {place}")),
                depth,
                was_framed,
            ));
        }
        match instruction.flow_control() {
            FlowControl::Return | FlowControl::UnconditionalBranch if !is_inner => {
                assert_eq!(depth, Depth::default(), "{place}");
                is_spared |= !was_framed;
            }
            FlowControl::UnconditionalBranch | FlowControl::IndirectBranch | FlowControl::Exception => {}
            _ => pending.push((index + 1, depth, was_framed)),
        }
    }
    is_spared
}

/// Each call's callee, and how many roots it has.
fn calls(code: &[(Instruction, &Line)]) -> Vec<String> {
    let calls = code.iter().filter(|(instruction, _)| instruction.mnemonic() == Mnemonic::Call);
    let mut notes: Vec<String> = calls
        .map(|(_, line)| line.note.replace("_frameless", "").replace(|c: char| c.is_ascii_digit(), ""))
        .collect();
    notes.sort();
    notes
}

/// Compiles the inputs, and checks that the listing is the text of their objects.
fn listing(sandbox: &Sandbox, inputs: &str, patches: u8) -> String {
    let command = format!("rm -rf out; EMLC_PATCHES={patches} $EMLC compile {inputs} --emit asm -o out");
    let listing = sandbox.shell(&command).succeeds().stdout;
    let mut listed: Vec<Vec<u8>> = Vec::new();
    for line in parse(&listing).iter().flat_map(|(_, lines)| lines) {
        listed.extend((line.offset == 0).then(Vec::new));
        listed.last_mut().unwrap().extend(&line.bytes);
    }
    let text = |path| {
        let bytes = std::fs::read(path).unwrap();
        object::File::parse(bytes.as_slice())
            .unwrap()
            .section_by_name(".text")
            .unwrap()
            .data()
            .unwrap()
            .to_vec()
    };
    let written: BTreeSet<_> =
        files_below(&sandbox.path("out")).iter().map(text).filter(|t| !t.is_empty()).collect();
    assert!(written == BTreeSet::from_iter(listed), "the listing of {inputs} is not what was written");
    listing
}

#[test]
fn patched_code_keeps_its_calls_and_its_frames() {
    let sandbox = Sandbox::with_files(&[("lookalikes.sml", LOOKALIKES)]);
    let others =
        ["examples/shapes", "tests/run/optimiser/choices.sml", "benches/programs/arrays/sources.mlb"];
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for inputs in
        others.map(|path| repository(path).display().to_string()).iter().chain([&"lookalikes.sml".into()])
    {
        let [plain, patched] = [0, 1].map(|patches| listing(&sandbox, inputs, patches));
        let (plain, patched) = (parse(&plain), parse(&patched));
        assert_eq!(plain.len(), patched.len());
        for ((name, plain), (_, patched)) in plain.iter().zip(&patched) {
            let (plain, patched) = (decode(plain), decode(patched));
            assert_eq!(calls(&plain), calls(&patched), "{name} in {inputs}");
            let count = |code: &[(Instruction, &Line)], wanted: &[Mnemonic]| {
                code.iter().filter(|(instruction, _)| wanted.contains(&instruction.mnemonic())).count()
            };
            assert_eq!(count(&plain, &[Mnemonic::Jo, Mnemonic::Jno]), 0);
            // Code that runs once is left as it is.
            if plain.first().is_some_and(|(first, _)| first.mnemonic() == Mnemonic::Push)
                && !name.contains("'init")
            {
                assert_eq!(
                    count(&patched, &[Mnemonic::Seto]),
                    0,
                    "{name} in {inputs} keeps an overflow flag"
                );
                assert!(!check_frames(name, &plain));
                *counts.entry("frames").or_default() += usize::from(check_frames(name, &patched));
                *counts.entry("checks").or_default() += count(&patched, &[Mnemonic::Jo, Mnemonic::Jno]);
            }
        }
    }
    assert!(counts.values().all(|&count| count >= 10), "too little was patched: {counts:?}");
}

#[test]
fn patched_and_plain_code_print_the_same() {
    let sandbox = Sandbox::with_files(&[]);
    for name in ["choices", "constant_divisors"] {
        let source = repository(&format!("tests/run/optimiser/{name}.sml"));
        let expected = std::fs::read_to_string(source.with_extension("out")).unwrap();
        for patches in [0, 1] {
            let command = format!("EMLC_PATCHES={patches} $EMLC build {} -o it && ./it", source.display());
            sandbox.shell(&command).prints(&expected);
        }
    }
}

#[test]
fn the_setting_is_part_of_the_cache_key() {
    let program =
        "fun square n = n * n val () = print (Int.toString (square (length (CommandLine.arguments ()) + 7)))";
    let sandbox = Sandbox::with_files(&[("main.sml", program)]);
    for (setting, name) in [(1, "patched"), (0, "plain"), (1, "again")] {
        sandbox
            .shell(&format!("EMLC_PATCHES={setting} $EMLC build main.sml -o {name} && ./{name}"))
            .prints("49");
    }
    assert!(sandbox.read("patched") == sandbox.read("again"));
    assert!(sandbox.read("patched") != sandbox.read("plain"));
}
