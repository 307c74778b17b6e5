"""Builds a benchmark with each compiler, and measures executables."""

import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

BENCHES = Path(__file__).resolve().parent


class Failure(Exception):
    """A build or a run went wrong."""


def execute(*command: str | Path, cwd: Path | None = None) -> subprocess.CompletedProcess[str]:
    try:
        done = subprocess.run(
            command,
            cwd=cwd,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="backslashreplace",
            check=False,
        )
    except OSError as error:
        raise Failure(f"cannot run {command[0]}: {error.strerror}") from error
    if done.returncode != 0:
        words = " ".join(map(str, command))
        raise Failure(f"`{words}` exited with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float
    output: str


def plain_twin(source: Path) -> Path:
    """A program in Extensible ML has a twin in Standard ML beside it."""
    return source.with_suffix(".sml") if source.suffix == ".eml" else source


def sources(mlb: Path) -> list[Path]:
    """A benchmark's .mlb file is a plain list of files."""
    return [mlb.parent / line for line in mlb.read_text().split() if not line.startswith("$")]


class Workshop:
    """A scratch folder in which each build gets a folder of its own."""

    def __init__(self, scratch: Path, emlc: Path) -> None:
        self.scratch = scratch
        self.emlc = emlc
        self.launcher = scratch / "measure"
        execute("cc", "-O1", BENCHES / "measure.c", "-o", self.launcher)

    def target(self, source: Path, compiler: str) -> Path:
        folder = self.scratch / f"{source.parent.name}-{source.name}-{compiler}"
        folder.mkdir(exist_ok=True)
        return folder / "program"

    def with_emlc(self, source: Path, *flags: str) -> Path:
        program = self.target(source, "".join(["emlc", *flags]))
        execute(self.emlc, "build", *flags, source, "-o", program)
        return program

    def with_mlton(self, source: Path) -> Path:
        program = self.target(source, "mlton")
        execute("mlton", "-output", program, plain_twin(source))
        return program

    def with_ocaml(self, mlb: Path) -> Path:
        """Each Standard ML file has an OCaml twin beside it."""
        program = self.target(mlb, "ocaml")
        twins = [shutil.copy(source.with_suffix(".ml"), program.parent) for source in sources(mlb)]
        execute("ocamlopt", *twins, "-o", program, cwd=program.parent)
        return program

    def with_poly(self, mlb: Path) -> Path:
        """Poly/ML would run the final call of `main` while it compiles, so that line is left out."""
        program = self.target(mlb, "poly")
        whole = program.with_suffix(".sml")
        text = "".join(source.read_text() + ";\n" for source in sources(mlb))
        whole.write_text(text.replace("val () = main ()", ""))
        execute("polyc", "-o", program, whole)
        return program

    def with_cpp(self, mlb: Path) -> Path:
        program = self.target(mlb, "cpp")
        execute("g++", "-O2", *sorted(mlb.parent.glob("*.cpp")), "-o", program)
        return program

    def measure(self, *command: str | Path, cwd: Path) -> Measurement:
        done = execute(self.launcher, *command, cwd=cwd)
        seconds, kibibytes = done.stderr.split()[-2:]
        return Measurement(float(seconds), int(kibibytes) / 1024, done.stdout)
