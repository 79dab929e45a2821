process PANCOLEX_VERIFY {
    tag "${meta.id}"
    label 'process_medium'

    conda "${moduleDir}/../../pancolex/build/environment.yml"
    container 'pancolex:0.1.0'

    input:
    tuple val(meta), path(colex)

    output:
    tuple val(meta), path("*.verified"), emit: verdict
    tuple val("${task.process}"), val('pancolex'), eval("pancolex --version | cut -d ' ' -f 2"), topic: versions, emit: versions_pancolex

    when:
    task.ext.when == null || task.ext.when

    script:
    def prefix = task.ext.prefix ?: "${meta.id}"
    def memory = task.memory ? "--memory ${task.memory.toMega().intdiv(10) * 9}M" : ''
    """
    pancolex verify \\
        ${colex} \\
        --threads ${task.cpus} \\
        ${memory} \\
        --temp-dir "\${TMPDIR:-.}" \\
        > ${prefix}.verified
    """

    stub:
    def prefix = task.ext.prefix ?: "${meta.id}"
    """
    touch ${prefix}.verified
    """
}
