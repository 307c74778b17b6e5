//! A library under hosts with their own linkers, threads, signal handlers and sanitizers.

use crate::support::{Outcome, Sandbox, is_available, is_installed};

const DIGITS: &str = "1691788\n";

fn library() -> Sandbox {
    let sandbox = Sandbox::copy_of("tests/projects/hosts");
    sandbox.emlc("build --lib library.sml -o library").succeeds();
    sandbox
}

fn c_host() -> Sandbox {
    let sandbox = library();
    sandbox.shell("cc -pthread host.c library.a -lm -o host").succeeds();
    sandbox
}

#[track_caller]
fn reports_overflow(outcome: Outcome) {
    outcome
        .exits(1)
        .stdout_has("exit action")
        .stderr_has("stack overflow: the limit")
        .stderr_has("library.sml:4");
}

#[test]
fn no_linker_drops_the_collectors_tables() {
    let sandbox = library();
    let strict = "-Wl,-z,start-stop-gc";
    for (linker, flags) in [
        ("bfd", ""),
        ("bfd", strict),
        ("bfd", "-static"),
        ("gold", ""),
        ("lld", ""),
        ("lld", "-no-pie"),
        ("mold", strict),
    ] {
        if is_installed(&format!("ld.{linker}")) {
            let link =
                format!("cc -pthread -fuse-ld={linker} -Wl,--gc-sections {flags} host.c library.a -lm");
            sandbox
                .shell(&format!("{link} && ./a.out init digits"))
                .prints(&format!("{DIGITS}exit action\n"));
        }
    }
}

#[test]
fn a_rust_host_collects_and_overflows() {
    if is_installed("rustc") {
        let sandbox = library();
        sandbox.shell("cp library.a libml.a && rustc --edition 2024 host.rs -L . -l static=ml").succeeds();
        sandbox.execute("host").prints(&format!("{DIGITS}1691789\nexit action\n"));
        reports_overflow(sandbox.shell("EML_MAX_STACK=64M ./host overflow"));
    }
}

#[test]
fn an_overflow_is_reported_whatever_the_host_has_done() {
    let sandbox = c_host();
    for steps in [
        "init",
        "init thread",
        "thread init join",
        "init thread calls join thread calls join thread",
        "init block thread",
        "init thread tiny-signal-stack",
        "catch-segv catch-bus init",
        "init calls catch-segv",
        "init catch-segv catch-bus",
        "init calls pause catch-segv catch-bus",
        "init calls catch-bus thread",
    ] {
        reports_overflow(sandbox.shell(&format!("EML_MAX_STACK=1M ./host {steps} overflow")));
    }
}

#[test]
fn the_hosts_own_faults_reach_its_handlers() {
    let sandbox = c_host();
    for steps in [
        "catch-segv init segv",
        "init catch-segv calls segv",
        "catch-bus init bus",
        "init catch-bus calls bus",
    ] {
        sandbox.shell(&format!("./host {steps}")).exits(3).stdout_has("the host's handler");
    }
    let chained = sandbox.shell("./host catch-bus init chain-bus calls bus").exits(3);
    assert_eq!(chained.stdout, "passed on\nthe host's handler\n");
    for steps in ["init bus", "init chain-bus calls bus"] {
        sandbox
            .shell(&format!("exec ./host {steps}"))
            .require(|outcome| outcome.status.is_none(), "a signal");
    }
}

#[test]
fn the_stack_is_released_on_return_to_the_host() {
    c_host().shell("./host init deep resident").prints("small\nexit action\n");
}

#[test]
fn a_sanitized_host_starts() {
    let sandbox = library();
    for sanitizer in ["thread", "address"] {
        let probe = format!("echo 'int main(void) {{}}' | cc -fsanitize={sanitizer} -x c - && ./a.out");
        if is_available(&format!("-fsanitize={sanitizer}"), sandbox.shell(&probe).status == Some(0)) {
            sandbox
                .shell(&format!("cc -fsanitize={sanitizer} -pthread host.c library.a -lm -o host"))
                .succeeds();
            let output = format!("{DIGITS}{DIGITS}exit action\n");
            sandbox.shell("./host init digits thread digits").prints(&output);
            reports_overflow(sandbox.shell("EML_MAX_STACK=1M ./host init thread overflow"));
        }
    }
}

#[test]
fn the_heap_fits_a_narrow_address_space() {
    let sandbox = library();
    sandbox.shell("cc narrow.c library.a -lm -o host").succeeds();
    for limit in ["64M", "16G", "1024G"] {
        sandbox.shell(&format!("EML_MAX_HEAP={limit} ./host")).prints(&format!("{DIGITS}exit action\n"));
    }
}
