#!/usr/bin/env python3
"""Repeats the chromosome 22 experiment of Kim, Olivares and Prezza (CPM 2023).

Downloads GRCh38 and the 1000 Genomes variants, builds their graph twice, and prints the figures
of this run beside the paper's. Run it again to resume a download.
"""

import argparse
import filecmp
import gzip
import json
import os
import shutil
import subprocess
import sys
import zlib
from pathlib import Path
from typing import IO, Any, cast

BASE_URL = "ftp://ftp.1000genomes.ebi.ac.uk/vol1/ftp"
FASTA = "technical/reference/GRCh38_reference_genome/GRCh38_full_analysis_set_plus_decoy_hla.fa"
VCF = (
    "data_collections/1000_genomes_project/release/20190312_biallelic_SNV_and_INDEL/"
    "ALL.chr22.shapeit2_integrated_snvindels_v2a_27022019.GRCh38.phased.vcf.gz"
)
PAPER = {
    "states": 51_904_782,
    "edges": 53_049_316,
    "largest extender set, before filtering": 60,
    "largest extender set, after filtering": 37,
}

Metrics = dict[str, Any]


class Failure(Exception):
    """A step failed. The message is for the user."""


def download(url: str, directory: Path) -> Path:
    """Fetches a file unless it is there. It bears its name only once it is whole."""
    target = directory / url.rpartition("/")[2]
    if not target.exists():
        print(f"downloading {url}", file=sys.stderr)
        partial = Path(f"{target}.part")
        curl = ["curl", "--fail", "--location", "--continue-at", "-", "--output", str(partial)]
        progress = "--progress-bar" if sys.stderr.isatty() else "--no-progress-meter"
        if subprocess.run([*curl, progress, "--url", url]).returncode != 0:
            raise Failure(f"cannot download {url}; run again to resume")
        partial.rename(target)
    return target


def open_text(path: Path) -> IO[bytes]:
    with path.open("rb") as file:
        is_gzip = file.read(2) == b"\x1f\x8b"
    return cast(IO[bytes], gzip.open(path)) if is_gzip else path.open("rb")


def first_contig(vcf: Path) -> bytes:
    with open_text(vcf) as lines:
        for line in lines:
            line = line.removeprefix(b"\xef\xbb\xbf")
            if line.strip() and not line.startswith(b"#"):
                return line.split()[0]
    raise Failure(f"{vcf} has no variants")


def extract(fasta: Path, contig: bytes, target: Path) -> int:
    """Copies one sequence under the VCF's name for it (`chr22` is `22`), and gives its length."""
    length = 0
    with open_text(fasta) as lines, target.open("wb") as copy:
        for line in lines:
            if line.removeprefix(b"\xef\xbb\xbf").startswith(b">"):
                name = b"".join(line.partition(b">")[2].split()[:1])
                if name.removeprefix(b"chr") == contig.removeprefix(b"chr"):
                    break
        else:
            raise Failure(f"{fasta} has no sequence {contig.decode(errors='replace')}")
        copy.write(b">" + contig + b"\n")
        for line in lines:
            if line.startswith(b">"):
                break
            copy.write(line)
            length += len(line.strip())
    return length


def build(command: list[str], stem: Path, *options: str) -> Metrics:
    outputs = ["-o", f"{stem}.colex", "--metrics", f"{stem}.json"]
    if status := subprocess.run([*command, *outputs, *options]).returncode:
        raise Failure(f"pancolex build exited with status {status}")
    return cast(Metrics, json.loads(Path(f"{stem}.json").read_text()))


def table(default: Metrics, plain: Metrics) -> list[tuple[str, str, str, str]]:
    """Rows of figure, this run, paper, and whether the two agree."""
    rounds = [(step["infima"], step["suprema"]) for step in plain["rounds"]]

    def largest(figure: str) -> int:
        return max((side[figure] for sides in rounds for side in sides), default=0)

    edges = default["transitions"]
    ours = (
        default["states"],
        edges,
        largest("largest_candidate_set"),
        largest("largest_extender_set"),
    )
    rows = [
        (name, f"{value:,}", f"{theirs:,}", "same" if value == theirs else "differs")
        for (name, theirs), value in zip(PAPER.items(), ours, strict=True)
    ]
    together = max((inf["candidates"] + sup["candidates"] for inf, sup in rounds), default=0)
    for name, candidates in [("infima or suprema", largest("candidates")), ("both", together)]:
        verdict = "holds" if candidates <= 2 * edges else "exceeded"
        rows.append((f"candidates per edge, {name}", f"{candidates / edges:.3f}", "<= 2", verdict))
    return [
        *rows,
        ("width", f"{default['width']:,}", "-", ""),
        (
            f"seconds, {default['threads']} threads",
            f"{sum(default['seconds'].values()):.2f}",
            "-",
            "",
        ),
        ("peak memory, MB", f"{default['peak_rss_bytes'] / 1e6:,.0f}", "-", ""),
    ]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("directory", type=Path, help="where downloads and results go")
    add("--fasta", type=Path, help="a local reference, instead of the download")
    add("--vcf", type=Path, help="local variants of one chromosome, instead of the download")
    add("--base-url", default=BASE_URL, help="a mirror of %(default)s")
    add("--pancolex", default="pancolex", help="the binary, if it is not on PATH")
    add("--threads", help="passed to pancolex build")
    add("--memory", help="passed to pancolex build")
    return parser.parse_args()


def main() -> None:
    options = parse_arguments()
    if not shutil.which(options.pancolex):
        raise Failure(f"cannot find {options.pancolex}; install it, or give --pancolex")
    directory = options.directory.absolute()
    directory.mkdir(parents=True, exist_ok=True)
    base = options.base_url.rstrip("/")
    vcf = options.vcf or download(f"{base}/{VCF}", directory)
    fasta = options.fasta or download(f"{base}/{FASTA}", directory)

    contig = first_contig(vcf)
    chromosome = directory / "extracted.fa"
    if chromosome.exists() and chromosome.samefile(fasta):
        raise Failure(f"{fasta} would be overwritten; give another directory")
    length = extract(fasta, contig, chromosome)

    command = [options.pancolex, "build", str(chromosome), f"--vcf={vcf}"]
    command += [f"--region={os.fsdecode(contig)}", "--determinize=always"]
    command += [
        f"--{name}={vars(options)[name]}" for name in ("threads", "memory") if vars(options)[name]
    ]
    default = build(command, directory / "default")
    plain = build(command, directory / "plain", "--doubling=plain")
    if not filecmp.cmp(directory / "default.colex", directory / "plain.colex", shallow=False):
        raise Failure("the default and the plain sort wrote different files; this is a bug")
    (directory / "plain.colex").unlink()

    sequence = f"sequence {os.fsdecode(contig)} ({length:,} bases)"
    print(f"this run: {sequence} of {fasta.name}, with {vcf.name}")
    print("paper:    chr22 of GRCh38, with the 1000 Genomes variants\n")
    for name, ours, theirs, verdict in [("", "this run", "paper", ""), *table(default, plain)]:
        print(f"{name:<40}{ours:>12}{theirs:>12}  {verdict}".rstrip())


if __name__ == "__main__":
    try:
        main()
    except (Failure, OSError, EOFError, zlib.error) as problem:
        sys.exit(f"error: {problem}")
