"""Compiles the programs, and describes the machine that they run on."""

import os
import platform
import subprocess
import time
from pathlib import Path

from . import ROOT, BenchmarkError

TARGET = Path(os.environ.get("CARGO_TARGET_DIR") or ROOT / "target").absolute()
QUIET_SHARE = 0.1
QUIET = f"under {QUIET_SHARE:.0%} of the CPUs"


def compile_release(crate: Path, binary: str) -> Path:
    """Both crates share one target directory, and so their dependencies."""
    command = ["cargo", "build", "--release", "--bins", "--examples", "--target-dir", str(TARGET)]
    try:
        subprocess.run(command, cwd=crate, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise BenchmarkError(f"cannot compile {binary}: {error}") from error
    return TARGET / "release" / binary


def machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / (1 << 30)
    kernel = platform.release().partition("-")[0]
    return f"{next(models, platform.machine())}, {cpus()} CPUs, {memory:.0f} GiB, Linux {kernel}"


def cpus() -> int:
    return len(os.sched_getaffinity(0))


class OtherLoad:
    """The CPU time that other work takes from now on. OpenMP suffers from it more than rayon."""

    def __init__(self) -> None:
        self._start, self._used = time.monotonic(), self._seconds_of_others()

    def describe(self) -> str:
        capacity = (time.monotonic() - self._start) * cpus()
        share = (self._seconds_of_others() - self._used) / capacity
        return QUIET if share < QUIET_SHARE else f"{share:.0%} of the CPUs"

    @staticmethod
    def _seconds_of_others() -> float:
        allowed = {f"cpu{number}" for number in os.sched_getaffinity(0)}
        ticks = 0
        for name, *counts in map(str.split, Path("/proc/stat").read_text().splitlines()):
            if name in allowed:
                user, nice, system, _idle, _iowait, _irq, _softirq, steal = map(int, counts[:8])
                ticks += user + nice + system + steal
        return ticks / os.sysconf("SC_CLK_TCK") - sum(os.times()[:4])


def version(pancolex: Path) -> str:
    result = subprocess.run([pancolex, "--version"], capture_output=True, text=True, check=False)
    return result.stdout.strip()
