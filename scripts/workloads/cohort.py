"""A bgzipped VCF that is nearly all sample columns, as a cohort's calls are."""

import random
import subprocess
from pathlib import Path

from . import WorkloadError

DISTINCT_ROWS = 2_000  # far more text than deflate's window holds


def write_cohort(sites: Path, output: Path, samples: int) -> None:
    """Give every record of a sites-only VCF phased genotypes, most of them of rare alleles."""
    rng = random.Random(25)
    rows = [_genotypes(rng, samples) for _ in range(DISTINCT_ROWS)]
    names = "".join(f"\tS{number:05}" for number in range(samples)).encode()
    with (
        sites.open("rb") as lines,
        output.open("wb") as out,
        subprocess.Popen(["bgzip", "-@", "2"], stdin=subprocess.PIPE, stdout=out) as bgzip,
    ):
        assert bgzip.stdin
        for line in lines:
            if line.startswith(b"##"):
                bgzip.stdin.write(line)
            elif line.startswith(b"#"):
                bgzip.stdin.write(b'##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">\n')
                bgzip.stdin.write(line.rstrip() + b"\tFORMAT" + names + b"\n")
            else:
                bgzip.stdin.write(line.rstrip() + b"\tGT" + rng.choice(rows))
    if bgzip.returncode:
        raise WorkloadError(f"bgzip exited with code {bgzip.returncode}")


def _genotypes(rng: random.Random, samples: int) -> bytes:
    row, haplotypes = bytearray(b"\t0|0" * samples + b"\n"), 2 * samples
    carriers = int(haplotypes ** (rng.random() ** 2))
    for haplotype in rng.sample(range(haplotypes), carriers):
        row[2 * haplotype + 1] = ord("1")
    return bytes(row)
