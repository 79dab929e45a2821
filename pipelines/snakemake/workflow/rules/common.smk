import dataclasses
import functools
import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.utils import validate

sys.path.insert(0, str(Path(workflow.basedir, "scripts")))
import plan

SOURCES = {"samples", "graph", "fasta"}
PARTS = Path("results/graphs")

if not SOURCES & config.keys() and Path("config/config.yaml").exists():

    configfile: "config/config.yaml"


# --config leaves `true` and `false` as text.
for key in ("both_strands", "slurm_tmp"):
    if config.get(key) in ("true", "false"):
        config[key] = config[key] == "true"
validate(config, "../schemas/config.schema.yaml")
if len(SOURCES & config.keys()) != 1:
    raise WorkflowError("give exactly one of the settings samples, graph and fasta")

LIMITS = plan.Limits(
    **{key: config[key] for key in dataclasses.asdict(plan.Limits()) if key in config}
)


wildcard_constraints:
    id="[A-Za-z0-9._-]+",


def read_input():
    try:
        if "samples" in config:
            return plan.from_sheet(config["samples"])
        if "graph" in config:
            return [plan.from_graph(config["graph"])]
        regions = config["regions"]
        if not isinstance(regions, list):
            regions = str(regions).split(",")
        return plan.from_regions(config["fasta"], config["vcf"], list(map(str, regions)))
    except plan.PlanError as error:
        raise WorkflowError(str(error)) from None


INPUT = plan.by_id(read_input())


def split_graphs(wildcards=None):
    return checkpoints.split.get().output[0] if "graph" in config else []


def known_units():
    """The graphs to index, by id. Those of a whole-genome graph are known once it is split."""
    if "graph" not in config:
        return INPUT
    is_split = (PARTS / "components.tsv").exists()
    return plan.by_id(plan.from_parts(PARTS)) if is_split else {}


def units():
    """The same, but it waits for the split, which a function for resources must not do."""
    split_graphs()
    return known_units()


def for_all_units(pattern):
    return lambda wildcards: expand(pattern, id=units())


def build_input(wildcards):
    unit = units()[wildcards.id]
    return {"graph": str(unit.graph), "vcf": str(unit.vcf) if unit.vcf else []}


def build_options(wildcards):
    unit = units()[wildcards.id]
    options = ["--both-strands"] if config["both_strands"] else []
    options += [f"--vcf={unit.vcf}"] if unit.vcf else []
    options += [f"--region={unit.region}"] if unit.region else []
    return options


@functools.cache
def states_of(unit):
    return plan.estimate_states(unit, config["both_strands"])


def unit_states(wildcards):
    unit = known_units().get(wildcards.id)
    return states_of(unit) if unit else 0


def input_states(wildcards):
    return sum(map(states_of, INPUT.values()))


def largest_states(wildcards):
    return max(map(states_of, known_units().values()), default=0)


def threads_for(states):
    return lambda wildcards: plan.request(states(wildcards), LIMITS).threads


def resources_for(states):
    """Memory, scratch space and time for a job of `states(wildcards)` states."""

    def field(name):
        return lambda wildcards, attempt: getattr(
            plan.request(states(wildcards), LIMITS, attempt), name
        )

    fields = {name: field(name) for name in ("mem_mb", "disk_mb", "runtime")}
    if config["slurm_tmp"]:
        fields["slurm_extra"] = (
            lambda wildcards, attempt: f"--tmp={field('disk_mb')(wildcards, attempt)}"
        )
    return fields


def with_resources(command):
    """Passes on what the job was given. A fifth of the memory is left for Snakemake itself."""
    return (
        f"{command} -t {{threads}} --memory $(({{resources.mem_mb}} * 4 / 5))M "
        "--temp-dir {resources.tmpdir:q} > {log:q} 2>&1"
    )


def sample_rows(wildcards):
    return [f"{id}\t{unit.sample}" for id, unit in units().items()]
