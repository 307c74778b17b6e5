//! Puts the guarantee to the test on generated programs: if one is accepted, then every call in it has exactly one
//! most specific case, and runs that case. `EMLC_PROGRAMS` sets how many to try and `EMLC_SEED` the first.

mod declare;
mod extend;
mod model;
mod source;
#[path = "../support/mod.rs"]
pub mod support;

use declare::{Author, SLIPS};
use source::Writer;
use support::random::{Random, setting};
use support::{Outcome, Sandbox, files_below};

const CALLS_PER_FUNCTION: usize = 40;

/// The only errors that a generated program may have. Any other is a fault of the generator or the compiler.
const RULES: [&str; 8] = [
    "sealed-class",
    "foreign-case",
    "duplicate-case",
    "ambiguous-cases",
    "missing-case",
    "missing-default",
    "no-resend-target",
    "unsafe-hiding",
];

/// A generated program, with one file for each module.
struct Trial {
    author: Author,
    sandbox: Sandbox,
    files: Vec<String>,
    /// What to show if it fails.
    report: String,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Error {
    file: String,
    line: u64,
    code: String,
}

impl Trial {
    /// Two seeds in three make careless programs, of each kind in turn.
    fn new(seed: u64) -> Self {
        let slip = (!seed.is_multiple_of(3)).then(|| SLIPS[seed as usize % SLIPS.len()]);
        let (author, sandbox) = (Author::write(seed, slip), Sandbox::default());
        let mut writer = Writer { program: &author.program, random: Random::new(seed), module: None };
        let (mut files, mut report) = (Vec::new(), format!("EMLC_SEED={seed} EMLC_PROGRAMS=1 ({slip:?})\n"));
        for module in 0..author.program.modules.len() {
            let text = writer.structure(module);
            files.push(format!("m{module}.eml"));
            sandbox.write(&files[module], &text);
            report += &text;
        }
        Self { author, sandbox, files, report }
    }

    fn errors(&self, command: &str, files: &[String]) -> Vec<Error> {
        let outcome = self.sandbox.emlc(&format!("{command} --message-format json {}", files.join(" ")));
        let messages =
            outcome.stdout.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
        let errors = messages.filter(|message| message["severity"] == "error").map(|message| Error {
            file: message["file"].as_str().unwrap_or_default().into(),
            line: message["line"].as_u64().unwrap_or_default(),
            code: message["code"].as_str().unwrap().into(),
        });
        let mut errors: Vec<_> = errors.collect();
        errors.sort();
        let is_verdict = outcome.status == Some(i32::from(!errors.is_empty()))
            && errors.iter().all(|error| RULES.contains(&error.code.as_str()));
        assert!(is_verdict, "{}{}{}", self.report, outcome.stdout, outcome.stderr);
        errors
    }

    /// Compiles each file from the objects of those before it, links them in a shuffled order, and runs the result.
    fn run_from_objects(&mut self, level: &str) -> Outcome {
        std::fs::create_dir(self.sandbox.path("obj")).unwrap();
        for file in self.files.iter().map(String::as_str).chain(["calls.eml"]) {
            let outcome = self.sandbox.emlc(&format!("compile {level} {file} -I obj -o obj"));
            assert_eq!(outcome.status, Some(0), "{}{}", self.report, outcome.stderr);
        }
        let (mut objects, mut link) = (files_below(&self.sandbox.path("obj")), "link -o main".to_owned());
        // The calls come last, since nothing else makes the glue start before them.
        objects.retain(|object| !object.ends_with("calls.1.o"));
        while !objects.is_empty() {
            let object = objects.swap_remove(self.author.random.below(objects.len()));
            link += &format!(" obj/{}", object.file_name().unwrap().display());
        }
        self.sandbox.shell(&format!("\"$EMLC\" {link} obj/calls.1.o && ./main"))
    }

    /// Writes a module that makes calls, and returns what it should print.
    fn write_calls(&mut self) -> String {
        let mut text =
            "fun show cases = print (String.concatWith \" \" (map Int.toString cases) ^ \"\\n\")\n"
                .to_owned();
        let mut expected = String::new();
        for function in 0..self.author.program.functions.len() {
            let arguments: Vec<_> =
                (0..CALLS_PER_FUNCTION).filter_map(|_| self.author.argument(function)).collect();
            let writer = Writer { program: &self.author.program, random: Random::new(0), module: None };
            for argument in arguments {
                let call = format!("{} ({})", writer.function_name(function), writer.value(&argument));
                let trace = self.author.program.trace(function, &argument).unwrap_or_else(|cases| {
                    panic!(
                        "{}was accepted, but for {call} the most specific cases are {cases:?}",
                        self.report
                    )
                });
                expected += &(trace.iter().map(usize::to_string).collect::<Vec<_>>().join(" ") + "\n");
                text += &format!("val () = show ({call})\n");
            }
        }
        self.sandbox.write("calls.eml", &text);
        self.report += &text;
        expected
    }
}

fn seeds(default_count: u64) -> std::ops::Range<u64> {
    let first = setting("EMLC_SEED", 0);
    first..first + setting("EMLC_PROGRAMS", default_count)
}

#[test]
fn an_accepted_program_runs_the_one_most_specific_case() {
    let (mut accepted, mut rejected) = (0, 0);
    for seed in seeds(156) {
        let mut trial = Trial::new(seed);
        let errors = trial.errors("check", &trial.files);
        if !errors.is_empty() {
            assert!(!trial.author.is_careful, "{}keeps every rule, but has {errors:?}", trial.report);
            rejected += 1;
            continue;
        }
        accepted += 1;
        let expected = trial.write_calls();
        let level = if seed % 4 < 2 { "-O0" } else { "" };
        let outcome = match seed % 5 {
            0 => trial.run_from_objects(level),
            _ => trial.sandbox.emlc(&format!("run {level} {} calls.eml", trial.files.join(" "))),
        };
        let wrong = outcome.stdout.lines().zip(expected.lines()).position(|(found, wanted)| found != wanted);
        let is_right = outcome.status == Some(0) && outcome.stdout == expected;
        assert!(is_right, "{}went wrong at call {wrong:?}\n{}", trial.report, outcome.stderr);
    }
    println!("{accepted} accepted, {rejected} rejected");
    let total = accepted + rejected;
    assert!(
        total < 50 || accepted * 3 > total && rejected * 8 > total,
        "the generator no longer tests both verdicts"
    );
}

#[test]
fn an_unrelated_module_changes_no_verdict() {
    for seed in seeds(48) {
        let trial = Trial::new(seed);
        // No module refers to the last before the glue. It goes as early as its own references allow.
        let [others @ .., extra, _glue] = &trial.files[..] else { panic!("too few modules") };
        let sees = &trial.author.program.modules[others.len()].sees;
        let mut all = others.to_vec();
        all.insert(
            sees.iter().filter(|&&module| module != others.len()).max().map_or(0, |last| last + 1),
            extra.clone(),
        );
        let mut with_it = trial.errors("compile -O0 -o with", &all);
        with_it.retain(|error| error.file != *extra);
        assert_eq!(with_it, trial.errors("compile -O0 -o without", others), "{}", trial.report);
    }
}
