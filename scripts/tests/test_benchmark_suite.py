"""How the suite measures, judges and reports."""

import json
import os
import random
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

SCRIPTS = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(SCRIPTS))

from benchmark_suite import BenchmarkError, cgroup, plot, process, render, results  # noqa: E402
from benchmark_suite.bench import Bench  # noqa: E402
from benchmark_suite.cli import update_docs  # noqa: E402
from benchmark_suite.groups import GROUPS, hisat2, speed  # noqa: E402
from benchmark_suite.results import Figure, GroupResult, Target  # noqa: E402

TOOLS = os.environ.get("PANCOLEX_BENCHMARKS")
needs_tools = pytest.mark.skipif(not TOOLS, reason="needs $PANCOLEX_BENCHMARKS, the tools' binary")


@pytest.mark.parametrize(
    ("value", "target", "verdict"),
    [
        (2, Target(4, 2), "aim met"),
        (4, Target(4, 2), "met"),
        (4.01, Target(4, 2), "MISSED"),
        (1.5, Target(1.6, 1.9, at_least=True), "MISSED"),
        (1.7, Target(1.6, 1.9, at_least=True), "met"),
        (1, Target(0), "MISSED"),
        (600, Target(aim=512), "aim missed"),
        (1, Target(), ""),
        (None, Target(4), "not measured"),
    ],
)
def test_verdicts(value, target, verdict):
    assert Figure("w", "m", value, target=target).verdict == verdict


def test_the_serial_share_inverts_amdahls_law():
    assert speed.amdahl(10, 0.2, 4) == pytest.approx(4)
    assert speed.serial_share(10, 4, 4) == pytest.approx(0.2)
    assert (speed.serial_share(10, 4, 2), speed.serial_share(10, 11, 2)) == (0, 1)


def test_a_run_is_measured_from_outside():
    run = process.run([sys.executable, "-c", "b'x' * (300 << 20)"], time_limit=60)
    assert 300 << 20 < run.peak_rss_bytes < 400 << 20


@pytest.mark.parametrize(
    ("command", "limit", "message"),
    [
        (["sh", "-c", "echo error: bad >&2; echo bye >&2; exit 3"], 60, "code 3: error: bad"),
        (["sleep", "60"], 0.05, "stopped after 0.05 s"),
        (["./no-such-program"], 60, "cannot run no-such-program"),
    ],
)
def test_a_failed_run_says_why(command, limit, message):
    with pytest.raises(BenchmarkError, match=message):
        process.run(command, limit)


def test_jobs_alternate_and_one_failure_spares_the_rest(tmp_path):
    calls, seconds = [], iter([9, 1, 2])

    def good():
        calls.append("good")
        return process.Run(next(seconds), 0, 0, 0, 0, 0)

    def bad():
        calls.append("bad")
        raise BenchmarkError("broken")

    bench = Bench(None, None, tmp_path, GroupResult("", {}))
    series = bench.alternate({"good": good, "bad": bad}, repeats=3)
    assert calls == ["good", "bad", "good", "good"]
    assert series["good"].seconds == 2
    with pytest.raises(BenchmarkError, match="broken"):
        _ = series["bad"].seconds


def test_the_own_cgroup_is_found_in_both_versions():
    root = cgroup.MOUNT
    assert cgroup.own_group("0::/a/b\n") == (root / "a/b", "memory.max")
    assert cgroup.own_group("4:memory:/a\n0::/\n") == (root / "memory/a", "memory.limit_in_bytes")
    with pytest.raises(cgroup.CgroupRefused):
        cgroup.own_group("1:cpu:/\n")


def test_hisat2_gets_zero_based_variants_without_padding(tmp_path):
    records = ["5\t.\tA\tC", "7\t.\tGTT\tG", "20\t.\tC\tCAA"]
    (tmp_path / "v").write_text("#\n" + "".join(f"22\t{record}\t.\n" for record in records))
    hisat2.write_snps(tmp_path / "v", tmp_path / "snp")
    assert (tmp_path / "snp").read_text().splitlines() == [
        "v0\tsingle\t22\t4\tC",
        "v1\tdeletion\t22\t7\t2",
        "v2\tinsertion\t22\t20\tAA",
    ]


