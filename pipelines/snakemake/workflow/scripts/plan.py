#!/usr/bin/env python3
"""Lists the graphs that a workflow has to index, and estimates what each will need.

Snakemake imports this file. Nextflow runs it and reads the list as JSON.
"""

import argparse
import codecs
import csv
import dataclasses
import hashlib
import io
import json
import re
import sys
import unicodedata
import zlib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

# What a header may call each column, in lower case and with letters only.
COLUMNS = {
    "sample": "sample",
    "samplename": "sample",
    "name": "sample",
    "graph": "graph",
    "fasta": "graph",
    "vcf": "vcf",
    "region": "region",
}
MAX_SHEET_BYTES = 16 << 20
MAX_ID_LENGTH = 100
PROBES, PROBE_BYTES = 64, 1 << 16
# Packed and zstd-compressed graphs are not probed. Each byte is taken for this many bases.
BASES_PER_OPAQUE_BYTE = 3


class PlanError(Exception):
    """The description of the input is wrong. The message is for the user."""


@dataclass(frozen=True)
class Unit:
    """One graph to index."""

    sample: str
    graph: Path
    vcf: Path | None = None
    region: str | None = None
    bases: int | None = None


@dataclass(frozen=True)
class Limits:
    """The user's bounds on one job."""

    max_threads: int = 8
    min_mem_mb: int = 2000
    max_mem_mb: int = 64000


@dataclass(frozen=True)
class Request:
    """What to ask the scheduler for. `runtime` is in minutes."""

    threads: int
    mem_mb: int
    disk_mb: int
    runtime: int


