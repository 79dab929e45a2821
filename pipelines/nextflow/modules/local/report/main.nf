process PANCOLEX_REPORT {
    tag "${meta.id}"
    label 'process_medium'

    conda "${moduleDir}/../../pancolex/build/environment.yml"
    container 'pancolex:0.1.0'

    input:
    tuple val(meta), path(files, stageAs: 'input/*')

    output:
    tuple val(meta), path("report.html"), emit: page
    tuple val(meta), path("pancolex_mqc.json"), emit: multiqc
    tuple val("${task.process}"), val('pancolex'), eval("pancolex --version | cut -d ' ' -f 2"), topic: versions, emit: versions_pancolex

    when:
    task.ext.when == null || task.ext.when

    script:
    def memory = task.memory ? "--memory ${task.memory.toMega().intdiv(10) * 9}M" : ''
    """
    pancolex report \\
        ${files} \\
        --output report.html \\
        --multiqc pancolex_mqc.json \\
        --threads ${task.cpus} \\
        ${memory} \\
        --temp-dir "\${TMPDIR:-.}"
    """

    stub:
    """
    touch report.html pancolex_mqc.json
    """
}
