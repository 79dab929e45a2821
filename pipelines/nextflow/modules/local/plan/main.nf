// Lists the graphs to index and sizes their jobs. It reads the user's files where they lie, so it
// runs beside Nextflow, and in every run.
process PLAN {
    executor 'local'
    cache false

    input:
    val(options)

    output:
    path("plan.json"), emit: jobs

    script:
    def words = options.collect { option -> "'" + option.toString().replace("'", "'\\''") + "'" }
    """
    plan.py ${words.join(' ')} > plan.json
    """
}
