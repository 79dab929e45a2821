"""Figures, their verdicts, and the JSON file that collects them."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from . import BenchmarkError


@dataclass(frozen=True)
class Target:
    """Upper bounds, unless `at_least`."""

    must: float | None = None
    aim: float | None = None
    at_least: bool = False

    def meets(self, value: float, bound: float) -> bool:
        return value >= bound if self.at_least else value <= bound


@dataclass(frozen=True)
class Figure:
    """One measured value, or none and in `detail` the reason."""

    workload: str
    measure: str
    value: float | None
    unit: str = ""
    target: Target = Target()
    detail: str = ""
    runs: int = 1
    failed: bool = False

    @property
    def verdict(self) -> str:
        target = self.target
        if self.value is None:
            return "FAILED" if self.failed else "not measured"
        if target.aim is not None and target.meets(self.value, target.aim):
            return "aim met"
        if target.must is not None:
            return "met" if target.meets(self.value, target.must) else "MISSED"
        return "" if target.aim is None else "aim missed"


@dataclass
class GroupResult:
    """What one group found, under which conditions, and every run behind it."""

    title: str
    conditions: dict[str, str]
    figures: list[Figure] = field(default_factory=list)
    runs: list[dict[str, Any]] = field(default_factory=list)


Results = dict[str, GroupResult]


def load(path: Path) -> Results:
    try:
        return {name: _group(**group) for name, group in json.loads(path.read_text()).items()}
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise BenchmarkError(f"{path} does not hold benchmark results") from error


def save(results: Results, path: Path) -> None:
    partial = path.with_name(f"{path.name}.partial")
    partial.write_text(json.dumps({name: asdict(g) for name, g in results.items()}, indent=1))
    partial.replace(path)


def _group(figures: list[dict[str, Any]], **rest: Any) -> GroupResult:
    typed = [Figure(**{**figure, "target": Target(**figure["target"])}) for figure in figures]
    return GroupResult(figures=typed, **rest)