def test_saved_results_reach_the_docs_as_text(tmp_path):
    figures = [Figure("stand-in", "a|b <c>", 3.14159, "×", Target(4, 2), runs=3)]
    measured = {
        "headline": GroupResult("First", {"scale": "1"}, figures),
        "vcf": GroupResult("Second", {"scale": "0.1"}, [Figure("w", "run", None, failed=True)]),
    }
    results.save(measured, tmp_path / "results.json")
    assert results.load(tmp_path / "results.json") == measured
    page, readme = tmp_path / "docs" / "benchmarks.md", tmp_path / "README.md"
    page.parent.mkdir()
    page.write_bytes((SCRIPTS.parent / "docs" / "benchmarks.md").read_bytes())
    readme.write_text(f"top\n{render.marker('headline')}\nstale\n<!-- end of headline -->\nrest")
    for _ in range(2):
        update_docs(measured, tmp_path)
    text = page.read_text()
    assert text.count(r"| stand-in | a\|b \<c\> | 3.14× | ≤ 4 | ≤ 2 | met | 3 |") == 1
    assert "(scale: 0.1)" in text and "FAILED" in text and "## Method" in text
    assert "3.14×" in readme.read_text() and "stale" not in readme.read_text()
    assert "stand-in: a|b <c>" in ElementTree.fromstring(plot.svg(measured)).itertext()


def tool(*words):
    return subprocess.run([TOOLS, *words], capture_output=True, text=True, check=True).stdout


@needs_tools
def test_the_sampler_gives_every_n_free_walk_and_no_other(tmp_path):
    gfa = tmp_path / "g.gfa"
    gfa.write_text("S\t1\tNAC\nS\t2\tg\nS\t3\tTA\nL\t1\t+\t2\t+\t0M\nL\t1\t+\t3\t-\t*\n")
    walks = tool("walks", gfa, "--count=500", "--length=3").splitlines()[1::2]
    assert set(walks) == {"ACG", "ACT", "CTA", "CGT", "AGT", "TAG"}


@needs_tools
def test_the_yardsticks_take_both_strands(tmp_path):
    reference, queries = tmp_path / "r.fa", tmp_path / "q.fa"
    reference.write_text(">r\nAACNAAC\nGTTA\n")
    queries.write_text(">1\nAAC\n>2\nGGG\n")
    assert json.loads(tool("libsais", reference, "-t2"))["suffixes"] == 22
    options = ["-t2", "--sampling=4", "--count", queries, "--locate", queries]
    report = json.loads(tool("fm-index", reference, *options))
    assert [report[kind][0]["hits"] for kind in ("count", "locate")] == [3, 3]


@needs_tools
def test_the_groups_run_and_merge(pancolex, tmp_path):
    sequence = tmp_path / "random.fa"
    sequence.write_text(">r\n" + "".join(random.Random(1).choices("ACGT", k=100_000)) + "\n")
    command = [sys.executable, SCRIPTS / "benchmark", "--work", tmp_path, "--sequence", sequence]
    command += ["--pancolex", pancolex, "--tools", TOOLS, "--scale=0.0002", "--repeats=1"]
    # The group `memory` would make a cgroup, which is no business of a test.
    names = [name for name in GROUPS if name != "memory"]
    for only in (["--only", ",".join(names[1:])], []):
        done = subprocess.run([*command, *only], capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
    assert "build over libsais" in done.stdout
    measured = results.load(tmp_path / "results.json")
    assert list(measured) == names
    figures = [figure for group in measured.values() for figure in group.figures]
    assert {figure.value for figure in figures if figure.target.must == 0} == {0}
