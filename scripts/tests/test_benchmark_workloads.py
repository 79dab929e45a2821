"""The generators, on a small random sequence."""

import gzip
import random
import re
import shutil
import subprocess
import sys
from itertools import pairwise, product
from pathlib import Path

import pytest

MAKE = Path(__file__).resolve().parents[1] / "workloads" / "make"
COMPLEMENT = str.maketrans("ACGT", "TGCA")


def make(*words):
    command = [sys.executable, MAKE, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def made(*words):
    result = make(*words)
    assert result.returncode == 0, result.stderr


def fasta(path):
    return "".join(path.read_text().splitlines()[1:])


class Gfa:
    """Oriented segments are signed numbers."""

    def __init__(self, path):
        rows = [line.split("\t") for line in path.read_text().splitlines()]
        self.segments = {int(row[1]): row[2] for row in rows if row[0] == "S"}
        assert list(self.segments) == list(range(1, sum(row[0] == "S" for row in rows) + 1))
        self.links = {(int(r[2] + r[1]), int(r[4] + r[3])) for r in rows if r[0] == "L"}
        assert {abs(end) for link in self.links for end in link} <= set(self.segments)
        self.paths = {
            row[1]: [int(step[:-1]) for step in row[2].split(",")] for row in rows if row[0] == "P"
        }
        self.walks = [row for row in rows if row[0] == "W"]

    def spell(self, steps):
        assert all((u, v) in self.links or (-v, -u) in self.links for u, v in pairwise(steps))
        return "".join(
            self.segments[s] if s > 0 else self.segments[-s].translate(COMPLEMENT)[::-1]
            for s in steps
        )


@pytest.fixture(scope="module")
def sequence(tmp_path_factory):
    path = tmp_path_factory.mktemp("sequence") / "random.fa"
    path.write_text(">r\n" + "".join(random.Random(1).choices("acgt", k=1_100_000)) + "\n")
    return path


@pytest.fixture(scope="module")
def standin(sequence):
    made("standin", sequence.with_name("s"), "--scale", 0.002, "--sequence", sequence)
    return sequence.with_name("s.gfa")


def test_the_standins_three_files_agree(standin):
    graph, reference = Gfa(standin), fasta(standin.with_suffix(".fa"))
    assert graph.spell(graph.paths["22"]) == reference
    assert (len(reference), reference.count("N")) == (101_636, 21_020)
    records = [line.split("\t") for line in standin.with_suffix(".vcf").read_text().splitlines()]
    records = [record for record in records if record[0] == "22"]
    assert len(records) == pytest.approx(2118, rel=0.1)
    assert all(reference.startswith(record[3], int(record[1]) - 1) for record in records)
    novel = sum(len(alt) - (len(ref) != len(alt)) for _, _, _, ref, alt, *_ in records)
    assert sum(map(len, graph.segments.values())) == len(reference) + novel


def test_a_template_gives_the_variants_their_shape(sequence, tmp_path):
    template = tmp_path / "template.vcf.gz"
    template.write_bytes(gzip.compress(b"#CHROM\n20\t101\t.\tACG\tA,<DEL>\t.\t.\t.\n"))
    made("standin", tmp_path / "s", "--scale=0.001", "--sequence", sequence, "--template", template)
    (record,) = (tmp_path / "s.vcf").read_text().splitlines()[3:]
    _, position, _, ref, alt, *_ = record.split("\t")
    assert (int(position), len(ref), alt) == (10_510 + 101, 3, ref[0])


def test_impossible_requests_get_a_message(sequence, tmp_path):
    too_large = make("standin", tmp_path / "s", "--sequence", sequence)
    assert too_large.returncode == 1 and "lower --scale" in too_large.stderr
    no_vcf = make("standin", tmp_path / "s", "--sequence", sequence, "--template", sequence)
    assert no_vcf.returncode == 1 and "random.fa, line 1" in no_vcf.stderr
    assert not list(tmp_path.iterdir())


def test_loops_lead_back_and_inversions_turn(standin, tmp_path):
    added = {}
    for kind in ("loops", "inversions"):
        made(kind, standin, tmp_path / kind)
        added[kind] = Gfa(tmp_path / kind).links - Gfa(standin).links
    assert added["loops"] and all(0 < target <= source for source, target in added["loops"])
    assert added["inversions"] and all(u * v < 0 for u, v in added["inversions"])


def test_copies_are_disjoint_and_permuted(standin, tmp_path):
    made("copies", standin, tmp_path / "copies.gfa", "--copies", 3)
    one, three = Gfa(standin), Gfa(tmp_path / "copies.gfa")
    count, reference = len(one.segments), one.spell(one.paths["22"])
    assert three.links == {(u + k * count, v + k * count) for u, v in one.links for k in range(3)}
    assert [three.spell(steps) for steps in three.paths.values()] == [
        reference.translate(str.maketrans("ACGT", letters)) for letters in ("ACGT", "ACTG", "AGCT")
    ]


def test_haplotypes_are_walks_that_cover_the_pangenome(sequence, tmp_path):
    made("hprc", tmp_path / "h", "--scale", 0.006, "--sequence", sequence)
    graph = Gfa(tmp_path / "h.gfa")
    walks = [
        [int(step.replace(">", "").replace("<", "-")) for step in re.findall(r"[<>]\d+", row[6])]
        for row in graph.walks
    ]
    assert len({tuple(row[1:3]) for row in graph.walks}) == 90
    assert [len(graph.spell(walk)) for walk in walks] == [int(row[5]) for row in graph.walks]
    assert graph.spell(walks[0]) == fasta(tmp_path / "h.fa")
    assert {abs(step) for walk in walks for step in walk} == set(graph.segments)
    assert sum(map(len, graph.segments.values())) == pytest.approx(300_000, rel=0.05)
    assert any(min(walk) < 0 for walk in walks), "no inversion"
    assert any(len(set(walk)) < len(walk) for walk in walks), "no loop"


def test_the_gadget_spells_its_language(standin, tmp_path):
    made("with-gadget", standin, tmp_path / "g.gfa")
    graph, count = Gfa(tmp_path / "g.gfa"), len(Gfa(standin).segments)
    links = [(u, v) for u, v in graph.links if max(u, v) > count]

    def accepts(word):
        states = {count // 2}
        for letter in word:
            states = {v for u, v in links if u in states and v > count}
            states = {state for state in states if graph.segments[state] == letter}
        return any((state, count // 2 + 1) in links for state in states)

    for length in range(4):
        for head in map("".join, product("AC", repeat=length)):
            assert accepts(head + "AC" * 15) == head.endswith("A")


@pytest.mark.parametrize(("path_length", "states"), [(3, 4 * 5 + 2), (200, 201 * 5 + 2)])
def test_the_bad_family_is_deterministic(tmp_path, path_length, states):
    made("bad-family", tmp_path / "b", "--sigma", 5, "--path-length", path_length)
    edges = [tuple(map(int, line.split())) for line in (tmp_path / "b").read_text().splitlines()]
    assert {target for _, target, _ in edges} == set(range(1, states))
    assert len({(source, label) for source, _, label in edges}) == len(edges) == states + 3


@pytest.mark.skipif(not shutil.which("bgzip"), reason="needs bgzip")
def test_the_cohort_has_a_genotype_per_sample(standin, tmp_path):
    sites = standin.with_suffix(".vcf")
    made("cohort", sites, tmp_path / "c.vcf.gz", "--samples", 7)
    rows = gzip.decompress((tmp_path / "c.vcf.gz").read_bytes()).decode().splitlines()[4:]
    for row, site in zip(rows, sites.read_text().splitlines()[3:], strict=True):
        assert re.fullmatch(r"\tGT(\t[01]\|[01]){7}", row.removeprefix(site))
