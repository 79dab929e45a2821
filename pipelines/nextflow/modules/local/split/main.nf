process PANCOLEX_SPLIT {
    tag "${meta.id}"
    label 'process_medium'

    conda "${moduleDir}/../../pancolex/build/environment.yml"
    container 'pancolex:0.1.0'

    input:
    tuple val(meta), path(graph, stageAs: 'input/*')

    output:
    tuple val(meta), path("graphs"), emit: graphs
    tuple val("${task.process}"), val('pancolex'), eval("pancolex --version | cut -d ' ' -f 2"), topic: versions, emit: versions_pancolex

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def memory = task.memory ? "--memory ${task.memory.toMega().intdiv(10) * 9}M" : ''
    """
    pancolex split \\
        ${graph} \\
        --output graphs \\
        --threads ${task.cpus} \\
        ${memory} \\
        --temp-dir "\${TMPDIR:-.}" \\
        ${args}
    """

    stub:
    """
    mkdir graphs
    touch graphs/chr1.gfa
    printf 'name\\tfile\\tsegments\\tbases\\nchr1\\tchr1.gfa\\t1\\t1\\n' > graphs/components.tsv
    """
}
