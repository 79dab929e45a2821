"""Building from a FASTA and a VCF."""

import shutil

from ..bench import Bench, versus
from ..results import Target


def variants(bench: Bench) -> None:
    standin = bench.inputs.standin(bench.scale)
    with bench.about(standin.title) as report:
        jobs = {
            "FASTA + VCF": bench.build(standin.fasta, "--vcf", standin.gfa.with_suffix(".vcf")),
            "GFA": bench.build(standin.gfa),
        }
        from_vcf, from_gfa = bench.alternate(jobs).values()
        report.time_ratio("FASTA + VCF over GFA", from_vcf, from_gfa, Target(1.5))

    measure = "read stage over bgzip -d"
    with bench.about("a tenth, 2,500 samples", measure) as report:
        if not shutil.which("bgzip"):
            report.absent(measure, "needs bgzip (Debian's tabix)")
            return
        tenth = bench.inputs.standin(bench.scale / 10)
        cohort = bench.inputs.derived("cohort", tenth.gfa.with_suffix(".vcf"))
        jobs = {
            "bgzip": bench.command("bgzip", "-d", "-c", "-@", bench.settings.threads, cohort),
            "build": bench.build(tenth.fasta, "--vcf", cohort),
        }
        bgzip, build = bench.alternate(jobs).values()
        read = build.stage("read")
        report(measure, read / bgzip.seconds, "×", build, Target(1), versus(read, bgzip.seconds))
