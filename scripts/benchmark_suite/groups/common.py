"""Figures that several groups report."""

import filecmp
from pathlib import Path

from ..bench import Reporter, versus
from ..render import number
from ..results import Target
from ..series import Series

MIB = 1 << 20
NONE_ALLOWED = Target(0)


def mebibytes(size: float) -> str:
    return f"{number(size / MIB)} MiB"


def cost(series: Series) -> str:
    return f"{number(series.seconds)} s, {mebibytes(series.peak_rss)}"


def report_sizes(report: Reporter, build: Series) -> None:
    """Peak memory and file size of a build with no limit given."""
    states, file = build.states, build.reported("file_bytes")
    detail = f"{mebibytes(build.peak_rss)}, {states:,} states"
    report("peak memory", build.peak_rss / states, "bytes/state", build, Target(24, 16), detail)
    report(".colex size", file / states, "bytes/state", build, Target(16, 12), mebibytes(file))


def report_time_per_state(
    report: Reporter, measure: str, build: Series, base: Series, target: Target, less: float = 0
) -> None:
    ours, theirs = (build.seconds - less) / build.states, base.seconds_per_state
    detail = f"{versus(ours * 1e9, theirs * 1e9, 'ns')}; {build.states:,} states, {cost(build)}"
    if not build.reported("deterministic"):
        detail += ", left nondeterministic"
    report(measure, ours / theirs, "×", build, target, detail)


def report_differing(report: Reporter, measure: str, files: dict[Path, Series]) -> None:
    """Count the outputs that differ from the first, among the builds that succeeded."""
    built = [file for file, series in files.items() if not series.error]
    if len(built) > 1:
        differing = sum(not filecmp.cmp(built[0], file, shallow=False) for file in built[1:])
        detail = f"of {len(built)} files"
        report(measure, differing, "", files[built[0]], NONE_ALLOWED, detail)
    for file in built:
        file.unlink()
