"""The Snakemake workflow, run by Snakemake with the real binary."""

import json
import re
import subprocess
from pathlib import Path

import pytest

GENOME = "my data/example-genome.gfa"
QUERIES = "my data/example-genome-queries.fa"


@pytest.fixture
def snakemake(project, home):
    def run(*options, succeeds=True, **config):
        snakefile = project / "pipelines/snakemake/workflow/Snakefile"
        command = ["snakemake", "--snakefile", snakefile, "--cores", "2", *options]
        command += ["--config", *(f"{key}={value}" for key, value in config.items())]
        result = subprocess.run(
            command, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        assert (result.returncode == 0) == succeeds, result.stdout
        return result.stdout

    return run


def test_the_workflow_is_lint_free(snakemake):
    assert "good condition" in snakemake("--lint", graph=GENOME, queries=QUERIES)


def test_a_split_genome_gives_the_hits_of_a_direct_run(snakemake, assert_hits_are_direct):
    config = {"graph": GENOME, "queries": QUERIES, "both_strands": "true"}
    snakemake(**config)
    assert_hits_are_direct(QUERIES, GENOME, "--both-strands")
    assert "chr2-inversion\t" in Path("results/hits.tsv").read_text()
    multiqc = json.loads(Path("results/pancolex_mqc.json").read_text())
    assert sorted(multiqc["data"]) == ["chr1", "chr2", "chr3"]
    assert "Nothing to be done" in snakemake(**config)

    # A changed graph is split and indexed again.
    with open(GENOME, "a") as graph:
        graph.write("S\t13\tGATTACAG\nL\t12\t+\t13\t+\t0M\n")
    snakemake(**config)
    assert_hits_are_direct(QUERIES, GENOME, "--both-strands")


def test_a_spreadsheet_with_awkward_names_works(snakemake, awkward_sheet):
    sheet, samples = awkward_sheet
    snakemake(samples=sheet, queries="my data/example-queries.fa", locate_args="--max-hits 5")
    assert Path("results/samples.tsv").read_text().splitlines() == samples
    assert (
        "snp\t+\t4\t+\t4\tresults/index/Ann_s__best_.cxi\t1\n"
        in Path("results/hits.tsv").read_text()
    )
    assert json.loads(Path("results/colex/HG002_1_chrB.json").read_text())["positions"] == 92


def test_fasta_and_vcfs_give_an_index_per_region_and_memory_grows_on_retry(snakemake, home):
    for contig in ("chrA", "chrB"):
        (home / f"{contig}.vcf").symlink_to("my data/example.vcf")
    inputs = {"fasta": "my data/example.fa", "vcf": "{region}.vcf", "regions": "chrA,chrB"}
    log = snakemake("--printshellcmds", min_mem_mb=60, **inputs)
    assert set(re.findall(r"pancolex build .*chrA.* --memory \$\(\((\d+)", log)) == {"60", "120"}
    assert sorted(path.name for path in home.glob("results/index/*")) == ["chrA.cxi", "chrB.cxi"]


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"samples": "sheet.tsv"}, "sheet.tsv, row 3: there is no file"),
        ({"graph": GENOME, "querys": QUERIES}, "'querys' was unexpected"),
        ({"graph": GENOME, "samples": "sheet.tsv"}, "exactly one of"),
    ],
)
def test_wrong_settings_stop_it_before_any_job(snakemake, home, config, message):
    (home / "sheet.tsv").write_text(f"sample\tgraph\na\t{GENOME}\nb\tmissing.gfa\n")
    assert message in snakemake(succeeds=False, **config)
    assert not (home / "results").exists()
