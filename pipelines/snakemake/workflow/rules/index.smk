if "graph" in config:

    checkpoint split:
        """One graph per chromosome."""
        input:
            str(INPUT["genome"].graph),
        output:
            directory(PARTS),
        log:
            "logs/split.log",
        benchmark:
            "logs/benchmarks/split.tsv"
        conda:
            "../envs/pancolex.yaml"
        threads: threads_for(input_states)
        resources:
            **resources_for(input_states),
        shell:
            with_resources("pancolex split {input:q} -o {output:q}")


rule build:
    """Sort one graph."""
    input:
        unpack(build_input),
        split=split_graphs,
    output:
        colex="results/colex/{id}.colex",
        metrics="results/colex/{id}.json",
    log:
        "logs/build/{id}.log",
    benchmark:
        "logs/benchmarks/build/{id}.tsv"
    conda:
        "../envs/pancolex.yaml"
    threads: threads_for(unit_states)
    resources:
        **resources_for(unit_states),
    params:
        options=build_options,
        extra=lambda wildcards: config["build_args"],
    shell:
        with_resources(
            "pancolex build {input.graph:q} -o {output.colex:q} --metrics {output.metrics:q} "
            "{params.options:q} {params.extra}"
        )


rule verify:
    """Check its bytes and its order."""
    input:
        "results/colex/{id}.colex",
    output:
        touch("results/colex/{id}.verified"),
    log:
        "logs/verify/{id}.log",
    benchmark:
        "logs/benchmarks/verify/{id}.tsv"
    conda:
        "../envs/pancolex.yaml"
    threads: threads_for(unit_states)
    resources:
        **resources_for(unit_states),
    shell:
        with_resources("pancolex verify {input:q}")


rule index:
    """Turn a verified order into a search index."""
    input:
        colex="results/colex/{id}.colex",
        verified="results/colex/{id}.verified",
    output:
        "results/index/{id}.cxi",
    log:
        "logs/index/{id}.log",
    benchmark:
        "logs/benchmarks/index/{id}.tsv"
    conda:
        "../envs/pancolex.yaml"
    threads: threads_for(unit_states)
    resources:
        **resources_for(unit_states),
    shell:
        with_resources("pancolex index {input.colex:q} -o {output:q}")
