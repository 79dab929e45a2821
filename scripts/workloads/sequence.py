"""The real sequence under every workload, and FASTA output."""

import gzip
import os
import subprocess
from pathlib import Path
from typing import TextIO

from . import WorkloadError

PACKAGE = "smalt-examples"
PACKAGED_FASTA = "usr/share/doc/smalt/test/data/hs37chrXtrunc.fa.gz"
PACKAGED_LEADING_N = 60_000


def open_text(path: Path) -> TextIO:
    """Open a text file, plain or gzip."""
    with path.open("rb") as file:
        is_gzip = file.read(2) == b"\x1f\x8b"
    return gzip.open(path, "rt") if is_gzip else path.open()


def read_fasta(path: Path) -> str:
    """All records of a FASTA file, joined and in upper case."""
    with open_text(path) as lines:
        return "".join(line.strip() for line in lines if line[0] != ">").upper()


def write_fasta(path: Path, name: str, sequence: str) -> None:
    with path.open("w") as out:
        out.write(f">{name}\n")
        out.writelines(sequence[i : i + 60] + "\n" for i in range(0, len(sequence), 60))


def real_sequence(fasta: Path | None) -> str:
    """The given file's sequence, or 70 Mb of human chrX from a Debian package."""
    return read_fasta(fasta) if fasta else read_fasta(_packaged_fasta())[PACKAGED_LEADING_N:]


def take(sequence: str, length: int) -> str:
    """The first `length` bases, which must be there."""
    if length > len(sequence):
        raise WorkloadError(
            f"this scale needs {length:,} bases of real sequence and there are {len(sequence):,}; "
            "lower --scale or give a longer --sequence"
        )
    return sequence[:length]


def _packaged_fasta() -> Path:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "chr22-standin"
    for root in (Path("/"), cache):
        if (root / PACKAGED_FASTA).exists():
            return root / PACKAGED_FASTA
    cache.mkdir(parents=True, exist_ok=True)
    try:
        subprocess.run(["apt-get", "download", PACKAGE], cwd=cache, check=True)
        subprocess.run(["dpkg-deb", "-x", max(cache.glob(f"{PACKAGE}*.deb")), cache], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise WorkloadError(
            f"cannot fetch Debian's {PACKAGE} ({error}); "
            "run apt-get update, or give a human chromosome with --sequence"
        ) from error
    return cache / PACKAGED_FASTA
