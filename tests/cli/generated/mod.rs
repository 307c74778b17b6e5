//! Seeded, well-typed programs must print the same at -O0 and optimised, with and without collector stress.
//!
//! `EMLC_GENERATED_COUNT` programs are tried, from the seed `EMLC_GENERATED_SEED` on. Those with an odd seed
//! are plain Standard ML.

mod expression;
mod pattern;
mod program;
mod types;

use std::fs;
use std::path::Path;

use crate::support::random::setting;
use crate::support::{EMLC, Sandbox, run};

#[test]
fn optimising_and_collecting_change_no_output() {
    let first = setting("EMLC_GENERATED_SEED", 0);
    for seed in first..first + setting("EMLC_GENERATED_COUNT", 8) {
        // The source outlives a failure, and the failing command names it.
        let source = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("generated-{seed}.eml"));
        fs::write(&source, program::generate(seed)).unwrap();
        compare_builds(&source, seed);
        fs::remove_file(source).unwrap();
    }
}

fn compare_builds(source: &Path, seed: u64) {
    let sandbox = Sandbox::default();
    let [plain, optimised] = ["-O0", "-O1"].map(|level| {
        let program = format!("seed{seed}{level}");
        run(sandbox.command(EMLC).args(["build", level, "-o", &program]).arg(source)).succeeds();
        program
    });
    let expected = sandbox.execute(&plain).succeeds().stdout_has(program::LAST_WORDS).stdout;
    sandbox.execute(&optimised).prints(&expected);
    for program in [plain, optimised] {
        sandbox.shell(&format!("EML_GC_STRESS={} ./{program}", 1 + seed % 3)).prints(&expected);
    }
}
