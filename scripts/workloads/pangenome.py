"""Graphs shaped like PGGB's: nested bubbles, loops and inversions, with haplotypes as W lines.

The graph grows block by block. In a block, a few founder walks diverge and meet again, and every
haplotype follows one of them. As in PGGB, the links are the steps that some haplotype takes.
"""

import math
import random
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import TextIO

from .gfa import link_line
from .sequence import take, write_fasta

FOUNDERS = 8
BLOCK_BASES = 20_000
DEEPEST_NESTING = 3
SHORTEST_STRUCTURAL = 50
LONGEST_STRUCTURAL = 8_000
SMALL_INDEL_SHARE = 0.10
THIRD_ALLELE_SHARE = 0.02
REFERENCE, CONTIG = "REF", "chr1"

Walk = list[int]  # segment numbers, negative in reverse


@dataclass(frozen=True)
class Profile:
    """The make of a graph. Shares are of variant sites."""

    haplotypes: int
    shared_median: float  # segments between sites have log-normal lengths
    shared_sigma: float
    bubble_share: float
    loop_share: float
    inversion_share: float


# Segment lengths follow PGGB's graphs of C4 and of HLA-DRB1; docs/benchmarks.md compares them.
HPRC = Profile(90, 42, 1.25, bubble_share=0.006, loop_share=0.002, inversion_share=0.0005)
DENSE = Profile(12, 6, 1.1, bubble_share=0.002, loop_share=0, inversion_share=0)


def write_pangenome(prefix: Path, bases: int, sequence: str, profile: Profile) -> None:
    """Write PREFIX.gfa with about `bases` bases, and its reference haplotype as PREFIX.fa."""
    source = take(sequence.replace("N", ""), bases)
    rng = random.Random(90)
    steps: list[list[str]] = [[] for _ in range(profile.haplotypes)]
    lengths = [0] * profile.haplotypes
    with Path(f"{prefix}.gfa").open("w") as out:
        out.write(f"H\tVN:Z:1.1\tRS:Z:{REFERENCE}\n")
        builder = _Builder(out, source, profile, rng)
        while builder.bases < bases:
            start = lengths[0]
            founders = builder.block(
                source[start : start + min(BLOCK_BASES, bases - builder.bases)]
            )
            texts = ["".join([f">{s}" if s > 0 else f"<{-s}" for s in walk]) for walk in founders]
            sizes = [sum([builder.lengths[abs(step)] for step in walk]) for walk in founders]
            others = [*range(1, FOUNDERS)]
            others += rng.choices(range(FOUNDERS), k=profile.haplotypes - FOUNDERS)
            rng.shuffle(others)
            for haplotype, founder in enumerate([0, *others]):
                steps[haplotype].append(texts[founder])
                lengths[haplotype] += sizes[founder]
        out.writelines(builder.links)
        for number, (walk, length) in enumerate(zip(steps, lengths, strict=True)):
            name = f"S{(number + 1) // 2:03}\t{2 - number % 2}" if number else f"{REFERENCE}\t0"
            out.write(f"W\t{name}\t{CONTIG}\t0\t{length}\t{''.join(walk)}\n")
    write_fasta(Path(f"{prefix}.fa"), CONTIG, source[: lengths[0]])


class _Builder:
    """Writes segments as it makes them. The first of any walks spells the sequence it is given."""

    def __init__(self, out: TextIO, source: str, profile: Profile, rng: random.Random) -> None:
        self.out, self.source, self.profile, self.rng = out, source, profile, rng
        self.lengths = [0]  # by segment number
        self.bases = 0
        self.links: list[str] = []
        self.last_shared: Walk = []

    def block(self, sequence: str) -> list[Walk]:
        walks: list[Walk] = [[] for _ in range(FOUNDERS)]
        self._region(sequence, walks, depth=0)
        pairs = {pair for walk in walks for pair in pairwise(self.last_shared + walk)}
        links = {max((source, target), (-target, -source)) for source, target in pairs}
        self.links.append("".join([link_line(*link) for link in sorted(links)]))
        self.last_shared = walks[0][-1:]
        return walks

    def _segment(self, sequence: str, walks: list[Walk]) -> None:
        number = len(self.lengths)
        self.lengths.append(len(sequence))
        self.bases += len(sequence)
        self.out.write(f"S\t{number}\t{sequence}\n")
        for walk in walks:
            walk.append(number)

    def _region(self, sequence: str, walks: list[Walk], depth: int) -> None:
        """Alternate shared segments and sites, beginning and ending with a shared one."""
        at, mu = 0, math.log(self.profile.shared_median)
        while len(walks) > 1:
            site = at + 1 + int(self.rng.lognormvariate(mu, self.profile.shared_sigma))
            if site + 1 >= len(sequence):
                break
            self._segment(sequence[at:site], walks)
            at = self._site(sequence, site, walks, depth)
        self._segment(sequence[at:], walks)

    def _site(self, sequence: str, at: int, walks: list[Walk], depth: int) -> int:
        """Let some walks differ at a position, and return where all meet again."""
        rng, profile, room = self.rng, self.profile, len(sequence) - at - 1
        others = walks[1:]
        rng.shuffle(others)
        count = 1 + int(len(others) * rng.random() ** 2)
        carriers, rest = others[:count], [walks[0], *others[count:]]
        kind = rng.random()
        if depth < DEEPEST_NESTING and room > SHORTEST_STRUCTURAL:
            if (kind := kind - profile.bubble_share) < 0:
                length = self._structural_length(room)
                return at + self._indel(sequence[at : at + length], carriers, rest, depth)
            if (kind := kind - profile.loop_share - profile.inversion_share) < 0:
                end = at + self._structural_length(room)
                starts = [len(walk) for walk in carriers]
                self._region(sequence[at:end], walks, depth + 1)
                for walk, start in zip(carriers, starts, strict=True):
                    if kind < -profile.loop_share:
                        walk[start:] = [-step for step in reversed(walk[start:])]
                    else:
                        walk += walk[start:] * rng.randint(1, 3)
                return end
        if kind < SMALL_INDEL_SHARE:
            length = min(int(rng.paretovariate(1.2)), SHORTEST_STRUCTURAL, room)
            return at + self._indel(sequence[at : at + length], carriers, rest, depth)
        alleles = rng.sample([base for base in "ACGT" if base != sequence[at]], 2)
        self._segment(sequence[at], rest)
        if count > 1 and rng.random() < THIRD_ALLELE_SHARE:
            self._segment(alleles[1], [carriers.pop()])
        self._segment(alleles[0], carriers)
        return at + 1

    def _indel(self, stretch: str, carriers: list[Walk], rest: list[Walk], depth: int) -> int:
        """Delete the stretch, or insert as much from elsewhere. Return the bases consumed."""
        if self.rng.random() < 0.5:
            self._region(stretch, rest, depth + 1)
            return len(stretch)
        start = self.rng.randrange(len(self.source) - len(stretch))
        self._region(self.source[start : start + len(stretch)], carriers, depth + 1)
        return 0

    def _structural_length(self, room: int) -> int:
        spread = LONGEST_STRUCTURAL / SHORTEST_STRUCTURAL
        return min(int(SHORTEST_STRUCTURAL * spread ** self.rng.random()), room)
