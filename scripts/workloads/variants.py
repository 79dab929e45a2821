"""Variants for the stand-in: a 1 Mb template of their shapes, repeated along the reference."""

import random
from pathlib import Path

from . import WorkloadError
from .sequence import open_text

TILE = 1_000_000

# Measured on the 1000 Genomes calls in 1 Mb of chr20.
MEAN_GAP = 34.4
DELETION_SHARE = 0.020
INSERTION_SHARE = 0.012
INDEL_LENGTH_EXPONENT = 1.15
LONGEST_INDEL = 90

Shape = tuple[int, int, int]  # start, bases removed, bases added
Variant = tuple[int, int, str]  # replace reference[start:end] by the string


def read_template(vcf: Path) -> list[Shape]:
    """The shape of each allele in a VCF, shared flanks trimmed."""
    shapes = set()
    with open_text(vcf) as lines:
        for number, line in enumerate(lines, 1):
            if line[0] == "#" or line.isspace():
                continue
            fields = line.split("\t", 5)
            if len(fields) < 6 or not fields[1].isdecimal():
                raise WorkloadError(f"{vcf}, line {number}: not a VCF record")
            for alt in filter(str.isalpha, fields[4].split(",")):
                start, ref = int(fields[1]) - 1, fields[3]
                while ref and alt and ref[-1] == alt[-1]:
                    ref, alt = ref[:-1], alt[:-1]
                while ref and alt and ref[0] == alt[0]:
                    start, ref, alt = start + 1, ref[1:], alt[1:]
                if 0 <= start < TILE and (ref or alt):
                    shapes.add((start, len(ref), len(alt)))
    if not shapes:
        raise WorkloadError(f"{vcf} has no variant in its first {TILE:,} positions")
    return sorted(shapes)


def generate_template() -> list[Shape]:
    """Shapes with the density, kinds and lengths of real calls."""
    rng, shapes, start = random.Random(20), [], 0
    while (start := start + 1 + int(rng.expovariate(1 / (MEAN_GAP - 0.5)))) < TILE:
        kind = rng.random()
        length = min(int(rng.paretovariate(INDEL_LENGTH_EXPONENT)), LONGEST_INDEL)
        if kind < DELETION_SHARE:
            shapes.append((start, length, 0))
        elif kind < DELETION_SHARE + INSERTION_SHARE:
            shapes.append((start, 0, length))
        else:
            shapes.append((start, 1, 1))
    return shapes


def place(template: list[Shape], reference: str, first: int, density: float) -> list[Variant]:
    """Repeat the template from position `first` on, thinned to `density` variants per base."""
    rng, variants = random.Random(22), []
    keep = density * TILE / len(template)
    for tile in range(first, len(reference), TILE):
        for offset, removed, added in template:
            start = tile + offset
            context = reference[start - 1 : start + removed + 1]
            if rng.random() > keep or len(context) < removed + 2 or "N" in context:
                continue
            alt = ""
            for i in range(added):
                alt += [b for b in "ACGT" if i or b != reference[start]][int(rng.random() * 3)]
            variants.append((start, start + removed, alt))
    return variants
