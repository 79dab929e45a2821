process PANCOLEX_LOCATE {
    tag "${meta.id}"
    label 'process_medium'

    conda "${moduleDir}/environment.yml"
    container 'pancolex:0.1.0'

    input:
    tuple val(meta), path(indexes)
    tuple val(meta2), path(queries, stageAs: 'queries/*')

    output:
    tuple val(meta), path("*.{tsv,gaf}"), emit: hits
    tuple val("${task.process}"), val('pancolex'), eval("pancolex --version | cut -d ' ' -f 2"), topic: versions, emit: versions_pancolex

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def prefix = task.ext.prefix ?: "${meta.id}"
    def suffix = args.contains('--gaf') ? 'gaf' : 'tsv'
    """
    pancolex locate \\
        ${indexes} \\
        -q ${queries} \\
        --threads ${task.cpus} \\
        ${args} \\
        > ${prefix}.${suffix}
    """

    stub:
    def args = task.ext.args ?: ''
    def prefix = task.ext.prefix ?: "${meta.id}"
    def suffix = args.contains('--gaf') ? 'gaf' : 'tsv'
    """
    touch ${prefix}.${suffix}
    """
}
