"""Graphs made from a stand-in's GFA, whose segments are numbered from 1 in file order."""

import random
import re
import shutil
from collections.abc import Iterator
from itertools import islice, permutations
from pathlib import Path

from . import WorkloadError
from .gfa import HEADER, Graph, link_line
from .shapes import add_gadget

SEGMENTS_PER_SPAN = 500
LONGEST_SPAN = 300
PERMUTATIONS = ["".join(letters) for letters in permutations("ACGT")]


def add_loops(source: Path, output: Path) -> None:
    """Add back links, as copy-number variants do in PGGB graphs."""
    _copy_with(source, output, [link_line(last, first) for first, last in _spans(source)])


def add_inversions(source: Path, output: Path) -> None:
    """Let walks cross stretches in reverse, so that both strands are indexed."""
    links = []
    for before, after in _spans(source):
        if after - before >= 2:
            links += [link_line(before, -(after - 1)), link_line(-(before + 1), after)]
    _copy_with(source, output, links)


def insert_gadget(source: Path, output: Path) -> None:
    """Offer the blow-up gadget as an insertion after the middle segment."""
    count = sum(1 for _ in _segments(source))
    gadget = Graph(first=count + 1)
    for end in add_gadget(gadget, count // 2):
        gadget.link(end, count // 2 + 1)
    _copy_with(source, output, gadget.segments + gadget.links)


def write_copies(source: Path, output: Path, copies: int) -> None:
    """Write disjoint copies, each with ACGT permuted differently, numbered on from one another."""
    if copies > len(PERMUTATIONS):
        raise WorkloadError(f"ACGT has only {len(PERMUTATIONS)} permutations")
    count = sum(1 for _ in _segments(source))
    # Formatting a block of lines at once is several times faster than a line at a time.
    number = re.compile(r"(?<=[\t,])([1-9]\d*)(?=\t|\+)")
    blocks = []
    with source.open() as lines:
        while block := list(islice(lines, 100_000)):
            text = "".join(_without_name(line) for line in block if line[0] != "H")
            parts = number.split(text)
            blocks.append(("%d".join(parts[::2]), list(map(int, parts[1::2]))))
    with output.open("w") as out:
        out.write(HEADER)
        for copy, letters in enumerate(PERMUTATIONS[:copies]):
            table, offset = str.maketrans("ACGT", letters), copy * count
            for text, numbers in blocks:
                permuted = text.translate(table).replace("\tcopy\t", f"\tcopy{copy + 1}\t")
                out.write(permuted % tuple([segment + offset for segment in numbers]))


def _without_name(line: str) -> str:
    return "P\tcopy\t" + line.split("\t", 2)[2] if line[0] == "P" else line


def _segments(gfa: Path) -> Iterator[tuple[int, str]]:
    with gfa.open() as lines:
        for expected, line in enumerate((line for line in lines if line[0] == "S"), 1):
            fields = line.split()
            if len(fields) != 3 or fields[1] != str(expected):
                raise WorkloadError(f"{gfa} is not a stand-in: segment {expected} is missing")
            yield expected, fields[2]


def _spans(gfa: Path) -> Iterator[tuple[int, int]]:
    """The first and last segment of random short stretches that hold no N."""
    rng, since_n = random.Random(22), 0
    for segment, sequence in _segments(gfa):
        since_n = 0 if "N" in sequence else since_n + 1
        if since_n > LONGEST_SPAN and rng.random() < 1 / SEGMENTS_PER_SPAN:
            yield segment - int(rng.random() * LONGEST_SPAN), segment


def _copy_with(source: Path, output: Path, lines: list[str]) -> None:
    shutil.copyfile(source, output)
    with output.open("a") as out:
        out.writelines(lines)
