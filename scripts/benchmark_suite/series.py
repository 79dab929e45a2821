"""The repeated runs of one command."""

from dataclasses import dataclass, field
from statistics import median
from typing import Any

from . import BenchmarkError
from .process import Run

STAGES = ("read", "determinize", "sort", "chains", "write")


@dataclass
class Series:
    """If a run failed, reading any figure raises its error."""

    finished: list[Run] = field(default_factory=list)
    error: BenchmarkError | None = None

    @property
    def runs(self) -> list[Run]:
        if self.error:
            raise self.error
        return self.finished

    @property
    def seconds(self) -> float:
        return median(run.seconds for run in self.runs)

    @property
    def peak_rss(self) -> int:
        return max(run.peak_rss_bytes for run in self.runs)

    @property
    def states(self) -> int:
        return int(self.reported("states"))

    @property
    def seconds_per_state(self) -> float:
        return self.seconds / self.states

    def stage(self, name: str) -> float:
        return self.reported("seconds", name)

    def reported(self, *keys: str | int) -> float:
        """The median of a number in the runs' own reports."""
        values: list[Any] = [run.report for run in self.runs]
        for key in keys:
            values = [value[key] for value in values]
        return float(median(values))
