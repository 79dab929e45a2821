"""Sample sheets and job sizes, which both workflows take from plan.py."""

import gzip
import json
import random
import subprocess

import pytest

SHEET = "sample,graph,vcf,region\nZoë,a.gfa,,\n22,a.fa,a.vcf,chr22\n"


@pytest.fixture
def plan(project, tmp_path, monkeypatch):
    """Gives the jobs, or the message with which the input is refused."""
    monkeypatch.chdir(tmp_path)
    for name in ("a.gfa", "a.fa", "a.vcf"):
        (tmp_path / name).write_text("ACGT\n")

    def run(*options, sheet=None):
        if sheet is not None:
            (tmp_path / "sheet").write_bytes(sheet if isinstance(sheet, bytes) else sheet.encode())
            options += ("--samples", "sheet")
        command = [project / "pipelines/nextflow/bin/plan.py", *options]
        result = subprocess.run(command, capture_output=True, text=True)
        return result.stderr if result.returncode else json.loads(result.stdout)

    return run


def test_sheets_as_spreadsheets_save_them_give_the_same_jobs(plan):
    clean = plan(sheet=SHEET)
    assert [(job["id"], job["sample"], job["region"]) for job in clean] == [
        ("Zo_", "Zoë", None),
        ("22", "22", "chr22"),
    ]
    for sheet in [
        SHEET.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"),
        SHEET.replace(",", "\t").encode("utf-16"),
        SHEET.replace("\n", "\r").encode("cp1252"),
        SHEET.replace("ë", "e\u0308"),
        SHEET.replace("\n", ",,\n\n,,,\n"),
        "sep=,\nMy graphs\n\n" + SHEET.replace("sample,graph", '"Sample Name", FASTA '),
    ]:
        assert plan(sheet=sheet) == clean, sheet


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("", "row 1: expected a header"),
        ("sample,file\nx,a.gfa\n", "row 1: expected a header"),
        ("sample,graph\n\n", "no row below the header"),
        ("sample,graph,fasta\n", "row 1: two columns give the graph"),
        ("sample,graph\nx,a.gfa\n\nx,a.gfa\n", "row 4: the sample 'x' is already in row 2"),
        ("sample,graph\nx\n", "row 2: the graph cell is empty"),
        ("sample,graph\n,a.gfa\n", "row 2: the sample cell is empty"),
        ("sample,graph\nx,a.fa,a.vcf\n", "row 2: more cells than the header"),
        ("sample,graph,vcf\nx,a.fa,b.vcf\n", "row 2: there is no file"),
        ("sample,graph\nx\0,a.gfa\n", "row 2: a cell holds a control character"),
        ("PK\x03\x04", "save it as CSV"),
    ],
)
def test_a_wrong_sheet_is_refused_with_its_row(plan, sheet, message):
    assert message in plan(sheet=sheet)


def test_samples_never_share_a_file_name(plan):
    names = ["a#1", "a 1", "a_1", "../a", "-a"]
    ids = [job["id"] for job in plan(sheet="sample,graph\n" + ",a.gfa\n".join([*names, ""]))]
    assert len(set(ids)) == len(names)
    assert ids[2:] == ["a_1", "_._a", "_a"]


def test_jobs_are_sized_by_bases_and_not_by_path_lines(plan, tmp_path):
    segment = "".join(random.Random(1).choices("ACGT", k=500_000))
    graph = f"S\t1\t{segment}\n".encode() * 21
    (tmp_path / "plain").write_bytes(graph + b"P\tp\t" + b"1+," * 3_000_000)
    (tmp_path / "packed").write_bytes(gzip.compress(graph[:500_005], 1) * 21)
    for name in ("plain", "packed"):
        [job] = plan("--graph", name)
        assert (job["threads"], job["mem_mb"]) == (3, 2300)


def test_regions_are_sized_by_the_fasta_index_or_their_bounds(plan, tmp_path):
    (tmp_path / "a.fa.fai").write_text("chr1\t248956422\t6\t60\t61\n")
    inputs = ["--fasta", "a.fa", "--vcf", "a.vcf", "--regions", "chr1,chr1:1-10000000"]
    assert [job["mem_mb"] for job in plan(*inputs)] == [9440, 2300]
    assert [job["mem_mb"] for job in plan(*inputs, "--both-strands", "--max-mem-mb=9000")] == [
        9000,
        2600,
    ]
