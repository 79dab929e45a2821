process PANCOLEX_BUILD {
    tag "${meta.id}"
    label 'process_medium'

    conda "${moduleDir}/environment.yml"
    container 'pancolex:0.1.0'

    input:
    tuple val(meta), path(graph, stageAs: 'input/*'), path(vcf, stageAs: 'variants/*'), val(region)

    output:
    tuple val(meta), path("*.colex"), emit: colex
    tuple val(meta), path("*.json"), emit: metrics
    tuple val("${task.process}"), val('pancolex'), eval("pancolex --version | cut -d ' ' -f 2"), topic: versions, emit: versions_pancolex

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def prefix = task.ext.prefix ?: "${meta.id}"
    def memory = task.memory ? "--memory ${task.memory.toMega().intdiv(10) * 9}M" : ''
    def vcf_option = vcf ? "--vcf ${vcf}" : ''
    def region_option = region ? "--region='" + region.toString().replace("'", "'\\''") + "'" : ''
    """
    pancolex build \\
        ${graph} \\
        ${vcf_option} \\
        ${region_option} \\
        --output ${prefix}.colex \\
        --metrics ${prefix}.json \\
        --threads ${task.cpus} \\
        ${memory} \\
        --temp-dir "\${TMPDIR:-.}" \\
        ${args}
    """

    stub:
    def prefix = task.ext.prefix ?: "${meta.id}"
    """
    touch ${prefix}.colex ${prefix}.json
    """
}
