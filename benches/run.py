#!/usr/bin/env python3
"""Times programs built by emlc beside their twins, and prints the ratios as Markdown tables."""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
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
    source: Path
    arguments: tuple[str, ...] = ()


@dataclass(frozen=True)
class Suite:
    name: str
    peers: list[Peer]
    benchmarks: list[Benchmark]
    # Someone else's program may not suit every compiler. It is then left out, where one of ours is an error.
    is_outside: bool = False


# Our own builds, and their flags.
TIERS: dict[str, tuple[str, ...]] = {"default": (), "whole-program": ("--whole-program",)}

MLTON = Peer("MLton", "mlton", Workshop.with_mlton)
OCAML = Peer("ocamlopt", "ocamlopt", Workshop.with_ocaml)
POLY = Peer("Poly/ML", "polyc", Workshop.with_poly)
CPP = Peer("g++", "g++", Workshop.with_cpp)
DATATYPE = Peer("datatype", None, lambda workshop, mlb: workshop.with_emlc(mlb.with_name("datatype.mlb")))


def programs_in(folder: Path) -> list[Benchmark]:
    """One for each name. An .mlb or .eml file stands for the .sml file of its name."""
    found = {path.stem: path for suffix in ("sml", "eml", "mlb") for path in folder.glob(f"*.{suffix}")}
    return [Benchmark(name, source) for name, source in sorted(found.items())]


SUITES = [
    Suite(
        "programs",
        [MLTON, OCAML, POLY],
        [Benchmark(mlb.parent.name, mlb) for mlb in sorted(BENCHES.glob("programs/*/sources.mlb"))],
    ),
    Suite("kernels", [MLTON], programs_in(BENCHES / "kernels")),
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


@dataclass(frozen=True)
class Result:
    """The fastest run of each tier's build and of each peer's."""

    ours: dict[str, Measurement]
    theirs: dict[str, Measurement]

    def time(self, tier: str, peer: str) -> float:
        return self.ours[tier].seconds / self.theirs[peer].seconds

    def memory(self, tier: str, peer: str) -> float:
        return self.ours[tier].megabytes / self.theirs[peer].megabytes


def compare(
    workshop: Workshop, benchmark: Benchmark, tiers: list[str], peers: list[Peer], runs: int
) -> Result:
    """The builds take turns to run, so that noise hits all alike."""
    programs = {tier: workshop.with_emlc(benchmark.source, *TIERS[tier]) for tier in tiers}
    programs |= {peer.name: peer.build(workshop, benchmark.source) for peer in peers}
    fastest: dict[str, Measurement] = {}
    for _ in range(runs):
        for name, program in programs.items():
            run = workshop.measure(program, *benchmark.arguments, cwd=benchmark.source.parent)
            fastest[name] = min(fastest.get(name, run), run, key=lambda it: it.seconds)
            expected = fastest[tiers[0]].output
            if run.output != expected:
                raise Failure(
                    f"{benchmark.name} printed {expected[:200]!r}, but {run.output[:200]!r} with {name}"
                )
    return Result({tier: fastest[tier] for tier in tiers}, {peer.name: fastest[peer.name] for peer in peers})


def print_row(cells: Sequence[str]) -> None:
    print(f"| {cells[0]:<17} |", *(f"{cell:>17} |" for cell in cells[1:]), flush=True)


def print_table(title: str, tier: str, peers: list[str], results: dict[str, Result]) -> None:
    headings = [f"{measure} / {peer}" for peer in peers for measure in ("time", "memory")]
    print_row([title, "CPU seconds", "peak MiB", *headings])
    print_row(["---", *["---:"] * (2 + len(headings))])
    rows = []
    for name, result in results.items():
        ratios = [r for peer in peers for r in (result.time(tier, peer), result.memory(tier, peer))]
        rows.append(ratios)
        ours = result.ours[tier]
        print_row([name, f"{ours.seconds:.3f}", f"{ours.megabytes:.1f}", *(f"{r:.2f}" for r in ratios)])
    if len(rows) > 1:
        means = [geometric_mean(column) for column in zip(*rows, strict=True)]
        print_row(["geometric mean", "", "", *(f"{mean:.2f}" for mean in means)])
    print()


def run_suite(workshop: Workshop, suite: Suite, tiers: list[str], runs: int) -> dict[str, Result]:
    """Prints a table for each tier."""
    results = {}
    for benchmark in suite.benchmarks:
        try:
            results[benchmark.name] = compare(workshop, benchmark, tiers, suite.peers, runs)
        except Failure as failure:
            if not suite.is_outside:
                raise
            print(f"{benchmark.name} is left out: {failure}", file=sys.stderr)
    for tier in tiers:
        print_table(" ".join([suite.name, *TIERS[tier]]), tier, [peer.name for peer in suite.peers], results)
    return results


def draw_chart(tiers: list[str], results: dict[str, Result]) -> str:
    rows = {name: [result.time(tier, MLTON.name) for tier in tiers] for name, result in results.items()}
    rows["geometric mean"] = [geometric_mean(column) for column in zip(*rows.values(), strict=True)]
    series = [" ".join(["emlc", *TIERS[tier]]) for tier in tiers]
    return chart.draw("CPU time as a ratio to MLton's (lower is faster)", series, rows)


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
    return replace(suite, peers=[peer for peer in peers if peer not in missing], benchmarks=benchmarks)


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
    parser.add_argument("--tier", choices=TIERS, help="measure only this way of building (default: both)")
    parser.add_argument(
        "--outside",
        type=Path,
        metavar="FOLDER",
        help="time each .sml or .mlb file of this folder against MLton, in place of our own benchmarks",
    )
    parser.add_argument("--chart", type=Path, metavar="SVG", help="draw the programs' times against MLton")
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")

    known = SUITES
    if options.outside:
        known = [Suite("outside", [MLTON], programs_in(options.outside.resolve()), is_outside=True)]
        if not known[0].benchmarks:
            parser.error(f"{options.outside} has no .sml or .mlb file")
    suites = [select(suite, options.filters, options.without) for suite in known]
    time_builds = not options.outside and (not options.filters or "builds" in options.filters)
    if not time_builds and not any(suite.benchmarks for suite in suites):
        parser.error("no benchmark has such a name")
    charted = suites[0]
    if options.chart and not (charted.benchmarks and MLTON in charted.peers):
        parser.error(f"--chart needs MLton, and a benchmark from {charted.name}")
    tiers = [options.tier] if options.tier else list(TIERS)
    with tempfile.TemporaryDirectory() as scratch:
        workshop = Workshop(Path(scratch), options.emlc.resolve() if options.emlc else release_build())
        for suite in (suite for suite in suites if suite.benchmarks):
            results = run_suite(workshop, suite, tiers, options.runs)
            if options.chart and suite is charted and results:
                options.chart.write_text(draw_chart(tiers, results))
        if time_builds:
            builds.run_suite(workshop, options.runs)


if __name__ == "__main__":
    try:
        main()
    except Failure as failure:
        sys.exit(f"error: {failure}")
