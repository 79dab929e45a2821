"""Results as text: tables for the terminal and for the manual."""

import re
from collections.abc import Sequence
from pathlib import Path

from . import BenchmarkError
from .results import Figure, GroupResult, Results, Target

COLUMNS = ("workload", "measure", "measured", "must", "aim", "verdict", "runs", "detail")


def number(value: float) -> str:
    """Three significant digits, or all that stand before the point."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def quantity(figure: Figure) -> str:
    if figure.value is None:
        return ""
    gap = "" if figure.unit in ("", "×", "%") else " "
    return f"{number(figure.value)}{gap}{figure.unit}"


def _bound(target: Target, bound: float | None) -> str:
    return "" if bound is None else f"{'≥' if target.at_least else '≤'} {number(bound)}"


def _cells(figure: Figure) -> list[str]:
    target = figure.target
    return [
        *(figure.workload, figure.measure, quantity(figure)),
        *(_bound(target, target.must), _bound(target, target.aim), figure.verdict),
        *(str(figure.runs or ""), figure.detail),
    ]


def text_table(group: GroupResult) -> str:
    rows = [COLUMNS, *map(_cells, group.figures)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join([group.title, *lines, ""])


def _escaped(text: str) -> str:
    return re.sub(r"([\\|`*_<>\[\]&])", r"\\\1", " ".join(text.split()))


def _markdown_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(_escaped, line))} |" for line in lines)


def markdown(results: Results) -> str:
    """The first group's conditions, then each group with those in which it differs."""
    usual = next(iter(results.values())).conditions
    parts = [_markdown_table(("condition", "value"), list(usual.items()))]
    parts.append("![Each measured value as a multiple of its bound](benchmarks.svg)")
    for name, group in results.items():
        other = [
            f"{key}: {value}" for key, value in group.conditions.items() if usual[key] != value
        ]
        differences = f" ({_escaped('; '.join(other))})" if other else ""
        parts += [f"### {group.title}", f"`scripts/benchmark --only {name}`{differences}"]
        parts.append(_markdown_table(COLUMNS, [_cells(figure) for figure in group.figures]))
    return "\n\n".join(parts)


def headline(results: Results) -> str:
    """The stand-in's main figures, for the README."""
    groups = [results[name] for name in ("headline", "search") if name in results]
    rows = [
        (figure.measure, quantity(figure), figure.detail)
        for group in groups
        for figure in group.figures
        if figure.workload == "stand-in" and figure.target.aim is not None
    ]
    return _markdown_table(("measure", "measured", "detail"), rows)


def marker(name: str) -> str:
    return f"<!-- {name}: written by scripts/benchmark --update-docs -->"


def replace_block(page: Path, name: str, content: str) -> None:
    """Replace what stands between a page's two markers."""
    end = f"<!-- end of {name} -->"
    before, _, rest = page.read_text(encoding="utf-8").partition(marker(name))
    _, found, after = rest.partition(end)
    if not found:
        raise BenchmarkError(f"{page} lacks {marker(name)} followed by {end}")
    page.write_text(f"{before}{marker(name)}\n{content}\n{end}{after}", encoding="utf-8")
