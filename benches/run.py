#!/usr/bin/env python3
"""Times programs built by emlc beside their twins, and prints the ratios as Markdown tables."""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

import builds
import chart
from tools import BENCHES, Failure, Measurement, Workshop, execute


@dataclass(frozen=True)
class Peer:
    name: str
    # The command that must be installed, if any.
    needs: str | None
    build: Callable[[Workshop, Path], Path]


@dataclass(frozen=True)
class Benchmark:
    name: str
    mlb: Path
    arguments: tuple[str, ...] = ()


@dataclass(frozen=True)
class Suite:
    name: str
    peers: list[Peer]
    benchmarks: list[Benchmark]


OCAML = Peer("ocamlopt", "ocamlopt", Workshop.with_ocaml)
POLY = Peer("Poly/ML", "polyc", Workshop.with_poly)
CPP = Peer("g++", "g++", Workshop.with_cpp)
DATATYPE = Peer("datatype", None, lambda workshop, mlb: workshop.with_emlc(mlb.with_name("datatype.mlb")))

SUITES = [
    Suite(
        "programs",
        [OCAML, POLY],
        [Benchmark(mlb.parent.name, mlb) for mlb in sorted(BENCHES.glob("programs/*/sources.mlb"))],
    ),
    Suite(
        "dispatch",
        [CPP],
        [
            Benchmark(f"{count}-{order}", BENCHES / "dispatch/sources.mlb", (count, order))
            for count in ("one", "two")
            for order in ("sorted", "shuffled")
        ],
    ),
    Suite("interpreter", [DATATYPE], [Benchmark("classes", BENCHES / "interpreter/classes.mlb")]),
]


def compare(workshop: Workshop, benchmark: Benchmark, peers: list[Peer], runs: int) -> list[Measurement]:
    """The fastest run of our program and of each peer's. They take turns, so that noise hits all alike."""
    programs = [workshop.with_emlc(benchmark.mlb), *(peer.build(workshop, benchmark.mlb) for peer in peers)]
    rounds = [[workshop.measure(program, *benchmark.arguments) for program in programs] for _ in range(runs)]
    for ours, *others in rounds:
        for peer, theirs in zip(peers, others, strict=True):
            if ours.output != theirs.output:
                raise Failure(
                    f"{benchmark.name} printed {ours.output!r}, but {theirs.output!r} with {peer.name}"
                )
    return [min(column, key=lambda run: run.seconds) for column in zip(*rounds, strict=True)]


def print_row(cells: Sequence[str]) -> None:
    print(f"| {cells[0]:<14} |", *(f"{cell:>17} |" for cell in cells[1:]), flush=True)


def run_suite(workshop: Workshop, suite: Suite, runs: int) -> dict[str, float]:
    """Prints the table, and returns the ratios of time to the first peer's, their mean last."""
    headings = [f"{measure} / {peer.name}" for peer in suite.peers for measure in ("time", "memory")]
    print_row([suite.name, "CPU seconds", "peak MiB", *headings])
    print_row(["---", *["---:"] * (2 + len(headings))])
    rows: dict[str, list[float]] = {}
    for benchmark in suite.benchmarks:
        ours, *others = compare(workshop, benchmark, suite.peers, runs)
        ratios = [
            r for peer in others for r in (ours.seconds / peer.seconds, ours.megabytes / peer.megabytes)
        ]
        rows[benchmark.name] = ratios
        print_row(
            [benchmark.name, f"{ours.seconds:.3f}", f"{ours.megabytes:.1f}", *(f"{r:.2f}" for r in ratios)]
        )
    if len(rows) > 1:
        means = rows["geometric mean"] = [
            geometric_mean(column) for column in zip(*rows.values(), strict=True)
        ]
        print_row(["geometric mean", "", "", *(f"{mean:.2f}" for mean in means)])
    print()
    return {name: ratios[0] for name, ratios in rows.items() if ratios}


def select(suite: Suite, filters: list[str], without: list[str]) -> Suite:
    """The benchmarks that were asked for, beside the peers that are installed."""
    benchmarks = [
        benchmark
        for benchmark in suite.benchmarks
        if not filters or any(part in f"{suite.name}/{benchmark.name}" for part in filters)
    ]
    peers = [peer for peer in suite.peers if peer.name not in without]
    missing = [peer for peer in peers if peer.needs and not shutil.which(peer.needs)]
    for peer in missing if benchmarks else []:
        print(f"{peer.needs} is not installed, so {peer.name} is left out", file=sys.stderr)
    return Suite(suite.name, [peer for peer in peers if peer not in missing], benchmarks)


def release_build() -> Path:
    execute("cargo", "build", "--release", cwd=BENCHES.parent)
    return BENCHES.parent / "target/release/emlc"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "filters", nargs="*", metavar="NAME", help="run only those whose SUITE/NAME has this in it"
    )
    parser.add_argument("--emlc", type=Path, help="the compiler to measure (default: make a release build)")
    parser.add_argument(
        "--runs", type=int, default=3, help="the runs of which the fastest counts (default: 3)"
    )
    parser.add_argument("--without", action="append", default=[], metavar="PEER", help="leave out a peer")
    parser.add_argument("--chart", type=Path, metavar="SVG", help="draw the times against ocamlopt")
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")

    suites = [select(suite, options.filters, options.without) for suite in SUITES]
    time_builds = not options.filters or "builds" in options.filters
    if not time_builds and not any(suite.benchmarks for suite in suites):
        parser.error("no benchmark has such a name")
    with tempfile.TemporaryDirectory() as scratch:
        workshop = Workshop(Path(scratch), options.emlc.resolve() if options.emlc else release_build())
        for suite in (suite for suite in suites if suite.benchmarks):
            ratios = run_suite(workshop, suite, options.runs)
            if options.chart and OCAML in suite.peers:
                options.chart.write_text(
                    chart.draw("CPU time as a ratio to ocamlopt's (lower is faster)", ratios)
                )
        if time_builds:
            builds.run_suite(workshop, options.runs)


if __name__ == "__main__":
    try:
        main()
    except Failure as failure:
        sys.exit(f"error: {failure}")
