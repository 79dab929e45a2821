// Runs a Nextflow pipeline without Nextflow: groovy mock_nextflow.groovy PIPELINE PARAMS_JSON [-stub]
//
// Groovy evaluates the pipeline's own configuration, workflow, script blocks and outputs, and bash
// runs the tasks one after another. Channels are lists. Only what our pipeline uses is modelled,
// so a pass shows that the commands and the wiring are right, not that Nextflow accepts them.

import groovy.json.JsonSlurper
import java.nio.file.Files
import org.codehaus.groovy.control.CompilerConfiguration
import org.codehaus.groovy.control.SourceUnit

class Code {
    static GroovyShell shell = new GroovyShell(
        new CompilerConfiguration(scriptBaseClass: DelegatingScript.name))
    static Map<String, Class> compiled = [:]

    static evaluate(String text, delegate) {
        def script = compiled.computeIfAbsent(text) { shell.parse(text).getClass() }.newInstance()
        script.setDelegate(delegate)
        script.run()
    }

    /** A setting's value for one task. */
    static resolve(setting, Map context) {
        setting instanceof Closure ? setting.rehydrate(context, context, context)() : setting
    }
}

/** A block of the configuration. */
class Scope {
    Map settings = [:]

    def propertyMissing(String name) { settings.computeIfAbsent(name) { new Scope() } }

    def propertyMissing(String name, value) { settings[name] = value }

    def methodMissing(String name, arguments) { propertyMissing(name).with(arguments[0]) }
}

class Channel {
    List items = []

    Channel map(Closure change) { new Channel(items: items.collect { change(it) }) }

    Channel filter(Closure test) { new Channel(items: items.findAll { test(it) }) }

    Channel toList() { new Channel(items: [items]) }

    Channel mix(Channel other) { new Channel(items: items + other.items) }

    Channel join(Channel other) { map { row -> row + other.items.find { it[0] == row[0] }.tail() } }

    Channel flatMap(Closure change) { new Channel(items: items.collectMany { change(it) }) }

    void collectFile(Map options) {
        new File(options.storeDir).mkdirs()
        new File(options.storeDir, options.name).text = items.sort(false).join('\n') + '\n'
    }
}

/** The staged files of one input. Like Nextflow's, they print escaped for the shell. */
class Staged {
    List<String> names

    boolean asBoolean() { !names.empty }

    String toString() { names*.replaceAll(/['" ()\\!&|<>`:;]/, '\\\\$0').join(' ') }
}

class Step {
    String name
    Map<String, String> sections = [:]
    Map<String, Channel> out = [:].withDefault { new Channel() }
    Map settings = [:], params
    File bin
    boolean stub

    void load(File module, Scope scope) {
        def body = module.text.substring(0, module.text.lastIndexOf('}'))
        body.split(/(?m)^    (?=\w+:$)/).tail().each { section ->
            def (label, text) = section.split(':\n', 2)
            sections[label] = text
        }
        scope.settings.each { key, value ->
            settings += !(value instanceof Scope) ? [(key): value] : name ==~ key ? value.settings : [:]
        }
    }

    void run(List inputs) {
        def declared = sections.input.trim().readLines()
        assert inputs.size() == declared.size()
        def first = inputs[0] instanceof Channel ? inputs[0].items : [inputs[0]]
        first.each { item -> runTask(declared, [item] + inputs.tail(), 1) }
    }

    void runTask(List<String> declared, List inputs, int attempt) {
        new File('work').mkdirs()
        def directory = Files.createTempDirectory(new File('work').absoluteFile.toPath(), name).toFile()
        def task = [process: name, attempt: attempt]
        def context = [task: task, params: params]
        [declared, inputs].transpose().each { line, input -> context += stage(line, input, directory) }
        task.cpus = Code.resolve(settings.cpus, context)
        task.ext = [args: Code.resolve(settings.ext?.settings?.args, context)]
        def memory = Code.resolve(settings.memory, context)
        task.memory = memory ? new Expando(toMega: { (memory - ' MB') as long }) : null

        def script = Code.evaluate(stub && sections.stub ? sections.stub : sections.script, context)
        def builder = new ProcessBuilder('bash', '-euc', script.toString()).directory(directory)
        builder.environment().PATH += ":$bin"
        task.exitStatus = builder.inheritIO().start().waitFor()
        def requests = [memory, Code.resolve(settings.time, context)]
        println "task $name ${context.meta?.id}: exit $task.exitStatus with ${requests.join(', ')}"
        if (task.exitStatus == 0) {
            emit(context, directory)
        } else if (Code.resolve(settings.errorStrategy, context) == 'retry' && attempt <= settings.maxRetries) {
            runTask(declared, inputs, attempt + 1)
        } else {
            System.exit(1)
        }
    }

    static Map stage(String line, input, File directory) {
        def parts = (line =~ /(val|path)\((\w+)(?:, stageAs: '(\w+\/)\*')?\)/).collect()
        def values = line.trim().startsWith('tuple') ? input : [input]
        assert parts.size() == values.size()
        [parts, values].transpose().collectEntries { part, value ->
            def (_, kind, variable, folder) = part
            [(variable): kind == 'val' ? value : new Staged(names: [value].flatten().collect { File file ->
                def link = new File(directory, (folder ?: '') + file.name)
                link.parentFile.mkdirs()
                Files.createSymbolicLink(link.toPath(), file.toPath())
                (folder ?: '') + file.name
            })]
        }
    }

    void emit(Map context, File directory) {
        (sections.output =~ /(tuple val\(meta\), )?path\("(.*)"\), emit: (\w+)/).each { _, isTuple, glob, channel ->
            def found = Files.newDirectoryStream(directory.toPath(), glob).toList()
            assert found.size() == 1
            def file = found[0].toFile()
            out[channel].items << (isTuple ? [context.meta, file] : file)
            if (settings.publishDir) {
                def target = new File(Code.resolve(settings.publishDir.path, context).toString(), file.name)
                target.parentFile.mkdirs()
                Files.copy(found[0], target.toPath())
            }
        }
    }
}

/** What main.nf sees. */
class Pipeline {
    Map params
    Map<String, Step> steps = [:]

    File file(Map options, name) {
        assert !options.checkIfExists || new File(name).exists()
        new File(name).absoluteFile
    }

    List tuple(Object... values) { values.toList() }

    void workflow(Closure body) { body() }

    def propertyMissing(String name) { steps[name] ?: { throw new MissingPropertyException(name) }() }

    def methodMissing(String name, inputs) {
        if (!steps[name]) throw new MissingMethodException(name, Pipeline, inputs)
        steps[name].run(inputs.toList())
    }
}

def root = new File(args[0])
root.eachFileRecurse { file ->
    if (file.name =~ /\.(nf|nf\.test|config)$/) {
        SourceUnit.create(file.name, file.text).with { parse(); completePhase(); nextPhase(); convert() }
    }
}
def config = new Scope()
Code.evaluate(new File(root, 'nextflow.config').text, config)
def pipeline = new Pipeline(params: config.params.settings + new JsonSlurper().parseText(args[1]))
def main = new File(root, 'main.nf').text.replaceAll(/include \{ (\w+)(?: as (\w+))? \} from '(.*)'/) { _, process, alias, path ->
    def module = new File(root, "$path/main.nf")
    assert module.text.contains("process $process {")
    def step = new Step(name: alias ?: process, params: pipeline.params, bin: new File(root, 'bin'), stub: '-stub' in args)
    step.load(module, config.process)
    pipeline.steps[step.name] = step
    ''
}
Code.evaluate(main, pipeline)
