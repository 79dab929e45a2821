"""The Nextflow pipeline, run by mock_nextflow.groovy with the real binary."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

GENOME = "my data/example-genome.gfa"
QUERIES = "my data/example-genome-queries.fa"


@pytest.fixture
def pipeline(project, home):
    def run(*options, **params):
        mock = project / "pipelines/tests/mock_nextflow.groovy"
        command = ["groovy", mock, project / "pipelines/nextflow", json.dumps(params), *options]
        quick_start = {"JAVA_OPTS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"}
        return subprocess.check_output(command, text=True, env=os.environ | quick_start)

    return run


def published():
    return sorted(str(path) for path in Path("results").rglob("*.*"))


def test_a_split_genome_gives_the_hits_of_a_direct_run(pipeline, assert_hits_are_direct):
    pipeline(graph=GENOME, queries=QUERIES, both_strands=True)
    assert_hits_are_direct(QUERIES, GENOME, "--both-strands")
    assert "chr3" in Path("results/report.html").read_text()


def test_awkward_names_work_and_code_104_is_retried_with_more(pipeline, awkward_sheet):
    sheet, samples = awkward_sheet
    log = pipeline(samples=sheet, min_mem_mb=50)
    assert re.findall("PANCOLEX_BUILD HG002_1_chrB: (.*)", log) == [
        "exit 104 with 50 MB, 15 min",
        "exit 0 with 100 MB, 30 min",
    ]
    assert Path("results/samples.tsv").read_text().splitlines() == samples
    assert json.loads(Path("results/colex/HG002_1_chrB.json").read_text())["positions"] == 92


def test_the_stubs_make_every_output(pipeline):
    pipeline("-stub", graph=GENOME, queries=QUERIES)
    assert [name.removeprefix("results/") for name in published()] == [
        "colex/chr1.colex",
        "colex/chr1.json",
        "hits.tsv",
        "index/chr1.cxi",
        "pancolex_mqc.json",
        "report.html",
        "samples.tsv",
    ]
