"""Compiles the programs, and describes the machine that they run on."""

import os
import platform
import subprocess
from pathlib import Path

from . import ROOT, BenchmarkError

TARGET = Path(os.environ.get("CARGO_TARGET_DIR") or ROOT / "target").absolute()


def compile_release(crate: Path, binary: str) -> Path:
    """Both crates share one target directory, and so their dependencies."""
    command = ["cargo", "build", "--release", "--target-dir", str(TARGET)]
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


def version(pancolex: Path) -> str:
    result = subprocess.run([pancolex, "--version"], capture_output=True, text=True, check=False)
    return result.stdout.strip()
