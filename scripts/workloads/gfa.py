"""GFA output in the shape that `vg construct` gives."""

from collections.abc import Iterable
from pathlib import Path

HEADER = "H\tVN:Z:1.0\n"
MAX_SEGMENT = 32


def link_line(source: int, target: int) -> str:
    """An L line between segment numbers, of which a negative one is reversed."""
    ends = (f"{abs(end)}\t{'+' if end > 0 else '-'}" for end in (source, target))
    return "L\t{}\t{}\t0M\n".format(*ends)


class Graph:
    """Forward segments of at most 32 bases, numbered in the order of adding."""

    def __init__(self, first: int = 1) -> None:
        self.next_segment = first
        self.segments: list[str] = []
        self.links: list[str] = []

    def add(self, sequence: str, before: Iterable[int] = ()) -> int:
        """Add a chain of segments that follows those `before`, and return its last."""
        for i in range(0, len(sequence), MAX_SEGMENT):
            segment = self.next_segment
            self.next_segment += 1
            self.segments.append(f"S\t{segment}\t{sequence[i : i + MAX_SEGMENT]}\n")
            self.links.extend(f"L\t{u}\t+\t{segment}\t+\t0M\n" for u in sorted(set(before)))
            before = [segment]
        return self.next_segment - 1

    def link(self, source: int, target: int) -> None:
        self.links.append(link_line(source, target))

    def write(self, path: Path, path_line: str = "") -> None:
        with path.open("w") as out:
            out.write(HEADER)
            out.writelines(self.segments)
            out.write(path_line)
            out.writelines(self.links)
