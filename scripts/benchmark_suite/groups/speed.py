"""The speed of the default build: beside libsais, by threads and by size."""

from ..bench import Bench, versus
from ..render import number
from ..results import Target
from ..series import STAGES
from .common import report_sizes, report_time_per_state

PREDICTED_THREADS = 32


def headline(bench: Bench) -> None:
    for workload in bench.inputs.standins(bench.scale):
        with bench.about(workload.title) as report:
            yardstick = bench.tool("libsais", workload.fasta, "-t", bench.settings.threads)
            jobs = {"libsais": yardstick, "build": bench.build(workload.gfa)}
            sais, build = bench.alternate(jobs).values()
            base = sais.reported("seconds")
            for measure, seconds, target in [
                ("build over libsais", build.seconds, Target(4, 2)),
                ("sort stage over libsais", build.stage("sort"), Target(2, 1)),
            ]:
                report(measure, seconds / base, "×", build, target, versus(seconds, base))
            report_sizes(report, build)
            stages = ", ".join(f"{stage} {build.stage(stage):.2f}" for stage in STAGES)
            report("build time", build.seconds, "s", build, detail=stages)


def serial_share(alone: float, together: float, threads: int) -> float:
    """The share that Amdahl's law needs to explain two times (the Karp-Flatt metric)."""
    return min(1.0, max(0.0, (threads * together / alone - 1) / (threads - 1)))


def amdahl(alone: float, share: float, threads: int) -> float:
    return alone * (share + (1 - share) / threads)


def threads(bench: Bench) -> None:
    most = max(2, bench.settings.threads)
    for workload in bench.inputs.standins(bench.scale):
        with bench.about(workload.title) as report:
            jobs = {f"-t {n}": bench.build(workload.gfa, threads=n) for n in (1, 2, most)}
            series = bench.alternate(jobs)
            one, two, many = series["-t 1"], series["-t 2"], series[f"-t {most}"]
            report.time_ratio("speed-up, 1 to 2 threads", one, two, Target(1.6, 1.9, at_least=True))
            predicted = max(0.0, many.seconds - sum(map(many.stage, STAGES)))
            for stage in STAGES:
                alone, together = one.stage(stage), many.stage(stage)
                share = serial_share(alone, together, most) if alone else 1.0
                predicted += amdahl(alone, share, PREDICTED_THREADS)
                detail = f"{number(alone)} s on 1 thread, {number(together)} s on {most}"
                report(f"serial share of {stage}", 100 * share, "%", many, detail=detail)
            measure = f"speed-up predicted for {PREDICTED_THREADS} threads"
            detail = f"{number(predicted)} s by Amdahl's law, not measured"
            report(measure, one.seconds / predicted, "×", many, detail=detail)


def scaling(bench: Bench) -> None:
    inputs, scale = bench.inputs, bench.scale
    for full, tenth in zip(inputs.standins(scale), inputs.standins(scale / 10), strict=True):
        with bench.about(full.title) as report:
            jobs = {"full": bench.build(full.gfa), "tenth": bench.build(tenth.gfa)}
            large, small = bench.alternate(jobs).values()
            measure = "time per state, over a tenth's"
            report_time_per_state(report, measure, large, small, Target(1.3, 1.1))


def tenfold(bench: Bench) -> None:
    gfa = bench.inputs.standin(bench.scale).gfa
    with bench.about("twelve copies") as report:
        copies = bench.inputs.derived("copies", gfa)
        base = bench.alternate({"stand-in": bench.build(gfa)})["stand-in"]
        build = bench.once("twelve copies", bench.build(copies))
        measure = "time per state, over the stand-in's"
        report_time_per_state(report, measure, build, base, Target(1.5))
        report("peak memory", build.peak_rss / build.states, "bytes/state", build)
