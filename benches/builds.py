"""Times the compiler itself: incremental builds, growth with a program's size, and hello world."""

import shutil
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from tools import Workshop, execute

Program = dict[str, str]
Row = tuple[str, float, str]

BASE = """structure Base = struct
  abstract class Node()
  fun weight : #Node -> int
  fun meet : #Node * Node -> int
  extend fun meet _ = 0
end
"""


def structure(n: int) -> str:
    """Thirty lines with a class, a case, a datatype and a few functions, which use two earlier structures."""
    uses = f"S{n // 2}.total (S{n // 2}.build k) + size (S{n - 1}.show S{n - 1}.Leaf)" if n else "0"
    return f"""structure S{n} = struct
  datatype tree = Leaf | Branch of tree * int * tree
  fun insert (Leaf, x) = Branch (Leaf, x, Leaf)
    | insert (t as Branch (l, y, r), x) =
        case Int.compare (x, y) of
          LESS => Branch (insert (l, x), y, r)
        | GREATER => Branch (l, y, insert (r, x))
        | EQUAL => t
  fun build k = List.foldl (fn (x, t) => insert (t, x * {n + 3} mod 101)) Leaf (List.tabulate (k, fn i => i))
  fun total Leaf = 0
    | total (Branch (l, x, r)) = total l + x + total r
  fun show Leaf = "."
    | show (Branch (l, x, r)) = "(" ^ show l ^ " " ^ Int.toString x ^ " " ^ show r ^ ")"
  fun remove (Leaf, _) = Leaf
    | remove (Branch (l, y, r), x) =
        if x < y then Branch (remove (l, x), y, r)
        else if x > y then Branch (l, y, remove (r, x))
        else join (l, r)
  and join (Leaf, r) = r
    | join (Branch (a, x, b), r) = Branch (a, x, join (b, r))

  class Item(k : int) extends Base.Node() of {{k}}
  extend fun Base.weight (Item {{k}}) =
    let
      val tree = remove (build k, 0)
      val others = {uses}
    in
      total tree + size (show tree) + others + 1000
    end
end
"""


def structures(count: int) -> Program:
    main = f"val () = print (Int.toString (Base.weight (S{count - 1}.Item 9)))"
    return {"base.eml": BASE, "main.eml": main, **{f"s{n}.eml": structure(n) for n in range(count)}}


def classes(count: int) -> Program:
    """A tree of classes in one structure, each with a case on one argument and a case on two."""
    lines = ["class C0() extends Base.Node()", "extend fun Base.weight (C0 _) = 0"]
    for n in range(1, count):
        lines.append(f"class C{n}() extends C{(n - 1) // 4}()")
        lines.append(f"extend fun Base.weight (C{n} _) = {n}")
        lines.append(f"extend fun Base.meet (C{n} _, C{n} _) = {n}")
    return {"p.eml": BASE + "structure Classes = struct\n" + "\n".join(lines) + "\nend"}


def cases(count: int) -> Program:
    lines = [f"extend fun f (C _, {n}) = {n * 7}" for n in range(count)]
    return {"p.eml": "class C() fun f : C * int -> int extend fun f _ = 0\n" + "\n".join(lines)}


def seconds(*command: str | Path, cwd: Path) -> float:
    start = time.perf_counter()
    execute(*command, cwd=cwd)
    return time.perf_counter() - start


class Builds:
    def __init__(self, workshop: Workshop, runs: int) -> None:
        self.emlc = workshop.emlc
        self.runs = runs
        self.folder = workshop.scratch / "builds"
        self.basis_only = workshop.scratch / "basis-only"

    def build(self) -> float:
        return seconds("env", "EMLC_CACHE=cache", self.emlc, "build", "src", "-o", "app", cwd=self.folder)

    def clean(self, program: Program) -> float:
        """The time of a build whose cache holds the Basis and nothing of this program."""
        shutil.rmtree(self.folder, ignore_errors=True)
        (self.folder / "src").mkdir(parents=True)
        for name, text in program.items():
            (self.folder / "src" / name).write_text(text)
        if self.basis_only.exists():
            shutil.copytree(self.basis_only, self.folder / "cache")
        return self.build()

    def fastest(self, run: Callable[[], float]) -> float:
        return min(run() for _ in range(self.runs))

    def first_use(self) -> Iterator[Row]:
        yield "first use", self.fastest(lambda: self.clean({"p.sml": "val () = ()"})), ""
        shutil.copytree(self.folder / "cache", self.basis_only)

    def hello(self) -> Iterator[Row]:
        ours, theirs = [], []
        for _ in range(5 * self.runs):
            ours.append(self.clean({"hello.sml": 'val () = print "hello\\n"'}))
            (self.folder / "hello.ml").write_text('let () = print_string "hello\\n"')
            if shutil.which("ocamlopt"):
                theirs.append(seconds("env", "ocamlopt", "hello.ml", "-o", "twin", cwd=self.folder))
        ratios = ""
        if theirs:
            size = (self.folder / "app").stat().st_size / (self.folder / "twin").stat().st_size
            ratios = f"{min(ours) / min(theirs):.2f} of ocamlopt's time, {size:.2f} of its size"
        yield "hello world", min(ours), ratios

    def edit(self) -> float:
        source = self.folder / "src/s500.eml"
        source.write_text(source.read_text().replace("others + ", "others + 1 + "))
        return self.build()

    def incremental(self) -> Iterator[Row]:
        clean = self.fastest(lambda: self.clean(structures(1000)))
        yield "1,000 structures", clean, ""
        for name, run in [("then no change", self.build), ("then a body edit", self.edit)]:
            again = self.fastest(run)
            yield name, again, f"{again / clean:.1%} of the clean build"

    def growth(self) -> Iterator[Row]:
        for generate, count in [(structures, 100), (classes, 500), (cases, 500)]:
            small, large = (self.fastest(partial(self.clean, generate(n))) for n in (count, 10 * count))
            yield f"{10 * count:,} {generate.__name__}", large, f"{large / small:.1f} times {count}"


def run_suite(workshop: Workshop, runs: int) -> None:
    builds = Builds(workshop, runs)
    print("| builds | elapsed seconds | ratio |\n| --- | ---: | --- |")
    for part in (builds.first_use, builds.hello, builds.incremental, builds.growth):
        for name, elapsed, ratio in part():
            print(f"| {name} | {elapsed:.3f} | {ratio} |", flush=True)
    print()
