"""The benchmark suite, which `scripts/benchmark` runs. docs/benchmarks.md gives the method."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


class BenchmarkError(Exception):
    """Something could not be measured. The message says why."""
