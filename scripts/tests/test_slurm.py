"""The Snakemake workflow on a real Slurm.

The test runs this file as a program inside the sandbox, where the cluster can be reached.
"""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]
SNAKEMAKE = [
    *("snakemake", "--snakefile", PROJECT / "pipelines/snakemake/workflow/Snakefile"),
    *("--profile", PROJECT / "pipelines/snakemake/profiles/slurm"),
    *("--slurm-status-command", "squeue", "--slurm-no-account"),
    *("--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"),
]
CONFIG = ["--config", "samples=my sheet.csv", "queries=queries.txt", "slurm_tmp=true"]


def wait_for(condition):
    deadline = time.monotonic() + 600
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def jobs():
    """The rule, state and memory of every job so far, in order of submission."""
    command = ["squeue", "--noheader", "--states=all", "--sort=i", "--format=%k %T %m"]
    return subprocess.check_output(command, text=True).splitlines()


def scenario():
    # The first attempt has less memory than pancolex needs at the least; the second has enough.
    command = [*SNAKEMAKE, "results/colex/one_1.colex", *CONFIG, "min_mem_mb=60"]
    first = subprocess.run(command, capture_output=True, text=True)
    assert first.returncode == 0 and "of memory is too little" in first.stderr, first.stderr
    assert jobs() == [
        "rule_build_wildcards_one_1 FAILED 60M",
        "rule_build_wildcards_one_1 COMPLETED 120M",
    ]

    # One chromosome is indexed and the next has begun. Snakemake and its job die as in a power cut.
    index = Path("results/index/one_1.cxi")
    in_turn = ["--jobs", "1", "--prioritize", index]
    victim = subprocess.Popen([*SNAKEMAKE, *in_turn, *CONFIG], start_new_session=True)
    wait_for(lambda: victim.poll() is not None or any("two" in job for job in jobs()))
    assert victim.poll() is None
    os.killpg(victim.pid, signal.SIGKILL)
    victim.wait()
    subprocess.run(["scancel", "--partition=main"], check=True)
    wait_for(lambda: not subprocess.check_output(["squeue", "--noheader"]))
    assert not Path("results/hits.tsv").exists()

    finished, before = index.stat().st_mtime_ns, len(jobs())
    subprocess.run([*SNAKEMAKE, "--unlock", *CONFIG], check=True)
    subprocess.run([*SNAKEMAKE, *CONFIG], check=True)
    resumed = jobs()[before:]
    assert index.stat().st_mtime_ns == finished
    assert all("COMPLETED" in job and "one_1" not in job for job in resumed), resumed
    assert any("rule_index_wildcards_two" in job for job in resumed), resumed


@pytest.mark.skipif(os.geteuid() != 0 or not shutil.which("slurmd"), reason="needs root and Slurm")
def test_a_job_refused_for_memory_is_retried_and_a_killed_workflow_resumes(
    tmp_path, pancolex_on_path
):
    home = tmp_path / "my run"
    shutil.copytree(PROJECT / "test-data", home)
    (home / "my sheet.csv").write_text(
        "sample,graph\none#1,example.gfa\ntwo's,example-genome.gfa\n"
    )
    (home / "queries.txt").write_text("CAG\n")
    sandbox = PROJECT / "scripts/slurm-sandbox.sh"
    subprocess.run([sandbox, sys.executable, __file__], cwd=home, check=True)
    indexes = re.findall(r"index/(\w+)\.cxi", (home / "results/hits.tsv").read_text())
    assert set(indexes) == {"one_1", "two_s"}


if __name__ == "__main__":
    scenario()
