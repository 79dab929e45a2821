process PANCOLEX_INDEX {
    tag "${meta.id}"
    label 'process_medium'

    conda "${moduleDir}/environment.yml"
    container 'pancolex:0.1.0'

    input:
    tuple val(meta), path(colex, stageAs: 'input/*')

    output:
    tuple val(meta), path("*.cxi"), emit: index
    tuple val("${task.process}"), val('pancolex'), eval("pancolex --version | cut -d ' ' -f 2"), topic: versions, emit: versions_pancolex

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def prefix = task.ext.prefix ?: "${meta.id}"
    def memory = task.memory ? "--memory ${task.memory.toMega().intdiv(10) * 9}M" : ''
    """
    pancolex index \\
        ${colex} \\
        --output ${prefix}.cxi \\
        --threads ${task.cpus} \\
        ${memory} \\
        --temp-dir "\${TMPDIR:-.}" \\
        ${args}
    """

    stub:
    def prefix = task.ext.prefix ?: "${meta.id}"
    """
    touch ${prefix}.cxi
    """
}
