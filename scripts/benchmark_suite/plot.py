"""Results as an SVG: every figure that has a bound, on one logarithmic axis."""

import math
from html import escape

from .render import quantity
from .results import Figure, Results

WIDTH, ROW, TOP = 960, 18, 64
AXIS_LEFT, AXIS_RIGHT = 480, 840
TICKS = {1 / 16: "1/16", 1 / 8: "1/8", 1 / 4: "1/4", 1 / 2: "1/2", 1: "must", 2: "2", 4: "4"}
COLOURS = {"aim met": "#0072b2", "met": "#56b4e9", "MISSED": "#d55e00"}


def svg(results: Results) -> str:
    rows: list[str] = []
    for group in results.values():
        if figures := [f for f in group.figures if f.value and f.target.must]:
            rows.append(_text(8, group.title, 'font-weight="bold"'))
            rows += map(_row, figures)
    height = TOP + ROW * len(rows) + 8
    key = "".join(
        f'<tspan dx="16" fill="{colour}">● {name}</tspan>' for name, colour in COLOURS.items()
    )
    key += '<tspan dx="16">○ aim</tspan>'
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
        'font-family="sans-serif" font-size="12">',
        f'<rect width="{WIDTH}" height="{height}" fill="white"/>',
        f'<text x="8" y="20">Cost over its bound; left is better.{key}</text>',
    ]
    for share, label in TICKS.items():
        x, colour = _x(share), "black" if share == 1 else "#ddd"
        lines.append(f'<path d="M{x} {TOP - 12}V{height - 8}" stroke="{colour}"/>')
        lines.append(f'<text x="{x}" y="{TOP - 18}" text-anchor="middle">{label}</text>')
    lines += (
        f'<g transform="translate(0 {TOP + ROW * place})">{row}</g>'
        for place, row in enumerate(rows)
    )
    return "\n".join([*lines, "</svg>", ""])


def _x(share: float) -> int:
    low, high = min(TICKS), max(TICKS)
    along = math.log(min(high, max(low, share)) / low, high / low)
    return round(AXIS_LEFT + along * (AXIS_RIGHT - AXIS_LEFT))


def _text(x: int, text: str, attributes: str = "") -> str:
    return f'<text x="{x}" y="4" {attributes}>{escape(text)}</text>'


def _row(figure: Figure) -> str:
    target = figure.target

    def place(value: float | None) -> int:
        assert value and target.must
        return _x(target.must / value if target.at_least else value / target.must)

    x, colour = place(figure.value), COLOURS[figure.verdict]
    aim = (
        f'<circle cx="{place(target.aim)}" r="5" fill="none" stroke="black"/>' if target.aim else ""
    )
    return (
        _text(20, f"{figure.workload}: {figure.measure}")
        + f'<path d="M{_x(1)} 0H{x}" stroke="{colour}" stroke-width="2"/>'
        + f'<circle cx="{x}" r="4" fill="{colour}"/>{aim}'
        + _text(AXIS_RIGHT + 12, quantity(figure))
    )
