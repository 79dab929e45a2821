"""What every group uses: the programs under test, alternating runs, and reporting."""

import json
import resource
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from . import BenchmarkError
from .inputs import Inputs
from .process import Command, Run, run, run_reporting
from .render import number
from .results import Figure, GroupResult, Target
from .series import Series

Job = Callable[[], Run]
NO_TARGET = Target()


@dataclass(frozen=True)
class Settings:
    pancolex: Path
    tools: Path
    scale: float
    repeats: int
    threads: int
    time_limit: float
    hisat2_scales: list[float]
    hisat2_time_limit: float


@dataclass
class Bench:
    """One group's run. `scratch` is its own directory, removed afterwards."""

    settings: Settings
    inputs: Inputs
    scratch: Path
    result: GroupResult

    @property
    def scale(self) -> float:
        return self.settings.scale

    def command(self, *words: str | Path | int, stdout: Path = Path("/dev/null")) -> Job:
        return lambda: run(words, self.settings.time_limit, stdout)

    def pancolex(self, *words: str | Path | int, stdout: Path = Path("/dev/null")) -> Job:
        settings = self.settings
        return self.command(settings.pancolex, *words, "-t", settings.threads, stdout=stdout)

    def tool(self, *words: str | Path | int) -> Job:
        """A yardstick gets huge pages from the allocator, since pancolex asks for them too."""
        command: Command = ["env", "GLIBC_TUNABLES=glibc.malloc.hugetlb=1", self.settings.tools]
        return lambda: run_reporting([*command, *words], self.settings.time_limit)

    def build(
        self,
        source: Path,
        *options: str | Path,
        keep: Path | None = None,
        threads: int | None = None,
        wrapper: Command = (),
        verb: str = "build",
    ) -> Job:
        """A build from a cached input to a new file, which is removed unless it is `keep`."""
        output, metrics = keep or self.scratch / "output", self.scratch / "metrics.json"
        command: Command = [
            *wrapper,
            *(self.settings.pancolex, verb, source, "-o", output, *options),
            *("-t", threads or self.settings.threads, "--temp-dir", self.scratch),
            *("--metrics", metrics),
        ]

        def job() -> Run:
            output.unlink(missing_ok=True)
            self.scan(source)()
            result = run(command, self.settings.time_limit)
            result.report = json.loads(metrics.read_text())
            # Seen from outside, a peak below the suite's own is hidden by it.
            if result.peak_rss_bytes <= resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024:
                result.peak_rss_bytes = result.report["peak_rss_bytes"]
            if not keep:
                output.unlink()
            return result

        return job

    def scan(self, file: Path) -> Job:
        """One plain pass over a file, which also leaves it in the page cache."""
        return self.command("wc", "-l", file)

    def alternate(self, jobs: Mapping[str, Job], repeats: int | None = None) -> dict[str, Series]:
        """Run the jobs in turn, round after round, so that a slow spell hits them all."""
        series = {name: Series() for name in jobs}
        for _ in range(repeats or self.settings.repeats):
            for name, job in jobs.items():
                if series[name].error:
                    continue
                try:
                    result = job()
                except BenchmarkError as error:
                    series[name].error = error
                    print(f"  {name}: {error}", file=sys.stderr)
                else:
                    series[name].finished.append(result)
                    self.result.runs.append({"name": name, **asdict(result)})
        if times := [f"{name} {s.seconds:.2f} s" for name, s in series.items() if not s.error]:
            print(f"  {', '.join(times)}", file=sys.stderr)
        return series

    def once(self, name: str, job: Job) -> Series:
        return self.alternate({name: job}, repeats=1)[name]

    @contextmanager
    def about(self, workload: str, subject: str = "run") -> Iterator["Reporter"]:
        """Report figures on a workload. A failure inside becomes a row, and the suite goes on."""
        reporter = Reporter(self.result.figures, workload)
        try:
            yield reporter
        except BenchmarkError as error:
            reporter.absent(subject, self.without_paths(str(error)), failed=True)

    def without_paths(self, message: str) -> str:
        for directory in (self.scratch, self.inputs.directory):
            message = message.replace(f"{directory}/", "").replace(str(directory), ".")
        return message


@dataclass
class Reporter:
    figures: list[Figure]
    workload: str

    def __call__(
        self,
        measure: str,
        value: float,
        unit: str,
        of: Series,
        target: Target = NO_TARGET,
        detail: str = "",
    ) -> None:
        self.figures.append(
            Figure(self.workload, measure, value, unit, target, detail, runs=len(of.runs))
        )

    def time_ratio(self, measure: str, of: Series, over: Series, target: Target) -> None:
        detail = versus(of.seconds, over.seconds)
        self(measure, of.seconds / over.seconds, "×", of, target, detail)

    def absent(self, measure: str, reason: str, *, failed: bool = False) -> None:
        self.figures.append(
            Figure(self.workload, measure, None, detail=reason, runs=0, failed=failed)
        )


def versus(ours: float, theirs: float, unit: str = "s") -> str:
    return f"{number(ours)} {unit} against {number(theirs)} {unit}"
