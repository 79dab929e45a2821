"""The sorting algorithms side by side, `verify`, and the input that makes doubling quadratic."""

from ..bench import Bench, versus
from ..results import Target
from .common import MIB, mebibytes, report_differing

# `simple` takes a round for each letter of the longest run of N.
SCALE_FOR_SIMPLE = 0.0005
BAD_FAMILIES = [(100_000, 3), (2_000, 200)]  # sigma, path length
TENFOLD_COST = Target(15)


def algorithms(bench: Bench) -> None:
    small = min(bench.scale, SCALE_FOR_SIMPLE)
    _side_by_side(bench, small, ["doubling", "simple", "acyclic", "refine"])
    if small < bench.scale:
        _side_by_side(bench, bench.scale, ["doubling", "acyclic", "refine"])
    workload, colex = bench.inputs.standin(bench.scale), bench.scratch / "verified.colex"
    with bench.about(workload.title, "verify") as report:
        jobs = {
            "build": bench.build(workload.gfa, keep=colex),
            "verify": bench.pancolex("verify", colex),
        }
        build, verify = bench.alternate(jobs).values()
        report.time_ratio("verify over build", verify, build, Target(2))


def _side_by_side(bench: Bench, scale: float, names: list[str]) -> None:
    gfa, title = bench.inputs.standin(scale).gfa, f"stand-in at {scale:g}"
    outputs = {}
    for name in names:
        colex = bench.scratch / f"{name}.colex"
        build = outputs[colex] = bench.once(name, bench.build(gfa, "--algorithm", name, keep=colex))
        with bench.about(title, name) as report:
            detail = f"{build.states:,} states, peak {mebibytes(build.peak_rss)}"
            report(f"{name}: sort stage", build.stage("sort"), "s", build, detail=detail)
    with bench.about(title) as report:
        report_differing(report, "outputs that differ by algorithm", outputs)


def bad_family(bench: Bench) -> None:
    for full_sigma, length in BAD_FAMILIES:
        sigma = max(2, round(full_sigma * bench.scale))
        files = {n: bench.inputs.bad_family(n, length) for n in (sigma, 10 * sigma)}
        for name in ("doubling", "refine"):
            with bench.about(f"σ = {sigma:,}, paths of {length}", name) as report:
                jobs = {
                    f"{name} σ={n}": bench.build(file, "--algorithm", name)
                    for n, file in files.items()
                }
                small, large = bench.alternate(jobs).values()
                report.time_ratio(f"{name}: time at 10 σ", large, small, TENFOLD_COST)
                low, high = small.peak_rss / MIB, large.peak_rss / MIB
                detail = versus(high, low, "MiB")
                report(f"{name}: memory at 10 σ", high / low, "×", large, TENFOLD_COST, detail)
