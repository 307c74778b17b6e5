//! The machine code with and without its patches, as a real decoder reads it.

use std::collections::{BTreeMap, BTreeSet};

use iced_x86::{
    Code, Decoder, DecoderOptions, FlowControl, Instruction, InstructionInfoFactory, Mnemonic, OpAccess,
    Register,
};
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
            note: note.replace("_frameless", ""),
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

/// Whether any path from `start` reads the register before it writes it.
fn is_read(code: &[(Instruction, &Line)], start: usize, register: Register) -> bool {
    let (mut pending, mut seen, mut factory) = (vec![start], BTreeSet::new(), InstructionInfoFactory::new());
    while let Some(index) = pending.pop() {
        let Some((instruction, line)) = code.get(index).filter(|_| seen.insert(index)) else { continue };
        let uses = factory.info(instruction).used_registers().iter();
        let accesses: Vec<_> = uses.filter(|used| used.register().full_register() == register).collect();
        if accesses.iter().any(|used| !matches!(used.access(), OpAccess::Write)) {
            return true;
        }
        let flow = instruction.flow_control();
        if accesses.is_empty() {
            pending.extend(
                matches!(flow, FlowControl::Next | FlowControl::ConditionalBranch).then_some(index + 1),
            );
            if instruction.near_branch_target() != 0 && line.note.is_empty() {
                pending
                    .push(code.partition_point(|(other, _)| other.ip() < instruction.near_branch_target()));
            }
        }
    }
    false
}

/// The instructions, with their places counted in instructions and without padding. `fuses` says whether to rewrite
/// each overflow check in turn, and `keeps_frame` whether to keep what sets up and takes down the frame.
fn meaning(lines: &[Line], mut fuses: impl FnMut(usize) -> bool, keeps_frame: bool) -> Vec<String> {
    let code = decode(lines);
    let mut kept: Vec<(u64, Instruction, &Line)> = Vec::new();
    let mut index = 0;
    while let Some(&(mut instruction, line)) = code.get(index) {
        let registers = (instruction.op0_register(), instruction.op1_register());
        let is_frame = match instruction.mnemonic() {
            Mnemonic::Push | Mnemonic::Pop => registers.0 == Register::RBP,
            Mnemonic::Mov => {
                matches!(registers, (Register::RBP, Register::RSP) | (Register::RSP, Register::RBP))
            }
            _ => false,
        };
        index += 1;
        if instruction.mnemonic() == Mnemonic::Seto && fuses(kept.len()) {
            let (test, jump) = (code[index].0, code[index + 1].0);
            assert_eq!(test.mnemonic(), Mnemonic::Test);
            assert_eq!([test.op0_register(), test.op1_register()], [registers.0; 2]);
            assert!(!is_read(&code, index + 1, registers.0.full_register()), "at {:x}", line.offset);
            instruction = jump;
            instruction.set_code(match jump.mnemonic() {
                Mnemonic::Jne => Code::Jo_rel32_64,
                Mnemonic::Je => Code::Jno_rel32_64,
                other => panic!("{other:?} follows the test"),
            });
            index += 2;
        }
        if !matches!(instruction.mnemonic(), Mnemonic::Nop | Mnemonic::Int3) && (keeps_frame || !is_frame) {
            kept.push((line.offset, instruction, line));
        }
    }
    let place = |address: u64| kept.partition_point(|&(offset, ..)| offset < address);
    let describe = |(_, instruction, line): &(u64, Instruction, &Line)| match instruction.code() {
        code if !line.note.is_empty() => format!("{code:?} {:?} {}", instruction.op0_register(), line.note),
        code if instruction.near_branch_target() != 0 => {
            format!("{code:?} {}", place(instruction.near_branch_target()))
        }
        code if instruction.is_ip_rel_memory_operand() => {
            format!(
                "{code:?} {:?} {}",
                instruction.op0_register(),
                place(instruction.ip_rel_memory_address())
            )
        }
        _ => {
            let touches_frame = |register| matches!(register, Register::RBP | Register::RSP);
            assert!(keeps_frame || !touches_frame(instruction.memory_base()), "at {:x}", line.offset);
            format!("{:02x?}", line.bytes)
        }
    };
    let data = lines.iter().filter(|line| line.is_data).map(|line| format!("{:02x?}", line.bytes));
    kept.iter().map(describe).chain(data).collect()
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
fn a_patch_changes_only_what_it_says() {
    let sandbox = Sandbox::with_files(&[("lookalikes.sml", LOOKALIKES)]);
    let folders =
        ["examples/shapes", "tests/run/c/scalars.sml"].map(|path| repository(path).display().to_string());
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for inputs in ["lookalikes.sml", "lookalikes.sml -O0", &folders[0], &folders[1]] {
        let [plain, patched] = [0, 1].map(|patches| listing(&sandbox, inputs, patches));
        let (plain, patched) = (parse(&plain), parse(&patched));
        assert_eq!(plain.len(), patched.len());
        for ((name, plain), (_, patched)) in plain.iter().zip(&patched) {
            let has_frame = |lines: &[Line]| lines.first().is_some_and(|line| line.bytes == [0x55]);
            let keeps_frame = has_frame(patched) || !has_frame(plain);
            let found = meaning(patched, |_| false, keeps_frame);
            let is_fused = |index: usize| ["Jo_", "Jno_"].iter().any(|jump| found[index].starts_with(jump));
            assert_eq!(found, meaning(plain, is_fused, keeps_frame), "{name} in {inputs}");
            assert!(
                !decode(plain).iter().any(|(one, _)| matches!(one.mnemonic(), Mnemonic::Jo | Mnemonic::Jno))
            );
            let mnemonics: Vec<_> = decode(patched).iter().map(|(one, _)| one.mnemonic()).collect();
            let is_missed =
                |run: &[_]| matches!(run, [Mnemonic::Seto, Mnemonic::Test, Mnemonic::Jne | Mnemonic::Je]);
            assert!(!mnemonics.windows(3).any(is_missed), "{name} in {inputs} keeps an overflow flag");
            *counts.entry("frames").or_default() += usize::from(!keeps_frame);
            *counts.entry("checks").or_default() += (0..found.len()).filter(|&index| is_fused(index)).count();
        }
    }
    assert!(counts.values().all(|&count| count >= 10), "too little was patched: {counts:?}");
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
