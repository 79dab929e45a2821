"""The search index beside a plain FM-index of the reference."""

from functools import partial
from pathlib import Path

from ..bench import Bench, Reporter, versus
from ..inputs import Workload
from ..process import run_reporting
from ..render import number
from ..results import Target
from .common import NONE_ALLOWED, cost, mebibytes

COUNTED = {32: 1_000_000, 150: 300_000}  # queries by length, at scale 1
LOCATED_32MERS = 300_000
WALKS_OF_ANY_LENGTH = 20_000
LONGEST_WALK = 10_000
FEWEST_QUERIES = 200
ERROR_RATE = 0.01
MIN_MEM_LENGTHS = (19, 1)
OPENINGS = 15


def search(bench: Bench) -> None:
    index = bench.scratch / "graph.cxi"
    workloads = dict.fromkeys(bench.inputs.standins(bench.scale), bench.settings.repeats)
    workloads[bench.inputs.hprc(bench.scale)] = 1
    for workload, repeats in workloads.items():
        with bench.about(workload.title) as report:
            sampling = _index(bench, report, workload, index, repeats)
            _batches(bench, report, workload, index, sampling)
            _single_queries(bench, report, workload, index)
            _percentiles(bench, report, workload, index)


def _index(bench: Bench, report: Reporter, workload: Workload, index: Path, builds: int) -> int:
    """Write the index, and return how many of its rows there are to one position sample."""
    colex = bench.scratch / "graph.colex"
    jobs = {
        "build": bench.build(workload.gfa, keep=colex),
        "index": bench.build(colex, keep=index, verb="index"),
    }
    build, indexing = bench.alternate(jobs, builds).values()
    colex.unlink(missing_ok=True)
    states = build.states
    report.time_ratio("index over build", indexing, build, Target(1, 0.5))
    report("index: peak memory", indexing.peak_rss / states, "bytes/state", indexing)
    size = index.stat().st_size
    report(".cxi size", 8 * size / states, "bits/state", indexing, Target(24, 16), mebibytes(size))
    return max(1, round(indexing.reported("rows") / indexing.reported("samples")))


def _walks(bench: Bench, workload: Workload, count: int, length: int, *more: str | float) -> Path:
    return bench.inputs.walks(workload.gfa, _scaled(bench, count), length, *more)


def _scaled(bench: Bench, count: int) -> int:
    return max(FEWEST_QUERIES, round(count * bench.scale))


def _batches(
    bench: Bench, report: Reporter, workload: Workload, index: Path, sampling: int
) -> None:
    counted = {length: _walks(bench, workload, count, length) for length, count in COUNTED.items()}
    located = _walks(bench, workload, LOCATED_32MERS, 32)
    reads = _walks(bench, workload, COUNTED[150], 150, "--error-rate", ERROR_RATE)
    longest = min(LONGEST_WALK, workload.fasta.stat().st_size // 10)
    mixed = _walks(bench, workload, WALKS_OF_ANY_LENGTH, 16, "--longest", longest)

    hits = {
        queries: _hits(bench, index, queries) for queries in [*counted.values(), mixed, located]
    }
    series = bench.alternate(
        {
            "FM-index": bench.tool(
                *("fm-index", workload.fasta, "-t", bench.settings.threads),
                *("--sampling", sampling, "--locate", located),
                *(f"--count={queries}" for queries in counted.values()),
            ),
            **{f"count {n}": bench.pancolex("count", index, "-q", q) for n, q in counted.items()},
            "locate": bench.pancolex("locate", index, "-q", located),
            **{
                f"mems {least}": bench.pancolex("mems", index, "-q", reads, "--min-length", least)
                for least in MIN_MEM_LENGTHS
            },
        }
    )
    fm, locate = series["FM-index"], series["locate"]
    for place, (length, count) in enumerate(COUNTED.items()):
        ours, theirs = series[f"count {length}"], fm.reported("count", place, "seconds")
        each = 1e6 / _scaled(bench, count)
        detail = f"{versus(ours.seconds * each, theirs * each, 'µs')} per query"
        measure = f"count of {length}-mers over FM-index"
        report(measure, ours.seconds / theirs, "×", ours, Target(4, 1.5), detail)

    our_hits, their_hits = hits[located][0], int(fm.reported("locate", 0, "hits"))
    our_cost = locate.seconds / max(1, our_hits)
    their_cost = fm.reported("locate", 0, "seconds") / max(1, their_hits)
    detail = versus(our_cost * 1e9, their_cost * 1e9, "ns")
    detail += f"; {our_hits:,} and {their_hits:,} hits, one sample in {sampling}"
    report(
        "locate per hit over FM-index", our_cost / their_cost, "×", locate, Target(3, 1.5), detail
    )

    for least in MIN_MEM_LENGTHS:
        measure = f"mems --min-length {least} of 150-mers with errors, over count"
        report.time_ratio(measure, series[f"mems {least}"], series["count 150"], Target(10))
    misses = sum(missed for queries, (_, missed) in hits.items() if queries != located)
    walks = sum(_scaled(bench, count) for count in [*COUNTED.values(), WALKS_OF_ANY_LENGTH])
    detail = f"of {walks:,} walks of 16 to {longest:,} letters"
    report("walks not found", misses, "", locate, NONE_ALLOWED, detail)


def _hits(bench: Bench, index: Path, queries: Path) -> tuple[int, int]:
    """The total of hits, and the number of queries with none."""
    table, total, missed = bench.scratch / "counts.tsv", 0, 0
    bench.pancolex("count", index, "-q", queries, stdout=table)()
    with table.open() as lines:
        for line in lines:
            hits = int(line.split("\t")[1])
            total, missed = total + hits, missed + (hits == 0)
    return total, missed


def _single_queries(bench: Bench, report: Reporter, workload: Workload, index: Path) -> None:
    query = bench.scratch / "query.txt"
    with _walks(bench, workload, COUNTED[32], 32).open() as lines:
        query.write_text(lines.readline() + lines.readline())
    (opening,) = bench.alternate(
        {"open": bench.pancolex("count", index, "-q", query)}, OPENINGS
    ).values()
    report("open and answer one query", opening.seconds * 1e3, "ms", opening, Target(50, 10))

    query.write_text("A\n")
    hits, _ = _hits(bench, index, query)
    count_run = bench.once("count A", bench.pancolex("count", index, "-q", query))
    locate = bench.once("locate A", bench.pancolex("locate", index, "-q", query))
    detail = f"{hits:,} hits; locating them all: {cost(locate)}"
    report("count of one letter", count_run.seconds * 1e3, "ms", count_run, detail=detail)


def _percentiles(bench: Bench, report: Reporter, workload: Workload, index: Path) -> None:
    program = bench.settings.pancolex.parent / "examples" / "latency"
    if not program.exists():
        report.absent("99th percentile", "needs examples/latency beside the pancolex binary")
        return
    for length, count in COUNTED.items():
        command = [program, index, _walks(bench, workload, count, length)]
        job = partial(run_reporting, command, bench.settings.time_limit)
        latency = bench.once(f"latency {length}", job)
        median, high, most = (latency.reported(key) * 1e6 for key in ("median", "p99", "max"))
        detail = f"median {number(median)} µs, slowest {number(most)} µs"
        report(f"one {length}-mer: 99th percentile", high, "µs", latency, detail=detail)
