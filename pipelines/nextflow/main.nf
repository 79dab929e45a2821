// Builds, verifies and indexes one graph per chromosome, searches all of them, and reports.

include { PLAN } from './modules/local/plan'
include { PLAN as PLAN_PARTS } from './modules/local/plan'
include { PANCOLEX_SPLIT } from './modules/local/split'
include { PANCOLEX_BUILD } from './modules/pancolex/build'
include { PANCOLEX_VERIFY } from './modules/local/verify'
include { PANCOLEX_INDEX } from './modules/pancolex/index'
include { PANCOLEX_LOCATE } from './modules/pancolex/locate'
include { PANCOLEX_REPORT } from './modules/local/report'

def literalFile(name) {
    return file(name.toString(), glob: false)
}

def sourceOptions() {
    def files = ['samples', 'graph', 'fasta', 'vcf'].findAll { name -> params[name] }
    def regions = params.regions ? ["--regions=${[params.regions].flatten().join(',')}"] : []
    return files.collect { name -> "--${name}=${literalFile(params[name])}" } + regions
}

def sizingOptions() {
    def limits = ['max_threads', 'min_mem_mb', 'max_mem_mb']
    def strands = params.both_strands.toString() == 'true' ? ['--both-strands'] : []
    return limits.collect { name -> "--${name.replace('_', '-')}=${params[name]}" } + strands
}

def jobsOf(plans) {
    return plans.flatMap { plan -> new groovy.json.JsonSlurper().parseText(plan.text) }
}

def metaOf(job) {
    return job.subMap(['id', 'threads', 'mem_mb', 'disk_mb', 'runtime'])
}

// One task's input from the files of all graphs. It is sized like the largest of them.
def gathered(outputs, id) {
    return outputs
        .toList()
        .filter { rows -> !rows.isEmpty() }
        .map { rows ->
            def largest = rows.collect { row -> row[0] }.max { meta -> meta.disk_mb }
            tuple(largest + [id: id], rows.collect { row -> row[1] }.sort { part -> part.name })
        }
}

workflow {
    def queries = params.queries ? file(params.queries, glob: false, checkIfExists: true) : null

    PLAN(sourceOptions() + sizingOptions())
    def jobs = jobsOf(PLAN.out.jobs)
    if (params.graph) {
        PANCOLEX_SPLIT(jobs.map { job -> tuple(metaOf(job), literalFile(job.graph)) })
        PLAN_PARTS(PANCOLEX_SPLIT.out.graphs.map { row -> ["--parts=${row[1]}"] + sizingOptions() })
        jobs = jobsOf(PLAN_PARTS.out.jobs)
    }
    jobs
        .map { job -> "${job.id}\t${job.sample}".toString() }
        .collectFile(name: 'samples.tsv', storeDir: params.outdir, newLine: true, sort: true)

    PANCOLEX_BUILD(
        jobs.map { job ->
            def vcf = job.vcf ? literalFile(job.vcf) : []
            tuple(metaOf(job), literalFile(job.graph), vcf, job.region ?: [])
        }
    )
    def sorted = PANCOLEX_BUILD.out.colex
    PANCOLEX_VERIFY(sorted)
    PANCOLEX_INDEX(sorted.join(PANCOLEX_VERIFY.out.verdict).map { row -> tuple(row[0], row[1]) })

    if (queries) {
        PANCOLEX_LOCATE(gathered(PANCOLEX_INDEX.out.index, 'hits'), tuple([id: 'queries'], queries))
    }
    PANCOLEX_REPORT(gathered(sorted.mix(PANCOLEX_BUILD.out.metrics), 'report'))
}
