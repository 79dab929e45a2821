"""HISAT2's graph index of the same reference and variants."""

import shutil
from pathlib import Path

from ..bench import Bench, Job, versus
from ..process import Command, run
from .common import MIB


def hisat2(bench: Bench) -> None:
    """Go up the scales until hisat2-build gives out."""
    settings = bench.settings
    for scale in sorted(settings.hisat2_scales):
        with bench.about(f"stand-in at {scale:g}") as report:
            if not shutil.which("hisat2-build"):
                report.absent("hisat2-build", "needs Debian's hisat2")
                return
            standin, snps = bench.inputs.standin(scale), bench.scratch / "variants.snp"
            vcf = standin.gfa.with_suffix(".vcf")
            write_snps(vcf, snps)
            ours = bench.once("index", bench.build(standin.fasta, "--vcf", vcf, verb="index"))
            theirs = bench.once("hisat2-build", _hisat2_build(bench, standin.fasta, snps))
            report("pancolex index: time", ours.seconds, "s", ours)
            if theirs.error:
                report.absent("hisat2-build", bench.without_paths(str(theirs.error)))
                return
            for measure, their, our, unit in [
                ("time", theirs.seconds, ours.seconds, "s"),
                ("peak memory", theirs.peak_rss / MIB, ours.peak_rss / MIB, "MiB"),
            ]:
                name = f"hisat2-build over pancolex index: {measure}"
                report(name, their / our, "×", theirs, detail=versus(their, our, unit))


def _hisat2_build(bench: Bench, fasta: Path, snps: Path) -> Job:
    threads, prefix = bench.settings.threads, bench.scratch / "hisat2"
    command: Command = ["hisat2-build", "-p", threads, "--snp", snps, fasta, prefix]
    return lambda: run(command, bench.settings.hisat2_time_limit)


def write_snps(vcf: Path, output: Path) -> None:
    """Write HISAT2's variant table. It has no form for a replacement of several bases."""
    with vcf.open() as lines, output.open("w") as out:
        for number, line in enumerate(line for line in lines if line[0] != "#"):
            contig, position, _, ref, alt, _ = line.split("\t", 5)
            if len(ref) == len(alt) == 1:
                kind, start, data = "single", int(position) - 1, alt
            elif alt == ref[0]:
                kind, start, data = "deletion", int(position), str(len(ref) - 1)
            elif ref == alt[0]:
                kind, start, data = "insertion", int(position), alt[1:]
            else:
                continue
            out.write(f"v{number}\t{kind}\t{contig}\t{start}\t{data}\n")
