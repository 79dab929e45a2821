"""Makes workloads on first use, and keeps them in the work directory."""

import hashlib
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from . import ROOT
from .process import Command, run

GENERATORS = ROOT / "scripts" / "workloads"
SAMPLER = ROOT / "benchmarks" / "src" / "walks.rs"
TIME_LIMIT = 3600


@dataclass(frozen=True)
class Workload:
    """A graph, and the linear reference that the yardsticks get in its place."""

    title: str
    gfa: Path
    fasta: Path


class Inputs:
    def __init__(self, work: Path, tools: Path, sequence: Path | None, template: Path | None):
        self._tools = tools
        self._sequence: Command = ["--sequence", sequence] if sequence else []
        self._template: Command = ["--template", template] if template else []
        digest = hashlib.sha256()
        for source in [*sorted(GENERATORS.glob("*.py")), SAMPLER, sequence, template]:
            with (source or Path("/dev/null")).open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        self.directory = work / f"inputs-{digest.hexdigest()[:8]}"
        self.directory.mkdir(parents=True, exist_ok=True)

    def standin(self, scale: float) -> Workload:
        return self._with_reference("stand-in", "standin", scale, self._template)

    def hprc(self, scale: float) -> Workload:
        return self._with_reference("HPRC-shaped", "hprc", scale, [])

    def dense(self, scale: float) -> Path:
        return self._with_reference("dense", "dense", scale, []).gfa

    def loops(self, scale: float) -> Workload:
        standin = self.standin(scale)
        return Workload("with loops", self.derived("loops", standin.gfa), standin.fasta)

    def standins(self, scale: float) -> list[Workload]:
        return [self.standin(scale), self.loops(scale)]

    def derived(self, kind: str, source: Path) -> Path:
        suffix = ".vcf.gz" if kind == "cohort" else ".gfa"
        return self._generate(f"{source.stem}-{kind}{suffix}", [kind, source])

    def shape(self, kind: str, scale: float) -> Path:
        sequence = self._sequence if kind in ("tandem", "cycle") else []
        return self._generate(f"{kind}-{scale:g}.gfa", [kind, "--scale", scale, *sequence])

    def gadget(self) -> Path:
        return self._generate("gadget.gfa", ["gadget", *self._sequence])

    def bad_family(self, sigma: int, path_length: int) -> Path:
        options: Command = ["bad-family", "--sigma", sigma, "--path-length", path_length]
        return self._generate(f"bad-{sigma}x{path_length}.edges", options)

    def walks(self, gfa: Path, count: int, length: int, *options: str | float) -> Path:
        words: Command = ["--count", count, "--length", length, *options]
        name = gfa.stem + "".join(f"-{str(word).lstrip('-')}" for word in words) + ".fa"
        command: Command = [self._tools, "walks", gfa, *words]
        return self._cached(name, lambda path: run(command, TIME_LIMIT, stdout=path))

    def _with_reference(self, title: str, kind: str, scale: float, options: Command) -> Workload:
        words: Command = [kind, "--scale", scale, *self._sequence, *options]
        gfa = self._generate(f"{kind}-{scale:g}.gfa", words, as_prefix=True)
        return Workload(title, gfa, gfa.with_suffix(".fa"))

    def _generate(self, name: str, words: Command, *, as_prefix: bool = False) -> Path:
        def write(path: Path) -> None:
            output = path.with_suffix("") if as_prefix else path
            run([sys.executable, GENERATORS / "make", *words, output], TIME_LIMIT)

        return self._cached(name, write)

    def _cached(self, name: str, write: Callable[[Path], object]) -> Path:
        """The named file appears last, so an interrupted generator leaves nothing to trust."""
        if not (self.directory / name).exists():
            print(f"  making {name}", file=sys.stderr)
            with tempfile.TemporaryDirectory(dir=self.directory) as partial:
                write(Path(partial, name))
                for file in sorted(Path(partial).iterdir(), key=lambda file: file.name == name):
                    file.rename(self.directory / file.name)
        return self.directory / name
