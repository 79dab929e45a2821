"""A memory cgroup for one run, made only as a child of the benchmark's own."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from .process import Command

MOUNT = Path("/sys/fs/cgroup")


class CgroupRefused(Exception):
    """This user cannot make a memory cgroup here."""


def own_group(membership: str) -> tuple[Path, str]:
    """From /proc/self/cgroup: the directory of the memory group, and the name of its limit file."""
    groups = dict(line.split(":", 2)[1:] for line in membership.splitlines())
    for controllers, group in groups.items():
        if "memory" in controllers.split(","):
            return MOUNT / "memory" / group.lstrip("/"), "memory.limit_in_bytes"
    if "" not in groups:
        raise CgroupRefused("there is no memory controller")
    return MOUNT / groups[""].lstrip("/"), "memory.max"


@contextmanager
def memory_limit(limit: int) -> Iterator[Command]:
    """Give the words that start a command inside a new group, and remove the group afterwards."""
    with ExitStack() as cleanup:
        try:
            parent, limit_file = own_group(Path("/proc/self/cgroup").read_text())
            group = parent / f"pancolex-benchmark-{os.getpid()}"
            group.mkdir()
            cleanup.callback(group.rmdir)
            if not (group / limit_file).exists():
                raise CgroupRefused("the memory controller is not delegated to child groups")
            (group / limit_file).write_text(str(limit))
        except OSError as error:
            raise CgroupRefused(error.strerror) from error
        yield ["sh", "-c", 'echo $$ > "$0" && exec "$@"', group / "cgroup.procs"]
