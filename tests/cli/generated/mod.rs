//! Seeded, well-typed programs must print what an evaluator of their trees prints, however they are built.
//! docs/testing.md lists the settings.

mod evaluate;
mod generate;
mod print;
mod scalars;
mod shrink;
mod tree;
mod trial;

use std::collections::HashSet;
use std::fs;
use std::io::Write;
use std::path::Path;

use rayon::prelude::*;

use crate::support::random::setting;
use evaluate::evaluate;
use generate::generate;
use print::{joined, print};
use trial::{MODES, Mode, Subject, Trial, expected_output};

/// The programs of one executable. They share the compiler's start and the link.
const BATCH: u64 = 50;

/// The generator and the evaluator recurse.
const STACK_BYTES: usize = 256 << 20;

fn subject(seed: u64) -> Subject {
    let (program, expected) = generate(seed);
    Subject { seed, program, expected }
}

#[test]
fn optimising_and_collecting_change_no_output() {
    let first = setting("EMLC_GENERATED_SEED", 0);
    let end = first + setting("EMLC_GENERATED_COUNT", 200);
    let batches: Vec<_> =
        (first..end).step_by(BATCH as usize).map(|start| start..end.min(start + BATCH)).collect();
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().unwrap();
    let failures: Vec<_> =
        pool.install(|| batches.into_par_iter().with_max_len(1).flat_map_iter(try_batch).collect());
    assert!(
        failures.is_empty(),
        "{} failures in the seeds {first} to {}:\n{}",
        failures.len(),
        end - 1,
        failures.join("\n")
    );
}

/// A line for each failure.
fn try_batch(seeds: std::ops::Range<u64>) -> Vec<String> {
    let number = seeds.start / BATCH;
    let every = setting("EMLC_GENERATED_VERIFY", 1);
    let trial = Trial::new(1 + number % 3, every != 0 && number.is_multiple_of(every));
    let subjects: Vec<_> = seeds.map(subject).collect();
    let (mut failures, mut failed_seeds) = (Vec::new(), HashSet::new());
    for mode in MODES.iter().filter(|mode| number.is_multiple_of(mode.period)) {
        let suited: Vec<_> = subjects.iter().filter(|subject| mode.suits(subject)).collect();
        for (group, fault) in trial.faults(*mode, &suited) {
            let seed = group[0].seed;
            let folder =
                Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("generated/{seed}-{}", mode.name));
            keep(&folder, *mode, &group);
            let seeds = joined(group.iter().map(|subject| subject.seed.to_string()), ", ");
            let line = format!("seed {seeds}, {}: {}", mode.name, fault.kind);
            let (details, command) = (fault.details.trim_end(), trial.command_line(*mode));
            // A long run tells of each failure at once, and `eprintln!` would be captured.
            _ = writeln!(std::io::stderr(), "{line}\n{details}\nin {}: {command}\n", folder.display());
            failures.push(line);
            if setting("EMLC_GENERATED_SHRINK", 0) != 0 && group.len() == 1 && failed_seeds.insert(seed) {
                let fails_alike =
                    |it: &Subject| trial.check(*mode, &[it]).is_err_and(|it| it.kind == fault.kind);
                keep(&folder.join("shrunk"), *mode, &[&shrunk(group[0], fails_alike)]);
            }
        }
    }
    failures
}

/// Writes the programs and their right output to a folder that outlives the test.
fn keep(folder: &Path, mode: Mode, group: &[&Subject]) {
    _ = fs::remove_dir_all(folder);
    fs::create_dir_all(folder).unwrap();
    for (name, text) in mode.sources(group) {
        fs::write(folder.join(name), text).unwrap();
    }
    fs::write(folder.join("expected.out"), expected_output(group)).unwrap();
}

fn shrunk(subject: &Subject, still_fails: impl Fn(&Subject) -> bool) -> Subject {
    let with_meaning = |program: &tree::Program| {
        Some(Subject { seed: subject.seed, expected: evaluate(program).ok()?, program: program.clone() })
    };
    let program =
        shrink::shrink(subject.program.clone(), |it| with_meaning(it).is_some_and(|it| still_fails(&it)));
    with_meaning(&program).expect("every step had one")
}

fn with_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(test).unwrap().join().unwrap();
}

fn text_of(subject: &Subject) -> String {
    print(&subject.program, false).concat()
}

#[test]
fn the_first_seeds_use_each_feature() {
    with_stack(|| {
        let text: String = (0..200).map(|seed| text_of(&subject(seed))).collect();
        let features = [
            "exception E",
            " handle ",
            "while ",
            "abstract class ",
            "extend fun X",
            "resend",
            "structure Inner",
            "extends X",
            "eqtype ",
            "  type 'a t",
            "datatype 'a ",
            ":> SIG",
            "end : SIG",
            " where type ",
            " (F",
            "  structure S",
            "= make",
            "''e",
            "(Array.tabulate (",
            "(Array.length a",
            "(lookUp ",
            "(reversed ",
            "-> real\n  extend fun",
        ];
        for feature in features {
            assert!(text.contains(feature), "no program has {feature:?}");
        }
    });
}

#[test]
fn a_wrong_program_is_picked_out_of_its_batch() {
    with_stack(|| {
        let mut subjects: Vec<_> = (0..3).map(|index| subject(1 + 4 * index)).collect();
        subjects[1].expected.insert(0, '?');
        let faults = Trial::new(1, true).faults(MODES[1], &subjects.iter().collect::<Vec<_>>());
        let found: Vec<_> =
            faults.iter().map(|(group, fault)| (group.len(), group[0].seed, fault.kind.as_str())).collect();
        assert_eq!(found, [(1, 5, "wrong output")]);
    });
}

#[test]
fn shrinking_leaves_little_but_the_cause() {
    with_stack(|| {
        let prints_a_real = |subject: &Subject| subject.expected.contains("0000E");
        let large = (0..).map(subject).find(prints_a_real).unwrap();
        let small = shrunk(&large, prints_a_real);
        assert!(prints_a_real(&small));
        assert!(10 * text_of(&small).len() < text_of(&large).len(), "{}", text_of(&small));
    });
}
