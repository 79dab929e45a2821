"""A stand-in for the GRCh38 chr22 graph with its 1000 Genomes variants."""

from collections import defaultdict
from itertools import pairwise
from pathlib import Path

from .gfa import Graph
from .sequence import take, write_fasta
from .variants import Shape, Variant, place

CHR22_LENGTH = 50_818_468
CHR22_LEADING_N = 10_510_000
CHR22_VARIANTS = 1_059_079
CONTIG = "22"


def write_standin(prefix: Path, scale: float, sequence: str, template: list[Shape]) -> None:
    """Write PREFIX.fa, PREFIX.vcf and their graph, PREFIX.gfa."""
    length, gap = int(CHR22_LENGTH * scale), int(CHR22_LEADING_N * scale)
    reference = "N" * gap + take(sequence, length - gap)
    density = CHR22_VARIANTS * scale / max(1, length - reference.count("N"))
    variants = place(template, reference, gap, density)
    write_fasta(Path(f"{prefix}.fa"), CONTIG, reference)
    _write_vcf(Path(f"{prefix}.vcf"), reference, variants)
    _write_gfa(Path(f"{prefix}.gfa"), reference, variants)


def _write_vcf(path: Path, reference: str, variants: list[Variant]) -> None:
    rows = []
    for start, end, alt in variants:
        pad = "" if end - start == len(alt) else reference[start - 1]
        rows.append((start + 1 - len(pad), pad + reference[start:end], pad + alt))
    with path.open("w") as out:
        out.write(f"##fileformat=VCFv4.2\n##contig=<ID={CONTIG},length={len(reference)}>\n")
        out.write("#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n")
        out.writelines(f"{CONTIG}\t{p}\t.\t{r}\t{a}\t.\tPASS\t.\n" for p, r, a in sorted(rows))


def _write_gfa(path: Path, reference: str, variants: list[Variant]) -> None:
    starting_at = defaultdict(list)
    for variant in variants:
        starting_at[variant[0]].append(variant)
    cuts = sorted({0, len(reference), *starting_at, *(end for _, end, _ in variants)})
    ending_at: dict[int, list[int]] = defaultdict(list)
    graph = Graph()
    steps: list[int] = []
    for cut, next_cut in pairwise(cuts):
        before, here = ending_at.pop(cut, []), starting_at.get(cut, [])
        before = before + [graph.add(alt, before) for _, end, alt in here if end == cut]
        for _, end, alt in here:
            if end > cut:
                ending_at[end] += [graph.add(alt, before)] if alt else before
        first = graph.next_segment
        last = graph.add(reference[cut:next_cut], before)
        ending_at[next_cut].append(last)
        steps.extend(range(first, last + 1))
    graph.write(path, f"P\t{CONTIG}\t" + ",".join(f"{step}+" for step in steps) + "\t*\n")
