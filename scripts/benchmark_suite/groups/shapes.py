"""Graphs unlike the stand-in: hard shapes, an HPRC-shaped one, and those that blow up."""

from ..bench import Bench
from ..results import Target
from .common import report_sizes, report_time_per_state
from .memory import SLOWDOWN, WITHIN_1G, report_limited


def shapes(bench: Bench) -> None:
    inputs, scale = bench.inputs, bench.scale
    graphs = {
        "stand-in": inputs.standin(scale).gfa,
        "run of A": inputs.shape("run", scale),
        "tandem repeat": inputs.shape("tandem", scale),
        "giant cycle": inputs.shape("cycle", scale),
        "inversions": inputs.derived("inversions", inputs.standin(scale / 10).gfa),
        "dense": inputs.dense(scale),
    }
    series = bench.alternate({title: bench.build(gfa) for title, gfa in graphs.items()})
    base = series.pop("stand-in")
    for title, build in series.items():
        with bench.about(title) as report:
            measure = "time per state, over the stand-in's"
            report_time_per_state(report, measure, build, base, Target(5))


def hprc(bench: Bench) -> None:
    workload = bench.inputs.hprc(bench.scale)
    with bench.about(workload.title) as report:
        base, build, scan = bench.alternate(
            {
                "stand-in": bench.build(bench.inputs.standin(bench.scale).gfa),
                workload.title: bench.build(workload.gfa),
                "scan": bench.scan(workload.gfa),
            }
        ).values()
        measure = "time per state less a scan, over the stand-in's"
        report_time_per_state(report, measure, build, base, Target(2), less=scan.seconds)
        report_sizes(report, build)
        limited = bench.once("1G", bench.build(workload.gfa, "--memory", "1G"))
        report_limited(report, "--memory 1G", limited, build, WITHIN_1G, SLOWDOWN)


def blow_up(bench: Bench) -> None:
    inputs = bench.inputs
    gfa = inputs.standin(bench.scale).gfa
    small, base, large, self_loop = bench.alternate(
        {
            "gadget in 100 kb": bench.build(inputs.gadget()),
            "stand-in": bench.build(gfa),
            "gadget in the stand-in": bench.build(inputs.derived("with-gadget", gfa)),
            "self-looping A": bench.build(inputs.shape("self-loop", bench.scale)),
        }
    ).values()
    with bench.about("gadget in 100 kb") as report:
        report("build time", small.seconds, "s", small, Target(5), f"{small.states:,} states")
        report("peak memory", small.peak_rss / 1e6, "MB", small, Target(200))
    with bench.about("gadget in the stand-in") as report:
        report.time_ratio("time over the stand-in's", large, base, Target(2))
        report("states added", large.states - base.states, "", large)
    with bench.about("self-looping A") as report:
        report("build time", self_loop.seconds, "s", self_loop)
        report("peak memory", self_loop.peak_rss / 1e6, "MB", self_loop)