def request(states: int, limits: Limits, attempt: int = 1) -> Request:
    """Sizes a job. Each further attempt doubles memory, scratch space and time."""
    millions = states // 1_000_000
    growth = 1 << (attempt - 1)
    return Request(
        threads=min(1 + millions // 5, limits.max_threads),
        mem_mb=min((limits.min_mem_mb + 30 * millions) * growth, limits.max_mem_mb),
        disk_mb=(100 + 45 * millions) * growth,
        runtime=(15 + millions // 4) * growth,
    )


def estimate_states(unit: Unit, both_strands: bool) -> int:
    """Guesses the states of the automaton, which are about the bases of the graph."""
    bases = unit.bases or region_length(unit) or estimate_bases(unit.graph)
    return 2 * bases if both_strands else bases


def region_length(unit: Unit) -> int | None:
    """The length of the region, if the FASTA index or its own bounds give it."""
    if unit.region is None:
        return None
    index = Path(f"{unit.graph}.fai")
    for line in index.read_text(errors="replace").splitlines() if index.is_file() else []:
        if (entry := re.match(r"(.*?)\t(\d+)\t", line)) and entry[1] == unit.region:
            return int(entry[2])
    bounds = re.search(r":(\d+)-(\d+)$", unit.region.replace(",", ""))
    return max(int(bounds[2]) - int(bounds[1]) + 1, 1) if bounds else None


def estimate_bases(path: Path) -> int:
    """Scales up the bases in a few blocks of the file, so that path lines do not count."""
    size = path.stat().st_size
    with path.open("rb") as file:
        start = file.read(PROBE_BYTES)
        if start.startswith(b"\x1f\x8b"):
            # Only the start can be reached. Segments come first, so this errs on the high side.
            text, probed = gunzip_start(start + file.read(PROBES * PROBE_BYTES // 4))
        else:
            blocks = []
            for offset in range(0, size, max(size // PROBES, PROBE_BYTES)):
                file.seek(offset)
                blocks.append(file.read(PROBE_BYTES))
            text = b"".join(blocks)
            probed = len(text)
    bases = len(text) - len(text.translate(None, b"ACGTNacgtn"))
    is_opaque = not text or b"\0" in text
    return size * BASES_PER_OPAQUE_BYTE if is_opaque else size * bases // probed


def gunzip_start(packed: bytes) -> tuple[bytes, int]:
    """Unpacks the first gzip members, and says how many packed bytes that took."""
    text, rest = b"", packed
    room = PROBES * PROBE_BYTES * 8
    while rest and len(text) < room:
        member = zlib.decompressobj(wbits=31)
        try:
            text += member.decompress(rest, room - len(text))
        except zlib.error:
            break  # The build reports the damage.
        rest = member.unused_data if member.eof else member.unconsumed_tail
    return text, len(packed) - len(rest)


def by_id(units: list[Unit]) -> dict[str, Unit]:
    """Gives each sample a name that is safe in a file name, a shell and a scheduler."""
    plain = [re.sub(r"^[.-]|[^A-Za-z0-9._-]", "_", unit.sample)[:MAX_ID_LENGTH] for unit in units]
    uses = Counter(plain)
    named = {}
    for name, unit in zip(plain, units, strict=True):
        if uses[name] > 1 and name != unit.sample:
            name += "-" + hashlib.sha256(unit.sample.encode()).hexdigest()[:8]
        named[name] = unit
    return named


def existing(path: str | Path, what: str) -> Path:
    file = Path(path).expanduser().absolute()
    if not file.is_file():
        raise PlanError(f"{what}: there is no file {file}")
    return file


def from_graph(graph: str) -> Unit:
    return Unit("genome", existing(graph, "graph"))


def from_parts(directory: Path) -> list[Unit]:
    """The graphs that `pancolex split` wrote."""
    with (directory / "components.tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t")
        return [Unit(row["name"], directory / row["file"], bases=int(row["bases"])) for row in rows]


def from_regions(fasta: str, vcf: str, regions: list[str]) -> list[Unit]:
    """One graph per region. In the name of the VCF, `{region}` stands for the region."""
    reference = existing(fasta, "fasta")
    return [
        Unit(region, reference, existing(vcf.replace("{region}", region), "vcf"), region)
        for region in dict.fromkeys(region.strip() for region in regions)
    ]


def from_sheet(sheet: str) -> list[Unit]:
    """Reads a sample sheet. Its paths are relative to its own directory."""
    path = existing(sheet, "samples")
    (_, header), *rows = read_table(path)
    units = []
    row_of: dict[str, int] = {}
    for number, cells in rows:
        where = f"{sheet}, row {number}"
        if any(cells[len(header) :]):
            raise PlanError(f"{where}: more cells than the header has; quote the separator")
        row = dict(zip(header, cells, strict=False))
        for column in ("sample", "graph"):
            if not row.get(column):
                raise PlanError(f"{where}: the {column} cell is empty")
        if any(re.search(r"[\x00-\x08\x0e-\x1f]", cell) for cell in cells):
            raise PlanError(f"{where}: a cell holds a control character")
        sample = unicodedata.normalize("NFC", " ".join(row["sample"].split()))
        if row_of.setdefault(sample, number) != number:
            raise PlanError(f"{where}: the sample {sample!r} is already in row {row_of[sample]}")
        graph = existing(path.parent / Path(row["graph"]).expanduser(), where)
        vcf = row.get("vcf")
        variants = existing(path.parent / Path(vcf).expanduser(), where) if vcf else None
        units.append(Unit(sample, graph, variants, row.get("region") or None))
    if not units:
        raise PlanError(f"{sheet}: there is no row below the header")
    return units


def read_table(path: Path) -> list[tuple[int, list[str]]]:
    """The header and the rows below it that are not empty, each with its number."""
    text = decode(path)
    for separator in "\t,;":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        try:
            rows = [(n, [cell.strip() for cell in cells]) for n, cells in enumerate(reader, 1)]
        except csv.Error as error:
            raise PlanError(f"{path}, row {reader.line_num}: {error}") from None
        for number, cells in rows:
            header = [COLUMNS.get(re.sub("[^a-z]", "", cell.lower()), "") for cell in cells]
            if "sample" in header and "graph" in header:
                for column, uses in Counter(filter(None, header)).items():
                    if uses > 1:
                        raise PlanError(f"{path}, row {number}: two columns give the {column}")
                for cell, column in zip(cells, header, strict=True):
                    if cell and not column:
                        print(f"warning: {path}: ignoring the column {cell!r}", file=sys.stderr)
                return [(number, header), *(row for row in rows[number:] if any(row[1]))]
    raise PlanError(f"{path}, row 1: expected a header with the columns sample and graph")


def decode(path: Path) -> str:
    """The text of a file in any encoding and line end that spreadsheets write."""
    with path.open("rb") as file:
        data = file.read(MAX_SHEET_BYTES + 1)
    if len(data) > MAX_SHEET_BYTES:
        raise PlanError(f"{path}: a sample sheet may have {MAX_SHEET_BYTES >> 20} MiB at most")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise PlanError(f"{path} is a workbook; save it as CSV")
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return re.sub(r"\r+\n|\r", "\n", text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--samples")
    source.add_argument("--graph")
    source.add_argument("--parts", type=Path)
    source.add_argument("--fasta")
    parser.add_argument("--vcf")
    parser.add_argument("--regions")
    parser.add_argument("--both-strands", action="store_true")
    for name, default in dataclasses.asdict(Limits()).items():
        parser.add_argument("--" + name.replace("_", "-"), type=int, default=default)
    options = parser.parse_args()
    if len({value is None for value in (options.fasta, options.vcf, options.regions)}) > 1:
        parser.error("--fasta, --vcf and --regions go together")

    if options.samples:
        units = from_sheet(options.samples)
    elif options.graph:
        units = [from_graph(options.graph)]
    elif options.parts:
        units = from_parts(options.parts)
    else:
        units = from_regions(options.fasta, options.vcf, options.regions.split(","))
    limits = Limits(options.max_threads, options.min_mem_mb, options.max_mem_mb)
    jobs = [
        {"id": name}
        | dataclasses.asdict(unit)
        | dataclasses.asdict(request(estimate_states(unit, options.both_strands), limits))
        for name, unit in by_id(units).items()
    ]
    print(json.dumps(jobs, indent=2, default=str))


if __name__ == "__main__":
    try:
        main()
    except (PlanError, OSError) as problem:
        sys.exit(f"error: {problem}")
