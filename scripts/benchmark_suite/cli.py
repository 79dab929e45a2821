"""The command line of the suite."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from workloads.cli import add_source_options, positive, scale

from . import ROOT, BenchmarkError, environment, plot, render, results
from .bench import Bench, Settings
from .groups import GROUPS
from .inputs import Inputs


def _groups(text: str) -> list[str]:
    names = list(GROUPS) if text == "all" else text.lower().split(",")
    if unknown := [name for name in names if name not in GROUPS]:
        raise argparse.ArgumentTypeError(f"no group {unknown[0]!r}; there are {', '.join(GROUPS)}")
    return names


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description="Make workloads, time pancolex beside its yardsticks, and judge the targets.",
        epilog="Exits with 1 if a run failed. A missed target is only reported.",
    )
    add = parser.add_argument
    add(
        "--only",
        type=_groups,
        default=["headline"],
        metavar="GROUP,...",
        help=f"{', '.join(GROUPS)} (default: headline)",
    )
    add("--all", dest="only", action="store_const", const=list(GROUPS), help="run every group")
    add("--scale", type=scale, default=1.0, help="size factor; targets are set for 1 (default: 1)")
    add("--repeats", type=positive, default=3, metavar="N", help="runs per median (default: 3)")
    add("--threads", type=positive, default=environment.cpus(), metavar="N", help="(default: all)")
    add(
        "--work",
        type=Path,
        default=environment.TARGET / "benchmark",
        metavar="DIR",
        help="for workloads, scratch, results.json and results.svg (default: target/benchmark)",
    )
    add_source_options(parser, template=True)
    add("--time-limit", type=positive, default=600, metavar="S", help="per run (default: 600)")
    add(
        "--hisat2-scale",
        type=scale,
        nargs="+",
        metavar="SCALE",
        help="(default: a tenth of --scale, then --scale)",
    )
    add("--hisat2-time-limit", type=positive, default=300, metavar="S", help="(default: 300)")
    add("--pancolex", type=Path, metavar="FILE", help="time this binary instead of compiling one")
    add("--tools", type=Path, metavar="FILE", help="likewise for the binary of benchmarks/")
    add(
        "--update-docs",
        action="store_true",
        help="measure nothing; write results.json into docs/benchmarks.md and the README",
    )
    return parser


def _settings(args: argparse.Namespace) -> Settings:
    compile_release = environment.compile_release
    pancolex = args.pancolex or compile_release(ROOT, "pancolex")
    tools = args.tools or compile_release(ROOT / "benchmarks", "pancolex-benchmarks")
    return Settings(
        pancolex=pancolex.absolute(),
        tools=tools.absolute(),
        scale=args.scale,
        repeats=args.repeats,
        threads=args.threads,
        time_limit=args.time_limit,
        hisat2_scales=args.hisat2_scale or [args.scale / 10, args.scale],
        hisat2_time_limit=args.hisat2_time_limit,
    )


def _measure(args: argparse.Namespace, file: Path) -> bool:
    """Run the groups, merge each into the results as it ends, and tell whether all runs worked."""
    merged = results.load(file) if file.exists() else {}
    settings = _settings(args)
    inputs = Inputs(file.parent, settings.tools, args.sequence, args.template)
    conditions = {
        "machine": environment.machine(),
        "program": environment.version(settings.pancolex),
        "date": time.strftime("%Y-%m-%d", time.gmtime()),
        "threads": str(settings.threads),
        "scale": f"{settings.scale:g}",
        "sequence": args.sequence.name if args.sequence else "human chrX",
        "variant template": args.template.name if args.template else "generated",
    }
    for name in args.only:
        print(f"{name}:", file=sys.stderr)
        result = results.GroupResult(GROUPS[name].title, dict(conditions))
        other_load = environment.OtherLoad()
        with tempfile.TemporaryDirectory(prefix="scratch-", dir=file.parent) as scratch:
            bench = Bench(settings, inputs, Path(scratch), result)
            with bench.about("", "setting up"):
                GROUPS[name].measure(bench)
        print(render.text_table(result), flush=True)
        load = result.conditions["other load"] = other_load.describe()
        if load != environment.QUIET:
            print(f"warning: other work took {load}; do not trust these times", file=sys.stderr)
        merged[name] = result
        merged = {name: merged[name] for name in GROUPS if name in merged}
        results.save(merged, file)
        file.with_suffix(".svg").write_text(plot.svg(merged), encoding="utf-8")
    print(f"wrote {file} and {file.with_suffix('.svg')}", file=sys.stderr)
    return not any(figure.failed for name in args.only for figure in merged[name].figures)


def update_docs(measured: results.Results, root: Path) -> None:
    if not measured:
        raise BenchmarkError("there are no results")
    render.replace_block(root / "docs" / "benchmarks.md", "results", render.markdown(measured))
    (root / "docs" / "benchmarks.svg").write_text(plot.svg(measured), encoding="utf-8")
    readme = root / "README.md"
    if "headline" in measured and render.marker("headline") in readme.read_text(encoding="utf-8"):
        render.replace_block(readme, "headline", render.headline(measured))


def main() -> None:
    args = _parser().parse_args()
    file = args.work.absolute() / "results.json"
    try:
        if args.update_docs:
            update_docs(results.load(file), ROOT)
        elif not _measure(args, file):
            sys.exit(1)
    except (BenchmarkError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
