"""The chr22 script. Every run gets the address of a server on this machine."""

import gzip
import os
import re
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest


class Mirror(BaseHTTPRequestHandler):
    """Serves files by their ending, with ranges. It breaks off the first transfer of the FASTA."""

    def do_GET(self):
        ending = self.path.rpartition(".")[2]
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        self.server.requests.append((ending, start))
        data = self.server.files.get(ending)
        if data is None:
            self.send_error(404)
            return
        self.send_response(206 if start else 200)
        self.send_header("Content-Range", f"bytes {start}-{len(data) - 1}/{len(data)}")
        self.send_header("Content-Length", str(len(data) - start))
        self.end_headers()
        self.wfile.write(data[:100] if (ending, start) == ("fa", 0) else data[start:])

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror():
    server = HTTPServer(("127.0.0.1", 0), Mirror)
    server.files, server.requests = {}, []
    threading.Thread(target=server.serve_forever, args=[0.01]).start()
    yield server
    server.shutdown()
    server.server_close()


@pytest.fixture
def run(project, pancolex, mirror, tmp_path):
    def run(*options):
        command = [project / "scripts/chr22.py", tmp_path / "my run", "--pancolex", pancolex]
        command += ["--base-url", f"http://127.0.0.1:{mirror.server_port}", *options]
        environment = os.environ | {"no_proxy": "127.0.0.1"}
        return subprocess.run(command, capture_output=True, text=True, env=environment)

    return run


def figures(result):
    assert result.returncode == 0, result.stderr
    rows = [re.split(r"\s{2,}", line) for line in result.stdout.splitlines()[4:]]
    return {name: cells for name, *cells in rows}


def test_a_broken_download_resumes_and_a_whole_one_is_kept(run, mirror, project, tmp_path):
    # As in the real files, the FASTA says `chr22` among other sequences and the VCF says `22`.
    fasta = (project / "test-data/example.fa").read_bytes().replace(b">chrB", b">chr22  AC:x")
    fasta += b">chr22_random\nACGT\n"
    vcf = (project / "test-data/example.vcf").read_bytes().replace(b"chrB", b"22")
    mirror.files = {"fa": fasta, "gz": gzip.compress(re.sub(rb".*chrA.*\n", b"", vcf))}

    broken = run()
    assert broken.returncode == 1 and "run again to resume" in broken.stderr
    assert not list(tmp_path.glob("my run/*.fa"))

    resumed = run()
    assert "sequence 22 (90 bases)" in resumed.stdout
    # The start state, 90 bases and two alternate alleles.
    assert figures(resumed)["states"] == ["93", "51,904,782", "differs"]
    assert next(tmp_path.glob("my run/GRCh38*.fa")).read_bytes() == fasta

    assert figures(run())["edges"] == figures(resumed)["edges"]
    assert mirror.requests == [("gz", 0), ("fa", 0), ("fa", 100)]


def test_a_missing_file_is_named(run):
    result = run()
    assert result.returncode == 1
    assert re.search(r"error: cannot download http://127.0.0.1.*phased.vcf.gz", result.stderr)


def test_a_reference_without_the_contig_is_refused(run, project, tmp_path):
    (tmp_path / "other.fa").write_text(">chrZ\nACGT\n")
    result = run("--fasta", tmp_path / "other.fa", "--vcf", project / "test-data/example.vcf")
    assert result.returncode == 1 and "other.fa has no sequence chrA" in result.stderr


def test_local_copies_of_a_real_megabase_give_its_known_figures(run, mirror, project):
    data = project.parent / "shared/data"
    if not data.is_dir():
        pytest.skip("needs ../shared")
    table = figures(run("--fasta", data / "chr20-1mb.fa.gz", "--vcf", data / "chr20-1mb.vcf.gz"))
    assert table["states"] == ["1,029,773", "51,904,782", "differs"]
    assert table["edges"] == ["1,060,730", "53,049,316", "differs"]
    assert table["width"] == ["7,976", "-"]
    assert mirror.requests == []
