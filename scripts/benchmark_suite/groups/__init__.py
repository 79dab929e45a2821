"""The groups of measurements, in the order in which they run and are shown."""

from collections.abc import Callable
from typing import NamedTuple

from ..bench import Bench
from . import algorithms, hisat2, memory, search, shapes, speed, variants


class Group(NamedTuple):
    title: str
    measure: Callable[[Bench], None]


GROUPS = {
    "headline": Group("The build beside libsais", speed.headline),
    "threads": Group("Threads", speed.threads),
    "scaling": Group("From a tenth to full size", speed.scaling),
    "memory": Group("Under a memory limit", memory.memory),
    "500m": Group("Ten times the size", speed.tenfold),
    "shapes": Group("Hard shapes", shapes.shapes),
    "hprc": Group("An HPRC-shaped graph", shapes.hprc),
    "blow-up": Group("Graphs that blow up", shapes.blow_up),
    "algorithms": Group("The four algorithms, and verify", algorithms.algorithms),
    "bad-family": Group("The bad family", algorithms.bad_family),
    "vcf": Group("FASTA + VCF", variants.variants),
    "search": Group("Search", search.search),
    "hisat2": Group("Beside hisat2-build", hisat2.hisat2),
}
