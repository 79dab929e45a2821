"""The command line of the generators."""

import argparse
import math
import sys
from collections.abc import Callable
from pathlib import Path

from . import WorkloadError, derived, pangenome, shapes
from .cohort import write_cohort
from .sequence import real_sequence, take
from .standin import write_standin
from .variants import generate_template, read_template

SHAPE_BASES = 10_000_000
HPRC_BASES = 50_000_000
GADGET_FLANKS = 100_000
SMALLEST_SCALE = 0.00001


def scale(text: str) -> float:
    """An argument type."""
    if not SMALLEST_SCALE <= float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"must be at least {SMALLEST_SCALE:.5f}")
    return float(text)


def positive(text: str) -> int:
    """An argument type."""
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def add_source_options(parser: argparse.ArgumentParser, *, template: bool) -> None:
    parser.add_argument(
        "--sequence",
        type=Path,
        metavar="FASTA",
        help="real sequence to build on (default: human chrX from Debian's smalt-examples)",
    )
    if template:
        parser.add_argument(
            "--template",
            type=Path,
            metavar="VCF",
            help="real variants in 1 Mb, whose places and lengths the stand-in repeats "
            "(default: generated ones)",
        )


def _standin(args: argparse.Namespace) -> None:
    template = read_template(args.template) if args.template else generate_template()
    write_standin(args.output, args.scale, real_sequence(args.sequence), template)


def _pangenome(args: argparse.Namespace, bases: int, profile: pangenome.Profile) -> None:
    sequence = real_sequence(args.sequence)
    pangenome.write_pangenome(args.output, int(bases * args.scale), sequence, profile)


def _shape_length(args: argparse.Namespace) -> int:
    return int(SHAPE_BASES * args.scale)


def _plain(args: argparse.Namespace, length: int) -> str:
    return take(real_sequence(args.sequence).replace("N", ""), length)


def _tandem(args: argparse.Namespace) -> None:
    unit = _plain(args, shapes.ALPHA_SATELLITE_UNIT)
    shapes.write_path(args.output, shapes.tandem_repeat(unit, _shape_length(args)))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description="Write one of the benchmark's inputs.")
    kinds = parser.add_subparsers(required=True, metavar="KIND")

    def kind(
        name: str, text: str, write: Callable[[argparse.Namespace], None], takes: str
    ) -> argparse.ArgumentParser:
        sub, words = kinds.add_parser(name, help=text, description=text), takes.split()
        sub.set_defaults(write=write)
        if "source" in words:
            sub.add_argument("source", type=Path, help="a stand-in's file")
        sub.add_argument("output", type=Path, metavar="prefix" if "prefix" in words else None)
        if "scale" in words:
            sub.add_argument("--scale", type=scale, default=1.0, help="size factor (default: 1)")
        if "sequence" in words:
            add_source_options(sub, template="template" in words)
        return sub

    kind(
        "standin",
        "PREFIX.gfa, .fa and .vcf of chr22's size and make",
        _standin,
        "prefix scale sequence template",
    )
    kind(
        "hprc",
        "PREFIX.gfa of 50M bases with 90 haplotypes, and PREFIX.fa, its reference",
        lambda args: _pangenome(args, HPRC_BASES, pangenome.HPRC),
        "prefix scale sequence",
    )
    kind(
        "dense",
        "PREFIX.gfa of 10M bases, mostly in one-base segments, and PREFIX.fa",
        lambda args: _pangenome(args, SHAPE_BASES, pangenome.DENSE),
        "prefix scale sequence",
    )
    kind(
        "loops",
        "a stand-in's GFA with back links",
        lambda args: derived.add_loops(args.source, args.output),
        "source",
    )
    kind(
        "inversions",
        "a stand-in's GFA with inversions",
        lambda args: derived.add_inversions(args.source, args.output),
        "source",
    )
    kind(
        "with-gadget",
        "a stand-in's GFA with (A|C)*A(A|C)^30 as an insertion",
        lambda args: derived.insert_gadget(args.source, args.output),
        "source",
    )
    kind(
        "copies",
        "copies of a stand-in's GFA, each with ACGT permuted differently",
        lambda args: derived.write_copies(args.source, args.output, args.copies),
        "source",
    ).add_argument("--copies", type=positive, default=12, help="(default: 12)")
    kind(
        "cohort",
        "a stand-in's VCF with genotypes, bgzipped",
        lambda args: write_cohort(args.source, args.output, args.samples),
        "source",
    ).add_argument("--samples", type=positive, default=2500, help="(default: 2500)")
    kind(
        "run",
        "GFA of 10 Mb of A",
        lambda args: shapes.write_path(args.output, "A" * _shape_length(args)),
        "scale",
    )
    kind("tandem", "GFA of a 171-base unit repeated over 10 Mb", _tandem, "scale sequence")
    kind(
        "cycle",
        "GFA of one cycle of 10 Mb",
        lambda args: shapes.write_path(
            args.output, _plain(args, _shape_length(args)), circular=True
        ),
        "scale sequence",
    )
    kind(
        "self-loop",
        "GFA of a self-looping A before 10 Mb of A",
        lambda args: shapes.write_self_loop(args.output, _shape_length(args)),
        "scale",
    )
    kind(
        "gadget",
        "GFA of (A|C)*A(A|C)^30 inside 100 kb",
        lambda args: shapes.write_gadget(args.output, _plain(args, GADGET_FLANKS)),
        "sequence",
    )
    family = kind(
        "bad-family",
        "edge list of a DFA with quadratically many extenders",
        lambda args: shapes.write_bad_family(args.output, args.sigma, args.path_length),
        "",
    )
    family.add_argument("--sigma", type=positive, required=True, help="parallel paths")
    family.add_argument("--path-length", type=positive, default=3, help="(default: 3)")
    return parser


def main() -> None:
    args = _parser().parse_args()
    try:
        args.write(args)
    except (WorkloadError, OSError, EOFError, UnicodeDecodeError) as error:
        sys.exit(f"error: {error}")
