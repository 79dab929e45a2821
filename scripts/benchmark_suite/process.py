"""Runs a command, and measures it from outside."""

import json
import os
import select
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from . import BenchmarkError

BLOCK_BYTES = 512
MESSAGE_BYTES = 2000

Command = Sequence[str | Path | int | float]


@dataclass
class Run:
    """One successful run. `report` is what the program said of itself, as JSON."""

    seconds: float
    cpu_seconds: float
    peak_rss_bytes: int
    disk_read_bytes: int
    disk_written_bytes: int
    major_faults: int
    report: dict[str, Any] = field(default_factory=dict)


def run(command: Command, time_limit: float, stdout: Path = Path(os.devnull)) -> Run:
    """Linux counts this process's peak memory into the child's, so the suite must stay small."""
    words = [str(word) for word in command]
    name = Path(words[0]).name
    with stdout.open("wb") as out, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        try:
            child = subprocess.Popen(
                words, stdin=subprocess.DEVNULL, stdout=out, stderr=errors, process_group=0
            )
        except OSError as error:
            raise BenchmarkError(f"cannot run {name}: {error.strerror}") from error
        ended = False
        try:
            ended = _ends_within(child.pid, time_limit)
        finally:
            if not ended:
                os.killpg(child.pid, signal.SIGKILL)
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
        seconds = time.perf_counter() - start
        if not ended:
            raise BenchmarkError(f"{name} was stopped after {time_limit:g} s")
        if child.returncode:
            raise BenchmarkError(f"{name} {_ending(child.returncode)}{_last_words(errors)}")
    return Run(
        seconds=seconds,
        cpu_seconds=usage.ru_utime + usage.ru_stime,
        peak_rss_bytes=usage.ru_maxrss * 1024,
        disk_read_bytes=usage.ru_inblock * BLOCK_BYTES,
        disk_written_bytes=usage.ru_oublock * BLOCK_BYTES,
        major_faults=usage.ru_majflt,
    )


def run_reporting(command: Command, time_limit: float) -> Run:
    """Run a command that prints one JSON object."""
    with tempfile.NamedTemporaryFile() as out:
        result = run(command, time_limit, Path(out.name))
        result.report = json.load(out)
    return result


def _ends_within(pid: int, seconds: float) -> bool:
    descriptor = os.pidfd_open(pid)
    try:
        return bool(select.select([descriptor], [], [], seconds)[0])
    finally:
        os.close(descriptor)


def _ending(code: int) -> str:
    return f"exited with code {code}" if code > 0 else f"was killed by signal {-code}"


def _last_words(errors: IO[bytes]) -> str:
    errors.seek(max(0, errors.seek(0, os.SEEK_END) - MESSAGE_BYTES))
    lines = [line for line in errors.read().decode(errors="replace").splitlines() if line.strip()]
    causes = [line for line in lines if "error" in line.lower() or "panicked" in line]
    return f": {(causes or lines)[-1]}" if lines else ""
