"""Deterministic generators of the benchmark's inputs. `scripts/workloads/make` calls them."""


class WorkloadError(Exception):
    """A workload cannot be made as asked."""
