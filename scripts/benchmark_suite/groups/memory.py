"""Builds under a memory limit."""

from ..bench import Bench, Reporter
from ..cgroup import CgroupRefused, memory_limit
from ..inputs import Workload
from ..results import Target
from ..series import Series
from .common import MIB, mebibytes, report_differing

DATA_LIMIT = 320 * MIB
CGROUP_LIMIT = 1024 * MIB
SLOWDOWN = Target(2.5, 1.5)
WITHIN_1G = Target(1024)


def memory(bench: Bench) -> None:
    for workload in bench.inputs.standins(bench.scale):
        _limits(bench, workload)


def report_limited(
    report: Reporter, name: str, build: Series, free: Series, peak: Target, slowdown: Target
) -> None:
    run = build.runs[-1]
    moved = (
        f"scratch {mebibytes(build.reported('peak_scratch_bytes'))}, "
        f"written {mebibytes(run.disk_written_bytes)}, "
        f"read from disk {mebibytes(run.disk_read_bytes)}, {run.major_faults:,} major faults"
    )
    report(f"{name}: peak resident", build.peak_rss / MIB, "MiB", build, peak, moved)
    report.time_ratio(f"{name}: time over no limit", build, free, slowdown)


def _limits(bench: Bench, workload: Workload) -> None:
    gfa = workload.gfa
    files = [bench.scratch / f"{name}.colex" for name in ("free", "1G", "256M")]
    free, gigabyte = bench.alternate(
        {
            "no limit": bench.build(gfa, keep=files[0]),
            "1G": bench.build(gfa, "--memory", "1G", keep=files[1]),
        }
    ).values()
    half = bench.once("512M", bench.build(gfa, "--memory", "512M"))
    prlimit = ["prlimit", f"--data={DATA_LIMIT}"]
    least = bench.once("256M", bench.build(gfa, "--memory", "256M", keep=files[2], wrapper=prlimit))
    for name, build, peak, slowdown in [
        ("--memory 1G", gigabyte, WITHIN_1G, SLOWDOWN),
        ("--memory 512M", half, Target(aim=512), Target()),
        ("--memory 256M, 320 MiB data limit", least, Target(), Target()),
    ]:
        with bench.about(workload.title, name) as report:
            report_limited(report, name, build, free, peak, slowdown)
    name = "1 GiB cgroup, no option"
    with bench.about(workload.title, name) as report:
        outputs = dict(zip(files, (free, gigabyte, least), strict=True))
        report_differing(report, "outputs that differ by limit", outputs)
        try:
            with memory_limit(CGROUP_LIMIT) as wrapper:
                confined = bench.once("cgroup", bench.build(gfa, wrapper=wrapper))
        except CgroupRefused as refusal:
            report.absent(name, f"cannot make a cgroup: {refusal}")
        else:
            report_limited(report, name, confined, free, Target(), SLOWDOWN)
