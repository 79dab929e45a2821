rule samples:
    """Which sample each file name stands for."""
    localrule: True
    input:
        split_graphs,
    output:
        "results/samples.tsv",
    log:
        "logs/samples.log",
    conda:
        "../envs/pancolex.yaml"
    params:
        rows=sample_rows,
    shell:
        "printf '%s\\n' {params.rows:q} > {output:q} 2> {log:q}"


rule locate:
    """Search all indexes at once."""
    input:
        indexes=for_all_units("results/index/{id}.cxi"),
        queries=config.get("queries", []),
    output:
        "results/hits.tsv",
    log:
        "logs/locate.log",
    benchmark:
        "logs/benchmarks/locate.tsv"
    conda:
        "../envs/pancolex.yaml"
    threads: threads_for(largest_states)
    resources:
        **resources_for(largest_states),
    params:
        extra=lambda wildcards: config["locate_args"],
    shell:
        "pancolex locate {input.indexes:q} -q {input.queries:q} {params.extra} -t {threads} "
        "> {output:q} 2> {log:q}"


rule report:
    """One page for all graphs, and a table for MultiQC."""
    input:
        colex=for_all_units("results/colex/{id}.colex"),
        metrics=for_all_units("results/colex/{id}.json"),
    output:
        page="results/report.html",
        multiqc="results/pancolex_mqc.json",
    log:
        "logs/report.log",
    benchmark:
        "logs/benchmarks/report.tsv"
    conda:
        "../envs/pancolex.yaml"
    threads: threads_for(largest_states)
    resources:
        **resources_for(largest_states),
    shell:
        with_resources(
            "pancolex report {input.colex:q} {input.metrics:q} -o {output.page:q} "
            "--multiqc {output.multiqc:q}"
        )
