"""Inputs for both workflows, and the hits that they must find."""

import csv
import shutil
import subprocess

import pytest


@pytest.fixture
def home(project, tmp_path, monkeypatch, pancolex_on_path):
    """A working directory with the example files, all under names with spaces."""
    directory = tmp_path / "my run"
    shutil.copytree(project / "test-data", directory / "my data")
    monkeypatch.chdir(directory)
    return directory


@pytest.fixture
def awkward_sheet(home):
    """A sheet as a European spreadsheet saves it. Gives its path and the expected samples.tsv."""
    shutil.copy("my data/example.gfa", "my data/Ann's #1 (new).gfa")
    with open("my data/my sheet.csv", "w", encoding="utf-8-sig", newline="") as sheet:
        csv.writer(sheet, delimiter=";").writerows(
            [
                ["Sample", "GRAPH", "Vcf", "Region"],
                ['Ann\'s "best"', "Ann's #1 (new).gfa", "", ""],
                ["", "", "", ""],
                ["HG002#1#chrB", "example.fa", "example.vcf", "chrB"],
            ]
        )
    return "my data/my sheet.csv", ['Ann_s__best_\tAnn\'s "best"', "HG002_1_chrB\tHG002#1#chrB"]


@pytest.fixture
def assert_hits_are_direct(home):
    """Compares results/hits.tsv with a search of one index of the whole input."""

    def check(queries, *index_arguments):
        subprocess.run(["pancolex", "index", *index_arguments, "-o", "direct.cxi"], check=True)
        direct = subprocess.check_output(["pancolex", "locate", "direct.cxi", "-q", queries])
        found = (home / "results/hits.tsv").read_bytes().splitlines()
        assert sorted(line.rpartition(b"\t")[0] for line in found) == sorted(direct.splitlines())
        assert found

    return check
